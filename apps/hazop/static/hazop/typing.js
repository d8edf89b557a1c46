// What the grid's typing, pasting and moving mean in a HAZOP worksheet.

import { toast } from "../core/grid/dom.js";
import { textOf } from "./cells.js";
import { cellKey } from "./lines.js";
import { recommendationForm } from "./panels.js";
import { paste } from "./paste.js";
import { clear } from "./structure.js";
import { suggest } from "./suggest.js";
import { LISTS } from "./tree.js";

export function gridOptions(app) {
  const cellOf = (td) => app.sheet.cellOf(td);
  return {
    readOnly: app.page.read_only,
    commands: app.commands,
    valueOf: (td) => textOf(app, cellOf(td)),
    labelOf: (td) => cellOf(td).column.title,
    rowOf: (td) => cellOf(td).row,
    editable: (td) => cellOf(td).column.kind !== "lopa",
    suggest: (td, text, caret) => suggest(app, cellOf(td), text, caret),
    commit: (td, text, how) => commit(app, cellOf(td), text, how),
    paste: (rows, td) => paste(app, rows, td),
    clear: (tds) => clear(app, tds),
    enterStays: (td, below) => enterStays(cellOf(td), cellOf(below)),
    onMove: (td) => {
      app.sheet.fillAround(td);
      dropDraftUnlessAt(app, td);
    },
  };
}

function commit(app, cell, text, how) {
  const { sheet, grid, tree, store } = app;
  const { column, row, chain } = cell;
  if (row && column.field === "state" && text && "rejected".startsWith(text.toLowerCase()) && !row.reason) {
    queueMicrotask(() => recommendationForm(app, row, "rejected"));
    return undefined;
  }
  const uses = row && column.level in LISTS ? tree.uses(row.id) : 0;
  const { draft } = sheet;
  sheet.draft = null;
  const refusal = app.write(`Edit ${column.title.toLowerCase()}`, (writer) => writer.type(cell, text, how));
  if (refusal) {
    sheet.draft = draft;
    return refusal;
  }
  if (draft) app.redraw();
  if (uses > 1 && store.get(row.id)?.[column.field] !== row[column.field])
    toast(`Changed in all ${uses} rows that use it.`);
  // The empty line at the end has moved down, and the cursor stays with what was typed.
  if (text && !chain.deviation)
    grid.select(grid.layout.cells.at(-2)?.[app.columns.visible.indexOf(column)].dataset.key);
  return undefined;
}

/** What comes next is usually more for the same row, not the next row's list or a new deviation. */
function enterStays({ column, chain }, below) {
  if (column.level in LISTS) return below.chain.consequence !== chain.consequence;
  return !below.chain.deviation && column.level !== "deviation";
}

function dropDraftUnlessAt(app, td) {
  const { draft } = app.sheet;
  const isDraft = (cell) => cell?.dataset.key === cellKey(draft.consequence, `${draft.level}.text`);
  if (!draft || isDraft(td)) return;
  // Later, since adding a draft redraws before the cursor has reached it.
  queueMicrotask(() => {
    if (app.sheet.draft !== draft || isDraft(app.grid.cell)) return;
    app.sheet.draft = null;
    app.redraw();
  });
}
