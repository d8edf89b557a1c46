// A scenario's page: its other parts follow the sheet, and a trial is calculated as it is typed.

import { refresh } from "../core/live.js";
import { parseHtml } from "../core/ui.js";

const SETTLE_MS = 150;

const form = document.getElementById("trial");
const shown = document.getElementById("trial-result");
let latest = 0;
let timer;

async function calculate() {
  const mine = ++latest;
  const response = await fetch(`${form.getAttribute("action")}?${new URLSearchParams(new FormData(form))}`).catch(() => null);
  const markup = response?.ok && !response.redirected ? await response.text() : null;
  if (mine !== latest) return;
  shown.replaceChildren(...(markup === null ? ["The trial could not be calculated. Try again."] : parseHtml(markup).body.childNodes));
  for (const input of form.querySelectorAll("input")) {
    input.ariaInvalid = String(Boolean(shown.querySelector(`[data-field="${input.name}"]`)));
  }
}

form.addEventListener("input", calculate);
form.addEventListener("submit", (event) => event.preventDefault());
document.addEventListener("refreshed", () => latest && calculate());
document.addEventListener("lopa:results", () => {
  clearTimeout(timer);
  timer = setTimeout(refresh, SETTLE_MS);
});
