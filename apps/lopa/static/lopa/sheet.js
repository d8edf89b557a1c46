// The LOPA sheet of a study, or of one scenario.

import { Grid } from "../core/grid/grid.js";
import { request } from "../core/grid/http.js";
import { Session } from "../core/grid/session.js";
import { commands } from "./commands.js";
import { Model } from "./model.js";
import { Results } from "./results.js";
import { Table } from "./table.js";

const MOST_OFFERS = 12;

const page = JSON.parse(document.getElementById("lopa-page").textContent);
const root = document.querySelector(".lopa-sheet");
const { plant, user, sequence, rows, readOnly } = page;
const session = new Session({ plant, user, sequence, rows, scope: `lopa.${page.study}`, statusElement: root.querySelector(".lopa-status") });
const model = new Model(session.store, page);
const table = new Table(root.querySelector("table"), model, session);
const results = new Results(model, session, (ids) => {
  draw(ids);
  root.dispatchEvent(new CustomEvent("lopa:results", { bubbles: true }));
});
const sent = new Map();
const cellOf = (td) => table.cells.get(td.dataset.key);

function draw(touched) {
  table.draw(results.stale, touched);
  grid.refresh();
  root.classList.toggle("is-empty", !model.scenarios.length);
}

function commit(td, text, { suggestion, seen }) {
  const cell = cellOf(td);
  if (!session.store.get(cell.scenario.id) || (cell.cause && !session.store.get(cell.cause.id))) return "This row has been deleted.";
  // Typing in a cell again settles whatever was refused there before.
  session.problems.supersede(sent.get(cell.key) ?? []);
  const outcome = session.edit(`Edit ${cell.label.toLowerCase()}`, (edit) => {
    const saved = cell.save(edit, text, suggestion, seen);
    sent.set(cell.key, edit.operations());
    return saved;
  });
  if (Array.isArray(outcome)) table.made.set(cell.key, outcome);
  return outcome;
}

/** The page starts with the plant's latest layers. Others join the suggestions when the server has found them. */
async function findLayers(search) {
  const { data } = await request(`${page.layersUrl}?${new URLSearchParams({ plant, search, limit: MOST_OFFERS })}`);
  const unknown = (data.results ?? []).filter(({ id }) => !session.store.find(id));
  if (!unknown.length) return;
  session.store.accept(unknown.map((layer) => ({ ...layer, type: "lopa_layer" })), 0);
  if (grid.editing) document.activeElement.dispatchEvent(new Event("input"));
}

function suggest(td, text) {
  const words = text.toLowerCase().split(/\s+/);
  const cell = cellOf(td);
  // A figure is not a search.
  if (cell?.kind === "number" && /^[\d.,]/.test(text)) return [];
  if (cell?.findsLayers && text.length > 1) findLayers(text);
  const offers = cell?.offers?.(text.trim()) ?? [];
  return offers.filter(({ label }) => words.every((word) => label.toLowerCase().includes(word))).slice(0, MOST_OFFERS);
}

const sheet = {
  model,
  session,
  table,
  focus: () => grid.focus(),
  begin: (key) => grid.select(key) && grid.edit(),
};
const actions = commands(sheet);
table.draw(results.stale);
const grid = new Grid(table.element, {
  valueOf: (td) => String(cellOf(td)?.problem?.text ?? cellOf(td)?.text ?? ""),
  rowOf: (td) => cellOf(td)?.row,
  commit,
  suggest,
  readOnly,
  commands: actions,
});

session.store.subscribe((ids) => {
  const touched = new Set(model.showing([...ids].map((id) => session.store.find(id))));
  // The old result must not pass for the new one while an edit is on its way.
  if (session.waiting) touched.forEach((id) => results.stale.add(id));
  draw(touched);
});
for (const name of ["saved", "remote"]) {
  session.addEventListener(name, ({ detail }) => results.refresh([...model.showing(detail), ...results.stale]));
}
session.addEventListener("problems", () => {
  draw();
  results.refresh([...results.stale]);
});

root.addEventListener("click", ({ target }) => {
  const command = target.closest("[data-command]")?.dataset.command;
  // A button in a cell acts on that cell.
  if (command && target.closest("td[data-key]")) grid.select(target.closest("td").dataset.key);
  if (command === "keys") grid.showKeys();
  else if (command) grid.run(actions.find(({ name }) => name === command));
});
root.querySelector("[name=receptors]").addEventListener("change", ({ target }) => {
  model.allReceptors = target.checked;
  draw();
});
draw();
if (!page.scenario) grid.focus();
