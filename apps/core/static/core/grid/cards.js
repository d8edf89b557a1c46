// The card of an edit that did not go through: which row it belongs to, what was typed, and what can be done.

/** @import { Narrator, Operation, Problem, Row, Step, Values } from "./types.js" */
/** @import { Store } from "./store.js" */
/**
 * @typedef {{label: string, quote?: string, steps: Step[]}} Choice what a button sends; no steps drops the edit
 * @typedef {{title: string, path?: string, message?: string, quote?: string, choices: Choice[]}} Card
 */

import { button, el } from "./dom.js";
import { insistOn, waived } from "./rewriting.js";
import { isId } from "./values.js";

const LONG_QUOTE_LINES = 6;
const LONGEST_PART = 40;

/**
 * "Feed drum › High level › The pump stops"
 * @param {(string | undefined)[]} parts
 */
export function pathFrom(parts) {
  return parts
    .filter(Boolean)
    .map((part = "") => (part.length > LONGEST_PART ? `${part.slice(0, LONGEST_PART - 1)}…` : part))
    .join(" › ");
}

/**
 * @param {Problem} problem
 * @param {Store} store
 * @param {Narrator} narrator
 * @returns {Card}
 */
export function cardOf(problem, store, narrator) {
  const { conflict, twin, steps = [], place } = problem;
  const subject = conflict ?? problem.subject ?? steps[0].operations[0];
  const { what, path = place?.path } = narrator.describe(subject, problem);
  /** @type {(type: string, values: Values, fields: string[]) => string} */
  const spell = (type, values, fields) =>
    (narrator.spell?.(type, values) ?? plainly(store, values, fields)) || "(empty)";
  const title = `Two edits of ${what}`;
  if (conflict) {
    const { type, field, values, stored } = conflict;
    const fields = field === "text" ? [field] : Object.keys(values);
    const mine = [{ label: "Keep my value", operations: insistOn(conflict), place, typed: "" }];
    const choices = [
      { label: "Keep mine", quote: spell(type, values, fields), steps: mine },
      { label: "Keep theirs", quote: spell(type, stored, fields), steps: [] },
    ];
    return { title, path, choices };
  }
  if (twin) {
    const both = changed(steps, (each) => (each.twins ? { ...each, twins: [...each.twins, twin.id] } : each));
    /** @type {Operation} */
    const removal = { action: "delete", type: twin.type, id: twin.id };
    const instead = [{ ...both[0], operations: [removal, ...both[0].operations] }, ...both.slice(1)];
    const choices = [
      { label: "Keep mine", quote: typedIn(steps), steps: instead },
      { label: "Keep theirs", quote: spell(twin.type, store.find(twin.id) ?? twin, ["text"]), steps: [] },
      { label: "Keep both", steps: both },
    ];
    return { title, path, choices };
  }
  if (problem.overtakenAt) {
    const anyway = changed(steps, (each) => ({ ...each, since: problem.overtakenAt }));
    const choices = [
      { label: "Keep it", steps: [] },
      { label: "Delete it anyway", steps: anyway },
    ];
    return { title: `Not deleted: ${what}`, path, message: problem.message, choices };
  }
  return {
    title: `Not saved: ${steps[0].label}`,
    path: [path, `(${what})`].filter(Boolean).join(" "),
    message: problem.message,
    quote: typedIn(steps),
    choices: [retry(problem, steps, store), { label: "Discard", steps: [] }],
  };
}

/**
 * @param {Problem} problem
 * @param {Step[]} steps
 * @param {Store} store
 * @returns {Choice}
 */
function retry({ missing = [], waivable }, steps, store) {
  if (waivable) {
    return { label: "Save it anyway", steps: steps.map((step) => ({ ...step, operations: waived(step.operations) })) };
  }
  if (missing.every((id) => store.get(id))) return { label: "Try again", steps };
  return { label: "Restore the row and save", steps: changed(steps, (each) => ({ ...each, revive: true })) };
}

/**
 * @param {Step[]} steps
 * @param {(operation: Operation) => Operation} change
 */
function changed(steps, change) {
  return steps.map((step) => ({ ...step, operations: step.operations.map(change) }));
}

/** @param {Step[]} steps */
function typedIn(steps) {
  /** @type {(step: Step) => string[]} */
  const texts = ({ typed, operations }) =>
    typed
      ? [typed]
      : operations
          .flatMap(({ values = {} }) => Object.values(values))
          .filter((value) => value && typeof value === "string" && !isId(value));
  return steps.flatMap(texts).join("\n");
}

/**
 * @param {Store} store
 * @param {Values} values
 * @param {string[]} fields
 */
function plainly(store, values, fields) {
  /** @type {(value: any) => string} */
  const readable = (value) => {
    if (Array.isArray(value)) return value.map(readable).join(", ");
    if (typeof value === "boolean") return value ? "Yes" : "No";
    /** @type {Row | undefined} */
    const row = store.find(value);
    return String(row?.tag ?? row?.name ?? row?.text ?? value ?? "");
  };
  return fields.map((field) => readable(values[field])).filter(Boolean).join("\n");
}

/**
 * @param {Card} card
 * @param {(index: number) => void} choose
 * @param {(() => void) | undefined} show
 * @returns {HTMLElement}
 */
export function drawCard({ title, path, message, quote, choices }, choose, show) {
  /** @type {(text: string) => HTMLElement} */
  const quoted = (text) => el("blockquote", { tabindex: text.split("\n").length > LONG_QUOTE_LINES ? 0 : null }, text);
  const buttons = choices.map((choice, index) => {
    const control = button(choice.label, () => choose(index));
    return choice.quote ? el("div", { class: "grid-choice" }, quoted(choice.quote), control) : [control, " "];
  });
  return el(
    "section",
    {},
    el("h2", {}, title),
    path ? el("p", { class: "grid-path" }, path) : null,
    message ? el("p", {}, message) : null,
    quote ? quoted(quote) : null,
    ...buttons,
    show ? button("Show the row", show) : null,
  );
}
