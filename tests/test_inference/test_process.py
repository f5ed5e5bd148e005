"""A process from any influence series goes through the same calibrations and null laws."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
import oracles
from depgof import _core, models
from depgof._api.run import run_test
from depgof._data.scheduling import Runner
from depgof._data.sorting import SortedSample
from depgof._inference import options
from depgof._inference.coordinates import Means
from depgof._inference.process import GivenTerms, Process, RankTerms, first_terms
from depgof._inference.sources.hypothesis import Hypothesis, Observation
from support import assert_level, assert_rate, assert_same, doubts_allowed


class StandardMoments(Hypothesis):
    statement = "the mean is 0 and the variance is 1"

    def __init__(self, count):
        self.means = Means(np.ones(count), np.eye(count))

    def observe(self, block, fit, statistic, cells):
        x = block.samples[0].in_time_order()
        influence = np.stack([x, (x * x - 1) / np.sqrt(2)][: self.means.size], axis=1)
        process = Process.of_influence(block, self.means, np.nanmean(influence, axis=2), influence)
        return Observation(process, process.value)


def moments_test(x, count=2, dependence="auto", **runner):
    checked = options.TestOptions.checked(Means.statistic, dependence, 0, "omit", 100, None, None)
    return run_test(checked, StandardMoments(count), checked.read(x=x), Runner(**runner))


def sorted_panel(x):
    done = _core.sort(x, threads=1)
    return SortedSample(done.values, done.times, done.survey.counts)


def test_every_series_of_a_block_gives_its_terms(rng):
    x, nodes = rng.normal(size=(5, 90)).round(1), np.arange(1, 10) / 10
    x[3, 30:] = np.nan
    found = first_terms(RankTerms([sorted_panel(x)], nodes[None]), 20, threads=2)
    for series, terms in zip(x, found, strict=True):
        count = min(20, np.isfinite(series).sum() // 2)
        expected = oracles.cosine_terms(series[np.isfinite(series)], nodes, count)
        assert_allclose(terms, np.pad(expected, [(0, 0), (0, 20 - count)]), atol=1e-9)


def test_indicators_as_influence_series_give_the_terms_of_the_ranks(rng):
    x, nodes = rng.normal(size=(3, 100)), np.arange(1, 10) / 10
    x[1, rng.choice(100, 40, replace=False)] = np.nan
    ranks = stats.rankdata(x, axis=1, nan_policy="omit")
    cuts = np.rint(np.isfinite(x).sum(axis=1)[:, None] * nodes)
    indicators = (ranks[:, None] <= cuts[..., None]) + 0 * x[:, None]
    expected = first_terms(RankTerms([sorted_panel(x)], nodes[None]), 50, 1)
    assert_allclose(first_terms(GivenTerms.of(indicators), 50, 1), expected, atol=1e-9)


def test_attained_levels_are_those_of_the_ecdf(rng):
    x, targets = rng.normal(size=(4, 50)).round(1), np.arange(1, 20) / 20
    found = _core.attained_levels(sorted_panel(x), targets=targets)
    at = np.quantile(x, targets - 1e-9, axis=1, method="inverted_cdf").T[..., None]
    assert_array_equal(found.nodes, np.mean(x[:, None] <= at, axis=2))
    assert_allclose(found.steps, np.mean(x[:, None] == at, axis=2))


def test_one_mean_of_white_noise_gets_students_test_on_its_terms(rng):
    x = rng.normal(0.05, 1, 1000)
    result = moments_test(x, count=1)
    cosines = np.cos(
        np.pi * np.outer(np.arange(1, result.n_terms + 1), np.arange(1000) + 0.5) / 1000
    )
    t = np.sqrt(1000) * x.mean() / np.sqrt(np.mean((cosines @ x) ** 2) / 500)
    assert result.pvalue == pytest.approx(2 * stats.t.sf(abs(t), result.n_terms), rel=0.05)
    assert result.pvalue_iid == pytest.approx(2 * stats.norm.sf(np.sqrt(1000) * abs(x.mean())))
    assert result.critical_value(result.pvalue) == pytest.approx(result.statistic, rel=1e-6)


@doubts_allowed
def test_level_and_power_of_a_test_of_moments():
    x = models.GaussianAR1(0.8).simulate(1000, 4000)
    result = moments_test(x)
    assert_level(result.pvalue <= 0.05, 0.04, 0.05)
    assert_rate(result.pvalue_iid <= 0.05, 0.5, 1)
    assert_rate(moments_test(x[:, :500] + 0.45).pvalue <= 0.05, 0.9, 1)
    assert_level(moments_test(x[:, :1100], dependence="long").pvalue <= 0.05, 0, 0.02)
    assert_rate(moments_test(x[:, :500] + 2, dependence="long").pvalue <= 0.05, 0.9, 1)


@doubts_allowed
def test_gaps_and_threads_change_nothing(rng):
    x = rng.normal(size=(200, 6))
    x[50:60, 2] = np.nan
    panel = moments_test(x, workers=1)
    assert_same(moments_test(x, workers=3), panel)
    assert moments_test(np.delete(x[:, 2], range(50, 60))).pvalue == pytest.approx(panel.pvalue[2])


def test_trend_is_warned_of_and_a_kernel_is_refused(rng):
    with pytest.warns(depgof.TrendWarning):
        moments_test(np.linspace(-3, 3, 300) + rng.normal(size=300), count=1)
    with pytest.raises(TypeError, match="only for the tests that compare ECDFs"):
        moments_test(rng.normal(size=300), dependence=models.GaussianAR1(0.5))
