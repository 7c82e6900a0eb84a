// The card of a selected reach: lock it, optimise it, or give it settings of its own.
import {
  changeReach,
  complain,
  edit,
  optimise,
  reachesIn,
  removeSelected,
  isAllLocked,
  lockedIn,
} from "../actions.js";
import { button, html } from "../dom.js";
import * as format from "../format.js";
import { call } from "../server.js";
import { store, update } from "../store.js";
import { buttons, choice, closableTitle, field, labelled, note } from "./fields.js";
/** @import {Reach, Road, Setting, Span} from "../types.js" */

const ALWAYS = ["section.road_width", "section.shape", "section.walls"];
const MIXED = "varies";
/** The other settings that the engineer has asked to see. @type {Set<string>} */
const opened = new Set();

/** @param {Road} road @param {Span} span @param {() => void} redraw */
export function reachCard(road, span, redraw) {
  const parts = reachesIn(span);
  const covered = parts.reduce((sum, part) => sum + part.end - part.start, 0);
  const isWhole = covered > span.end - span.start - 2;
  /** What all of the span has in common. @param {(reach: Reach) => string} valueOf */
  const shared = (valueOf) => {
    const values = new Set([...parts.map(valueOf), ...(isWhole && parts.length ? [] : [""])]);
    return values.size > 1 ? MIXED : [...values][0];
  };
  const keys = new Set([
    ...ALWAYS,
    ...opened,
    ...parts.flatMap((part) => part.changes.map((c) => c.key)),
  ]);
  const settings = store.setup.settings.filter((setting) => setting.isForReach);
  const materials = store.setup.materials.map((name) => [name, format.sentence(name)]);
  const material = shared((reach) => reach.material);
  const isChanged = parts.some((part) => part.changes.length || part.material);
  const bans = ["cross drain", "rolling dip", "turnout", "bridge", "ford"].map((kind, n) => [
    kind,
    n ? `${format.sentence(kind)}s` : "Pipes",
  ]);
  return [
    closableTitle(`Reach of ${format.length(span.end - span.start)}`),
    endField("From", span, "start", road),
    endField("To", span, "end", road),
    buttons(
      button("Optimise", () => optimise(false), { class: "primary", title: "Only this reach (O)" }),
      button("Profile only", () => optimise(true), { title: "Optimise it with the plan held (P)" }),
      !isAllLocked(span) &&
        button("Lock", () => changeReach({ locked: true }), {
          title: "Nothing may move a locked reach (L)",
        }),
      lockedIn(span) > 0 && button("Unlock", () => changeReach({ locked: false })),
    ),
    ...settings
      .filter(({ key }) => keys.has(key))
      .map((setting) => {
        const value = shared(
          (reach) => reach.changes.find((c) => c.key === setting.key)?.typed ?? "",
        );
        return settingField(setting, value);
      }),
    choice("Material", material, withMixed(material, [["", "As mapped"], ...materials]), (name) =>
      changeReach({ material: name }),
    ),
    moreSettings(
      settings.filter(({ key }) => !keys.has(key)),
      redraw,
    ),
    choice("Forbid", "", [["", "Choose…"], ...bans], (kind) =>
      edit({ action: "forbid", kind, start: span.start, end: span.end }),
    ),
    isChanged &&
      field("Taper", format.plain(format.inUnit(parts[0].taper)), format.unit(), (taper) =>
        changeReach({ taper }),
      ),
    parts.length > 0 &&
      field(
        "Note",
        shared((reach) => reach.note),
        "",
        (text) => changeReach({ note: text }),
        { class: "words" },
      ),
    parts.length
      ? buttons(button("Clear this reach", removeSelected))
      : note("Grey figures are those of the whole road."),
  ];
}

/** @param {string} value @param {string[][]} choices */
const withMixed = (value, choices) => (value === MIXED ? [[MIXED, "Varies"], ...choices] : choices);

/** @param {string} label @param {Span} span @param {"start" | "end"} key @param {Road} road */
function endField(label, span, key, road) {
  return field(label, format.station(span[key], 1), "", async (text) => {
    const station = await call("station", { text }).catch(complain);
    if (typeof station !== "number" || store.selected?.kind !== "reach") return false;
    const ends = { ...store.selected, [key]: station };
    // An end that is typed past the other takes that along.
    if (ends.end - ends.start < 1 && key === "start") ends.end = road.length;
    else if (ends.end - ends.start < 1) ends.start = 0;
    return update({ selected: ends });
  });
}

/** @param {Setting} setting @param {string} value */
function settingField({ key, name, help, unit, value: usual, choices }, value) {
  const send = (/** @type {string} */ text) => changeReach({ key, value: text });
  const words = [["", `Usual: ${usual}`], ...choices.map((word) => [word, format.sentence(word)])];
  const row = choices.length
    ? choice(name, value, withMixed(value, words), send)
    : field(name, value, unit, send, { placeholder: usual });
  row.title = help;
  return row;
}

/** @param {Setting[]} settings @param {() => void} redraw */
function moreSettings(settings, redraw) {
  const groups = [...new Set(settings.map((setting) => setting.group))].map((label) => {
    const own = settings.filter((setting) => setting.group === label);
    return html(
      "optgroup",
      { label },
      ...own.map(({ key, name }) => html("option", { value: key }, name)),
    );
  });
  const onchange = () => {
    const name = settings.find(({ key }) => key === select.value)?.name ?? "";
    opened.add(select.value);
    redraw();
    document.getElementsByName(name)[0]?.focus();
  };
  const select = html(
    "select",
    { name: "More", onchange },
    html("option", {}, "Another setting…"),
    ...groups,
  );
  return labelled("Change", select, "");
}
