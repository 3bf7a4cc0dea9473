"""The paper's approximation for any N (Secs. III to VI, Appendix B).

Eq. (46) multiplies the free walkers' Gaussians, keeps the legal configurations and normalises.
Two walkers have closed forms. For up to 5,001, densities are evaluated to 1e-8 of their peak,
at a cost linear in N. How well the ansatz describes the chain is another matter: see ``spectral``.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erf, gamma, gammainc

from . import _chain, _checks
from ._chain import Chain
from ._checks import Array, Whole
from ._numerics import pair, series, transfer
from ._numerics.quadrature import erf_rise

__all__ = [
    "correlator",
    "joint_pdf",
    "length_series",
    "mean",
    "mean_length",
    "moment",
    "moment_series",
    "pdf",
    "variance",
]

_MAX_WALKERS = 5001


def _cover(chain: Chain) -> None:
    _chain.common_tether(chain, "ansatz")
    _checks.whole("chain.n", chain.n, 2, _MAX_WALKERS)


def _delta(chain: Chain, t: Array) -> Array:
    return np.minimum(chain.delta(t), pair.UNFELT)


def _for_each(delta: Array, function: Callable[[float], float]) -> Array:
    distinct, where = np.unique(delta, return_inverse=True)
    return np.array([function(float(value)) for value in distinct])[where]


def joint_pdf(chain: Chain, x: ArrayLike, t: ArrayLike, start: str | ArrayLike = "packed") -> Array:
    """The normalised Eq. (46). The last axis of ``x`` runs over the walkers.

    ``start`` is ``"packed"``, ``"stretched"`` or ``n`` positions.

    >>> print(f"{joint_pdf(Chain(2, 50), [0, 10], t=625):.4e}")
    3.5838e-04
    """
    _cover(chain)
    origin = _chain.start_positions(chain, start)
    x, t, legal = _chain.configurations(chain, x, t)
    spread = _chain.diffusion_length(chain, t)
    gaps, tether = np.diff(origin), chain.tethers[0]
    log_norm = _for_each(spread, lambda s: transfer.log_legal_probability(gaps / s, tether / s))
    log_free = -(((x - origin) / spread[..., None]) ** 2).sum(axis=-1)
    log_density = log_free - chain.n * np.log(math.sqrt(math.pi) * spread) - log_norm
    return np.exp(np.where(legal, log_density, -np.inf))


def pdf(chain: Chain, x: ArrayLike, t: ArrayLike, walker: Whole = 0) -> Array:
    """The density of one walker's position, Eqs. (61), (88), (91) and (100).

    >>> print(f"{pdf(Chain(7, 50), x=-55, t=1406.25):.5f}")
    0.01512
    """
    _cover(chain)
    walker = _checks.walker(walker, chain.n)
    x, t = _checks.place_and_time("x", x, t)
    spread, delta = _chain.diffusion_length(chain, t), _delta(chain, t)
    u = x / spread
    if chain.n == 2:
        rise = erf_rise(-u if walker else u, delta)
        return np.exp(-(u**2)) * rise / (math.sqrt(math.pi) * erf(delta / math.sqrt(2)) * spread)
    density = np.empty(u.shape)
    for value in np.unique(delta):
        density[delta == value] = transfer.pdf(chain.n, walker, float(value), u[delta == value])
    return density / spread


def _gap_moment(delta: Array, order: int) -> Array:
    """For two walkers, the scaled gap is a standard normal cut to [0, δ]."""
    half = (order + 1) / 2
    kept = gammainc(half, delta**2 / 2) / gammainc(0.5, delta**2 / 2)
    return 2 ** (order / 2) * gamma(half) / math.sqrt(math.pi) * kept


def _moment_about(chain: Chain, t: ArrayLike, order: Whole, walker: Whole, central: bool) -> Array:
    _cover(chain)
    t, order, walker = _checks.times("t", t), _checks.order(order), _checks.walker(walker, chain.n)
    scale, delta = _chain.diffusion_length(chain, t) ** order, _delta(chain, t)
    if chain.n == 2:
        raw = pair.position_moment(lambda k: _gap_moment(delta, k), order, walker)
        return scale * (raw - central * _gap_moment(delta, 1) ** 2 / 4)

    def scaled(value: float) -> float:
        u, weight = transfer.distribution(chain.n, walker, value)
        return float((u - central * (u @ weight)) ** order @ weight)

    return scale * _for_each(delta, scaled)


def moment(chain: Chain, t: ArrayLike, order: Whole, walker: Whole = 0) -> Array:
    """The mean of a position to the power ``order`` (0 to 40), Eqs. (52), (69) and (B4).

    >>> print(f"{moment(Chain(2), t=0.25, order=2):.8f}")
    0.32278127
    """
    return _moment_about(chain, t, order, walker, central=False)


def mean(chain: Chain, t: ArrayLike, walker: Whole = 0) -> Array:
    """The mean position of one walker; Eq. (65) for two.

    >>> print(f"{mean(Chain(2, 50), t=200.76, walker=1):.3f}")
    9.673
    """
    return moment(chain, t, 1, walker)


def variance(chain: Chain, t: ArrayLike, walker: Whole = 0) -> Array:
    """The variance of one walker's position, Eq. (53).

    >>> print(f"{variance(Chain(5), t=1e6) / 1e6:.4f}")
    0.4000
    """
    return _moment_about(chain, t, 2, walker, central=True)


def mean_length(chain: Chain, t: ArrayLike) -> Array:
    """The mean distance between the two ends.

    >>> print(mean_length(Chain(5), [0, 1e6]).round(4))
    [0. 2.]
    """
    return 0.0 - 2 * mean(chain, t, 0)


def correlator(chain: Chain, t: ArrayLike) -> Array:
    """The covariance of the two ends; Eqs. (84) and (87) for two.

    >>> print(f"{correlator(Chain(5), t=1e6) / 1e6:.4f}")
    0.4000
    """
    _cover(chain)
    t = _checks.times("t", t)
    if chain.n == 2:
        return 2 * chain.diffusivity * t - variance(chain, t)
    scaled = _for_each(_delta(chain, t), lambda value: transfer.correlator(chain.n, value))
    return 4 * chain.diffusivity * t * scaled


def moment_series(
    chain: Chain, order: Whole, walker: Whole = 0, *, degree: Whole = 4
) -> tuple[Fraction, ...]:
    """The exact coefficients of δ⁰ to δ^degree in the mean of u to the power ``order``.

    Eqs. (75), (94), (95), (98) and (109) to (111). ``degree`` is at most 25.

    >>> print(*moment_series(Chain(3), order=2))
    1/6 0 8/27 0 -85/972
    """
    _cover(chain)
    _chain.require_finite_tethers(chain, "a series in δ")
    walker, degree = _checks.walker(walker, chain.n), _checks.whole("degree", degree, 0, 25)
    return series.moment_series(chain.n, walker, _checks.order(order), degree)


def length_series(chain: Chain, *, degree: Whole = 4) -> tuple[Fraction, ...]:
    """The exact coefficients of δ⁰ to δ^degree in ⟨L⟩/⟨L⟩_eq, Eq. (115), for a degree up to 24.

    >>> print(*length_series(Chain(3)))
    1 0 -1/6 0 1/60
    """
    first = moment_series(chain, 1, degree=_checks.whole("degree", degree, 0, 24) + 1)
    return tuple(coefficient / first[1] for coefficient in first[1:])
