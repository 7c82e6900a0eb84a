// Calls to the editor's server. Their addresses are beside this file's, which holds the token.
import { byId, fill, html } from "./dom.js";
import { store } from "./store.js";

export class Refusal extends Error {
  /** @param {string} message @param {boolean} isStale The road was changed in another tab */
  constructor(message, isStale = false) {
    super(message);
    this.isStale = isStale;
  }
}

/** @param {string} name @param {object} [content] @returns {Promise<any>} */
export async function call(name, content = {}) {
  const request = { method: "POST", body: JSON.stringify(content) };
  const answer = await fetch(new URL(`api/${name}`, import.meta.url), request).catch(() => null);
  // A server that was started again on the same port has another token.
  if (!answer || answer.status === 403) {
    showStopped();
    throw new Refusal("the editor has stopped");
  }
  if (answer.ok) return answer.json();
  const isJson = answer.headers.get("content-type") === "application/json";
  const cause = isJson ? (await answer.json()).error : await answer.text();
  throw new Refusal(cause, answer.status === 409);
}

/** A folder that holds everything is opened as the design. Otherwise the journal restores it. */
function showStopped() {
  const address = "and open the new address that it prints.";
  const advice = store.state.isSaved
    ? [
        html("p", {}, `Everything is saved. To go on, run this command, ${address}`),
        html("pre", {}, store.setup.commandForSaved),
      ]
    : [
        html(
          "p",
          {},
          `Your edits are kept in the output folder. Run the same command again, ${address}`,
        ),
      ];
  fill(byId("going-on"), ...advice);
  /** @type {HTMLDialogElement} */ (byId("stopped")).showModal();
}

/** Of a file that a save or an export wrote. @param {string} name */
export const addressOf = (name) => new URL(`files/${name}`, import.meta.url).href;

/**
 * Does one piece of work at a time, and of those that wait only the newest.
 * @template T
 * @param {(wanted: T) => Promise<void>} work
 * @returns {(wanted: T) => Promise<void>}
 */
export function newestOnly(work) {
  /** @type {T[]} */
  let waiting = [];
  let isWorking = false;
  return async (wanted) => {
    waiting = [wanted];
    if (isWorking) return;
    isWorking = true;
    try {
      while (waiting.length) await work(waiting.splice(0)[0]);
    } finally {
      isWorking = false;
    }
  };
}
