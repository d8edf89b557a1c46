// The controls of a sheet. What is typed is on the shelf from the first key, and becomes an edit when the box is left.

/** @import { Row } from "../../core/grid/types.js" */
/** @import { Session } from "../../core/grid/session.js" */
/** @import { Shelf } from "../../core/grid/shelf.js" */
/**
 * @typedef {HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement | HTMLButtonElement} Control
 * @typedef {{key: string, text: string, seen: Row, fault?: string}} Typing `seen` is the row at the first key
 */

import { advice, parseReading, stateOf } from "./judging.js";

const READINGS = ["found", "left"];
const BEHIND_SUMMARY = ["left", "left_result", "blamed", "note"];

/** @param {Element} control */
function placeOf(control) {
  const box = /** @type {HTMLElement} */ (control.closest("[data-entries]"));
  const [id, field] = [String(box.dataset.entries), String(control.getAttribute("data-field"))];
  return { box, id, field, key: `${id}.${field}` };
}

/** @param {Element} within */
const controlsIn = (within) => /** @type {Control[]} */ ([...within.querySelectorAll("[data-field]")]);

export class Entries {
  #form;
  #session;
  #shelf;
  /** @type {Map<string, Typing>} */
  #typing;

  /**
   * @param {HTMLFieldSetElement} form
   * @param {Session} session
   * @param {Shelf} shelf
   */
  constructor(form, session, shelf) {
    this.#form = form;
    this.#session = session;
    this.#shelf = shelf;
    this.#typing = new Map(shelf.load().map((each) => [each.key, each]));
    /** @type {(name: string, selector: string, act: (control: Control, event: any) => void) => void} */
    const on = (name, selector, act) =>
      form.addEventListener(name, (event) => {
        const control = /** @type {Control} */ (event.target);
        if (control.matches(selector)) act(control, event);
      });
    on("input", "input, textarea", (control) => this.#note(control));
    on("focusout", "input, textarea", (control) => this.#enter(control));
    on("keydown", "input", (control, { key }) => key === "Enter" && control.blur());
    on("change", "select", (control) => this.#write(control, control.value || null));
    on("click", "button", (control) => this.#write(control, control.ariaPressed === "true" ? "" : control.value));
    session.store.subscribe((/** @type {Set<string>} */ ids) => this.#drawAll(ids));
    this.#drawAll();
    this.enterAll();
    form.disabled = false;
  }

  /** How many boxes hold text that was refused. */
  get unreadable() {
    return [...this.#typing.values()].filter(({ fault }) => fault).length;
  }

  /** Make edits of all that is typed. Returns the first box whose text cannot be one. */
  enterAll() {
    const controls = controlsIn(this.#form);
    for (const control of controls) this.#enter(control);
    return controls.find((control) => this.#typing.has(placeOf(control).key));
  }

  /** @param {Control} control */
  #note(control) {
    const { id, key } = placeOf(control);
    const typing = this.#typing.get(key) ?? { key, text: "", seen: this.#session.store.find(id) };
    this.#typing.set(key, Object.assign(typing, { text: control.value, fault: undefined }));
    this.#shelf.put(typing);
  }

  /** @param {Control} control */
  #enter(control) {
    const { box, field, key } = placeOf(control);
    const typing = this.#typing.get(key);
    if (!typing) return;
    try {
      const value = READINGS.includes(field) ? parseReading(typing.text, typing.seen.unit) : typing.text.trim();
      this.#write(control, value, typing.seen);
      this.#typing.delete(key);
      this.#shelf.remove(typing);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      typing.fault = `Not saved: ${error.message}`;
    }
    this.#draw(box);
  }

  /**
   * @param {Control} control
   * @param {unknown} value
   * @param {Row} [seen]
   */
  #write(control, value, seen) {
    const { id, field } = placeOf(control);
    const typed = /** @type {any} */ ({ typed: control.matches("select") ? "" : String(value ?? "") });
    this.#session.edit("An entry", (/** @type {any} */ edit) => edit.update(id, { [field]: value }, seen), typed);
  }

  /** @param {Set<string>} [ids] */
  #drawAll(ids) {
    for (const box of /** @type {NodeListOf<HTMLElement>} */ (this.#form.querySelectorAll("[data-entries]"))) {
      if (!ids || ids.has(String(box.dataset.entries))) this.#draw(box);
    }
  }

  /** @param {HTMLElement} box */
  #draw(box) {
    const row = this.#session.store.find(box.dataset.entries);
    const faults = [];
    for (const control of controlsIn(box)) {
      const { field, key } = placeOf(control);
      const typing = this.#typing.get(key);
      const text = typing?.text ?? String(row[field] ?? "");
      if (control.matches("button")) control.ariaPressed = String(row[field] === control.value);
      else if (control.value !== text) control.value = text;
      control.ariaInvalid = typing?.fault ? "true" : null;
      if (typing?.fault) faults.push(typing.fault);
    }
    const [said, more] = [box.querySelector(".proof-said"), box.querySelector("details")];
    if (!said || !more) return;
    const state = stateOf(row);
    box.dataset.state = faults.length ? "not done" : state;
    said.textContent = faults.join(" ") || advice(row);
    const typedBelow = this.#typing.has(`${row.id}.left`);
    more.open ||= state === "failed" || typedBelow || BEHIND_SUMMARY.some((field) => (row[field] ?? "") !== "");
  }
}
