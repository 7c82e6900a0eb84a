// The message over the plan, and the hint along the bottom.
import { button, byId, fill, html } from "../dom.js";
import { store, update, watch } from "../store.js";

const SHOWN_FOR = 7000; // Milliseconds. An error stays until the next step
/** @type {Record<string, string>} */
const HINTS = {
  none: "Click the map for the road's points. Drag to pan, and turn the wheel to zoom.",
  road: "Drag a point, a pipe or a turnout. Double-click to add a point. Drag along the profile to select a reach.",
  point: "Enter types its radius, and Delete removes it. Escape gives up a drag.",
  grade: "Shift and drag changes its height alone. Enter types it, and Delete removes the point.",
  held: "Delete frees the road from this point.",
  structure: "Drag it along the road, in the plan or under the profile. Delete removes it.",
  reach: "O optimises only this reach, P only its profile, and L locks it.",
  rule: "M mends it, and N goes to the next broken rule.",
  search: "The green line is the best road so far. Escape stops the search.",
  area: "Click each corner. Enter finishes, and Escape gives up.",
  export: "Saving, and writing the exports beside the design.",
  save: "Writing the design, its layers and its report.",
};

export function startStatus() {
  watch(() => [store.message], drawMessage);
  watch(
    () => [hint()],
    () => fill(byId("hint"), hint()),
  );
}

function hint() {
  if (store.task) return HINTS[store.task.kind] ?? HINTS.search;
  if (store.corners) return HINTS.area;
  return HINTS[store.state.road ? (store.selected?.kind ?? "road") : "none"];
}

function drawMessage() {
  const [box, message] = [byId("message"), store.message];
  const dismiss = () => store.message === message && update({ message: null });
  box.hidden = !message;
  box.className = message?.isError ? "error" : "";
  fill(
    box,
    message && html("span", {}, message.text),
    button("×", dismiss, { class: "close", title: "Close" }),
  );
  if (message && !message.isError) setTimeout(dismiss, SHOWN_FOR);
}
