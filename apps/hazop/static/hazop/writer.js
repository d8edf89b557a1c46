// Changes to the hierarchy within one edit: adding rows in their place, and turning typed text into fields.

import { NO_CAUSE } from "./cells.js";
import { CHILD, LISTS, PARENT } from "./tree.js";

const SMALLEST_GAP = 1e-6;
const NOT_COPIED = new Set(["type", "id", "plant", "created_at", "updated_at", "deleted", "position"]);

export const wordingKey = (text) => text.trim().replace(/\s+/g, " ").toLowerCase();

export class Writer {
  #app;
  #edit;
  /** The order of each parent's children as this edit leaves it. */
  #orders = new Map();
  #byWording = {};

  constructor(app, edit) {
    this.#app = app;
    this.#edit = edit;
  }

  get edit() {
    return this.#edit;
  }

  /** Add a row after the sibling `after`, or last. */
  add(type, parentId, values = {}, after = undefined) {
    const order = this.#order(type, parentId);
    const index = order.includes(after) ? order.indexOf(after) + 1 : order.length;
    const id = this.#edit.create(type, { [PARENT[type]]: parentId, ...values, position: this.#gapAt(order, index) });
    order.splice(index, 0, id);
    if (type === "study_node") this.#app.tree.markLoaded(id);
    if (type === "cause" && this.#edit.get(parentId).no_credible_cause)
      this.#edit.update(parentId, { no_credible_cause: false });
    return id;
  }

  move(row, parentId, index) {
    const order = this.#order(row.type, parentId).filter((id) => id !== row.id);
    this.#edit.update(row.id, {
      [PARENT[row.type]]: parentId,
      position: this.#gapAt(order, Math.min(index, order.length)),
    });
    if (row.type === "cause" && this.#edit.get(parentId).no_credible_cause)
      this.#edit.update(parentId, { no_credible_cause: false });
  }

  /** Copy a row and all below it. Safeguards and recommendations are shared with the original. */
  duplicate(row, parentId, after, changes = {}) {
    const writable = this.#app.page.fields[row.type];
    const fields = Object.entries(row).filter(([name]) => writable.includes(name) && !NOT_COPIED.has(name));
    const values = { ...Object.fromEntries(fields), [PARENT[row.type]]: parentId, ...changes };
    const id = this.add(row.type, parentId, values, after);
    if (row.type === "consequence") return id;
    for (const child of this.#app.tree.children(CHILD[row.type], row.id)) this.duplicate(child, id);
    return id;
  }

  /** The id of the chain's row at a level, adding it and its parents to the chain where they are missing. */
  ensure(chain, level) {
    return (chain[level] ??= this.add(level, this.ensure(chain, PARENT[level])));
  }

  /** The fields that `text` sets in a column, or a message that says why it cannot be read. */
  read(column, text, row) {
    const { ranking, tags, page } = this.#app;
    const { kind, field } = column;
    if (kind === "lopa") return {};
    if (kind === "risk" || kind === "severity" || kind === "likelihood") return ranking.read(column, text);
    if (kind === "tag") {
      if (text && !tags.named(text)) return `“${text}” is not one of this plant's tags. Add it under Tags first.`;
      return { item: text ? tags.named(text).id : null };
    }
    if (kind === "date") {
      const valid = /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text);
      return valid || !text ? { [field]: text || null } : "Type the date as year-month-day, like 2031-03-28.";
    }
    if (kind === "choice") {
      const choices = Object.entries(page.choices[column.key]);
      const fitting = choices.filter(([, label]) => label.toLowerCase().startsWith(text.toLowerCase()));
      if (!text) return { [field]: field === "state" ? "open" : "" };
      return fitting.length === 1
        ? { [field]: fitting[0][0] }
        : `Choose one of: ${choices.map(([, label]) => label).join(", ")}.`;
    }
    return column.main ? this.wording(column.level, text, row) : { [field]: text };
  }

  /** A row's text, with the fields that follow from it. */
  wording(type, text, row = {}) {
    const { tags, page } = this.#app;
    const [had, has] = [tags.idsIn(row.text), tags.idsIn(text)];
    if (type === "deviation") {
      const pair = page.guidewords.find((each) => each.spellings.includes(wordingKey(text)));
      // "High level in the boot" is still the pair that "High level" was.
      if (!pair && row.parameter && row.text && wordingKey(text).includes(wordingKey(row.text))) return { text };
      return { text, guideword: pair?.guideword ?? "", parameter: pair?.parameter ?? "" };
    }
    if (type === "safeguard") {
      return { text, items: [...new Set([...(row.items ?? []).filter((id) => !had.includes(id)), ...has])] };
    }
    // The tag that fails follows the text, unless it was chosen apart from it.
    const follows = type === "cause" && (!row.item || had.includes(row.item)) && !has.includes(row.item);
    return follows && (has.length || row.item) ? { text, item: has[0] ?? null } : { text };
  }

  /** Put typed text in a cell. Returns a message if it cannot be read. */
  type({ column, chain, row, index }, text, { seen = row, replacing = true } = {}) {
    const { level } = column;
    if (level in LISTS && column.main) return this.#typeShared({ ...chain }, level, row, index, text, seen, replacing);
    if (!row && column.key === "cause.text" && chain.deviation && (!text || isNoCause(text))) {
      return this.#edit.update(chain.deviation, { no_credible_cause: Boolean(text) });
    }
    const values = this.read(column, text, seen);
    if (typeof values === "string") return values;
    if (row) return this.#edit.update(row.id, values, seen);
    if (!text) return undefined;
    if (level in LISTS) return `Type the ${level} first.`;
    return this.#edit.update(this.ensure({ ...chain }, level), values);
  }

  /** The study's safeguard or recommendation with this wording, added if there is none. */
  shared(type, text, values = {}) {
    return this.#existing(type, text) ?? this.#addShared(type, text, values);
  }

  /** List a shared row in a consequence, at `index` or last, in place of `instead` if given. */
  link(consequenceId, type, id, index = Infinity, instead = undefined) {
    const before = this.#edit.get(consequenceId)?.[LISTS[type]] ?? [];
    const list = before.filter((each) => each !== instead);
    if (id && !list.includes(id)) list.splice(Math.min(index, list.length), 0, id);
    this.#edit.update(consequenceId, { [LISTS[type]]: list });
  }

  /** Take a shared row out of a consequence. An open recommendation that nothing else lists leaves the register too. */
  unlink(consequenceId, row, replacement = undefined, index = undefined) {
    const { tree } = this.#app;
    this.link(consequenceId, row.type, replacement, index, row.id);
    const alone = tree.knowsUses && tree.uses(row.id) === 1;
    if (row.type === "recommendation" && alone && (row.state ?? "open") === "open") this.#edit.remove(row.id);
  }

  /** Editing a shared row's text changes it everywhere; typing over it replaces it in this consequence alone. */
  #typeShared(chain, type, row, index, text, seen, replacing) {
    const { tree } = this.#app;
    if (!row)
      return text ? this.link(this.ensure(chain, "consequence"), type, this.shared(type, text), index) : undefined;
    if (!text) return this.unlink(chain.consequence, row);
    const other = this.#existing(type, text);
    const alone = tree.knowsUses && tree.uses(row.id) === 1;
    if (other === row.id || (!other && (alone || !replacing))) {
      return this.#edit.update(row.id, this.wording(type, text, seen), seen);
    }
    return this.unlink(chain.consequence, row, this.shared(type, text), index);
  }

  #existing(type, text) {
    const rows = this.#app.tree.shared(type);
    const number = type === "recommendation" && /^R(\d+)$/i.exec(text)?.[1];
    this.#byWording[type] ??= new Map(rows.map((row) => [wordingKey(row.text), row.id]));
    return (
      (number && rows.find((row) => row.number === Number(number))?.id) || this.#byWording[type].get(wordingKey(text))
    );
  }

  #addShared(type, text, values) {
    const id = this.#edit.create(type, { study: this.#app.page.study, ...this.wording(type, text), ...values });
    this.#byWording[type].set(wordingKey(text), id);
    return id;
  }

  #order(type, parentId) {
    if (!this.#orders.has(parentId))
      this.#orders.set(
        parentId,
        this.#app.tree.children(type, parentId).map(({ id }) => id),
      );
    return this.#orders.get(parentId);
  }

  /** A position between two neighbours. When there is no room left between them, the siblings are spread out again. */
  #gapAt(order, index) {
    const [above, below] = [order[index - 1], order[index]].map((id) => this.#edit.get(id)?.position);
    if (below === undefined) return (above ?? 0) + 1;
    if (above === undefined) return below - 1;
    if (below - above > SMALLEST_GAP) return (above + below) / 2;
    order.forEach((id, at) => this.#edit.update(id, { position: at + 1 }));
    return index + 0.5;
  }
}

export function isNoCause(text) {
  return new RegExp(`^(${NO_CAUSE}s?|ncc)( identified)?\\.?$`, "i").test(text);
}
