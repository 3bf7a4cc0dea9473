// The sliders of an explorer on a web page, and their play buttons.
import { withHyphen } from "./address.js";
import { addButton, addChoice, addSlider } from "./controls.js";
import { prefersStillness } from "./host.js";

/**
 * @typedef {object} SliderDesign
 * @property {string} keyword
 * @property {string} label
 * @property {string[]} texts
 * @property {number[] | null} values Those of a continuous slider.
 * @property {boolean} words
 * @property {number} start
 * @property {number | null} interval Milliseconds at each position, if it can play.
 */

/**
 * @param {import("./host.js").Host} host
 * @param {SliderDesign[]} designs
 * @param {(places: number[]) => void} changed
 * @param {boolean} [autoplay] It is for the start, and not for a setting that a link asks for.
 */
export function addSliders(host, designs, changed, autoplay = false) {
  const asked = designs.map((design) => host.address.place(design.keyword, design.texts));
  const places = designs.map((design, which) => asked[which] ?? design.start);
  autoplay &&= !prefersStillness() && asked.every((place) => place === undefined);
  const keepInAddress = () => {
    designs.forEach(({ keyword, texts, start }, i) => {
      host.address.set(keyword, places[i] === start ? [] : [withHyphen(texts[places[i]])]);
    });
  };
  const restarts = designs.map((design, which) => {
    /** @param {number} index */
    const move = (index) => {
      places[which] = index;
      control.show(index);
      changed(places);
      if (!autoplay) keepInAddress(); // Or the reader has chosen nothing yet.
    };
    const make = design.words ? addChoice : addSlider;
    const control = make(host.root, design.label, design.texts, (index) => {
      player?.interrupt();
      autoplay = false;
      move(index);
    });
    const player = design.interval ? addPlayer(control.row, design, design.interval, move) : null;
    control.show(places[which]);
    control.row.addEventListener("click", () => {
      autoplay = false;
      keepInAddress();
    });
    if (player) host.atClose(player.interrupt);
    if (autoplay) requestAnimationFrame(() => player?.play());
    return () => {
      player?.interrupt();
      move(design.start);
    };
  });
  const restart = () => {
    for (const one of restarts) one();
  };
  return { places, restart };
}

/**
 * It plays from the first position, unless it was only paused.
 * @param {HTMLElement} row
 * @param {SliderDesign} design
 * @param {number} interval
 * @param {(index: number) => void} move
 */
function addPlayer(row, { label, texts }, interval, move) {
  let elapsed = 0;
  let request = 0;
  const button = addButton(row, "", () => (request ? pause() : play()));
  const mark = () => {
    button.textContent = request ? "❚❚" : "▶\uFE0E";
    button.setAttribute("aria-label", `${request ? "Pause" : "Play"} ${label}`);
  };
  const pause = () => {
    cancelAnimationFrame(request);
    request = 0;
    mark();
  };
  const interrupt = () => {
    elapsed = 0;
    pause();
  };
  const play = () => {
    let before = performance.now();
    /** @param {number} now */
    const advance = (now) => {
      elapsed += Math.max(0, Math.min(now - before, 100)); // A hidden tab's time does not count.
      before = now;
      const index = Math.min(Math.floor(elapsed / interval), texts.length - 1);
      move(index);
      if (index === texts.length - 1) interrupt();
      else request = requestAnimationFrame(advance);
    };
    advance(before);
    mark();
  };
  mark();
  return { play, interrupt };
}
