"""Beads of diameter σ are points with the tether Δ - σ, as Chapter I says."""

import numpy as np

from tests.references import agrees
from tethered import Chain, Run, spectral

DIAMETER, REACH, D = 0.8, 2.1, 0.7
TIMES, STEP = np.array([0.05, 0.2, 0.6]), 0.002
OFFSETS = DIAMETER * np.arange(1, 4)


def hard_rods(replicas, rng):
    """Three rods that start in contact. A pair that overlaps or overstretches bounces back."""
    centres, frames = np.tile(OFFSETS, (replicas, 1)), []
    for steps in np.rint(np.diff(TIMES, prepend=0) / STEP).astype(int):
        for _ in range(steps):
            centres += rng.normal(0, np.sqrt(2 * D * STEP), centres.shape)
            for left in [0, 1] * 3:  # One bounce may cause another.
                distance = centres[:, left + 1] - centres[:, left]
                excess = distance - np.clip(distance, DIAMETER, REACH)
                centres[:, left] += excess
                centres[:, left + 1] -= excess
        frames.append(centres.copy())
    return np.stack(frames, axis=1)


def test_hard_rods_move_as_points_with_a_shorter_tether():
    points, wrong = Chain(3, REACH - DIAMETER, D), Chain(3, REACH, D)
    rods = Run.from_positions(points, TIMES, hard_rods(10_000, np.random.default_rng(1)))
    for walker, offset in enumerate(OFFSETS):
        assert agrees(rods.mean(walker), spectral.mean(points, TIMES, walker) + offset)
        assert agrees(rods.variance(walker), spectral.variance(points, TIMES, walker))
    assert agrees(rods.correlator(), spectral.correlator(points, TIMES))
    assert not agrees(rods.mean(0), spectral.mean(wrong, TIMES) + OFFSETS[0])
