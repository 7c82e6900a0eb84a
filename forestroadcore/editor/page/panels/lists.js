// The lists beside the road: broken rules, costs, the engineer's decisions, and notes.
import { edit } from "../actions.js";
import { button, byId, classes, fill, html } from "../dom.js";
import * as format from "../format.js";
import { shownRoad, store, update, watch } from "../store.js";
import { goTo } from "../views/camera.js";
import { select } from "../views/marks.js";
import { inBrief } from "../views/profile.js";
import { note } from "./fields.js";
import { networkRows } from "./network.js";
/** @import {Child} from "../dom.js" */
/** @import {Road, Span} from "../types.js" */

const [MOST_ROWS, MOST_WHILE_DRAGGING] = [200, 12];
/** @type {Record<string, (road: Road) => Child[]>} */
const LISTS = { Roads: networkRows, Rules: rules, Costs: costs, Decisions: decisions };

export function startLists() {
  if (store.state.network) update({ tab: "Roads" });
  watch(() => [store.tab, shownRoad()], drawTabs);
  watch(() => [store.tab, shownRoad(), store.notes, store.selected], drawList);
}

function drawTabs() {
  const road = shownRoad();
  const decided = road ? road.reaches.length + road.bans.length + placed(road).length : 0;
  const marked =
    store.state.network?.roads.filter((one) => one.broken + one.faults.length).length ?? 0;
  /** @type {Record<string, Child>} */
  const counts = {
    Rules:
      road &&
      html(
        "b",
        { class: road.broken.length ? "broken" : "kept" },
        String(road.broken.length || "✓"),
      ),
    Roads: marked > 0 && html("b", { class: "broken" }, String(marked)),
    Decisions: decided > 0 && html("b", { class: "decided" }, String(decided)),
  };
  const tabs = [...Object.keys(LISTS), "Notes"].slice(store.state.network ? 0 : 1).map((tab) => {
    const state = { role: "tab", "aria-selected": String(tab === store.tab), name: tab };
    return html(
      "button",
      { type: "button", ...state, onclick: () => update({ tab }) },
      tab,
      counts[tab],
    );
  });
  fill(byId("tabs"), ...tabs);
}

function drawList() {
  const road = shownRoad();
  fill(byId("list"), ...(store.tab === "Notes" ? notes() : road ? LISTS[store.tab](road) : []));
  byId("list").querySelector(".selected")?.scrollIntoView({ block: "nearest" });
}

/**
 * A click on it goes to its place.
 * @param {Span} span @param {string} title @param {string} text @param {string} kind
 * @param {() => void} [chosen]
 */
function row(span, title, text, kind, chosen) {
  const onclick = () => {
    goTo(span);
    chosen?.();
  };
  const parts = [
    html("span", {}, title),
    html("time", {}, format.reach(span)),
    text && html("small", {}, text),
  ];
  return html("button", { type: "button", class: `row ${kind}`, onclick }, ...parts);
}

/** @param {Road} road */
function rules(road) {
  if (!road.broken.length) return [html("p", { class: "kept" }, "The road keeps every rule.")];
  const own = store.selected?.kind === "rule" ? store.selected : null;
  const most = store.preview ? MOST_WHILE_DRAGGING : MOST_ROWS;
  const rows = road.broken.slice(0, most).map((found, index) => {
    const kind = classes(
      "broken",
      own?.rule === found.rule && own.start === found.start && "selected",
    );
    return row(found, found.title, found.text, kind, () => select(road, { kind: "rule", index }));
  });
  return [...rows, road.broken.length > most && note(`And ${road.broken.length - most} more.`)];
}

/** @param {Road} road */
function costs({ items }) {
  const groups = [...new Set(items.map((item) => item.group))];
  const rows = groups.flatMap((group) => {
    const own = items.filter((item) => item.group === group);
    const total = format.number(own.reduce((sum, item) => sum + item.amount, 0));
    const cell = (/** @type {string} */ text) => html("td", {}, text);
    return [
      html("tr", {}, html("th", { colspan: 2 }, format.sentence(group)), html("th", {}, total)),
      ...own.map(({ name, quantity, unit, amount }) => {
        const decimals = quantity < 10 && !Number.isInteger(quantity) ? 2 : 0;
        const counted = `${format.number(quantity, decimals)} ${unit === "each" ? "" : unit}`;
        return html("tr", {}, cell(name), cell(counted), cell(format.number(amount)));
      }),
    ];
  });
  return [html("table", {}, ...rows)];
}

/** @param {Road} road */
const placed = (road) => [...road.structures.entries()].filter(([, own]) => own.decision !== null);

/** @param {Road} road */
function decisions(road) {
  /** @param {Span} span @param {HTMLElement} own @param {import("../types.js").Edit} undoing */
  const entry = ({ start }, own, undoing) => {
    const drop = button("×", () => edit(undoing), {
      class: "close",
      title: "Take this decision back",
    });
    return { start, element: html("div", { class: "decision" }, own, drop) };
  };
  const drop = { action: "drop structure decision" };
  const entries = [
    ...road.reaches.map((reach, index) => {
      const own = row(reach, inBrief(reach), reach.note, "decided", () =>
        select(road, { kind: "reach", index }),
      );
      return entry(reach, own, {
        action: "change reach",
        start: reach.start,
        end: reach.end,
        clear: true,
      });
    }),
    ...placed(road).map(([index, structure]) => {
      const span = { start: structure.station, end: structure.station };
      const chosen = () => select(road, { kind: "structure", index });
      const own = row(span, format.described(structure), structure.note, "decided", chosen);
      return entry(span, own, { ...drop, index: structure.decision });
    }),
    ...road.bans.map((ban) =>
      entry(ban, row(ban, `No ${ban.kind}s`, ban.note, "decided"), {
        ...drop,
        index: ban.decision,
      }),
    ),
  ];
  if (!entries.length)
    return [
      note(
        "Move a pipe or a turnout, or select a reach to lock or change. Searches design round what you decide.",
      ),
    ];
  return entries.sort((one, other) => one.start - other.start).map(({ element }) => element);
}

function notes() {
  if (!store.notes) return [note("Running the field checks…")];
  const { warnings, notices } = store.notes;
  return [
    ...warnings.map(({ text, station }) =>
      row({ start: station, end: station }, text, "", "warning"),
    ),
    store.state.road &&
      !warnings.length &&
      html("p", { class: "kept" }, "The field checks found nothing."),
    ...notices.map(note),
  ];
}
