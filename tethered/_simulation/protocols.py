"""The paper's protocols: one walker at a time tries a move, and an illegal move is rejected."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _chain, _checks
from .._chain import Chain
from .._checks import Array
from .attempts import Attempts
from .job import Job, Tick, check_length, resolve_start
from .layout import equilibrium_gaps, lay_out

_CLOCKS = ("kinetic", "discrete")
_LONG_FOR_THE_PULL = 0.25  # The force times the length of a move.

_Counts = NDArray[np.int64]


class _Timetable(NamedTuple):
    """One entry for each leg. The stops are the output times and the changes of force."""

    mean_attempts: Array  # 2NWt, from the start to the leg's end.
    forces: Array
    pulled: NDArray[np.bool_]  # Whether there is a force, on this chain or on its twin.
    force_changes: NDArray[np.bool_]  # Whether either's force changes as the leg ends.
    shown: NDArray[np.bool_]  # Whether the leg ends at an output time.


@dataclass(frozen=True)
class Jumps:
    """Single jumps in the continuum (Sec. IV A), uniform between ±√3 ``length``.

    Each walker tries to jump at the rate 2W, where D = W × length². A jump against a pull
    is accepted with the Metropolis probability.

    The equilibrium is exact at any ``length``, but the way there is too slow, for two reasons.

    - A jump must be short beside the *present* gaps, or it is often rejected. From the packed
      start at Dt = 0.02Δ², jumps of Δ/10 make the mean length 10% too short for 2 walkers, 42%
      for 5 and 64% for 21. With jumps of Δ/50 that is under 1%, 7% and 30%.
    - A force f should move a free end at the speed Df. It falls short by 6% if ``|f| × length``
      is 0.1, and by 43% if that is 1. Above 0.25, ``simulate`` warns.

    Args:
        length: The root mean square jump, at most half the shortest tether.
        clock: ``"kinetic"`` for attempts at random times, ``"discrete"`` for evenly spaced ones.
            If the force changes within a tick of the discrete clock, that tick's attempt comes
            at a random moment in it.

    >>> from tethered import simulate
    >>> run = simulate(Chain(2, 50), 200.76, 200_000, method=Jumps(1), rng=1)
    >>> print(run.mean(-1).value.round())
    [10.]
    """

    length: float
    clock: str = "kinetic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", _checks.positive("length", self.length))
        _checks.choice("clock", self.clock, _CLOCKS)

    def _check(self, chain: Chain) -> None:
        check_length("length", self.length, chain.tethers.min() / 2, "half the shortest tether")

    def _start(self, chain: Chain, start: Any) -> Array | None:
        return resolve_start(chain, start)

    def _plan(self, jobs: Sequence[Job]) -> tuple[list[_Timetable], float]:
        if force := _force_too_strong_for(self.length, jobs):
            # The mean of an accepted jump, over that for small jumps.
            z = abs(force) * math.sqrt(3) * self.length
            speed = 3 / z * (1 / 2 - (1 - math.exp(-z) * (1 + z)) / z / z)
            _warn_of_slow_drift(force, "length", self.length, speed)
        return _timetables(jobs, self.length)

    def _follow(
        self, job: Job, plan: _Timetable, replicas: int, rng: np.random.Generator, tick: Tick
    ) -> Iterator[Array]:
        tethers, ledgers = job.chain.tethers, np.zeros((replicas, job.chain.n + 1))
        if job.start is None:
            ledgers[:, 1:-1] = equilibrium_gaps(rng, replicas, tethers, job.pull.before)
            centred = np.empty((replicas, job.chain.n))
            lay_out(np.zeros(replicas), ledgers, tethers, True, centred)
            ledgers[:, 0] = centred[:, 0]
        else:
            ledgers[:, 0] = job.start[..., 0]
            ledgers[:, 1:-1] = np.minimum(np.diff(job.start), tethers)
        return _walk(ledgers, tethers, math.sqrt(3) * self.length, plan, self.clock, rng, tick)


@dataclass(frozen=True)
class Hops:
    """Hops to a neighbouring lattice site (Sec. VII A, Appendix C).

    A gap runs from one spacing to the tether less one spacing. Named starts put walker 0 on
    site 0, so ``"packed"`` fills sites 0 to N - 1. Rates and pull are as for ``Jumps``.

    The lattice is a model in its own right. As a stand-in for the continuum it is too slow, as
    jumps are. A force f moves a free end at the speed Df(1 - exp(-z))/z, where z is
    ``|f| × spacing``, and ``simulate`` warns if z is above 0.25.

    Args:
        spacing: The distance a between sites. It must divide every tether.
        clock: ``"kinetic"`` or ``"discrete"``, as for ``Jumps``.

    >>> from tethered import simulate
    >>> simulate(Chain(3, 10), 0, 1, method=Hops(spacing=2)).positions
    array([[[0., 2., 4.]]])
    """

    spacing: float = 1.0
    clock: str = "kinetic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "spacing", _checks.positive("spacing", self.spacing))
        _checks.choice("clock", self.clock, _CLOCKS)

    def _check(self, chain: Chain) -> None:
        _chain.tethers_in_sites(chain, self.spacing)

    def _start(self, chain: Chain, start: Any) -> Array | None:
        widest = _chain.tethers_in_sites(chain, self.spacing) - 1
        positions = resolve_start(chain, start)
        if positions is None:
            return None
        if isinstance(start, str):
            gaps = widest if start == "stretched" else np.ones(chain.n - 1)
            return self.spacing * np.concatenate([[0.0], np.cumsum(gaps)])
        sites = np.rint(positions / self.spacing)
        gaps = np.diff(sites)
        on_sites = np.allclose(positions / self.spacing, sites, rtol=1e-12, atol=1e-9)
        if not on_sites or (gaps < 1).any() or (gaps > widest).any():
            allowed = f"distinct multiples of spacing={self.spacing}, less than a tether apart"
            raise ValueError(_checks.complaint("start", start, allowed))
        return positions

    def _plan(self, jobs: Sequence[Job]) -> tuple[list[_Timetable], float]:
        if force := _force_too_strong_for(self.spacing, jobs):
            z = abs(force) * self.spacing
            _warn_of_slow_drift(force, "spacing", self.spacing, -math.expm1(-z) / z)
        return _timetables(jobs, self.spacing)

    def _follow(
        self, job: Job, plan: _Timetable, replicas: int, rng: np.random.Generator, tick: Tick
    ) -> Iterator[Array]:
        # In units of the spacing, with each gap counted by its empty sites.
        room = _chain.tethers_in_sites(job.chain, self.spacing) - 2
        plan = plan._replace(forces=plan.forces * self.spacing)
        ledgers = np.zeros((replicas, job.chain.n + 1))
        if job.start is None:
            gaps = np.floor(
                equilibrium_gaps(rng, replicas, room + 1, job.pull.before * self.spacing)
            )
            ledgers[:, 1:-1] = np.minimum(gaps, room)
        else:
            sites = np.rint(job.start / self.spacing)
            ledgers[:, 0], ledgers[:, 1:-1] = sites[..., 0], np.diff(sites) - 1
        for packed in _walk(ledgers, room, 0.0, plan, self.clock, rng, tick):
            yield (packed + np.arange(job.chain.n)) * self.spacing


def _force_too_strong_for(move: float, jobs: Sequence[Job]) -> float | None:
    force = max((job.pull.strongest for job in jobs), key=abs)
    is_too_strong = abs(force) * move > _LONG_FOR_THE_PULL * (1 + _checks.ROUNDING)
    return force if is_too_strong and jobs[0].times[-1] > 0 else None


def _warn_of_slow_drift(force: float, name: str, move: float, speed: float) -> None:
    """``speed`` is that of a free end, as a share of Df."""
    warnings.warn(
        f"{name}={move:g} is too long for pull={force:g}: the force moves the ends "
        f"{1 - speed:.0%} too slowly. The equilibrium is still exact. For the way there, use a "
        f"{name} well below {_LONG_FOR_THE_PULL / abs(force):.3g}, or Billiard()",
        stacklevel=5,  # The line that called simulate or twins.
    )


def _timetables(jobs: Sequence[Job], jump: float) -> tuple[list[_Timetable], float]:
    """One for each job, and the mean number of attempts in them all."""
    chain = jobs[0].chain
    ends, shown = jobs[0].stops_with(np.concatenate([job.pull.begins for job in jobs]))
    attempts = 2 * chain.n * chain.diffusivity / jump / jump * ends
    forces = np.array([job.pull.forces[job.pull.leading_to(ends)] for job in jobs])
    pulled = np.asarray(forces.any(axis=0))
    force_changes = np.append(np.diff(forces).any(axis=0), False)
    plans = [_Timetable(attempts, its_own, pulled, force_changes, shown) for its_own in forces]
    return plans, len(jobs) * float(attempts[-1])


def _walk(
    ledgers: Array,
    widths: Array,
    reach: float,
    plan: _Timetable,
    clock: str,
    rng: np.random.Generator,
    tick: Tick,
) -> Iterator[Array]:
    """``widths`` and ``reach`` are as in ``Attempts``."""
    positions, attempts = np.empty(ledgers[:, 1:].shape), Attempts(widths, reach, rng, tick)
    counts = (_kinetic_counts if clock == "kinetic" else _discrete_counts)(plan, len(ledgers), rng)
    pulls = np.where(plan.pulled, plan.forces, np.array(None)).tolist()
    for count, pull, shown in zip(counts, pulls, plan.shown, strict=True):
        attempts.make(ledgers, count, pull)
        if shown:
            lay_out(ledgers[:, 0].copy(), ledgers, widths, False, positions)
            yield positions
        else:
            tick(0)  # Ctrl-C must be heard even if many legs have no attempts.


def _kinetic_counts(plan: _Timetable, replicas: int, rng: np.random.Generator) -> Iterator[_Counts]:
    """Each replica's attempts in each leg. No waiting time is ever drawn."""
    return (rng.poisson(mean, replicas) for mean in np.diff(plan.mean_attempts, prepend=0.0))


def _discrete_counts(
    plan: _Timetable, replicas: int, rng: np.random.Generator
) -> Iterator[_Counts]:
    """The same, for a clock that makes one attempt in each of its ticks, at the tick's middle.

    If the force changes during a tick, the middle would feel only one of its values, and a
    periodic force might show it the same one every time. In such a tick each replica makes its
    attempt at a random moment, so that every value acts for its share of the time.
    """
    ends = plan.mean_attempts  # In ticks.
    inside_a_tick = ~np.isclose(ends, np.rint(ends), rtol=_checks.ROUNDING, atol=0)
    divided_ticks = set(np.floor(ends[plan.force_changes & inside_a_tick]).tolist())

    made = np.zeros(replicas, np.int64)
    for tick, ends_in_tick in groupby(ends.tolist(), key=math.floor):
        moments = rng.random(replicas) if tick in divided_ticks else None
        for end in ends_in_tick:
            due = (
                np.full(replicas, round(end)) if moments is None else tick + (moments < end - tick)
            )
            yield due - made
            made = due
