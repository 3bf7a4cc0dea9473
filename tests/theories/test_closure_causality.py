"""A result of the closure depends on what happened before its time, and on nothing else."""

import math
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tethered import Chain, Pull, _progress, closure
from tethered._numerics.closure import stiff
from tethered._numerics.closure.solution import solution

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
WAITS = st.floats(-11, 0).map(lambda power: 10.0**power)
# Pieces of a history: how long each stage lasts, and its force. A fine ramp will be merged.
STAGES = st.tuples(WAITS, st.sampled_from([0, 0, 1e-7, 0.3, -4, 9])).map(lambda stage: [stage])
RAMPS = WAITS.map(lambda wait: [(wait / 1000, step / 30) for step in range(36)])
HISTORIES = st.lists(STAGES | RAMPS, min_size=1, max_size=3).map(lambda pieces: sum(pieces, []))
CHAINS = st.sampled_from([Chain(2, 2, 0.7), Chain(3), Chain(3, [1, 0.5]), Chain(8)])
STARTS = st.sampled_from(["packed", "packed", "stretched", "equilibrium"])
SWINGING = Pull(np.arange(12) / 20, np.resize([3, -3], 12))


def as_pull(history):
    waits, forces = zip(*history, strict=True)
    return Pull(np.cumsum([0, *waits[:-1]]), forces)


def results(chain, t, **drive):
    """Every kind of result, in rows. We leave out the densities that may be refused."""
    drive |= {"degree": 3}
    found = [f(chain, t, **drive) for f in (closure.mean, closure.variance, closure.correlator)]
    if chain.n <= 7 and drive.get("start") != "equilibrium":
        found.append(closure.pdf(chain, found[0], t, **drive))
    return np.array(found)


def assert_same(ours, theirs):
    assert_allclose(ours, theirs, rtol=1e-12, equal_nan=False)


@pytest.mark.slow
@seeded
@given(
    chain=CHAINS,
    start=STARTS,
    past=HISTORIES,
    share=st.floats(0.1, 1),
    future=HISTORIES,
    last_force=st.sampled_from([0, 30, -1e300]),
)
def test_later_forces_change_nothing(chain, start, past, share, future, last_force):
    whole = as_pull([*past, *future, (1, last_force)])
    t = whole.times[len(past)] * np.array([share, 1])
    with_no_future = results(chain, t, start=start, pull=as_pull(past))
    solution.cache_clear()
    assert_same(results(chain, t, start=start, pull=whole), with_no_future)


@pytest.mark.slow
@settings(seeded, max_examples=15)
@given(chain=CHAINS, start=STARTS, history=HISTORIES, seed=st.integers(0, 99))
def test_other_times_and_earlier_calls_change_nothing(chain, start, history, seed):
    drive, rng = {"start": start, "pull": as_pull(history)}, np.random.default_rng(seed)
    t = rng.permutation(sum(wait for wait, _ in history) * rng.uniform(0.01, [0.3, 1, 1, 2, 50]))
    solution.cache_clear()
    together = results(chain, t, **drive)
    solution.cache_clear()
    assert_same(np.transpose([results(chain, one, **drive) for one in t]), together)
    assert_same(results(chain, t, **drive), together)


@pytest.mark.parametrize("chain", [Chain(41), Chain(11, math.inf)])
def test_until_a_force_acts_it_is_the_paper_s_case(chain):
    t, later = np.array([0.01, 0.02]), Pull([0.02, 100], [1, 30])
    for moment in closure.mean_length, closure.variance, closure.correlator:
        assert_same(moment(chain, t, pull=later), moment(chain, t))
    assert_same(closure.pdf(chain, -0.3, t, pull=later), closure.pdf(chain, -0.3, t))


def test_threads_get_what_one_thread_would_and_leave_it_in_the_cache():
    times, together = np.linspace(0.6, 0.02, 6), threading.Barrier(6)

    def ask(t):
        together.wait()
        return results(Chain(3), t, pull=SWINGING)

    solution.cache_clear()
    alone = results(Chain(3), times, pull=SWINGING)
    solution.cache_clear()
    results(Chain(3), 1e-3, pull=SWINGING)  # The threads now share one solution.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(times.size) as threads:
            assert_same(np.transpose(list(threads.map(ask, times))), alone)
    finally:
        sys.setswitchinterval(interval)
    assert_same(results(Chain(3), times, pull=SWINGING), alone)


@pytest.fixture
def steps(monkeypatch):
    """Every step is added to this list, and one that makes it 70 long is interrupted."""
    taken, step = [], stiff.step

    def counted(*arguments):
        taken.append(arguments)
        if len(taken) == 70:
            raise KeyboardInterrupt
        return step(*arguments)

    solution.cache_clear()
    monkeypatch.setattr(stiff, "step", counted)
    return taken


def test_an_interrupt_changes_nothing(steps):
    times = np.linspace(0.01, 0.3, 12)
    with pytest.raises(KeyboardInterrupt):
        results(Chain(3), times, pull=SWINGING)
    resumed = results(Chain(3), times, pull=SWINGING)
    solution.cache_clear()
    assert_same(resumed, results(Chain(3), times, pull=SWINGING))


def test_it_solves_no_further_than_it_is_asked_and_then_goes_on(steps):
    def cost(*times):
        steps[:] = [None] * 70  # Past the interrupt.
        for t in times:
            closure.mean_length(Chain(2), t, start="equilibrium", pull=SWINGING)
        return len(steps) - 70

    early, again, late = cost(0.07), cost(0.07, 0.06), cost(0.4)
    solution.cache_clear()
    assert again == 0 < early < late and early + late == cost(0.4)


@pytest.mark.parametrize("pull", [0, SWINGING])
def test_a_long_solve_shows_its_progress(monkeypatch, pull):
    shown = []
    monkeypatch.setattr(_progress.Progress, "__init__", lambda bar, _, total: shown.append(total))
    monkeypatch.setattr(_progress.Progress, "reach", lambda bar, done: shown.append(done))
    monkeypatch.setattr(_progress.Progress, "close", lambda bar: None)
    solution.cache_clear()
    closure.variance(Chain(3), 0.7, start="stretched", pull=pull)
    total, *done = shown
    rises = np.diff([0, *done]) / total
    assert rises.min() >= 0 and rises.max() < 0.1 and rises.sum() > 0.9
