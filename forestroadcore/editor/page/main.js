// The editor's page. It draws what the server sends, and sends back what the engineer does.
import { complain, refresh, say } from "./actions.js";
import { startClicks } from "./clicks.js";
import { byId } from "./dom.js";
import { startFieldChecks } from "./field_checks.js";
import { startKeys } from "./keys.js";
import { startChoices } from "./panels/choices.js";
import { startInspector } from "./panels/inspector.js";
import { startLists } from "./panels/lists.js";
import { startSheets } from "./panels/sheets.js";
import { startStatus } from "./panels/status.js";
import { startSummary } from "./panels/summary.js";
import { startToolbar } from "./panels/toolbar.js";
import { store, update, watch } from "./store.js";
import { frameAll, frameAround, measurePlan, planSize } from "./views/camera.js";
import { clamp } from "./views/line.js";
import { startPlan } from "./views/plan.js";
import { startProfile } from "./views/profile.js";
import { startScene } from "./views/scene.js";
import { startSection } from "./views/section.js";

function startLayout() {
  measurePlan();
  new ResizeObserver(() => {
    const width = planSize()[0];
    measurePlan();
    // A sheet or the 3D view has opened or closed beside it.
    if (width !== planSize()[0] && store.state.road && !store.range) frameAll();
    update({ layout: store.layout + 1 });
  }).observe(byId("plan"));
  const splitter = byId("splitter");
  splitter.addEventListener("pointerdown", (event) => splitter.setPointerCapture(event.pointerId));
  splitter.addEventListener("pointermove", (event) => {
    if (!splitter.hasPointerCapture(event.pointerId)) return;
    const height = byId("profile").getBoundingClientRect().bottom - event.clientY;
    byId("profile").style.height = `${clamp(height, 130, innerHeight - 240)}px`;
  });
  // The map has the whole window until there is a road, which is then brought into view.
  watch(() => [!store.state.road, store.task?.kind === "route"], arrange);
}

function arrange() {
  const [road, isRouting] = [store.state.road, store.task?.kind === "route"];
  document.body.className = road ? "" : isRouting ? "no-road" : "no-road no-profile";
  measurePlan();
  if (road) update({ cursor: road.length / 2 });
  if (road || !(store.camera.x || store.picks.length)) frameAll();
  else if (store.picks.length) frameAround(store.picks);
}

try {
  await refresh();
  const views = [startLayout, startPlan, startProfile, startSection, startScene];
  const panels = [
    startToolbar,
    startSummary,
    startLists,
    startChoices,
    startInspector,
    startSheets,
  ];
  for (const start of [...views, ...panels, startStatus, startKeys, startClicks, startFieldChecks])
    start();
  update({});
  if (store.state.isRecovered)
    say("Your unsaved edits were recovered. Undo steps back through them.");
} catch (error) {
  startStatus();
  await complain(error);
}
