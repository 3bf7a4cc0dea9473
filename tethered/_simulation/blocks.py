"""Replicas run in blocks, each with its own random stream, wherever there is a free worker.

Blocks depend on the problem alone and are gathered in order, so the result does not depend on
who ran them.
"""

import warnings
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import Array
from .job import Job, Method
from .moments import Moments, summarise
from .progress import Monitor, Progress

_BLOCK_MOVES = 2**24
_BLOCK_VALUES = 2**19
_BLOCK_REPLICAS = 8192
_BLOCKS_AT_AN_EXECUTOR = 128


@dataclass(frozen=True, eq=False)
class Blocks:
    job: Job
    method: Method
    replicas: int
    seed: int
    keep: str
    moves: float  # For one replica.

    @property
    def size(self) -> int:
        values = self.job.times.size * self.job.chain.n
        by_work = int(_BLOCK_MOVES / max(self.moves, 1))
        return max(1, min(by_work, _BLOCK_VALUES // values, _BLOCK_REPLICAS))

    @property
    def count(self) -> int:
        return -(-self.replicas // self.size)

    def replicas_in(self, index: int) -> int:
        return min(self.size, self.replicas - index * self.size)


def run_block(blocks: Blocks, index: int, monitor: Monitor) -> Array | Moments:
    job = blocks.job
    stream = np.random.SFC64(np.random.SeedSequence(blocks.seed, spawn_key=(index,)))
    positions = np.empty((blocks.replicas_in(index), job.times.size, job.chain.n))
    blocks.method._fill(job, np.random.Generator(stream), positions, monitor.tick)
    if job.start is not None:
        positions[:, job.times == 0] = job.start
    return summarise(positions) if blocks.keep == "moments" else positions


def results(
    blocks: Blocks, workers: int | None, executor: Executor | None, progress: Progress
) -> Generator[Any, None, None]:
    """Every block's result, once and in order."""
    done = 0
    if executor is not None:
        window = 2 * workers if workers else _BLOCKS_AT_AN_EXECUTOR
        try:
            for result in _gather(blocks, 0, executor, window, progress):
                done += 1
                yield result
            return
        except BrokenExecutor as error:
            message = f"the executor broke ({error}); the remaining blocks run in this process"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
    threads = min(workers or default_workers(), default_workers() if executor else blocks.count)
    # Even one worker gets a thread, so that this one stays free for Ctrl-C and the bar.
    pool = ThreadPoolExecutor(threads)
    try:
        yield from _gather(blocks, done, pool, 2 * threads, progress)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def default_workers() -> int:
    """The CPUs that this process may use, within its affinity and its container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


def _gather(
    blocks: Blocks, first: int, executor: Executor, window: int, progress: Progress
) -> Iterator[Array | Moments]:
    futures: deque[Future[Array | Moments]] = deque()
    monitors: deque[Monitor] = deque()
    try:
        for index in range(first, blocks.count):
            for ahead in range(index + len(futures), min(index + window, blocks.count)):
                monitors.append(Monitor())  # First, since Ctrl-C may come in the midst of submit.
                futures.append(executor.submit(run_block, blocks, ahead, monitors[-1]))
            ready = False
            while not ready:
                ready = bool(wait([futures[0]], timeout=0.1).done)
                moves = sum(monitor.moves for monitor in monitors)
                progress.reach(index * blocks.size + moves / max(blocks.moves, 1))
            monitors.popleft()
            yield futures.popleft().result()
    finally:
        for monitor in monitors:
            monitor.stopped = True
        for future in futures:
            future.cancel()
