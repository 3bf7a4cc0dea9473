import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tests.references import SIGMAS, integral, walker_statistics
from tethered import Chain, ansatz, closure, equilibrium, exact, hydrodynamic, simulate, spectral
from tethered._numerics.closure import stiff, tilted
from tethered._numerics.closure.expansion import Expansion
from tethered._numerics.closure.terms import Selection, Terms


@pytest.mark.parametrize("n, theory", [(2, exact), (3, spectral), (4, spectral)])
def test_the_promised_accuracy_for_a_few_walkers(n, theory):
    chain, t = Chain(n), np.geomspace(1e-4, 30, 41 if n < 4 else 12)
    assert_allclose(closure.mean_length(chain, t), theory.mean_length(chain, t), rtol=0.002)
    for walker in {0, n // 2}:
        truth = theory.variance(chain, t, walker)
        assert_allclose(closure.variance(chain, t, walker), truth, rtol=0.005)
        x = np.linspace(-6, 6, 99)[:, None] * np.sqrt(t)
        p = theory.pdf(chain, x, t, walker)
        assert (abs(closure.pdf(chain, x, t, walker) - p) < 0.01 * p.max(axis=0)).all()
    miss = closure.correlator(chain, t) - theory.correlator(chain, t)
    assert (abs(miss) < 0.005 * closure.variance(chain, t)).all()


@pytest.mark.tooling
@pytest.mark.parametrize(
    "n, replicas, bounds", [(11, 200_000, (0.002, 0.005, 0.01)), (41, 40_000, (0.003, 0.02, 0.02))]
)
def test_the_promised_accuracy_against_simulation_which_rejects_the_ansatz(n, replicas, bounds):
    chain = Chain(n)
    run = simulate(chain, [0.05, 0.1, 0.3, 1, 2], replicas, rng=n)

    def holds(theory, index, walker):
        t, batches = run.times[index], np.split(run.positions[:, index], 40)
        x = ansatz.mean(chain, t, walker) + np.linspace(-2, 2, 21) * math.sqrt(t)
        seen = np.array([walker_statistics(batch, t, walker, x) for batch in batches])
        value, error = seen.mean(axis=0), seen.std(axis=0, ddof=1) / math.sqrt(40)
        moments = theory.mean(chain, t, walker), theory.variance(chain, t, walker)
        scales = theory.mean_length(chain, t) / 2, value[1], value[2:].max()
        allowed = np.repeat(np.multiply(bounds, scales), [1, 1, 21]) + SIGMAS * error
        return (abs(np.r_[moments, theory.pdf(chain, x, t, walker)] - value) < allowed).all()

    assert all(holds(closure, index, walker) for index in range(5) for walker in (0, n // 2))
    assert not holds(ansatz, 3, 0)


@pytest.mark.tooling
@pytest.mark.parametrize("n", [16, 31])
def test_every_walker_s_variance_as_the_tether_begins_to_be_felt(n):
    chain, times, replicas = Chain(n), np.array([0.05, 0.08, 0.11, 0.16, 0.3]), 400_000
    variances, errors = [], []
    for batch in range(8):
        x = simulate(chain, times, replicas // 8, rng=[n, batch]).positions
        offsets = x - x.mean(axis=-1, keepdims=True)
        squares = (offsets - offsets.mean(axis=0)) ** 2
        squares = (squares + squares[..., ::-1]) / 2  # The two halves mirror each other.
        variances.append(squares.mean(axis=0) + 2 * times[:, None] / n)
        errors.append(squares.std(axis=0) / math.sqrt(replicas))
    true, error = np.mean(variances, axis=0), np.mean(errors, axis=0)
    ours = np.transpose([closure.variance(chain, times, walker) for walker in range(n)])
    assert (abs(ours - true) < 0.01 * true + SIGMAS * error).all()


@pytest.mark.slow
@pytest.mark.parametrize("n", [2, 6, 11, 12, 19, 31, 41, 101])
def test_before_the_tether_is_felt_it_is_the_sorted_free_walkers(n):
    free, t = Chain(n, math.inf, 0.7), 0.002
    for chain, start in (free, "packed"), (Chain(n, 1, 0.7), "stretched"):
        for walker in range(n):
            variance = closure.variance(chain, t, walker, start=start)
            assert variance == pytest.approx(exact.variance(free, t, walker), rel=0.01)
    assert closure.mean_length(free, t) == pytest.approx(exact.mean_length(free, t), rel=0.003)
    assert abs(closure.correlator(free, t) - exact.correlator(free, t)) < 0.01 * variance
    x = np.linspace(-0.3, 0.3, 121)
    truth = exact.pdf(free, x, t)
    assert_allclose(closure.pdf(free, x, t), truth, atol=0.01 * truth.max())


@pytest.mark.slow
@pytest.mark.parametrize("n, quoted", [(41, 0.36), (60, 0.43), (101, 0.54)])
def test_the_ansatz_s_worst_error_at_the_edge_is_as_the_book_quotes_it(n, quoted):
    chain, t = Chain(n), n**2 * np.array([0.008, 0.016, 0.03])
    widths = np.linspace(-4, 4, 161)[:, None]
    x = closure.mean(chain, t) + widths * np.sqrt(closure.variance(chain, t))
    true = closure.pdf(chain, x, t)
    early, worst, late = abs(ansatz.pdf(chain, x, t) - true).max(axis=0) / true.max(axis=0)
    assert early < worst > late and worst == pytest.approx(quoted, abs=0.01)


def test_higher_degrees_approach_the_truth():
    chain, t = Chain(3), np.array([0.1, 0.2, 0.4])
    truth = spectral.mean_length(chain, t)
    misses = [abs(closure.mean_length(chain, t, degree=d) / truth - 1).max() for d in (1, 2, 4, 8)]
    assert (np.diff(np.log(misses)) < -math.log(3)).all() and misses[-1] < 1e-4


@pytest.mark.parametrize("n", [5, 40])
def test_the_first_degree_is_the_hydrodynamic_equation(n):
    chain, t = Chain(n, 2, 0.7), np.r_[0, np.geomspace(1e-9, 1e5, 200)]
    ours = closure.mean_length(chain, t, degree=1)
    assert_allclose(ours, hydrodynamic.mean_length(chain, t), rtol=5e-5)


@pytest.mark.parametrize("n", [2, 3, 6, 12, 26])
def test_the_first_degree_is_as_wrong_as_the_docstrings_say(n):
    free = Chain(n, math.inf)
    assert 1 < closure.mean_length(free, 2, degree=1) / exact.mean_length(free, 2) < 1.255
    for walker in range(n):
        variance = closure.variance(free, 2, walker, degree=1)
        assert 1 < variance / exact.variance(free, 2, walker) < 1.735
    ours, true = closure.correlator(free, 2, degree=1), exact.correlator(free, 2)
    assert abs(ours - true) < exact.variance(free, 2) / 2 and true > 0
    assert (ours < 0) == (n > 2)
    assert closure.correlator(Chain(n), n**2 / (12 * math.pi**2), degree=1) > 0


def test_two_walkers_at_the_first_two_degrees_as_worked_by_hand():
    for degree, growth in (1, 2), (2, 2**0.75):
        expanded = closure.mean_length(Chain(2), 1e-3, degree=degree)
        assert_allclose(expanded, growth * math.sqrt(1e-3), rtol=1e-4)
    late = 0.5 - closure.mean_length(Chain(2), [0.25, 0.3, 0.6, 0.65], degree=1)
    assert_allclose(np.log(late[::2] / late[1::2]) / 0.05, 24, rtol=5e-4)


def test_the_third_degree_improves_a_pair_s_late_rate_as_in_the_exercise():
    late = 0.5 - closure.mean_length(Chain(2), [0.2, 0.25], degree=3)
    assert_allclose(math.log(late[0] / late[1]) / 0.05, min(np.roots([1, -360, 6720])), rtol=2e-3)


def test_the_second_degree_for_two_walkers_against_plain_moment_equations():
    nodes, weights = np.polynomial.legendre.leggauss(100)
    r, powers = (nodes + 1) / 2, np.vander((nodes + 1) / 2, 3, increasing=True)

    def change(t, moments):
        f = brentq(lambda f: np.average(r, weights=weights * np.exp(f * r)) - moments[0], -99, 1)
        gram = powers.T * weights / 2 * np.exp(f * r) @ powers
        polynomial = np.linalg.solve(gram, [1, *moments])
        closed, taut = polynomial[0], math.exp(f) * polynomial.sum()
        return 2 * (closed - taut), 4 * (1 - taut)

    t, start = [0.06, 0.1, 0.2], [2**0.75 * math.sqrt(1e-3), 4e-3]
    mean, square = solve_ivp(change, (1e-3, 0.2), start, t_eval=t, rtol=1e-8).y
    assert_allclose(closure.mean_length(Chain(2), t, degree=2), mean, rtol=3e-4)
    assert_allclose(closure.variance(Chain(2), t, degree=2), t + (square - mean**2) / 4, rtol=3e-4)


@pytest.mark.parametrize("tension", [-3e4, -548, -30, -1.3, 0, 2, 9])
def test_the_polynomials_matrices_against_quadrature_and_the_walls(tension):
    unit = max(1, -tension)  # Quadrature in x = unit × r.
    moments = [
        integral(lambda x, k=k: x**k * math.exp(tension * x / unit), 0, min(unit, 80))
        for k in range(8)
    ]
    hankel = np.array([moments[k : k + 4] for k in range(5)]) / moments[0]
    rows = np.linalg.inv(np.linalg.cholesky(hankel[:4]))  # The coefficients of each polynomial.
    position = rows @ hankel[1:] @ rows.T - hankel[0, 1] * np.eye(4)
    walls = [rows @ x ** np.arange(4) * math.exp(tension * x / unit / 2) for x in (0, unit)]
    slope = np.triu(np.outer(walls[1], walls[1]) - np.outer(walls[0], walls[0]), 1) / moments[0]
    ours = tilted.matrices(np.arcsinh([tension]), 3, np.ones(1))
    assert_allclose(ours.position[..., 0] * unit, position, atol=2e-5)
    assert_allclose(ours.derivative[..., 0] / unit, slope, atol=2e-5)


def test_the_stiff_step_is_stable_and_of_second_order():
    rates = np.array([0, 1, 30, 1e4])

    def change(t, y):
        return np.cos(t) - rates * (y - np.sin(t))

    def error(steps):
        y = np.zeros(4)
        for t in np.arange(steps) / steps:
            y = stiff.step(change, stiff.Point(t, y, change(t, y)), 1 / steps, 1e4)
        return abs(y - math.sin(1)).max()

    assert error(10) < 1e-3 and 3 < error(10) / error(20) < 6


@pytest.mark.slow
@pytest.mark.parametrize("n, degree", [(2, 12), (4, 9), (7, 5), (6, None), (16, None), (101, None)])
def test_a_chain_grows_smoothly_to_equilibrium_at_nearly_the_true_rate(n, degree):
    chain, rate = Chain(n), spectral.relaxation_rate(Chain(min(n, 16))) * (min(n, 16) / n) ** 2
    t = np.geomspace(1e-4, 15 / rate, 3000)
    short = (n - 1) / 2 - closure.mean_length(chain, t, degree=degree)
    assert (np.diff(short) < 0).all()
    assert (np.diff(closure.variance(chain, t, degree=degree)) > 0).all()
    late = t[1:] > 4 / rate
    assert_allclose((-np.diff(np.log(short)) / np.diff(t))[late], rate, rtol=0.02)
    for walker in (0, n // 2):
        offset = closure.variance(chain, 99 / rate, walker, degree=degree) - 2 * 99 / rate / n
        assert offset == pytest.approx(equilibrium.variance_offset(chain, walker))


def test_a_selection_of_terms_obeys_the_equations_of_the_whole_polynomial():
    """If the other terms are 0, leaving them out must not change the slopes of those that stay."""
    tethers, rng = np.array([1, 0.5, 0.7, 1, 0.9, 0.4]), np.random.default_rng(1)
    selections = Selection(4, reach=6), Selection(4)
    few, all_ = (Terms(one, 6).degrees()[6:].tolist() for one in selections)
    places, state = [all_.index(term) for term in few], rng.normal(size=len(few))
    padded = np.zeros(len(all_))
    padded[places] = state
    selected, whole = (Expansion(tethers, one) for one in selections)
    assert len(few) < len(all_) / 2
    assert_allclose(selected.change(state, 3.0), whole.change(padded, 3.0)[places], atol=1e-9)


def test_one_solution_serves_every_tether_and_diffusivity(monkeypatch):
    plain = closure.mean_length(Chain(6), [0.5, 0.6])[0]
    monkeypatch.setattr(stiff, "step", None)
    assert closure.mean_length(Chain(6, 3, 2), 0.5 * 9 / 2) == pytest.approx(3 * plain)


@pytest.mark.parametrize(
    "n, degree, message",
    [
        (102, None, "up to 101.*hydrodynamic"),
        (101, 3, "^degree must be at most 2 for n=101.*simulate"),
        *((3, bad, "^degree must be a whole") for bad in (0, 13, 2.5, "2")),
    ],
)
def test_its_limits_are_refused_before_any_work(monkeypatch, n, degree, message):
    monkeypatch.setattr(closure, "solution", None)
    for call in (closure.mean_length, lambda chain, t, **k: closure.pdf(chain, 0, t, **k)):
        with pytest.raises((TypeError, ValueError), match=message):
            call(Chain(n), 1, degree=degree)
