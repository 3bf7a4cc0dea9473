"""A figure's numbers, read from the lines, bands and points that were drawn."""

import csv
import io
import re
from collections.abc import Iterator
from string import ascii_lowercase

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import FillBetweenPolyCollection
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from tethered.explore._labels import plain

_AUTOMATIC_LABEL = re.compile(r"|_(child\d+|container\d+|nolegend_)")


class NoData(Exception):
    """The figure holds something that a table of named curves cannot, and the message says what."""


def csv_of(figure: Figure) -> str:
    """A header, and then one row for each point. An explorer's web/csv.js writes the same."""
    text, written = io.StringIO(), set()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(["panel", "curve", "x", "y", "error", "x_label", "y_label"])
    for panel, ax, outer in _panels(figure):
        if not ax.axison:
            raise NoData("it is a sketch")
        labels = _words(_x_label(outer)), _words(_y_label(outer))
        for curve, *numbers in _drawn(ax):
            if (panel, curve) in written:
                raise NoData(f"two curves of panel {panel} have the label {curve!r}")
            written.add((panel, curve))
            table.writerows([panel, _words(curve), *point, *labels] for point in _points(*numbers))
    if not written:
        raise NoData("it has no curve")
    return text.getvalue()


def _points(x: ArrayLike, y: ArrayLike, errors: ArrayLike | None) -> Iterator[list[str]]:
    """A gap in a line has no row."""
    for k in np.flatnonzero(np.isfinite(x) & np.isfinite(y)):
        yield [f"{x[k]:.10g}", f"{y[k]:.10g}", "" if errors is None else f"{errors[k]:.10g}"]


def _words(label: str) -> str:
    """A spreadsheet would evaluate a text that begins with one of these four signs."""
    text = " ".join(plain(label).split())
    if text.startswith("-"):
        return "\N{MINUS SIGN}" + text[1:]
    return f"({text})" if text.startswith(("=", "+", "@")) else text


def _panels(figure: Figure) -> Iterator[tuple[str, Axes, Axes]]:
    """Each one's name, its axes, and the axes that hold its labels: an inset's are its parent's."""
    main = [ax for ax in figure.axes if not _panel_above(ax)]
    for place, ax in enumerate(main):
        titled = re.match(r"\(([a-z])\)", ax.get_title("left"))
        letter = titled[1] if titled else ascii_lowercase[place]
        yield letter, ax, ax
        yield from ((f"{letter} inset", inset, ax) for inset in ax.child_axes)
        strips = (strip for strip in figure.axes if _panel_above(strip) is ax)
        yield from ((f"{letter} residuals", strip, strip) for strip in strips)


def _panel_above(ax: Axes) -> Axes | None:
    """If ``ax`` is a strip of residuals: it is below a taller panel, whose x axis it shares."""
    box = ax.get_position()
    for other in ax.get_shared_x_axes().get_siblings(ax):
        above = other.get_position()
        if _in_one_column(ax, other) and above.y0 > box.y0 and above.height > 1.2 * box.height:
            return other
    return None


def _in_one_column(ax: Axes, other: Axes) -> bool:
    return ax.get_subplotspec().colspan == other.get_subplotspec().colspan


def _in_one_row(ax: Axes, other: Axes) -> bool:
    return ax.get_subplotspec().rowspan == other.get_subplotspec().rowspan


def _drawn(ax: Axes) -> Iterator[tuple[str, ArrayLike, ArrayLike, ArrayLike | None]]:
    """Each curve's name, x, y and errors. Rules and bands that span the panel are no data."""
    points = [group for group in ax.containers if isinstance(group, ErrorbarContainer)]
    their_parts = {part for group in points for part in group.get_children()}
    for artist in *ax.lines, *ax.collections, *ax.images, *ax.patches:
        in_data = artist.get_transform().contains_branch(ax.transData)
        if artist in their_parts or (isinstance(artist, Line2D) and not in_data):
            continue
        if type(artist) is Line2D:
            if np.size(artist.get_xydata()):  # An empty line only makes an entry in the legend.
                yield _name(artist), *artist.get_xydata().T, None
        elif isinstance(artist, FillBetweenPolyCollection) and in_data:
            x, lower, upper = _edges(artist)
            yield f"{_name(artist)}, lower", x, lower, None
            yield f"{_name(artist)}, upper", x, upper, None
        elif in_data or artist not in ax.patches:
            raise NoData(f"it holds a {type(artist).__name__}")
    for group in points:
        markers, _, bars = group.lines
        if markers is None or group.has_xerr:
            raise NoData("its error bars are not those of a point's y")
        errors = [np.ptp(ends[:, 1]) / 2 for ends in bars[0].get_segments()] if bars else None
        if np.size(markers.get_xydata()):
            name = _name(group)
            # A legend may leave it to the error bars to say this, but a table has only the name.
            if errors and not name.startswith("simulation"):
                name = f"simulation, {name}"
            yield name, *markers.get_xydata().T, errors


def _name(artist: Artist | ErrorbarContainer) -> str:
    label = artist.get_label() or ""
    if _AUTOMATIC_LABEL.fullmatch(label):
        raise NoData("a curve has no label")
    return label.lstrip("_")


def _edges(band: FillBetweenPolyCollection) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
    """x, and the band's lower and upper y."""
    if band.t_direction != "x" or len(band.get_paths()) != 1:
        raise NoData("a band is sideways or in pieces")
    # Its outline runs out along one edge and back along the other, with a corner before each.
    out, back = (half[1:] for half in np.split(band.get_paths()[0].vertices[:-1], 2))
    edges = out[:, 1], back[::-1, 1]
    return out[:, 0], np.minimum(*edges), np.maximum(*edges)


def _x_label(ax: Axes) -> str:
    """A panel may leave it to the one below, or to the whole figure."""
    column = (other for other in ax.figure.axes if _in_one_column(ax, other))
    return _first(ax.get_xlabel(), *map(Axes.get_xlabel, column), ax.figure.get_supxlabel())


def _y_label(ax: Axes) -> str:
    """A panel may leave it to the first in its row, or to the whole figure."""
    row = (other for other in ax.figure.axes if _in_one_row(ax, other))
    return _first(ax.get_ylabel(), *map(Axes.get_ylabel, row), ax.figure.get_supylabel())


def _first(*labels: str) -> str:
    if not any(labels):
        raise NoData("an axis has no label")
    return next(filter(None, labels))
