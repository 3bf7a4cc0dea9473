const startExplorer = (root, { frames, texts, interval, autoplay }) => {
  const inputs = [...root.querySelectorAll("input")];
  const show = () => {
    let index = 0;
    inputs.forEach((input, i) => {
      const text = texts[i][input.valueAsNumber];
      input.nextElementSibling.textContent = text;
      input.setAttribute("aria-valuetext", text);
      index = index * texts[i].length + input.valueAsNumber;
    });
    root.querySelector("img").src = frames[index];
  };
  root.addEventListener("input", show);
  addEventListener("pageshow", show); // Going back restores the sliders, but not the picture.
  show();

  for (const button of root.querySelectorAll("button")) {
    const input = button.parentElement.querySelector("input");
    let timer = null;
    const setPlaying = (playing) => {
      clearInterval(timer);
      timer = playing ? setInterval(advance, interval) : null;
      button.textContent = playing ? "❚❚" : "▶";
      button.setAttribute("aria-pressed", playing);
    };
    const advance = () => {
      input.value = input.value === input.max ? 0 : input.valueAsNumber + 1;
      show();
      if (input.value === input.max) setPlaying(false);
    };
    button.addEventListener("click", () => setPlaying(timer === null));
    input.addEventListener("input", () => setPlaying(false));
    setPlaying(autoplay && !matchMedia("(prefers-reduced-motion: reduce)").matches);
  }
};
