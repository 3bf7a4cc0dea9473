"""The site's pages, and reading what an explorer has drawn."""

from contextlib import contextmanager

import numpy as np
from bs4 import BeautifulSoup

from tools.notebooks import SOURCES

PAGES = [f"book/{path.stem}.html" for path in SOURCES]
TOUCH_PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
HIDDEN = ".explorer-legend [aria-pressed=false]"
DRAWN = """root => [...root.querySelectorAll(".explorer-panel")].map(({chart}) => ({
    panel: chart.panel,
    axes: ["x", "y"].map(name => [chart.plot.scales[name].min, chart.plot.scales[name].max]),
    curves: chart.plot.data.slice(2).map(([x, y], i) => ({...chart.curves[i], x, y})),
}))"""
# What is inert takes no hits even if it is painted on top, so for a moment nothing is.
COVERS_THE_WINDOW = """root => {
    const others = [...document.querySelectorAll("[inert]")];
    for (const other of others) other.inert = false;
    const covers = [1, innerWidth / 2, innerWidth - 1].every(x =>
        [1, innerHeight - 1].every(y => root.contains(document.elementFromPoint(x, y))));
    for (const other of others) other.inert = true;
    return covers;
}"""
NO_FULL_SCREEN = """delete Document.prototype.fullscreenEnabled;
    delete Document.prototype.fullscreenElement;
    delete Element.prototype.requestFullscreen;"""
WITHOUT_A_FULL_SCREEN = {
    "iPhone": NO_FULL_SCREEN,
    "older iPhone": f"{NO_FULL_SCREEN} delete HTMLElement.prototype.showPopover;",
    "refused": "Element.prototype.requestFullscreen = () => Promise.reject(new TypeError())",
}


def parsed(site, path):
    return BeautifulSoup((site / path).read_text("utf-8"), "html.parser")


def drawn(explorer):
    """For each panel, its design, the ends of its axes, and the curves that uPlot holds."""
    return explorer.evaluate(DRAWN)


def every_plot(page):
    """Each explorer of curves on the page, with every figure of the paper set in motion."""
    for button in page.locator(".figure-sliders[aria-pressed=false]").element_handles():
        button.click()
    return page.locator(".curves").all()


def curve(explorer, name, panel=0):
    found = [one for one in drawn(explorer)[panel]["curves"] if one["name"] == name]
    return found[0] if found else None


def worst_miss(panel, seen, true):
    """As a share of the axis. Both are a pair of x and y."""
    misses = []
    for axis, ours, theirs in zip("xy", seen, true, strict=True):
        ends = panel[f"{axis}lim"]
        scale = {"linear": np.array, "log": np.log, "asinh": np.arcsinh}[panel[f"{axis}scale"]]
        a, b = (scale(np.clip(values, *ends)) for values in (ours, theirs))
        misses.append(np.abs(a - b).max() / np.ptp(scale(ends)))
    return max(misses)


def frames(page, count=10):
    page.evaluate(
        "async count => { while (count--) await new Promise(requestAnimationFrame); }", count
    )


@contextmanager
def finger(control, across=0, down=0, ending="touchEnd"):
    """A real touch, which lands near the control's right end and moves by so many pixels.

    It yields how far the page has scrolled down, and is lifted when the block ends.
    """
    control.evaluate("one => one.scrollIntoView({block: 'center', behavior: 'instant'})")
    frames(control.page, 2)
    box, screen = control.bounding_box(), control.page.context.new_cdp_session(control.page)
    x, y = box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2
    for step in range(5):
        point = {"x": x + across * step / 4, "y": y + down * step / 4}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    frames(control.page, 2)
    yield box["y"] - control.bounding_box()["y"]
    screen.send("Input.dispatchTouchEvent", {"type": ending, "touchPoints": []})
    frames(control.page, 2)


def typeset(page):
    if page.locator("article .math").count():
        page.wait_for_function("window.MathJax?.startup?.promise")
        page.evaluate("MathJax.startup.promise")
