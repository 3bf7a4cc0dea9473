"""What a method is asked to do, and what it must offer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .._chain import Chain, start_positions
from .._checks import Array

SLICE = 2**16  # Moves in one compiled call: they fit the cache, and Ctrl-C is heard between calls.

Tick = Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Job:
    chain: Chain
    times: Array
    start: Array | None  # None draws each replica from equilibrium.
    pull: float


class Method(Protocol):
    def _start(self, chain: Chain, start: Any) -> Array | None:
        """Check the method against the chain, and resolve ``start`` as ``Job`` holds it."""

    def _moves(self, job: Job) -> float:
        """The single-walker moves that one replica needs."""

    def _fill(self, job: Job, rng: np.random.Generator, out: Array, tick: Tick) -> None:
        """Write out[replica, time, walker], and pass ``tick`` the moves made every so often."""


def resolve_start(chain: Chain, start: Any) -> Array | None:
    """A start in the continuum, as ``Job`` holds it."""
    if isinstance(start, str) and start == "equilibrium":
        return None
    return start_positions(chain, start, ["equilibrium"])
