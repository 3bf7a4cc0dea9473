"""A force that changes: its arguments, its meaning in each method, and the billiard's bias."""

import itertools
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.linalg import expm

from tests.references import LEAST_P, SIGMAS, agrees, counts_follow, pulled_moments
from tethered import Billiard, Chain, Hops, Jumps, Pull, equilibrium, simulate
from tethered._pull import stages
from tethered._simulation import changes
from tethered._simulation.flight import fly
from tethered._simulation.job import Job
from tethered._simulation.schedule import schedule

pytestmark = pytest.mark.filterwarnings("ignore:.*too long for pull")
METHODS = [Billiard(), Jumps(0.2), Jumps(0.2, "discrete"), Hops(0.25)]


def ramp(first, last, duration, steps=100):
    forces = np.linspace(first, last, steps + 1)[1:]
    return Pull(np.arange(steps) * duration / steps, forces, before=first)


def test_what_people_type_gives_one_pull():
    typed = [0, 1], (0.0, 1.0), range(2), np.arange(2), np.arange(2, dtype=np.float32)
    assert {Pull(one, one) for one in typed} == {Pull((0.0, 1.0), (0.0, 1.0))}
    assert Pull(np.int64(1), 8) == Pull([1], [8]) != Pull(1, 8, before=1)
    short = Pull([0, 1.5], [8, 0], before=-1)
    assert eval(repr(short)) == short and len(repr(ramp(0, 1, 1, 100_000))) < 99
    assert repr(short) in repr(simulate(Chain(2), 0, 1, pull=short))


def test_a_pull_keeps_its_own_copy():
    times, forces = np.array([0.0, 1]), np.array([8.0, 0])
    pull = Pull(times, forces)
    times[1] = forces[0] = 5
    assert pull == Pull([0, 1], [8, 0])


@pytest.mark.parametrize(
    "bad, message",
    [
        ({"times": [1, 0]}, "^times must .* ascending"),
        ({"times": [-1, 0]}, "^times must be 0 or later"),
        ({"times": [0, math.nan]}, "^times must"),
        ({"times": [0, math.inf]}, "^times must"),
        ({"times": [[0, 1]]}, "^times must"),
        ({"times": [], "forces": []}, "^times must"),
        ({"times": range(100_001)}, "^times must have at most 100,000"),
        ({"times": range(10**20)}, "^times must have at most 100,000"),
        ({"forces": range(10**20, 0, -3)}, "^forces must have at most 100,000"),
        ({"forces": np.broadcast_to(1.0, 10**12)}, "^forces must have at most 100,000"),
        ({"forces": [1, 2, 3]}, "^forces must have one number for each of the 2 times"),
        ({"forces": 1}, "^forces must have one number"),
        ({"forces": [1, math.nan]}, "^forces must"),
        ({"forces": np.sin}, "^forces must"),
        ({"before": math.inf}, "^before must"),
        ({"before": [1]}, "^before must"),
    ],
)
def test_a_bad_argument_is_named(bad, message):
    with pytest.raises((TypeError, ValueError), match=message):
        Pull(**{"times": [0, 1], "forces": [8, 0]} | bad)


def test_simulate_s_refusals_and_warnings_see_every_force_that_acts():
    with pytest.raises(TypeError, match=r"^pull must .* Pull\(times, forces\)"):
        simulate(Chain(2), 1, 1, pull=np.sin)
    with pytest.raises(ValueError, match="no equilibrium.*before < 0"):
        simulate(Chain(2, math.inf), 1, 1, start="equilibrium", pull=Pull(0, -1))
    late = Pull([0, 1], [1, -101])
    with pytest.raises(ValueError, match="^step .* pull=-101"):
        simulate(Chain(2), 2, 1, pull=late, method=Billiard(0.1))
    simulate(Chain(2), 1, 1, pull=late, method=Billiard(0.1))
    with pytest.warns(UserWarning, match="too long for pull=-101"):
        simulate(Chain(2), 2, 1, pull=late, method=Jumps(0.1))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("start", ["packed", "equilibrium"])
def test_a_pull_that_never_changes_is_the_number(method, start):
    def positions(pull):
        options = {"start": start, "method": method, "rng": 1}
        return simulate(Chain(3), [0, 0.1, 0.1, 0.3], 9, pull=pull, **options).positions

    for same in Pull([0.05, 0.2, 0.3], [3, 3, -9], before=3), Pull([0.1, 0.1], [7, 3], before=3):
        assert_array_equal(positions(same), positions(3))


@pytest.mark.parametrize("method", METHODS)
def test_it_starts_in_the_equilibrium_of_before_and_ends_in_that_of_the_last_force(method):
    chain, spacing = Chain(3, [1, 0.75]), getattr(method, "spacing", None)
    pull = Pull([0.2, 0.3], [0, 4], before=-3)
    run = simulate(chain, [0, 0.2, 3], 20_000, start="equilibrium", method=method, pull=pull, rng=1)
    assert agrees(run.mean_length(), equilibrium.mean_length(chain, [-3, -3, 4], spacing))


def test_hops_follow_the_master_equation_between_and_across_changes():
    sites, pull, times = 6, Pull([1, 2.5, 3], [0.6, -0.9, 0]), [0.5, 2, 2.5, 4]
    gaps = np.diff(simulate(Chain(2, sites), times, 1e5, method=Hops(), pull=pull, rng=2).positions)
    law, now = np.eye(sites - 1)[0], 0
    for end, force in (0.5, 0), (1, 0), (2, 0.6), (2.5, 0.6), (3, -0.9), (4, 0):
        opens, closes = (2 * min(1, math.exp(sign * force)) for sign in (1, -1))
        gains = opens * np.eye(sites - 1, k=-1) + closes * np.eye(sites - 1, k=1)
        law, now = expm((gains - np.diag(gains.sum(axis=0))) * (end - now)) @ law, end
        if end in times:
            seen = gaps[:, times.index(end), 0].astype(int) - 1
            assert counts_follow(np.bincount(seen, minlength=sites - 1), law)


@pytest.mark.parametrize("method", METHODS)
def test_jarzynski_s_equality_holds_at_any_step(method):
    chain, pull = Chain(3), ramp(-1, 2, 0.1, steps=6)
    options = {"start": "equilibrium", "method": method, "pull": pull, "rng": 3}
    lengths = np.ptp(simulate(chain, pull.times, 200_000, **options).positions, axis=-1)
    weights = np.exp(lengths @ np.diff(pull.forces, prepend=pull.before))  # exp(-work)
    gaps = np.arange(1, 4) / 4 if isinstance(method, Hops) else (np.arange(9999) + 0.5) / 9999
    truth = (np.exp(2 * gaps).sum() / np.exp(-gaps).sum()) ** 2
    assert abs(weights.mean() - truth) < SIGMAS * stats.sem(weights)


@pytest.mark.parametrize(
    "n, start, pull",
    [
        (3, "packed", Pull([0, 0.06], [8, 0])),
        (3, "equilibrium", Pull(0.02, -6, before=8)),
        (3, "stretched", Pull(np.linspace(0, 0.1, 40), 9 * np.sin(np.linspace(0, 9, 40)))),
        (2, "packed", Pull([0.03, 0.06], [8, 0])),  # Mirrors, then a flight, then mirrors.
    ],
)
def test_the_billiard_follows_the_galerkin_solution(n, start, pull):
    times = [0.05, 0.07, 0.1]
    run = simulate(Chain(n), times, 100_000, start=start, pull=pull, keep="moments", rng=4)
    lengths, variances = map(np.array, zip(*pulled_moments(n, pull, times, 18, start), strict=True))
    assert agrees(run.mean_length(), lengths) and agrees(run.variance(0), variances[:, 0])
    assert agrees(run.length_variance(), variances[:, -1])


def test_a_released_chain_with_no_tether_spreads_freely():
    pull, chain = Pull(0.5, 0, before=-2), Chain(2, math.inf)
    run = simulate(chain, [0.5, 1.5], 100_000, start="equilibrium", pull=pull, rng=5)
    assert agrees(run.mean(lambda x: np.diff(x)[..., 0] ** 2), [0.5, 0.5 + 4])


def test_brief_changes_count_however_late_they_come_to_a_squeezed_chain():
    pull, chain = Pull([1e6, 1e6 + 0.3], [0, -2], before=-2), Chain(2, math.inf)
    late = simulate(chain, 1e6 + 0.6, 20_000, start="equilibrium", pull=pull, rng=7).mean_length()
    at_once = Pull([0, 0.3], [0, -2], before=-2)
    truth, _ = next(pulled_moments(2, at_once, [0.6], 40, "equilibrium", tethers=12))
    assert agrees(late, truth)


def default_legs(pull, t, start="equilibrium", n=2, tether=1):
    chain, times = Chain(n, tether), np.array(t, float, ndmin=1)
    first = Billiard()._start(chain, start)
    return schedule([Job(chain, times, first, stages(pull, times[-1]))], None)[0]


# Each leaves a pair with no tether a few hundred long, and then squeezes it with a force of 2.
# That closes the gap by only 80 in the time that a packed pair needs to forget its start.
WAYS_TO_BE_LONG = {
    "a wide start": ([0, 300], Pull([0, 1], [-1, -2])),
    "a wide equilibrium": ("equilibrium", Pull(0, -2, before=-0.01)),
    "a pull": ("packed", Pull([0, 1.5], [100, -2])),
    "no force": ("packed", Pull(1e4, -2)),
    "a weak squeeze": ("packed", Pull([0, 1e7], [-0.01, -2])),
}


@pytest.mark.parametrize("start, pull", WAYS_TO_BE_LONG.values(), ids=WAYS_TO_BE_LONG)
def test_a_long_wait_under_a_later_squeeze_is_cut_short_but_not_too_short(start, pull):
    times = [pull.times[-1], 1e12]  # The first output keeps the earlier stages from being skipped.
    assert default_legs(pull, times, start, tether=math.inf).counts.sum() < 1e5
    run = simulate(Chain(2, math.inf), times, 100, start=start, pull=pull, rng=8)
    before, after = np.diff(run.positions)[..., 0].T
    assert before.max() > 200
    assert stats.kstest(after, stats.expon(scale=1 / 2).cdf).pvalue > LEAST_P


def test_a_squeeze_that_is_still_closing_the_gap_is_not_cut_short():
    pull = Pull([0, 1.5], [100, -2])
    run = simulate(Chain(2, math.inf), 1.5 + 60, 200, pull=pull, rng=9)
    assert agrees(run.mean_length(), 2 * 100 * 1.5 - 2 * 2 * 60)


def test_a_release_after_an_output_does_not_spoil_the_short_cut_before_it():
    times, forces = np.linspace(0, 1e6, 1001), np.resize([-1.0, -2.0], 1001)
    forces[-1] = 0  # A free pair then needs only a few exact steps.
    legs = default_legs(Pull(times, forces), [1e6, 2e6], "packed", tether=math.inf)
    assert legs.counts.sum() < 1e3


def bias_of_a_pair(pull, t):
    """That of the gap's mean and variance, from equilibrium, with no noise.

    We fly a grid of gaps and velocities once for each leg, and carry the gap's density along it.
    """
    gaps, speeds = (np.arange(800) + 0.5) / 800, np.linspace(-5.5, 5.5, 101)
    chances = stats.norm.pdf(speeds) / stats.norm.pdf(speeds).sum()
    grid = np.array([*itertools.product(gaps, math.sqrt(2) * speeds)])
    noise = (grid * [0, 1]).reshape(1, -1)
    law = np.exp(pull.before * gaps) / np.exp(pull.before * gaps).sum()
    legs = default_legs(pull, t)
    for count, step, push in zip(legs.counts, legs.lengths, legs.pushes, strict=True):
        row = np.append(grid[:, ::-1] * [0, 1], 0.0)
        fly(row, np.ones(1), noise, step, push)
        place = np.clip(row[1::2] * gaps.size - 0.5, 0, gaps.size - 1.000001)
        below, share_above = place.astype(int), place % 1
        for _ in range(int(count)):
            weights = np.outer(law, chances).ravel()
            law = np.bincount(below, weights * (1 - share_above), gaps.size)
            law += np.bincount(below + 1, weights * share_above, gaps.size)
    length, variances = next(pulled_moments(2, pull, [t], 44, "equilibrium"))
    mean = law @ gaps
    return mean / length - 1, (law @ gaps**2 - mean**2) / variances[-1] - 1


WAVE = np.linspace(0, 0.06, 2000)


@pytest.mark.parametrize(
    "pull, t",
    [
        *(
            (Pull(0.1, last, before=first), 0.1 + wait)
            for first, last in [(-10, 10), (10, -10), (0, -20), (-10, 2)]
            for wait in (0.003, 0.01, 0.03)
        ),
        (Pull(np.linspace(0.1, 0.102, 100), np.linspace(-10, 10, 100), before=-10), 0.11),
        *((Pull(0.1, last, before=-10), 0.103) for last in (-12, -9, -8)),
        *((Pull(0.01, last, before=-20), 0.0125) for last in (-24, -18)),
        (ramp(0, -10, 0.1), 0.1),
        (ramp(0, -10, 0.01), 0.01),
        (Pull(WAVE, 10 * np.sin(100 * WAVE)), 0.06),
    ],
)
@pytest.mark.slow
def test_the_default_step_keeps_its_promise_after_a_change(pull, t):
    of_mean, of_variance = bias_of_a_pair(pull, t)
    assert abs(of_mean) < 1e-3 and abs(of_variance) < 3e-3


def test_it_would_not_without_the_short_steps_after_a_change(monkeypatch):
    monkeypatch.setattr(changes, "_WIDTH_FACTOR", math.inf)
    assert abs(bias_of_a_pair(Pull(0.1, 10, before=-10), 0.11)[0]) > 1e-3


@pytest.mark.parametrize("t", [0.001, 0.01, 0.1, 1, 10, 1e4])
@pytest.mark.parametrize("start", ["packed", "equilibrium"])
@pytest.mark.parametrize("n, force", [(2, 10), (5, 6), (41, 10)])
def test_a_ramp_takes_at_most_twice_the_steps_of_a_constant_force(n, force, start, t):
    ramped, constant = (default_legs(pull, t, start, n) for pull in (ramp(0, force, t), force))
    assert ramped.counts.sum() <= 2 * constant.counts.sum()


def test_merging_keeps_the_impulse_up_to_every_output():
    pull, times = ramp(-2, 6, 0.1, steps=100_000), np.array([0.0123456, 0.05, 0.1])
    job = Job(Chain(3), times, None, stages(pull, 0.1))

    def impulses(of):
        ends = np.minimum(np.append(of.begins[1:], math.inf), times[:, None])
        return np.maximum(ends - of.begins, 0) @ of.forces

    merged = changes.merge(job)
    assert merged.forces.size < 200
    assert_allclose(impulses(merged), impulses(job.pull), rtol=1e-9)


@pytest.mark.slow
def test_a_long_history_is_forgotten_but_its_end_is_not():
    times = np.append(np.linspace(0, 1e6, 50_000), 1e6 + 0.5)
    pull = Pull(times, np.append(np.resize([5, -5], 50_000), 6))
    run = simulate(Chain(2), 1e6 + 0.52, 50_000, pull=pull, rng=6)
    length, _ = next(pulled_moments(2, Pull(0, 6, before=-5), [0.02], 30, "equilibrium"))
    assert agrees(run.mean_length(), length) and agrees(run.variance(0), 1e6)


@pytest.mark.parametrize("length, time", [(5e-9, 8e-5), (1e-40, 1e40), (1e40, 1e-40)])
def test_in_any_units(length, time):
    times, forces = np.array([0.003, 0.0031, 0.011]), np.array([-7.0, -7.1, 9])
    pull, chain = Pull(times * time, forces / length), Chain(3, length, length**2 / time)
    scaled = simulate(chain, 0.023 * time, 50, pull=pull, rng=1)
    plain = simulate(Chain(3), 0.023, 50, pull=Pull(times, forces), rng=1)
    assert_allclose(scaled.positions / length, plain.positions, atol=1e-8)


@pytest.mark.parametrize("method", [Hops(1, "discrete"), Jumps(1, "discrete")])
@pytest.mark.parametrize(
    "changes_at, forces",
    [
        ([0.25, 0.75], [0.2, -0.2]),  # A tick's middle would always feel the pull.
        ([0, 0.5], [0.2, -0.2]),
        ([0.1, 0.3], [0.2, 0]),  # A tick's middle would never feel it.
    ],
)
def test_the_discrete_clock_feels_a_force_that_changes_within_its_ticks(method, changes_at, forces):
    ticks, tick = 1600, 1 / 4
    times = (np.arange(ticks)[:, None] + changes_at).ravel() * tick
    pull = Pull(times, np.tile(forces, ticks))
    discrete, kinetic = (
        simulate(Chain(2, 10), ticks * tick, 8000, method=one, pull=pull, rng=seed).mean_length()
        for seed, one in enumerate([method, type(method)(1, "kinetic")])
    )
    assert abs(discrete.value - kinetic.value) < SIGMAS * np.hypot(discrete.error, kinetic.error)


def test_the_discrete_clock_makes_one_attempt_in_a_tick_however_the_tick_is_divided():
    # These walkers are far from the walls, and the force is too weak to reject a hop.
    pull = Pull(np.arange(30) / 29, 1e-12 * (-1.0) ** np.arange(30))
    times, method = np.arange(41) / 40, Hops(1, "discrete")
    run = simulate(Chain(2, 99), times, 4000, start=[0, 50], method=method, pull=pull, rng=1)
    hops = np.abs(np.diff(run.positions, axis=1)).sum(axis=-1).reshape(4000, 4, 10)
    assert_array_equal(hops.sum(axis=-1), 1)
    assert counts_follow(hops.sum(axis=(0, 1)), np.full(10, 0.1))
