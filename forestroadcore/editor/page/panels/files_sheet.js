// The report and the exports.
import { change } from "../actions.js";
import { button, html } from "../dom.js";
import { addressOf } from "../server.js";
import { store } from "../store.js";
import { buttons, note } from "./fields.js";

/** @type {Record<string, string>} */
const FORMATS = {
  landxml: "LandXML, for CAD and machines",
  dxf: "Drawing",
  csv: "Stakeout table",
  gpx: "Stakes for a GPS",
  kml: "Google Earth",
  gpkg: "GIS layers",
  geotiff: "Finished surface",
  xlsx: "Quantities workbook",
  pdf: "Location map",
};
const ticked = new Set(Object.keys(FORMATS));
const INVALID = "allows invalid";

export function filesSheet() {
  const { setup, state, task } = store;
  if (!state.road) return [note("There is no road yet.")];
  /** @param {string} name @param {string} text */
  const link = (name, text) =>
    state.files.includes(name) && html("a", { href: addressOf(name), target: "_blank" }, text);
  const disabled = Boolean(task);
  const exportTicked = () => {
    const formats = Object.keys(FORMATS).filter((key) => ticked.has(key));
    return (
      formats.length &&
      change("export", { asked: { formats, allows_invalid: ticked.has(INVALID) } })
    );
  };
  return [
    note(`Everything is written in ${setup.out}.`),
    html("h3", {}, "Report"),
    link("report.pdf", "Open the report") ||
      buttons(
        button("Save and draw the report", () => change("save", { report: true }), { disabled }),
      ),
    link("network-report.pdf", "Open the network's report"),
    html("h3", {}, state.network ? `Exports of ${state.road.name}` : "Exports"),
    ...Object.entries(FORMATS).map(([key, name]) =>
      html(
        "div",
        { class: "layer" },
        tickBox(key, name),
        link(setup.exports[key], setup.exports[key]),
      ),
    ),
    state.road.broken.length > 0 &&
      tickBox(INVALID, "Export it though it breaks a rule, marked as not valid"),
    buttons(button("Save and export", exportTicked, { class: "primary", disabled })),
  ];
}

/** @param {string} key @param {string} name */
function tickBox(key, name) {
  const onchange = () => ticked.delete(key) || ticked.add(key);
  return html(
    "label",
    { class: "tick-box" },
    html("input", { type: "checkbox", checked: ticked.has(key), onchange }),
    name,
  );
}
