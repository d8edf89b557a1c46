// The LOPA sheet of a study, or of one scenario.

import { Grid } from "../core/grid/grid.js";
import { fetchPage, request } from "../core/grid/http.js";
import { identityOf } from "../core/grid/layout.js";
import { Session } from "../core/grid/session.js";
import { whenQuiet } from "../core/live.js";
import { commands } from "./commands.js";
import { Model } from "./model.js";
import { narrator } from "./narrator.js";
import { Results } from "./results.js";
import { Risks } from "./risks.js";
import { Table } from "./table.js";
import { asSeen, committer } from "./typing.js";

const MOST_OFFERS = 12;
const RETRY_MS = 5000;

const page = JSON.parse(document.getElementById("lopa-page").textContent);
const root = document.querySelector(".lopa-sheet");
const { plant, user, sequence, rows, readOnly } = page;
const statusElement = root.querySelector(".lopa-status");
const session = new Session({ plant, user, sequence, rows, scope: `lopa.${page.study}`, statusElement, reload, narrator: narrator(page, () => sheet) });
const model = new Model(session.store, page);
const risks = new Risks(page.residualUrl, (ids) => table.drawRisks(ids));
const table = new Table(root.querySelector("table"), model, session, risks);
const results = new Results(model, session, (ids) => {
  askForRisks(ids);
  draw(ids);
  root.dispatchEvent(new CustomEvent("lopa:results", { bubbles: true }));
});
const cellOf = (td) => table.cells.get(identityOf(td));

/** A scenario's own page has them in full below its sheet. */
function askForRisks(ids, delay) {
  if (!page.scenario) risks.refresh(ids, delay);
}

function draw(touched, own = session.acting) {
  table.draw(results.stale, touched);
  grid.refresh({ own });
  root.classList.toggle("is-empty", !model.scenarios.length);
}

/** Take in the rows and criteria anew. Loading the page again would lose the keys that are typed meanwhile. */
async function reload() {
  const { data } = (await fetchPage("lopa-page")) ?? {};
  if (!data) return false;
  if (data.readOnly !== readOnly) whenQuiet(() => location.reload(), () => session.waiting);
  if (data.criteria !== page.criteria) session.forgetHistory();
  Object.assign(page, data);
  for (const [id, result] of Object.entries(data.results)) model.results.set(id, result);
  session.store.replace(data.rows, data.sequence);
  askForRisks(model.results.keys());
  draw();
  root.dispatchEvent(new CustomEvent("lopa:results", { bubbles: true }));
  return true;
}

async function followStudy() {
  if (!(await reload())) setTimeout(followStudy, RETRY_MS);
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
  editing: () => grid.editing,
  select: (key) => grid.select(key),
  begin: (key) => grid.select(key) && grid.edit(),
};
const actions = commands(sheet);
table.draw(results.stale);
const grid = new Grid(table.element, {
  valueOf: (td) => String(cellOf(td)?.problem?.text ?? cellOf(td)?.text ?? ""),
  rowOf: (td) => asSeen(model, cellOf(td)),
  commit: committer(sheet),
  follow: (key) => session.follow(key),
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
session.addEventListener("remote", ({ detail }) => detail.some(({ id, deleted }) => id === page.study && !deleted) && followStudy());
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
  draw(undefined, true);
});
root.querySelector("[name=events]")?.addEventListener("change", ({ target }) => {
  model.showsEvents = target.checked;
  draw(undefined, true);
});
askForRisks(model.results.keys(), 0);
draw();
if (!page.scenario) {
  grid.resume();
  grid.focus();
}
