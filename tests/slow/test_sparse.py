"""Every test holds its level on few events, few cells and short samples, in the tail too."""

import numpy as np
import pytest
from scipy import stats

import depgof
import study_sparse
from rates import STATISTICS
from support import assert_level, assert_rate, doubts_allowed

pytestmark = doubts_allowed
SERIES = {"ks": 1600, "cvm": 1600, "ad": 4000}


def wrong(case, x):
    """Far from the hypothesis: a large step, or a shift with a lump at each end."""
    t = np.arange(len(x))[:, None]
    if case.step:
        return x + 3 * (t >= case.step * len(x))
    return x + np.where(np.random.default_rng(0).random(x.shape) < 0.3, 9.0, -2.5)


def pvalues(case, series):
    x = case.draw(series, "test")
    # In samples of a few dozen persistent values, even a large step passes for persistence.
    least = 0.2 if case.phi and case.length * (1 - case.step) < 50 else 0.7
    assert np.mean(case.test(wrong(case, x[:, :50])).pvalue <= 0.05) >= least, case
    found = case.test(x).pvalue
    return found[~np.isnan(found)]


@pytest.mark.parametrize(
    "alike",
    list(zip(*map(study_sparse.cases, STATISTICS), strict=True)),
    ids=lambda alike: f"{alike[0].name}, {alike[0].phi}",
)
def test_level_of_each_statistic(alike):
    each = [pvalues(case, SERIES[name]) for case, name in zip(alike, STATISTICS, strict=True)]
    for found in each:
        assert_rate(found <= 0.05, 0, 0.055)
        assert_rate(found <= 0.001, 0, 0.002)
    assert_level(each[-1] <= 0.05, 0, 0.055, slack=0.015 * alike[0].cost ** 0.5)


@pytest.mark.parametrize(
    "case", list(study_sparse.changes()), ids=lambda c: f"{c.name}, {c.length}, {c.phi}"
)
def test_level_of_change_point(case):
    found = pvalues(case, 6000)
    assert_level(found <= 0.05, 0.01, 0.058)
    assert_level(found <= 0.001, 0, 0.002, slack=0.0025)


def test_padding_leaves_the_far_tail_alone(rng):
    def test(x, y):
        return depgof.cramervonmises_2samp(x, y, grid=10).pvalue

    x, y = rng.normal(size=(2, 200, 60_000))
    y[:148] = np.nan
    assert_level(test(x, y) <= 0.001, 0, 0.001, slack=0.0005)
    assert np.mean(test(x[:, :100], y[:, :100] + 1) <= 0.001) > 0.8


def test_components_of_sparse_counts(rng):
    def components(x):
        return np.array([depgof.goodness_of_fit("poisson", v).components().pvalue for v in x])

    for rejected in components(rng.poisson(0.2, (500, 100))).T[1:] <= 0.05:
        assert_level(rejected, 0, 0.04, slack=0.031)
    assert (
        np.mean(components(stats.nbinom(0.1, 0.25).rvs((30, 100), random_state=rng))[:, 1] <= 0.05)
        > 0.7
    )
