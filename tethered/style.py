"""The book's look: one colour and one dash pattern for each theory, legible in greyscale."""

from collections.abc import Callable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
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
}


def use() -> None:
    """Apply the style to all later figures.

    >>> with plt.rc_context():
    ...     use()
    ...     plt.rcParams["axes.spines.top"]
    False
    """
    settings: Any = {
        "figure.dpi": 130,
        "figure.figsize": (7.2, 3.4),
        "figure.constrained_layout.use": True,
        "font.size": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "legend.frameon": False,
        "legend.fontsize": 8.5,
        "legend.handlelength": 2.6,
        "xtick.labelsize": 9,
        "ytick.labelsize": 9,
    }
    plt.rcParams.update(settings)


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
        lower.axhline(0, color="0.8", linewidth=0.8)
    return axes


def curve(ax: Axes, x: ArrayLike, y: ArrayLike, theory: str, **options: Any) -> None:
    """Draw a line in the style of a theory, labelled with its name unless given a ``label``.

    The styles are ``"exact"``, ``"ansatz"``, ``"no tether"``, ``"spectral"``, ``"closure"``,
    ``"lattice"``, ``"hydrodynamic"``, ``"linear"`` (linear and Gaussian approximations),
    ``"printed"`` (a formula that the book corrects) and ``"guide"``. Other options go to
    ``Axes.plot``.

    >>> ax = figure()
    >>> curve(ax, [0, 1], [0, 1], "ansatz")
    >>> ax.lines[0].get_linestyle()
    '--'
    >>> plt.close()
    """
    colour, dashes, width = _LINES[_checks.choice("theory", theory, tuple(_LINES))]
    look = {"color": colour, "linestyle": dashes, "linewidth": width, "label": theory} | options
    ax.plot(x, y, **look)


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

    >>> from tethered import Chain, simulate
    >>> run, ax = simulate(Chain(2), [0.1, 0.2], 100), figure()
    >>> points(ax, run.times, run.mean_length(), over=0.5)
    >>> ax.get_legend_handles_labels()[1]
    ['simulation']
    >>> plt.close()
    """
    look: dict[str, Any] = {"marker": "o", "color": "black", "label": "simulation", "zorder": 3}
    look |= {"linestyle": "none", "markersize": 3.8, "markerfacecolor": "white"}
    look |= {"markeredgewidth": 0.9, "elinewidth": 0.9}
    minus, over = _checks.plain("minus", minus), _checks.plain("over", over)
    value = (estimate.value - np.asarray(minus)) / np.asarray(over)
    ax.errorbar(x, value, estimate.error / np.abs(over), **look | options)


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
    options = {"markersize": 3} | options
    curve(top, x / unit, p * unit, theory, **line or {})
    points(top, centres, histogram, over=1 / unit, **options)
    in_bins = p.reshape(across.shape).mean(axis=1)
    points(bottom, centres, histogram, minus=in_bins, over=sign * p.max() / 100, **options)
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
        ax.plot(left + gap * along, height - 4 * sag * along * (1 - along), color="0.4", lw=1.2)
    ax.scatter(x, np.full(x.size, height), s=110, c=shades(x.size), edgecolors="white", zorder=3)


def shades(count: Whole) -> list[Any]:
    """Colours from dark to light, for a family of curves such as one for each N.

    >>> len(shades(5))
    5
    """
    levels = np.linspace(0, 0.8, _checks.whole("count", count, 1, 10_000))
    return [tuple(colour) for colour in plt.get_cmap("viridis")(levels)]
