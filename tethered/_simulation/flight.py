"""The billiard's compiled step: straight flight, with collisions taken in their order.

Only the gaps are followed, and each by where it would end the step. The legal region is convex,
so a gap meets a wall exactly if that end lies outside it. The collision mirrors the end in the
wall, and passes the overshoot on to both neighbours. Each mirror brings the end closer to
every legal point, so the loop stops, and it stops only when every gap is legal.
"""

import numpy as np
from numba import njit

from .._checks import Array
from .bits import as_integer

_INDEX_MASK = 2**13 - 1
_LANES = 64
MAX_WALKERS = 5001  # A packed chain's first step has N²/4 collisions, and cannot be interrupted.


def fly(gaps: Array, tethers: Array, noise: Array, step: float, drift: float) -> None:
    """Advance gaps[replica, bond] by step × noise[step, walker, replica].

    ``drift`` is the distance that the pull moves each end outwards in one step.
    """
    replicas, bonds = gaps.shape
    kernel = fly_abreast if bonds <= 12 and replicas >= _LANES // 2 else fly_each
    kernel(gaps, tethers, noise, step, drift)


@njit(inline="always")
def _overshoot(end: float, tether: float) -> float:
    return end - min(max(end, 0.0), tether)


@njit(inline="always")
def _urgency(end: float, tether: float, velocity: float, gap: np.uint64) -> int:
    """The part of the step left after a gap's collision, with the gap's index in the low bits.

    Positive floats sort as their bits do, so one integer maximum finds the first collision.
    A gap that ends legal gets 0.
    """
    overshoot = _overshoot(end, tether)
    left = abs(overshoot) / (abs(velocity) + 1e-300)
    return ((as_integer(left) & ~_INDEX_MASK) | np.int64(gap)) * (overshoot != 0)


@njit(cache=True, nogil=True, error_model="numpy")
def fly_each(gaps: Array, tethers: Array, noise: Array, step: float, drift: float) -> None:
    """One replica after another. A collision costs log N, which suits long chains."""
    one, two = np.uint64(1), np.uint64(2)  # Unsigned indices spare a check for negative ones.
    bonds = np.uint64(tethers.size)
    # Bond b is in slot b + 1. The slots at both ends absorb updates and never collide.
    end, velocity = np.zeros(tethers.size + 2), np.zeros(tethers.size + 2)
    limit, outwards = np.zeros(tethers.size + 2), np.zeros(tethers.size + 2)
    for b in range(bonds):
        limit[b + one] = tethers[b]
    outwards[1] += drift
    outwards[bonds] += drift
    leaves = two
    while leaves < bonds:
        leaves *= two
    tree = np.zeros(2 * np.int64(leaves), np.int64)  # A tournament: each node is its best leaf.
    first = leaves - one

    for replica in range(gaps.shape[0]):
        for b in range(bonds):
            end[b + one] = gaps[replica, b]
        for k in range(noise.shape[0]):
            for b in range(bonds):
                i = b + one
                velocity[i] = step * (noise[k, i, replica] - noise[k, b, replica]) + outwards[i]
                end[i] += velocity[i]
                tree[first + i] = _urgency(end[i], limit[i], velocity[i], i)
            node = first
            while node > 0:
                tree[node] = max(tree[two * node], tree[two * node + one])
                node -= one

            while tree[1] != 0:
                i = np.uint64(tree[1] & _INDEX_MASK)
                overshoot, speed = _overshoot(end[i], limit[i]), velocity[i]
                end[i] -= 2 * overshoot
                velocity[i] = -speed
                end[i - one] += overshoot
                end[i + one] += overshoot
                velocity[i - one] += speed
                velocity[i + one] += speed
                low, high = max(i - one, one), min(i + one, bonds)
                for j in (low, i, high):
                    tree[first + j] = _urgency(end[j], limit[j], velocity[j], j)
                low, high = first + low, first + high
                while low > one:
                    low, high = low >> one, high >> one
                    tree[low] = max(tree[two * low], tree[two * low + one])
                    tree[high] = max(tree[two * high], tree[two * high + one])
        for b in range(bonds):
            gaps[replica, b] = end[b + one]


@njit(cache=True, nogil=True, error_model="numpy")
def fly_abreast(gaps: Array, tethers: Array, noise: Array, step: float, drift: float) -> None:
    """Many replicas at once, in vector lanes. A collision costs N, which suits short chains."""
    bonds = tethers.size
    end, velocity = np.zeros((bonds, _LANES)), np.zeros((bonds, _LANES))
    best, overshoot, speed = np.zeros(_LANES, np.int64), np.zeros(_LANES), np.zeros(_LANES)
    for offset in range(0, gaps.shape[0], _LANES):
        lanes = min(_LANES, gaps.shape[0] - offset)
        for b in range(bonds):
            for lane in range(lanes):
                end[b, lane] = gaps[offset + lane, b]
        for k in range(noise.shape[0]):
            for b in range(bonds):
                outwards = drift * ((b == 0) + (b == bonds - 1))
                behind, ahead = noise[k, b, offset:], noise[k, b + 1, offset:]
                for lane in range(lanes):
                    velocity[b, lane] = step * (ahead[lane] - behind[lane]) + outwards
                    end[b, lane] += velocity[b, lane]
            while True:
                for lane in range(lanes):
                    best[lane] = 0
                pending = 0
                for b in range(bonds):
                    tether = tethers[b]
                    for lane in range(lanes):
                        urgency = _urgency(
                            end[b, lane], tether, velocity[b, lane], np.uint64(b + 1)
                        )
                        pending |= urgency
                        if urgency > best[lane]:
                            best[lane] = urgency
                            overshoot[lane] = _overshoot(end[b, lane], tether)
                            speed[lane] = velocity[b, lane]
                if pending == 0:
                    break
                for b in range(bonds):
                    for lane in range(lanes):
                        distance = abs((best[lane] & _INDEX_MASK) - (b + 1))
                        share = ((distance == 1) - 2 * (distance == 0)) * (best[lane] != 0)
                        end[b, lane] += share * overshoot[lane]
                        velocity[b, lane] += share * speed[lane]
        for b in range(bonds):
            for lane in range(lanes):
                gaps[offset + lane, b] = end[b, lane]
