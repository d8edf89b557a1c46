// Blocks of cells as spreadsheets put them on the clipboard.

import { el } from "./dom.js";

// A cell is quoted only if its closing quote ends it; otherwise a quote is text, as in `"A" train` or `6" line`.
const CELL = /"((?:[^"]|"")*)"(?=\t|\r|\n|$)|[^\t\r\n]*/y;

/** Tab-separated text as a list of rows. */
export function parseBlock(text) {
  const rows = [[]];
  let at = 0;
  for (;;) {
    CELL.lastIndex = at;
    const [whole, quoted] = CELL.exec(text);
    rows.at(-1).push(quoted === undefined ? whole : quoted.replaceAll('""', '"').replace(/\r\n?/g, "\n"));
    at += whole.length;
    const separator = text.startsWith("\r\n", at) ? "\r\n" : text[at];
    if (separator === undefined) return rows;
    at += separator.length;
    if (separator === "\t") continue;
    if (at === text.length) return rows;
    rows.push([]);
  }
}

const FORMULA_START = /^[=+\-@]/;

/** Rows of text as tab-separated text. An apostrophe keeps a spreadsheet from running what looks like a formula. */
export function formatBlock(rows) {
  const format = (text) => {
    const safe = FORMULA_START.test(text) ? `'${text}` : text;
    return /[\t\r\n"]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  return rows.map((row) => row.map(format).join("\t")).join("\r\n");
}

/** Reverses the apostrophe of `formatBlock`. */
export function withoutGuard(text) {
  return text.startsWith("'") && FORMULA_START.test(text.slice(1)) ? text.slice(1) : text;
}

/** Rows of {text, rowSpan} as a table that Excel pastes with its cells merged and formatted as text. */
function formatTable(rows) {
  const escape = (text) => el("span", {}, text).innerHTML.replaceAll("\n", "<br>");
  const cell = ({ text, rowSpan }) => `<td rowspan="${rowSpan}">${escape(text)}</td>`;
  const style = String.raw`td{mso-number-format:"\@";vertical-align:top}br{mso-data-placement:same-cell}`;
  return `<style>${style}</style><table>${rows.map((row) => `<tr>${row.map(cell).join("")}</tr>`).join("")}</table>`;
}

/** `block` is lines of the elements that cover a rectangle. A merged cell's text is given once, as Excel does. */
export function copyBlock(clipboard, block, textOf) {
  const starts = (row, column) => block[row - 1]?.[column] !== block[row][column];
  const span = (row, column) => {
    let end = row + 1;
    while (block[end]?.[column] === block[row][column]) end += 1;
    return end - row;
  };
  const lines = block.map((line, row) =>
    line.map((cell, column) => (starts(row, column) ? { text: textOf(cell), rowSpan: span(row, column) } : null)),
  );
  clipboard.setData("text/plain", formatBlock(lines.map((line) => line.map((cell) => cell?.text ?? ""))));
  clipboard.setData("text/html", formatTable(lines.map((line) => line.filter(Boolean))));
}
