import math
from unittest import mock

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.references import SIGMAS, agrees, follows, lattice_gap_law
from tethered import Chain, _chain, ansatz, exact, simulate, spectral
from tethered._numerics.spectral import galerkin, gap_law, refinement

U = np.linspace(-5, 5, 201)  # With D = 1 and t = 1/4, the tether is δ and x is u.


@pytest.mark.parametrize("delta", [1e-6, 0.5, 2, 4, 5.5, 7, 1e6])
def test_two_walkers_match_the_exact_solution(delta):
    chain = Chain(2, delta)
    truth = exact.pdf(chain, U, 0.25)
    assert_allclose(spectral.pdf(chain, U, 0.25, tolerance=1e-9), truth, atol=1e-9 * truth.max())
    for name in ("mean", "variance", "correlator"):
        ours = getattr(spectral, name)(chain, 0.25, tolerance=1e-9)
        assert_allclose(ours, getattr(exact, name)(chain, 0.25), rtol=1e-8)


@pytest.mark.tooling
@pytest.mark.parametrize(
    "n, deltas, tolerance, degree",
    [
        (3, [0.5, 0.8, 1, 1.5, 2, 2.5, 3, 4.4, 4.6], 1e-6, 65),
        (4, [0.5, 1, 1.5, 2.8], 1e-3, 31),
        (5, [0.5, 1, 1.5], 1e-3, 21),
        (7, [1 / 3, 2 / 3], 5e-3, 13),
    ],
)
def test_the_promised_accuracy_holds_against_a_much_larger_basis(n, deltas, tolerance, degree):
    for delta in deltas:
        (state,) = gap_law.at(n, degree, np.array([1 / (4 * delta**2)]))
        for walker in (0, n // 2):
            truth = state.density(walker)(U / delta) / delta
            error = (
                np.abs(spectral.pdf(Chain(n, delta), U, 0.25, walker) - truth).max() / truth.max()
            )
            estimate = spectral.pdf_accuracy(Chain(n, delta), 0.25, walker).error
            assert error <= tolerance and estimate <= tolerance
            assert error <= max(estimate, 1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("n, delta", [(3, 1), (4, 1.5), (7, 2 / 3)])
def test_against_simulation_which_rejects_the_ansatz(n, delta):
    chain = Chain(n, delta)
    run = simulate(chain, 0.25, 100_000, rng=n)
    for walker in (0, n // 2):
        assert follows(
            run.positions[:, 0, walker], lambda u, w=walker: spectral.pdf(chain, u, 0.25, w)
        )
        assert agrees(run.mean(walker), spectral.mean(chain, 0.25, walker))
        assert agrees(run.variance(walker), spectral.variance(chain, 0.25, walker))
    assert agrees(run.correlator(), spectral.correlator(chain, 0.25))
    assert not follows(run.positions[:, 0, 0], lambda u: ansatz.pdf(chain, u, 0.25))


def test_three_walkers_against_finer_and_finer_lattices():
    lengths, sizes = [], np.array([16, 24, 36, 54])
    for states in sizes:
        gaps, p = lattice_gap_law(3, states + 1, 0.1 * states**2)
        lengths.append(p @ (gaps - 0.5).sum(axis=1) / states)
    limit = np.polynomial.Polynomial.fit(1 / sizes, lengths, 3)(0)
    assert spectral.mean_length(Chain(3), 0.1) == pytest.approx(limit, rel=1e-4)


@pytest.mark.slow
def test_many_times_together_give_what_each_gives_alone(monkeypatch):
    monkeypatch.setattr(gap_law, "_VALUES_AT_ONCE", 30_000)  # A few times at once.
    chain, t = Chain(4), np.array([0.5, 0, 0.03, 1e-3, 0.1, 0.03, 0.05, 0.04, 1e3])
    assert_allclose(spectral.variance(chain, t), [spectral.variance(chain, one) for one in t])
    later = t[t > 0.03]
    assert_allclose(spectral.pdf(chain, -0.5, later), [spectral.pdf(chain, -0.5, t) for t in later])


def test_the_series_in_time_matches_diagonalisation(monkeypatch):
    dense = galerkin.Sector(4, 9).evolve(0.05), galerkin.Sector(4, 9).slowest(3)[0]
    monkeypatch.setattr(galerkin, "_DENSE", 0)
    assert_allclose(galerkin.Sector(4, 9).evolve(0.05), dense[0], atol=1e-10)
    assert_allclose(galerkin.Sector(4, 9).slowest(3)[0], dense[1], rtol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("n", [2, 3, 4, 5, 7, 11, 21, 31])
def test_rates_lie_between_the_proved_bounds(n):
    mode = spectral.slowest_mode(Chain(n, 2, 3))
    softest = 4 * math.sin(math.pi / (2 * n)) ** 2 * 3 / 2**2
    assert math.pi**2 * softest * (1 - 1e-12) <= mode.rate < 12 * softest
    if n < 31:
        better = galerkin.Sector(n, mode.degree + 2).slowest(1)[0][0] * 3 / 2**2
        assert -1e-9 <= mode.rate - better <= mode.error


@pytest.mark.parametrize("n", [3, 5])
def test_the_length_settles_at_the_slowest_rate_of_all(n):
    chain = Chain(n)
    rate = spectral.relaxation_rate(chain)
    assert spectral.modes(chain, 2)[0].rate == pytest.approx(rate, rel=1e-3)
    late, later = (n - 1) / 2 - spectral.mean_length(chain, [5 / rate, 6 / rate], tolerance=1e-6)
    assert math.log(late / later) == pytest.approx(1, rel=2e-3)


@pytest.mark.parametrize("tether, diffusivity", [(5e-9, 3e-13), (50, 0.1)])
def test_a_modes_error_has_the_unit_of_its_rate(tether, diffusivity):
    mode = spectral.slowest_mode(Chain(2, tether, diffusivity), tolerance=0.1)
    plain = spectral.slowest_mode(Chain(2), tolerance=0.1)
    assert mode.error / mode.rate == pytest.approx(plain.error / plain.rate, rel=1e-9)
    assert 0 < mode.rate - 2 * math.pi**2 * diffusivity / tether**2 < mode.error


def test_a_mode_decays_at_its_rate_in_simulation():
    chain, start = Chain(3, 2), np.array([0, 0.3, 2.2])
    run = simulate(chain, 0.1, 100_000, start=start, rng=1)
    for mode in spectral.modes(chain, 3):
        estimate = run.mean(lambda x, m=mode: m(np.diff(x)))
        assert agrees(estimate, mode(np.diff(start)) * math.exp(-0.1 * mode.rate))


@pytest.mark.parametrize("nudge", [1e-12, -1e-12])
def test_the_solvers_signs_and_rounding_do_not_reach_the_modes(monkeypatch, nudge):
    def values():
        return [mode([0.1, 0.7]) for mode in spectral.modes(Chain(3), 6, tolerance=1e-5)]

    def another_solver(sector, count):
        rates, shapes = slowest(sector, count)
        return rates * (1 + nudge * (-1.0) ** sector.powers[0].sum()), -shapes

    before, slowest = values(), galerkin.Sector.slowest
    monkeypatch.setattr(galerkin.Sector, "slowest", another_solver)
    assert values() == before


@pytest.mark.slow
@pytest.mark.parametrize("n, degree", [(3, 24), (3, 25), (4, 12), (7, 6), (7, 7), (15, 3)])
def test_the_sparse_solver_finds_every_mode_that_the_dense_one_does(monkeypatch, n, degree):
    dense = galerkin.Sector(n, degree)
    rates, means = dense.slowest(20)[0], dense.evolve(0.3)
    monkeypatch.setattr(galerkin, "_DENSE", 0)
    for count in (1, 2, 20):
        assert_allclose(galerkin.Sector(n, degree).slowest(count)[0], rates[:count], rtol=1e-8)
    assert_allclose(galerkin.Sector(n, degree).evolve(0.3), means, atol=1e-10)


def test_the_second_mode_of_seven_walkers_is_not_skipped():
    first, second = spectral.modes(Chain(7), 2)
    assert second.degree % 2 == 0 and 0 < second.rate - 5.152 < second.error
    assert second.rate > 2 * galerkin.least_rate(7) > first.rate


@pytest.mark.slow
@pytest.mark.parametrize("n, count, degree", [(2, 20, 90), (3, 20, 50), (4, 12, 20), (6, 5, 9)])
def test_modes_are_the_slowest_of_a_much_larger_basis(n, count, degree):
    sectors = galerkin.Sector(n, degree), galerkin.Sector(n, degree + 1)
    truth = np.sort(np.hstack([sector.slowest(count)[0] for sector in sectors]))[:count]
    for tolerance in (0.1, 5e-3):
        found = spectral.modes(Chain(n), count, tolerance=tolerance)
        assert_allclose([mode.rate for mode in found], truth, rtol=tolerance)


class SearchBeganError(Exception):
    pass


@pytest.mark.parametrize(
    "n, name, within, beyond",
    [
        (8, "count", 20, 21),
        (9, "count", 17, 18),
        (45, "count", 3, 4),
        (46, "count", 1, 2),
        (4, "tolerance", 1e-12, 1e-13),
        (5, "tolerance", 2e-8, 1e-8),
        (6, "tolerance", 2e-8, 1e-8),
        (7, "tolerance", 2e-6, 1e-6),
    ],
)
def test_the_stated_limits_on_modes_come_before_any_work(monkeypatch, n, name, within, beyond):
    monkeypatch.setattr(galerkin, "sector", mock.Mock(side_effect=SearchBeganError))
    with pytest.raises(SearchBeganError):
        spectral.modes(Chain(n), **{"count": 1, name: within})
    with pytest.raises(ValueError, match=f"^{name} must"):
        spectral.modes(Chain(n), **{"count": 1, name: beyond})


def test_the_limit_falls_to_one_mode_where_a_second_even_basis_is_too_large():
    assert [len(refinement.degrees(n, 2)) for n in (45, 46)] == [2, 1]


def test_modes_that_the_largest_basis_leaves_unsettled_are_refused(monkeypatch):
    monkeypatch.setattr(refinement, "_MAX_BASIS", 100)
    assert len(spectral.modes(Chain(4), 2, tolerance=0.1)) == 2
    with pytest.raises(ValueError, match="cannot reach tolerance=1e-06.*count"):
        spectral.modes(Chain(4), 2, tolerance=1e-6)


def test_one_mode_of_a_long_chain_needs_no_even_basis():
    rouse = 48 * math.sin(math.pi / 102) ** 2
    assert 0.999 * rouse < spectral.modes(Chain(51), 1)[0].rate < rouse


@pytest.mark.parametrize("n, degree", [(2, 30), (3, 21), (9, 4)])
def test_a_forgotten_start_is_skipped_only_once_it_is_gone(monkeypatch, n, degree):
    t = 1.0001 * _chain.RELAXATION_TIMES_TO_FORGET / galerkin.least_rate(n)
    skipped, _ = gap_law.at(n, degree, np.full(2, t))  # A single time would be remembered.
    monkeypatch.setattr(_chain, "RELAXATION_TIMES_TO_FORGET", math.inf)
    evolved, _ = gap_law.at(n, degree, np.full(2, t))
    for ours, theirs in zip(skipped.offset_moments, evolved.offset_moments, strict=True):
        assert_allclose(ours, theirs, atol=1e-14)


@pytest.mark.tooling
@pytest.mark.parametrize("n, deltas", [(5, [3, 2, 1.5, 1]), (11, [3, 0.33])])
def test_a_density_is_given_within_the_stated_reach(n, deltas):
    for delta in deltas:
        assert spectral.pdf(Chain(n, delta), -0.7, 0.25) > 0


def test_refusals():
    with pytest.raises(ValueError, match="cannot reach tolerance=1e-09 for n=9.*use closure"):
        spectral.pdf(Chain(9), 0, 0.25, tolerance=1e-9)
    with pytest.raises(ValueError, match="^tolerance must"):
        spectral.mean(Chain(3), 1, tolerance=0)
    with pytest.raises(ValueError, match="no equilibrium"):
        spectral.relaxation_rate(Chain(3, math.inf))


@pytest.mark.parametrize("n", [2, 4])
def test_the_untethered_error_is_four_times_the_count_of_long_gaps(n):
    free = np.sort(np.random.default_rng(n).normal(0, math.sqrt(0.5), (1_000_000, n)))
    counts = (np.diff(free) > 2.5).sum(axis=1)
    degree, error = spectral.pdf_accuracy(Chain(n, 2.5), 0.25, tolerance=0.1)
    assert degree == 0 and abs(error / 4 - counts.mean()) < SIGMAS * counts.std() / 1000


def test_two_degrees_that_agree_by_accident_do_not_end_the_search():
    values = iter([1.0, 2.0, 2.0, 3.0, 3.0, 3.0])
    list(refinement.settle(2, np.ones(1), 1e-6, lambda state: np.array([next(values)])))
    assert list(values) == []


def test_a_density_is_never_negative_in_its_tails():
    assert spectral.pdf(Chain(3, 2), np.linspace(-6, 6, 2001), 0.25, tolerance=0.01).min() == 0
