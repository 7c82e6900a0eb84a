// The 3D view. It looks at the section's station, from above or from the driver's seat.
import { complain } from "../actions.js";
import { button, byId, fill, html } from "../dom.js";
import * as format from "../format.js";
import { call, newestOnly } from "../server.js";
import { store, update, watch } from "../store.js";
import { listen } from "./gestures.js";
import { clamp, placeAt, valueAt } from "./line.js";
import { Painter } from "./scene_painter.js";
/** @import {Place, Road} from "../types.js" */

const [EYE_HEIGHT, BEHIND, AHEAD] = [2.4, 8, 16]; // Metres
const view = { isInCab: false, isDriving: false, way: 1, turn: 0.5, tilt: 0.5, distance: 70 };
/** @type {Painter | null | undefined} */
let painter;
/** That of the triangles in hand. @type {Place | null} */
let origin = null;

/** @param {Partial<typeof view>} changes */
function look(changes) {
  Object.assign(view, changes);
  update({ layout: store.layout + 1 });
}

const load = newestOnly(async (/** @type {Road} */ road) => {
  byId("scene").setAttribute("aria-busy", "true");
  const scene = await call("scene");
  painter?.load(scene.parts);
  origin = scene.origin;
  byId("scene").setAttribute("aria-busy", String(road !== store.state.road));
  paint();
});

export function startScene() {
  const still = () => {};
  listen(byId("scene-drawing"), {
    ...{ hover: still, click: still, doubleClick: still },
    grab(from) {
      const { turn, tilt } = view;
      return {
        move: ([x, y]) =>
          look({
            isInCab: false,
            turn: turn - (x - from[0]) / 150,
            tilt: clamp(tilt + (y - from[1]) / 200, 0.05, 1.5),
          }),
      };
    },
    wheel: (_, factor) =>
      look({ isInCab: false, distance: clamp(view.distance * factor, 10, 1500) }),
  });
  watch(() => [store.showsScene, store.state.road], open);
  watch(() => [isShown(), view.isInCab, view.isDriving], drawControls);
  watch(() => [store.cursor, store.layout], paint);
}

const isShown = () => store.showsScene && store.state.road !== null;

function open() {
  byId("scene").hidden = !isShown();
  if (!store.state.road || !isShown()) return;
  const canvas = /** @type {HTMLCanvasElement} */ (byId("scene-drawing"));
  const gl = painter === undefined && canvas.getContext("webgl2");
  if (gl !== false) painter = gl && new Painter(gl);
  if (painter) load(store.state.road).catch(complain);
}

function drawControls() {
  if (!painter)
    return fill(
      byId("scene-controls"),
      html("p", {}, "This browser has WebGL switched off, so it cannot draw in 3D."),
    );
  fill(
    byId("scene-controls"),
    view.isDriving
      ? button("Halt", () => look({ isDriving: false }))
      : html(
          "span",
          {},
          button("Drive back", () => drive(-1)),
          button("Drive on", () => drive(1)),
        ),
    button(view.isInCab ? "From above" : "From the cab", () => look({ isInCab: !view.isInCab })),
    html("span", { id: "scene-station" }),
  );
}

/** At the design speed, moving the section with it. @param {number} way */
function drive(way) {
  const length = store.state.road?.length ?? 0;
  let [station, last] = [store.cursor, performance.now()];
  if (station === (way > 0 ? length : 0)) station = length - station;
  look({ isDriving: true, isInCab: true, way });
  const step = () => {
    const now = performance.now();
    station = clamp(station + (way * store.setup.speed * (now - last)) / 1000, 0, length);
    last = now;
    if (!view.isDriving) return;
    update({ cursor: station });
    if (isShown() && station !== (way > 0 ? length : 0)) requestAnimationFrame(step);
    else look({ isDriving: false });
  };
  requestAnimationFrame(step);
}

function paint() {
  const [line, from] = [store.state.road?.line, origin];
  if (!painter || !line || !from || !isShown()) return;
  /** In metres from the origin. Past an end it carries straight on. @param {number} station */
  const pointAt = (station) => {
    const on = clamp(station, 0, line.station[line.station.length - 1]);
    const place = placeAt(line, on).map(
      (value, axis) => (value - from[axis]) * store.setup.metresPerMapUnit,
    );
    const way = [line.cos, line.sin].map((values) => valueAt(line, values, on));
    return [
      ...place.map((value, axis) => value + (station - on) * way[axis]),
      valueAt(line, line.height, on),
    ];
  };
  const [x, y, z] = pointAt(store.cursor);
  const [cos, sin] = [line.cos, line.sin].map((values) => valueAt(line, values, store.cursor));
  const { isInCab, way, turn, tilt, distance } = view;
  const [bearing, out] = [Math.atan2(sin, cos) + turn, distance * Math.cos(tilt)];
  const seat = pointAt(store.cursor - way * BEHIND);
  const eye = isInCab
    ? seat.with(2, seat[2] + EYE_HEIGHT)
    : [x - out * Math.cos(bearing), y - out * Math.sin(bearing), z + distance * Math.sin(tilt)];
  const canvas = byId("scene-drawing");
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
    Math.round(side * devicePixelRatio),
  );
  if (painter.gl.canvas.width !== width || painter.gl.canvas.height !== height)
    Object.assign(canvas, { width, height });
  painter.paint({
    eye,
    target: isInCab ? pointAt(store.cursor + way * AHEAD) : [x, y, z],
    cursor: [x, y, cos, sin],
    interval: (store.setup.isUs ? 5 : 2) * store.setup.metresPerLength,
  });
  byId("scene-station")?.replaceChildren(format.station(store.cursor));
}
