"""The closure's state as it relaxes under one constant force. Here D = 1.

A ``Relaxation`` is told where it starts, and never when it will end or be read. It therefore takes
the same steps whatever comes later, and only takes more of them when it is asked for a later time.
Between two steps it gives the cubic that matches the values and slopes at both.

Its time is the *age*, which is 0 at its start. Just after a packed start, things change on the
scale of t itself, so it steps in the *clock* log(1 + age/time_scale).

Once only the slowest mode is left, it stops. From that age T on, any quantity m follows

    m(age) = m(∞) + [m(T) - m(∞)] exp(-rate × (age - T)).
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.interpolate import CubicHermiteSpline, PPoly

from ..._checks import Array
from .. import offsets
from . import stiff
from .expansion import Expansion
from .stiff import Point

MAX_WALKERS_FOR_DENSITIES = 7  # A longer chain lacks the terms of long span that they need.
_LONGEST_STEP = 0.3  # On the clock. Longer ones would spoil the cubics.
# The *distance* from equilibrium is the greatest difference in any entry of the state.
_NEAR = 0.1  # Within this distance, the error of a step must shrink in proportion.
# At this share of the first distance, or of 1 if that is less, we take it that one mode is left.
_SETTLED = 1e-4
_RATE_MARGIN = 10  # Added to the estimate of the fastest rate, per unit of the clock.
_NUDGE = 1e-5  # A change of the state that is small, yet far above rounding.


class Relaxation:
    """The stepping alone. It remembers only its last step."""

    def __init__(
        self,
        expansion: Expansion,
        state: Array,
        force: float,
        time_scale: float,
        tolerance: float,
    ) -> None:
        """``tolerance`` is the error that one step may add to any entry of the state."""
        self._expansion, self._force = expansion, force
        self._time_scale, self._tolerance = time_scale, tolerance
        self._at_rest = expansion.equilibrium(force)
        self._noise = 1e-14 * abs(force) + 1e-18  # Any smaller distance is lost in rounding.
        self._settled_distance = max(_SETTLED * min(self._distance(state), 1), 30 * self._noise)
        self._late_rate: float | None = None  # Known once it has settled.

        self._before = self._now = Point(0.0, state, self._change(0.0, state))
        self._steps = stiff.adaptive_steps(
            self._change,
            self._now,
            rate=self._fastest_rate,
            tolerance=self._allowed_error,
            longest=_LONGEST_STEP,
        )

    def extend(self, age: float, report: Callable[[float], None]) -> None:
        """Step beyond this age. ``report`` is told roughly what share of the way is done."""
        time_to_settle = -math.log(_SETTLED) / self._expansion.least_rate
        goal, likely_end = self._clock(age), float(self._clock(min(age, time_to_settle)))
        while self._now.t <= goal and self._late_rate is None:
            self._take_a_step()
            report(self._now.t / max(likely_end, self._now.t))

    def latest_state(self, age: float) -> Array:
        """The state at an age within the last step, or at any later age once it has settled."""
        return self._read(_cubics([self._before, self._now]), self._at_rest, np.array([age]))[0]

    def _take_a_step(self) -> None:
        self._before, self._now = self._now, next(self._steps)
        if self._distance(self._now.y) < self._settled_distance:
            before, now = (self._distance(end.y) + self._noise for end in (self._before, self._now))
            rate = math.log(before / now) / (self._age(self._now.t) - self._age(self._before.t))
            self._late_rate = max(rate, self._expansion.least_rate)  # Noise could give any rate.

    def _read(self, curves: PPoly, at_rest: Array, ages: Array) -> Array:
        """One row for each age: from the curves until it has settled, and then by the late law."""
        values = curves(np.minimum(self._clock(ages), self._now.t))
        if self._late_rate is None:
            return values
        since_settled = np.maximum(ages - self._age(self._now.t), 0)
        relaxed = -np.expm1(-self._late_rate * since_settled)
        return values + relaxed[:, None] * (at_rest - values)

    def _clock(self, age: Array | float) -> Array:
        return np.log1p(np.divide(age, self._time_scale))

    def _age(self, clock: float) -> float:
        return self._time_scale * math.expm1(clock)

    def _change(self, clock: float, state: Array) -> Array:
        age_per_clock = self._time_scale * math.exp(clock)
        return age_per_clock * self._expansion.change(state, self._force)

    def _fastest_rate(self, clock: float, state: Array) -> float:
        age_per_clock = self._time_scale * math.exp(clock)
        return age_per_clock * self._expansion.fastest_rate(state, self._force) + _RATE_MARGIN

    def _distance(self, state: Array) -> float:
        return float(np.abs(state - self._at_rest).max())

    def _allowed_error(self, state: Array) -> float:
        return self._tolerance * min(self._distance(state) / _NEAR, 1) + self._noise


class Recording(Relaxation):
    """It also keeps what it needs to answer for every age that it has passed."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._moments: list[Point] = []
        self._moment_curves: PPoly | None = None
        self._states: list[Point] = []
        self._record()

    def moments(self, ages: Array, walker: int) -> Array:
        """One row for each age, with the columns of ``_table``."""
        if self._moment_curves is None:
            self._moment_curves = _cubics(self._moments)
        of_walker = offsets.one_curve(self._moment_curves, walker)
        return self._read(of_walker, self._moments_at_rest[walker], ages)

    def state(self, age: float) -> Array:
        """Only for a chain that is short enough to have densities."""
        passed = bisect_right(self._states, float(self._clock(age)), key=lambda point: point.t)
        later = min(passed, len(self._states) - 1)
        curves = _cubics(self._states[later - 1 : later + 1])
        return self._read(curves, self._at_rest, np.array([age]))[0]

    def _take_a_step(self) -> None:
        super()._take_a_step()
        self._record()

    def _record(self) -> None:
        """The moments' slopes are finite differences, taken along the state's slope."""
        clock, state, slope = self._now
        moments, brief = self._table(state), _NUDGE / (np.abs(slope).max() + self._noise)
        slopes = (self._table(state + brief * slope) - moments) / brief
        self._moments.append(Point(clock, moments, slopes))
        self._moment_curves = None
        if len(moments) <= MAX_WALKERS_FOR_DENSITIES:
            self._states.append(self._now)

    @cached_property
    def _moments_at_rest(self) -> Array:
        return self._table(self._at_rest)

    def _table(self, state: Array) -> Array:
        """One row for each walker, with the fields of ``Offsets`` and then the gaps' unison."""
        gaps = self._expansion.gap_moments(state)
        unison = gaps.covariance.sum() / gaps.covariance.trace()
        return np.column_stack(np.broadcast_arrays(*offsets.of_walkers(gaps), unison))


def _cubics(points: Sequence[Point]) -> CubicHermiteSpline:
    return CubicHermiteSpline(*zip(*points, strict=True))
