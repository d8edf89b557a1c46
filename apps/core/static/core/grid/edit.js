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

  /** A new row comes before whatever refers to it, and deletions last. Like goes with like, which saves faster. */
  operations() {
    const depths = new Map();
    const depthOf = (operation) => {
      if (operation.action === "delete") return Number.MAX_SAFE_INTEGER;
      if (!depths.has(operation)) {
        depths.set(operation, 0);
        const named = Object.values(operation.values ?? {})
          .flat()
          .map((value) => this.#operations.get(value));
        const needed = named.filter((other) => other?.action === "create" || other?.action === "restore");
        depths.set(operation, Math.max(0, ...needed.map((other) => depthOf(other) + 1)));
      }
      return depths.get(operation);
    };
    const runs = Map.groupBy(this.#operations.values(), (each) => `${depthOf(each)} ${each.action} ${each.type}`);
    return [...runs.values()].sort(([a], [b]) => depthOf(a) - depthOf(b)).flat();
  }
}
