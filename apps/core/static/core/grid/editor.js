// The text box over the current cell. It holds the focus even while it is unseen, so that the first key typed,
// a dead key or an input method's composition is never lost, and a redrawn table never disturbs it.

import { el, optionItem } from "./dom.js";

const NARROWEST_PX = 150;

export class Editor {
  open = false;
  input = el("textarea", { rows: 1, autocomplete: "off", "aria-autocomplete": "list", "aria-label": "Cell" });
  #list = el("ul", { class: "grid-options", role: "listbox", "aria-label": "Suggestions", hidden: true });
  #error = el("p", { class: "grid-editor-error", role: "alert", hidden: true });
  #box = el("div", { class: "grid-editor" }, this.input, this.#error, this.#list);
  #options = [];
  #active = -1;
  #frame;
  #accept;
  #height = 0;

  /** `frame` is the positioned element around the table; `accept(option)` is called for a click on a suggestion. */
  constructor(frame, accept) {
    this.#frame = frame;
    this.#accept = accept;
    frame.append(this.#box);
  }

  /** The suggestion that the arrow keys have reached, if any. */
  get chosen() {
    return this.#options[this.#active];
  }

  get suggesting() {
    return this.#options.length > 0;
  }

  cover(cell) {
    const frame = this.#frame.getBoundingClientRect();
    const { top, left, width, height } = cell.getBoundingClientRect();
    // In a tall merged cell, the text is wherever scrolling has left it.
    const text = cell.firstElementChild?.getBoundingClientRect();
    const tall = text && height > text.height * 2 + 40;
    const wide = Math.max(width, NARROWEST_PX);
    this.#height = tall ? text.height : height;
    Object.assign(this.#box.style, {
      top: `${(tall ? text.top : top) - frame.top + this.#frame.scrollTop}px`,
      left: `${Math.min(left - frame.left + this.#frame.scrollLeft, this.#frame.scrollWidth - wide)}px`,
      width: `${wide}px`,
    });
    if (this.open) this.fit();
  }

  show() {
    this.open = true;
    this.#box.classList.add("is-open");
  }

  hide() {
    this.open = false;
    this.input.value = "";
    this.input.style.height = "";
    this.#box.classList.remove("is-open");
    this.offer([]);
    this.complain("");
  }

  fit() {
    this.input.style.height = "0";
    this.input.style.height = `${Math.max(this.input.scrollHeight + 4, this.#height)}px`;
  }

  complain(message) {
    this.#error.textContent = message;
    this.#error.hidden = !message;
  }

  offer(options, active = -1) {
    this.#options = options;
    this.#active = active;
    this.#list.hidden = !options.length;
    this.#list.replaceChildren(
      ...options.map((option, index) => optionItem(option, index === active, () => this.#accept(option))),
    );
    if (!options.length) return;
    const box = this.#box.getBoundingClientRect();
    const frame = this.#frame.getBoundingClientRect();
    const below = Math.min(frame.bottom, innerHeight) - box.bottom;
    this.#list.classList.toggle("is-above", below < this.#list.offsetHeight && box.top - frame.top > below);
    this.#list.classList.toggle("is-left", box.left + this.#list.offsetWidth > frame.right);
  }

  /** Move through the suggestions; between the last and the first lies the text as typed. */
  choose(step) {
    const count = this.#options.length + 1;
    this.offer(this.#options, ((this.#active + 1 + step + count) % count) - 1);
  }

  /** Put `text` in place of the range from `start` to `end`. */
  insert(text, start = this.input.selectionStart, end = this.input.selectionEnd) {
    this.input.setRangeText(text, start, end, "end");
    this.offer([]);
    this.fit();
  }
}
