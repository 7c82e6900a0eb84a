// The plan: what the pointer does there, and when each of its layers is redrawn.
import { choose, complain, edit, finishArea, previewing, showRoad } from "../actions.js";
import { button, byId, fill, html } from "../dom.js";
import * as format from "../format.js";
import { call, newestOnly } from "../server.js";
import { shownRoad, store, update, watch } from "../store.js";
import { frameAll, look, metresPerPixel, toMap, toPixels, zoom } from "./camera.js";
import { drawFootprint } from "./footprint.js";
import { listen } from "./gestures.js";
import { nearest } from "./line.js";
import { reachDrag, select, structureDrag } from "./marks.js";
import { drawPlanCursor, drawPlanMarks } from "./plan_marks.js";
import { drawTerrain, isLoading, isUnread, shownLevel } from "./terrain.js";
/** @import {Drag, Place, Road, Sketch} from "../types.js" */
/** @import {Handle} from "./gestures.js" */

const NEAR = 70; // Pixels from the road, within which the section follows the pointer

export function startPlan() {
  listen(byId("plan"), {
    hover,
    click,
    doubleClick,
    grab,
    wheel: (at, factor) => zoom(factor, at),
  });
  fill(
    byId("zoom"),
    button("+", () => zoom(0.5), { title: "Zoom in (+)", class: "repeats" }),
    button("−", () => zoom(2), { title: "Zoom out (−)", class: "repeats" }),
    button("Fit", frameAll, { title: "Show the whole road (F)" }),
  );
  const view = () => [store.camera, store.layout];
  const road = () => [...view(), store.state, store.preview, store.selected];
  watch(() => [...view(), store.tiles, store.state.draws.length, store.setup], drawMap);
  watch(() => [...road(), store.task], drawFootprint);
  watch(() => [...road(), store.picks, store.corners, store.reasons, !store.task], drawPlanMarks);
  watch(() => [...view(), shownRoad(), store.cursor, store.dragged, store.quote], drawPlanCursor);
  watch(() => [!store.state.road, store.setup], drawLegend);
}

/** To the centimetre, or near it. @param {Place} at @returns {Place} */
function placeUnder(at) {
  const [x, y] = toMap(at);
  return [Math.round(x * 100) / 100, Math.round(y * 100) / 100];
}

const showGround = newestOnly(async (/** @type {Place} */ [x, y]) => {
  const height = await call("ground", { x, y });
  const place = `E ${format.number(x)}   N ${format.number(y)}`;
  byId("readout").textContent = `${place}   ground ${format.length(height, 1)}`;
  await new Promise((resolve) => setTimeout(resolve, 120));
});

/** @param {Place} at */
function hover(at) {
  const found = store.state.road && nearest(store.state.road.line, toMap(at));
  if (found && found.distance < NEAR * store.camera.scale) update({ cursor: found.station });
  showGround(toMap(at)).catch(complain);
}

/** @param {Place} at @param {Handle} handle */
function click(at, handle) {
  const [road, [west, south, east, north]] = [store.state.road, store.setup.map.bounds];
  const [x, y] = placeUnder(at);
  const isNear = (/** @type {Sketch} */ line) =>
    nearest(line, [x, y]).distance < 8 * store.camera.scale;
  const other =
    handle.kind === "landing"
      ? handle.index
      : handle.kind || (road && isNear(road.line))
        ? -1
        : (store.state.network?.roads.findIndex(isNear) ?? -1);
  if (store.corners) update({ corners: [...store.corners, [x, y]] });
  else if (other >= 0) showRoad(other);
  else if (handle.kind === "other") choose(handle.index);
  else if (handle.kind === "add") addPoint(at, handle.index);
  else if (road) select(road, handle);
  else if (!handle.kind && !store.task && x > west && x < east && y > south && y < north) {
    update({ picks: [...store.picks, [x, y]], reasons: [] });
  }
}

/** @param {Place} at */
function doubleClick(at) {
  if (store.corners) finishArea();
  else if (store.state.road) addPoint(at, null);
}

/** @param {Place} at @param {number | null} index */
async function addPoint(at, index) {
  const [x, y] = placeUnder(at);
  if (!(await edit({ action: "add point", x, y, index }))) return;
  const gaps = (store.state.road?.points ?? []).map((p) =>
    Math.hypot(p.place[0] - x, p.place[1] - y),
  );
  update({ selected: { kind: "point", index: gaps.indexOf(Math.min(...gaps)) } });
}

/** @param {Place} from @param {Handle} handle @param {PointerEvent} event @returns {Drag} */
function grab(from, { kind, index }, event) {
  const road = store.state.road;
  if (kind === "pick" && !store.task) {
    return {
      move: (at) => update({ picks: store.picks.with(index, placeUnder(at)), reasons: [] }),
    };
  }
  if (road && !store.task && !store.corners) {
    const stationAt = (/** @type {Place} */ at) => nearest(road.line, toMap(at)).station;
    if (event.shiftKey) return reachDrag(road, stationAt(from), stationAt);
    if (kind === "point" || kind === "add") return pointDrag(road, index, kind === "add", from);
    if (kind === "structure") return structureDrag(road, index, from, stationAt);
  }
  const { x, y, scale } = store.camera;
  return {
    move: (at) => look(x - (at[0] - from[0]) * scale, y + (at[1] - from[1]) * scale, scale),
  };
}

/** @param {Road} road @param {number} index @param {boolean} isNew @param {Place} from */
function pointDrag(road, index, isNew, from) {
  const own = isNew ? from : toPixels(road.points[index].place);
  return previewing((at) => {
    const [x, y] = placeUnder([own[0] + at[0] - from[0], own[1] + at[1] - from[1]]);
    const cursor = nearest((shownRoad() ?? road).line, [x, y]).station;
    const dragged = { kind: "point", at: /** @type {Place} */ ([x, y]) };
    update({ dragged, cursor, selected: { kind: "point", index } });
    return { action: isNew ? "add point" : "move point", index, x, y };
  });
}

function drawMap() {
  drawTerrain();
  byId("plan").setAttribute("aria-busy", String(isLoading()));
  const { intervals, finest } = store.setup.map;
  const shown = format.roundStep(format.inUnit(60 * metresPerPixel()));
  const bar = html("span", { class: "bar" }, `${format.number(shown)} ${format.unit()}`);
  bar.style.width = `${shown / format.inUnit(metresPerPixel())}px`;
  const contours = `Contours ${intervals[shownLevel() - finest]} ${format.unit()}`;
  const note = isUnread()
    ? "Zoom in to see the ground"
    : isLoading()
      ? "Reading the ground…"
      : contours;
  fill(
    byId("scale"),
    html("span", {}, note),
    bar,
    html("span", { title: "Grid north is up" }, "N ↑"),
  );
}

function drawLegend() {
  const { layers, soils } = store.setup.map;
  const names = { forbidden: "Forbidden", priced: "Priced ground", stream: "Stream" };
  /** @param {string} name @param {string} colour */
  const key = (name, colour) => {
    const swatch = html("i");
    swatch.style.background = colour;
    return html("span", {}, swatch, name);
  };
  const own = [
    key("Cut", "var(--cut)"),
    key("Fill", "var(--fill)"),
    key("Your decisions", "var(--decided)"),
  ];
  fill(
    byId("legend"),
    ...(store.state.road ? own : []),
    ...Object.entries(names).map(
      ([kind, name]) =>
        layers.includes(kind) && key(name, `var(--${kind === "stream" ? "water" : kind})`),
    ),
    ...soils.map((soil) => key(format.sentence(soil.name), `${soil.colour}80`)),
  );
}
