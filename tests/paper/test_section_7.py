import itertools
from math import comb

import numpy as np
from numpy import exp, log, pi, sqrt

from tests.paper.support import close, equations, erratum
from tests.references import agrees
from tethered import Chain, equilibrium, exact, simulate


@equations(119, 120, by="equilibrium.microstates")
@erratum(25)
def test_counting_dice():
    n, faces, length = 3, 6, 10
    ways = sum(sum(dice) == length for dice in itertools.product(range(1, faces + 1), repeat=n))
    terms = range((length - n) // faces + 1)
    assert sum((-1) ** k * comb(n, k) * comb(length - k * faces - 1, n - 1) for k in terms) == ways
    assert equilibrium.microstates(Chain(n + 1, faces + 1), length) == ways
    assert equilibrium.length_probability(Chain(n + 1, faces + 1), length) == ways / faces**n
    assert equilibrium.microstates(Chain(n, faces), length) != ways


@equations(121, by="equilibrium.gaussian_length_pdf")
def test_gaussian_limit():
    n, tether = 1001, 2.3
    excess = tether * np.array([0, 5, 15])
    printed = exp(-(excess**2) / (n * tether**2 / 6)) / sqrt(pi * n * tether**2 / 6)
    for density in equilibrium.length_pdf, equilibrium.gaussian_length_pdf:
        assert close(density(Chain(n, tether), (n - 1) * tether / 2 + excess), printed, 2 / n)


@equations(122, by="equilibrium.entropy")
@erratum(3, 122)
def test_entropy():
    n, tether, excess = 101, 50, 100
    truth = equilibrium.entropy(Chain(n, tether), 2500 + excess, spacing=1)
    spring, width = -6 * excess**2 / (n * tether**2), log(pi * n * tether**2 / 6)
    assert abs(spring - width / 2 + (n - 1) * log(tether - 1) - truth) < 0.05
    assert abs(spring - width + (n - 1) * log(tether) - truth) > 3


@equations(123, by="equilibrium.spring_constant")
@erratum(1, 123)
def test_spring_constant():
    n, tether = 401, 2000
    low, middle, high = equilibrium.free_energy(Chain(n, tether), [399_000, 400_000, 401_000], 1)
    counted = (low - 2 * middle + high) / 1000**2
    assert close(
        [counted, equilibrium.spring_constant(Chain(n, tether))], 12 / (n * tether**2), 0.01
    )
    fluctuations = simulate(Chain(6), 5, 20_000, rng=1).length_variance()
    assert agrees(fluctuations, 5 / 12) and not agrees(fluctuations, 5 / 6)


@erratum(2, 123)
def test_force_is_the_slope_of_the_free_energy():
    chain, thermal, force = Chain(1001), 2, 3
    length = equilibrium.mean_length(chain, force / thermal)
    slope = np.diff(thermal * equilibrium.free_energy(chain, [length - 0.5, length + 0.5]))
    assert close(slope, force, 0.01) and not close(thermal * slope, force, 0.1)


@erratum(33)
def test_greatest_length_and_symmetry():
    assert equilibrium.length_pdf(Chain(4), 2.9) > 0 == equilibrium.length_pdf(Chain(4), 3.1)
    assert close(exact.gap_moment(Chain(2), 0.1, 1), -2 * exact.mean(Chain(2), 0.1))
    assert simulate(Chain(4), 5, 100, rng=1).mean_length().value > 1
