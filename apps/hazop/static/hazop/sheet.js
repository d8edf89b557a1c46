// Draws the current node: one <tbody> for each deviation, which the browser lays out only when it is in sight.
// A redraw touches only the cells that changed.

import { el } from "../core/grid/dom.js";
import { draw, viewOf } from "./cells.js";
import { layOut } from "./lines.js";
import { LISTS } from "./tree.js";

const LINE_HEIGHT_GUESS_EM = 2.4;
// Text columns share the spare width, and give up some of their own before the sheet scrolls sideways.
const LEAST_SHARE = 0.8;
const sameList = (a, b) => a?.length === b.length && b.every((value, index) => value === a[index]);

export class Sheet {
  /** An empty place among a consequence's safeguards or recommendations, until it is filled or left. */
  draft = null;
  #app;
  #table;
  #blocks = new Map();
  #cells = new WeakMap();
  #epoch = 0;

  constructor(app, table) {
    this.#app = app;
    this.#table = table;
  }

  /** What a <td> stands for; see lines.js. */
  cellOf(td) {
    return this.#cells.get(td);
  }

  /** Make the next redraw look at every cell, because something other than rows has changed. */
  invalidate() {
    this.#epoch += 1;
  }

  drawHeadings() {
    const { columns } = this.#app;
    const [upper, lower] = [el("tr", { role: "row" }), el("tr", { role: "row" })];
    const { visible } = columns;
    visible.forEach((column, index) => {
      const title = column.title === column.heading ? null : column.title;
      const th = el("th", { scope: "col", title, class: `is-${column.kind}` }, column.heading, columns.handle(column));
      if (!column.group) return upper.append(spanning(th, 2, 1));
      lower.append(th);
      if (visible[index - 1]?.group === column.group) return undefined;
      const across = visible.filter(({ group }) => group === column.group).length;
      return upper.append(spanning(el("th", { scope: "colgroup", class: "is-group" }, column.group), 1, across));
    });
    this.#table.createTHead().replaceChildren(upper, lower);
    this.sizeColumns();
    this.invalidate();
  }

  sizeColumns() {
    const { columns } = this.#app;
    const usual = (column) => `${column.width * (column.grows ? LEAST_SHARE : 1)}em`;
    const least = (column) => (columns.widthOf(column) ? `${columns.widthOf(column)}px` : usual(column));
    const track = (column) =>
      column.grows && !columns.widthOf(column) ? `minmax(${least(column)}, ${column.width}fr)` : least(column);
    this.#table.style.setProperty("--tracks", columns.visible.map(track).join(" "));
    this.#table.style.minWidth = `calc(${columns.visible.map(least).join(" + ")})`;
  }

  /** Returns whether any cell was added, removed or moved. */
  redraw() {
    const { tree, nodeId, page } = this.#app;
    const nodeNumber = tree.nodes.findIndex(({ id }) => id === nodeId) + 1;
    const deviations = nodeNumber ? [...tree.children("deviation", nodeId)] : [];
    if (nodeNumber && !(page.read_only && deviations.length)) deviations.push(undefined);
    const blocks = new Map();
    let moved = false;
    deviations.forEach((deviation, index) => {
      const key = deviation?.id ?? nodeId;
      const block = this.#blocks.get(key) ?? { body: el("tbody"), cells: new Map() };
      const number = `${nodeNumber}.${index + 1}`;
      const inputs = [this.#epoch, number, ...(deviation ? this.#inputs(deviation) : [])];
      if (!sameList(block.inputs, inputs)) moved = this.#drawBlock(block, deviation, number) || moved;
      blocks.set(key, Object.assign(block, { inputs }));
    });
    for (const [key, { body }] of this.#blocks) {
      if (blocks.has(key)) continue;
      body.remove();
      moved = true;
    }
    let previous = this.#table.tHead;
    for (const { body } of blocks.values()) {
      if (previous.nextSibling !== body) {
        previous.after(body);
        moved = true;
      }
      previous = body;
    }
    this.#blocks = blocks;
    return moved;
  }

  /** Everything that a deviation's cells are drawn from. Rows are replaced when they change, so identity is enough. */
  #inputs(deviation) {
    const { tree, store } = this.#app;
    const inputs = [];
    const add = (row) => inputs.push(row, store.children("comment", row.type, row.id).length);
    for (const row of [deviation, ...tree.below(deviation)]) {
      add(row);
      if (this.draft?.consequence === row.id) inputs.push(this.draft);
      if (row.type !== "consequence") continue;
      for (const shared of Object.keys(LISTS).flatMap((type) => tree.listed(row, type))) {
        add(shared);
        inputs.push(tree.uses(shared.id));
      }
    }
    return inputs;
  }

  #drawBlock(block, deviation, number) {
    const app = this.#app;
    const lines = layOut(app.tree, app.columns.visible, app.nodeId, deviation, number, this.draft);
    const cells = new Map();
    for (const [top, cell] of lines.flatMap((line, index) => line.map((each) => [index, each]))) {
      const drawn = block.cells.get(cell.key) ?? { td: el("td", { "data-key": cell.key, "data-label": cell.column.title }) };
      const view = viewOf(app, cell);
      if (top + cell.span === lines.length) view.classes.push("ends-block");
      const look = JSON.stringify(view);
      if (drawn.look !== look) draw(app, drawn.td, view);
      if (drawn.td.rowSpan !== cell.span) spanning(drawn.td, cell.span, 1);
      this.#cells.set(drawn.td, cell);
      cells.set(cell.key, { td: drawn.td, look });
    }
    block.cells = cells;
    const shape = lines.map((line) => line.map(({ key, span }) => `${key} ${span}`).join()).join("\n");
    if (shape === block.shape) return false;
    block.shape = shape;
    block.body.style.containIntrinsicHeight = `auto ${lines.length * LINE_HEIGHT_GUESS_EM}em`;
    block.body.replaceChildren(...lines.map((line) => el("tr", { role: "row" }, line.map(({ key }) => cells.get(key).td))));
    return true;
  }
}

/** The attributes give the table its meaning; the styles give it its shape, since each section is a CSS grid. */
function spanning(cell, down, across) {
  Object.assign(cell, { rowSpan: down, colSpan: across });
  cell.style.gridArea = `span ${down} / span ${across}`;
  return cell;
}
