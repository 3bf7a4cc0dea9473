"""A figure in a few numbers: for each curve, set of points, field or shape, and each coordinate."""

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PathCollection, QuadMesh
from matplotlib.container import ErrorbarContainer
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import AxLine, Line2D
from matplotlib.patches import Patch
from matplotlib.text import Annotation, Text
from numpy.typing import ArrayLike

STATISTICS = ("count", "least", "greatest", "mean", "tilt", "scatter")
_KINDS = {Line2D: "curve", ErrorbarContainer: "points"}

Summary = dict[str, Any]


def statistics(values: ArrayLike) -> list[float]:
    """The tilt shows a reversal, and the scatter a change in any one value."""
    flat = np.ma.filled(np.ma.ravel(values).astype(float), np.nan)
    flat = flat[np.isfinite(flat)]
    if not flat.size:
        return [0]
    place = np.arange(flat.size)
    tilt = np.mean(flat * np.cos(np.pi * (place + 0.5) / flat.size))
    scatter = flat @ np.sign(np.sin(place**2 + 1.0)) / np.sqrt(flat.size)
    numbers = flat.min(), flat.max(), flat.mean(), tilt, scatter
    return [flat.size, *(float(f"{number:.7g}") for number in numbers)]


def remember_contour_data() -> None:
    """Contours keep only their outlines, and rounding decides how those join at a saddle."""

    def remembering(draw: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(draw)
        def method(ax: Axes, *data: Any, **options: Any) -> Any:
            contours = draw(ax, *data, **options)
            contours.data = data[:3] if len(data) >= 3 else data[:1]
            return contours

        return method

    Axes.contour, Axes.contourf = remembering(Axes.contour), remembering(Axes.contourf)


def _coordinates(artist: Artist) -> dict[str, Any]:
    if isinstance(artist, ContourSet):
        return dict(zip("zyx", artist.data[::-1], strict=False)) | {"levels": artist.levels}
    if isinstance(artist, AxesImage | QuadMesh):
        return {"z": artist.get_array(), "colour range": artist.get_clim()}
    if isinstance(artist, AxLine):
        step = (1, artist.get_slope())
        points = [artist.get_xy1(), artist.get_xy2() or np.add(artist.get_xy1(), step)]
    elif isinstance(artist, Line2D):
        points = artist.get_xydata()
    elif isinstance(artist, PathCollection):
        points = artist.get_offsets()
    elif isinstance(artist, Collection):
        points = [point for path in artist.get_paths() for point in path.vertices]
    elif isinstance(artist, Patch):
        points = artist.get_patch_transform().transform(artist.get_path().vertices)
    elif isinstance(artist, Annotation):
        points = [artist.xy, artist.xyann]
    else:
        raise TypeError(
            f"tools/execute/figure_summary.py cannot yet summarise a {type(artist).__name__}"
        )
    names = ["x", "y"]
    if type(artist) is Line2D or isinstance(artist, Patch):  # A rule or a band may span the panel.
        in_data = artist.get_transform().contains_branch_separately(artist.axes.transData)
        names = [
            name + " in the panel" * (not data) for name, data in zip("xy", in_data, strict=True)
        ]
    return dict(zip(names, np.reshape(points, (-1, 2)).T, strict=True))


def _errors(bars: LineCollection) -> dict[str, Any]:
    """Their ends would hide them beside the values."""
    return {"error": [math.dist(*ends) / 2 for ends in bars.get_segments() if len(ends) == 2]}


def _series(ax: Axes) -> Iterator[tuple[str, str, Any]]:
    # Error bars carry no label themselves; their container does.
    owners = {part: group for group in ax.containers for part in group.get_children()}
    seen: Counter[tuple[str, str]] = Counter()
    arrows = [text for text in ax.texts if isinstance(text, Annotation)]
    for artist in *ax.lines, *ax.collections, *ax.images, *ax.patches, *ax.artists, *arrows:
        owner = owners.get(artist, artist)
        label = owner.get_label() or "_"
        name = _KINDS.get(type(owner), type(owner).__name__) if label.startswith("_") else label
        bars = isinstance(owner, ErrorbarContainer) and isinstance(artist, LineCollection)
        for coordinate, values in (_errors(artist) if bars else _coordinates(artist)).items():
            seen[name, coordinate] += 1
            count = seen[name, coordinate]
            yield name + f" #{count}" * (count > 1), coordinate, values


def _panel(ax: Axes) -> Summary:
    """Coordinates are taken as the axis shows them, so that a logarithmic tail counts too."""

    def shown(name: str, values: Any) -> list[float]:
        if name in ("x", "y") and getattr(ax, f"get_{name}scale")() == "log":
            values = np.ma.log10(values)
        return statistics(values)

    titles = [ax.get_title(place) for place in ("left", "center", "right")]
    words = [*titles, ax.get_xlabel(), ax.get_ylabel(), *map(Text.get_text, ax.texts)]
    panel: Summary = {"words": [ax.get_xscale(), ax.get_yscale(), *filter(None, words)]}
    panel |= {"axis: x": shown("x", ax.get_xlim()), "axis: y": shown("y", ax.get_ylim())}
    return panel | {f"{name}: {axis}": shown(axis, values) for name, axis, values in _series(ax)}


def summarise(figure: Figure) -> list[Summary]:
    """One summary for each panel, insets included."""
    return [_panel(ax) for outer in figure.axes for ax in (outer, *outer.child_axes)]
