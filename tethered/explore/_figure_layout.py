"""How the panels of one of the paper's figures are laid out, the same whether still or live."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import replace
from string import ascii_lowercase
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator

from .. import _checks
from . import _labels, _panels
from ._panels import Curve, Panel

_MOST_ABREAST = 3
_TEXT_WIDTH, _TEXT_HEIGHT = 0.2, 0.06  # Of a short text, as shares of its panel.
_LETTERS_ACROSS = 78  # Of a title, in the figure's whole width.


class Scene(NamedTuple):
    """A figure at one setting. Its panels have their limits, and their titles have letters."""

    panels: list[Panel]
    curves: list[Curve]


def scene(parts: Iterable[Panel | Curve], share: str) -> Scene:
    """Each curve belongs to the last panel before it."""
    panels, curves = list[Panel](), list[Curve]()
    for part in parts:
        if isinstance(part, Panel):
            panels.append(part)
        elif isinstance(part, Curve) and panels:
            curves.append(replace(part, panel=len(panels) - 1, marker=part.marker or "o"))
        else:
            raise TypeError(_checks.complaint("what function yields", part, "a Panel, then Curves"))
    main = [index for index, panel in enumerate(panels) if not panel.residuals]
    strips = [index for index, panel in enumerate(panels) if panel.residuals]
    _checks.whole("the number of panels", len(main), 1, 12)

    for index, letter in zip(main, ascii_lowercase, strict=False):
        changed: dict[str, Any] = {
            f"{axis}lim": _limits(panels[index], axis, curves, main if axis in share else [index])
            for axis in "xy"
        }
        if len(main) > 1:
            changed["title"] = f"({letter}) {panels[index].title}"
        panels[index] = replace(panels[index], **changed)
    for index in strips:
        strip, above = panels[index], panels[index - 1]
        needed = _limits(replace(strip, ylim=None), "y", curves, strips)
        ylim = _span(needed, strip.ylim or needed)
        panels[index] = replace(strip, xlim=above.xlim, ylim=ylim, height=above.height // 3)
    return Scene(panels, _with_texts_joined(curves, panels))


def _with_texts_joined(curves: list[Curve], panels: Sequence[Panel]) -> list[Curve]:
    """A text that would overlap an earlier one becomes a part of it."""
    texts: list[Curve] = []
    for text in (curve for curve in curves if curve.style == "text"):
        for index, earlier in enumerate(texts):
            if earlier.panel == text.panel and _are_close(earlier, text, panels[text.panel]):
                texts[index] = replace(earlier, name=f"{earlier.name}, {text.name}")
                break
        else:
            texts.append(text)
    return [curve for curve in curves if curve.style != "text"] + texts


def _are_close(one: Curve, other: Curve, panel: Panel) -> bool:
    places = {axis: np.array([getattr(one, axis)[0], getattr(other, axis)[0]]) for axis in "xy"}
    across, up = (np.ptp(_panels.share_of_axis(panel, axis, places[axis])) for axis in "xy")
    return bool(across < _TEXT_WIDTH and up < _TEXT_HEIGHT)


def _limits(panel: Panel, axis: str, curves: Sequence[Curve], among: Sequence[int]) -> Any:
    """Those that were given, or else the range of these panels' curves, with a margin."""
    shown = [curve for curve in curves if curve.panel in among]
    if (given := getattr(panel, f"{axis}lim")) or not shown:
        return given or (0, 1)
    values = [getattr(curve, axis) for curve in shown]
    if axis == "y":
        bars = [curve for curve in shown if curve.error is not None]
        values += [curve.y + sign * np.asarray(curve.error) for curve in bars for sign in (-1, 1)]
    is_log, places = getattr(panel, f"{axis}scale") == "log", np.concatenate(values)
    places = np.log(places[places > 0]) if is_log else places
    share = 0.1 if any(curve.style == "text" for curve in shown) else 0.05
    margin = share * (np.ptp(places) or 1)
    ends = places.min() - margin, places.max() + margin
    return np.exp(ends) if is_log else ends


def widened(panel: Panel, start: Panel) -> Panel:
    """Under a slider the axes hold still, unless the curves need more room than at the start."""
    return replace(panel, xlim=_span(panel.xlim, start.xlim), ylim=_span(panel.ylim, start.ylim))


def _span(*limits: Any) -> tuple[float, float]:
    return np.min(limits), np.max(limits)


def places(panels: Sequence[Panel]) -> list[tuple[int, int]]:
    """Each panel's row and column. A strip is in the row below its own panel."""
    order = np.cumsum([not panel.residuals for panel in panels]) - 1
    count, stride = order[-1] + 1, 2 if any(panel.residuals for panel in panels) else 1
    columns = math.ceil(count / math.ceil(count / _MOST_ABREAST))  # So four go two by two.
    return [
        (int(k // columns * stride + panel.residuals), int(k % columns))
        for k, panel in zip(order, panels, strict=True)
    ]


def for_page(panels: Sequence[Panel]) -> list[dict[str, Any]]:
    """What web/chart.js needs. A strip is too low for its y label, which becomes its title."""
    designs = _panels.for_page(panels)
    for index, (design, (row, column)) in enumerate(zip(designs, places(panels), strict=True)):
        design |= {"row": row, "column": column}
        if design["residuals"]:
            design |= {"unlabelled": "y", "title": design["ylabel"], "height": 150}
            designs[index - 1]["unlabelled"] = "x"
    return designs


def draw(panels: Sequence[Panel], curves: Sequence[Curve], notice: str) -> list[Axes]:
    """The axes of a new pyplot figure, one for each panel."""
    at = dict(zip(places(panels), panels, strict=True))
    heights = [panel.height for (_, column), panel in at.items() if column == 0]
    columns = 1 + max(column for _, column in at)
    sentences = _labels.with_powers(notice).splitlines()
    lines = [line for sentence in sentences for line in textwrap.wrap(sentence, 60)]
    size = 7.2, sum(heights) / 100 + 0.8 + 0.15 * len(lines)
    figure, grid = plt.subplots(
        len(heights), columns, squeeze=False, figsize=size, height_ratios=heights
    )
    for row, column in set(np.ndindex(grid.shape)) - set(at):
        figure.delaxes(grid[row][column])
    for index, ((row, column), panel) in enumerate(at.items()):
        ax = grid[row, column]
        if len(_labels.plain(panel.title)) > _LETTERS_ACROSS / columns:
            panel = replace(panel, title=panel.title.replace(", ", ",\n", 1))
        _panels.set_axes(ax, panel)
        _tidy(ax, panel, at.get((row, column - 1)), columns)
        if panel.residuals:
            _join_strip(ax, grid[row - 1, column])
        for curve in (curve for curve in curves if curve.panel == index):
            curve.draw(ax)

    entries = _panels.legend_entries(grid[0, 0], curves)
    if entries and columns == 1:
        grid[0, 0].legend(entries.values(), entries)
    elif entries:
        abreast = math.ceil(len(entries) / math.ceil(len(entries) / 5))
        figure.legend(entries.values(), entries, loc="outside upper center", ncols=abreast)
    if lines:
        figure.supxlabel("\n".join(lines), color="#A33B00", size="small", parse_math=False)
    return [grid[place] for place in at]


def _tidy(ax: Axes, panel: Panel, left: Panel | None, columns: int) -> None:
    """Choose the ticks, and do not repeat the label of the panel on the ``left``."""
    if left and left.ylabel == panel.ylabel:
        ax.set_ylabel("")
    if columns > 1 and panel.xscale == "linear":
        ax.locator_params("x", nbins=10 // columns + 1, steps=[1, 2, 5, 10])
    if columns > 1 and panel.yscale == "linear" and not panel.residuals:
        ax.locator_params("y", nbins=5, steps=[1, 2.5, 5, 10])
    low, high = ax.get_ylim()
    if panel.yscale == "log" and high < 20 * low:  # Powers of ten would be too few.
        ax.yaxis.set(major_locator=AutoLocator(), major_formatter="{x:g}")


def _join_strip(strip: Axes, above: Axes) -> None:
    strip.sharex(above)
    strip.axhline(0, color="0.8", linewidth=0.8)
    above.set_xlabel("")
    above.tick_params(labelbottom=False)
