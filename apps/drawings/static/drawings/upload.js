// Sends chosen or dropped files one at a time, each with its progress, so that a large set is no single request.

import { el } from "../core/grid/dom.js";
import { refresh } from "../core/live.js";
import { csrfToken } from "../core/ui.js";

const box = document.getElementById("upload");
let queue = Promise.resolve();
let unsent = 0;

/**
 * Resolves to why the file was not taken, or to nothing.
 * @param {File} file
 * @param {HTMLProgressElement} progress
 * @returns {Promise<string>}
 */
function send(file, progress) {
  const { url = "", mostBytes, tooLarge = "" } = box?.dataset ?? {};
  if (file.size > Number(mostBytes)) return Promise.resolve(tooLarge);
  const body = new FormData();
  body.set("plant", document.body.dataset.plant ?? "");
  body.set("file", file);
  return new Promise((resolve) => {
    // Unlike fetch, this tells how much has been sent.
    const call = Object.assign(new XMLHttpRequest(), { responseType: "json" });
    call.upload.addEventListener("progress", ({ loaded, total }) => (progress.value = loaded / total));
    call.addEventListener("loadend", () => resolve(refusalIn(call)));
    call.open("POST", url);
    call.setRequestHeader("X-CSRFToken", csrfToken() ?? "");
    call.send(body);
  });
}

/** @param {XMLHttpRequest} call */
function refusalIn({ status, response }) {
  if (status === 201) return "";
  if (status === 401) return "You are signed out. Sign in again in another tab, then choose the file again.";
  if (status === 413 && !response) return "A proxy in front of the server refuses a file of this size.";
  const said = Object.values(response?.errors ?? {}).flat().join(" ") || response?.detail;
  return said || "It did not reach the server. Choose it again.";
}

/** @param {Iterable<File>} files */
function upload(files) {
  for (const file of files) {
    const progress = el("progress", { value: 0, "aria-label": `Sending ${file.name}` });
    const name = el("h3", {}, file.name);
    const line = el("li", {}, el("div", {}, name, progress));
    box?.querySelector("ul")?.append(line);
    unsent += 1;
    queue = queue.then(async () => {
      const refusal = await send(file, progress);
      unsent -= 1;
      if (!refusal) {
        await refresh();
        return line.remove();
      }
      name.append(" ", el("span", { class: "badge danger" }, "Not uploaded"));
      return progress.replaceWith(el("p", {}, refusal));
    });
  }
}

box?.querySelector("input")?.addEventListener("change", ({ target }) => {
  const input = /** @type {HTMLInputElement} */ (target);
  upload([...(input.files ?? [])]);
  input.value = "";
});

// Anywhere on the page: a file that missed the box would be opened in its place.
for (const name of box ? /** @type {const} */ (["dragover", "dragleave", "drop"]) : []) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    box?.classList.toggle("is-target", name === "dragover");
    if (name === "drop") upload([...event.dataTransfer.files]);
  });
}

addEventListener("beforeunload", (event) => unsent && event.preventDefault());

document.addEventListener("change", ({ target }) => {
  if (!(target instanceof HTMLInputElement) || !target.dataset.tickAll) return;
  const { checked } = target;
  for (const each of document.querySelectorAll(target.dataset.tickAll)) Object.assign(each, { checked });
});
