"""Modulo the tether, the walkers are free. The browser's billiard meets this in tests/site."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.references import distance_on_ring, free_on_ring
from tethered import Billiard, Chain, Jumps, ansatz, exact, simulate, spectral
from tethered._simulation.flight import fly

RING = np.linspace(0, 1, 21)
TURNS = np.arange(-6, 7)[:, None]


def miss_of_wrapped_sum(pdf, n, t):
    """The largest error of the mean of all the walkers' densities, wound on the ring."""
    wound = sum(pdf(Chain(n), RING + TURNS, t, walker).sum(axis=0) for walker in range(n)) / n
    free = np.exp(-((RING + TURNS) ** 2) / (4 * t)).sum(axis=0) / math.sqrt(4 * math.pi * t)
    return np.abs(wound - free).max()


@pytest.mark.parametrize(
    "theory, n, t, allowed",
    [
        *((exact, 2, t, 1e-10) for t in (0.02, 0.05, 0.2)),
        *((spectral, 3, t, 3e-6) for t in (0.03, 0.05, 0.1)),
        (spectral, 4, 0.06, 1e-3),
        (spectral, 4, 0.1, 1e-3),
    ],
)
def test_the_densities_add_up_to_a_free_walker_s(theory, n, t, allowed):
    assert miss_of_wrapped_sum(theory.pdf, n, t) < allowed


@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_ansatz_misses_by_more_than_any_of_those_may(n):
    assert miss_of_wrapped_sum(ansatz.pdf, n, 0.06) > 1e-3


@pytest.mark.parametrize(
    "count, family",
    [
        (3, [(1, 0), (2, 0), (3, 0)]),
        (8, [(1, 0, 0), (2, 1, 0), (2, 0, 0)]),
        (8, [(1, 0, 0, 0), (1, 1, 0, 0)]),
        (17, [(1, 0, 0, 0, 0), (1, 1, 0, 0, 0)]),
    ],
)
def test_the_exact_modes_are_among_the_spectral_ones(count, family):
    n = len(family[0])
    modes = spectral.modes(Chain(n, 2.0, 0.7), count, tolerance=1e-4)
    gaps = 2.0 * np.random.default_rng(n).random((200, n - 1))
    x = np.cumsum(np.c_[np.zeros(200), gaps], axis=1)
    for k in family:
        wave_numbers = 2 * math.pi * (k - np.mean(k)) / 2.0
        rate = 0.7 * np.sum(wave_numbers**2)
        found = [mode for mode in modes if abs(mode.rate - rate) < 1e-4 * rate]
        wave = sum(np.exp(1j * x @ order) for order in itertools.permutations(wave_numbers))
        # Its real and imaginary parts are two modes, unless it is real.
        assert len(found) == (1 if np.allclose(wave.imag, 0) else 2)
        assert (found[0] is modes[0]) == (k == (1, 0))
        shapes = np.transpose([mode(gaps) for mode in found])
        fitted = shapes @ np.linalg.lstsq(shapes, wave)[0]
        assert np.linalg.norm(fitted - wave) < 0.01 * np.linalg.norm(wave)


def test_lame_s_rates_are_those_of_all_the_modes_that_the_fold_keeps():
    gaps = np.random.default_rng(3).random((50, 2))
    folded = 1 - gaps[:, ::-1]
    modes = spectral.modes(Chain(3), 12, tolerance=1e-4)
    kept = [mode.rate for mode in modes if np.allclose(mode(folded), mode(gaps), atol=0.01)]
    lame = sorted(k**2 + k * m + m**2 for k in range(4) for m in range(4))[1:]
    assert len(kept) > 5
    assert_allclose(kept, 8 * math.pi**2 / 3 * np.array(lame[: len(kept)]), rtol=1e-4)


def odd_gaps(kind, replicas, n):
    rng, shape = np.random.default_rng(n), (replicas, n - 1)
    return {
        "stretched": np.ones(shape),
        "zigzag": np.broadcast_to(np.arange(n - 1) % 2, shape),
        "two heaps": np.broadcast_to(np.arange(n - 1) == n // 2, shape),
        "in corners": rng.choice([0, 1e-12, 0.5, 1 - 1e-12, 1], shape),
        "anywhere": rng.random(shape),
    }[kind].astype(float)


ODD_STARTS = ["stretched", "zigzag", "two heaps", "in corners", "anywhere"]


@pytest.mark.parametrize("start", ODD_STARTS)
@pytest.mark.parametrize("n, replicas", [(3, 400), (6, 200), (41, 30), (129, 9), (1001, 2)])
def test_on_the_ring_a_flight_is_free_to_rounding(n, replicas, start):
    """The billiard has the rule built in, so any miss is a fault in its code."""
    gaps = odd_gaps(start, replicas, n)
    moves = np.random.default_rng(1).normal(0, 0.7, (replicas, n))
    row = np.append(np.c_[np.zeros(replicas), gaps], 0.0)
    free = np.cumsum(row[:-1].reshape(replicas, n), axis=1) + moves
    fly(row, np.ones(n - 1), moves.reshape(1, -1), 1.0, 0.0)
    flown = np.cumsum(np.c_[np.zeros(replicas), row[:-1].reshape(replicas, n)[:, 1:]], axis=1)
    flown += (free - flown).mean(axis=1, keepdims=True)  # The kernel leaves out the centre.
    assert distance_on_ring(flown, free) < 1e-9
    assert distance_on_ring(flown, free + 1e-6 * moves) > 1e-7


@pytest.mark.slow
@pytest.mark.parametrize("start", ["packed", *ODD_STARTS])
@pytest.mark.parametrize("n, method", [(4, Billiard()), (101, Billiard()), (1001, Billiard(0.2))])
def test_whole_runs_keep_the_rule(n, method, start):
    tether, diffusivity = 2.0, 0.7
    gaps = np.zeros(n - 1) if start == "packed" else odd_gaps(start, 1, n)[0]
    first = np.cumsum(np.r_[0.125, gaps])
    times = np.array([0.004, 0.02]) * tether**2 / diffusivity
    chain = Chain(n, tether, diffusivity)
    run = simulate(chain, times, max(40, 20_000 // n), start=first * tether, method=method, rng=1)
    for x, t in zip(run.positions.swapaxes(0, 1), (0.004, 0.02), strict=True):
        assert free_on_ring(x / tether, first, t)


@pytest.mark.parametrize(
    "chain, options",
    [(Chain(11), {"method": Jumps(0.02)}), (Chain(11), {"pull": 8}), (Chain(11, 0.7), {})],
    ids=["long jumps", "a force", "another tether"],
)
def test_what_breaks_the_rule_is_caught(chain, options):
    first = 0.7 * (np.arange(11) // 2)
    x = simulate(chain, 0.02, 20_000, start=first, rng=1, **options).positions[:, 0]
    assert not free_on_ring(x, first, 0.02)


def test_walkers_with_no_tether_keep_it_too():
    """So the rule alone cannot show that a tether is there."""
    loose = Chain(5, math.inf)
    miss = miss_of_wrapped_sum(lambda _, *rest: exact.pdf(loose, *rest), 5, 0.05)
    assert_allclose(miss, 0, atol=1e-10)
