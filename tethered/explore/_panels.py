"""Curves and the panels that hold them, as the browser needs them and as matplotlib draws them."""

import colorsys
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, replace
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .. import Estimate, Histogram, _checks, style
from .._checks import Array
from . import _labels

_MARKS = {"points": "black", "dots": "black", "area": "#999999", "text": "black"}
_MARKERS = ("o", "s", "D", "^", "v", "x", ".")  # web/marks.js draws these too.
_DASHES = {"-": (), "--": (3.7, 1.6), "-.": (6.4, 1.6, 1, 1.6), ":": (1, 1.65)}  # Matplotlib's.
_SCALES: dict[str, Any] = {"linear": np.asarray, "log": np.log, "asinh": np.arcsinh}


@dataclass(frozen=True, eq=False)
class Curve:
    """One named line, or set of points.

    Args:
        name: For the legend and for hovering. An empty name is left out of both.
        x: Numbers in order along the curve.
        y: As many numbers, or one for them all. An ``Estimate`` or a ``Histogram`` brings its
            errors with it.
        style: One of the theories of ``style.curve``, or ``"points"``, ``"dots"`` or ``"area"``.
            By default it is ``"points"`` if there are errors, or else the name. A name of your
            own has the style ``"other"``, so give two such curves a ``colour`` each. The style
            ``"text"`` writes the name beside the first point, and draws nothing else.
        error: The half-lengths of the error bars.
        colour: A matplotlib colour, in place of the style's.
        panel: The index of its panel.
        marker: For points, one of ``"o"``, ``"s"``, ``"D"``, ``"^"``, ``"v"``, ``"x"`` and ``"."``.
        legend: Its entry in the legend, if that is not its name. Several curves may share one.

    >>> Curve("ansatz", [0, 1], 0.5).y
    array([0.5, 0.5])
    """

    name: str
    x: ArrayLike
    y: ArrayLike | Estimate | Histogram
    style: str | None = None
    _: KW_ONLY
    error: ArrayLike | None = None
    colour: Any = None
    panel: int = 0
    marker: str | None = None
    legend: str = ""

    def __post_init__(self) -> None:
        _check_texts(self, "name", "legend")
        if self.marker is not None:
            _checks.choice("marker", self.marker, _MARKERS)
        if isinstance(self.y, Estimate | Histogram):
            object.__setattr__(self, "error", self.y.error)
            object.__setattr__(self, "y", self.y.value)
        styles = (*style._LINES, *_MARKS)
        by_name = self.name if self.name in styles else "other"
        default = by_name if self.error is None else "points"
        kind = _checks.choice("style", self.style or default, styles)
        colour = self.colour
        if colour is None:
            colour = _MARKS.get(kind) or style._LINES[kind][0]
        elif not mpl.colors.is_color_like(colour):
            raise ValueError(_checks.complaint("colour", colour, "a matplotlib colour"))
        clean: dict[str, Any] = {"style": kind, "colour": mpl.colors.to_hex(colour)}
        clean["panel"] = _checks.whole("panel", self.panel, 0, 99)
        x = clean["x"] = np.atleast_1d(_checks.array("x", self.x))
        if x.ndim > 1:
            raise ValueError(_checks.complaint("x", x.shape, "of one dimension"))
        for name in ("y",) if self.error is None else ("y", "error"):
            values = _checks.array(name, getattr(self, name))
            if values.shape not in ((), x.shape):
                raise ValueError(_checks.complaint(name, values.shape, f"of x's shape, {x.shape}"))
            if name == "error" and (values < 0).any():
                raise ValueError(_checks.complaint(name, values.min(), "0 or more"))
            clean[name] = np.broadcast_to(values, x.shape)
        for name, value in clean.items():
            object.__setattr__(self, name, value)

    def draw(self, ax: Axes) -> None:
        """Draw it with matplotlib, as in an inset. If ``ax`` has x limits, it keeps within them."""
        x, y = np.asarray(self.x), np.asarray(self.y)
        error = np.zeros(x.size) if self.error is None else np.asarray(self.error)
        if not ax.get_autoscalex_on():
            low, high = ax.get_xlim()
            seen = (low <= x) & (x <= high)
            x, y, error = x[seen], y[seen], error[seen]
        label = self.name if self.name == entry_of(self) else f"_{self.name}"
        options: dict[str, Any] = {"label": label or None, "color": self.colour}
        if self.style == "text":
            look: Any = {
                "xytext": (4, 4),
                "textcoords": "offset points",
                "size": 9 * style._scale(),
            }
            for place in zip(x[:1], y[:1], strict=True):
                ax.annotate(_labels.with_powers(self.name), place, **look)
        elif self.style == "area":
            ax.fill_between(x, y, alpha=0.25, linewidth=0, **options)
        elif self.style == "dots":
            ax.plot(x, y, "o", **options)
        elif self.style == "points":
            style.points(ax, x, Estimate(y, error), **options, **_marker_look(self))
        else:
            style.curve(ax, x, y, str(self.style), **options)


def entry_of(curve: Curve) -> str:
    """Its entry in the legend."""
    return "" if curve.style == "text" else curve.legend or curve.name


def _marker_look(curve: Curve) -> dict[str, Any]:
    if curve.marker == ".":
        return {"markerfacecolor": curve.colour}
    if curve.marker in (None, "o"):
        return {}
    return {
        "marker": curve.marker,
        "markersize": (3.8 if curve.marker == "D" else 4.6) * style._scale(),
    }


@dataclass(frozen=True)
class Panel:
    """A pair of axes.

    Args:
        xlabel: Plain text, or with simple TeX between dollar signs, which a browser shows plain.
        ylabel: The same. With neither label, there are no axes.
        xlim: The least and the greatest x. ``curves`` needs them, and holds them still whatever
            the sliders do. In ``paper_figure`` they fit the curves by default.
        ylim: The same for y.
        xscale: ``"linear"``, ``"log"``, or ``"asinh"``, which is logarithmic beyond ±1.
        yscale: The same.
        height: In pixels.
        half: In ``curves``, whether it shares a row with its neighbour, where there is room.
        hidden: The names of the curves that start hidden, such as the answer to a question. The
            reader shows or hides any named curve from the legend.
        title: A few words above it.
        residuals: In ``paper_figure``, whether it is a strip below the panel before it. All the
            strips have one scale, which grows beyond ``ylim`` rather than hide an error.

    >>> Panel("time", "length", (0.01, 10), (0, 2), xscale="log").xlim
    (0.01, 10.0)
    """

    xlabel: str
    ylabel: str
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    _: KW_ONLY
    xscale: str = "linear"
    yscale: str = "linear"
    height: int = 280
    half: bool = False
    hidden: Sequence[str] = ()
    title: str = ""
    residuals: bool = False

    def __post_init__(self) -> None:
        _check_texts(self, "xlabel", "ylabel", "title")
        for axis in "xy":
            scale = _checks.choice(f"{axis}scale", getattr(self, f"{axis}scale"), tuple(_SCALES))
            if getattr(self, name := f"{axis}lim") is None:
                continue
            ends = _checks.array(name, getattr(self, name))
            if ends.shape != (2,) or ends[0] >= ends[1] or (scale == "log" and ends[0] <= 0):
                allowed = "two rising numbers" + ", both above 0" * (scale == "log")
                raise ValueError(_checks.complaint(name, getattr(self, name), allowed))
            object.__setattr__(self, name, tuple(ends.tolist()))
        object.__setattr__(self, "height", _checks.whole("height", self.height, 80, 1000))
        for name in "half", "residuals":
            object.__setattr__(self, name, _checks.flag(name, getattr(self, name)))
        object.__setattr__(self, "hidden", _names("hidden", self.hidden))


def _check_texts(owner: Curve | Panel, *fields: str) -> None:
    for field in fields:
        if not isinstance(getattr(owner, field), str):
            raise TypeError(_checks.complaint(field, getattr(owner, field), "a string"))


def _names(argument: str, given: Any) -> tuple[str, ...]:
    """One name will do for a list of one."""
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    listed = tuple(given) if is_list else (given,)
    if not all(isinstance(name, str) and name for name in listed):
        raise TypeError(_checks.complaint(argument, given, "a list of names"))
    return listed


def share_of_axis(panel: Panel, axis: str, values: Array) -> Array:
    """From 0 at one edge to 1 at the other. What lies beyond is not seen, and counts as at it."""
    ends, scale = getattr(panel, f"{axis}lim"), _SCALES[getattr(panel, f"{axis}scale")]
    low, high = scale(ends)
    return (scale(np.clip(values, *ends)) - low) / (high - low)


@lru_cache
def in_both_themes(colour: Any) -> tuple[str, str]:
    """On a dark page a colour keeps its hue, and is made light enough to see."""
    hue, lightness, saturation = colorsys.rgb_to_hls(*mpl.colors.to_rgb(colour))
    lighter = max(lightness, 0.66 if saturation else 0.95 - lightness / 2)
    dark_theme = colorsys.hls_to_rgb(hue, lighter, min(saturation, 0.75))
    return mpl.colors.to_hex(colour), mpl.colors.to_hex(dark_theme)


def look(curve: Curve) -> dict[str, Any]:
    """All but its numbers."""
    _, dashes, width = style._LINES.get(str(curve.style), (None, "-", 1.0))
    pattern = _DASHES[dashes] if isinstance(dashes, str) else dashes[1]
    return {
        "name": _labels.for_browser(curve.name),
        "legend": _labels.for_browser(curve.legend),
        "marker": curve.marker,
        "panel": curve.panel,
        "kind": curve.style if curve.style in _MARKS else "line",
        "colours": in_both_themes(curve.colour),
        "width": width,
        "dash": [round(width * length, 2) for length in pattern],
    }


def for_page(panels: Iterable[Panel]) -> list[dict[str, Any]]:
    """The hidden names must be written as ``look`` writes the curves', or they would not match."""
    designs = list(map(asdict, panels))
    for design in designs:
        design |= {key: _labels.for_browser(design[key]) for key in ("xlabel", "ylabel", "title")}
        design["hidden"] = tuple(map(_labels.for_browser, design["hidden"]))
    return designs


def rows(panels: Sequence[Panel]) -> list[list[int]]:
    layout: list[list[int]] = []
    for index, panel in enumerate(panels):
        if panel.half and layout and len(layout[-1]) == 1 and panels[index - 1].half:
            layout[-1].append(index)
        else:
            layout.append([index])
    return layout


def draw(panels: Sequence[Panel], curves: Sequence[Curve]) -> Figure:
    """The same plot by matplotlib, unknown to pyplot."""
    layout = rows(panels)
    heights = [panels[row[0]].height for row in layout]
    figure = Figure(figsize=(7.2, sum(heights) / 100), layout="constrained")
    mosaic: Any = [[str(row[0]), str(row[-1])] for row in layout]
    axes = figure.subplot_mosaic(mosaic, height_ratios=heights)
    for index, panel in enumerate(panels):
        _draw_panel(axes[str(index)], panel, [one for one in curves if one.panel == index])
    return figure


def _draw_panel(ax: Axes, panel: Panel, curves: Sequence[Curve]) -> None:
    for curve in curves:
        earlier = set(ax.get_children())
        curve.draw(ax)
        # A hidden curve stays in the figure, so that the book's tests still check its numbers.
        for artist in set(ax.get_children()) - earlier:
            artist.set_visible(entry_of(curve) not in panel.hidden)
    set_axes(ax, panel)
    shown = [curve for curve in curves if entry_of(curve) not in panel.hidden]
    if entries := legend_entries(ax, shown):
        ax.legend(entries.values(), entries)


def set_axes(ax: Axes, panel: Panel) -> None:
    ax.set(xscale=panel.xscale, yscale=panel.yscale, xlabel=panel.xlabel, ylabel=panel.ylabel)
    ax.set(xlim=panel.xlim, ylim=panel.ylim, title=_labels.with_powers(panel.title))
    ax.tick_params(which="minor", labelbottom=False, labelleft=False)
    ax.axis("on" if panel.xlabel or panel.ylabel else "off")


def legend_entries(ax: Axes, curves: Sequence[Curve]) -> dict[str, Any]:
    """Each entry's sample. It is grey if it stands for several colours, as in web/legend.js."""
    samples = {entry_of(curve): curve for curve in curves if entry_of(curve)}
    for entry, curve in samples.items():
        if entry not in ax.get_legend_handles_labels()[1]:  # An empty curve will provide it.
            alike = all(one.colour == curve.colour for one in curves if entry_of(one) == entry)
            colour = curve.colour if alike else "#777777"
            replace(curve, name=entry, x=[], y=[], error=None, colour=colour).draw(ax)
    handles = {name: handle for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    return {_labels.with_powers(entry): handles[entry] for entry in samples}
