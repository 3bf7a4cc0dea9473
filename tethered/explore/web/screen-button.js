// For pictures under a kernel. ipywidgets has the sliders and the picture, and we add the rest.
import { addFullScreen } from "./full-screen.js";
import { mount } from "./host.js";
import { watchKernelsSliders } from "./kernel-watch.js";
import { nameWidgets } from "./widget-names.js";

/** @param {{model: import("./host.js").Model, el: HTMLElement}} context */
export function render({ model, el }) {
  const host = mount(model, el, "button-only");
  addFullScreen(host);
  watchKernelsSliders(host, model);
  nameWidgets(host);
  return host.close;
}
