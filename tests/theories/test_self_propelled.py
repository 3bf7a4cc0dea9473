"""The estimate of Pulled and uneven chains, for the speed of a long chain that propels itself.

The chapter moves one chain's walkers at random moments, and measures how far they get. Here we
follow only the gaps, and get the speed from how often a walker is held back by its reach.
"""

import math
from functools import cache

import numba
import numpy as np
import pytest
from scipy import stats

from tests.references import SIGMAS


@numba.njit
def mean_drift(gaps, reach, attempts, rng):
    """In sites per unit of time, 1/W. It changes ``gaps``."""
    n, held = gaps.size + 1, 0
    for _ in range(attempts):
        walker, to_the_right = divmod(int(2 * n * rng.random()), 2)
        hop = 1 if to_the_right else -1
        behind = gaps[walker - 1] if walker > 0 else 2  # An end has room.
        ahead = gaps[walker] if walker < n - 1 else 2
        # A contact blocks two opposite hops, so only the reach leaves a drift.
        is_held = ahead >= reach and behind > 1
        held += is_held
        if (ahead > 1) if to_the_right else (behind > 1 and not is_held):
            if walker > 0:
                gaps[walker - 1] += hop
            if walker < n - 1:
                gaps[walker] -= hop
    return held / attempts


@cache
def speed(n, reach):
    """In units of D/Δ, and its standard error."""
    rng, gaps = np.random.default_rng(n), np.full(n - 1, reach // 2)
    speeds = [reach * mean_drift(gaps, reach, 400 * n * reach**2, rng) for _ in range(21)]
    return np.mean(speeds[1:]), stats.sem(speeds[1:])  # The chain settles during the first.


def test_a_pair_has_its_exact_speed():
    value, error = speed(2, reach=20)
    assert abs(value - 20 / 21) < SIGMAS * error


@pytest.mark.slow
@pytest.mark.parametrize("n, reach", [(7, 20), (14, 20), (7, 40)])
def test_a_long_chain_has_the_estimated_speed(n, reach):
    value, error = speed(n, reach)
    assert abs(value - 2 * math.log(2) * reach / (reach + 1)) < SIGMAS * error


@pytest.mark.parametrize("factor", [1, 6 / 7], ids=["no lattice", "six tethers for seven walkers"])
def test_another_factor_in_place_of_the_lattice_s_would_fail(factor):
    value, error = speed(7, reach=20)
    assert abs(value - 2 * math.log(2) * factor) > SIGMAS * error
