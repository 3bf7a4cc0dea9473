"""The gaps' diffusion in the unit cube, on products of Legendre polynomials. Here Δ = D = 1.

See "Modes instead" in book/without-ansatz.ipynb. The basis functions are

    φ_α(r) = Π_j √(2α_j + 1) P_α_j(2r_j - 1),

where α_j is the degree in gap j. They are orthonormal for uniform gaps. The gaps' density is
Σ_α c_α φ_α, so c_α = ⟨φ_α⟩, and the diffusion equation becomes

    dc/dt = -A c,        A_αβ = Σ_i ∫ (∂φ_α/∂x_i) (∂φ_β/∂x_i) dr,

with a sum over the walkers i. The reflecting walls are the natural boundary condition of this form,
so the basis need not obey them. We keep A as the product GᵀG, where G holds the derivatives.

The map r → 1 - r commutes with A, so products of even and of odd total degree never mix. Each of
the two kinds is a *sector*.
"""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import LinearOperator, eigsh, lobpcg
from scipy.special import eval_legendre, ive

from ... import _chain
from ..._checks import Array
from ..._pieces import in_pieces
from ..._progress import keep_alive
from ..fourier import sum_of_products

_DENSE = 1300  # A sector up to this size is diagonalised whole.
_TERMS_AT_ONCE = 32  # Of a series in time.


class Spectrum(NamedTuple):
    rates: Array  # Eigenvalues of A, in ascending order.
    modes: Array  # Their eigenvectors, as columns.


def least_rate(n: int) -> float:
    """No mode is slower than this, and no even mode is slower than twice this."""
    return (2 * math.pi * math.sin(math.pi / (2 * n))) ** 2


def basis_size(n: int, degree: int) -> int:
    return math.comb(degree + n - 1, degree)


class Sector:
    """The products whose total degree is ``degree``, or less by an even number."""

    def __init__(self, n: int, degree: int) -> None:
        self.powers = _powers(n - 1, degree)  # Row α holds the degree in each gap.
        self.size, self._n = len(self.powers), n
        # At the packed start c_α = φ_α(0), and each Legendre polynomial is ±1 there.
        self.at_origin = np.sqrt(np.prod(2 * self.powers + 1, axis=1, dtype=float)) * (-1) ** degree
        # In equilibrium only the constant is left. It is the first product of an even sector.
        self._constants = 1 - degree % 2
        self._at_rest = np.zeros(self.size)
        self._at_rest[: self._constants] = 1
        self._gradient = _walker_gradient(self.powers)
        self._divergence = self._gradient.T.tocsr()

    def _apply(self, vector: Array) -> Array:
        """A times the vector."""
        keep_alive()
        return self._divergence @ (self._gradient @ vector)

    def _extreme(self, count: int, which: str, tolerance: float) -> Spectrum:
        """By Lanczos iteration. The constant is left out, since a solver may or may not find it."""
        skip = self._constants

        def apply(vector: Array) -> Array:
            return self._apply(np.pad(vector, (skip, 0)))[skip:]

        operator = LinearOperator((self.size - skip,) * 2, apply, dtype=float)
        # Random, so that it has a part in every mode, but mostly of low degree as slow modes are.
        start = np.random.default_rng(0).normal(size=self.size) / self.at_origin**2
        rates, modes = eigsh(
            operator, count, which=which, tol=tolerance, v0=start[skip:], ncv=2 * count + 40
        )
        return Spectrum(rates, np.pad(modes, ((skip, 0), (0, 0))))

    def _slowest_odd(self) -> Spectrum:
        """The one mode of which we know the rough shape, so that a descent from there is quick.

        It is near the Rouse chain's, a sine in the linear terms, which come first.
        """
        start = np.zeros((self.size, 1))
        start[: self._n - 1, 0] = np.sin(np.pi * np.arange(1, self._n) / self._n)
        over_diagonal = sparse.diags_array(1 / self._gradient.power(2).sum(axis=0))
        # The rate's error goes as the square of the residual, and is then below 1e-8 of itself.
        found = lobpcg(self._apply, start, M=over_diagonal, tol=1e-5, maxiter=5000, largest=False)
        return Spectrum(*found)

    @cached_property
    def _spectrum(self) -> Spectrum:
        """All the modes but the constant."""
        skip = self._constants
        matrix = (self._divergence @ self._gradient).toarray()
        rates, modes = eigh(matrix[skip:, skip:], driver="evd")
        return Spectrum(rates, np.pad(modes, ((skip, 0), (0, 0))))

    @cached_property
    def _rate_bound(self) -> float:
        """A little above the fastest rate."""
        return 1.02 * float(self._extreme(1, "LA", 1e-3).rates[0])

    def slowest(self, count: int) -> Spectrum:
        """The slowest modes but the constant."""
        if self.size <= _DENSE:
            return Spectrum(self._spectrum.rates[:count], self._spectrum.modes[:, :count])
        if count == 1 and not self._constants:
            return self._slowest_odd()
        return self._extreme(count, "SA", 1e-7)

    def signed(self, mode: Array) -> Array:
        """Positive with all gaps closed, or if it vanishes there, in its first large term."""
        clues = np.r_[self.at_origin @ mode, mode]
        return mode * np.sign(clues[np.abs(clues) > 1e-3][0])

    def evolve(self, t: ArrayLike) -> Array:
        """c(t) = exp(-tA) c(0), from the packed start. The last axis runs over the products."""
        t = np.asarray(t, float)
        c = np.tile(self._at_rest, (*t.shape, 1))
        remembered = t * least_rate(self._n) <= _chain.RELAXATION_TIMES_TO_FORGET
        if remembered.any() and self.size > _DENSE:
            c[remembered] = self._evolve_by_series(t[remembered][:, None])
        elif remembered.any():
            rates, modes = self._spectrum
            amplitudes = self.at_origin @ modes
            c[remembered] += np.exp(-t[remembered][:, None] * rates) * amplitudes @ modes.T
        return c

    def _evolve_by_series(self, t: Array) -> Array:
        """The same without diagonalising A, by a series of Chebyshev polynomials T_k.

        Let the rates lie between 0 and 2h. Then B = 1 - A/h has its eigenvalues in [-1, 1], and

            exp(-tA) = exp(-z) [I_0(z) + 2 Σ_(k ≥ 1) I_k(z) T_k(B)],        z = t × h,

        where I_k is a modified Bessel function. The weights fall as exp(-k²/(2z)), so the number
        of terms grows only as √z. Only the weights depend on the time, so one pass through the T_k
        serves the whole column of times.
        """
        h = self._rate_bound / 2
        orders = np.arange(math.ceil(9 * math.sqrt(t.max() * h)) + 20)
        total, terms = np.zeros((t.size, self.size)), self._chebyshev_terms(h)
        for some in np.split(orders, orders[_TERMS_AT_ONCE::_TERMS_AT_ONCE]):
            weights = np.where(some, 2, 1) * ive(some, t * h)  # ive includes the factor exp(-z).
            total += weights @ np.array([next(terms) for _ in some])
        return total

    def _chebyshev_terms(self, h: float) -> Iterator[Array]:
        """T_k(B) c(0) for k = 0, 1, ..., by the recurrence T_(k+1) = 2B T_k - T_(k-1)."""

        def times_b(vector: Array) -> Array:
            return vector - self._apply(vector) / h

        previous, current = self.at_origin, times_b(self.at_origin)
        while True:
            yield previous
            previous, current = current, 2 * times_b(current) - previous

    def evaluate(self, coefficients: Array, gaps: Array) -> Array:
        """Σ_α c_α φ_α(gaps). The last axis of ``gaps`` runs over the bonds."""
        orders = np.arange(self.powers.max() + 1)[:, None]

        def at(rows: Array) -> Array:
            tables = [np.sqrt(2 * orders + 1) * eval_legendre(orders, 2 * r - 1) for r in rows.T]
            return sum_of_products(coefficients, self.powers, tables)

        flat = gaps.reshape(-1, gaps.shape[-1])
        return in_pieces(at, orders.size * flat.shape[1], flat).reshape(gaps.shape[:-1])


sector = lru_cache(maxsize=40)(Sector)


def _powers(gaps: int, degree: int) -> np.ndarray:
    """The α of a sector, in rows, by ascending total degree."""
    groups = []
    for total in range(degree % 2, degree + 1, 2):
        # Each way to hand out `total` single degrees to the gaps.
        receivers = np.array(list(combinations_with_replacement(range(gaps), total)), dtype=int)
        rows = np.zeros((len(receivers), gaps), np.int16)
        for receiver in receivers.T:
            rows[np.arange(len(rows)), receiver] += 1
        groups.append(rows)
    return np.concatenate(groups)


def _walker_gradient(powers: np.ndarray) -> sparse.csr_array:
    """G. Column α holds ∂φ_α/∂x_i for all walkers i, with one row for each walker and product.

    Moving walker i opens the gap behind it and closes the one ahead: ∂/∂x_i = ∂/∂r_(i-1) - ∂/∂r_i.
    For one gap, φ_m′ is the sum of 2√((2m + 1)(2k + 1)) φ_k over k = m - 1, m - 3, ...

    Listing all pairs of a walker and a product would take too much memory. So a pair is known by
    a hash, i × key + Σ_j α_j × key_j with random keys of 62 bits. We then number those that occur.
    """
    keys = np.random.default_rng(0).integers(2**62, size=powers.shape[1] + 1)
    walker_key, gap_keys = keys[:1], keys[1:, None]  # Arrays, which wrap round without a warning.
    product_hashes = powers @ keys[1:]
    row_hashes, columns, values = [], [], []
    for gap, degrees in enumerate(np.ascontiguousarray(powers.T)):
        for drop in range(1, int(degrees.max()) + 1, 2):
            products = np.flatnonzero(degrees >= drop)
            m = degrees[products].astype(float)
            derivative = 2 * np.sqrt((2 * m + 1) * (2 * (m - drop) + 1))
            lowered_hashes = product_hashes[products] - drop * gap_keys[gap]
            for walker, sign in ((gap, -1), (gap + 1, 1)):
                row_hashes.append(lowered_hashes + walker * walker_key)
                columns.append(products)
                values.append(sign * derivative)
    if not row_hashes:  # The sector holds only the constant.
        return sparse.csr_array((1, len(powers)))
    distinct, rows = np.unique(np.concatenate(row_hashes), return_inverse=True)
    places = np.array([rows, np.concatenate(columns)], np.int32)  # Quicker to read than int64.
    entries = np.concatenate(values), tuple(places)
    return sparse.csr_array(entries, shape=(distinct.size, len(powers)))
