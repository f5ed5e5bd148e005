"""The standard errors of a log-normal fit, and the intervals of the multifractal."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
from depgof import models
from depgof.models import _multifractal_interval as interval

LAGS = [1, 2, 4, 8, 16]


def fit_of(x, **options):
    return models.fit_lognormal_copula(x, LAGS, s=0.5, grid=10, **options)


@pytest.mark.parametrize("method", ["diagonal", "square"])
def test_standard_errors_are_the_spread_of_the_estimates(rng, method):
    """In a correlated panel of noise, each of 400 lags is one more estimate of zero."""
    x = rng.normal(size=(8000, 8)) + 1.5 * rng.normal(size=(8000, 1))
    fit = models.fit_lognormal_copula(x, range(1, 401), s=0.5, method=method, grid=8, stderr=True)
    for name, errors in fit.stderr.items():
        ratio = np.sqrt(np.mean(getattr(fit, name) ** 2) / np.mean(errors**2))
        assert ratio == pytest.approx(1, abs=4 / np.sqrt(800)), name


def test_errors_are_drawn_and_stored(rng):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    left, right = figure.subplots(2)
    x = rng.normal(size=600)
    fit = pickle.loads(pickle.dumps(fit_of(x, stderr=True)))
    assert fit_of(x).stderr is None
    assert_array_equal(fit.alpha, fit_of(x).alpha)
    for bars, name in zip(fit.plot(left).collections, ("alpha", "beta", "rho"), strict=True):
        half = stats.t(16).ppf(0.975) * np.outer(fit.stderr[name], [-1, 1])
        assert_allclose(np.array(bars.get_segments())[:, :, 1], getattr(fit, name)[:, None] + half)
    assert len(fit.plot_diagonals(right).collections) == 2


def test_nan_propagates_to_the_errors(rng):
    x = rng.normal(size=300)
    x[100] = np.nan
    fit = fit_of(x, stderr=True, nan_policy="propagate")
    assert_array_equal(list(fit.stderr.values()), np.full((3, 5), np.nan))
    with pytest.raises(ValueError, match="finite alpha"):
        fit.multifractal_interval()


@pytest.mark.parametrize("method", ["diagonal", "square"])
def test_simulated_series_are_fitted_as_the_data_are(rng, method):
    x, lags = rng.normal(size=(3, 157)), (9, 1, 4, 9)
    design = interval.Design(157, lags, 10, 0.7, method == "diagonal", False, 0)
    for row, line in zip(x, interval._fitted_lines(design=design, x=x, threads=2), strict=True):
        alpha = models.fit_lognormal_copula(row, lags, s=0.7, grid=10, method=method).alpha
        assert_allclose(line, [alpha.mean(), np.polyfit(np.log(lags), alpha, 1)[0]], atol=1e-9)


def test_the_interval_holds_a_horizon_that_ranks_hide():
    fit = fit_of(models.Multifractal(0.1, 2000).simulate(200, 300))
    found = fit.multifractal_interval(0.999, shared_volatility=False)
    assert fit.multifractal().horizon < 100
    assert 20 < found["horizon"][0] < 2000
    assert found["horizon"][1] == np.inf
    assert 0.05 < found["sigma2"][0] < 0.1 < found["sigma2"][1] < 0.2


def test_a_short_horizon_has_two_ends_that_widen_with_the_level_and_with_sharing():
    fit = fit_of(models.Multifractal(0.1, 20).simulate(200, 300))
    half, most = (fit.multifractal_interval(p, shared_volatility=False) for p in (0.5, 0.999))
    shared = fit.multifractal_interval(0.999)
    for name, truth in ("sigma2", 0.1), ("horizon", 20):
        assert truth / 3 < most[name][0] < truth < most[name][1] < 3 * truth
        assert shared[name][0] < most[name][0] < half[name][0]
        assert half[name][1] < most[name][1] < shared[name][1]
    assert fit.multifractal_interval(0.5, shared_volatility=False, workers=2) == half


def test_noise_says_nothing_of_the_horizon(rng):
    found = fit_of(rng.normal(size=200)).multifractal_interval(0.999)
    assert found == {"sigma2": (0, np.inf), "horizon": (1, np.inf)}


def test_another_model_draws_a_warning():
    fit = fit_of(models.LogNormalAR1(-0.9, 0.1).simulate(200, 300))
    with pytest.warns(depgof.FitWarning, match="no multifractal"):
        fit.multifractal_interval(shared_volatility=False)


def test_unequal_lengths_draw_a_warning():
    x = models.Multifractal(0.1, 20).simulate(200, 10)
    x[:120, 1:] = np.nan
    with pytest.warns(depgof.SparseDataWarning, match="complete series of 200 values"):
        fit_of(x).multifractal_interval()


def test_refusals(rng):
    with pytest.raises(ValueError, match="level must lie strictly between 0 and 1"):
        fit_of(rng.normal(size=200)).multifractal_interval(95)
    with pytest.raises(ValueError, match="two lags"):
        models.fit_lognormal_copula(rng.normal(size=200), 1).multifractal_interval()
    with pytest.raises(ValueError, match="too long to simulate"):
        fit_of(rng.normal(size=100_001)).multifractal_interval()
