"""The default method: how long its steps are, and how it takes them."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _checks
from .._chain import Chain
from .._checks import Array
from .flight import fly
from .job import SLICE, Job, Tick, resolve_start
from .layout import equilibrium_gaps, lay_out
from .normal import normals

# These hold the bias to the promised bounds; benchmarks/accuracy.py measures it.
_STEP_PER_TETHER = 0.1
_LONG_CHAIN, _STEP_PER_TETHER_IF_LONG = 20, 0.15  # The relative bias falls with N.
_STEPS_FROM_A_CORNER = 400
_PULL_TIMES_SQUARED_STEP_PER_GAP = 0.001

_MEMORY = 40  # After this many relaxation times, the gaps have forgotten their past.


@dataclass(frozen=True)
class Billiard:
    """Gaussian steps flown in a straight line; at a closed or taut gap two walkers swap velocities.

    With no pull, the equilibrium and the free centre of mass are exact at any step. So is
    everything else for two walkers or no tether, and these take one step per output time.
    Of a wait longer than 40 relaxation times, the gaps live only the last 40.

    Args:
        step: The greatest standard deviation √(2D dt) of a step, at most the shortest tether.
            ``None`` keeps the bias under 0.1% in the mean length and 0.3% in the variances.

    >>> from tethered import simulate
    >>> run = simulate(Chain(5), 0.25, 10_000, method=Billiard(step=0.2), rng=1)
    >>> print(run.mean_length().value.round(1))
    [1.5]
    """

    step: float | None = None

    def __post_init__(self) -> None:
        if self.step is not None:
            object.__setattr__(self, "step", _checks.positive("step", self.step))

    def _start(self, chain: Chain, start: Any) -> Array | None:
        if self.step is not None and self.step > chain.tethers.min():
            allowed = f"at most the shortest tether, {chain.tethers.min()}"
            raise ValueError(_checks.complaint("step", self.step, allowed))
        return resolve_start(chain, start)

    def _schedule(self, job: Job) -> tuple[Array, Array]:
        """The number of steps that lead to each output time, and their duration."""
        waits = np.diff(job.times, prepend=0.0)
        if _one_step_is_exact(job):
            return (waits > 0).astype(float), waits
        waits = np.minimum(waits, _MEMORY * _longest_relaxation(job))
        variance = _default_step_variance(job) if self.step is None else self.step**2
        counts = np.ceil(2 * job.chain.diffusivity * waits / variance * (1 - 1e-12))
        return counts, waits / np.maximum(counts, 1)

    def _moves(self, job: Job) -> float:
        return float(self._schedule(job)[0].sum()) * job.chain.n

    def _fill(self, job: Job, rng: np.random.Generator, out: Array, tick: Tick) -> None:
        replicas, _, n = out.shape
        tethers, diffusivity = job.chain.tethers, job.chain.diffusivity
        if job.start is None:
            gaps, centre = equilibrium_gaps(rng, replicas, tethers, job.pull), np.zeros(replicas)
        else:
            gaps = np.tile(np.minimum(np.diff(job.start), tethers), (replicas, 1))
            centre = np.full(replicas, job.start.mean())
        # A packed chain's steps hold many more collisions than walkers.
        steps_at_once = max(1, SLICE // (replicas * n * (1 + n // 500)))
        exact = _one_step_is_exact(job)
        waits = np.diff(job.times, prepend=0.0)
        for index, (count, dt) in enumerate(zip(*self._schedule(job), strict=True)):
            step = math.sqrt(2 * diffusivity * dt)
            for done in range(0, int(count), steps_at_once):
                steps = min(steps_at_once, int(count) - done)
                noise = normals(rng, steps, n, replicas)
                if exact:
                    gaps = _fold_or_sort(gaps, tethers[0], step * noise[0].T)
                else:
                    fly(gaps, tethers, noise, step, diffusivity * job.pull * dt)
                tick(noise.size)
            # No wall pushes on the centre of mass, so it needs one step only.
            centre += math.sqrt(2 * diffusivity * waits[index] / n) * normals(rng, replicas)
            lay_out(centre, gaps, tethers, True, out[:, index])


def _one_step_is_exact(job: Job) -> bool:
    return job.pull == 0 and (job.chain.n == 2 or job.chain.tether == math.inf)


def _fold_or_sort(gaps: Array, tether: float, moves: Array) -> Array:
    """Where a flight ends, without following its collisions."""
    if tether == math.inf:
        moves[:, 1:] += np.cumsum(gaps, axis=1)
        return np.ascontiguousarray(np.diff(np.sort(moves)))
    unfolded = np.abs(gaps + np.diff(moves)) % (2 * tether)
    return np.ascontiguousarray(np.minimum(unfolded, 2 * tether - unfolded))


def _longest_relaxation(job: Job) -> float:
    """An upper bound: the softest mode of the chain, times the slowest mode of one gap."""
    gap_rate = (math.pi / job.chain.tethers.max()) ** 2  # A pull only raises it.
    rate = 4 * job.chain.diffusivity * math.sin(math.pi / (2 * job.chain.n)) ** 2 * gap_rate
    return 1 / rate if rate > 0 else math.inf


def _packed_or_stretched(start: Array, tethers: Array) -> bool:
    return bool(np.ptp(start) == 0 or np.allclose(np.diff(start), tethers, rtol=1e-9, atol=0))


def _default_step_variance(job: Job) -> Array:
    """The square of the step on the way to each output time."""
    tethers = job.chain.tethers
    spread = 2 * job.chain.diffusivity * np.where(job.times > 0, job.times, 1.0)
    share = _STEP_PER_TETHER if job.chain.n < _LONG_CHAIN else _STEP_PER_TETHER_IF_LONG
    variance = np.full(job.times.size, (share * tethers.min()) ** 2)
    if job.start is not None and not _packed_or_stretched(job.start, tethers):
        # A closed gap may lie beside a taut one, where steps err however short the time.
        variance = np.minimum(variance, spread / _STEPS_FROM_A_CORNER)
    if job.pull:
        # A drift moves each wall by about pull × step², which must be small beside a gap.
        squeezed = -0.5 / job.pull if job.pull < 0 else math.inf
        gap = np.minimum(np.sqrt(spread), min(tethers.min() / 2, squeezed))
        variance = np.minimum(variance, _PULL_TIMES_SQUARED_STEP_PER_GAP * gap / abs(job.pull))
    return variance
