"""The paper's protocols: one walker at a time tries a move, and an illegal move is rejected."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _chain, _checks
from .._chain import Chain
from .._checks import Array
from .attempts import Rules, attempt
from .job import Job, Tick, resolve_start
from .layout import equilibrium_gaps, lay_out

_CLOCKS = ("kinetic", "discrete")


@dataclass(frozen=True)
class Jumps:
    """Single jumps in the continuum (Sec. IV A), uniform between ±√3 ``length``.

    Each walker tries to jump at the rate 2W, where D = W × length². A jump against a pull
    is accepted with the Metropolis probability.

    Args:
        length: The root mean square jump, at most half the shortest tether.
        clock: ``"kinetic"`` for attempts at random times, ``"discrete"`` for evenly spaced ones.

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

    def _start(self, chain: Chain, start: Any) -> Array | None:
        if self.length > chain.tethers.min() / 2:
            allowed = f"at most half the shortest tether, {chain.tethers.min() / 2}"
            raise ValueError(_checks.complaint("length", self.length, allowed))
        return resolve_start(chain, start)

    def _moves(self, job: Job) -> float:
        return float(_mean_attempts(job, self.length)[-1])

    def _fill(self, job: Job, rng: np.random.Generator, out: Array, tick: Tick) -> None:
        tethers = job.chain.tethers
        if job.start is None:
            gaps = equilibrium_gaps(rng, len(out), tethers, job.pull)
            lay_out(np.zeros(len(out)), gaps, tethers, True, out[:, 0])
            leftmost = out[:, 0, 0]
        else:
            leftmost, gaps = job.start[0], np.minimum(np.diff(job.start), tethers)
        counts = _counts(_mean_attempts(job, self.length), self.clock, len(out), rng)
        rules = Rules(tethers, math.sqrt(3) * self.length, job.pull)
        _walk(leftmost, gaps, counts, rules, rng, out, tick)


@dataclass(frozen=True)
class Hops:
    """Hops to a neighbouring lattice site (Sec. VII A, Appendix C).

    A gap runs from one spacing to the tether less one spacing. Named starts put walker 0 on
    site 0, so ``"packed"`` fills sites 0 to N - 1. Rates and pull are as for ``Jumps``.

    Args:
        spacing: The distance a between sites. It must divide every tether.
        clock: ``"kinetic"`` or ``"discrete"``.

    >>> from tethered import simulate
    >>> simulate(Chain(3, 10), 0, 1, method=Hops(spacing=2)).positions
    array([[[0., 2., 4.]]])
    """

    spacing: float = 1.0
    clock: str = "kinetic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "spacing", _checks.positive("spacing", self.spacing))
        _checks.choice("clock", self.clock, _CLOCKS)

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

    def _moves(self, job: Job) -> float:
        return float(_mean_attempts(job, self.spacing)[-1])

    def _fill(self, job: Job, rng: np.random.Generator, out: Array, tick: Tick) -> None:
        # In units of the spacing, with each gap counted by its empty sites.
        room = _chain.tethers_in_sites(job.chain, self.spacing) - 2
        pull = job.pull * self.spacing
        if job.start is None:
            leftmost = 0.0
            gaps = np.minimum(np.floor(equilibrium_gaps(rng, len(out), room + 1, pull)), room)
        else:
            sites = np.rint(job.start / self.spacing)
            leftmost, gaps = sites[0], np.diff(sites) - 1
        counts = _counts(_mean_attempts(job, self.spacing), self.clock, len(out), rng)
        _walk(leftmost, gaps, counts, Rules(room, 0.0, pull), rng, out, tick)
        out += np.arange(job.chain.n)
        out *= self.spacing


def _mean_attempts(job: Job, jump: float) -> Array:
    """2NWt, at each output time."""
    return 2 * job.chain.n * job.chain.diffusivity / jump**2 * job.times


def _walk(
    leftmost: Array | float,
    gaps: Array,
    counts: Iterable[NDArray[np.int64]],
    rules: Rules,
    rng: np.random.Generator,
    out: Array,
    tick: Tick,
) -> None:
    slots = np.zeros((len(out), out.shape[-1] + 1))
    slots[:, 0], slots[:, 1:-1] = leftmost, gaps
    for index, count in enumerate(counts):
        attempt(slots, count, rules, rng, tick)
        lay_out(slots[:, 0].copy(), slots[:, 1:-1].copy(), rules.widths, False, out[:, index])


def _counts(
    mean_attempts: Array, clock: str, replicas: int, rng: np.random.Generator
) -> Iterator[NDArray[np.int64]]:
    """Each replica's attempts between one output and the next. No waiting time is ever drawn."""
    if clock == "kinetic":
        return (rng.poisson(mean, replicas) for mean in np.diff(mean_attempts, prepend=0.0))
    return (np.full(replicas, int(count)) for count in np.diff(np.rint(mean_attempts), prepend=0))
