// Sends edits to the server in order, each exactly once. A batch is on the shelf before it is sent and leaves only
// when the server has answered for it; it keeps its operation id, so sending it again is harmless.

import { csrfToken } from "../ui.js";
import { request } from "./http.js";
import { mergeLists, same, uuid } from "./values.js";

const LONGEST_WAIT_MS = 3000;
const SERVER_FAULTS_ALLOWED = 4;

export class Queue {
  /** "saved", "saving", "offline" or "signed-out". */
  state = "saved";
  #batches;
  #running = false;
  #options;

  /** Options: plant, url, store, shelf, follows, signedIn(), and the callbacks onState, onSaved, onConflict and onRefused. */
  constructor(options) {
    this.#options = options;
    this.#batches = options.shelf.load();
  }

  get length() {
    return this.#batches.length;
  }

  start() {
    if (this.length) this.#options.store.setPending(this.#operations());
    this.#run();
  }

  /** With `yields`, a field that a colleague has changed is left to them, without asking. */
  push(label, operations, { yields = false } = {}) {
    const batch = { id: uuid(), label, operations, yields, attempts: 0 };
    this.#batches.push(batch);
    this.#options.shelf.put(batch);
    this.#options.store.setPending(this.#operations());
    this.#options.onState();
    this.#run();
  }

  #operations() {
    return this.#batches.flatMap((batch) => batch.operations);
  }

  #enter(state) {
    this.state = state;
    this.#options.onState();
  }

  async #run() {
    if (this.#running) return;
    this.#running = true;
    try {
      while (this.length) {
        if (this.state === "saved") this.#enter("saving");
        const batch = this.#batches[0];
        const obstacle = await this.#send(batch);
        this.#enter(obstacle?.state ?? "saving");
        if (!obstacle) continue;
        const wait = obstacle.seconds * 1000 || Math.min(250 * 2 ** batch.attempts, LONGEST_WAIT_MS);
        await new Promise((resolve) => setTimeout(resolve, wait));
      }
      this.#enter("saved");
    } finally {
      this.#running = false;
    }
  }

  /** Returns what stands in the way, or nothing once the batch has been dealt with. */
  async #send(batch) {
    const { plant, url, shelf, signedIn } = this.#options;
    batch.attempts += 1;
    shelf.put(batch);
    const token = csrfToken();
    const { status, data, retryAfter } = await request(url, {
      plant,
      operation_id: batch.id,
      operations: batch.operations,
    });
    if (status === 200) return this.#saved(batch, data);
    if (status === 409 && data.conflicts?.length) return this.#conflicted(batch, data);
    if (status === 401 || (status === 403 && (!(await signedIn()) || token !== csrfToken()))) {
      return { state: "signed-out" };
    }
    // A batch that always breaks the server must not hold up those behind it.
    if (status === 500) batch.faults = (batch.faults ?? 0) + 1;
    const passing = status === 0 || status === 408 || status === 429 || status >= 500;
    if (passing && !(batch.faults > SERVER_FAULTS_ALLOWED)) return { state: "offline", seconds: retryAfter };
    return this.#refused(batch, data, status);
  }

  #saved(batch, { rows, sequence }) {
    this.#drop(batch);
    // The server may tidy a value ("1e-2" to 0.01), and later edits start from the tidy one. The answer to
    // a repeat is not trusted for this, since it may hold what a colleague wrote in between.
    if (batch.attempts === 1) {
      const saved = new Map(rows.map((row) => [row.id, row]));
      for (const { id, values } of batch.operations) {
        for (const field in values) {
          const stored = saved.get(id)?.[field];
          if (stored === undefined || same(stored, values[field])) continue;
          this.#rebase(id, field, values[field], stored);
          values[field] = stored;
        }
      }
    }
    this.#options.store.accept(rows, sequence, this.#operations());
    this.#options.onSaved(batch, rows);
  }

  /** Lists and positions merge by themselves. Any other field in conflict is set aside, and the rest goes through. */
  #conflicted(batch, data) {
    const spent = new Set();
    const { follows } = this.#options;
    const resolvable = ({ index, field }) =>
      batch.operations[index]?.action === "update" && field in batch.operations[index].values;
    if (!data.conflicts.every(resolvable)) return this.#refused(batch, data, 409);
    const leadersFirst = data.conflicts.toSorted((a, b) => (b.field in follows) - (a.field in follows));
    for (const { index, field, theirs } of leadersFirst) {
      const operation = batch.operations[index];
      const { type, id, values, old } = operation;
      if (!(field in values)) continue;
      if (Array.isArray(theirs) || (field === "position" && !batch.yields)) {
        if (Array.isArray(theirs)) values[field] = mergeLists(old[field] ?? [], values[field], theirs);
        old[field] = theirs;
        continue;
      }
      const aside = {};
      for (const name of [field, ...(follows[field] ?? [])].filter((each) => each in values)) {
        aside[name] = values[name];
        this.#rebase(id, name, values[name], old[name]);
        delete values[name];
        delete old[name];
      }
      this.#options.onConflict({ type, id, field, yours: aside[field], theirs, values: aside }, batch);
      if (!Object.keys(values).length) spent.add(operation);
    }
    Object.assign(batch, { id: uuid(), attempts: 0, operations: batch.operations.filter((op) => !spent.has(op)) });
    if (batch.operations.length) this.#options.shelf.put(batch);
    else this.#drop(batch);
    this.#options.store.setPending(this.#operations());
  }

  #refused(batch, data, status) {
    const errors = data.errors ?? { "": [data.detail ?? `The server answered ${status}.`] };
    const type = batch.operations.find(({ id }) => id === data.current?.id)?.type;
    this.#options.onRefused(batch, errors, type && { ...data.current, type });
    this.#drop(batch);
    for (const { id, values, old } of batch.operations.toReversed()) {
      for (const field in old) if (values) this.#rebase(id, field, values[field], old[field]);
    }
    this.#options.store.setPending(this.#operations());
  }

  /** Waiting edits that expect a field to hold `expected` will find `actual` there. */
  #rebase(id, field, expected, actual) {
    for (const batch of this.#batches.filter(({ attempts }) => attempts === 0)) {
      const next = batch.operations.find((operation) => operation.id === id && field in (operation.old ?? {}));
      if (!next) continue;
      if (same(next.old[field], expected)) next.old[field] = actual;
      this.#options.shelf.put(batch);
      return;
    }
  }

  #drop(batch) {
    this.#batches.shift();
    this.#options.shelf.remove(batch);
  }
}
