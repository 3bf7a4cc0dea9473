"""The default method, event-driven Brownian dynamics."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _chain, _checks
from .._chain import Chain
from .._checks import Array
from .flight import fly
from .job import SLICE, Job, Tick, check_length, resolve_start
from .layout import equilibrium_gaps, lay_out
from .normal import Normals
from .schedule import Steps, schedule


@dataclass(frozen=True)
class Billiard:
    """Gaussian steps flown as velocities; at a closed or taut gap, two walkers swap theirs.

    This is event-driven Brownian dynamics (Strating, 1999; Scala, Voigtmann and De Michele, 2007).

    A pull bends the ends' flights into parabolas. The equilibrium and the free centre of mass are
    exact at any step. With no pull, so is everything else for two walkers or no tether, and these
    take one step per output time. Of a wait that is long enough to forget the past (40 relaxation
    times), the gaps live only the last part; with an infinite tether, that needs a squeeze and a
    step under ``1/|f|``.

    Args:
        step: The greatest standard deviation √(2D dt) of a step. It may not exceed the shortest
            tether Δ, nor under a pull f, ``sqrt(Δ/|f|)`` or ``10/|f|``. ``None`` keeps the bias
            under 0.1% in the mean length, and 0.3% in variances and mean square displacements.
            To that end it shortens the steps after a sudden change of force. Where a ``Pull``
            changes too finely to matter, it uses the mean force, but never across an output time.
            A longer step lets the chain run ahead. For 5 packed walkers at Dt = Δ²/2, a step of
            Δ/2 makes the mean length 1% too long, and a step of Δ makes it 11% too long.

    >>> from tethered import simulate
    >>> run = simulate(Chain(5), 0.25, 10_000, method=Billiard(step=0.2), rng=1)
    >>> print(run.mean_length().value.round(1))
    [1.5]
    """

    step: float | None = None

    def __post_init__(self) -> None:
        if self.step is not None:
            object.__setattr__(self, "step", _checks.positive("step", self.step))

    def _check(self, chain: Chain) -> None:
        check_length("step", self.step or 0, chain.tethers.min(), "the shortest tether")

    def _start(self, chain: Chain, start: Any) -> Array | None:
        return resolve_start(chain, start)

    def _plan(self, jobs: Sequence[Job]) -> tuple[list[Steps], float]:
        plans = schedule(jobs, self.step)
        return plans, sum(float(steps.counts.sum()) for steps in plans) * jobs[0].chain.n

    def _follow(
        self, job: Job, plan: Steps, replicas: int, rng: np.random.Generator, tick: Tick
    ) -> Iterator[Array]:
        n, tethers, normals = job.chain.n, job.chain.tethers, Normals(rng)
        row, centre = np.zeros(replicas * n + 1), np.zeros(replicas)
        slots, positions = row[:-1].reshape(replicas, n), np.empty((replicas, n))
        if job.start is None:
            slots[:, 1:] = equilibrium_gaps(rng, replicas, tethers, job.pull.before)
        else:
            slots[:, 1:] = np.minimum(np.diff(job.start), tethers)
            centre += job.start.mean(axis=-1)
        # A crowded chain's steps hold many more collisions than walkers.
        steps_at_once = max(1, SLICE // (slots.size * (1 + n // 500)))
        # From a packed or a taut chain, the first collisions come all at once.
        packed, taut = not row.any(), np.allclose(slots[:, 1:], tethers, _checks.ROUNDING, atol=0)
        waits = np.diff(job.times, prepend=0.0)
        spreads = iter(_chain.diffusion_length(job.chain, waits) / math.sqrt(2 * n))
        for count, step, push, exact, shown in zip(*plan, strict=True):
            for done in range(0, int(count), steps_at_once):
                noise = normals(min(steps_at_once, int(count) - done), slots.size)
                if exact:
                    _fold_or_sort(slots[:, 1:], tethers[0], step * noise.reshape(slots.shape))
                else:
                    if packed or taut:  # They sort the velocities, one way or the other.
                        noise[0].reshape(slots.shape)[:, :: 1 if packed else -1].sort()
                    fly(row, tethers, noise, step, push)
                packed = taut = False
                tick(noise.size)
            if shown:
                # No wall pushes on the centre of mass, so it needs one step only.
                centre += next(spreads) * normals(replicas)
                lay_out(centre, slots, tethers, True, positions)
                yield positions


def _fold_or_sort(gaps: Array, tether: float, moves: Array) -> None:
    """Take the gaps to where a flight ends, without following its collisions."""
    if tether == math.inf:
        moves[:, 1:] += np.cumsum(gaps, axis=1)
        gaps[:] = np.diff(np.sort(moves))
    else:
        unfolded = np.abs(gaps + np.diff(moves)) % (2 * tether)
        gaps[:] = np.minimum(unfolded, 2 * tether - unfolded)
