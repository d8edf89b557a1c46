// A figure's working, and a row's menu.
import { element, parseHtml, plantUrl } from "./ui.js";

const MARGIN = 8;

export function showPopover(anchor, className, ...content) {
  const popover = element("div", { className: `popover ${className}`, popover: "auto", tabIndex: -1 }, ...content);
  popover.addEventListener("toggle", ({ newState }) => newState === "closed" && popover.remove());
  (anchor.closest("dialog") ?? document.body).append(popover);
  popover.showPopover();
  const at = anchor.getBoundingClientRect();
  const { width, height } = popover.getBoundingClientRect();
  const top = at.bottom + height + MARGIN < innerHeight ? at.bottom + 4 : at.top - height - 4;
  popover.style.left = `${Math.max(MARGIN, Math.min(at.left, innerWidth - width - 3 * MARGIN))}px`;
  popover.style.top = `${Math.max(MARGIN, top)}px`;
  popover.addEventListener("keydown", ({ key }) => key === "Escape" && anchor.focus());
  (popover.querySelector("a") ?? popover).focus({ preventScroll: true });
}

async function explain(button) {
  if (!button.dataset.url) return showPopover(button, "", button.querySelector("template").content.cloneNode(true));
  const response = await fetch(button.dataset.url).catch(() => null);
  const found = response?.ok && !response.redirected;
  showPopover(button, "", ...(found ? parseHtml(await response.text()).body.childNodes : ["The working could not be fetched. Reload the page."]));
}

function rowMenu(button) {
  const [type, id] = button.dataset.row.split(":");
  const here = location.pathname + location.search;
  const link = (text, path, next, width = "") => {
    const made = element("a", { href: plantUrl(path) + (next ? `?next=${encodeURIComponent(next)}` : "") }, text);
    made.dataset.dialog = width;
    return made;
  };
  const { may, afterDelete } = button.dataset;
  const links = [
    may.includes("update") && link("Edit", `rows/${type}/${id}/edit/`, here),
    "attachable" in button.dataset && link("Attachments", `rows/${type}/${id}/attachments/`),
    link("History", `history/${id}/`, "", "wide"),
    may.includes("delete") && link("Delete", `rows/${type}/${id}/delete/`, afterDelete || here),
  ];
  showPopover(button, "links", ...links.filter(Boolean));
}

document.addEventListener("click", ({ target }) => {
  if (target.closest(".explain")) explain(target.closest(".explain"));
  if (target.closest("[data-row].row-menu")) rowMenu(target.closest("[data-row]"));
});
