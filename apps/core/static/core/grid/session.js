// One person's editing of one plant's rows: shown at once, saved in order, undoable, and in step with colleagues.
// Events: "saved" and "remote" (detail: the rows), "problems", and "state".

import { toast } from "./dom.js";
import { Edit } from "./edit.js";
import { History } from "./history.js";
import { Poller } from "./poller.js";
import { Problems } from "./problems.js";
import { Queue } from "./queue.js";
import { redirect } from "./rewriting.js";
import { Shelf } from "./shelf.js";
import { showStatus } from "./status.js";
import { Store } from "./store.js";

const SPARED = "A colleague has changed this since, so their edit stays.";
export const OTHER_CRITERIA = "The study was moved to other risk criteria meanwhile, so these codes may mean something else now.";

export class Session extends EventTarget {
  store = new Store();
  /** True while the store takes in this person's own edit, and false for a colleague's or the server's doing. */
  acting = false;
  #successors = new Map();
  #history = new History(this.store);
  #queue;
  #poller;
  #shelf;

  /**
   * `rows` are what the server read at `sequence`. `scope` (a study's id, say) names the queue that later pages take over.
   * `reload` reads the rows again, when too much has changed to be listed, and resolves to false if it could not.
   * `narrator` says in words where a problem is; see types.d.ts.
   */
  constructor({ plant, user, scope, sequence, rows, statusElement, reload, narrator, api = "/api/v1/" }) {
    super();
    const emit = (name, detail) => this.dispatchEvent(new CustomEvent(name, { detail }));
    this.store.accept(rows, sequence);
    this.#shelf = new Shelf(`queue.${user}.${plant}.${scope}`);
    this.problems = new Problems(this, new Shelf(`problems.${user}.${plant}.${scope}`), narrator);
    this.#poller = new Poller({
      url: `${api}changes/`,
      plant,
      sequence,
      onRows: (changed, at) => {
        const news = this.store.accept(changed, at);
        if (!news.length) return;
        this.problems.notice(news);
        emit("remote", news);
      },
      onReload: reload,
      onState: () => emit("state"),
    });
    this.#queue = new Queue({
      url: `${api}operations/`,
      plant,
      store: this.store,
      shelf: this.#shelf,
      signedIn: () => this.#poller.poll().then(() => this.#poller.state === "online"),
      onState: () => emit("state"),
      onSaved: (batch, saved) => {
        this.#history.saved(batch.operations, saved);
        if (!batch.yields) this.problems.supersede(batch.operations);
        this.problems.notice(saved);
        emit("saved", saved);
      },
      onConflict: (conflict, batch) => {
        if (batch.yields) toast(SPARED);
        else this.problems.addConflict(conflict, batch);
      },
      onRefused: (batch, reply) => {
        this.#history.forget(batch.operations);
        if (batch.yields) toast(reply.conflicts ? SPARED : `Left as it is. ${Object.values(reply.errors).flat()[0] ?? ""}`);
        else this.problems.addRefusal(batch, reply);
        // The rows are as they were only once the batch has been dropped, and the card numbers them so.
        queueMicrotask(() => this.problems.notice([]));
      },
      onRedirect: (from, to) => {
        this.#successors.set(from, to);
        this.problems.redirect(from, to);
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

  /**
   * Make one atomic, undoable change with `build(edit)`, and return what it returns. Undo hands `place` back.
   * `typed` is the text of a change that was typed in one cell, and which therefore conflicts as a whole.
   */
  edit(label, build, { place, typed } = {}) {
    const edit = new Edit(this.store);
    const result = build(edit);
    this.send({ label, operations: edit.operations(), place, typed });
    return result;
  }

  send(step) {
    if (!step.operations.length) return;
    for (const [from, to] of this.store.joined) redirect(step.operations, from, to);
    this.problems.supersede(step.operations);
    this.#history.record(step);
    this.#push(step);
  }

  /** A cell's key, with the id of each row that was replaced on its way to the server changed for its successor's. */
  follow(key) {
    return [...this.#successors].reduce((text, [from, to]) => text.replace(from, to), key);
  }

  /** For when the values that undo would bring back have changed their meaning. */
  forgetHistory() {
    this.#history.clear();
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

  #push(step, options) {
    for (const operation of step.operations) {
      if (operation.since !== undefined) operation.since = Math.max(operation.since, this.#poller.sequence);
    }
    this.acting = true;
    try {
      this.#queue.push(step, options);
    } finally {
      this.acting = false;
    }
  }

  #travel(direction, done) {
    const step = this.#history.take(direction);
    if (!step) return toast(`There is nothing to ${direction}.`);
    if (step.operations.length) this.#push({ ...step, typed: undefined }, { yields: true });
    if (step.kept) toast(SPARED);
    else toast(step.operations.length ? `${done}: ${step.label}` : `Nothing is left to ${direction} of: ${step.label}`);
    return step.place;
  }
}
