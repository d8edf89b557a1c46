// The P&ID beside the rows, or in a second window: it is told the cursor's tags, and a click on it types a tag.

/** @import { Viewer } from "../drawings/viewer.js" */
/** @import { Settings, Sought } from "../drawings/types.js" */

import { preferences, toast } from "../core/grid/dom.js";
import { uuid } from "../core/grid/values.js";
import { Tags } from "./tags.js";
import { LEVELS, LISTS } from "./tree.js";

// Long enough for a held arrow key to pass over rows without moving the drawing.
const SETTLE_MS = 100;
const SHARE = { least: 20, usual: 42, most: 75, step: 3 };
const ROOM_FOR_BOTH = "(width >= 1100px)";

export class DrawingPane {
  /** @type {Viewer | undefined} */
  viewer;
  #app;
  /** @type {Settings & {first_sheet: string | null}} */
  #settings;
  /** @type {(selector: string) => HTMLElement} */
  #part;
  #channel;
  #channelName;
  /** @type {Promise<void> | undefined} */
  #loading;
  /** The tags that the sheets in sight have and the plant does not: the pane's, and the second window's. */
  #unknown = { pane: new Tags(), window: new Tags() };
  #hasWindow = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /**
   * @param {any} app the worksheet
   * @param {HTMLElement} root
   */
  constructor(app, root) {
    this.#app = app;
    this.#settings = app.page.drawing;
    this.#part = (selector) => /** @type {HTMLElement} */ (root.querySelector(selector));
    // The tab's own, and the same after a reload, so that its second window goes on following it and no other.
    const memory = `drawing.channel.${app.page.study}`;
    this.#channelName = preferences.get(memory, uuid(), "session");
    preferences.set(memory, this.#channelName, "session");
    this.#channel = new BroadcastChannel(`safetyweb.drawing.${this.#channelName}`);
    this.#channel.addEventListener("message", ({ data }) => {
      this.#hasWindow = true;
      if (data.pick) this.#put(data.pick);
      if (data.learn) this.#learn("window", data.learn);
    });
    this.#channel.postMessage({ hello: true });
    this.#listenToDivider();
  }

  get shown() {
    return !this.#part(".ws-drawing").hidden;
  }

  /** As it was left in this study. At first it is shown if the study has a sheet and the window has room. */
  resume() {
    const usual = Boolean(this.#settings.first_sheet) && matchMedia(ROOM_FOR_BOTH).matches;
    const asked = new URLSearchParams(location.search).has("drawing");
    if (asked || preferences.get(this.#memory, usual)) this.#show(true);
  }

  toggle(shown = !this.shown) {
    preferences.set(this.#memory, shown);
    return this.#show(shown);
  }

  /** Show the row on it, and hand it the keyboard. Esc there hands it back. */
  async focus() {
    await this.toggle(true);
    this.viewer?.stage.element.focus();
    this.viewer?.seek(this.#sought(), { insist: true });
  }

  openWindow() {
    const sheet = this.viewer?.sheet?.id ?? this.#settings.first_sheet;
    if (!sheet) return void this.toggle(true);
    const query = new URLSearchParams({ study: this.#app.page.study, follow: this.#channelName });
    const size = `popup,width=${screen.availWidth * 0.7},height=${screen.availHeight * 0.8}`;
    const opened = open(`${this.#app.urlOf("sheet", sheet)}?${query}`, this.#channelName, size);
    return opened ? void this.toggle(false) : toast("The browser has blocked the window. Allow pop-ups for this site.");
  }

  /** The cursor has moved, or its row may have changed. */
  follow() {
    clearTimeout(this.#timer);
    if (!this.#hasWindow && !this.viewer?.active) return;
    this.#timer = setTimeout(() => {
      const sought = this.#sought();
      this.viewer?.seek(sought);
      if (this.#hasWindow) this.#channel.postMessage({ sought });
    }, SETTLE_MS);
  }

  get #memory() {
    return `drawing.shown.${this.#app.page.study}`;
  }

  /** @param {boolean} shown */
  async #show(shown) {
    this.#part(".ws-drawing").hidden = this.#part(".ws-divider").hidden = !shown;
    this.#part('[data-command="drawing"]').ariaPressed = String(shown);
    this.#app.grid.select(this.#app.grid.cell?.dataset.key);
    this.viewer?.setActive(shown);
    if (!shown) return;
    this.follow();
    this.#loading ??= this.#load().catch(() => {
      this.#loading = undefined;
      this.#show(false);
      toast("The drawing could not be fetched. Try again once the server can be reached.");
    });
    await this.#loading;
  }

  async #load() {
    const { loadLibrary, Viewer } = await import("../drawings/viewer.js");
    const [settings, { session, grid }] = [this.#settings, this.#app];
    /** @type {import("../drawings/types.js").Partner} */
    const partner = {
      pick: (tag) => this.#put(tag),
      learn: (tags) => this.#learn("pane", tags),
      focus: () => grid.focus(),
    };
    const library = await loadLibrary(settings.urls);
    this.viewer = new Viewer(this.#part(".ws-drawing"), { library, settings, session, partner });
    await this.viewer.start(undefined, this.#sought());
    this.viewer.setActive(this.shown);
  }

  /**
   * @param {"pane" | "window"} source
   * @param {string[]} tags
   */
  #learn(source, tags) {
    this.#unknown[source] = new Tags();
    this.#unknown[source].add(tags.map((tag) => ({ id: tag, tag, aliases: [] })));
    this.follow();
  }

  /** @returns {Sought} */
  #sought() {
    const { grid, sheet, store, tree, tags, nodeId } = this.#app;
    const node = store.get(nodeId)?.node;
    if (!grid.cell || grid.lost) return { node };
    const chain = this.#app.chainAtCursor();
    const listed = Object.keys(LISTS).flatMap((type) => tree.listed(store.get(chain.consequence), type));
    const rows = [...LEVELS.map((level) => store.get(chain[level])), ...listed].filter(Boolean);
    /** @type {(row: any) => string[]} */
    const itemsOf = (row) => [row.item ?? [], row.items ?? [], tags.idsIn(row.text)].flat();
    const unknown = Object.values(this.#unknown).flatMap((each) => rows.flatMap(({ text }) => each.idsIn(text)));
    const own = store.get(sheet.cellOf(grid.cell).row?.id);
    return { node, items: [...new Set(rows.flatMap(itemsOf))], first: own ? itemsOf(own) : [], tags: unknown };
  }

  /** @param {string} tag */
  #put(tag) {
    const { grid, sheet, page } = this.#app;
    const kind = grid.cell && sheet.cellOf(grid.cell).column.kind;
    if (page.read_only) return;
    if (kind === "text") grid.insert(tag);
    else if (kind === "tag") grid.fill(tag);
    else toast(`Put the cursor in a cell that takes words, then click ${tag} again.`);
  }

  #listenToDivider() {
    const [split, divider] = [this.#part(".ws-split"), this.#part(".ws-divider")];
    /** @param {number} wanted */
    const resize = (wanted) => {
      const share = Math.min(Math.max(wanted, SHARE.least), SHARE.most);
      split.style.setProperty("--drawing-share", `${share}%`);
      divider.ariaValueNow = share.toFixed();
      preferences.set("drawing.share", share);
    };
    resize(preferences.get("drawing.share", SHARE.usual));
    divider.addEventListener("pointerdown", (event) => {
      event.preventDefault();
      divider.setPointerCapture(event.pointerId);
    });
    divider.addEventListener("pointermove", ({ pointerId, clientX }) => {
      const { right, width } = split.getBoundingClientRect();
      if (divider.hasPointerCapture(pointerId)) resize((100 * (right - clientX)) / width);
    });
    divider.addEventListener("keydown", ({ key }) => {
      const step = { ArrowLeft: SHARE.step, ArrowRight: -SHARE.step }[key];
      if (step) resize(Number(divider.ariaValueNow) + step);
    });
  }
}
