import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tests.references import SIGMAS, follows, nested_pdf
from tethered import Chain, ansatz, exact
from tethered._numerics import transfer

U = np.linspace(-6, 6, 601)  # With D = 1 and t = 1/4, the tether is δ and x is u.


def close_to_the_peak(ours, truth):
    return np.abs(ours - truth).max() < 1e-8 * truth.max()


@pytest.mark.parametrize("delta", [1e-6, 0.013, 0.02, 0.5, 1.7, 3.3])
@pytest.mark.parametrize("n, walker", [(2, 1), (3, 0), (4, 1), (4, 3), (7, 3)])
def test_against_nested_quadrature(n, walker, delta):
    u = U[::10]
    assert close_to_the_peak(
        ansatz.pdf(Chain(n, delta), u, 0.25, walker), nested_pdf(n, walker, delta, u)
    )


@pytest.mark.slow
@pytest.mark.parametrize("n, walker", [(3, 0), (101, 20), (1001, 0), (1001, 500), (5001, 1250)])
def test_a_long_tether_gives_order_statistics(n, walker):
    truth = exact.pdf(Chain(n, math.inf), U, 0.25, walker)
    assert close_to_the_peak(ansatz.pdf(Chain(n, 11.11), U, 0.25, walker), truth)


@pytest.mark.parametrize("n", [3, 101])
def test_correlator_with_a_long_tether(n):
    assert_allclose(
        ansatz.correlator(Chain(n, 11), 0.25), exact.correlator(Chain(n, math.inf), 0.25), rtol=1e-7
    )


@pytest.mark.slow
@pytest.mark.parametrize("n", [3, 60])
def test_a_dense_curve_gives_what_a_few_of_its_times_would(n):
    chain, t = Chain(n), np.geomspace(1e-3, 1e5, 600)
    for function in (
        ansatz.mean_length,
        ansatz.variance,
        ansatz.correlator,
        lambda chain, t: ansatz.moment(chain, t, 39),
    ):
        assert_allclose(function(chain, t)[3::13], function(chain, t[3::13]), rtol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("delta", [0.003, 0.03, 0.3])
def test_a_finer_grid_changes_nothing_for_a_long_chain(monkeypatch, delta):
    coarse = transfer.pdf(1001, 0, delta, U)
    monkeypatch.setattr(transfer, "_SPACING", 0.0125)
    monkeypatch.setattr(transfer, "_GRID", 0.0125 * np.arange(-800, 801))
    monkeypatch.setattr(transfer, "_WINDOWS", np.add.outer(np.arange(10), np.arange(1601)))
    for name in ("_cell_rule", "_latest", "_log_marginal"):
        monkeypatch.setattr(transfer, name, getattr(transfer, name).__wrapped__)
    fine = transfer.pdf(1001, 0, delta, U)
    assert close_to_the_peak(coarse, fine) and not np.array_equal(coarse, fine)


def test_a_result_does_not_depend_on_the_chains_that_were_computed_before():
    def variances(sizes):
        transfer._latest.cache_clear()
        transfer._log_marginal.cache_clear()
        return {n: float(ansatz.variance(Chain(n), 0.7, walker=1)) for n in sizes}

    sizes = [3, 4, 8, 9, 10, 40]
    assert variances(sizes) == variances(sizes[::-1])


@pytest.mark.parametrize("n, delta", [(5, 0.6), (21, 0.35)])
def test_against_sorted_walkers_with_no_long_gap(n, delta):
    free = np.sort(np.random.default_rng(n).normal(0, math.sqrt(0.5), (400_000, n)))
    kept, chain = free[(np.diff(free) < delta).all(axis=1)], Chain(n, delta)
    for walker in (0, n // 2):
        assert follows(kept[:, walker], lambda u, w=walker: ansatz.pdf(chain, u, 0.25, w))
    assert not follows(free[:, 0], lambda u: ansatz.pdf(chain, u, 0.25))
    product = (kept[:, 0] - kept[:, 0].mean()) * (kept[:, -1] - kept[:, -1].mean())
    assert abs(ansatz.correlator(chain, 0.25) - product.mean()) < SIGMAS * stats.sem(product)


@pytest.mark.parametrize("n, degree", [(3, 12), (8, 12), (101, 12), (301, 10)])
def test_against_the_series(n, degree):
    delta = 0.3 / n
    chain = Chain(n, delta)
    for order, walker in ((2, 0), (1, 1)):
        series = ansatz.moment_series(chain, order, walker, degree=degree + 1)
        total = sum(float(c) * delta**k for k, c in enumerate(series))
        assert_allclose(ansatz.moment(chain, 0.25, order, walker), total, rtol=1e-9, atol=1e-14)


def test_the_last_coefficient_of_figure_13_matters_and_is_right():
    chain = Chain(101, 0.025)
    terms = [float(c) * 0.025**k for k, c in enumerate(ansatz.length_series(chain, degree=12))]
    truth = ansatz.mean_length(chain, 0.25) / (50 * 0.025)
    assert abs(truth - sum(terms)) < 0.1 * abs(terms[-1])


@pytest.mark.parametrize("start", ["packed", "stretched", [-1, -0.9, 0.2]])
@pytest.mark.parametrize("t", [0.03, 2])
def test_joint_density_is_normalised_from_any_start(start, t):
    nodes, weights = np.polynomial.legendre.leggauss(30)
    line = np.linspace(-12, 12, 241)
    x, a, b = np.meshgrid(line, 0.65 * (nodes + 1), 0.65 * (nodes + 1), indexing="ij")
    p = ansatz.joint_pdf(Chain(3, 1.3), np.stack([x - a, x, x + b], axis=-1), t, start)
    assert np.trapezoid(p @ weights @ weights, line) * 0.65**2 == pytest.approx(1, rel=1e-9)


def test_joint_density_of_far_apart_walkers_is_free():
    chain, t = Chain(3, 2), Chain(3, 2).time(1e6)
    free = (4 * math.pi * t) ** -1.5
    assert ansatz.joint_pdf(chain, [0, 1, 2], t, [0, 1, 2]) == pytest.approx(free, rel=1e-9)
    assert ansatz.joint_pdf(chain, [0, 2, 4], t, [0, 2, 4]) == pytest.approx(6 * free, rel=1e-9)
    assert ansatz.joint_pdf(Chain(3, math.inf), [0, 0, 0], t) == pytest.approx(6 * free, rel=1e-9)


def test_the_normalisation_from_a_lopsided_start_is_the_share_of_legal_walks():
    start = np.array([0, 0.1, 0.3, 1.3])
    free = np.random.default_rng(1).normal(start, math.sqrt(0.5), (400_000, 4))
    legal = ((np.diff(free) > 0) & (np.diff(free) < 1)).all(axis=1)
    share = math.pi**-2 / ansatz.joint_pdf(Chain(4), start, 0.25, start)
    assert abs(legal.mean() - share) < SIGMAS * stats.sem(legal)


def test_high_coefficients_against_the_pairs_closed_form():
    with mp.workdps(40):
        # ⟨L⟩/⟨L⟩_eq, with both vanishing factors written as series that begin with 1.
        truth = mp.taylor(
            lambda d: mp.hyp1f1(1, 2, -(d**2) / 2) / mp.hyp1f1(0.5, 1.5, -(d**2) / 2), 0, 12
        )
    ours = ansatz.length_series(Chain(2), degree=12)
    assert_allclose(np.array(ours, float), np.array(truth, float), rtol=1e-12, atol=1e-25)


def test_a_pair_with_a_vanishing_tether_is_one_walker():
    assert_allclose(ansatz.pdf(Chain(2, 1e-13), U, 0.25), stats.norm.pdf(U, 0, 0.5), rtol=1e-10)
