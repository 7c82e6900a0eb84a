// The profile: its marks, and what the pointer does there.
import { edit, previewing } from "../actions.js";
import { byId, classes, fill, pathOf, refill, svg } from "../dom.js";
import * as format from "../format.js";
import { shownRoad, store, update, watch } from "../store.js";
import { listen } from "./gestures.js";
import { clamp, valueAt } from "./line.js";
import {
  handle,
  Labels,
  pointer,
  reachDrag,
  roundStation,
  select,
  structureDrag,
  structureHandle,
} from "./marks.js";
import { profileAxes, ROW } from "./profile_axes.js";
import { drawProfileLines } from "./profile_lines.js";
/** @import {Drag, Place, Reach, Road, Span} from "../types.js" */
/** @import {Handle} from "./gestures.js" */
/** @import {Axes} from "./profile_axes.js" */

/** @type {Axes | null} */
let axes = null;

export function startProfile() {
  listen(byId("profile"), { hover, click, doubleClick, grab, wheel });
  const view = () => [store.range, store.layout, store.state, store.preview];
  watch(() => [...view(), store.task], drawProfileLines);
  watch(() => [...view(), store.selected, !store.task], drawMarks);
  watch(() => [...view(), store.cursor, store.dragged, store.quote], drawCursor);
}

/** @param {Place} at */
const stationAt = ([x]) => clamp(axes?.station(x) ?? 0, 0, store.state.road?.length ?? 0);

/** @param {Place} at */
function hover(at) {
  update({ cursor: stationAt(at) });
}

/** @param {Place} _ @param {Handle} clicked */
function click(_, clicked) {
  if (store.state.road && clicked.kind !== "reach-end") select(store.state.road, clicked);
}

/** @param {Place} at */
async function doubleClick(at) {
  if (!store.state.road || !axes || at[1] > axes.bottom) return;
  const station = roundStation(stationAt(at), store.state.road);
  const index = store.state.road.gradePoints.findIndex((point) => point.station > station);
  if (await edit({ action: "add grade point", station }))
    update({ selected: { kind: "grade", index } });
}

/** @param {number} first @param {number} span */
function showRange(first, span) {
  const length = store.state.road?.length ?? 0;
  const start = clamp(first, 0, length - span);
  update({ range: span >= length ? null : [start, start + span] });
}

/** @param {Place} at @param {number} factor @param {number} sideways */
function wheel(at, factor, sideways) {
  if (!axes) return;
  const [first, last] = store.range ?? [axes.first, axes.last];
  const [about, span] = [stationAt(at), Math.max((last - first) * factor, 30)];
  showRange(about - ((about - first) * span) / (last - first) + sideways / axes.across, span);
}

/** @param {Place} from @param {Handle} grabbed @param {PointerEvent} event @returns {Drag | null} */
function grab(from, { kind, index }, event) {
  const [road, fixed, selected] = [store.state.road, axes, store.selected];
  if (!road || !fixed) return null;
  if (event.button || store.task || from[1] > fixed.rows + 2 * ROW) {
    const span = fixed.last - fixed.first;
    return { move: (at) => showRange(fixed.first - (at[0] - from[0]) / fixed.across, span) };
  }
  if (kind === "grade") return gradeDrag(road, index, from, fixed, event.shiftKey);
  if (kind === "structure") return structureDrag(road, index, from, stationAt);
  if (kind === "reach-end" && selected?.kind === "reach") {
    return reachDrag(road, index ? selected.start : selected.end, stationAt);
  }
  return reachDrag(road, stationAt(from), stationAt);
}

/**
 * @param {Road} road @param {number} index @param {Place} from @param {Axes} fixed
 * @param {boolean} keepsStation
 */
function gradeDrag(road, index, from, fixed, keepsStation) {
  const [before, own, after] = [-1, 0, 1].map((step) => road.gradePoints[index + step]);
  return previewing(([x, y]) => {
    const isStill = keepsStation || !before || !after || Math.abs(x - from[0]) < 4;
    const moved = roundStation(own.station + (x - from[0]) / fixed.across, road);
    const station = isStill ? own.station : clamp(moved, before.station + 1, after.station - 1);
    const height = Math.round(100 * (own.height - (y - from[1]) / fixed.up)) / 100;
    const dragged = {
      kind: "grade",
      at: /** @type {Place} */ ([station, height]),
    };
    update({ dragged, cursor: station, selected: { kind: "grade", index } });
    return { action: "move grade point", index, station, height };
  });
}

function drawMarks() {
  axes = profileAxes();
  const road = shownRoad();
  if (!road || !axes) return fill(byId("profile-marks"));
  const labels = new Labels();
  const times = `Heights × ${format.plain(axes.up / axes.across, 1)}`;
  const exaggeration = labels.add(times, [axes.right - 42, axes.bottom - 9], "quiet");
  const marks = [...reaches(road, axes), ...selection(axes), ...structures(road, axes)];
  refill(byId("profile-marks"), exaggeration, ...marks, ...gradePoints(road, axes, labels));
}

/** @param {Axes} axes @param {number} station */
const isShown = (axes, station) => station > axes.first - 0.5 && station < axes.last + 0.5;

/** Its left and right, as far as they are shown. @param {Axes} axes @param {Span} span */
const edgesOf = (axes, { start, end }) =>
  [start, end].map((at) => clamp(axes.x(at), axes.left, axes.right));

/** @param {Road} road @param {Axes} axes @param {Labels} labels */
function gradePoints(road, axes, labels) {
  const places = road.gradePoints.map(({ station, height }) => [station, height]);
  const pixels = places.map(([station, height]) => [axes.x(station), axes.y(height)]);
  const isCrowded =
    places.filter(([at]) => isShown(axes, at)).length > (axes.right - axes.left) / 18;
  pixels.forEach((at) => labels.reserve(at, 10, 10));
  return road.gradePoints.flatMap(({ station, grade }, n) => {
    const title = `Grade point at ${format.station(station)}`;
    const own =
      isShown(axes, station) && handle("grade", n, pixels[n], "grade", title, isCrowded && "small");
    const next = road.gradePoints[n + 1];
    if (!next) return [own];
    const [left, right] = edgesOf(axes, { start: station, end: next.station });
    const middle = (left + right) / 2;
    const y = axes.y(valueAt(road.line, road.line.height, axes.station(middle)));
    const above = 13 + Math.min((Math.abs(grade) / 100) * (axes.up / axes.across) * 18, 14);
    return [
      right - left > 34 && labels.add(`${format.signed(grade, 1)}%`, [middle, y - above], "strong"),
      own,
    ];
  });
}

/** @param {Road} road @param {Axes} axes */
function structures(road, axes) {
  const y = axes.rows + ROW / 2 + 0.5;
  const bans = road.bans.map((ban) => {
    const [left, right] = edgesOf(axes, ban);
    const title = svg("title", {}, `No ${ban.kind}s from ${format.reach(ban)}`);
    return svg("rect", { x: left, y: y - 6, width: right - left, height: 12, class: "ban" }, title);
  });
  const marks = road.structures.flatMap((structure, n) => {
    if (!isShown(axes, structure.station)) return [];
    const [x, { invert, floodLevel: flood }] = [axes.x(structure.station), structure];
    const under = invert !== null && axes.y(invert) < axes.bottom;
    return [
      under && svg("circle", { cx: x, cy: axes.y(invert) - 2, r: 2.2, class: "invert" }),
      flood !== null &&
        svg(
          "path",
          { d: `M${x - 7} ${axes.y(flood)}h14`, class: "flood" },
          svg("title", {}, structure.flood),
        ),
      // A wall often stands over a pipe, so its mark has the row above.
      structureHandle(structure, n, [x, structure.kind === "wall" ? y - ROW : y]),
    ];
  });
  return [...bans, ...marks];
}

/** @param {Reach} reach */
export function inBrief({ isLocked, changes, material, rockDepth }) {
  const parts = [isLocked && "Locked", ...changes.map(({ name, value }) => `${name} ${value}`)];
  const rock = rockDepth !== null && `Rock at ${format.length(rockDepth, 1)}`;
  return [...parts, format.sentence(material), rock].filter(Boolean).join(" · ");
}

/** @param {Road} road @param {Axes} axes */
function reaches(road, axes) {
  const y = axes.rows + ROW + 2;
  if (!road.reaches.length && store.selected?.kind !== "reach") {
    const at = { x: (axes.left + axes.right) / 2, y: y + 8, class: "label quiet" };
    return [svg("text", at, "Drag along the profile to select a reach")];
  }
  return road.reaches.map((reach, n) => {
    const [[x, right], text] = [edgesOf(axes, reach), inBrief(reach)];
    const kind = classes("reach", reach.isLocked ? "locked" : "decided");
    return svg(
      "svg",
      {
        x,
        y,
        width: right - x,
        height: ROW - 3,
        class: kind,
        "data-kind": "reach",
        "data-index": n,
      },
      svg("title", {}, [text, reach.note].filter(Boolean).join("\n")),
      svg("rect", { width: "100%", height: "100%", rx: 3 }),
      svg("text", { x: 5, y: 12 }, text),
    );
  });
}

/** @param {Axes} axes */
function selection(axes) {
  if (store.selected?.kind !== "reach") return [];
  const [edges, height] = [edgesOf(axes, store.selected), axes.rows + 2 * ROW];
  const grip = (/** @type {number} */ x, /** @type {number} */ n) =>
    svg("rect", {
      x: x - 4,
      width: 8,
      height,
      class: "reach-end",
      "data-kind": "reach-end",
      "data-index": n,
    });
  const box = {
    x: edges[0],
    y: -1,
    width: edges[1] - edges[0],
    height: height + 1,
    class: "selection",
  };
  return [svg("rect", box), ...edges.map(grip)];
}

function quotedLine() {
  const [line, fixed] = [store.quote?.line, axes];
  if (!line || !fixed) return null;
  const places = line.station.map((station, n) => [fixed.x(station), fixed.y(line.height[n])]);
  return svg("path", { d: pathOf(places), class: "quoted" });
}

function drawCursor() {
  const x = axes && store.state.road && isShown(axes, store.cursor) && axes.x(store.cursor);
  const d =
    axes &&
    x &&
    pathOf([
      [x, 0],
      [x, axes.rows],
    ]);
  const at = store.dragged?.kind === "grade" && store.dragged.at;
  fill(
    byId("profile-cursor"),
    at && quotedLine(),
    axes && at && pointer([axes.x(at[0]), axes.y(at[1])]),
    d ? svg("path", { d, class: "cursor thin" }) : null,
  );
}
