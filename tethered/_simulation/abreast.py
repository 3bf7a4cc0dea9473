"""Lattice hops for many replicas at once, in the processor's vector lanes.

The ledgers and the rule are those of ``attempts``. A vector instruction treats up to 32 numbers of
16 bits together, but it must do the same to all of them, whereas each replica wants to move a
different walker. So at each turn we visit *every* walker in *all* replicas, and let it hop by 0
unless the replica chose it. That is N times the work, and still faster for a short chain.

Each replica is a *lane*. The compiler turns the innermost loops, over lanes, into vector code. The
many casts keep it from widening the numbers to 64 bits, of which a vector holds four times fewer.
"""

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from .._compiler import kernel

# The two outer entries have no bounds. They start in the middle of the positive 16-bit range, and
# cannot leave it in so few turns.
MAX_TURNS = 2000
_MIDDLE, _TOP = 2**14, 2**15 - 1

_signed, _unsigned = np.int16, np.uint16


def suits(widths: Array, replicas: int) -> bool:
    """The chain must be short, its gaps must fit 16 bits, and the replicas must fill the lanes."""
    return widths.size < 32 and widths.max() < 30_000 and replicas >= 64


@kernel
def hop(
    ledgers: Array, widths: Array, remaining: NDArray[np.int64], words: NDArray[np.uint16]
) -> None:
    """Try a hop for each random word, while its replica has attempts ``remaining``.

    ``words`` has the shape (turns, replicas). A word's lowest bit gives the direction. Its value
    gives the walker: walker i owns the ``share`` values from i × share on. The few values that are
    left over choose nobody, and do not count as an attempt.
    """
    turns, lanes = words.shape
    n = ledgers.shape[1] - 1
    share = _unsigned(2**15 // n * 2)  # Even, so that both directions are equally likely.
    last_owned = _unsigned(share * n - 1)

    # Copy to 16 bits, with the lanes along the last axis.
    state = np.full((n + 1, lanes), _MIDDLE, _signed)
    widest = np.full(n + 1, _TOP, _unsigned)
    due = np.empty(lanes, _signed)  # The attempts that each replica may make in this call.
    for bond in range(n - 1):
        widest[bond + 1] = widths[bond]
    for lane in range(lanes):
        due[lane] = min(remaining[lane], turns)
        remaining[lane] -= due[lane]
        for entry in range(1, n):
            state[entry, lane] = ledgers[lane, entry]

    move = np.empty(lanes, _signed)
    for turn in range(turns):
        word = words[turn]
        for lane in range(lanes):
            is_attempt = _signed((due[lane] > 0) & (word[lane] <= last_owned))
            due[lane] -= is_attempt
            move[lane] = _signed(2 * (word[lane] & 1) - 1) * is_attempt
        for walker in range(n):
            behind, ahead = state[walker], state[walker + 1]
            widest_behind, widest_ahead = widest[walker], widest[walker + 1]
            first_owned = _unsigned(walker * share)
            for lane in range(lanes):
                # As unsigned, a negative number is huge. So each comparison tests two bounds.
                hops = _unsigned(word[lane] - first_owned) < share
                hops &= _unsigned(behind[lane] + move[lane]) <= widest_behind
                hops &= _unsigned(ahead[lane] - move[lane]) <= widest_ahead
                distance = _signed(move[lane] * hops)
                behind[lane] += distance
                ahead[lane] -= distance

    # Copy back.
    for lane in range(lanes):
        remaining[lane] += due[lane]
        ledgers[lane, 0] += state[0, lane] - _MIDDLE
        for entry in range(1, n):
            ledgers[lane, entry] = state[entry, lane]
