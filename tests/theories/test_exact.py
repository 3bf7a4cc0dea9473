import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.references import integral
from tethered import Chain, exact

# With D = 1 and t = 1/4, the tether is δ and x is u.
DELTAS = [1e-6, 1e-2, 0.4, 0.999999, 1.0, 1.7, 5.0, 1e2, 1e6]


@pytest.fixture(autouse=True)
def precision():
    with mp.workdps(25):
        yield


def gap_density(delta, gap):
    """A theta function. It changes form at δ = 3, so each of our sums is checked by the other."""
    if delta < 3:
        return mp.jtheta(3, mp.pi * gap / (2 * delta), mp.exp(-((mp.pi / delta) ** 2) / 2)) / delta
    return 2 * mp.fsum(mp.npdf(gap + 2 * k * delta) for k in range(-4, 5))


def over_gaps(delta, function):
    reach = mp.mpf(min(delta, 16))
    scaled = mp.quad(lambda s: function(reach * s) * gap_density(delta, reach * s), [0, 0.25, 1])
    return reach * scaled


@pytest.mark.slow
@pytest.mark.parametrize("delta", DELTAS)
def test_moments_against_mpmath(delta):
    chain, unit = Chain(2, delta), mp.mpf(min(delta, 1))
    gap = [over_gaps(delta, lambda g, k=k: (g / unit) ** k) * unit**k for k in range(6)]
    for order, truth in enumerate(gap):
        assert_allclose(exact.gap_moment(chain, 0.25, order), float(truth), rtol=1e-10)
    spread = (gap[2] - gap[1] ** 2) / 4
    assert_allclose(exact.mean(chain, 0.25), float(-gap[1] / 2), rtol=1e-10)
    assert_allclose(exact.variance(chain, 0.25), float(0.25 + spread), rtol=1e-10)
    assert_allclose(exact.correlator(chain, 0.25), float(0.25 - spread), rtol=1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("delta", DELTAS)
def test_densities_against_mpmath_far_into_the_tails(delta):
    chain = Chain(2, delta)
    for u in (-4, -0.7, 0, 1.1, 5):
        scale = mp.npdf(max(u, 0), 0, 0.5)
        truth = scale * over_gaps(delta, lambda g, u=u, s=scale: mp.npdf(u + g / 2, 0, 0.5) / s)
        assert_allclose(exact.pdf(chain, u, 0.25), float(truth), rtol=1e-10)
    for gap in np.array([0, 0.3, 1]) * min(delta, 6):
        truth = gap_density(delta, mp.mpf(gap)) * mp.npdf(gap / 2, 0, 0.5)
        assert_allclose(exact.joint_pdf(chain, [0, gap], 0.25), float(truth), rtol=1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_any_start_is_normalised_reversible_and_composes(seed):
    rng = np.random.default_rng(seed)
    tether, diffusivity = 10 ** rng.uniform(-3, 3, 2)
    chain = Chain(2, tether, diffusivity)
    t, s = chain.time(10 ** rng.uniform(-0.7, 0.7, 2))
    a, b = tether * rng.random(2)

    def law(end, time, first):
        return exact.gap_pdf(chain, end, time, [3 * tether, 3 * tether + first]) * tether

    assert integral(lambda g: law(g * tether, t, a), 0, 1) == pytest.approx(1, rel=1e-10)
    assert law(b, t, a) == pytest.approx(law(a, t, b), rel=1e-10)
    through = integral(lambda g: law(b, s, g * tether) * law(g * tether, t, a), 0, 1)
    assert through == pytest.approx(law(b, s + t, a), rel=1e-9)


def test_illegal_configurations_have_no_density():
    assert (exact.joint_pdf(Chain(2), [[1, 0.5], [0, 1.1]], 1) == 0).all()
    assert exact.joint_pdf(Chain(3, math.inf), [0, 2, 1], 1) == 0


@pytest.mark.parametrize("n", [3, 8, 101])
def test_no_tether_is_sorted_free_walkers(n):
    chain = Chain(n, math.inf)
    free = np.sort(np.random.default_rng(n).normal(size=(200_000, n)))
    x = np.linspace(-4, 4, 9)
    for walker in (0, 1, n // 2):
        rank = stats.beta(walker + 1, n - walker).pdf(stats.norm.cdf(x)) * stats.norm.pdf(x)
        assert_allclose(exact.pdf(chain, x, 0.5, walker), rank, rtol=1e-9, atol=1e-300)
        second = integral(lambda y, w=walker: y**2 * exact.pdf(chain, y, 0.5, w))
        assert_allclose(exact.moment(chain, 0.5, 2, walker), second, rtol=1e-10)
    product = (free[:, 0] - free[:, 0].mean()) * (free[:, -1] - free[:, -1].mean())
    assert abs(exact.correlator(chain, 0.5) - product.mean()) < 4.5 * stats.sem(product)


def test_three_untethered_walkers_in_closed_form():
    chain = Chain(3, math.inf)
    assert_allclose(exact.mean_length(chain, 0.5), 3 / math.sqrt(math.pi), rtol=1e-10)
    assert_allclose(exact.correlator(chain, 0.5), (9 / 4 - math.sqrt(3)) / math.pi, rtol=1e-10)


def test_no_tether_from_any_start_sums_over_permutations():
    start, x = [0, 0.2, 1, 1], np.array([-0.3, 0.1, 0.9, 2])
    truth = sum(stats.norm.pdf(x - order).prod() for order in itertools.permutations(start))
    assert_allclose(exact.joint_pdf(Chain(4, math.inf), x, 0.5, start), truth, rtol=1e-12)
    with pytest.raises(ValueError, match="at most 12"):
        exact.joint_pdf(Chain(13, math.inf), range(13), 1, range(13))


def test_the_highest_moments_reach_far_enough_into_the_tails():
    normal = float(math.prod(range(1, 40, 2)))
    assert_allclose(exact.gap_moment(Chain(2, math.inf), 0.25, 40), normal, rtol=1e-10)
    # Sorting free walkers does not change the sum of their powers.
    total = sum(exact.moment(Chain(3, math.inf), 0.5, 40, walker) for walker in range(3))
    assert_allclose(total, 3 * normal, rtol=1e-10)
