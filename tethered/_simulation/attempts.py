"""The compiled moves of the paper's protocols.

Walker i sits between slots i and i + 1. The inner slots are the gaps; slot 0, the first
walker's distance from the origin, and the last slot have no bounds.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from .._checks import Array
from .job import SLICE, Tick
from .normal import raw_bits

_GROUP = 1024
_TURNS = 2000  # So few that the unbounded slots stay within 16 bits too.
_SHORT = 30_000  # The widest gap that 16-bit lanes hold.


class Rules(NamedTuple):
    widths: Array  # A gap is legal from 0 to its width.
    reach: float  # The longest jump, or 0 for hops of ±1.
    pull: float


def attempt(
    slots: Array, counts: NDArray[np.int64], rules: Rules, rng: np.random.Generator, tick: Tick
) -> None:
    """Make each replica's count of attempts. Replicas take turns, so none waits for its last."""
    small_lattice = not rules.reach and rules.widths.size < 32 and rules.widths.max() < _SHORT
    for first in range(0, len(slots), _GROUP):
        group, left = slots[first : first + _GROUP], counts[first : first + _GROUP].copy()
        abreast = small_lattice and not rules.pull and len(group) >= 64
        while most := int(left.max()):
            # A 64-bit word serves four attempts abreast, and two otherwise.
            kind, per_word = (np.uint16, 4) if abreast else (np.uint32, 2)
            turns = min(most, per_word * SLICE // len(group), _TURNS if abreast else most)
            size = turns * len(group)
            words: Any = raw_bits(rng, -(-size // per_word)).view(kind)[:size].reshape(turns, -1)
            if abreast:
                _hop_abreast(group, rules.widths, left, words)
            else:
                budget = rng.standard_exponential(words.shape if rules.pull else (0, 0))
                _attempt_each(group, rules.widths, left, words, rules.reach, rules.pull, budget)
            tick(size)


@njit(cache=True, nogil=True)
def _attempt_each(
    slots: Array,
    widths: Array,
    left: NDArray[np.int64],
    words: NDArray[np.uint32],
    reach: float,
    pull: float,
    budget: Array,
) -> None:
    """Spend words[turn, replica] on an attempt each, while the replica has any ``left``.

    One bit gives the direction, and the others the walker and the size.
    A move may do no more work against the pull than its exponential ``budget``,
    which is the Metropolis rule.
    """
    n = slots.shape[1] - 1
    lowest, highest = np.full(n + 1, -np.inf), np.full(n + 1, np.inf)
    for b in range(n - 1):
        lowest[b + 1], highest[b + 1] = 0, widths[b]
    for turn in range(words.shape[0]):
        for replica in range(words.shape[1]):
            word = np.int64(words[turn, replica])
            draw = (word >> 1) * n
            i = np.uint64(draw >> 31)
            j = i + np.uint64(1)
            move = float(2 * (word & 1) - 1)
            if reach:
                move *= (draw & 2**31 - 1) * (2.0**-31 * reach)
            behind, ahead = slots[replica, i], slots[replica, j]
            legal = (behind + move >= lowest[i]) & (behind + move <= highest[i])
            legal &= (ahead - move >= lowest[j]) & (ahead - move <= highest[j])
            legal &= turn < left[replica]
            if pull:
                legal &= pull * move * ((i == 0) - (j == n)) <= budget[turn, replica]
            move *= legal  # A product, since a branch here could not be predicted.
            slots[replica, i], slots[replica, j] = behind + move, ahead - move
    for replica in range(left.size):
        left[replica] = max(left[replica] - words.shape[0], 0)


@njit(cache=True, nogil=True)
def _hop_abreast(
    slots: Array, widths: Array, left: NDArray[np.int64], words: NDArray[np.uint16]
) -> None:
    """Hops with replicas in 16-bit vector lanes. Every turn visits all walkers of a short chain."""
    (turns, lanes), n = words.shape, slots.shape[1] - 1
    short, unsigned = np.int16, np.uint16  # Casts stop the compiler from widening the lanes.
    state, highest = np.full((n + 1, lanes), 2**14, short), np.full(n + 1, 2**15 - 1, unsigned)
    due, move = np.empty(lanes, short), np.empty(lanes, short)
    for b in range(n - 1):
        highest[b + 1] = widths[b]
    for lane in range(lanes):
        due[lane] = min(left[lane], turns)
        left[lane] -= due[lane]
        for b in range(1, n):
            state[b, lane] = slots[lane, b]
    share = unsigned(
        2**15 // n * 2
    )  # Of the words; those left over choose nobody and do not count.
    last = unsigned(share * n - 1)
    for turn in range(turns):
        word = words[turn]
        for lane in range(lanes):
            live = short((due[lane] > 0) & (word[lane] <= last))
            due[lane] -= live
            move[lane] = short(2 * (word[lane] & 1) - 1) * live
        for i in range(n):
            behind, ahead, first = state[i], state[i + 1], unsigned(i * share)
            widest_behind, widest_ahead = highest[i], highest[i + 1]
            for lane in range(lanes):
                # As unsigned, a negative number is too large: one comparison tests both walls.
                legal = unsigned(word[lane] - first) < share
                legal &= unsigned(behind[lane] + move[lane]) <= widest_behind
                legal &= unsigned(ahead[lane] - move[lane]) <= widest_ahead
                hop = short(move[lane] * legal)
                behind[lane] += hop
                ahead[lane] -= hop
    for lane in range(lanes):
        left[lane] += due[lane]
        slots[lane, 0] += state[0, lane] - 2**14
        for b in range(1, n):
            slots[lane, b] = state[b, lane]
