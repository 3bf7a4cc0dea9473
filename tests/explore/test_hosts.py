"""What the explorers need from ipywidgets and anywidget, beyond JupyterLab as it is today."""

import sys

import anywidget
import ipywidgets
import pytest

from tethered.explore import Curve, LiveChain, Panel, Slider, _host, curves

LIGHT = {"panels": ["length"], "theories": ["no tether"]}


def show_a_line():
    curves(
        lambda k: Curve("exact", [0, 1], [0, k]),
        Panel("x", "y", (0, 1), (0, 3)),
        alt="A line",
        k=Slider("slope", [1, 2, 3], play=True),
    )


def test_the_metadata_that_colab_needs_reaches_the_display(widgets_of, monkeypatch):
    metadata, displayed = {"colab": "its widget manager"}, []
    original = anywidget.AnyWidget._repr_mimebundle_
    monkeypatch.setattr(
        anywidget.AnyWidget, "_repr_mimebundle_", lambda widget: (original(widget)[0], metadata)
    )
    monkeypatch.setattr(_host, "display", lambda bundle, **options: displayed.append(options))
    show_a_line()
    assert displayed[0]["metadata"] == LiveChain(**LIGHT)._repr_mimebundle_()[1] == metadata


@pytest.mark.parametrize("private", ["_handle_msg", "_view_count"])
def test_explorers_work_without_a_private_part_of_ipywidgets(
    private, shown, widgets_of, monkeypatch
):
    asked = []

    def hide_from_us(widget, name):
        if name == private and sys._getframe(1).f_globals["__name__"].startswith("tethered."):
            asked.append(name)
            raise AttributeError(name)
        return object.__getattribute__(widget, name)

    monkeypatch.setattr(ipywidgets.Widget, "__getattribute__", hide_from_us, raising=False)
    show_a_line()
    row, chart = widgets_of(shown[0])
    (slider, play), before = row.children, chart.table
    play.playing, play.value = True, 2
    assert asked and slider.value == 3 and chart.table != before
    chain = LiveChain(**LIGHT)
    chain.n = 4
    assert list(chain._tables) == ["4"]
