// Paints marks and tags over the sheet, all on one canvas, so that a frame stays short with thousands of them.

/** @import { Frame, Mark, Node, Outline, Place, Point, Shading } from "./types.js" */
/**
 * @typedef {object} Scene
 * @property {number} widthPt
 * @property {Node[]} nodes
 * @property {Mark[]} marks
 * @property {Place[]} places
 * @property {Shading} [shading]
 * @property {Place[]} lit
 * @property {Place[]} pointed
 * @property {Mark} [doomed] the mark that the eraser is over
 * @property {Outline & {colour: string}} [draft]
 */

import { toPixels } from "./geometry.js";

const ACCENT = "#1f5fa8";
const INK = "#1c2530";
const LIT = "#d6006c";
const DANGER = "#b42318";
const FONT = 'bold 11px system-ui, "Liberation Sans", sans-serif';
const ALPHA = { stroke: 0.45, area: 0.25 };
const LABEL_PX = 15;
const LONGEST_LABEL = 36;
const PADDING_PX = 2;
// Outlines round smaller tags would only blur the sheet.
const LEAST_OUTLINED_PX = 14;
const OUT_OF_SIGHT_PX = 60;

export class Painter {
  #context;
  #ratio = 1;
  /** @type {Map<string, HTMLCanvasElement>} */
  #labels = new Map();
  /** @type {Frame} */
  #frame = { left: 0, top: 0, width: 1, height: 1 };

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  }

  /**
   * @param {Point} size
   * @param {Frame | null} frame
   * @param {Scene | null} scene
   */
  paint([width, height], frame, scene) {
    const context = this.#context;
    const { canvas } = context;
    if (this.#ratio !== devicePixelRatio) this.#labels.clear();
    const ratio = (this.#ratio = devicePixelRatio);
    const [wide, high] = [Math.round(width * ratio), Math.round(height * ratio)];
    if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
    context.setTransform(ratio, 0, 0, ratio, 0, 0);
    context.clearRect(0, 0, width, height);
    if (!frame || !scene) return;
    this.#frame = frame;
    context.lineCap = context.lineJoin = "round";
    const perPt = frame.width / scene.widthPt;
    const byNode = Map.groupBy(scene.marks, ({ node }) => node);
    for (const { id, colour } of scene.nodes) {
      for (const mark of byNode.get(id) ?? []) this.#mark(mark, colour, perPt, !mark.confirmed);
    }
    if (scene.doomed) this.#mark(scene.doomed, DANGER, perPt, true);
    if (scene.draft) this.#mark(scene.draft, scene.draft.colour, perPt, scene.draft.shape === "area");
    const inSight = scene.places.filter(({ x, y }) => {
      const [left, top] = [frame.left + x * frame.width, frame.top + y * frame.height];
      return Math.min(left, top, width - left, height - top) > -OUT_OF_SIGHT_PX;
    });
    // Nothing on the paper shows which tags people have placed.
    const byHand = inSight.filter(({ origin }) => origin !== "read");
    this.#ring(byHand, ACCENT, 1);
    this.#ring(scene.pointed, ACCENT, 2);
    this.#ring(scene.lit, LIT, 3);
    if (scene.shading) this.#shade(inSight, scene.shading);
    else this.#links(inSight);
    for (const node of scene.nodes) this.#name(node, byNode.get(node.id));
    // From afar the sheet's own lettering cannot be read.
    for (const place of scene.lit) {
      const [left, top, , high] = this.#box(place, 6);
      this.#label(place.tag, LIT, left, top + high + 2 + (place.slot ?? 0) * LABEL_PX);
    }
  }

  /**
   * @param {Outline} mark
   * @param {string} colour
   * @param {number} perPt
   * @param {boolean} dashed
   */
  #mark({ shape, points, width_pt }, colour, perPt, dashed) {
    const context = this.#context;
    context.beginPath();
    for (const point of points) context.lineTo(...toPixels(point, this.#frame));
    context.globalAlpha = ALPHA[shape];
    context.fillStyle = context.strokeStyle = colour;
    if (shape === "area") {
      context.closePath();
      context.fill();
      context.globalAlpha = 1;
    }
    context.lineWidth = shape === "area" ? 1.5 : Math.max(width_pt * perPt, 2);
    context.stroke();
    context.globalAlpha = 1;
    if (!dashed) return;
    Object.assign(context, { strokeStyle: INK, lineWidth: 1 }).setLineDash([4, 6]);
    context.stroke();
    context.setLineDash([]);
  }

  /**
   * A node is named on the sheet, so that its colour is not the only sign of it.
   * @param {Node} node
   * @param {Mark[] | undefined} marks
   */
  #name({ name, colour }, marks) {
    if (!marks) return;
    const starts = marks.map(({ points }) => points.reduce((a, b) => (b[0] + b[1] < a[0] + a[1] ? b : a)));
    const [x, y] = toPixels(starts.reduce((a, b) => (b[0] + b[1] < a[0] + a[1] ? b : a)), this.#frame);
    const short = name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
    this.#label(marks.every(({ confirmed }) => confirmed) ? short : `${short} (to confirm)`, colour, x, y - LABEL_PX);
  }

  /**
   * The plant's own tags are underlined, as links are.
   * @param {Place[]} places
   */
  #links(places) {
    this.#context.fillStyle = ACCENT;
    for (const place of places) {
      if (!place.item || place.width * this.#frame.width < LEAST_OUTLINED_PX) continue;
      const [left, top, width, height] = this.#box(place, 1);
      this.#context.fillRect(left, top + height, width, 1.5);
    }
  }

  /**
   * @param {Place[]} places
   * @param {Shading} shading
   */
  #shade(places, shading) {
    const context = this.#context;
    for (const [shade, group] of Map.groupBy(places, shading.of)) {
      if (!shade) continue;
      const boxes = group.map((place) => this.#box(place, PADDING_PX));
      Object.assign(context, { fillStyle: shade.colour, globalAlpha: 0.4 });
      for (const box of boxes) context.fillRect(...box);
      context.globalAlpha = 1;
      const letter = this.#picture(shade.letter, shade.colour);
      boxes.forEach(([left, top, width], at) => {
        this.#place(letter, left + width - PADDING_PX, top - LABEL_PX / 2 + (group[at].slot ?? 0) * LABEL_PX);
      });
    }
  }

  /**
   * @param {Place[]} places
   * @param {string} colour
   * @param {number} lineWidth
   */
  #ring(places, colour, lineWidth) {
    const context = Object.assign(this.#context, { strokeStyle: colour, lineWidth });
    context.beginPath();
    for (const place of places) context.roundRect(...this.#box(place, 6), 6);
    context.stroke();
  }

  /**
   * @param {Place} place
   * @param {number} padding
   * @returns {[number, number, number, number]} left, top, width and height
   */
  #box({ x, y, width, height }, padding) {
    const frame = this.#frame;
    const [wide, high] = [width * frame.width + 2 * padding, height * frame.height + 2 * padding];
    return [frame.left + x * frame.width - wide / 2, frame.top + y * frame.height - high / 2, wide, high];
  }

  /**
   * @param {string} text
   * @param {string} colour
   * @param {number} left
   * @param {number} top
   */
  #label(text, colour, left, top) {
    this.#place(this.#picture(text, colour), left, top);
  }

  /**
   * On whole pixels, where a copy is sharp and cheap.
   * @param {HTMLCanvasElement} picture
   * @param {number} left
   * @param {number} top
   */
  #place(picture, left, top) {
    const ratio = this.#ratio;
    const [x, y] = [Math.round(left * ratio) / ratio, Math.round(top * ratio) / ratio];
    this.#context.drawImage(picture, x, y, picture.width / ratio, picture.height / ratio);
  }

  /**
   * Text is set once, and then copied.
   * @param {string} text
   * @param {string} colour
   */
  #picture(text, colour) {
    const known = this.#labels.get(`${colour} ${text}`);
    if (known) return known;
    const width = Math.ceil(Object.assign(this.#context, { font: FONT }).measureText(text).width) + 6;
    const picture = document.createElement("canvas");
    Object.assign(picture, { width: Math.ceil(width * this.#ratio), height: Math.ceil(LABEL_PX * this.#ratio) });
    const context = /** @type {CanvasRenderingContext2D} */ (picture.getContext("2d"));
    context.scale(this.#ratio, this.#ratio);
    context.roundRect(0, 0, width, LABEL_PX, 3);
    Object.assign(context, { fillStyle: colour }).fill();
    Object.assign(context, { font: FONT, fillStyle: inkOn(colour) }).fillText(text, 3, LABEL_PX - 4);
    this.#labels.set(`${colour} ${text}`, picture);
    return picture;
  }
}

/**
 * Black or white, whichever contrasts more.
 * @param {string} colour #rrggbb
 */
export function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => (parseInt(colour.slice(at, at + 2), 16) / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.18 ? "#000" : "#fff";
}
