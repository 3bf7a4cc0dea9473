"""Exact results: two tethered walkers (Sec. II, Appendix A), and any number with no tether.

All functions broadcast over their array arguments, and assume that the walkers start together
at the origin unless they take a ``start``. Values are right to 1e-10 for δ from 1e-6 to 1e6.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _chain, _checks
from ._chain import Chain
from ._checks import Array, Whole
from ._numerics import pair, untethered

__all__ = [
    "correlator",
    "gap_moment",
    "gap_pdf",
    "joint_pdf",
    "mean",
    "mean_length",
    "moment",
    "pdf",
    "variance",
]


def _cover(chain: Chain) -> None:
    if _chain.common_tether(chain, "exact") < math.inf and chain.n > 2:
        raise ValueError(
            f"exact covers n = 2, or any n with no tether, got {chain}; "
            "use spectral for a few walkers, or ansatz or simulate for any number"
        )


def _cover_pair(chain: Chain) -> None:
    if _chain.checked(chain).n != 2:
        raise ValueError(f"the gap's exact law covers n = 2, got {chain}; use simulate")


def joint_pdf(chain: Chain, x: ArrayLike, t: ArrayLike, start: str | ArrayLike = "packed") -> Array:
    """The density of all positions, Eqs. (2), (9) and (A2) to (A5).

    The last axis of ``x`` runs over the walkers. ``start`` is ``"packed"``, ``"stretched"``
    or ``n`` positions; beyond 12 walkers it must be packed.

    >>> print(f"{joint_pdf(Chain(2, 50), [0, 10], t=625):.4e}")
    3.1647e-04
    """
    _cover(chain)
    origin = _chain.start_positions(chain, start)
    x, t, legal = _chain.configurations(chain, x, t)
    spread = _chain.diffusion_length(chain, t)
    if chain.n > 2:
        return legal * untethered.joint_pdf(x, origin, spread)
    shift = (x - origin).mean(axis=-1) / spread
    centre = math.sqrt(2 / math.pi) * np.exp(-2 * shift**2) / spread
    return centre * gap_pdf(chain, x[..., 1] - x[..., 0], t, origin)


def gap_pdf(chain: Chain, gap: ArrayLike, t: ArrayLike, start: str | ArrayLike = "packed") -> Array:
    """The density of the gap L between two walkers, Eq. (18), from any ``start``.

    >>> print(gap_pdf(Chain(2), [0, 0.5, 1], t=0.1).round(4))
    [1.2786 0.9993 0.7229]
    """
    _cover_pair(chain)
    left, right = _chain.start_positions(chain, start)
    gap, t = _checks.place_and_time("gap", gap, t)
    spread = _chain.diffusion_length(chain, t)
    density = pair.gap_pdf(chain.delta(t), gap / spread, (right - left) / spread) / spread
    return np.where((gap >= 0) & (gap <= chain.tethers[0]), density, 0.0)[()]


def gap_moment(chain: Chain, t: ArrayLike, order: Whole) -> Array:
    """The mean of L to the power ``order`` (0 to 40) for two walkers, Eqs. (21), (22), (26).

    >>> print(f"{gap_moment(Chain(2), t=10, order=2):.6f}")
    0.333333
    """
    _cover_pair(chain)
    t, order = _checks.times("t", t), _checks.order(order)
    return pair.gap_moment(chain.delta(t), order) * _chain.diffusion_length(chain, t) ** order


def pdf(chain: Chain, x: ArrayLike, t: ArrayLike, walker: Whole = 0) -> Array:
    """The density of one walker's position: Eq. (14), or Eq. (100) with no tether.

    >>> print(f"{pdf(Chain(2, 50), x=-10, t=200.76):.6f}")
    0.025171
    """
    _cover(chain)
    walker = _checks.walker(walker, chain.n)
    x, t = _checks.place_and_time("x", x, t)
    spread = _chain.diffusion_length(chain, t)
    if chain.n > 2:
        return untethered.pdf(chain.n, walker, x / spread) / spread
    return pair.left_pdf(chain.delta(t), (-x if walker else x) / spread) / spread


def moment(chain: Chain, t: ArrayLike, order: Whole, walker: Whole = 0) -> Array:
    """The mean of a position to the power ``order`` (0 to 40), Eqs. (4), (27) and (37).

    >>> print(f"{moment(Chain(2, math.inf), t=1, order=4):.6f}")
    12.000000
    """
    _cover(chain)
    t, order, walker = _checks.times("t", t), _checks.order(order), _checks.walker(walker, chain.n)
    scale = _chain.diffusion_length(chain, t) ** order
    if chain.n > 2:
        u, weight = untethered.distribution(chain.n, walker)
        return scale * (u**order @ weight)
    delta = chain.delta(t)
    return scale * pair.position_moment(lambda k: pair.gap_moment(delta, k), order, walker)


def mean(chain: Chain, t: ArrayLike, walker: Whole = 0) -> Array:
    """The mean position of one walker, Eq. (27).

    >>> print(f"{mean(Chain(2, 50), t=200.76, walker=1):.3f}")
    10.424
    """
    return moment(chain, t, 1, walker)


def variance(chain: Chain, t: ArrayLike, walker: Whole = 0) -> Array:
    """The variance of one walker's position, Eq. (38).

    >>> print(f"{variance(Chain(2), t=10):.6f}")
    10.020833
    """
    return moment(chain, t, 2, walker) - mean(chain, t, walker) ** 2


def mean_length(chain: Chain, t: ArrayLike) -> Array:
    """The mean distance between the two ends, Eq. (22).

    >>> print(mean_length(Chain(2), [0, 0.1, 10]).round(7))
    [0.        0.4437014 0.5      ]
    """
    return 2 * mean(chain, t, -1)


def correlator(chain: Chain, t: ArrayLike) -> Array:
    """The covariance of the two ends, Eq. (44).

    >>> print(f"{correlator(Chain(2, math.inf), t=math.pi):.6f}")
    2.000000
    """
    _cover(chain)
    t = _checks.times("t", t)
    if chain.n > 2:
        return 4 * chain.diffusivity * t * untethered.correlator(chain.n)
    return 2 * chain.diffusivity * t - variance(chain, t)
