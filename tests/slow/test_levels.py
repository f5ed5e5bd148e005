"""The size of the tests of zero-inflated laws, and the coverage of the intervals of quantiles."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

import study_levels
from depgof import anderson_darling, goodness_of_fit
from support import assert_rate, assert_size, doubts_allowed, rejects

pytestmark = doubts_allowed
LOC = {"loc": 0}


def test_size_of_a_given_zero_inflated_law():
    law, wetter = (study_levels.GAUGE(0.7, 0, 8, p_zero=p) for p in (0.5, 0.2))
    levels = study_levels.uniforms(0.6, 300, 3100, "slow, given")
    test = partial(anderson_darling, cdf=law, n_draws=499)
    assert_size(test, law.ppf(levels), wetter.ppf(levels[:, :100]), 0.04, 0.06)


@pytest.mark.parametrize(
    ("family", "shape", "wrong"),
    [(stats.gamma, 0.7, stats.lognorm(1.5)), (stats.poisson, 3, stats.nbinom(2, 0.4))],
)
def test_size_of_a_fitted_zero_inflated_family(family, shape, wrong):
    family, levels = study_levels.with_zeros(family), study_levels.uniforms(0.6, 500, 200, "slow")
    test = partial(goodness_of_fit, family, known_params=LOC, n_draws=499)
    assert_rate(rejects(test(family(shape, p_zero=0.4).ppf(levels))), 0.05)
    other = np.where(levels[:, :30] < 0.4, 0, wrong.ppf((levels[:, :30] - 0.4) / 0.6))
    assert np.mean(rejects(test(other))) >= 0.8


def test_interval_covers_dependent_data_only_because_it_is_widened():
    law = stats.gamma(2)
    x, truth = law.ppf(study_levels.uniforms(0.8, 300, 100, "slow, levels")), law.ppf(0.99)
    lower, upper, _ = study_levels.intervals(x, stats.gamma, LOC)
    assert_rate((lower <= truth) & (truth <= upper), 0.95)
    assert np.median(upper / lower) < 2
    classical = partial(goodness_of_fit, stats.gamma, known_params=LOC, dependence="iid")
    _, lower, upper = np.transpose([classical(values).quantile(0.99) for values in x.T[:40]])
    assert np.mean((lower <= truth) & (truth <= upper)) < 0.8
