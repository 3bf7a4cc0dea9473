"""What a changing force adds to the billiard's default schedule.

A step ends wherever the force changes. Two things follow, which this file handles:

- Very many small changes would force needlessly short steps. So we ``merge`` them.
- A sudden change is like a fresh start. A force f holds a gap within about 1/|f| of a wall. If the
  force then jumps, that thin layer is out of equilibrium, and steps must be short beside it until
  it has spread. ``Layers`` follows its width.
"""

import math
from itertools import pairwise

import numpy as np

from .._checks import Array
from .._pull import Stages
from .job import Job, free_distance

# Replacing a changing force by its mean over a time τ moves a gap by less than D τ (range of f)/2.
# We merge stages only while D τ (range of f) is under this share of a typical gap.
_MERGED_DRIFT_PER_GAP = 1e-3
_WIDTH_FACTOR = 1.0  # For ``Layers``. tests/simulation/test_pull.py measures the bias that remains.
_DOUBLINGS = 12  # Of a layer's width, each of which ends a leg.


def merge(job: Job) -> Stages:
    """Replace groups of brief, similar forces by their mean. None reaches across an output time."""
    pull, diffusivity = job.pull, job.chain.diffusivity
    if not pull.varies:
        return pull
    next_output = np.searchsorted(job.times, pull.begins, side="right").clip(max=job.times.size - 1)
    spread = free_distance(job, job.times[next_output])
    typical_gap = np.minimum(spread, job.chain.tethers.min() / 2)
    if (squeeze := min(pull.forces.min(), pull.before)) < 0:
        typical_gap = np.minimum(typical_gap, -1 / squeeze)
    max_impulse = _MERGED_DRIFT_PER_GAP * typical_gap / diffusivity
    return _merged(pull, max_impulse, job.times[next_output], job.times[-1])


def _merged(pull: Stages, max_impulse: Array, deadlines: Array, until: float) -> Stages:
    """Replace groups of brief, similar stages by their mean force. The last ends at ``until``.

    A group that begins with stage i must end by ``deadlines[i]``, and its duration times the
    range of its forces may not exceed ``max_impulse[i]``.
    """
    ends = np.append(pull.begins[1:], until)
    firsts = [0]  # The first stage of each group.
    least = greatest = pull.forces[0]
    for stage, force in enumerate(pull.forces[1:], 1):
        first = firsts[-1]
        least, greatest = min(least, force), max(greatest, force)
        impulse = (ends[stage] - pull.begins[first]) * (greatest - least)
        if impulse > max_impulse[first] or ends[stage] > deadlines[first]:
            firsts.append(stage)
            least = greatest = force

    def mean_force(first: int, stop: int) -> float:
        if stop == first + 1:
            return float(pull.forces[first])
        durations = ends[first:stop] - pull.begins[first:stop]
        return math.fsum(pull.forces[first:stop] * (durations / math.fsum(durations)))

    forces = [mean_force(*group) for group in pairwise([*firsts, pull.forces.size])]
    return Stages(pull.begins[firsts], np.array(forces), pull.before)


class Layers:
    """The thinnest layer that is out of equilibrium, at each time.

    A jump J of the force at the time t₀ leaves a layer of width w = 1/|J|, which then spreads as
    w² + 2D(t - t₀). The thinnest of all earlier jumps' layers counts.

    A small jump of a strong force f disturbs the thinner layer 1/|f|, but only by the share |J/f|.
    A step errs in proportion to that share over the squared width, so there we take w² = 1/|Jf|.
    """

    def __init__(self, job: Job) -> None:
        self._pull, self._diffusivity = job.pull, job.chain.diffusivity
        jumps = _force_changes(job)
        squares = _WIDTH_FACTOR / jumps / np.maximum(jumps, np.abs(job.pull.forces))
        growth = 2 * self._diffusivity * np.diff(job.pull.begins)
        for stage in range(1, squares.size):
            squares[stage] = min(squares[stage], squares[stage - 1] + growth[stage - 1])
        self._squared_widths = squares  # At the beginning of each stage.
        self._widest = job.chain.tethers.min() / 2

    def width(self, t: Array) -> Array:
        """It is infinite until the force has changed."""
        stage = self._pull.leading_to(t)
        age = t - self._pull.begins[stage]
        return np.sqrt(self._squared_widths[stage] + 2 * self._diffusivity * age)

    def doubling_times(self) -> Array:
        """When the layer has grown to 2, 4, 8, ... times its width at its stage's beginning."""
        begins, first = self._pull.begins[:, None], self._squared_widths[:, None]
        squared_widths = first * 4.0 ** np.arange(1, _DOUBLINGS + 1)
        times = begins + (squared_widths - first) / (2 * self._diffusivity)
        ends = np.append(self._pull.begins[1:], math.inf)[:, None]
        return times[(times < ends) & (np.sqrt(squared_widths) < self._widest)]


def _force_changes(job: Job) -> Array:
    """How far each stage's force is from that to which the gaps had adjusted.

    A fast ramp is as sudden as one jump. So we compare with the last force, and also with the force
    at t - 1/(Df²), since a layer needs that long to adjust.
    """
    begins, forces, before = job.pull
    at_start = before if job.start is None else forces[0]  # Other starts have their own run-up.
    last = np.append(at_start, forces[:-1])
    layer = np.minimum(1 / np.maximum(abs(forces), abs(last)), job.chain.tethers.min() / 2)
    a_moment_ago = begins - np.square(layer / math.sqrt(job.chain.diffusivity))
    earlier = np.where(a_moment_ago > 0, forces[job.pull.leading_to(a_moment_ago)], at_start)
    return np.maximum(abs(forces - last), abs(forces - earlier))
