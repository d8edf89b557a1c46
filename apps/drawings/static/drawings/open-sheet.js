// One sheet as the server last gave it, with the edits that are on their way laid over it.
// Marks live in the session's store. Tags join it only when they are edited: thousands would slow a worksheet down.

/** @import { Session } from "../core/grid/session.js" */
/** @import { Contents, Item, Mark, Node, Outline, Place, Point, Settings } from "./types.js" */
/** @typedef {{key: string, tag: string, id: string | null, item: Item | undefined}} Offer */

import { folded } from "../core/grid/values.js";

// Of a tag that is placed by hand: about a bubble's lettering.
const HAND_PLACED_PT = [28, 18];

export class OpenSheet {
  /** @type {Place[]} */
  places = [];
  /** @type {Mark[]} */
  marks = [];
  /** @type {Node[]} */
  nodes = [];
  #session;
  #settings;

  /**
   * @param {Contents} contents
   * @param {Session} session
   * @param {Settings} settings
   */
  constructor(contents, session, settings) {
    this.contents = contents;
    this.id = contents.id;
    this.#session = session;
    this.#settings = settings;
    session.store.accept(contents.rows, contents.sequence);
    this.update();
  }

  get editable() {
    return !this.#settings.read_only && this.contents.revision_url !== null;
  }

  /** Call when the store has changed. */
  update() {
    const { store } = this.#session;
    const { study, highlighters } = this.#settings;
    const { tags, nodes } = this.contents;
    const listed = new Set([...tags, ...nodes].map(({ id }) => id));
    /** @param {{id: string}} row */
    const stands = ({ id }) => !store.find(id)?.deleted;
    /** @type {Place[]} */
    const placed = store.children("tag_place", "sheet", this.id);
    const unsaved = placed.filter(({ id }) => !listed.has(id));
    const blank = { item: null, marked: [], in_no_node: false };
    this.places = [...tags.filter(stands), ...unsaved.map((place) => ({ ...place, ...blank, key: place.tag }))];
    for (const together of Map.groupBy(this.places, ({ x, y }) => `${x} ${y}`).values()) {
      together.forEach((place, slot) => (place.slot = slot));
    }
    /** @type {{id: string, node?: string}[]} */
    const taken = study ? store.children("study_node", "study", study) : store.all("node");
    const added = taken.map(({ id, node }) => node ?? id).filter((id) => !listed.has(id));
    const [yellow] = Object.keys(highlighters);
    this.nodes = [...nodes.filter(stands), ...added.map((id) => ({ id, name: "", colour: yellow }))].map((node) => ({
      id: node.id,
      name: store.get(node.id)?.name ?? node.name,
      colour: store.children("node_colour", "node", node.id)[0]?.colour ?? node.colour,
    }));
    const own = new Set(this.nodes.map(({ id }) => id));
    /** @type {Mark[]} */
    const marks = store.children("drawing_mark", "sheet", this.id);
    this.marks = marks.filter(({ node }) => own.has(node));
  }

  /** @param {string | undefined} id */
  node(id) {
    return this.nodes.find((node) => node.id === id);
  }

  /**
   * The tags under a node's marks that are not yet its items, once each.
   * @param {string} node
   * @returns {Offer[]}
   */
  offers(node) {
    const { store } = this.#session;
    const under = this.places.filter(({ marked }) => marked.includes(node));
    return [...new Map(under.map((place) => [place.item ?? place.key, place])).values()]
      .filter(({ item, tag }) => {
        const row = item ? (store.get(item) ?? this.contents.items[item]) : store.children("item", "tag", tag)[0];
        return row?.node !== node;
      })
      .map((place) => this.offerOf(place));
  }

  /**
   * @param {Place} place
   * @returns {Offer}
   */
  offerOf({ key, tag, item }) {
    return { key, tag, id: item, item: item ? this.contents.items[item] : undefined };
  }

  /**
   * Add the tags that the plant lacks, and put them all in the node, if one is given.
   * @param {Offer[]} offers
   * @param {string | null} node
   */
  take(offers, node) {
    const known = offers.flatMap(({ id, item }) => (item ? { type: "item", id, tag: item.tag, node: item.node } : []));
    this.#session.store.accept(known, 0);
    this.#edit(node ? "Take tags as a node's items" : "Add a tag", (edit) => {
      for (const { id, tag } of offers) {
        if (id) edit.update(id, { node });
        else edit.create("item", { tag, node });
      }
    });
  }

  /**
   * @param {string} node
   * @param {Outline} outline
   */
  addMark(node, outline) {
    const values = { sheet: this.id, node, confirmed: true, ...outline };
    this.#edit(`Mark “${this.node(node)?.name}”`, (edit) => edit.create("drawing_mark", values));
  }

  /** @param {Mark[]} marks */
  erase(marks) {
    this.#edit("Erase marks", (edit) => marks.forEach(({ id }) => edit.remove(id)));
  }

  /** @param {Mark[]} marks */
  confirm(marks) {
    this.#edit("Confirm marks", (edit) => marks.forEach(({ id }) => edit.update(id, { confirmed: true })));
  }

  /**
   * @param {string} tag
   * @param {Point} point
   */
  placeTag(tag, [x, y]) {
    const { width_pt, height_pt } = this.contents;
    const [width, height] = [width_pt, height_pt].map((whole, at) => Math.min(HAND_PLACED_PT[at] / whole, 1));
    this.#edit(`Place ${tag}`, (edit) => edit.create("tag_place", { sheet: this.id, tag, x, y, width, height }));
  }

  /** @param {Place} place */
  removeTag({ id, tag, x, y, width, height }) {
    const row = { type: "tag_place", id, sheet: this.id, tag, x, y, width, height };
    if (!this.#session.store.find(id)) this.#session.store.accept([row], 0);
    this.#edit(`Remove ${tag} from the sheet`, (edit) => edit.remove(id));
  }

  /**
   * @param {string} node
   * @param {string} colour
   */
  recolour(node, colour) {
    const [chosen] = this.#session.store.children("node_colour", "node", node);
    this.#edit("Choose a colour", (edit) =>
      chosen ? edit.update(chosen.id, { colour }) : edit.create("node_colour", { node, colour }),
    );
  }

  /**
   * A name that the plant has means that node. Returns the node's id.
   * @param {string} name
   * @returns {string}
   */
  addNode(name) {
    const { study } = this.#settings;
    const known = [...this.nodes, ...this.contents.other_nodes].find((node) => folded(node.name) === folded(name));
    if (known && this.node(known.id)) return known.id;
    return this.#edit("Add a node", (edit) => {
      const node = known?.id ?? edit.create("node", { name });
      const made = [...(known ? [] : [node]), ...(study ? [edit.create("study_node", { study, node })] : [])];
      for (const id of made) edit.provided(id, { twins: [], onTwin: "join" });
      return node;
    });
  }

  /**
   * @param {string} label
   * @param {(edit: any) => any} build
   */
  #edit(label, build) {
    return this.#session.edit(label, build);
  }
}
