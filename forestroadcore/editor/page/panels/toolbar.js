// The bar along the top.
import { addStructure, newRoad, optimise, save, undo } from "../actions.js";
import { button, byId, fill, html } from "../dom.js";
import { sentence, station } from "../format.js";
import { showKeys } from "../keys.js";
import { store, update, watch } from "../store.js";

const KINDS = [
  "cross drain",
  "culvert",
  "bridge",
  "ford",
  "rolling dip",
  "turnout",
  "turnaround",
  "wall",
];
/** The section follows the pointer on its way to the bar, so a structure goes where it last clicked. */
let clicked = /** @type {number | null} */ (null);

export function startToolbar() {
  for (const id of ["plan", "profile"]) {
    byId(id).addEventListener("pointerup", () => {
      clicked = store.cursor;
      draw();
    });
  }
  watch(
    () => [store.state, !store.task, store.selected?.kind, store.sheet, store.showsScene],
    draw,
  );
}

function draw() {
  const { setup, state, task } = store;
  const [name, isIdle] = [state.road?.name ?? "New road", Boolean(state.road && !task)];
  const part = store.selected?.kind === "reach" ? "reach" : "road";
  const isDirty = state.road && !state.isSaved;
  document.title = `${isDirty ? "• " : ""}${name} – Road Optimizer`;
  /** @param {string} label @param {string | null} step @param {number} steps @param {string} key */
  const history = (label, step, steps, key) =>
    button(label, () => undo(steps), {
      disabled: step === null || Boolean(task),
      class: "repeats",
      title: `${label} ${step ?? ""} (${key})`,
    });
  fill(
    byId("toolbar"),
    html("h1", { title: name }, name),
    html("span", { class: "about" }, `${setup.dem} · ${setup.standard}`),
    html(
      "div",
      {},
      history("Undo", state.undo, 1, "Ctrl+Z"),
      history("Redo", state.redo, -1, "Ctrl+Y"),
    ),
    html(
      "div",
      {},
      button(`Optimise ${part}`, () => optimise(false), {
        disabled: !isIdle,
        title: "Plan and profile (O)",
        class: "even",
      }),
      button("Optimise profile", () => optimise(true), {
        disabled: !isIdle,
        title: "With the plan held (P)",
      }),
      effortMenu(),
    ),
    html(
      "div",
      {},
      addMenu(isIdle),
      !state.network &&
        button("New road", newRoad, {
          disabled: !isIdle,
          title: "Start again from points; Undo brings this road back",
        }),
    ),
    html(
      "div",
      {},
      ...["Settings", "Layers", "Files"].map((sheet) =>
        toggle(sheet, store.sheet === sheet, (isOn) => update({ sheet: isOn ? sheet : "" })),
      ),
      toggle("3D", store.showsScene, (showsScene) => update({ showsScene })),
      button("Keys", showKeys, { title: "?" }),
    ),
    button(state.isSaved ? "Saved" : "Save", save, {
      class: isDirty ? "primary save" : "save",
      disabled: !isIdle,
      title: `Write the design and its report in ${setup.out} (Ctrl+S)`,
    }),
  );
}

/** @param {string} label @param {boolean} isOn @param {(isOn: boolean) => void} set */
const toggle = (label, isOn, set) =>
  button(label, () => set(!isOn), { "aria-pressed": String(isOn) });

function effortMenu() {
  const options = ["quick", "normal", "thorough"].map((value) =>
    html("option", { value, selected: value === store.effort }, `${sentence(value)} search`),
  );
  const onchange = () => {
    update({ effort: menu.value });
    menu.blur();
  };
  const menu = html("select", { "aria-label": "Effort", onchange }, ...options);
  return menu;
}

/** @param {boolean} isIdle */
function addMenu(isIdle) {
  const length = store.state.road?.length ?? 0;
  const at = Math.min(Math.round(clicked ?? length / 2), length);
  const onchange = () => {
    addStructure(menu.value, at);
    menu.value = "";
    menu.blur();
  };
  const options = KINDS.map((value) => html("option", { value }, sentence(value)));
  const menu = html(
    "select",
    {
      "aria-label": "Add a structure",
      disabled: !isIdle,
      title: "Where you last clicked the road",
      onchange,
    },
    html("option", { value: "" }, "Add structure…"),
    html("optgroup", { label: `At ${station(at)}, where you last clicked` }, ...options),
  );
  return menu;
}
