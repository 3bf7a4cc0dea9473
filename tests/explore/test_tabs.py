import numpy as np
import pytest

from tethered.explore import Curve, Panel, Range, Slider, Tab, tabs

PANEL = Panel("x / Δ", "-y", (0, 1), (0, 9))
X = np.array([1, 2]) / 3


def line(k, n=1):
    yield Curve("exact", X, n * k * X)
    yield Curve("simulation", X, X / k, error=X / 10)


def two_tabs():
    k = Range("k", 1, 3, start=2, play=True)
    first = Tab("First", line, PANEL, alt="One", k=Slider("k", [1, 2]))
    return first, Tab("Second", line, PANEL, alt="Two", reset="Back", k=k, n=Slider("n", [1, 2]))


def test_under_a_kernel_each_tab_has_its_sliders_and_the_button_returns_them(widgets_of, shown):
    tabs(*two_tabs())
    first, second = widgets_of(shown[0])
    k, n, button, chart = second.children
    at_first, untouched = chart.table, first.children[-1].table
    k.children[1].playing = True
    n.children[0].value = 2
    assert chart.table != at_first and first.children[-1].table == untouched
    button.click()
    assert chart.table == at_first and not k.children[1].playing


@pytest.mark.parametrize("by", ["reset", "reset while playing", "hand", "nothing"])
def test_a_player_goes_on_from_its_pause_only_if_the_slider_is_still_there(widgets_of, shown, by):
    tabs(*two_tabs())
    k, _, button, _ = widgets_of(shown[0])[1].children
    slider, play = k.children
    play.playing, play.value = True, 7
    play.playing = by == "reset while playing"
    if by == "hand":
        slider.value = 2
    elif by != "nothing":
        button.click()
    assert by == "nothing" or slider.value == 2
    play.playing = True
    assert slider.index == (7 if by == "nothing" else 0)


def test_a_page_gets_each_tabs_table(state_of, shown):
    tabs(*two_tabs())
    found = [(one["name"], len(one["table"]["axes"])) for one in state_of(shown[0])["tabs"]]
    assert found == [("First", 1), ("Second", 2)]


@pytest.mark.parametrize(
    "call, word",
    [
        (lambda: tabs(), "plots"),
        (lambda: tabs(list(two_tabs())), "plots"),
        (lambda: tabs(*two_tabs(), *two_tabs()), "names"),
        (lambda: Tab(line, PANEL, alt="", k=Slider("k", [1, 2])), "name"),
        (lambda: Tab("A", line, PANEL, alt="", reset=Slider("k", [1, 2])), "reset"),
        (lambda: Tab("A", line, PANEL, alt=""), "sliders"),
    ],
)
def test_bad_input_is_refused_by_name(call, word):
    with pytest.raises((TypeError, ValueError), match=word):
        call()
