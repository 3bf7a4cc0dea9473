"""Change a figure of the paper as a reader would, and judge what comes out."""

import csv
import io
import re
from collections import defaultdict
from collections.abc import Callable
from itertools import combinations, takewhile
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Text

from tests.references import SIGMAS
from tethered.explore import _figure
from tools.execute import phone_layout
from tools.execute.figure_data import csv_of
from tools.execute.figure_summary import summarise
from tools.notebooks import BOOK, code_cells, read
from tools.outputs import stored_figures
from tools.site.figure_units import parameter_cells


class Change(NamedTuple):
    values: dict
    # truth(parameters, panel, curve, x) gives what y should be, or None for what it does not cover.
    truth: Callable
    bias: float = 0.0  # Allowed to simulated points beyond their noise, as a share of the truth.


def read_series(text):
    """For each panel and curve of a CSV file, its x, y and error. A theory's errors are NaN."""
    rows = defaultdict(list)
    for row in csv.DictReader(io.StringIO(text)):
        rows[row["panel"], row["curve"]].append([row["x"], row["y"], row["error"] or "nan"])
    return {name: np.array(numbers, dtype=float).T for name, numbers in rows.items()}


def check_chapter(name, changes):
    """Run a chapter, and after each figure of the paper, redraw it with each of its ``changes``."""
    notebook, names = read(BOOK / f"{name}.ipynb"), {"__name__": "__main__"}
    cells = list(takewhile(lambda cell: "<explorer" not in str(cell.outputs), code_cells(notebook)))
    values_of = parameter_cells(cells)
    assert set(values_of) == set(changes)
    stored = stored_figures.load(name)
    with plt.rc_context():
        for cell in cells:
            for figure in _run(cell, names):
                drawn = stored_figures.tables({cell.id: [summarise(figure)]})
                as_stored = {cell.id: stored[cell.id]}
                assert list(stored_figures.differences(notebook, drawn, as_stored)) == []
                assert not figure.get_supxlabel()
            if called := re.search(r"^paper_figure\((\d+)", cell.source, re.MULTILINE):
                number = int(called[1])
                for change in changes[number]:
                    _redraw(cell, values_of[number], change, names, number)
                _run(values_of[number], names)


def _redraw(cell, values_cell, change, names, number):
    _run(values_cell, names)
    values = names[values_cell.source.partition(" = ")[0]]
    assert set(change.values) <= set(values)
    values |= change.values
    (figure,) = _run(cell, names)
    assert all(name in figure.get_supxlabel() for name in [*change.values, "caption"])
    _check_numbers(figure, SimpleNamespace(**values), change, number)
    _check_frame(figure, number)


def _run(cell, names):
    """The still figures that it shows."""
    shown = []
    with (
        mock.patch.object(plt, "show", lambda: shown.append(plt.gcf())),
        mock.patch.object(_figure, "display", shown.append),
        mock.patch.object(_figure._LiveFigure, "show"),
    ):
        exec(cell.source, names)
    plt.close("all")
    return shown


def _check_numbers(figure, parameters, change, number):
    if not figure.axes[0].axison:  # A sketch is judged by its artists.
        return change.truth(parameters, figure.axes[0])
    series, judged = read_series(csv_of(figure)), 0
    sizes = getattr(parameters, "sizes", [n for n, *_ in getattr(parameters, "chains", [])])
    assert all(any(curve.endswith(f"N = {n}") for _, curve in series) for n in sizes)
    for (panel, curve), (x, y, error) in series.items():
        true = change.truth(parameters, panel, curve, x)
        if true is None:
            continue
        size = np.abs(true).max()
        allowed = np.where(np.isnan(error), 1e-5 * size, SIGMAS * error + change.bias * size)
        assert (np.abs(y - true) <= allowed).all(), (number, panel, curve, y - true, allowed)
        judged += 1
    assert judged


def _check_frame(figure, number):
    """What is drawn fills half of each axis, most of it is in sight, and the labels fit."""
    figure.draw_without_rendering()
    phone_layout.check_fit(figure)
    titles = [ax._left_title.get_window_extent() for ax in figure.axes if ax.get_title("left")]
    assert not any(one.overlaps(other) for one, other in combinations(titles, 2)), number
    assert not any(re.search(r"\de[+-]", text.get_text()) for text in figure.findobj(Text)), number
    for ax in (ax for ax in figure.axes if ax.axison):
        for axis, limits in enumerate([Axes.get_xlim, Axes.get_ylim]):
            together = [one for one in figure.axes if limits(one) == limits(ax)]
            places = np.concatenate([_in_sight(one)[:, axis] for one in together])
            is_strip = axis == 1 and "error" in "".join(map(Axes.get_ylabel, together))
            assert is_strip or np.ptp(places) > 0.5, (number, ax.get_title("left"))
    phone_layout.narrow(figure)
    figure.draw_without_rendering()
    phone_layout.check_fit(figure)


def _in_sight(ax):
    """The points within the panel, which must be most of them, from (0, 0) to (1, 1)."""
    lines = [line.get_xydata() for line in ax.lines if line.get_transform() == ax.transData]
    places = (ax.transData - ax.transAxes).transform(np.concatenate(lines))
    seen = places[((places > -0.001) & (places < 1.001)).all(axis=1)]
    assert len(seen) > 0.7 * len(places), ax.get_title("left")
    return seen
