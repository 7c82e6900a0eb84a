// The sheet that opens beside the plan, for what belongs to the whole job.
import { byId, fill } from "../dom.js";
import { store, update, watch } from "../store.js";
import { closableTitle } from "./fields.js";
import { filesSheet } from "./files_sheet.js";
import { layersSheet } from "./layers_sheet.js";
import { settingsSheet } from "./settings_sheet.js";

/** @type {Record<string, (redraw: () => void) => import("../dom.js").Child[]>} */
const SHEETS = { Settings: settingsSheet, Layers: layersSheet, Files: filesSheet };

export function startSheets() {
  watch(
    () => [store.sheet, store.setup, store.sheet === "Files" && store.state, !store.task],
    draw,
  );
}

function draw() {
  const sheet = byId("sheet");
  const scrolled = sheet.dataset.name === store.sheet ? sheet.scrollTop : 0;
  sheet.hidden = !store.sheet;
  sheet.dataset.name = store.sheet;
  const title = closableTitle(store.sheet, () => update({ sheet: "" }));
  fill(sheet, title, ...(SHEETS[store.sheet]?.(draw) ?? []));
  sheet.scrollTop = scrolled;
}
