// Offers the plant's assemblies to each channel, and saves a channel as one.
import { notify } from "../../core/ui.js";
import { HARDWARE, partsOf } from "./channels.js";
import { all, around, form, one } from "./fields.js";
import { post } from "./results.js";

/** @type {{name: string, role: string, parts: import("./channels.js").Part[]}[]} */
let assemblies = JSON.parse(`${one(document, "#assemblies").textContent}`);
const dialog = /** @type {HTMLDialogElement} */ (one(document, "#assembly-dialog"));
const asking = /** @type {HTMLFormElement} */ (one(dialog, "form"));
const name = /** @type {HTMLInputElement} */ (one(dialog, "#assembly-name"));

/** @type {(name: string) => import("./channels.js").Part[] | undefined} */
export const partsOfAssembly = (name) => assemblies.find((each) => each.name === name)?.parts;

export function offerAssemblies() {
  for (const select of all(form, "[data-assemblies]")) {
    const own = assemblies.filter(({ role }) => role === around(select, ".sis-group").dataset.role);
    select.replaceChildren(new Option("Use an assembly…", ""), ...own.map(({ name }) => new Option(name, name)));
    select.hidden = !own.length;
  }
}

/** @type {(channel: HTMLElement) => void} */
export function askToSave(channel) {
  const devices = all(channel, "[data-field=device] :checked").map((option) => option.textContent);
  one(dialog, "[data-chain]").textContent = devices.join(" → ");
  one(dialog, ".error").textContent = name.value = "";
  asking.onsubmit = async (event) => {
    event.preventDefault();
    const body = new URLSearchParams({ name: name.value, role: `${around(channel, ".sis-group").dataset.role}` });
    for (const part of partsOf(channel)) for (const field of HARDWARE) body.append(field, part[field]);
    const answer = await post(asking.action, body);
    if (!answer?.assemblies) {
      one(dialog, ".error").textContent = answer?.refusal ?? "It is not saved: the server did not answer.";
      return;
    }
    assemblies = answer.assemblies;
    offerAssemblies();
    dialog.close();
    notify("The assembly is saved.");
  };
  dialog.showModal();
}

one(dialog, "[data-close]").addEventListener("click", () => dialog.close());
