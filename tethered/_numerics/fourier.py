"""One walker's density as a Fourier series, for a law of the gaps that is a sum of products.

The walker is at X + Σ_j a_j r_j. Here X is the centre of mass, and the *lever* a_j is how far the
walker moves, at fixed X, when the gap r_j grows by 1. Measure each gap from some point within its
range, as s_j, and let m be the walker's position when X and every s_j are 0. The gaps' density is
Σ_α c_α Π_j g_(α_j)(r_j), where g_n is a polynomial of degree n times a weight. The mean of
exp(ik(x - m)) is then

    φ(k) = exp(-k² Var X / 2) × Σ_α c_α Π_j ∫ g_(α_j)(r_j) exp(i k a_j s_j) dr_j.

We call each of those integrals a *transform*. Over a stretch that holds the walker, from
m - reach to m + reach, the density is a sum over k = 0, π/reach, 2π/reach, ...:

    p(x) = [φ(0) + 2 Re Σ_(k > 0) φ(k) exp(-ik(x - m))] / (2 × reach).
"""

import math
from collections.abc import Callable

import numpy as np

from .._checks import Array
from .._pieces import slices

_TAIL = 8  # Standard deviations, beyond which a Gaussian counts as 0.

# (gap j, wave numbers q) -> the transforms ∫ g_n(r_j) exp(i q s_j) dr_j, indexed by n and q.
Transforms = Callable[[int, Array], np.ndarray]


class Density:
    """Call it with x. ``middle`` is m, and ``gap_reach`` the most that Σ_j a_j s_j can be in size.

    ``degrees`` holds the α, with one row for each of the ``coefficients`` c_α.
    """

    def __init__(
        self,
        coefficients: Array,
        degrees: np.ndarray,
        transforms: Transforms,
        levers: Array,
        *,
        middle: float,
        gap_reach: float,
        centre_variance: float,
    ) -> None:
        centre_width = math.sqrt(centre_variance)
        self._middle, self._reach = middle, gap_reach + _TAIL * centre_width
        k = np.arange(0, _TAIL / centre_width, math.pi / self._reach)
        tables = [transforms(gap, lever * k) for gap, lever in enumerate(levers)]
        of_gaps = sum_of_products(coefficients, degrees, tables)
        self._phi = np.exp(-((k * centre_width) ** 2) / 2) * of_gaps

    def __call__(self, x: Array) -> Array:
        """The series may dip below 0 in a tail."""
        shift = (x - self._middle) / self._reach
        series = np.polynomial.polynomial.polyval(np.exp(-1j * math.pi * shift), self._phi)
        return np.where(np.abs(shift) <= 1, series.real - self._phi[0].real / 2, 0) / self._reach

    def samples(self) -> Array:
        """The values on a fixed grid, by which two densities of one walker can be compared."""
        return self(self._middle + self._reach * np.linspace(-1, 1, 8 * self._phi.size))


def sum_of_products(
    coefficients: Array, powers: np.ndarray, tables: list[np.ndarray]
) -> np.ndarray:
    """Σ_α coefficients[α] Π_j tables[j][powers[α, j], point], for each point."""
    result = np.empty(tables[0].shape[1], tables[0].dtype)
    for points in slices(result.size, len(powers)):
        product = tables[0][powers[:, 0], points]
        for degrees, table in zip(powers.T[1:], tables[1:], strict=True):
            product *= table[degrees, points]
        result[points] = coefficients @ product
    return result
