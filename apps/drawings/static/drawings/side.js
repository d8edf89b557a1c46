// The lists beside the sheet: its nodes, the tags that a node's marks offer it, and the tags in no node.

/** @import { Offer, OpenSheet } from "./open-sheet.js" */
/** @import { Viewer } from "./viewer.js" */
/** @import { Node } from "./types.js" */

import { button, el } from "../core/grid/dom.js";
import { counted, offer, redrawn, swatch } from "./controls.js";

const MOST_LISTED = 150;

/** @type {(label: string, act: () => unknown, name?: string) => HTMLElement} */
const small = (label, act, name = label) => button(label, act, { class: "button small", "data-name": name });
/** @type {(label: unknown, act: () => unknown, name: string) => HTMLElement} */
const link = (label, act, name) => button(label, act, { class: "dv-link", "data-name": name });

export class Side {
  shown = false;
  #viewer;
  /** @type {HTMLSelectElement} */
  #nodes = el("select", { "aria-label": "Node" });
  /** @type {HTMLSelectElement} */
  #colours = el("select", { "aria-label": "Colour" });
  #chooser = el("section", {});
  #offers = el("section", { "aria-label": "Tags under the marks" });
  #marked = el("section", { "aria-label": "Marked nodes" });
  #loose = el("section", { "aria-label": "Tags in no node" });
  element = el("div", { class: "dv-side", hidden: true }, this.#chooser, this.#offers, this.#marked, this.#loose);
  /** @type {Map<string, boolean>} What the person has ticked or unticked, by node and tag. */
  #ticks = new Map();

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
    this.#nodes.addEventListener("change", () => viewer.seek({ node: this.#nodes.value }));
    this.#colours.addEventListener("change", () => {
      if (viewer.node) viewer.sheet?.recolour(viewer.node, this.#colours.value);
    });
  }

  toggle(shown = !this.shown) {
    this.shown = shown;
    this.#viewer.redraw();
  }

  draw() {
    const { sheet } = this.#viewer;
    this.element.hidden = !this.shown || !sheet;
    if (!this.shown || !sheet) return;
    const node = sheet.node(this.#viewer.node);
    this.#drawChooser(sheet, node);
    this.#drawOffers(sheet, node);
    this.#drawMarked(sheet);
    this.#drawLoose(sheet);
  }

  /**
   * @param {OpenSheet} sheet
   * @param {Node | undefined} node
   */
  #drawChooser(sheet, node) {
    const { partner, settings } = this.#viewer;
    offer(this.#nodes, sheet.nodes.map(({ id, name }) => [id, name]), node?.id ?? "");
    offer(this.#colours, Object.entries(settings.highlighters), node?.colour ?? "");
    this.#colours.style.borderLeftColor = node?.colour ?? "";
    redrawn(this.#chooser, [sheet.editable, sheet.nodes.length > 0, partner && node?.name, Boolean(node)], () => {
      if (!sheet.editable || (partner && !node)) return [];
      const controls = [
        !partner && sheet.nodes.length > 0 && this.#nodes,
        node && this.#colours,
        !partner && small("New node", () => this.#viewer.askForNode()),
      ];
      const heading = partner ? `Marking “${node?.name}”` : "Node to mark";
      return [el("h2", {}, heading), el("div", { class: "actions" }, controls)];
    });
  }

  /**
   * @param {OpenSheet} sheet
   * @param {Node | undefined} node
   */
  #drawOffers(sheet, node) {
    const offers = node && sheet.editable ? sheet.offers(node.id) : [];
    // An item is moved from another node only if someone ticks it.
    /** @param {Offer} each */
    const isTicked = ({ key, item }) => this.#ticks.get(`${node?.id} ${key}`) ?? !item?.node;
    const ticked = offers.filter(isTicked);
    /** @param {Offer} each */
    const line = (each) => {
      const onchange = () => {
        this.#ticks.set(`${node?.id} ${each.key}`, !isTicked(each));
        this.draw();
      };
      const box = el("input", { type: "checkbox", checked: isTicked(each), onchange, "data-name": each.key });
      const state = each.item ? each.item.node && `now in “${each.item.node_name}”` : "new";
      return el("label", {}, box, ` ${each.tag} `, el("small", {}, state || null));
    };
    redrawn(this.#offers, [node?.id, offers, ticked.length], () => {
      if (!node || !offers.length) return [];
      const take = () => sheet.take(ticked, node.id);
      const attributes = { class: "button primary small", disabled: !ticked.length, "data-name": "take" };
      return [
        el("h2", {}, "Tags under its marks"),
        button(`Take ${counted(ticked.length, "tag")} as its items`, take, attributes),
        el("div", { class: "dv-ticks" }, offers.map(line)),
      ];
    });
  }

  /** @param {OpenSheet} sheet */
  #drawMarked(sheet) {
    const byNode = Map.groupBy(sheet.marks, ({ node }) => node);
    const nodes = sheet.nodes.filter(({ id }) => byNode.has(id));
    /** @param {Node} node */
    const line = ({ id, name, colour }) => {
      const marks = byNode.get(id) ?? [];
      const unconfirmed = marks.filter(({ confirmed }) => !confirmed);
      const show = link([swatch(colour), name], () => this.#viewer.showNode(id), id);
      const confirm = unconfirmed.length > 0 && small("Confirm", () => sheet.confirm(unconfirmed), `confirm ${id}`);
      const erase = small("Erase all", () => sheet.erase(marks), `erase ${id}`);
      return el("li", {}, show, sheet.editable && [confirm, erase]);
    };
    const look = [nodes, sheet.editable, sheet.marks.map(({ id, confirmed }) => [id, confirmed])];
    const none = sheet.editable ? "None yet. Choose Highlight or Area, and draw on the sheet." : "None.";
    redrawn(this.#marked, look, () => [
      el("h2", {}, "Marked nodes"),
      nodes.length ? el("ul", { class: "dv-nodes" }, nodes.map(line)) : el("p", { class: "muted" }, none),
    ]);
  }

  /** @param {OpenSheet} sheet */
  #drawLoose(sheet) {
    const loose = [...new Map(sheet.places.filter((each) => each.in_no_node).map((each) => [each.key, each])).values()];
    const listed = loose.slice(0, MOST_LISTED).map(({ id, tag }) => [id, tag]);
    const none = sheet.places.length ? "Each tag that was read or placed is in a node." : "The sheet has no tags.";
    redrawn(this.#loose, [listed, loose.length, none], () => [
      el("h2", {}, `In no node (${loose.length.toLocaleString("en")})`),
      el("div", { class: "dv-tags" }, listed.map(([id, tag]) => link(tag, () => this.#viewer.showPlace(id), id))),
      loose.length > MOST_LISTED && el("p", { class: "muted" }, "The colours “In no node” show the rest."),
      !loose.length && el("p", { class: "muted" }, none),
    ]);
  }
}
