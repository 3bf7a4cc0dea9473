// The closure's mean length, stepped in time for one chain with Δ = D = 1. It touches no page.
//
// This is the twin of two files in _numerics/closure/. expansion.py gives Eq. (*), its symbols and
// the layout of the state, and stiff.py explains the time step.

/**
 * @typedef {object} ClosureTables As _live_theories.py sends them.
 * @property {Record<number, number>} degrees The degree for each number of walkers.
 * @property {number} spacing Entry k of the next two is for the tension f = -sinh(k × spacing).
 * @property {number[][][]} position J, times √(1 + f²), indexed by k, m and n.
 * @property {number[][][]} derivative A, over √(1 + f²).
 */

// A packed or a stretched start is singular, so we begin from a rough guess at this time.
const GUESS_TIME = 1e-6;
const STEP_TOLERANCE = 5e-4; // For the error of one step in any entry of the state.

/**
 * The terms' names, in the order of their numbers.
 * @param {number} gaps
 * @param {number} degree
 * @returns {number[][]}
 */
function termNames(gaps, degree) {
  /** @type {number[][]} */
  const names = [[]];
  // The loop also visits the names that it adds.
  for (const name of names) {
    if (name.length === degree) break;
    for (let gap = name.at(-1) ?? 0; gap < gaps; gap++) names.push([...name, gap]);
  }
  return names;
}

/**
 * Each way to turn a `term` into a `lowered` one, by replacing its P_high of a `gap` with P_low.
 * `entry` is the place of (gap, low, high) in a flat array of one matrix for each gap.
 * @param {number[][]} names
 * @param {number} width The number of rows in such a matrix.
 */
function allLowerings(names, width) {
  const numbers = new Map(names.map((name, number) => [name.join(), number]));
  const ways = [];
  for (const [term, name] of names.entries()) {
    for (const gap of new Set(name)) {
      const [first, after] = [name.indexOf(gap), name.lastIndexOf(gap) + 1];
      const high = after - first;
      for (let low = 0; low < high; low++) {
        const shorter = [...name.slice(0, first + low), ...name.slice(after)];
        const lowered = Number(numbers.get(shorter.join()));
        ways.push({ term, lowered, gap, high, low, entry: (gap * width + low) * width + high });
      }
    }
  }
  return ways;
}

/**
 * The mean of a gap whose density is proportional to exp(tension × gap).
 * @param {number} tension
 */
function meanGap(tension) {
  if (Math.abs(tension) < 1e-3) return 0.5 + tension / 12; // Here the closed form cancels.
  return 0.5 + 0.5 / Math.tanh(tension / 2) - 1 / tension;
}

/** Eq. (*) for one chain. In a state, place 1 + j holds asinh of the tension of gap j. */
class Expansion {
  /**
   * @param {number} n
   * @param {ClosureTables} tables
   */
  constructor(n, tables) {
    const degree = tables.degrees[n];
    const names = termNames(n - 1, degree);
    this.tables = tables;
    this.gaps = n - 1;
    this.size = names.length;
    this.width = degree + 1;
    this.lowerTerms = names.filter((name) => name.length < degree).length;
    this.ways = allLowerings(names, this.width);
    this.waysByOne = this.ways.filter((way) => way.low === way.high - 1);
    // Room for the work of `change`. A gradient has one number for each lower term and each gap.
    this.position = new Float64Array(this.gaps * this.width ** 2);
    this.derivative = new Float64Array(this.position.length);
    this.coefficients = new Float64Array(this.size);
    this.gradient = new Float64Array(this.lowerTerms * this.gaps);
  }

  /**
   * The state of independent gaps.
   * @param {number} tension
   */
  equilibrium(tension) {
    const state = new Float64Array(this.size).fill(Math.asinh(tension), 1, 1 + this.gaps);
    state[0] = 1;
    return state;
  }

  /**
   * Interpolate every gap's J and A. Only the upper triangles are needed.
   * @param {Float64Array} state
   */
  fillMatrices(state) {
    const { position, derivative, spacing } = this.tables;
    const { width } = this;
    for (let gap = 0; gap < this.gaps; gap++) {
      const asinhTension = state[1 + gap];
      // Beyond the table, its entries no longer change. A step that is too long may give NaN.
      const place = Math.min(Math.abs(asinhTension || 0) / spacing, position.length - 1);
      const k = Math.min(Math.floor(place), position.length - 2);
      const share = place - k;
      const scale = Math.cosh(asinhTension);
      for (let m = 0; m < width; m++) {
        for (let n = m; n < width; n++) {
          // The mirror r → 1 - r turns a tension into its opposite.
          const sign = asinhTension > 0 && (m + n) % 2 === 0 ? -1 : 1;
          const j = (1 - share) * position[k][m][n] + share * position[k + 1][m][n];
          const a = (1 - share) * derivative[k][m][n] + share * derivative[k + 1][m][n];
          this.position[(gap * width + m) * width + n] = (sign * j) / scale;
          this.derivative[(gap * width + m) * width + n] = sign * a * scale;
        }
      }
    }
  }

  /**
   * The derivative of the state by time.
   * @param {Float64Array} state
   * @param {number} force
   */
  change(state, force) {
    const { gaps, width, ways, waysByOne, gradient, position, derivative, coefficients: c } = this;
    this.fillMatrices(state);
    c.set(state);
    c.fill(0, 1, 1 + gaps);

    // The first sum of (*). The gradient is g_k = (f_k - F + A_k) c, and we need -Σ A_jᵀ K_jk g_k.
    for (let gap = 0; gap < gaps; gap++) {
      const excessTension = Math.sinh(state[1 + gap]) - force;
      for (let term = 0; term < this.lowerTerms; term++) {
        gradient[term * gaps + gap] = excessTension * c[term];
      }
    }
    for (const { term, lowered, gap, entry } of ways) {
      gradient[lowered * gaps + gap] += derivative[entry] * c[term];
    }
    const slope = new Float64Array(this.size);
    for (const { term, lowered, gap, entry } of ways) {
      const at = lowered * gaps + gap;
      const neighbours = (gap > 0 ? gradient[at - 1] : 0) + (gap < gaps - 1 ? gradient[at + 1] : 0);
      slope[term] -= derivative[entry] * (2 * gradient[at] - neighbours);
    }

    // In the rows of first degree, the second sum is -J_01 df_j/dt. It must cancel the first.
    const tensionSlopes = slope
      .slice(1, 1 + gaps)
      .map((firstSum, gap) => firstSum / position[gap * width * width + 1]);

    // The second sum, from M_nn = -J_nn/2 and M_n,n-1 = -J_n-1,n. J_nn is one row below `entry`.
    for (const { term, lowered, gap, entry } of waysByOne) {
      const mixed = (position[entry + width] / 2) * c[term] + position[entry] * c[lowered];
      slope[term] -= tensionSlopes[gap] * mixed;
    }

    for (let gap = 0; gap < gaps; gap++) {
      slope[1 + gap] = tensionSlopes[gap] / Math.cosh(state[1 + gap]);
    }
    return slope;
  }

  /**
   * A bound on the fastest decay in (*). A gap by itself has the rates of 2AᵀA, each less than twice
   * the sum of A's squares, and its neighbours add at most as much again: hence the 4. The twin in
   * Python has a smaller factor on a tighter bound, which needs the product AᵀA. Either only sets
   * the number of stages in a step, so the looser one costs some time and no accuracy.
   * @param {Float64Array} state
   * @param {number} force
   */
  fastestRate(state, force) {
    this.fillMatrices(state);
    const entries = this.width ** 2;
    let stiffestGap = 0;
    for (let gap = 0; gap < this.gaps; gap++) {
      const matrix = this.derivative.subarray(gap * entries, (gap + 1) * entries);
      stiffestGap = Math.max(stiffestGap, Math.hypot(...matrix));
    }
    return 4 * stiffestGap ** 2 + 2 * Math.abs(force) * stiffestGap;
  }
}

/**
 * One Runge-Kutta-Chebyshev step of dy/dt = change(y).
 * @param {(y: Float64Array) => Float64Array} change
 * @param {Float64Array} y
 * @param {Float64Array} firstChange That is, change(y).
 * @param {number} h The step's length.
 * @param {number} rate No mode may decay faster.
 */
function chebyshevStep(change, y, firstChange, h, rate) {
  const stages = 2 + Math.floor(Math.sqrt((rate * h) / 0.65));
  const w0 = 1 + 2 / 13 / stages ** 2;

  // T_j and its first two derivatives at w₀, for every j.
  const orders = Array.from({ length: stages + 1 }, (_, j) => j);
  const value = orders.map((j) => Math.cosh(j * Math.acosh(w0)));
  const slope = orders.map((j) => (j * Math.sinh(j * Math.acosh(w0))) / Math.sqrt(w0 * w0 - 1));
  const curvature = orders.map((j) => (j * j * value[j] - w0 * slope[j]) / (w0 * w0 - 1));
  const b = orders.map((j) => curvature[Math.max(j, 2)] / slope[Math.max(j, 2)] ** 2);
  const w1h = (h * slope[stages]) / curvature[stages];

  // `now` and `before` are stages j and j - 1.
  let before = y;
  /** @type {Float64Array} */
  let now = y.map((start, i) => start + b[1] * w1h * firstChange[i]);
  for (let j = 1; j < stages; j++) {
    const a = 1 - b[j] * value[j];
    const [ofNow, ofBefore] = [(2 * b[j + 1]) / b[j], b[j + 1] / b[j - 1]];
    const after = change(now);
    for (let i = 0; i < y.length; i++) {
      const drive = w0 * (now[i] - y[i]) + w1h * (after[i] - a * firstChange[i]);
      after[i] = y[i] + ofNow * drive - ofBefore * (before[i] - y[i]);
    }
    [before, now] = [now, after];
  }
  return now;
}

export class Closure {
  /**
   * @param {number} n
   * @param {string} start
   * @param {number} force That under which an equilibrium start is drawn.
   * @param {ClosureTables} tables
   */
  constructor(n, start, force, tables) {
    this.expansion = new Expansion(n, tables);
    // Sorted free walkers are about so far apart, and a tension f holds a gap 1/|f| from a wall.
    const fromWall = (2.5 * Math.sqrt(2 * GUESS_TIME)) / n;
    const earlyTension = (start === "stretched" ? 1 : -1) / fromWall;
    this.time = start === "equilibrium" ? 0 : GUESS_TIME;
    /** @type {Float64Array} */
    this.state = this.expansion.equilibrium(start === "equilibrium" ? force : earlyTension);
    this.nextStep = GUESS_TIME / 100;
  }

  /**
   * Take steps under a constant force. One that is too far from the trapezoid rule is taken again.
   * @param {number} time
   * @param {number} force
   */
  advanceTo(time, force) {
    /** @param {Float64Array} state */
    const change = (state) => this.expansion.change(state, force);
    /** @type {Float64Array} */
    let slope = change(this.state);
    while (this.time < time) {
      const later = Math.min(this.time + this.nextStep, time);
      const h = later - this.time;
      if (!(h > 0)) throw new Error("The closure's equations could not be solved.");
      const rate = this.expansion.fastestRate(this.state, force);
      const state = chebyshevStep(change, this.state, slope, h, rate);
      const newSlope = change(state);
      let error = 0;
      for (let i = 0; i < state.length; i++) {
        const trapezoid = this.state[i] + (h * (slope[i] + newSlope[i])) / 2;
        error = Math.max(error, 0.8 * Math.abs(state[i] - trapezoid));
      }
      const excess = Number.isNaN(error) ? Infinity : error / STEP_TOLERANCE;
      if (excess <= 1) [this.time, this.state, slope] = [later, state, newSlope];
      // A step that was cut short to arrive on time says little about the next.
      if (this.time < time) this.nextStep = h * Math.max(0.1, Math.min(0.8 / Math.cbrt(excess), 5));
    }
  }

  /** The mean length, as a share of the greatest. */
  meanShare() {
    const { gaps } = this.expansion;
    let sum = 0;
    for (let gap = 0; gap < gaps; gap++) sum += meanGap(Math.sinh(this.state[1 + gap]));
    return sum / gaps;
  }
}
