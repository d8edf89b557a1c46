// Gathers changes into one batch of operations, with one operation for each row.

import { same, uuid } from "./values.js";

export class Edit {
  #store;
  #operations = new Map();

  constructor(store) {
    this.#store = store;
  }

  /** The live row as it will be after this edit. */
  get(id) {
    const operation = this.#operations.get(id);
    if (operation?.action === "delete") return undefined;
    return operation ? { type: operation.type, id, ...this.#store.get(id), ...operation.values } : this.#store.get(id);
  }

  create(type, values) {
    const id = uuid();
    this.#operations.set(id, { action: "create", type, id, values: { ...values } });
    return id;
  }

  /**
   * `seen` is the row as it was when the person began to type. With it, a colleague's edit that arrived
   * meanwhile is a conflict and not overwritten.
   */
  update(id, values, seen = this.#store.find(id)) {
    const operation = this.#operations.get(id) ?? { action: "update", type: seen.type, id, values: {}, old: {} };
    if (operation.action === "create") Object.assign(operation.values, values);
    if (operation.action !== "update") return;
    for (const [field, value] of Object.entries(values)) {
      if (same(value, seen[field]) && !(field in operation.values)) continue;
      operation.values[field] = value;
      // A row that the server has not yet confirmed lacks the fields that were left to their defaults.
      const blank = { string: "", boolean: false }[typeof value] ?? (Array.isArray(value) ? [] : null);
      operation.old[field] = seen[field] === undefined ? blank : seen[field];
      this.#operations.set(id, operation);
    }
  }

  remove(id) {
    if (this.#operations.get(id)?.action === "create") this.#operations.delete(id);
    else this.#operations.set(id, { action: "delete", type: this.#store.find(id).type, id });
  }

  restore(type, id) {
    this.#operations.set(id, { action: "restore", type, id });
  }

  /** In the order they were made, except that a new row comes before whatever refers to it, and deletions come last. */
  operations() {
    const ordered = new Set();
    const seen = new Set();
    const visit = (operation) => {
      if (seen.has(operation)) return;
      seen.add(operation);
      for (const value of Object.values(operation.values ?? {}).flat()) {
        const needed = this.#operations.get(value);
        if (needed?.action === "create" || needed?.action === "restore") visit(needed);
      }
      ordered.add(operation);
    };
    const all = [...this.#operations.values()];
    all.filter(({ action }) => action !== "delete").forEach(visit);
    all.forEach(visit);
    return [...ordered];
  }
}
