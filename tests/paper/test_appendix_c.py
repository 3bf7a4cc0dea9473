import numpy as np
from numpy import arccosh, cosh, exp, sinh, sqrt
from scipy.special import factorial, iv, ive

from tests.paper.support import close, equations, erratum, laplace
from tests.references import hop_generator, integral, lattice_pair_law
from tethered import Chain, lattice

A, W, SITES, T, S = 0.6, 1.7, 5, 0.8, 1.3
CHAIN = Chain(2, SITES * A, W * A**2)
BETA = arccosh(1 + S / (4 * W))
LEFT, RIGHT, LAW = lattice_pair_law(SITES, W * T)
CENTRE, GAP = A * (LEFT + RIGHT) / 2, A * (RIGHT - LEFT)


@equations("C1", by="lattice.gap_probability")
def test_transform_of_the_gap_law():
    for j in range(1, SITES):
        printed = (
            cosh(BETA * (SITES - j - 1 / 2))
            * cosh(BETA / 2)
            / (2 * W * sinh(BETA) * sinh(BETA * (SITES - 1)))
        )
        assert close(
            printed, laplace(lambda t, j=j: lattice.gap_probability(CHAIN, j * A, t, A), S)
        )


@equations("C3", by="lattice.mean_length")
def test_transform_of_the_mean_gap():
    printed = sqrt(2 * A**2 * W) * sinh(SITES * BETA / 2) / cosh((SITES - 1) * BETA / 2) / S**1.5
    assert close(printed, laplace(lambda t: lattice.mean_length(CHAIN, t, A), S))


@equations("C4")
@erratum(30)
def test_short_time_series_on_the_lattice():
    def coefficients(sites):
        gaps = np.arange(1, sites)
        rates = 2 * hop_generator(gaps, lambda gap: (gap - 1, gap + 1)).toarray()
        return np.array(
            [gaps @ np.linalg.matrix_power(rates, j)[:, 0] / factorial(j) for j in range(12)]
        )

    bound, free, j = coefficients(SITES), coefficients(40), np.arange(12)
    assert list(bound[:2]) == [1, 2] and (-((-1) ** j[2:]) * bound[2:] > 0).all()
    assert close(bound[: SITES - 1], free[: SITES - 1]) and bound[SITES - 1] < free[SITES - 1]
    assert close(A * bound @ (W * 0.02) ** j, lattice.mean_length(CHAIN, 0.02, A))


@equations("C5", "C6", "C14", "C15", by="lattice.centre_variance")
@erratum(4, "C5", "C6", "C15")
def test_centre_of_mass_on_the_lattice():
    # The printed forms are right for a free walk, which the centre of mass is not.
    assert close(laplace(lambda t: ive(2, 4 * W * t), S), exp(-2 * BETA) / (4 * W * sinh(BETA)))
    m = np.arange(-60, 61)
    assert close(m**2 @ iv(abs(m - 1), 2.5), exp(2.5) * (2.5 + 1))
    assert not close(ive(0, 4 * W * T), LAW[LEFT + RIGHT == 1].sum(), 0.1)
    truth = LAW @ CENTRE**2 - A**2 / 4
    at_walls = integral(
        lambda t: lattice.gap_probability(CHAIN, [A, (SITES - 1) * A], t, A).sum(), 0, T
    )
    assert close([W * A**2 * (T - at_walls / 2), lattice.centre_variance(CHAIN, T, A)], truth)
    assert not close(W * A**2 * T, truth, 0.1)
    assert close(
        lattice.centre_variance(CHAIN, 1e9, A) / 1e9, W * A**2 * (1 - 1 / (SITES - 1)), 1e-8
    )


@equations("C9", "C10", "C11", by="lattice.variance")
def test_moments_on_the_lattice():
    mean, square = A * LAW @ RIGHT, A**2 * LAW @ RIGHT**2
    assert close([A / 2 + LAW @ GAP / 2, lattice.mean(CHAIN, T, 1, A)], mean)
    assert close(LAW @ CENTRE**2 + A / 2 * LAW @ GAP + LAW @ GAP**2 / 4, square)
    printed = LAW @ CENTRE**2 - A**2 / 4 + (LAW @ GAP**2 - (LAW @ GAP) ** 2) / 4
    assert close([printed, lattice.variance(CHAIN, T, 1, A)], square - mean**2)


@equations("C12", by="lattice.correlator")
@erratum(5, "C12")
def test_correlator_on_the_lattice():
    truth = A**2 * (LAW @ (LEFT * RIGHT) - (LAW @ LEFT) * (LAW @ RIGHT))
    printed = LAW @ CENTRE**2 - (LAW @ GAP**2 - (LAW @ GAP) ** 2) / 4
    assert close([printed - A**2 / 4, lattice.correlator(CHAIN, T, A)], truth)
    assert not close(printed, truth, 0.1)
