// All that the page knows. A view names the parts that it shows, and is redrawn when they change.
/** @import {Notes, Place, Road, Section, Selected, Setup, Sketch, State, Task} from "./types.js" */

export const store = {
  setup: /** @type {Setup} */ ({}),
  state: /** @type {State} */ ({}),
  /** The road as the drag in hand would leave it. */
  preview: /** @type {Road | null} */ (null),
  /** Its cost and its line alone, while the pointer moves. */
  quote: /** @type {{cost: number | null, line: Sketch} | null} */ (null),
  /** Where the pointer has the dragged point, which is ahead of the preview. */
  dragged: /** @type {{kind: string, at: Place} | null} */ (null),
  selected: /** @type {Selected | null} */ (null),
  /** The station of the cross section. */
  cursor: 0,
  section: /** @type {Section | null} */ (null),
  /** The task that is running, and the best cost that it has had at each moment. */
  task: /** @type {Task | null} */ (null),
  costs: /** @type {number[]} */ ([]),
  /** The points that a new road is to pass, which outlast a reload; and why no road could. */
  picks: /** @type {Place[]} */ (JSON.parse(sessionStorage.getItem(import.meta.url) ?? "[]")),
  reasons: /** @type {[string, Place][]} */ ([]),
  /** Of the ground to avoid that is being drawn. */
  corners: /** @type {Place[] | null} */ (null),
  /** The sheet that is open over the plan: "Settings", "Layers" or "Files". */
  sheet: "",
  showsScene: false,
  effort: "normal",
  tab: "Rules",
  notes: /** @type {Notes | null} */ (null),
  message: /** @type {{text: string, isError: boolean} | null} */ (null),
  /** The middle of the plan, and the map units in a pixel. */
  camera: { x: 0, y: 0, scale: 1 },
  /** The stations that the profile shows; null for the whole road. */
  range: /** @type {Place | null} */ (null),
  /** Counts the changes of the window's size, and the tiles that have arrived. */
  layout: 0,
  tiles: 0,
};

/** @type {{parts: () => unknown[], draw: () => void, drawn: unknown[] | null}[]} */
const views = [];
let isDue = false;
let isPressed = false;

// A control that was redrawn between the press and the release would lose the click.
addEventListener("pointerdown", ({ target }) => {
  isPressed = target instanceof Element && target.closest("button, input") !== null;
});
for (const name of ["pointerup", "pointercancel", "contextmenu", "blur"]) {
  addEventListener(name, () => {
    isPressed = false;
    update({});
  });
}

/** @param {Partial<typeof store>} changes */
export function update(changes) {
  // A drag selects the same thing at each move, which is no reason to draw again.
  const isSame = JSON.stringify(changes.selected) === JSON.stringify(store.selected);
  Object.assign(store, changes, isSame && { selected: store.selected });
  if (changes.picks) sessionStorage.setItem(import.meta.url, JSON.stringify(changes.picks));
  if (!isDue) requestAnimationFrame(redraw);
  isDue = true;
}

/** @param {() => unknown[]} parts @param {() => void} draw */
export function watch(parts, draw) {
  views.push({ parts, draw, drawn: null });
}

/** `update` calls it for the next frame. An answer to a drag cannot wait so long. */
export function redraw() {
  isDue = false;
  if (isPressed) return;
  for (const view of views) {
    const [now, drawn] = [view.parts(), view.drawn];
    if (drawn && now.every((part, n) => Object.is(part, drawn[n]))) continue;
    view.drawn = now;
    view.draw();
  }
}

export const shownRoad = () => store.preview ?? store.state.road;

/**
 * A structure is known by its place, since any edit may renumber the list.
 * @param {Road | null} road @param {{family: string, station: number}} known
 */
export function structureAt(road, { family, station }) {
  const gaps = (road?.structures ?? []).map((s) =>
    s.family === family ? Math.abs(s.station - station) : Infinity,
  );
  return Math.min(...gaps) < 15 ? gaps.indexOf(Math.min(...gaps)) : -1;
}

export const selectedStructure = (road = shownRoad()) =>
  store.selected?.kind === "structure" ? structureAt(road, store.selected) : -1;

/** @param {string} kind @param {number} index */
export function isSelected(kind, index) {
  const selected = store.selected;
  if (kind === "structure") return selectedStructure() === index;
  return selected?.kind === kind && "index" in selected && selected.index === index;
}
