"""The time of each theory's first call in a new process, imports apart."""

from .timing import seconds_in_new_process

IMPORTS = """
import numpy as np
from tethered import Chain, ansatz, hydrodynamic, spectral
x = np.linspace(-4, 4, 400)
"""

# At t = 0.25, δ is the tether.
CALLS = [
    ("ansatz.pdf(Chain(7, 2 / 3), x, 0.25)", 0.02),
    ("ansatz.pdf(Chain(1001, 0.1), x, 0.25)", 1),
    ("ansatz.length_series(Chain(101), degree=12)", None),
    ("spectral.pdf(Chain(3, 3), x, 0.25)", 1),
    ("spectral.pdf(Chain(5, 1.5), x, 0.25)", None),
    ("spectral.pdf(Chain(7, 2 / 3), x, 0.25)", 20),
    ("spectral.relaxation_rate(Chain(31))", None),
    ("hydrodynamic.mean_length(Chain(1001), np.geomspace(1, 1e6))", 10),
]


def main():
    for call, target in CALLS:
        goal = f" (target {target})" if target else ""
        print(f"{call:62}{seconds_in_new_process(IMPORTS, call):7.3f} s{goal}", flush=True)
