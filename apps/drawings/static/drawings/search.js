// Finds a tag on this sheet as it is typed, and on the other sheets a moment later.

/** @import { Viewer } from "./viewer.js" */
/** @typedef {{id: string, tag: string, sheet: string}} Hit */

import { el, optionItem } from "../core/grid/dom.js";

const MOST = 12;
const PAUSE_MS = 200;

/** @param {string} text */
const bare = (text) => text.toUpperCase().replace(/[^\p{L}\p{N}]/gu, "");

export class Search {
  /** @type {HTMLInputElement} */
  #input = el("input", {
    type: "search",
    role: "combobox",
    placeholder: "Find a tag",
    autocomplete: "off",
    "aria-label": "Find a tag",
    "aria-controls": "dv-hits",
    "aria-expanded": "false",
  });
  #list = el("ul", { class: "grid-options", id: "dv-hits", role: "listbox", "aria-label": "Tags found", hidden: true });
  element = el("span", { class: "dv-search" }, this.#input, this.#list);
  #viewer;
  /** @type {Hit[]} */
  #hits = [];
  #active = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
    this.#input.addEventListener("input", () => this.#look());
    this.#input.addEventListener("focus", () => this.#look());
    this.#input.addEventListener("blur", () => this.#close());
    this.#input.addEventListener("keydown", (event) => this.#press(event.key) && event.preventDefault());
  }

  focus() {
    this.#input.focus();
    this.#input.select();
  }

  #look() {
    const { sheet } = this.#viewer;
    const typed = bare(this.#input.value);
    this.#close();
    if (!typed || !sheet) return;
    /** @param {{tag: string}} hit */
    const inexact = ({ tag }) => Number(bare(tag) !== typed);
    const here = sheet.places.filter(({ tag }) => bare(tag).includes(typed)).sort((a, b) => inexact(a) - inexact(b));
    this.#hits = here.slice(0, MOST).map(({ id, tag }) => ({ id, tag, sheet: sheet.id }));
    this.#active = 0;
    this.#draw("Looking on the other sheets…");
    const timer = setTimeout(async () => {
      const data = await this.#viewer.ask("find/", [["q", this.#input.value.slice(0, 200)]]);
      if (timer !== this.#timer) return;
      /** @type {Hit[]} */
      const found = data?.results ?? [];
      const others = found.filter((hit) => !this.#hits.some(({ id }) => id === hit.id));
      this.#hits = [...this.#hits, ...others.slice(0, MOST)];
      this.#draw(data ? "No such tag has been read or placed." : "The other sheets could not be searched.");
    }, PAUSE_MS);
    this.#timer = timer;
  }

  /** @param {string} ifNone */
  #draw(ifNone = "") {
    const { sheet, sheets } = this.#viewer;
    const options = this.#hits.map((hit, at) => {
      const detail = hit.sheet === sheet?.id ? "" : sheets.find(({ id }) => id === hit.sheet)?.label;
      return optionItem({ label: hit.tag, detail }, at === this.#active, () => this.#go(hit));
    });
    const none = el("li", { class: "muted", role: "option", "aria-disabled": "true" }, ifNone);
    this.#list.replaceChildren(...(options.length ? options : [none]));
    this.#list.hidden = false;
    this.#input.ariaExpanded = "true";
  }

  #close() {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#hits = [];
    this.#list.hidden = true;
    this.#input.ariaExpanded = "false";
  }

  /** @param {string} key */
  #press(key) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[key];
    if (step && this.#hits.length) {
      this.#active = (this.#active + step + this.#hits.length) % this.#hits.length;
      this.#draw();
    } else if (key === "Enter" && this.#hits.length) this.#go(this.#hits[this.#active]);
    else if (key === "Escape") this.#viewer.stage.element.focus();
    else return false;
    return true;
  }

  /** @param {Hit} hit */
  async #go({ id, sheet }) {
    this.#viewer.stage.element.focus();
    if (await this.#viewer.open(sheet)) this.#viewer.showPlace(id);
  }
}
