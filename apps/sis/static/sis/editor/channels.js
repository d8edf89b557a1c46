// A group's channels, and the parts of each.
import { all, around, fieldOf, form, fromTemplate, one, partField } from "./fields.js";

/** @typedef {Record<string, string>} Part The text in each of a part's fields. */

const COVERAGES = ["proof_test_coverage", "partial_test_coverage"];
export const HARDWARE = ["device", ...COVERAGES];
const FIELDS = ["tag", ...HARDWARE];

/** @type {(channel: HTMLElement) => HTMLElement[]} */
const rowsOf = (channel) => all(channel, ".sis-part");

/** @type {(group: HTMLElement) => HTMLElement[]} */
const channelsOf = (group) => all(group, ".sis-channel:not([hidden])");

/** @type {(group: HTMLElement) => HTMLInputElement} */
const alikeBox = (group) => /** @type {HTMLInputElement} */ (one(group, "[data-alike]"));

/** @type {(channel: HTMLElement) => Part[]} */
export const partsOf = (channel) =>
  rowsOf(channel).map((row) => Object.fromEntries(FIELDS.map((name) => [name, partField(row, name).value])));

/** @type {(channel: HTMLElement) => string} */
const hardwareOf = (channel) => JSON.stringify(partsOf(channel), HARDWARE);

/**
 * The channels that a change to this one's hardware is made in.
 * @type {(channel: HTMLElement) => HTMLElement[]}
 */
function inStepWith(channel) {
  const group = around(channel, ".sis-group");
  return alikeBox(group).checked ? channelsOf(group) : [channel];
}

/** @type {(channel: HTMLElement, parts: Part[]) => void} */
function fill(channel, parts) {
  const blank = one(fromTemplate(`blank-group-${around(channel, ".sis-group").dataset.role}`), ".sis-chain > *");
  const rows = parts.map((part) => {
    const row = /** @type {HTMLElement} */ (blank.cloneNode(true));
    for (const name of FIELDS) partField(row, name).value = part[name] ?? "";
    return row;
  });
  one(channel, ".sis-chain").replaceChildren(...rows);
}

/**
 * Give a channel other hardware. A tag stays with its device, or else goes to the valve or the transmitter.
 * @type {(channel: HTMLElement, hardware: Part[]) => void}
 */
function refit(channel, hardware) {
  const parts = hardware.map((part) => /** @type {Part} */ ({ ...part, tag: "" }));
  const inOrder = around(channel, ".sis-group").dataset.role === "final_element" ? [...parts].reverse() : parts;
  const homeless = partsOf(channel).filter(({ tag, device }) => {
    const same = tag && parts.find((part) => !part.tag && part.device === device);
    if (same) same.tag = tag;
    return tag && !same;
  });
  for (const part of inOrder.filter(({ tag }) => !tag)) {
    part.tag = (inOrder === parts ? homeless.shift() : homeless.pop())?.tag ?? "";
  }
  fill(channel, parts);
}

/** @type {(channel: HTMLElement, hardware: Part[]) => void} */
export function useAssembly(channel, hardware) {
  for (const each of inStepWith(channel)) refit(each, hardware);
}

/** @type {(channel: HTMLElement) => void} */
export function addPart(channel) {
  for (const each of inStepWith(channel)) fill(each, [...partsOf(each), {}]);
}

/** @type {(row: HTMLElement, change: (row: HTMLElement) => void) => void} */
export function changeRows(row, change) {
  const channel = around(row, ".sis-channel");
  const position = rowsOf(channel).indexOf(row);
  for (const each of inStepWith(channel)) change(rowsOf(each)[position]);
}

/** @type {(row: HTMLElement, name: string) => void} */
export function partEdited(row, name) {
  const { value } = partField(row, name);
  if (name !== "tag") return changeRows(row, (each) => (partField(each, name).value = value));
  const known = /** @type {HTMLElement | null} */ (document.querySelector(`#tags [value="${CSS.escape(value)}" i]`));
  changeRows(row, (each) => (partField(each, "device").value ||= known?.dataset.device ?? ""));
}

/** @type {(group: HTMLElement) => void} */
export function noteIfAlike(group) {
  alikeBox(group).checked = new Set(channelsOf(group).map(hardwareOf)).size === 1;
}

/**
 * Show as many channels as the vote has. One that is put away keeps what was typed, in case the vote grows again.
 * @type {(group: HTMLElement) => void}
 */
export function fitChannels(group) {
  const count = Number(fieldOf(group, "vote").value.at(-1));
  const channels = /** @type {HTMLFieldSetElement[]} */ (all(group, ".sis-channel"));
  while (channels.length < count) {
    const added = /** @type {HTMLFieldSetElement} */ (channels[0].cloneNode(true));
    channels[channels.length - 1].after(added);
    channels.push(added);
    fill(added, partsOf(channels[0]).map((part) => ({ ...part, tag: "" })));
  }
  const alike = alikeBox(group).checked;
  channels.forEach((channel, index) => {
    channel.hidden = channel.disabled = index >= count;
    if (alike && !channel.hidden && hardwareOf(channel) !== hardwareOf(channels[0])) {
      refit(channel, partsOf(channels[0]));
    }
    one(channel, "legend").textContent = String(index + 1);
    one(channel, ".sis-chain-tools").hidden = alike && index < count - 1;
    one(channel, "[data-do=add-part]").hidden = rowsOf(channel).length >= Number(form.dataset.mostParts);
    one(channel, "[data-do=save-assembly]").hidden = rowsOf(channel).length < 2;
    rowsOf(channel).forEach((row, position) => name(group, row, index, position));
  });
  const chains = channelsOf(group).map(partsOf);
  const chained = chains.some((parts) => parts.length > 1 || COVERAGES.some((coverage) => parts[0][coverage]));
  const typing = document.activeElement?.matches("[data-field$=coverage]") && group.contains(document.activeElement);
  one(group, ".sis-channels").classList.toggle("chained", chained || Boolean(typing));
  one(group, ".sis-alike").hidden = count === 1;
  one(group, "[data-redundant]").hidden = count === 1 && !group.querySelector("[data-redundant] [aria-invalid]");
}

/**
 * As the server's form names them.
 * @type {(group: HTMLElement, row: HTMLElement, channel: number, position: number) => void}
 */
function name(group, row, channel, position) {
  const place = `${position ? `part ${position + 1} in ` : ""}channel ${channel + 1}`;
  for (const each of FIELDS) {
    const field = partField(row, each);
    field.name = `${group.dataset.key}-${each}_${channel}${position ? `_${position}` : ""}`;
    field.id = `id_${field.name}`;
    field.ariaLabel = `${field.dataset.label} of ${place}`;
    if (COVERAGES.includes(each)) field.setAttribute("placeholder", fieldOf(group, each).value);
  }
  one(row, "[data-do=raise-part]").ariaLabel = `Move up part ${position + 1} in channel ${channel + 1}`;
  one(row, "[data-do=remove-part]").ariaLabel = `Remove part ${position + 1} in channel ${channel + 1}`;
}
