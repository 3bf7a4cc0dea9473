"""Sliders on a figure: ipywidgets under a kernel, and precomputed frames on a web page.

The environment variable ``TETHERED_EXPLORE`` chooses: ``static`` for the page, which the book's
build sets, and ``check`` for live widgets that first draw every corner of their ranges.
"""

import base64
import html
import io
import itertools
import json
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any

import ipywidgets
import matplotlib.pyplot as plt
from IPython.display import display

from . import _checks

__all__ = ["Slider", "explore"]

_MAX_FRAMES = 72  # With these a page stays under 3 MB.
_PLAY_MILLISECONDS = 350


@dataclass(frozen=True)
class Slider:
    """One control of an explorer.

    Args:
        label: The text beside it.
        values: Its positions, numbers or strings.
        start: The value that it starts at, by default the first.
        play: Whether it has a play button, as time should.
        preview: The values that a web page offers, if all of them would need too many frames.

    >>> Slider("walkers", range(2, 5), start=3).values
    (2, 3, 4)
    """

    label: str
    values: Sequence[Any]
    _: KW_ONLY
    start: Any = None
    play: bool = False
    preview: Sequence[Any] | None = None

    if TYPE_CHECKING:  # It takes arrays too, and stores tuples.

        def __init__(
            self,
            label: str,
            values: Iterable[Any],
            *,
            start: Any = None,
            play: bool = False,
            preview: Iterable[Any] | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if isinstance(self.values, str) or not isinstance(self.values, Iterable):
            raise TypeError(_checks.complaint("values", self.values, "a list of values"))
        values = tuple(self.values)
        if len(set(values)) < max(len(values), 2):
            raise ValueError(_checks.complaint("values", values, "two or more, all different"))
        start = values[0] if self.start is None else self.start
        preview = values if self.preview is None else tuple(self.preview)
        if len(set(preview) & set(values)) < max(len(preview), 2):
            raise ValueError(_checks.complaint("preview", preview, "two or more of the values"))
        if start not in preview:
            raise ValueError(_checks.complaint("start", start, f"one of {preview}"))
        for name, value in (("values", values), ("start", start), ("preview", preview)):
            object.__setattr__(self, name, value)


def explore(
    draw: Callable[..., Any], /, *, alt: str, autoplay: bool = False, **sliders: Slider
) -> None:
    """Show the figure that ``draw`` makes, with a slider for each of its keyword arguments.

    ``alt`` describes the figure for readers who cannot see it. With ``autoplay``, a web page
    plays it through once on opening. A page holds at most 72 frames, one per combination.

    >>> def wave(k):
    ...     plt.figure().gca().plot([0, 1], [0, k])
    >>> explore(wave, alt="A line", k=Slider("slope", [1, 2, 3]))  # doctest: +ELLIPSIS
    {...'<explorer: slope>'...}
    """
    if not callable(draw):
        raise TypeError(_checks.complaint("draw", draw, "a function that makes a figure"))
    if not sliders or not all(isinstance(slider, Slider) for slider in sliders.values()):
        raise TypeError(_checks.complaint("sliders", sliders, "one or more name=Slider(...)"))

    @lru_cache(maxsize=256)
    def frame(*values: Any) -> bytes:
        return _render(draw, dict(zip(sliders, values, strict=True)))

    controls, mode = list(sliders.values()), os.environ.get("TETHERED_EXPLORE")
    if mode == "check":  # A live callback's error is only logged, so no test would see it.
        for corner in itertools.product(*((one.values[0], one.values[-1]) for one in controls)):
            frame(*corner)
    bundle: dict[str, Any]
    if mode == "static":
        bundle = {"text/html": _page(frame, controls, alt, autoplay)}
    else:
        bundle = _widgets(frame, controls, alt)._repr_mimebundle_()
    # One fixed line is all that a stored notebook keeps.
    bundle["text/plain"] = f"<explorer: {', '.join(one.label for one in controls)}>"
    display(bundle, raw=True)


def _render(draw: Callable[..., Any], arguments: dict[str, Any]) -> bytes:
    before, picture = set(plt.get_fignums()), io.BytesIO()
    try:
        draw(**arguments)
        if set(plt.get_fignums()) <= before:
            raise ValueError("draw must make a new pyplot figure, and neither show nor close it")
        plt.gcf().savefig(picture, format="webp", pil_kwargs={"quality": 82, "method": 3})
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    return picture.getvalue()


def _text(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) and abs(value) < 1000 else str(value)


def _image(picture: bytes, alt: str) -> str:
    return (
        f'<img src="{_url(picture)}" alt="{html.escape(alt)}" style="width:100%;max-width:760px">'
    )


def _url(picture: bytes) -> str:
    return "data:image/webp;base64," + base64.b64encode(picture).decode()


def _widgets(frame: Callable[..., bytes], sliders: list[Slider], alt: str) -> Any:
    picture = ipywidgets.HTML(_image(frame(*(one.start for one in sliders)), alt))
    controls: list[Any] = []
    rows = []

    def redraw(change: Any) -> None:
        try:
            picture.value = _image(frame(*(control.value for control in controls)), alt)
        except Exception as error:  # Otherwise the old picture would stay, as if it were right.
            picture.value = f"<pre>{html.escape(f'{type(error).__name__}: {error}')}</pre>"
            raise

    for slider in sliders:
        control = ipywidgets.SelectionSlider(
            options=[(_text(value), value) for value in slider.values],
            value=slider.start,
            description=slider.label,
            continuous_update=False,
            style={"description_width": "11em"},
            layout={"width": "36em"},
        )
        control.observe(redraw, "value")
        controls.append(control)
        row = [control]
        if slider.play:
            last = len(slider.values) - 1
            row.append(ipywidgets.Play(control.index, max=last, interval=2 * _PLAY_MILLISECONDS))
            ipywidgets.link((row[-1], "value"), (control, "index"))
        rows.append(ipywidgets.HBox(row))
    return ipywidgets.VBox([*rows, picture])


def _page(frame: Callable[..., bytes], sliders: list[Slider], alt: str, autoplay: bool) -> str:
    offered = [slider.preview or () for slider in sliders]
    combinations = list(itertools.islice(itertools.product(*offered), _MAX_FRAMES + 1))
    if len(combinations) > _MAX_FRAMES:
        raise ValueError(f"a page holds at most {_MAX_FRAMES} frames; give some slider a preview")
    rows = []
    for slider, values in zip(sliders, offered, strict=True):
        label, start = html.escape(slider.label), values.index(slider.start)
        play = f'<button type="button" aria-label="Play {label}">▶</button>' * slider.play
        rows.append(
            f'<div class="explorer-row"><span>{label}</span><input type="range" '
            f'aria-label="{label}" min="0" max="{len(values) - 1}" value="{start}">'
            f"<output></output>{play}</div>"
        )
    data = {
        "frames": [_url(frame(*combination)) for combination in combinations],
        "texts": [[_text(value) for value in values] for values in offered],
        "interval": _PLAY_MILLISECONDS,
        "autoplay": autoplay,
    }
    css, script = (
        files(__package__).joinpath(f"explore.{kind}").read_text("utf-8") for kind in ("css", "js")
    )
    encoded = json.dumps(data).replace("<", "\\u003c")
    return (
        f'<div class="explorer"><style>{css}</style>{"".join(rows)}'
        f"{_image(frame(*(one.start for one in sliders)), alt)}<script>{{{script}\n"
        f"startExplorer(document.currentScript.parentElement, {encoded});}}</script></div>"
    )
