"""The shape that the closure borrows: the ansatz's density, with the mean 0 and the variance 1.

It changes slowly with δ, and each δ costs a recursion along the whole chain. So we compute it only
on a ladder of δ, and mix the two nearest rungs. A mixture keeps the mean and the variance.
"""

import math

import numpy as np

from ..._checks import Array
from ..._pieces import groups
from .. import transfer

_RUNGS_PER_DECADE = 24  # The mixing then errs by under 0.03% of the peak.
_SETTLED, _UNFELT = 0.1, 10  # Below this Nδ, and above this δ, the shape no longer changes.


def pdf(n: int, walker: int, z: Array, delta: Array) -> Array:
    """``z`` is the distance from the mean in standard deviations. Both arrays are flat."""
    height = _RUNGS_PER_DECADE * np.log10(np.clip(delta, _SETTLED / n, _UNFELT))
    density = np.empty(z.size)
    for rung, places in groups(np.floor(height)):
        below, above = (_on_rung(n, walker, z[places], rung + step) for step in (0, 1))
        density[places] = below + (height[places] - rung) * (above - below)
    return density


def _on_rung(n: int, walker: int, z: Array, rung: float) -> Array:
    delta = 10 ** (rung / _RUNGS_PER_DECADE)
    deviation = math.sqrt(transfer.variance(n, walker, delta))
    u = transfer.moment(n, walker, 1, delta) + deviation * z
    return deviation * transfer.pdf(n, walker, delta, u)
