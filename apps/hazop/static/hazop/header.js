// The node's heading above the sheet, and the count on the parking list's button.

import { el } from "../core/grid/dom.js";
import { drawingName } from "./nodes.js";

const MOST_TAGS = 24;

export function drawHeader(app, root) {
  const { store, tree, page, tags } = app;
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const studyNode = store.get(app.nodeId);
  const node = store.find(studyNode?.node);
  const index = tree.nodes.findIndex(({ id }) => id === app.nodeId);
  const parked = store.children("parked_question", "study", page.study).filter(({ closed }) => !closed).length;
  const drawings = (studyNode?.drawings ?? []).map((id) => store.get(id)).filter(Boolean);
  const items = node ? tags.inNode(node.id) : [];
  const facts = [
    ["Design intent", node?.intent],
    ["Design", node?.design_conditions],
    ["Operating", node?.operating_conditions],
    ["Drawings", drawings.map(drawingName).join(", ") || node?.drawings],
    ["Notes", studyNode?.notes],
  ].filter(([, text]) => text);
  const look = JSON.stringify([index, tree.nodes.length, node?.name, facts, parked, items.length]);
  if (look === root.dataset.look) return;
  root.dataset.look = look;
  root.classList.toggle("is-empty", !node);
  part("parked").textContent = parked || "";
  part("place").textContent = node ? `Node ${index + 1} of ${tree.nodes.length}` : "";
  part("name").textContent = node?.name ?? "";
  const links = items
    .slice(0, MOST_TAGS)
    .map(({ id, tag }) => [el("a", { href: app.urlOf("item", id), tabindex: -1 }, tag), " "]);
  if (items.length)
    facts.push(["Tags", [links.flat(), items.length > MOST_TAGS ? `and ${items.length - MOST_TAGS} more` : null]]);
  part("facts").replaceChildren(...facts.map(([name, text]) => el("div", {}, el("dt", {}, name), el("dd", {}, text))));
}
