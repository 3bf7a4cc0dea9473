"""The exact solution for the central walker of three."""

import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.references import agrees, follows, integral
from tethered import Billiard, Chain, Estimate, Jumps, ansatz, exact, simulate, spectral

# With D = 1 and t = 1/4, the tether is δ and x is u.
DELTAS = [1e-6, 1e-2, 0.4, 1.0, 1.999999, 2.0, 3.5, 9.0, 26.0, 1e2, 1e6]


def by_images_of_positions(delta, u):
    """The chapter's sum over the three positions. The package integrates over an offset instead.

    Images are summed at every δ, so this checks the package's modes too.
    """
    most = math.ceil(7 / delta)
    u, shifts = mp.mpf(u), {n: n * mp.mpf(delta) for n in range(-2 * most, 2 * most + 1)}

    def free(x):
        return mp.exp(-(x**2)) / mp.sqrt(mp.pi)

    def over_right_walker(left):  # It lies between u and left + δ.
        inner = range(-most, most + 1)
        right = {n: mp.erfc(u - shifts[n]) - mp.erfc(left + delta - shifts[n]) for n in inner}
        of_left = {n: free(left - shifts[n]) for n in inner}
        central = {n: free(u - shift) for n, shift in shifts.items()}
        pairs = itertools.product(inner, inner)
        return 3 * mp.fsum(of_left[a] * central[-a - b] * right[b] for a, b in pairs)

    ends = mp.linspace(max(u - delta, -8), u, 2 + int(min(delta, u + 8)))
    scale = over_right_walker((ends[0] + u) / 2)  # mpmath's own tolerance is absolute.
    return scale * mp.quad(lambda x: over_right_walker(x) / scale, ends, method="gauss-legendre")


def when_settled(delta, u):
    """Uniform gaps give the offset a triangular density, which reaches δ/3."""

    def at_share(s):
        return (1 - abs(s)) * mp.exp(3 * u**2 - 3 * (u - s * delta / 3) ** 2)

    return mp.sqrt(3 / mp.pi) * mp.exp(-3 * mp.mpf(u) ** 2) * mp.quad(at_share, [-1, 0, 1])


@pytest.mark.slow
@pytest.mark.parametrize("delta", DELTAS)
def test_the_density_against_mpmath_far_into_the_tails(delta):
    reference = when_settled if delta <= 0.4 else by_images_of_positions  # The rest is exp(-41).
    for u in (0, 0.7, 4, 14):
        with mp.workdps(20):
            truth = float(reference(delta, u))
        assert_allclose(exact.pdf(Chain(3, delta), [u, -u], 0.25, 1), truth, rtol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("delta", DELTAS)
def test_the_moments_are_those_of_the_density(delta):
    chain = Chain(3, delta)
    for order in (0, 2, 4, 40):
        truth = 2 * integral(lambda u, m=order: u**m * exact.pdf(chain, u, 0.25, 1), 0, 9)
        assert_allclose(exact.moment(chain, 0.25, order, 1), truth, rtol=1e-10)
    assert exact.mean(chain, 0.25, 1) == exact.moment(chain, 0.25, 7, 1) == 0


@pytest.mark.parametrize("delta", [0.3, 2 / 3, 1, 1.5, 2, 3])
def test_against_the_spectral_solution_which_knows_no_fold(delta):
    chain, u = Chain(3, delta), np.linspace(-3, 3, 61)
    ours = exact.pdf(chain, u, 0.25, 1)
    assert_allclose(spectral.pdf(chain, u, 0.25, 1, tolerance=1e-6), ours, atol=1e-6 * ours.max())
    assert_allclose(spectral.variance(chain, 0.25, 1), exact.variance(chain, 0.25, 1), rtol=1e-6)


@pytest.mark.slow
def test_shrinking_jumps_approach_it_and_not_the_ansatz():
    chain, t, lengths = Chain(3), 0.11, [0.08, 0.04, 0.02]
    runs = [simulate(chain, t, 200_000, method=Jumps(one), rng=1) for one in lengths]
    weights = np.array([1, -6, 8]) / 3  # They remove a bias of first and second order.

    def with_no_bias(quantity):
        values, errors = np.hstack([run.variance(quantity) for run in runs])
        return Estimate(weights @ values, np.linalg.norm(weights * errors))

    truth = exact.variance(chain, t, 1)
    misses = [abs(run.variance(1).value[0] - truth) for run in runs]
    assert misses[0] > misses[1] > misses[2] and agrees(with_no_bias(1), truth)
    # The centre of mass brings most of the noise. Without it, we can tell the two theories apart.
    offset = with_no_bias(lambda x: x[..., 1] - x.mean(axis=-1))
    assert agrees(offset, truth - 2 * t / 3)
    assert not agrees(offset, ansatz.variance(chain, t, 1) - 2 * t / 3)


def test_one_step_of_the_billiard_is_exact_for_the_central_walker_alone():
    chain = Chain(3)
    x = simulate(chain, 0.125, 200_000, method=Billiard(0.5), rng=1).positions[:, 0]
    assert follows(x[:, 1], lambda x: exact.pdf(chain, x, 0.125, 1))
    assert not follows(x[:, 0], lambda x: spectral.pdf(chain, x, 0.125, 0))


@pytest.mark.parametrize("length, time", [(5e-9, 8e-5), (1e-40, 1e40), (1e40, 1e-40)])
def test_in_any_units(length, time):
    plain, scaled = Chain(3), Chain(3, length, length**2 / time)
    t = plain.time(DELTAS)
    x = np.sqrt(4 * t) * np.linspace(-3, 3, 7)[:, None]
    density = exact.pdf(scaled, x * length, t * time, walker=-2) * length
    assert_allclose(density, exact.pdf(plain, x, t, 1), rtol=1e-10)
    variance = exact.variance(scaled, t * time, 1) / length**2
    assert_allclose(variance, exact.variance(plain, t, 1), rtol=1e-10)


def test_the_first_and_the_last_times():
    early, late = np.array([0, 1e-300, 1e-4]), np.array([3, 1e9, 1e300])
    median_of_three = 2 * (1 - math.sqrt(3) / math.pi) * early
    assert_allclose(exact.variance(Chain(3), early, 1), median_of_three, rtol=1e-10)
    assert_allclose(exact.variance(Chain(3), late, 1), 2 * late / 3 + 1 / 54, rtol=1e-10)
    assert exact.variance(Chain(3, 1e-300), 1e300, 1) == pytest.approx(2e300 / 3)


def test_places_and_times_broadcast():
    x, t = np.array([[0], [0.3], [1e300]]), [5, 0.01, 5, 0.1]
    one_by_one = [[exact.pdf(Chain(3), place[0], time, 1) for time in t] for place in x]
    assert_allclose(exact.pdf(Chain(3), x, t, 1), one_by_one, rtol=1e-13)
    assert isinstance(one_by_one[0][0], float) and one_by_one[2] == [0] * 4
    for moment in exact.mean, exact.variance:
        assert isinstance(moment(Chain(3), 1, 1), float)
        assert moment(Chain(3), [], 1).shape == (0,) and moment(Chain(3), [t], 1).shape == (1, 4)


@pytest.mark.parametrize(
    "call",
    [
        lambda: exact.pdf(Chain(3), 0, 1),
        lambda: exact.mean(Chain(3), 1, walker=2),
        lambda: exact.variance(Chain(3), 1, walker=-1),
        lambda: exact.variance(Chain(5), 1, walker=2),
        lambda: exact.variance(Chain(4), 1, walker=1),
        lambda: exact.mean_length(Chain(3), 1),
        lambda: exact.correlator(Chain(3), 1),
        lambda: exact.joint_pdf(Chain(3), [0, 0, 0], 1),
    ],
)
def test_a_refusal_says_which_walker_is_covered(call):
    with pytest.raises(ValueError, match=r"central walker \(walker=1\) of n = 3.*use spectral"):
        call()


def test_uneven_tethers_and_bad_walkers_are_refused():
    with pytest.raises(ValueError, match="^tether must"):
        exact.pdf(Chain(3, [1, 2]), 0, 1, walker=1)
    for walker in (4, 1.5, "1"):
        with pytest.raises((TypeError, ValueError), match="^walker must"):
            exact.variance(Chain(3), 1, walker)
