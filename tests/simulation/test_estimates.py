"""Scaling, joining and printing estimates, and comparing a histogram with a theory."""

import numpy as np
import pytest
from scipy.stats import norm

from tethered import Chain, Estimate, Histogram, simulate


def test_a_scaled_estimate_is_that_of_the_scaled_samples():
    run = simulate(Chain(3), [0.1, 0.2], 500, rng=1)
    direct = run.mean(lambda x: [1, 2] - 3 * x[..., 0])
    np.testing.assert_allclose(run.mean(0).scaled(-3, plus=[1, 2]), direct)


def test_a_histogram_is_compared_with_the_probability_in_each_bin():
    edges = np.array([-3, -1, 0.5, 0.6, 2.5])
    true = Histogram(edges, np.diff(norm.cdf(edges)) / np.diff(edges), np.arange(4.0))
    np.testing.assert_allclose(true.minus(norm.pdf), [np.zeros(4), true.error], atol=1e-9)


@pytest.mark.parametrize(
    "estimate, form, text",
    [
        (Estimate(1234.56, 27.0), ".1u", "1235 ± 27"),
        (Estimate(0.123456, 0.00123), ".2u", "0.1235 ± 0.0012"),
        (Estimate(np.array([1, 2]), np.array([0.5, 0])), ".1f", "1.0 ± 0.5, 2.0 ± 0.0"),
        (Estimate(1, 2), "", "Estimate(value=1, error=2)"),
    ],
)
def test_an_estimate_is_written_with_its_error(estimate, form, text):
    assert format(estimate, form) == text


@pytest.mark.parametrize(
    "call, name",
    [
        (lambda: Estimate.join([]), "estimates"),
        (lambda: Estimate.join(Estimate(np.ones(2), np.ones(2))), "estimates"),
        (lambda: Estimate(1, 1).scaled(np.nan), "factor"),
        (lambda: Histogram(np.arange(3), np.ones(2), np.ones(2)).minus(np.sum), "pdf"),
    ],
)
def test_bad_input_is_refused_by_name(call, name):
    with pytest.raises((TypeError, ValueError), match=name):
        call()
