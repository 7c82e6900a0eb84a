// The site layers, and the ground to avoid that was drawn here.
import { editJob } from "../actions.js";
import { button, html } from "../dom.js";
import { store, update } from "../store.js";
import { frame } from "../views/camera.js";
import { buttons, choice, labelled, note } from "./fields.js";
/** @import {Edit} from "../types.js" */

/** @type {Record<string, [name: string, holds: string]>} */
const ROLES = {
  avoid: [
    "Ground to avoid",
    "Polygons, or lines and points with a buffer. They are forbidden unless they have a price.",
  ],
  streams: ["Streams", "Lines that need a culvert or a bridge at each crossing."],
  soils: [
    "Soils",
    "Polygons with a material and a depth to rock, or a raster of classes. A job has one.",
  ],
  pits: ["Pits and waste sites", "Points with a kind, a capacity and a price."],
};
let [role, path] = ["avoid", ""];

/** @param {() => void} redraw */
export function layersSheet(redraw) {
  const { siteLayers, drawnAreas } = store.setup;
  const rows = [
    ...siteLayers.map(({ key, name, layer }) =>
      entry(`${ROLES[key.split(" ")[0]][0]}: ${[name, layer].filter(Boolean).join(", ")}`, {
        action: "remove layer",
        key,
      }),
    ),
    ...drawnAreas.map((corners, index) =>
      entry(`Drawn area ${index + 1}`, { action: "remove area", index }, () => frame(corners)),
    ),
  ];
  const add = async () => {
    if (!(await editJob({ action: "add layer", role, path }))) return;
    path = "";
    redraw();
  };
  const box = html("input", {
    name: "File",
    value: path,
    oninput: (event) => (path = event.target.value),
    onkeydown: (event) => event.key === "Enter" && add(),
  });
  const roles = Object.entries(ROLES).map(([key, [name]]) => [key, name]);
  return [
    ...(rows.length ? rows : [note("The job has no site layers.")]),
    buttons(
      button("Draw ground to avoid", () => update({ corners: [], sheet: "", selected: null })),
    ),
    html("h3", {}, "Add a layer"),
    choice("It holds", role, roles, (chosen) => {
      role = chosen;
      redraw();
    }),
    note(ROLES[role][1]),
    labelled("File", box, ""),
    note("Type or paste its path. For one layer of several, add it: site.gpkg/streams."),
    buttons(button("Add the layer", add, { class: "primary" })),
  ];
}

/** @param {string} name @param {Edit} removal @param {() => void} [onclick] */
function entry(name, removal, onclick) {
  const remove = button("×", () => editJob(removal), { class: "close", title: `Remove ${name}` });
  return html("div", { class: "layer" }, html("span", { onclick }, name), remove);
}
