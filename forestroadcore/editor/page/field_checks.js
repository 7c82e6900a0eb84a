// The field checks are too slow for a drag, so they run once the engineer pauses. They may add a
// pipe, a fill or a waste site, as a save would.
import { change, complain } from "./actions.js";
import { call, newestOnly } from "./server.js";
import { store, update, watch } from "./store.js";
import { isDragging } from "./views/gestures.js";

const PAUSE = 1200; // Milliseconds

const isIdleAt = (/** @type {number} */ revision) =>
  revision === store.state.revision && !store.task && !isDragging();

const check = newestOnly(async (/** @type {number} */ revision) => {
  if (store.tab !== "Notes") await new Promise((resolve) => setTimeout(resolve, PAUSE));
  if (!isIdleAt(revision)) return;
  const notes = await call("notes");
  if (revision === store.state.revision) update({ notes });
  if (notes.changesRoad) await change("settle", () => (isIdleAt(revision) ? {} : null));
});

export function startFieldChecks() {
  watch(
    () => [store.tab === "Notes", store.state.revision, !store.task, !store.preview],
    () =>
      void (store.notes && !store.notes.changesRoad
        ? null
        : check(store.state.revision).catch(complain)),
  );
}
