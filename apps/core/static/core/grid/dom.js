// Small helpers for building pages. Text always goes in as text, never as markup.

/** el("a", {href, class: "link", onclick}, "text", child). Null and false attributes and children are left out. */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(2).filter((child) => child !== null && child !== undefined && child !== false));
  return element;
}

export function button(label, onclick, attributes = {}) {
  return el("button", { type: "button", class: "button", onclick, ...attributes }, label);
}

let toastTimer;

/** Say something briefly, without taking the keyboard. */
export function toast(message) {
  const box =
    document.querySelector(".grid-toast") ??
    document.body.appendChild(el("div", { class: "grid-toast", role: "status" }));
  box.textContent = message;
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 5000);
}

/** A modal dialog that removes itself. The browser hands the focus back to where it was. */
export function dialog(title, ...content) {
  const close = button("×", () => box.close(), { class: "grid-dialog-close", "aria-label": "Close" });
  const box = el(
    "dialog",
    { class: "grid-dialog", "aria-label": title, onclose: () => box.remove() },
    el("h2", {}, title),
    content,
    close,
  );
  document.body.append(box);
  box.showModal();
  return box;
}

/** Choose one of `options` ({label, detail}) by typing part of it. `choose` is called once the dialog has closed. */
export function pick(title, options, choose) {
  let shown = [];
  let active = 0;
  const list = el("ul", { class: "grid-options", role: "listbox", "aria-label": title });
  const accept = (option) => {
    box.close();
    choose(option);
  };
  const draw = () => {
    const words = input.value.toLowerCase().split(/\s+/);
    shown = options.filter((option) => words.every((word) => option.label.toLowerCase().includes(word)));
    active = Math.max(0, Math.min(active, shown.length - 1));
    list.replaceChildren(...shown.map((option, index) => optionItem(option, index === active, () => accept(option))));
    list.children[active]?.scrollIntoView({ block: "nearest" });
  };
  const onkeydown = (event) => {
    if (event.key === "ArrowDown") active += 1;
    else if (event.key === "ArrowUp") active -= 1;
    else if (event.key !== "Enter") return;
    event.preventDefault();
    if (event.key !== "Enter") draw();
    else if (shown[active]) accept(shown[active]);
  };
  const oninput = () => {
    active = 0;
    draw();
  };
  const input = el("input", { type: "text", placeholder: "Type to narrow", "aria-label": title, oninput, onkeydown });
  const box = dialog(title, input, list);
  draw();
}

export function optionItem(option, active, accept) {
  const onmousedown = (event) => event.preventDefault(); // keeps the focus in the text box
  return el(
    "li",
    { role: "option", "aria-selected": String(active), onmousedown, onclick: accept },
    el("span", {}, option.label),
    option.detail ? el("small", {}, option.detail) : null,
  );
}

/** A person's view settings, kept in this browser, or with the scope "session" in this tab alone. */
export const preferences = {
  get(key, fallback, scope = "local") {
    try {
      return JSON.parse(window[`${scope}Storage`].getItem(`safetyweb.view.${key}`)) ?? fallback;
    } catch {
      return fallback;
    }
  },
  set(key, value, scope = "local") {
    try {
      window[`${scope}Storage`].setItem(`safetyweb.view.${key}`, JSON.stringify(value));
    } catch {
      // Storage is full or switched off: the setting lasts until the page is closed.
    }
  },
};
