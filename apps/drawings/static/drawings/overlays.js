// Colours the tags, by what the server says of their items or by being in no node.

/** @import { Viewer } from "./viewer.js" */
/** @import { Shading } from "./types.js" */

import { el } from "../core/grid/dom.js";
import { redrawn, swatch } from "./controls.js";

export const NO_NODE = { name: "no-node", label: "In no node" };
const LOOSE = { letter: "N", label: "In no node", colour: "#c2410c" };
const AFTER_EDITS_MS = 3000;
// A bypass ends, or a test falls due, with nobody editing anything.
const AT_LEAST_EVERY_MS = 60000;

export class Overlays {
  name = "";
  /** @type {Shading | undefined} */
  shading;
  legend = el("div", { class: "dv-legend", role: "group", "aria-label": "Legend" });
  #viewer;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;
  #asked = 0;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
  }

  /** @param {string} name */
  choose(name) {
    const known = [NO_NODE, ...this.#viewer.settings.overlays].some((each) => each.name === name);
    this.name = known ? name : "";
    this.shading = known ? withNoColours("Working it out…") : undefined;
    if (name === NO_NODE.name) {
      const scope = this.#viewer.settings.study ? "this study" : "the plant";
      const note = `No node of ${scope} has marked these, or has them as items.`;
      this.shading = { legend: [LOOSE], note, of: (place) => (place.in_no_node ? LOOSE : undefined) };
    }
    this.#fetch();
    this.#viewer.redraw();
  }

  /** Something in the plant has been edited. */
  outdate() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#fetch(), AFTER_EDITS_MS);
  }

  draw() {
    const { legend = [], note = "" } = this.shading ?? {};
    redrawn(this.legend, [legend, note], () => [
      legend.map(({ colour, letter, label }) => el("span", {}, swatch(colour, letter), label)),
      note ? el("small", {}, note) : null,
    ]);
  }

  async #fetch() {
    clearTimeout(this.#timer);
    const mine = (this.#asked += 1);
    if (!this.name || this.name === NO_NODE.name || !this.#viewer.active) return;
    const data = await this.#viewer.ask("overlay/", [["name", this.name]]);
    if (mine !== this.#asked) return;
    // Old colours would pass for today's.
    this.shading = data
      ? { legend: data.legend, note: data.note, of: ({ item }) => data.legend[item && data.items[item]] }
      : withNoColours("The colours could not be fetched, so none are shown.");
    this.#timer = setTimeout(() => this.#fetch(), data ? AT_LEAST_EVERY_MS : AFTER_EDITS_MS);
    this.#viewer.redraw();
  }
}

/** @type {(note: string) => Shading} */
const withNoColours = (note) => ({ legend: [], note, of: () => undefined });
