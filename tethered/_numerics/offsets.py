"""From the moments of the gaps to those of the walkers.

Walker i is at x_i = X + y_i. The centre of mass X is a free walker, independent of the gaps r_j.
The *offset* y_i = Σ_j a_ij r_j depends on the gaps alone, through the levers a_ij. Solvers report
the moments of the offsets, which come to rest, and ``_theory`` adds those of X. See "The long-time
offsets" in book/long-chain.ipynb.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PPoly

from .._checks import Array


class MeansAndCovariance(NamedTuple):
    """Of k quantities: the N - 1 gaps, or the N offsets."""

    means: Array  # shape (k,)
    covariance: Array  # shape (k, k)


class Offsets(NamedTuple):
    """The moments that the theories report. Whoever makes one says what its axes are."""

    mean: Array
    variance: Array
    end_covariance: Array  # Of the first walker's offset with the last one's.


def from_gaps(gaps: MeansAndCovariance) -> MeansAndCovariance:
    return MeansAndCovariance(_from_gaps(gaps.means), _from_gaps(_from_gaps(gaps.covariance).T))


def _from_gaps(gaps: Array) -> Array:
    """Σ_j a_ij r_j along the first axis: lay the gaps end to end, and subtract the centre.

    A product of matrices would wake BLAS's threads, which crawl when the cores are busy.
    """
    positions = np.zeros((len(gaps) + 1, *gaps.shape[1:]))
    np.cumsum(gaps, axis=0, out=positions[1:])
    return positions - positions.mean(axis=0)


def with_centre(offset_moments: Callable[[int], Array], width: Array | float, order: int) -> Array:
    """⟨(X + y)^m⟩, where ``offset_moments(k)`` gives ⟨y^k⟩, and ``width`` is √(Var X).

    X is normal, so ⟨X^k⟩ = (k - 1)!! width^k for even k, and 0 for odd k. By the binomial theorem,

        ⟨(X + y)^m⟩ = Σ_(even k) C(m, k) ⟨X^k⟩ ⟨y^(m - k)⟩.
    """
    total = np.zeros_like(width)
    for k in range(0, order + 1, 2):
        double_factorial = float(math.prod(range(1, k, 2)))
        total = total + math.comb(order, k) * double_factorial * width**k * offset_moments(
            order - k
        )
    return total


def of_walkers(gaps: MeansAndCovariance) -> Offsets:
    """At one time. The mean and the variance are indexed by walker."""
    means, covariance = from_gaps(gaps)
    return Offsets(means, covariance.diagonal().copy(), covariance[0, -1])


def one_curve(spline: PPoly, walker: int) -> PPoly:
    """One walker's part of a spline, which is N times cheaper to evaluate than the whole."""
    return PPoly.construct_fast(np.ascontiguousarray(spline.c[:, :, walker]), spline.x)
