// The road on the plan: its cut, fill and surface, and the reaches that are marked on it.
import { colour, pen } from "../dom.js";
import { shownRoad, store } from "../store.js";
import { metresPerPixel, toPixels } from "./camera.js";
import { placesBetween, runs, stroke, trace } from "./line.js";
/** @import {Line, Road, Sketch, Span} from "../types.js" */

/** @param {Sketch} line @param {Span} [span] */
const pixelsOf = (line, span) => placesBetween(line, span?.start, span?.end).map(toPixels);

export function drawFootprint() {
  const [context, road] = [pen("footprint"), shownRoad()];
  store.state.alternatives.forEach((other, n) => {
    if (!other.isChosen) stroke(context, pixelsOf(other), colour(`other-${n % 4}`), 2.5, [8, 4]);
  });
  drawNetwork(context);
  if (road) {
    drawMarkedReaches(context, road);
    if (store.preview && store.state.road) {
      stroke(context, pixelsOf(store.state.road.line), colour("muted"), 1.2, [3, 3]);
    }
    drawRoad(context, road.line);
    drawBrokenRules(context, road);
  }
  if (store.task?.bestRoad) {
    const best = pixelsOf(store.task.bestRoad);
    stroke(context, best, "#fff", 5.5);
    stroke(context, best, colour("search"), 3);
  }
}

/** @param {CanvasRenderingContext2D} context */
function drawNetwork(context) {
  const { existing, roads, shown } = store.state.network ?? { existing: [], roads: [] };
  const width = Math.max(3, 4 / metresPerPixel());
  for (const line of existing) {
    stroke(context, line.map(toPixels), colour("muted"), width + 2);
    stroke(context, line.map(toPixels), "#fff", width - 1);
  }
  roads.forEach((other, n) => {
    const tint = colour(other.broken + other.faults.length ? "broken" : "locked");
    if (n !== shown) stroke(context, pixelsOf(other), tint, width);
  });
}

/** @param {CanvasRenderingContext2D} context @param {Road} road */
function drawMarkedReaches(context, road) {
  const width = Math.min(Math.max(22, 18 / metresPerPixel()), 90);
  /** @param {Span} span @param {string} name @param {number} more */
  const band = (span, name, more) =>
    stroke(context, pixelsOf(road.line, span), colour(name), width + more);
  context.globalAlpha = 0.3;
  for (const reach of road.reaches) band(reach, reach.isLocked ? "locked" : "decided", 0);
  if (store.selected?.kind === "reach") band(store.selected, "accent", 10);
  context.globalAlpha = 1;
}

/** @param {CanvasRenderingContext2D} context @param {Road} road */
function drawBrokenRules(context, road) {
  const [width, least] = [Math.max(5, 4 / metresPerPixel()), 4 * metresPerPixel()];
  for (const { start, end } of road.broken) {
    const span = { start: start - least, end: end + least };
    stroke(context, pixelsOf(road.line, span), colour("broken"), width);
  }
}

/** @param {CanvasRenderingContext2D} context @param {Line} line */
function drawRoad(context, line) {
  const perMetre = 1 / metresPerPixel();
  const centre = line.x.map((x, n) => toPixels([x, line.y[n]]));
  /** @param {number[]} offsets @param {number} sign */
  const beside = (offsets, sign) =>
    centre.map(([x, y], n) => {
      const reach = sign * offsets[n] * perMetre;
      return [x + reach * line.sin[n], y + reach * line.cos[n]];
    });
  line.sides.forEach((side, hand) => {
    const catches = beside(side.catch, hand ? 1 : -1);
    for (const { value: isCut, first, last } of runs(side.isCut)) {
      const [outer, tint] = [catches.slice(first, last + 2), colour(isCut ? "cut" : "fill")];
      trace(context, [...outer, ...centre.slice(first, last + 2).reverse()]);
      Object.assign(context, { fillStyle: tint, globalAlpha: 0.62 });
      context.fill();
      context.globalAlpha = 1;
      stroke(context, outer, tint, 1);
    }
  });
  trace(context, [...beside(line.sides[0].edge, -1), ...beside(line.sides[1].edge, 1).reverse()]);
  context.fillStyle = colour("road");
  context.fill();
  if (perMetre > 1.6) stroke(context, centre, "#ffffffb0", 1, [10, 4, 2, 4]);
  else stroke(context, centre, colour("road"), 2.5);
}
