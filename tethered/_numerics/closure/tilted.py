"""The polynomials P_0, P_1, ... that are orthonormal under one gap's law at the tension f.

That law is proportional to exp(f r) on 0 ≤ r ≤ 1. ``expansion`` needs two matrices of these
polynomials, for every gap at every step. So we tabulate them against asinh(f), and interpolate.

A strongly squeezed gap has a length of about 1/|f|. The table measures lengths in the unit
1/√(1 + f²) = 1/cosh(asinh f), in which its entries tend to constants.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from ..._checks import Array
from ..._compiler import kernel
from ..quadrature import unit_rule

# Below the first asinh(f), the far wall is out of reach and the entries no longer change. Only
# f ≤ 0 is read from the table; the points above 0 keep the spline accurate there.
_FIRST, _SPACING = -7.0, 0.04
_ASINH_TENSIONS = _FIRST + _SPACING * np.arange(251)
_NODES = 120
_DECAY_LENGTHS = 120  # For a squeezed gap, the quadrature stops at r = so many times 1/|f|.
_REACH_IN_DECAY_LENGTHS = 45  # A density needs less of the tail than the table does.


class Matrices(NamedTuple):
    """Each has the shape (degree + 1, degree + 1, gaps), and is indexed by m, n and gap."""

    position: Array  # J_mn = ⟨P_m (r - ⟨r⟩) P_n⟩
    derivative: Array  # A_mn = ⟨P_m P_n′⟩


def matrices(asinh_tension: Array, degree: int, tethers: Array) -> Matrices:
    """Give asinh(fΔ) and the tether Δ of each gap."""
    shape = degree + 1, degree + 1, tethers.size
    found = Matrices(np.zeros(shape), np.zeros(shape))
    _interpolate(_table(degree), asinh_tension, tethers, *found)
    return found


@kernel
def _interpolate(
    table: Array, asinh_tension: Array, tethers: Array, position: Array, derivative: Array
) -> None:
    for gap in range(tethers.size):
        # We read the table at -|f|. A step that is too long may give NaN, which is no index.
        above_first = -abs(asinh_tension[gap]) - _FIRST
        if not above_first > 0:
            above_first = 0.0
        piece = int(above_first / _SPACING)
        x, cubics = above_first - piece * _SPACING, table[piece]
        per_unit = np.cosh(asinh_tension[gap]) / tethers[gap]
        unit = 1 / per_unit
        for m in range(len(position)):
            for n in range(m, len(position)):  # J is symmetric, and A is 0 below its diagonal.
                # The mirror r → 1 - r reverses f. It multiplies P_n by (-1)^n, and both r - ⟨r⟩
                # and d/dr by -1.
                sign = -1 if asinh_tension[gap] > 0 and (m + n) % 2 == 0 else 1
                of_position = of_derivative = 0.0
                for power in range(4):  # Horner's rule.
                    of_position = of_position * x + cubics[0, m, n, power]
                    of_derivative = of_derivative * x + cubics[1, m, n, power]
                position[m, n, gap] = position[n, m, gap] = sign * of_position * unit
                derivative[m, n, gap] = sign * of_derivative * per_unit


def reach(tension: Array, tether: Array) -> Array:
    """How far a gap strays from the wall that its tension presses it against."""
    return tether / np.maximum(1, np.abs(tension) * tether / _REACH_IN_DECAY_LENGTHS)


def transforms(q: Array, tension: float, tether: float, position: Array) -> np.ndarray:
    """⟨P_n exp(iqs)⟩ for one gap, indexed by n and q. Here s = r - ⟨r⟩, and ``position`` is J."""
    furthest = reach(np.asarray(tension), np.asarray(tether))
    needed = 40 + np.abs(q).max() * furthest / 3  # Enough nodes to resolve exp(iqs).
    rounded_up = 2 ** math.ceil(math.log2(needed))  # Few sizes, since each rule is cached.
    nodes, weights = unit_rule(rounded_up)
    from_wall = furthest * nodes
    weights = weights * np.exp(-abs(tension) * from_wall)
    weights /= weights.sum()
    s = (from_wall - weights @ from_wall) * (-1 if tension > 0 else 1)

    # The three-term recurrence: s P_n = J_n,n-1 P_(n-1) + J_nn P_n + J_n,n+1 P_(n+1).
    polynomials = [np.ones_like(s)]
    for n in range(len(position) - 1):
        lower = position[n, n - 1] * polynomials[n - 1] if n else 0
        polynomials.append(((s - position[n, n]) * polynomials[n] - lower) / position[n, n + 1])
    return np.array(polynomials) * weights @ np.exp(1j * np.outer(s, q))


@cache
def _table(degree: int) -> Array:
    """A spline's coefficients, indexed by piece, matrix (J, then A), m, n and descending power.

    The polynomials come from the three-term recurrence, which starts at P_-1 = 0 and P_0 = 1:

        b_(n+1) P_(n+1) = (r - ⟨r P_n²⟩) P_n - b_n P_(n-1),

    where b_(n+1) normalises the result. Arrays are indexed by tension and by quadrature node.
    """
    tension = np.sinh(_ASINH_TENSIONS)[:, None]
    nodes, weights = unit_rule(_NODES)
    gap = nodes / np.maximum(1, -tension / _DECAY_LENGTHS)
    weights = weights * np.exp(tension * gap)
    weights /= weights.sum(axis=1, keepdims=True)

    def mean(values: Array) -> Array:
        return (weights * values).sum(axis=1, keepdims=True)

    r = (gap - mean(gap)) * np.hypot(1, tension)
    values = [np.zeros_like(r), np.ones_like(r)]
    slopes = [np.zeros_like(r), np.zeros_like(r)]
    b = np.zeros_like(tension)
    for _ in range(degree):
        shifted = r - mean(r * values[-1] ** 2)
        value = shifted * values[-1] - b * values[-2]
        slope = shifted * slopes[-1] - b * slopes[-2] + values[-1]  # The derivative of that line.
        b = np.sqrt(mean(value**2))
        values.append(value / b)
        slopes.append(slope / b)

    def means_with_each_polynomial(functions: Array) -> Array:
        return np.einsum("fx,mfx,nfx->fmn", weights, values[1:], functions)

    position = means_with_each_polynomial(r * values[1:])
    derivative = means_with_each_polynomial(np.array(slopes[1:]))
    spline = CubicSpline(_ASINH_TENSIONS, np.stack([position, derivative], axis=1))
    return np.moveaxis(spline.c, 0, -1).copy()
