// Says whether everything is saved.

import { el } from "./dom.js";

function wording({ state, waiting, durable, problems }) {
  const edits = `${waiting} edit${waiting === 1 ? "" : "s"}`;
  const kept = waiting ? ` · ${edits} ${durable ? "kept in this browser" : "waiting: keep this page open"}` : "";
  if (state === "offline") return `No connection${kept}`;
  if (state === "signed-out") return `Signed out${kept} · `;
  if (state === "saving") return "Saving…";
  return problems.length ? `${problems.length} not saved` : "Saved";
}

export function showStatus(session, element) {
  let shown;
  const draw = () => {
    const { length, elsewhere } = session.problems;
    const text = wording(session);
    if (`${text} ${elsewhere?.count}` === shown) return;
    shown = `${text} ${elsewhere?.count}`;
    element.dataset.state = session.state === "saved" && (length || elsewhere) ? "problem" : session.state;
    element.replaceChildren(text);
    if (elsewhere && session.state === "saved") {
      const link = el("a", { href: elsewhere.url }, `${elsewhere.count} not saved in ${elsewhere.name}`);
      element.replaceChildren(length ? `${text} · ` : "", link);
    }
    // This page's own address leads to the sign-in form, and the queue here carries on by itself.
    if (session.state === "signed-out") element.append(el("a", { href: location.href, target: "_blank" }, "Sign in"));
  };
  element.classList.add("grid-status");
  element.setAttribute("role", "status");
  session.addEventListener("state", draw);
  session.addEventListener("problems", draw);
  draw();
}
