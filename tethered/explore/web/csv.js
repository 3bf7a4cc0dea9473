// Saving the curves that are shown, in the format of the figures' data.
import { addButton } from "./controls.js";

/** @param {string} label A spreadsheet would evaluate one that begins with a sign. */
function csvWords(label) {
  const safe = label.replace(/\s+/g, " ").replace(/^-/, "−");
  return `"${safe.replace(/^[=+@].*/, "($&)").replaceAll('"', '""')}"`;
}

/** @param {import("./chart.js").Chart[]} charts */
function csvOf(charts) {
  const rows = ["panel,curve,x,y,error,x_label,y_label"];
  let count = 0;
  for (const { panel, curves } of charts) {
    if (!panel.residuals) count += 1;
    const place = String.fromCharCode(96 + count) + (panel.residuals ? " residuals" : "");
    const labels = [panel.xlabel, panel.ylabel].map(csvWords);
    for (const { name, kind, bytes, x, y, error } of curves.filter((one) => one.kind !== "text")) {
      for (const k of x.keys()) {
        const numbers = [x[k], y[k], error?.[k]].map((one) =>
          one?.toPrecision(bytes === 8 ? 10 : 7),
        );
        rows.push([place, csvWords(name || kind), ...numbers, ...labels].join());
      }
    }
  }
  return `\uFEFF${rows.join("\n")}\n`; // Excel reads UTF-8 only after a byte-order mark.
}

/**
 * The browser saves the file, since a kernel may be on another machine.
 * @param {HTMLElement} parent
 * @param {() => import("./chart.js").Chart[]} charts
 * @param {() => string} name
 */
export function addSaving(parent, charts, name) {
  addButton(parent, "Save as CSV", () => {
    const href = `data:text/csv;charset=utf-8,${encodeURIComponent(csvOf(charts()))}`;
    Object.assign(document.createElement("a"), { href, download: `${name()}.csv` }).click();
  }).className = "explorer-save";
}
