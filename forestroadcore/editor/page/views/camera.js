// Which ground the plan shows. The profile follows it.
import { forgetSizes, sizeOf } from "../dom.js";
import { store, update } from "../store.js";
import { clamp, placeAt, placesBetween } from "./line.js";
/** @import {Place, Span} from "../types.js" */

const CARD = 290; // Pixels that a card covers, at the left
let size = [1, 1];

export const planSize = () => size;

export function measurePlan() {
  forgetSizes();
  size = sizeOf("plan");
}

/** @param {number[]} place @returns {Place} */
export function toPixels([x, y]) {
  const { camera } = store;
  return [size[0] / 2 + (x - camera.x) / camera.scale, size[1] / 2 - (y - camera.y) / camera.scale];
}

/** @param {number[]} pixel @returns {Place} */
export function toMap([across, down]) {
  const { camera } = store;
  return [
    camera.x + (across - size[0] / 2) * camera.scale,
    camera.y - (down - size[1] / 2) * camera.scale,
  ];
}

export const metresPerPixel = () => store.camera.scale * store.setup.metresPerMapUnit;

/** @param {number[]} pixel */
export const isInView = ([across, down], margin = 30) =>
  across > -margin && down > -margin && across < size[0] + margin && down < size[1] + margin;

/** @param {number} scale */
function allowed(scale) {
  return clamp(scale, 0.02 / store.setup.metresPerMapUnit, 2 ** store.setup.map.coarsest * 1.5);
}

/** @param {number} x @param {number} y @param {number} scale */
export function look(x, y, scale) {
  const [west, south, east, north] = store.setup.map.bounds;
  update({ camera: { x: clamp(x, west, east), y: clamp(y, south, north), scale: allowed(scale) } });
  const line = store.state.road?.line;
  const seen = line?.station.filter((_, n) => isInView(toPixels([line.x[n], line.y[n]]), 0));
  if (!line || !seen?.length) return;
  const [first, last] = [seen[0], Math.max(seen[seen.length - 1], seen[0] + 30)];
  update({ range: seen.length === line.station.length ? null : [first, last] });
}

/** The section, if it is in view, or else the middle. */
function focus() {
  const at = store.state.road && toPixels(placeAt(store.state.road.line, store.cursor));
  return at && isInView(at, 0) ? at : [size[0] / 2, size[1] / 2];
}

/** @param {number} factor @param {number[]} about The pixel that stays still */
export function zoom(factor, about = focus()) {
  const { camera } = store;
  const [[x, y], scale] = [toMap(about), allowed(camera.scale * factor)];
  const share = scale / camera.scale;
  look(x + (camera.x - x) * share, y + (camera.y - y) * share, scale);
}

/** Clear of the cards, where there is room. @param {number[][]} places */
export function frame(places, margin = 56, left = Math.min(CARD, size[0] / 3)) {
  const [xs, ys] = [0, 1].map((axis) => places.map((place) => place[axis]));
  const [west, east, south, north] = [xs, ys].flatMap((v) => [Math.min(...v), Math.max(...v)]);
  const least = 120 / store.setup.metresPerMapUnit;
  const across = Math.max(east - west, least) / Math.max(size[0] - left - 2 * margin, 50);
  const scale = Math.max(across, (north - south) / Math.max(size[1] - 2 * margin, 50));
  look((west + east - left * scale) / 2, (south + north) / 2, scale);
}

/** The road and its alternatives, or else the DEM. */
export function frameAll() {
  const { road, alternatives, network } = store.state;
  const [west, south, east, north] = store.setup.map.bounds;
  if (!road)
    return frame(
      [
        [west, south],
        [east, north],
      ],
      12,
    );
  // A hairpin's intersection point can lie far from the road.
  const near = road.points.filter(({ turn }) => Math.abs(turn) < 150);
  const lines = [road.line, ...alternatives, ...(network?.roads ?? [])].flatMap((line) =>
    placesBetween(line),
  );
  frame([...lines, ...near.map((point) => point.place)], 44);
}

/** With the room that a road between them may need. @param {Place[]} places */
export function frameAround(places) {
  const [first, last] = [places[0], places[places.length - 1]];
  const room = Math.hypot(last[0] - first[0], last[1] - first[1]) / 3;
  frame(
    places.flatMap(([x, y]) => [
      [x - room, y - room],
      [x + room, y + room],
    ]),
  );
}

/** @param {Span} span @param {number} cursor */
export function goTo({ start, end }, cursor = (start + end) / 2) {
  const road = store.state.road;
  if (!road) return;
  const [first, last] = [Math.max(start - 70, 0), Math.min(end + 70, road.length)];
  frame(placesBetween(road.line, first, last));
  update({ cursor, range: [first, last] });
}
