"""What the live chain is compared with, for Δ = D = 1. The browser rescales it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

from .. import ansatz, closure, equilibrium, exact
from .._chain import Chain
from .._checks import Array
from .._numerics.closure import tilted
from . import _table
from ._panels import Curve, Panel
from ._sliders import Range

THEORIES = ("no tether", "ansatz", "closure")
_SHARE = "mean length ⟨L⟩ / (N−1)Δ"
# Low enough for a laptop to show a chart together with the chain.
_SIZE: dict[str, Any] = {"height": 240, "half": True}
# In these units the axes serve every N. The browser shifts the density's if the walker leaves it.
_EARLIEST, _FORCE_AXIS = 1e-3, 10.5
CHARTS = {
    "length": Panel("time t", _SHARE, (_EARLIEST, 100), (0, 1), xscale="log", **_SIZE),
    "density": Panel(
        "u = left walker's move / √(4Dt)", "density / √N", (-3, 1.5), (0, 0.7), **_SIZE
    ),
    "force": Panel("force fΔ / kʙT", _SHARE, (-_FORCE_AXIS, _FORCE_AXIS), (0, 1), **_SIZE),
}
LENGTH, DENSITY, FORCE = range(3)
TIME = Range("Dt/Δ²", 1e-3, 1e3, log=True)  # Earlier, the density of u does not change.
_TIMES = np.geomspace(5e-5, 1e4, 150)
_WIDTHS = np.linspace(-4.2, 3.8, 45)
# The most walkers for each degree of the browser's closure, which need only give the mean length.
_BROWSER_DEGREES = {6: 4, 4: 8, 3: 17, 2: 41}


def settling_time(n: int) -> float:
    """Six relaxation times or more, since c(N) is least for a pair."""
    return 6 * n**2 / (8 * math.pi**2)


def charts(slowest: Chain, hidden: Sequence[str]) -> dict[str, Panel]:
    """With axes that hold this chain's settling, and the strongest force fΔ on its tether."""
    settled = settling_time(slowest.n) / 3 * slowest.tethers[0] ** 2 / slowest.diffusivity
    end = 10 ** max(math.ceil(math.log10(settled)), 1)
    strongest = _FORCE_AXIS * max(slowest.tethers[0], 1)
    # For a pair, the exact solution takes the closure's place.
    for_any_size = [*hidden, "exact"] if "closure" in hidden else hidden
    return {
        "length": replace(CHARTS["length"], xlim=(_EARLIEST, end), hidden=for_any_size),
        "density": replace(CHARTS["density"], hidden=for_any_size),
        "force": replace(CHARTS["force"], xlim=(-strongest, strongest), hidden=hidden),
    }


def spring() -> list[Curve]:
    """The exact law and Hooke's, which in these units are the same for every N."""
    pair, f, ends = Chain(2), np.linspace(-20, 20, 321), np.array([-20, 20])
    constant = float(equilibrium.spring_constant(pair))
    return [
        Curve("exact", f, equilibrium.mean_length(pair, f), panel=FORCE),
        Curve(f"Hooke with {constant:.0f}", ends, 0.5 + ends / constant, "linear", panel=FORCE),
        Curve("Hooke with 6", ends, 0.5 + ends / 6, "printed", panel=FORCE),
    ]


def closure_tables() -> dict[str, Any]:
    """What web/closure.js needs. A lower degree uses a corner of the highest degree's matrices."""
    asinh_tension, spacing = np.linspace(0, 7, 141, retstep=True)
    matrices = tilted.matrices(-asinh_tension, max(_BROWSER_DEGREES), np.ones(asinh_tension.size))
    position, derivative = np.moveaxis(np.array(matrices), -1, 1)  # The tension comes first.
    scale = np.cosh(asinh_tension)[:, None, None]
    degrees = {
        str(n): next(degree for degree, most in _BROWSER_DEGREES.items() if n <= most)
        for n in range(2, max(_BROWSER_DEGREES.values()) + 1)
    }
    return {
        "degrees": degrees,
        "spacing": float(spacing),
        "position": np.triu(position * scale).round(5).tolist(),
        "derivative": np.triu(derivative / scale).round(5).tolist(),
    }


def _mean_length(theory: Any, chain: Chain) -> Array:
    """A spline through a few times, since the ansatz needs a quadrature at each."""
    few = np.geomspace(_TIMES[0], _TIMES[-1], 32)
    return np.exp(CubicSpline(np.log(few), np.log(theory.mean_length(chain, few)))(np.log(_TIMES)))


def frame(n: int, theories: Sequence[str], charts: Sequence[str]) -> _table.Frame:
    """The theories' curves as a function of time, from the packed start."""
    chain = Chain(n)
    known: dict[str, tuple[str, Any, Chain]] = {
        "no tether": ("no tether", exact, Chain(n, math.inf)),
        "ansatz": ("ansatz", ansatz, chain),
        "closure": ("exact", exact, chain) if n == 2 else ("closure", closure, chain),
    }
    chosen = [known[name] for name in theories]
    lengths = [
        Curve(name, _TIMES, _mean_length(theory, its) / (n - 1), panel=LENGTH)
        for name, theory, its in chosen * ("length" in charts)
    ]

    def at(t: float) -> list[Curve]:
        densities, spread = [], math.sqrt(4 * t)
        for name, theory, its in chosen * ("density" in charts):
            x = theory.mean(its, t) + math.sqrt(theory.variance(its, t)) * _WIDTHS
            p = theory.pdf(its, x, t) * spread / math.sqrt(n)
            densities.append(Curve(name, x / spread, p, panel=DENSITY))
        return lengths + densities

    return at


def driven_length(n: int, start: str, force: float) -> Curve:
    """For a still picture: the line that the browser would draw under a constant force."""
    length = closure.mean_length(Chain(n), _TIMES, start=start, pull=force)
    return Curve("closure", _TIMES, length / (n - 1), panel=LENGTH)


@lru_cache(maxsize=128)
def table(n: int, theories: tuple[str, ...], charts: tuple[str, ...]) -> dict[str, Any]:
    curves = _table.tabulate(frame(n, theories, charts), list(CHARTS.values()), [TIME])
    return {"curves": curves, "settling": settling_time(n)}
