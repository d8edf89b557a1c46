// Edits that did not go through. Each keeps its text, across reloads too, until the person has decided.

import { button, el } from "./dom.js";

const UUID = /^[0-9a-f]{8}-[0-9a-f-]{27}$/;
const TEXTS_SHOWN = 20;

const isTyped = (value) => typeof value === "string" && value !== "" && !UUID.test(value);

export class Problems {
  #session;
  #shelf;
  #describe;
  #list;
  #panel = el("aside", { class: "grid-problems", "aria-label": "Edits that were not saved", "aria-live": "polite" });

  constructor(session, shelf, describe = ({ field }) => field.replaceAll("_", " ")) {
    this.#session = session;
    this.#shelf = shelf;
    this.#describe = describe;
    this.#list = shelf.load();
    document.body.append(this.#panel);
    queueMicrotask(() => this.#draw());
  }

  get length() {
    return this.#list.length;
  }

  at(id, field) {
    for (const { conflict, operations, message } of this.#list) {
      if (conflict?.id === id && conflict.field === field) return { text: conflict.yours, message };
      const text = operations?.find((operation) => operation.id === id)?.values?.[field];
      if (text !== undefined) return { text, message };
    }
    return undefined;
  }

  addConflict(conflict) {
    this.#add({ conflict, message: "A colleague changed this at the same time." });
  }

  /** `current` is the row that stood in the way, which a page loaded after its deletion would not otherwise know. */
  addRefusal({ label, operations }, errors, current) {
    const message = [...new Set(Object.values(errors).flat())].slice(0, 3).join(" ");
    this.#add({ label, operations, message, current });
  }

  /** Typing in a cell again settles the problem that it had. */
  supersede(operations) {
    const rewritten = (id, field) =>
      operations.some((operation) => operation.id === id && field in (operation.values ?? {}));
    const settled = ({ conflict, operations: refused }) =>
      conflict
        ? rewritten(conflict.id, conflict.field)
        : refused.every(({ id, values }) => values && Object.keys(values).every((field) => rewritten(id, field)));
    this.#list.filter(settled).forEach((problem) => this.#remove(problem));
  }

  focus() {
    this.#panel.querySelector("button")?.focus();
  }

  #add(problem) {
    this.#list.push(problem);
    this.#shelf.put(problem);
    this.#draw();
  }

  #remove(problem) {
    this.#list = this.#list.filter((other) => other !== problem);
    this.#shelf.remove(problem);
    this.#draw();
  }

  /** What a refused edit can be offered depends on rows that may arrive after the refusal. */
  notice(rows) {
    if (this.#list.length && rows.some(({ deleted }) => deleted)) this.#draw();
  }

  #draw() {
    const cards = this.#list.map((problem) => (problem.conflict ? this.#conflict(problem) : this.#refusal(problem)));
    this.#panel.replaceChildren(...cards);
    this.#session.dispatchEvent(new CustomEvent("problems"));
  }

  #conflict(problem) {
    const { type, id, field, yours, theirs, values } = problem.conflict;
    const keepMine = () => {
      const row = this.#session.store.find(id) ?? {};
      const known = Object.keys(values).filter((name) => name in row);
      const old = { ...Object.fromEntries(known.map((name) => [name, row[name]])), [field]: theirs };
      this.#session.send("Keep my value", [{ action: "update", type, id, values, old }]);
    };
    const readable = (value) => {
      const row = this.#session.store.find(value);
      return String(row?.tag ?? row?.name ?? row?.text ?? value ?? "") || "(empty)";
    };
    return el(
      "section",
      {},
      el("h2", {}, `Two edits of ${this.#describe(problem.conflict)}`),
      el("div", { class: "grid-choice" }, el("blockquote", {}, readable(yours)), button("Keep mine", keepMine)),
      el(
        "div",
        { class: "grid-choice" },
        el("blockquote", {}, readable(theirs)),
        button("Keep theirs", () => this.#remove(problem)),
      ),
    );
  }

  #refusal(problem) {
    const { store } = this.#session;
    const texts = problem.operations.flatMap(({ values }) => Object.values(values ?? {}).filter(isTyped));
    // Deleted rows that the edit needs, those that they lie in first.
    const needed = (ids) =>
      ids.flatMap((id) => {
        const row = store.find(id) ?? (id === problem.current?.id ? problem.current : undefined);
        return row?.deleted
          ? [...needed(Object.values(row).filter((value) => value !== id && UUID.test(value))), row]
          : [];
      });
    const named = problem.operations.flatMap(({ action, id, values }) => [
      action === "update" && id,
      ...Object.values(values ?? {}),
    ]);
    const deleted = [...new Set(needed(named))];
    const retry = () => {
      this.#remove(problem);
      const restores = deleted.map(({ type, id }) => ({ action: "restore", type, id }));
      this.#session.send(problem.label, [...restores, ...problem.operations]);
    };
    return el(
      "section",
      {},
      el("h2", {}, `Not saved: ${problem.label}`),
      el("p", {}, problem.message),
      texts.length ? el("blockquote", { tabindex: texts.length > TEXTS_SHOWN ? 0 : null }, texts.join("\n")) : null,
      button(deleted.length ? "Restore the row and save" : "Try again", retry),
      " ",
      button("Discard", () => this.#remove(problem)),
    );
  }
}
