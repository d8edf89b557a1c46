// Records that outlive the page. Each has a storage key of its own, so two tabs never overwrite each other's.

export class Shelf {
  /** False once the browser has refused to keep something. */
  durable = true;
  #prefix;
  #lastStamp = 0;

  constructor(name) {
    this.#prefix = `safetyweb.${name}.`;
  }

  /** Everything left by earlier pages, oldest first. */
  load() {
    const records = [];
    try {
      for (const key of Object.keys(localStorage).filter((name) => name.startsWith(this.#prefix))) {
        records.push(JSON.parse(localStorage.getItem(key)));
      }
    } catch {
      this.durable = false;
    }
    records.sort((a, b) => a.stamp - b.stamp);
    this.#lastStamp = records.at(-1)?.stamp ?? 0;
    return records;
  }

  /** Call `listener` when another tab changes what is here. */
  watch(listener) {
    addEventListener("storage", ({ key }) => key?.startsWith(this.#prefix) && listener());
  }

  put(record) {
    record.stamp ??= this.#lastStamp = Math.max(Date.now(), this.#lastStamp + 1);
    record.key ??= `${record.stamp}.${Math.random().toString(36).slice(2)}`;
    try {
      localStorage.setItem(this.#prefix + record.key, JSON.stringify(record));
    } catch {
      this.durable = false;
    }
  }

  remove(record) {
    try {
      localStorage.removeItem(this.#prefix + record.key);
    } catch {
      this.durable = false;
    }
  }
}
