// A grid's commands for those who do not know the keys yet: a menu, and a list to search.

import { el, optionItem, pick } from "./dom.js";
import { prettyKey } from "./keys.js";

const asOption = (command) => ({ label: command.label, detail: prettyKey(command.keys?.[0] ?? ""), command });

export function showMenu(grid, commands, x, y) {
  const closing = new AbortController();
  const close = () => {
    closing.abort();
    menu.remove();
  };
  const item = (command) =>
    optionItem(asOption(command), false, () => {
      close();
      grid.run(command);
    });
  const menu = el(
    "ul",
    { class: "grid-options grid-menu", role: "listbox", "aria-label": "Commands" },
    commands.map(item),
  );
  document.body.append(menu);
  menu.style.left = `${Math.max(0, Math.min(x, innerWidth - menu.offsetWidth - 4))}px`;
  menu.style.top = `${Math.max(0, Math.min(y, innerHeight - menu.offsetHeight - 4))}px`;
  const listening = { signal: closing.signal, capture: true };
  addEventListener("mousedown", (event) => menu.contains(event.target) || close(), listening);
  addEventListener("keydown", close, listening);
}

export function showPalette(grid, commands) {
  pick("Commands", commands.map(asOption), ({ command }) => grid.run(command));
}
