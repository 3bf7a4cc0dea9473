import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from unittest import mock

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient
from numpy.testing import assert_array_equal

from tethered import Billiard, Chain, Hops, Jumps, Run, _progress, simulate
from tethered._simulation import blocks, threads


def result(method=Billiard(), keep="positions", **options):  # noqa: B008
    run = simulate(Chain(4), [0.05, 0.3], 100_000, method=method, keep=keep, rng=1, **options)
    return run.positions if keep == "positions" else np.array([run.variance(), run.correlator()])


@pytest.fixture
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.tooling
@pytest.mark.parametrize("method", [Billiard(), Jumps(0.1), Hops(0.2, "discrete")])
def test_the_same_bits_from_any_workers(method, pool):
    for keep in ("positions", "moments"):
        alone = result(method, keep, workers=1)
        for options in ({"workers": 3}, {"executor": pool}, {"executor": ThreadPoolExecutor(2)}):
            assert_array_equal(result(method, keep, **options), alone)


def test_a_continued_run_has_the_same_bits_from_any_workers():
    start = result()[:, -1]
    alone = result(start=start, workers=1)
    for options in {"workers": 3}, {"executor": ThreadPoolExecutor(2)}:
        assert_array_equal(result(start=start, **options), alone)


class Disturbed(Executor):
    """Acts on the seventh block, when some are done and others under way."""

    def __init__(self, executor, disturb):
        self.executor, self.disturb, self.submitted = executor, disturb, 0

    def submit(self, *arguments):
        self.submitted += 1
        future = self.executor.submit(*arguments)
        if self.submitted == 7:
            return self.disturb() or future
        return future


def cancelled():
    future = Future()
    future.cancel()
    return future


def test_an_executor_that_shuts_down_or_cancels_loses_no_block():
    closing = ThreadPoolExecutor(1)
    for disturb in (cancelled, lambda: closing.shutdown(cancel_futures=True)):
        with pytest.warns(RuntimeWarning, match="executor broke"):
            assert_array_equal(result(executor=Disturbed(closing, disturb), workers=2), result())


@pytest.mark.tooling
def test_a_broken_process_pool_loses_no_block(pool):
    def let_a_worker_die():
        # Killed from outside, it might be half way through a reply. Python's pool then hangs.
        pool.submit(os._exit, 1)

    executor = Disturbed(pool, let_a_worker_die)
    with pytest.warns(RuntimeWarning, match="executor broke"):
        assert_array_equal(result(executor=executor, workers=2), result())


@pytest.mark.tooling
@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
@pytest.mark.parametrize("keep", ["positions", "moments"])
def test_dask_gives_the_same_bits_even_if_a_worker_is_killed(keep):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    with (
        distributed.LocalCluster(**settings, dashboard_address="127.0.0.1:0") as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_array_equal(result(keep=keep, executor=client.get_executor()), result(keep=keep))
        victim = min(client.run(os.getpid).values())
        executor = Disturbed(
            client.get_executor(pure=False), lambda: os.kill(victim, signal.SIGKILL)
        )
        assert_array_equal(result(keep=keep, executor=executor, workers=2), result(keep=keep))
        client.wait_for_workers(2)
        assert victim not in client.run(os.getpid).values()


@pytest.mark.tooling
@pytest.mark.parametrize("event", ["restart", "close", "shutdown"])
def test_a_dask_cluster_that_goes_away_loses_no_block(event):
    distributed = pytest.importorskip("distributed")
    settings = {"n_workers": 1, "host": "127.0.0.1", "protocol": "tcp", "processes": False}
    with (
        distributed.LocalCluster(**settings, dashboard_address="127.0.0.1:0") as cluster,
        distributed.Client(cluster) as client,
    ):
        # Workers in this process cannot come back, so there is no waiting for them.
        options = {"wait_for_workers": False} if event == "restart" else {}
        executor = Disturbed(
            client.get_executor(), lambda: getattr(client, event)(**options) and None
        )
        with pytest.warns(RuntimeWarning, match="executor broke"):
            assert_array_equal(result(executor=executor), result())


@pytest.mark.tooling
def test_the_same_bits_on_a_generic_processor(tmp_path):
    code = """
import hashlib
from tethered import *
for n, method in (4, Billiard()), (20, Billiard()), (4, Jumps(0.1)), (4, Hops(0.2)):
    for options in {}, {"start": "equilibrium", "pull": 3.3}:
        run = simulate(Chain(n), [0, 0.3], 500, method=method, rng=1, **options)
        print(hashlib.sha1(run.positions).hexdigest())
"""
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    vector_paths = np.show_config("dicts")["SIMD Extensions"].get("found", [])
    generic["NPY_DISABLE_CPU_FEATURES"] = " ".join(vector_paths)
    here, there = (
        subprocess.check_output([sys.executable, "-c", code], env=env) for env in (None, generic)
    )
    assert here == there and len(here.split()) == 8


def test_by_default_a_run_uses_the_cpus_that_it_is_granted_and_not_all_there_are(monkeypatch):
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("joblib.cpu_count", lambda: 3)  # It knows a container's quota.
    with mock.patch.object(blocks, "Threads", wraps=threads.Threads) as pool:
        result()
    pool.assert_called_once_with(3)


@pytest.mark.parametrize("method", [Billiard(1e-5), Jumps(1e-5), Hops(1e-5)])
def test_ctrl_c_stops_one_endless_replica(method, monkeypatch):
    ticks, tick, before = [], blocks.Monitor.tick, set(threading.enumerate())

    def interrupt_once(monitor, moves):
        ticks.append(moves)
        if len(ticks) == 3:
            signal.raise_signal(signal.SIGINT)
        tick(monitor, moves)

    monkeypatch.setattr(blocks.Monitor, "tick", interrupt_once)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        simulate(Chain(5), 10, 1, method=method)
    signal.signal(signal.SIGINT, previous)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
    assert max(ticks) <= 2**18


LATE_SCRIPT = """
import atexit, threading
from tethered import Chain, simulate

def work():
    threading.main_thread().join()
    simulate(Chain(4), [0.05, 0.3], 100_000, rng=1, progress=True).save("thread.npz")
    from tethered import ansatz, closure, equilibrium, exact, hydrodynamic, lattice, spectral
    print(closure.mean_length(Chain(3), 99).round(6))

atexit.register(lambda: simulate(Chain(4), [0.05, 0.3], 100_000, rng=1).save("exit.npz"))
threading.Thread(target=work).start()
"""


@pytest.mark.tooling
def test_a_run_finishes_after_the_main_thread_has_ended(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}  # Compiling imports more modules.
    printed = subprocess.check_output([sys.executable, "-c", LATE_SCRIPT], cwd=tmp_path, env=cold)
    assert float(printed) == 1
    for name in "thread.npz", "exit.npz":
        assert_array_equal(Run.load(tmp_path / name).positions, result())


def test_a_run_finishes_if_no_thread_can_start(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    expected = result()
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert_array_equal(result(), expected)


def test_no_more_blocks_run_at_once_than_there_are_workers(monkeypatch):
    running, counts, run_block = set(), [], blocks.run_block

    def counted(*arguments):
        running.add(threading.get_ident())
        time.sleep(0.02)
        counts.append(len(running))
        running.remove(threading.get_ident())
        return run_block(*arguments)

    monkeypatch.setattr(blocks, "run_block", counted)
    result(workers=3)
    assert len(counts) > 6 and max(counts) <= 3


def test_the_bar_shows_when_asked_and_otherwise_only_to_a_watcher(monkeypatch, capsys):
    result(progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.setattr(_progress, "_DELAY", 0.2)
    for setting, terminal, shown in (("0", True, False), ("", False, False), ("", True, True)):
        monkeypatch.setenv("TETHERED_PROGRESS", setting)
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        bar = _progress.Progress("waiting", 10)
        time.sleep(0.4)
        bar.reach(5)
        bar.close()
        assert ("50%" in capsys.readouterr().err) == shown


@pytest.mark.tooling
def test_a_notebook_shows_the_bar_and_keeps_nothing_of_it():
    cells = [
        "from tethered import *; simulate(Chain(3), 0.1, 10);",
        "simulate(Chain(3), 0.1, 10, progress=True);",
        "import ipywidgets; assert not ipywidgets.Widget.widgets",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    client, shown = NotebookClient(notebook), []
    process = client.process_message
    client.process_message = lambda m, *rest: shown.append(m["content"]) or process(m, *rest)
    client.execute(env=os.environ | {"TETHERED_PROGRESS": "", "PYTHONPATH": os.getcwd()})
    assert "100%" in str(shown) and not notebook.cells[0].outputs
    assert [output.data for output in notebook.cells[1].outputs] == [{"text/plain": ""}]
    assert "widgets" not in notebook.metadata


def test_no_two_of_many_blocks_share_a_stream():
    assert np.unique(simulate(Chain(2), 1, 2e6, rng=1).positions[:, 0, 0]).size == 2e6
