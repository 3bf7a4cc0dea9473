// What is measured on the replicas, drawn over the theories that apply.
import { addCharts } from "./chart.js";
import { rounded } from "./controls.js";
import { noPoints } from "./experiment.js";
import { add } from "./host.js";
import { heightAt, lookUp } from "./table.js";

/**
 * @typedef {import("./experiment.js").Experiment} Experiment
 * @typedef {import("./table.js").Curve} Curve
 * @typedef {{curves: import("./table.js").Table, settling: number}} Theories
 *
 * @typedef {object} Design As _live.py sends it.
 * @property {string} alt
 * @property {Record<string, import("./live-controls.js").Limits>} controls
 * @property {string[]} panels
 * @property {string[]} theories
 * @property {Record<string, import("./chart.js").Panel>} charts
 * @property {number} replicas
 * @property {import("./billiard.js").StepRule} stepRule
 * @property {import("./closure.js").ClosureTables | null} closureTables
 * @property {[string, string][]} shades
 * @property {import("./table.js").Table} spring
 * @property {Record<string, import("./table.js").Look>} looks
 */

const [LENGTH, DENSITY] = [0, 1];
const BINS = 45;
const LEAST_IN_VIEW = 0.95; // The share of the replicas that the density's axis must hold.

/**
 * Why the theories that Python tabulated cannot be shown, if they cannot.
 * @param {Experiment} run
 * @param {Theories | undefined} theories
 */
function excuse(run, theories) {
  if (run.settings.start !== "packed") return "Drawn only for a packed start";
  if (run.everPulled || run.force) return "Drawn only until a force acts";
  if (!theories) return "Still being computed";
  const [axis] = theories.curves.axes;
  return "last" in axis && run.billiard.time > axis.last ? "Drawn only earlier in a run" : "";
}

/**
 * The same axis while it holds nearly all the moves, or else one shifted to centre on their mean.
 * A shift by whole units keeps the bins and the ticks in their places.
 * @param {[number, number]} axis
 * @param {Float64Array} moves
 * @returns {[number, number]}
 */
function axisThatHolds(axis, moves) {
  const [low, high] = axis;
  const inView = moves.filter((move) => low <= move && move < high);
  if (inView.length >= LEAST_IN_VIEW * moves.length) return axis;
  const mean = moves.reduce((sum, move) => sum + move) / moves.length;
  const shift = Math.round(mean - (low + high) / 2);
  return [low + shift, high + shift];
}

export class LiveCharts {
  /**
   * @param {import("./host.js").Host} host
   * @param {Design} design
   */
  constructor(host, design) {
    const names = design.panels.filter((name) => name in design.charts);
    const panels = names.map((name) => ({ ...design.charts[name], half: names.length > 1 }));
    const charts = addCharts(host, panels);
    /** @type {Partial<Record<string, import("./chart.js").Chart>>} */
    this.charts = Object.fromEntries(names.map((name, i) => [name, charts[i]]));
    this.design = design;
    this.spring = lookUp(design.spring);
    this.note = this.charts.force && add(host.root, "div", { class: "explorer-note" });
    this.earlier = noPoints();
    this.lastRecoil = noPoints();
    /** @type {Map<number, import("./experiment.js").Estimate>} The settled length for each force. */
    this.extensions = new Map();
    this.otherExtensions = noPoints();
  }

  /**
   * Keep a run's lengths for comparison, unless it was over too soon to show anything.
   * @param {import("./experiment.js").Points} lengths
   * @param {boolean} wasRecoil
   */
  remember(lengths, wasRecoil) {
    if (lengths.x.length <= 18) return;
    this.earlier = lengths;
    if (wasRecoil) this.lastRecoil = lengths;
  }

  /**
   * The lengths to compare the present ones with. Two recoils always have a pull or a squeeze
   * between them, so a recoil looks further back than the phase before.
   * @param {Experiment} run
   */
  comparison(run) {
    if (run.recoiling && this.lastRecoil.x.length) {
      return { ...this.lastRecoil, name: "last recoil" };
    }
    return { ...this.earlier, name: this.earlier.x.length ? "before" : "" };
  }

  /** Those of another N stay for comparison. */
  setAsideExtensions() {
    for (const [force, { value }] of this.extensions) {
      this.otherExtensions.x.push(force);
      this.otherExtensions.y.push(value);
    }
    this.extensions.clear();
  }

  forget() {
    this.otherExtensions = noPoints();
    this.earlier = noPoints();
    this.lastRecoil = noPoints();
    this.extensions.clear();
  }

  /**
   * @param {Experiment} run
   * @param {Theories | undefined} theories
   */
  measure(run, theories) {
    if (this.charts.force && theories && run.held > theories.settling) {
      this.extensions.set(run.force, run.averageShare());
    }
  }

  /**
   * A panel's theories, and a remark for its legend that names those which are left out.
   * @param {Experiment} run
   * @param {Theories | undefined} theories
   * @param {number} panel
   * @returns {{curves: Curve[], remark: string}}
   */
  theoriesFor(run, theories, panel) {
    const all = theories ? lookUp(theories.curves, [run.billiard.time]) : [];
    const tabulated = all.filter((curve) => curve.panel === panel);
    const why = excuse(run, theories);
    if (!why) {
      const unit = panel === LENGTH ? run.timeUnit : 1;
      const curves = tabulated.map((curve) => ({ ...curve, x: curve.x.map((x) => x * unit) }));
      return { curves, remark: "" };
    }
    const follows = panel === LENGTH && run.closure;
    const curves = follows ? [{ ...this.design.looks.closure, ...run.predictedLengths() }] : [];
    const names = theories ? tabulated.map((curve) => curve.name) : this.design.theories;
    const leftOut = names.filter((name) => !curves.some((curve) => curve.name === name));
    return { curves, remark: leftOut.length ? `${why}: ${leftOut.join(", ")}` : "" };
  }

  /**
   * @param {Experiment} run
   * @param {Theories | undefined} theories
   */
  showLength(run, theories) {
    const { length } = this.charts;
    if (!length) return;
    const { simulation, equilibrium } = this.design.looks;
    const phase = ["the squeeze began", "letting go", "the pull began"][1 + Math.sign(run.force)];
    length.panel.xlabel = run.phaseBeganAt
      ? `time since ${phase}`
      : this.design.charts.length.xlabel;
    const { curves, remark } = this.theoriesFor(run, theories, LENGTH);
    curves.push(
      { ...equilibrium, x: length.panel.xlim, y: new Array(2).fill(this.settledShare(run.force)) },
      { ...simulation, ...this.comparison(run), faint: true },
      { ...simulation, ...structuredClone(run.lengths) },
    );
    length.show(curves, remark);
  }

  /**
   * @param {Experiment} run
   * @param {Theories | undefined} theories
   */
  showDensity(run, theories) {
    const { density } = this.charts;
    if (!density) return;
    const usual = this.design.charts.density.xlim;
    const axis = run.time ? axisThatHolds(density.panel.xlim, run.moves()) : usual;
    density.panel.xlim = axis;
    const histogram = run.histogram(axis, BINS);
    const { simulation } = this.design.looks;
    const { curves, remark } = this.theoriesFor(run, theories, DENSITY);
    density.show([...curves, { ...simulation, ...histogram }], remark);
  }

  /** @param {Experiment} run */
  showForce(run) {
    const found = [...this.extensions.values()];
    const look = { ...this.design.looks.simulation, kind: /** @type {const} */ ("dots") };
    const [y, error] = [found.map((one) => one.value), found.map((one) => one.error)];
    const [others, now] = [this.otherExtensions, run.meanShare()];
    this.charts.force?.show([
      ...this.spring,
      {
        ...look,
        name: others.x.length ? "other N" : "",
        faint: true,
        x: [...others.x],
        y: [...others.y],
      },
      { ...look, name: "now", kind: "points", x: [run.force], y: [now.value], error: [now.error] },
      { ...look, name: "measured", x: [...this.extensions.keys()], y, error },
    ]);
  }

  /** @param {Experiment} run */
  showNote(run) {
    if (!this.note) return;
    const note = this.stiffness(run);
    if (this.note.textContent !== note) this.note.textContent = note;
  }

  /** @param {number} force */
  settledShare(force) {
    return heightAt(this.spring[0], force) ?? Number.NaN;
  }

  /** @param {Experiment} run */
  stiffness(run) {
    const found = run.heldCount ? this.extensions.get(run.force) : undefined;
    if (!run.force) return "Hold a force steady to measure a point.";
    if (!found) return "Keep holding, while the chain settles…";
    const constant = run.force / (found.value - 0.5);
    const error = Math.abs((constant * found.error) / (found.value - 0.5));
    const result = `${constant.toFixed(2)} ± ${error.toFixed(2)}`;
    return `At fΔ = ${rounded(run.force)} kʙT, force over extension is ${result} kʙT/(N−1)Δ².`;
  }
}
