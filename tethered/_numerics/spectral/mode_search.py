"""The slowest modes of the gaps, to a tolerance. Here Δ = D = 1.

A mode is an eigenvector of the generator in ``galerkin``, and its rate is the eigenvalue. A finite
basis overestimates every rate (the Rayleigh-Ritz principle), so a rate falls as the degree rises.
We take its last fall as its error. See "Modes instead" in book/without-ansatz.ipynb.

Every mode is odd or even under gap → 1 - gap, and the two kinds have separate bases. We refine
whichever kind has the larger error, until the modes that were asked for are all good enough.
"""

import math
from contextlib import closing
from typing import NamedTuple

from ... import _checks
from ..._checks import Array
from ..._progress import Progress
from . import galerkin, refinement

_ADVICE = "; spectral.slowest_mode(chain) works by default, and closure gives the length"


class ScaledMode(NamedTuple):
    rate: float
    error: float
    degree: int
    coefficients: Array  # In the basis galerkin.sector(n, degree).


class _OneParity:
    """The best estimates so far of the ``count`` slowest odd modes, or of the even ones."""

    def __init__(self, n: int, lowest_degree: int, count: int) -> None:
        self._n, self._count = n, count
        self.untried_degrees = refinement.degrees(n, lowest_degree)
        self.modes: list[ScaledMode] = []
        self.refine()

    def refine(self) -> None:
        degree = self.untried_degrees.pop(0)
        sector = galerkin.sector(self._n, degree)
        rates, shapes = sector.slowest(self._count)
        # A small basis has fewer modes than we want. One that is new has an infinite error.
        earlier_rates = [mode.rate for mode in self.modes] + [math.inf] * self._count
        self.modes = [
            ScaledMode(rate, abs(earlier - rate), degree, sector.signed(shape))
            for rate, earlier, shape in zip(rates.tolist(), earlier_rates, shapes.T, strict=False)
        ]

    def worst_error(self, highest_rate: float) -> float:
        """The relative error, among the modes that are below this rate or might yet fall there.

        We allow that a rate may still fall by half as much as it last did.
        """
        rivals = [mode for mode in self.modes if mode.rate - mode.error / 2 <= highest_rate]
        return max((mode.error / mode.rate for mode in rivals), default=0)


def slowest(n: int, count: int, tolerance: float) -> list[ScaledMode]:
    _check_limits(n, count, tolerance)
    with closing(Progress("raising the degree", 1)) as bar:
        parities = [_OneParity(n, 1, count)]
        if count > 1:  # The slowest mode of all is odd.
            parities.append(_OneParity(n, 2, count))
        while True:
            found = [mode for parity in parities for mode in parity.modes]
            wanted = sorted(found, key=_slowest_first)[:count]
            highest_rate = wanted[-1].rate if len(wanted) == count else math.inf

            worse = max(parities, key=lambda parity: parity.worst_error(highest_rate))
            error = worse.worst_error(highest_rate)
            if error <= tolerance:
                return wanted
            if not worse.untried_degrees:
                way_out = (" or lower count" if count > 1 else "") + _ADVICE
                raise refinement.refusal(f"the modes of n={n}", tolerance, error, way_out)
            bar.reach(math.log(min(error, 1)) / math.log(tolerance))  # The share of its digits.
            worse.refine()


def _slowest_first(mode: ScaledMode) -> tuple[float, int]:
    """Of two modes with one rate the even comes first, whichever way a processor rounds."""
    return float(f"{mode.rate:.9g}"), mode.degree % 2


def _check_limits(n: int, count: int, tolerance: float) -> None:
    """The limits that ``spectral.modes`` states. Beyond them, even our largest basis falls short.

    An error needs two bases, and beyond 45 walkers we can afford only one that is even.
    """
    most = 160 // n if n <= 45 else 1
    if count > most:
        raise ValueError(_checks.complaint("count", count, f"at most {most} for n={n}") + _ADVICE)
    too_fine = 0 if n <= 4 else 1e-8 if n <= 6 else 1e-6
    if tolerance <= too_fine:
        allowed = f"above {too_fine:g} for the modes of n={n}"
        raise ValueError(_checks.complaint("tolerance", tolerance, allowed) + _ADVICE)
