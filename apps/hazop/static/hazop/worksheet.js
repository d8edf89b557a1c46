// The worksheet page: joins the session, the sheet and the grid, and keeps them in step.

import { Columns } from "../core/grid/columns.js";
import { preferences, toast } from "../core/grid/dom.js";
import { Grid } from "../core/grid/grid.js";
import { fetchPage, request } from "../core/grid/http.js";
import { showMenu } from "../core/grid/menu.js";
import { OTHER_CRITERIA, Session } from "../core/grid/session.js";
import { whenQuiet } from "../core/live.js";
import { defineColumns } from "./columns.js";
import { defineCommands } from "./commands.js";
import { DrawingPane } from "./drawing.js";
import { Finder } from "./find.js";
import { drawHeader } from "./header.js";
import { cellKey } from "./lines.js";
import { narrator, pathOf } from "./narrator.js";
import { Ranking } from "./ranking.js";
import { Sheet } from "./sheet.js";
import { Tags } from "./tags.js";
import { Tree } from "./tree.js";
import { gridOptions } from "./typing.js";
import { Writer } from "./writer.js";

const ANY_ID = "00000000-0000-0000-0000-000000000000";
const ANNOTATIONS_DELAY_MS = 400;
const RETRY_MS = 5000;
const CODE_FIELD = /^(before|with|after)_|^likelihood$/;

class Worksheet {
  tags = new Tags();
  wording = {};
  #root;
  #annotationsTimer;
  /** The node that is being fetched to be opened. */
  #wanted = null;
  #lastKeys = new Map();

  constructor(root, page) {
    this.#root = root;
    this.page = page;
    this.nodeId = page.node;
    this.annotations = page.annotations;
    this.library = page.library;
    this.ranking = new Ranking(page.criteria);
    this.tags.add(page.items);
    this.session = new Session({
      plant: page.plant,
      user: page.user,
      scope: page.study,
      sequence: page.sequence,
      rows: page.rows,
      statusElement: root.querySelector('[data-part="status"]'),
      reload: () => this.#reload(),
      narrator: narrator(this),
    });
    this.store = this.session.store;
    this.tree = new Tree(this.store, page);
    this.allColumns = defineColumns(page.criteria, page.used);
    this.columns = new Columns("hazop", this.allColumns, (change) => this.#columnsChanged(change));
    this.commands = defineCommands(this);
    this.finder = new Finder(this, root.querySelector('[data-part="find"]'));
    this.drawing = new DrawingPane(this, root);
    const table = root.querySelector("table");
    this.sheet = new Sheet(this, table);
    this.sheet.drawHeadings();
    this.sheet.redraw();
    drawHeader(this, root);
    this.grid = new Grid(table, gridOptions(this));
    this.#listen(table);
    if (preferences.get("projector", false)) this.toggleProjector();
    if (!this.grid.resume() && page.row) this.reveal(page.row);
    this.grid.focus();
    this.drawing.resume();
    this.#loadVocabulary();
  }

  /** One undoable edit, made with `build(writer)`. Text that was `typed` in a `cell` was read by those `criteria`. */
  write(label, build, { typed, cell, criteria = this.page.criteria.id } = {}) {
    const key = cell?.key ?? this.grid.cell?.dataset.key;
    const place = { node: this.nodeId, key, column: cell?.column.key, path: cell && pathOf(this, cell.chain) };
    const checked = (edit) => {
      const result = build(new Writer(this, edit));
      if (edit.fills(CODE_FIELD)) edit.check("study", this.page.study, { criteria }, { why: OTHER_CRITERIA });
      return result;
    };
    return this.session.edit(label, checked, { place, typed });
  }

  /** `own` says that whatever has changed is this person's doing. */
  redraw({ own = this.session.acting } = {}) {
    const [first] = this.tree.nodes;
    const { id = this.nodeId } = this.store.find(this.nodeId) ?? {};
    // This node has been given up for one of the same name that a colleague has just added.
    if (id !== this.nodeId) {
      this.tree.markLoaded((this.nodeId = id));
      history.replaceState(null, "", `?node=${id}`);
    }
    if (first && !this.store.get(this.nodeId) && this.#wanted !== first.id) this.openNode(first.id, { asked: own });
    drawHeader(this, this.#root);
    if (this.sheet.redraw()) this.grid.refresh({ own });
    this.drawing.follow();
  }

  /** A node that was not `asked` for takes the place of one that has gone, and does not take the cursor. */
  async openNode(id, { remember = true, asked = true } = {}) {
    this.#wanted = id === this.nodeId ? null : id;
    if (id === this.nodeId) return true;
    const loaded = this.tree.isLoaded(id) || (await this.tree.load(id));
    if (this.#wanted !== id) return false;
    this.#wanted = null;
    if (!loaded) toast("That node has not been fetched yet, and the server cannot be reached.");
    // Typing has begun while the node was on its way, and the rest of it must not land there.
    if (!loaded || (asked && this.grid.editing)) return false;
    this.#lastKeys.set(this.nodeId, this.grid.cell?.dataset.key);
    this.nodeId = id;
    if (remember) history.pushState(null, "", `?node=${id}`);
    this.redraw({ own: asked });
    if (asked && !this.grid.select(this.#lastKeys.get(id))) this.grid.select(this.grid.layout.cells[0]?.[0]?.dataset.key);
    this.#refreshAnnotations(0);
    this.#fetchNextNode();
    return true;
  }

  /** Put the cursor on a node, deviation, cause or consequence, wherever it is. */
  async reveal(id) {
    const { study_node: nodeId } = this.tree.chainOf(id);
    if (!this.store.get(nodeId) || !(await this.openNode(nodeId))) return;
    if (this.grid.select(cellKey(id, `${this.store.find(id).type}.text`)))
      this.grid.cell.scrollIntoView({ block: "center" });
  }

  async returnTo(place) {
    if (this.store.get(place?.node) && (await this.openNode(place.node))) this.grid.select(place.key);
  }

  /** The deviation, cause and consequence on the cursor's line. */
  chainAtCursor() {
    return { ...this.sheet.cellOf(this.grid.layout.cells[this.grid.row].at(-1)).chain };
  }

  nodeOptions() {
    return this.tree.nodes.map((node, index) => ({ id: node.id, label: `${index + 1}. ${this.tree.nodeName(node)}` }));
  }

  shows(key) {
    return this.columns.isShown(this.allColumns.find((column) => column.key === key));
  }

  urlOf(name, id) {
    return this.page.urls[name].replace(ANY_ID, id);
  }

  toggleProjector() {
    const on = document.body.classList.toggle("is-projecting");
    preferences.set("projector", on);
    this.#root.querySelector('[data-command="projector"]').setAttribute("aria-pressed", on);
    this.grid.select(this.grid.cell?.dataset.key);
  }

  #listen(table) {
    this.store.subscribe(() => this.redraw());
    this.session.addEventListener("problems", () => {
      this.#redrawAll();
      if (document.activeElement === document.body) this.grid.focus();
    });
    this.session.addEventListener("saved", ({ detail }) => this.#arrived(detail));
    this.session.addEventListener("remote", ({ detail }) => this.#arrived(detail));
    this.#root.addEventListener("click", ({ target }) => {
      const name = target.closest("[data-command]")?.dataset.command;
      const command = this.commands.find((each) => each.name === name);
      if (command) this.grid.run(command);
    });
    table.addEventListener("contextmenu", (event) => {
      if (event.target.closest("a, th")) return;
      event.preventDefault();
      showMenu(
        this.grid,
        this.commands.filter(({ menu }) => menu),
        event.clientX,
        event.clientY,
      );
    });
    addEventListener("popstate", () => {
      const id = new URLSearchParams(location.search).get("node") ?? this.page.node;
      if (this.store.get(id) && this.grid.commit()) this.openNode(id, { remember: false });
    });
    document.addEventListener("visibilitychange", () => document.hidden || this.#refreshAnnotations(0));
  }

  #arrived(rows) {
    const study = rows.find(({ id }) => id === this.page.study);
    if (study?.deleted) toast("This study has been deleted.");
    else if (study) this.#follow({ criteria: study.criteria, archived: study.archived });
    const items = rows.filter(({ type }) => type === "item");
    if (items.length) {
      this.tags.add(items);
      this.#redrawAll();
    }
    const own = (row) => row.type in this.page.fields;
    const linked = Object.keys(this.annotations.links).length > 0;
    if (rows.some((row) => linked || !own(row) || (row.type === "cause" && row.item))) this.#refreshAnnotations();
  }

  /** New criteria are taken in without a reload, which would lose the keys that are typed meanwhile. */
  async #follow({ criteria, archived }) {
    if (archived !== this.page.archived) whenQuiet(() => location.reload(), () => this.session.waiting);
    if (criteria === this.page.criteria.id) return;
    const fresh = await fetchPage("worksheet-data");
    if (!fresh) return void setTimeout(() => this.#follow({ criteria, archived }), RETRY_MS);
    if (fresh.data.criteria.id === this.page.criteria.id) return;
    const colours = new CSSStyleSheet();
    colours.replaceSync(fresh.styles);
    document.adoptedStyleSheets = [colours];
    this.page.criteria = fresh.data.criteria;
    this.ranking = new Ranking(this.page.criteria);
    this.session.forgetHistory();
    this.#redrawAll();
    this.#refreshAnnotations(0);
    toast("This study has been moved to other risk criteria.");
  }

  #redrawAll() {
    this.sheet.invalidate();
    this.redraw();
  }

  #columnsChanged(change) {
    if ("width" in change) return this.sheet.sizeColumns();
    this.sheet.drawHeadings();
    return this.redraw({ own: true });
  }

  /** What other parts of the product say about this node's rows: their LOPA scenarios, and their tags' records. */
  #refreshAnnotations(delay = ANNOTATIONS_DELAY_MS) {
    clearTimeout(this.#annotationsTimer);
    if (!this.nodeId) return;
    this.#annotationsTimer = setTimeout(async () => {
      const { nodeId } = this;
      const { status, data } = await request(`${this.page.urls.annotations}?node=${nodeId}`);
      if (status !== 200 || nodeId !== this.nodeId || JSON.stringify(data) === JSON.stringify(this.annotations)) return;
      this.annotations = data;
      this.#redrawAll();
    }, delay);
  }

  /** What suggestions need comes after the sheet is on the screen. */
  async #loadVocabulary() {
    const { status, data } = await request(this.page.urls.vocabulary);
    if (status !== 200) return void setTimeout(() => this.#loadVocabulary(), RETRY_MS);
    this.wording = data.wording;
    this.tags.add(data.items);
    this.tree.setUses(data.uses);
    this.sheet.invalidate();
    if (!this.store.accept(data.rows, data.sequence).length) this.redraw();
    this.#root.dataset.ready = "";
    this.#fetchNextNode();
    return undefined;
  }

  /** A meeting goes through the nodes in order, and should get to the next even if the server is away by then. */
  #fetchNextNode() {
    const { nodes } = this.tree;
    const next = nodes[nodes.findIndex(({ id }) => id === this.nodeId) + 1];
    if (next) setTimeout(() => this.tree.load(next.id), RETRY_MS);
  }

  /** So much has changed, by an import say, that the server will not list it. */
  async #reload() {
    if (!(await this.tree.reload(this.nodeId))) return false;
    // Moving a large study to other criteria is one such change.
    const { status, data } = await request(`/api/v1/studies/${this.page.study}/`);
    if (status !== 200) return false;
    this.#follow(data);
    this.drawing.viewer?.refresh();
    this.#loadVocabulary();
    this.#refreshAnnotations();
    return true;
  }
}

const root = document.getElementById("worksheet");
// A page that comes back from the browser's cache would show the rows of its first load.
addEventListener("pageshow", (event) => event.persisted && location.reload());
export const worksheet = new Worksheet(root, JSON.parse(document.getElementById("worksheet-data").textContent));
