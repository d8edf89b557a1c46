// The bar above the sheet, and the keys that do the same.

/** @import { Viewer } from "./viewer.js" */
/** @import { Point } from "./types.js" */

import { dialog, el } from "../core/grid/dom.js";
import { keyName } from "../core/grid/keys.js";
import { offer, redrawn } from "./controls.js";
import { NO_NODE } from "./overlays.js";
import { TOOLS } from "./tools.js";

const ZOOM = 1.6;
const STEP_PX = { coarse: 120, fine: 12 };
// The cross cannot be put as exactly as a pointer can.
const CROSS_REACH_PX = 24;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const KEYS = [
  ["Arrows", "Move; with Shift, a little"],
  ["+ − 0", "Zoom in, zoom out, whole sheet"],
  ["PageUp PageDown", "Previous or next sheet"],
  ["/", "Find a tag"],
  ["Space", "Click at the cross in the middle"],
  ["Shift+Space", "Show the tag's card"],
  ...Object.values(TOOLS).map(([label, key]) => [key, label]),
  ["Enter Backspace", "End a mark; take its last corner back"],
  ["Ctrl+Z Ctrl+Y", "Undo, redo"],
  ["L", "Show or hide the nodes and tags"],
  ["Esc", "Drop the mark, then the tool, then go back to the worksheet"],
];

/** @type {(label: string, title: string, onclick: () => unknown, more?: object) => HTMLButtonElement} */
const button = (label, title, onclick, more = {}) => el("button", { type: "button", title, onclick, ...more }, label);

export class Toolbar {
  #viewer;
  /** @type {HTMLSelectElement} */
  #sheets = el("select", { "aria-label": "Sheet", class: "dv-sheets" });
  /** @type {HTMLSelectElement} */
  #overlays = el("select", { "aria-label": "Colour the tags by" });
  #tools = el("span", { class: "dv-group", role: "group", "aria-label": "Tools" });
  #switches = el("span", { class: "dv-group dv-last" });

  /**
   * @param {Viewer} viewer
   * @param {HTMLElement} search
   */
  constructor(viewer, search) {
    this.#viewer = viewer;
    this.#sheets.addEventListener("change", () => viewer.open(this.#sheets.value));
    this.#overlays.addEventListener("change", () => viewer.overlays.choose(this.#overlays.value));
    const zoom = [
      button("−", "Zoom out (−)", () => viewer.stage.zoom(1 / ZOOM), { "aria-label": "Zoom out" }),
      button("+", "Zoom in (+)", () => viewer.stage.zoom(ZOOM), { "aria-label": "Zoom in" }),
      button("Fit", "The whole sheet (0)", () => viewer.stage.fit()),
    ];
    const parts = [this.#sheets, search, this.#overlays, el("span", { class: "dv-group" }, zoom), this.#tools];
    this.element = el("div", { class: "dv-bar" }, parts, this.#switches);
  }

  draw() {
    const { sheet, sheets, tools, overlays, settings, session, side, partner, follows } = this.#viewer;
    const named = sheets.map(({ id, label, title }) => [id, [label, title].filter(Boolean).join(" · ")]);
    offer(this.#sheets, /** @type {[string, string][]} */ (named), sheet?.id ?? "");
    const ways = [{ name: "", label: "No colours" }, ...settings.overlays, NO_NODE];
    offer(this.#overlays, ways.map(({ name, label }) => [name, label]), overlays.name);
    redrawn(this.#tools, [sheet?.editable, tools.name], () => {
      const each = Object.entries(TOOLS).map(([name, [label, key]]) => {
        const choose = () => tools.choose(/** @type {keyof typeof TOOLS} */ (name));
        return button(label, key, choose, { "aria-pressed": String(name === tools.name), "data-name": name });
      });
      const undo = button("Undo", "Ctrl+Z", () => session.undo(), { "data-name": "undo" });
      const redo = button("Redo", "Ctrl+Y", () => session.redo(), { "data-name": "redo" });
      return sheet?.editable ? [each, undo, redo] : [];
    });
    /** @type {(label: string, title: string, on: boolean, turn: () => void) => HTMLElement} */
    const toggle = (label, title, on, turn) =>
      button(label, title, turn, { "aria-pressed": `${on}`, "data-name": label });
    redrawn(this.#switches, [side.shown, follows], () => [
      partner && toggle("Follow", "Move to the cursor's row", follows, () => this.#viewer.toggleFollowing()),
      toggle("Nodes and tags", "L", side.shown, () => side.toggle()),
      button("?", "Keys", showKeys, { "aria-label": "Keys of the drawing" }),
    ]);
  }

  /**
   * Returns false for a key that the browser should handle.
   * @param {KeyboardEvent} event
   */
  press(event) {
    const { stage, tools, session, side, search, sheet, partner, card } = this.#viewer;
    const name = keyName(event);
    const onStage = event.target === stage.element;
    const middle = /** @type {Point} */ (stage.size.map((length) => length / 2));
    const arrow = onStage && ARROWS[/** @type {keyof typeof ARROWS} */ (event.key)];
    if (arrow && !event.altKey) {
      stage.element.classList.add("has-cross");
      const step = event.shiftKey ? STEP_PX.fine : STEP_PX.coarse;
      stage.pan(arrow[0] * step, arrow[1] * step, event.shiftKey);
      return tools.hover(middle, CROSS_REACH_PX);
    }
    const tool = Object.entries(TOOLS).find(([, [, key]]) => key === name)?.[0];
    if (tool) return tools.choose(/** @type {keyof typeof TOOLS} */ (tool));
    const click = () => tools.click(middle, event.shiftKey, CROSS_REACH_PX);
    /** @type {Record<string, (() => unknown) | false | undefined>} */
    const actions = {
      "+": () => stage.zoom(ZOOM),
      "=": () => stage.zoom(ZOOM),
      "-": () => stage.zoom(1 / ZOOM),
      0: () => stage.fit(),
      "/": () => search.focus(),
      "Ctrl+F": () => search.focus(),
      "?": showKeys,
      L: () => side.toggle(),
      PageUp: () => this.#viewer.step(-1),
      PageDown: () => this.#viewer.step(1),
      " ": onStage && click,
      Enter: onStage && (() => tools.finish() || click()),
      Backspace: () => tools.takeCornerBack(),
      "Ctrl+Z": sheet?.editable && (() => session.undo()),
      "Ctrl+Y": sheet?.editable && (() => session.redo()),
      "Ctrl+Shift+Z": sheet?.editable && (() => session.redo()),
      Escape: () => {
        if (tools.cancel() || card.close()) return;
        if (tools.name === "pan") partner?.focus?.();
        else tools.choose("pan");
      },
    };
    const action = actions[name];
    return action ? void action() : false;
  }
}

function showKeys() {
  const lines = KEYS.map(([keys, label]) => [
    el("dt", {}, keys.split(" ").map((key) => el("kbd", {}, key))),
    el("dd", {}, label),
  ]);
  dialog("Keys of the drawing", el("dl", { class: "dv-keys", tabindex: 0 }, lines));
}
