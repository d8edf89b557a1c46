// Edit in place: every element with `data-cell="type:id:field"`. A refused edit stays in its editor, with the reason.
import { request } from "./grid/http.js";
import { refresh, refreshIfPostponed } from "./live.js";
import { enhancePickers } from "./picker.js";
import { element, notify, plantUrl } from "./ui.js";

const TROUBLE = {
  0: "The server cannot be reached. Press Enter to try again.",
  401: "You are signed out. Sign in again in another tab, then press Enter here.",
};

class CellEditor {
  constructor(cell) {
    this.cell = cell;
    [this.type, this.id, this.field] = cell.dataset.cell.split(":");
    this.kind = cell.dataset.kind;
    this.old = JSON.parse(cell.dataset.value);
    this.content = [...cell.childNodes];
  }

  async open(firstKey) {
    this.cell.classList.add("editing");
    this.control = await this.makeControl().catch(() => null);
    if (!this.control) {
      this.cell.classList.remove("editing");
      return notify("The choices could not be fetched. Reload the page.", "danger");
    }
    this.control.ariaLabel = this.cell.dataset.label;
    this.opened = JSON.stringify(this.value());
    if (firstKey && this.control.type.startsWith("text")) this.control.value = firstKey;
    this.cell.replaceChildren(this.control);
    enhancePickers(this.cell);
    (this.cell.querySelector(".picker input") ?? this.control).focus();
    if (this.kind === "number" && !firstKey) this.control.select();
    this.cell.onkeydown = (event) => this.keyDown(event);
    this.listening = new AbortController();
    const { signal } = this.listening;
    this.cell.addEventListener("focusout", ({ relatedTarget }) => {
      if (!this.cell.contains(relatedTarget) && document.hasFocus() && !this.conflicted) this.save();
    }, { signal });
  }

  async makeControl() {
    const { kind, old, cell } = this;
    if (kind === "text") return element("textarea", { value: old ?? "" });
    if (kind === "date") return element("input", { type: "date", value: old ?? "" });
    if (kind === "flag") return this.makeSelect([[true, "Yes"], [false, "No"]]);
    if (kind === "choice" || kind === "list") {
      const response = await fetch(plantUrl(`rows/${this.type}/${this.id}/options/?field=${this.field}`));
      return this.makeSelect((await response.json()).options);
    }
    return element("input", { value: kind === "line" ? old ?? "" : cell.dataset.typed ?? cell.textContent });
  }

  makeSelect(options) {
    const chosen = [this.old ?? ""].flat().map(String);
    const select = element("select", { multiple: this.kind === "list" });
    select.append(...options.map(([value, text]) => new Option(text, value, false, chosen.includes(String(value)))));
    if (select.multiple) select.dataset.picker = "";
    return select;
  }

  value() {
    if (this.kind === "list") return [...this.control.selectedOptions].map(({ value }) => value);
    if (this.kind === "words") return this.control.value.split(",");
    // A bare number in a cell with `data-unit` is in that unit. The server converts it.
    const { unit } = this.cell.dataset;
    if (unit && /[\d.,]\s*$/.test(this.control.value)) return `${this.control.value} ${unit}`;
    return this.kind === "flag" ? this.control.value === "true" : this.control.value;
  }

  keyDown(event) {
    const finishes = event.key === "Enter" && !event.shiftKey && !event.target.matches("button");
    if (event.key !== "Escape" && !finishes) return;
    event.preventDefault();
    event.stopPropagation();
    if (finishes) this.save();
    else this.close(this.content);
  }

  close(content) {
    const hadFocus = this.cell.contains(document.activeElement);
    this.listening.abort();
    this.cell.onkeydown = null;
    this.cell.classList.remove("editing");
    this.cell.replaceChildren(...content);
    if (hadFocus) this.cell.focus();
    if (content === this.content) refreshIfPostponed();
  }

  async save() {
    if (this.saving) return;
    const unreadable = this.cell.querySelector("input:invalid");
    if (unreadable) return this.say(unreadable.validationMessage);
    if (JSON.stringify(this.value()) === this.opened && !this.conflicted) return this.close(this.content);
    const { type, id, field } = this;
    const operation = { action: "update", type, id, values: { [field]: this.value() }, old: { [field]: this.old } };
    this.saving = true;
    const { status, data: body } = await request("/api/v1/operations/", { plant: document.body.dataset.plant, operations: [operation] });
    this.saving = false;
    if (status === 409) return this.offerBoth(body);
    if (status !== 200) return this.say(Object.values(body.errors ?? {}).flat().join(" ") || TROUBLE[status] || body.detail || TROUBLE[0]);
    this.cell.dataset.value = JSON.stringify(body.rows.find((row) => row.id === id)[field]);
    this.close([this.control.selectedOptions ? [...this.control.selectedOptions].map(({ text }) => text).join(", ") : this.control.value]);
    notify("Saved");
    this.cell.dispatchEvent(new CustomEvent("saved", { bubbles: true, detail: body }));
    refresh();
  }

  offerBoth({ current }) {
    if (current.deleted) return this.say("Someone else has deleted this row. Restore it from Deleted rows, then press Enter.");
    const theirs = current[this.field];
    const named = (value) => [...(this.control.options ?? [])].find((option) => option.value === String(value))?.text ?? value;
    const button = (text, onclick) => element("button", { type: "button", className: "button small", onclick }, text);
    this.conflicted = true;
    this.say(
      `Someone else changed this to “${[theirs ?? ""].flat().map(named).join(", ")}”.`,
      element("br"),
      button("Keep mine", () => { this.old = theirs; this.save(); }),
      button("Use theirs", () => { this.close(this.content); refresh(); }),
    );
  }

  say(...parts) {
    this.control.ariaInvalid = "true";
    this.cell.querySelector(".error")?.remove();
    this.cell.append(element("p", { className: "error", role: "alert" }, ...parts));
  }
}

document.addEventListener("click", ({ target }) => {
  const cell = target.closest("[data-cell]:not(.editing)");
  if (cell && !target.closest("a, button")) new CellEditor(cell).open();
});

document.addEventListener("keydown", (event) => {
  if (!event.target.matches("[data-cell]:not(.editing)") || event.ctrlKey || event.metaKey || event.altKey) return;
  const typed = event.key.length === 1 && event.key !== " " ? event.key : "";
  if (!typed && !["Enter", "F2", " "].includes(event.key)) return;
  event.preventDefault();
  new CellEditor(event.target).open(typed);
});

addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-cell].editing .error")) event.preventDefault();
});
