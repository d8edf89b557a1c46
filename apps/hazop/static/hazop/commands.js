// Everything that a key, the menu or a button can do. `menu` marks those offered on a right click.

import { pick, toast } from "../core/grid/dom.js";
import { showPalette } from "../core/grid/menu.js";
import * as nodes from "./nodes.js";
import * as panels from "./panels.js";
import * as structure from "./structure.js";

export function defineCommands(app) {
  const add = (level) => (cell) => structure.add(app, cell, level ?? cell.column.level);
  const withApp =
    (action, ...more) =>
    (cell) =>
      action(app, cell, ...more);
  const onNode =
    (action, ...more) =>
    () =>
      action(app, ...more);
  const travel = (direction) => () => app.returnTo(app.session[direction]());
  const resize =
    (step) =>
    ({ column }) =>
      app.columns.resize(column, app.grid.cell.offsetWidth + step);
  const follow = () =>
    (app.grid.cell.querySelector("a[href]") ?? { click: () => toast("This cell has no link.") }).click();
  const history = ({ row }) => row && location.assign(app.urlOf("history", row.id));
  const jump = () => pick("Go to node", app.nodeOptions(), ({ id }) => app.openNode(id));
  const [edits, menu, anywhere] = [true, true, true];
  const groups = {
    Rows: {
      sibling: ["Add another below", ["Ctrl+Enter", "Insert"], add(), { edits, menu }],
      child: ["Add one level down", ["Ctrl+Shift+Enter"], withApp(structure.addChild), { edits, menu }],
      deviation: ["Add a deviation", ["Alt+V"], add("deviation"), { edits }],
      cause: ["Add a cause", ["Alt+C"], add("cause"), { edits }],
      consequence: ["Add a consequence", ["Alt+Q"], add("consequence"), { edits }],
      safeguard: ["Add a safeguard", ["Alt+S"], add("safeguard"), { edits }],
      recommendation: ["Add a recommendation", ["Alt+R"], add("recommendation"), { edits }],
      noCause: ["Considered: no credible cause", ["Alt+X"], withApp(structure.toggleNoCause), { edits, menu }],
      duplicate: ["Duplicate, with all below it", ["Ctrl+D"], withApp(structure.duplicate), { edits, menu }],
      up: ["Move up", ["Alt+ArrowUp"], withApp(structure.move, -1), { edits, menu }],
      down: ["Move down", ["Alt+ArrowDown"], withApp(structure.move, 1), { edits, menu }],
      toNode: ["Move the deviation to another node", [], withApp(structure.moveToNode), { edits }],
      remove: ["Delete the row", ["Ctrl+Delete", "Ctrl+Backspace"], withApp(structure.remove), { edits, menu }],
      undo: ["Undo", ["Ctrl+Z"], travel("undo"), { edits, anywhere }],
      redo: ["Redo", ["Ctrl+Y", "Ctrl+Shift+Z"], travel("redo"), { edits, anywhere }],
      deleted: ["Restore a deleted row", ["Alt+Z"], onNode(panels.showDeleted), { edits, anywhere }],
    },
    "This row": {
      lopa: ["Send to LOPA", ["Alt+L"], withApp(panels.sendToLopa), { edits, menu }],
      offer: ["Likelihood from the maintenance record", ["Alt+A"], withApp(panels.showOffer)],
      uses: ["Where else it is used", ["Alt+U"], withApp(panels.showUses), { menu }],
      details: [
        "Recommendation's owner, date and state",
        ["Alt+W"],
        withApp(panels.editRecommendation),
        { edits, menu },
      ],
      comments: ["Comments", ["Alt+M"], withApp(panels.showComments), { menu }],
      attachments: ["Attachments", ["Alt+H"], withApp(panels.showAttachments), { menu }],
      follow: ["Open the cell's link", ["Alt+O"], follow],
      history: ["History of changes", [], history, { menu }],
    },
    Nodes: {
      jump: ["Go to a node", ["Ctrl+G"], jump, { anywhere }],
      nextNode: ["Next node", ["Alt+PageDown"], onNode(nodes.stepNode, 1)],
      previousNode: ["Previous node", ["Alt+PageUp"], onNode(nodes.stepNode, -1)],
      addNode: ["Add a node", ["Alt+N"], onNode(nodes.addNode), { edits, anywhere }],
      describeNode: ["Edit the node's intent and conditions", ["Alt+I"], onNode(nodes.describeNode), { edits }],
      fillNode: ["Fill the node from the library", ["Alt+B"], onNode(nodes.fillNode), { edits }],
      duplicateNode: ["Duplicate the node", ["Ctrl+Shift+D"], onNode(nodes.duplicateNode), { edits }],
      nodeUp: ["Move the node up", [], onNode(nodes.moveNode, -1), { edits }],
      nodeDown: ["Move the node down", [], onNode(nodes.moveNode, 1), { edits }],
      removeNode: ["Delete the node", [], onNode(nodes.removeNode), { edits }],
    },
    "The drawing": {
      drawing: ["Show or hide the drawing", ["Alt+D"], () => app.drawing.toggle(), { anywhere }],
      toDrawing: ["Go to the row's place on the drawing", ["Alt+T"], () => app.drawing.focus(), { anywhere, menu }],
      drawingWindow: ["Show the drawing in a second window", ["Alt+Y"], () => app.drawing.openWindow(), { anywhere }],
    },
    "The sheet": {
      find: ["Find and replace", ["Ctrl+F", "Ctrl+H"], () => app.finder.open()],
      parking: ["Parking list", ["Alt+P"], onNode(panels.showParking), { anywhere }],
      problems: [
        "Go to the edits that were not saved",
        ["Alt+G"],
        () => app.session.problems.focus(),
        { edits, anywhere },
      ],
      columns: ["Show or hide columns", ["Alt+K"], () => app.columns.choose(), { anywhere }],
      wider: ["Widen the column", ["Alt+Shift+ArrowRight"], resize(24)],
      narrower: ["Narrow the column", ["Alt+Shift+ArrowLeft"], resize(-24)],
      projector: ["Projector view", ["Alt+J"], () => app.toggleProjector(), { anywhere }],
      palette: ["All commands", ["Ctrl+K"], () => showPalette(app.grid, app.commands), { anywhere }],
      keys: ["Show the keys", ["F1"], () => app.grid.showKeys(), { anywhere }],
    },
  };
  const commands = Object.entries(groups).flatMap(([group, entries]) =>
    Object.entries(entries).map(([name, [label, keys, action, flags]]) => {
      const run = (td) => (td || flags?.anywhere) && action(td && app.sheet.cellOf(td));
      return { name, group, label, keys, run, ...flags };
    }),
  );
  return commands.filter((command) => !(command.edits && app.page.read_only));
}
