// The design editor. The server works out every figure; this shows the fields that a vote needs and asks for results.
import { csrfToken, element } from "../core/ui.js";

const PAUSE_MS = 150;
const form = document.getElementById("design");
const results = document.getElementById("results");
const state = document.getElementById("preview-state");
let unsaved = "unsaved" in form.dataset;
let timer;
let latest = 0;

// Not crypto.randomUUID, which a site served over plain HTTP does not have.
function newId() {
  const digits = [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return digits.replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

function fitToVote(group) {
  const count = Number(group.querySelector("[name$='-vote']").value.at(-1));
  const rows = [...group.querySelectorAll(".sis-channels tbody tr")];
  rows.forEach((row, index) => {
    const device = row.querySelector("select");
    if (row.hidden && index < count) device.value ||= rows[0].querySelector("select").value;
    row.hidden = index >= count;
  });
  group.querySelector("[data-redundant]").hidden = count === 1 && !group.querySelector("[data-redundant] [aria-invalid]");
}

// Channels are usually alike, so a choice fills those that have none yet.
function offerDevice(field) {
  const group = field.closest(".sis-group");
  if (field.list) {
    const known = [...field.list.options].find((option) => option.value.toLowerCase() === field.value.toLowerCase());
    field.closest("tr").querySelector("select").value ||= known?.dataset.device ?? "";
  } else {
    for (const select of group.querySelectorAll(".sis-channels tr:not([hidden]) select")) select.value ||= field.value;
  }
}

function addGroup(after) {
  const template = document.querySelector(`template[data-role="${after.dataset.role}"]`);
  const group = template.content.firstElementChild.cloneNode(true);
  const key = newId();
  for (const part of group.querySelectorAll("*")) {
    for (const { name, value } of [...part.attributes]) {
      const names = name !== "value" || part.name === "group";
      if (names && value.includes(form.dataset.newKey)) part.setAttribute(name, value.replaceAll(form.dataset.newKey, key));
    }
  }
  after.after(group);
  group.querySelector("select").focus();
}

// A function needs a group of each role, so the last of one cannot go.
function offerRemoval() {
  for (const group of form.querySelectorAll(".sis-group")) {
    group.querySelector("[data-remove]").hidden = form.querySelectorAll(`[data-role="${group.dataset.role}"]`).length < 2;
  }
}

function showErrors(errors) {
  for (const old of form.querySelectorAll(".error[data-preview]")) {
    old.previousElementSibling.removeAttribute("aria-invalid");
    old.remove();
  }
  for (const [name, why] of Object.entries(errors)) {
    const field = form.elements[name];
    if (!field || field.nextElementSibling?.matches(".error")) continue;
    const message = element("p", { className: "error" }, why);
    message.dataset.preview = "";
    field.setAttribute("aria-invalid", "true");
    field.after(message);
    field.closest("details")?.setAttribute("open", "");
    field.closest("[data-redundant]")?.removeAttribute("hidden");
  }
}

function say(problem) {
  state.textContent = problem;
  state.hidden = !problem;
  results.classList.toggle("stale", Boolean(problem));
}

async function preview() {
  const mine = ++latest;
  const body = new FormData(form);
  body.set("csrfmiddlewaretoken", csrfToken());
  const response = await fetch(form.dataset.preview, { method: "POST", body: new URLSearchParams(body) }).catch(() => null);
  const answer = response?.ok && !response.redirected && (await response.json().catch(() => null));
  if (mine !== latest) return;
  if (!answer) return say("These results are out of date: the server did not answer. If you were signed out, sign in again in another tab.");
  showErrors(answer.errors);
  say(answer.html ? "" : "These results are out of date until the marked fields are put right.");
  if (answer.html) results.innerHTML = answer.html;
}

function changed() {
  unsaved = true;
  clearTimeout(timer);
  timer = setTimeout(preview, PAUSE_MS);
}

form.addEventListener("input", ({ target }) => {
  if (target.name.endsWith("-vote")) fitToVote(target.closest(".sis-group"));
  if (target.closest(".sis-channels")) offerDevice(target);
  if (target.nextElementSibling?.matches(".error")) target.nextElementSibling.dataset.preview = "";
  changed();
});

form.addEventListener("click", ({ target }) => {
  if (!target.matches("[data-add], [data-remove]")) return;
  const group = target.closest(".sis-group");
  if ("add" in target.dataset) addGroup(group);
  else group.remove();
  offerRemoval();
  changed();
});

form.addEventListener("submit", () => {
  form.elements.csrfmiddlewaretoken.value = csrfToken();
  unsaved = false;
});
document.querySelector("[data-discard]").addEventListener("click", () => { unsaved = false; });
addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

// After Back, the browser restores the votes but not which channels they show.
addEventListener("pageshow", () => {
  form.querySelectorAll(".sis-group").forEach(fitToVote);
  offerRemoval();
  preview();
});
