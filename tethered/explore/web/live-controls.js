// The live chain's settings as controls, kept in step with its model.
import { addChoice, addSlider, rounded } from "./controls.js";
import { add } from "./host.js";

/**
 * A choice has options. A slider has its values listed, or a step, or else is logarithmic.
 * @typedef {object} Limits
 * @property {string} label
 * @property {number} least
 * @property {number} most
 * @property {number} [step]
 * @property {number[]} [values]
 * @property {string[]} [options]
 */

/** @param {Limits} limits */
function sliderValues({ least, most, step }) {
  const length = step ? Math.round((most - least) / step) + 1 : 61;
  return Array.from({ length }, (_, k) => {
    const value = step ? least + k * step : least * (most / least) ** (k / (length - 1));
    return Number(value.toPrecision(step ? 6 : 2));
  });
}

/**
 * @param {import("./host.js").Host} host
 * @param {import("./host.js").Model} model
 * @param {Record<string, Limits>} controls
 * @param {(name: string, value: unknown) => void} set
 */
export function addSettings(host, model, controls, set) {
  const box = add(host.root, "div", { class: "explorer-settings" });
  for (const [name, limits] of Object.entries(controls)) {
    const { label, options } = limits;
    const first = model.get(name);
    const values = options ? [] : (limits.values ?? sliderValues(limits));
    const texts = options ?? values.map((value) => rounded(value));
    const asked = host.address.place(name, texts);
    if (asked !== undefined) set(name, (options ?? values)[asked]);
    host.watch([name], () => {
      host.address.set(name, model.get(name) === first ? [] : [`${model.get(name)}`]);
    });
    /** @type {() => void} */
    let show;
    if (options) {
      const choice = addChoice(box, label, options, (index) => set(name, options[index]));
      show = () => choice.show(options.indexOf(model.get(name)));
    } else {
      const slider = addSlider(box, label, texts, (index) => set(name, values[index]));
      slider.row.classList.toggle("zero-in-middle", limits.least === -limits.most);
      show = () => {
        // Python may have set a value between two positions.
        const distances = values.map((value) => Math.abs(value - model.get(name)));
        slider.show(distances.indexOf(Math.min(...distances)), rounded(model.get(name)));
      };
    }
    host.watch([name], show);
    show();
  }
}
