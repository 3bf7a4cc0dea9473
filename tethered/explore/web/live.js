// The live chain: one experiment, its views and its controls.
import { addButton, rounded } from "./controls.js";
import { Experiment } from "./experiment.js";
import { addFullScreen } from "./full-screen.js";
import { addGrip } from "./grip.js";
import { add, mount, prefersStillness } from "./host.js";
import { watchKernel } from "./kernel-watch.js";
import { LiveCharts } from "./live-charts.js";
import { addSettings } from "./live-controls.js";
import { startTicker } from "./ticker.js";
import { Wire } from "./wire.js";

const MILLISECONDS_TO_SIMULATE = 7; // In each frame. If that is too few, the clock slows down.
const FRAMES_IN_A_ROUND = 8; // Charts cost more than the simulation, so they take turns.
const FRAMES_IN_A_STEP = 6;
const WALKERS_IN_VIEW = 11; // Up to so many, at Δ = 1, the view of the wire does not change.

/** @param {{model: import("./host.js").Model, el: HTMLElement}} context */
export function render({ model, el }) {
  const host = mount(model, el, "live");
  /** @type {import("./live-charts.js").Design} */
  const design = model.get("_design");
  const { controls } = design;
  /** @type {(name: string, value: unknown) => void} */
  const set = (name, value) => {
    model.set(name, value);
    model.save_changes();
  };
  /** @param {number} pull */
  const pullByHand = (pull) => {
    if (pull !== model.get("pull")) model.set("running", true); // A tug should be answered.
    set("pull", pull);
  };
  if (prefersStillness()) set("running", false);

  const wire = new Wire(host.root, design.shades, design.panels.includes("paths"));
  Object.assign(wire.canvas, { role: "img", ariaLabel: design.alt });
  const bar = add(host.root, "div", { class: "explorer-bar" });
  const pause = addButton(bar, "", () => set("running", !model.get("running")));
  addButton(bar, "Step", () => {
    set("running", false);
    const frameLength = model.get("speed") / 60;
    const from = stops.at(-1) ?? run.time;
    for (let k = 1; k <= FRAMES_IN_A_STEP; k++) stops.push(from + k * frameLength);
    showSettings();
  });
  addButton(bar, "Restart", () => {
    restart();
    charts.forget();
    showSettings();
  });
  const letGo = controls.pull ? addButton(bar, "Let go", () => pullByHand(0)) : undefined;
  for (const button of [pause, letGo]) button?.classList.add("essential"); // A page may hide others.
  addFullScreen(host, bar);
  const status = add(bar, "span", { class: "explorer-status" });
  addSettings(host, model, controls, set);
  host.watch(["n"], watchKernel(host, model)); // Only the theories for a new N need Python.
  const charts = new LiveCharts(host, design);

  /** @type {Experiment} */
  let run;
  /** @type {number[]} The times that Step has still to reach, a frame at a time. */
  let stops = [];
  const theories = () => model.get("_tables")[run.settings.n];

  function restart() {
    const names = ["n", "tether", "diffusivity", "start", "pull"];
    const [n, tether, diffusivity, start, pull] = names.map((name) => model.get(name));
    const seed = Math.floor(Math.random() * 2 ** 48);
    if (run) charts.remember(run.lengths, run.recoiling);
    if (run && run.settings.n !== n) charts.setAsideExtensions();
    stops = [];
    const { replicas, stepRule, closureTables } = design;
    const chosen = { n, tether, diffusivity, start, pull };
    run = new Experiment({ ...chosen, replicas, seed, stepRule, closureTables });
    const usual = controls.n ? Math.min(controls.n.most, WALKERS_IN_VIEW) - 1 : 0;
    const share = controls.pull || pull > 0 || start === "stretched" ? 0.56 : 0.4;
    wire.restart(tether, share * Math.max(usual, (n - 1) * tether) + 0.9);
    wire.record(0, run.positions(0));
  }

  /** @param {number} seconds */
  function advance(seconds) {
    const deadline = performance.now() + MILLISECONDS_TO_SIMULATE;
    const time = stops[0] ?? run.time + seconds * model.get("speed");
    if (run.advanceTo(time, () => performance.now() > deadline)) stops.shift();
    wire.record(run.time, run.positions(0));
    charts.measure(run, theories());
  }

  function showStatus() {
    const { value, error } = run.meanShare();
    const greatest = (run.settings.n - 1) * run.settings.tether;
    const length = `${(value * greatest).toFixed(3)} ± ${(error * greatest).toFixed(3)}`;
    const replicas = `${design.replicas.toLocaleString("en")} replicas`;
    status.textContent = `t = ${run.time.toFixed(2)}, ⟨L⟩ = ${length} in ${replicas}`;
    charts.showNote(run);
  }

  const showChain = () => wire.draw(model.get("pull"), Boolean(controls.pull));
  const turns = [
    () => charts.showLength(run, theories()),
    () => charts.showDensity(run, theories()),
    () => charts.showForce(run),
    showStatus,
  ];
  function show() {
    for (const paint of [showChain, ...turns]) paint();
  }

  let frame = 0;
  const updateTicker = startTicker(
    host,
    () => model.get("running") || stops.length > 0,
    (seconds) => {
      advance(seconds);
      if (!model.get("running") && !stops.length) return showSettings();
      showChain();
      frame = (frame + 1) % FRAMES_IN_A_ROUND;
      turns[(frame * turns.length) / FRAMES_IN_A_ROUND]?.();
    },
  );
  function showSettings() {
    if (model.get("running")) stops = [];
    host.root.ariaBusy = `${stops.length > 0}`;
    pause.textContent = model.get("running") ? "Pause" : "Play";
    announcePull();
    updateTicker();
    show();
  }
  function announcePull() {
    if (!controls.pull) return;
    wire.canvas.ariaValueNow = model.get("pull");
    wire.canvas.ariaValueText = `pull ${rounded(model.get("pull"))}`;
  }

  if (controls.pull) {
    const limits = { step: 1, ...controls.pull };
    addGrip(wire, limits, () => model.get("pull"), pullByHand);
  }
  host.watch(["n", "tether", "diffusivity", "start"], restart);
  host.watch(["pull"], () => {
    const { lengths, recoiling } = run;
    run.setPull(model.get("pull"));
    if (run.lengths !== lengths) charts.remember(lengths, recoiling);
    announcePull();
    // A drag changes the pull in every frame, and a running chain is about to be painted anyway.
    if (!model.get("running")) show();
  });
  host.watch(["n", "tether", "diffusivity", "start", "running", "_tables"], showSettings);
  restart();
  showSettings();
  host.onLook(() => {
    wire.refit();
    show();
  });
  return host.close;
}
