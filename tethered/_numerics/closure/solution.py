"""The closure's one solver, for any chain, start and pull. D = 1, and the longest tether is 1.

``holds`` cuts the pull into times of constant force. Each such *hold* is a ``Relaxation`` from the
state in which the one before it ended. A time belongs to the hold that leads up to it. Nothing is
solved before it is needed, and nothing that has been solved ever changes. The result for a time
therefore depends only on the forces before that time.

To *cross* a hold is to find only the state in which it ends. To *record* it is to keep what we
need to read any time within it, which we do only if such a time is asked for.

The first hold is a run-up that prepares the start. For an equilibrium start it is a rest under the
force ``before``. A packed or a stretched start is *singular*, since its tensions are infinite.
There the run-up begins from a guess at a very early time, which it has forgotten by RUN_UP_END.
Before that time we neglect the tethers and any force, so that every move grows as √t.
"""

import threading
from collections.abc import Callable
from contextlib import closing
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from ..._checks import Array
from ..._pieces import groups
from ..._progress import Progress
from ..._pull import Stages
from ..fourier import Density
from ..offsets import Offsets
from .expansion import Expansion
from .holds import Hold, holds
from .relaxation import Recording, Relaxation
from .terms import Selection

_GUESS_TIME, RUN_UP_END = 1e-13, 1e-9
_TOLERANCE = 2e-4  # For the error of one step in any entry of the state.
# The first few holds are often the whole problem, and there a small expansion can afford to be more
# exact. It can then tell the response to a weak step or pulse from its own error.
_CAREFUL_HOLDS, _TOLERANCE_PER_TERM, _LEAST_TOLERANCE = 4, 4e-8, 2e-6

_Kind = TypeVar("_Kind", bound=Relaxation)


class Problem(NamedTuple):
    """All that a solution depends on, in a form that can be a cache's key."""

    tethers: tuple[float, ...]
    terms: Selection
    start: str = "packed"
    begins: tuple[float, ...] = (RUN_UP_END,)  # The first stage begins when the run-up ends.
    forces: tuple[float, ...] = (0.0,)
    before: float = 0.0

    @property
    def pull(self) -> Stages:
        return Stages(np.array(self.begins), np.array(self.forces), self.before)


class Solution:
    """Threads may share it. From a singular start, no time may be before RUN_UP_END."""

    def __init__(self, problem: Problem) -> None:
        self._expansion = Expansion(np.array(problem.tethers), problem.terms)
        self._singular = problem.start != "equilibrium"
        if self._singular:
            run_up = Hold(_GUESS_TIME, RUN_UP_END, 0.0, 0.0)
            state = self._expansion.early_guess(_GUESS_TIME, problem.start)
        else:
            # Any duration would do. This hold only gives t = 0 something to belong to.
            run_up = Hold(-1.0, 0.0, problem.before, problem.before)
            state = self._expansion.equilibrium(problem.before)
        self._holds = [run_up, *holds(problem.pull, min(problem.tethers), self._singular)]
        self._ends = np.array([hold.ends for hold in self._holds])

        self._lock = threading.Lock()
        self._first_states = [state]  # Of each hold that has been reached.
        self._recordings: dict[int, Recording] = {}  # Of each hold that has been read.

    def at(self, t: Array, walker: int) -> Offsets:
        """Each moment has the shape of ``t``."""
        return Offsets(*self._columns(t, walker)[:-1])

    def unison(self, t: Array) -> Array:
        """The length's variance over the sum of the gaps' own. It is 1 for independent gaps."""
        return self._columns(t, 0)[-1]

    def density(self, t: float, walker: int) -> Density:
        """Of the walker's distance from its mean."""
        by_hold = self._by_hold(np.array(t))
        [index] = by_hold
        with self._lock:
            self._solve(np.array(t), by_hold)
            state = self._recordings[index].state(t - self._holds[index].begins)
        return self._expansion.density(state, t, walker)

    def _columns(self, t: Array, walker: int) -> list[Array]:
        by_hold = self._by_hold(t)
        rows = np.empty((t.size, len(Offsets._fields) + 1))
        with self._lock:
            self._solve(t, by_hold)
            for index, places in by_hold.items():
                ages = t.flat[places] - self._holds[index].begins
                rows[places] = self._recordings[index].moments(ages, walker)
        return [column.reshape(t.shape) for column in rows.T]

    def _by_hold(self, t: Array) -> dict[int, np.ndarray]:
        """The index of each hold that has some of these times, and their places in ``t.flat``."""
        return {int(index): places for index, places in groups(np.searchsorted(self._ends, t))}

    def _solve(self, t: Array, by_hold: dict[int, np.ndarray]) -> None:
        """Cross the holds that lead to these times, and record the holds that contain them."""
        uncrossed = range(len(self._first_states) - 1, max(by_hold, default=0))
        to_visit = sorted({*uncrossed, *by_hold})
        with closing(Progress("solving the closure", len(to_visit))) as bar:
            for visited, index in enumerate(to_visit):

                def report(share: float, visited: int = visited) -> None:
                    bar.reach(visited + share)

                if index in by_hold:
                    self._record(index, t.flat[by_hold[index]].max(), report)
                if index in uncrossed:
                    self._cross(index, report)

    def _record(self, index: int, until: float, report: Callable[[float], None]) -> Recording:
        hold = self._holds[index]
        # It is taken out while it changes, so that an interrupt cannot leave it half changed.
        recording = self._recordings.pop(index, None)
        if recording is None:
            recording = self._begin(Recording, index, hold.first_force)
        recording.extend(until - hold.begins, report)
        self._recordings[index] = recording
        return recording

    def _cross(self, index: int, report: Callable[[float], None]) -> None:
        """Find the state in which this hold ends, and the next begins."""
        hold = self._holds[index]
        relaxation: Relaxation
        if index in self._recordings and hold.mean_force == hold.first_force:
            relaxation = self._record(index, hold.ends, report)  # Its steps so far are the same.
        else:
            relaxation = self._begin(Relaxation, index, hold.mean_force)
            relaxation.extend(hold.ends - hold.begins, report)
        self._first_states.append(relaxation.latest_state(hold.ends - hold.begins))

    def _begin(self, kind: type[_Kind], index: int, force: float) -> _Kind:
        # After a singular start, things change on the scale of the time that has passed.
        time_scale = min(self._holds[index].begins, 1.0) if self._singular else 1.0
        state = self._first_states[index]
        tolerance = _TOLERANCE
        if index < _CAREFUL_HOLDS:
            tolerance = min(max(_TOLERANCE_PER_TERM * state.size, _LEAST_TOLERANCE), _TOLERANCE)
        return kind(self._expansion, state, force, time_scale, tolerance)


solution = lru_cache(maxsize=32)(Solution)
