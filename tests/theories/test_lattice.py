import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ive

from tests.references import lattice_pair_law
from tethered import Chain, exact, lattice


@pytest.mark.parametrize("sites", [2, 3, 6, 70])
@pytest.mark.parametrize("hops", [0, 1e-3, 1, 12])
def test_against_the_master_equation(sites, hops):
    a, diffusivity = 0.3, 0.7
    chain, t = Chain(2, sites * a, diffusivity), hops * a**2 / diffusivity
    left, right, p = lattice_pair_law(sites, hops)
    covariance = a**2 * np.cov([left, right], aweights=np.maximum(p, 0), ddof=0)
    close = {"rtol": 1e-9, "atol": 1e-13}
    assert_allclose(
        [lattice.mean(chain, t, i, a) for i in (0, 1)], [a * p @ left, a * p @ right], **close
    )
    assert_allclose(lattice.variance(chain, t, 1, a), covariance[1, 1], **close)
    assert_allclose(lattice.correlator(chain, t, a), covariance[0, 1], **close)
    gaps = np.arange(sites + 1)
    assert_allclose(
        lattice.gap_probability(chain, a * gaps, t, a),
        np.bincount(right - left, p, sites + 1),
        **close,
    )


def test_no_tether_is_one_image():
    gaps = np.arange(1, 40)
    truth = ive(gaps - 1, 80) + ive(gaps, 80)
    assert_allclose(lattice.gap_probability(Chain(2, math.inf), gaps, 20), truth, atol=1e-13)


def test_the_continuum_limit_and_extreme_times():
    for name in ("mean_length", "variance", "correlator"):
        fine = getattr(lattice, name)(Chain(2), 0.05, spacing=1e-5)
        assert fine == pytest.approx(getattr(exact, name)(Chain(2), 0.05), rel=1e-4)
    chain = Chain(2, 50)
    early, late = chain.time([1e6, 1e-6])
    assert_allclose(lattice.variance(chain, [early, late]), [early, late * 48 / 49], rtol=1e-7)


def test_refusals():
    with pytest.raises(ValueError, match="^spacing must"):
        lattice.mean(Chain(2, 5), 1, spacing=2)
    with pytest.raises(ValueError, match="too fine"):
        lattice.mean(Chain(2), 1, spacing=1e-9)
    with pytest.raises(ValueError, match="^gap must"):
        lattice.gap_probability(Chain(2, 5), 1.5, 1)


def test_no_wall_is_felt_after_many_hops_with_no_tether():
    gaps = np.arange(1, 5000)
    law = ive(gaps - 1, 4e4) + ive(gaps, 4e4)
    assert lattice.mean_length(Chain(2, math.inf), 1e4) == pytest.approx(gaps @ law, rel=1e-10)
