"""Overlapping sums, against closed forms and sums of explicit steps."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import depgof
from depgof import models
from support import assert_size


def correlations(horizon, times):
    """From the steps that each sum holds."""
    steps = np.arange(times.max() + horizon)
    held = 1.0 * ((steps >= times[:, None]) & (steps < times[:, None] + horizon))
    return held @ held.T / horizon


def median_variance(horizon, times):
    """Sheppard's formula, over every pair of observations."""
    return np.arcsin(correlations(horizon, times)).sum() / (2 * np.pi * len(times))


@pytest.mark.parametrize(("horizon", "n"), [(1, 50), (2, 50), (10, 300), (250, 40)])
def test_kernel_at_the_median(horizon, n):
    kernel = models.Overlap(horizon).kernel(n, grid=4)
    assert kernel.matrix[1, 1] == pytest.approx(median_variance(horizon, np.arange(n)), rel=1e-9)


def test_gaps_count_by_their_pairs():
    model, present = models.Overlap(10), np.arange(299) % 7 < 5
    x = np.where(present, model.simulate(299), np.nan)
    kernel = depgof.cramervonmises(x, "norm", dependence=model, nan_policy="omit").kernel
    assert kernel.matrix[49, 49] == pytest.approx(median_variance(10, np.flatnonzero(present)))


@pytest.mark.parametrize(("horizon", "n"), [(1, 3), (3, 8), (4, 4), (9, 4), (5, 1)])
def test_simulation_has_the_covariance_of_the_sums(horizon, n):
    x = models.Overlap(horizon).simulate(n, 100_000, rng=0)
    error = np.sqrt(2 / 100_000)
    assert_allclose(x @ x.T / 100_000, correlations(horizon, np.arange(n)), atol=4 * error)


def test_size_and_power(rng):
    walk = rng.standard_normal((510, 4000)).cumsum(axis=0) / np.sqrt(10)
    x, model = walk[10:] - walk[:-10], models.Overlap(10)
    assert_size(
        lambda x: depgof.anderson_darling(x, model.marginal, dependence=model), x, x + 0.5, 0.05
    )


@pytest.mark.parametrize(("horizon", "error"), [(0, ValueError), (2.5, TypeError)])
def test_horizon_is_a_positive_integer(horizon, error):
    with pytest.raises(error, match="horizon"):
        models.Overlap(horizon)


def test_pickles():
    assert pickle.loads(pickle.dumps(models.Overlap(7))) == models.Overlap(7)
