// The cells that can be typed in. Each says what it shows, what it offers, and how to save what was typed:
// {key, label, text, shown?, note?, row?, field?, offers?(), save(edit, text, suggestion, seen)}.
// `save` returns a message to refuse, or [id, field] of a new row in which a refusal by the server will be found.

import { written } from "./model.js";

const NAMED = /^(.*\S)\s*:\s*(\S.*)$/s;
const BASES = { record: "record", inspection: "inspection" };

/** "PSV-101: 0.01" is a name and a figure. */
function nameAndFigure(text) {
  const [, name, figure] = text.match(NAMED) ?? [];
  return name ? [{ name }, figure] : [{}, text];
}

const fromLibrary = (entry) => ({ label: entry.name, detail: `${written(entry.value)}, library`, entry });

export function plainCell(row, field, label, more = {}) {
  const save = (edit, text, _, seen) => edit.update(row.id, { [field]: text }, seen);
  return { key: `${row.id}.${field}`, label, text: written(row[field]), row, field, save, ...more };
}

export function severityCell(model, scenario, receptor) {
  const offers = () => model.page.severities.map(({ code, name }) => ({ label: `${code} ${name}`, text: code }));
  return plainCell(scenario, `severity_${receptor}`, `Severity for ${receptor}`, { offers, kind: "code" });
}

export function tolerableCell(model, scenario, receptor) {
  const cell = plainCell(scenario, `tolerable_${receptor}`, `Tolerable frequency for ${receptor}`, { kind: "number" });
  return cell.text ? cell : { ...cell, shown: model.results.get(scenario.id)?.tolerable[receptor], derived: true };
}

export function functionCell(model, scenario) {
  const functions = model.store.all(model.page.functionType);
  const save = (edit, text, suggestion, seen) => {
    const known = functions.find(({ name }) => name.toLowerCase() === text.toLowerCase());
    if (text && !known && !suggestion) return "No function has this name. Choose one, or “New function”, with the arrow keys.";
    const id = text ? (known?.id ?? edit.create(model.page.functionType, { name: text, node: scenario.node ?? null })) : null;
    return edit.update(scenario.id, { function: id }, seen);
  };
  const offers = (text) => [
    ...functions.map(({ name, state }) => ({ label: name, detail: state })),
    ...(text && !functions.some(({ name }) => name === text) ? [{ label: `New function “${text}”`, text }] : []),
  ];
  const text = model.store.get(scenario.function)?.name ?? "";
  return { ...plainCell(scenario, "function", "Function being sized"), text, offers, save };
}

export function causeCell(model, scenario, cause) {
  const offers = () => model.library("cause").map(fromLibrary);
  const save = (edit, text, suggestion, seen) => {
    const values = suggestion ? { text, library_entry: suggestion.entry.id } : { text };
    if (cause) return edit.update(cause.id, values, seen);
    return [edit.create("lopa_cause", { scenario: scenario.id, ...values }), "text"];
  };
  if (!cause) return { key: `${scenario.id}.cause`, label: "Cause", text: "", offers, save };
  return plainCell(cause, "text", "Cause", { offers, save, note: model.results.get(scenario.id)?.causes[cause.id]?.note });
}

export function frequencyCell(model, cause) {
  const result = model.results.get(cause.scenario)?.causes[cause.id];
  const following = [
    { label: `Follow the maintenance record of ${result?.tag}`, basis: "record" },
    { label: `Follow the probability of failure of ${result?.tag}`, basis: "inspection" },
  ];
  const offers = () => [...(result?.tag ? following : []), ...model.library("cause").map(fromLibrary)];
  const save = (edit, text, suggestion, seen) => {
    if (suggestion?.basis) return edit.update(cause.id, { basis: suggestion.basis }, seen);
    const entry = suggestion?.entry.id ?? (text ? (cause.library_entry ?? null) : null);
    const values = { frequency_per_year: suggestion ? null : text || null, library_entry: entry };
    return edit.update(cause.id, BASES[cause.basis] ? { ...values, basis: "assumed" } : values, seen);
  };
  const cell = plainCell(cause, "frequency_per_year", "Frequency per year", { kind: "number", offers, save });
  if (BASES[cause.basis]) return { ...cell, text: result?.frequency ?? "", note: BASES[cause.basis], derived: true };
  const text = written(model.figure(cause, "frequency_per_year"));
  return { ...cell, text, note: text && !cell.text ? "library" : "", lacking: !text };
}

/** The layers that a cause might take: its HAZOP row's safeguards, the library's, and those that the plant has named. */
export function layerOffers(model, cause, family) {
  const credited = model.credits(cause).map(({ layer }) => model.store.get(layer));
  const safeguards = (model.results.get(cause.scenario)?.causes[cause.id]?.safeguards ?? [])
    .filter(({ safeguard }) => !credited.some((layer) => layer.safeguard === safeguard))
    .map((values) => ({ label: values.name, detail: "HAZOP safeguard", kind: values.kind, values: withLibrary(model, values) }));
  const library = model.library("layer").map((entry) => ({ ...fromLibrary(entry), kind: entry.kind }));
  const named = model.store
    .all("lopa_layer")
    .filter((layer) => isNamed(model, layer) && !credited.includes(layer) && layer.state !== "removed")
    .map((layer) => ({ label: layer.name, detail: `${written(model.figure(layer, "pfd"))}, shared`, kind: layer.kind, layer }));
  return [...safeguards, ...library, ...named].filter((offer) => !family || model.familyOf(offer) === family);
}

/** A safeguard starts from the library's most cautious figure for its kind. */
function withLibrary(model, values) {
  const entries = model.library("layer").filter(({ kind }) => kind === values.kind && kind !== "other");
  return { ...values, library_entry: entries.sort((a, b) => b.value - a.value)[0]?.id };
}

function isNamed(model, layer) {
  const usual = [model.page.layerKinds[layer.kind]?.label, model.store.get(layer.library_entry)?.name];
  return Boolean(layer.name) && !usual.includes(layer.name);
}

export function addLayer(model, edit, cause, { layer, entry, values }) {
  const marked = values?.safeguard && model.store.children("lopa_layer", "safeguard", values.safeguard)[0];
  const fresh = values ?? { name: entry?.name, kind: entry?.kind, library_entry: entry?.id };
  const id = (layer ?? marked)?.id ?? edit.create("lopa_layer", fresh);
  edit.create("lopa_credit", { cause: cause.id, layer: id });
  return [id, "pfd"];
}

export function layerCell(model, cause, family, slot) {
  const credit = model.creditsIn(cause, family.key)[slot];
  const layer = credit && model.store.get(credit.layer);
  const sole = layer && model.isSole(layer, cause.scenario);
  const [row, field] = sole && (credit.pfd ?? "") === "" ? [layer, "pfd"] : [credit, "pfd"];
  const save = (edit, text, suggestion, seen) => {
    const [name, pfd] = nameAndFigure(text);
    if (credit && text && !suggestion) {
      // The layer's own figure, typed again, ends the exception.
      if (row === credit && text === written(model.figure(layer, "pfd"))) return edit.update(credit.id, { pfd: null });
      if (name.name && !sole) return "Other causes credit this layer too. Rename it on its own page.";
      if (name.name) edit.update(layer.id, name);
      return edit.update(row.id, { pfd }, seen?.id === row.id ? seen : row);
    }
    if (credit) edit.remove(credit.id);
    if (sole && !isNamed(model, layer) && !layer.items?.length) edit.remove(layer.id);
    if (!text) return undefined;
    return addLayer(model, edit, cause, suggestion ?? { values: { kind: family.kind, pfd, ...name } });
  };
  const cell = { key: `${cause.id}.${family.key}.${slot}`, label: family.label, text: "", kind: "number", findsLayers: true, save };
  cell.offers = () => layerOffers(model, cause, family.key);
  if (!credit) return cell;
  const overridden = (credit.pfd ?? "") !== "";
  const text = written(overridden ? credit.pfd : model.figure(layer, "pfd"));
  const state = model.results.get(cause.scenario)?.states[layer.id];
  const note = [state, overridden && "here only", isNamed(model, layer) && layer.name !== family.label && layer.name].filter(Boolean).join(": ");
  return { ...cell, text, note, row, field, subject: layer.id, title: layer.name, lacking: !text, idle: Boolean(state) };
}

export function addModifier(model, edit, cause, kind, values) {
  // What makes a demand possible belongs to its cause; what follows a release, to the whole scenario.
  const own = model.page.modifierKinds.find(({ key }) => key === kind).ofCause;
  return [edit.create("lopa_modifier", { scenario: cause.scenario, cause: own ? cause.id : null, kind, ...values }), "value"];
}

export function modifierCell(model, cause, group, slot) {
  const modifier = model.modifiersOf(cause, group.key)[slot];
  const offers = () => model.library("modifier").filter(({ kind }) => kind === group.key).map(fromLibrary);
  const save = (edit, text, suggestion, seen) => {
    if (!text) return modifier && edit.remove(modifier.id);
    const [name, value] = nameAndFigure(text);
    const values = suggestion ? { name: text, library_entry: suggestion.entry.id, value: null } : { ...name, value };
    return modifier ? edit.update(modifier.id, values, seen) : addModifier(model, edit, cause, group.key, values);
  };
  const cell = { key: `${cause.id}.modifier.${group.key}.${slot}`, label: group.label, text: "", kind: "number", offers, save };
  if (!modifier) return cell;
  const text = written(model.figure(modifier, "value"));
  const shown = { text, note: modifier.receptor, title: modifier.name, lacking: !text };
  return { ...cell, ...shown, row: modifier, field: "value", subject: modifier.id };
}
