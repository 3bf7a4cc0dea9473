import collections
import itertools
import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.references import SIGMAS, integral
from tethered import Chain, equilibrium, spectral
from tethered._numerics import langevin


def test_counts_against_enumeration():
    sums = collections.Counter(map(sum, itertools.product(range(1, 6), repeat=4)))
    for sites in range(-1, 24):
        assert equilibrium.microstates(Chain(5, 0.6), 0.1 * sites, spacing=0.1) == sums[sites]


@pytest.mark.parametrize("n", [2, 3, 12, 30, 31, 101, 1001])
def test_continuum_entropy_against_mpmath_tails_included(n):
    m = n - 1
    for share in (1e-9, 0.0013, 0.04, 0.31, 0.5, 0.500001, 0.93):
        with mp.workdps(30 + 2 * m):
            x = mp.mpf(share * m)
            terms = ((-1) ** k * math.comb(m, k) * (x - k) ** (m - 1) for k in range(int(x) + 1))
            truth = float(mp.log(mp.fsum(terms) / math.factorial(m - 1)) + (m - 1) * mp.log(2))
        assert equilibrium.entropy(Chain(n, 2), 2 * share * m) == pytest.approx(truth, abs=1e-9)


def test_lattice_law_of_a_long_chain_against_convolution():
    law = np.ones(1)
    for _ in range(1000):
        law = np.convolve(law, np.ones(9) / 9)
    lengths = np.array([2500, 4000, 5000, 7000])
    assert_allclose(
        equilibrium.length_probability(Chain(1001, 10), lengths), law[lengths - 1000], rtol=1e-10
    )
    assert equilibrium.entropy(Chain(1001, 10), [999, 1000, 1001], 1) == pytest.approx(
        [-math.inf, 0, math.log(1000)]
    )


@pytest.mark.parametrize("pull", [-40, -1, -1e-9, 0, 0.1499, 0.1501, 3, 40])
def test_force_extension_against_quadrature_and_sums(pull):
    chain = Chain(3, [2, 0.6])
    continuum, on_lattice = np.zeros(2), np.zeros(2)
    for tether in chain.tether:
        z = [
            integral(
                lambda r, k=k, d=tether: r**k * math.exp(pull * r - max(pull, 0) * d), 0, tether
            )
            for k in range(3)
        ]
        continuum += z[1] / z[0], z[2] / z[0] - (z[1] / z[0]) ** 2
        r = 0.2 * np.arange(1, round(tether / 0.2))
        p = np.exp(pull * r) / np.exp(pull * r).sum()
        on_lattice += p @ r, p @ (r - p @ r) ** 2
    for spacing, (mean, variance) in ((None, continuum), (0.2, on_lattice)):
        assert_allclose(equilibrium.mean_length(chain, pull, spacing), mean, rtol=1e-10)
        assert_allclose(equilibrium.spring_constant(chain, pull, spacing), 1 / variance, rtol=1e-8)


@pytest.mark.parametrize("faces", [1, 2, 9, 3000, math.inf])
@pytest.mark.parametrize("pull", [-500, -50, -20, -1.0001, -0.9999, -1e-3, 0.03, 50])
def test_a_lattice_under_any_force_against_mpmath(faces, pull):
    if faces == math.inf:
        pull = -abs(pull) if abs(pull) > 0.5 else -0.5
    with mp.workdps(40):
        slacks = range(min(faces, 3000))
        weights = [mp.exp(-abs(pull) * mp.mpf(slack)) for slack in slacks]
        mean = mp.fdot(weights, slacks) / mp.fsum(weights)
        variance = mp.fdot(weights, [(slack - mean) ** 2 for slack in slacks]) / mp.fsum(weights)
    chain, gap = Chain(3, faces + 1), float(faces - mean if pull > 0 else 1 + mean)
    assert_allclose(equilibrium.mean_length(chain, pull, 1), 2 * gap, rtol=1e-12)
    stiffness = float(1 / (2 * variance)) if faces > 1 else math.inf
    assert_allclose(equilibrium.spring_constant(chain, pull, 1), stiffness, rtol=1e-11)


@pytest.mark.parametrize("dice", [1, 2, 29, 30, 31, 400])
@pytest.mark.parametrize("faces", [1, 2, 9, 31, 10**6])
def test_counts_and_their_logarithms_against_the_plain_sum(dice, faces):
    chain, room = Chain(dice + 1, faces + 1), dice * (faces - 1)
    for total in {dice + excess for excess in (0, 1, 2, 40, room // 7, room // 2, room - 1)}:
        terms = range((total - dice) // faces + 1) if dice <= total <= dice * faces else ()
        ways = sum(
            (-1) ** k * math.comb(dice, k) * math.comb(total - k * faces - 1, dice - 1)
            for k in terms
        )
        assert equilibrium.microstates(chain, total) == ways
        log_ways = math.log(ways) if ways else -math.inf
        assert_allclose(equilibrium.entropy(chain, total, 1), log_ways, atol=1e-10)
        share = equilibrium.length_probability(chain, total)
        assert_allclose(share, ways / faces**dice, rtol=1e-10, atol=1e-300)


def test_extreme_forces_and_a_squeezed_infinite_tether():
    assert_allclose(equilibrium.mean_length(Chain(2), [-1e9, 1e9]), [1e-9, 1 - 1e-9], rtol=1e-12)
    assert_allclose(equilibrium.mean_length(Chain(3, math.inf), -4), 0.5)
    assert_allclose(equilibrium.spring_constant(Chain(3, math.inf), -4), 8)


@pytest.mark.parametrize("walker", range(5))
def test_offsets_are_where_the_dynamics_ends(walker):
    chain = Chain(5, 2, 0.5)
    assert spectral.mean(chain, 100, walker) == pytest.approx(
        equilibrium.mean_offset(chain, walker)
    )
    assert spectral.variance(chain, 100, walker) - 20 == pytest.approx(
        equilibrium.variance_offset(chain, walker)
    )


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: equilibrium.mean_length(Chain(3, [1, math.inf])), "no equilibrium"),
        (lambda: equilibrium.spring_constant(Chain(3, math.inf), [-1, 2]), "no equilibrium"),
        (lambda: equilibrium.length_pdf(Chain(3, math.inf), 1), "no equilibrium"),
        (lambda: equilibrium.length_pdf(Chain(3, [1, 2]), 1), "one length"),
        (lambda: equilibrium.microstates(Chain(3, 5), 2.5), "^length must"),
        (lambda: equilibrium.microstates(Chain(3, 5), 4, spacing=2), "^spacing must"),
        (lambda: equilibrium.mean_length(Chain(3), math.nan), "^pull must"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_spacing_reaches_probabilities_and_free_energies():
    dice = Chain(3, 3.5)  # Two dice show 7 in six ways of 36.
    assert equilibrium.length_probability(dice, 3.5, spacing=0.5) == pytest.approx(1 / 6)
    assert equilibrium.free_energy(dice, 3.5, spacing=0.5) == pytest.approx(-math.log(6))


def test_offsets_of_a_lopsided_chain_against_drawn_gaps():
    chain, count = Chain(4, [1, 2, 5]), 200_000
    x = np.cumsum(np.random.default_rng(1).random((count, 4)) * [0, 1, 2, 5], axis=1)
    for walker, offset in enumerate((x - x.mean(axis=1, keepdims=True)).T):
        for samples, truth in (
            (offset, equilibrium.mean_offset(chain, walker)),
            ((offset - offset.mean()) ** 2, equilibrium.variance_offset(chain, walker)),
        ):
            assert abs(samples.mean() - truth) < SIGMAS * samples.std() / math.sqrt(count)


def test_the_tension_inverts_the_mean_gap():
    gaps = np.r_[1e-9, np.linspace(0.01, 0.99, 99)]
    assert_allclose(langevin.mean_gap(langevin.tension(gaps)), gaps, rtol=1e-12)
