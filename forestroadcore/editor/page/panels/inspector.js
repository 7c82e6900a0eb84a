// The card of what is selected, with its figures to type over.
import { edit, mend, removeSelected } from "../actions.js";
import { button, byId, fill, html } from "../dom.js";
import * as format from "../format.js";
import { selectedStructure, shownRoad, store, update, watch } from "../store.js";
import { isDragging } from "../views/gestures.js";
import { buttons, choice, closableTitle, field, note } from "./fields.js";
import { reachCard } from "./reach_card.js";
/** @import {Child} from "../dom.js" */
/** @import {Road, Selected, Span} from "../types.js" */

export function startInspector() {
  watch(() => [store.selected, shownRoad(), !store.task, !store.corners, store.layout], draw);
}

function draw() {
  const [card, road, selected] = [byId("inspector"), shownRoad(), store.selected];
  // It must not open under a point that is being dragged.
  if (card.hidden && isDragging()) return;
  const parts = road && selected && !store.task && !store.corners ? partsFor(road, selected) : [];
  card.hidden = !parts.length;
  fill(card, ...parts);
}

/** @param {Road} road @param {Selected} selected @returns {Child[]} */
function partsFor(road, selected) {
  switch (selected.kind) {
    case "point":
      return pointCard(road, selected.index);
    case "grade":
      return gradeCard(road, selected.index);
    case "held":
      return heldCard(road, selected.index);
    case "structure":
      return structureCard(road, selectedStructure(road));
    case "rule":
      return ruleCard(road, selected);
    case "reach":
      return reachCard(road, selected, draw);
  }
}

/** @param {number} metres */
const typed = (metres) => format.plain(format.inUnit(metres));
const remove = (label = "Remove") => buttons(button(label, removeSelected, { title: "Delete" }));

/** @param {Road} road @param {number} index */
function pointCard({ points }, index) {
  const point = points[index];
  if (!point) return [];
  const end =
    index === 0 ? "Start of the road" : index === points.length - 1 ? "End of the road" : "";
  const [x, y] = point.place;
  const move = { action: "move point", index };
  const turn = `${format.number(Math.abs(point.turn), 1)}° ${point.turn < 0 ? "right" : "left"}`;
  const curve = `Turns ${turn} over ${format.length(point.end - point.start, 1)}, ${format.reach(point)}.`;
  return [
    closableTitle(end || `Intersection point ${index}`),
    !end &&
      field("Radius", typed(point.radius), format.unit(), (radius) =>
        edit({ action: "set radius", index, radius }),
      ),
    field("Easting", format.plain(x), "", (text) => edit({ ...move, x: text })),
    field("Northing", format.plain(y), "", (text) => edit({ ...move, y: text })),
    !end && note(curve),
    !end && remove(),
  ];
}

/** @param {Road} road @param {number} index */
function gradeCard({ gradePoints }, index) {
  const [before, point, after] = [-1, 0, 1].map((step) => gradePoints[index + step]);
  if (!point) return [];
  const [move, unit] = [{ action: "move grade point", index }, format.unit()];
  /** @param {string} side @param {number} value */
  const gradeField = (side, value) =>
    field(`Grade ${side}`, format.plain(value), "%", (grade) =>
      edit({ action: "set grade", index, side, grade }),
    );
  const isInside = before && after;
  return [
    closableTitle(isInside ? `Grade point ${index}` : `${before ? "End" : "Start"} of the profile`),
    field("Height", typed(point.height), unit, (height) => edit({ ...move, height })),
    before && gradeField("in", before.grade),
    after && gradeField("out", point.grade),
    isInside &&
      field("Station", format.station(point.station, 1), "", (station) =>
        edit({ ...move, station }),
      ),
    isInside &&
      field("Vertical curve", typed(point.curve), unit, (length) =>
        edit({ action: "set vertical curve", index, length }),
      ),
    note("Typing a grade raises or lowers this point."),
    isInside && remove(),
  ];
}

/** @param {Road} road @param {number} index */
function heldCard({ heldPoints }, index) {
  if (!heldPoints[index]) return [];
  const text = `The road must pass within ${format.length(heldPoints[index].tolerance, 1)} of it.`;
  return [closableTitle("Held point"), note(text), remove("Release")];
}

/** @param {Road} road @param {number} index */
function structureCard({ structures }, index) {
  const structure = structures[index];
  if (!structure) return [];
  const { family, decision } = structure;
  const title = closableTitle(format.sentence(structure.kind));
  if (structure.kind === "wall") {
    const sizes = `${format.length(structure.length, 0)} long, up to ${format.length(structure.size, 1)}`;
    const [start, end] = [-0.5, 0.5].map((share) => structure.station + share * structure.length);
    return [
      title,
      note(`${format.sentence(structure.barrel)}, ${sizes} high, on the ${structure.side}.`),
      note(
        "It is the cheapest kind for its height. To lengthen it, require walls in a longer reach.",
      ),
      buttons(
        button("Select its reach", () => update({ selected: { kind: "reach", start, end } })),
        button("Forbid it here", removeSelected, { title: "Delete" }),
      ),
    ];
  }
  if (structure.isFixed) return [title, note("It follows from the grade line.")];
  /** @param {string} key */
  const change = (key) => async (/** @type {string} */ text) => {
    const isMade = await edit({ action: "change structure", structure, [key]: text });
    // Follow it to a typed station: it is the decided structure whose station is new.
    const moved = store.state.road?.structures.find(
      (own) =>
        own.decision !== null &&
        structures.every((old) => old.station !== own.station || old.kind !== own.kind),
    );
    if (moved && store.selected?.kind === "structure")
      update({ selected: { kind: "structure", family: moved.family, station: moved.station } });
    return isMade;
  };
  const sides = ["left", "right", "both"].map((side) => [side, format.sentence(side)]);
  const wide = [
    field("Extra width", typed(structure.size), format.unit(), change("size")),
    field("Length", typed(structure.length), format.unit(), change("length")),
    choice("Side", structure.side, sides, change("side")),
  ];
  const size = [structure.barrel, `${format.length(structure.length, 1)} long.`].filter(Boolean);
  const about = `${size.join(", ")} ${format.sentence(structure.remark)}`;
  const crossings = ["culvert", "bridge", "ford"].map((kind) => [kind, format.sentence(kind)]);
  const crossing = family === "span" ? structure.kind : "culvert";
  const origin =
    decision === null
      ? "Placed automatically. Change it, and it stays as you set it."
      : "Your decision.";
  const station = format.station(structure.station, 1);
  const diameter = structure.size ? format.plain(structure.size, 0) : "";
  return [
    title,
    field("Station", station, "", change("station"), { disabled: structure.isOnStream }),
    structure.isOnStream &&
      !!structure.flood &&
      choice("Kind", crossing, crossings, change("kind")),
    structure.kind === "bridge" &&
      field("Span", typed(structure.length), format.unit(), change("length")),
    family === "pipe" && field("Diameter", diameter, format.pipeUnit(), change("size")),
    ...(family === "wide" ? wide : []),
    field("Note", structure.note, "", change("note"), { class: "words" }),
    (family === "pipe" || family === "span") && note(about),
    structure.flood && html("p", { class: "flood" }, structure.flood),
    note(origin),
    (decision !== null || !structure.isOnStream || family === "span") &&
      remove(decision === null ? "Forbid it here" : "Take back"),
  ];
}

/** @param {Road} road @param {Span & {rule: string}} selected */
function ruleCard({ broken, length }, { rule, start, end }) {
  const found = broken.find(
    (own) => own.rule === rule && own.start < end + 30 && own.end > start - 30,
  );
  if (!found) return [];
  const around = { start: Math.max(found.start - 30, 0), end: Math.min(found.end + 30, length) };
  return [
    closableTitle(found.title),
    html("p", { class: "broken" }, found.text),
    note(`At ${format.reach(found)}. Drag the road, or let the search mend the part round it.`),
    buttons(
      button("Mend", () => mend(found), { class: "primary", title: "M" }),
      button("Select the reach", () => update({ selected: { kind: "reach", ...around } })),
    ),
  ];
}
