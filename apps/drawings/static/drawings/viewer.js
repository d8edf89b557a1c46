// The drawing viewer, alone on a page or beside a worksheet. It joins the stage, the open sheet and the controls.
// Events: "opened" (detail: the sheet's id).

/** @import OpenSeadragon from "openseadragon" */
/** @import { Session } from "../core/grid/session.js" */
/** @import { Contents, ListedSheet, Partner, Place, Settings, Sought } from "./types.js" */

import { el, preferences } from "../core/grid/dom.js";
import { request } from "../core/grid/http.js";
import { Card } from "./card.js";
import { askFor } from "./controls.js";
import { boxAround, cornersOf } from "./geometry.js";
import { drawHint, drawNotices } from "./notices.js";
import { OpenSheet } from "./open-sheet.js";
import { Overlays } from "./overlays.js";
import { Painter } from "./painter.js";
import { Search } from "./search.js";
import { Side } from "./side.js";
import { Stage } from "./stage.js";
import { makeTiles } from "./tiles.js";
import { Toolbar } from "./toolbar.js";
import { Tools } from "./tools.js";

export { loadLibrary } from "./library.js";

const ANY_ID = "00000000-0000-0000-0000-000000000000";
const SETTLE_MS = 120;
const RETRY_MS = 3000;
const MOST_ITEMS_ASKED = 100;
const SET_TYPES = ["drawing", "plant_drawing", "drawing_revision", "drawing_sheet", "drawing_mark"];
const SHEET_TYPES = [...SET_TYPES, "tag_place", "item", "node", "study_node", "node_colour"];
const FIELDS = "input:not([type=checkbox]), select";

export class Viewer extends EventTarget {
  /** @type {OpenSheet | undefined} */
  sheet;
  /** @type {string | undefined} The node that is being marked. */
  node;
  /** Whether the list of sheets has come. */
  listed = false;
  /** Why what is shown may not be whole. */
  trouble = "";
  /** False while it is out of sight, when it asks the server for nothing. */
  active = true;
  follows = preferences.get("drawing.follows", true);
  /** @type {ListedSheet[]} */
  #inUse = [];
  /** @type {Sought} */
  #sought = {};
  /** @type {Place[]} */
  #lit = [];
  /** @type {string | undefined} */
  #wanted;
  #root;
  #painter;
  #toolbar;
  #notices = el("div", { class: "dv-notices", role: "status" });
  #hint = el("div", { class: "dv-hint" });
  #spoken = el("p", { class: "hidden-label", "aria-live": "off", "data-part": "lit" });
  #frameAsked = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /**
   * @param {HTMLElement} root
   * @param {{library: typeof OpenSeadragon, settings: Settings, session: Session, partner?: Partner}} parts
   */
  constructor(root, { library, settings, session, partner }) {
    super();
    this.settings = settings;
    this.session = session;
    this.partner = partner;
    this.tools = new Tools(this);
    this.overlays = new Overlays(this);
    this.search = new Search(this);
    this.card = new Card(this);
    this.side = new Side(this);
    this.#root = root;
    this.#toolbar = new Toolbar(this, this.search.element);
    const canvas = el("canvas", { class: "dv-canvas" });
    const label = "The sheet. Arrow keys move it, and ? lists the other keys.";
    const stage = el("div", { class: "dv-stage", tabindex: 0, role: "application", "aria-label": label }, canvas);
    const view = el("div", { class: "dv-view" }, stage, this.#hint, this.card.element);
    const body = el("div", { class: "dv-body" }, view, this.side.element);
    root.classList.add("dv");
    root.replaceChildren(this.#toolbar.element, this.#notices, body, this.overlays.legend, this.#spoken);
    this.#painter = new Painter(canvas);
    this.stage = new Stage(library, stage, {
      moved: () => this.#paint(),
      failed: () => this.#complain("Part of the picture could not be fetched, and may be blank or blurred."),
    });
    this.#listen();
    this.redraw();
  }

  /** Those in use, and the open sheet's own revision if that is another. */
  get sheets() {
    const others = this.sheet?.contents.siblings.filter(({ id }) => !this.#inUse.some((each) => each.id === id));
    return [...(others ?? []), ...this.#inUse];
  }

  /**
   * The answer of a route under `drawing-sheets/`, or null.
   * @param {string} route
   * @param {string[][]} query
   */
  async ask(route, query = []) {
    const { urls, plant, study } = this.settings;
    const scope = [["plant", plant], ...(study ? [["study", study]] : [])];
    const { status, data } = await request(`${urls.sheets}${route}?${new URLSearchParams([...scope, ...query])}`);
    return status === 200 ? data : null;
  }

  /**
   * @param {"item" | "sheet"} name
   * @param {string} id
   */
  urlOf(name, id) {
    return this.settings.urls[name].replace(ANY_ID, id);
  }

  /**
   * Open this sheet, or with none the one that shows what is sought.
   * @param {string | undefined} id
   * @param {Sought} sought
   */
  async start(id, sought = {}) {
    this.#sought = sought;
    this.node = sought.node;
    this.#wanted = id;
    await Promise.all([this.#list(), id && this.open(id)]);
    if (!id) await this.refresh();
  }

  /**
   * Resolves to whether the sheet is open. It is not if the server was away, or another was asked for since.
   * @param {string} id
   */
  async open(id) {
    this.#wanted = id;
    if (id === this.sheet?.id) return true;
    /** @type {Contents | null} */
    const contents = await this.ask(`${id}/contents/`);
    if (this.#wanted !== id) return false;
    if (!contents) {
      this.#wanted = this.sheet?.id ?? id;
      return this.#complain("That sheet could not be fetched. It may have been deleted, or the server may be away.");
    }
    this.tools.cancel();
    this.stage.close();
    this.#take(contents);
    this.dispatchEvent(new CustomEvent("opened", { detail: id }));
    if (!contents.tiles.ready) {
      this.#complain("The picture is being made again from its file. This takes a few seconds.");
      const failure = await makeTiles(`${this.settings.urls.sheets}${id}/tiles/`);
      if (this.sheet?.id !== id) return false;
      this.#complain(failure);
      if (failure) return false;
    }
    await this.stage.open(contents);
    if (this.sheet?.id !== id) return false;
    this.#bringIntoView({ immediately: true });
    this.repaint();
    return true;
  }

  /** @param {number} by */
  step(by) {
    const next = this.sheets[this.sheets.findIndex(({ id }) => id === this.sheet?.id) + by];
    if (next) this.open(next.id);
  }

  /**
   * Light tags or choose a node, and go to the sheet and the part of it that shows them.
   * @param {Sought} sought
   * @param {{insist?: boolean}} how go there even if it was sought before, or following is off
   */
  async seek(sought, { insist = false } = {}) {
    if (!insist && JSON.stringify(sought) === JSON.stringify(this.#sought)) return;
    const newNode = insist || sought.node !== this.node;
    this.#sought = sought;
    this.node = sought.node;
    if (newNode) this.tools.cancel();
    this.redraw();
    // The sheet stays put under a pen.
    if (!this.active || (this.partner && !this.follows && !insist) || this.tools.draft) return;
    const id = await this.#sheetFor(sought, newNode);
    if (this.#sought !== sought) return;
    if (id && id !== this.sheet?.id) await this.open(id);
    else if (this.#lit.length || newNode) this.#bringIntoView({ gently: true });
  }

  /** @param {string} id */
  showPlace(id) {
    const place = this.sheet?.places.find((each) => each.id === id);
    if (!place) return;
    this.tools.choose("pan");
    this.stage.show(boxAround(cornersOf(place)));
    this.card.show([place]);
  }

  /** @param {string} id */
  showNode(id) {
    const points = this.sheet?.marks.filter(({ node }) => node === id).flatMap((mark) => mark.points) ?? [];
    if (points.length) this.stage.show(boxAround(points));
    if (!this.partner) this.node = id;
    this.redraw();
  }

  /** @param {() => void} [then] */
  askForNode(then) {
    const others = this.sheet?.contents.other_nodes.map(({ name }) => name).sort();
    /** @param {string} name */
    const add = (name) => {
      this.node = this.sheet?.addNode(name);
      this.redraw();
      then?.();
    };
    askFor("Add a node", "Name", 300, add, others);
  }

  /**
   * @param {Place[]} places
   * @param {boolean} shift
   */
  tagsClicked(places, shift) {
    const picks = this.partner && !this.settings.read_only && places.length === 1 && !shift;
    this.card.show(picks ? [] : places);
    if (picks) this.partner?.pick(this.sheet?.offerOf(places[0]).item?.tag ?? places[0].tag);
  }

  toggleFollowing() {
    preferences.set("drawing.follows", (this.follows = !this.follows));
    this.redraw();
    if (this.follows) this.#bringIntoView({ gently: true });
  }

  /** @param {boolean} active */
  setActive(active) {
    if (active === this.active) return;
    this.active = active;
    this.overlays.choose(this.overlays.name);
    if (active) this.refresh();
  }

  /** Fetch the list of sheets and the open one again. Beside a worksheet, it keeps to the study's revisions. */
  async refresh() {
    clearTimeout(this.#timer);
    if (!this.active) return;
    const id = this.sheet?.id;
    const [listed, contents] = await Promise.all([this.#list(), id && this.ask(`${id}/contents/`)]);
    const strayed = listed && this.partner && !this.#inUse.some((each) => each.id === id);
    if (strayed || !id) {
      const next = (!this.partner && this.#wanted) || (await this.#sheetFor(this.#sought, true)) || this.#inUse[0]?.id;
      if (next && (await this.open(next))) return;
      if (!next) this.#close();
      if (!listed || (next && !this.sheet)) this.#refreshIn(RETRY_MS);
    } else if (id === this.sheet?.id && contents) {
      if (contents.sequence >= this.sheet.contents.sequence) this.#take(contents);
    } else if (id === this.sheet?.id) {
      this.#complain("The sheet could not be fetched again, so its lists may be out of date.");
      this.#refreshIn(RETRY_MS);
    }
  }

  /** Bring the controls and the painting up to date. */
  redraw() {
    const { items = [], tags = [], places = [] } = this.#sought;
    const wanted = new Set([...items, ...tags, ...places]);
    const all = wanted.size ? (this.sheet?.places ?? []) : [];
    this.#lit = all.filter(({ id, item, tag }) => wanted.has(id) || wanted.has(item ?? tag));
    this.#spoken.textContent = this.#lit.length ? `Lit: ${this.#lit.map(({ tag }) => tag).join(", ")}` : "";
    this.stage.element.dataset.tool = this.tools.name;
    for (const part of [this.#toolbar, this.side, this.card, this.overlays]) part.draw();
    drawNotices(this, this.#notices);
    drawHint(this, this.#hint);
    this.repaint();
  }

  repaint() {
    this.#frameAsked ||= requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    cancelAnimationFrame(this.#frameAsked);
    this.#frameAsked = 0;
    const { sheet, tools, stage } = this;
    const { draft } = tools;
    const scene = sheet && {
      widthPt: sheet.contents.width_pt,
      nodes: sheet.nodes,
      marks: sheet.marks,
      places: sheet.places,
      shading: this.overlays.shading,
      lit: this.#lit,
      pointed: [...tools.pointed, ...this.card.places],
      doomed: tools.doomed,
      draft: draft && { ...draft, colour: sheet.node(this.node)?.colour ?? "#000" },
    };
    this.#painter.paint(stage.size, stage.frame, scene ?? null);
  }

  /** @param {Contents} contents */
  #take(contents) {
    const sheet = (this.sheet = new OpenSheet(contents, this.session, this.settings));
    if (!contents.tiles.ready && this.stage.frame) contents.tiles.ready = true;
    if (contents.tiles.ready) this.trouble = "";
    this.#settleNode();
    if (!sheet.editable) this.tools.name = "pan";
    this.partner?.learn([...new Set(sheet.places.filter(({ item }) => !item).map(({ tag }) => tag))]);
    this.redraw();
  }

  /** A node that was added here may have been given up for a colleague's of the same name. */
  #settleNode() {
    const { sheet, node, partner } = this;
    if (!sheet || partner || sheet.node(node)) return;
    this.node = (sheet.node(this.session.store.find(node)?.id) ?? sheet.nodes[0])?.id;
  }

  #close() {
    this.sheet = undefined;
    this.stage.close();
    this.redraw();
  }

  /** @param {string} trouble */
  #complain(trouble) {
    this.trouble = trouble;
    this.redraw();
    return false;
  }

  async #list() {
    const data = await this.ask("in-use/");
    if (data) [this.#inUse, this.listed] = [data.results, true];
    this.redraw();
    return Boolean(data);
  }

  /**
   * The open sheet if it will do. Otherwise the one with most of the tags, or one that a new node is marked on.
   * @param {Sought} sought
   * @param {boolean} newNode
   */
  async #sheetFor({ items = [], first = [], node }, newNode) {
    const here = this.#inUse.some(({ id }) => id === this.sheet?.id) || !this.partner ? this.sheet : undefined;
    for (const wanted of [first, items].filter(({ length }) => length)) {
      if (here?.places.some(({ item }) => item && wanted.includes(item))) return here.id;
      if (this.#inUse.length < 2) continue;
      const data = await this.ask("find/", wanted.slice(0, MOST_ITEMS_ASKED).map((id) => ["item", id]));
      const bySheet = Map.groupBy(data?.results ?? [], (/** @type {{sheet: string}} */ { sheet }) => sheet);
      const [best] = [...bySheet].sort(([, a], [, b]) => b.length - a.length);
      if (best) return best[0];
    }
    if (here && (!newNode || this.#lit.length || here.marks.some((mark) => mark.node === node))) return here.id;
    return this.#inUse.find(({ nodes }) => node && nodes?.includes(node))?.id ?? here?.id;
  }

  /** @param {{gently?: boolean, immediately?: boolean}} how */
  #bringIntoView(how) {
    const marks = this.sheet?.marks.filter(({ node }) => node === this.#sought.node) ?? [];
    const points = this.#lit.length ? this.#lit.flatMap(cornersOf) : marks.flatMap((mark) => mark.points);
    if (points.length) this.stage.show(boxAround(points), how);
  }

  /** @param {number} delay */
  #refreshIn(delay) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.refresh(), delay);
  }

  #listen() {
    const { session, stage, tools, partner } = this;
    stage.listen(tools);
    session.store.subscribe((/** @type {Set<string>} */ ids) => {
      if (!this.active || !this.sheet) return;
      if (![...ids].some((id) => SHEET_TYPES.includes(session.store.find(id)?.type))) return;
      this.sheet.update();
      this.#settleNode();
      this.redraw();
    });
    for (const name of ["saved", "remote"]) {
      session.addEventListener(name, (event) => {
        const rows = /** @type {CustomEvent<{type: string}[]>} */ (event).detail;
        if (rows.some(({ type }) => SHEET_TYPES.includes(type))) this.#refreshIn(SETTLE_MS);
        if (rows.some(({ type }) => type !== "drawing_mark")) this.overlays.outdate();
      });
    }
    stage.element.addEventListener("pointermove", ({ clientX, clientY, buttons }) => {
      const { left, top } = stage.element.getBoundingClientRect();
      if (!buttons) tools.hover([clientX - left, clientY - top]);
    });
    stage.element.addEventListener("pointerleave", () => tools.hover(undefined));
    // Pointing at a tag or a button leaves the keyboard in the cell. Marking takes it, for Enter and Esc.
    const takeKeyboard = () => {
      stage.element.classList.remove("has-cross");
      if (!partner?.focus || tools.name !== "pan") stage.element.focus();
    };
    stage.element.addEventListener("pointerdown", takeKeyboard, true);
    this.#root.addEventListener("mousedown", (event) => {
      const target = /** @type {Element} */ (event.target);
      if (partner?.focus ? !target.closest(FIELDS) : target.closest(".dv-stage")) event.preventDefault();
    });
    this.#root.addEventListener("keydown", (event) => {
      if (/** @type {Element} */ (event.target).closest(FIELDS) || this.#toolbar.press(event) === false) return;
      event.preventDefault();
    });
  }
}
