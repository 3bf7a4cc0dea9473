import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from tethered import Billiard, Chain, Hops, Jumps, simulate
from tethered._simulation import blocks, progress

posix_only = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def result(method=Billiard(), keep="positions", **options):  # noqa: B008
    run = simulate(Chain(4), [0.05, 0.3], 100_000, method=method, keep=keep, rng=1, **options)
    return run.positions if keep == "positions" else np.array([run.variance(), run.correlator()])


@pytest.fixture
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.parametrize("method", [Billiard(), Jumps(0.1), Hops(0.2, "discrete")])
def test_the_same_bits_from_any_workers(method, pool):
    for keep in ("positions", "moments"):
        alone = result(method, keep, workers=1)
        for options in ({"workers": 3}, {"executor": pool}, {"executor": ThreadPoolExecutor(2)}):
            assert_array_equal(result(method, keep, **options), alone)


def test_no_two_replicas_share_a_stream():
    assert np.unique(result()[:, 1, 0]).size == 100_000


class KillsAWorker(Executor):
    """Kills a worker on the seventh block, when some are done and others under way."""

    def __init__(self, executor, find_worker):
        self.executor, self.find_worker, self.submitted = executor, find_worker, 0

    def submit(self, *arguments):
        self.submitted += 1
        future = self.executor.submit(*arguments)
        if self.submitted == 7:
            os.kill(self.find_worker(), signal.SIGKILL)
        return future


@posix_only
def test_a_broken_process_pool_loses_no_block(pool):
    executor = KillsAWorker(pool, lambda: next(iter(pool._processes)))
    with pytest.warns(RuntimeWarning, match="executor broke"):
        assert_array_equal(result(executor=executor, workers=2), result())


@posix_only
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
        executor = KillsAWorker(client.get_executor(pure=False), lambda: victim)
        assert_array_equal(result(keep=keep, executor=executor, workers=2), result(keep=keep))
        client.wait_for_workers(2)
        assert victim not in client.run(os.getpid).values()


def test_the_same_bits_on_a_generic_processor(tmp_path):
    code = """
import hashlib
from tethered import *
for n, method in (4, Billiard()), (20, Billiard()), (4, Jumps(0.1)), (4, Hops(0.2)):
    print(hashlib.sha1(simulate(Chain(n), 0.3, 500, method=method, rng=1).positions).hexdigest())
"""
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CACHE_DIR": str(tmp_path)}
    here, there = (
        subprocess.check_output([sys.executable, "-c", code], env=env) for env in (None, generic)
    )
    assert here == there and len(here.split()) == 4


@pytest.mark.skipif(sys.platform != "linux", reason="quotas are a Linux matter")
def test_default_workers_respect_a_container_quota(monkeypatch, tmp_path):
    quota, real_open, exists = tmp_path / "cpu.max", open, os.path.exists
    moved = {"/sys/fs/cgroup/cpu.max": quota}
    monkeypatch.setattr(os, "cpu_count", lambda: 64)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(64)))
    monkeypatch.setattr(os.path, "exists", lambda path: exists(moved.get(path, path)))
    monkeypatch.setattr(
        "builtins.open", lambda path, *a, **k: real_open(moved.get(path, path), *a, **k)
    )
    for text, cpus in (("100000 100000", 1), ("300000 100000", 3)):
        quota.write_text(text)
        assert blocks.default_workers() == cpus


@posix_only
@pytest.mark.parametrize("method", [Billiard(1e-5), Jumps(1e-5), Hops(1e-5)])
def test_ctrl_c_stops_one_endless_replica(method, monkeypatch):
    ticks, tick, before = [], progress.Monitor.tick, set(threading.enumerate())

    def interrupt_once(monitor, moves):
        ticks.append(moves)
        if len(ticks) == 3:
            os.kill(os.getpid(), signal.SIGINT)
        tick(monitor, moves)

    monkeypatch.setattr(progress.Monitor, "tick", interrupt_once)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        simulate(Chain(5), 10, 1, method=method)
    signal.signal(signal.SIGINT, previous)
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
    assert max(ticks) <= 2**18


def test_the_bar_shows_when_asked_and_otherwise_only_to_a_watcher(monkeypatch, capsys):
    result(progress=True)
    assert "100%" in capsys.readouterr().err
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    for setting, terminal, shown in (("0", True, False), ("", False, False), ("", True, True)):
        monkeypatch.setenv("TETHERED_PROGRESS", setting)
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        bar = progress.Progress(10, None)
        time.sleep(2.2)
        bar.reach(5)
        bar.close()
        assert ("50%" in capsys.readouterr().err) == shown


def test_no_two_of_many_blocks_share_a_stream():
    assert np.unique(simulate(Chain(2), 1, 2e6, rng=1).positions[:, 0, 0]).size == 2e6
