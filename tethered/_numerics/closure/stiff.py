"""The second-order Runge-Kutta-Chebyshev step of van der Houwen and Sommeijer.

It solves dy/dt = F(t, y), and suits diffusion, whose modes all decay but at very different rates.
It takes long steps, and yet needs no Jacobian, which SciPy's stiff solvers would have to estimate
and factorise.

On a mode that decays at the rate λ, stage j multiplies y by a_j + b_j T_j(w₀ - w₁hλ), where T_j is
a Chebyshev polynomial and h the step. That stays below 1 while the argument is above -1, which for
s stages means hλ < 0.65 s². The constants make the last stage agree with exp(-hλ) to second order:

    w₁ = T_s′/T_s″,    b_j = T_j″/T_j′²,    a_j = 1 - b_j T_j,    all at w₀.

Each stage follows from the two before it, by the recurrence T_(j+1) = 2w T_j - T_(j-1).
"""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..._checks import Array

_ERROR_CONSTANT = 0.8  # A step's error, over its difference from the trapezoid rule.
_SAFETY = 0.8  # We try this share of the step that would just meet the tolerance.


class Point(NamedTuple):
    t: float
    y: Array
    slope: Array  # dy/dt


def step(change: Callable[[float, Array], Array], start: Point, h: float, rate: float) -> Array:
    """Advance y from t to t + h, where ``change`` is F. No mode may be faster than ``rate``."""
    t, y, first_change = start
    stages = 2 + int(math.sqrt(rate * h / 0.65))
    w0, w1, a, b, times = _constants(stages)

    # `now` and `before` are stages j and j - 1, less y.
    before, now = np.zeros_like(y), b[1] * w1 * h * first_change
    for j in range(1, stages):
        drive = change(t + times[j] * h, y + now) - a[j] * first_change
        after = 2 * b[j + 1] / b[j] * (w0 * now + w1 * h * drive) - b[j + 1] / b[j - 1] * before
        before, now = now, after
    return y + now


@lru_cache(maxsize=256)
def _constants(stages: int) -> tuple[float, float, Array, Array, Array]:
    """w₀, w₁, the a_j, the b_j, and each stage's time as a share of the step."""
    w0 = 1 + 2 / 13 / stages**2  # Just above 1, so that the fast modes are damped.

    # T_j and its first two derivatives at w₀, for every j.
    orders = np.arange(stages + 1)
    value = np.cosh(orders * math.acosh(w0))
    slope = orders * np.sinh(orders * math.acosh(w0)) / math.sqrt(w0 * w0 - 1)
    curvature = (orders**2 * value - w0 * slope) / (w0 * w0 - 1)
    curved = np.maximum(orders, 2)  # T_0 and T_1 are straight, and borrow the b of T_2.
    b = curvature[curved] / slope[curved] ** 2
    w1 = slope[-1] / curvature[-1]
    return w0, w1, 1 - b * value, b, w1 * b * slope


def adaptive_steps(
    change: Callable[[float, Array], Array],
    start: Point,
    *,
    rate: Callable[[float, Array], float],
    tolerance: Callable[[Array], float],
    longest: float,
) -> Iterator[Point]:
    """Yield the point that each step reaches, for ever.

    ``rate`` bounds the fastest decay, and ``tolerance`` the error that a step from y may
    add to any entry of y. We estimate that error, which is of third order, by how far the step is
    from the trapezoid rule. A step that errs too much is taken again, shorter.
    """
    t, y, slope = start
    h = tolerance(y) / (np.abs(slope).max() + 1e-300)  # Too short to err, whatever F does.
    while True:
        h = min(h, longest)
        if t + h == t:
            raise ValueError("the closure's equations could not be solved here; use simulate")
        with np.errstate(all="ignore"):  # A step that is far too long may overflow.
            new_y = step(change, Point(t, y, slope), h, rate(t + h, y))
            new_slope = change(t + h, new_y)
            error = _ERROR_CONSTANT * np.abs(new_y - y - h * (slope + new_slope) / 2).max()
        excess = error / tolerance(y) if np.isfinite(error) else math.inf
        if excess <= 1:
            t, y, slope = t + h, new_y, new_slope
            yield Point(t, y, slope)
        h *= min(max(_SAFETY / math.cbrt(excess + 1e-300), 0.1), 5)
