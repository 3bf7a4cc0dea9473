"""Starts, and the passage between a chain's gaps and its positions."""

import numpy as np

from .._checks import Array
from .._compiler import kernel
from .normal import log

_UNFELT_PULL = 1e-8  # Times the width. Below this, rounding would outweigh it.
_MOST_OVERSTRETCH = 1e-9  # The share of a tether that we put down to rounding.


def equilibrium_gaps(rng: np.random.Generator, replicas: int, widths: Array, pull: float) -> Array:
    """Independent gaps on [0, width], with density proportional to exp(pull × gap).

    A gap grows with its uniform number U under any pull, so that twins start close together. For a
    squeeze, the distribution function gives gap = -log(1 - U × within)/|pull|. Here ``within`` is
    1 - exp(-|pull| × width), the share of an exponential law that lies within the width.
    """
    # A generator of its own leaves ``rng`` in step with that of a twin that has another start.
    uniform = rng.spawn(1)[0].random((replicas, widths.size))
    if pull == 0:
        return uniform * widths
    # The last bits of NumPy's exp and log differ between processors, and would end up in the
    # positions. So we round the one to single precision, and use our own series for the other.
    within = -np.expm1(-abs(pull) * widths).astype(np.float32)
    is_felt = abs(pull) * widths > _UNFELT_PULL
    from_wall = 1 - uniform if pull > 0 else uniform  # As a share of the probability.
    distance = -_logs(1 - from_wall * within) / abs(pull)
    distance = np.minimum(np.where(is_felt, distance, from_wall * widths), widths)
    return widths - distance if pull > 0 else distance


@kernel
def _logs(values: Array) -> Array:
    logs = np.empty(values.shape)
    for index in np.ndindex(values.shape):
        logs[index] = log(values[index])
    return logs


@kernel
def lay_out(anchor: Array, gaps: Array, tethers: Array, centred: bool, out: Array) -> None:
    """Write positions, given the centre of mass if ``centred``, or else the leftmost walker.

    The gap before walker i is gaps[replica, i]. That suits the billiard's slots and the ledgers of
    the other methods, whose further columns are not read.
    """
    n = tethers.size + 1
    for replica in range(anchor.size):
        x = anchor[replica]
        if centred:
            lever = 0.0
            for i in range(1, n):
                lever += gaps[replica, i] * (n - i)
            x -= lever / n
        out[replica, 0] = x
        for i in range(1, n):
            gap, tether = gaps[replica, i], tethers[i - 1]
            if gap > tether * (1 + _MOST_OVERSTRETCH):
                raise RuntimeError("a gap is longer than its tether, which is a fault in tethered")
            ahead = x + min(gap, tether)
            while ahead - x > tether and ahead < np.inf:  # The sum was rounded up past the tether.
                ahead = np.nextafter(ahead, x)
            out[replica, i] = x = ahead
