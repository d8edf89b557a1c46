// The design editor. The server works out every figure; this shows the fields that a design needs.
import { csrfToken, whenPicked } from "../../core/ui.js";
import { askToSave, offerAssemblies, partsOfAssembly } from "./assemblies.js";
import { addPart, changeRows, fitChannels, noteIfAlike, partEdited, useAssembly } from "./channels.js";
import { all, around, fieldOf, form, one } from "./fields.js";
import { preview } from "./results.js";
import { fitPlace, fitVote, GROUP_ACTIONS } from "./stages.js";

const PAUSE_MS = 150;
let unsaved = "unsaved" in form.dataset;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;
const wired = new WeakSet();

/** @type {(select: HTMLSelectElement) => void} */
function wire(select) {
  const use = () => {
    const parts = partsOfAssembly(select.value);
    if (!parts) return;
    useAssembly(around(select, ".sis-channel"), parts);
    select.value = "";
    changed();
  };
  whenPicked(select, use);
  select.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    use();
  });
  wired.add(select);
}

function fit() {
  all(form, ".sis-vote").forEach(fitVote);
  for (const group of all(form, ".sis-group")) {
    fitPlace(group);
    fitChannels(group);
  }
  const added = /** @type {HTMLSelectElement[]} */ (all(form, "[data-assemblies]").filter((each) => !wired.has(each)));
  added.forEach(wire);
  if (added.length) offerAssemblies();
}

function changed() {
  fit();
  unsaved = true;
  clearTimeout(timer);
  timer = setTimeout(preview, PAUSE_MS);
}

/**
 * What each button of a channel does. Each returns what takes the focus.
 * @type {Record<string, (button: HTMLElement, channel: HTMLElement) => HTMLElement>}
 */
const CHANNEL_ACTIONS = {
  "add-part"(_, channel) {
    addPart(channel);
    const group = around(channel, ".sis-group");
    const first = group.querySelector("[data-alike]:checked") ? one(group, ".sis-channel") : channel;
    return one(first, ".sis-part:last-child input");
  },
  "raise-part"(button) {
    const row = around(button, ".sis-part");
    changeRows(row, (each) => each.previousElementSibling?.before(each));
    return row.previousElementSibling ? button : one(row, "input");
  },
  "remove-part"(button, channel) {
    changeRows(around(button, ".sis-part"), (each) => each.remove());
    return one(channel, "input");
  },
};

form.addEventListener("input", ({ target }) => {
  if (!(target instanceof HTMLElement) || target.matches("[data-assemblies]")) return;
  if (target.dataset.field) partEdited(around(target, ".sis-part"), target.dataset.field);
  if (target.nextElementSibling?.matches(".error")) target.nextElementSibling.setAttribute("data-preview", "");
  changed();
});

form.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement) || !target.dataset.do) return;
  const [action, channel] = [target.dataset.do, around(target, ".sis-channel")];
  if (action === "save-assembly") return askToSave(channel);
  const next = channel
    ? CHANNEL_ACTIONS[action](target, channel)
    : fieldOf(GROUP_ACTIONS[action](around(target, ".sis-group")), "vote");
  changed();
  next.focus();
});

form.addEventListener("submit", () => {
  /** @type {HTMLInputElement} */ (one(form, "[name=csrfmiddlewaretoken]")).value = csrfToken() ?? "";
  unsaved = false;
});
one(document, "[data-discard]").addEventListener("click", () => (unsaved = false));
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

all(form, ".sis-group").forEach(noteIfAlike);
fit();
addEventListener("pageshow", preview);
