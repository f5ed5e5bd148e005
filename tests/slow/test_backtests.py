"""The size and the power of backtests."""

import functools

import numpy as np
import pytest
from scipy import special

import study_backtest as study
from depgof import backtest, models
from support import assert_level, assert_rate


@pytest.mark.parametrize(("horizon", "n"), [(1, 250), (1, 1000), (10, 250), (10, 1000)])
def test_size_and_power_of_each_pvalue(rng, horizon, n):
    u = study.gaussian(n, 3500, horizon, rng)
    result = backtest(u, horizon=horizon)
    for name in study.PVALUES:
        assert_level(getattr(result, name) <= 0.05, 0.03, 0.05)
    doubled = backtest(special.ndtr(2 * special.ndtri(u[:, :200])), horizon=horizon)
    assert np.mean(doubled.pvalue <= 0.05) > 0.9


def test_size_on_exact_ten_day_forecasts_of_garch(rng):
    result = backtest(study.exact_garch(500, 3500, 10, rng), horizon=10)
    for name in study.PVALUES:
        assert_level(getattr(result, name) <= 0.05, 0.03, 0.06)


@pytest.mark.parametrize(("df", "published"), [(5, 0.76), (3, 0.87)])
def test_shortfall_has_the_power_that_gordy_and_mcneil_publish(rng, df, published):
    u = special.ndtr(rng.standard_t(df, (500, 2000)) * np.sqrt(1 - 2 / df))
    assert_rate(backtest(np.maximum(u, 1e-300)).p_shortfall <= 0.05, published)


def test_historical_simulation_passes_unless_volatility_clusters(rng):
    result = backtest(study.historical(rng.standard_normal((750, 3000))))
    for name in study.PVALUES:
        assert_level(getattr(result, name) <= 0.05, 0, 0.05)
    u = study.historical(models.Multifractal(0.04, 1000).simulate(1000, 1000, rng=rng))
    assert_rate(backtest(u).p_clustering <= 0.05, 0.8, 1)
    assert_rate(backtest(u - 1, var=0.99).p_clustering <= 0.05, 0.4, 1)


@pytest.mark.parametrize("horizon", [1, 10])
def test_book_with_joint_tails_and_gaps(rng, horizon):
    def draw(scale=1):
        u = study.with_gaps(study.correlated(300, horizon, 0.3, rng), rng)
        return u if scale == 1 else special.ndtr(scale * special.ndtri(u))

    books = [backtest(draw(), horizon=horizon).book for _ in range(300)]
    for name in study.OF_A_BOOK:
        assert_rate([getattr(book, name) <= 0.05 for book in books], 0.01, 0.05)
    assert study.book_rates(30, functools.partial(draw, 1.5), horizon)[-1] > 80
