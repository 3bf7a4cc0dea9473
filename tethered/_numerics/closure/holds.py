"""A pull, cut into *holds* of constant force, which the solver takes one after another.

Here D = 1, and the longest tether is 1. A hold is usually one stage of the pull. But a ramp may
have 100,000 stages, so a run of brief and similar ones becomes a single hold. The solver crosses it
under their mean force. That mean is not known until the hold ends, so a time *within* the hold is
read under the hold's first force. Whether a hold ends at some time depends only on the forces until
then.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._checks import Array
from ..._pull import Stages

_LENGTH_ERROR = 5e-4  # What merging may cost, as a share of a typical gap.
_NEVER_MERGED = 20  # The first so many stages, since a few steps are cheap to follow exactly.
# The longest that a hold of several forces may last. After a long wait, a change begins a new one.
_LONGEST_MERGED = 1.0
_WEAK_RANGE = 10  # A pull whose forces span less than this is merged less, in proportion.


class Hold(NamedTuple):
    begins: float
    ends: float
    first_force: float
    mean_force: float


def holds(pull: Stages, shortest_tether: float, singular: bool) -> list[Hold]:
    """``singular`` says whether the start is packed or stretched. The last hold never ends."""
    found: list[Hold] = []
    # These five describe the hold that is being built.
    hold_begins, first_force = float(pull.begins[0]), float(pull.forces[0])
    least = greatest = first_force
    extra_impulse = 0.0  # The integral of force - first_force.

    ends = np.append(pull.begins[1:], math.inf)
    limits = _max_impulses(pull, shortest_tether, singular)
    stages = np.column_stack([pull.begins, ends, pull.forces, limits]).tolist()
    for stage_begins, stage_ends, force, max_impulse in stages:
        least, greatest = min(least, force), max(greatest, force)
        if least == greatest:
            continue
        # The hold takes in as much of this stage as it can, which may be none of it.
        longest = min(max_impulse / (greatest - least), _LONGEST_MERGED)
        hold_ends = max(hold_begins + longest, stage_begins)
        extra_impulse += (force - first_force) * (min(hold_ends, stage_ends) - stage_begins)
        if hold_ends < stage_ends:
            if hold_ends > hold_begins:
                mean_force = first_force + extra_impulse / (hold_ends - hold_begins)
                found.append(Hold(hold_begins, hold_ends, first_force, mean_force))
            hold_begins, extra_impulse = hold_ends, 0.0
            first_force = least = greatest = force
    return [*found, Hold(hold_begins, math.inf, first_force, first_force)]


def _max_impulses(pull: Stages, shortest_tether: float, singular: bool) -> Array:
    """For each stage, the most that its hold's duration times its range of forces may be.

    Reading a hold under its first force can miss that whole impulse. Each end then drifts wrongly
    by as much, and the length by twice as much, which we keep to a small share of a typical gap.
    """
    strongest = np.maximum.accumulate(np.abs(pull.forces))
    held_within = 1 / np.maximum(strongest, max(abs(pull.before), 1))  # Of a wall, by that force.
    typical_gap = np.minimum(shortest_tether / 2, held_within)
    if singular:
        typical_gap = np.minimum(typical_gap, np.sqrt(2 * pull.begins))
    # The response to a weak pull is small, and so must its error be.
    range_so_far = np.maximum.accumulate(pull.forces) - np.minimum.accumulate(pull.forces)
    impulses = _LENGTH_ERROR / 2 * typical_gap * np.minimum(range_so_far / _WEAK_RANGE, 1)
    impulses[:_NEVER_MERGED] = 0
    return impulses
