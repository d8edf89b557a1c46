// The card of a tag that was clicked: what it is, and what can be done with it.

/** @import { OpenSheet } from "./open-sheet.js" */
/** @import { Viewer } from "./viewer.js" */
/** @import { Place } from "./types.js" */

import { button, el } from "../core/grid/dom.js";
import { redrawn } from "./controls.js";

export class Card {
  element = el("aside", { class: "dv-card", "aria-label": "Tag", "aria-live": "polite", hidden: true });
  #viewer;
  /** @type {string[]} */
  #ids = [];

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
  }

  get places() {
    return this.#ids.length ? (this.#viewer.sheet?.places.filter(({ id }) => this.#ids.includes(id)) ?? []) : [];
  }

  /** @param {Place[]} places */
  show(places) {
    this.#ids = places.map(({ id }) => id);
    this.#viewer.redraw();
  }

  /** Returns whether it was open. */
  close() {
    const open = this.places.length > 0;
    if (open) this.show([]);
    return open;
  }

  draw() {
    const { sheet, node, overlays } = this.#viewer;
    const { places } = this;
    const facts = places.map((place) => [place, sheet?.offerOf(place), overlays.shading?.of(place)]);
    const close = button("×", () => this.close(), { class: "row-menu", "aria-label": "Close the card" });
    redrawn(this.element, [facts, sheet?.node(node)], () =>
      sheet && places.length ? [close, places.map((place) => this.#section(sheet, place))] : [],
    );
  }

  /**
   * @param {OpenSheet} sheet
   * @param {Place} place
   */
  #section(sheet, place) {
    const { partner, settings, overlays } = this.#viewer;
    const offer = sheet.offerOf(place);
    const { id, item } = offer;
    const node = sheet.node(this.#viewer.node);
    const marked = place.marked.flatMap((each) => sheet.node(each)?.name ?? []);
    const link = id && { href: this.#viewer.urlOf("item", id), target: partner && "_blank" };
    const overlay = settings.overlays.find(({ name }) => name === overlays.name);
    const shade = overlays.shading?.of(place);
    const facts = [
      item ? item.description : "Not one of the plant's tags yet.",
      item && item.tag !== place.tag && `Another name of ${item.tag}.`,
      item?.node && `An item of “${item.node_name}”.`,
      marked.length > 0 && `Under the marks of ${marked.join(", ")}.`,
      place.in_no_node && "In no node.",
      overlay && shade && `${overlay.label}: ${shade.label}.`,
    ];
    /** @type {(label: string, act: () => void) => HTMLElement} */
    const action = (label, act) => button(label, act, { class: "button small", "data-name": `${place.id} ${label}` });
    /** @type {(HTMLElement | false | undefined)[]} */
    const edits = [
      !id && action("Add to the plant's tags", () => sheet.take([offer], null)),
      node && item?.node !== node.id && action(`Put in “${node.name}”`, () => sheet.take([offer], node.id)),
      action("Remove from the sheet", () => sheet.removeTag(place)),
    ];
    const canPick = partner && !settings.read_only;
    const pick = () => {
      this.close();
      partner?.pick(item?.tag ?? place.tag);
    };
    return el(
      "section",
      {},
      el("h2", {}, link ? el("a", link, place.tag) : place.tag),
      el("p", {}, facts.filter(Boolean).join(" ")),
      el("div", { class: "actions" }, canPick && action("Put in the cell", pick), sheet.editable && edits),
    );
  }
}
