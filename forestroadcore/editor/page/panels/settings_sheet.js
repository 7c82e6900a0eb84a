// The standard, and every setting and rate.
import { editJob } from "../actions.js";
import { classes, fill, html } from "../dom.js";
import * as format from "../format.js";
import { store } from "../store.js";
import { choice, field, labelled, note } from "./fields.js";
/** @import {Setting} from "../types.js" */

/** @type {Record<string, string>} */
const WORDS = { true: "Yes", false: "No" };
/** @type {Set<string>} */
const opened = new Set();
let sought = "";

export function settingsSheet() {
  const { standard, standards } = store.setup;
  const list = html("div", {}, ...groups());
  const oninput = () => {
    sought = search.value;
    fill(list, ...groups());
  };
  const search = html("input", { name: "Find", type: "search", value: sought, oninput });
  return [
    choice(
      "Standard",
      standard,
      standards.map((name) => [name, name]),
      (name) => editJob({ action: "choose standard", name }),
    ),
    note("A standard replaces the rules and the section. Empty a box to return to its value."),
    store.state.network &&
      note("The standard is this road's alone. A setting changes for every road of the network."),
    labelled("Find", search, ""),
    list,
  ];
}

function groups() {
  const words = sought.toLowerCase().split(/\s+/).filter(Boolean);
  const found = store.setup.settings.filter(({ group, name, help }) =>
    words.every((word) => `${group} ${name} ${help}`.toLowerCase().includes(word)),
  );
  if (!found.length) return [note("No setting has those words.")];
  return [...new Set(found.map((setting) => setting.group))].map((group) => {
    const own = found.filter((setting) => setting.group === group);
    const changed = own.filter((setting) => setting.value !== setting.standard).length;
    const onclick = () => opened.delete(group) || opened.add(group);
    return html(
      "details",
      { open: words.length > 0 || opened.has(group) },
      html("summary", { onclick }, group, changed > 0 && html("b", {}, `${changed} changed`)),
      ...own.map(settingRow),
    );
  });
}

/** @param {Setting} setting */
function settingRow({ key, name, help, unit, value, standard, choices, isTable }) {
  const send = (/** @type {string} */ text) =>
    editJob({ action: "change setting", key, value: text });
  const words = choices.map((word) => [word, WORDS[word] ?? format.sentence(word)]);
  const shown =
    key.startsWith("rates.") && unit
      ? `${store.setup.currency}${unit.replace(/^each/, " each")}`
      : unit;
  const more = { name: key, placeholder: standard, maxlength: 4000 };
  return html(
    "div",
    { class: classes("setting", isTable && "table", value !== standard && "changed") },
    choices.length
      ? choice(name, value, words, send, { name: key })
      : field(name, value, shown, send, more),
    note(help),
  );
}
