"""What must hold for every theory at any arguments. Hypothesis draws them, from a fixed seed."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, mutually_broadcastable_shapes
from numpy.testing import assert_allclose

from tethered import (
    Chain,
    ansatz,
    closure,
    equilibrium,
    exact,
    hydrodynamic,
    lattice,
    simulate,
    spectral,
)

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=15)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


UNITS = decades(-40, 40)
# Between these, a product of five arguments still fits in a float, so nothing may be refused.
TINY, HUGE = 1e-60, 1e60
ANY_SIZE = decades(-60, 60) | decades(-300, 300) | st.sampled_from([5e-324, 1e-3, 1.0, 1.7e308])
DENSITIES = [(exact, 2), (ansatz, 2), (ansatz, 5), (spectral, 3), (closure, 5)]
POWERS = {"mean": 1, "mean_length": 1, "variance": 2, "correlator": 2}


def on_a_lattice(function):
    return lambda chain, t: function(chain, t, spacing=chain.tether / 8)


# A function of the chain and the time, a number of walkers, and the power of length in its unit.
MOMENTS = {
    f"{theory.__name__}.{name}-{n}": (getattr(theory, name), n, power)
    for theory, n in DENSITIES
    for name, power in POWERS.items()
}
MOMENTS |= {f"lattice.{k}": (on_a_lattice(getattr(lattice, k)), 2, v) for k, v in POWERS.items()}
MOMENTS |= {
    "gap_moment": (partial(exact.gap_moment, order=3), 2, 3),
    "exact.moment": (partial(exact.moment, order=3), 2, 3),
    "ansatz.moment": (partial(ansatz.moment, order=3), 4, 3),
    "hydrodynamic.mean_length": (hydrodynamic.mean_length, 5, 1),
    "rouse_length": (hydrodynamic.rouse_length, 6, 1),
    "mean_square_displacement": (hydrodynamic.mean_square_displacement, 6, 2),
}
every_moment = pytest.mark.parametrize("moment, n, power", MOMENTS.values(), ids=MOMENTS)
every_density = pytest.mark.parametrize("theory, n", DENSITIES)


@pytest.mark.slow
@every_moment
@seeded
@given(length=UNITS, time=UNITS, t=decades(-3, 2) | decades(-40, 40))
def test_moments_in_any_units(moment, n, power, length, time, t):
    scaled = moment(Chain(n, length, length**2 / time), t * time) / length**power
    rounding = 1e-12 * t * (power == 2)  # A covariance may vanish beside its variances.
    assert_allclose(scaled, moment(Chain(n), t), rtol=1e-7, atol=rounding)


@every_density
@seeded
@given(length=UNITS, time=UNITS, t=decades(-3, 2) | decades(-40, 40), data=st.data())
def test_densities_in_any_units_and_in_the_mirror(theory, n, length, time, t, data):
    walker, x = data.draw(st.integers(0, n - 1)), math.sqrt(t) * np.linspace(-9, 9, 91)
    chain, p = Chain(n, length, length**2 / time), theory.pdf(Chain(n), x, t, walker)
    mirrored = theory.pdf(chain, -x * length, t * time, -1 - walker) * length
    assert_allclose(mirrored, p, atol=1e-7 * p.max())
    assert p.min() >= 0 and np.trapezoid(p, x) == pytest.approx(1, abs=1e-6)
    means = [theory.mean(chain, t * time, i) / length for i in (walker, -1 - walker)]
    assert abs(sum(means)) < 1e-8 * theory.mean_length(Chain(n), t)


@pytest.mark.parametrize("theory, n", [*DENSITIES, (ansatz, 101), (spectral, 9)])
@seeded
@given(t=decades(14, 290), early=decades(-290, -4))
def test_moments_begin_untethered_and_end_in_equilibrium(theory, n, t, early):
    chain, free = Chain(n), Chain(n, math.inf)
    assert_allclose(theory.mean_length(chain, t), equilibrium.mean_length(chain), rtol=1e-8)
    assert_allclose(theory.mean(chain, t, 1), equilibrium.mean_offset(chain, 1), rtol=1e-8)
    assert_allclose([theory.variance(chain, t), theory.correlator(chain, t)], 2 * t / n, rtol=1e-6)
    accuracy = 0.003 if theory is closure else 1e-6  # The others are exact in this limit.
    for name in POWERS:
        ours, untethered = getattr(theory, name)(chain, early), getattr(exact, name)(free, early)
        assert_allclose(ours, untethered, accuracy)


@every_moment
@settings(seeded, max_examples=5)
@given(shape=array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=2), seed=st.integers(0, 99))
def test_an_array_of_times_gives_what_each_would(moment, n, power, shape, seed):
    t = np.asarray(np.random.default_rng(seed).choice([0, 1e-3, 0.3, 0.1 * 3, 50], shape))
    before, result = t.copy(), moment(Chain(n), t)
    assert np.shape(result) == shape and np.array_equal(t, before)
    expected = np.reshape([moment(Chain(n), one) for one in t.flat], shape)
    assert_allclose(result, expected, rtol=1e-7)
    result *= math.nan  # This must reach no cache.
    assert_allclose(moment(Chain(n), t), expected, rtol=1e-7)


@pytest.mark.parametrize(
    "density, n",
    [
        *((theory.pdf, n) for theory, n in DENSITIES),
        (exact.gap_pdf, 2),
        (partial(lattice.gap_probability, spacing=0.25), 2),
    ],
)
@settings(seeded, max_examples=8)
@given(shapes=mutually_broadcastable_shapes(num_shapes=2, min_side=0, max_side=2, max_dims=3))
def test_places_and_times_broadcast(density, n, shapes):
    rng = np.random.default_rng(1)
    x, t = map(rng.choice, ([-1, 0.25, 0.5], [1e-3, 0.3, 50]), shapes.input_shapes)
    result = density(Chain(n), x, t)
    expected = [density(Chain(n), *pair) for pair in np.broadcast(x, t)]
    assert np.shape(result) == shapes.result_shape
    assert_allclose(np.ravel(result), expected, rtol=1e-12, atol=1e-15)


def any_is_extreme(sizes):
    return min(sizes) < TINY or max(sizes) > HUGE


def right_or_refused(sizes, call, truth):
    """A result may be refused only if one of the arguments' sizes is far from any physical one."""
    try:
        value = call()
    except ValueError as error:
        assert any_is_extreme(sizes) and "floating point" in str(error)
    else:
        assert np.isfinite(value)
        assert truth is None or value == pytest.approx(truth, rel=1e-6, abs=1e-300)


@pytest.mark.slow
@pytest.mark.parametrize("theory, n", [*DENSITIES, (hydrodynamic, 5)])
@settings(seeded, max_examples=40)
@given(tether=ANY_SIZE, diffusivity=ANY_SIZE, t=ANY_SIZE, x=st.floats(-1e308, 1e308))
@example(tether=HUGE, diffusivity=HUGE, t=HUGE, x=1e308)
@example(tether=TINY, diffusivity=HUGE, t=HUGE, x=0.0)
@example(tether=HUGE, diffusivity=TINY, t=TINY, x=0.0)
def test_any_floats_give_the_right_number_or_a_refusal(theory, n, tether, diffusivity, t, x):
    chain, spread = Chain(n, tether, diffusivity), math.sqrt(diffusivity) * math.sqrt(t)
    length = variance = None
    if spread > 1e8 * tether:
        length, variance = (n - 1) / 2 * tether, 2 / n * spread * spread
    elif spread < 1e-8 * tether:
        length = float(theory.mean_length(Chain(n, 1e9), 1)) * spread
    check = partial(right_or_refused, [tether, diffusivity, t])
    check(lambda: theory.mean_length(chain, t), length)
    if theory is not hydrodynamic:
        check(lambda: theory.variance(chain, t), variance)
        check(lambda: theory.pdf(chain, x, t), 0 if abs(x) > 99 * spread else None)


@settings(seeded, max_examples=100)
@given(tether=ANY_SIZE, force=ANY_SIZE)
@example(tether=HUGE, force=HUGE)
@example(tether=TINY, force=TINY)
def test_equilibrium_at_any_force(tether, force):
    chain, tension = Chain(2, tether), force * tether
    slack = tether / 2 if tension < 1e-8 else 1 / force if tension > 99 else None
    variance = slack and slack * slack / (3 if tension < 1 else 1)
    check = partial(right_or_refused, [tether, force])
    check(lambda: equilibrium.mean_length(chain, -force), slack)
    check(lambda: equilibrium.mean_length(chain, force), slack and tether - slack)
    check(lambda: equilibrium.length_variance(chain, force), variance)
    check(lambda: 1 / equilibrium.spring_constant(chain, -force), variance)


@seeded
@given(length=UNITS, n=st.integers(2, 60), share=st.floats(0.01, 0.99), pull=st.floats(-99, 99))
def test_equilibrium_in_any_units_and_in_the_mirror(length, n, share, pull):
    chain, plain, total = Chain(n, length), Chain(n), share * (n - 1)
    mirrored = equilibrium.length_pdf(chain, (n - 1 - total) * length) * length
    assert_allclose(mirrored, equilibrium.length_pdf(plain, total), rtol=1e-9)
    for spacing in (None, 0.125):
        scaled = {"pull": -pull / length, "spacing": spacing and spacing * length}
        both = equilibrium.mean_length(plain, pull, spacing)
        assert both + equilibrium.mean_length(chain, **scaled) / length == pytest.approx(n - 1)
        stiffness = equilibrium.spring_constant(chain, **scaled) * length**2
        assert_allclose(stiffness, equilibrium.spring_constant(plain, pull, spacing), rtol=1e-9)


@settings(seeded, max_examples=60)
@given(tether=ANY_SIZE, diffusivity=ANY_SIZE, t=ANY_SIZE, pull=st.sampled_from([0, 3, -3]))
@example(tether=HUGE, diffusivity=HUGE, t=HUGE, pull=3)
@example(tether=TINY, diffusivity=TINY, t=TINY, pull=-3)
def test_a_simulation_in_any_floats_is_legal_or_refused(tether, diffusivity, t, pull):
    sizes = [tether, diffusivity, t]
    try:
        run = simulate(Chain(3, tether, diffusivity), t, 4, pull=pull / tether, rng=1)
    except ValueError as error:
        assert any_is_extreme(sizes)
        assert "floating point" in str(error) or "pull must" in str(error)
    else:
        gaps = np.diff(run.positions)
        assert np.isfinite(run.positions).all() and ((gaps >= 0) & (gaps <= tether)).all()
        for estimate in (run.mean_length, run.variance):
            right_or_refused(sizes, lambda estimate=estimate: np.sum(estimate()), None)


@seeded
@given(length=UNITS, time=UNITS, pull=st.sampled_from([0, 3]))
def test_a_simulation_in_any_units(length, time, pull):
    plain = simulate(Chain(3), 0.013, 50, pull=pull, rng=1)
    chain = Chain(3, length, length**2 / time)
    scaled = simulate(chain, 0.013 * time, 50, pull=pull / length, rng=1)
    assert_allclose(scaled.positions / length, plain.positions, atol=1e-9)
    assert_allclose(np.array(scaled.variance()) / length**2, plain.variance(), rtol=1e-7)
