"""The address keeps each explorer's sliders and hidden curves."""

import re

import matplotlib.pyplot as plt
import pytest
from playwright.sync_api import expect

from tests.site.support import HIDDEN, drawn
from tethered.explore import Curve, Panel, Range, Slider, Tab, curves, explore, tabs

pytestmark = pytest.mark.tooling

PANEL = Panel("x", "y", (0, 1), (-9, 9), hidden=["ansatz"])
SLIDERS = {"k": Range("k", -3, 3, start=1), "way": Slider("way", ["up", "down"])}


def lines(k, way):
    yield Curve("exact", [0, 1], [0, k if way == "up" else -k])
    yield Curve("ansatz", [0, 1], 2 * k)


def show():
    curves(lines, PANEL, alt="Two lines", **SLIDERS)


def test_a_reload_shows_the_same_and_back_has_nothing_to_undo(visit_alone):
    page = visit_alone(show)
    entries = page.evaluate("history.length")
    for place in range(120):  # More than Safari would let the address change.
        page.get_by_role("slider").fill(str(119 - place))
    page.get_by_label("down").click()
    for name in "exact", "ansatz":
        page.get_by_role("button", name=name).click()
    expect(page).to_have_url(re.compile(r"k=-3&.*down.*hide=exact.*show=ansatz#explorer-1$"))
    shown = drawn(page.locator(".explorer"))
    assert [one["y"] for one in shown[0]["curves"]] == [[-6, -6]]
    page.reload()
    assert drawn(page.locator(".explorer")) == shown
    assert page.evaluate("history.length") == entries and page.faults == []


@pytest.mark.parametrize(
    "query, value",
    [("k=2.001", "2"), ("k=-3", "−3")]
    + [(bad, "1") for bad in ("k=3.5", "k=", "k=NaN", "k=two", "k=1e999", "k", "way=0", "=&.=")],
)
def test_a_value_that_is_out_of_range_or_no_number_is_ignored(visit_alone, query, value):
    page = visit_alone(show, f"?explorer-1.{query}")
    assert page.get_by_role("slider").get_attribute("aria-valuetext") == value
    assert page.get_by_label("up").is_checked() and page.faults == []


def test_a_tab_is_kept(visit_alone):
    both = (Tab(name, lines, PANEL, alt=name, **SLIDERS) for name in ("One", "Two"))
    page = visit_alone(lambda: tabs(*both))
    page.get_by_role("button", name="Two").click()
    page.get_by_role("slider").press("End")
    expect(page).to_have_url(re.compile("k=3"))
    page.reload()
    expect(page.get_by_role("button", name="Two", pressed=True)).to_be_visible()
    assert page.get_by_role("slider").get_attribute("aria-valuetext") == "3"


def test_pictures_that_would_play_by_themselves_wait_at_a_linked_setting(visit_alone):
    def pictures():
        k = Slider("k", range(5), play=True)
        explore(lambda k: plt.figure(figsize=(1, 1)), alt="Nothing", autoplay=True, k=k)

    page = visit_alone(pictures, "?explorer-1.k=3", reduced_motion="no-preference")
    page.wait_for_timeout(800)
    assert page.get_by_role("slider").input_value() == "3"


def test_a_live_chain_and_its_neighbour_each_keep_their_own(visit, served):
    page = visit(served, "book/7-equilibrium.html", typeset=False)
    chain, other = page.locator(".explorer.live"), page.locator(".curves")
    chain.get_by_role("slider", name="walkers N").press("End")
    chain.locator(HIDDEN).click()
    other.get_by_role("slider").press("End")
    expect(page).to_have_url(re.compile(r"(?=.*2\.n=7)(?=.*2\.show=exact)(?=.*1\.n=1001)"))
    page = visit(served, page.url.removeprefix(f"{served}/"), typeset=False)
    sizes = page.get_by_role("slider", name="walkers N").all()
    assert [one.get_attribute("aria-valuetext") for one in sizes] == ["1001", "7"]
    assert not page.locator(HIDDEN).count() and page.faults == []


def test_a_link_opens_a_figure_at_its_setting_and_papers_values_clears_it(visit, served):
    page = visit(served, "book/6-many-walkers.html", typeset=False)
    page.locator("#fig-14").get_by_role("button", name="sliders").click()
    page.locator("#fig-14").get_by_role("slider").press("End")
    page.locator("#fig-14").get_by_role("button", name="length, stretched start").click()
    expect(page).to_have_url(re.compile("hide="))
    shown = drawn(page.locator("#fig-14"))

    page = visit(served, page.url.removeprefix(f"{served}/"))
    figure = page.locator("#fig-14")
    expect(figure.get_by_role("slider")).to_be_in_viewport()
    assert drawn(figure) == shown and len(shown[0]["curves"]) == 2
    figure.get_by_role("button", name="Paper's values").click()
    expect(page).to_have_url(f"{served}/book/6-many-walkers.html#fig-14")


def test_back_within_the_page_keeps_the_address_true(visit, served):
    page = visit(served, "book/3-ansatz.html", typeset=False)
    page.evaluate("location.hash = 'exercises'")
    page.locator(".curves").get_by_role("slider").press("End")
    page.wait_for_timeout(500)
    page.go_back()
    expect(page).to_have_url(re.compile(r"delta=0\.2$"))
