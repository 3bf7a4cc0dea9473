"""Sliders on any matplotlib figure: redrawn under a kernel, and drawn in advance for a page."""

import html
import itertools
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import ipywidgets
import matplotlib.pyplot as plt
from matplotlib.figure import Figure

from .. import _checks
from . import _host, _kernel, _page, _sliders
from ._sliders import Slider

_MAX_FRAMES = 72  # With these a page stays under 3 MB.


def explore(
    draw: Callable[..., Any], /, *, alt: str, autoplay: bool = False, **sliders: Slider
) -> None:
    """Show the figure that ``draw`` makes, with a slider for each of its keyword arguments.

    ``alt`` describes the figure for readers who cannot see it. With ``autoplay``, a web page
    plays it through once on opening. A page holds at most 72 frames, one per combination.
    For line plots, ``curves`` is smoother.

    >>> import matplotlib.pyplot as plt
    >>> def wave(k):
    ...     plt.figure().gca().plot([0, 1], [0, k])
    >>> explore(wave, alt="A line", k=Slider("slope", [1, 2, 3]))  # doctest: +ELLIPSIS
    {...'<explorer: slope>'...}
    """
    if not callable(draw):
        raise TypeError(_checks.complaint("draw", draw, "a function that makes a figure"))
    controls = _sliders.checked(sliders, Slider)

    def figure(*values: Any) -> Figure:
        return _figure(draw, dict(zip(sliders, values, strict=True)))

    @lru_cache(maxsize=256)
    def frame(*values: Any) -> bytes:
        return _page.picture(figure(*values))

    def page_state() -> dict[str, Any]:
        state = {"alt": alt, "autoplay": bool(autoplay), "frames": _frames(frame, controls)}
        return state | {"sliders": list(map(_sliders.for_page, sliders, controls))}

    def widgets(still: bytes) -> _host.Output:
        _kernel.check_corners(frame, controls)
        return _widgets(frame, controls, alt, still)

    explorer = _host.Explorer(
        name=", ".join(one.label for one in controls),
        draw_start=lambda: figure(*(one.start for one in controls)),
        script="pictures.js",
        page_state=page_state,
        widgets=widgets,
        sliders=controls,
    )
    _host.show(explorer)


def _figure(draw: Callable[..., Any], arguments: dict[str, Any]) -> Figure:
    """The figure that ``draw`` makes, taken out of pyplot's list."""
    before = set(plt.get_fignums())
    plt.draw_if_interactive()  # This loads the backend, whose choice of mode ioff would undo.
    try:
        with plt.ioff():  # Or a notebook would keep every figure until the next cell ends.
            draw(**arguments)
        if set(plt.get_fignums()) <= before:
            raise ValueError("draw must make a new pyplot figure, and neither show nor close it")
        return plt.gcf()
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)


def _frames(frame: Callable[..., bytes], sliders: list[Slider]) -> list[str]:
    settings = itertools.product(*map(_sliders.offered, sliders))
    combinations = list(itertools.islice(settings, _MAX_FRAMES + 1))
    if len(combinations) > _MAX_FRAMES:
        raise ValueError(f"a page holds at most {_MAX_FRAMES} frames; give some slider a preview")
    return [_page.url(frame(*combination)) for combination in combinations]


class _ScreenButton(_kernel.ScriptedWidget):
    _esm = _page.module("screen-button.js")


def _widgets(
    frame: Callable[..., bytes], sliders: list[Slider], alt: str, still: bytes
) -> _host.Output:
    picture = ipywidgets.HTML(_page.image_tag(still, alt))

    def redraw(*values: Any) -> None:
        try:
            picture.value = _page.image_tag(frame(*values), alt)
        except Exception as error:  # Otherwise the old picture would stay, as if it were right.
            picture.value = f"<pre>{html.escape(f'{type(error).__name__}: {error}')}</pre>"
            raise

    rows, button = _kernel.controls(sliders, redraw, continuous=False), _ScreenButton()
    return _host.Output(*_kernel.displayed(_kernel.boxed([*rows, button, picture]), button))
