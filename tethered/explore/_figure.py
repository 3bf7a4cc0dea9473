"""One definition of a figure of the paper gives both its still picture and its sliders."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.axes import Axes

from .. import _checks
from . import _figure_layout, _figure_values, _host, _kernel, _page, _panels, _sliders
from ._curves import Plot
from ._figure_layout import Scene
from ._figure_values import Values
from ._panels import Curve, Panel
from ._sliders import Range, Slider


def paper_figure(
    number: int,
    function: Callable[..., Iterable[Panel | Curve]],
    values: Mapping[str, Any],
    /,
    *,
    share: str = "",
    touch: Callable[[list[Axes], list[Curve]], Any] | None = None,
    quick: Mapping[str, Any] | None = None,
    **sliders: Slider | Range,
) -> None:
    """Show a figure of the paper as a still picture, and again with sliders.

    If any value is not the book's, both versions say so.

    Args:
        number: The figure's number in the paper.
        function: Given the values as keywords, it yields each ``Panel`` and then its curves.
        values: They have the names of the book's values for this figure.
        share: The axes whose limits all the panels share: ``""``, ``"x"``, ``"y"`` or ``"xy"``.
        touch: Given the still picture's axes and the curves, it adds to them with matplotlib.
        quick: Values that take over once a slider has moved, such as fewer ``replicas``.
        sliders: Each moves the value of its name, or the first entry if that is a list, and starts
            there. Give a ``Range`` around the book's value, and it is scaled to the reader's.

    >>> def gaps_in_order(gaps):
    ...     yield Panel("gap", "length")
    ...     yield Curve("exact", range(len(gaps)), gaps)
    >>> paper_figure(1, gaps_in_order, {"gaps": [0.5, 1]})  # doctest: +ELLIPSIS
    Figure(...)
    """
    book = _figure_values.of_book(number)
    values = _figure_values.checked(values, book)
    _checks.choice("share", share, ("", "x", "y", "xy"))

    def scene(values: Values) -> Scene:
        try:
            return _figure_layout.scene(function(**values), share)
        except Exception as error:  # It may come from deep within the function.
            if changed := _figure_values.changes(values, book):
                error.add_note(f"Fig. {number} was given new values of {', '.join(changed)}.")
            raise

    start = scene(values)
    axes = _figure_layout.draw(*start, _figure_values.notice(values, book))
    if touch:
        touch(axes, start.curves)
    display(axes[0].figure)
    plt.close()
    if sliders:
        _LiveFigure(number, scene, start, values, book, quick or {}, sliders).show()


class _LiveFigure(Plot):
    """Every position of its sliders is computed, and has its own panels and notice."""

    def __init__(
        self,
        number: int,
        scene: Callable[[Values], Scene],
        start: Scene,
        values: Values,
        book: Values,
        quick: Mapping[str, Any],
        sliders: Mapping[str, Slider | Range],
    ) -> None:
        self.book, self.values = book, values
        self.quick = dict(quick)
        if "replicas" in quick:  # The reader may have asked for fewer still.
            self.quick["replicas"] = min(quick["replicas"], values["replicas"])
        self.scene_at = cache(
            lambda *moved: start if list(moved) == self.start else scene(self._values_at(*moved))
        )
        _sliders.checked(sliders, Slider, Range)
        ours = {name: self._from_value(name, slider) for name, slider in sliders.items()}
        changed = _figure_values.changes(values, self.book)
        reset = "Your values" if changed else "Paper's values"
        labels = _panels.for_page(start.panels)[0]
        alt = f"Figure {number} with sliders: {labels['ylabel']} against {labels['xlabel']}"
        super().__init__(self.frame, start.panels, alt, ours, reset)
        others = (f"{name}={text}" for name, text in changed.items() if name not in sliders)
        self.name = "_".join([f"figure-{number}", *others])

    def _from_value(self, name: str, slider: Slider | Range) -> Slider:
        """The slider, made to start at the reader's value."""
        _checks.choice("a slider's name", name, tuple(self.values))
        start, books = _first(self.values[name]), _first(self.book[name])
        if isinstance(slider, Range):
            first, last = slider.first * start / books, slider.last * start / books
            positions = list(replace(slider, first=first, last=last, start=start).values)
        else:
            positions = list(slider.values)
        if start not in positions:
            positions.insert(sum(isinstance(one, str) or one < start for one in positions), start)
        return Slider(slider.label, positions, start=start, play=slider.play)

    def _values_at(self, *moved: Any) -> Values:
        values = dict(self.values)
        for name, value in zip(self.keywords, moved, strict=True):
            values[name] = (value, *values[name][1:]) if isinstance(values[name], tuple) else value
        return values if values == self.values else values | self.quick

    def frame(self, *moved: Any) -> list[Curve]:
        return self.scene_at(*moved).curves

    def layout(self, *moved: Any) -> dict[str, Any]:
        panels = map(_figure_layout.widened, self.scene_at(*moved).panels, self.panels)
        notice = _figure_values.notice(self._values_at(*moved), self.book)
        return {"panels": _figure_layout.for_page(list(panels)), "notice": notice}

    def show(self) -> None:
        """Neither host needs a still of its own, since the figure's stands above."""
        if _page.mode() == "static":
            output = _host.Output(_page.static("figure.js", self.page_state()), {})
        else:
            output = _host.Output(*_kernel.displayed(*self.widgets()))
        _host.observe(self.explorer(), None)
        display(output.bundle | {"text/plain": "<sliders>"}, metadata=output.metadata, raw=True)


def _first(value: Any) -> Any:
    return value[0] if isinstance(value, tuple) else value
