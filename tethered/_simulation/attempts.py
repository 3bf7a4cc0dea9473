"""The compiled moves of the paper's protocols. See "Reject the move" in "How to simulate it".

A replica is a *ledger* of N + 1 entries, and a move of walker i adds to entry i what it takes from
entry i + 1. The inner entries are the gaps. Entry 0 is the first walker's position, and the last
one's value never matters. These two have no bounds. One attempt is, in plain Python:

    i, move = a random walker, and a random move
    if both ledger[i] + move and ledger[i + 1] - move are within their bounds:
        ledger[i] += move
        ledger[i + 1] -= move

The kernels do just that, with two tricks for speed:

- No ``if``. The processor cannot guess whether a move is legal, and a wrong guess costs more than
  the move. So an illegal move is set to 0, and made all the same.
- Replicas take turns, one attempt each. A replica's next attempt must wait for its last to finish,
  whereas those of different replicas overlap in the processor.

Short chains on a lattice have a faster kernel still, in ``abreast``.
"""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._compiler import inline, kernel
from . import abreast
from .job import SLICE, Tick
from .proposals import Proposals, Walkers
from .words import Words

# A group of replicas takes turns together. So many entries fit the fastest cache.
_GROUP_ENTRIES, _LEAST_GROUP = 2048, 8
_GROUP_OF_SHORT_HOPS = 1024  # Their entries have 16 bits, and a vector holds many.


class Attempts:
    """A gap is legal from 0 to its width. ``reach`` is the longest jump, or 0 for hops of ±1."""

    def __init__(self, widths: Array, reach: float, rng: np.random.Generator, tick: Tick) -> None:
        self._widths, self._reach, self._tick = widths, reach, tick
        self._words = Words(rng)
        self._proposals = Proposals(widths.size + 1, reach, self._words)

    def make(self, ledgers: Array, counts: NDArray[np.int64], pull: float | None) -> None:
        """Make each replica's count of attempts. ``ledgers`` has the shape (replicas, N + 1).

        ``pull`` is as for ``Proposals``.
        """
        plain_hops = not self._reach and pull is None
        short_hops = plain_hops and abreast.suits(self._widths, len(ledgers))
        most = _GROUP_OF_SHORT_HOPS if short_hops else _group_size(ledgers, counts)
        groups = -(-len(ledgers) // most)  # Rounded up.
        parts = np.array_split(ledgers, groups), np.array_split(counts.copy(), groups)
        for group, remaining in zip(*parts, strict=True):
            while remaining.any():
                if short_hops:
                    turns = self._hop(group, remaining)
                else:
                    turns = self._move(group, remaining, pull)
                self._tick(turns * len(group))

    def _hop(self, group: Array, remaining: NDArray[np.int64]) -> int:
        """Take some turns, and say how many. These attempts are cheap, so a slice holds more."""
        turns = min(int(remaining.max()), 4 * SLICE // len(group), abreast.MAX_TURNS)
        words = self._words(turns * len(group), np.uint16)
        abreast.hop(group, self._widths, remaining, words.reshape(turns, -1))
        return turns

    def _move(self, group: Array, remaining: NDArray[np.int64], pull: float | None) -> int:
        """The same for any chain and any rules."""
        turns = min(int(remaining.max()), SLICE // len(group))
        walkers, moves = self._proposals(turns, len(group), pull)
        _attempt_each(group, self._widths, remaining, walkers, moves)
        np.maximum(remaining - turns, 0, out=remaining)
        return turns


def _group_size(ledgers: Array, counts: NDArray[np.int64]) -> int:
    """If each replica makes few attempts, it matters more to fill a slice than to fit the cache."""
    in_the_cache = _GROUP_ENTRIES // ledgers.shape[1]
    in_a_slice = SLICE // max(int(counts.max()), 1)
    return max(in_the_cache, in_a_slice, _LEAST_GROUP)


@inline
def _bits(length: float) -> np.uint64:
    """A float's bits. They sort as positive floats do, and those of a negative one are greater."""
    return np.float64(length).view(np.uint64)


@kernel
def _attempt_each(
    ledgers: Array, widths: Array, remaining: NDArray[np.int64], walkers: Walkers, moves: Array
) -> None:
    """Try each turn's moves. A replica passes once it has made its ``remaining`` attempts."""
    # 0 ≤ gap ≤ width is the one comparison bits(gap) ≤ bits(width). The outer entries always pass.
    widest = np.full(ledgers.shape[1], ~np.uint64(0))
    for bond in range(widths.size):
        widest[bond + 1] = _bits(widths[bond])
    # The compiler would turn a mask, or a product with a boolean, back into an ``if``.
    zero_or_one = np.arange(2.0)

    one = np.uint64(1)  # Unsigned indices spare a check for negative ones.
    for turn in range(moves.shape[0]):
        for replica in range(moves.shape[1]):
            i, move = np.uint64(walkers[turn, replica]), moves[turn, replica]
            behind, ahead = ledgers[replica, i], ledgers[replica, i + one]
            legal = _bits(behind + move) <= widest[i]
            legal &= _bits(ahead - move) <= widest[i + one]
            legal &= turn < remaining[replica]
            move *= zero_or_one[np.uint64(legal)]
            ledgers[replica, i], ledgers[replica, i + one] = behind + move, ahead - move
