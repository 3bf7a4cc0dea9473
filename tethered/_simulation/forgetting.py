"""Cutting a long wait short, so that a very late time costs the billiard no more than a late one.

Why this is right:

1. The centre of mass is free, and gets one exact step for the whole wait. Only the gaps are cut.
2. Under a steady force, the gaps' law nears equilibrium as exp(-λt), where λ is the chain's slowest
   rate. Once λt passes 40 (a constant of ``_chain``), no float can show where they began. We call
   that time their ``memory``. After a longer leg they have the same law, and are no more
   independent of their past, so we may cut each leg to the memory.
3. For the same reason, a leg may be skipped if more than a memory remains until the next output.

Every estimate here errs towards a longer memory, which costs time but adds no bias. As in
``schedule``, a time t is measured by its free distance √(2Dt).
"""

import math

import numpy as np
from numpy.typing import NDArray

from .._chain import RELAXATION_TIMES_TO_FORGET
from .._checks import Array
from .job import PULL_TIMES_STEP, Job, free_distance

# No wait is cut to fewer steps than this, since very long steps forget more slowly than the chain.
_LEAST_REMEMBERED = 100
_FARTHEST_STRAY = 10  # In free distances. Of 5,001 walkers, one goes farther once in 1e19 times.


def remembered_distances(
    job: Job, stops: Array, shown: NDArray[np.bool_], forces: Array, step: float
) -> Array:
    """The free distance of each leg, less whatever the gaps will forget before the next output.

    A leg ends at its stop, under its force, and is ``shown`` if that stop is an output time.
    """
    stages = job.pull.leading_to(stops)
    of_each_leg = memory(job, stages, forces, step)
    distances = np.minimum(free_distance(job, np.diff(stops, prepend=0.0)), of_each_leg)
    if shown.all():
        return distances
    # A steady force makes the gaps forget sooner, but one that changes might not. So to skip a leg,
    # we count only on the remaining force that is nearest to 0, or on none if both signs remain.
    least = _until_the_output(np.minimum, forces, shown)
    greatest = _until_the_output(np.maximum, forces, shown)
    if_weakest = memory(job, stages, np.clip(0, least, greatest), step)
    across_changes = np.maximum(if_weakest, _until_the_output(np.maximum, of_each_leg, shown))
    still_to_go = free_distance(job, job.outputs_around(stops)[1] - stops)
    return np.where(still_to_go > across_changes, 0.0, distances)


def _until_the_output(extreme: np.ufunc, values: Array, shown: NDArray[np.bool_]) -> Array:
    """The least or the greatest of each leg's value and those that follow it, up to an output."""
    ends = np.flatnonzero(shown) + 1
    waits = np.column_stack([np.append(0, ends[:-1]), ends])
    extremes = values.copy()
    for begin, end in waits[np.diff(ends, prepend=0) > 1].tolist():  # Most waits have one leg.
        extremes[begin:end] = extreme.accumulate(values[begin:end][::-1])[::-1]
    return extremes


def memory(job: Job, stages: NDArray[np.intp], forces: Array, step: float) -> Array:
    """The free distance of a time in which each force, from its stage on, brings equilibrium.

    We take the chain's slowest rate as λ = softness² × λ₁. Here softness² = 2 sin²(π/2N)
    belongs to the chain's longest wave, and λ₁ is the slowest rate of a pair:

    - With no pull, λ₁ = 2π²D/Δ². To forget takes λt = 40 or more.
    - With a pull f, λ₁ is at least Df²/2. But first the gaps must drift some way to where the
      force holds them, and that adds |f| × way/2 to the λt that is needed.

    The earlier of the two times serves. The formulas below are these, solved for √(2Dt).
    """
    tethers, force = job.chain.tethers, np.abs(forces)
    forget = RELAXATION_TIMES_TO_FORGET
    angle = math.pi / (2 * job.chain.n)
    # The sine by its series: libraries differ in the last bit, and a seed must repeat a run.
    softness = math.sqrt(2) * angle * (1 - angle * angle / 6)

    unpulled = math.sqrt(forget) * tethers.max() / math.pi
    # A squeezed chain has its length to lose, unless it starts in that squeeze's equilibrium.
    settled = (job.start is None) & (stages == 0) & (forces == job.pull.before)
    to_lose = np.where(settled, 0.0, _longest_lengths(job)[stages])
    way = np.where(forces < 0, to_lose, tethers.sum())
    pulled = 2 * np.sqrt(forget + force * way / 2) / force
    pulled[force * step > PULL_TIMES_STEP] = np.inf  # Such steps cannot keep up with the pull.

    of_true_chain = np.fmin(unpulled, pulled) / softness  # With no pull, `pulled` may be NaN.
    return np.maximum(of_true_chain, math.sqrt(_LEAST_REMEMBERED) * step)


def _longest_lengths(job: Job) -> Array:
    """For each stage, a length that the chain is all but sure to be within as the stage begins.

    To the starting length we add the most that the earlier stages can have done:

    - A pull f draws the ends apart by 2Df t.
    - The walkers stray from each other, as free ones would.
    - But a squeeze lets them stray no farther than they do in its equilibrium.

    The result never falls from stage to stage, so it also holds if some stages are skipped.
    """
    forces, spreads = job.pull.forces[:-1], free_distance(job, np.diff(job.pull.begins))
    if job.start is None:
        at_start = min(_longest_held(job, np.array(job.pull.before)), job.chain.tethers.sum())
    else:
        at_start = np.ptp(job.start, axis=-1).max()

    drawn = np.cumsum(np.maximum(forces, 0) * spreads * spreads)
    if_free, if_held = 2 * _FARTHEST_STRAY * spreads, _longest_held(job, forces)
    is_held = if_held < if_free
    strayed = np.hypot.accumulate(np.where(is_held, 0, if_free))  # Variances add.
    held = np.maximum.accumulate(np.where(is_held, if_held, 0))
    later = np.minimum(at_start + drawn + strayed + held, job.chain.tethers.sum())
    return np.append(at_start, later)


def _longest_held(job: Job, forces: Array) -> Array:
    """A length that the equilibrium under each force exceeds with a chance below exp(-40).

    Under a squeeze, a gap is at most an exponential number with the mean 1/|f|. By Chernoff's
    bound, the sum of N such gaps exceeds L with a chance below 2^N exp(-|f|L/2).
    """
    exponent = RELAXATION_TIMES_TO_FORGET + job.chain.n
    return np.where(forces < 0, 2 * exponent / np.abs(forces), math.inf)
