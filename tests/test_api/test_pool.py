"""One verdict for a panel."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import depgof
from depgof import models
from depgof._data import histogram, scheduling
from depgof._inference.pooling import engine, tallies
from support import assert_same, doubts_allowed

X = models.GaussianAR1(0.5).simulate(300, 13, rng=0)
X = 0.6 * X[:, :1] + 0.8 * X[:, 1:]
DAYS = pd.date_range("2020-01-01", periods=300)
SCALES = np.arange(1.0, 13)
TESTS = {
    "ks": lambda x, **k: depgof.kstest(x, "norm", n_draws=999, **k),
    "range": lambda x, **k: depgof.anderson_darling(x, "norm", quantile_range=(0, 0.3), **k),
    "fitted": partial(depgof.goodness_of_fit, "norm"),
    "two": lambda x, **k: depgof.ks_2samp(x[::2], x[1::2], "less", n_draws=999, **k),
    "unequal": lambda x, **k: depgof.anderson_darling_2samp(x[:200], x[200:], **k),
    "three": lambda x, **k: depgof.k_sample([x[::3], x[1::3], x[2::3]], statistic="cvm", **k),
}
ALL = TESTS | {"change": partial(depgof.change_point, n_draws=999)}


@pytest.fixture
def small_limits(monkeypatch):
    """The panel is then too large to be held."""
    monkeypatch.setattr(histogram, "MOST_BINS", 2048)
    monkeypatch.setattr(engine, "MOST_QUANTILES", 2048)
    monkeypatch.setattr(engine, "_CROWDED", 0.02)


@doubts_allowed
@pytest.mark.parametrize("dependence", ["auto", "long", "volatility", "iid"])
@pytest.mark.parametrize("name", ALL)
def test_a_pool_of_one_series_is_that_series(name, dependence):
    x = models.GaussianAR1(0.5).simulate(1800, rng=0)
    alone, pooled = (ALL[name](x, dependence=dependence, pool=p) for p in (False, True))
    assert pooled.location == alone.location
    for field in ("statistic", "pvalue", "pvalue_iid", "n", "n_eff"):
        close = pytest.approx(getattr(alone, field), rel=0.05 if name == "change" else 1e-6)
        assert getattr(pooled, field) == close, field


def test_a_reference_and_a_constant_sample_are_those_of_one_series():
    flags = (X[:, 0] > 1) * 1.0
    for x, y, how in ((X[:200, 0], X[200:, 0], "reference"), (flags, 0 * flags, "auto")):
        test = partial(depgof.cramervonmises_2samp, x, y, dependence=how)
        assert test(pool=True).pvalue == pytest.approx(test().pvalue)


@doubts_allowed
def test_copies_of_a_series_add_no_evidence():
    x = X[:, 0] + 0.3
    alone = depgof.cramervonmises(x, "norm")
    pooled = depgof.cramervonmises(np.tile(x[:, None], 20), "norm", pool=True)
    assert pooled.pvalue == pytest.approx(alone.pvalue, rel=0.25)
    assert pooled.pvalue_iid < 1e-20 < 1e-4 < pooled.pvalue


def test_statistics_and_fit_are_those_of_all_the_values():
    flat, first, rest = X.ravel(), X[:, :5], X[:200, 5:]
    for ours, theirs in (
        (depgof.kstest(X, "norm", pool=True), stats.kstest(flat, "norm")),
        (depgof.cramervonmises(X, "norm", pool=True), stats.cramervonmises(flat, "norm")),
        (depgof.ks_2samp(first, rest, pool=True), stats.ks_2samp(first.ravel(), rest.ravel())),
    ):
        assert ours.statistic == pytest.approx(theirs.statistic)
    fit = depgof.goodness_of_fit("norm", X, pool=True)
    assert fit.params == pytest.approx({"loc": flat.mean(), "scale": flat.std(ddof=1)})
    # The mean of a time has the variance 0.36 + 0.64 / 12, which AR(1) 0.5 triples in the long run.
    assert fit.stderr["loc"] == pytest.approx(np.sqrt(3 * (0.36 + 0.64 / 12) / 300), rel=0.35)
    table = depgof.compare_laws(X, ["cauchy", "norm"], pool=True)
    assert (table.names[0], table.pvalue[0]) == ("norm", fit.pvalue)
    assert "12 series at 300 times" in table.summary()


def test_the_statistic_of_a_change_is_that_of_the_best_split():
    x = X + 0.8 * (np.arange(300) >= 200)[:, None]
    result = depgof.change_point(pd.DataFrame(x, DAYS), pool=True)
    parts = (part.ravel() for part in np.split(x, [result.location]))
    assert result.statistic == pytest.approx(stats.cramervonmises_2samp(*parts).statistic, rel=0.01)
    assert abs(result.location - 200) <= 5
    assert (result.time, result.pvalue < 0.01) == (DAYS[result.location], True)


def test_steps_do_not_hide():
    x = models.GaussianAR1(0.3).simulate(600, 10, rng=1)
    x[200:400] += 1
    assert depgof.change_point(x, pool=True).pvalue < 1e-3
    with pytest.warns(depgof.TrendWarning, match="clear step"):
        depgof.cramervonmises(x[:400], "norm", (0.5, 1.1), pool=True)


@pytest.mark.parametrize("name", ALL)
def test_a_pool_that_is_too_large_to_hold_gives_nearly_the_same(name, request):
    exact = ALL[name](X, pool=True)
    request.getfixturevalue("small_limits")
    bounded = ALL[name](X, pool=True)
    assert bounded.statistic == pytest.approx(exact.statistic, rel=0.05)
    assert bounded.pvalue == pytest.approx(exact.pvalue, abs=0.05)
    assert (bounded.log_likelihood or 0) == pytest.approx(exact.log_likelihood or 0, rel=0.01)
    assert bounded.n == X.size


def test_values_that_cannot_be_told_apart_raise_a_warning(small_limits):
    x = np.where(np.arange(12) < 10, X, 0.3 + 1e-12 * X)
    with pytest.warns(depgof.SupportWarning, match="too close together"):
        depgof.cramervonmises(x, "norm", pool=True)


def test_a_long_clock_is_counted_in_periods(monkeypatch):
    x = models.GaussianAR1(0.5).simulate(6000, 2, rng=0)
    exact = depgof.cramervonmises(x, "norm", pool=True)
    monkeypatch.setattr(tallies, "MOST_PERIODS", 1024)
    assert depgof.cramervonmises(x, "norm", pool=True).pvalue == pytest.approx(exact[1], abs=0.03)
    x[4001:] += 1
    assert abs(depgof.change_point(x, pool=True).location - 4001) < 20


@doubts_allowed
@pytest.mark.parametrize("name", ["fitted", "three", "change", "own laws"])
def test_the_cut_never_shows(name, small_limits, monkeypatch):
    array, x = pytest.importorskip("dask.array"), X.copy()
    x[:100, :3], x[150:160, 5], x[:, 7] = np.nan, np.nan, np.nan
    test = ALL.get(name) or partial(depgof.cramervonmises, cdf="poisson", args=(SCALES,))
    x = stats.poisson.ppf(stats.norm.cdf(x), SCALES) if name == "own laws" else x
    test = partial(test, pool=True, nan_policy="omit")
    whole = test(x, workers=1)
    assert whole.n == np.isfinite(x).sum()
    assert_same(whole, test(array.from_array(x, (70, 5))))
    monkeypatch.setattr(scheduling, "_BLOCK_VALUES", 300)
    assert_same(whole, test(x, workers=2))
    with ThreadPoolExecutor(2) as executor:
        assert_same(whole, test(x, executor=executor))


def test_each_series_may_have_its_own_law():
    frame, scales = pd.DataFrame(X * SCALES), pd.Series(SCALES)[::-1]
    own = depgof.anderson_darling(frame, "norm", (0, scales), pool=True)
    assert tuple(own) == pytest.approx(tuple(depgof.anderson_darling(X, "norm", pool=True)))
    assert "its own law" in own.summary()
    counts = stats.poisson.ppf(stats.norm.cdf(X), SCALES)
    right, wrong = (
        depgof.anderson_darling(counts, "poisson", (f * SCALES,), pool=True) for f in (1, 1.3)
    )
    assert wrong.pvalue < 1e-3 < 0.05 < right.pvalue
    frame.iloc[5, 5] = np.inf
    with pytest.warns(depgof.SupportWarning, match="inf is impossible"):
        depgof.cramervonmises(frame, "norm", (0, scales), pool=True)
    counts[5, 5] = 2.5
    with pytest.warns(depgof.SupportWarning, match="2.5 is impossible"):
        depgof.cramervonmises(counts, "poisson", (SCALES,), pool=True)


def test_one_law_with_atoms_is_tested_at_its_atoms():
    counts = stats.poisson.ppf(stats.norm.cdf(X), 2)
    k = np.arange(30)
    gaps = (counts.reshape(-1, 1) <= k).mean(axis=0) - stats.poisson.cdf(k, 2)
    result = depgof.kstest(counts, "poisson", (np.full(12, 2),), pool=True)
    assert result.statistic == pytest.approx(np.abs(gaps).max())
    assert result.pvalue > 0.05


@pytest.mark.parametrize("name", ["ks", "fitted", "change"])
def test_repeated_dates_are_the_panel_that_they_came_from(name, rng):
    frame = pd.DataFrame(X, DAYS).mask(rng.random(X.shape) < 0.3)
    expected, stacked = ALL[name](frame, pool=True, nan_policy="omit"), frame.stack().dropna()
    for series in (stacked, stacked.droplevel(1).sample(frac=1, random_state=0)):
        result = ALL[name](series, pool=True)
        assert_same(result, expected)
        assert result.time == expected.time
    assert "values at each of 300 times" in result.summary()


def test_samples_meet_on_their_dates():
    x, y = pd.DataFrame(X[:280, :5], DAYS[:280]), pd.DataFrame(X[20:, 5:], DAYS[20:])
    padded = (frame.reindex(DAYS).to_numpy() for frame in (x, y))
    result = depgof.cramervonmises_2samp(x, y, pool=True)
    assert_same(result, depgof.cramervonmises_2samp(*padded, pool=True))
    assert result.n_eff > 2 * depgof.cramervonmises_2samp(x.values, y.values, pool=True).n_eff


def test_a_wider_second_sample_is_not_taken_for_more_evidence_than_the_reference_can_vouch_for():
    test = partial(depgof.cramervonmises_2samp, X[:200, 0], dependence="reference", pool=True)
    copies = test(np.tile(X[200:, :1], 30))
    assert copies.pvalue == pytest.approx(test(X[200:, 0]).pvalue, abs=0.1)


@doubts_allowed
@pytest.mark.parametrize("dependence", ["auto", "long", "volatility", "iid"])
def test_the_result_is_that_of_one_series_and_survives_a_pickle(dependence):
    result = depgof.anderson_darling(2 * X, "norm", pool=True, dependence=dependence)
    dumped = pickle.dumps(result)
    assert b"pooling" not in dumped
    for each in (result, copy := pickle.loads(dumped)):
        assert "12 series at 300 times" in each.summary()
        assert each.components().readings[1] == "wider"
        assert each.statistic > each.critical_value()
        assert len(each.to_frame()) == 1
    np.testing.assert_array_equal(result.confidence_band(), copy.confidence_band())
    np.testing.assert_array_equal(result.kernel.matrix, copy.kernel.matrix)


def test_band_and_components_of_one_pooled_series_are_its_own():
    alone, pooled = (TESTS["unequal"](X[:, 0], pool=pool) for pool in (False, True))
    np.testing.assert_allclose(pooled.components().z, alone.components().z)
    np.testing.assert_allclose(pooled.confidence_band(), alone.confidence_band())


@pytest.mark.parametrize(
    ("name", "kind"), [("ks", "qq"), ("two", "qq"), ("three", None), ("change", None)]
)
def test_plots(name, kind):
    figure = pytest.importorskip("matplotlib.figure")
    result = ALL[name](X, pool=True)
    ax = result.plot(figure.Figure().subplots(), kind=kind)
    assert f"p = {result.pvalue:.2g}" in ax.get_title()


def test_missing_values():
    x = X.copy()
    x[100, 3] = np.nan
    stacked = pd.Series(x.ravel(), DAYS.repeat(12))
    for data, message in ((x, "series 3 of rvs has 1 NaN"), (stacked, "rvs has 1 NaN")):
        test = partial(depgof.cramervonmises, data, "norm", pool=True)
        with pytest.raises(ValueError, match=message):
            test()
        assert np.isnan(test(nan_policy="propagate").pvalue)
        assert test(nan_policy="omit").n == X.size - 1


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (X, {"dependence": models.GaussianAR1(0.5)}, "dependence between series"),
        (X, {"dependence": depgof.Kernel.independent(10)}, "dependence between series"),
        (X, {"args": (0, SCALES - 4)}, "not valid for series 0"),
        (X.T, {}, "too short: .* about 12 times"),
        (X * np.nan, {}, "has 0 observations"),
        (X * 0, {}, "constant"),
        (depgof.windows(X[:, 0], 100, 10), {}, "windows"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        depgof.cramervonmises(x, "norm", pool=True, **options)


def test_a_pooled_fit_has_one_set_of_parameters():
    with pytest.raises(ValueError, match="must be one number"):
        depgof.goodness_of_fit("norm", X, known_params={"scale": SCALES}, pool=True)
    with pytest.raises(TypeError, match="True or False"):
        depgof.change_point(X, pool="yes")
