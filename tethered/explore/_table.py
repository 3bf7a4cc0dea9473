"""Curves tabulated for a web page, on as few nodes as its interpolation needs.

There is one block for each setting of the stepped sliders. Along a continuous one, web/table.js
passes a cubic through the four nearest nodes, for x as well as y.
"""

import base64
import itertools
import math
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from .._checks import Array
from . import _panels, _sliders
from ._panels import Curve, Panel
from ._sliders import Control, Range

Frame = Callable[..., Sequence[Curve]]

# Of the axis, at the middle of an interval. That middle then becomes a node, so less remains.
_TOLERANCE = 0.004
_MAX_SETTINGS, _MAX_BYTES = 3000, 2_500_000
_TOO_MUCH = "too much for a web page; give some slider a preview, or fewer positions"


def tabulate(
    frame: Frame,
    panels: Sequence[Panel],
    sliders: Sequence[Control],
    layout: Callable[..., dict[str, Any]] = lambda *setting: {},
) -> dict[str, Any]:
    """``frame`` takes the sliders' values in order.

    So does ``layout``, but with None for a continuous slider. It gives a block's further entries.
    """
    stepped = [[None] if isinstance(one, Range) else _sliders.offered(one) for one in sliders]
    _refuse_too_many(stepped)
    ranges = [one for one in sliders if isinstance(one, Range)]
    blocks, size = [], 0
    for setting in itertools.product(*stepped):

        @cache
        def at(*places: int, setting: Sequence[Any] = setting) -> Sequence[Curve]:
            moved = iter(places)
            pairs = zip(sliders, setting, strict=True)
            return frame(*(s.values[next(moved)] if isinstance(s, Range) else v for s, v in pairs))

        nodes = _nodes(at, panels, ranges)
        frames = [at(*places) for places in itertools.product(*nodes)]
        shares = [_shares(one)[some].tolist() for one, some in zip(ranges, nodes, strict=True)]
        complete = len(frames) == math.prod(one.positions for one in ranges)
        block = {"nodes": shares, "curves": _encode(frames), "interpolated": not complete}
        blocks.append(block | layout(*setting))
        if (size := size + len(str(blocks[-1]))) > _MAX_BYTES:
            raise ValueError(f"over {_MAX_BYTES / 1e6} MB of curves are {_TOO_MUCH}")
    axes = [
        {"first": one.first, "last": one.last, "log": one.log}
        if isinstance(one, Range)
        else {"count": len(values)}
        for one, values in zip(sliders, stepped, strict=True)
    ]
    return {"axes": axes, "blocks": blocks}


def single(curves: Sequence[Curve], layout: dict[str, Any] | None = None) -> dict[str, Any]:
    """A table with no sliders. It is small, so its numbers keep all their digits."""
    block = {"nodes": [], "curves": _encode([curves], width=8), **(layout or {})}
    return {"axes": [], "blocks": [block]}


def _refuse_too_many(choices: Sequence[Sequence[Any]]) -> None:
    if math.prod(map(len, choices)) > _MAX_SETTINGS:
        raise ValueError(f"over {_MAX_SETTINGS} settings are {_TOO_MUCH}")


def _shares(slider: Range) -> Array:
    """How far along the slider each position is."""
    values = np.log(slider.values) if slider.log else np.array(slider.values)
    return (values - values[0]) / (values[-1] - values[0])


def _nodes(at: Frame, panels: Sequence[Panel], ranges: Sequence[Range]) -> list[list[int]]:
    """Halve each interval until a cubic foresees its middle."""
    noisy = any(curve.error is not None for curve in at(*[0] * len(ranges)))
    nodes = [
        list(range(one.positions)) if noisy else [(one.positions - 1) * k // 4 for k in range(5)]
        for one in ranges
    ]
    doubtful = [list(itertools.pairwise(some)) for some in nodes]
    while any(doubtful):
        for axis, shares in enumerate(map(_shares, ranges)):
            _refuse_too_many(nodes)
            halved = [(a, (a + b) // 2, b) for a, b in doubtful[axis] if b - a > 1]
            doubtful[axis] = [
                half
                for a, middle, b in halved
                if _miss(at, panels, nodes, axis, middle, shares) > _TOLERANCE
                for half in ((a, middle), (middle, b))
            ]
            nodes[axis] = sorted(nodes[axis] + [middle for _, middle, _ in halved])
    return nodes


def _miss(
    at: Frame, panels: Sequence[Panel], nodes: list[list[int]], axis: int, place: int, shares: Array
) -> float:
    """The worst error of a cubic along one slider, over the nodes of the others."""
    first = np.clip(np.searchsorted(nodes[axis], place) - 2, 0, len(nodes[axis]) - 4)
    near, worst = nodes[axis][first : first + 4], 0.0
    weights = [
        math.prod((shares[place] - shares[j]) / (shares[i] - shares[j]) for j in near if j != i)
        for i in near
    ]
    for others in itertools.product(*nodes[:axis], *nodes[axis + 1 :]):
        frames = [at(*others[:axis], one, *others[axis:]) for one in (place, *near)]
        for true, *known in _aligned(frames):
            for name in "xy":
                guess = np.dot(weights, [getattr(curve, name) for curve in known])
                both = np.array([guess, getattr(true, name)])
                seen = _panels.share_of_axis(panels[true.panel], name, both)
                worst = max(worst, np.abs(seen[0] - seen[1]).max(initial=0))
    return worst


def _aligned(frames: Sequence[Sequence[Curve]]) -> list[tuple[Curve, ...]]:
    """Each curve, across the frames."""
    outlines = {
        tuple((c.name, c.style, c.colour, c.panel, np.size(c.x), c.error is None) for c in frame)
        for frame in frames
    }
    if len(outlines) > 1:
        raise ValueError("along a Range, the curves must keep their number, names and lengths")
    return list(zip(*frames, strict=True))


def _encode(frames: Sequence[Sequence[Curve]], width: int = 4) -> list[dict[str, Any]]:
    """Floats of ``width`` bytes, in base64: a row for each node, or one if all are the same."""
    encoded = []
    for versions in _aligned(frames):
        entry = _panels.look(versions[0]) | {"size": np.size(versions[0].x), "bytes": width}
        for name in ("x", "y") if versions[0].error is None else ("x", "y", "error"):
            numbers = [getattr(one, name) for one in versions]
            rows = np.clip(numbers, -1e30, 1e30).astype(f"<f{width}")
            kept = rows[0] if (rows == rows[0]).all() else rows
            entry[name] = base64.b64encode(kept.tobytes()).decode()
        encoded.append(entry)
    return encoded
