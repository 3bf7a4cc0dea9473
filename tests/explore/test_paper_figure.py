"""What a reader may type into a figure's values. tests/book redraws the book's own figures."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from tethered import Estimate
from tethered.explore import Curve, Panel, Range, Slider, paper_figure
from tools.outputs.refresh import BOOK_VALUES, book_values

BOOK = dict(
    n=3, tether=50, diffusivity=1, times=[156.43, 625.18, 5625.11], replicas=200_000, seed=1
)
TETHERS = Range("tether Δ", 25, 100, log=True, positions=5)


def lines(n, tether, diffusivity, times, replicas, seed):
    for t in times:
        yield Panel("x", "y", title=f"$t={t:.5g}$")
        yield Curve("exact", [0, 1], [0, tether])
        yield Panel("x", "error", ylim=(-1, 1), residuals=True)
        yield Curve("simulation", 0.5, Estimate(n / 4, replicas**-0.5))


def test_the_package_has_the_values_that_the_notebooks_set():
    assert BOOK_VALUES.read_text("utf-8") == book_values(), "run make outputs"


@pytest.mark.parametrize(
    "change, name",
    [
        ({"times": [0, 100]}, "times"),
        ({"times": []}, "times"),
        ({"times": "late"}, "times"),
        ({"times": [100, np.nan]}, "times"),
        ({"times": range(1, 30)}, "times"),
        ({"tether": [1, 2]}, "tether"),
        ({"diffusivity": -1}, "diffusivity"),
        ({"n": 2.5}, "n must"),
        ({"replicas": 0}, "replicas"),
        ({"teather": 5}, "teather"),
    ],
)
def test_a_bad_value_is_refused_by_its_name(change, name, shown):
    with pytest.raises((TypeError, ValueError), match=name):
        paper_figure(8, lines, BOOK | change)
    assert not shown


@pytest.mark.parametrize("name, value", [("chains", [(2, 200, 100)]), ("closure_for", None)])
def test_so_is_a_short_row_or_a_wrong_word(name, value):
    values = dict(chains=[(2, 200, 100, 0.3)], diffusivity=1, seed=1, closure_for="none")
    with pytest.raises(ValueError, match=f"^{name} must"):
        paper_figure(12, lines, values | {name: value})


def test_texts_that_would_overlap_become_one(shown):
    def texts(gaps):
        yield Panel("x", "y", (0, 1), (0, 1))
        yield from (Curve(f"{gap}", 0, gap, "text") for gap in gaps)

    paper_figure(1, texts, {"gaps": [0.1, 0.5, 0.12]})
    assert [text.get_text() for text in shown[0].axes[0].texts] == ["0.1, 0.12", "0.5"]


def test_a_slider_never_simulates_more_than_the_reader_asked_for(shown, state_of):
    paper_figure(8, lines, BOOK | {"replicas": 50}, quick={"replicas": 100}, tether=TETHERS)
    assert all("replicas = 50" in one["notice"] for one in state_of(shown[1])["table"]["blocks"])


@pytest.mark.parametrize(
    "same", [{"replicas": 2e5}, {"tether": np.float64(50)}, {"times": np.array(BOOK["times"])}]
)
def test_another_spelling_of_a_value_is_no_change(same, shown):
    paper_figure(8, lines, BOOK | same)
    assert not shown[0].get_supxlabel()


def test_a_kernel_gets_both_forms_and_starts_at_the_readers_values(shown, widgets_of):
    paper_figure(8, lines, BOOK | {"n": 11, "tether": 3e-6, "times": 300}, tether=TETHERS)
    still, live = shown
    row, reset, chart = widgets_of(live)
    slider, (block,) = row.children[0], chart.table["blocks"]
    assert isinstance(still, Figure) and "n = 11" in still.get_supxlabel()
    assert "n = 11" in block["notice"] and "Paper" not in reset.description
    assert slider.value == 3e-6 and slider.options[-1][1] == pytest.approx(6e-6)
    assert still.axes[1].get_ylim()[1] > 11 / 4  # The strip hides no error.


def test_axes_hold_still_until_the_curves_need_more_room(shown, state_of):
    paper_figure(8, lines, BOOK, quick={"replicas": 100}, tether=TETHERS)
    blocks = state_of(shown[1])["table"]["blocks"]
    tops = [block["panels"][0]["ylim"][1] for block in blocks]
    assert tops[:3] == [shown[0].axes[0].get_ylim()[1]] * 3 and tops[-1] > 100
    assert ["replicas = 100" in block["notice"] for block in blocks] == [1, 1, 0, 1, 1]


def test_a_slider_gains_the_readers_value_and_moves_the_first_of_a_list(shown, state_of):
    paper_figure(8, lines, BOOK | {"times": [7, 90]}, times=Slider("t", [5, 10]))
    state = state_of(shown[1])
    assert state["sliders"][0]["texts"] == ["5", "7", "10"] and state["sliders"][0]["start"] == 1
    titles = [panel["title"] for panel in state["table"]["blocks"][0]["panels"][::2]]
    assert titles == ["(a) t = 5", "(b) t = 90"]
