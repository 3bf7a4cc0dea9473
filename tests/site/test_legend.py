"""Hiding and showing curves from a legend."""

import csv

import pytest
from playwright.sync_api import expect

from tests.site.support import HIDDEN, curve, drawn, frames
from tethered.explore import Curve, Panel, Slider, curves

pytestmark = pytest.mark.tooling

PIXELS = "root => root.querySelector('.explorer-panel canvas').toDataURL()"


def entry(explorer, name):
    return explorer.locator(".explorer-legend").first.get_by_role("button", name=name, exact=True)


def test_mouse_and_keys_hide_and_show_a_curve_and_its_values(visit, site):
    page = visit(site.as_uri(), "book/3-ansatz.html", typeset=False)
    explorer = page.locator(".curves")
    button = entry(explorer, "no tether")
    button.scroll_into_view_if_needed()
    with_it = explorer.evaluate(PIXELS)
    button.click()
    expect(button).to_have_attribute("aria-pressed", "false")
    assert not curve(explorer, "no tether") and explorer.evaluate(PIXELS) != with_it
    explorer.locator(".u-over").hover()
    expect(explorer.locator(".explorer-values")).to_contain_text("the leak")
    expect(explorer.locator(".explorer-values")).not_to_contain_text("no tether")
    for key in "ArrowLeft", "ArrowRight":
        explorer.get_by_role("slider").press(key)
        assert not curve(explorer, "no tether")
    button.focus()
    for key, shown in ("Space", True), ("Enter", False), ("Enter", True):
        page.keyboard.press(key)
        assert bool(curve(explorer, "no tether")) == shown
    assert explorer.evaluate(PIXELS) == with_it and page.faults == []


def test_a_choice_and_the_focus_outlast_changes_to_a_live_chain(visit, site):
    page = visit(site.as_uri(), "book/playground.html", typeset=False)
    chain = page.locator(".live")
    entry(chain, "ansatz").click()
    for start in "stretched", "packed":  # The ansatz leaves the legend, and comes back.
        chain.get_by_label(start).check()
    assert not curve(chain, "ansatz") and curve(chain, "ansatz", panel=1)
    chain.get_by_role("button", name="Play").click()
    entry(chain, "closure").focus()
    chain.get_by_role("slider", name="pull f").evaluate(
        "input => { input.value = 60; input.dispatchEvent(new Event('input')); }"
    )
    frames(page, 20)
    expect(entry(chain, "closure")).to_be_focused()


@pytest.mark.parametrize(
    "name, kind, answer",
    [
        ("1-model", "live", "equilibrium"),
        ("3-ansatz", "curves", "exact"),
        ("7-equilibrium", "live", "exact"),
    ],
)
def test_the_answer_to_a_prediction_starts_hidden(visit, site, name, kind, answer):
    page = visit(site.as_uri(), f"book/{name}.html", typeset=False)
    explorer = page.locator(f".{kind}")
    assert explorer.locator(HIDDEN).all_inner_texts() == [answer] and not curve(explorer, answer)
    entry(explorer, answer).click()
    assert curve(explorer, answer)["x"]


def test_the_first_chapters_chain_waits_for_the_prediction(visit, site):
    page = visit(site.as_uri(), "book/1-model.html", typeset=False, reduced_motion="no-preference")
    page.locator(".live").scroll_into_view_if_needed()
    frames(page)
    expect(page.locator(".explorer-status")).to_contain_text("t = 0.00")
    expect(page.locator(".live").get_by_role("button", name="Play")).to_be_visible()


@pytest.mark.parametrize("name", ["fit_1", "$x_2$", "k = 1e-03"])
def test_a_curve_starts_hidden_however_its_name_is_written(visit_alone, name):
    panel = Panel("x", "y", (0, 1), (0, 3), hidden=[name])
    slider = Slider("k", [1, 2])
    page = visit_alone(lambda: curves(lambda k: Curve(name, [0, 1], k), panel, alt="", k=slider))
    assert drawn(page.locator(".explorer"))[0]["curves"] == []


def test_a_saved_file_keeps_plain_names_and_holds_no_formula(visit_alone):
    panel, slider = Panel("=x^2", "-y", (0, 1), (0, 3)), Slider("k", [1, 2])
    page = visit_alone(lambda: curves(lambda k: Curve("fit_1", 1, k), panel, alt="", k=slider))
    with page.expect_download() as saving:
        page.get_by_role("button", name="Save as CSV").click()
    (row,) = csv.DictReader(saving.value.path().read_text("utf-8-sig").splitlines())
    assert (row["curve"], row["x_label"], row["y_label"]) == ("fit_1", "(=x^2)", "−y")
