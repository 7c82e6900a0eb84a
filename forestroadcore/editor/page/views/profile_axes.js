// Where stations and heights lie in the profile's pixels.
import { sizeOf } from "../dom.js";
import { store } from "../store.js";
import { indexAt } from "./line.js";
/** @import {Sketch} from "../types.js" */

export const ROW = 18; // The height of each row under the chart: structures, reaches, stations
export const DEPTHS = 30; // And that of the strip of cut and fill, above them
const [LEFT, RIGHT, TOP] = [72, 22, 16];

/** They fit the road as it stands, so that they hold still under a drag. */
export function profileAxes() {
  const [clientWidth, clientHeight] = sizeOf("profile");
  const road = store.state.road;
  const line = /** @type {Sketch | null | undefined} */ (road?.line ?? store.task?.bestRoad);
  if (!line) return null;
  const length = line.station[line.station.length - 1];
  const [first, last] = store.range && store.range[0] < length ? store.range : [0, length];
  const shown = [indexAt(line, first), indexAt(line, last) + 2];
  const heights = [line.height, road?.line.ground ?? []].flatMap((all) => all.slice(...shown));
  const known = heights.filter((height) => height !== null);
  const [lowest, highest] = [Math.min(...known), Math.max(...known)];
  const spare = Math.max(0.12 * (highest - lowest), 2);
  const [low, high] = [lowest - spare, highest + spare];
  const [right, bottom] = [clientWidth - RIGHT, clientHeight - 3 * ROW - DEPTHS];
  const [across, up] = [(right - LEFT) / (last - first), Math.max(bottom - TOP, 1) / (high - low)];
  return {
    ...{
      first,
      last,
      low,
      high,
      across,
      up,
      left: LEFT,
      right,
      top: TOP,
      bottom,
      rows: bottom + DEPTHS,
    },
    x: (/** @type {number} */ station) => LEFT + (station - first) * across,
    y: (/** @type {number} */ height) => bottom - (height - low) * up,
    station: (/** @type {number} */ x) => first + (x - LEFT) / across,
    height: (/** @type {number} */ y) => low + (bottom - y) / up,
  };
}

/** @typedef {NonNullable<ReturnType<typeof profileAxes>>} Axes */
