// What lies over the road on the plan: its points, structures, stations and broken rules.
import { byId, classes, fill, pathOf, refill, svg } from "../dom.js";
import * as format from "../format.js";
import { isSelected, shownRoad, store } from "../store.js";
import { isInView, metresPerPixel, toPixels } from "./camera.js";
import { placeAt, placesBetween, rightAt, valueAt } from "./line.js";
import { handle, Labels, pointer, structureHandle } from "./marks.js";
/** @import {Line, Place, Road} from "../types.js" */

/**
 * A pixel so many pixels to the right of the road.
 * @param {Line} line @param {number} station @param {number} offset
 */
function beside(line, station, offset) {
  const [[x, y], [across, down]] = [toPixels(placeAt(line, station)), rightAt(line, station)];
  return [x + offset * across, y + offset * down];
}

/** Pixels to the catch point. @param {Line} line @param {number} station @param {number} hand */
const catchAt = (line, station, hand) =>
  valueAt(line, line.sides[hand].catch, station) / metresPerPixel();

/** The middle of a label that just clears a mark. @param {number[]} at @param {number[]} way @param {string} text */
function clearOf([x, y], [across, down], text) {
  const reach = Math.min((3.1 * text.length + 12) / Math.abs(across), 16 / Math.abs(down));
  return [x + reach * across, y + reach * down];
}

export function drawPlanMarks() {
  const [road, labels] = [shownRoad(), new Labels()];
  const over = road ? [...structures(road, labels), ...points(road, labels)] : picks();
  const alerts = road ? brokenRules(road, labels) : [];
  const others = [...alternatives(), ...landings(labels), ...drawnArea()];
  const under = [...(road ? stations(road, labels) : []), ...siteLabels(labels)];
  refill(byId("plan-marks"), ...under, ...others, ...alerts, ...over);
}

export function drawPlanCursor() {
  const [line, at] = [shownRoad()?.line, store.cursor];
  const ends = line && [-catchAt(line, at, 0) - 9, catchAt(line, at, 1) + 9];
  const d = line && ends && pathOf(ends.map((offset) => beside(line, at, offset)));
  fill(
    byId("plan-cursor"),
    store.dragged?.kind === "point" &&
      store.quote &&
      svg("path", { d: pathOf(placesBetween(store.quote.line).map(toPixels)), class: "quoted" }),
    store.dragged?.kind === "point" && pointer(toPixels(store.dragged.at)),
    ...["cursor-halo", "cursor"].map((kind) => d && svg("path", { d, class: kind })),
  );
}

/** @param {Road} road @param {Labels} labels */
function points(road, labels) {
  const [{ dragged, task }, { network }] = [store, store.state];
  const pixels = road.points.map(({ place }) => toPixels(place));
  pixels.forEach((at) => labels.reserve(at, 12, 12));
  const marks = [svg("path", { d: pathOf(pixels), class: "tangent" })];
  road.heldPoints.forEach(({ place, tolerance }, n) => {
    const [cx, cy] = toPixels(place);
    marks.push(svg("circle", { cx, cy, r: tolerance / metresPerPixel(), class: "tolerance" }));
    marks.push(handle("held", n, [cx, cy], "held", "The road is held to this point"));
  });
  const legs = pixels.slice(1).map(([x, y], n) => Math.hypot(x - pixels[n][0], y - pixels[n][1]));
  const isCrowded = legs.filter((leg) => leg < 22).length > legs.length / 2;
  pixels.forEach((at, n) => {
    const middle = n ? at.map((value, axis) => (value + pixels[n - 1][axis]) / 2) : at;
    if (legs[n - 1] > 70 && !dragged && !task && isInView(middle)) {
      marks.unshift(handle("add", n, middle, "add", "Drag to add an intersection point"));
    }
    if (!isInView(at)) return;
    const end =
      n === 0
        ? "Start"
        : n === pixels.length - 1
          ? (network?.roads[network.shown].landing ?? "End")
          : "";
    const small = isCrowded && !end && "small";
    marks.push(handle("point", n, at, end ? "end" : "point", end || `IP ${n}`, small));
    if (small && !isSelected("point", n)) return;
    const { radius, turn, start, end: stop } = road.points[n];
    const text = end || `R ${format.plain(format.inUnit(radius), 0)}`;
    const [across, down] = rightAt(road.line, (start + stop) / 2).map((part) =>
      turn < 0 ? -part : part,
    );
    const label = labels.add(text, clearOf(at, [across, down], text), "strong");
    if (label) marks.push(label);
  });
  return marks;
}

/** @param {Road} road @param {Labels} labels */
function structures({ line, structures: all }, labels) {
  return all.flatMap((structure, n) => {
    const { station, family, side, ends, ditch, outline, decision } = structure;
    const middle = toPixels(placeAt(line, station));
    if (!isInView(middle, 100) || (metresPerPixel() > 3.5 && !isSelected("structure", n)))
      return [];
    const kind = classes(
      family === "dip" ? "dip-line" : "pipe-line",
      decision !== null && "decided",
    );
    const hand = side === "left" ? 0 : 1;
    const across = [-catchAt(line, station, 0), catchAt(line, station, 1)];
    const course = ends?.map(toPixels) ?? across.map((offset) => beside(line, station, offset));
    // The handle stands clear of the road, whose own points lie on it.
    const out = course[1].map((value, axis) => value - middle[axis]);
    const share = Math.max(1, 14 / (Math.hypot(out[0], out[1]) || 1));
    const at =
      family === "wide"
        ? beside(line, station, (hand ? 1 : -1) * Math.max(catchAt(line, station, hand) + 6, 14))
        : middle.map((value, axis) => value + share * out[axis]);
    labels.reserve(at, 12, 12);
    return [
      ditch && svg("path", { d: pathOf(ditch.map(toPixels)), class: "ditch" }),
      outline && svg("path", { d: `${pathOf(outline.map(toPixels))}z`, class: kind }),
      family !== "wide" && !outline && svg("path", { d: pathOf([course[0], at]), class: kind }),
      structureHandle(structure, n, at),
    ];
  });
}

/** @param {Road} road @param {Labels} labels */
function stations({ line, length, startStation }, labels) {
  return format.ticks(0, length, 85 * metresPerPixel(), startStation).flatMap((station) => {
    const edge = -catchAt(line, station, 0);
    const tick = [edge, edge - 6].map((offset) => beside(line, station, offset));
    if (!isInView(tick[0])) return [];
    const [across, down] = rightAt(line, station);
    const label = labels.add(format.station(station), [
      tick[1][0] - 22 * across,
      tick[1][1] - 9 * down,
    ]);
    return [svg("path", { d: pathOf(tick), class: "tick" }), label];
  });
}

/** @param {Road} road @param {Labels} labels */
function brokenRules({ line, broken }, labels) {
  /** @type {number[][]} */
  const taken = [];
  return broken.map(({ station, title, text }, n) => {
    const [x, y] = beside(line, station, -Math.min(catchAt(line, station, 0), 40) - 20);
    if (!isInView([x, y]) || taken.some((at) => Math.hypot(at[0] - x, at[1] - y) < 18)) return null;
    taken.push([x, y]);
    labels.reserve([x, y], 16, 16);
    return badge(
      "!",
      [x, y],
      "broken",
      { "data-kind": "rule", "data-index": n },
      `${title}: ${text}`,
    );
  });
}

/**
 * @param {string} text @param {number[]} at @param {string} kind
 * @param {import("../dom.js").Attributes} more @param {string} title
 */
function badge(text, [x, y], kind, more, title) {
  const parts = [svg("title", {}, title), svg("circle", { r: kind === "broken" ? 8 : 10 })];
  const transform = `translate(${x.toFixed(1)} ${y.toFixed(1)})`;
  return svg("g", { class: `badge ${kind}`, transform, ...more }, ...parts, svg("text", {}, text));
}

function picks() {
  const pixels = store.picks.map(toPixels);
  const pick = (/** @type {Place} */ at, /** @type {number} */ n) =>
    badge(String(n + 1), at, "pick", { "data-kind": "pick", "data-index": n }, "Drag to move it");
  return [
    svg("path", { d: pathOf(pixels), class: "tangent" }),
    ...store.reasons.map(([text, place]) => badge("!", toPixels(place), "broken", {}, text)),
    ...pixels.map(pick),
  ];
}

function alternatives() {
  return store.state.alternatives.map((other, n) => {
    const at = toPixels(placeAt(other, other.length * (0.4 + 0.1 * (n % 3))));
    const more = { "data-kind": "other", "data-index": n };
    return (
      !other.isChosen && badge(String(n + 1), at, `other-${n % 4}`, more, `Show road ${n + 1}`)
    );
  });
}

/** Those of the network's other roads. @param {Labels} labels */
function landings(labels) {
  const { roads, shown } = store.state.network ?? { roads: [] };
  return roads.flatMap((other, n) => {
    const [x, y] = toPixels(placeAt(other, other.length));
    if (n === shown || !isInView([x, y])) return [];
    return [
      handle("landing", n, [x, y], "end", `Edit ${other.name}`, "landing"),
      labels.add(other.landing, [x, y - 15]),
    ];
  });
}

function drawnArea() {
  const pixels = (store.corners ?? []).map(toPixels);
  const corners = pixels.map(([cx, cy]) => svg("circle", { cx, cy, r: 3, class: "drawn" }));
  return pixels.length
    ? [svg("path", { d: `${pathOf(pixels)}z`, class: "drawn" }), ...corners]
    : [];
}

/** @param {Labels} labels */
function siteLabels(labels) {
  return store.setup.map.labels.flatMap(({ name, kind, place }) => {
    const [x, y] = toPixels(place);
    if (!isInView([x, y])) return [];
    const isPit = kind === "borrow" || kind === "waste";
    const d = `M${x} ${y}${kind === "waste" ? "m0-6l7 11h-14z" : "m0 6l7-11h-14z"}`;
    return [
      isPit && svg("path", { d, class: "pit" }),
      labels.add(name || kind, [x, y + (isPit ? 15 : 0)], kind),
    ];
  });
}
