// The second click of a double-click. What the first one pressed has often gone by then, so the
// second would land on the map, or on the next row's button.
let wasOnControl = false;
let isSecond = false;

export const isSecondClick = () => isSecond;
export const isEcho = () => isSecond && wasOnControl;

export function startClicks() {
  const isControl = (/** @type {EventTarget | null} */ target) =>
    target instanceof Element &&
    target.closest("button:not(.repeats), select, .badge, .handle.add") !== null;
  addEventListener(
    "mousedown",
    (event) => {
      isSecond = event.detail > 1;
      if (!isSecond) wasOnControl = isControl(event.target);
      else if (isEcho()) event.preventDefault();
    },
    true,
  );
  const swallow = (/** @type {MouseEvent} */ event) => {
    if (!event.detail || !isEcho()) return;
    event.preventDefault();
    event.stopPropagation();
  };
  for (const name of /** @type {const} */ (["click", "dblclick"]))
    addEventListener(name, swallow, true);
}
