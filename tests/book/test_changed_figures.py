"""The paper's figures, redrawn with a reader's own values."""

import math

import numpy as np
import pytest

from tests.book.paper_figures import Change, check_chapter
from tethered import Chain, ansatz, closure, exact, lattice

pytestmark = pytest.mark.tooling


def theory_and_chain(given, curve):
    """Simulated points should follow the exact solution."""
    tether = math.inf if curve == "no tether" else given.tether
    return ansatz if curve.startswith("ansatz") else exact, Chain(2, tether, given.diffusivity)


def joint_density(given, panel, curve, gap):
    (theory, pair), t = theory_and_chain(given, curve), float(curve.rpartition("=")[2])
    assert t in given.times
    spread = 4 * given.diffusivity * t
    untethered = 2 / (math.pi * spread) * np.exp(-(gap**2) / (2 * spread))
    density = theory.joint_pdf(pair, np.stack([-gap / 2, gap / 2], axis=-1), t)
    return density if panel == "a" else density / untethered


def left_walker(given, panel, curve, x):
    theory, pair = theory_and_chain(given, curve)
    return theory.pdf(pair, x, given.t) if panel == "a" else None


def moment(name, power, **walker):
    def truth(given, panel, curve, x):
        theory, pair = theory_and_chain(given, curve)
        if curve == "Δ/4":
            return given.tether / 4
        if panel != "b":
            return getattr(theory, name)(pair, x, **walker)
        spread = given.tether / x
        t = spread**2 / (4 * given.diffusivity)
        return getattr(theory, name)(pair, t, **walker) / spread**power

    return truth


def beads(given, ax):
    np.testing.assert_allclose(np.diff(ax.collections[0].get_offsets()[:, 0]), given.gaps)
    assert ax.get_xlim()[1] > sum(given.gaps)
    assert any("taut" in text.get_text() for text in ax.texts) == (1 in given.gaps)


def test_the_model():
    chains = [0.5, 0.9], [0.1, 1, 1, 0.3, 0.8, 0.6]
    check_chapter("1-model", {1: [Change({"gaps": gaps}, beads) for gaps in chains]})


def test_two_walkers():
    other = {"tether": 3e-6, "diffusivity": 4e-13, "replicas": 1500}  # Metres and seconds.
    changes = {
        2: [
            Change({"tether": 400}, joint_density),
            Change({"tether": 2, "diffusivity": 5, "times": [0.05, 0.3]}, joint_density),
        ],
        3: [Change(other | {"t": 4, "replicas": 20_000}, left_walker, bias=0.01)],
        4: [Change(other | {"duration": 0.1}, moment("mean", 1, walker=1))],
        5: [Change(other | {"duration": 2}, moment("variance", 2))],
        6: [Change({"tether": 200, "replicas": 1500}, moment("correlator", 2))],
    }
    check_chapter("4-two-walkers", changes)


def density(chain, curve, x, t, walker):
    """Simulated points should follow the closure, which is good to about 1% of the peak."""
    if curve == "no tether":
        return exact.pdf(Chain(chain.n, math.inf, chain.diffusivity), x, t, walker)
    return (ansatz if curve.startswith("ansatz") else closure).pdf(chain, x, t, walker)


def one_chain(walker_and_time):
    def truth(given, panel, curve, x):
        if "residuals" in panel:
            return None
        walker, t = walker_and_time(given, "abcde".index(panel))
        return density(Chain(given.n, given.tether, given.diffusivity), curve, x, t, walker)

    return truth


def test_three_walkers():
    other = {"n": 5, "tether": 2, "diffusivity": 0.1, "replicas": 30_000}
    both = one_chain(lambda given, place: ([0, 2][place], given.t))
    left = one_chain(lambda given, place: (0, np.ravel(given.times)[place]))
    central = one_chain(lambda given, place: (2, np.ravel(given.times)[place]))
    five_late = {"tether": 900, "replicas": 30_000, "times": [12_000, 5e4, 123_456, 1e6, 2_345_678]}
    changes = {
        7: [Change(other | {"t": 8}, both, bias=0.015)],
        8: [
            Change(other | {"times": [3, 10]}, left, bias=0.015),
            Change(five_late, left, bias=0.015),
        ],
        9: [Change(other | {"times": 20}, central, bias=0.015)],
    }
    check_chapter("5-three-walkers", changes)


def size_in(curve):
    return int(curve.rpartition("=")[2])


def several_chains(walker_of):
    def truth(given, panel, curve, x):
        n, tether = size_in(curve), given.tethers["abc".index(panel)]
        return density(Chain(n, tether, given.diffusivity), curve, x, given.t, walker_of(n))

    return truth


def share_of_final_length(theory, n, scaled_time):
    return theory.mean_length(Chain(n), scaled_time * n**2 / 4) / ((n - 1) / 2)


def shortfall(given, panel, curve, scaled_time):
    if curve.startswith("guide"):
        return None
    assert size_in(curve) in [n for n, *_ in given.chains]
    return 1 - share_of_final_length(closure, size_in(curve), scaled_time)


def share(given, panel, curve, n_delta):
    n = size_in(curve)
    if curve == "Nδ = 2":
        return None
    if curve.startswith("ansatz"):
        series = np.array(ansatz.length_series(Chain(n), degree=12), dtype=float)
        return np.polyval(series[::-1], n_delta / n)
    return share_of_final_length(exact if n == 2 else closure, n, n_delta**-2)


def distance(given, panel, curve, t_delta):
    inset = int("inner" in curve)
    span = -2 * closure.mean(Chain(given.n), t_delta / 2, walker=inset)
    return 1 - span / ((given.n - 1 - 2 * inset) / 2)


def test_many_walkers():
    other = {"diffusivity": 3, "replicas": 30_000}
    chains = other | {"sizes": [3, 5, 9], "tethers": [2, 6, 100], "t": 2}
    rows = [(21, 0.5, 100, 0.2), (2, 7, 30_000, 0.5), (3, 7, 5000, 0.1), (4, 1, 10, 0.3)]
    lengths = {"diffusivity": 3, "chains": [*rows, (5, 2, 5000, 0.2), (6, 2, 5000, 0.2)]}
    changes = {
        10: [Change(chains, several_chains(lambda n: 0), bias=0.015)],
        11: [Change(chains | {"tethers": [4]}, several_chains(lambda n: n // 2), bias=0.015)],
        12: [Change(lengths, shortfall, bias=0.003)],
        13: [Change(lengths, share, bias=0.003)],
        14: [Change(other | {"n": n, "tether": 0.3}, distance, bias=0.003) for n in (3, 8)],
    }
    check_chapter("6-many-walkers", changes)


def scaled_mean(given, panel, curve, delta):
    pair, spread = Chain(2, given.tether, given.diffusivity), given.tether / delta
    t = spread**2 / (4 * given.diffusivity)
    if curve == "continuum":
        return exact.mean(pair, t, 1) / spread
    spacing = float(curve.rpartition("=")[2])
    assert round(given.tether / spacing) in given.sites
    gap = lattice.mean_length(pair, t, spacing)
    return (gap + spacing if panel == "a" else gap - spacing) / 2 / spread


def test_lattice():
    other = {"tether": 3, "diffusivity": 0.2, "sites": [10, 60], "replicas": 10_000}
    check_chapter("c-lattice", {15: [Change(other, scaled_mean)]})
