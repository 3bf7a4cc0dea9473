// The values under the pointer, or under a cursor that the arrow keys move.
import { rounded } from "./controls.js";
import { isShortcut } from "./host.js";

/** @typedef {import("./table.js").Curve} Curve */

const REACH = 12; // Pixels. A point this near to the cursor draws it to itself.
const SAME_PLACE = 0.01; // Pixels. The tables' rounding is less.

/** @param {Curve} curve */
function hasPoints({ kind }) {
  return kind === "points" || kind === "dots";
}

/**
 * Where all the curves are read: at the nearest point within reach, or else at the cursor.
 * @param {Curve[]} curves
 * @param {uPlot} plot
 * @param {number} cursor In pixels from the left, as is the result.
 */
function placeToRead(curves, plot, cursor) {
  const places = curves.filter(hasPoints).flatMap(({ x }) => x.map((at) => plot.valToPos(at, "x")));
  /** @type {(place: number) => number} */
  const distance = (place) => Math.abs(place - cursor);
  const near = places.filter((place) => distance(place) < REACH);
  return near.sort((one, other) => distance(one) - distance(other))[0] ?? cursor;
}

/**
 * The values of the points at a place.
 * @param {Curve} curve
 * @param {uPlot} plot
 * @param {number} place
 */
function readPoints({ x, y, error }, plot, place) {
  return [...x.keys()]
    .filter((k) => Math.abs(plot.valToPos(x[k], "x") - place) < SAME_PLACE)
    .map((k) => rounded(y[k]) + (error ? ` ± ${rounded(error[k], 1)}` : ""));
}

/**
 * A line's height each time that it passes a place, which a loop does twice.
 * @param {Curve} curve
 * @param {uPlot} plot
 * @param {number} place
 */
function readLine({ x, y }, plot, place) {
  const { distr, min, max } = plot.scales.y;
  // Far below a linear axis's scale, the digits are those of the interpolation.
  const negligible = distr === 1 ? 1e-4 * (Number(max) - Number(min)) : 0;
  const offsets = x.map((at) => plot.valToPos(at, "x") - place);
  const heights = [];
  for (let k = 0; k < x.length; k++) {
    if (Math.abs(offsets[k]) < SAME_PLACE) {
      heights.push(y[k]);
    } else if (offsets[k] * offsets[k + 1] < 0 && Math.abs(offsets[k + 1]) >= SAME_PLACE) {
      // We interpolate in pixels, because a piece is drawn straight even on logarithmic axes.
      const share = offsets[k] / (offsets[k] - offsets[k + 1]);
      const [from, to] = [y[k], y[k + 1]].map((height) => plot.valToPos(height, "y"));
      heights.push(plot.posToVal(from + share * (to - from), "y"));
    }
  }
  const texts = heights
    .filter(Number.isFinite)
    .map((height) => rounded(Math.abs(height) < negligible ? 0 : height));
  return [...new Set(texts)];
}

/**
 * Every value in the box belongs to one place, so that a reader may compare them.
 * @param {HTMLElement} box
 * @param {uPlot} plot
 * @param {Curve[]} curves
 */
export function showValues(box, plot, curves) {
  const cursor = plot.cursor.left ?? -1;
  box.toggleAttribute("hidden", cursor < 0);
  if (cursor < 0) return;
  const named = curves.filter((curve) => curve.name && curve.kind !== "text");
  const place = placeToRead(named, plot, cursor);
  /** @type {Map<string, string[]>} */
  const values = new Map();
  for (const curve of named) {
    const found = (hasPoints(curve) ? readPoints : readLine)(curve, plot, place);
    if (found.length) values.set(curve.name, [...(values.get(curve.name) ?? []), ...found]);
  }
  const lines = [...values].map(([name, found]) => `${name}: ${found.join(", ")}`);
  box.textContent = [`at ${rounded(plot.posToVal(place, "x"))}`, ...lines].join("\n");
  box.classList.toggle("left", cursor > plot.over.clientWidth / 2);
  // Only the cursor's line moves there. If the cursor did, the arrow keys could not leave a point.
  plot.over.style.setProperty("--to-place", `${place - cursor}px`);
}

/**
 * @param {KeyboardEvent} event
 * @param {uPlot} plot
 */
export function moveCursor(event, plot) {
  const [width, left] = [plot.over.clientWidth, plot.cursor.left ?? -1];
  const way = { ArrowLeft: -1, ArrowRight: 1, Escape: 0 }[event.key];
  if (way === undefined || isShortcut(event)) return;
  event.preventDefault();
  const next = left < 0 ? width / 2 : Math.max(0, Math.min(left + (way * width) / 50, width));
  plot.setCursor({ left: way ? next : -10, top: 1 });
}
