// Asks the server for the results of what is typed, and shows them or the fields that it refuses.
import { csrfToken, element } from "../../core/ui.js";
import { all, form, one } from "./fields.js";

const NO_ANSWER = "the server did not answer. If you were signed out, sign in again in another tab.";
const [results, state, summary] = ["#results", "#preview-state", "#summary"].map((id) => one(document, id));
let latest = 0;

/**
 * The server's JSON, or null if none came.
 * @type {(url: string, body: URLSearchParams) => Promise<any>}
 */
export async function post(url, body) {
  body.set("csrfmiddlewaretoken", csrfToken() ?? "");
  const response = await fetch(url, { method: "POST", body }).catch(() => null);
  return response?.ok && !response.redirected ? response.json().catch(() => null) : null;
}

/** @type {(errors: Record<string, string>) => void} */
function showErrors(errors) {
  for (const old of all(form, ".error[data-preview], .sis-part .error")) {
    old.previousElementSibling?.removeAttribute("aria-invalid");
    old.remove();
  }
  for (const [name, why] of Object.entries(errors)) {
    const field = form.elements.namedItem(name);
    if (!(field instanceof HTMLElement) || field.nextElementSibling?.matches(".error")) continue;
    const message = element("p", { className: "error" }, why);
    message.dataset.preview = "";
    field.setAttribute("aria-invalid", "true");
    field.after(message);
    field.closest("details")?.setAttribute("open", "");
    field.closest("[data-redundant], [data-own-mission]")?.removeAttribute("hidden");
  }
}

/** @type {(problem: string) => void} */
function say(problem) {
  state.textContent = problem;
  state.hidden = !problem;
  for (const shown of [results, summary]) shown.classList.toggle("stale", Boolean(problem));
}

export async function preview() {
  const mine = ++latest;
  const typed = [...new FormData(form)].map(([name, value]) => [name, String(value)]);
  const answer = await post(`${form.dataset.preview}`, new URLSearchParams(typed));
  if (mine !== latest) return;
  if (!answer) return say(`These results are out of date: ${NO_ANSWER}`);
  showErrors(answer.errors);
  say(answer.html ? "" : (answer.refusal ?? "These results are out of date until the marked fields are put right."));
  if (!answer.html) return;
  results.innerHTML = answer.html;
  summary.replaceChildren(one(results, ".verdict").cloneNode(true), ` ${answer.figure}`);
}
