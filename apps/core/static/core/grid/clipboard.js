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
export function formatTable(rows) {
  const escape = (text) => el("span", {}, text).innerHTML.replaceAll("\n", "<br>");
  const cell = ({ text, rowSpan }) => `<td rowspan="${rowSpan}">${escape(text)}</td>`;
  const style = String.raw`td{mso-number-format:"\@";vertical-align:top}br{mso-data-placement:same-cell}`;
  return `<style>${style}</style><table>${rows.map((row) => `<tr>${row.map(cell).join("")}</tr>`).join("")}</table>`;
}
