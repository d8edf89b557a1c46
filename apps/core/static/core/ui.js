// Small helpers for the other modules.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export const plantUrl = (path) => `/plants/${document.body.dataset.plant}/${path}`;

// The cookie first: signing in again in another tab changes the token.
const SAME_KEY_MS = 100;

export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? document.body.dataset.csrf;

/** Run `action` when an option is picked from the open list, but not as the keys pass over it in the closed one. */
export function whenPicked(select, action) {
  let keyAt = -Infinity;
  for (const name of ["keydown", "keypress"]) select.addEventListener(name, () => (keyAt = performance.now()));
  select.addEventListener("change", () => performance.now() - keyAt > SAME_KEY_MS && action());
}

export const parseHtml = (text) => new DOMParser().parseFromString(text.replace(/<style[^]*?<\/style>/g, ""), "text/html");

export function notify(text, tone = "ok") {
  document.querySelector("p.toast")?.remove();
  const toast = element("p", { className: `notice toast ${tone}`, role: "status" }, text);
  (document.querySelector("dialog[open]") ?? document.body).append(toast);
  setTimeout(() => toast.remove(), tone === "ok" ? 1500 : 6000);
}
