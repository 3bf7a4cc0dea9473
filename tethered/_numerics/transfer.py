"""The recursion of Eq. (107) on a grid. Lengths are in units of √(4Dt).

The nested integrals span thousands of orders of magnitude, but their logarithms are smooth on
a scale that does not shrink with N. So the grid holds logarithms, is the same for every N and
δ, and nothing is ever subtracted.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator, make_interp_spline

from .._checks import Array
from .quadrature import unit_rule

_REACH = 9.0
_SPACING = 0.02
_CELLS_EACH_WAY = round(_REACH / _SPACING)
_GRID = _SPACING * np.arange(-_CELLS_EACH_WAY, _CELLS_EACH_WAY + 1)
_STENCIL = np.arange(-4, 6)
_BEFORE, _AFTER = _STENCIL[_STENCIL < 0], _STENCIL[_STENCIL > 0]
_WINDOWS = np.add.outer(np.arange(_STENCIL.size), np.arange(_GRID.size))
_LAGRANGE = BarycentricInterpolator(_STENCIL, np.eye(_STENCIL.size), rng=0)


def _nodes_per_cell(n: int) -> int:
    return 6 + math.isqrt(n) // 4  # The integrand steepens with n.


@lru_cache(maxsize=16)
def _cell_rule(share: float, count: int) -> tuple[Array, Array]:
    """Interpolation to the quadrature nodes in the first ``share`` of a cell, and their weights."""
    nodes, weights = unit_rule(count)
    return _LAGRANGE(share * nodes), share * _SPACING * weights


def _rises(log_f: Array) -> Array:
    """From each node to the nodes of its stencil. The curve runs straight on beyond the grid."""
    before = log_f[0] + _BEFORE * (log_f[1] - log_f[0])
    after = log_f[-1] + _AFTER * (log_f[-1] - log_f[-2])
    return np.concatenate([before, log_f, after]).take(_WINDOWS) - log_f


def _log_cells(log_f: Array, rises: Array, share: float, nodes: int) -> Array:
    # Over a part of a cell the integrand changes less, and so needs fewer nodes.
    interpolation, weights = _cell_rule(share, max(4, math.ceil(nodes * math.sqrt(share))))
    inside = interpolation @ rises
    top = inside.max(axis=0)
    inside -= top
    return log_f + top + np.log(weights @ np.exp(inside, out=inside))


def _log_moving_sum(log_terms: Array, count: int) -> Array:
    """Sums of ``count`` terms from each index on: one block's end and the next one's start."""
    size = log_terms.size
    blocks = np.full((size // count + 2, count), -np.inf)
    blocks.ravel()[:size] = log_terms
    ends = np.logaddexp.accumulate(blocks[:-1, ::-1], axis=1)[:, ::-1]
    starts = np.logaddexp.accumulate(blocks[1:, :-1], axis=1)
    ends[:, 1:] = np.logaddexp(ends[:, 1:], starts)
    return ends.ravel()[:size]


def _log_integral_ahead(log_f: Array, width: float, nodes: int) -> Array:
    """The logarithm of the integral of f from u to u + width."""
    cells, share = divmod(min(width, 2 * _REACH) / _SPACING, 1)
    whole, rises = int(cells), _rises(log_f)
    total = np.full(log_f.size, -np.inf)
    if share > 0:
        total[: log_f.size - whole] = _log_cells(log_f, rises, share, nodes)[whole:]
    if whole:
        total = np.logaddexp(total, _log_moving_sum(_log_cells(log_f, rises, 1.0, nodes), whole))
    return total


class _Nested(NamedTuple):
    """log I_R(depth, δ; u), as a curve and a constant that would swamp its digits."""

    curve: Array
    constant: float = 0.0
    depth: int = 0


def _nested_further(nested: _Nested, depth: int, delta: float, nodes: int) -> _Nested:
    """Add walkers on the left, by Eq. (107), until there are ``depth`` to the right of u."""
    curve, constant = nested.curve, nested.constant
    for _ in range(nested.depth, depth):
        curve = _log_integral_ahead(curve - _GRID**2, delta, nodes)
        middle = curve[_GRID.size // 2]
        curve, constant = curve - middle, constant + middle
    return _Nested(curve, constant, depth)


@lru_cache(maxsize=512)
def _latest(delta: float, nodes: int) -> list[_Nested]:
    """A place to keep one result of ``_nested``."""
    return [_Nested(np.zeros(_GRID.size))]


def _nested(depth: int, delta: float, n: int) -> _Nested:
    """A longer chain repeats a shorter one's steps, so a scan over N goes on from the last one."""
    nodes, start = _nodes_per_cell(n), _Nested(np.zeros(_GRID.size))
    if depth == 0:
        return start
    kept = _latest(delta, nodes)
    latest = kept[0]
    kept[0] = nested = _nested_further(
        latest if latest.depth <= depth else start, depth, delta, nodes
    )
    return nested


def _refine(values: Array) -> Callable[[Array], Array]:
    return make_interp_spline(_GRID, values, k=9)


@lru_cache(maxsize=256)
def _log_marginal(n: int, walker: int, delta: float) -> Callable[[Array], Array]:
    """Eq. (106), with its peak near 0."""
    # The walkers on the left are a mirror image of as many on the right. The fewer go first.
    sides = {depth: _nested(depth, delta, n).curve for depth in sorted({walker, n - 1 - walker})}
    log_density = sides[n - 1 - walker] + sides[walker][::-1] - _GRID**2
    return _refine(log_density - log_density.max())


def _fine_grid(n: int) -> Array:
    """Even nodes that resolve the narrowest possible density, whose variance is 1/(2N)."""
    return np.linspace(-_REACH, _REACH, 2 * math.ceil(_REACH * max(50, 3 * math.sqrt(n))) + 1)


def distribution(n: int, walker: int, delta: float) -> tuple[Array, Array]:
    """Nodes and their probabilities."""
    u = _fine_grid(n)
    weight = np.exp(_log_marginal(n, walker, delta)(u))
    return u, weight / weight.sum()


def moment(n: int, walker: int, order: int, delta: float) -> float:
    u, weight = distribution(n, walker, delta)
    return float(u**order @ weight)


def variance(n: int, walker: int, delta: float) -> float:
    u, weight = distribution(n, walker, delta)
    return float((u - u @ weight) ** 2 @ weight)


def pdf(n: int, walker: int, delta: float, u: Array) -> Array:
    log_density, fine = _log_marginal(n, walker, delta), _fine_grid(n)
    norm = np.trapezoid(np.exp(log_density(fine)), fine)
    return np.exp(log_density(np.clip(u, -_REACH, _REACH))) * (np.abs(u) < _REACH) / norm


def correlator(n: int, delta: float) -> float:
    """The covariance of the two ends, from the last walker's mean given the first one's position.

    That mean is the nested integral with the last position as a weight, over the plain integral.
    The weight is shifted so that it has a logarithm, and a shift changes no covariance.
    """
    plain = _nested(n - 1, delta, n)
    shifted_position = _Nested(np.log(_GRID + 2 * _REACH))
    weighted = _nested_further(shifted_position, n - 1, delta, _nodes_per_cell(n))
    u, weight = distribution(n, 0, delta)
    last = np.exp(_refine(weighted.curve - plain.curve)(u) + (weighted.constant - plain.constant))
    return float(weight @ ((u - weight @ u) * (last - weight @ last)))


def log_legal_probability(start_gaps: Array, delta: float) -> float:
    """-log A in Eq. (46): the chance that free walkers from a start end in a legal state."""
    n = start_gaps.size + 1
    log_free = -(_GRID**2) - math.log(math.pi) / 2
    curve = log_free  # Over displacements: a neighbour's may be a gap less, or δ - gap more.
    for gap in start_gaps[::-1]:
        ahead = _log_integral_ahead(curve, max(delta - gap, 0.0), _nodes_per_cell(n))
        behind = _log_integral_ahead(curve[::-1], gap, _nodes_per_cell(n))[::-1]
        curve = np.logaddexp(ahead, behind) + log_free
    top, fine = curve.max(), _fine_grid(n)
    return top + math.log(np.trapezoid(np.exp(_refine(curve - top)(fine)), fine))
