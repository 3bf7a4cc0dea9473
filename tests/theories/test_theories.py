"""What every theory promises: one set of signatures, any units, and clear refusals."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tethered import Chain, ansatz, closure, exact, hydrodynamic, lattice, spectral

DENSITIES = [(exact, 2), (ansatz, 2), (ansatz, 4), (spectral, 3), (closure, 4)]
MOMENTS = [
    (getattr(theory, name), n, power)
    for theory, n in DENSITIES
    for name, power in (("mean", 1), ("mean_length", 1), ("variance", 2), ("correlator", 2))
] + [
    (hydrodynamic.mean_length, 11, 1),
    (hydrodynamic.rouse_length, 11, 1),
    (hydrodynamic.mean_square_displacement, 11, 2),
]
ON_LATTICE = [lattice.mean, lattice.mean_length, lattice.variance, lattice.correlator]


@pytest.mark.parametrize("moment, n, power", MOMENTS)
def test_moments_scale_from_nanometres_and_over_all_times(moment, n, power):
    unit, tiny = Chain(n), Chain(n, 5e-9, 3e-13)
    deltas = np.array([[1e6, 30, 2], [0.5, 1e-2, 1e-6]])
    scaled = moment(tiny, tiny.time(deltas)) / 5e-9**power
    assert np.isfinite(scaled).all()
    assert_allclose(scaled, moment(unit, unit.time(deltas)), rtol=1e-7)
    assert moment(unit, 0) == 0 and isinstance(moment(unit, 1), float)
    assert moment(unit, range(3)).shape == (3,) and moment(unit, []).shape == (0,)


@pytest.mark.parametrize("theory, n", DENSITIES)
@pytest.mark.parametrize("delta", [1e-6, 0.3, 1.7, 1e6])
def test_density_matches_its_moments_and_its_mirror_image(theory, n, delta):
    chain = Chain(n, 5e-9, 3e-13)
    t = chain.time(delta)
    x = np.linspace(-8, 8, 801) * 5e-9 / delta
    p = theory.pdf(chain, x, t)
    mean, variance = theory.mean(chain, t), theory.variance(chain, t)
    assert np.trapezoid(p, x) == pytest.approx(1, abs=1e-6)
    assert abs(np.trapezoid(x * p, x) - mean) < 1e-5 * math.sqrt(variance)
    assert np.trapezoid((x - mean) ** 2 * p, x) / variance == pytest.approx(1, abs=1e-5)
    assert_allclose(theory.pdf(chain, -x, t, walker=-1), p, atol=1e-9 * p.max())


@pytest.mark.parametrize("theory, n", DENSITIES)
def test_density_broadcasts(theory, n):
    table = theory.pdf(Chain(n), [[0], [1], [1e4]], (0.1, 2))
    assert table.shape == (3, 2) and (table[2] == 0).all()
    assert table[1, 1] == pytest.approx(theory.pdf(Chain(n), 1, 2))
    assert isinstance(theory.pdf(Chain(n), 1, 2), float)


@pytest.mark.parametrize("theory, n", DENSITIES)
@pytest.mark.parametrize(
    "bad",
    [
        {"x": math.nan},
        {"x": "0"},
        {"t": 0},
        {"t": -1},
        {"walker": 7},
        {"walker": 0.5},
        {"chain": 3},
    ],
)
def test_density_names_a_bad_argument(theory, n, bad):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))} must"):
        theory.pdf(**{"chain": Chain(n), "x": 0, "t": 1} | bad)


@pytest.mark.parametrize("moment, n", [row[:2] for row in MOMENTS] + [(f, 2) for f in ON_LATTICE])
def test_moments_name_a_bad_argument(moment, n):
    for t in (-1, math.nan, math.inf, [1, -1], "1"):
        with pytest.raises((TypeError, ValueError), match="^t must"):
            moment(Chain(n, 5), t)
    with pytest.raises(TypeError, match="^chain must"):
        moment(n, 1)


@pytest.mark.parametrize(
    "theory, chain, other",
    [
        (exact, Chain(3), "spectral"),
        (lattice, Chain(3, 5), "Hops"),
        (spectral, Chain(40), "hydrodynamic"),
        (spectral, Chain(40), "closure"),
        (closure, Chain(102), "hydrodynamic"),
        (hydrodynamic, Chain(3), "spectral"),
        (hydrodynamic, Chain(9, math.inf), "exact"),
        *[
            (theory, Chain(5, [1, 2, 3, math.inf]), "simulate")
            for theory in (exact, ansatz, spectral, closure, hydrodynamic)
        ],
    ],
)
def test_a_theory_names_another_that_covers_the_chain(theory, chain, other):
    with pytest.raises(ValueError, match=other):
        theory.mean_length(chain, 1)
