import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.references import LEAST_P, plain_flight
from tethered import Chain, Hops, simulate
from tethered._simulation import abreast, attempts
from tethered._simulation.flight import fly
from tethered._simulation.layout import lay_out
from tethered._simulation.normal import Normals, box_muller
from tethered._simulation.proposals import Proposals
from tethered._simulation.words import Words, sfc64


def flown(gaps, tethers, noise, step, push):
    row = np.append(np.c_[np.zeros(len(gaps)), gaps], 0.0)
    fly(row, tethers, noise.reshape(len(noise), -1), step, push)
    return row[:-1].reshape(len(gaps), -1)[:, 1:]


@pytest.mark.parametrize("push", [0, 0.9, -0.9])
@pytest.mark.parametrize("n", [2, 3, 4, 5, 6, 10, 33, 127, 128, 129, 257])
def test_flight_matches_its_plain_twin(n, push):
    rng, replicas = np.random.default_rng(n), max(11, 1100 // n)  # More than one team.
    tethers = rng.choice([0.5, 1, 2, math.inf], n - 1)
    gaps = rng.random((replicas, n - 1)) * np.minimum(tethers, 1)
    noise = rng.normal(size=(2, replicas, n))
    expected = np.cumsum(np.c_[np.zeros(replicas), gaps], axis=1)
    for moves in noise:
        pairs = zip(expected, moves, strict=True)
        expected = [plain_flight(x, 0.6 * v, tethers, push) for x, v in pairs]
    assert_allclose(flown(gaps, tethers, noise, 0.6, push), np.diff(expected), atol=1e-10)


def test_a_parabola_that_would_pass_a_wall_and_return_bounces():
    # The gap 0.09 - t + t² closes at t = 0.1 with the speed 0.8, and would end at 0.09.
    gap = flown(np.array([[0.09]]), np.array([2.0]), np.array([[[1.0, 0.0]]]), 1.0, 1.0)
    assert gap == pytest.approx(0.8 * 0.9 + 0.9**2)


@pytest.mark.parametrize("pull", [0, 1e-15, 1, -1, 10, -10])
@pytest.mark.parametrize("step", [0, 1e-300, 1e-17, 3e-16, 1e-15, 1e-9, 0.1, 0.3])
@pytest.mark.parametrize("n", [2, 3, 8])
def test_ties_corners_and_steps_lost_in_rounding_end_legal(n, step, pull):
    rng = np.random.default_rng(1)
    gaps = rng.choice([0, 5e-324, np.nextafter(0.3, 0), 0.3], (20 if pull else 500, n - 1))
    noise = rng.integers(-3, 4, (20, len(gaps), n)).astype(float)
    gaps = flown(gaps, np.full(n - 1, 0.3), noise, step, pull * step if step > 1e-140 else 0.0)
    assert ((gaps >= 0) & (gaps <= 0.3)).all()


def test_positions_far_from_the_origin_round_to_legal_gaps():
    start = 1e9 + 0.1 * np.arange(6)
    gaps = np.diff(simulate(Chain(6, 0.1), 1e-16, 2000, start=start, rng=1).positions)
    assert ((gaps >= 0) & (gaps <= 0.1)).all()


def test_box_muller_against_the_true_functions():
    extremes = [0, -1, 2**63 - 1, -(2**63)]
    bits = np.r_[np.random.SFC64(1).random_raw(100_000).view(np.int64), extremes]
    radius = np.sqrt(-2 * np.log(((bits & 2**40 - 1) + 0.5) / 2**40))
    angle = ((bits >> 40) + 0.5) * 2 * np.pi / 2**24
    pairs = np.empty((2, bits.size))
    box_muller(bits, *pairs)
    assert_allclose(pairs / radius, [np.cos(angle), np.sin(angle)], atol=2e-9)


def test_each_lane_gives_the_bits_of_numpys_generator():
    generators = [np.random.SFC64(seed) for seed in range(37)]
    state = np.column_stack([one.state["state"]["state"] for one in generators])
    bits = np.empty(37, np.uint64)
    for _ in range(50):
        sfc64(state, bits)
        assert list(bits) == [one.random_raw() for one in generators]


def test_normals_are_normal_and_independent():
    z = Normals(np.random.Generator(np.random.SFC64(1)))(2, 1_000_001)
    assert stats.kstest(z.ravel(), "norm").pvalue > LEAST_P
    assert stats.kstest((z[0] + z[1]) / math.sqrt(2), "norm").pvalue > LEAST_P
    for lag in (1, 128, 256):  # The next lane, a word's other half, and the lane's next word.
        for power in (1, 2):
            assert stats.pearsonr(z[0, lag:] ** power, z[0, :-lag] ** power).pvalue > LEAST_P


def test_words_are_uniform_and_never_repeat_from_call_to_call():
    words = Words(np.random.Generator(np.random.SFC64(1)))
    drawn = np.concatenate([words(count, np.uint64).copy() for count in (1, 127, 129, 50_000, 3)])
    assert np.unique(drawn).size == 50_260
    short = words(100_001, np.uint16)
    assert short.size == 100_001 and stats.chisquare(np.bincount(short >> 8)).pvalue > LEAST_P


@pytest.mark.parametrize("n", [2, 41, 5001])
def test_every_walker_is_proposed_as_often_and_jumps_uniformly(n):
    words = Words(np.random.Generator(np.random.SFC64(n)))
    walkers, moves = (one.ravel() for one in Proposals(n, 0.3, words)(500, 400, pull=None))
    assert stats.chisquare(np.bincount(walkers, minlength=n)).pvalue > LEAST_P
    for some in moves, moves[walkers < n / 10], moves[walkers > n / 2 - 1]:
        assert stats.kstest(some, "uniform", (-0.3, 0.6)).pvalue > LEAST_P


@pytest.mark.parametrize("pull", [0.7, -0.7])
def test_only_a_hop_against_the_pull_is_resisted_and_by_boltzmanns_factor(pull):
    words = Words(np.random.Generator(np.random.SFC64(1)))
    walkers, moves = Proposals(3, 0, words)(500, 400, pull)
    assert moves[walkers == 1].all()
    for end, outwards in (0, -1), (2, 1):
        hops = moves[walkers == end] * outwards * np.sign(pull)
        counts = [np.sum(hops == hop) for hop in (1, -1, 0)]
        shares = np.array([1, math.exp(-0.7), 1 - math.exp(-0.7)]) / 2
        assert stats.chisquare(counts, shares * hops.size).pvalue > LEAST_P


@pytest.mark.parametrize("widths", [[1.0], [0.5, math.inf, 2.0]])
def test_attempts_match_their_plain_twin(widths):
    rng, n = np.random.default_rng(1), len(widths) + 1
    walkers, moves = rng.integers(n, size=(200, 5), dtype=np.uint16), rng.uniform(-1, 1, (200, 5))
    remaining, slots = np.array([0, 1, 100, 200, 999]), np.zeros((5, n + 1))
    attempts._attempt_each(slots, np.array(widths), remaining, walkers, moves)
    for replica, count in enumerate(remaining):
        x = np.zeros(n)
        for walker, move in zip(walkers[:count, replica], moves[:count, replica], strict=True):
            moved = x + move * (np.arange(n) == walker)
            if (np.diff(moved) >= 0).all() and (np.diff(moved) <= widths).all():
                x = moved
        assert_allclose(np.cumsum(slots[replica, :-1]), x, atol=1e-12)


def test_a_word_that_chooses_no_walker_is_no_attempt():
    slots, left = np.zeros((64, 31)), np.full(64, 5)
    abreast.hop(slots, np.full(29, 3.0), left, np.full((4, 64), 2**16 - 1, np.uint16))
    assert (left == 5).all() and not slots.any()


def test_a_gap_too_wide_for_sixteen_bits_hops_as_any_other():
    run = simulate(Chain(2, 70_000), 1, 1000, start="stretched", method=Hops(), rng=1)
    gaps = np.diff(run.positions)
    assert gaps.max() == 69_999 and 69_980 < gaps.min() < 69_997


@pytest.mark.parametrize(
    "first", [5.0, -1.0]
)  # From -1 the next walker is at 0, among dense floats.
def test_an_overstretched_gap_raises_and_a_rounded_one_is_made_taut(first):
    def laid_out(gap):
        lay_out(np.array([first]), np.array([[0, gap]]), np.ones(1), False, out := np.empty((1, 2)))
        return np.diff(out).item()

    assert laid_out(1 + 1e-15) == 1
    with pytest.raises(RuntimeError, match="longer than its tether"):
        laid_out(1.001)
