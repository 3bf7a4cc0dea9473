"""Quadrature rules and Gaussian integrals that several theories need."""

from functools import cache

import numpy as np
from scipy.special import erf, erfc, roots_legendre

from .._checks import Array


@cache
def unit_rule(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1]."""
    nodes, weights = roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def erf_rise(low: Array, width: Array) -> Array:
    """erf(low + width) - erf(low), with no cancellation in a tail or for a thin width."""
    low, width = np.broadcast_arrays(low, width)
    high = low + width
    rise = np.where(low > 0, erfc(low) - erfc(high), erf(high) - erf(low))
    rise = np.where(high < 0, erfc(-high) - erfc(-low), rise)
    thin = width < 0.01
    nodes, weights = unit_rule(8)
    inside = low[thin][:, None] + width[thin][:, None] * nodes
    rise[thin] = 2 / np.sqrt(np.pi) * width[thin] * (np.exp(-(inside**2)) @ weights)
    return rise
