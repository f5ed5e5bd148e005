"""Changes, references and several samples."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import change_point, k_sample, models
from support import TWO_SAMPLE, assert_rate, assert_same, doubts_allowed

MODEL = models.GaussianAR1(0.5)
STATISTICS = ["ks", "cvm", "ad"]


@doubts_allowed
def test_power_rises_with_the_step_and_the_date_is_found():
    x, step = models.GaussianAR1(0.9).simulate(2000, 300), np.arange(2000)[:, None] >= 1400
    results = [change_point(x + size * step) for size in (0.5, 1, 3, 100)]
    powers = [np.mean(result.pvalue <= 0.05) for result in results]
    assert powers == sorted(powers)
    assert_rate(results[1].pvalue <= 0.05, 0.9, 1)
    assert np.mean(results[-1].location == 1400) > 0.7


@pytest.mark.parametrize("dependence", ["auto", "long", "iid"])
def test_change_is_dated_in_the_inputs_own_terms(rng, dependence):
    x = pd.Series(rng.normal(size=400), pd.date_range("2020", periods=400))
    x.iloc[250:] += 50
    x.iloc[:10] = np.nan
    for data, location in ((x, 250), (x[::-1], 149)):
        result = pickle.loads(pickle.dumps(change_point(data, dependence=dependence)))
        assert (result.location, result.time) == (location, x.index[250])
        assert result.statistic == pytest.approx(
            stats.cramervonmises_2samp(x[10:250], x[250:]).statistic
        )
        assert result.critical_value() < result.statistic
        assert "2020-09-07" in result.summary()
    panel = change_point(pd.DataFrame({"a": x, "b": x.shift(5)}), dependence=dependence)
    assert list(panel.to_frame()["time"]) == [x.index[250], x.index[255]]
    assert panel.series("b").time == x.index[255]
    assert change_point(x.to_numpy(), dependence=dependence).time == 250


@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_step_is_warned_of_and_the_reference_finds_it(test):
    x = np.random.default_rng(0).normal(size=1300)
    x[1225:] += 100
    with pytest.warns(
        depgof.TrendWarning, match=r"step.*too large.*dependence='reference'"
    ) as record:
        assert test(x[:1000], x[1000:]).pvalue > 0.05
    assert "too small" not in str(record[0].message)
    assert test(x[:1000], x[1000:], dependence="reference").pvalue < 1e-6
    assert test(x[:1000], np.full(9, 3.0), dependence="reference").pvalue < 1e-4


@pytest.mark.parametrize("digits", [1, 10])
def test_k_sample_is_scipys_anderson_darling(rng, digits):
    """SciPy standardises it, by a mean of k - 1 and a spread that depends on the sizes alone."""
    ours, theirs = [], []
    for shift in (0.1, 0.15):
        samples = [
            rng.normal(shift * i, size=n).round(digits) for i, n in enumerate([300, 150, 220, 400])
        ]
        ours.append(k_sample(samples, dependence="iid"))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs.append(stats.anderson_ksamp(samples, midrank=False))
    spreads = [(a.statistic - 3) / b.statistic for a, b in zip(ours, theirs, strict=True)]
    assert spreads[0] == pytest.approx(spreads[1], rel=1e-9)
    assert spreads[0] == pytest.approx(np.sqrt(3 * 2 * (np.pi**2 - 9) / 3), rel=0.01)


@pytest.mark.parametrize(("statistic", "test"), list(zip(STATISTICS, TWO_SAMPLE, strict=True)))
def test_two_samples_give_the_two_sample_test(statistic, test):
    x, y = MODEL.simulate(400, 2).T
    assert_same(k_sample([x, y[:300]], statistic=statistic), test(x, y[:300]))


@pytest.mark.parametrize("statistic", ["cvm", "ad"])
def test_order_of_the_samples_does_not_matter(statistic):
    a, b, c = MODEL.simulate(400, 3).T
    first, second = (
        k_sample(s, statistic=statistic) for s in ([a, b, c[:99]], {1: c[:99], 2: a, 3: b})
    )
    assert_allclose(tuple(first), tuple(second), rtol=1e-6)
    assert pickle.loads(pickle.dumps(first)).critical_value(first.pvalue) == pytest.approx(
        first.statistic, rel=1e-5
    )


def test_windows_are_a_view_that_keeps_its_dates(rng):
    x = pd.Series(rng.normal(size=300), pd.date_range("2020", periods=300))
    rolling = depgof.windows(x, 100, 50)
    assert np.shares_memory(rolling, x.to_numpy())
    for panel in (rolling, depgof.windows(x[::-1], 100, 50), pickle.loads(pickle.dumps(rolling))):
        result = depgof.goodness_of_fit("norm", panel, dependence="iid")
        assert list(result.to_frame().index) == list(x.index[99::50])
        one, alone = (
            result.series(x.index[149]),
            depgof.goodness_of_fit("norm", x[50:150], dependence="iid"),
        )
        assert_same(one, alone)
        assert (one.params, one.stderr, one.law.mean()) == (
            alone.params,
            alone.stderr,
            alone.law.mean(),
        )


@doubts_allowed
def test_series_keeps_its_own_doubts(rng):
    x = rng.random((100, 3))
    x[5, 1] = 7
    result = depgof.kstest(x, "uniform", dependence="iid")
    assert result.series(0).warnings == ()
    assert result.series(1).warnings[0].startswith("series 1 of rvs: the value 7")
    with pytest.raises(KeyError, match="no single series is named 3"):
        result.series(3)


@pytest.mark.parametrize(
    ("call", "fault"),
    [
        (lambda x: change_point(x, trim=0.5), "trim"),
        (lambda x: change_point(x, dependence="reference"), "two samples"),
        (lambda x: change_point(x).components(), "not defined"),
        (lambda x: depgof.kstest(x, "norm", dependence="reference"), "two samples"),
        (lambda x: k_sample([x]), "between 2 and 50"),
        (lambda x: k_sample(x), "between 2 and 50"),
        (lambda x: k_sample([x, x[::-1], x[:5]]), r"samples\[2\] is too short"),
        (lambda x: depgof.windows(x, 101), "size"),
        (lambda x: depgof.windows(x.reshape(50, 2), 51), "size"),
    ],
)
def test_bad_calls(call, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        call(MODEL.simulate(100))


@doubts_allowed
def test_change_in_a_window_keeps_its_date(rng):
    x = pd.Series(rng.normal(size=900), pd.date_range("2020", periods=900))
    x.iloc[500:] += 10
    rolling = pickle.loads(pickle.dumps(depgof.windows(x, 600, 150)))
    result = depgof.change_point(rolling)
    assert list(result.location) == [500, 350, 200]
    assert list(result.time) == [x.index[500]] * 3
    with pytest.raises(KeyError, match="the first is 2021-08-22"):
        result.series("2019-01-01")
    with pytest.raises(ValueError, match=r"even through series\(\)"):
        result.series("2021-08-22").plot()


def test_named_series_are_not_plotted_against_time(rng):
    result = depgof.change_point(pd.DataFrame(rng.normal(size=(300, 2)), columns=["a", "b"]))
    with pytest.raises(ValueError, match="'pvalues'"):
        result.plot(kind="time")


def test_groupby_gives_the_samples(rng):
    x = pd.Series(rng.normal(size=900))
    grouped = depgof.k_sample(x.groupby(x.index // 300))
    assert tuple(grouped) == tuple(depgof.k_sample(x.to_numpy().reshape(3, 300)))
    with pytest.raises(ValueError, match=r"not 1$"):
        depgof.k_sample([x])
