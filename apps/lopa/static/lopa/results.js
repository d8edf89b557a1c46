// Keeps the server's results in step with the rows. No formula is repeated here.

import { request } from "../core/grid/http.js";

const RETRY_MS = 2000;
const MOST_AT_ONCE = 100;
const SIBLINGS_AFTER_MS = 400;

export class Results {
  /** The scenarios whose shown result may be out of date. */
  stale = new Set();
  #wanted = new Set();
  #siblings = new Set();
  #timer;
  #fetching = false;

  constructor(model, session, onChange) {
    Object.assign(this, { model, session, onChange });
  }

  /** Their siblings follow after a pause, so that neither this edit nor a quick next one waits for them. */
  refresh(ids) {
    for (const id of ids) {
      this.#wanted.add(id);
      this.stale.add(id);
    }
    this.#fetch();
    for (const id of this.model.siblingsOf(ids)) this.#siblings.add(id);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#fetchSiblings(), SIBLINGS_AFTER_MS);
  }

  #fetchSiblings() {
    for (const id of this.#siblings) this.#wanted.add(id);
    this.#siblings.clear();
    this.#fetch();
  }

  async #fetch() {
    if (this.#fetching || !this.#wanted.size) return;
    this.#fetching = true;
    const ids = [...this.#wanted].slice(0, MOST_AT_ONCE);
    ids.forEach((id) => this.#wanted.delete(id));
    const { status, data } = await request(`${this.model.page.resultsUrl}?${new URLSearchParams(ids.map((id) => ["id", id]))}`);
    this.#fetching = false;
    if (status !== 200) return void setTimeout(() => this.refresh(ids), RETRY_MS);
    for (const [id, result] of Object.entries(data.results)) this.model.results.set(id, result);
    for (const id of ids) if (!this.#wanted.has(id) && !this.session.waiting) this.stale.delete(id);
    // A colleague may have credited a layer that this page has never seen.
    this.model.store.accept(data.layers.filter(({ id }) => !this.model.store.find(id)), 0);
    this.onChange(new Set(ids));
    this.#fetch();
  }
}
