"""Several plots with sliders in one explorer, of which the reader sees one at a time."""

from collections.abc import Callable, Iterable
from typing import Any

import ipywidgets

from .. import _checks
from . import _host, _kernel
from ._curves import Plot
from ._panels import Curve, Panel
from ._sliders import Range, Slider


class Tab:
    """One plot for ``tabs``. It takes the arguments of ``curves``, and two more.

    Args:
        name: The text on its tab.
        reset: The text on a button that returns the sliders to their starts, if it has one.

    >>> def line(k):
    ...     yield Curve("exact", [0, 1], [0, k])
    >>> panel = Panel("x", "y", xlim=(0, 1), ylim=(0, 3))
    >>> Tab("Line", line, panel, alt="A line", reset="Start again", k=Range("slope", 1, 3)).name
    'Line'
    """

    def __init__(
        self,
        name: str,
        function: Callable[..., Iterable[Curve]],
        /,
        *panels: Panel,
        alt: str,
        reset: str = "",
        **sliders: Slider | Range,
    ) -> None:
        if not isinstance(name, str) or not name:
            raise TypeError(_checks.complaint("name", name, "the text for the tab"))
        if not isinstance(reset, str):
            raise TypeError(_checks.complaint("reset", reset, "the text for a button"))
        self._plot = Plot(function, panels, alt, sliders, reset)
        self.name = self._plot.name = name


def tabs(*plots: Tab) -> None:
    """Show several plots with sliders in one place, each under a tab of its own.

    >>> def line(k):
    ...     yield Curve("exact", [0, 1], [0, k])
    >>> panel, k = Panel("x", "y", xlim=(0, 1), ylim=(-3, 3)), Range("slope", 1, 3)
    >>> rising = Tab("Up", line, panel, alt="A rising line", k=k)
    >>> falling = Tab("Down", lambda k: line(-k), panel, alt="A falling line", k=k)
    >>> tabs(rising, falling)  # doctest: +ELLIPSIS
    {...'<explorer: Up; Down>'...}
    """
    if not plots or not all(isinstance(one, Tab) for one in plots):
        raise TypeError(_checks.complaint("plots", plots, "one or more Tab(...)"))
    names = [one.name for one in plots]
    if len(set(names)) < len(names):
        raise ValueError(_checks.complaint("the tabs' names", names, "all different"))
    first = plots[0]._plot

    def page_state() -> dict[str, Any]:
        states = [one._plot.page_state() for one in plots]
        return {"alt": first.alt, "tabs": states}

    def widgets(still: bytes) -> _host.Output:
        boxes, charts = zip(*(one._plot.widgets() for one in plots), strict=True)
        together = _kernel.quietly(ipywidgets.Tab(boxes, titles=names))
        return _host.Output(*_kernel.displayed(together, charts[0]))

    explorer = _host.Explorer(
        name="; ".join(names),
        draw_start=first.draw_start,
        script="tabs.js",
        page_state=page_state,
        widgets=widgets,
    )
    _host.show(explorer)
