// One person's editing of one plant's rows: shown at once, saved in order, undoable, and in step with colleagues.
// Events: "saved" and "remote" (detail: the rows), "problems", and "state".

import { toast } from "./dom.js";
import { Edit } from "./edit.js";
import { History } from "./history.js";
import { Poller } from "./poller.js";
import { Problems } from "./problems.js";
import { Queue } from "./queue.js";
import { Shelf } from "./shelf.js";
import { showStatus } from "./status.js";
import { Store } from "./store.js";

export class Session extends EventTarget {
  store = new Store();
  #history = new History(this.store);
  #queue;
  #poller;
  #shelf;

  /**
   * `rows` are what the server read at `sequence`. `scope` (a study's id, say) names the queue that later pages take over.
   * `reload` reads the rows again, when too much has changed to be listed, and resolves to false if it could not.
   * `describe(problem)` says in words where a conflict is. `follows` names, for a field, those that are worked out
   * from it, which wait with it while it is in conflict.
   */
  constructor({ plant, user, scope, sequence, rows, statusElement, reload, describe, follows = {}, api = "/api/v1/" }) {
    super();
    const emit = (name, detail) => this.dispatchEvent(new CustomEvent(name, { detail }));
    this.store.accept(rows, sequence);
    this.#shelf = new Shelf(`queue.${user}.${plant}.${scope}`);
    this.problems = new Problems(this, new Shelf(`problems.${user}.${plant}.${scope}`), describe);
    this.#poller = new Poller({
      url: `${api}changes/`,
      plant,
      sequence,
      onRows: (changed, at) => {
        const news = this.store.accept(changed, at);
        this.problems.notice(news);
        if (news.length) emit("remote", news);
      },
      onReload: reload ?? (() => location.reload()),
      onState: () => emit("state"),
    });
    this.#queue = new Queue({
      url: `${api}operations/`,
      plant,
      store: this.store,
      shelf: this.#shelf,
      follows,
      signedIn: () => this.#poller.poll().then(() => this.#poller.state === "online"),
      onState: () => emit("state"),
      onSaved: (batch, saved) => {
        this.#history.saved(batch.operations, saved);
        emit("saved", saved);
      },
      onConflict: (conflict, batch) => {
        if (batch.yields) toast("A colleague has changed this since, so their edit stays.");
        else this.problems.addConflict(conflict);
      },
      onRefused: (batch, errors, current) => {
        this.#history.forget(batch.operations);
        if (batch.yields) toast(`Left as it is. ${Object.values(errors).flat()[0] ?? ""}`);
        else this.problems.addRefusal(batch, errors, current);
      },
    });
    if (statusElement) showStatus(this, statusElement);
    addEventListener("beforeunload", (event) => {
      if (this.waiting && !this.#shelf.durable) event.preventDefault();
    });
    this.#queue.start();
    this.#poller.start();
  }

  /** How many edits the server has yet to answer for. */
  get waiting() {
    return this.#queue.length;
  }

  /** Whether waiting edits would survive a reload. */
  get durable() {
    return this.#shelf.durable;
  }

  /** "saved", "saving", "offline" or "signed-out". */
  get state() {
    if (this.waiting) return this.#queue.state === "saved" ? "saving" : this.#queue.state;
    return this.#poller.state === "online" ? "saved" : this.#poller.state;
  }

  /** Resolves once no edit is waiting. */
  settled() {
    return new Promise((resolve) => {
      const check = () => (this.waiting ? this.addEventListener("state", check, { once: true }) : resolve());
      check();
    });
  }

  /** Make one atomic, undoable change with `build(edit)`, and return what it returns. Undo hands `place` back. */
  edit(label, build, place) {
    const edit = new Edit(this.store);
    const result = build(edit);
    this.send(label, edit.operations(), place);
    return result;
  }

  send(label, operations, place) {
    if (!operations.length) return;
    this.problems.supersede(operations);
    this.#history.record({ label, operations, place });
    this.#queue.push(label, operations);
  }

  undo() {
    return this.#travel("undo", "Undone");
  }

  redo() {
    return this.#travel("redo", "Redone");
  }

  /** The conflict or refusal at a field, if there is one: {text, message}. */
  problemAt(id, field) {
    return this.problems.at(id, field);
  }

  #travel(direction, done) {
    const step = this.#history.take(direction);
    if (!step) return toast(`There is nothing to ${direction}.`);
    if (step.operations.length) this.#queue.push(step.label, step.operations, { yields: true });
    if (step.kept) toast("A colleague has changed this since, so their edit stays.");
    else toast(step.operations.length ? `${done}: ${step.label}` : `Nothing is left to ${direction} of: ${step.label}`);
    return step.place;
  }
}
