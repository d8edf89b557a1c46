// Adding, describing, copying and filling nodes.

import { el, pick, toast } from "../core/grid/dom.js";
import { area, field, formDialog, input, select, tick } from "./forms.js";
import { cellKey } from "./lines.js";
import { wordingKey } from "./writer.js";

const named = (app, name) => app.store.all("node").find((node) => wordingKey(node.name) === wordingKey(name));

export function addNode(app) {
  const { store, tree, page, library } = app;
  const inStudy = new Set(tree.nodes.map(({ node }) => node));
  const others = store.all("node").filter(({ id }) => !inStudy.has(id));
  const starts = [
    ["usual", "The usual deviations"],
    ["none", "An empty sheet"],
  ];
  const typical = Object.entries(library).map(([key, { name }]) => [
    key,
    `${name}: with typical causes and safeguards`,
  ]);
  const controls = [
    field(
      "Name",
      input("name", "", { required: true, maxlength: 300, list: "ws-plant-nodes" }),
      others.length ? "A new name, or one of the plant's other nodes." : "",
    ),
    el(
      "datalist",
      { id: "ws-plant-nodes" },
      others.map(({ name }) => el("option", { value: name })),
    ),
    field("Design intent", area("intent")),
    field("Start with", select("start", [...starts, ...typical])),
  ];
  formDialog("Add a node", "Add node", controls, ({ name, intent, start }) => {
    const known = named(app, name);
    if (!name) return "Give the node a name.";
    if (inStudy.has(known?.id)) return "This study already has a node of that name.";
    const id = app.write("Add a node", (writer) => {
      if (known && intent) writer.edit.update(known.id, { intent });
      const added = writer.add("study_node", page.study, {
        node: known?.id ?? writer.edit.create("node", { name, intent }),
      });
      for (const made of known ? [added] : [writer.edit.get(added).node, added]) writer.edit.provided(made, { twins: [], onTwin: "join" });
      if (start === "usual") addUsual(app, writer, added);
      else if (start !== "none") addTypical(app, writer, added, library[start]);
      return added;
    });
    enter(app, id, start === "none" ? "deviation.text" : "cause.text");
    return undefined;
  });
}

async function enter(app, nodeId, column) {
  if (!(await app.openNode(nodeId))) return;
  const first = app.tree.children("deviation", nodeId)[0];
  if (first) app.grid.select(cellKey(app.tree.children("cause", first.id)[0]?.id ?? first.id, column));
  app.grid.focus();
}

function deviationFor(app, nodeId, guideword, parameter) {
  return app.tree
    .children("deviation", nodeId)
    .find((row) => row.guideword === guideword && row.parameter === parameter);
}

function addUsual(app, writer, nodeId) {
  for (const { guideword, parameter, text, usual } of app.page.guidewords) {
    if (usual && !deviationFor(app, nodeId, guideword, parameter))
      writer.add("deviation", nodeId, { guideword, parameter, text });
  }
}

/** The library's rows come unranked: the ranking is the team's. */
function addTypical(app, writer, nodeId, equipment) {
  for (const { guideword, parameter, text, causes } of equipment.deviations) {
    const deviation =
      deviationFor(app, nodeId, guideword, parameter)?.id ??
      writer.add("deviation", nodeId, { guideword, parameter, text });
    const present = app.tree.children("cause", deviation).map((cause) => wordingKey(cause.text ?? ""));
    for (const cause of causes.filter((each) => !present.includes(wordingKey(each.text)))) {
      const safeguards = cause.safeguards.map(({ kind, text: wording }) =>
        writer.shared("safeguard", wording, { kind }),
      );
      writer.add("consequence", writer.add("cause", deviation, { text: cause.text }), {
        text: cause.consequence,
        safeguards,
      });
    }
  }
}

export function fillNode(app) {
  const typical = Object.values(app.library).map((equipment) => ({
    label: equipment.name,
    detail: "typical causes and safeguards",
    equipment,
  }));
  pick(
    "Fill this node with",
    [{ label: "The usual deviations", detail: "from the guideword list" }, ...typical],
    ({ equipment }) => {
      app.write("Fill the node", (writer) =>
        equipment ? addTypical(app, writer, app.nodeId, equipment) : addUsual(app, writer, app.nodeId),
      );
      if (equipment) toast("These are prompts: keep only the causes and safeguards that this plant really has.");
    },
  );
}

export function describeNode(app) {
  const { store, page } = app;
  const studyNode = store.get(app.nodeId);
  const node = store.get(studyNode.node);
  const drawings = store.children("drawing", "study", page.study);
  const controls = [
    field("Name", input("name", node.name, { required: true, maxlength: 300 })),
    field("Design intent", area("intent", node.intent)),
    field("Design conditions", area("design_conditions", node.design_conditions)),
    field("Operating conditions", area("operating_conditions", node.operating_conditions)),
    field("Notes for this study", area("notes", studyNode.notes)),
    drawings.map((drawing) =>
      tick("drawings", drawingName(drawing), studyNode.drawings?.includes(drawing.id), drawing.id),
    ),
  ];
  formDialog("Node", "Save", controls, ({ notes, drawings: _, ...described }, data) => {
    if (!described.name) return "Give the node a name.";
    const renamed = wordingKey(described.name) !== wordingKey(node.name);
    if (renamed && named(app, described.name)) return "Another node of the plant has this name.";
    return app.write("Describe the node", ({ edit }) => {
      edit.updateEach(node.id, described, node);
      if (renamed) edit.provided(node.id, { twins: [] });
      edit.updateEach(studyNode.id, { notes, drawings: data.getAll("drawings") }, studyNode);
    });
  });
}

export function drawingName({ number, revision }) {
  return revision ? `${number} rev. ${revision}` : number;
}

export function duplicateNode(app) {
  const original = app.store.get(app.nodeId);
  const node = app.store.get(original.node);
  const controls = field("Name of the copy", input("name", `${node.name} (copy)`, { required: true, maxlength: 300 }));
  formDialog("Duplicate the node", "Duplicate", controls, ({ name }) => {
    if (!name || named(app, name)) return "Give it a name that no other node of the plant has.";
    const id = app.write("Duplicate the node", (writer) => {
      const { intent = "", design_conditions = "", operating_conditions = "" } = node;
      const copy = writer.edit.create("node", { name, intent, design_conditions, operating_conditions });
      writer.edit.provided(copy, { twins: [] });
      return writer.duplicate(original, app.page.study, original.id, { node: copy });
    });
    enter(app, id, "cause.text");
    return undefined;
  });
}

export function moveNode(app, step) {
  const { nodes } = app.tree;
  const index = nodes.findIndex(({ id }) => id === app.nodeId);
  if (nodes[index + step])
    app.write("Move the node", (writer) => writer.move(nodes[index], app.page.study, index + step));
}

export function removeNode(app) {
  const name = app.tree.nodeName(app.store.get(app.nodeId));
  app.write("Delete the node", ({ edit }) => edit.removeBranch(app.nodeId));
  toast(`Deleted “${name}” from this study. Ctrl+Z brings it back.`);
}

export function stepNode(app, step) {
  const { nodes } = app.tree;
  const next = nodes[nodes.findIndex(({ id }) => id === app.nodeId) + step];
  if (next) app.openNode(next.id);
}
