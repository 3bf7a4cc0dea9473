"""Sliders on line plots that the browser draws."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import traitlets
from matplotlib.figure import Figure

from .. import _checks
from . import _host, _kernel, _page, _panels, _sliders, _table
from ._panels import Curve, Panel
from ._sliders import Range, Slider


def curves(
    function: Callable[..., Iterable[Curve]], /, *panels: Panel, alt: str, **sliders: Slider | Range
) -> None:
    """Plot the curves that ``function`` yields, with a slider for each of its keyword arguments.

    Under a kernel the sliders call ``function``. A web page gets a table, and interpolates along
    each ``Range`` to within 0.5% of an axis. The x values may move too, and a narrow peak needs
    the fewest nodes if they follow it. If there are error bars, nothing is interpolated: every
    position is tabulated, so keep them few. ``alt`` describes the plot for readers who cannot
    see it.

    >>> def line(k):
    ...     yield Curve("exact", [0, 1], [0, k])
    >>> panel = Panel("x", "y", xlim=(0, 1), ylim=(0, 3))
    >>> curves(line, panel, alt="A line", k=Range("slope", 1, 3))  # doctest: +ELLIPSIS
    {...'<explorer: slope>'...}
    """
    _host.show(Plot(function, panels, alt, sliders).explorer())


class Plot:
    """Panels of curves that follow some sliders, in the forms that the two hosts need."""

    def __init__(
        self,
        function: Callable[..., Iterable[Curve]],
        panels: Sequence[Panel],
        alt: str,
        sliders: Mapping[str, Slider | Range],
        reset: str = "",
    ) -> None:
        if not callable(function):
            raise TypeError(_checks.complaint("function", function, "one that yields each Curve"))
        if not panels or not all(isinstance(panel, Panel) for panel in panels):
            raise TypeError(_checks.complaint("panels", panels, "one or more Panel(...)"))
        if not all(panel.xlim and panel.ylim for panel in panels):
            raise ValueError("each of the panels must have an xlim and a ylim")
        self.sliders = _sliders.checked(sliders, Slider, Range)
        self.function, self.keywords = function, list(sliders)
        self.name = getattr(function, "__name__", "curves")  # For a file that the reader saves.
        self.panels, self.alt, self.reset = panels, alt, reset
        self.start = [one.start for one in self.sliders]

    def frame(self, *values: Any) -> list[Curve]:
        """The curves at these values of the sliders."""
        arguments = dict(zip(self.keywords, values, strict=True))
        return _checked(self.function(**arguments), len(self.panels))

    def layout(self, *values: Any) -> dict[str, Any]:
        """What the sliders change besides the curves, which here is nothing."""
        return {}

    def draw_start(self) -> Figure:
        first = self.frame(*self.start)
        _check_hidden(self.panels, first)
        return _panels.draw(self.panels, first)

    def page_state(self) -> dict[str, Any]:
        return {
            "alt": self.alt,
            "panels": _panels.for_page(self.panels),
            "name": self.name,
            "sliders": list(map(_sliders.for_page, self.keywords, self.sliders)),
            "reset": self.reset,
            "table": _table.tabulate(self.frame, self.panels, self.sliders, self.layout),
        }

    def widgets(self) -> tuple[Any, Any]:
        """For a kernel: a box with the sliders and the chart, and that chart."""
        _kernel.check_corners(self.frame, self.sliders)
        chart: Any = _Chart(alt=self.alt, panels=_panels.for_page(self.panels))

        def redraw(*values: Any) -> None:
            settings = (f"{key}={value}" for key, value in zip(self.keywords, values, strict=True))
            with chart.hold_sync():
                try:
                    chart.table = _table.single(self.frame(*values), self.layout(*values))
                    chart.name, chart.fault = "_".join([self.name, *settings]), ""
                except Exception as error:  # Or the old curves would stay, as if they were right.
                    chart.table, chart.fault = _table.single([]), f"{type(error).__name__}: {error}"
                    raise

        redraw(*self.start)
        rows = _kernel.controls(self.sliders, redraw, continuous=True, reset=self.reset)
        return _kernel.boxed([*rows, chart]), chart

    def explorer(self) -> _host.Explorer:
        return _host.Explorer(
            name=", ".join(one.label for one in self.sliders),
            draw_start=self.draw_start,
            script="curves.js",
            page_state=self.page_state,
            widgets=lambda still: _host.Output(*_kernel.displayed(*self.widgets())),
            sliders=self.sliders,
            curves_at=self.frame,
        )


def _checked(result: Any, panels: int) -> list[Curve]:
    found = list(result) if isinstance(result, Iterable) else [result]
    for curve in found:
        if not isinstance(curve, Curve):
            raise TypeError(_checks.complaint("what function yields", curve, "a Curve"))
        _checks.whole("panel", curve.panel, 0, panels - 1)
    return found


def _check_hidden(panels: Sequence[Panel], first: Sequence[Curve]) -> None:
    """A misspelt name would otherwise leave an answer in sight."""
    for index, panel in enumerate(panels):
        drawn = sorted({_panels.entry_of(one) for one in first if one.panel == index} - {""})
        if not set(panel.hidden) <= set(drawn):
            allowed = f"among the names of that panel's curves at the start, {drawn}"
            raise ValueError(_checks.complaint("hidden", panel.hidden, allowed))


class _Chart(_kernel.ScriptedWidget):
    _esm = _page.module("curves.js")
    alt = traitlets.Unicode().tag(sync=True)
    panels: Any = traitlets.List().tag(sync=True)
    table = traitlets.Dict().tag(sync=True)
    fault = traitlets.Unicode().tag(sync=True)
    name = traitlets.Unicode().tag(sync=True)
