// The pointer in a view: hovering, clicking, dragging and the wheel, all in the view's own pixels.
import { isSecondClick } from "../clicks.js";
/** @import {Drag, Place} from "../types.js" */

/** @typedef {{kind: string, index: number}} Handle What was under the pointer; "" for nothing */
/**
 * @typedef {object} Responses
 * @property {(at: Place) => void} hover
 * @property {(at: Place, handle: Handle) => void} click
 * @property {(at: Place) => void} doubleClick
 * @property {(at: Place, handle: Handle, event: PointerEvent) => Drag | null} grab
 * @property {(at: Place, factor: number, sideways: number) => void} wheel
 */

const STILL = 4; // Pixels that a click may wander

/** @type {(() => void) | null} */
let cancel = null;

export const isDragging = () => cancel !== null;
export const cancelDrag = () => cancel?.();

/** @param {HTMLElement} view @param {Responses} responses */
export function listen(view, responses) {
  /** @type {{at: Place, handle: Handle, event: PointerEvent, drag?: Drag | null} | null} */
  let press = null;
  let wasOnHandle = false;
  /** @param {MouseEvent} event @returns {Place} */
  const placeOf = (event) => {
    const box = view.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  const end = () => {
    const ended = press;
    press = cancel = null;
    view.classList.remove("dragging");
    return ended;
  };
  view.addEventListener("pointerdown", (event) => {
    const mark = /** @type {Element} */ (event.target).closest("[data-kind]");
    const kind = (event.button === 0 && mark?.getAttribute("data-kind")) || "";
    const handle = { kind, index: Number(mark?.getAttribute("data-index")) };
    press = { at: placeOf(event), handle, event };
    wasOnHandle = !["", "reach"].includes(kind);
    view.setPointerCapture(event.pointerId);
  });
  view.addEventListener("pointermove", (event) => {
    const at = placeOf(event);
    if (!press) return responses.hover(at);
    if (press.drag === undefined) {
      if (Math.hypot(at[0] - press.at[0], at[1] - press.at[1]) < STILL) return;
      press.drag = responses.grab(press.at, press.handle, press.event);
      cancel = () => end()?.drag?.cancel?.();
      view.classList.add("dragging");
    }
    press.drag?.move(at);
  });
  view.addEventListener("pointerup", (event) => {
    const ended = end();
    if (ended?.drag) ended.drag.drop?.();
    else if (ended && ended.drag === undefined && event.button === 0 && !isSecondClick()) {
      responses.click(ended.at, ended.handle);
    }
  });
  view.addEventListener("pointercancel", () => end()?.drag?.cancel?.());
  view.addEventListener(
    "dblclick",
    (event) => wasOnHandle || responses.doubleClick(placeOf(event)),
  );
  view.addEventListener("contextmenu", (event) => event.preventDefault());
  const onWheel = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    const pixels = event.deltaMode ? 33 : 1;
    const zoom = Math.max(
      -0.6,
      Math.min(0.6, event.deltaY * pixels * (event.ctrlKey ? 0.01 : 0.002)),
    );
    if (!press) responses.wheel(placeOf(event), Math.exp(zoom), event.deltaX * pixels);
  };
  view.addEventListener("wheel", onWheel, { passive: false });
}
