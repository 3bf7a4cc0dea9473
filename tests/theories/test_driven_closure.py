"""The closure under a force, from other starts, and with uneven tethers."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import sem

from tests.references import SIGMAS, pulled_moments, walker_statistics
from tethered import Chain, Pull, closure, equilibrium, exact, simulate, spectral

TIMES = np.geomspace(0.01, 1, 9)
RAMP = np.linspace(0, 0.2, 12)
DRIVES = {
    "pulled": {"start": "packed", "pull": 10},
    "squeezed": {"start": "stretched", "pull": -10},
    "released": {"start": "equilibrium", "pull": Pull(0.02, 0, before=10)},
    "reversed": {"start": "equilibrium", "pull": Pull([0, 0.05], [10, -10], before=-10)},
    "ramped": {"start": "packed", "pull": Pull(RAMP, 50 * RAMP - 3)},
}
every_drive = pytest.mark.parametrize("drive", DRIVES.values(), ids=DRIVES)


def variances(chain, t, **drive):
    return np.transpose([closure.variance(chain, t, walker, **drive) for walker in range(chain.n)])


@pytest.mark.slow
@every_drive
@pytest.mark.parametrize(
    "chain, degree",
    [
        (Chain(2), 40),
        (Chain(3), 20),
        (Chain(3, [0.15, 1.5]), 24),
    ],
)
def test_against_a_galerkin_solution(chain, degree, drive):
    truth = pulled_moments(chain.n, drive["pull"], TIMES, degree, drive["start"], chain.tethers)
    lengths, spreads = map(np.array, zip(*truth, strict=True))
    assert_allclose(closure.mean_length(chain, TIMES, **drive), lengths, rtol=0.002)
    assert_allclose(variances(chain, TIMES, **drive), spreads[:, :-1], rtol=0.005)
    first, last, of_length = spreads[:, [0, -2, -1]].T
    miss = closure.correlator(chain, TIMES, **drive) - (first + last - of_length) / 2
    assert (abs(miss) < 0.005 * first).all()


@pytest.mark.tooling
@pytest.mark.parametrize(
    "chain, drive",
    [
        (Chain(4, [1, 3, 1], 0.7), {}),
        (Chain(4, [1, 0.5, 2]), {"start": "stretched", "pull": Pull(0.1, -4)}),
        (Chain(7), DRIVES["reversed"]),
        (Chain(11), DRIVES["pulled"]),
    ],
)
def test_against_simulation_which_rejects_the_first_degree(chain, drive):
    run = simulate(chain, [0.02, 0.07, 0.2], 60_000, rng=chain.n, **drive)

    def holds(index, walker, degree=None):
        t, options = run.times[index], drive | {"degree": degree}
        mean, variance = (f(chain, t, walker, **options) for f in (closure.mean, closure.variance))
        x = mean + math.sqrt(variance) * np.linspace(-2.5, 2.5, 11 if chain.n <= 7 else 0)
        density = closure.pdf(chain, x, t, walker, **options) if x.size else x
        batches = np.split(run.positions[:, index], 40)
        seen = np.array([walker_statistics(b, chain.diffusivity * t, walker, x) for b in batches])
        value, error = seen.mean(axis=0), seen.std(axis=0, ddof=1) / math.sqrt(40)
        half_length = closure.mean_length(chain, t, **drive) / 2
        allowed = np.r_[0.005 * half_length, 0.02 * variance, 0 * x + 0.02 * density.max(initial=0)]
        return (abs(np.r_[mean, variance, density] - value) < allowed + SIGMAS * error).all()

    cases = [(index, walker) for index in range(3) for walker in (0, 1, chain.n - 1)]
    assert all(holds(*case) for case in cases)
    assert not all(holds(*case, degree=1) for case in cases)


@pytest.mark.tooling
@pytest.mark.parametrize(
    "n, drive, times",
    [
        (41, {"pull": 20}, [0.01, 0.03, 0.1]),
        (20, {"start": "equilibrium", "pull": Pull(0, 10)}, [1.2, 1.6]),  # Nearly refused.
        (11, {"start": "equilibrium", "pull": Pull(0, -20)}, [0.3, 0.37, 0.45]),
    ],
)
def test_a_hard_driven_chain_s_variances(n, drive, times):
    chain, times = Chain(n), np.array(times)
    x = simulate(chain, times, 40_000, rng=n, **drive).positions
    offsets, lengths = x - x.mean(axis=-1, keepdims=True), np.ptp(x, axis=-1)
    squares = (offsets - offsets.mean(axis=0)) ** 2 + 2 * times[:, None] / n
    squares = (squares + squares[..., ::-1]) / 2  # The two halves mirror each other.

    def agrees(ours, samples, share):
        return (abs(ours - samples.mean(axis=0)) < share * ours + SIGMAS * sem(samples)).all()

    assert agrees(closure.mean_length(chain, times, **drive), lengths, 0.003)
    assert agrees(variances(chain, times, **drive), squares, 0.02)
    assert not agrees(variances(chain, times, degree=1, **drive), squares, 0.02)


@pytest.mark.slow
@pytest.mark.parametrize("n, force", [(5, 0), (5, 7), (41, 0), (41, 7)])
def test_the_packed_and_the_stretched_start_mirror_each_other(n, force):
    chain, t = Chain(n, 2), np.geomspace(0.002, 20, 9)
    packed, stretched = {"pull": force}, {"start": "stretched", "pull": -force}
    lengths = [closure.mean_length(chain, t, **drive) for drive in (packed, stretched)]
    assert_allclose(lengths[0], 2 * (n - 1) - lengths[1], rtol=2e-4)
    assert_allclose(variances(chain, t, **packed), variances(chain, t, **stretched), rtol=2e-4)
    if n <= 7 or not force:
        x = closure.mean(chain, t, **packed) + np.sqrt(t) * np.linspace(-2, 2, 9)[:, None]
        ours = closure.pdf(chain, x, t, **packed)
        assert_allclose(closure.pdf(chain, 1 - n - x, t, **stretched), ours, atol=2e-4 * ours.max())


@pytest.mark.slow
@pytest.mark.parametrize(
    "chain, drive, message",
    [
        (Chain(16), {"start": "equilibrium", "pull": Pull(0, 20)}, "^t must avoid"),  # 3% off.
        (Chain(16), {"start": "equilibrium", "pull": Pull(0, -20)}, "^t must avoid"),
        (Chain(12, [1] * 10 + [0.5]), {"pull": 6}, "^pull must be at most 5 "),
        (Chain(12, [1] * 10 + [0.3]), {}, "^tether must .* factor of 3"),
    ],
)
def test_variances_that_would_be_rough_are_refused_but_the_length_is_given(chain, drive, message):
    for moment in closure.variance, closure.correlator:
        with pytest.raises(ValueError, match=f"{message}.*simulate"):
            moment(chain, [0.1, 0.7], **drive)
        assert np.isfinite(moment(chain, 0.7, degree=2, **drive))
    assert closure.mean_length(chain, 0.7, **drive) > 0


@pytest.mark.slow
def test_only_the_moments_of_snapping_are_refused():
    snapped = {"start": "equilibrium", "pull": Pull(0, 20)}
    assert (closure.variance(Chain(16), [0, 0.2, 1.2, 99], **snapped) > 0).all()
    assert (closure.variance(Chain(41), np.geomspace(0.01, 100, 300), pull=10) > 0).all()


@pytest.mark.parametrize("n, theory", [(2, exact), (3, spectral)])
def test_a_stretched_chain_mirrors_a_packed_one(n, theory):
    chain, t = Chain(n), np.geomspace(1e-12, 3, 14)
    shrunk = n - 1 - closure.mean_length(chain, t, start="stretched")
    assert_allclose(shrunk, theory.mean_length(chain, t), rtol=0.002)
    x = np.linspace(-5, 5, 41)[:, None] * np.sqrt(t)
    for walker in range(2):
        truth, first = theory.pdf(chain, x, t, walker), walker - (n - 1) / 2
        ours = closure.pdf(chain, first - x, t, walker, start="stretched")
        assert (abs(ours - truth) < 0.005 * truth.max(axis=0)).all()


@pytest.mark.parametrize("t", [1e-4, 0.01, 1e6])
def test_a_pair_s_density_in_equilibrium_against_quadrature(t):
    gaps, x = (np.arange(4000) + 0.5) / 4000, np.linspace(-0.3, 0.3, 61) + 0.25
    x = x * max(1, 9 * math.sqrt(t))
    bells = np.exp(-((x[:, None] - gaps / 2) ** 2) / (2 * t)) / math.sqrt(2 * math.pi * t)
    truth = np.average(bells, weights=np.exp(6 * gaps), axis=1)
    ours = closure.pdf(Chain(2), x, t, 1, start="equilibrium", pull=6)
    assert_allclose(ours, truth, atol=1e-5 * truth.max())


@pytest.mark.slow
@pytest.mark.parametrize("chain", [Chain(2), Chain(4, [1, 0.5, 2], 3), Chain(12)])
def test_it_rests_in_each_equilibrium_in_turn(chain):
    pull, t = Pull([1e3, 1e12], [5, -2], before=-4), [0, 999, 1e11, 1e13, 1e200]
    ours = closure.mean_length(chain, t, start="equilibrium", pull=pull, degree=3)
    assert_allclose(ours, equilibrium.mean_length(chain, [-4, -4, 5, -2, -2]), rtol=1e-12)


def test_it_nears_equilibrium_at_the_true_rate():
    t, rate = np.array([1.5, 2.5]), spectral.relaxation_rate(Chain(5))
    excess = closure.mean_length(Chain(5), t, start="stretched") - 2
    assert math.log(excess[0] / excess[1]) == pytest.approx(rate, rel=0.01)


def test_the_first_moment_is_the_start():
    chain = Chain(3, [1, 2])
    for start in "packed", "stretched":
        first = simulate(chain, 0, 1, start=start).positions[0, 0]
        means = [closure.mean(chain, 0, walker, start=start, pull=3) for walker in range(3)]
        assert_allclose(means, first, atol=1e-15)
        assert (variances(chain, 0, start=start, pull=3) == 0).all()


@pytest.mark.parametrize("t", [0, 1e-25, 1e-19])
def test_a_stage_too_brief_for_a_step_changes_nothing(t):
    assert closure.mean_length(Chain(2), t, start="equilibrium", pull=Pull(1e-20, 5)) == 0.5


def test_a_pull_of_no_force_is_the_paper_s_case():
    for idle in Pull(1, 0), Pull(0, 0, before=99):
        assert closure.variance(Chain(9), 0.3, pull=idle) == closure.variance(Chain(9), 0.3)
    assert closure.pdf(Chain(9, math.inf), 0, 1, pull=Pull(1, 0)) > 0


def test_a_very_fine_ramp_is_merged_and_stays_right():
    def ramp(steps):
        return Pull(np.arange(steps) * 0.05 / steps, 8 * (np.arange(steps) + 0.5) / steps)

    truth = [row[0] for row in pulled_moments(2, ramp(400), [0.0123, 0.05], 24, "equilibrium")]
    ours = closure.mean_length(Chain(2), [0.0123, 0.05], start="equilibrium", pull=ramp(100_000))
    assert_allclose(ours, truth, rtol=0.001)


@pytest.mark.parametrize("force", [1e-3, 1e-7, 1e-11])
def test_the_response_to_a_weak_pull_is_in_proportion_to_it(force):
    def pulse(size):
        return Pull([0.05, 0.1], [size, 0])

    t = [0.025, 0.05, 0.07, 0.1, 0.2]
    truth = np.array([row[0] for row in pulled_moments(3, pulse(1e-3), t, 16, "equilibrium")])
    ours = closure.mean_length(Chain(3), t, start="equilibrium", pull=pulse(force))
    assert_allclose((ours - 1) / force, (truth - 1) / 1e-3, rtol=0.005, atol=1e-9)


def test_a_weak_push_on_top_of_a_strong_one_is_followed_too():
    def response(push):
        pull, t = Pull([0.1, 50], [5, 5 + push]), [50.01, 50.03, 50.1]
        rested = equilibrium.mean_length(Chain(3), 5)
        return (closure.mean_length(Chain(3), t, pull=pull) - rested) / push

    assert_allclose(response(1e-9), response(1e-2), rtol=0.005)


@pytest.mark.parametrize("n", [3, 41])
def test_a_force_takes_over_from_the_paper_s_case_without_a_jump(n):
    chain, t = Chain(n), np.array([0.02, 0.02 + 1e-9, 0.05, 0.5])
    for moment in closure.mean_length, closure.variance, closure.correlator:
        unpulled = moment(chain, t)
        assert_allclose(moment(chain, t[:2], pull=Pull(0.02, 10)), unpulled[:2], rtol=1e-5)
        assert_allclose(moment(chain, t, pull=Pull(0.02, 1e-6)), unpulled, rtol=1e-3)


def test_a_sine_of_small_steps_against_a_galerkin_solution():
    begins, t = np.arange(100) / 100, [0.105, 0.5, 0.77, 1.1]
    sine = Pull(begins, 5 * np.sin(2 * np.pi * begins))
    truth = [row[0] for row in pulled_moments(2, sine, t, 24, "equilibrium")]
    assert_allclose(closure.mean_length(Chain(2), t, start="equilibrium", pull=sine), truth, 5e-4)


@pytest.mark.parametrize("flickers", [0, 30])
def test_a_sudden_change_soon_after_another_is_not_missed(flickers):
    """Without flickers nothing is merged. With them, the last change may join their leg."""
    begins = np.append(np.arange(1 + flickers) * 1e-9, 1e-7)
    pull = Pull(begins, [*np.resize([-5, -5.001], 1 + flickers), 5], before=-20)
    t = np.geomspace(2e-7, 3e-5, 12)
    truth = [row[0] for row in pulled_moments(2, pull, t, 60, "equilibrium")]
    ours = closure.mean_length(Chain(2), t, start="equilibrium", pull=pull, degree=12)
    assert_allclose(ours, truth, rtol=5e-4)


def test_a_weak_step_is_felt_at_once():
    def response(when):
        pull = Pull(when, 1e-3)
        return closure.mean_length(Chain(3), when + 2e-5, start="equilibrium", pull=pull) - 1

    assert response(1e-6) == pytest.approx(response(0), rel=1e-3) and response(0) > 0


def test_a_weak_step_in_the_midst_of_a_strong_pull_has_the_right_effect():
    pulls = Pull([0, 0.01], [10, 10.01]), Pull(0, 10)
    truth = [next(pulled_moments(3, pull, [0.03], 20, "equilibrium"))[0] for pull in pulls]
    ours = [closure.mean_length(Chain(3), 0.03, start="equilibrium", pull=pull) for pull in pulls]
    assert np.subtract(*ours) == pytest.approx(np.subtract(*truth), rel=0.02)


def test_a_force_that_flickers_acts_as_its_mean():
    flicker, t = Pull(np.arange(20_000) * 2e-7, np.resize([10, -4], 20_000)), [1.23e-3, 4e-3]
    truth = [row[0] for row in pulled_moments(2, Pull(0, 3), t, 40, "equilibrium")]
    ours = closure.mean_length(Chain(2), t, start="equilibrium", pull=flicker)
    assert_allclose(ours, truth, rtol=5e-4)


def test_a_time_too_late_for_a_float_in_units_of_the_tether_is_equilibrium():
    chain = Chain(3, 1e-200)
    for pull in 0, 3e200:
        truth = equilibrium.mean_length(chain, pull)
        assert_allclose(closure.mean_length(chain, 1, pull=pull), truth, rtol=1e-12)


@pytest.mark.parametrize("when", [1e-13, 1e-10, 1e17])
def test_a_force_has_no_effect_at_the_moment_that_it_begins(when):
    ours = closure.mean_length(Chain(2), when, pull=Pull(when, 5))
    assert ours == pytest.approx(exact.mean_length(Chain(2), when), rel=1e-3)


@pytest.mark.parametrize("length, time", [(5e-9, 8e-5), (1e-40, 1e40)])
def test_in_any_units_and_any_shape(length, time):
    t, x = np.array([[1e-13, 0.03], [0.2, 1e9]]), np.array([-0.3, 0])
    plain = Chain(3, [1, 2]), {"pull": Pull([0, 0.1], [4, -2])}
    chain = Chain(3, [length, 2 * length], length**2 / time)
    drive = {"pull": Pull([0, 0.1 * time], [4 / length, -2 / length])}
    for moment, power in (closure.mean_length, 1), (closure.variance, 2), (closure.correlator, 2):
        ours = moment(chain, t * time, **drive) / length**power
        assert_allclose(ours, moment(plain[0], t, **plain[1]), rtol=1e-4)
        assert isinstance(moment(chain, time, **drive), float)
        assert moment(chain, [], **drive).shape == (0,)
    density = closure.pdf(chain, x * length, t * time, **drive) * length
    assert_allclose(density, closure.pdf(plain[0], x, t, **plain[1]), rtol=1e-4)
    assert isinstance(closure.pdf(chain, 0, time, **drive), float)


@pytest.mark.parametrize(
    "chain, options, message",
    [
        (Chain(3), {"start": [0, 0.5, 1]}, "^start must"),
        (Chain(3), {"pull": 21}, "^pull must be at most 20"),
        (
            Chain(3, [1, 3]),
            {"pull": Pull([0, 0.9], [1, -7])},
            "^pull must be at most 6.66667.* got -7",
        ),
        (Chain(3), {"start": "equilibrium", "pull": Pull(0, 0, before=99)}, "^pull must"),
        (Chain(3, math.inf), {"pull": -1}, "^tether must be finite"),
        (Chain(3, [1, math.inf]), {}, "^tether must be finite"),
        (Chain(3, [1, 11]), {}, "^tether must .* factor of 10"),
        (Chain(102), {"pull": 1}, "up to 101"),
    ],
)
def test_what_it_cannot_do_is_refused_before_any_work(monkeypatch, chain, options, message):
    monkeypatch.setattr(closure, "solution", None)
    for call in (closure.mean_length, lambda chain, t, **k: closure.pdf(chain, 0, t, **k)):
        with pytest.raises(ValueError, match=f"{message}.*simulate"):
            call(chain, 1, **options)


def test_densities_out_of_reach_are_refused():
    with pytest.raises(ValueError, match="^chain.n must be at most 7.*simulate"):
        closure.pdf(Chain(8), 0, 1, pull=1)
    for t in 0, 1e-8:
        with pytest.raises(ValueError, match="^t is too early.*simulate"):
            closure.pdf(Chain(3), 0, t, start="equilibrium")
    for start in "packed", "stretched":
        with pytest.raises(ValueError, match="^t must.*point mass"):
            closure.pdf(Chain(3), 0, 0, start=start)
    assert closure.pdf(Chain(7), -1.5, 1e-4, start="equilibrium", degree=2) > 0


@pytest.mark.parametrize(
    "bad", [{"start": "taut"}, {"pull": math.nan}, {"pull": [1]}, {"t": -1}, {"walker": 12}]
)
def test_a_bad_argument_is_named_before_any_work(monkeypatch, bad):
    monkeypatch.setattr(closure, "solution", None)
    for call in (closure.mean, closure.variance, lambda chain, **k: closure.pdf(chain, 0, **k)):
        with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))} must"):
            call(Chain(12), **{"t": 1, "pull": 1} | bad)
