// Tells the reader of a notebook when the kernel has left an explorer behind.
// ScriptedWidget in _kernel.py is the other half.
import { add } from "./host.js";

const PATIENCE = 1500; // Milliseconds.
const NO_ANSWER =
  "Python has not answered, so this picture may be out of date. " +
  "If a cell is running, wait for it. Otherwise run this cell and those above it.";

/**
 * @param {import("./host.js").Host} host The notice becomes its last child.
 * @param {import("./host.js").Model} model
 * @returns {() => void} Call it when the picture needs Python. With no answer, the notice shows.
 */
export function watchKernel({ root, atClose }, model) {
  const reminder = model.get("_reminder");
  if (!reminder) return () => {}; // A web page has no kernel to lose.
  add(root, "style", {}, `.${reminder} { display: none; }`);
  const notice = add(root, "div", { class: "explorer-notice", role: "status" });
  let timer = 0;
  const answered = () => {
    clearTimeout(timer);
    timer = 0;
    notice.textContent = "";
  };
  model.on("msg:custom", answered);
  atClose(() => model.off("msg:custom", answered));
  return () => {
    timer ||= setTimeout(() => notice.append(NO_ANSWER), PATIENCE);
    try {
      model.send?.("Are you there?");
    } catch {
      // A kernel that has been shut down refuses at once. The notice will say so.
    }
  };
}

/**
 * The same for an explorer whose sliders are widgets of their own, in a box around it.
 * @param {import("./host.js").Host} host
 * @param {import("./host.js").Model} model
 */
export function watchKernelsSliders(host, model) {
  const ask = watchKernel(host, model);
  /** @param {Event} event */
  const askIfOurs = ({ target }) => {
    const control = target instanceof Element ? target.closest(".explorer-control") : null;
    if (control?.parentElement?.contains(host.root)) ask();
  };
  const listening = new AbortController();
  for (const kind of ["pointerdown", "keydown"]) {
    addEventListener(kind, askIfOurs, { signal: listening.signal, capture: true });
  }
  host.atClose(() => listening.abort());
}
