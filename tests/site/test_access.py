"""The site for a reader who has a screen reader, or only a keyboard."""

import re

import pytest
from playwright.sync_api import expect

from tests.site.axe import grave_findings
from tests.site.support import PAGES, every_plot, frames, typeset
from tools.notebooks import NOTEBOOKS

pytestmark = pytest.mark.tooling

DESKTOP, PHONE = {"width": 1400, "height": 900}, {"width": 360, "height": 700}
OTHER_PAGES = ["search.html?q=spring", "genindex.html", "py-modindex.html", "404.html"]
# Colours follow the theme and not the width, but for the menus, which are alike on every page.
VIEWS = [
    pytest.param(path, theme, size, id=f"{path}-{theme}-{size['width']}")
    for paths, theme, size in [
        (PAGES + OTHER_PAGES, "light", DESKTOP),
        (PAGES + OTHER_PAGES, "dark", PHONE),
        (["book/long-chain.html"], "dark", DESKTOP),
        (["book/long-chain.html"], "light", PHONE),
    ]
    for path in paths
]


def open_every_fold(page):
    page.evaluate("document.querySelectorAll('article details').forEach(fold => fold.open = true)")
    if page.locator(".figure-sliders").count():
        page.locator(".figure-sliders").first.click()
    frames(page, 3)
    # Code fades in, and is too pale until it has.
    page.evaluate("document.getAnimations().forEach(fade => fade.finish())")


@pytest.mark.parametrize("path, theme, size", VIEWS)
def test_axe_finds_nothing_grave(visit, served, path, theme, size):
    page = visit(served, path, color_scheme=theme, viewport=size)
    typeset(page)
    if "?q=" in path:
        page.locator("ul.search a").first.wait_for()
    open_every_fold(page)
    assert grave_findings(page) == []


def test_axe_would_find_faults_of_each_kind_that_we_have_had(visit, served):
    page = visit(served, "book/notation.html", typeset=False)
    faults = """<p style="color: #bbb">Pale</p> <button aria-label="Other">Words</button>
        <details><summary></summary></details>"""
    page.locator("article").evaluate("(it, html) => it.innerHTML = html", faults)
    rules = {finding.split()[0] for finding in grave_findings(page)}
    assert rules >= {"color-contrast", "label-content-name-mismatch", "summary-name"}


CONTROLS = """() => [...document.querySelectorAll(
    "a[href], button, summary, input:not([type=radio]), :checked, [role=slider], .uplot"
)].filter(one => one.checkVisibility({ visibilityProperty: true }) && one.getClientRects().length)
  .map(one => one.matches(".uplot") ? one.parentElement : one)"""


@pytest.mark.parametrize("name", ["index", "6-many-walkers", "a-separated-start", "playground"])
def test_tab_reaches_every_control_and_skips_the_symbols_in_the_text(visit, served, name):
    page = visit(served, f"book/{name}.html", viewport=DESKTOP)
    typeset(page)
    page.evaluate(f"window.waiting = new Set(({CONTROLS})()); window.reached = new Set()")
    page.evaluate("addEventListener('focusin', ({ target }) => reached.add(target))")
    controls = page.evaluate("waiting.size")
    assert controls > 40
    for _ in range(2 * controls):  # Equations and code that may scroll have stops too.
        page.keyboard.press("Tab")
    missed = "[...waiting].filter(one => !reached.has(one)).map(one => one.outerHTML)"
    assert page.evaluate(missed) == []
    assert not page.evaluate("[...reached].some(one => one.closest('span.math'))")


KIND = """one => [one.tagName, one.className, one.parentElement.className, one.type].join(" ")"""


@pytest.mark.parametrize("name, size", [("6-many-walkers", DESKTOP), ("playground", PHONE)])
def test_each_kind_of_control_shows_when_it_has_the_focus(visit, served, name, size):
    page = visit(served, f"book/{name}.html", typeset=False, viewport=size)
    page.add_style_tag(content="* { transition: none !important; } .tooltip { display: none; }")
    seen, unmarked = set(), []
    for _ in range(page.evaluate(f"({CONTROLS})().length")):
        page.keyboard.press("Tab")
        control = page.evaluate_handle("document.activeElement")
        if (kind := control.evaluate(KIND)) not in seen and not kind.startswith("BODY"):
            seen.add(kind)
            with_focus = page.screenshot()
            control.evaluate("one => one.blur()")  # The next Tab still goes on from here.
            if page.screenshot() == with_focus:
                unmarked.append(kind)
    assert len(seen) > 15 and unmarked == []


def test_the_headers_menus_work_by_keyboard(visit, served):
    page = visit(served, "book/1-model.html", typeset=False, viewport=PHONE)
    page.get_by_role("button", name=re.compile("theme")).press("Enter")
    expect(page.locator("html")).not_to_have_attribute("data-mode", "auto")
    expect(page.get_by_role("button", name=re.compile("theme"))).to_be_focused()

    page.get_by_role("button", name="Download this page").press("Enter")
    page.keyboard.press("Tab")
    with page.expect_download() as saving:
        page.keyboard.press("Enter")
    assert saving.value.suggested_filename == "1-model.ipynb"

    for toggle in page.locator(".sidebar-toggle:visible").all():
        toggle.press("Enter")
        expect(page.locator("dialog[open] :focus")).to_be_in_viewport()
        page.keyboard.press("Escape")
        expect(toggle).to_be_focused()


@pytest.mark.parametrize(
    "path", [f"book/{one.stem}.html" for one in NOTEBOOKS if "<explorer:" in one.read_text("utf-8")]
)
def test_sliders_announce_their_values_and_charts_say_what_they_show(visit, served, path):
    page = visit(served, path, typeset=False)
    assert page.locator(".explorer").count()
    for explorer in page.locator(".explorer.live, .explorer.pictures").all():
        check_explorer(explorer, described=explorer.locator("> canvas, > img"))
    for explorer in every_plot(page):
        check_explorer(explorer, described=explorer)


def check_explorer(explorer, described):
    expect(described).to_have_accessible_name(re.compile(r"(\S+ ){4}"))
    for row in explorer.locator(".explorer-row:has([type=range]):visible").all():
        for key in "Home", "End":
            row.get_by_role("slider").press(key)
            announced = row.get_by_role("slider").get_attribute("aria-valuetext")
            assert announced and announced == row.locator("output").text_content()
