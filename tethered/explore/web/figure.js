// One of the paper's figures on a web page. Its button "sliders" puts this in the picture's place.
import { Address } from "./address.js";
import { showPlot } from "./plot.js";

/** @param {{model: import("./host.js").Model, el: HTMLElement}} context */
export function render({ model, el }) {
  const [address, figure] = [new Address(el), el.closest("figure")];
  if (!figure) showPlot(model, el, address);
  else addEventListener("DOMContentLoaded", () => offerSliders(model, el, address, figure));
}

/**
 * @param {import("./host.js").Model} model
 * @param {HTMLElement} el
 * @param {Address} address
 * @param {HTMLElement} figure
 */
function offerSliders(model, el, address, figure) {
  const button = /** @type {HTMLElement} */ (figure.querySelector(".figure-sliders"));
  /** @type {(() => void) | undefined} Only while it is live. */
  let closePlot;
  const toggle = () => {
    const live = figure.classList.toggle("moving");
    button.ariaPressed = `${live}`;
    closePlot?.();
    el.replaceChildren();
    closePlot = live ? showPlot(model, el, address, press) : undefined;
    if (live) address.set("sliders", ["on"]);
    else for (const name of address.settings.keys()) address.set(name, []);
  };
  const press = () => {
    toggle();
    (el.querySelector("input") ?? button).focus();
  };
  button.addEventListener("click", press);
  button.hidden = false;
  if (address.settings.size) toggle();
}
