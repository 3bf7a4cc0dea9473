"""Replicas run in blocks, each with its own random stream, wherever there is a free worker.

Blocks depend on the problem alone and are gathered in order, so the result does not depend on
who ran them.
"""

import hashlib
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, wait
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array
from .._progress import Progress
from .job import Job, Method
from .moments import Moments, summarise
from .threads import Threads, default_workers

# These five set a block's size, and each block has random numbers of its own. To change any of them
# therefore changes what every seed draws, which calls for a new version.
_BLOCK_MOVES = 2**24  # The work in a block, so that there are blocks to share among the workers.
_BLOCK_VALUES = 2**19  # The positions that it holds, so that its memory stays small.
_BLOCK_REPLICAS = 8192
_TEAM = 8  # So many replicas side by side run faster than one.
_WALKERS_PER_OUTPUT = 4096  # An output time costs a block as much as a step of this many walkers.

_BLOCKS_AT_AN_EXECUTOR = 128


class Block(NamedTuple):
    jobs: Sequence[Job]  # One, or twins.
    method: Method
    plans: Sequence[Any]  # One for each job.
    replicas: int
    seed: int
    stream: tuple[int, ...]
    keep: str

    def fresh_generator(self) -> np.random.Generator:
        """Each gives the same numbers, which is how twins get the same kicks."""
        seed = np.random.SeedSequence(self.seed, spawn_key=self.stream)
        return np.random.Generator(np.random.SFC64(seed))


@dataclass(frozen=True, eq=False)
class Blocks:
    jobs: Sequence[Job]
    method: Method
    plans: Sequence[Any]
    replicas: int
    seed: int
    stream: tuple[int, ...]  # From ``stream_of``.
    keep: str
    moves: float  # For one replica.

    @property
    def size(self) -> int:
        """The replicas in a block: as many as its work and its memory both allow."""
        times, walkers = self.jobs[0].times.size, len(self.jobs) * self.jobs[0].chain.n
        # A block must outweigh its outputs, or the cost would grow as the square of their number.
        cost_of_outputs = _WALKERS_PER_OUTPUT * times
        moves, values = max(_BLOCK_MOVES, 4 * cost_of_outputs), max(_BLOCK_VALUES, cost_of_outputs)
        by_work, by_memory = int(moves / max(self.moves, 1)), values // (times * walkers)
        team = min(_TEAM, self.replicas // 16)  # It may exceed the work, if 16 blocks remain.
        return max(1, min(max(by_work, team), by_memory, _BLOCK_REPLICAS))

    @property
    def count(self) -> int:
        return -(-self.replicas // self.size)

    def rows(self, index: int) -> slice:
        return slice(index * self.size, min((index + 1) * self.size, self.replicas))

    def block(self, index: int) -> Block:
        rows = self.rows(index)
        jobs = [job.for_replicas(rows) for job in self.jobs]
        replicas, stream = rows.stop - rows.start, (index, *self.stream)
        return Block(jobs, self.method, self.plans, replicas, self.seed, stream, self.keep)


def stream_of(starts: Sequence[Any], jobs: Sequence[Job]) -> tuple[int, ...]:
    """Which of a seed's streams of random numbers belongs to ``starts``, as the caller gave them.

    Every start has its own, for two reasons. Runs from two starts are often compared, and their
    errors added in quadrature. And a start may be where an earlier run with the same seed ended,
    whose steps each replica would otherwise take again.
    """
    identity = b"".join(map(_identity, starts, jobs))
    if identity == b"packed":
        return ()  # The seed's own stream.
    return tuple(np.frombuffer(hashlib.sha256(identity).digest(), "<u4").tolist())


def _identity(start: Any, job: Job) -> bytes:
    if job.start is None:  # Each force has its own equilibrium.
        return b"equilibrium" + _portable_bytes(np.array(job.pull.before))
    # A named start's positions depend on the unit of length, so we take its name.
    return start.encode() if isinstance(start, str) else _portable_bytes(job.start)


def _portable_bytes(values: Array) -> bytes:
    return np.asarray(values + 0.0, "<f8").tobytes()  # Adding 0 turns -0 into 0.


class Monitor:
    """Shared with a running block. A block in another process gets a copy, and runs unwatched."""

    def __init__(self) -> None:
        self.moves = 0.0
        self.stopped = False

    def tick(self, moves: float) -> None:
        if self.stopped:
            raise CancelledError
        self.moves += moves


def run_block(block: Block, monitor: Monitor, out: Array | None) -> Array | Moments:
    """Positions by replica, time, job and walker, written to ``out`` if given; or their moments."""
    times, n = block.jobs[0].times.size, block.jobs[0].chain.n
    if block.keep == "moments":
        return _moments(_outputs(block, 0, monitor), block.replicas, times, n)
    if out is None:
        out = np.empty((block.replicas, times, len(block.jobs), n))
    for twin in range(len(block.jobs)):
        for index, positions in enumerate(_outputs(block, twin, monitor)):
            out[:, index, twin] = positions
    return out


def _outputs(block: Block, twin: int, monitor: Monitor) -> Iterator[Array]:
    """One job's positions at each time. A start is given back exactly as it came."""
    job, plan, rng = block.jobs[twin], block.plans[twin], block.fresh_generator()
    outputs = block.method._follow(job, plan, block.replicas, rng, monitor.tick)
    for time, positions in zip(job.times, outputs, strict=True):
        yield job.start if job.start is not None and time == 0 else positions


def _moments(outputs: Iterator[Array], replicas: int, times: int, n: int) -> Moments:
    """Only a few times are held in memory at once."""
    held = min(times, max(1, _BLOCK_VALUES // (replicas * n)))
    recent, summaries = np.empty((replicas, held, n)), []
    for index, positions in enumerate(outputs):
        recent[:, index % held] = positions
        if index % held == held - 1 or index == times - 1:
            summaries.append(summarise(recent[:, : index % held + 1]))
    return Moments.joined(summaries)


def results(
    blocks: Blocks,
    workers: int | None,
    executor: Executor | None,
    progress: Progress,
    out: Array | None,
) -> Generator[Any, None, None]:
    """Every block's result, once and in order. Positions also go to their rows of ``out``."""
    done = 0
    if executor is not None:
        window = 2 * workers if workers else _BLOCKS_AT_AN_EXECUTOR
        try:
            for result in _gather(blocks, 0, executor, window, progress, None):
                if out is not None:
                    out[blocks.rows(done)] = result
                done += 1
                yield result
            return
        except Exception as error:  # Each executor has its own. One of ours will come again.
            message = f"the executor broke ({error!r}); the remaining blocks run in this process"
            warnings.warn(message, RuntimeWarning, stacklevel=4)
    threads = min(workers or default_workers(), default_workers() if executor else blocks.count)
    # Even one worker gets a thread, so that this one stays free for Ctrl-C and the bar.
    with Threads(threads) as pool:
        yield from _gather(blocks, done, pool, 2 * threads, progress, out)


def _gather(
    blocks: Blocks,
    first: int,
    executor: Executor,
    window: int,
    progress: Progress,
    out: Array | None,
) -> Iterator[Any]:
    futures: deque[Future[Array | Moments]] = deque()
    monitors: deque[Monitor] = deque()
    try:
        for index in range(first, blocks.count):
            for ahead in range(index + len(futures), min(index + window, blocks.count)):
                monitors.append(Monitor())  # First, since Ctrl-C may come in the midst of submit.
                rows = None if out is None else out[blocks.rows(ahead)]
                futures.append(executor.submit(run_block, blocks.block(ahead), monitors[-1], rows))
            ready = False
            while not ready:
                # wait() misses a future that was cancelled before it began.
                ready = bool(wait([futures[0]], timeout=0.1).done) or futures[0].cancelled()
                moves = sum(monitor.moves for monitor in monitors)
                progress.reach(index * blocks.size + moves / max(blocks.moves, 1))
            monitors.popleft()
            yield futures.popleft().result()
    finally:
        for monitor in monitors:
            monitor.stopped = True
        for future in futures:
            future.cancel()
