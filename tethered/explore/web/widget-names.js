// ipywidgets gives its sliders and players no names, and has a slider announce its position in
// the list of values. We give a screen reader the label and the value that others see.

const PLAYERS_BUTTONS = ["Play or pause", "Rewind", "Repeat"];

/** @param {Element} row One slider of ipywidgets, and perhaps a player. */
function nameRow(row) {
  const [handle, readout] = [".noUi-handle", ".widget-readout"].map((s) => row.querySelector(s));
  const label = row.querySelector(".widget-label")?.textContent;
  if (!handle || !readout || !label || handle.ariaLabel) return;
  handle.ariaLabel = label;
  const announce = () => {
    if (handle.ariaValueText !== readout.textContent) handle.ariaValueText = readout.textContent;
  };
  const changes = new MutationObserver(announce);
  changes.observe(readout, { childList: true });
  changes.observe(handle, { attributeFilter: ["aria-valuetext"] });
  announce();
  row.querySelectorAll(".widget-play button").forEach((button, index) => {
    button.ariaLabel = `${PLAYERS_BUTTONS[index]} ${label}`;
  });
}

/** @param {import("./host.js").Host} host Under a kernel, it is in a box with its sliders. */
export function nameWidgets({ root, onLook }) {
  // At first we are in no box. We get a look once we are on the page.
  onLook(() => {
    root.closest(".explorer-box")?.querySelectorAll(".explorer-control").forEach(nameRow);
  });
}
