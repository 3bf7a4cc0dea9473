"""The Python side. tests/site/test_curves.py checks what a browser makes of the tables."""

import base64
import io
from dataclasses import replace

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest

from tethered import style
from tethered.explore import Curve, Panel, Range, Slider, _panels, curves
from tools.notebooks import BOOK, python_blocks

PANEL = Panel("x", "y", (0, 1), (0, 1))
X = np.linspace(0, 1, 50)


def line(k):
    yield Curve("exact", X, X / float(k) if k else 1 / k)


def numbers(curve, axis):
    return np.frombuffer(base64.b64decode(curve[axis]), f"<f{curve['bytes']}")


def test_a_kernel_calls_the_function_and_shows_its_errors(widgets_of, shown):
    curves(line, PANEL, alt="", k=Slider("k", [2, 4, 0]))
    row, chart = widgets_of(shown[0])
    row.children[0].value = 4
    assert (numbers(chart.table["blocks"][0]["curves"][0], "y") == X / 4).all()
    assert chart.name == "line_k=4"  # For the file that the reader saves.
    with pytest.raises(ZeroDivisionError):
        row.children[0].value = 0
    assert "ZeroDivisionError" in chart.fault and not chart.table["blocks"][0]["curves"]
    row.children[0].value = 2
    assert not chart.fault and "image/png" in shown[0] and not plt.get_fignums()


def test_a_kernel_plays_from_the_start_of_the_range_each_time(widgets_of, shown):
    curves(line, PANEL, alt="", k=Range("k", 1, 2, start=1.5, play=True))
    slider, play = widgets_of(shown[0])[0].children
    assert slider.value == 1.5
    for _ in range(2):
        play.playing = True
        assert slider.value == 1
        play.value, play.playing = play.max, False
        assert slider.value == 2


def test_nodes_gather_where_the_curve_changes_and_constants_are_stored_once(state_of, shown):
    def front(k):
        yield Curve("exact", X, X * (1 + np.tanh(30 * (k - 0.3))) / 2)

    curves(front, PANEL, alt="", k=Range("k", 0, 1))
    (block,) = state_of(shown[0])["table"]["blocks"]
    nodes, (curve,) = np.array(block["nodes"][0]), block["curves"]
    assert nodes.size < 60 and (abs(nodes - 0.3) < 0.1).sum() > 3 * (abs(nodes - 0.8) < 0.1).sum()
    assert (numbers(curve, "x").size, numbers(curve, "y").size) == (X.size, nodes.size * X.size)


def test_simulated_points_are_never_interpolated(state_of, shown):
    curves(lambda k: Curve("run", 0.5, k, error=0.1), PANEL, alt="", k=Range("k", 0, 1))
    assert len(state_of(shown[0])["table"]["blocks"][0]["nodes"][0]) == 241


@pytest.mark.parametrize("theory", style._LINES)
def test_a_theory_keeps_its_colour_and_dashes_and_shows_on_a_dark_page(theory):
    ax = style.figure()
    style.curve(ax, X, X, theory)
    plt.close()
    (drawn,), look = ax.lines, _panels.look(Curve(theory, X, X))
    assert look["dash"] == pytest.approx(list(drawn._dash_pattern[1] or []), abs=0.01)
    light, dark = (np.array(mpl.colors.to_rgb(colour)) for colour in look["colours"])
    assert mpl.colors.same_color(light, drawn.get_color())
    assert mpl.colors.rgb_to_hsv(dark)[0] == pytest.approx(
        mpl.colors.rgb_to_hsv(light)[0], abs=0.01
    )
    luminance = dark**2.2 @ [0.2126, 0.7152, 0.0722]
    assert (luminance + 0.05) / (0.01 + 0.05) > 3  # WCAG's contrast for graphics.


def test_a_name_of_your_own_gets_a_line_that_no_theory_has():
    mine = Curve("my fit", X, X)
    assert _panels.look(mine) == _panels.look(Curve("my fit", X, X, "other"))
    (ax,) = _panels.draw([PANEL], [mine]).axes
    assert ax.get_legend_handles_labels()[1] == ["my fit"]


@pytest.mark.parametrize("look", ["exact", "area", "dots", "points"])
def test_the_still_picture_leaves_out_what_starts_hidden(look):
    def pixels(panel, *some):
        figure = _panels.draw([panel], [Curve("", X, X, "ansatz"), *some])
        figure.savefig(file := io.BytesIO(), format="raw")
        return file.getvalue()

    answer, hiding = Curve("answer", X, 1 - X, look), replace(PANEL, hidden="answer")
    assert pixels(hiding, answer) == pixels(PANEL) != pixels(PANEL, answer)


def changing(k):
    return Curve(f"k = {k}", X, X, "exact")


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: Curve("mine", X, X, "dashed"), "^style must"),
        (lambda: Curve("mine", X, X, error=-1), "^error must"),
        (lambda: Curve("exact", X, X[1:]), "^y must"),
        (lambda: Curve("exact", X, X * np.nan), "^y must"),
        (lambda: Curve("exact", [X], [X]), "^x must"),
        (lambda: Curve("exact", X, X, colour="bleu"), "^colour must"),
        (lambda: Curve("mine", X, X, marker="*"), "^marker must"),
        (lambda: curves(line, Panel("x", "y"), alt="", k=Range("k", 1, 2)), "xlim"),
        (lambda: Curve(X, X, "exact"), "^name must"),
        (lambda: Panel("x", "y", (1, 0), (0, 1)), "^xlim must"),
        (lambda: Panel("x", "y", (0, 1), (0, 1), yscale="log"), "^ylim must"),
        (lambda: Panel("x", "y", (0, 1), (0, 1), xscale="symlog"), "^xscale must"),
        (lambda: replace(PANEL, hidden=[1]), "^hidden must"),
        (lambda: replace(PANEL, hidden=True), "^hidden must"),
        (
            lambda: curves(line, replace(PANEL, hidden=["exakt"]), alt="", k=Range("k", 1, 2)),
            "^hidden must be among.*exact",
        ),
        (lambda: curves(line, alt="", k=Range("k", 1, 2)), "^panels must"),
        (lambda: curves(line, PANEL, alt=""), "^sliders must"),
        (lambda: curves(lambda k: None, PANEL, alt="", k=Range("k", 1, 2)), "yields must"),
        (
            lambda: curves(
                lambda k: Curve("exact", 0, 0, panel=1), PANEL, alt="", k=Range("", 1, 2)
            ),
            "^panel must",
        ),
        (lambda: curves(changing, PANEL, alt="", k=Range("k", 1, 2)), "must keep"),
        (lambda: curves(line, PANEL, alt="", k=Slider("k", range(1, 9999))), "too much"),
    ],
)
def test_refusals(call, message, state_of):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


@pytest.mark.slow
def test_the_manuals_examples_run(state_of, shown):
    examples = python_blocks((BOOK / "explorers.md").read_text("utf-8"))
    for example in examples:
        exec(example, {})
    assert examples and len(state_of(shown[0])["table"]["blocks"]) == 3
