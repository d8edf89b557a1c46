// A spreadsheet's cursor, selection, typing and clipboard over any table, merged cells included.
// A cell takes part if it has a `data-key` that stays the same when the table is redrawn.

import { copyBlock, parseBlock, withoutGuard } from "./clipboard.js";
import { toast } from "./dom.js";
import { Editor } from "./editor.js";
import { keyName, showKeys } from "./keys.js";
import { Layout } from "./layout.js";

const CONTROLS = "a, button, input, select, summary";

export class Grid {
  /** The cell under the cursor. */
  cell = null;
  #table;
  #options;
  #editor;
  #layout;
  #at = { row: 0, column: 0 };
  #anchor = null;
  #selected = [];
  #editing = null;
  #leaving = false;

  /**
   * The table's parent scrolls, and holds the editor. Options:
   * - valueOf(cell): its text.
   * - commit(cell, text, {suggestion, seen, replacing}): save it, or return a message to keep the editor open.
   * - rowOf(cell): read when typing begins, and handed to `commit` as `seen`.
   * - suggest(cell, text, caret): [{label, detail, text}]; one with `start` replaces only the text from there to the caret.
   * - labelOf(cell) for screen readers, editable(cell), readOnly, paste(rows, cell), clear(cells), onMove(cell).
   * - enterStays(cell, below): true where Enter should not go down after typing.
   * - commands: [{keys, label, group, edits, run(cell)}]. Those that have `edits` are off when read-only.
   */
  constructor(table, options) {
    this.#table = table;
    this.#options = { commands: [], ...options };
    table.classList.add("grid");
    table.parentElement.classList.add("grid-frame");
    this.#editor = new Editor(table.parentElement, (option) => this.#accept(option));
    this.#listen(this.#editor.input);
    this.refresh();
  }

  get editing() {
    return this.#editing !== null;
  }

  get layout() {
    return this.#layout;
  }

  /** The cursor's line, which in a merged cell need not be its first. */
  get row() {
    return this.#at.row;
  }

  /** The selected cells, or the current one. */
  get selection() {
    return this.#selected.length ? this.#selected : [this.cell].filter(Boolean);
  }

  focus() {
    this.#editor.input.focus({ preventScroll: true });
  }

  /** Call after redrawing. The cursor follows its key, or stays in its place if the key has gone. */
  refresh() {
    const before = this.#layout?.placeOf(this.cell);
    this.#layout = new Layout(this.#table);
    const place = this.#layout.placeOf(this.#layout.byKey(this.cell?.dataset.key));
    let { row, column } = this.#at;
    if (place && before) [row, column] = [Math.min(place.top + row - before.top, place.bottom), place.left];
    row = Math.max(0, Math.min(row, this.#layout.cells.length - 1));
    column = Math.max(0, Math.min(column, (this.#layout.cells[row]?.length ?? 1) - 1));
    const target = this.#layout.cells[row]?.[column]?.dataset.key
      ? { row, column }
      : (this.#layout.tab(row, column, 1) ?? this.#layout.tab(row, column, -1));
    if (target) this.#go(target, { extend: Boolean(place && this.#anchor), scroll: false });
    else this.cell = null;
  }

  /** Put the cursor on the cell with this key. False if there is none. */
  select(key) {
    const place = this.#layout.placeOf(this.#layout.byKey(key));
    if (place) this.#go({ row: place.top, column: place.left });
    return Boolean(place);
  }

  /** Open the editor on the current cell, with its text unless `replacing`. */
  edit({ replacing = false } = {}) {
    const { valueOf, rowOf, readOnly, editable } = this.#options;
    if (!this.cell || readOnly || editable?.(this.cell) === false) return this.#editor.hide();
    const original = valueOf(this.cell) ?? "";
    this.#editing = { cell: this.cell, seen: rowOf?.(this.cell), original, replacing, quick: replacing || !original };
    if (!replacing) this.#editor.input.value = original;
    this.#editor.show();
    this.#editor.cover(this.cell);
    this.focus();
    if (this.#editing.quick) this.#suggest();
  }

  /** Save what is being typed. False if it was refused, and the editor is still open. */
  commit(suggestion = this.#editor.chosen) {
    if (!this.#editing) return true;
    if (suggestion?.start !== undefined) this.#editor.insert(suggestion.text, suggestion.start);
    else if (suggestion) this.#editor.input.value = suggestion.text ?? suggestion.label;
    const editing = this.#editing;
    const text = this.#editor.input.value.trim();
    this.#editing = null;
    const { cell, original, seen, replacing } = editing;
    const unchanged = text === original && !suggestion;
    const refusal = unchanged ? null : this.#options.commit(cell, text, { suggestion, seen, replacing });
    if (typeof refusal === "string") {
      this.#editing = editing;
      this.#editor.offer([]);
      this.#editor.complain(refusal);
      return false;
    }
    this.#editor.hide();
    return true;
  }

  run(command) {
    if ((command.edits && this.#options.readOnly) || !this.commit()) return;
    this.focus();
    command.run(this.cell);
  }

  showKeys() {
    showKeys(this.#options.commands.filter((command) => !(command.edits && this.#options.readOnly)));
  }

  #listen(input) {
    input.addEventListener("keydown", (event) => {
      // On a Mac, Option with a letter types a character such as @ or °.
      const character = event.altKey && /^[^a-z]$/i.test(event.key) && navigator.platform.startsWith("Mac");
      if (event.isComposing || (character && this.#editing)) return;
      if (this.#press(keyName(event)) !== false) event.preventDefault();
    });
    input.addEventListener("input", () => {
      if (!this.#editing) return this.edit({ replacing: true });
      this.#editor.complain("");
      this.#editor.fit();
      this.#suggest();
    });
    // A closing dialog hands back the focus without the caret, and the next key would be lost.
    input.addEventListener("focus", () => input.setSelectionRange(input.selectionStart, input.selectionEnd));
    input.addEventListener("blur", () => document.hasFocus() && this.commit(null));
    addEventListener("pagehide", () => this.commit(null));
    this.#table.parentElement.addEventListener("click", ({ target }) => target.closest(CONTROLS) || this.focus());
    input.addEventListener("copy", (event) => this.#copy(event));
    input.addEventListener("cut", (event) => this.#copy(event) && this.#clear());
    input.addEventListener("paste", (event) => this.#paste(event));
    this.#table.addEventListener("mousedown", (event) => this.#point(event, event.shiftKey));
    this.#table.addEventListener("mouseover", (event) => {
      if (event.buttons === 1 && document.activeElement === input && !this.#editing) this.#point(event, true);
    });
    this.#table.addEventListener("dblclick", (event) => {
      if (this.cell?.contains(event.target) && !event.target.closest(CONTROLS)) this.edit();
    });
  }

  #point(event, extend) {
    const cell = event.target.closest("[data-key]");
    if (!cell) return;
    event.preventDefault();
    const { key } = cell.dataset;
    if (event.button === 2 && this.#selected.includes(cell)) return;
    const place = this.commit(null) && this.#layout.placeOf(this.#layout.byKey(key));
    if (place) this.#go({ row: place.top, column: place.left }, { extend, scroll: false });
    this.focus();
  }

  /** Returns false for a key that the browser should handle. */
  #press(name) {
    const leaving = this.#leaving;
    this.#leaving = name === "Escape" ? !this.#editing : leaving && name === "Shift+Shift";
    const command = this.#options.commands.find(({ keys }) => keys?.includes(name));
    if (this.#editing) return this.#pressTyping(name, command);
    if (command) return this.run(command);
    const plain = name.replace("Shift+", "");
    if (plain === "Tab" && leaving) return false;
    if (name === "?") return this.showKeys();
    if (name === "Enter" || name === "F2") return this.edit();
    if (name === "Delete" || name === "Backspace") return this.#clear();
    if (name === "Escape") return this.#go(this.#at);
    if (name === "Ctrl+A") {
      this.#go(this.#destination("Ctrl+Home"), { scroll: false });
      return this.#go(this.#destination("Ctrl+End"), { extend: true, scroll: false });
    }
    const target = this.#destination(plain === "Tab" ? name : plain);
    if (target === undefined) return false;
    return this.#go(target, { extend: plain !== name && plain !== "Tab" });
  }

  #pressTyping(name, command) {
    const editor = this.#editor;
    if (name === "Escape") {
      if (editor.suggesting && editor.input.value) return editor.offer([]);
      this.#editing = null;
      return editor.hide();
    }
    if (name === "Alt+Enter" || name === "Shift+Enter") return editor.insert("\n");
    if (editor.suggesting && (name === "ArrowDown" || name === "ArrowUp"))
      return editor.choose(name === "ArrowDown" ? 1 : -1);
    // A tag completes the word, and the sentence goes on.
    if (editor.chosen?.start !== undefined && (name === "Enter" || name === "Tab")) return this.#accept(editor.chosen);
    if (name === "F2") return void (this.#editing.quick = false);
    const vertical = name === "ArrowDown" || name === "ArrowUp";
    if (name === "Enter" || name === "Tab" || name === "Shift+Tab" || (vertical && this.#editing.quick)) {
      if (!this.commit()) return true;
      const target = this.#destination(name === "Enter" ? "ArrowDown" : name);
      const next = target && this.#layout.cells[target.row][target.column];
      return next && name === "Enter" && this.#options.enterStays?.(this.cell, next) ? true : this.#go(target);
    }
    // The keys that edit text keep their meaning inside the text.
    const textual = /^(Ctrl\+)?(Shift\+)?(.|Delete|Backspace)$/.test(name) && !/^Ctrl\+[^ZYDB]$/.test(name);
    return command && !textual ? this.run(command) : false;
  }

  #destination(name) {
    return this.#layout.destination(this.#at, name);
  }

  #go(target, { extend = false, scroll = true } = {}) {
    const cell = target && this.#layout.cells[target.row]?.[target.column];
    if (!cell) return;
    this.#anchor = extend ? (this.#anchor ?? this.#at) : null;
    this.#at = target;
    this.cell?.classList.remove("is-current");
    this.cell = cell;
    cell.classList.add("is-current");
    for (const selected of this.#selected) selected.classList.remove("is-selected");
    this.#selected = this.#anchor ? [...new Set(this.#block().flat())].filter((each) => each.dataset.key) : [];
    for (const selected of this.#selected) selected.classList.add("is-selected");
    this.#options.onMove?.(cell);
    if (scroll) {
      const tall = cell.offsetHeight > this.#table.parentElement.clientHeight / 2;
      ((tall && cell.firstElementChild) || cell).scrollIntoView({ block: "nearest", inline: "nearest" });
    }
    if (scroll || this.#editing) this.#editor.cover(cell);
    const label = [this.#options.labelOf?.(cell) ?? cell.dataset.label, this.#options.valueOf(cell) || "empty"]
      .filter(Boolean)
      .join(": ");
    this.#editor.input.setAttribute("aria-label", label);
  }

  #block() {
    return this.#layout.block(this.#anchor ?? this.#at, this.#at);
  }

  #suggest() {
    const { value, selectionStart } = this.#editor.input;
    this.#editor.offer(this.#options.suggest?.(this.#editing.cell, value, selectionStart) ?? []);
  }

  #accept(option) {
    if (option.start === undefined) this.commit(option);
    else this.#editor.insert(option.text, option.start);
  }

  #clear() {
    const { clear, commit, editable, readOnly, rowOf } = this.#options;
    const cells = this.selection.filter((cell) => editable?.(cell) !== false);
    if (readOnly) return;
    if (clear) clear(cells);
    else for (const cell of cells) commit(cell, "", { seen: rowOf?.(cell) });
  }

  #copy(event) {
    if (this.#editing || !this.cell) return false;
    event.preventDefault();
    const block = this.#selected.length > 1 ? this.#block() : [[this.cell]];
    const textOf = (cell) => (cell.dataset.key ? (this.#options.valueOf(cell) ?? "") : cell.textContent.trim());
    copyBlock(event.clipboardData, block, textOf);
    return true;
  }

  #paste(event) {
    const text = event.clipboardData.getData("text/plain");
    // A block pasted into a cell that was opened but is still empty is meant for the sheet.
    if (this.#editing && (this.#editor.input.value || !text.includes("\t"))) return;
    event.preventDefault();
    this.commit(null);
    if (this.#options.readOnly || !this.cell || !text) return;
    const rows = parseBlock(text).map((row) => row.map((value) => withoutGuard(value).trim()));
    if (this.#options.paste) this.#options.paste(rows, this.cell);
    else this.#pasteCells(rows);
  }

  #pasteCells(rows) {
    const { commit, editable, rowOf } = this.#options;
    const { row, column } = this.#at;
    let missed = 0;
    rows.forEach((line, down) =>
      line.forEach((text, across) => {
        const cell = this.#layout.cells[row + down]?.[column + across];
        const continued = down > 0 && this.#layout.placeOf(cell)?.top < row + down;
        const open = cell?.dataset.key && !continued && editable?.(cell) !== false;
        if (open ? typeof commit(cell, text, { seen: rowOf?.(cell) }) === "string" : text) missed += 1;
      }),
    );
    if (missed)
      toast(`${missed} of the pasted values had no place here, and ${missed === 1 ? "was" : "were"} left out.`);
  }
}
