"""The book's look: one colour and one dash pattern for each theory, legible in greyscale."""

from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from . import _checks
from ._checks import Array, Whole

__all__ = ["beads", "curve", "density", "figure", "points", "shades", "use"]

# The colours are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart.
_LINES: dict[str, tuple[str, Any, float]] = {
    "exact": ("#0072B2", "-", 1.8),
    "ansatz": ("#D55E00", "--", 1.8),
    "no tether": ("#777777", "-.", 1.3),
    "spectral": ("#009E73", "-", 2.4),
    "closure": ("#332288", (0, (5, 1, 1.2, 1)), 2.0),
    "lattice": ("#CC79A7", (0, (6, 1, 1, 1, 1, 1)), 1.8),
    "hydrodynamic": ("#56B4E9", (0, (8, 1.5)), 2.2),
    "linear": ("#E69F00", (0, (2, 2.5)), 1.8),
    "printed": ("#882255", (0, (1, 1)), 2.0),
    "guide": ("#333333", ":", 1.1),
    "other": ("#7F7F19", (0, (10, 1.2, 3, 1.2)), 1.8),
}

# Sizes in points, at a scale of 1.
_FONT_SIZE = 10
_SMALL_TEXT: dict[Any, float] = {"legend.fontsize": 8.5, "xtick.labelsize": 9, "ytick.labelsize": 9}
# These keep matplotlib's own sizes, times the scale.
_STROKES_AND_SPACES: list[Any] = [
    *("lines.linewidth", "lines.markersize", "lines.markeredgewidth", "patch.linewidth"),
    *("axes.linewidth", "axes.labelpad", "axes.titlepad", "grid.linewidth"),
    *(
        f"{axis}tick.{kind}.{measure}"
        for axis in "xy"
        for kind in ("major", "minor")
        for measure in ("size", "width", "pad")
    ),
]

_CHOOSING_TIMES = (
    "An integer or a slice chooses between an Estimate's value and its error. To choose times, "
    "index it with a mask or a list, such as estimate[times > 1] or estimate[range(2, 5)]"
)


def use(*, scale: float = 1.0) -> None:
    """Apply the style to all later figures.

    ``scale`` enlarges text, ticks, lines, markers and error bars, but not the figure. About 1.6
    suits a slide. A size that you give yourself, such as ``markersize=3``, is kept as it is.

    If you set ``rcParams["font.size"]`` afterwards, what this module draws follows it. So do tick
    labels and legends, unless you have set the size of one of those too.

    >>> with plt.rc_context():
    ...     use(scale=2)
    ...     plt.rcParams["font.size"], plt.rcParams["xtick.labelsize"]
    (20.0, 18.0)
    """
    scale = _checks.positive("scale", scale)
    hooks = dict.fromkeys([*plt.rcParams["figure.hooks"], f"{__name__}:_follow_font_size"])
    settings: Any = {
        "figure.dpi": 130,
        "figure.figsize": (7.2, 3.4),
        "figure.constrained_layout.use": True,
        "figure.hooks": list(hooks),
        "font.size": _FONT_SIZE * scale,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": "medium",
        "axes.titlelocation": "left",
        "legend.frameon": False,
        "legend.handlelength": 2.6,
        "pdf.fonttype": 42,  # TrueType. Publishers reject the default, Type 3.
    }
    settings |= {name: size * scale for name, size in _SMALL_TEXT.items()}
    settings |= {name: plt.rcParamsDefault[name] * scale for name in _STROKES_AND_SPACES}
    plt.rcParams.update(settings)


def _scale() -> float:
    """Read from the font, so that it lasts just as long as matplotlib's other settings."""
    return float(plt.rcParams["font.size"]) / _FONT_SIZE


def _follow_font_size(_: Figure) -> None:
    """Keep the small text in step with the font. pyplot calls this for each new figure.

    Matplotlib does that itself only for named sizes, such as "small", and ours lie between those.
    Sizes that have lost our proportions are the user's choice, and are left alone.
    """
    if any(isinstance(plt.rcParams[name], str) for name in _SMALL_TEXT):
        return
    scales = [plt.rcParams[name] / size for name, size in _SMALL_TEXT.items()]
    if np.allclose(scales, scales[0]):
        plt.rcParams.update({name: size * _scale() for name, size in _SMALL_TEXT.items()})


def figure(columns: Whole = 1, *, residuals: bool = False, **options: Any) -> Any:
    """The axes of a new figure. With ``residuals``, two rows, the lower one short.

    Other options go to ``matplotlib.pyplot.subplots``.

    >>> figure(3, residuals=True).shape
    (2, 3)
    >>> plt.close()
    """
    columns = _checks.whole("columns", columns, 1, 10)
    if not residuals:
        return plt.subplots(ncols=columns, **options)[1]
    layout: Any = {"figsize": (7.2, 4.4), "sharex": "col", "height_ratios": (5, 2)} | options
    axes = plt.subplots(2, columns, **layout)[1]
    for lower in np.atleast_1d(axes[1]):
        lower.axhline(0, color="0.8", linewidth=0.8 * _scale())
    return axes


def curve(ax: Axes, x: ArrayLike, y: ArrayLike, theory: str, **options: Any) -> None:
    """Draw a line in the style of a theory, labelled with its name unless given a ``label``.

    The styles are ``"exact"``, ``"ansatz"``, ``"no tether"``, ``"spectral"``, ``"closure"``,
    ``"lattice"``, ``"hydrodynamic"``, ``"linear"`` (linear and Gaussian approximations),
    ``"printed"`` (a formula that the book corrects), ``"guide"`` and ``"other"``. A name of your
    own, such as ``"my fit"``, labels a line in the style ``"other"``. Other options go to
    ``Axes.plot``.

    >>> ax = figure()
    >>> curve(ax, [0, 1], [0, 1], "ansatz")
    >>> ax.lines[0].get_linestyle()
    '--'
    >>> plt.close()
    """
    # Beside a label, the name can only be meant as a style, so an unknown one is a slip.
    if "label" in options or not isinstance(theory, str):
        _checks.choice("theory", theory, tuple(_LINES))
    colour, dashes, width = _LINES.get(theory, _LINES["other"])
    look = {"color": colour, "linestyle": dashes, "linewidth": width * _scale(), "label": theory}
    ax.plot(x, y, **look | options)


def points(
    ax: Axes,
    x: ArrayLike,
    estimate: Any,
    *,
    minus: ArrayLike = 0.0,
    over: ArrayLike = 1.0,
    **options: Any,
) -> None:
    """Draw (value - minus)/over with its error bars, for an ``Estimate`` or a ``Histogram``.

    A plain pair ``(value, error)`` will do too. To draw only some times, index ``x`` and the
    ``Estimate`` with the same mask or list.

    >>> from tethered import Chain, simulate
    >>> run, ax = simulate(Chain(2), [0.1, 0.2], 100), figure()
    >>> points(ax, run.times, run.mean_length(), over=0.5)
    >>> ax.get_legend_handles_labels()[1]
    ['simulation']
    >>> plt.close()
    """
    look: dict[str, Any] = {"marker": "o", "color": "black", "label": "simulation", "zorder": 3}
    look |= {"linestyle": "none", "markersize": 3.8 * _scale(), "markerfacecolor": "white"}
    look |= {"markeredgewidth": 0.9 * _scale(), "elinewidth": 0.9 * _scale()}
    value, error = _value_and_error(estimate)
    minus, over = _checks.plain("minus", minus), _checks.plain("over", over)
    _check_lengths(np.size(x), value, error, minus, over)
    value = (value - np.asarray(minus)) / np.asarray(over)
    ax.errorbar(x, value, error / np.abs(over), **look | options)


def _value_and_error(estimate: Any) -> tuple[Any, Any]:
    if hasattr(estimate, "value") and hasattr(estimate, "error"):
        return estimate.value, estimate.error
    has_rows = isinstance(estimate, np.ndarray) and estimate.ndim == 2
    if (isinstance(estimate, tuple | list) or has_rows) and len(estimate) == 2:
        value, error = _checks.plain("estimate", estimate)
        return np.asarray(value), np.asarray(error)
    allowed = "an Estimate, a Histogram or a pair (value, error)"
    raise TypeError(f"{_checks.complaint('estimate', estimate, allowed)}. {_CHOOSING_TIMES}")


def _check_lengths(count: int, value: Any, error: Any, minus: Any, over: Any) -> None:
    """One value serves for all the points only if ``minus`` or ``over`` tells them apart."""
    longest = max(map(np.size, (value, minus, over)))
    if np.size(value) not in (1, count) or longest < count:
        raise ValueError(
            f"estimate must have one value for each of the {count} in x, got {np.size(value)}. "
            + _CHOOSING_TIMES
        )
    for name, given in ("estimate's error", error), ("minus", minus), ("over", over):
        if np.shape(given)[-1:] not in ((), (1,), (count,)):
            allowed = f"one number, or one for each of the {count} in x"
            raise ValueError(f"{name} must be {allowed}, got shape {np.shape(given)}")


def density(
    axes: Any,
    histogram: Any,
    pdf: Callable[[Array], ArrayLike],
    theory: str,
    *,
    unit: float = 1.0,
    line: dict[str, Any] | None = None,
    error_of: str = "simulation",
    **options: Any,
) -> tuple[Array, Array]:
    """Draw a ``Histogram`` over a theory's density, and below, their difference in % of the peak.

    ``axes`` is a column of ``figure(residuals=True)``. Each bin is compared with the mean of
    ``pdf`` across it. The difference is simulation minus theory, or the reverse with
    ``error_of="theory"``. Positions are shown in units of ``unit``. ``line`` holds options for
    ``curve``, and the others go to ``points``. Returns the curve's x and density, unscaled.

    >>> from tethered import Chain, exact, simulate
    >>> seen, axes = simulate(Chain(2), 1, 1000).histogram(bins=20), figure(residuals=True)
    >>> x, p = density(axes, seen, lambda x: exact.pdf(Chain(2), x, 1), "exact")
    >>> x.shape
    (200,)
    >>> plt.close()
    """
    if np.shape(axes) != (2,):
        raise ValueError(_checks.complaint("axes", axes, "an upper and a lower Axes"))
    (top, bottom), unit, edges = axes, _checks.positive("unit", unit), histogram.edges
    sign = -1 if _checks.choice("error_of", error_of, ("simulation", "theory")) == "theory" else 1
    across = edges[:-1, None] + np.diff(edges)[:, None] * (np.arange(10) + 0.5) / 10
    x, centres = across.ravel(), histogram.centres / unit
    p = _checks.array("pdf", pdf(x))
    options = {"markersize": 3 * _scale()} | options
    curve(top, x / unit, p * unit, theory, **line or {})
    points(top, centres, histogram, over=1 / unit, **options)
    points(bottom, centres, histogram.minus(pdf), over=sign * p.max() / 100, **options)
    return x, p


def beads(ax: Axes, positions: ArrayLike, tether: float, height: float = 0.0) -> None:
    """Draw a chain as beads on a wire, with strings that sag when slack.

    >>> ax = figure()
    >>> beads(ax, [0, 0.3, 1.3], tether=1)
    >>> len(ax.lines)
    2
    >>> plt.close()
    """
    x, along = _checks.array("positions", positions), np.linspace(0, 1, 40)
    tether = _checks.positive("tether", tether)
    for left, gap in zip(x, np.diff(x), strict=False):
        sag = 0.45 * np.sqrt(max(tether**2 - gap**2, 0))
        string = height - 4 * sag * along * (1 - along)
        ax.plot(left + gap * along, string, color="0.4", lw=1.2 * _scale())
    area = 110 * _scale() ** 2
    ax.scatter(x, np.full(x.size, height), s=area, c=shades(x.size), edgecolors="white", zorder=3)


def shades(count: Whole) -> list[Any]:
    """Colours from dark to light, for a family of curves such as one for each N.

    >>> len(shades(5))
    5
    """
    levels = np.linspace(0, 0.8, _checks.whole("count", count, 1, 10_000))
    return [tuple(colour) for colour in plt.get_cmap("viridis")(levels)]
