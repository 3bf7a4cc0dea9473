// An explorer that flips through pictures drawn in advance.
import { addFullScreen } from "./full-screen.js";
import { add, mount } from "./host.js";
import { addSliders } from "./sliders.js";

/** @param {{model: import("./host.js").Model, el: HTMLElement}} context */
export function render({ model, el }) {
  const host = mount(model, el, "pictures");
  addFullScreen(host);
  /** @type {import("./sliders.js").SliderDesign[]} */
  const sliders = model.get("sliders");
  /** @param {number[]} places */
  const show = (places) => {
    const frame = places.reduce((sum, place, i) => sum * sliders[i].texts.length + place, 0);
    picture.src = model.get("frames")[frame];
  };
  const { places } = addSliders(host, sliders, show, model.get("autoplay"));
  const picture = add(host.root, "img", { alt: model.get("alt") });
  show(places);
  return host.close;
}
