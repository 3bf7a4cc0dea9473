"""A few tethered walkers without the ansatz, by a Galerkin solution for the gaps.

The degree of the basis rises until the error, estimated from the result's last changes, is
within ``tolerance``. For a density it is relative to the peak; for moments, to the mean
length or the variance; for a rate, to itself. The default is 1e-6 for up to 3 walkers, 1e-3 for
up to 5, and 5e-3 beyond. A result that does not settle raises ``ValueError``. Until the tether
can be felt, the untethered solution serves.

At the default tolerance, a density is given for up to 5 walkers at any time. For 6 to 11 it is
given early and late, but refused in between, where it is too sharp for the basis: near δ = 2 for
6 walkers, and from about δ = 2 to 0.5 for 11. Rates are given for up to 101 walkers.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _chain, _checks, _theory
from ._chain import Chain
from ._checks import Array, Whole
from ._numerics.spectral import galerkin, mode_search, refinement

__all__ = [
    "Accuracy",
    "Mode",
    "correlator",
    "mean",
    "mean_length",
    "modes",
    "pdf",
    "pdf_accuracy",
    "relaxation_rate",
    "slowest_mode",
    "variance",
]

_MAX_WALKERS, _MAX_WALKERS_FOR_RATES = 11, 101


class Accuracy(NamedTuple):
    """The ``degree`` that was needed (0 for the untethered solution), and the estimated ``error``.

    >>> pdf_accuracy(Chain(3), t=1e-4).degree
    0
    """

    degree: int
    error: float


@dataclass(frozen=True, eq=False)
class Mode:
    """A pattern of the gaps that decays as exp(-rate × t).

    ``rate`` is an upper bound, ``error`` its estimated excess, and ``degree`` that of the basis.
    Call the mode with gaps (last axis: the bonds) for its value, which has a mean square of 1.

    >>> print(slowest_mode(Chain(2))([[0], [1]]).round(3))
    [ 1.414 -1.414]
    """

    rate: float
    error: float
    degree: int
    _chain: Chain = field(repr=False)
    _coefficients: Array = field(repr=False)

    def __call__(self, gaps: ArrayLike) -> Array:
        given = _checks.numeric("gaps", gaps)
        if given.shape[-1:] != (self._chain.n - 1,):
            raise ValueError(f"gaps must have a last axis of n - 1, got shape {given.shape}")
        scaled = _checks.array("gaps", given)
        if not _chain.between_walls(scaled, self._chain.tethers).all():
            raise ValueError(_checks.complaint("gaps", gaps, "between 0 and the tether"))
        scaled /= self._chain.tethers
        return galerkin.sector(self._chain.n, self.degree).evaluate(self._coefficients, scaled)


def _tolerance(chain: Chain, tolerance: float | None, most: int = _MAX_WALKERS) -> float:
    """The tolerance to use, once we know that the chain is covered."""
    _chain.common_tether(chain, "spectral")
    if chain.n > most:
        raise ValueError(
            f"spectral covers n up to {most} for this, got {chain}; "
            "use closure up to 101 walkers, and hydrodynamic, ansatz or simulate beyond"
        )
    if tolerance is None:
        return 1e-6 if chain.n <= 3 else 1e-3 if chain.n <= 5 else 5e-3
    if not 1e-12 <= _checks.real("tolerance", tolerance) <= 0.1:
        raise ValueError(_checks.complaint("tolerance", tolerance, "from 1e-12 to 0.1"))
    return float(tolerance)


def _moment_solver(chain: Chain, tolerance: float | None) -> _theory.MomentSolver:
    tolerance = _tolerance(chain, tolerance)
    return partial(refinement.offsets, chain.n, tolerance)


def pdf(
    chain: Chain, x: ArrayLike, t: ArrayLike, walker: Whole = 0, *, tolerance: float | None = None
) -> Array:
    """The density of one walker's position.

    >>> print(f"{pdf(Chain(3, 50), x=-25, t=625):.5f}")
    0.01718
    """
    tolerance = _tolerance(chain, tolerance)
    return _theory.pdf(partial(refinement.pdf, chain.n, tolerance), chain, x, t, walker)


def pdf_accuracy(
    chain: Chain, t: float, walker: Whole = 0, *, tolerance: float | None = None
) -> Accuracy:
    """How ``pdf`` fares at one time.

    >>> pdf_accuracy(Chain(3), t=0.25).error < 1e-6
    True
    """
    tolerance, walker = _tolerance(chain, tolerance), _checks.walker(walker, chain.n)
    with np.errstate(all="ignore"):
        time = _theory.by_tether(chain, _checks.positive("t", t)).time
        [(_, settled)] = refinement.settle_densities(chain.n, time.reshape(1), tolerance, walker)
    return Accuracy(settled.degree, settled.error)


def mean(chain: Chain, t: ArrayLike, walker: Whole = 0, *, tolerance: float | None = None) -> Array:
    """The mean position of one walker.

    >>> print(f"{mean(Chain(3), t=10):.5f}")
    -0.50000
    """
    return _theory.mean(_moment_solver(chain, tolerance), chain, t, walker)


def variance(
    chain: Chain, t: ArrayLike, walker: Whole = 0, *, tolerance: float | None = None
) -> Array:
    """The variance of one walker's position.

    >>> print(f"{variance(Chain(3), t=3, walker=1):.5f}")
    2.01852
    """
    return _theory.variance(_moment_solver(chain, tolerance), chain, t, walker)


@_checks.finite
def mean_length(chain: Chain, t: ArrayLike, *, tolerance: float | None = None) -> Array:
    """The mean distance between the two ends.

    >>> print(mean_length(Chain(3), [0.1, 0.25]).round(5))
    [0.7289  0.94585]
    """
    return 2 * mean(chain, t, -1, tolerance=tolerance)


def correlator(chain: Chain, t: ArrayLike, *, tolerance: float | None = None) -> Array:
    """The covariance of the two ends.

    >>> print(f"{correlator(Chain(3), t=3):.5f}")
    1.96296
    """
    return _theory.correlator(_moment_solver(chain, tolerance), chain, t)


def modes(chain: Chain, count: Whole, *, tolerance: float | None = None) -> list[Mode]:
    """The ``count`` slowest modes of the gaps, slowest first.

    ``count`` may be up to 20, and ``count × n`` up to 160; beyond 45 walkers it must be 1.
    ``tolerance`` must be above 1e-8 for 5 or 6 walkers, and above 1e-6 for more. Within these
    limits the modes may still fail to settle, which shows only in the largest basis. That takes
    about half a minute for a long chain, and minutes for 4 to 7 walkers at a fine tolerance.

    >>> print([round(mode.rate / np.pi**2, 4) for mode in modes(Chain(2), 3)])
    [2.0, 8.0, 18.0]
    """
    count = _checks.whole("count", count, 1, 20)
    tolerance = _tolerance(chain, tolerance, most=_MAX_WALKERS_FOR_RATES)
    _chain.require_equilibrium(chain)
    with np.errstate(all="ignore"):
        unit = float(_chain.rate_unit(chain))
    _checks.in_range(np.asarray(1e4 * unit))  # No rate on offer is above 1e4 in this unit.
    return [
        Mode(unit * rate, unit * error, degree, chain, coefficients)
        for rate, error, degree, coefficients in mode_search.slowest(chain.n, count, tolerance)
    ]


def slowest_mode(chain: Chain, *, tolerance: float | None = None) -> Mode:
    """The slowest mode. It changes sign under gap → Δ - gap, as the length's excess does.

    >>> mode = slowest_mode(Chain(5))
    >>> print(f"{mode.rate:.2f}", mode.error < 1e-3 * mode.rate)
    4.36 True
    """
    return modes(chain, 1, tolerance=tolerance)[0]


def relaxation_rate(chain: Chain, *, tolerance: float | None = None) -> float:
    """The rate 4Dc(N)/(NΔ)² at which the mean length settles, Eq. (118).

    >>> print(f"c(3) = {relaxation_rate(Chain(3)) * 3**2 / 4:.3f}")
    c(3) = 24.149
    """
    return slowest_mode(chain, tolerance=tolerance).rate
