// Asks every second what colleagues have changed.

import { request } from "./http.js";

const INTERVAL_MS = 1000;
const HIDDEN_INTERVAL_MS = 15000;

export class Poller {
  /** "online", "offline" or "signed-out". */
  state = "online";
  #options;
  #sequence;
  #timer;

  /** Options: url, plant, sequence, and the callbacks onRows(rows, sequence), onReload() and onState(). */
  constructor(options) {
    this.#options = options;
    this.#sequence = options.sequence;
  }

  /** The audit entry up to which the page has everyone's changes. */
  get sequence() {
    return this.#sequence;
  }

  start() {
    document.addEventListener("visibilitychange", () => document.hidden || this.poll());
    this.#schedule();
  }

  async poll() {
    const { url, plant, onRows, onReload, onState } = this.#options;
    const { status, data } = await request(`${url}?${new URLSearchParams({ plant, since: this.#sequence })}`);
    this.#schedule();
    this.state = { 200: "online", 401: "signed-out", 403: "signed-out" }[status] ?? "offline";
    onState();
    if (status !== 200) return;
    // The position moves on only once a reload has worked, so that a failed one is asked for again.
    if (data.reload && (await onReload()) === false) return;
    if (!data.reload) onRows(data.rows, data.sequence);
    this.#sequence = data.sequence;
  }

  #schedule() {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.poll(), document.hidden ? HIDDEN_INTERVAL_MS : INTERVAL_MS);
  }
}
