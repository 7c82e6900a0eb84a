// The card for a new road: its points, the search as it runs, and the roads to choose from.
import { choose, findRoad, finishArea, isSearch, stop } from "../actions.js";
import { button, byId, classes, fill, html, pathOf, svg } from "../dom.js";
import * as format from "../format.js";
import { store, update, watch } from "../store.js";
import { frame } from "../views/camera.js";
import { buttons, choice, note } from "./fields.js";
/** @import {Place, Task} from "../types.js" */

let count = "3";

export const findPicked = () => findRoad(Number(count));

export function startChoices() {
  watch(
    () => [
      store.state,
      store.picks,
      store.reasons,
      store.corners,
      store.task?.kind,
      store.task?.isStopping,
    ],
    draw,
  );
  watch(() => [store.task], drawProgress);
}

function draw() {
  const { state, task } = store;
  const parts = task
    ? taskCard(task)
    : store.corners
      ? areaCard(store.corners)
      : state.road
        ? alternativesCard()
        : pointsCard();
  byId("choices").hidden = !parts.length;
  fill(byId("choices"), ...parts);
}

function pointsCard() {
  const { picks, reasons } = store;
  const legs = picks.slice(1).map(([x, y], n) => Math.hypot(x - picks[n][0], y - picks[n][1]));
  const straight = legs.reduce((sum, leg) => sum + leg, 0) * store.setup.metresPerMapUnit;
  const steps = [
    "Click the map where the road starts.",
    "Now click where it ends, or first on any points that it should pass.",
    `${picks.length} points, ${format.length(straight)} in straight lines. The last is the end; click to go on, or drag a point.`,
  ];
  const counts = ["1", "2", "3", "4"].map((n) => [n, n === "1" ? "1" : `Up to ${n}`]);
  const reason = (/** @type {[string, Place]} */ [text, place]) =>
    button(format.sentence(text), () => frame([...picks, place]), { class: "reason" });
  return [
    html("h2", {}, "A new road"),
    html("p", {}, steps[Math.min(picks.length, 2)]),
    choice("Roads", count, counts, (chosen) => (count = chosen)),
    buttons(
      button("Find the road", findPicked, {
        class: "primary",
        disabled: picks.length < 2,
        title: "Enter",
      }),
      button("Clear", () => update({ picks: [], reasons: [] }), { disabled: !picks.length }),
    ),
    ...reasons.map(reason),
    ...store.setup.notices.map(note),
  ];
}

/** @param {Place[]} corners */
function areaCard(corners) {
  return [
    html("h2", {}, "Ground to avoid"),
    html("p", {}, "Click each of its corners. Delete takes the last one back."),
    buttons(
      button("Finish", finishArea, {
        class: "primary",
        disabled: corners.length < 3,
        title: "Enter",
      }),
      button("Cancel", () => update({ corners: null }), { title: "Escape" }),
    ),
  ];
}

function alternativesCard() {
  const { alternatives } = store.state;
  const rows = alternatives.map(({ cost, length, cut, fill: filled, isChosen }, n) =>
    html(
      "button",
      {
        type: "button",
        class: classes("alternative", isChosen && "chosen"),
        onclick: () => isChosen || choose(n),
      },
      html("b", { class: `other-${n % 4}` }, String(n + 1)),
      html("strong", {}, `${format.number(cost)} ${store.setup.currency}`),
      html("span", {}, format.length(length)),
      html("small", {}, `Cut ${format.volume(cut)}, fill ${format.volume(filled)}`),
    ),
  );
  const keep = buttons(button("Keep this road", () => choose(null), { class: "primary" }));
  return rows.length ? [html("h2", {}, "Choose a road"), ...rows, keep] : [];
}

/** @param {Task} task */
function taskCard({ kind, isStopping }) {
  const title = {
    route: "Finding the road",
    optimise: "Optimising",
    save: "Saving",
    export: "Exporting",
  }[kind];
  const halt = button(isStopping ? "Stopping…" : "Stop", stop, {
    disabled: isStopping,
    title: "Escape",
  });
  return [
    html("h2", {}, title),
    html("div", { id: "progress" }),
    isSearch(kind) && buttons(halt, note("You keep the best so far.")),
  ];
}

function drawProgress() {
  const { task, costs } = store;
  if (!task) return;
  const [low, high] = [Math.min(...costs), Math.max(...costs)];
  const curve = costs.map((cost, n) => [
    (240 * n) / (costs.length - 1),
    42 - (38 * (cost - low)) / (high - low || 1),
  ]);
  const best = `${format.number(task.bestCost)} ${store.setup.currency}`;
  fill(
    byId("progress"),
    html("progress", { value: isSearch(task.kind) ? task.fraction : null }),
    note(task.stage),
    task.bestCost !== null &&
      html("p", {}, "Best so far: ", html("strong", { id: "best-cost" }, best)),
    costs.length > 1 && svg("svg", { viewBox: "0 0 240 46" }, svg("path", { d: pathOf(curve) })),
  );
}
