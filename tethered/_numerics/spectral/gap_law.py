"""The walkers' moments and densities, from the coefficients c_α = ⟨φ_α⟩ of ``galerkin``.

Here Δ = D = 1.
"""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import spherical_jn

from ... import _chain
from ..._checks import Array
from .. import offsets
from ..fourier import Density
from ..offsets import MeansAndCovariance
from . import galerkin

_VALUES_AT_ONCE = 2**22  # Coefficients, over all the times that are evolved together.


class GapLaw:
    """The law of the gaps at one time, to one degree."""

    def __init__(self, n: int, degree: int, t: float, coefficients: Array) -> None:
        self._n, self._coefficients = n, coefficients
        self.centre_variance = 2 * t / n
        self._powers, self._low_products = _basis(n, degree)

    @cached_property
    def offset_moments(self) -> MeansAndCovariance:
        """With s = r - 1/2, the first polynomials are φ_1 = √12 s and φ_2 = √180 (s² - 1/12)."""
        count = self._n - 1
        mean_s, mean_products = np.zeros(count), np.eye(count) / 12  # ⟨s_j⟩ and ⟨s_j s_k⟩
        for row, its_gaps in self._low_products.items():
            c = self._coefficients[row]
            match its_gaps:
                case [j]:
                    mean_s[j] = c / math.sqrt(12)
                case [j, k] if j == k:
                    mean_products[j, j] += c / math.sqrt(180)
                case [j, k]:
                    mean_products[j, k] = mean_products[k, j] = c / 12
        gaps = MeansAndCovariance(mean_s + 1 / 2, mean_products - np.outer(mean_s, mean_s))
        return offsets.from_gaps(gaps)

    def density(self, walker: int) -> Density:
        """With s = r - 1/2, the integral of φ_n(r) exp(iqs) is i^n √(2n + 1) j_n(q/2).

        Here j_n is a spherical Bessel function.
        """
        levers, orders = _chain.levers(self._n, walker), np.arange(self._powers.max() + 1)[:, None]

        def transforms(gap: int, q: Array) -> np.ndarray:
            return 1j ** (orders % 4) * np.sqrt(2 * orders + 1) * spherical_jn(orders, q / 2)

        return Density(
            self._coefficients,
            self._powers,
            transforms,
            levers,
            middle=levers.sum() / 2,
            gap_reach=np.abs(levers).sum() / 2,
            centre_variance=self.centre_variance,
        )


def at(n: int, degree: int, times: Array) -> Iterator[GapLaw]:
    """The law at each of the times. Many times together cost little more than the latest alone."""
    if times.size == 1:  # This one may well be wanted again, for another walker.
        yield _at_one_time(n, degree, times.item())
        return
    at_once = _VALUES_AT_ONCE // galerkin.basis_size(n, degree)
    for first in range(0, times.size, at_once):
        yield from _evolved(n, degree, times[first : first + at_once])


@lru_cache(maxsize=64)
def _at_one_time(n: int, degree: int, t: float) -> GapLaw:
    return next(_evolved(n, degree, np.array([t])))


def _evolved(n: int, degree: int, times: Array) -> Iterator[GapLaw]:
    by_sector = [sector.evolve(times) for sector in _sectors(n, degree)]
    for t, *parts in zip(times.tolist(), *by_sector, strict=True):
        yield GapLaw(n, degree, t, np.concatenate(parts))


def _sectors(n: int, degree: int) -> tuple[galerkin.Sector, ...]:
    return galerkin.sector(n, degree), galerkin.sector(n, degree - 1)


@lru_cache(maxsize=20)
def _basis(n: int, degree: int) -> tuple[np.ndarray, dict[int, list[int]]]:
    """The α of both sectors; and for each row of degree 1 or 2, the gaps that it holds."""
    powers = np.concatenate([sector.powers for sector in _sectors(n, degree)])
    low_rows = np.flatnonzero(np.isin(powers.sum(axis=1), (1, 2))).tolist()
    return powers, {row: np.repeat(np.arange(n - 1), powers[row]).tolist() for row in low_rows}
