// Edit in place: every element with `data-cell="type:id:field"`. A refused edit stays in its editor, with the reason.
// A cell's `data-rules` may hold:
// - twins: refuse a value that makes the row another's twin;
// - restsOn: {field: {value, label}} that must still hold, since the edit is made in the light of them;
// - asks: {value: {field, label, old}}, a further text that choosing this value needs;
// - question: {text, answers: [{label, values}], unless}, put before a change is saved, unless those fields hold that;
// - creates: the fixed values of a row that is not stored yet, and options: the choices of such a row's field.
import { request } from "./grid/http.js";
import { refresh } from "./live.js";
import { enhancePickers } from "./picker.js";
import { element, notify, plantUrl, whenPicked } from "./ui.js";

const TROUBLE = {
  0: "The server cannot be reached. Press Enter to try again.",
  401: "You are signed out. Sign in again in another tab, then press Enter here.",
};

// What this page has saved itself, as {from, to} by row and field. The cells beside it learn of it only at the next refresh.
const ownSaves = new Map();
document.addEventListener("refreshed", () => document.querySelector("[data-cell].editing") || ownSaves.clear());

const button = (text, onclick) => element("button", { type: "button", className: "button small", onclick }, text);

class CellEditor {
  constructor(cell) {
    this.cell = cell;
    [this.type, this.id, this.field] = cell.dataset.cell.split(":");
    this.kind = cell.dataset.kind;
    this.old = JSON.parse(cell.dataset.value);
    this.rules = JSON.parse(cell.dataset.rules ?? "{}");
    this.content = [...cell.childNodes];
  }

  async open(firstKey) {
    const focused = document.activeElement;
    this.cell.classList.add("editing");
    this.control = await this.makeControl().catch(() => null);
    if (!this.control) {
      this.cell.classList.remove("editing");
      return notify("The choices could not be fetched. Reload the page.", "danger");
    }
    // While the choices were on their way, the person has gone on to type somewhere else.
    if (document.activeElement !== focused && document.activeElement.matches("input, textarea, select")) return this.cell.classList.remove("editing");
    this.control.ariaLabel = this.cell.dataset.label;
    this.opened = JSON.stringify(this.value());
    if (firstKey && this.control.type.startsWith("text")) this.control.value = firstKey;
    this.cell.replaceChildren(this.control);
    enhancePickers(this.cell);
    if (this.rules.asks) {
      this.control.onchange = () => this.askMore();
      whenPicked(this.control, () => this.more?.box.focus());
    }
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
    if (this.rules.options) return this.makeSelect(this.rules.options);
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

  /** Show the box for the text that the chosen value needs, or take it away. */
  askMore() {
    this.more?.label.remove();
    this.cell.querySelector(".error")?.remove();
    const asked = this.control.value !== this.old && this.rules.asks[this.control.value];
    if (!asked) return void (this.more = undefined);
    const box = element("textarea", { rows: 2, value: asked.old });
    this.more = { ...asked, box, label: element("label", { className: "asked" }, asked.label, box, element("span", { className: "help" }, "Enter saves.")) };
    this.control.after(this.more.label);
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
  }

  /** `answer` is what the person chose when the cell's question was put. */
  async save(answer = this.answer) {
    if (this.saving) return;
    const unreadable = this.cell.querySelector("input:invalid");
    if (unreadable) return this.say(unreadable.validationMessage);
    const sent = JSON.stringify(this.value());
    if (sent === this.opened && !this.conflicted) return this.close(this.content);
    const { type, id, field, more, rules: { twins, restsOn = {}, question } } = this;
    if (more && !more.box.value.trim()) return this.cell.contains(document.activeElement) ? more.box.focus() : this.say("This is not saved yet.");
    const upToDate = (name, value) => (ownSaves.get(`${id}:${name}`)?.from === value ? ownSaves.get(`${id}:${name}`).to : value);
    const seen = Object.fromEntries(Object.entries(restsOn).map(([name, { value }]) => [name, upToDate(name, value)]));
    if (question && !answer && Object.keys(question.unless).some((name) => seen[name] !== question.unless[name])) return this.ask(question);
    this.answer = answer;
    const values = { [field]: this.value(), ...answer?.values, ...(more && { [more.field]: more.box.value }) };
    const old = { ...seen, [field]: this.old, ...(more && { [more.field]: upToDate(more.field, more.old) }) };
    const operation = { action: "update", type, id, values, old, twins, whole: true };
    this.saving = true;
    const { status, data: body } = await this.send(operation);
    this.saving = false;
    if (status === 409 && body.conflicts[0].field !== "twin") return this.offerBoth(body);
    if (status !== 200) return this.say(Object.values(body.errors ?? {}).flat().join(" ") || TROUBLE[status] || body.detail || TROUBLE[0]);
    const saved = body.rows.find((row) => row.id === id);
    for (const name in values) ownSaves.set(`${id}:${name}`, { from: old[name], ...ownSaves.get(`${id}:${name}`), to: saved[name] });
    this.cell.dataset.value = JSON.stringify(saved[field]);
    // What was typed while the answer was on its way is not saved yet.
    if (JSON.stringify(this.value()) !== sent) {
      [this.old, this.opened] = [JSON.parse(this.cell.dataset.value), undefined];
      return this.cell.contains(document.activeElement) ? refresh() : this.save();
    }
    this.close([this.control.selectedOptions ? [...this.control.selectedOptions].map(({ text }) => text).join(", ") : this.control.value]);
    notify("Saved");
    this.cell.dispatchEvent(new CustomEvent("saved", { bubbles: true, detail: body }));
    refresh();
  }

  /** If the row has been made since this page was drawn, the edit goes to it like any other. */
  async send(operation) {
    const post = (...operations) => request("/api/v1/operations/", { plant: document.body.dataset.plant, operations });
    if (!this.rules.creates) return post(operation);
    const reply = await post({ action: "create", type: this.type, id: this.id, values: this.rules.creates }, operation);
    return Object.keys(reply.data.errors ?? {}).some((key) => key.endsWith("0.id")) ? post(operation) : reply;
  }

  ask({ text, answers }) {
    this.say(text, element("br"), ...answers.map((answer) => button(answer.label, () => this.save(answer))));
    if (this.cell.contains(document.activeElement)) this.cell.querySelector(".error button").focus();
  }

  offerBoth({ current, conflicts }) {
    if (current.deleted) return this.say("Someone else has deleted this row. Restore it from Deleted rows, then press Enter.");
    const { field, more, rules: { restsOn = {} } } = this;
    const named = (value) => [...(this.control.options ?? [])].find((option) => option.value === String(value))?.text ?? value;
    const change = (clash) => {
      const what = clash.field === field ? "this" : `its ${restsOn[clash.field]?.label ?? clash.field}`;
      return `${what} to “${[clash.theirs ?? ""].flat().map(named).join(", ")}”`;
    };
    const keepMine = () => {
      this.old = current[field];
      for (const name in restsOn) restsOn[name].value = current[name];
      if (more) more.old = current[more.field];
      this.save();
    };
    this.conflicted = true;
    this.say(
      `Someone else changed ${conflicts.map(change).join(" and ")}.`,
      element("br"),
      button("Keep mine", keepMine),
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
