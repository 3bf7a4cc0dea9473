// Labelled controls, made of the browser's own so that keys and screen readers work.
import { add } from "./host.js";
import { watchSlider } from "./touch.js";

/** @typedef {{row: HTMLElement, show: (index: number, text?: string) => void}} Control */

/**
 * @param {HTMLElement} parent
 * @param {string} label
 * @param {string[]} texts One for each position.
 * @param {(index: number) => void} moved
 * @returns {Control}
 */
export function addSlider(parent, label, texts, moved) {
  const row = add(parent, "div", { class: "explorer-row" });
  add(row, "span", { "aria-hidden": "true" }, label);
  const range = { type: "range", min: 0, max: texts.length - 1, autocomplete: "off" };
  const input = add(row, "input", { ...range, "aria-label": label });
  const output = add(row, "output", { "aria-hidden": "true" });
  let shown = 0;
  watchSlider(input, () => shown, moved);
  /** @type {Control["show"]} */
  const show = (index, text = texts[index]) => {
    shown = index;
    input.valueAsNumber = index;
    input.setAttribute("aria-valuetext", text);
    output.textContent = text;
  };
  return { row, show };
}

/**
 * @param {HTMLElement} parent
 * @param {string} label
 * @param {string[]} texts
 * @param {(index: number) => void} moved
 * @returns {Control}
 */
export function addChoice(parent, label, texts, moved) {
  const row = add(parent, "div", { class: "explorer-row" });
  add(row, "span", { "aria-hidden": "true" }, label);
  // A form of its own keeps this group apart from others with the same name.
  const group = add(row, "form", { role: "radiogroup", "aria-label": label, autocomplete: "off" });
  const inputs = texts.map((text, index) => {
    const option = add(group, "label");
    const input = add(option, "input", { type: "radio", name: "choice" });
    option.append(text);
    input.addEventListener("change", () => moved(index));
    return input;
  });
  return {
    row,
    show(index) {
      inputs[index].checked = true;
    },
  };
}

/**
 * @param {HTMLElement} parent
 * @param {string} text
 * @param {() => void} pressed
 */
export function addButton(parent, text, pressed) {
  const button = add(parent, "button", { type: "button" }, text);
  button.addEventListener("click", pressed);
  return button;
}

/**
 * @param {number} value
 * @param {number} [digits] Significant ones.
 */
export function rounded(value, digits = 3) {
  return `${Number(value.toPrecision(digits))}`.replace(/^-/, "−");
}
