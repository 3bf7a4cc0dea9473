"""What a method is asked to do, and what it must offer."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .. import _chain, _checks
from .._chain import Chain
from .._checks import Array
from .._pull import Stages

SLICE = 2**16  # Moves in one compiled call: they fit the cache, and Ctrl-C is heard between calls.
PULL_TIMES_STEP = 1.0  # The greatest |f| × step at which the billiard keeps up with a pull f.

Tick = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Job:
    chain: Chain
    times: Array
    start: Array | None  # Positions, or a row of them for each replica, or None for equilibrium.
    pull: Stages

    def for_replicas(self, rows: slice) -> "Job":
        has_one_start_each = self.start is not None and self.start.ndim == 2
        return replace(self, start=np.asarray(self.start)[rows]) if has_one_start_each else self

    def stops_with(self, others: Array) -> tuple[Array, NDArray[np.bool_]]:
        """The output times with some others among them, in order; and which are the outputs.

        These times are the *stops*, and the way from one stop to the next is a *leg*.
        """
        others = np.setdiff1d(others[(others > 0) & (others < self.times[-1])], self.times)
        times = np.concatenate([self.times, others])
        order = np.argsort(times, kind="stable")
        return times[order], order < self.times.size

    def outputs_around(self, t: Array) -> tuple[Array, Array]:
        """For each time, the last output time before it (or 0), and the first that is not."""
        following = np.searchsorted(self.times, t)
        return np.append(0.0, self.times)[following], self.times[following]


class Method(Protocol):
    def _check(self, chain: Chain) -> None:
        """Refuse a step that does not suit the chain."""

    def _start(self, chain: Chain, start: Any) -> Array | None:
        """Resolve ``start`` as ``Job`` holds it."""

    def _plan(self, jobs: Sequence[Job]) -> tuple[Sequence[Any], float]:
        """For each job, what all replicas share of their way; and the moves that a replica needs.

        There is one job, or there are twins. Twins' plans must make ``_follow`` use each random
        number for the same walker at the same time, whatever their starts and pulls are.
        """

    def _follow(
        self, job: Job, plan: Any, replicas: int, rng: np.random.Generator, tick: Tick
    ) -> Iterator[Array]:
        """Yield positions[replica, walker] at each time, and ``tick`` off the moves on the way."""


def free_distance(job: Job, t: Array) -> Array:
    """√(2Dt), which unlike t has a float in any units."""
    return _chain.diffusion_length(job.chain, t) / math.sqrt(2)


def resolve_start(chain: Chain, start: Any) -> Array | None:
    """A start in the continuum, as ``Job`` holds it."""
    if isinstance(start, str):
        if start == "equilibrium":
            return None
        return _chain.start_positions(chain, start, ["equilibrium"])
    return _chain.legal_start(chain, _checks.array("start", start))


def check_length(name: str, length: float, most: float, meaning: str) -> None:
    if length > most * (1 + _checks.ROUNDING):
        raise ValueError(_checks.complaint(name, length, f"at most {meaning}, {most:.6g}"))
