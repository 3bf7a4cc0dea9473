import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq, fsolve

from tests.references import SIGMAS
from tethered import Chain, closure, hydrodynamic, simulate, spectral


def test_the_solver_against_a_plain_one():
    def tension(gap):
        return 2 * brentq(
            lambda y: (1 + 1 / math.tanh(y) - 1 / y) / 2 - gap, -1e7, -1e-4, xtol=1e-13
        )

    def change(t, gaps):
        return np.diff([0, *map(tension, gaps), 0], 2)

    plain = solve_ivp(
        change, (0, 0.5), np.full(5, 1e-5), "Radau", [0.01, 0.5], rtol=1e-8, atol=1e-12
    )
    assert_allclose(
        hydrodynamic.mean_length(Chain(6), [0.5, 0.01]), plain.y.sum(axis=0)[::-1], rtol=1e-5
    )


def test_at_first_the_gaps_are_an_ideal_gas_and_grow_as_the_root_of_time():
    # With f = -1/r and r = a√(Dt), the equation for the gaps is algebraic in a.
    shape = fsolve(lambda a: a / 2 + np.diff(1 / a, 2, prepend=0, append=0), np.ones(5), xtol=1e-12)
    t = 2**2 / 0.7 * np.array([1e-12, 1e-8, 0.9e-6, 1.1e-6, 1e-4])  # Across the switch at 1e-6.
    assert_allclose(
        hydrodynamic.mean_length(Chain(6, 2, 0.7), t), shape.sum() * np.sqrt(0.7 * t), rtol=1e-6
    )


def test_times_may_differ_by_rounding_and_come_in_any_order():
    times = np.array([3.3, 0.1 * 33, 0.2, np.nextafter(3.3, 0), 1e9, 0, 1e10])
    one_by_one = [hydrodynamic.mean_length(Chain(11), t) for t in times]
    assert_allclose(hydrodynamic.mean_length(Chain(11), times), one_by_one, rtol=1e-7)


def test_rouse_chain_against_its_matrix():
    n, t = 8, 0.3
    differences = np.diff(np.eye(n), axis=0)
    decay = expm(-12 * t * differences @ differences.T)
    assert_allclose(hydrodynamic.rouse_length(Chain(n), t), (n - 1 - decay.sum()) / 2)
    offsets = np.linalg.pinv(differences)
    truth = 2 * t / n + np.diag(offsets @ (np.eye(n - 1) - decay) @ offsets.T) / 6
    assert_allclose(
        [hydrodynamic.mean_square_displacement(Chain(n), t, i) for i in range(n)], truth
    )


@pytest.mark.slow
def test_the_closure_improves_with_n_and_beats_the_linear_chain():
    misses = []
    for n, replicas in ((11, 40_000), (31, 30_000)):
        t = 0.01 * n**2 / 4
        value, error = simulate(Chain(n), t, replicas, rng=n).mean_length()
        closure, linear = (
            hydrodynamic.mean_length(Chain(n), t),
            hydrodynamic.rouse_length(Chain(n), t),
        )
        assert abs(closure - value) + SIGMAS * error < abs(linear - value) / 4
        misses.append((abs(closure / value - 1), SIGMAS * error / value))
    assert sum(misses[1]) < misses[0][0] - misses[0][1]


def test_the_rate_is_the_limit_of_the_true_one():
    excess = [
        hydrodynamic.relaxation_rate(Chain(n)) / spectral.relaxation_rate(Chain(n)) - 1
        for n in (7, 15, 31)
    ]
    assert excess[0] > 3 * excess[1] > 9 * excess[2] > 0


@pytest.mark.slow
def test_the_displacement_is_as_much_too_high_as_its_docstring_says():
    chain = Chain(11)
    for t, walker, excess, rounding in (
        (0.015, 5, 0.12, 0.005),
        (0.015, 0, 0.06, 0.005),
        (1, 5, 0, 0.01),
    ):
        run = simulate(chain, [0, t], 100_000, start="equilibrium", rng=1)
        value, error = run.mean(lambda x, i=walker: (x[..., i] - x[:, :1, i]) ** 2)
        ratio = hydrodynamic.mean_square_displacement(chain, t, walker) / value[1]
        assert abs(ratio - 1 - excess) < rounding + SIGMAS * ratio * error[1] / value[1]


@pytest.mark.slow
@pytest.mark.parametrize("n, at_first, later", [(5, 12, 5), (11, 7, 2), (41, 4, 0)])
def test_the_lengths_are_as_wrong_as_their_docstrings_say(n, at_first, later):
    chain, t = Chain(n), [1e-4, n**2 / (12 * math.pi**2)]
    truth = closure.mean_length(chain, t)
    excess = 100 * (hydrodynamic.mean_length(chain, t) / truth - 1)
    assert_allclose(excess, [at_first, later], atol=0.6)
    early, relaxed = hydrodynamic.rouse_length(chain, t) / truth
    assert early < 0.04 and 0.875 < relaxed < 0.905


def test_three_regimes():
    free, anomalous, collective = hydrodynamic.mean_square_displacement(
        Chain(1001), [1e-6, 100, 1e9], 500
    )
    assert free == pytest.approx(2e-6, rel=1e-4)
    assert anomalous == pytest.approx(math.sqrt(100 / (3 * math.pi)), rel=1e-3)
    assert collective == pytest.approx(2e9 / 1001, rel=1e-4)


def test_the_length_settles_at_the_rouse_rate_and_all_the_way():
    chain = Chain(7, 2, 0.7)
    times = np.array([8, 9, 1e6]) / hydrodynamic.relaxation_rate(chain)
    late, later, last = 6 - hydrodynamic.mean_length(chain, times)
    assert math.log(late / later) == pytest.approx(1, rel=1e-3) and abs(last) < 1e-8
