"""The tests of the dependence itself, as a user meets them."""

import itertools
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import signal, special

import depgof
from depgof import models
from support import assert_rate, doubts_allowed, rejects

AR = models.GaussianAR1(0.5)
TESTS = {
    "serial": lambda x, **options: depgof.independence(x, n_draws=499, **options),
    "beyond": lambda x, **options: depgof.independence(x, lags=range(3, 9), **options),
    "between": lambda x, **options: depgof.independence(x, x**2, lags=2, **options),
    "reversibility": depgof.reversibility,
    "two": lambda x, **options: depgof.copula_test(x[:150], x[150:], **options),
    "model": lambda x, **options: depgof.copula_test(x, AR, n_draws=199, **options),
    "change": depgof.copula_change_point,
}
each_test = pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)


def leveraged(n, rng):
    """A fall raises the size of the next value, and of no other."""
    shocks = rng.normal(size=n + 1)
    return shocks[1:] * np.exp(-0.5 * shocks[:-1])


def readings(result):
    found = result.components()
    return dict(zip(found.names, found.readings, strict=True))


@pytest.fixture
def panel():
    x = AR.simulate(400, 7, rng=1).copy()
    x[:, 1], x[:90, 2], x[200:220, 3] = x[:, 1].round(), np.nan, np.nan
    x[:75, 4] = x[-75:, 4] = np.nan
    return x


@doubts_allowed
@each_test
def test_a_panel_gives_what_its_series_give_alone(test, panel):
    whole = test(panel, nan_policy="omit")
    alone = [test(series, nan_policy="omit") for series in panel.T]
    np.testing.assert_allclose(whole.statistic, [each.statistic for each in alone], rtol=1e-9)
    np.testing.assert_allclose(whole.pvalue, [each.pvalue for each in alone], rtol=1e-6)


@doubts_allowed
@each_test
@pytest.mark.parametrize("pool", [False, True])
def test_the_cut_never_shows(test, panel, pool):
    array = pytest.importorskip("dask.array")
    options = {"nan_policy": "omit", "pool": pool}
    expected = test(panel, workers=1, **options)
    with ThreadPoolExecutor(2) as executor:
        shared = test(panel, executor=executor, **options)
    for found in (shared, test(array.from_array(panel, (400, 2)), **options)):
        np.testing.assert_array_equal([*found], [*expected])


@doubts_allowed
@pytest.mark.parametrize("name", [name for name in TESTS if name != "between"])
def test_only_the_order_of_the_values_counts(name):
    x = AR.simulate(400, rng=2)
    padded = np.concatenate([np.exp(x), [np.nan] * 30])
    np.testing.assert_allclose([*TESTS[name](padded)], [*TESTS[name](x)], rtol=1e-9)


def test_serial_pvalue_is_that_of_all_the_shuffles():
    n, ones = 18, 3
    every = np.zeros((math.comb(n, ones), n))
    np.put_along_axis(every, np.array([*itertools.combinations(range(n), ones)]), 1, axis=1)
    centred = every - ones / n
    correlations = (centred[:, 1:] * centred[:, :-1]).sum(axis=1) / np.square(centred).sum(axis=1)
    sizes = np.abs(correlations + 1 / n)  # That is their mean over the shuffles.
    x = np.isin(range(n), [4, 5, 6]) * 1.0
    exact = np.mean(sizes >= sizes[(every == x).all(axis=1)] - 1e-9)
    found = depgof.independence(x, lags=1)
    assert found.pvalue == pytest.approx(exact, rel=3.5 / math.sqrt(100))
    assert readings(found)["clustering"] == "too few distinct values"
    assert found.components().pvalue[0] == found.pvalue


def test_each_kind_of_dependence_is_named_with_its_lags(rng):
    assert readings(depgof.independence(leveraged(3000, rng), lags=4, n_draws=499))["leverage"] == (
        "extreme values follow low values more often than by chance, at lag 1"
    )
    backwards = depgof.reversibility(leveraged(3000, rng)[::-1], lags=2)
    assert "less often than backwards in time, at lag 1" in readings(backwards)["leverage"]
    echo = signal.lfilter([1, 0.4, 0, -0.4, -0.4], [1], rng.normal(size=20_000))
    assert readings(depgof.independence(echo, lags=4, n_draws=199))["correlation"].endswith(
        "more often than by chance, at lag 1; less often at lags 2 to 4"
    )


@doubts_allowed
def test_clustering_does_not_pass_for_correlation():
    returns = models.LogNormalAR1(0.9, 0.2).simulate(500, 150, rng=3)
    found = [depgof.independence(x, n_draws=499).components().pvalue for x in returns.T]
    correlation, clustering = np.transpose(found)[:2] <= 0.05
    assert_rate(correlation, 0, 0.05)
    assert clustering.mean() > 0.95


def test_the_leader_is_told_from_the_follower(rng):
    x = rng.normal(size=3000)
    y = rng.normal(size=3000) * np.exp(-0.4 * np.roll(x, 2))
    assert readings(depgof.independence(x, y, lags=2))["leverage"].endswith("chance, at lag 2")
    assert readings(depgof.independence(y, x, lags=2))["leverage"].endswith("chance, at lag -2")
    assert depgof.independence(x, y, lags=range(-8, 1)).pvalue > 0.01


def test_two_series_are_matched_by_date(rng):
    pandas = pytest.importorskip("pandas")
    x = pandas.Series(rng.normal(size=600), pandas.date_range("2020", periods=600))
    y = (x + rng.normal(size=600)).iloc[100:][::-1]
    found = depgof.independence(x.iloc[:550], y, lags=1)
    assert (found.n, readings(found)["correlation"][-8:]) == (450, "at lag 0")
    with pytest.raises(ValueError, match="a column of its own"):
        depgof.reversibility(pandas.concat([x, x]), pool=True)


@pytest.mark.parametrize("dependence", ["auto", AR])
def test_a_change_is_dated_and_read(dependence):
    pandas = pytest.importorskip("pandas")
    x = np.concatenate([AR.simulate(700, rng=4), models.GaussianAR1(-0.5).simulate(300, rng=5)])
    dates = pandas.date_range("2001", periods=1000)
    found = depgof.copula_change_point(pandas.Series(x, dates), dependence=dependence, n_draws=199)
    assert found.pvalue <= 0.01
    assert abs(found.location - 700) < 20
    assert found.time == dates[found.location]
    assert "less often than before the change" in readings(found)["correlation"]


def test_a_model_is_simulated_with_the_ties_of_the_data():
    model = models.GaussianAR1(0.7)
    flags = model.simulate(500, 60, rng=6) > special.ndtri(0.8)
    assert_rate(rejects(depgof.copula_test(flags, model, n_draws=499)), 0.05)
    assert rejects(depgof.copula_test(flags[:, :10], models.GaussianAR1(0.2), n_draws=99)).all()


def test_an_arch_fit_is_a_model():
    arch = pytest.importorskip("arch")
    x = models.LogNormalAR1(0.95, 0.02).simulate(1500, rng=7)
    fit = arch.arch_model(x, dist="t").fit(disp="off")
    assert depgof.copula_test(x, fit, n_draws=99).pvalue > 0.01
    assert depgof.copula_test(AR.simulate(1500), fit, n_draws=99).pvalue == 0.01


def test_a_pool_of_copies_knows_no_more_than_one_of_them(rng):
    x = leveraged(256, rng)
    one, pooled = depgof.reversibility(x), depgof.reversibility(np.tile(x, (20, 1)).T, pool=True)
    assert pooled.pvalue == pytest.approx(one.pvalue, rel=1e-4)
    assert pooled.n == 20 * 256
    others = np.transpose([leveraged(256, rng) for _ in range(20)])
    assert depgof.reversibility(others, pool=True).pvalue < 1e-6 * one.pvalue


def test_pools_of_different_series_are_compared():
    found = depgof.copula_test(
        AR.simulate(500, 9), models.GaussianAR1(0.3).simulate(400, 5, rng=1), pool=True
    )
    assert found.pvalue < 1e-3
    assert "9 and 5" in found.summary()


def test_unequal_ties_are_named_when_they_may_explain_a_rejection():
    x, y = models.GaussianAR1(0.8).simulate(3000, 2, rng=8).T
    with pytest.warns(depgof.SupportWarning, match="different ties"):
        depgof.copula_test(x > 0, y)
    assert depgof.copula_test(x.round(), AR.simulate(3000).round(), lags=2).pvalue < 1e-3


@pytest.mark.parametrize("name", ["beyond", "between", "reversibility", "two", "change"])
def test_prices_are_warned_of(name, rng):
    with pytest.warns(depgof.TrendWarning, match="prices"):
        TESTS[name](100 + np.cumsum(0.1 + rng.normal(size=1000)))


def test_rare_flags_are_shuffled(rng):
    x, y = rng.random((2, 400, 200)) < 0.03
    with pytest.warns(depgof.SparseDataWarning, match="their own shuffles"):
        assert_rate(rejects(depgof.independence(x, y, lags=0, n_draws=199)), 0, 0.05)
    with pytest.warns(depgof.SparseDataWarning, match="their own shuffles"):
        assert depgof.independence(x[:, 0], x[:, 0] | y[:, 0], n_draws=199).pvalue == 0.005


def test_two_values_have_no_direction(rng):
    with pytest.warns(depgof.SparseDataWarning, match="says nothing"):
        found = depgof.reversibility(AR.simulate(500, 20, rng=rng) > 0.3)
    assert (found.pvalue == 1).all()
    x = leveraged(500, rng)
    assert depgof.copula_test(x, -x).components().pvalue[:2].tolist() == [1, 1]


def test_a_slow_clustering_does_not_hide_the_leverage_that_a_model_lacks(rng):
    model, shocks = models.Multifractal(0.06, 2000), rng.normal(size=3001)
    sizes = np.abs(model.simulate(3000, rng=rng)) * np.exp(-0.2 * np.sign(shocks[:-1]))
    assert depgof.copula_test(sizes * np.sign(shocks[1:]), model, n_draws=499).pvalue < 0.01


def test_a_change_of_the_law_is_told_from_one_of_the_copula(rng):
    x = rng.normal(size=(1000, 20)) + (np.arange(1000) >= 500)[:, None]
    with pytest.warns(depgof.TrendWarning, match="change_point"):
        found = depgof.copula_change_point(x)
    assert (found.to_frame()["doubts"][rejects(found)] != "").all()


def test_long_memory_is_warned_of():
    x = models.Multifractal(0.06, 2000).simulate(1500, 300, rng=9)
    with pytest.warns(depgof.LongMemoryWarning, match="pass a model"):
        found = depgof.independence(x, np.roll(x, 1, axis=1), lags=2)
    assert np.mean(found.to_frame()["doubts"][rejects(found)] != "") > 0.5


@each_test
def test_series_without_an_answer(test, panel):
    panel[:, 0], panel[10:, 5] = 1, np.nan
    with pytest.warns(
        depgof.SparseDataWarning, match="(?s)series 5 of.*too short.*series 0 of.*constant"
    ):
        found = test(panel, nan_policy="propagate")
    assert np.flatnonzero(np.isnan(found.pvalue)).tolist() == [0, 3, 5]
    with pytest.raises(ValueError, match="20 NaN between"):
        test(panel)
    with pytest.raises(ValueError, match="is constant"):
        test(panel[:, 0])
    with pytest.warns(depgof.SparseDataWarning):
        assert np.isnan(test(panel, nan_policy="propagate", pool=True).pvalue)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda x: depgof.independence(x, lags=0), ValueError, "lags"),
        (lambda x: depgof.independence(x, lags=[1, 2]), TypeError, "last lag or a range"),
        (lambda x: depgof.independence(x, lags=range(9)), ValueError, "start from 1"),
        (lambda x: depgof.independence(x, lags=range(1, 9, 2)), ValueError, "consecutive"),
        (lambda x: depgof.independence(x, dependence=AR), ValueError, "copula_test"),
        (lambda x: depgof.independence(x, x[1:]), ValueError, "same times"),
        (lambda x: depgof.reversibility(x, lags=60), ValueError, "needs 240 for lags up to 60"),
        (lambda x: depgof.reversibility(x, dependence="long"), ValueError, "pass a model"),
        (lambda x: depgof.reversibility(x, dependence=AR.kernel(9)), TypeError, "be simulated"),
        (lambda x: depgof.copula_test(x, models.GaussianAR1), TypeError, "its parameters"),
        (lambda x: depgof.independence(x, 10), TypeError, "lags=10"),
        (lambda x: depgof.copula_test(x, "norm"), TypeError, "data or a model"),
        (lambda x: depgof.copula_test(x, AR.copula(1)), TypeError, "not a Copula"),
        (lambda x: depgof.copula_test(x, x[:20]), ValueError, "other is too short"),
        (lambda x: depgof.copula_change_point(x, trim=0.6), ValueError, "trim"),
    ],
)
def test_bad_calls(call, error, message):
    with pytest.raises(error, match=message):
        call(AR.simulate(200))


@doubts_allowed
@each_test
@pytest.mark.parametrize("pool", [False, True])
def test_results_pickle_and_draw(test, pool):
    pandas, pyplot = pytest.importorskip("pandas"), pytest.importorskip("matplotlib.pyplot")
    frame = pandas.DataFrame(AR.simulate(400, 2, rng=10), columns=["<b>", "$a$"])
    result = test(frame, pool=pool)
    stored = pickle.dumps(result)
    assert b"depgof._" not in stored
    restored = pickle.loads(stored)
    assert restored.summary() == result.summary()
    assert "<b><" not in restored._repr_html_().split("</b>", 1)[1].replace("<b>Warning", "")
    assert list(restored.to_frame().index) == ([0] if pool else ["<b>", "$a$"])
    assert np.max(restored.adjusted("by")) == pytest.approx(
        min(1, np.max(result.pvalue) * (1 if pool else 1.5))
    )
    assert restored.plot().has_data()
    if pool:
        values = restored.plot(kind="leverage").get_lines()[0].get_ydata()
        z = restored.plot(kind="lags").get_legend_handles_labels()
        assert (
            np.sign(values).tolist() == np.sign(z[0][z[1].index("leverage")].get_ydata()).tolist()
        )
    else:
        with pytest.raises(depgof.NotOneSeries, match="pool=True"):
            restored.components()
    pyplot.close("all")
