// Names for key presses, and the list that `?` shows.

import { dialog, el } from "./dom.js";

const MOVING = [
  ["Arrows", "Move; with Shift, select"],
  ["Tab, Shift+Tab", "Next or previous cell"],
  ["Home, End", "First or last cell of the line; with Ctrl, of the sheet"],
  ["PageUp, PageDown", "Ten lines up or down"],
  ["Esc", "Leave the sheet: Tab then goes on through the page"],
];
const TYPING = [
  ["Any letter", "Replace the cell's text"],
  ["Enter, F2", "Edit the cell's text"],
  ["Enter, Tab", "Keep what was typed, and go down or on"],
  ["Alt+Enter", "Start a new line in the cell"],
  ["↓, ↑", "Choose a suggestion"],
  ["Esc", "Close the suggestions, then drop what was typed"],
  ["Ctrl+C, Ctrl+V", "Copy or paste cells, to and from a spreadsheet too"],
];

/** "Ctrl+Shift+Z". The Command key counts as Ctrl. */
export function keyName(event) {
  // AltGr types characters, and Windows reports it as Ctrl+Alt.
  if (event.getModifierState?.("AltGraph") && event.key.length === 1) return event.key;
  const control = event.ctrlKey || event.metaKey;
  // Option and non-Latin layouts change the character, so fall back on where the key is.
  const placed = (control || event.altKey) && !/^[a-z]$/i.test(event.key) && /^Key[A-Z]$/.test(event.code);
  const key = placed ? event.code.slice(3) : event.key;
  const symbol = key.length === 1 && !/[a-z]/i.test(key);
  const parts = [control && "Ctrl", event.altKey && "Alt", event.shiftKey && !symbol && "Shift"];
  return [...parts.filter(Boolean), key.length === 1 ? key.toUpperCase() : key].join("+");
}

export function prettyKey(name) {
  return name.replace("ArrowUp", "↑").replace("ArrowDown", "↓").replace("ArrowLeft", "←").replace("ArrowRight", "→");
}

export function showKeys(commands) {
  const groups = new Map([
    ["Moving", MOVING],
    ["Typing", TYPING],
  ]);
  for (const { group = "Commands", keys = [], label } of commands) {
    if (keys.length) groups.set(group, [...(groups.get(group) ?? []), [keys.map(prettyKey).join(", "), label]]);
  }
  const entry = ([keys, label]) => [
    el(
      "dt",
      {},
      keys.split(", ").map((key) => el("kbd", {}, key)),
    ),
    el("dd", {}, label),
  ];
  const sections = [...groups].map(([name, rows]) =>
    el("section", {}, el("h3", {}, name), el("dl", {}, rows.map(entry))),
  );
  const box = dialog("Keys", el("div", { class: "grid-keys", tabindex: 0 }, sections));
  box.classList.add("is-wide");
  box.scrollTop = 0;
}
