// What the sheet reads from the store: its scenarios, and the column that each layer and modifier stands in.

export const RECEPTORS = ["people", "environment", "asset"];

/** A stored number as people write it. Text that is still on its way to the server is shown as typed. */
export function written(value) {
  if (typeof value !== "number") return value ?? "";
  return value !== 0 && value < 1e-3 ? value.toExponential() : String(value);
}

export class Model {
  /** The server's figures, by scenario. */
  results;
  allReceptors = false;
  showsEvents = false;

  constructor(store, page) {
    this.store = store;
    this.page = page;
    this.results = new Map(Object.entries(page.results));
  }

  /** Those of this page, and on a study's sheet those added since it was opened. */
  get scenarios() {
    const isNew = (row) => !this.page.scenario && (!row.created_at || row.created_at > this.page.opened);
    return this.store
      .children("lopa_scenario", "study", this.page.study)
      .filter((row) => this.results.has(row.id) || isNew(row));
  }

  causes(scenario) {
    return this.store.children("lopa_cause", "scenario", scenario.id);
  }

  credits(cause) {
    return this.store.children("lopa_credit", "cause", cause.id).filter((credit) => this.store.get(credit.layer));
  }

  creditsIn(cause, family) {
    return this.credits(cause).filter((credit) => this.familyOf(this.store.get(credit.layer)) === family);
  }

  modifiersOf(cause, kind) {
    return this.store
      .children("lopa_modifier", "scenario", cause.scenario)
      .filter((modifier) => modifier.kind === kind && (!modifier.cause || modifier.cause === cause.id));
  }

  familyOf({ kind }) {
    return this.page.layerKinds[kind]?.family ?? "other";
  }

  library(category) {
    return this.store.children("lopa_library_entry", "category", category);
  }

  /** A row's typed figure, or else that of its library entry. */
  figure(row, field) {
    const typed = row[field] ?? "";
    return typed === "" ? this.store.get(row.library_entry)?.value : typed;
  }

  /** Whether only this cause credits the layer, so that a figure typed here may change the layer itself. */
  isSole(layer, scenario) {
    const uses = this.results.get(scenario)?.uses[layer.id] ?? (!layer.created_at || layer.created_at > this.page.opened ? 1 : 2);
    return uses === 1 && this.store.children("lopa_credit", "layer", layer.id).length === 1;
  }

  get receptors() {
    const used = (name) => this.scenarios.some((row) => row[`severity_${name}`] || row[`tolerable_${name}`]);
    return RECEPTORS.filter((name) => name === "people" || this.allReceptors || used(name));
  }

  /** Each group of layers or modifiers with as many columns as its fullest cause needs. */
  get columns() {
    const causes = this.scenarios.flatMap((scenario) => this.causes(scenario));
    const sized = (groups, members) =>
      groups
        .map((group) => ({ ...group, count: Math.max(+group.always, ...causes.map((cause) => members(cause, group.key).length)) }))
        .filter(({ count }) => count);
    return {
      receptors: this.receptors,
      events: this.showsEvents || this.page.events.length > 0 || this.scenarios.some(({ event }) => event),
      layers: sized(this.page.families, (cause, key) => this.creditsIn(cause, key)),
      modifiers: sized(this.page.modifierKinds, (cause, key) => this.modifiersOf(cause, key)),
    };
  }

  /** The ids of the shown scenarios that these rows are part of. An id that is no longer known may be part of any. */
  showing(rows) {
    const shown = this.scenarios.map(({ id }) => id);
    const ofCause = (id) => this.store.find(id)?.scenario;
    const crediting = (layer) => this.store.children("lopa_credit", "layer", layer).map(({ cause }) => ofCause(cause));
    const owners = (row) => {
      if (row?.type === "lopa_scenario") return [row.id];
      if (row?.type === "lopa_cause" || row?.type === "lopa_modifier") return [row.scenario];
      if (row?.type === "lopa_credit") return [ofCause(row.cause), ...crediting(row.layer)];
      return row?.type === "lopa_layer" ? crediting(row.id) : shown;
    };
    const found = new Set(rows.flatMap(owners));
    return shown.filter((id) => found.has(id));
  }

  /** The shown scenarios that share a SIF or an event with these, or did until this edit: their verdicts hang together. */
  siblingsOf(ids) {
    const ties = (id) => [this.store.find(id)?.function, ...(this.results.get(id)?.ties ?? [])].filter(Boolean);
    const shared = new Set(ids.flatMap(ties));
    // Which names are one event is for the server to say.
    const named = ids.some((id) => this.store.find(id)?.event);
    const isTied = (row) => (named && row.event) || ties(row.id).some((tie) => shared.has(tie));
    return this.scenarios.filter((row) => isTied(row) && !ids.includes(row.id)).map(({ id }) => id);
  }
}
