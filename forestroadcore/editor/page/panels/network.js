// The list of a network's roads.
import { showRoad } from "../actions.js";
import { classes, html } from "../dom.js";
import * as format from "../format.js";
import { store } from "../store.js";

export function networkRows() {
  const { roads, shown } = store.state.network ?? { roads: [], shown: 0 };
  return roads.map(({ name, trunk, cost, length, broken, faults }, n) => {
    const marks = [...(broken ? [`It breaks ${format.counted(broken, "rule")}.`] : []), ...faults];
    const from = trunk === null ? "an existing road" : roads[trunk].name;
    const kind = classes("row", marks.length ? "broken" : "road", n === shown && "selected");
    return html(
      "button",
      { type: "button", class: kind, onclick: () => showRoad(n) },
      html("span", {}, name),
      html("time", {}, format.number(cost)),
      html("small", {}, `${format.length(length)} from ${from}. ${marks.join(" ")}`),
    );
  });
}
