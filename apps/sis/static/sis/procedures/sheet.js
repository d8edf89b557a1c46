// The page of a test sheet. Its edits go through the worksheets' queue, which keeps them until the server has them.

/** @import { Narrator, Row } from "../../core/grid/types.js" */

import { el, toast } from "../../core/grid/dom.js";
import { fetchPage } from "../../core/grid/http.js";
import { Session } from "../../core/grid/session.js";
import { Shelf } from "../../core/grid/shelf.js";
import { Entries } from "./entries.js";
import { stateOf } from "./judging.js";
import { forgetPage, isKept, keepPage, newest } from "./offline.js";

/** @type {Record<string, string>} */
const FIELDS = {
  found: "the reading as found",
  found_result: "the result as found",
  left: "the reading as left",
  left_result: "the result as left",
  blamed: "the tag at fault",
  note: "the note",
  work_order: "the work order",
  remarks: "the remarks",
};
const KEPT = "Entries are kept if the connection drops, and this page opens again here without one.";
const LONGEST_WAIT_MS = 8000;

/** @type {{sheet: string, sequence: number, rows: Row[]}} */
const data = JSON.parse(String(document.getElementById("sheet-data")?.textContent));
const { plant, user } = document.body.dataset;
const form = /** @type {HTMLFieldSetElement | null} */ (document.getElementById("filling"));
const [saved, typing] = ["saved", "typing"].map((name) => new Shelf(`${name}.${user}.${plant}.${data.sheet}`));
const lines = data.rows.filter(({ id }) => id !== data.sheet);

/** @type {Narrator} */
const narrator = {
  describe({ id, field }, { steps }) {
    const line = lines.find((each) => each.id === id);
    const name = field ?? Object.keys(steps?.[0].operations[0].values ?? {})[0];
    return { what: FIELDS[name] ?? "an entry", path: line && `Step ${line.number}: ${line.text}` };
  },
  spell: (_, { blamed }) => (blamed ? lines.find(({ item }) => item === blamed)?.tag : undefined),
};

// A signed sheet has a session too, so that entries which came too late are shown and not lost.
const session = new Session({
  plant,
  user,
  scope: data.sheet,
  sequence: data.sequence,
  rows: newest(data.rows, saved),
  statusElement: document.getElementById("save-status"),
  narrator,
  async reload() {
    const fresh = (await fetchPage("sheet-data"))?.data;
    if (fresh) remember(session.store.accept(fresh.rows, fresh.sequence));
    return Boolean(fresh);
  },
});

/** @param {Row[]} rows */
function remember(rows) {
  const own = rows.filter((row) => row.id === data.sheet || row.sheet === data.sheet);
  if (form) for (const row of own) saved.put({ key: row.id, row });
}

/** @param {Entries} entries */
function drawProgress({ unreadable }) {
  const states = lines.map(({ id }) => stateOf(session.store.find(id)));
  const done = states.filter((state) => state !== "not done").length;
  const failed = done - states.filter((state) => state === "passed").length;
  const text = `${done} of ${lines.length} steps done${failed ? `, ${failed} failed` : ""}`;
  document.getElementById("progress")?.replaceChildren(text, unreadable ? `, ${unreadable} unreadable` : "");
}

/** @param {Entries} entries */
function closeIfOver(entries) {
  const { signed_at: signed, signed_by: signer, deleted } = session.store.find(data.sheet);
  if (!form || form.disabled || !(signed || deleted)) return;
  form.disabled = true;
  entries.enterAll();
  const notice = deleted
    ? "This sheet has been deleted. An engineer can restore it."
    : [`${signer} has signed this sheet. `, el("a", { href: location.pathname }, "Show it")];
  document.querySelector(".proof-bar")?.replaceChildren(el("strong", { role: "alert" }, notice));
  forgetPage(data.sheet);
}

/**
 * Nobody signs until the server has all that was entered here.
 * @param {Entries} entries
 * @param {string} address
 */
async function goToSign(entries, address) {
  const unreadable = entries.enterAll();
  if (unreadable) return unreadable.focus();
  if (session.state === "saving") {
    await Promise.race([session.settled(), new Promise((resolve) => setTimeout(resolve, LONGEST_WAIT_MS))]);
  }
  if (session.state !== "saved") return toast("Signing needs a connection. Your entries are kept until there is one.");
  if (session.problems.length) return toast("First decide on the entries that were not saved.");
  location.assign(address);
}

if (form) {
  const entries = new Entries(form, session, typing);
  for (const name of ["saved", "remote"]) {
    session.addEventListener(name, (event) => remember(/** @type {CustomEvent} */ (event).detail));
  }
  session.store.subscribe(() => drawProgress(entries));
  form.addEventListener("focusout", () => drawProgress(entries));
  session.store.subscribe(() => queueMicrotask(() => closeIfOver(entries)));
  drawProgress(entries);
  closeIfOver(entries);
  document.getElementById("progress")?.addEventListener("click", () => {
    form.querySelector('[data-state="not done"]')?.scrollIntoView({ block: "center" });
  });
  document.getElementById("sign")?.addEventListener("click", (event) => {
    event.preventDefault();
    goToSign(entries, /** @type {HTMLAnchorElement} */ (event.currentTarget).href);
  });
  const kept = (await keepPage(data.sheet, String(form.dataset.worker))) || (await isKept(data.sheet));
  form.dataset.kept = String(kept);
  if (kept) document.getElementById("offline")?.replaceChildren(KEPT);
} else {
  for (const record of saved.load()) saved.remove(record);
  // What was still being typed is refused, and so gets a card.
  for (const record of typing.load()) {
    const [id, field] = record.key.split(".");
    const write = (/** @type {any} */ edit) => edit.update(id, { [field]: record.text }, record.seen);
    session.edit("An entry", write, /** @type {any} */ ({ typed: record.text }));
    typing.remove(record);
  }
  forgetPage(data.sheet);
}
