// Draws the page again from the server, so that results follow an edit without any formula in the browser.
import { parseHtml } from "./ui.js";

let latest = 0;
const postponed = new Set();
let lastTouched = -Infinity;

const LOOK_AGAIN_MS = 300;
const QUIET_MS = 2000;
const TYPED_IN = "textarea, input:not([type=hidden], [type=checkbox], [type=radio], [type=button], [type=submit], [type=file])";

// A region with the pointer down in it would lose the click. The grid's own editor has the focus even when it is closed.
const inUse = (region) =>
  region.querySelector(`[data-cell].editing, .grid-editor.is-open, :is(${TYPED_IN}):focus:not(.grid-editor *), :is(a, button, summary):active`);

for (const name of ["keydown", "pointerdown", "input"]) addEventListener(name, () => { lastTouched = performance.now(); }, true);

/** Run `action` once nothing is being typed or is about to be, no dialog is open, and the page is not `busy()`. */
export function whenQuiet(action, busy) {
  const disturbs = busy() || inUse(document) || document.querySelector("dialog[open]") || performance.now() - lastTouched < QUIET_MS;
  if (disturbs) setTimeout(() => whenQuiet(action, busy), LOOK_AGAIN_MS);
  else action();
}

// Replaces each element that has `data-live` and an id, or the whole of <main> on a page that marks none.
export async function refresh() {
  const mine = ++latest;
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok || response.redirected) return;
  const fresh = parseHtml(await response.text());
  if (mine === latest) redraw(fresh);
}

export function redraw(fresh) {
  const marked = [...document.querySelectorAll("[data-live][id]")];
  const focused = document.activeElement?.dataset?.cell;
  for (const region of marked.length ? marked : [document.querySelector("main")]) {
    const next = fresh.getElementById(region.id);
    if (inUse(region)) postpone(region);
    else if (next && !next.isEqualNode(region)) replace(region, next);
  }
  if (focused) document.querySelector(`[data-cell="${focused}"]`)?.focus({ preventScroll: true });
  document.dispatchEvent(new CustomEvent("refreshed"));
}

function postpone(region) {
  if (postponed.has(region)) return;
  postponed.add(region);
  const timer = setInterval(() => {
    if (region.isConnected && inUse(region)) return;
    clearInterval(timer);
    postponed.delete(region);
    if (region.isConnected) refresh();
  }, LOOK_AGAIN_MS);
}

// Controls are told apart by their name and their form's hidden values, never by their place.
function keepTyping(region, next) {
  const identity = ({ name, form }) =>
    JSON.stringify([name, form?.getAttribute("action"), ...[...(form?.querySelectorAll("[type=hidden]:not([name^=csrf])") ?? [])].map(({ value }) => value)]);
  const typed = new Map([...region.querySelectorAll(TYPED_IN)].filter((box) => box.name && box.value !== box.defaultValue).map((box) => [identity(box), box.value]));
  for (const box of typed.size ? next.querySelectorAll(TYPED_IN) : []) box.value = typed.get(identity(box)) ?? box.value;
}

function replace(region, next) {
  const open = [...region.querySelectorAll("details")].map((details) => details.open);
  const coming = next.querySelectorAll("details");
  if (coming.length === open.length) coming.forEach((details, index) => { details.open = open[index]; });
  keepTyping(region, next);
  next.prepend(...region.querySelectorAll("style"));
  region.replaceWith(next);
}
