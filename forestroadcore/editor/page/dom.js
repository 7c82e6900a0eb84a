// Building elements. A string always becomes text, never markup.

/** @typedef {Node | string | null | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | ((event: any) => unknown)>} Attributes */

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {Child[]} children */
const present = (children) => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * @template {Element} T
 * @param {T} element @param {Attributes} attributes @param {Child[]} children
 */
function built(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  element.append(...present(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} attributes @param {Child[]} children
 */
export function html(tag, attributes = {}, ...children) {
  return built(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return built(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces an element's content. The field in use keeps the focus, and what is half typed in it.
 * @param {Element} parent @param {Child[]} children
 */
export function fill(parent, ...children) {
  const active = parent.contains(document.activeElement) ? document.activeElement : null;
  const name = active?.getAttribute("name");
  if (active instanceof HTMLInputElement) active.dataset.isReplaced = "yes";
  parent.replaceChildren(...present(children));
  const same = name && parent.querySelector(`[name="${CSS.escape(name)}"]`);
  if (same instanceof HTMLElement) same.focus();
  if (same instanceof HTMLInputElement && active instanceof HTMLInputElement) {
    if (active.value === active.defaultValue) same.select();
    else same.value = active.value;
  }
}

/**
 * As `fill`, for marks that have no listeners. Those that are unchanged are not painted again.
 * @param {Element} parent @param {(Element | null | false | undefined)[]} children
 */
export function refill(parent, ...children) {
  const [old, marks] = [[...parent.children], /** @type {Element[]} */ (present(children))];
  if (old.length !== marks.length) return parent.replaceChildren(...marks);
  marks.forEach((mark, n) => old[n].isEqualNode(mark) || old[n].replaceWith(mark));
}

/** @type {Map<string, number[]>} */
const sizes = new Map();

/** Kept until `forgetSizes`, since asking makes the browser lay out the page. @param {string} id */
export function sizeOf(id) {
  const size = sizes.get(id) ?? [byId(id).clientWidth, byId(id).clientHeight];
  sizes.set(id, size);
  return size;
}

export const forgetSizes = () => sizes.clear();

/** @param {string} label @param {() => unknown} onclick @param {Attributes} more */
export function button(label, onclick, more = {}) {
  return html("button", { type: "button", onclick, ...more }, label);
}

/** @param {(string | false | null | undefined)[]} names */
export const classes = (...names) => names.filter(Boolean).join(" ");

/** @param {number[][]} places */
export const pathOf = (places) =>
  places.map(([x, y], n) => `${n ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

/**
 * A cleared canvas that fills its parent, to be drawn on in CSS pixels.
 * @param {string} id
 */
export function pen(id) {
  const canvas = /** @type {HTMLCanvasElement} */ (byId(id));
  const [width, height] = sizeOf(id).map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.reset();
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  context.font = "11px system-ui, sans-serif";
  return context;
}

/** @type {Map<string, string>} */
const colours = new Map();

/** One of the style sheet's colours, for a canvas. @param {string} name */
export function colour(name) {
  const known = colours.get(name) ?? getComputedStyle(document.body).getPropertyValue(`--${name}`);
  colours.set(name, known);
  return known;
}
