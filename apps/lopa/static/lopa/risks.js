// Whether a scenario is closed, and the risk that is left. These need designs and records, so they follow its band.

import { el } from "../core/grid/dom.js";
import { request } from "../core/grid/http.js";

/**
 * @typedef {object} Risk
 * @property {{label: string, text: string, short: string, tone: string}[]} figures
 * @property {{text: string, tone: string, why: string} | null} closure
 * @property {boolean} summed
 * @property {string} note
 */

// Long enough for the next edit of someone who types on to go first.
const SETTLE_MS = 400;
const RETRY_MS = 5000;
const MOST_AT_ONCE = 100;
const SHORT_LABELS = ["design", "year", "now"];

export class Risks {
  /** @type {Map<string, Risk>} */
  shown = new Map();
  /**
   * The scenarios whose shown figures may be out of date.
   * @type {Set<string>}
   */
  stale = new Set();
  /** @type {Set<string>} */
  #wanted = new Set();
  #fetching = false;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /**
   * @param {string} url
   * @param {(ids: Set<string>) => void} onChange
   */
  constructor(url, onChange) {
    this.url = url;
    this.onChange = onChange;
  }

  /**
   * @param {Iterable<string>} ids
   * @param {number} [delay]
   */
  refresh(ids, delay = SETTLE_MS) {
    for (const id of ids) {
      this.#wanted.add(id);
      this.stale.add(id);
    }
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#fetch(), delay);
  }

  async #fetch() {
    if (this.#fetching || !this.#wanted.size) return;
    const ids = [...this.#wanted].slice(0, MOST_AT_ONCE);
    for (const id of ids) this.#wanted.delete(id);
    this.#fetching = true;
    const { status, data } = await request(`${this.url}?${new URLSearchParams(ids.map((id) => ["id", id]))}`);
    this.#fetching = false;
    if (status !== 200) return this.refresh(ids, RETRY_MS);
    for (const [id, risk] of Object.entries(data.risks)) this.shown.set(id, risk);
    for (const id of ids) if (!this.#wanted.has(id)) this.stale.delete(id);
    this.onChange(new Set(ids));
    this.refresh([]);
  }
}

/**
 * It has its height before the figures come, so that no line moves under the pointer.
 * @param {Risk | undefined} risk
 * @param {{url: string, sizes: boolean}} result The scenario's page, and whether it needs the SIF that it names.
 */
export function drawRisk(risk, { url, sizes }) {
  const figures = SHORT_LABELS.map((label, index) => {
    const { short = "…", tone = "" } = risk?.figures[index] ?? {};
    return el("span", {}, el("b", { class: `lopa-ratio is-${tone}` }, short), el("small", {}, label));
  });
  const said = risk?.figures.map(({ label, text }) => `${label}: ${text} × TMEL`) ?? [];
  const title = [...said, risk?.note].filter(Boolean).join("\n");
  const { text = "…", tone = "", why = "" } = risk?.closure ?? {};
  return el(
    "div",
    { class: "lopa-left" },
    sizes && el("span", { class: `lopa-closure is-${tone}`, title: why }, text),
    el("a", { class: "lopa-risk", href: `${url}#residual`, title }, risk?.summed && el("b", {}, "Σ"), figures),
  );
}
