// Several plots on a web page, one at a time. Under a kernel, the tabs are ipywidgets' own.
import { Address } from "./address.js";
import { addButton } from "./controls.js";
import { add, standIn } from "./host.js";
import { showPlot } from "./plot.js";

/** @param {{model: import("./host.js").Model, el: HTMLElement}} context */
export function render({ model, el }) {
  el.replaceChildren();
  /** @type {{name: string}[]} Each is also the state of a plot. */
  const plots = model.get("tabs");
  const bar = add(el, "div", { class: "explorer-tabs", role: "group", "aria-label": "Plots" });
  const stage = add(el, "div");
  const [address, names] = [new Address(el), plots.map(({ name }) => name)];
  let closePlot = () => {};
  /** @param {number} chosen */
  const open = (chosen) => {
    buttons.forEach((button, index) => {
      button.setAttribute("aria-pressed", `${index === chosen}`);
    });
    closePlot();
    closePlot = showPlot(standIn(plots[chosen]), stage, address);
  };
  const buttons = names.map((name, index) =>
    addButton(bar, name, () => {
      for (const setting of address.settings.keys()) address.set(setting, []);
      address.set("tab", index ? [name] : []);
      open(index);
    }),
  );
  open(address.place("tab", names) ?? 0);
  return () => closePlot();
}
