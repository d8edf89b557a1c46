// Whether a name that is typed means a layer that the plant has. The server finds the twins that this misses.

/** @typedef {{id: string, name?: string, state?: string, function?: string | null}} Layer */

const TAG = /[a-z][-_]\d|[a-z]\d\d|[a-z] \d{3}|\d-[a-z]/i;
const STATES = ["removed", "proposed"];

/** @param {string} name */
const compared = (name) =>
  name
    .toUpperCase()
    .replace(/[\s_\u2010-\u2015\u2212-]+/g, "-")
    .replace(/(?<!\d)-|-(?!\d)/g, "");

/**
 * Letter case and separators do not count, but for a separator between digits.
 * @param {string} one
 * @param {string} other
 */
export const sameName = (one, other) => compared(one) === compared(other);

/**
 * Two drums may each have a "High level alarm", so a name with no tag means a layer only within one scenario.
 * @param {string} name
 * @param {Layer[]} layers
 * @param {(layer: Layer) => boolean} inScenario
 * @returns {Layer | undefined} Of several, one that is installed.
 */
export function layerNamed(name, layers, inScenario) {
  /** @param {Layer} layer */
  const distance = (layer) => (STATES.includes(layer.state ?? "") ? 2 : 0) + (inScenario(layer) ? 0 : 1);
  return layers
    .filter((layer) => layer.name && sameName(layer.name, name))
    .filter((layer) => [name, layer.name ?? ""].some((each) => TAG.test(each)) || layer.function || inScenario(layer))
    .sort((a, b) => distance(a) - distance(b))[0];
}
