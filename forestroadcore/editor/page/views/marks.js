// The symbols that the plan and the profile share, and how a structure is dragged in either.
import { previewing } from "../actions.js";
import { classes, svg } from "../dom.js";
import { described, station } from "../format.js";
import { isSelected, store, update } from "../store.js";
/** @import {Drag, Place, Road, Structure} from "../types.js" */
/** @import {Handle} from "./gestures.js" */

export const SHAPES = {
  point: "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  end: "M-5-5h10v10h-10z",
  grade: "M0-5.5L5.5 0L0 5.5L-5.5 0z",
  add: "M-3 0h6M0-3v6",
  held: "M0-7L6 4H-6z",
  pipe: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  dip: "M-5-4H5L0 5z",
  span: "M-7-4h14v3h-2v5h-3v-5h-4v5h-3v-5h-2z",
  wide: "M-7 3.5L-4-3.5H4L7 3.5z",
};

/**
 * Something to click or drag.
 * @param {string} kind @param {number} index @param {number[]} at
 * @param {keyof SHAPES} shape @param {string} title @param {string | false} more Another class
 */
export function handle(kind, index, [x, y], shape, title, more = false) {
  return svg(
    "g",
    {
      class: classes("handle", shape, more, isSelected(kind, index) && "selected"),
      "data-kind": kind,
      "data-index": index,
      transform: `translate(${x.toFixed(1)} ${y.toFixed(1)})`,
    },
    svg("title", {}, title),
    svg("circle", { r: kind === "point" || kind === "grade" ? 10 : 8 }),
    svg("path", { d: SHAPES[shape] }),
  );
}

/** @param {Structure} structure @param {number} index @param {number[]} at */
export function structureHandle(structure, index, at) {
  const title = `${described(structure)} at ${station(structure.station)}`;
  const decided = structure.decision !== null && "decided";
  return handle("structure", index, at, structure.family, title, decided);
}

/** Where the pointer has a dragged point, which is ahead of its preview. @param {number[]} at */
export const pointer = ([cx, cy]) => svg("circle", { cx, cy, r: 4, class: "pointer" });

/** Keeps labels off one another: the first to ask for a place has it. */
export class Labels {
  /** @type {number[][]} */
  #taken = [];

  /** @param {number[]} at Its middle @param {number} width @param {number} height */
  reserve([x, y], width, height) {
    this.#taken.push([x, y, width, height]);
  }

  /** @param {string} text @param {number[]} at Its middle @param {string} kind */
  add(text, [x, y], kind = "") {
    const width = 6.2 * text.length + 4;
    const isFree = this.#taken.every(
      ([otherX, otherY, otherWidth, otherHeight]) =>
        Math.abs(x - otherX) > (width + otherWidth) / 2 ||
        Math.abs(y - otherY) > (13 + otherHeight) / 2,
    );
    if (!isFree) return null;
    this.reserve([x, y], width, 13);
    return svg("text", { x: x.toFixed(1), y: y.toFixed(1), class: classes("label", kind) }, text);
  }
}

/** @param {Road} road @param {Handle} clicked */
export function select(road, { kind, index }) {
  if (kind === "point" || kind === "grade" || kind === "held") {
    update({ selected: { kind, index } });
  } else if (kind === "structure") {
    const { family, station: along } = road.structures[index];
    update({ selected: { kind, family, station: along }, cursor: along });
  } else if (kind === "reach") {
    update({ selected: { kind, start: road.reaches[index].start, end: road.reaches[index].end } });
  } else if (kind === "rule") {
    const { rule, start, end, station: cursor } = road.broken[index];
    update({ selected: { kind, rule, start, end }, cursor, tab: "Rules" });
  } else {
    update({ selected: null });
  }
}

/**
 * @param {Road} road @param {number} index @param {Place} from
 * @param {(at: Place) => number} stationAt
 */
export function structureDrag(road, index, from, stationAt) {
  const { family, station: own } = road.structures[index];
  return previewing((at) => {
    const moved = Math.max(0, Math.min(road.length, own + stationAt(at) - stationAt(from)));
    const along = roundStation(moved, road);
    update({ selected: { kind: "structure", family, station: along }, cursor: along });
    return { action: "change structure", structure: { family, station: own }, station: along };
  });
}

/**
 * Selects from one station to the pointer's.
 * @param {Road} road @param {number} fixed @param {(at: Place) => number} stationAt
 * @returns {Drag}
 */
export function reachDrag(road, fixed, stationAt) {
  const before = store.selected;
  return {
    move(at) {
      const ends = [fixed, stationAt(at)].map((along) => roundStation(along, road));
      const [start, end] = [Math.min(...ends), Math.max(...ends)];
      update({
        selected: end - start >= 1 ? { kind: "reach", start, end } : null,
        cursor: ends[1],
      });
    },
    drop: () => update({ layout: store.layout + 1 }),
    cancel: () => update({ selected: before }),
  };
}

/** To a whole metre or foot, or to an end. @param {number} along @param {Road} road */
export function roundStation(along, { length, startStation }) {
  const step = store.setup.metresPerLength;
  const rounded = Math.round((along + startStation) / step) * step - startStation;
  return along <= 0 ? 0 : along >= length ? length : Math.max(0, Math.min(length, rounded));
}
