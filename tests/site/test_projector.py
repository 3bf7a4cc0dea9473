"""Explorers on the full screen of a projector or a phone, and on a laptop's page."""

import pytest
from playwright.sync_api import expect

from tests.site.support import (
    COVERS_THE_WINDOW,
    NO_FULL_SCREEN,
    TOUCH_PHONE,
    WITHOUT_A_FULL_SCREEN,
    drawn,
    frames,
    typeset,
)
from tools.notebooks import NOTEBOOKS, read

pytestmark = pytest.mark.tooling

WITH_EXPLORERS = [p.stem for p in NOTEBOOKS if "<explorer: " in str(read(p).cells)]
SCREENS = {"width": 1280, "height": 720}, {"width": 1920, "height": 1080}
PHONES = {"width": 390, "height": 844}, {"width": 844, "height": 390}, {"width": 360, "height": 640}
LEAST_TYPE = 1 / 45  # Of the screen's height: 16 pixels on the smaller one.
MEASURE = """root => ({
    box: [root.offsetWidth, root.offsetHeight],
    content: [root.scrollWidth, root.scrollHeight],
    type: [
        ...[...root.querySelectorAll("button, output, span")]
            .map(one => parseFloat(getComputedStyle(one).fontSize)),
        ...[...root.querySelectorAll(".explorer-panel")]
            .flatMap(({ chart }) => chart.plot.axes.filter(axis => axis.show))
            .map(axis => parseFloat(axis.font[0])),
    ],
    unfilled: [...root.querySelectorAll(".explorer-panel")]
        .map(({ chart }) => Math.abs(chart.frame.clientHeight - chart.plot.height)),
})"""


def enter(page, explorer):
    explorer.get_by_role("button", name="Full screen").click()
    expect(explorer.get_by_role("button", name="Leave")).to_be_visible()
    frames(page, 4)


def check_that_it_fills(explorer, screen):
    found = explorer.evaluate(MEASURE)
    assert found["box"] == found["content"] == [screen["width"], screen["height"]]
    assert min(found["type"]) >= LEAST_TYPE * screen["height"]
    assert max(found["unfilled"], default=0) <= 1


def check_that_every_chart_can_be_read(explorer, screen):
    """On a phone the explorer may scroll down, but not sideways."""
    found = explorer.evaluate(MEASURE)
    assert found["content"][0] == screen["width"] and max(found["unfilled"], default=0) <= 1
    for chart, panel in zip(explorer.locator(".uplot").all(), drawn(explorer), strict=True):
        box = chart.bounding_box()
        assert box["width"] > 250 and box["height"] > panel["panel"]["height"] / 2


@pytest.mark.parametrize("name", WITH_EXPLORERS)
def test_each_explorer_fills_the_screen_in_large_type_and_escape_returns(visit, site, name):
    page = visit(site.as_uri(), f"book/{name}.html", typeset=False)
    for screen in SCREENS:
        page.set_viewport_size(screen)
        frames(page, 3)
        assert page.locator(".explorer").count()
        for explorer in page.locator(".explorer:not(.tag_first-chain *)").all():
            before = explorer.evaluate(MEASURE)
            enter(page, explorer)
            check_that_it_fills(explorer, screen)
            page.keyboard.press("Escape")
            expect(explorer.get_by_role("button", name="Full screen")).to_be_focused()
            frames(page, 4)
            assert explorer.evaluate(MEASURE) == before
    assert page.faults == []


# Between them, these have every arrangement of charts in the book.
@pytest.mark.parametrize("name", ["4-two-walkers", "simulation", "playground"])
def test_a_phones_full_screen_has_room_for_every_chart(visit, site, name):
    page = visit(site.as_uri(), f"book/{name}.html", typeset=False)
    for screen in PHONES:
        page.set_viewport_size(screen)
        for explorer in page.locator(".explorer").all():
            enter(page, explorer)
            check_that_every_chart_can_be_read(explorer, screen)
            page.keyboard.press("Escape")
            expect(explorer.get_by_role("button", name="Full screen")).to_be_focused()


def test_the_chain_keeps_its_shape_when_a_legend_takes_some_of_its_room(visit, site):
    page = visit(site.as_uri(), "book/index.html", typeset=False, viewport=PHONES[0])
    chain, wire = page.locator(".live").last, page.locator(".explorer-wire").last
    enter(page, chain)
    before = wire.bounding_box()["height"]
    chain.locator(".explorer-legend").first.evaluate("legend => legend.style.height = '6em'")
    frames(page, 4)
    drawn_for, shown_at = wire.evaluate("canvas => [canvas.height, canvas.clientHeight]")
    assert drawn_for == shown_at < before


@pytest.mark.parametrize("side", [-1, 1])
def test_either_end_is_pulled_on_a_full_screen(visit, site, side):
    page = visit(site.as_uri(), "book/playground.html", typeset=False, viewport=SCREENS[1])
    chain = page.locator(".live")
    wire = chain.locator("canvas[role=slider]")
    enter(page, chain)
    page.mouse.move(960 + side * 100, 80)
    page.mouse.down()
    page.mouse.move(960 + side * (100 + 147), 80)  # Five units, at 14 pixels each times 2.1.
    expect(wire).to_have_attribute("aria-valuenow", "5")
    page.mouse.up()
    wire.press("End")
    wire.press("0")
    expect(wire).to_have_attribute("aria-valuenow", "0")
    frames(page, 20)
    check_that_it_fills(chain, SCREENS[1])  # The legends have grown by a remark.


@pytest.mark.parametrize("name", ["index", "7-equilibrium", "driving", "playground"])
def test_a_laptop_shows_the_chain_and_its_chart_together(visit, site, name):
    inside_the_browser = {"width": 1366, "height": 650}
    page = visit(site.as_uri(), f"book/{name}.html", typeset=False, viewport=inside_the_browser)
    top = page.locator(".explorer-wire").last.bounding_box()["y"]
    chart = page.locator(".live .uplot").first.bounding_box()
    header = page.locator(".bd-header-article").bounding_box()["height"]
    assert chart["y"] + chart["height"] - top < inside_the_browser["height"] - header


@pytest.mark.parametrize("browser_is", WITHOUT_A_FULL_SCREEN)
@pytest.mark.parametrize("name", ["7-equilibrium", "a-separated-start"])  # All kinds of explorer.
def test_with_no_full_screen_each_explorer_fills_the_window(visit, site, name, browser_is):
    options = {"first": WITHOUT_A_FULL_SCREEN[browser_is], "viewport": SCREENS[0]}
    page = visit(site.as_uri(), f"book/{name}.html", typeset=False, **options)
    confining = "contain: paint; transform: scale(1); position: relative; z-index: 0"
    page.add_style_tag(content=f".cell_output {{ {confining} }}")
    assert page.locator(".explorer").count()
    for explorer in page.locator(".explorer").all():
        explorer.evaluate("root => root.scrollIntoView({block: 'center', behavior: 'instant'})")
        frames(page, 4)
        before = explorer.evaluate(MEASURE), explorer.bounding_box()
        enter(page, explorer)
        check_that_it_fills(explorer, SCREENS[0])
        assert explorer.evaluate(COVERS_THE_WINDOW)
        page.keyboard.press("Escape")
        expect(explorer.get_by_role("button", name="Full screen")).to_be_focused()
        frames(page, 4)
        assert (explorer.evaluate(MEASURE), explorer.bounding_box()) == before
    assert page.faults == []


@pytest.fixture
def open_on_an_iphone(visit, site):
    def open_page(address):
        page = visit(site.as_uri(), f"book/{address}", first=NO_FULL_SCREEN, **TOUCH_PHONE)
        typeset(page)  # A formula's TeX may be wider than a phone.
        return page

    return open_page


def test_an_iphone_is_not_offered_a_full_screen_for_the_whole_page(visit, site, open_on_an_iphone):
    button = "[onclick^=toggleFullScreen]"
    expect(visit(site.as_uri(), "book/errata.html", typeset=False).locator(button)).to_be_visible()
    expect(open_on_an_iphone("errata.html").locator(button)).to_have_count(0)


def test_the_page_behind_a_filled_window_takes_no_focus_and_does_not_scroll(visit, site):
    page = visit(site.as_uri(), "book/3-ansatz.html", typeset=False, first=NO_FULL_SCREEN)
    explorer = page.locator(".explorer")
    enter(page, explorer)
    place = page.evaluate("scrollY")
    for _ in range(20):
        page.keyboard.press("Tab")
        assert page.locator(":focus:not(.explorer, .explorer *)").count() == 0
    explorer.get_by_role("button", name="Leave").press("PageDown")
    page.mouse.wheel(0, 500)
    frames(page, 20)
    assert page.evaluate("scrollY") == place

    page.keyboard.press("Escape")
    page.mouse.wheel(0, 500)
    page.wait_for_function("place => scrollY > place", arg=place)
    assert page.locator("[inert]").count() == 0


@pytest.mark.parametrize("name, kind", [("playground", ".live"), ("4-two-walkers", ".curves")])
def test_a_tap_leaves_the_window_at_the_same_place_though_the_phone_has_turned(
    open_on_an_iphone, name, kind
):
    page = open_on_an_iphone(f"{name}.html")
    page.add_style_tag(content="* { overflow-anchor: none }")  # As in Safari.
    explorer = page.locator(kind).last
    explorer.evaluate("root => root.scrollIntoView({behavior: 'instant'})")
    frames(page, 4)
    top = explorer.bounding_box()["y"]
    explorer.get_by_role("button", name="Full screen").tap()
    sideways_between_toolbars = {"width": 844, "height": 290}
    for screen in PHONES[0], sideways_between_toolbars:
        page.set_viewport_size(screen)
        frames(page, 4)
        check_that_every_chart_can_be_read(explorer, screen)
    assert explorer.evaluate("root => (root.scrollTop = root.scrollHeight, root.scrollTop)") > 0
    way_out = explorer.get_by_role("button", name="Leave", exact=True)
    expect(way_out).to_be_in_viewport(ratio=1)
    way_out.tap()
    frames(page, 4)
    assert explorer.bounding_box()["y"] == pytest.approx(top, abs=1)


def test_back_within_the_page_leaves_the_window(open_on_an_iphone):
    page = open_on_an_iphone("4-two-walkers.html")
    page.locator("#fig-5").get_by_text("how it was made").tap()
    link = page.locator("#fig-5").get_by_role("link", name="Fig. 4")
    link.tap()
    page.locator("#fig-4").get_by_role("button", name="sliders").tap()
    enter(page, page.locator("#fig-4 .explorer"))
    page.go_back()
    expect(link).to_be_focused()
    expect(link).to_be_in_viewport()
    assert page.locator(".explorer.full").count() == 0


@pytest.mark.parametrize("way_out", ["Escape", "button"])
@pytest.mark.parametrize(
    "address", ["7-equilibrium.html#explorer-spring", "2-exact.html#explorer-pair"]
)
def test_leaving_the_full_screen_returns_to_an_explorer_that_was_used(
    visit, site, address, way_out
):
    page = visit(site.as_uri(), f"book/{address}", viewport=SCREENS[0])
    typeset(page)
    frames(page)
    explorer = page.locator(":target + .cell .explorer")
    explorer.get_by_role("button", name="Full screen").scroll_into_view_if_needed()
    top = explorer.bounding_box()["y"]
    enter(page, explorer)
    explorer.get_by_role("slider").first.click()
    page.keyboard.press("ArrowRight")
    frames(page)
    if way_out == "button":
        explorer.get_by_role("button", name="Leave").click()
    else:
        page.keyboard.press("Escape")
    expect(explorer.get_by_role("button", name="Full screen")).to_be_attached()
    frames(page, 20)
    assert explorer.bounding_box()["y"] == pytest.approx(top, abs=2)
