// What the engineer can do. Each step goes to the server, and the page shows what comes back.
import { sentence } from "./format.js";
import { call, newestOnly, Refusal } from "./server.js";
import { redraw, store, structureAt, update } from "./store.js";
/** @import {Edit, Family, Span, State, Task} from "./types.js" */

const [POLL, PAUSE] = [200, 180]; // Milliseconds
const NO_DRAG = { quote: null, preview: null, dragged: null };
const NEW_WALL = 20; // Metres
let queue = Promise.resolve(true);
let drags = 0; // Counts those that have ended, so that a late preview is dropped

/** @param {string} text */
export function say(text, isError = false) {
  update({ message: { text: sentence(text).replace(/([^.?])$/, "$1."), isError } });
}

/** @param {unknown} error */
export async function complain(error) {
  if (!(error instanceof Refusal)) throw error;
  if (error.isStale) await refresh();
  say(error.message, true);
}

export async function refresh() {
  await show(await call("state"));
}

/** @param {State} state */
async function show(state) {
  if (state.setupKey !== store.setup.key) {
    const setup = await call("setup");
    update({ setup, effort: setup.effort === store.setup.effort ? store.effort : setup.effort });
  }
  const cursor = Math.min(store.cursor, state.road?.length ?? 0);
  const isNew = state.revision !== store.state.revision;
  if (state.network?.shown !== store.state.network?.shown) update({ selected: null, range: null });
  update({ state, cursor, ...NO_DRAG, notes: isNew ? null : store.notes });
  if (state.remark) say(state.remark);
  if (state.task && !store.task && !state.task.outcome) follow(state.task).catch(complain);
}

/**
 * Changes go in turn, so that each is made to the road that the one before it left.
 * @param {string} name
 * @param {object | (() => object | null)} [content] A function is asked at its turn; null drops it
 * @returns {Promise<boolean>} Whether it was made
 */
export function change(name, content = {}) {
  const send = async () => {
    const asked = typeof content === "function" ? content() : content;
    if (!asked) return false;
    try {
      /** @type {State} */
      const state = await call(name, { revision: store.state.revision, ...asked });
      if (name !== "settle") update({ message: null });
      await show(state);
      if (state.task?.kind === name && state.task.outcome) await follow(state.task);
      return true;
    } catch (error) {
      update({ ...NO_DRAG });
      await complain(error);
      return false;
    }
  };
  return (queue = queue.then(send, send));
}

/** @param {Task["kind"]} kind */
export const isSearch = (kind) => kind === "route" || kind === "optimise";

/** @param {Task} first */
async function follow(first) {
  let task = first;
  update({ costs: [], reasons: [] });
  while (!task.outcome) {
    const costs = task.bestCost === null ? store.costs : [...store.costs, task.bestCost];
    update({ task, costs });
    await new Promise((resolve) => setTimeout(resolve, POLL));
    task = await call("task");
  }
  const state = await call("state");
  const { text, is_error: isError, reasons } = task.outcome;
  const isKept = !isSearch(task.kind) || store.selected?.kind === "reach";
  update({ task: null, reasons, selected: isKept ? store.selected : null });
  await show(state);
  say(text, isError);
}

/** It changes when the points or the decisions are numbered afresh. @param {State} state */
function numbering({ road, network }) {
  const placed = road?.structures.filter((one) => one.decision !== null);
  const lists = [road?.points, road?.gradePoints, road?.heldPoints, road?.bans, placed];
  return `${network?.shown} ${lists.map((list) => list?.length)}`;
}

/** A structure's number is found only when it is sent. @param {Edit} made */
const numbered = ({ structure, ...made }) =>
  structure ? { ...made, index: structureAt(store.state.road, structure) } : made;

/** One that waits its turn is dropped if its number has come to mean another thing. @param {Edit} made */
export function edit(made) {
  const seen = numbering(store.state);
  return change("edit", () =>
    "index" in made && numbering(store.state) !== seen ? null : { edit: numbered(made) },
  );
}

/** Of the settings or the site layers. @param {Edit} made */
export const editJob = (made) => change("job", { edit: made });

/** @typedef {{made: Edit, drag: number, isQuote: boolean}} Asked */
const ask = newestOnly(async (/** @type {Asked} */ { made, drag, isQuote }) => {
  await queue;
  if (drag !== drags) return;
  const content = { revision: store.state.revision, edit: numbered(made) };
  try {
    const answer = await (isQuote
      ? call("quote", content)
      : call("preview", { ...content, station: store.cursor }));
    if (drag !== drags) return;
    update(
      isQuote ? { quote: answer } : { preview: answer.road, section: answer.section, quote: null },
    );
    update({ message: null });
    redraw();
  } catch (error) {
    if (drag === drags) await complain(error);
  }
});

/**
 * Shows each edit of a drag as it would be, and makes the last. A moving point gets only its cost
 * and its line, and the rest when it pauses.
 * @param {(at: [number, number]) => Edit} editAt
 * @returns {import("./types.js").Drag}
 */
export function previewing(editAt) {
  /** @type {Edit | null} */
  let made = null;
  let pause = 0;
  return {
    move(at) {
      const asked = { made: (made = editAt(at)), drag: drags, isQuote: false };
      ask({ ...asked, isQuote: !made.structure });
      clearTimeout(pause);
      if (!made.structure) pause = setTimeout(() => ask(asked), PAUSE);
    },
    drop() {
      drags += 1;
      if (made) edit(made);
    },
    cancel() {
      drags += 1;
      update({ ...NO_DRAG, message: null });
    },
  };
}

/** @param {number} steps Negative to redo */
export async function undo(steps) {
  const before = store.state;
  const label = steps > 0 ? before.undo : before.redo;
  if (label === null || !(await change("undo", { steps }))) return;
  if (numbering(before) !== numbering(store.state)) update({ selected: null });
  say(`${steps > 0 ? "Undone" : "Redone"}: ${label}`);
}

export const save = () => change("save");
export const stop = () => call("stop").catch(complain);

/** @param {number} count */
export function findRoad(count) {
  return change("route", { search: { points: store.picks, count, effort: store.effort } });
}

/** @param {number | null} index Null keeps the road that is shown, and drops the others */
export function choose(index) {
  update({ selected: null, range: null });
  return change("choose", { index });
}

export async function newRoad() {
  if (await change("clear")) update({ selected: null, picks: [], range: null });
}

/** The selected reach, or else the whole road. @param {boolean} holdsPlan */
export function optimise(holdsPlan) {
  const selected = store.selected;
  const span = selected?.kind === "reach" ? { start: selected.start, end: selected.end } : {};
  return change("optimise", { search: { ...span, hold_plan: holdsPlan, effort: store.effort } });
}

/** Searches the road round a broken rule. @param {Span & {rule: string}} broken */
export function mend({ start, end, rule }) {
  const search = { start, end, rule, mends: true, effort: store.effort };
  return change("optimise", { search });
}

/** @param {Record<string, unknown>} changes */
export function changeReach(changes) {
  if (store.selected?.kind !== "reach")
    return say("Select a reach first, by dragging along the profile");
  const { start, end } = store.selected;
  return edit({ action: "change reach", start, end, ...changes });
}

/** The parts of the road's reaches that lie in a span. @param {Span} span */
export function reachesIn({ start, end }) {
  const cut = (store.state.road?.reaches ?? []).map((reach) => ({
    ...reach,
    start: Math.max(reach.start, start),
    end: Math.min(reach.end, end),
  }));
  return cut.filter((reach) => reach.end - reach.start >= 1);
}

/** Its metres that are locked. @param {Span} span */
export const lockedIn = (span) =>
  reachesIn(span).reduce((sum, part) => sum + (part.isLocked ? part.end - part.start : 0), 0);

/** @param {Span} span */
export const isAllLocked = (span) => lockedIn(span) > span.end - span.start - 2;

/** A reach that is only partly locked is locked whole. */
export function toggleLock() {
  const selected = store.selected;
  return changeReach({ locked: !(selected?.kind === "reach" && isAllLocked(selected)) });
}

/** @param {Span} span @param {"always" | "none"} value */
export async function setWalls({ start, end }, value) {
  const span = { start: Math.max(start, 0), end: Math.min(end, store.state.road?.length ?? 0) };
  if (await edit({ action: "change reach", ...span, key: "section.walls", value }))
    update({ selected: { kind: "reach", ...span } });
}

/** @param {string} kind */
export async function addStructure(kind, station = Math.round(store.cursor * 10) / 10) {
  if (kind === "wall")
    return setWalls({ start: station - NEW_WALL / 2, end: station + NEW_WALL / 2 }, "always");
  /** @type {Record<string, Family>} */
  const families = { "rolling dip": "dip", bridge: "span", ford: "span" };
  const family = kind.startsWith("turn") ? "wide" : (families[kind] ?? "pipe");
  if (await edit({ action: "add structure", kind, station })) {
    update({ selected: { kind: "structure", family, station } });
  }
}

/** The selection goes at once, so that a second press finds nothing to remove. */
export async function removeSelected() {
  const { selected, state } = store;
  /** @type {Edit | null} */
  let made = null;
  if (selected?.kind === "reach") {
    made = { action: "change reach", start: selected.start, end: selected.end, clear: true };
  } else if (selected?.kind === "structure") {
    const { kind, station, length } =
      state.road?.structures[structureAt(state.road, selected)] ?? {};
    if (kind === "wall" && station && length)
      return setWalls({ start: station - length / 2 - 1, end: station + length / 2 + 1 }, "none");
    made = { action: "remove structure", structure: selected };
  } else if (selected && "index" in selected) {
    const actions = { point: "remove point", grade: "remove grade point", held: "release point" };
    made = { action: actions[selected.kind], index: selected.index };
  }
  if (!made) return;
  update({ selected: null });
  if (!(await edit(made))) update({ selected: store.selected ?? selected });
}

/** Another road of the network. @param {number} index */
export const showRoad = (index) => change("show", { index });

export async function finishArea() {
  const corners = store.corners;
  update({ corners: null });
  if (corners && !(await editJob({ action: "draw area", corners }))) update({ corners });
}
