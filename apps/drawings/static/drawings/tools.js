// What pressing, dragging and clicking on the sheet do with each tool.

/** @import { Viewer } from "./viewer.js" */
/** @import { Frame, Mark, Outline, Place, Point } from "./types.js" */

import { toast } from "../core/grid/dom.js";
import { askFor } from "./controls.js";
import { markAt, placesAt, simplified, toPixels, toShares } from "./geometry.js";

/** By name: label, key, and how it is used. */
export const TOOLS = {
  pan: ["Move", "V", ""],
  stroke: ["Highlight", "H", "Drag along a line, with Shift for straight. Or click its corners, then press Enter."],
  area: ["Area", "A", "Drag a rectangle. Or click its corners, then press Enter."],
  erase: ["Erase", "E", "Click a mark to erase it."],
  tag: ["Place tag", "T", "Click the tag that was missed."],
};

// A stroke is as wide on the screen at any zoom, so that zooming in gives a finer pen.
const PEN_PX = 14;
const PEN_PT = { least: 2, most: 60 };
const REACH_PX = 6;
const LEAST_DRAG_PX = 6;
const WOBBLE_PX = 1.5;

export class Tools {
  /** @type {keyof typeof TOOLS} */
  name = "pan";
  /** @type {Place[]} */
  pointed = [];
  /** @type {Mark | undefined} */
  doomed;
  #viewer;
  /** @type {Point[]} */
  #corners = [];
  /** @type {Point[]} */
  #dragged = [];
  /** @type {Point | undefined} */
  #pressed;
  /** @type {Point | undefined} */
  #hover;
  #drew = false;

  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.#viewer = viewer;
  }

  get drawing() {
    return this.name === "stroke" || this.name === "area";
  }

  /** @returns {Outline | undefined} */
  get draft() {
    const { frame } = this.#viewer.stage;
    const clicked = this.#corners.length ? [...this.#corners, this.#hover ?? this.#corners[0]] : [];
    const points = this.#dragged.length ? this.#dragged : clicked;
    return frame && points.length ? this.#outline(points, frame) : undefined;
  }

  /** @param {keyof typeof TOOLS} name */
  choose(name) {
    const { sheet, node } = this.#viewer;
    if (name !== "pan" && !sheet?.editable) return;
    if ((name === "stroke" || name === "area") && !sheet?.node(node)) {
      if (this.#viewer.partner) toast("Add a node in the worksheet first.");
      else this.#viewer.askForNode(() => this.choose(name));
      return;
    }
    this.cancel();
    this.name = name;
    this.#viewer.redraw();
  }

  /** Returns whether a mark had been begun. */
  cancel() {
    const begun = this.#corners.length + this.#dragged.length > 0;
    [this.#corners, this.#dragged, this.pointed] = [[], [], []];
    this.#pressed = this.doomed = undefined;
    this.#viewer.repaint();
    return begun;
  }

  /** Keep the mark whose corners were clicked. Returns whether one had been begun. */
  finish() {
    if (!this.#corners.length) return false;
    if (this.#corners.length < (this.name === "area" ? 3 : 2)) toast("Click another corner first, or press Esc.");
    else this.#keep(this.#corners);
    return true;
  }

  takeCornerBack() {
    this.#corners.pop();
    this.#viewer.repaint();
  }

  /** @param {Point} pixel */
  press(pixel) {
    const { frame } = this.#viewer.stage;
    // A second finger means a pinch.
    const pinching = this.#pressed !== undefined;
    this.#pressed = frame && this.drawing && !pinching ? toShares(pixel, frame) : undefined;
    [this.#dragged, this.#drew] = [[], false];
  }

  /**
   * @param {Point} pixel
   * @param {boolean} straight
   */
  drag(pixel, straight) {
    const [{ frame }, start] = [this.#viewer.stage, this.#pressed];
    // Between two clicked corners, dragging moves the sheet.
    if (!frame || !start || this.#corners.length) return false;
    const [[x0, y0], [x, y]] = [start, toShares(pixel, frame)];
    if (!this.#dragged.length && isNear(toPixels(start, frame), pixel)) return true;
    if (this.name === "area") this.#dragged = [start, [x, y0], [x, y], [x0, y]];
    else if (straight || !this.#dragged.length) this.#dragged = [start, [x, y]];
    else this.#dragged.push([x, y]);
    this.#viewer.repaint();
    return true;
  }

  release() {
    this.#pressed = undefined;
    this.#drew = this.#dragged.length > 0;
    if (this.#drew) this.#keep(this.#dragged);
  }

  /**
   * @param {Point} pixel
   * @param {boolean} shift
   */
  click(pixel, shift, reach = REACH_PX) {
    const { sheet, stage } = this.#viewer;
    const { frame } = stage;
    if (!sheet || !frame || this.#drew) return void (this.#drew = false);
    const last = this.#corners.at(-1);
    const point = toShares(pixel, frame);
    this.hover(pixel, reach);
    if (this.name === "pan") this.#viewer.tagsClicked(this.pointed, shift);
    else if (this.name === "tag") askFor("Place a tag", "Tag", 80, (tag) => sheet.placeTag(tag, point));
    else if (this.doomed) sheet.erase([this.doomed]);
    else if (this.drawing && !(last && isNear(toPixels(last, frame), pixel))) this.#corners.push(point);
    this.doomed = undefined;
    return this.#viewer.repaint();
  }

  doubleClick() {
    if (this.#corners.length > 1) this.finish();
    return this.name !== "pan" || this.pointed.length > 0;
  }

  /** @param {Point | undefined} pixel */
  hover(pixel, reach = REACH_PX) {
    const { sheet, stage } = this.#viewer;
    const { frame } = stage;
    if (!sheet || !frame) return;
    const before = [this.pointed[0], this.doomed];
    const perPt = frame.width / sheet.contents.width_pt;
    this.#hover = pixel && toShares(pixel, frame);
    this.pointed = pixel && this.name === "pan" ? placesAt(sheet.places, pixel, frame, reach) : [];
    this.doomed = pixel && this.name === "erase" ? markAt(sheet.marks, pixel, frame, perPt, reach) : undefined;
    if (before[0] === this.pointed[0] && before[1] === this.doomed && !this.#corners.length) return;
    stage.element.classList.toggle("is-pointing", this.pointed.length > 0);
    stage.element.title = this.pointed
      .map((place) => [place.tag, sheet.offerOf(place).item?.description].filter(Boolean).join(": "))
      .join("\n");
    this.#viewer.repaint();
  }

  /**
   * @param {Point[]} points
   * @param {Frame} frame
   * @returns {Outline}
   */
  #outline(points, frame) {
    const width = (PEN_PX * (this.#viewer.sheet?.contents.width_pt ?? 0)) / frame.width;
    const width_pt = Math.round(Math.min(Math.max(width, PEN_PT.least), PEN_PT.most));
    return { shape: this.name === "area" ? "area" : "stroke", points, width_pt };
  }

  /** @param {Point[]} drawn */
  #keep(drawn) {
    const { sheet, node, stage, settings } = this.#viewer;
    const { frame } = stage;
    this.cancel();
    if (!frame || !node || !sheet?.node(node)) return;
    let points = this.name === "area" ? drawn : simplified(drawn, frame, WOBBLE_PX);
    for (let wobble = WOBBLE_PX; points.length > settings.most_points; wobble *= 2) {
      points = simplified(points, frame, wobble);
    }
    sheet.addMark(node, this.#outline(points, frame));
  }
}

/** @type {(one: Point, other: Point) => boolean} */
const isNear = ([x0, y0], [x1, y1]) => Math.hypot(x1 - x0, y1 - y0) < LEAST_DRAG_PX;
