// Which cell covers each row and column of a table with merged cells.

const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const PAGE_LINES = 10;

// A <tbody> with a `data-version` is read again only when that changes.
const known = new WeakMap();

export const identityOf = (cell) => cell?.dataset.holds ?? cell?.dataset.key;

function readSection(body) {
  const { version } = body.dataset;
  if (version !== undefined && known.get(body)?.version === version) return known.get(body);
  const section = { version, cells: [], places: new Map(), byKey: new Map() };
  [...body.children].forEach((tr, top) => {
    section.cells[top] ??= [];
    let left = 0;
    for (let cell = tr.firstElementChild; cell; cell = cell.nextElementSibling) {
      while (section.cells[top][left]) left += 1;
      const place = { top, left, bottom: top + cell.rowSpan - 1, right: left + cell.colSpan - 1 };
      section.places.set(cell, place);
      section.byKey.set(cell.getAttribute("data-key"), cell);
      if (cell.hasAttribute("data-holds")) section.byKey.set(cell.getAttribute("data-holds"), cell);
      for (let row = top; row <= place.bottom; row += 1) {
        for (let column = left; column <= place.right; column += 1) (section.cells[row] ??= [])[column] = cell;
      }
    }
  });
  known.set(body, section);
  return section;
}

export class Layout {
  /** cells[row][column] is the element that covers it. */
  cells;
  #sections;

  constructor(table) {
    this.#sections = [...table.tBodies].map(readSection);
    this.cells = this.#sections.flatMap(({ cells }) => cells);
  }

  /** {top, left, bottom, right}, inclusive; undefined for a cell that is no longer in the table. */
  placeOf(cell) {
    let above = 0;
    for (const { places, cells } of this.#sections) {
      const place = places.get(cell);
      if (place) return { ...place, top: place.top + above, bottom: place.bottom + above };
      above += cells.length;
    }
    return undefined;
  }

  byKey(key) {
    return key ? this.#sections.find(({ byKey }) => byKey.has(key))?.byKey.get(key) : undefined;
  }

  /**
   * Where the cursor is now, that was at `at` in an `earlier` layout and whose cell now covers `place`. In a merged cell
   * it keeps to the line of its neighbours. `find` gives the cell that stands for an earlier one.
   */
  sameLine(place, earlier, at, find) {
    let { top, bottom } = place;
    for (const neighbour of earlier.cells[at.row] ?? []) {
      const now = this.placeOf(find(neighbour));
      if (now && now.top <= bottom && now.bottom >= top) [top, bottom] = [Math.max(top, now.top), Math.min(bottom, now.bottom)];
    }
    const below = at.row - (earlier.placeOf(earlier.cells[at.row]?.[at.column])?.top ?? at.row);
    return { row: Math.max(top, Math.min(place.top + below, bottom)), column: place.left };
  }

  /** The place nearest to (row, column) whose cell takes the cursor, if there is any. */
  near({ row, column }) {
    row = Math.max(0, Math.min(row, this.cells.length - 1));
    column = Math.max(0, Math.min(column, (this.cells[row]?.length ?? 1) - 1));
    return this.cells[row]?.[column]?.dataset.key ? { row, column } : (this.tab(row, column, 1) ?? this.tab(row, column, -1));
  }

  /** The first place from (row, column) in a direction whose cell takes the cursor, and is another than the one there. */
  step(row, column, down, across) {
    const start = this.cells[row]?.[column];
    for (let r = row + down, c = column + across; this.cells[r] && c >= 0; r += down, c += across) {
      const cell = this.cells[r][c];
      if (!cell && across) break;
      if (cell !== start && cell?.dataset.key) return { row: down ? this.placeOf(cell).top : r, column: c };
    }
    return null;
  }

  /** As `step` to the side, but going on in the next or previous line, where merged cells are met only once. */
  tab(row, column, across) {
    const beside = this.step(row, column, 0, across);
    if (beside) return beside;
    for (let r = row + across; this.cells[r]; r += across) {
      const columns = this.cells[r].map((_, c) => c).filter((c) => this.cells[r][c].dataset.key);
      const fresh = across > 0 ? columns.find((c) => this.placeOf(this.cells[r][c]).top === r) : columns.at(-1);
      if (fresh !== undefined) return { row: r, column: fresh };
    }
    return null;
  }

  /** Where a key leads: a place, null at the edge, or undefined if it is not a key that moves. */
  destination({ row, column }, key) {
    const last = this.cells.length - 1;
    if (key in ARROWS) return this.step(row, column, ...ARROWS[key]);
    if (key === "Tab" || key === "Shift+Tab") return this.tab(row, column, key === "Tab" ? 1 : -1);
    const line = { Home: row, End: row, "Ctrl+Home": 0, "Ctrl+End": last }[key];
    if (line !== undefined) {
      const index = (this.cells[line] ?? [])[key.endsWith("Home") ? "findIndex" : "findLastIndex"](
        (cell) => cell.dataset.key,
      );
      return index < 0 ? null : { row: line, column: index };
    }
    const lines = { PageUp: -PAGE_LINES, PageDown: PAGE_LINES, "Ctrl+ArrowUp": -last, "Ctrl+ArrowDown": last }[key];
    if (lines === undefined) return undefined;
    const target = Math.max(0, Math.min(row + lines, last));
    return this.cells[target]?.[column]?.dataset.key
      ? { row: target, column }
      : this.step(target, column, -Math.sign(lines), 0);
  }

  /** The rectangle that holds the cells at two places, as lines of the cells that cover it. */
  block(...corners) {
    const places = corners.map(({ row, column }) => this.placeOf(this.cells[row]?.[column])).filter(Boolean);
    const [top, left] = ["top", "left"].map((side) => Math.min(...places.map((place) => place[side])));
    const [bottom, right] = ["bottom", "right"].map((side) => Math.max(...places.map((place) => place[side])));
    return this.cells.slice(top, bottom + 1).map((line) => line.slice(left, right + 1));
  }
}
