"""The closure's equations. Here D = 1.

They are derived under "Many gaps" in book/any-number.ipynb. The density of the gaps
r_j is taken to be local equilibrium times a polynomial:

    p(r) = Π_j w_j(r_j) × Σ_α c_α P_α(r),        w_j(r) ∝ exp(f_j r).

Here f_j is the tension of gap j. Each *term* P_α is a product with one factor for every gap, taken
from the polynomials P_0 = 1, P_1, P_2, ... that are orthonormal under that gap's w_j. The
coefficients c_α = ⟨P_α⟩ obey

    dc/dt = - Σ_jk K_jk A_jᵀ (f_k - F + A_k) c  +  Σ_j (df_j/dt) M_j c.                      (*)

- F is the force that pulls the ends apart. All is at rest when every tension equals it.
- K_jk is 2 if j = k, -1 for neighbouring gaps, and otherwise 0.
- A_j takes the derivative by gap j. Its entries are ⟨P_m P_n′⟩, which vanish unless m < n.
- M_j says how the polynomials of gap j change with its tension. With J_mn = ⟨P_m (r - ⟨r⟩) P_n⟩,
  its only entries are M_nn = -J_nn/2 and M_n,n-1 = -J_n-1,n. (The chapter's J has r in place of
  r - ⟨r⟩, so there M_nn also holds J_00.)

The tensions are chosen so that each w_j alone has the right mean gap. Then every coefficient of
first degree is 0, and the rows of (*) that belong to those coefficients give df_j/dt instead.

``terms`` says which terms are kept, and in what order.

**The state** is the vector c without the constant term, which is 1. The places of first degree,
which now come first, hold asinh(f_j Δ_j) and not zeros. Here Δ_j is the gap's tether. Near the
packed start, at which f_j = -∞, the state is then a straight line against log(t).
"""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ... import _chain
from ..._checks import Array
from ..._compiler import kernel
from .. import langevin
from ..fourier import Density
from ..offsets import MeansAndCovariance
from . import tilted
from .terms import Selection, Terms

# The centre of mass smooths the gaps' sharp edges. Until it has, a density's series is too long.
_MAX_REACH_PER_CENTRE_WIDTH = 1250


@kernel
def _slope(
    state: Array,
    force: float,
    tethers: Array,
    position: Array,
    derivative: Array,
    ways: Any,
    rows: int,
) -> Array:
    """Eq. (*). ``position`` is J, ``derivative`` is A, and ``ways`` are the terms' lowerings."""
    gaps, one = tethers.size, np.uint64(1)
    c, dc_dt = np.empty(gaps + state.size), np.zeros(gaps + state.size)
    excess = np.zeros(gaps + 2)  # f - F. Here and in `gradient`, gap j is at j + 1, between zeros.
    for gap in range(gaps):
        c[gap], c[gaps + gap] = 1, 0
        excess[gap + 1] = np.sinh(state[gap]) / tethers[gap] - force
    for place in range(gaps, state.size):
        c[gaps + place] = state[place]

    # The first sum of (*) is -Σ_j A_jᵀ [(K (f - F))_j c + Σ_k K_jk g_k], where g_k = A_k c.
    gradient, net_excess = np.zeros((rows, gaps + 2)), np.empty(gaps)
    for gap in range(gaps):
        net_excess[gap] = 2 * excess[gap + 1] - excess[gap] - excess[gap + 2]
    for way in ways:
        term, gap, high, low, row = way.term, way.gap, way.high, way.low, way.row
        for i in range(way.length):
            gradient[row, gap + i + one] += derivative[low, high, gap + i] * c[term + i]
    for way in ways:
        term, lowered, gap, high, low = way.term, way.lowered, way.gap, way.high, way.low
        left, row, right = way.left_row, way.row, way.right_row
        for i in range(way.length):
            j = gap + i
            neighbours = gradient[left, j] + gradient[right, j + one + one]
            flow = net_excess[j] * c[lowered + i] + 2 * gradient[row, j + one] - neighbours
            dc_dt[term + i] -= derivative[low, high, j] * flow

    # In the row of term (j,), the second sum is -J_01 df_j/dt. It must cancel the first.
    df_dt = np.empty(gaps)
    for gap in range(gaps):
        df_dt[gap] = dc_dt[gaps + gap] / position[0, 1, gap]

    # The second sum, from M_nn = -J_nn/2 and M_n,n-1 = -J_n-1,n.
    for way in ways:
        term, lowered, gap, high, low = way.term, way.lowered, way.gap, way.high, way.low
        if high == low + one:
            for i in range(way.length):
                kept = position[high, high, gap + i] / 2 * c[term + i]
                from_below = position[low, high, gap + i] * c[lowered + i]
                dc_dt[term + i] -= df_dt[gap + i] * (kept + from_below)

    for gap in range(gaps):  # These places of the state hold asinh(fΔ).
        dc_dt[gaps + gap] = df_dt[gap] * tethers[gap] / np.cosh(state[gap])
    return dc_dt[gaps:]


class Expansion:
    """Eq. (*) for one chain and one selection of terms."""

    def __init__(self, tethers: Array, selection: Selection) -> None:
        gaps, n = tethers.size, tethers.size + 1
        self.tethers = tethers
        # No mode is slower than this, under any force. book/long-chain.ipynb has the bound.
        self.least_rate = (2 * math.pi * math.sin(math.pi / (2 * n)) / tethers.max()) ** 2
        self._n, self._degree, self._terms = n, selection.degree, Terms(selection, gaps)
        self._first_degree = slice(gaps)
        self._second_degree = slice(gaps, gaps + math.comb(n, 2))
        apart, farther = np.triu_indices(gaps)
        self._pairs = farther - apart, farther  # The two gaps of each term of second degree.
        self._ways = self._terms.lowerings()
        self._rows = int(self._ways.row.max()) + 1

    def change(self, state: Array, force: float) -> Array:
        """The derivative of the state by time."""
        return _slope(state, force, self.tethers, *self.matrices(state), self._ways, self._rows)

    def matrices(self, state: Array) -> tilted.Matrices:
        return tilted.matrices(state[self._first_degree], self._degree, self.tethers)

    def tensions(self, state: Array) -> Array:
        return np.sinh(state[self._first_degree]) / self.tethers

    def equilibrium(self, tension: Array | float) -> Array:
        """The state of independent gaps, under one tension or one for each."""
        state = np.zeros(self._terms.size - self.tethers.size)
        state[self._first_degree] = np.arcsinh(tension * self.tethers)
        return state

    def early_guess(self, t: float, start: str) -> Array:
        """Local equilibrium, with each gap as far from its wall as one of N sorted free walkers."""
        # Blom's approximation to the means of N standard normal numbers, sorted.
        typical_normals = ndtri((np.arange(self._n) + 0.625) / (self._n + 0.25))
        from_wall = math.sqrt(2 * t) * np.diff(typical_normals)
        # A strong tension f holds a gap at a mean distance of 1/|f| from a wall.
        return self.equilibrium((1 if start == "stretched" else -1) / from_wall)

    def fastest_rate(self, state: Array, force: float) -> float:
        """A little above the fastest decay in (*).

        A gap by itself has the rates of 2AᵀA, which the root of the sum of that matrix's squares
        bounds. Its neighbours add as much again at degree 1, and less at higher degrees. The
        force's drift adds about F·A, and the rest is a margin.
        """
        derivative = self.matrices(state).derivative
        squared = np.einsum("lmj,lnj->mnj", derivative, derivative)
        stiffest_gap = math.sqrt(np.square(squared).sum(axis=(0, 1)).max())
        return 2.2 * (1 + 1 / self._degree) * stiffest_gap + abs(force) * math.sqrt(stiffest_gap)

    def gap_moments(self, state: Array) -> MeansAndCovariance:
        """With s_j = r_j - ⟨r_j⟩ = J_01 P_1(r_j), the covariances need only the second degree:

        ⟨s_j s_k⟩ = J_01(j) J_01(k) c_(j,k)  for j ≠ k,    ⟨s_j²⟩ = J_01² + J_01 J_12 c_(j,j).
        """
        means = self.tethers * langevin.mean_gap(np.sinh(state[self._first_degree]))
        position = self.matrices(state).position
        width = position[0, 1]
        if self._degree == 1:
            return MeansAndCovariance(means, np.diag(width**2))

        gaps = self._n - 1
        rows, columns = self._pairs
        c = np.empty((gaps, gaps))
        c[rows, columns] = c[columns, rows] = state[self._second_degree]

        covariance = np.outer(width, width) * c
        np.fill_diagonal(covariance, width**2 + width * position[1, 2] * c.diagonal())
        return MeansAndCovariance(means, covariance)

    def density(self, state: Array, t: float, walker: int) -> Density:
        """Of the walker's distance from its mean. The time gives the centre of mass its width."""
        tensions, position = self.tensions(state), self.matrices(state).position
        levers, centre_variance = _chain.levers(self._n, walker), 2 / self._n * t
        gap_reach = float(np.abs(levers) @ tilted.reach(tensions, self.tethers))
        if gap_reach > _MAX_REACH_PER_CENTRE_WIDTH * math.sqrt(centre_variance):
            raise ValueError(
                f"t is too early for the closure's density from this start: Dt/Δ² is {t:.2g}, and "
                "from 1e-4 on it is always given; use simulate"
            )

        def transforms(gap: int, q: Array) -> np.ndarray:
            return tilted.transforms(q, tensions[gap], self.tethers[gap], position[..., gap])

        return Density(
            np.append(1, state[self._n - 1 :]),
            self._degrees,
            transforms,
            levers,
            middle=0.0,
            gap_reach=gap_reach,
            centre_variance=centre_variance,
        )

    @cached_property
    def _degrees(self) -> NDArray[np.intp]:
        """By term and gap, for one copy of the constant and for the terms beyond first degree."""
        return np.delete(self._terms.degrees(), slice(1, 2 * self.tethers.size), axis=0)
