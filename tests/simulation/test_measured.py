"""Runs made of a user's own positions, which need obey the model's rules only roughly."""

import copy
import dataclasses
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.films import films
from tethered import Chain, Run, simulate

TRIO, TIMES = Chain(3), np.array([5.0, 6, 7, 9])
# Far from the origin, with overlaps, and with gaps of several tethers.
FILM = np.random.default_rng(1).normal([40, 42, 44], 0.9, (50, 4, 3))


def altered(array, place, value):
    array = array.copy()
    array[place] = value
    return array


def test_estimates_are_numpys_however_the_rules_are_broken():
    run, length = Run.from_positions(TRIO, TIMES, FILM), FILM[..., 2] - FILM[..., 0]
    assert (np.diff(FILM) < 0).any() and (length > 2).any()
    for mean, variance, x in (
        (run.mean(1), run.variance(1), FILM[..., 1]),
        (run.mean_length(), run.length_variance(), length),
    ):
        assert_allclose(mean, [x.mean(axis=0), x.std(axis=0, ddof=1) / math.sqrt(50)])
        assert_allclose(variance.value, x.var(axis=0, ddof=1))
    assert_allclose(run.correlator().value, [np.cov(FILM[:, i].T)[0, 2] for i in range(4)])
    seen = run.histogram(lambda x: x[..., 2] - x[..., 0], time=6, bins=7)
    density, edges = np.histogram(length[:, 1], 7, density=True)
    assert_allclose(seen.edges, edges)
    assert_allclose(seen.value, density)
    assert "measured" in repr(run) and "None" not in repr(run)


@pytest.mark.parametrize("clock", [0, 1.7e9], ids=["from the start", "from 1970"])
def test_metres_and_any_clock_give_what_the_simulation_gave(clock):
    metre, second = 1.5e-6, 0.02  # The size of the simulation's units.
    scaled = simulate(TRIO, np.linspace(0.05, 0.4, 8), 4000, rng=1)
    times = clock + second * scaled.times
    chain = Chain(3, metre, metre**2 / second)
    run = Run.from_positions(chain, times, metre * scaled.positions)
    for name, power in ("mean", 1), ("variance", 2), ("length_variance", 2), ("correlator", 2):
        assert_allclose(getattr(run, name)(), metre**power * np.array(getattr(scaled, name)()))
    assert_allclose(run.histogram(time=times[2]).value, scaled.histogram(time=0.15).value / metre)
    with pytest.raises(ValueError, match="^time must"):
        run.histogram(time=times[2:4].mean())
    # Near 1.7e9 a float rounds a time by 1.2e-7 s, of a window that lasts 3e-3 s.
    rate = run.relaxation_rate(metre, since=times[1], until=times[4])
    assert_allclose(rate, np.divide(scaled.relaxation_rate(1, 0.1, 0.25), second), rtol=1e-3)


def test_a_time_in_single_precision_is_found():
    run = Run.from_positions(TRIO, np.float32([0.1, 0.2, 0.3, 0.4]), FILM)
    assert_array_equal(run.histogram(time=0.3).edges, np.histogram_bin_edges(FILM[:, 2, 0], 30))


def test_the_bins_for_equal_values_do_not_depend_on_the_clock():
    early, late = (
        Run.from_positions(Chain(3, math.inf), clock + TIMES, 0 * FILM) for clock in (0, 1e9)
    )
    assert_array_equal(early.histogram().edges, late.histogram().edges)


def test_what_people_type_is_taken():
    pixels = np.array([[[7, 6]], [[1, 9]]], dtype=np.uint8)
    for given in pixels, pixels.tolist(), list(pixels), np.asfortranarray(pixels):
        assert Run.from_positions(Chain(2), 3, given).mean_length().value == [3.5]


def test_the_run_keeps_its_own_copy():
    times, film = TIMES.copy(), FILM.copy()
    run = Run.from_positions(TRIO, times, film)
    times[:], film[:] = 0, 0
    for one in run, pickle.loads(pickle.dumps(run)), copy.deepcopy(run):
        assert_array_equal(one.times, TIMES)
        assert_array_equal(one.positions, FILM)
        assert type(one.positions) is np.ndarray and not one.positions.flags.writeable


@pytest.mark.parametrize(
    "times, positions, message",
    [
        (TIMES, altered(FILM, (7, 2, 1), np.nan), r"^positions must.*nan.*\[7, 2, 1\]"),
        (TIMES, altered(FILM, (9, 3), -np.inf).tolist(), r"^positions.*-inf.*\[9, 3, 0\].* 2 more"),
        (TIMES, FILM[0], r"^positions must.*\(4, 3\).*positions\[None\]"),
        (TIMES, FILM[..., None], r"^positions must.*\(50, 4, 3, 1\)"),
        (TIMES, FILM.swapaxes(0, 1), "^positions must.*axis 1"),
        (TIMES, FILM[..., :2], "^positions must.*axis 2"),
        (TIMES, FILM[:0], "^positions must.*axis 0"),
        (TIMES, [FILM[0], FILM[1, :3]], "^positions must.*rectangular"),
        (TIMES, np.nan, "^positions must"),
        ([5, np.nan, 7, 9], FILM, r"^times must.*times\[1\]"),
        ([5, 7, 6, 9], FILM, r"^times must.*times\[2\]"),
        ([-1, 0, 1, 2], FILM, r"^times must.*times\[0\]"),
        (1.7e9 + np.array([1, 3, 2, 4]) / 1000, FILM, r"^times must.*times\[2\]"),
        ([TIMES] * 50, FILM, r"^times must.*\(50, 4\)"),
        ([], FILM[:, :0], "^times must"),
    ],
)
def test_a_fault_is_named_with_its_place(times, positions, message):
    with pytest.raises(ValueError, match=message):
        Run.from_positions(TRIO, times, positions)


@pytest.mark.parametrize(
    "chain, positions, name",
    [
        (3, FILM, "chain"),
        (TRIO, np.ma.masked_greater(FILM, 44), "positions"),
        (TRIO, "film.csv", "positions"),
    ],
)
def test_a_wrong_kind_of_argument_is_named(chain, positions, name):
    with pytest.raises(TypeError, match=f"^{name} must"):
        Run.from_positions(chain, TIMES, positions)


def test_a_legal_frame_may_start_a_simulation_and_an_illegal_one_may_not():
    legal = Run.from_positions(TRIO, TIMES, simulate(TRIO, TIMES / 100, 5, rng=1).positions)
    anew = simulate(TRIO, 0, 5, start=legal.positions[:, -1])
    assert_allclose(anew.positions[:, 0], legal.positions[:, -1])
    with pytest.raises(ValueError, match=r"^start must"):
        simulate(TRIO, 0, 50, start=Run.from_positions(TRIO, TIMES, FILM).positions[:, -1])


def test_walkers_out_of_order_are_refused_but_noisy_ones_are_not():
    times = np.linspace(0, 10, 50)
    film = films(1, 5, times, 200, "packed", diameter=0, noise=0.1)[0]
    for frames in slice(None), slice(-1, None), slice(0, 4):
        assert Run.from_positions(Chain(5), times[frames], film[:, frames]).replicas == 200
    two_reversed = altered(film, [3, 70], film[[3, 70], :, ::-1])
    for wrong in film[..., ::-1], film[..., [0, 2, 1, 3, 4]], two_reversed:
        with pytest.raises(ValueError, match=r"np\.sort"):
            Run.from_positions(Chain(5), times, wrong)


def test_consecutive_frames_are_refused_as_replicas():
    times = np.arange(1, 2001) / 20
    recording = films(1, 8, times, 1, "equilibrium")[0, 0]
    releases = films(1, 5, 4 * times[:50], 50, "packed")[0]
    for wrong in recording[:, None], releases.swapaxes(0, 1):
        with pytest.raises(ValueError, match=r"tethered\.fit"):
            Run.from_positions(Chain(wrong.shape[-1]), times[: wrong.shape[1]], wrong)


def test_a_stored_run_opens_even_if_it_would_now_be_refused(tmp_path):
    run = dataclasses.replace(Run.from_positions(TRIO, TIMES, FILM), _kept=FILM[..., ::-1])
    run.save(tmp_path / "film.npz")
    for opened in Run.load(tmp_path / "film.npz"), pickle.loads(pickle.dumps(run)):
        assert_array_equal(opened.positions, FILM[..., ::-1])
