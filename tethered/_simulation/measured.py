"""The checks on positions that a user brings."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks
from .._chain import Chain
from .._checks import Array

START = "measured"  # A run's ``start``, when no simulation made it.


def fields(chain: Chain, times: Any, positions: Any) -> dict[str, Any]:
    """The fields of a measured ``Run``, all but its version. The gaps are not checked."""
    times = np.atleast_1d(_checks.numeric("times", times))
    positions = _checks.numeric("positions", positions)
    if times.ndim > 1 or times.size == 0:
        raise ValueError(
            f"times must be one time or one list for all replicas, got shape {times.shape}"
        )
    _check_shape(positions.shape, times.size, chain.n)
    times = _finite("times", times, "leave out those frames")
    if times[0] < 0:
        raise ValueError(
            f"times must be 0 or later, got times[0] = {times[0]}; "
            "leave out the frames before the start"
        )
    # A camera's clock may count from 1970, and then even a tiny share of a time is not rounding.
    times = _checks.ascending_times("times", times, rounding=0)
    positions = _finite("positions", positions, "leave out those replicas or those times")
    known = {"chain": chain, "times": times, "replicas": len(positions), "_kept": positions}
    return known | {"start": START, "method": None, "pull": None, "seed": None}


def _finite(name: str, given: NDArray[Any], way_out: str) -> Array:
    """As ``_checks.array``, but a long array's fault is given with its place."""
    try:
        return _checks.array(name, given)
    except ValueError as error:
        bad = ~np.isfinite(given)
        first = [int(index) for index in np.unravel_index(bad.argmax(), bad.shape)]
        others = np.count_nonzero(bad) - 1
        more = f" and at {others:,} more" if others else ""
        raise ValueError(f"{error} at {name}{first}{more}; {way_out}") from None


def _check_shape(shape: tuple[int, ...], times: int, walkers: int) -> None:
    if shape == (times, walkers):
        fault = "for a single replica, pass positions[None]"
    elif len(shape) != 3:
        fault = "it needs three axes"
    elif shape[1] != times:
        fault = f"axis 1 must match len(times) = {times}"
    elif shape[2] != walkers:
        fault = f"axis 2 must match chain.n = {walkers}"
    elif shape[0] == 0:
        fault = "axis 0 needs one replica or more"
    else:
        return
    raise ValueError(
        "positions must be indexed by replica, time and walker, with the shape "
        f"(replicas, {times}, {walkers}), got {shape}: {fault}"
    )


def require_order(positions: Array) -> None:
    """Noise makes neighbours overlap, but only a little, and less on average over many times."""
    means = positions.mean(axis=1)
    overlaps = (np.maximum.accumulate(means, axis=1) - means).max(axis=1)
    typical_gap = np.ptp(positions, axis=2).mean() / (positions.shape[2] - 1)
    wrong = np.flatnonzero(overlaps > typical_gap * max(0.25, 1.5 / math.sqrt(positions.shape[1])))
    if wrong.size:
        raise ValueError(
            f"positions must have the walkers in order from left to right, but {wrong.size:,} "
            f"replicas do not, such as positions[{wrong[0]}]; pass np.sort(positions, axis=-1)"
        )


def require_independent_replicas(positions: Array) -> None:
    """One frame's length is much like the next one's, which independent replicas' are not."""
    lengths = np.ptp(positions, axis=2)
    excess = lengths - lengths.mean(axis=0)
    if (size := np.abs(excess).max()) <= 1e-6 * lengths.max():  # They differ only by rounding.
        return
    excess /= size
    correlation = np.sum(excess[1:] * excess[:-1]) / np.sum(excess**2)
    if correlation > max(0.5, 4.5 / math.sqrt(len(positions))):
        raise ValueError(
            "positions must hold independent replicas along axis 0, but each length has the "
            f"correlation {correlation:.2f} with the next, as in consecutive frames. Put the times "
            "on axis 1, or for one long recording use tethered.fit"
        )
