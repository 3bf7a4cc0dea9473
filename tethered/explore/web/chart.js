// One panel of curves, with a legend, and with axes that do not follow the data.
import { rounded } from "./controls.js";
import { add, themeOf, zoomOf } from "./host.js";
import { entryOf, Legend } from "./legend.js";
import { penFor, trace, writeTexts } from "./marks.js";
import { moveCursor, showValues } from "./readout.js";

/**
 * @typedef {import("./table.js").Curve} Curve
 * @typedef {"linear" | "log" | "asinh"} Scale
 *
 * @typedef {object} Panel
 * @property {string} xlabel
 * @property {string} ylabel
 * @property {[number, number]} xlim
 * @property {[number, number]} ylim
 * @property {Scale} xscale
 * @property {Scale} yscale
 * @property {number} height
 * @property {boolean} half
 * @property {string[]} hidden The names of the curves that start hidden.
 * @property {string} title
 * @property {boolean} residuals
 * @property {number} [row] A figure of the paper says where each panel goes, counting from 0.
 * @property {number} [column]
 * @property {"x" | "y"} [unlabelled] A strip and the panel above it each leave out one label.
 */

const SCALES = /** @type {const} */ ({ linear: 1, log: 3, asinh: 4 });

/**
 * Ticks for an axis that is not linear: no more than `most`.
 * @param {Scale} scale
 * @param {[number, number]} ends
 * @param {number} most
 */
function powersOfTen(scale, [low, high], most) {
  const powers = Array.from({ length: 61 }, (_, k) => k - 30).filter(
    (power) => scale === "log" || power >= 0,
  );
  /** @type {(factors: number[], stride: number) => number[]} */
  const ticks = (factors, stride) => {
    const sizes = powers.flatMap((p) => (p % stride ? [] : factors.map((f) => +`${f}e${p}`)));
    const all = scale === "log" ? sizes : [...sizes.map((size) => -size).reverse(), 0, ...sizes];
    return all.filter((tick) => low <= tick && tick <= high);
  };
  const choices = [1, 2, 3, 5, 10].map((stride) => ticks([1], stride));
  // Small numbers are long unless they are powers of ten, and would run into the axis's label.
  if (scale !== "log" || low > 1e-3 || high < 100 * low) choices.unshift(ticks([1, 2, 5], 1));
  return choices.find((some) => some.length <= most) ?? [];
}

/**
 * All the ticks of one axis are written in the same way.
 * @param {number[]} ticks
 * @param {Scale} scale
 */
function tickTexts(ticks, scale) {
  const powers = ticks.filter(Boolean).map((tick) => Math.log10(Math.abs(tick)));
  const arePowersOfTen = powers.every((power) => Math.abs(power - Math.round(power)) < 1e-9);
  const farthest = Math.max(...powers.map(Math.abs));
  /** @type {(tick: number) => string} */
  let text = (tick) => rounded(tick, 9);
  if (scale !== "linear" && arePowersOfTen && farthest > 2.5) text = asPowerOfTen;
  else if (Math.max(...powers) < -4 || Math.max(...powers) >= 6) text = withExponent;
  return ticks.map((tick) => (tick ? text(tick) : "0"));
}

/** @param {number} tick */
function asPowerOfTen(tick) {
  const power = `${Math.round(Math.log10(Math.abs(tick)))}`;
  const raised = power.replace(/./g, (c) => "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"["0123456789-".indexOf(c)]);
  return `${tick < 0 ? "−" : ""}10${raised}`;
}

/** @param {number} tick */
function withExponent(tick) {
  return Number(tick.toPrecision(9)).toExponential().replace("+", "").replaceAll("-", "−");
}

/**
 * @param {Curve} one
 * @param {Curve} other
 */
function sameNumbers(one, other) {
  return /** @type {const} */ (["x", "y", "error"]).every((name) => {
    const [a = [], b = []] = [one[name], other[name]];
    return a.length === b.length && a.every((value, k) => value === b[k]);
  });
}

export class Chart {
  /**
   * @param {HTMLElement} parent
   * @param {Panel} panel
   * @param {(chart: Chart) => Legend} legendFor It may give one that several charts share.
   */
  constructor(parent, panel, legendFor) {
    this.panel = panel;
    this.element = add(parent, "div", { class: `explorer-panel${panel.half ? " half" : ""}` });
    Object.assign(this.element, { chart: this }); // For tests, and readers with a console.
    if (panel.row !== undefined) {
      this.element.style.setProperty("--place", `${panel.row + 1} / ${Number(panel.column) + 1}`);
    }
    this.title = panel.title ? add(this.element, "div", { class: "explorer-title" }) : null;
    const height = `--height:${panel.height}px`;
    this.frame = add(this.element, "div", { class: "explorer-frame", style: height });
    this.legend = legendFor(this);
    this.values = add(this.element, "div", { class: "explorer-values", hidden: "" });
    /** @type {Curve[]} */
    this.offered = [];
    /** @type {Curve[]} Those of them that are not hidden. */
    this.curves = [];
    /** @type {uPlot | null} */
    this.plot = null;
    this.looks = "";
    this.remark = "";
    if (!panel.xlabel && !panel.ylabel) return;
    const label = `${panel.ylabel} against ${panel.xlabel}. The arrow keys read off values.`;
    Object.assign(this.frame, { tabIndex: 0, role: "group", ariaLabel: label });
    this.frame.addEventListener("keydown", (event) => {
      this.values.ariaLive = "polite";
      if (this.plot) moveCursor(event, this.plot);
    });
    this.frame.addEventListener("blur", () => {
      this.values.ariaLive = "off";
      this.plot?.setCursor({ left: -10, top: -10 });
    });
  }

  /**
   * @param {Curve[]} offered
   * @param {string} [remark] A last line for the legend.
   */
  show(offered, remark = "") {
    const before = this.curves;
    const curves = offered.filter((curve) => !this.legend.hidden.has(entryOf(curve)));
    this.offered = offered;
    this.curves = curves;
    this.remark = remark;
    const styles = offered.map((c) => [c.name, c.kind, c.colours, c.dash, c.faint]);
    const looks = JSON.stringify([styles, [...this.legend.hidden], remark, this.panel]);
    if (looks !== this.looks) this.rebuild();
    else if (curves.every((curve, i) => sameNumbers(curve, before[i]))) return;
    this.looks = looks;
    const { plot } = this;
    plot?.batch(() => plot.setData(this.data())); // At once, and not a moment later.
    if (plot) showValues(this.values, plot, curves);
  }

  /** @returns {any} uPlot's types do not cover curves with their own x. */
  data() {
    return [null, [[1], [1]], ...this.curves.map(({ x, y }) => [x, y])];
  }

  /** For new kinds of curve, a new size or a new theme. */
  rebuild() {
    this.close();
    const { ink, dark } = themeOf(this.element);
    if (this.element.contains(this.legend.element))
      this.legend.show(this.offered, this.remark, dark);
    if (this.title) this.title.textContent = this.panel.title;
    if (!this.frame.clientWidth) return;
    const { panel } = this;
    const zoom = zoomOf(this.element);
    const facets = ["x", "y"].map((scale) => ({ scale, auto: false }));
    const series = this.curves.map((curve, i) => {
      const pen = penFor(curve, dark, zoom);
      return {
        ...pen,
        dash: pen.dash.map((length) => length * devicePixelRatio),
        facets,
        pxAlign: 0,
        // A plot that has been replaced may still have a first drawing to come.
        paths: (/** @type {uPlot} */ plot) =>
          plot === this.plot ? trace(plot, this.curves[i], zoom) : null,
      };
    });
    /** @type {(axis: "x" | "y") => uPlot.Scale} */
    const scale = (axis) => ({
      time: false,
      distr: SCALES[panel[`${axis}scale`]],
      range: () => panel[`${axis}lim`],
    });
    /** @type {uPlot.Options} */
    const options = {
      mode: 2,
      width: this.frame.clientWidth,
      height: this.frame.clientHeight,
      padding: [8 * zoom, 14 * zoom, 0, 0],
      legend: { show: false },
      cursor: {
        show: this.frame.tabIndex === 0,
        y: false,
        points: { show: false },
        drag: { x: false, y: false },
        dataIdx: () => null,
      },
      scales: { x: scale("x"), y: scale("y") },
      axes: [this.axis("x", ink, zoom), this.axis("y", ink, zoom)],
      // uPlot needs a series to draw its axes, so the first is there and blank.
      series: [{}, { facets, paths: () => null }, ...series],
      hooks: {
        draw: [(plot) => writeTexts(plot, this.curves, zoom)],
        setCursor: [(plot) => showValues(this.values, plot, this.curves)],
      },
    };
    this.plot = new uPlot(options, this.data(), this.frame);
    this.plot.batch(() => {}); // Draw at once, since a printer does not wait.
  }

  /**
   * @param {"x" | "y"} axis
   * @param {string} ink
   * @param {number} zoom
   * @returns {uPlot.Axis}
   */
  axis(axis, ink, zoom) {
    const { panel } = this;
    const [scale, label] = [panel[`${axis}scale`], panel[`${axis}label`]];
    const room = (axis === "x" ? this.frame.clientWidth / 50 : this.frame.clientHeight / 26) / zoom;
    const { fontFamily } = getComputedStyle(this.frame);
    /** @type {(size: number) => string} */
    const font = (size) => `${Math.round(size * zoom)}px ${fontFamily}`;
    return {
      show: Boolean(panel.xlabel || panel.ylabel),
      scale: axis,
      label: axis === panel.unlabelled ? undefined : label,
      stroke: ink,
      font: font(12),
      labelFont: font(13),
      labelSize: 20 * zoom,
      size: (axis === "x" ? 26 : panel.unlabelled === "y" ? 62 : 42) * zoom,
      gap: 2 * zoom,
      space: (axis === "x" ? 44 : panel.residuals ? 15 : 26) * zoom,
      incrs: Array.from(
        { length: 183 },
        (_, k) => +`${[1, 2, 5][k % 3]}e${Math.floor(k / 3) - 30}`,
      ),
      grid: { stroke: "#8882", width: 1 },
      ticks: { stroke: "#8888", width: 1, size: 4 },
      border: { show: true, stroke: "#888", width: 1 },
      filter: (_, ticks) => ticks,
      values: (_, ticks) => tickTexts(ticks, scale),
      ...(scale !== "linear" && { splits: () => powersOfTen(scale, panel[`${axis}lim`], room) }),
    };
  }

  close() {
    this.plot?.destroy();
    this.plot = null;
  }
}

/**
 * For a full screen: the rows of panels share its height as they would on a page.
 * @param {Panel[]} panels
 * @param {1 | 2} columns
 */
function rowShares(panels, columns) {
  const shares = [];
  let roomInRow = false;
  for (const { half, height, column } of panels) {
    /** @type {boolean} */
    const joins = (half && roomInRow) || (columns === 2 && Boolean(column));
    if (!joins) shares.push(`${height}fr`);
    roomInRow = columns === 2 && half && !joins;
  }
  return shares.join(" ");
}

/**
 * Charts that follow the host's size and theme.
 * @param {import("./host.js").Host} host
 * @param {Panel[]} panels
 * @param {Legend} [shared] By default each has a legend of its own.
 */
export function addCharts(host, panels, shared) {
  const grid = add(host.root, "div", { class: "explorer-panels" });
  grid.style.setProperty("--rows-in-one-column", rowShares(panels, 1));
  grid.style.setProperty("--rows-in-two-columns", rowShares(panels, 2));
  grid.style.setProperty("--columns", `${1 + Math.max(...panels.map((one) => one.column ?? 1))}`);
  const charts = panels.map((panel, index) => {
    /** @param {Chart} chart */
    const ownLegend = (chart) =>
      new Legend(chart.element, panel.hidden, host.address, index ? `-${index + 1}` : "", () =>
        chart.show(chart.offered, chart.remark),
      );
    return new Chart(grid, panel, (chart) => shared ?? ownLegend(chart));
  });
  host.onLook(() => {
    for (const chart of charts) chart.rebuild();
  });
  for (const chart of charts) host.atClose(() => chart.close());
  return charts;
}
