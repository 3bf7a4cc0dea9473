// The first script of each page under test. It lists what goes wrong in `window.faults`, since
// WebKit's driver tells nothing of the console.
{
  /** @type {string[]} */
  const faults = [];
  Object.assign(window, { faults });

  /** @param {Event} event The failure of a resource does not bubble, and has no message. */
  const noteError = (event) => {
    const { target } = event;
    if (target instanceof Element) faults.push(`not loaded: ${target.outerHTML.slice(0, 200)}`);
    if (event instanceof ErrorEvent) faults.push(`thrown: ${event.message} in ${event.filename}`);
  };
  addEventListener("error", noteError, { capture: true });
  addEventListener("unhandledrejection", ({ reason }) => faults.push(`rejected: ${reason}`));

  for (const level of /** @type {const} */ (["error", "warn"])) {
    const log = console[level];
    console[level] = (...parts) => {
      faults.push(`console: ${parts.join(" ")}`);
      log(...parts);
    };
  }
}
