// How a curve is traced on a chart, and shown in a legend.

/** @typedef {import("./table.js").Curve} Curve */

// SVG paths about the origin, for the markers that _panels.py offers. All but "." are hollow.
/** @type {Record<string, string>} */
const MARKERS = {
  o: "M2.6 0A2.6 2.6 0 0 0-2.6 0A2.6 2.6 0 0 0 2.6 0",
  ".": "M2.4 0A2.4 2.4 0 0 0-2.4 0A2.4 2.4 0 0 0 2.4 0",
  s: "M-3.3-3.3H3.3V3.3H-3.3Z",
  D: "M0-3.8L3.8 0L0 3.8L-3.8 0Z",
  "^": "M0-3.6L3.4 3H-3.4Z",
  v: "M0 3.6L3.4-3H-3.4Z",
  x: "M-3.3-3.3L3.3 3.3M-3.3 3.3L3.3-3.3",
};

/**
 * @param {uPlot} plot
 * @param {Curve} curve
 * @param {number} zoom
 * @returns {{stroke: Path2D | null, fill: Path2D | null}}
 */
export function trace(plot, { kind, marker, x, y, error }, zoom) {
  /** @type {(value: number, axis: "x" | "y") => number} */
  const pixel = (value, axis) => {
    const shown = plot.scales[axis].distr === 3 ? Math.max(value, 1e-300) : value;
    return Math.max(-1e5, Math.min(plot.valToPos(shown, axis, true), 1e5));
  };
  const [path, marks, unit] = [new Path2D(), new Path2D(), zoom * devicePixelRatio];
  if (kind === "text") return { stroke: null, fill: null };
  const radius = (kind === "dots" ? 4.5 : 2) * unit;
  for (let k = 0; k < x.length; k++) {
    const [across, up] = [pixel(x[k], "x"), pixel(y[k], "y")];
    if (kind === "line" || kind === "area") {
      path.lineTo(across, up);
      continue;
    }
    if (marker) {
      const place = new DOMMatrix([unit, 0, 0, unit, across, up]);
      for (const one of [path, marks]) one.addPath(new Path2D(MARKERS[marker]), place);
    } else {
      marks.moveTo(across + radius, up);
      marks.arc(across, up, radius, 0, 2 * Math.PI);
    }
    if (error) {
      path.moveTo(across, pixel(y[k] - error[k], "y"));
      path.lineTo(across, pixel(y[k] + error[k], "y"));
    }
  }
  if (kind !== "area") return { stroke: path, fill: marks };
  for (const end of [x[x.length - 1], x[0]]) path.lineTo(pixel(end, "x"), pixel(0, "y"));
  return { stroke: null, fill: path };
}

/**
 * @param {uPlot} plot
 * @param {Curve[]} curves
 * @param {number} zoom
 */
export function writeTexts(plot, curves, zoom) {
  const { color, fontFamily } = getComputedStyle(plot.root.parentElement ?? plot.root);
  const unit = zoom * devicePixelRatio;
  const font = `${12 * unit}px ${fontFamily}`;
  plot.ctx.save();
  Object.assign(plot.ctx, { font, fillStyle: color, textAlign: "left", textBaseline: "bottom" });
  for (const { name, x, y } of curves.filter((curve) => curve.kind === "text")) {
    const [across, up] = [plot.valToPos(x[0], "x", true), plot.valToPos(y[0], "y", true)];
    plot.ctx.fillText(name, across + 5 * unit, up - 3 * unit);
  }
  plot.ctx.restore();
}

/**
 * @param {Curve} curve
 * @param {0 | 1} dark
 * @param {number} [zoom]
 */
export function penFor({ kind, marker, colours, width, dash, faint }, dark, zoom = 1) {
  const colour = colours[dark] + (faint ? "55" : kind === "area" ? "38" : "");
  const unit = 1.15 * zoom;
  const isHollow = kind === "points" && marker && marker !== ".";
  const fill = isHollow ? ["#ffffff", "#14181e"][dark] : colour;
  return { stroke: colour, fill, width: unit * width, dash: dash.map((d) => unit * d) };
}

/**
 * A sample of the curve, as SVG.
 * @param {Curve} curve
 * @param {0 | 1} dark
 */
export function swatch(curve, dark) {
  const { stroke, fill, width, dash } = penFor(curve, dark);
  const shape = {
    line: `<path d="M0 6H30" stroke-width="${width}" stroke-dasharray="${dash}"/>`,
    points: `<path d="M0-6V6${MARKERS[curve.marker ?? "."]}" transform="translate(15 6)"/>`,
    dots: '<circle cx="15" cy="6" r="4"/>',
    area: '<path d="M4 1H26V11H4Z" stroke="none"/>',
    text: "",
  }[curve.kind];
  const paint = `stroke="${stroke}" fill="${fill}"`;
  return `<svg viewBox="0 0 30 12" aria-hidden="true" ${paint}>${shape}</svg>`;
}
