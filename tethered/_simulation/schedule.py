"""How many steps the billiard takes, and how long they are.

We measure a time t by its *free distance* √(2Dt), the standard deviation of a free walker. A step
is the free distance of its time dt, so k equal steps cover √k × step. The plan has three parts:

1. Choose the *stops*. These are the output times and the times at which the force changes. Under a
   pull a few more follow the start, and each sudden change (see ``changes``).
2. Cut short any wait that is longer than the gaps' memory. ``forgetting`` says why we may.
3. Divide each *leg*, from one stop to the next, into as few equal steps as the bias allows.

Twins must take the same steps. They get the stops of both, the longer wait and the shorter step.

See "Bias and cost" in the chapter "How to simulate it".
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._checks import Array
from . import changes, forgetting
from .job import PULL_TIMES_STEP, Job, check_length, free_distance

# These hold the bias to the promised bounds; benchmarks/accuracy.py measures it.
_STEP_PER_TETHER = 0.1
_LONG_CHAIN, _STEP_PER_TETHER_IF_LONG = 20, 0.15  # The relative bias falls with N.
# A displacement errs most if it takes only a step or two. So if the wait between two outputs is
# brief, the step shrinks to a share of the wait's free distance, down to a share of the tether.
_STEP_PER_WAIT, _STEP_PER_TETHER_IF_BRIEF = 0.3, 0.07
_STEPS_FROM_A_CORNER = 400  # The fewest from a start that may have a closed gap beside a taut one.
_PULL_TIMES_CUBED_STEP_PER_SQUARED_GAP = 0.016
# Under a pull most bias arises early. So the step starts short, and grows at these fractions of the
# output time.
_RUN_UP = (1 / 256, 1 / 64, 1 / 16, 1 / 4)

# The part of the rule that the live chain's billiard.js follows too.
STEP_RULE_FOR_THE_BROWSER = {
    "stepPerTether": _STEP_PER_TETHER,
    "longChain": _LONG_CHAIN,
    "pullTimesStep": PULL_TIMES_STEP,
    "pullTimesCubedStepPerSquaredGap": _PULL_TIMES_CUBED_STEP_PER_SQUARED_GAP,
}


class Steps(NamedTuple):
    """The equal steps of each leg."""

    counts: Array
    lengths: Array  # √(2D dt)
    pushes: Array  # 2Df dt, an end's acceleration if a step lasts one unit of time.
    exact: NDArray[np.bool_]  # Whether mirrors give the leg in one step of any length.
    shown: NDArray[np.bool_]  # Whether the leg ends at an output time.


class _Stops(NamedTuple):
    """The times at which legs end, with one entry for each."""

    times: Array
    shown: NDArray[np.bool_]  # Whether the stop is an output time.
    forces: Array  # The force on the way to it.
    typical_gap: Array  # The width of the gaps' law on the way, capped at half a tether.


def schedule(jobs: Sequence[Job], step: float | None) -> list[Steps]:
    """For one job or for twins. ``step`` is the user's longest step, or None for the default."""
    for job in jobs:
        _check_step(job, step)
    with np.errstate(all="ignore"):  # In extreme units these may overflow; in_range says so.
        if step is None:
            jobs = [replace(job, pull=changes.merge(job)) for job in jobs]
        routes = list(zip(jobs, _common_stops(jobs, default_step=step is None), strict=True))
        remembered = [
            forgetting.remembered_distances(
                job, stops.times, stops.shown, stops.forces, step or 0.0
            )
            for job, stops in routes
        ]
        distances = np.max(remembered, axis=0)

        # One long step is exact for a pair too, but it would not draw twins together.
        chain = jobs[0].chain
        has_mirrors = chain.tether == math.inf or (chain.n == 2 and len(jobs) == 1)
        exact = np.all([stops.forces == 0 for _, stops in routes], axis=0) & has_mirrors
        allowed = step or np.min([_default_step(*route) for route in routes], axis=0)
        counts = _step_counts(distances, np.where(exact, math.inf, allowed))
        steps = _checks.in_range(distances / np.sqrt(np.maximum(counts, 1)))
        return [
            Steps(counts, steps, _pushes(stops.forces, steps), exact, stops.shown)
            for _, stops in routes
        ]


def _check_step(job: Job, step: float | None) -> None:
    force = job.pull.strongest
    if step and force:
        # Beyond the first limit, the force alone would carry a gap from wall to wall in a step.
        # Beyond the second, a gap that is pressed against a wall would bounce very many times.
        most = min(math.sqrt(job.chain.tethers.min() / abs(force)), 10 / abs(force))
        check_length("step", step, most, f"what pull={force:g} allows")


def _common_stops(jobs: Sequence[Job], default_step: bool) -> list[_Stops]:
    """Each job's legs, cut further wherever its twin stops."""
    own = [_stops(job, run_up=default_step and bool(job.pull.strongest)) for job in jobs]
    times, shown = jobs[0].stops_with(np.concatenate([stops.times for stops in own]))
    common = []
    for stops in own:
        uncut = np.searchsorted(stops.times, times)
        common.append(_Stops(times, shown, stops.forces[uncut], stops.typical_gap[uncut]))
    return common


def _run_up(job: Job) -> Array:
    """Stops before the outputs. They help while the gaps remember a start out of equilibrium."""
    if job.start is None:
        return np.empty(0)
    next_output = job.times[:, None]
    previous_output = np.append(0.0, job.times[:-1])[:, None]
    times = next_output * np.array(_RUN_UP)
    memory = forgetting.memory(
        job, np.arange(job.pull.forces.size), job.pull.forces, step=0.0
    ).max()
    remembered = free_distance(job, next_output - previous_output) < memory
    return times[(times > previous_output) & remembered]


def _stops(job: Job, run_up: bool) -> _Stops:
    # First the stops that a constant force would need. The gaps spread from the start, or for a
    # displacement from the last output.
    times, shown = job.stops_with(_run_up(job) if run_up else np.empty(0))
    spread = free_distance(job, times - job.outputs_around(times)[0])
    typical_gap = np.minimum(spread, job.chain.tethers.min() / 2)

    if job.pull.varies:  # Then cut those legs further. Each piece inherits its leg's typical gap.
        layers, uncut = changes.Layers(job), times
        after_changes = layers.doubling_times() if run_up else np.empty(0)
        times, shown = job.stops_with(np.concatenate([uncut, job.pull.begins, after_changes]))
        typical_gap = np.fmin(typical_gap[np.searchsorted(uncut, times)], layers.width(times))
    return _Stops(times, shown, job.pull.forces[job.pull.leading_to(times)], typical_gap)


def _step_counts(distances: Array, longest: Array | float) -> Array:
    """The least k for which distance/√k is no more than ``longest``; or 0 where no time passes."""
    needed = np.square(distances / longest)
    counts = np.ceil(needed * (1 - _checks.ROUNDING))  # 100.00000000000001 means 100.
    return _checks.in_range(np.where(distances > 0, np.maximum(counts, 1), 0))


def _pushes(pull: Array, steps: Array) -> Array:
    felt = abs(pull) * steps > 1e-16  # A weaker push would be lost in the rounding of a step.
    pushes = np.where(felt, pull * steps * steps, 0.0)
    # The flight on a parabola squares its speeds, so those squares must have room in a float.
    pushed_steps = steps[pushes != 0]
    _checks.in_range(1e20 * np.square([pushed_steps, 1 / pushed_steps]))
    return pushes


def _packed_or_stretched(start: Array, tethers: Array) -> bool:
    gaps = np.diff(start)
    return bool(not gaps.any() or np.allclose(gaps, tethers, rtol=1e-9, atol=0))


def _default_step(job: Job, stops: _Stops) -> Array:
    """The longest step on the way to each stop. It is the least of up to four limits."""
    shortest_tether = job.chain.tethers.min()
    previous_output, next_output = job.outputs_around(stops.times)

    # A share of the tether; less if outputs are close, since each displacement must be right too.
    share = _STEP_PER_TETHER if job.chain.n < _LONG_CHAIN else _STEP_PER_TETHER_IF_LONG
    wait = free_distance(job, next_output - previous_output)
    step = np.clip(
        _STEP_PER_WAIT * wait, _STEP_PER_TETHER_IF_BRIEF * shortest_tether, share * shortest_tether
    )

    # A given start may have a closed gap beside a taut one. Steps err there however short the time.
    if job.start is not None and not _packed_or_stretched(job.start, job.chain.tethers):
        step = np.minimum(step, free_distance(job, next_output) / math.sqrt(_STEPS_FROM_A_CORNER))

    # Under a pull f we bound both |f| step³/gap² and |f| step. The typical gap grows with time.
    force, gap = np.abs(stops.forces), stops.typical_gap
    for_the_gap = gap * np.cbrt(_PULL_TIMES_CUBED_STEP_PER_SQUARED_GAP / force / gap)
    pulled = np.minimum(step, np.minimum(for_the_gap, PULL_TIMES_STEP / force))
    return np.where(force > 0, pulled, step)
