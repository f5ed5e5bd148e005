"""A small version of bench/study_long.py, and what a result under long memory offers."""

import pickle
import re

import numpy as np
import pytest
from scipy import special, stats

import depgof
import processes
from depgof import models
from support import ONE_SAMPLE, TWO_SAMPLE, assert_rate, assert_same, doubts_allowed

LONG = {"dependence": "long", "n_draws": 499}
ROWS = [processes.LONG_MEMORY[i] for i in (1, 6, 8, 9)]


def unwarned(result):
    return (result.pvalue <= 0.05) & (result._settings.flags == 0)


def three_hypotheses(x, **options):
    yield from (test(x, "norm", **options) for test in ONE_SAMPLE)
    yield depgof.goodness_of_fit("norm", x, **options)
    yield depgof.cramervonmises_2samp(*np.split(x, 2), **options)


@doubts_allowed
@pytest.mark.parametrize("process", ROWS, ids=lambda process: f"{process.name}, {process.length}")
def test_level_and_warning(rng, process):
    x = process.draw(1000, rng)
    for result in three_hypotheses(x, **LONG):
        assert_rate(result.pvalue <= 0.05, 0, 0.06)
    default = list(three_hypotheses(x, n_draws=499))
    assert np.mean(default[1].pvalue <= 0.05) > 0.15
    for result in default:
        assert_rate(unwarned(result), 0, 0.075)


@doubts_allowed
@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_level_and_power_at_the_edge_of_the_class(rng, test):
    x = processes.fractional(0.4)(1000, 2000, rng)
    assert_rate(test(x, "norm", **LONG).pvalue <= 0.05, 0.04, 0.065)
    shift = 2 * (stats.norm.isf(0.025) + stats.norm.isf(0.2)) * 1000**-0.1  # Twice the z-test's.
    assert_rate(test(x[:, :300] + shift, "norm", **LONG).pvalue <= 0.05, 0.95, 1)


@doubts_allowed
def test_ranges_and_atoms(rng):
    x = processes.fractional(0.3)(600, 600, rng)
    counts = stats.poisson(2).ppf(special.ndtr(x))
    for result in [
        depgof.anderson_darling(x, "norm", quantile_range=(0.8, 1), **LONG),
        depgof.kstest(x, "norm", alternative="less", **LONG),
        depgof.cramervonmises(counts, stats.poisson(2), **LONG),
        depgof.cramervonmises(x > 0, stats.bernoulli(0.5), **LONG),
    ]:
        assert_rate(result.pvalue <= 0.05, 0.02, 0.06)


@doubts_allowed
def test_short_series_are_not_rejected_in_silence():
    for n in (20, 50):
        result = depgof.cramervonmises(models.GaussianAR1(0.8).simulate(n, 2000), "norm")
        assert np.mean(result.pvalue <= 0.05) > 0.1
        assert_rate(unwarned(result), 0, 0.05)


@doubts_allowed
def test_sound_rejections_are_seldom_warned(rng):
    result = depgof.cramervonmises(rng.normal(0.09, 1, (1000, 1500)), "norm")
    assert_rate(~unwarned(result)[result.pvalue <= 0.05], 0, 0.12)


def test_warning_gives_the_pvalue_under_long_for_each_series(rng):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(processes.fractional(0.25)(1000, 12, rng) + 0.2).add_prefix("s")
    with pytest.warns(depgof.LongMemoryWarning, match="dependence='long' gives p") as record:
        table = depgof.kstest(frame, "norm").to_frame()
    long = depgof.kstest(frame, "norm", dependence="long").to_frame()["pvalue"]
    doubted = table["doubts"] == "long_memory"
    assert 1 < doubted.sum() < 11
    assert table["pvalue_long"].equals(long.where(doubted))
    text = str(record[0].message)
    assert re.findall(r"'(s\d+)'", text) == list(long.index[doubted])
    assert ", ".join(f"{p:.2g}" for p in long[doubted]) in text


@doubts_allowed
@pytest.mark.parametrize("test", [*ONE_SAMPLE, *TWO_SAMPLE])
def test_threads_and_time_reversal_change_nothing(rng, test):
    x = processes.fractional(0.2)(300, 9, rng)
    other, reverse = (x[:200, 0], x[199::-1, 0]) if test in TWO_SAMPLE else ("norm", "norm")
    panel = test(x[:, 1:], other, workers=1, **LONG)
    assert_same(test(x[:, 1:], other, workers=4, **LONG), panel)
    np.testing.assert_allclose(test(x[::-1, 1:], reverse, **LONG).pvalue, panel.pvalue, rtol=1e-6)
    single = pickle.loads(pickle.dumps(test(x[:, 3], other, **LONG)))
    assert (single.pvalue, single.n_eff) == (panel.pvalue[2], panel.n_eff[2])
    assert single.critical_value(single.pvalue * 1.01) < single.statistic


@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_effective_size_matches_the_critical_value(rng, test):
    x = processes.fractional(0.3)(1000, 1, rng)[:, 0]
    long, classical = (test(x, "norm", dependence=d) for d in ("long", "iid"))
    ratio = long.critical_value() / classical.critical_value()
    power, error = (2, 0.3) if test is depgof.kstest else (1, 0.05)
    assert long.n_eff == pytest.approx(1000 / ratio**power, rel=error)


@doubts_allowed
def test_band_covers_the_true_law(rng):
    def covers(x):
        band = depgof.cramervonmises(x, "norm", (3, 0.1), **LONG).confidence_band(0.8)
        cdf = special.ndtr(band.x)
        return np.all(band.lower <= cdf) and np.all(cdf[1:] <= band.upper[:-1])

    assert_rate([covers(x) for x in processes.fractional(0.35)(500, 300, rng).T], 0.8, 0.87)


def test_prices_are_still_flagged(rng):
    with pytest.warns(depgof.TrendWarning):
        depgof.cramervonmises(np.linspace(0, 9, 500) + rng.normal(size=500), "norm", **LONG)
