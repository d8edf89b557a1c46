// Finding the editor's elements. A group and a vote over groups each prefix their fields with their `data-key`.

/** @typedef {HTMLInputElement | HTMLSelectElement} Field */

export const form = /** @type {HTMLFormElement} */ (document.getElementById("design"));

/** @type {(within: ParentNode, selector: string) => HTMLElement} */
export const one = (within, selector) => /** @type {HTMLElement} */ (within.querySelector(selector));

/** @type {(within: ParentNode, selector: string) => HTMLElement[]} */
export const all = (within, selector) => /** @type {HTMLElement[]} */ ([...within.querySelectorAll(selector)]);

/** @type {(inner: Element, selector: string) => HTMLElement} */
export const around = (inner, selector) => /** @type {HTMLElement} */ (inner.closest(selector));

/** @type {(card: HTMLElement, name: string) => Field} */
export const fieldOf = (card, name) => /** @type {Field} */ (one(card, `[name="${card.dataset.key}-${name}"]`));

/** @type {(part: HTMLElement, name: string) => Field} */
export const partField = (part, name) => /** @type {Field} */ (one(part, `[data-field="${name}"]`));

/** @type {(id: string) => HTMLElement} */
export function fromTemplate(id) {
  const template = /** @type {HTMLTemplateElement} */ (document.getElementById(id));
  return document.importNode(one(template.content, "fieldset"), true);
}
