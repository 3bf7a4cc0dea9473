// Reading the tables of _table.py.

/**
 * @typedef {object} Look
 * @property {string} name
 * @property {number} panel
 * @property {"line" | "points" | "dots" | "area"} kind
 * @property {[string, string]} colours For a light and a dark page.
 * @property {number} width
 * @property {number[]} dash
 * @property {boolean} [faint]
 *
 * @typedef {Look & {x: number[], y: number[], error?: number[]}} Curve
 * @typedef {Look & {size: number, x: string, y: string, error?: string}} Column
 * @typedef {{count: number} | {first: number, last: number, log: boolean}} Axis
 * @typedef {{axes: Axis[], blocks: {nodes: number[][], curves: Column[]}[]}} Table
 */

/** @type {WeakMap<Column, Record<string, Float32Array>>} */
const decoded = new WeakMap();

/**
 * @param {Column} column
 * @param {"x" | "y" | "error"} name
 */
function numbersOf(column, name) {
  const known = decoded.get(column) ?? {};
  decoded.set(column, known);
  known[name] ??= new Float32Array(
    Uint8Array.from(atob(column[name] ?? ""), (letter) => letter.charCodeAt(0)).buffer,
  );
  return known[name];
}

/**
 * The four nodes nearest to a place, each with its weight in the cubic through them.
 * @param {number[]} nodes
 * @param {number} place
 */
function cubicWeights(nodes, place) {
  const below = nodes.filter((node) => node < place).length;
  const first = Math.max(0, Math.min(below - 2, nodes.length - 4));
  const near = [first, first + 1, first + 2, first + 3];
  return near.map((i) => {
    const factors = near.map((j) => (j === i ? 1 : (place - nodes[j]) / (nodes[i] - nodes[j])));
    return [i, factors.reduce((a, b) => a * b)];
  });
}

/**
 * @param {Table} table
 * @param {number[]} [settings] The index of each stepped slider, or the value of a continuous one.
 * @returns {Curve[]}
 */
export function lookUp({ axes, blocks }, settings = []) {
  let block = 0;
  /** @type {number[]} */
  const places = [];
  axes.forEach((axis, i) => {
    if ("count" in axis) {
      block = block * axis.count + settings[i];
    } else {
      const [first, last, value] = [axis.first, axis.last, settings[i]].map(
        axis.log ? Math.log : Number,
      );
      places.push(Math.max(0, Math.min((value - first) / (last - first), 1)));
    }
  });
  const { nodes, curves } = blocks[block];
  let rows = [[0, 1]];
  nodes.forEach((along, i) => {
    const near = cubicWeights(along, places[i]);
    rows = rows.flatMap(([row, weight]) =>
      near.map(([node, factor]) => [row * along.length + node, weight * factor]),
    );
  });
  return curves.map((column) => {
    const { size } = column;
    /** @param {"x" | "y" | "error"} name */
    const blend = (name) => {
      const numbers = numbersOf(column, name);
      if (numbers.length === size) return Array.from(numbers);
      const sum = new Array(size).fill(0);
      for (const [row, weight] of rows) {
        for (let k = 0; k < size; k++) sum[k] += weight * numbers[row * size + k];
      }
      return sum;
    };
    const error = column.error ? blend("error") : undefined;
    return { ...column, x: blend("x"), y: blend("y"), error };
  });
}

/**
 * A line's height at a place, or null if it does not reach there.
 * @param {{x: number[], y: number[]}} line
 * @param {number} at
 */
export function heightAt({ x, y }, at) {
  const k = x.findIndex((value, i) => i > 0 && (value - at) * (x[i - 1] - at) <= 0);
  return k < 0 ? null : y[k] + ((y[k - 1] - y[k]) * (at - x[k])) / (x[k - 1] - x[k] || 1);
}
