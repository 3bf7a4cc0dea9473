"""Sums of independent uniform gaps. Their alternating formulas are useless in floating point."""

import math
from fractions import Fraction

import numpy as np

from . import langevin


def count(dice: int, faces: int, total: int) -> int:
    """Eq. (119): the ways for dice numbered from 1 to show a total."""
    total = min(total, dice * (faces + 1) - total)  # The mirror image may have fewer terms.
    return sum(
        (-1) ** k * math.comb(dice, k) * math.comb(total - k * faces - 1, dice - 1)
        for k in range((total - dice) // faces + 1)
    )


def log_density(terms: int, total: float) -> float:
    """For a sum of numbers uniform on [0, 1]."""
    total = min(total, terms - total)
    if terms == 1 or total <= 0:
        return 0.0 if terms == 1 and total >= 0 else -math.inf
    if total <= 1:
        return (terms - 1) * math.log(total) - math.lgamma(terms)
    if terms < 30:
        exact = sum(
            (-1) ** k * math.comb(terms, k) * (Fraction(total) - k) ** (terms - 1)
            for k in range(math.ceil(total))
        )
        return math.log(exact) - math.lgamma(terms)
    # Under the tension that makes this total typical, Fourier inversion meets no cancellation.
    tension = np.minimum(langevin.tension(np.array(total / terms)), -1e-9)
    spacing = 0.2 / math.sqrt(terms * langevin.gap_variance(tension))
    z = tension + 1j * spacing * np.arange(200)
    exponent = terms * np.log(np.expm1(z) / z) - z * total
    waves = np.exp(exponent - exponent[0]).real
    return exponent[0].real + math.log(spacing / math.pi * (waves.sum() - 0.5))
