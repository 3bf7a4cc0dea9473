// A web page's address keeps each explorer's setting, as in ?fig-4.tether=30&fig-4.hide=ansatz

// Milliseconds between two changes of the address. Safari refuses a page that makes many more.
const ADDRESS_PAUSE = 350;

export class Address {
  /** @param {Element} el An explorer's element. Under a kernel, this keeps nothing. */
  constructor(el) {
    const host = el.closest(".explorer-host");
    const owner = host?.closest("figure[id]") ?? host;
    if (owner && !owner.id) {
      owner.id = `explorer-${document.querySelectorAll(".explorer-host[id]").length + 1}`;
    }
    this.id = owner?.id ?? "";
    /** @type {Map<string, string[]>} */
    this.settings = new Map();
    for (const [key, value] of new URLSearchParams(owner ? location.search : "")) {
      const [id, name] = key.split(".");
      if (id === this.id) this.settings.set(name, [...this.get(name), value]);
    }
    this.timer = 0;
    if (owner) addEventListener("popstate", () => setTimeout(() => this.afterBack()));
  }

  /** Back within a page brings back an older address, but not an older picture. */
  afterBack() {
    const older = location.search;
    this.publish(location.hash);
    // If the settings differed too, the browser has not told the page of its new fragment.
    if (location.search !== older) dispatchEvent(new HashChangeEvent("hashchange"));
  }

  /** @param {string} name */
  get(name) {
    return this.settings.get(name) ?? [];
  }

  /**
   * The position of a control that the address asks for. A number may lie between two positions.
   * @param {string} name
   * @param {string[]} texts What each position shows.
   * @returns {number | undefined} Nothing, if the value is out of range or makes no sense.
   */
  place(name, texts) {
    const [asked = ""] = this.get(name);
    if (texts.includes(asked)) return texts.indexOf(asked);
    const [value, ...numbers] = [asked, ...texts].map((text) => +(withHyphen(text).trim() || NaN));
    if (!numbers.some((one) => one <= value) || !numbers.some((one) => one >= value)) return;
    const distances = numbers.map((one) => (Number.isNaN(one) ? Infinity : Math.abs(one - value)));
    return distances.indexOf(Math.min(...distances));
  }

  /**
   * @param {string} name
   * @param {string[]} values None, for a setting that is as it was at the start.
   */
  set(name, values) {
    if (!this.id || `${values}` === `${this.get(name)}`) return;
    this.settings.set(name, values);
    if (this.timer) return;
    this.publish();
    this.timer = setTimeout(() => {
      this.timer = 0;
      this.publish();
    }, ADDRESS_PAUSE);
  }

  /** It replaces the history's entry, so Back skips the moves. A copy leads to this explorer. */
  publish(fragment = this.id) {
    const url = new URL(location.href);
    for (const [name, values] of this.settings) {
      url.searchParams.delete(`${this.id}.${name}`);
      for (const value of values) url.searchParams.append(`${this.id}.${name}`, value);
    }
    if (url.search === location.search) return;
    url.hash = fragment;
    history.replaceState(history.state, "", url);
  }
}

/**
 * A number as people type it, where a page shows a true minus sign.
 * @param {string} text
 */
export function withHyphen(text) {
  return text.replaceAll("−", "-");
}
