// Keeps a page of the barrier board up to date, and says so plainly when it cannot.
import { redraw } from "../core/live.js";
import { parseHtml } from "../core/ui.js";

const ASK_EVERY_MS = 1500;
const WAIT_FOR_MS = 15_000;

/** @returns {Promise<string>} Why the page could not be updated, or nothing if it is current. */
async function update() {
  const headers = { "Board-Version": document.getElementById("updated")?.dataset.version ?? "" };
  try {
    const signal = AbortSignal.timeout(WAIT_FOR_MS);
    const response = await fetch(location.href, { headers, cache: "no-store", signal });
    if (response.status === 204) return "";
    if (response.status === 404) return "It is no longer there, or you may no longer see it.";
    if (!response.ok) return `The server answered with an error (${response.status}).`;
    const fresh = parseHtml(await response.text());
    if (!fresh.getElementById("board")) return "You are signed out. Reload the page to sign in.";
    redraw(fresh);
    return "";
  } catch {
    return "The server does not answer.";
  }
}

/** @param {string} why */
function show(why) {
  const notice = document.getElementById("not-updated");
  const since = document.querySelector("#updated time")?.textContent;
  const text = why && `Not updated since ${since}. ${why} What is shown may no longer be true.`;
  document.body.classList.toggle("stale", Boolean(why));
  if (!notice || notice.textContent === text) return;
  notice.textContent = text;
  notice.hidden = !why;
}

async function keepUpdating() {
  if (!document.hidden) show(await update());
  setTimeout(keepUpdating, ASK_EVERY_MS);
}

setTimeout(keepUpdating, ASK_EVERY_MS);
