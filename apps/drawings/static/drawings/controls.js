// Small controls that the viewer's parts share.

import { dialog, el } from "../core/grid/dom.js";
import { inkOn } from "./painter.js";

/**
 * @param {string} title
 * @param {string} label
 * @param {number} longest
 * @param {(text: string) => void} take
 * @param {string[]} suggestions
 */
export function askFor(title, label, longest, take, suggestions = []) {
  const list = el("datalist", { id: "dv-suggestions" }, suggestions.map((value) => el("option", { value })));
  const input = el("input", { required: true, pattern: ".*\\S.*", maxlength: longest, id: "dv-asked", list: list.id });
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    box.close();
    take(input.value.trim());
  };
  const field = el("div", { class: "field" }, el("label", { for: input.id }, label), input, list);
  const submit = el("button", { class: "button primary" }, "Add");
  const form = el("form", { onsubmit, autocomplete: "off" }, el("div", { class: "fields" }, field), submit);
  const box = dialog(title, form);
}

/**
 * @param {string} colour
 * @param {string} letter
 * @returns {HTMLElement}
 */
export function swatch(colour, letter = "") {
  const element = el("span", { class: "dv-swatch" }, letter);
  Object.assign(element.style, { background: colour, color: inkOn(colour) });
  return element;
}

/**
 * Options that are as they were stay, so that an open list is not closed under the pointer.
 * @param {HTMLSelectElement} select
 * @param {[string, string][]} options each one's value and label
 * @param {string} chosen
 */
export function offer(select, options, chosen) {
  const look = JSON.stringify([options, chosen]);
  if (select.dataset.look === look) return;
  select.dataset.look = look;
  select.replaceChildren(...options.map(([value, label]) => el("option", { value }, label)));
  select.value = chosen;
}

/**
 * Draws a part again only if its `look` has changed, and keeps the focus on the control with the same `data-name`.
 * @param {HTMLElement} part
 * @param {unknown} look
 * @param {() => unknown[]} content
 */
export function redrawn(part, look, content) {
  const text = JSON.stringify(look);
  if (looks.get(part) === text) return;
  looks.set(part, text);
  const focused = part.contains(document.activeElement) && document.activeElement?.getAttribute("data-name");
  part.replaceChildren(...el("div", {}, ...content()).childNodes);
  part.hidden = !part.firstChild;
  const again = focused && part.querySelector(`[data-name="${CSS.escape(focused)}"]`);
  if (again instanceof HTMLElement) again.focus();
}

/** @type {WeakMap<HTMLElement, string>} */
const looks = new WeakMap();

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
