"""The bias of the default billiard, which promises 0.1% in mean length and 0.3% in variances.

A bias that small hides in the noise. It grows at least as the square of the step, so it is taken
between the default steps and ones up to three times longer, and divided by 3² - 1 or so.
Where a theory gives the truth, the default step is compared with that directly.
"""

import math
import warnings
from unittest import mock

import numpy as np

from tests.references import pulled_moments
from tethered import Billiard, Chain, Estimate, Hops, Jumps, equilibrium, simulate, spectral
from tethered._pull import stages
from tethered._simulation import schedule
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
    (Chain(3, math.inf), 1, "packed", -2, 1e6),
    (Chain(3), 0.01, [0, 0, 1], 10, 5e5),
    (Chain(21), 1, "packed", 10, 2e5),
]
# Walkers, time, start, pull, and the degree of the Galerkin solution
PULLED = [
    (2, 0.01, "packed", 4, 60),
    (2, 0.1, "packed", 4, 60),
    (2, 0.1, "packed", 1, 60),
    (2, 0.02, "packed", -10, 60),
    (2, 0.02, "packed", 30, 70),
    (3, 0.05, "packed", 10, 32),
    (3, 0.05, "stretched", -10, 32),
    (4, 0.1, "packed", 4, 14),
    (4, 0.25, "packed", 4, 14),
    (4, 0.1, "packed", -4, 14),
    (4, 0.1, "packed", 10, 14),
]


def percent(first, second, divisor=1):
    change = 100 * (first.value / second.value - 1) / divisor
    return change[0], 100 * np.hypot(first.error, second.error)[0] / abs(second.value[0]) / divisor


def last_step(job):
    return schedule.schedule([job], None)[0].lengths[-1]


def main():
    default = schedule._default_step
    for chain, t, start, pull, replicas in CASES:
        job = Job(
            chain, np.array([t], dtype=float), Billiard()._start(chain, start), stages(pull, t)
        )
        options = {"start": start, "pull": pull, "keep": "moments"}
        fine, step = simulate(chain, t, replicas, rng=1, **options), last_step(job)
        with mock.patch.object(schedule, "_default_step", lambda *given: 3 * default(*given)):
            coarse = simulate(chain, t, replicas, rng=2, **options)
            divisor = (last_step(job) / step) ** 2 - 1
        variances = [percent(coarse.variance(i), fine.variance(i), divisor) for i in range(chain.n)]
        variances.append(percent(coarse.length_variance(), fine.length_variance(), divisor))
        name = f"N={chain.n} Δ={chain.tether} t={t} {start} pull={pull}"
        report(name, coarse, fine.mean_length(), variances, divisor)
    for chain, t in (Chain(3), 0.1), (Chain(5), 0.25):
        run = simulate(chain, t, 1e7, keep="moments", rng=3)
        report(
            f"N={chain.n} t={t}, direct",
            run,
            exactly(spectral.mean_length(chain, t, tolerance=1e-5)),
        )
    for n, t, start, pull, degree in PULLED:
        run = simulate(Chain(n), t, 2e7, start=start, pull=pull, keep="moments", rng=3)
        length, variances = next(pulled_moments(n, pull, [t], degree, start))
        seen = [*map(run.variance, range(n)), run.length_variance()]
        biases = [percent(one, exactly(truth)) for one, truth in zip(seen, variances, strict=True)]
        report(f"N={n} t={t} {start} pull={pull}, direct", run, exactly(length), biases)
    for t in (0.00245, 0.01125, 0.05, 0.125):  # The first is the longest single step.
        bias = percent(displacement(t, None), displacement(t, min(0.04, math.sqrt(t / 2))))
        name = f"N=101 from equilibrium, t={t}"
        print(f"{name:54} displacement {bias[0]:+.3f} ± {bias[1]:.3f}%", flush=True)
    for method, spacing in (Billiard(), None), (Jumps(0.1), None), (Hops(0.1), 0.1):
        with warnings.catch_warnings():  # Long moves spoil the dynamics, but not the equilibrium.
            warnings.filterwarnings("ignore", ".* is too long for pull")
            run = simulate(Chain(3), 1.2, 3e5, method=method, pull=4, keep="moments", rng=4)
        report(f"{method}, settled", run, exactly(equilibrium.mean_length(Chain(3), 4, spacing)))


def displacement(t, step):
    options = {"start": "equilibrium", "method": Billiard(step), "rng": int(step is None)}
    x = simulate(Chain(101), [0, t], 400_000, **options).positions
    squares = np.square(np.diff(x, axis=1)).mean(axis=-1)
    return Estimate(squares.mean(axis=0), squares.std(axis=0) / math.sqrt(len(x)))


def exactly(value):
    return Estimate(np.array([value]), np.zeros(1))


def report(name, run, length, variances=(), divisor=1):
    text = "length {:+.3f} ± {:.3f}%".format(*percent(run.mean_length(), length, divisor))
    if variances:
        worst = max(variances, key=lambda pair: abs(pair[0]))
        text += "  worst variance {:+.3f} ± {:.3f}%".format(*worst)
    print(f"{name:54} {text}", flush=True)
