"""Lay a figure out again for a phone, where a shrunken copy would have illegible labels."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

WIDTH = 3.7  # In inches. A phone shows it at about its true size.


def narrow(figure: Figure) -> None:
    """Stack the panels, and gather the legends above them. This alters the figure for good."""
    grid = figure.axes[0].get_gridspec()
    shares = [ratio / sum(grid.get_height_ratios()) for ratio in grid.get_height_ratios()]
    full = len(figure.axes) == grid.nrows * grid.ncols
    small_multiples = full and min(grid.nrows, grid.ncols) > 1 and len(set(shares)) == 1
    across, panels = (2 if small_multiples else 1), list(figure.axes)
    if full and not small_multiples:  # Residuals stay below their own panel.
        panels.sort(key=lambda ax: ax.get_subplotspec().colspan.start)

    _label_every_panel(figure, across)
    heights = [
        _height(ax, figure.get_figheight() * shares[ax.get_subplotspec().rowspan.start], across)
        for ax in panels[::across]
    ]
    stacked = figure.add_gridspec(len(heights), across, height_ratios=heights)
    for place, ax in enumerate(panels):
        ax.set_subplotspec(stacked[place])
    figure.set_size_inches(WIDTH, sum(heights) + _gather_legends(figure))
    figure.set_layout_engine("constrained")


def check_fit(figure: Figure) -> None:
    """After it has been drawn."""
    drawn, page = figure.get_tightbbox(), figure.bbox_inches.padded(0.02)
    if not (page.contains(*drawn.p0) and page.contains(*drawn.p1)):
        width = figure.get_figwidth()
        raise ValueError(f"a label does not fit the figure when it is {width} in wide; shorten it")


def _height(ax: Axes, was: float, across: int) -> float:
    if ax.get_aspect() == "auto":
        return 0.8 * was
    return min(0.9 * WIDTH / across * ax.get_data_ratio(), 2.8) + 0.35


def _label_every_panel(figure: Figure, across: int) -> None:
    """Panels in a row may have relied on the first one's vertical axis."""
    if across > 1:
        return
    for ax in figure.axes:
        if ax.get_subplotspec().is_first_col():
            label = ax.get_ylabel()
        ax.set_ylabel(ax.get_ylabel() or label)
        ax.tick_params(labelleft=True)


def _gather_legends(figure: Figure) -> float:
    """Returns the height that they need."""
    legends = [*figure.legends, *filter(None, map(Axes.get_legend, figure.axes))]
    handles = {
        text.get_text(): handle
        for legend in legends
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True)
    }
    handles |= {  # A legend's own copy of a point has lost its error bar.
        label: handle
        for ax in reversed(figure.axes)
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    labels = list(dict.fromkeys(text.get_text() for one in legends for text in one.get_texts()))
    for legend in legends:
        legend.remove()
    if not labels:
        return 0
    shown = [handles[label] for label in labels]
    for columns in (2, 1) if len(labels) == 4 else (3, 2, 1):
        legend = figure.legend(shown, labels, loc="outside upper center", ncols=columns)
        if columns == 1 or legend.get_window_extent().width < 0.97 * WIDTH * figure.dpi:
            break
        legend.remove()
    return 0.19 * math.ceil(len(labels) / columns) + 0.1
