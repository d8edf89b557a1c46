// Which cell covers each row and column of a table with merged cells.

export class Layout {
  /** cells[row][column] is the element that covers it. */
  cells = [];
  #places = new Map();
  #byKey = new Map();

  constructor(table) {
    let top = 0;
    for (const body of table.tBodies) {
      for (const tr of body.children) {
        this.cells[top] ??= [];
        let left = 0;
        for (let cell = tr.firstElementChild; cell; cell = cell.nextElementSibling) {
          while (this.cells[top][left]) left += 1;
          this.#place(cell, top, left);
        }
        top += 1;
      }
    }
  }

  /** {top, left, bottom, right}, inclusive; undefined for a cell that is no longer in the table. */
  placeOf(cell) {
    return this.#places.get(cell);
  }

  byKey(key) {
    return this.#byKey.get(key);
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

  #place(cell, top, left) {
    const place = { top, left, bottom: top + cell.rowSpan - 1, right: left + cell.colSpan - 1 };
    this.#places.set(cell, place);
    if (cell.dataset.key) this.#byKey.set(cell.dataset.key, cell);
    for (let row = top; row <= place.bottom; row += 1) {
      for (let column = left; column <= place.right; column += 1) (this.cells[row] ??= [])[column] = cell;
    }
  }
}
