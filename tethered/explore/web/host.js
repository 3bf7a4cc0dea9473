// What an explorer needs from the page or the notebook around it.
import { Address } from "./address.js";

/**
 * The part of anywidget's model that we use.
 * @typedef {object} Model
 * @property {(name: string) => any} get
 * @property {(name: string, value: unknown) => void} set
 * @property {(event: string, listener: () => void) => void} on
 * @property {(event: string, listener: () => void) => void} off
 * @property {() => void} save_changes
 * @property {(message: unknown) => void} [send] Only a kernel's model has this.
 *
 * @typedef {object} Host
 * @property {HTMLElement} root
 * @property {Address} address
 * @property {(names: string[], listener: () => void) => void} watch Calls back on a change.
 * @property {(listener: () => void) => void} onLook Calls back when all must be drawn again: for a
 *   new size or theme, for printing, or on a canvas that the browser lost and has restored.
 * @property {(undo: () => void) => void} atClose
 * @property {() => void} close
 */

/**
 * A model for a page that has no kernel.
 * @param {Record<string, unknown>} state
 * @returns {Model}
 */
export function standIn(state) {
  const events = new EventTarget();
  return {
    get: (name) => state[name],
    set(name, value) {
      if (state[name] === value) return;
      state[name] = value;
      events.dispatchEvent(new Event(`change:${name}`));
    },
    on: (event, listener) => events.addEventListener(event, listener),
    off: (event, listener) => events.removeEventListener(event, listener),
    save_changes() {},
  };
}

/**
 * A new last child.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Element} parent
 * @param {Tag} tag
 * @param {Record<string, string | number>} [attributes]
 * @param {string} [text]
 */
export function add(parent, tag, attributes = {}, text = "") {
  const child = parent.appendChild(document.createElement(tag));
  for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, `${value}`);
  child.textContent = text;
  return child;
}

/**
 * Put an empty explorer in the place of the still.
 * @param {Model} model
 * @param {HTMLElement} el
 * @param {string} kind
 * @returns {Host}
 */
export function mount(model, el, kind, address = new Address(el)) {
  el.replaceChildren();
  const root = add(el, "div", { class: `explorer ${kind}` });
  // JupyterLab would take the arrow keys from any control that lacks this mark.
  root.addEventListener("focusin", ({ target }) => {
    if (target instanceof Element) target.setAttribute("data-lm-suppress-shortcuts", "true");
  });
  /** @type {(() => void)[]} */
  const undos = [];
  return {
    root,
    address,
    watch(names, listener) {
      for (const name of names) {
        model.on(`change:${name}`, listener);
        undos.push(() => model.off(`change:${name}`, listener));
      }
    },
    onLook: (listener) => undos.push(watchLook(root, listener)),
    atClose: (undo) => undos.push(undo),
    close() {
      for (const undo of undos.splice(0)) undo();
    },
  };
}

/**
 * @param {HTMLElement} root
 * @param {() => void} redraw
 * @returns {() => void} Stops watching.
 */
function watchLook(root, redraw) {
  const parts = [root, ...root.children];
  let look = "";
  let request = 0;
  const check = () => {
    // On a page the heights follow from what is drawn. On a full screen it is the other way round.
    const heights = root.classList.contains("full") && parts.map((part) => part.clientHeight);
    const now = [root.clientWidth, heights, getComputedStyle(root).color, devicePixelRatio].join();
    if (now !== look && root.clientWidth) redraw();
    look = now;
  };
  const soon = () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(check);
  };
  const [sizes, themes] = [new ResizeObserver(soon), new MutationObserver(soon)];
  for (const part of parts) sizes.observe(part);
  for (const one of [document.documentElement, document.body]) {
    themes.observe(one, { attributes: true });
  }
  const listening = new AbortController();
  const { signal } = listening;
  matchMedia("(forced-colors: active)").addEventListener("change", soon, { signal });
  // No frame comes between these two events and the printing, so they cannot wait for one.
  addEventListener("beforeprint", check, { signal });
  matchMedia("print").addEventListener("change", check, { signal });
  // A restored canvas is blank, and has forgotten its scale. The event does not bubble.
  const forgetLook = () => {
    look = "";
    soon();
  };
  root.addEventListener("contextrestored", forgetLook, { signal, capture: true });
  check();
  return () => {
    sizes.disconnect();
    themes.disconnect();
    listening.abort();
    cancelAnimationFrame(request);
  };
}

/**
 * Both hosts show their theme in the colour of their text.
 * @param {Element} element
 * @returns {{ink: string, dark: 0 | 1}} `dark` picks from a pair of colours.
 */
export function themeOf(element) {
  const ink = getComputedStyle(element).color;
  return { ink, dark: Number(ink.match(/[\d.]+/g)?.[1]) > 140 ? 1 : 0 };
}

/**
 * How many times larger than usual the type is, as on a full screen. What we draw grows with it.
 * @param {Element} element
 */
export function zoomOf(element) {
  return Number.parseFloat(getComputedStyle(element).fontSize) / 14 || 1;
}

/**
 * Such keys belong to the browser: Alt+Left goes back, for one.
 * @param {KeyboardEvent} event
 */
export function isShortcut(event) {
  return event.altKey || event.ctrlKey || event.metaKey;
}

export function prefersStillness() {
  return matchMedia("(prefers-reduced-motion: reduce)").matches;
}
