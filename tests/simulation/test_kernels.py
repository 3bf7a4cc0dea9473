import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.references import LEAST_P, plain_flight
from tethered import Chain, Hops, simulate
from tethered._simulation.attempts import _hop_abreast
from tethered._simulation.flight import fly_abreast, fly_each
from tethered._simulation.normal import box_muller, normals, raw_bits


@pytest.mark.parametrize("fly", [fly_each, fly_abreast])
@pytest.mark.parametrize("n", [2, 3, 4, 5, 6, 10, 32, 33, 34, 129, 131])
def test_flight_matches_its_plain_twin(fly, n):
    rng = np.random.default_rng(n)
    tethers = rng.choice([0.5, 1, 2, math.inf], n - 1)
    gaps = rng.random((70, n - 1)) * np.minimum(tethers, 1)
    noise, drift = rng.normal(size=(2, n, 70)), np.r_[-0.1, np.zeros(n - 2), 0.1]
    expected = np.cumsum(np.c_[np.zeros(70), gaps], axis=1)
    for moves in noise:
        expected = [
            plain_flight(x, 0.6 * v + drift, tethers)
            for x, v in zip(expected, moves.T, strict=True)
        ]
    fly(gaps, tethers, noise, 0.6, 0.1)
    assert_allclose(gaps, np.diff(expected), atol=1e-10)


@pytest.mark.parametrize("fly", [fly_each, fly_abreast])
@pytest.mark.parametrize("step", [0, 1e-300, 1e-17, 3e-16, 0.1, 0.3])
def test_ties_corners_and_steps_lost_in_rounding_end_legal(fly, step):
    rng = np.random.default_rng(1)
    gaps = rng.choice([0, 5e-324, np.nextafter(0.3, 0), 0.3], (500, 7))
    fly(gaps, np.full(7, 0.3), rng.integers(-3, 4, (20, 8, 500)).astype(float), step, 0.0)
    assert ((gaps >= 0) & (gaps <= 0.3)).all()


def test_positions_far_from_the_origin_round_to_legal_gaps():
    start = 1e9 + 0.1 * np.arange(6)
    gaps = np.diff(simulate(Chain(6, 0.1), 1e-16, 2000, start=start, rng=1).positions)
    assert ((gaps >= 0) & (gaps <= 0.1)).all()


def test_box_muller_against_the_true_functions():
    extremes = [0, -1, 2**63 - 1, -(2**63)]
    bits = np.r_[raw_bits(np.random.default_rng(1), 100_000), extremes]
    radius = np.sqrt(-2 * np.log(((bits & 2**40 - 1) + 0.5) / 2**40))
    angle = ((bits >> 40) + 0.5) * 2 * np.pi / 2**24
    assert_allclose(box_muller(bits) / radius, [np.cos(angle), np.sin(angle)], atol=2e-9)


def test_normals_are_normal_and_independent():
    z = normals(np.random.Generator(np.random.SFC64(1)), 2, 1_000_001)
    assert stats.kstest(z.ravel(), "norm").pvalue > LEAST_P
    assert stats.kstest((z[0] + z[1]) / math.sqrt(2), "norm").pvalue > LEAST_P


def test_a_word_that_chooses_no_walker_is_no_attempt():
    slots, left = np.zeros((64, 31)), np.full(64, 5)
    _hop_abreast(slots, np.full(29, 3.0), left, np.full((4, 64), 2**16 - 1, np.uint16))
    assert (left == 5).all() and not slots.any()


def test_a_gap_too_wide_for_sixteen_bits_hops_as_any_other():
    run = simulate(Chain(2, 70_000), 1, 1000, start="stretched", method=Hops(), rng=1)
    gaps = np.diff(run.positions)
    assert gaps.max() == 69_999 and 69_980 < gaps.min() < 69_997
