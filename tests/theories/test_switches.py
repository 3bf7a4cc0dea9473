"""Wherever a result changes its algorithm, the two sides agree; and long arrays go in pieces."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import gammaln
from scipy.stats import norm

from tethered import (
    Chain,
    _pieces,
    ansatz,
    closure,
    equilibrium,
    exact,
    hydrodynamic,
    lattice,
    spectral,
)

U, PAIR = np.linspace(-3, 3, 13), Chain(2)

# A function of one number, and where it switches. At t = 1/4 the tether is δ.
SWITCHES = {
    "images and waves": (lambda d: exact.pdf(Chain(2, d), U, 0.25), 1),
    "the same for a gap": (lambda d: exact.gap_pdf(Chain(2, d), U / 4, 0.25, [0, 0.3]), 1),
    "and its moments": (lambda d: [exact.gap_moment(Chain(2, d), 0.25, k) for k in range(5)], 1),
    "the triangle's images and modes": (lambda d: exact.pdf(Chain(3, d), U, 0.25, 1), 2),
    "its furthest offset": (lambda d: exact.pdf(Chain(3, d), 6 * U, 0.25, 1), 27),
    "a settled gap": (lambda d: [exact.moment(Chain(2, d), 0.25, k) for k in (1, 2, 39, 40)], 0.1),
    "a gap's far tail": (lambda x: exact.joint_pdf(Chain(2, 20.1), [0, x], 0.25, log=True), 20),
    "a thin erf": (lambda d: ansatz.pdf(Chain(2, d), U, 0.25), 0.01),
    "a whole cell": (lambda d: ansatz.pdf(Chain(4, d), U, 0.25), 0.02),
    "the grid's reach": (lambda d: ansatz.pdf(Chain(4, d), U, 0.25), 18),
    **{
        f"settled gaps of {n}": (
            lambda d, n=n: [ansatz.moment(Chain(n, d), 0.25, k) for k in (1, 2, 3)],
            1e-5 / n,
        )
        for n in (2, 3, 101)
    },
    "a lattice's far wall": (lambda t: lattice.variance(Chain(2, 200), t), 4),
    "a self-similar start": (lambda t: hydrodynamic.mean_length(Chain(7), t), 1e-6),
    "a rung of its borrowed shape": (lambda d: closure.pdf(Chain(7, d), U, 0.25), 1),
    "Langevin's series": (lambda f: equilibrium.spring_constant(PAIR, f), 0.3),
    "a wall out of reach": (lambda f: equilibrium.spring_constant(PAIR, f), 1000),
    "a geometric gap": (lambda f: equilibrium.spring_constant(Chain(2, 5), f, 1), 1),
    "a short length": (lambda x: equilibrium.entropy(Chain(40), x), 1),
    "the middle length": (lambda x: equilibrium.entropy(Chain(41), x), 20),
}


@pytest.mark.parametrize("function, switch", SWITCHES.values(), ids=SWITCHES)
def test_no_result_jumps_at_a_switch(function, switch):
    assert_allclose(function(switch * (1 - 1e-11)), function(switch * (1 + 1e-11)), rtol=1e-8)


def test_the_closure_s_solver_takes_over_from_the_early_law_within_its_tolerance():
    assert_allclose(*closure.variance(Chain(7), 1e-9 * np.array([1 - 1e-11, 1 + 1e-11])), rtol=1e-4)


@pytest.mark.parametrize("n, tolerance", [(2, 1e-6), (3, 1e-6), (4, 1e-3)])
def test_spectral_takes_over_from_the_untethered_solution_within_its_tolerance(n, tolerance):
    deltas = np.arange(6, 2, -0.02)
    tethered = next(d for d in deltas if spectral.pdf_accuracy(Chain(n, d), 0.25).degree)
    for name in ("mean_length", "variance"):
        free = getattr(exact, name)(Chain(n, math.inf), 0.25)
        assert_allclose(getattr(spectral, name)(Chain(n, tethered), 0.25), free, rtol=tolerance)


def test_pieces_give_what_the_whole_would(monkeypatch):
    t, x = np.geomspace(1e-3, 9, 50).reshape(5, 10), np.linspace(0, 0.9, 30).reshape(10, 3)

    def results():
        return [
            exact.pdf(PAIR, x[:, 0], t),
            exact.gap_moment(PAIR, t, 5),
            exact.pdf(Chain(3), x[:, 0], t, walker=1),
            exact.joint_pdf(Chain(3, math.inf), x, t, [0, 1, 2]),
            ansatz.pdf(PAIR, x[:, 0], t),
            spectral.slowest_mode(Chain(4))(x),
            hydrodynamic.mean_length(Chain(6), t),
            hydrodynamic.rouse_length(Chain(6), t),
            equilibrium.mean_length(Chain(3, [1, 2]), t),
            equilibrium.length_pdf(Chain(33), 3 * t),
        ]

    whole = results()
    monkeypatch.setattr(_pieces, "_VALUES_AT_ONCE", 100)
    for ours, theirs in zip(results(), whole, strict=True):
        assert_allclose(ours, theirs, rtol=1e-12)


@pytest.mark.parametrize("theory", [exact, ansatz])
def test_the_joint_density_of_a_long_chain_has_a_logarithm(theory):
    chain, x = Chain(500, math.inf), norm.ppf((np.arange(500) + 0.5) / 500)
    truth = gammaln(501) + norm.logpdf(x).sum()
    logarithms = theory.joint_pdf(chain, [x, -x], 0.5, log=True)
    assert_allclose(logarithms, [truth, -math.inf], rtol=1e-9)
    assert theory.joint_pdf(chain, -x, 0.5) == 0
    with pytest.raises(ValueError, match="log=True"):
        theory.joint_pdf(chain, x, 0.5)


@pytest.mark.parametrize("theory", [exact, ansatz])
@pytest.mark.parametrize("start", [[0, 1e12], [0, 1e3, 2e3]])
def test_walkers_that_start_far_apart_are_free_far_into_the_tails(theory, start):
    steps = np.array([50, -0.5, 1])[: len(start)]
    ours = theory.joint_pdf(Chain(len(start), math.inf), start + steps, 0.5, start, log=True)
    assert_allclose(ours, norm.logpdf(steps).sum(), rtol=1e-6)


def test_high_moments_are_right_at_any_time_or_refused():
    assert_allclose(exact.gap_moment(PAIR, [1e3, 1e30, 1e300], 40), 1 / 41)
    for theory in exact, ansatz:
        assert theory.moment(PAIR, 1e30, 3) == pytest.approx(-3 * 1e30 / 4)
        with pytest.raises(ValueError, match="floating point"):
            theory.moment(PAIR, 1e30, 40)
