// An explorer of curves.
import { Address } from "./address.js";
import { showPlot } from "./plot.js";

/** @param {{model: import("./host.js").Model, el: HTMLElement}} context */
export function render({ model, el }) {
  return showPlot(model, el, new Address(el));
}
