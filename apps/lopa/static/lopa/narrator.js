// How the cards of unsaved edits speak of the LOPA sheet's rows.

/** @import { Narrator, Problem } from "../core/grid/types.js" */

import { pathFrom } from "../core/grid/cards.js";
import { written } from "./model.js";

/**
 * "Scenario “The drum bursts” › LV-101 sticks"
 * @param {any} model
 * @param {string | undefined} scenarioId
 * @param {string} [causeId]
 * @returns {string | undefined}
 */
export function pathOf({ store }, scenarioId, causeId) {
  const scenario = store.find(scenarioId);
  return scenario && `Scenario: ${pathFrom([scenario.title || "(no title)", store.find(causeId)?.text])}`;
}

/**
 * The scenario and initiating event that a problem's row lies in, as far as this page knows them.
 * @param {any} model
 * @param {Problem} problem
 * @returns {[string | undefined, string | undefined]}
 */
function ownersOf({ store }, { conflict, subject, steps }) {
  const row = store.find((conflict ?? subject ?? steps?.[0].operations[0])?.id);
  const credit = row?.type === "lopa_layer" ? store.children("lopa_credit", "layer", row.id)[0] : row;
  const cause = row?.type === "lopa_cause" ? row : store.find(credit?.cause);
  return [row?.type === "lopa_scenario" ? row.id : (cause ?? row)?.scenario, cause?.id];
}

/**
 * @param {any} page
 * @param {() => any} sheetOf gives the sheet, which is made after its narrator
 * @returns {Narrator}
 */
export function narrator(page, sheetOf) {
  return {
    describe({ type, field }, problem) {
      const { model } = sheetOf();
      const label = problem.place?.label ?? field?.replaceAll("_", " ");
      const what = label ? `“${label}”` : `this ${type.replace("lopa_", "").replaceAll("_", " ")}`;
      return { what, path: problem.place?.path ?? pathOf(model, ...ownersOf(model, problem)) };
    },
    spell(type, values) {
      const { model } = sheetOf();
      if (type === "lopa_credit" && values.layer) {
        const layer = model.store.find(values.layer) ?? {};
        return [layer.name, written(values.pfd ?? model.figure(layer, "pfd"))].filter(Boolean).join(": ");
      }
      const figure = ["pfd", "value", "frequency_per_year"].find((name) => name in values);
      if (!figure) return undefined;
      if (values.basis && values.basis !== "assumed") return `Follows the ${values.basis}`;
      return [values.name, written(model.figure(values, figure))].filter(Boolean).join(": ");
    },
    wayTo({ place }) {
      const { model, select, focus } = sheetOf();
      const shown = model.scenarios.some((/** @type {{id: string}} */ { id }) => id === place?.scenario);
      return shown ? () => select(place?.key) && focus() : undefined;
    },
    // The study's sheet shows them all, those of deleted scenarios too.
    shows: (problem) =>
      !page.scenario || (problem.place?.scenario ?? ownersOf(sheetOf().model, problem)[0]) === page.scenario,
    elsewhere: { url: page.sheetUrl, name: "other scenarios" },
  };
}
