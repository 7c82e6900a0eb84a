// The cross section at the cursor, to one scale both ways, looking up-station.
import { complain } from "../actions.js";
import { byId, fill, html, pathOf, sizeOf, svg } from "../dom.js";
import * as format from "../format.js";
import { call, newestOnly } from "../server.js";
import { store, update, watch } from "../store.js";
import { runs } from "./line.js";
/** @import {Section} from "../types.js" */

export function startSection() {
  const fetchSection = newestOnly(async (/** @type {number} */ station) => {
    const section = await call("section", { station });
    if (!store.preview) update({ section });
  });
  // A drag's previews bring their own sections.
  const isLeftToDrag = () => Boolean(store.preview ?? store.dragged);
  watch(
    () => [store.cursor, store.state, isLeftToDrag()],
    () => void (isLeftToDrag() || fetchSection(store.cursor).catch(complain)),
  );
  watch(() => [store.section, store.layout], draw);
}

function draw() {
  const section = store.section;
  if (!section) return;
  const depth = section.groundHeight === null ? null : section.groundHeight - section.height;
  const stake =
    depth === null
      ? "No ground data"
      : `${depth < 0 ? "Fill" : "Cut"} ${format.length(Math.abs(depth), 2)}`;
  fill(
    byId("section-title"),
    html("h2", {}, `Section at ${format.station(section.station, 1)}`),
    html("span", {}, `${format.length(section.height, 2)} · ${format.signed(section.grade, 1)}%`),
  );
  fill(byId("section-drawing"), ...shapes(section));
  fill(
    byId("section-figures"),
    html("span", { title: "On the centreline" }, `℄ ${stake}`),
    html(
      "span",
      { title: "Area of cut" },
      html("i", { class: "cut" }),
      format.area(section.cutArea),
    ),
    html(
      "span",
      { title: "Area of fill" },
      html("i", { class: "fill" }),
      format.area(section.fillArea),
    ),
  );
}

/** @param {Section} section */
function shapes({ ground, surface, earthwork, height: level, width: roadWidth }) {
  const [width, height] = sizeOf("section-drawing");
  const built = [...surface, ...earthwork];
  const [offsets, heights] = [0, 1].map((axis) => built.map((point) => point[axis]));
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const reach = Math.max(...offsets.map(Math.abs)) + 1;
  // The scale goes in steps, so that the drawing holds still as the cursor moves.
  const fitting = Math.min(width / 2 / Math.max(reach, 6), (height - 40) / Math.max(high - low, 1));
  const scale = 2 ** (Math.floor(4 * Math.log2(Math.max(fitting, 0.1))) / 4);
  const toPixels = (/** @type {number[]} */ [offset, z]) => [
    width / 2 + offset * scale,
    height / 2 + 4 - (z - (low + high) / 2) * scale,
  ];
  const known = runs(ground.map(([, z]) => z !== null))
    .filter((run) => run.value)
    .map(({ first, last }) =>
      /** @type {number[][]} */ (ground.slice(first, last + 1)).map(toPixels),
    );
  /** The area between each line and a level. @param {number[][][]} lines @param {number} y */
  const filled = (lines, y) =>
    lines.map((line) => `${pathOf(line)}V${y}H${line[0][0].toFixed(1)}z`).join("");
  const subgrade = earthwork.length ? [earthwork.map(toPixels)] : [];
  const middle = earthwork.find(([offset]) => offset === 0) ?? [0, level];
  const [, top] = toPixels([0, level]);
  return [
    svg("clipPath", { id: "earth" }, svg("path", { d: filled(known, height + 999) })),
    svg("clipPath", { id: "air" }, svg("path", { d: filled(known, -999) })),
    svg("path", { d: filled(known, height + 999), class: "earth" }),
    svg("path", { d: filled(subgrade, -999), class: "cut", "clip-path": "url(#earth)" }),
    svg("path", { d: filled(subgrade, height + 999), class: "fill", "clip-path": "url(#air)" }),
    svg("path", { d: known.map(pathOf).join(""), class: "ground" }),
    svg("path", { d: `${pathOf([...surface, middle].map(toPixels))}z`, class: "surfacing" }),
    svg("path", { d: subgrade.map(pathOf).join(""), class: "subgrade" }),
    svg("path", { d: `M${width / 2} ${top - 8}V${top + 22}`, class: "centre" }),
    svg("text", { x: width / 2, y: top - 16, class: "label strong" }, format.length(roadWidth, 1)),
    ...(earthwork.length ? [earthwork[0], earthwork[earthwork.length - 1]] : []).map(
      (point, hand) => {
        const text = `${"LR"[hand]} ${format.length(Math.abs(point[0]), 1)}`;
        const [cx, cy] = toPixels(point);
        const label = svg(
          "text",
          { x: hand ? width - 36 : 36, y: height - 9, class: "label" },
          text,
        );
        return svg(
          "g",
          {},
          svg("title", {}, "The catch point"),
          svg("circle", { cx, cy, r: 2.2 }),
          label,
        );
      },
    ),
  ];
}
