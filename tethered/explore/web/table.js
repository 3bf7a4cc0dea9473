// Reading the tables of _table.py.

/**
 * @typedef {object} Look
 * @property {string} name
 * @property {string} legend Its entry there, if that is not its name.
 * @property {number} panel
 * @property {"line" | "points" | "dots" | "area" | "text"} kind
 * @property {string | null} marker As matplotlib names it.
 * @property {string[]} colours For a light and a dark page.
 * @property {number} width
 * @property {number[]} dash
 * @property {boolean} [faint]
 * @property {number} [bytes] Of each of its numbers, in a table.
 *
 * @typedef {Look & {x: number[], y: number[], error?: number[]}} Curve
 * @typedef {Look & {size: number, x: string, y: string, error?: string}} Column
 * @typedef {{count: number} | {first: number, last: number, log: boolean}} Axis
 * @typedef {{axes: Axis[], blocks: Block[]}} Table
 *
 * @typedef {object} Block What is shown at one setting of the stepped sliders.
 * @property {number[][]} nodes
 * @property {Column[]} curves
 * @property {boolean} [interpolated]
 * @property {import("./chart.js").Panel[]} [panels] Only a figure of the paper has these two.
 * @property {string} [notice]
 */

/** @type {WeakMap<Column, Record<string, Float32Array | Float64Array>>} */
const decoded = new WeakMap();

/**
 * @param {Column} column
 * @param {"x" | "y" | "error"} name
 */
function numbersOf(column, name) {
  const known = decoded.get(column) ?? {};
  decoded.set(column, known);
  known[name] ??= new (column.bytes === 8 ? Float64Array : Float32Array)(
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
 */
export function blockAt({ axes, blocks }, settings = []) {
  return blocks[
    axes.reduce((k, axis, i) => ("count" in axis ? k * axis.count + settings[i] : k), 0)
  ];
}

/**
 * @param {Table} table
 * @param {number[]} [settings] As above.
 * @returns {Curve[]}
 */
export function lookUp(table, settings = []) {
  const places = table.axes.flatMap((axis, i) => {
    if ("count" in axis) return [];
    const scale = axis.log ? Math.log : Number;
    const [first, last, value] = [axis.first, axis.last, settings[i]].map(scale);
    return [Math.max(0, Math.min((value - first) / (last - first), 1))];
  });
  const { nodes, curves } = blockAt(table, settings);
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
