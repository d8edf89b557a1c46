// Lines, boxes and pointing. Which tags lie under a mark is the server's to say.

/** @import { Box, Frame, Mark, Place, Point } from "./types.js" */

const DECIMALS = 1e5;

/**
 * @param {Point} point
 * @param {Frame} frame
 * @returns {Point}
 */
export const toPixels = ([x, y], frame) => [frame.left + x * frame.width, frame.top + y * frame.height];

/**
 * A point beyond the sheet's edge is taken to lie on it.
 * @param {Point} pixel
 * @param {Frame} frame
 * @returns {Point}
 */
export function toShares([x, y], frame) {
  /** @param {number} share */
  const tidy = (share) => Math.round(Math.min(Math.max(share, 0), 1) * DECIMALS) / DECIMALS;
  return [tidy((x - frame.left) / frame.width), tidy((y - frame.top) / frame.height)];
}

/**
 * @param {Point} point
 * @param {Point} start
 * @param {Point} end
 */
export function distanceToSegment([x, y], [x0, y0], [x1, y1]) {
  const [across, down] = [x1 - x0, y1 - y0];
  const along = ((x - x0) * across + (y - y0) * down) / (across ** 2 + down ** 2) || 0;
  const share = Math.min(Math.max(along, 0), 1);
  return Math.hypot(x - x0 - share * across, y - y0 - share * down);
}

/**
 * The points of a hand-drawn line that keep it within `tolerance` pixels of itself (Ramer, Douglas and Peucker).
 * @param {Point[]} points
 * @param {Frame} frame
 * @param {number} tolerance
 */
export function simplified(points, frame, tolerance) {
  const pixels = points.map((point) => toPixels(point, frame));
  const kept = new Set([0, points.length - 1]);
  const spans = [[0, points.length - 1]];
  for (const [first, last] of spans) {
    let [furthest, distance] = [0, tolerance];
    for (let at = first + 1; at < last; at += 1) {
      const off = distanceToSegment(pixels[at], pixels[first], pixels[last]);
      if (off > distance) [furthest, distance] = [at, off];
    }
    if (!furthest) continue;
    kept.add(furthest);
    spans.push([first, furthest], [furthest, last]);
  }
  return points.filter((_, at) => kept.has(at));
}

/**
 * @param {Point[]} points at least one
 * @returns {Box}
 */
export function boxAround(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    [box.left, box.right] = [Math.min(box.left, x), Math.max(box.right, x)];
    [box.top, box.bottom] = [Math.min(box.top, y), Math.max(box.bottom, y)];
  }
  return box;
}

/**
 * @param {Place} place
 * @returns {Point[]}
 */
export const cornersOf = ({ x, y, width, height }) => [
  [x - width / 2, y - height / 2],
  [x + width / 2, y + height / 2],
];

/**
 * The nearest tag within `reach` pixels of its lettering, and any others that share its place.
 * @param {Place[]} places
 * @param {Point} pixel
 * @param {Frame} frame
 * @param {number} reach
 */
export function placesAt(places, [x, y], frame, reach) {
  let [nearest, least] = [/** @type {Place | undefined} */ (undefined), Infinity];
  for (const place of places) {
    const across = Math.abs(frame.left + place.x * frame.width - x);
    const down = Math.abs(frame.top + place.y * frame.height - y);
    if (across > (place.width * frame.width) / 2 + reach || down > (place.height * frame.height) / 2 + reach) continue;
    if (Math.hypot(across, down) < least) [nearest, least] = [place, Math.hypot(across, down)];
  }
  return nearest ? places.filter((place) => place.x === nearest.x && place.y === nearest.y) : [];
}

/**
 * @param {Point} point
 * @param {Point[]} corners
 */
function isInside([x, y], corners) {
  let winding = 0;
  corners.forEach(([x0, y0], at) => {
    const [x1, y1] = corners[(at + 1) % corners.length];
    const side = (x1 - x0) * (y - y0) - (x - x0) * (y1 - y0);
    if (y0 <= y && y1 > y && side > 0) winding += 1;
    if (y0 > y && y1 <= y && side < 0) winding -= 1;
  });
  return winding !== 0;
}

/**
 * A stroke comes before an area, or one that lies in an area could never be pointed at.
 * @param {Mark[]} marks
 * @param {Point} pixel
 * @param {Frame} frame
 * @param {number} pixelsPerPt
 * @param {number} reach
 */
export function markAt(marks, pixel, frame, pixelsPerPt, reach) {
  /** @param {Mark} mark */
  const covers = ({ shape, points, width_pt }) => {
    const line = points.map((point) => toPixels(point, frame));
    if (shape === "area") return isInside(pixel, line);
    const half = (width_pt * pixelsPerPt) / 2 + reach;
    return line.some((end, at) => at > 0 && distanceToSegment(pixel, line[at - 1], end) <= half);
  };
  const under = marks.filter(covers);
  return under.findLast(({ shape }) => shape === "stroke") ?? under.at(-1);
}
