import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import models


def test_readings_of_a_gaussian_copula():
    copula = depgof.self_copula(models.GaussianAR1(0.6).simulate(5000, 100), [1, 2], grid=10)
    # A frequency over 5e5 pairs has a standard error under 1e-3, dependence included.
    assert_allclose(copula.blomqvist_rho(), [0.6, 0.36], atol=0.012)
    q = stats.norm.ppf(0.1)
    law = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]])
    lower, upper = copula.tail_dependence()
    assert_allclose([lower[0, 0], upper[0, -1]], law.cdf([q, q]) / 0.1, atol=0.012)
    assert copula.antidiagonal()[0, 0] == pytest.approx(law.cdf([q, -q]), abs=1e-3)


def test_the_earlier_time_comes_first(rng):
    x = rng.normal(size=3001)
    lead, lag = x[1:], np.abs(x[:-1])
    copula = depgof.cross_copula(lead, lag, [1, -1], grid=4)
    # The lowest quarter of x is followed by the highest half of |x|, never the lowest.
    assert copula.values[0, 0, 1] < 0.02
    assert copula.values[0, 1, 0] == pytest.approx(1 / 8, abs=0.02)
    assert_allclose(copula.values[1], np.outer(copula.u, copula.u), atol=0.02)


def test_ties_invent_no_dependence(rng):
    x = rng.normal(size=(2000, 200)) * (rng.random((2000, 200)) < 0.5)
    copula = depgof.self_copula(x, 1, grid=10)
    assert_allclose(copula.values[0], np.outer(copula.u, copula.u), atol=4 * 0.25 / np.sqrt(x.size))


def test_series_too_short_for_a_lag_is_left_out_and_named(rng):
    x = rng.normal(size=(400, 2))
    x[150:, 1] = np.nan
    with pytest.warns(depgof.SparseDataWarning, match="series 1 of x"):
        pooled = depgof.self_copula(x, 200)
    assert_allclose(pooled.values, depgof.self_copula(x[:, 0], 200).values, rtol=1e-12)


@pytest.mark.parametrize(
    ("lags", "fault"),
    [
        (300, "past the end"),
        (250, "too short for lag 250"),
        (-1, "negative"),
        (1.5, "whole"),
        ([], "non-empty"),
        ("1", "integers"),
    ],
)
def test_bad_lags(rng, lags, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        depgof.self_copula(rng.normal(size=300), lags)


def test_cross_copula_needs_common_times(rng):
    with pytest.raises(ValueError, match="same times"):
        depgof.cross_copula(rng.normal(size=300), rng.normal(size=299), 1)
