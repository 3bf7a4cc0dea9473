"""The spectral solution in time: raise the degree of the Galerkin basis until a result settles.

Here Δ = D = 1. Early on the gaps' law is a narrow spike that no basis resolves, but the tether is
not yet felt, and the untethered solution serves.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ... import _chain, _checks
from ..._checks import Array
from ..._pieces import groups, in_pieces
from ..._progress import Progress
from .. import untethered
from ..offsets import Offsets
from . import galerkin, gap_law
from .gap_law import GapLaw

_MAX_BASIS = 200_000
_MAX_DEGREE = 101


class Settled(NamedTuple):
    law: GapLaw | None  # None if the untethered solution is good enough.
    degree: int
    error: float


class _Trend:
    """How a measure changes as the degree rises."""

    def __init__(self) -> None:
        self._latest: Array | None = None
        self.change = self.error = math.inf

    def add(self, measured: Array) -> None:
        if self._latest is not None:
            largest_in_row = np.abs(measured).max(axis=1, keepdims=True)
            change = float((np.abs(measured - self._latest) / largest_in_row).max())
            # Two degrees may agree by accident, so the change before this one counts too.
            self.change, self.error = change, max(change, self.change / 2)
        self._latest = measured


def degrees(n: int, first: int) -> list[int]:
    """The degrees to try, as far as the largest basis that we can afford.

    Each is about a quarter more than the last, so that the change between two outweighs the error
    that remains. All are odd if ``first`` is, and otherwise all are even.
    """
    affordable, degree = [], first
    while degree <= _MAX_DEGREE and galerkin.basis_size(n, degree) <= _MAX_BASIS:
        affordable.append(degree)
        degree += 2 * max(1, round(degree / 8))
    return affordable


def refusal(what: str, tolerance: float, error: float, way_out: str) -> ValueError:
    return ValueError(
        f"spectral cannot reach tolerance={tolerance:g} for {what}: its largest basis leaves an "
        f"error near {error:.1g}. Raise tolerance{way_out}"
    )


def settle(
    n: int, times: Array, tolerance: float, measure: Callable[[GapLaw], Array]
) -> Iterator[tuple[int, Settled]]:
    """For each time's index, the law at the lowest degree at which ``measure`` no longer changes.

    They come in the order in which they settle. The measure has one row for each kind of quantity,
    and a change counts as a share of the largest entry in its row.
    """
    delta = 1 / np.sqrt(4 * times)
    # The untethered solution is wrong only for the share of chains in which a gap has touched Δ.
    # By the reflection principle, about twice as many gaps have touched Δ as now exceed it, and we
    # allow twice that again. The share is below any tolerance at δ = 20, so we stop there.
    too_long = partial(untethered.excess_gap_probability, n)
    touched = 4 * in_pieces(too_long, 1000, np.minimum(delta, 20.0))
    for index in np.flatnonzero(touched <= tolerance).tolist():
        yield index, Settled(None, 0, float(touched[index]))

    unsettled = {index: _Trend() for index in np.flatnonzero(touched > tolerance).tolist()}
    _checks.in_range(times[list(unsettled)])
    to_try, wanted = degrees(n, 3), len(unsettled)
    with closing(Progress("raising the degree", wanted)) as bar:
        for degree in to_try:
            # An error is at least half the last change, so for these the dearest basis must fail.
            hopeless = [index for index, trend in unsettled.items() if trend.change / 2 > tolerance]
            if not unsettled or (degree == to_try[-1] and hopeless):
                break
            indices = list(unsettled)
            for index, law in zip(indices, gap_law.at(n, degree, times[indices]), strict=True):
                trend = unsettled[index]
                trend.add(np.atleast_2d(_checks.in_range(measure(law))))
                if trend.error <= tolerance:
                    del unsettled[index]
                    yield index, Settled(law, degree, trend.error)
                bar.reach(wanted - len(unsettled))
    if unsettled:
        index = max(unsettled, key=lambda index: unsettled[index].error)
        what, error = f"n={n} at δ={delta[index]:.3g}", min(unsettled[index].error, touched[index])
        raise refusal(what, tolerance, error, ", or use closure or simulate")


def settle_densities(
    n: int, times: Array, tolerance: float, walker: int
) -> Iterator[tuple[int, Settled]]:
    return settle(n, times, tolerance, lambda law: law.density(walker).samples())


def pdf(n: int, tolerance: float, u: Array, delta: Array, walker: int) -> Array:
    """The density of u = x/√(4Dt). Since Δ = 1, x is u/δ."""
    density, by_delta = np.empty(u.shape), list(groups(delta))
    times = _chain.time_at(np.array([one_delta for one_delta, _ in by_delta]))
    for index, (law, _, _) in settle_densities(n, times, tolerance, walker):
        one_delta, places = by_delta[index]
        if law is None:
            density.flat[places] = untethered.pdf(n, walker, u.flat[places])
        else:
            of_x = law.density(walker)(u.flat[places] / one_delta)
            density.flat[places] = np.maximum(of_x, 0) / one_delta  # A series may dip below 0.
    return density


def offsets(n: int, tolerance: float, times: Array, walker: int) -> Offsets:
    """One walker's moments. Each has the shape of ``times``."""
    distinct, places = np.unique(times, return_inverse=True)
    mean, variance, end_covariance = _offsets_at(n, tolerance, tuple(distinct.tolist()))
    return Offsets(mean[places, walker], variance[places, walker], end_covariance[places])


@lru_cache(maxsize=16)
def _offsets_at(n: int, tolerance: float, times: tuple[float, ...]) -> Offsets:
    """Indexed by time, and the mean and the variance also by walker."""
    t, free = np.array(times), untethered.offsets(n)
    # The untethered moments are those at time 1, and every length grows as √t.
    mean, variance = np.outer(np.sqrt(t), free.mean), np.outer(t, free.variance)
    end_covariance = t * free.end_covariance
    for index, (law, _, _) in settle(n, t, tolerance, _moments_to_watch):
        if law is not None:
            mean[index], covariance = law.offset_moments
            variance[index], end_covariance[index] = covariance.diagonal(), covariance[0, -1]
    return Offsets(mean, variance, end_covariance)


def _moments_to_watch(law: GapLaw) -> Array:
    """Three rows: the walkers' means, their variances, and their covariances with the first."""
    means, of_offsets = law.offset_moments
    covariance = of_offsets + law.centre_variance
    return np.array([means, covariance.diagonal(), covariance[0]])
