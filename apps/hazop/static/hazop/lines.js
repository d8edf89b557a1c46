// Lays one deviation out as lines of merged cells.
// A cell is {key, column, span, chain, row, number}; it has no `row` where nothing has been typed yet.
// Its `number` (".2.1") goes on from the deviation's.

import { LISTS } from "./tree.js";

export const cellKey = (owner, column, shared) => (shared ? `${owner} ${shared} ${column}` : `${owner} ${column}`);

/** `draft` is an empty place among the rows of one level that a parent has: {parent, level, index}. */
export function layOut(tree, columns, nodeId, deviation, draft) {
  const lines = [];
  const byLevel = Object.groupBy(columns, ({ level }) => level);
  const order = new Map(columns.map((column, index) => [column, index]));
  const put = (level, top, span, { chain, row, number, index, inner }, shared) => {
    const owner = chain.consequence ?? chain.cause ?? chain.deviation ?? nodeId;
    for (const column of byLevel[level]) {
      (lines[top] ??= []).push({
        key: cellKey(owner, column.key, shared),
        column,
        span,
        chain,
        row,
        number,
        index,
        inner,
      });
    }
  };
  const places = (parent, level) => {
    if (!parent) return [undefined];
    const rows = [...tree.rowsAt({ parent: parent.id, level })];
    if (draft?.parent === parent.id && draft.level === level) rows.splice(draft.index, 0, undefined);
    return rows.length ? rows : [undefined];
  };
  const atDeviation = { study_node: nodeId, deviation: deviation?.id };
  let line = 0;
  for (const [c, cause] of places(deviation, "cause").entries()) {
    const causeTop = line;
    const atCause = { ...atDeviation, cause: cause?.id };
    for (const [q, consequence] of places(cause, "consequence").entries()) {
      const chain = { ...atCause, consequence: consequence?.id };
      const lists = Object.keys(LISTS).map((level) => [level, places(consequence, level)]);
      const height = Math.max(...lists.map(([, rows]) => rows.length));
      put("consequence", line, height, { chain, row: consequence, number: `.${c + 1}.${q + 1}` });
      for (const [level, rows] of lists) {
        rows.forEach((row, index) => {
          const last = index === rows.length - 1;
          put(level, line + index, last ? height - index : 1, { chain, row, index, inner: !last }, row?.id);
        });
      }
      line += height;
    }
    put("cause", causeTop, line - causeTop, { chain: atCause, row: cause, number: `.${c + 1}` });
  }
  put("deviation", 0, line, { chain: atDeviation, row: deviation, number: "" });
  for (const cells of lines) cells.sort((a, b) => order.get(a.column) - order.get(b.column));
  return lines;
}
