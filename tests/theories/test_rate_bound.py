"""Each step of the book's proof that c(N) tends to 3π², on trial functions. Here Δ = D = 1."""

import math

import numpy as np
import pytest
from numpy.polynomial import legendre
from numpy.testing import assert_allclose

from tethered import Chain, spectral
from tethered._numerics.spectral import galerkin

THETA, SLACK = 6 / math.pi**2, 1 + 1e-9
NODES, WEIGHTS = legendre.leggauss(10)  # Values here stand for a polynomial of degree 9 in a gap.
R, WEIGHTS = (NODES + 1) / 2, WEIGHTS / 2
DERIVATIVE = (
    2 * legendre.legval(NODES, legendre.legder(np.linalg.inv(legendre.legvander(NODES, 9)))).T
)


def mobility(n):
    return 2 * np.eye(n - 1) - np.eye(n - 1, k=1) - np.eye(n - 1, k=-1)


def kappa(n):
    return 4 * np.sin(np.pi / (2 * n)) ** 2


def mixed(n):
    return THETA * kappa(n) + 4 * (1 - THETA) / n


def mean(f, but=None):
    for axis in set(range(f.ndim)) - {but}:
        f = np.average(f, axis, WEIGHTS, keepdims=True)
    return f.item() if but is None else f


def gradient(f):
    return [np.moveaxis(np.tensordot(DERIVATIVE, f, (1, j)), 0, j) for j in range(f.ndim)]


def energy(v):
    k = mobility(len(v) + 1)
    return sum(k[i, j] * mean(v[i] * v[j]) for i, j in zip(*k.nonzero(), strict=True))


def square(*functions):
    return sum(mean(f**2) for f in functions)


def trial_functions(n):
    """Random ones; and those that make the steps tight: the slowest mode, and single waves."""
    rng, gaps = np.random.default_rng(n), np.meshgrid(*[R] * (n - 1), indexing="ij")
    yield spectral.slowest_mode(Chain(n))(np.stack(gaps, axis=-1))
    yield np.cos(2 * np.pi * gaps[n // 2 - 1])
    yield np.cos(np.pi * gaps[0]) * np.cos(np.pi * gaps[-1])
    for _ in range(10):
        waves = rng.normal(size=(5, n - 1)) * rng.choice([0, 1, 4], (5, n - 1))
        yield sum(np.cos(np.tensordot(k, gaps, 1) + rng.normal()) for k in waves)


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_every_step_on_trial_functions(n):
    gaps, axes = np.meshgrid(*[R] * (n - 1), indexing="ij"), range(n - 1)
    for phi in trial_functions(n):
        phi = phi - mean(phi)
        # Step 1
        singles = [mean(phi, but=j) + 0 * phi for j in axes]
        joint = phi - sum(singles)
        a = np.array([mean(gradient(singles[j])[j]) for j in axes])
        psi = [singles[j] - a[j] * (gaps[j] - 0.5) for j in axes]
        slopes = [gradient(psi[j])[j] for j in axes]
        assert square(phi) == pytest.approx(square(*singles, joint))
        # Step 2
        v = gradient(phi)
        parts = [[mean(v[k], but=j) - a[k] + 0 * phi for k in axes] for j in axes]
        rest = [v[k] - a[k] - sum(part[k] for part in parts) for k in axes]
        assert_allclose([parts[j][j] for j in axes], slopes, atol=1e-9)
        assert energy(v) == pytest.approx(
            a @ mobility(n) @ a + sum(map(energy, parts)) + energy(rest)
        )
        others = [parts[j][k] for j in axes for k in axes if k != j]
        assert square(*gradient(joint)) == pytest.approx(square(*others, *rest))
        # Step 3
        for part, slope in zip(parts, slopes, strict=True):
            least = max(kappa(n) * square(*part), 4 / n * square(slope))
            assert least <= SLACK * energy(part) + 1e-20
        own = kappa(n) * a**2 + mixed(n) * np.array([square(slope) for slope in slopes])
        assert own.sum() + THETA * kappa(n) * square(*gradient(joint)) <= SLACK * energy(v)
        # Step 4
        assert 2 * math.pi**2 * square(joint) <= SLACK * square(*gradient(joint)) + 1e-20
        # Step 5
        factor = 1 / (12 * kappa(n)) + 1 / (4 * math.pi**2 * mixed(n))
        for j in axes:
            assert 4 * math.pi**2 * square(psi[j]) <= SLACK * square(slopes[j]) + 1e-20
            assert square(singles[j]) <= SLACK * factor * own[j] + 1e-20
        assert square(phi) <= factor * energy(v)


@pytest.mark.parametrize("n", [2, 3, 10, 101, 400])
def test_the_two_facts_about_the_matrix(n):
    j = np.arange(1, n)
    assert np.linalg.eigvalsh(mobility(n))[0] == pytest.approx(kappa(n))
    assert_allclose(np.linalg.inv(mobility(n)).diagonal(), j * (n - j) / n)
    assert (j * (n - j) / n <= n / 4).all()


def test_the_last_step_for_every_n():
    n = np.arange(2, 10**6)
    assert (3 * kappa(n) / (math.pi**2 * mixed(n)) < 2 / n).all()


@pytest.mark.parametrize("n", [2, 3, 5, 9, 10, 21, 41])
def test_the_rate_lies_between_the_bounds_and_no_even_mode_is_the_slowest(n):
    mode = spectral.slowest_mode(Chain(n))
    assert 12 * kappa(n) * n / (n + 2) < mode.rate - mode.error and mode.rate < 12 * kappa(n)
    assert (12 * n / (n + 2) > math.pi**2) == (n >= 10)
    even = galerkin.Sector(n, 2 if n > 10 else 4).slowest(1)[0][0]
    assert even > 2 * math.pi**2 * kappa(n) > 12 * kappa(n)
