// The parts that the cards are made of.
import { button, html } from "../dom.js";
import { update } from "../store.js";
/** @import {Child} from "../dom.js" */

/**
 * A box to type in. Enter, or leaving it, sends the text as it was typed.
 * @param {string} label @param {string} value @param {string} unit
 * @param {(text: string) => unknown} send Gives false if the text was refused
 * @param {import("../dom.js").Attributes} more
 */
export function field(label, value, unit, send, more = {}) {
  const input = html("input", { name: label, value, autocomplete: "off", maxlength: 200, ...more });
  const commit = async () => {
    if (input.value === input.defaultValue || input.dataset.isReplaced) return;
    input.defaultValue = input.value;
    input.classList.toggle("refused", (await send(input.value)) === false);
  };
  input.addEventListener("blur", commit);
  input.addEventListener("keydown", async (event) => {
    if (event.key !== "Enter") return;
    await commit();
    // The card may have been drawn again. Leaving the box lets the keys work.
    const active = document.activeElement;
    const isStillIn = active instanceof HTMLInputElement && active.name === input.name;
    if (isStillIn && !input.classList.contains("refused")) active.blur();
  });
  return labelled(label, input, unit);
}

/**
 * @param {string} label @param {string} value @param {string[][]} choices Values and their names
 * @param {(value: string) => unknown} send @param {import("../dom.js").Attributes} more
 */
export function choice(label, value, choices, send, more = {}) {
  // Left with the focus, it would take the next key for a choice.
  const onchange = () => {
    select.blur();
    send(select.value);
  };
  const options = choices.map(([own, name]) =>
    html("option", { value: own, selected: own === value }, name),
  );
  const select = html("select", { name: label, onchange, ...more }, ...options);
  return labelled(label, select, "");
}

/** @param {string} label @param {HTMLElement} control @param {string} unit */
export function labelled(label, control, unit) {
  return html(
    "label",
    { class: "field" },
    html("span", {}, label),
    control,
    unit && html("em", {}, unit),
  );
}

/** @param {string} text */
export function closableTitle(text, onclose = () => update({ selected: null })) {
  const close = button("×", onclose, {
    class: "close",
    title: "Close (Escape)",
  });
  return html("header", {}, html("h2", {}, text), close);
}

/** @param {Child[]} children */
export const buttons = (...children) => html("div", { class: "buttons" }, ...children);

/** @param {string} text */
export const note = (text) => text && html("p", { class: "note" }, text);
