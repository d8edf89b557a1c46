// A link with `data-dialog` shows its page's `[data-dialog-content]` over this one. Without scripts it is a plain link.
import { enhancePickers } from "./picker.js";
import { csrfToken, element, notify, parseHtml } from "./ui.js";

const headers = { "X-Dialog": "1" };

export async function openDialog(url, width = "", otherwise = () => location.assign(url)) {
  const response = await fetch(url, { headers }).catch(() => null);
  const content = response && parseHtml(await response.text()).querySelector("[data-dialog-content]");
  if (!content) return otherwise();
  const dialog = element("dialog", { className: `sheet ${width}`, onclose: () => dialog.remove() });
  document.body.append(dialog);
  fill(dialog, content);
}

function fill(dialog, content) {
  const close = element("button", { className: "row-menu close", ariaLabel: "Close", onclick: () => dialog.close() }, "×");
  dialog.replaceChildren(content, close);
  dialog.ariaLabel = content.querySelector("h1")?.textContent;
  enhancePickers(dialog);
  if (!dialog.open) dialog.showModal();
  dialog.querySelector("[aria-invalid=true]")?.focus();
}

async function submit(dialog, form, submitter) {
  const body = new FormData(form, submitter);
  body.set("csrfmiddlewaretoken", csrfToken());
  const response = await fetch(form.getAttribute("action"), { method: "POST", headers, body }).catch(() => null);
  const next = response?.headers.get("Location");
  if (next?.startsWith("/sign-in/")) return notify("You are signed out. Sign in again in another tab, then save.", "danger");
  if (next) return new URL(next, location.href).href === location.href.split("#")[0] ? location.reload() : location.assign(next);
  const content = response && parseHtml(await response.text()).querySelector("[data-dialog-content]");
  if (content) fill(dialog, content);
  else notify("The server did not take this. Nothing is lost: try again.", "danger");
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-dialog]");
  if (link && !event.ctrlKey && !event.metaKey && !event.shiftKey) {
    event.preventDefault();
    link.closest("[popover]")?.hidePopover();
    openDialog(link.href, link.dataset.dialog);
  }
  if (event.target.closest("[data-cancel]")) {
    const dialog = event.target.closest("dialog");
    if (dialog) dialog.close();
    else history.back();
  }
});

document.addEventListener("submit", async (event) => {
  const dialog = event.target.closest("dialog.sheet");
  if (!dialog || event.defaultPrevented || event.target.getAttribute("method") !== "post") return;
  event.preventDefault();
  if (dialog.ariaBusy === "true") return;
  dialog.ariaBusy = "true";
  await submit(dialog, event.target, event.submitter).finally(() => { dialog.ariaBusy = "false"; });
});
