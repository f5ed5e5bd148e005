"""A backtest's figures, against published tables, closed forms and brute force."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special, stats

import depgof
from depgof import backtest
from support import doubts_allowed


def with_exceptions(n, counts):
    """Outcomes, one series for each count, whose first days exceed a value at risk of 0.5."""
    return -1.0 * (np.arange(n)[:, None] < np.asarray(counts))


def overlapping(rng, n, series, horizon):
    walk = rng.standard_normal((n + horizon, series)).cumsum(axis=0)
    return special.ndtr((walk[horizon:] - walk[:-horizon]) / np.sqrt(horizon))


@pytest.mark.parametrize(
    ("horizon", "n", "green", "amber"),
    # The Basel Committee's bounds, and those of the Open Source Risk Engine.
    [(1, 250, 4, 9), (10, 250, 8, 24), (10, 500, 13, 32), (10, 1000, 21, 44)],
)
@doubts_allowed
def test_published_traffic_lights(horizon, n, green, amber):
    zones = backtest(with_exceptions(n, range(50)), var=0.5, horizon=horizon).zone.tolist()
    assert zones == sorted(zones, key=["green", "amber", "red"].index)
    assert zones.count("green") - 1 == green
    assert abs(zones.index("red") - 1 - amber) <= (horizon > 1)


@pytest.mark.parametrize(("n", "level"), [(3, 0.99), (37, 0.95), (250, 0.99), (40_000, 0.9)])
@doubts_allowed
def test_one_day_counts_are_binomial(n, level):
    law = stats.binom(n, 1 - level)
    counts = np.unique(np.clip(law.ppf([0.3, 0.95, 0.9999])[:, None] + [-1, 0, 1], 0, n))
    result = backtest(with_exceptions(n, counts)[..., None], var=0.5, var_level=level, axis=0)
    assert_array_equal(result.exceptions.ravel(), counts)
    assert_allclose(result.expected, law.mean())
    assert_allclose(result.p_coverage.ravel(), law.sf(counts - 1), rtol=1e-8)
    zones = np.take(["green", "amber", "red"], np.digitize(law.cdf(counts), [0.95, 0.9999]))
    assert_array_equal(result.zone.ravel(), np.where(counts, zones, "green"))


@pytest.mark.parametrize("u", [0.01, 1e-3, 1e-7])
@doubts_allowed
def test_shortfall_of_one_day_is_its_transform(u):
    assert backtest([u]).p_shortfall == pytest.approx(u, rel=0.03)


def beta_score(u):
    """Gordy and McNeil's kernel beta(5, 0), by numerical integration."""
    depths = np.linspace(0, 40, 20_001)
    table = integrate.cumulative_trapezoid((-np.expm1(-depths)) ** 4, depths, initial=0)
    return np.interp(np.log(0.025 / u), depths, table).sum(axis=0)


@pytest.mark.parametrize(("horizon", "n"), [(1, 120), (4, 15), (4, 130), (20, 110)])
@doubts_allowed
def test_pvalues_agree_with_a_plain_simulation(rng, horizon, n):
    draws = overlapping(rng, n, 12_000, horizon)
    ordered, odd = np.sort(draws, axis=0), 2 * np.arange(n)[:, None] + 1
    statistics = {
        "p_coverage": np.sum(draws < 0.01, axis=0),
        "p_shortfall": beta_score(draws),
        "p_law": -np.sum(odd * np.log(ordered * (1 - ordered[::-1])), axis=0),
    }
    for name, values in statistics.items():
        chosen = np.argsort(values)[[-1200, -600, -120]]
        expected = np.mean(values[:, None] >= values[chosen], axis=0)
        found = [getattr(backtest(u, horizon=horizon), name) for u in draws.T[chosen]]
        assert np.all(np.abs(found - expected) < 4 * np.sqrt(2 * expected / len(values))), name


def unevenness(days, n):
    waits = np.diff(days, append=days[..., :1] + n)
    return -special.digamma(waits).sum(axis=-1)


@doubts_allowed
def test_clustering_against_every_placing_of_the_exceptions():
    placings = np.array(list(itertools.combinations(range(24), 4)))
    outcomes = -1.0 * (np.arange(24)[:, None, None] == placings[::97]).any(axis=2)
    values = unevenness(placings, 24)
    expected = np.mean(values[:, None] >= values[::97] - 1e-9, axis=0)
    assert_allclose(backtest(outcomes, var=0.5).p_clustering, expected, atol=0.02)


@pytest.mark.parametrize(("n", "count"), [(300, 9), (400, 20), (200, 60)])
def test_clustering_against_shuffles(rng, n, count):
    days = np.sort(rng.random((8000, n)).argpartition(count, axis=1)[:, :count], axis=1)
    chosen = days[np.argsort(unevenness(days, n))[[-2000, -400]]]
    outcomes = -1.0 * (np.arange(n)[:, None, None] == chosen).any(axis=2)
    assert_allclose(backtest(outcomes, var=0.5).p_clustering, [0.25, 0.05], rtol=0.25)


@doubts_allowed
def test_clustering_looks_beyond_the_horizon():
    days = np.arange(1000)
    runs = -1.0 * (days % 200 < 5)  # As five large losses would give at ten days.
    assert backtest(runs, var=0.5).p_clustering < 1e-3
    assert backtest(runs, var=0.5, horizon=10).p_clustering > 0.5
    crisis = -1.0 * ((days % 12 == 0) & (days < 100))
    assert backtest(crisis, var=0.5, horizon=10).p_clustering < 1e-3


def test_a_burst_does_not_excuse_itself(rng):
    u = rng.uniform(0.01, 1, 250)
    u[100 + rng.choice(60, 20, replace=False)] = rng.uniform(0, 0.01, 20)
    result = backtest(u)
    assert (result.exceptions, result.zone) == (20, "red")
    assert result.pvalue < 1e-3
    assert result.p_clustering < 0.05


def test_overall_pvalue_is_that_of_simes(rng):
    result = backtest(rng.random((300, 40)) ** 1.1)
    four = [result.p_coverage, result.p_shortfall, result.p_law, result.p_clustering]
    assert_allclose(result.pvalue, stats.false_discovery_control(four).min(axis=0))


def test_zero_and_one_are_extreme_and_finite(rng):
    u = rng.random(250)
    u[7] = 0
    with pytest.warns(depgof.SupportWarning, match="exactly 0"):
        assert 0 < backtest(u).p_shortfall < 1e-9
    u[7:17] = 1
    extreme = backtest(u).p_law
    u[7:17] = 0.999
    assert 0 < extreme < backtest(u).p_law


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_both_forms_of_discrete_transforms_mean_the_same(rng, dtype):
    ranks = rng.integers(251, size=(1500, 3))
    shares, middles = (backtest(u.astype(dtype)) for u in (ranks / 250, (ranks + 0.5) / 251))
    assert (ranks == 0).any(axis=0).all()
    assert_array_equal(shares.pvalue, middles.pvalue)
    assert_array_equal(shares.exceptions, np.sum(ranks <= 2, axis=0))
    assert_allclose(shares.p_coverage, stats.binom.sf(shares.exceptions - 1, 1500, 3 / 251))
    assert shares.p_shortfall.min() > 1e-3


def test_transforms_too_coarse_for_the_level(rng):
    with pytest.warns(depgof.SparseDataWarning, match="too few values"):
        backtest(rng.integers(31, size=300) / 30)


@pytest.mark.parametrize("horizon", [1, 10])
def test_missing_days_are_counted_and_left_out(rng, horizon):
    u = overlapping(rng, 400, 3, horizon)
    u[:30, 0] = u[50:57, 0] = u[-4:, 1] = u[:, 2] = np.nan
    with pytest.warns(depgof.SparseDataWarning, match="series 2 of transforms: too few days"):
        result = backtest(u, horizon=horizon)
    assert (result.n.tolist(), result.missing.tolist()) == ([363, 396, 0], [7, 0, 0])
    assert (result.zone[2], np.isnan(result.pvalue[2])) == ("", True)
    alone = backtest(u[~np.isnan(u[:, 0]), 0], horizon=horizon)
    for name in ("exceptions", "p_coverage", "p_shortfall", "p_law", "p_clustering"):
        assert getattr(result, name)[0] == pytest.approx(getattr(alone, name))
    assert "7 missing" in backtest(u[:, 0], horizon=horizon).summary()


def test_book_is_students_test_of_the_daily_counts(rng):
    outcomes = rng.standard_normal((400, 30)) + rng.standard_normal((400, 1))
    book = backtest(outcomes, var=3.0).book
    daily = np.sum(outcomes < -3, axis=1)
    t, skew = stats.ttest_1samp(daily, 0.3).statistic, stats.skew(daily) / 20
    hall = t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6
    assert book.pvalue == book.p_coverage == pytest.approx(stats.t.sf(hall, 399), rel=1e-5)
    assert (book.n, book.exceptions, book.zone) == (12_000, daily.sum(), None)


def test_copies_of_a_series_add_no_evidence(rng):
    u = rng.random((500, 1)) ** 1.1
    one, many = backtest(u).book, backtest(np.tile(u, 40)).book
    for name in ("p_coverage", "p_shortfall", "p_law"):
        assert getattr(many, name) == pytest.approx(getattr(one, name))


@doubts_allowed
def test_book_at_its_extremes(rng):
    assert backtest(np.zeros((100, 3)), var=1).book.pvalue == 1
    assert backtest(-np.ones((100, 3)), var=0.5).book.pvalue < 1e-9
    with pytest.warns(depgof.DependenceWarning, match="the book: too few days"):
        assert np.isnan(backtest(rng.random((59, 3)), horizon=10).book.pvalue)
    assert backtest(depgof.windows(rng.random(400), 250, 50)).book is None


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([0.5, 1.2], {}, r"transforms holds 1\.2, but .* \[0, 1\]"),
        ([[0.5, 0.1], [0.2, -0.03]], {}, r"series 1 of transforms holds -0\.03"),
        ([0.5, np.inf], {}, "holds inf"),
        ([np.nan, np.nan], {}, "nothing to test"),
        ([0.1, -0.2, 0], {"var": [-1, -1, 1]}, "most values of var are negative"),
        ([0.1, -0.2], {"var": -1}, "positive loss"),
        ([0.1, -0.2], {"var": [1, 1, 1]}, "must cover the same times"),
        ([0.5], {"var_level": 0.01}, "level of confidence"),
        ([0.5], {"es_level": 97.5}, "es_level must lie"),
        ([0.5], {"horizon": 0}, "horizon must be between"),
    ],
)
def test_bad_input_names_its_cause(values, options, cause):
    with pytest.raises(ValueError, match=cause):
        backtest(values, **options)
