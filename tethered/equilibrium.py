"""The chain at long times (Sec. VII), when its gaps are independent.

Forces and energies are in units of k_BT, and entropies in units of k_B. A function that takes
``spacing`` describes the lattice when given one, and otherwise the continuum. Functions of a
``length`` need one tether for all bonds, and cover up to 5,001 walkers; the others allow
uneven chains.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _chain, _checks
from ._chain import Chain
from ._checks import Array, Whole
from ._numerics import langevin, uniform_sum

__all__ = [
    "entropy",
    "free_energy",
    "gaussian_length_pdf",
    "length_pdf",
    "length_probability",
    "length_variance",
    "mean_length",
    "mean_offset",
    "microstates",
    "spring_constant",
    "variance_offset",
]


def _even_tether(chain: Chain) -> float:
    tether = _chain.common_tether(chain, "the length's distribution")
    _chain.require_equilibrium(chain)
    _checks.whole("chain.n", chain.n, 2, 5001)
    return tether


def microstates(chain: Chain, length: float | None = None, spacing: float = 1.0) -> int:
    """The exact number Ω of lattice states with a given length, Eq. (119), or with any length.

    >>> microstates(Chain(4, 7), length=10), microstates(Chain(4, 7))
    (27, 216)
    """
    _even_tether(chain)
    spacing = _checks.positive("spacing", spacing)
    faces = int(_chain.tethers_in_sites(chain, spacing)[0]) - 1
    if length is None:
        return int(faces ** (chain.n - 1))
    sites = _checks.real("length", length) / spacing
    if not math.isclose(sites, round(sites), rel_tol=1e-12):
        raise ValueError(_checks.complaint("length", length, f"a multiple of spacing={spacing}"))
    return uniform_sum.count(chain.n - 1, faces, round(sites))


def length_probability(chain: Chain, length: ArrayLike, spacing: float = 1.0) -> Array:
    """The probability of a length on the lattice, Eq. (120).

    >>> print(length_probability(Chain(4, 7), 10))
    0.125
    """
    total = microstates(chain, spacing=spacing)
    share = np.vectorize(lambda one: microstates(chain, one, spacing) / total, otypes=[float])
    return share(_checks.array("length", length))[()]


def _log_pdf(chain: Chain, length: ArrayLike) -> Array:
    tether = _even_tether(chain)
    scaled = _checks.array("length", length) / tether
    log_density = np.vectorize(uniform_sum.log_density, otypes=[float])
    return log_density(chain.n - 1, scaled) - math.log(tether)


def length_pdf(chain: Chain, length: ArrayLike) -> Array:
    """The exact density of the length in the continuum, the limit of Eq. (120).

    >>> print(length_pdf(Chain(3), [0.5, 1, 3]))
    [0.5 1.  0. ]
    """
    return np.exp(_log_pdf(chain, length))


def gaussian_length_pdf(chain: Chain, length: ArrayLike) -> Array:
    """The large-N limit, Eq. (121), with the N - 1 bonds where the paper writes N.

    >>> print(f"{gaussian_length_pdf(Chain(13), 6):.4f}")
    0.3989
    """
    spread = length_variance(chain)
    excess = _checks.array("length", length) - mean_length(chain)
    return np.exp(-(excess**2) / (2 * spread)) / np.sqrt(2 * math.pi * spread)


def entropy(chain: Chain, length: ArrayLike, spacing: float | None = None) -> Array:
    """The exact ln Ω that Eq. (122) approximates; -inf for a length out of reach.

    In the continuum Ω is a volume, so the unit of length sets the entropy's zero.

    >>> print(f"{entropy(Chain(101, 50), 2500, spacing=1):.2f}")
    383.31
    """
    if spacing is None:
        return _log_pdf(chain, length) + (chain.n - 1) * math.log(_even_tether(chain))

    def log_count(one: float) -> float:
        count = microstates(chain, one, spacing)
        return math.log(count) if count else -math.inf

    return np.vectorize(log_count, otypes=[float])(_checks.array("length", length))[()]


def free_energy(chain: Chain, length: ArrayLike, spacing: float | None = None) -> Array:
    """The Helmholtz free energy -TS, since no legal state has any energy.

    >>> print(f"{free_energy(Chain(3), 0.5):.4f}")
    0.6931
    """
    return -entropy(chain, length, spacing)


def _gap_statistics(widths: Array, pull: ArrayLike) -> tuple[Array, Array]:
    """The mean and variance of each gap, along a new last axis."""
    force = np.asarray(pull)[..., None]
    bound = np.isfinite(widths)
    scale = np.where(bound, widths, 1 / np.abs(np.where(force == 0, 1, force)))
    mean = np.where(bound, langevin.mean_gap(force * scale), 1)
    variance = np.where(bound, langevin.gap_variance(force * scale), 1)
    return scale * mean, scale**2 * variance


def _length_statistics(chain: Chain, pull: ArrayLike, spacing: float | None) -> tuple[Array, Array]:
    pull = _checks.array("pull", pull)
    _chain.require_equilibrium(chain, pull)
    if spacing is None:
        mean, variance = _gap_statistics(chain.tethers, pull)
    else:
        # A continuous gap is a lattice gap plus an independent remainder within one cell.
        spacing = _checks.positive("spacing", spacing)
        widths = spacing * (_chain.tethers_in_sites(chain, spacing) - 1)
        whole, cell = _gap_statistics(widths, pull), _gap_statistics(np.array([spacing]), pull)
        mean, variance = spacing + whole[0] - cell[0], whole[1] - cell[1]
    return mean.sum(axis=-1), variance.sum(axis=-1)


def mean_length(chain: Chain, pull: ArrayLike = 0.0, spacing: float | None = None) -> Array:
    """The exact force-extension law: Σ (Δ/2)[1 + 𝓛(fΔ/2)], with 𝓛 the Langevin function.

    An infinite tether has an equilibrium only when squeezed, with ``pull`` below 0.

    >>> print(mean_length(Chain(3), pull=[0, 5]).round(4))
    [1.     1.6136]
    """
    return _length_statistics(chain, pull, spacing)[0]


def length_variance(chain: Chain, pull: ArrayLike = 0.0, spacing: float | None = None) -> Array:
    """The variance of the length, which is (N - 1)Δ²/12 with no pull.

    >>> print(f"{length_variance(Chain(13)):.4f}")
    1.0000
    """
    return _length_statistics(chain, pull, spacing)[1]


def spring_constant(chain: Chain, pull: ArrayLike = 0.0, spacing: float | None = None) -> Array:
    """The slope of force against mean length: 12/ΣΔ² with no pull, the corrected Eq. (123).

    >>> print(f"{spring_constant(Chain(3, tether=[1, 2])):.4f}")
    2.4000
    """
    with np.errstate(divide="ignore"):  # A lattice with room for one gap only is rigid.
        return 1 / length_variance(chain, pull, spacing)


def mean_offset(chain: Chain, walker: Whole = 0) -> float:
    """A walker's mean distance from the centre of mass, the first term of Eq. (112).

    >>> mean_offset(Chain(5), walker=0)
    -1.0
    """
    _chain.require_equilibrium(chain)
    return math.fsum(_chain.levers(chain.n, _checks.walker(walker, chain.n)) * chain.tethers) / 2


def variance_offset(chain: Chain, walker: Whole = 0) -> float:
    """The long-time limit of Var x - 2Dt/N, behind the δ² terms of Eqs. (110) and (111).

    >>> print(f"{1 / variance_offset(Chain(3), walker=1):.1f}")
    54.0
    """
    _chain.require_equilibrium(chain)
    levers = _chain.levers(chain.n, _checks.walker(walker, chain.n))
    return float(levers**2 @ chain.tethers**2 / 12)
