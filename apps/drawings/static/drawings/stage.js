// The sheet's picture, panned and zoomed by OpenSeadragon. The rest of the viewer sees only shares and pixels.

/** @import OpenSeadragon from "openseadragon" */
/** @import { Box, Contents, Frame, Point } from "./types.js" */
/**
 * @typedef {object} Gestures
 * @property {(pixel: Point) => void} press
 * @property {(pixel: Point, straight: boolean) => boolean} drag true if it is drawing, and must not pan
 * @property {() => void} release
 * @property {(pixel: Point, shift: boolean) => void} click
 * @property {() => boolean} doubleClick true if it has a meaning other than zooming in
 */

import { el } from "../core/grid/dom.js";

const MARGIN_PX = 48;
// A 2.5 mm letter is then 14 pixels high.
const READABLE_PX_PER_PT = 2;
const MIDDLE_OR_RIGHT = 6;

export class Stage {
  /** @type {HTMLElement} */
  element;
  #library;
  #viewer;
  /** @type {Contents | undefined} */
  #sheet;

  /**
   * @param {typeof OpenSeadragon} library
   * @param {HTMLElement} element
   * @param {{moved(): void, failed(): void}} listeners
   */
  constructor(library, element, { moved, failed }) {
    const picture = el("div", { class: "dv-picture" });
    element.prepend(picture);
    this.element = element;
    this.#library = library;
    const gestures = { clickToZoom: false, dblClickToZoom: true, dblClickDragToZoom: false };
    const options = {
      element: picture,
      drawer: "canvas",
      showNavigationControl: false,
      // It must never take the keyboard from a cell that is being typed in.
      tabIndex: "",
      keyboardNavEnabled: false,
      animationTime: matchMedia("(prefers-reduced-motion)").matches ? 0 : 0.4,
      immediateRender: true,
      // Thin lines fade in a level that is enlarged.
      minPixelRatio: 0.6,
      maxZoomPixelRatio: 3,
      minZoomImageRatio: 0.8,
      zoomPerScroll: 1.35,
      imageLoaderLimit: 4,
      maxImageCacheCount: 150,
      tileRetryMax: 2,
      placeholderFillStyle: "#fff",
      gestureSettingsMouse: gestures,
      gestureSettingsTouch: gestures,
      gestureSettingsPen: gestures,
    };
    this.#viewer = library(/** @type {any} */ (options));
    this.#viewer.addHandler("update-viewport", moved);
    this.#viewer.addHandler("tile-load-failed", failed);
    element.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
      if (buttons & MIDDLE_OR_RIGHT) this.pan(-movementX, -movementY, true);
    });
    element.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  /** @param {Gestures} gestures */
  listen(gestures) {
    /** @type {(event: {position: OpenSeadragon.Point}) => Point} */
    const at = ({ position }) => [position.x, position.y];
    this.#viewer.addHandler("canvas-press", (event) => gestures.press(at(event)));
    this.#viewer.addHandler("canvas-release", () => gestures.release());
    this.#viewer.addHandler("canvas-click", (event) => event.quick && gestures.click(at(event), event.shift));
    let drawing = false;
    this.#viewer.addHandler("canvas-drag", (event) => {
      event.preventDefaultAction = drawing = gestures.drag(at(event), event.shift);
    });
    this.#viewer.addHandler("canvas-drag-end", (event) => Object.assign(event, { preventDefaultAction: drawing }));
    this.#viewer.addHandler("canvas-double-click", (event) => {
      event.preventDefaultAction = gestures.doubleClick();
    });
  }

  /**
   * Resolves once the sheet can be moved about in, which is before its tiles have come.
   * @param {Contents} sheet
   */
  open(sheet) {
    const { width_px: width, height_px: height, tiles } = sheet;
    /** @type {(level: number, column: number, row: number) => string} */
    const getTileUrl = (level, column, row) => `${tiles.url}${level}_${column}_${row}.png`;
    const minLevel = Math.min(Math.log2(tiles.size), Math.ceil(Math.log2(Math.max(width, height))));
    this.close();
    return new Promise((resolve) => {
      this.#viewer.addOnceHandler("open", () => {
        this.#sheet = sheet;
        this.#viewer.world.getItemAt(0).addHandler("fully-loaded-change", ({ fullyLoaded }) => {
          this.element.toggleAttribute("data-sharp", fullyLoaded);
        });
        resolve(undefined);
      });
      this.#viewer.open(/** @type {any} */ ({ width, height, tileSize: tiles.size, minLevel, getTileUrl }));
    });
  }

  close() {
    this.#sheet = undefined;
    this.element.removeAttribute("data-sharp");
    this.#viewer.close();
  }

  /** @returns {Point} */
  get size() {
    const { x, y } = this.#viewer.viewport.getContainerSize();
    return [x, y];
  }

  /** Where the sheet is at this moment, or null if none is open. */
  get frame() {
    return this.#frame(true);
  }

  /**
   * @param {number} across pixels
   * @param {number} down
   */
  pan(across, down, immediately = false) {
    const { viewport } = this.#viewer;
    viewport.panBy(viewport.deltaPointsFromPixels(new this.#library.Point(across, down)), immediately);
    viewport.applyConstraints();
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#viewer.viewport.zoomBy(factor);
    this.#viewer.viewport.applyConstraints();
  }

  fit() {
    this.#viewer.viewport.goHome();
  }

  /**
   * Bring a part of the sheet into view, no larger than is easy to read. If `gently`, a view that will do stays.
   * @param {Box} box
   */
  show(box, { gently = false, immediately = false } = {}) {
    const [sheet, now, [width, height]] = [this.#sheet, this.#frame(false), this.size];
    if (!sheet || !now) return;
    const aspect = sheet.height_px / sheet.width_px;
    const fitting = Math.min(
      (width - 2 * MARGIN_PX) / (box.right - box.left),
      (height - 2 * MARGIN_PX) / ((box.bottom - box.top) * aspect),
      sheet.width_pt * READABLE_PX_PER_PT,
      sheet.width_px,
    );
    const scale = Math.max(fitting, Math.min(width, height / aspect));
    const inView =
      now.left + box.left * now.width >= 0 &&
      now.left + box.right * now.width <= width &&
      now.top + box.top * now.height >= 0 &&
      now.top + box.bottom * now.height <= height;
    if (gently && inView && now.width * 2 >= scale) return;
    const [x, y] = [(box.left + box.right) / 2, ((box.top + box.bottom) / 2) * aspect];
    const [wide, high] = [width / scale, height / scale];
    this.#viewer.viewport.fitBounds(new this.#library.Rect(x - wide / 2, y - high / 2, wide, high), immediately);
  }

  /**
   * @param {boolean} current false for where a movement will end
   * @returns {Frame | null}
   */
  #frame(current) {
    if (!this.#sheet) return null;
    const bounds = this.#viewer.viewport.getBoundsNoRotate(current);
    const width = this.size[0] / bounds.width;
    const height = (width * this.#sheet.height_px) / this.#sheet.width_px;
    return { left: -bounds.x * width, top: -bounds.y * width, width, height };
  }
}
