// The road's cost, its change since the last save, and its main quantities.
import { byId, classes, fill, html } from "../dom.js";
import * as format from "../format.js";
import { shownRoad, store, watch } from "../store.js";

export function startSummary() {
  watch(() => [store.state, store.preview, store.quote], draw);
}

/** @param {number} change */
const changeClass = (change) => classes(change >= 0.5 && "dearer", change <= -0.5 && "cheaper");

function draw() {
  const [road, { savedCost, wasSaved, isSaved, road: standing }] = [shownRoad(), store.state];
  if (!road || !standing) return;
  const all = store.state.network?.roads.reduce((sum, one) => sum + one.cost, 0) ?? standing.cost;
  const dragged = (store.quote?.cost ?? road.cost) - standing.cost;
  const [total, isDragged] = [all + dragged, store.preview ?? store.quote];
  const change = total - (savedCost ?? total);
  const since = wasSaved ? "since the last save" : "since editing began";
  const isSame = Math.abs(change) < 0.5;
  const moved = `${format.signed(change)} (${format.signed((100 * change) / (savedCost || 1), 1)}%)`;
  const still = isSaved ? "Saved" : wasSaved ? `No change in cost ${since}` : "Not saved yet";
  /** @param {string} name @param {string} value */
  const figure = (name, value) => html("div", {}, html("dt", {}, name), html("dd", {}, value));
  const isShort = road.borrow > road.waste;
  fill(
    byId("summary"),
    html(
      "div",
      { class: "total" },
      html("strong", { id: "cost" }, format.number(total)),
      html(
        "span",
        {},
        store.setup.currency + (store.state.network && !isDragged ? " for the network" : ""),
      ),
      isDragged &&
        html("b", { class: changeClass(dragged) }, `${format.signed(dragged)} by this drag`),
    ),
    html(
      "p",
      { id: "change" },
      ...(isSame ? [still] : [html("b", { class: changeClass(change) }, moved), ` ${since}`]),
    ),
    html(
      "dl",
      {},
      figure(store.state.network ? "This road" : "Length", format.length(road.length)),
      figure("Cut", format.volume(road.cut)),
      figure("Fill", format.volume(road.fill)),
      figure(isShort ? "Borrow" : "Waste", format.volume(isShort ? road.borrow : road.waste)),
    ),
  );
}
