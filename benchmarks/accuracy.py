"""The bias of the default billiard, which promises 0.1% in mean length and 0.3% in variances.

A bias that small hides in the noise. It grows at least as the square of the step, so it is taken
between the default step and one three times longer, and divided by 3² - 1. Where a theory gives
the truth, the default step is also compared with that directly.
"""

import math

import numpy as np

from tethered import Billiard, Chain, Hops, Jumps, equilibrium, simulate, spectral
from tethered._simulation.job import Job

# Chain, time, start, pull, replicas
CASES = [
    (Chain(3), 0.05, "packed", 0, 4e6),
    (Chain(3), 0.15, "packed", 0, 4e6),
    (Chain(5), 0.25, "packed", 0, 3e6),
    (Chain(5), 0.25, "stretched", 0, 4e6),
    (Chain(11), 1, "packed", 0, 1e6),
    (Chain(21), 1, "packed", 0, 3e5),
    (Chain(21), 5, "packed", 0, 2e5),
    (Chain(3), 0.001, [0, 0, 1], 0, 5e5),
    (Chain(3), 0.1, [0, 0, 1], 0, 5e5),
    (Chain(6), 0.001, [0, 0, 1, 1, 2, 2], 0, 3e5),
    (Chain(5), 0.001, [0, 1, 1, 1, 2], 0, 3e5),
    (Chain(4, [1, 3, math.inf]), 0.5, "packed", 0, 2e6),
    (Chain(2), 0.01, "packed", 4, 1e6),
    (Chain(2), 0.5, "packed", 4, 2e5),
    (Chain(2), 0.5, "packed", 1, 1e6),
    (Chain(2), 0.05, "packed", -10, 3e5),
    (Chain(5), 0.25, "packed", 4, 2e5),
    (Chain(3, math.inf), 1, "packed", -2, 1e5),
]


def percent(first, second, divisor=1):
    change = 100 * (first.value / second.value - 1) / divisor
    return change[0], 100 * np.hypot(first.error, second.error)[0] / abs(second.value[0]) / divisor


def main():
    for chain, t, start, pull, replicas in CASES:
        job = Job(chain, np.array([t], dtype=float), Billiard()._start(chain, start), pull)
        steps = Billiard()._schedule(job)[0][0]
        coarse_steps = max(1, round(steps / 9))
        coarse_method = Billiard(math.sqrt(2 * t / coarse_steps))
        options = {"start": start, "pull": pull, "keep": "moments"}
        fine = simulate(chain, t, replicas, rng=1, **options)
        coarse = simulate(chain, t, replicas, rng=2, method=coarse_method, **options)
        divisor = steps / coarse_steps - 1
        length = percent(coarse.mean_length(), fine.mean_length(), divisor)
        variances = [percent(coarse.variance(i), fine.variance(i), divisor) for i in range(chain.n)]
        worst = max(variances, key=lambda pair: abs(pair[0]))
        print(
            f"N={chain.n} Δ={chain.tether} t={t} {start} pull={pull}".ljust(54),
            "length {:+.3f} ± {:.3f}%".format(*length),
            " worst variance {:+.3f} ± {:.3f}%".format(*worst),
            flush=True,
        )
    for chain, t in (Chain(3), 0.1), (Chain(5), 0.25):
        run = simulate(chain, t, 1e7, keep="moments", rng=3)
        against_theory(run, spectral.mean_length(chain, t, tolerance=1e-5))
    for method, spacing in (Billiard(), None), (Jumps(0.1), None), (Hops(0.1), 0.1):
        run = simulate(Chain(3), 1.2, 3e5, method=method, pull=4, keep="moments", rng=4)
        against_theory(run, equilibrium.mean_length(Chain(3), 4, spacing))


def against_theory(run, truth):
    value, error = 100 * np.ravel(run.mean_length()) / truth
    name = f"N={run.chain.n} {type(run.method).__name__} pull={run.pull}, against theory"
    print(f"{name:54} length {value - 100:+.3f} ± {error:.3f}%", flush=True)
