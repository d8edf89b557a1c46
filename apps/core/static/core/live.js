// Draws the page again from the server, so that results follow an edit without any formula in the browser.
import { parseHtml } from "./ui.js";

let latest = 0;
let postponed = false;

const beingEdited = (region) => region.querySelector("[data-cell].editing");

// Replaces each element that has `data-live` and an id, or the whole of <main> on a page that marks none.
export async function refresh() {
  const mine = ++latest;
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok || response.redirected) return;
  const fresh = parseHtml(await response.text());
  if (mine !== latest) return;
  const marked = [...document.querySelectorAll("[data-live][id]")];
  const focused = document.activeElement?.dataset?.cell;
  postponed = false;
  for (const region of marked.length ? marked : [document.querySelector("main")]) {
    const next = fresh.getElementById(region.id);
    if (beingEdited(region)) postponed = true;
    else if (next && !next.isEqualNode(region)) replace(region, next);
  }
  if (focused) document.querySelector(`[data-cell="${focused}"]`)?.focus({ preventScroll: true });
  document.dispatchEvent(new CustomEvent("refreshed"));
}

export const refreshIfPostponed = () => postponed && refresh();

function replace(region, next) {
  const open = [...region.querySelectorAll("details")].map((details) => details.open);
  const coming = next.querySelectorAll("details");
  if (coming.length === open.length) coming.forEach((details, index) => { details.open = open[index]; });
  next.prepend(...region.querySelectorAll("style"));
  region.replaceWith(next);
}
