// The lines between the bar and the sheet: what is doubtful about it, and how the tool is used.

/** @import { Viewer } from "./viewer.js" */

import { button, el } from "../core/grid/dom.js";
import { counted, redrawn, swatch } from "./controls.js";
import { TOOLS } from "./tools.js";

/**
 * @param {Viewer} viewer
 * @param {HTMLElement} element
 */
export function drawNotices(viewer, element) {
  const { sheet, trouble } = viewer;
  const { problem, newer, revision_url } = sheet?.contents ?? {};
  const unconfirmed = sheet?.marks.filter(({ confirmed }) => !confirmed) ?? [];
  const none = viewer.sheets.length === 0 && viewer.listed;
  /** @type {(...content: unknown[]) => HTMLElement} */
  const notice = (...content) => el("p", {}, ...content);
  /** @type {(href: string, text: string) => HTMLElement} */
  const link = (href, text) => el("a", { href, target: viewer.partner && "_blank" }, text);
  redrawn(element, [trouble, none, problem, newer, revision_url, unconfirmed.map(({ id }) => id)], () => [
    trouble ? notice(trouble) : null,
    none && notice("This study has no drawing with a file yet. ", link(viewer.settings.urls.drawings, "Add one.")),
    revision_url === null && notice("This sheet can be marked once its number and revision have been confirmed."),
    problem ? notice(problem) : null,
    newer && notice(`The plant has a newer revision, ${newer.label}. `, link(newer.url, "See what changed.")),
    unconfirmed.length > 0 &&
      notice(
        `${counted(unconfirmed.length, "dashed mark")} came from the revision before. Check that they still fit. `,
        sheet?.editable && button("Confirm all", () => sheet.confirm(unconfirmed), { class: "button small" }),
      ),
  ]);
}

/**
 * It floats over the sheet, which must not shift under a pen.
 * @param {Viewer} viewer
 * @param {HTMLElement} element
 */
export function drawHint(viewer, element) {
  const { sheet, tools, side } = viewer;
  const node = sheet?.node(viewer.node);
  const offers = node && sheet?.editable && tools.drawing && !side.shown ? sheet.offers(node.id).length : 0;
  const [, , hint] = TOOLS[tools.name];
  redrawn(element, [hint, node, offers], () => [
    tools.drawing && node && el("strong", {}, swatch(node.colour), node.name),
    hint ? el("span", {}, hint) : null,
    offers > 0 && button(`${counted(offers, "tag")} to take…`, () => side.toggle(), { class: "button small primary" }),
  ]);
}
