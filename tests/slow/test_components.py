"""The size of the components. They are found one series at a time, so their rates are pooled."""

from functools import partial

import numpy as np
import pytest

import depgof
import processes
from depgof import models
from support import assert_level, doubts_allowed

pytestmark = doubts_allowed
GIVEN = partial(depgof.cramervonmises, cdf="norm")
LONG = partial(GIVEN, dependence="long")


def rejections(test, x, alpha=0.05):
    """[component, series]"""
    return np.array([test(series).components().pvalue <= alpha for series in x.T]).T


@pytest.mark.parametrize(
    ("test", "kept"),
    [
        (GIVEN, slice(4)),
        (partial(depgof.goodness_of_fit, "norm"), slice(2, 4)),
        (lambda v: depgof.cramervonmises_2samp(v[:500], v[500:]), slice(4)),
    ],
    ids=["given", "fitted", "two samples"],
)
def test_short_memory(rng, test, kept):
    """The components of this process are nearly independent."""
    x = models.GaussianAR1(0.7).simulate(800, 1300, rng=rng)
    assert_level(rejected := rejections(test, x)[kept], 0.045, 0.05)
    for each in rejected:
        assert_level(each, 0.045, 0.05, slack=0.022)
    x[:500] = np.exp(x[:500])
    assert np.mean(rejections(test, x[:, :30])[kept].any(axis=0)) > 0.8


def test_long_memory_of_the_scale_costs_the_location_no_power(rng):
    x = processes.LONG_MEMORY[2].draw(2600, rng)
    assert np.mean(rejections(GIVEN, x[:, :300] + 0.1, 0.0125)[0]) > 0.68
    default = [GIVEN(v).components() for v in x.T]
    assert np.mean([found.pvalue[1] <= 0.05 for found in default]) > 0.15
    assert_level([found.pvalue[1] <= 0.05 and not found.warnings for found in default], 0, 0.05)
    assert_level(rejections(LONG, x)[1], 0, 0.05)
    assert np.mean(rejections(LONG, 5 * x[:, :30])[1]) > 0.8


def test_slow_swings_of_the_location_are_not_taken_for_a_wrong_scale(rng):
    """The sample's variance falls short by that of its mean, which is a quarter here."""
    x = processes.fractional(0.4)(1000, 3100, rng)
    for rejected in rejections(LONG, x):
        assert_level(rejected, 0, 0.06)
    assert np.mean(rejections(LONG, x[:, :30] + 3)[0]) > 0.8
