"""Up to 101 walkers at any time, by an expansion about local equilibrium.

The gaps' law is taken to be independent gaps under tensions that change with time, times a
polynomial. By default that has every term of degree 2 or less, and among neighbouring gaps it has
terms up to degree 6 or more. The mean length is then within 0.3%. A variance is within 1% if there
is no force, and otherwise within 2%. This is measured and not proved: see "The closure" on the
book's Performance page.

As in ``simulate``, ``start`` may be ``"packed"``, ``"stretched"`` or ``"equilibrium"``, and
``pull`` is a constant force or a ``Pull``. A result depends only on what has happened before its
time. A force that comes later neither changes it nor gets it refused.

**Limits.** Forces are in units of k_BT over the longest tether, and may be up to 20. The tethers
must be within a factor of 10 of each other, and finite unless the chain is packed and unforced.
Beyond 11 walkers, ``variance`` and ``correlator`` have further limits. Uneven tethers must be
within a factor of 3, and the force on them at most 5. They also refuse the times around the moment
when a force of about 10 or more snaps the chain taut, or shut. All its gaps then fluctuate
together, which the default terms cannot follow.

**Densities.** In *the paper's case*, a chain with equal tethers starts packed or stretched, and no
force has acted yet. A density then borrows the shape of the ansatz, moved and stretched to the
closure's mean and variance. In any other case it comes from the expansion itself, and is given for
up to 7 walkers. Its shape therefore changes slightly at the moment when a force begins.

**Cost.** A chain is solved as far as the times that you ask for. That takes up to a few seconds,
and more for uneven tethers or a long history of forces. The solution is kept, so that asking again
takes milliseconds. In a pull of many steps, brief and similar forces are replaced by their mean,
which moves the length by under 0.05%. The solver's own error is of that size too, so do not rely
on smaller differences.

**A chosen** ``degree`` keeps every term up to that total degree. It is for teaching, and promises
no accuracy. Degree 1 is the equation of ``hydrodynamic``, which treats the gaps as independent. At
early times its length is up to 25% too high and a variance up to 73%, and its ``correlator`` can
have the wrong sign. With no force, degrees 2 and 3 can miss the length by 6%, and a variance by 7%.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _chain, _checks, _pull, _theory
from ._chain import Chain
from ._checks import Array, Whole
from ._numerics.closure import borrowed_shape
from ._numerics.closure.relaxation import MAX_WALKERS_FOR_DENSITIES
from ._numerics.closure.solution import RUN_UP_END, Problem, solution
from ._numerics.closure.terms import Selection, default_selection
from ._numerics.offsets import Offsets
from ._pieces import groups
from ._pull import Pull

__all__ = ["correlator", "mean", "mean_length", "pdf", "variance"]

_MAX_WALKERS, _MAX_DEGREE, _MAX_TERMS = 101, 12, 13_000
_MAX_FORCE, _MAX_TETHER_RATIO = 20, 10
# The default terms of a longer chain do not span it, which puts further limits on its variances.
_SHORT_CHAIN, _LONG_CHAINS_TETHER_RATIO, _MAX_FORCE_IF_UNEVEN = 11, 3, 5
# For each start, the earliest time that the solver is asked for.
_EARLIEST = {"packed": RUN_UP_END, "stretched": RUN_UP_END, "equilibrium": 0.0}


def _selection(chain: Chain, degree: Whole | None) -> Selection:
    if chain.n > _MAX_WALKERS:
        raise ValueError(
            f"closure covers n up to {_MAX_WALKERS}, got {chain}; use hydrodynamic for the mean "
            "length, exact with no tether, or ansatz or simulate"
        )
    if degree is None:
        return default_selection(chain.n - 1)
    degree = _checks.whole("degree", degree, 1, _MAX_DEGREE)
    most = max(d for d in range(degree + 1) if math.comb(chain.n - 1 + d, d) <= _MAX_TERMS)
    if degree > most:
        allowed = f"at most {most} for n={chain.n} (for more accuracy, leave it out, or simulate)"
        raise ValueError(_checks.complaint("degree", degree, allowed))
    return Selection(degree)


def _beyond_us(name: str, value: object, allowed: str) -> ValueError:
    complaint = _checks.complaint(name, value, allowed)
    return ValueError(f"{complaint}. That is a limit of closure; use simulate")


def _check_tethers(chain: Chain, ratio: float, where: str = "") -> None:
    if chain.tethers.max() == math.inf:
        raise _beyond_us("tether", chain.tether, "finite in a driven or an uneven chain")
    if chain.tethers.max() > ratio * chain.tethers.min() * (1 + _checks.ROUNDING):
        allowed = f"lengths within a factor of {ratio} of each other{where}"
        raise _beyond_us("tether", chain.tether, allowed)


def _check_forces(chain: Chain, forces: Array, most: float, where: str = "") -> None:
    strongest, longest = max(forces.tolist(), key=abs, default=0.0), chain.tethers.max()
    if abs(strongest) * longest > most * (1 + _checks.ROUNDING):
        allowed = f"at most {most / longest:g} in size, which is {most}/(longest tether){where}"
        raise _beyond_us("pull", strongest, allowed)


class _Closure:
    """The theory for one call's arguments. It checks them, and solves nothing until it is asked."""

    def __init__(
        self, chain: Chain, t: ArrayLike, start: str, pull: float | Pull, degree: Whole | None
    ) -> None:
        self._chain, self._terms = _chain.checked(chain), _selection(chain, degree)
        if not isinstance(start, str):
            raise _beyond_us("start", start, "'packed', 'stretched' or 'equilibrium'")
        self._start = _checks.choice("start", start, tuple(_EARLIEST))
        self._earliest, self._is_default = _EARLIEST[start], degree is None
        self._is_even = isinstance(chain.tether, float)
        self._pull = _pull.stages(_pull.checked(pull), math.inf)
        self._until = _checks.times("t", t).max(initial=0)

        if start == "packed" and self.is_papers_case(self._until):
            # One solution serves every tether, and an infinite one too.
            self._problem = Problem((1.0,) * (chain.n - 1), self._terms)
        else:
            self._problem = self._scaled_problem()

        # What grows as √t at first is a walker's move from its origin, which is where it started.
        stretched = start == "stretched"
        self._origins = _chain.start_positions(chain, "stretched" if stretched else "packed")

    def is_papers_case(self, t: Array) -> NDArray[np.bool_]:
        first_force_begins = self._pull.begins[self._pull.forces != 0].min(initial=math.inf)
        return (t <= first_force_begins) & (self._is_even and self._start != "equilibrium")

    def _forces_so_far(self) -> Array:
        """Those that have shaped the start, or act before the last time."""
        acted = self._pull.forces[self._pull.begins < self._until]
        return np.append(self._pull.before, acted) if self._start == "equilibrium" else acted

    def _scaled_problem(self) -> Problem:
        """In the solver's units. The limits apply only to what happens before the last time."""
        chain, pull, longest = self._chain, self._pull, self._chain.tethers.max()
        _check_tethers(chain, _MAX_TETHER_RATIO)
        _check_forces(chain, self._forces_so_far(), _MAX_FORCE)
        begins = _theory.by_tether(chain, pull.begins, self._earliest).time
        _checks.in_range(begins[pull.begins < self._until])
        return Problem(
            tethers=tuple((chain.tethers / longest).tolist()),
            terms=self._terms,
            start=self._start,
            begins=tuple(begins.tolist()),
            forces=tuple((pull.forces * longest).tolist()),
            before=pull.before * longest if self._start == "equilibrium" else 0.0,
        )

    def _check_fluctuations(self, t: ArrayLike) -> None:
        """The limits that keep a long chain's variances within 2%."""
        chain = self._chain
        if not self._is_default or chain.n <= _SHORT_CHAIN:
            return
        if not self._is_even:
            where = f", for the variances of more than {_SHORT_CHAIN} walkers on uneven tethers"
            _check_tethers(chain, _LONG_CHAINS_TETHER_RATIO, where)
            _check_forces(chain, self._forces_so_far(), _MAX_FORCE_IF_UNEVEN, where)
        # Against simulation, the error nears 2% at this unison. A longer chain is more Gaussian.
        unison = solution(self._problem).unison(_theory.by_tether(chain, t, self._earliest).time)
        rough = _checks.times("t", t)[unison > 1.45 + chain.n / 400]
        if rough.size:
            raise ValueError(
                f"t must avoid the times from {rough.min():.3g} to {rough.max():.3g} for this "
                "chain's variances. The pull then takes up the last of its slack, and all its gaps "
                "fluctuate together. That is a limit of closure; use simulate"
            )

    def mean(self, t: ArrayLike, walker: Whole) -> Array:
        move = _theory.mean(self._solve, self._chain, t, walker, self._earliest)
        return self._origins[int(walker)] + move

    def variance(self, t: ArrayLike, walker: Whole) -> Array:
        _checks.walker(walker, self._chain.n)  # Before the next line solves anything.
        self._check_fluctuations(t)
        return _theory.variance(self._solve, self._chain, t, walker, self._earliest)

    def correlator(self, t: ArrayLike) -> Array:
        self._check_fluctuations(t)
        return _theory.correlator(self._solve, self._chain, t, self._earliest)

    def own_density(self, from_mean: Array, t: Array, walker: int) -> Array:
        """The density of the expansion itself. The two arrays are flat, and of one size."""
        density = np.empty(t.size)
        for one_t, places in groups(t):
            unit, time = _theory.by_tether(self._chain, one_t, self._earliest)
            series = solution(self._problem).density(float(_checks.in_range(time)), walker)
            density[places] = np.maximum(series(from_mean[places] / unit), 0) / unit
        return density

    def borrowed_density(self, from_mean: Array, t: Array, walker: int) -> Array:
        """The ansatz's shape. A stretched chain's walkers move as a packed one's do, in reverse."""
        deviation = np.sqrt(self.variance(t, walker))
        z = (-from_mean if self._start == "stretched" else from_mean) / deviation
        delta = self._chain.delta(t)
        return borrowed_shape.pdf(self._chain.n, walker, _checks.in_range(z), delta) / deviation

    def _solve(self, time: Array, walker: int) -> Offsets:
        found = solution(self._problem).at(time, walker)
        origin = self._origins[walker] / self._chain.tethers.max()
        return found._replace(mean=found.mean - origin)


@_checks.finite
def pdf(
    chain: Chain,
    x: ArrayLike,
    t: ArrayLike,
    walker: Whole = 0,
    *,
    start: str = "packed",
    pull: float | Pull = 0.0,
    degree: Whole | None = None,
) -> Array:
    """The density of one walker's position.

    For ``start``, ``pull`` and ``degree``, here and below, see ``help(closure)``.
    From an equilibrium start, times before about Dt = Δ²/10,000 may be refused.

    >>> print(f"{pdf(Chain(3, 50), x=-25, t=625):.4f}")
    0.0172
    >>> print(f"{pdf(Chain(3), x=-0.8, t=0.2, pull=8):.1f}")
    1.0
    """
    theory, rank = _Closure(chain, t, start, pull, degree), _checks.walker(walker, chain.n)
    times = _checks.times("t", t, zero=start == "equilibrium")  # That start is no point mass.
    x, t = _checks.broadcast("x", _checks.array("x", x), times)
    borrowed = theory.is_papers_case(t)
    if not borrowed.all() and chain.n > MAX_WALKERS_FOR_DENSITIES:
        most = f"at most {MAX_WALKERS_FOR_DENSITIES} for a density beyond the paper's case"
        raise _beyond_us("chain.n", chain.n, most)

    from_mean, density = np.asarray(x - theory.mean(times, rank)), np.empty(x.shape)
    for places, method in (borrowed, theory.borrowed_density), (~borrowed, theory.own_density):
        if places.any():
            density[places] = method(from_mean[places], t[places], rank)
    return density[()]


@_checks.finite
def mean(
    chain: Chain,
    t: ArrayLike,
    walker: Whole = 0,
    *,
    start: str = "packed",
    pull: float | Pull = 0.0,
    degree: Whole | None = None,
) -> Array:
    """The mean position of one walker. Every start has its centre of mass at 0.

    >>> print(f"{mean(Chain(5), t=0.25):.2f}")
    -0.76
    """
    return _Closure(chain, t, start, pull, degree).mean(t, walker)


@_checks.finite
def variance(
    chain: Chain,
    t: ArrayLike,
    walker: Whole = 0,
    *,
    start: str = "packed",
    pull: float | Pull = 0.0,
    degree: Whole | None = None,
) -> Array:
    """The variance of one walker's position.

    >>> print(variance(Chain(5), [0.25, 0.6]).round(3))
    [0.179 0.338]
    """
    return _Closure(chain, t, start, pull, degree).variance(t, walker)


@_checks.finite
def mean_length(
    chain: Chain,
    t: ArrayLike,
    *,
    start: str = "packed",
    pull: float | Pull = 0.0,
    degree: Whole | None = None,
) -> Array:
    """The mean distance between the two ends.

    >>> print([round(float(mean_length(Chain(5), 0.25, degree=d)), 3) for d in (1, 2, 4)])
    [1.588, 1.532, 1.519]
    >>> release = Pull(0, 0, before=8)
    >>> print(mean_length(Chain(5), [0, 0.2, 9], start="equilibrium", pull=release).round(1))
    [3.5 2.5 2. ]
    """
    theory = _Closure(chain, t, start, pull, degree)
    return theory.mean(t, -1) - theory.mean(t, 0)


@_checks.finite
def correlator(
    chain: Chain,
    t: ArrayLike,
    *,
    start: str = "packed",
    pull: float | Pull = 0.0,
    degree: Whole | None = None,
) -> Array:
    """The covariance of the two ends. Its error is a share of their variance, not of itself.

    That share is as small as the variance's own error. At degree 1 it is up to a half, and for
    three walkers or more the result is *negative* at first, although the true covariance is always
    positive. The wrong sign lasts for about half a relaxation time, and for ever with no tether.

    >>> print(f"{correlator(Chain(3), t=3):.5f}")
    1.96296
    """
    return _Closure(chain, t, start, pull, degree).correlator(t)
