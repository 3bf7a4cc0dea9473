"""What a simulation returns, and the estimates drawn from it."""

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _chain, _checks
from .._chain import Chain, diffusion_length
from .._checks import Array, Whole
from .._pull import Pull
from .._version import __version__
from . import measured, storage
from .axes import check_axes
from .billiard import Billiard
from .bins import bin_edges, checked_bins, counts
from .moments import ENDS, LENGTH, Moments
from .protocols import Hops, Jumps
from .rate import fit_rate

Quantity = Whole | Callable[[Array], Array]
# None, in a measured run. Called Any, it spares users of simulated runs a test before each use.
_Unknown = Any


class Estimate(NamedTuple):
    """An average over replicas and its standard error, as arrays over times (a rate has one).

    Each error is right for its own time, but a run's times share their replicas, so their errors
    are not independent. A fit that takes them to be, such as ``curve_fit(..., sigma=error)``,
    claims far more precision than it has. ``fit`` and ``relaxation_rate`` allow for that.

    It is a pair, so an integer or a slice chooses between ``value`` and ``error``. To choose
    times, index it with a mask or a list: ``estimate[run.times > 1]``, ``estimate[range(2, 5)]``.
    A format such as ``.3f`` applies to both numbers, and ``.2u`` rounds to two digits of the error.

    >>> from tethered import simulate
    >>> value, error = simulate(Chain(2), 10, 10_000, rng=1).mean_length()
    >>> print(value.round(1), error.round(3))
    [0.5] [0.003]
    >>> f"{Estimate(12.0312, 0.0234):.1u}"
    '12.03 ± 0.02'
    """

    value: Array
    error: Array

    def __getitem__(self, index: Any) -> Any:
        if np.ndim(index) == 0:
            return tuple.__getitem__(self, index)
        return Estimate(np.asarray(self.value)[index], np.asarray(self.error)[index])

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        texts = []
        for value, error in zip(np.ravel(self.value), np.ravel(self.error), strict=True):
            form = spec
            if spec.endswith("u"):
                decimals = int(spec[1:-1]) - 1 - math.floor(math.log10(error or 1))
                form = f".{max(decimals, 0)}f"
            texts.append(f"{value:{form}} ± {error:{form}}")
        return ", ".join(texts)

    def scaled(self, factor: ArrayLike, plus: ArrayLike = 0.0) -> "Estimate":
        """The estimate of ``factor * value + plus``, where those two are known exactly.

        >>> print(*Estimate(3.0, 0.5).scaled(-2, plus=10))
        4.0 1.0
        """
        factor, plus = _checks.array("factor", factor), _checks.array("plus", plus)
        return Estimate(factor * self.value + plus, np.abs(factor) * self.error)

    @staticmethod
    def join(estimates: Iterable["Estimate"]) -> "Estimate":
        """Several estimates end to end, such as those of an early run and a late one.

        >>> print(*Estimate.join([Estimate([1, 2], [0.1, 0.2]), Estimate(3, 0.3)]))
        [1. 2. 3.] [0.1 0.2 0.3]
        """
        parts = list(estimates)
        if not parts or not all(isinstance(part, Estimate) for part in parts):
            raise TypeError(_checks.complaint("estimates", parts, "a list of one or more Estimate"))
        values, errors = zip(*parts, strict=True)
        return Estimate(np.hstack(values, dtype=float), np.hstack(errors, dtype=float))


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

    def minus(self, pdf: Callable[[Array], ArrayLike]) -> Estimate:
        """Each bin's density, less the mean of a theory's ``pdf(x)`` across that bin.

        The theory's value at the bin's centre would not do, since it differs where ``pdf`` curves.

        >>> Histogram(np.array([0, 3]), np.array([5]), np.array([1])).minus(np.square).value
        array([2.])
        """
        nodes, weights = np.polynomial.legendre.leggauss(8)
        x = self.centres[:, None] + np.diff(self.edges)[:, None] / 2 * nodes
        density = _checks.array("pdf", pdf(x.ravel()))
        if density.shape != (x.size,):
            raise ValueError(f"pdf must give one value for each x, got shape {density.shape}")
        return Estimate(self.value - density.reshape(x.shape) @ weights / 2, self.error)


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The result of ``simulate``, with the arguments, seed and package version that repeat it.

    ``Run.from_positions`` makes one from your own data instead.
    Wherever a method takes a ``walker``, it also takes a function of the positions, whose
    last axis runs over the walkers: ``run.mean(lambda x: x[..., 1] - x[..., 0])``.
    A run's own arrays are read-only, so copy one before you change it.

    >>> from tethered import simulate
    >>> run = simulate(Chain(3), [0.1, 1], 1000, rng=7)
    >>> run.positions.shape, run.seed, run.method
    ((1000, 2, 3), 7, Billiard(step=None))
    """

    chain: Chain
    times: Array
    replicas: int
    start: str | tuple[float, ...] | Array
    method: Billiard | Jumps | Hops | _Unknown
    pull: float | Pull | _Unknown
    seed: int | _Unknown
    version: str
    _kept: Array | Moments

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                view = value.view()
                view.flags.writeable = False
                object.__setattr__(self, name, view)

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)
        self.__post_init__()  # Pickles and copies forget that an array was read-only.

    def __repr__(self) -> str:
        if self._is_measured:
            return (
                f"<Run of {self.replicas:,} measured replicas of {self.chain}; times: "
                f"{self.times.size} from {self.times[0]:.13g} to {self.times[-1]:.13g}>"
            )
        start = "one for each replica" if isinstance(self.start, np.ndarray) else repr(self.start)
        times = f"{self.times.size} from {self.times[0]:g} to {self.times[-1]:g}"
        pull = self.pull if isinstance(self.pull, Pull) else f"{self.pull:g}"
        return (
            f"<Run of {self.replicas:,} replicas of {self.chain}; times: {times}; "
            f"start={start}, method={self.method}, pull={pull}, "
            f"seed={self.seed}; tethered {self.version}>"
        )

    @classmethod
    def from_positions(cls, chain: Chain, times: ArrayLike, positions: ArrayLike) -> "Run":
        """A run made of a copy of your own data, so that its estimators apply to them.

        To find Δ and D, use ``fit``. The estimators take the positions as they are, so noise may
        make walkers overlap or overstretch, and nothing is sorted or shifted. Walkers that are out
        of order beyond that are refused, and so are replicas that are plainly consecutive frames.
        The *theories* assume more: point walkers, a time of 0 at the start, and unless told
        otherwise a packed start at the origin. So before you compare a mean, variance,
        correlator or density, measure each replica from its own initial centre of mass.

        The run's ``start`` is ``"measured"``, and its ``method``, ``pull`` and ``seed`` are
        ``None``. It can be saved, but no seed repeats it.

        Args:
            chain: The model that you have in mind. Its ``n`` must be right. The rest may be a
                guess, as it only sets the bins for a histogram of equal values.
            times: The time of each frame, in ascending order. The first may be 0 or later.
            positions: Finite numbers in any unit, indexed by replica, time and walker.

        >>> film = [[[0.0, 0.4], [0.1, 1.1]], [[0.2, 0.1], [0.0, 0.6]]]
        >>> run = Run.from_positions(Chain(2), [0.5, 1], film)
        >>> print(run.mean_length().value)
        [0.15 0.8 ]
        """
        run = cls(**measured.fields(_chain.checked(chain), times, positions), version=__version__)
        measured.require_order(run.positions)
        measured.require_independent_replicas(run.positions)
        return run

    @property
    def positions(self) -> Array:
        """Every position, indexed by replica, time and walker."""
        if isinstance(self._kept, Moments):
            raise ValueError("this run has keep='moments'; for positions use keep='positions'")
        return self._kept

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the run to one .npz file of just this name. A failure leaves an older one whole.

        A write-protected file raises ``PermissionError``, and a pipe or a device ``OSError``.

        >>> import tempfile
        >>> from tethered import simulate
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     simulate(Chain(3), 0.1, 1000, rng=7).save(f"{folder}/run.npz")
        ...     Run.load(f"{folder}/run.npz").seed
        7
        """
        storage.save(vars(self), path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Run":
        """Read what ``save`` wrote. A damaged, foreign or newer file raises ``ValueError``."""
        return cls(**storage.load(path))

    def mean(self, walker: Quantity = 0) -> Estimate:
        """The mean position of a walker."""
        return Estimate(*self._moments(walker).mean())

    def variance(self, walker: Quantity = 0) -> Estimate:
        """The variance of a walker's position among the replicas, not of its displacement."""
        return Estimate(*self._moments(walker).covariance())

    def mean_length(self) -> Estimate:
        """The mean of the length, which is the last walker's position minus the first one's."""
        return Estimate(*self._pair(LENGTH, length, length).mean())

    def length_variance(self) -> Estimate:
        """The variance of the length."""
        return Estimate(*self._pair(LENGTH, length, length).covariance())

    def correlator(self) -> Estimate:
        """The covariance of the two ends."""
        return Estimate(*self._pair(ENDS, 0, -1).covariance())

    def relaxation_rate(self, limit: float, since: float, until: float) -> Estimate:
        """The rate at which the mean length nears ``limit``, fitted between two times: Eq. (118).

        The error allows for the same replicas serving at every time. It takes 20 replicas or more,
        and two kinds of window are refused:

        - One in which the length comes within 4 standard errors of ``limit``. A run that only just
          passes this test may have been lucky, so it gets a wider error.
        - One in which the decay is clearly not one exponential, so that to begin later would move
          the rate by over 1%. A clear but smaller bend is added to the error. A bend that hides in
          the noise cannot be found, and nor can any if the window holds only two times.
        """
        limit = _checks.real("limit", limit)
        window = self._window(since, until)
        excess = length(self.positions)[:, window] - limit
        name = f"the mean length less limit={limit:g}"
        return Estimate(*np.array(fit_rate(self.times[window], excess, name)))

    def histogram(
        self, walker: Quantity = 0, *, time: float | None = None, bins: ArrayLike = 30
    ) -> Histogram:
        """The density of a walker's position at one of the run's times (the last by default).

        ``bins`` is their number or their edges. Replicas outside the edges still count in the
        normalisation. If the values lie on a grid, such as a lattice or a camera's pixels, a
        number is an upper limit, because every bin then holds equally many whole sites. If all
        replicas have one position, as at the start, the bins span one tether around it.
        """
        number_or_edges = checked_bins(bins)
        when = self.times[-1] if time is None else _checks.real("time", time)
        index = int(np.abs(self.times - when).argmin())
        if abs(self.times[index] - when) > self._time_tolerance(1e-9)[index]:
            raise ValueError(_checks.complaint("time", time, f"one of the run's, {self.times}"))
        samples = self._samples(walker)[:, index]
        width_if_alike = self._typical_length()
        if callable(walker) and samples[0] != 0:  # Its values need not be lengths.
            width_if_alike = abs(samples[0])
        edges = bin_edges(samples, number_or_edges, width_if_alike)
        share = counts(samples, edges) / self.replicas
        error = np.sqrt(share * (1 - share) / self.replicas)
        return Histogram(edges, share / np.diff(edges), error / np.diff(edges))

    @property
    def _is_measured(self) -> bool:
        return self.method is None

    def _window(self, since: float, until: float) -> NDArray[np.bool_]:
        """Which of the times lie between these two."""
        rounding = self._time_tolerance(_checks.ROUNDING)
        window = self.times + rounding >= _checks.real("since", since)
        window &= self.times - rounding <= _checks.real("until", until)
        if not (np.diff(self.times[window]) > rounding[window][1:]).any():
            raise ValueError(
                f"since={since:g} and until={until:g} must enclose two or more times of the run"
            )
        return window

    def _time_tolerance(self, share: float) -> Array:
        """How far a typed time may be from each of the run's, and still mean it.

        That is a ``share`` of the time, if it counts from the start. A camera's clock may count
        from 1970, or keep only seven digits, so there we go by the interval between frames.
        """
        intervals = np.diff(np.unique(self.times))
        if self._is_measured and intervals.size:
            return np.full(self.times.size, 1e-3 * intervals.min())
        return share * self.times

    def _typical_length(self) -> float:
        """The shortest tether or, if there is none, how far a walker spreads in the run."""
        shortest = float(self.chain.tethers.min())
        if shortest < math.inf:
            return shortest
        duration = np.ptp(self.times) if self._is_measured else self.times[-1]
        return float(diffusion_length(self.chain, np.asarray(duration or 1.0)))

    def _samples(self, quantity: Quantity) -> Array:
        if not callable(quantity):
            return self.positions[..., _checks.walker(quantity, self.chain.n)]
        samples = np.asarray(_checks.plain("walker", quantity(self.positions)), dtype=float)
        check_axes(quantity, self.positions, samples.shape)
        return samples

    def _moments(self, walker: Quantity) -> Moments:
        column = None if callable(walker) else _checks.walker(walker, self.chain.n)
        return self._pair(column, walker, walker)

    def _pair(self, column: int | None, a: Quantity, b: Quantity) -> Moments:
        if isinstance(self._kept, Moments) and column is not None:
            return self._kept.column(column)
        first = self._samples(a)
        second = first if b is a else self._samples(b)
        return Moments.in_parts(first, second)


def length(positions: Array) -> Array:
    return positions[..., -1] - positions[..., 0]
