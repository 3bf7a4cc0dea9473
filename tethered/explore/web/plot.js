// Curves with sliders. A page has its sliders and a whole table; a kernel sends one setting.
import { withHyphen } from "./address.js";
import { addCharts } from "./chart.js";
import { addButton } from "./controls.js";
import { addSaving } from "./csv.js";
import { addFullScreen } from "./full-screen.js";
import { add, mount, themeOf } from "./host.js";
import { watchKernelsSliders } from "./kernel-watch.js";
import { Legend } from "./legend.js";
import { addSliders } from "./sliders.js";
import { blockAt, lookUp } from "./table.js";
import { nameWidgets } from "./widget-names.js";

/**
 * @param {import("./host.js").Model} model
 * @param {HTMLElement} el
 * @param {import("./address.js").Address} address
 * @param {() => void} [afterReset]
 * @returns {() => void} Closes it.
 */
export function showPlot(model, el, address, afterReset) {
  const host = mount(model, el, "curves", address);
  addFullScreen(host);
  Object.assign(host.root, { role: "figure", ariaLabel: model.get("alt") });
  /** @type {import("./sliders.js").SliderDesign[]} */
  const sliders = model.get("sliders") ?? [];
  const show = () => {
    const table = model.get("table");
    const settings = places.map((place, i) => sliders[i].values?.[place] ?? place);
    const [curves, block] = [lookUp(table, settings), blockAt(table, settings)];
    legend?.show(curves, "", themeOf(host.root).dark);
    charts.forEach((chart, i) => {
      chart.panel = block.panels?.[i] ?? chart.panel;
      chart.show(curves.filter((curve) => curve.panel === i));
    });
    fault.textContent = model.get("fault") ?? "";
    if (notice) notice.textContent = block.notice ?? "";
  };
  const { places, restart } = addSliders(host, sliders, show);

  const buttons = add(host.root, "div", { class: "explorer-buttons" });
  if (model.get("reset")) {
    addButton(buttons, model.get("reset"), () => {
      restart();
      if (!host.root.classList.contains("full")) afterReset?.(); // A projector stays as it is.
    });
  }
  /** @type {import("./table.js").Block[]} */
  const blocks = model.get("table").blocks;
  const fileName = () => {
    const settings = sliders.map((one, i) => `${one.keyword}=${withHyphen(one.texts[places[i]])}`);
    return [model.get("name"), ...settings].join("_");
  };
  // Interpolated curves are good enough to look at, but not to pass on as data.
  if (!blocks.some((block) => block.interpolated)) addSaving(buttons, () => charts, fileName);
  watchKernelsSliders(host, model);
  nameWidgets(host);
  const fault = add(host.root, "div", { role: "alert" });

  // A figure of the paper lays out its own panels, and has one legend for them all.
  const { panels } = blocks[0];
  const legend = panels && new Legend(host.root, [], address, "", show);
  const charts = addCharts(host, panels ?? model.get("panels"), legend);
  const notice = panels && add(host.root, "div", { class: "explorer-changed" });
  host.watch(["table", "fault"], show);
  if (legend) host.onLook(show);
  show();
  return host.close;
}
