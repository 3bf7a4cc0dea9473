"""What a simulation returns, and the estimates drawn from it."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks
from .._chain import Chain
from .._checks import Array, Whole
from .billiard import Billiard
from .moments import ENDS, LENGTH, Moments
from .protocols import Hops, Jumps

Quantity = Whole | Callable[[Array], Array]

_VALUES_AT_ONCE = 2**16  # Bounds the memory that their powers take.


class Estimate(NamedTuple):
    """An average over replicas and its standard error, as arrays over times (a rate has one).

    >>> from tethered import simulate
    >>> value, error = simulate(Chain(2), 10, 10_000, rng=1).mean_length()
    >>> print(value.round(1), error.round(3))
    [0.5] [0.003]
    """

    value: Array
    error: Array


@dataclass(frozen=True, eq=False)
class Histogram:
    """A probability density ``value`` and its standard ``error``, in bins between ``edges``.

    >>> from tethered import simulate
    >>> simulate(Chain(2), 1, 100, rng=1).histogram(bins=[-2, 0, 2]).centres
    array([-1.,  1.])
    """

    edges: Array
    value: Array
    error: Array

    @property
    def centres(self) -> Array:
        """The middle of each bin."""
        return (self.edges[:-1] + self.edges[1:]) / 2


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The result of ``simulate``, with the arguments, seed and package version that repeat it.

    Wherever a method takes a ``walker``, it also takes a function of the positions, whose
    last axis runs over the walkers: ``run.mean(lambda x: x[..., 1] - x[..., 0])``.

    >>> from tethered import simulate
    >>> run = simulate(Chain(3), [0.1, 1], 1000, rng=7)
    >>> run.positions.shape, run.seed, run.method
    ((1000, 2, 3), 7, Billiard(step=None))
    """

    chain: Chain
    times: Array
    replicas: int
    start: str | tuple[float, ...]
    method: Billiard | Jumps | Hops
    pull: float
    seed: int
    version: str
    _kept: Array | Moments

    def __repr__(self) -> str:
        times = f"{self.times.size} from {self.times[0]:g} to {self.times[-1]:g}"
        return (
            f"<Run of {self.replicas:,} replicas of {self.chain}; times: {times}; "
            f"start={self.start!r}, method={self.method}, pull={self.pull:g}, "
            f"seed={self.seed}; tethered {self.version}>"
        )

    @property
    def positions(self) -> Array:
        """Every position, indexed by replica, time and walker."""
        if isinstance(self._kept, Moments):
            raise ValueError("this run has keep='moments'; for positions use keep='positions'")
        return self._kept

    def mean(self, walker: Quantity = 0) -> Estimate:
        """The mean position of a walker."""
        return Estimate(*self._moments(walker).mean())

    def variance(self, walker: Quantity = 0) -> Estimate:
        """The variance of a walker's position."""
        return Estimate(*self._moments(walker).covariance())

    def mean_length(self) -> Estimate:
        """The mean distance between the two ends."""
        return Estimate(*self._pair(LENGTH, _length, _length).mean())

    def length_variance(self) -> Estimate:
        """The variance of the distance between the two ends."""
        return Estimate(*self._pair(LENGTH, _length, _length).covariance())

    def correlator(self) -> Estimate:
        """The covariance of the two ends."""
        return Estimate(*self._pair(ENDS, 0, -1).covariance())

    def relaxation_rate(self, limit: float, since: float, until: float) -> Estimate:
        """The rate at which the mean length nears ``limit``, fitted between two times: Eq. (118).

        The error allows for the same replicas serving at every time.
        """
        window = (self.times >= _checks.real("since", since)) & (
            self.times <= _checks.real("until", until)
        )
        times = self.times[window]
        excess = _length(self.positions)[:, window] - _checks.real("limit", limit)
        mean, error = (part[window] for part in self.mean_length())
        mean = mean - limit
        if np.unique(times).size < 2 or (np.abs(mean) < 3 * error).any():
            raise ValueError(
                f"since={since:g} and until={until:g} must enclose two or more times, at each of "
                "which the length is 3 standard errors from its limit; move them, or add replicas"
            )
        # Least squares on the logarithm, whose noise is inversely proportional to the signal.
        lever = times - np.average(times, weights=mean**2)
        weights = -(mean**2) * lever / (mean**2 @ lever**2)
        scatter = np.std(excess @ (weights / mean), ddof=1)
        return Estimate(weights @ np.log(np.abs(mean)), scatter / np.sqrt(self.replicas))

    def histogram(
        self, walker: Quantity = 0, *, time: float | None = None, bins: ArrayLike = 30
    ) -> Histogram:
        """The density of a walker's position at one of the run's times (the last by default).

        ``bins`` is their number or their edges. Replicas outside the edges still count in the
        normalisation. On a lattice a number is an upper limit, as each bin holds whole sites.
        """
        when = self.times[-1] if time is None else _checks.real("time", time)
        index = int(np.abs(self.times - when).argmin())
        if abs(self.times[index] - when) > 1e-9 * when:
            raise ValueError(_checks.complaint("time", time, f"one of the run's, {self.times}"))
        samples = self._samples(walker)[:, index]
        edges = self._edges(samples, bins)
        share = np.histogram(samples, edges)[0] / self.replicas
        error = np.sqrt(share * (1 - share) / self.replicas)
        return Histogram(edges, share / np.diff(edges), error / np.diff(edges))

    def _edges(self, samples: Array, bins: Any) -> Array:
        if np.ndim(bins):
            edges = _checks.array("bins", bins)
            if edges.ndim > 1 or edges.size < 2 or (np.diff(edges) <= 0).any():
                raise ValueError(_checks.complaint("bins", bins, "a count or ascending edges"))
            return edges
        count = _checks.whole("bins", bins, 1, 10**6)
        if not isinstance(self.method, Hops):
            return np.histogram_bin_edges(samples, count)
        spacing = self.method.spacing
        sites = round(np.ptp(samples) / spacing) + 1
        width = -(-sites // count)
        return samples.min() + spacing * (np.arange(0, sites + width, width) - 0.5)

    def _samples(self, quantity: Quantity) -> Array:
        if not callable(quantity):
            return self.positions[..., _checks.walker(quantity, self.chain.n)]
        samples = np.asarray(quantity(self.positions), dtype=float)
        if samples.shape != self.positions.shape[:2]:
            raise ValueError(
                f"a function given as walker must return one value per replica and time, "
                f"shape {self.positions.shape[:2]}, got {samples.shape}"
            )
        return samples

    def _moments(self, walker: Quantity) -> Moments:
        column = None if callable(walker) else _checks.walker(walker, self.chain.n)
        return self._pair(column, walker, walker)

    def _pair(self, column: int | None, a: Quantity, b: Quantity) -> Moments:
        if self.replicas < 2:
            raise ValueError("replicas must be at least 2 for a standard error, got 1")
        if isinstance(self._kept, Moments) and column is not None:
            return self._kept.column(column)
        first = self._samples(a)
        second = first if b is a else self._samples(b)
        at_once = max(64, _VALUES_AT_ONCE // self.times.size)
        parts = (slice(start, start + at_once) for start in range(0, self.replicas, at_once))
        return reduce(operator.add, (Moments.of(first[part], second[part]) for part in parts))


def _length(positions: Array) -> Array:
    return positions[..., -1] - positions[..., 0]
