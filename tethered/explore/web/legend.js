// A chart's legend. Each name is a button that hides or shows its curves.
import { add } from "./host.js";
import { swatch } from "./marks.js";

/** @param {import("./table.js").Curve} curve */
export function entryOf({ kind, legend, name }) {
  return kind === "text" ? "" : legend || name;
}

export class Legend {
  /**
   * @param {HTMLElement} parent
   * @param {string[]} hidden The names that start hidden.
   * @param {import("./address.js").Address} address
   * @param {string} suffix Tells its settings from those of the explorer's other legends.
   * @param {() => void} changed
   */
  constructor(parent, hidden, address, suffix, changed) {
    this.element = add(parent, "div", { class: "explorer-legend" });
    const [hide, show] = [`hide${suffix}`, `show${suffix}`];
    this.hidden = new Set([...hidden, ...address.get(hide)]);
    for (const name of address.get(show)) this.hidden.delete(name);
    this.changed = () => {
      const newlyHidden = [...this.hidden].filter((name) => !hidden.includes(name));
      const newlyShown = hidden.filter((name) => !this.hidden.has(name));
      address.set(hide, newlyHidden);
      address.set(show, newlyShown);
      changed();
    };
    /** @type {Map<string, HTMLButtonElement>} */
    this.buttons = new Map();
    this.remark = add(this.element, "span", { class: "explorer-remark", hidden: "" });
  }

  /**
   * A button stays in place while its name does, so that it keeps the focus and a click under way.
   * @param {import("./table.js").Curve[]} curves
   * @param {string} remark A last line.
   * @param {0 | 1} dark
   */
  show(curves, remark, dark) {
    const named = new Map(curves.filter(entryOf).map((one) => [entryOf(one), one]));
    for (const [name, button] of this.buttons) {
      if (!named.has(name)) button.remove();
    }
    let next = this.element.firstChild;
    for (const [name, curve] of named) {
      const button = this.buttons.get(name) ?? this.newButton(name);
      if (button === next) next = button.nextSibling;
      else this.element.insertBefore(button, next);
      const shown = !this.hidden.has(name);
      button.ariaPressed = `${shown}`;
      button.title = shown ? "Hide this curve" : "Show this curve";
      button.querySelector("svg")?.remove();
      const alike = curves.every(
        (one) => entryOf(one) !== name || one.colours[0] === curve.colours[0],
      );
      const sample = alike ? curve : { ...curve, colours: ["#777777", "#999999"] };
      button.insertAdjacentHTML("afterbegin", swatch(sample, dark));
    }
    this.remark.textContent = remark;
    this.remark.hidden = !remark;
  }

  /** @param {string} name */
  newButton(name) {
    const button = Object.assign(document.createElement("button"), { type: "button" });
    button.textContent = name;
    button.addEventListener("click", () => {
      if (!this.hidden.delete(name)) this.hidden.add(name);
      this.changed();
    });
    this.buttons.set(name, button);
    return button;
  }
}
