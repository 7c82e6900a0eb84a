// The keys for the common steps, and the sheet that lists them.
import * as actions from "./actions.js";
import { button, byId, fill, html } from "./dom.js";
import { findPicked } from "./panels/choices.js";
import { store, update } from "./store.js";
import { frameAll, goTo, zoom } from "./views/camera.js";
import { cancelDrag, isDragging } from "./views/gestures.js";
import { clamp } from "./views/line.js";
import { select } from "./views/marks.js";

/** @type {[keys: string[], meaning: string, step: (event: KeyboardEvent) => unknown][]} */
const KEYS = [
  [["Ctrl+S"], "Save", actions.save],
  [["Ctrl+Z"], "Undo", () => actions.undo(1)],
  [["Ctrl+Y", "Ctrl+Shift+Z"], "Redo", () => actions.undo(-1)],
  [["O"], "Optimise the selected reach, or the road", () => actions.optimise(false)],
  [["P"], "The same, with the plan held", () => actions.optimise(true)],
  [["Escape"], "Stop a drag or a search, or select nothing", escape],
  [["N"], "Go to the next broken rule", nextRule],
  [
    ["M"],
    "Mend the selected rule",
    () => store.selected?.kind === "rule" && actions.mend(store.selected),
  ],
  [["L"], "Lock or unlock the selected reach", actions.toggleLock],
  [["D"], "Add a cross drain at the section", () => actions.addStructure("cross drain")],
  [["T"], "Add a turnout at the section", () => actions.addStructure("turnout")],
  [["Delete", "Backspace"], "Remove what is selected", remove],
  [["Enter"], "Type a figure for what is selected, or find the road", enter],
  [["←", "→"], "Move the section; with Shift, by ten times as much", moveCursor],
  [["F"], "Show the whole road", frameAll],
  [["+", "-"], "Zoom the plan", (event) => zoom(event.key === "-" ? 1.5 : 1 / 1.5)],
  [["V"], "Show or hide the 3D view", () => update({ showsScene: !store.showsScene })],
  [["?"], "Show this list", showKeys],
];
const POINTER = [
  ["Drag a point, a pipe or a turnout", "Move it, and see the cost as you go"],
  ["Shift and drag a grade point", "Change its height alone"],
  ["Double-click the plan or the profile", "Add an intersection point or a grade point"],
  ["Drag along the profile", "Select a reach; on the plan, hold Shift"],
  ["Drag the map or the stations", "Pan; the wheel zooms"],
];
/** @type {Record<string, string>} */
const NAMES = { ArrowLeft: "←", ArrowRight: "→", "=": "+" };

export function showKeys() {
  /** @type {HTMLDialogElement} */ (byId("keys")).showModal();
}

export function startKeys() {
  const row = (/** @type {(Node | string)[]} */ how, /** @type {string} */ meaning) =>
    html("tr", {}, html("td", {}, ...how), html("td", {}, meaning));
  const keys = KEYS.map(([names, meaning]) =>
    row(
      names.map((name) => html("kbd", {}, name)),
      meaning,
    ),
  );
  fill(
    byId("keys"),
    html("h2", {}, "Pointer and keys"),
    html("table", {}, ...POINTER.map(([how, meaning]) => row([how], meaning)), ...keys),
    button("Close", () => /** @type {HTMLDialogElement} */ (byId("keys")).close()),
  );
  addEventListener("keydown", onKey);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const own = NAMES[event.key] ?? (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const name =
    (event.ctrlKey || event.metaKey ? `Ctrl+${event.shiftKey ? "Shift+" : ""}` : "") + own;
  const step = KEYS.find(([names]) => names.includes(name))?.[2];
  const target = /** @type {HTMLElement} */ (event.target);
  if (!step || event.altKey || document.querySelector("dialog[open]")) return;
  if (isDragging() && name !== "Escape") return;
  // In a menu, a letter would choose the entry that begins with it.
  if (target instanceof HTMLSelectElement && /^[A-Z]$/.test(name)) target.blur();
  else if (target.matches("input, select")) {
    const isTyping = target instanceof HTMLInputElement && target.value !== target.defaultValue;
    if (name === "Escape" && isTyping) target.value = target.defaultValue;
    if (name === "Escape" || name === "Ctrl+S") target.blur();
    if (name !== "Ctrl+S" && (isTyping || !name.startsWith("Ctrl+"))) return;
  }
  if (name === "Enter" && target.matches("button, a, summary")) return;
  event.preventDefault();
  if (!event.repeat || ["←", "→", "+", "-", "Ctrl+Z", "Ctrl+Y"].includes(name)) step(event);
}

function escape() {
  if (isDragging()) cancelDrag();
  else if (store.corners) update({ corners: null });
  else if (store.task) actions.stop();
  else if (store.sheet) update({ sheet: "" });
  else update({ selected: null, message: null });
}

function remove() {
  if (store.corners) update({ corners: store.corners.slice(0, -1) });
  else if (store.state.road) actions.removeSelected();
  else if (!store.task) update({ picks: store.picks.slice(0, -1), reasons: [] });
}

function enter() {
  if (store.corners) actions.finishArea();
  else if (store.state.road) byId("inspector").querySelector("input")?.select();
  else findPicked();
}

function nextRule() {
  const [road, selected] = [store.state.road, store.selected];
  if (!road?.broken.length) return;
  const own = selected?.kind === "rule" ? selected : null;
  const last = road.broken.findIndex(
    ({ rule, start }) => rule === own?.rule && start === own.start,
  );
  const index = (last + 1) % road.broken.length;
  goTo(road.broken[index]);
  select(road, { kind: "rule", index });
}

/** @param {KeyboardEvent} event */
function moveCursor(event) {
  const road = store.state.road;
  if (!road) return;
  const step = (store.setup.isUs ? 5 : 1) * store.setup.metresPerLength;
  const steps = (event.key === "ArrowLeft" ? -1 : 1) * (event.shiftKey ? 10 : 1);
  const station = (Math.round((store.cursor + road.startStation) / step) + steps) * step;
  update({ cursor: clamp(station - road.startStation, 0, road.length) });
}
