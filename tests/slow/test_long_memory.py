"""The size of the tests under long memory, and of the default test where it gives no warning."""

from functools import partial

import numpy as np
import pytest
from scipy import special, stats

import depgof
import processes
from depgof import models
from support import ONE_SAMPLE, assert_level, assert_size, doubts_allowed, rejects

pytestmark = doubts_allowed
LONG = {"dependence": "long", "n_draws": 499}
ROWS = [processes.LONG_MEMORY[i] for i in (1, 6, 8, 9)]
TESTS = [
    *(lambda x, test=test, **options: test(x, "norm", **options) for test in ONE_SAMPLE),
    partial(depgof.goodness_of_fit, "norm"),
    lambda x, **options: depgof.cramervonmises_2samp(*np.split(x, 2), **options),
]


def unwarned(result):
    return rejects(result) & (result._settings.flags == 0)


@pytest.mark.parametrize("process", ROWS, ids=lambda process: f"{process.name}, {process.length}")
def test_size_and_warning(rng, process):
    x = process.draw(3800, rng)
    skewed, stepped = np.exp(2 * x[:, :50]) + 2, x[:, :50].copy()
    stepped[len(x) // 2 :] += 5
    for test in TESTS[:4]:
        assert_size(partial(test, **LONG), x[:, :3100], skewed, 0, 0.06)
    # Ranks cannot show more than that two samples lie apart, which long memory may explain.
    assert_size(partial(TESTS[4], **LONG), x[:, :3100], stepped, 0, 0.06, power=0.6)
    default = [test(x, n_draws=499) for test in TESTS]
    assert np.mean(rejects(default[1])) > 0.15
    for result in default:
        assert_level(unwarned(result), 0, 0.075)


def test_edge_of_the_class(rng):
    x = processes.fractional(0.4)(1000, 3400, rng)
    shift = 2 * (stats.norm.isf(0.025) + stats.norm.isf(0.2)) * 1000**-0.1  # Twice the z-test's.
    for test in TESTS[:3]:
        assert_level(rejects(test(x, **LONG)), 0.04, 0.065)
        assert np.mean(rejects(test(x[:, :300] + shift, **LONG))) > 0.92


def test_ranges_and_atoms(rng):
    x, poisson, coin = (
        processes.fractional(0.3)(600, 3100, rng),
        stats.poisson(2),
        stats.bernoulli(0.5),
    )

    def counts(v):
        return np.searchsorted(poisson.cdf(np.arange(30)), special.ndtr(v))

    for test in [
        lambda v: depgof.anderson_darling(v, "norm", quantile_range=(0.8, 1), **LONG),
        lambda v: depgof.kstest(v, "norm", alternative="less", **LONG),
        lambda v: depgof.cramervonmises(counts(v), poisson, **LONG),
        lambda v: depgof.cramervonmises(v > 0, coin, **LONG),
    ]:
        assert_size(test, x, x[:, :50] + 2, 0.02, 0.06)


@pytest.mark.parametrize("n", [20, 50])
def test_short_series_are_not_rejected_in_silence(rng, n):
    result = depgof.cramervonmises(models.GaussianAR1(0.8).simulate(n, 2600, rng=rng), "norm")
    assert np.mean(rejects(result)) > 0.1
    assert_level(unwarned(result), 0, 0.05)


def test_sound_rejections_are_seldom_warned(rng):
    result = depgof.cramervonmises(rng.normal(0.09, 1, (1000, 8400)), "norm")
    assert_level(~unwarned(result)[rejects(result)], 0, 0.12)


def test_band_covers_the_true_law(rng):
    def covers(x):
        band = depgof.cramervonmises(x, "norm", (3, 0.1), **LONG).confidence_band(0.95)
        cdf = special.ndtr(band.x)
        return np.all(band.lower <= cdf) and np.all(cdf[1:] <= band.upper[:-1])

    x = processes.fractional(0.35)(500, 1500, rng)
    assert_level([covers(series) for series in x.T], 0.95, 0.97, slack=0.02)


def test_intervals_cover(rng):
    x = processes.fractional(0.35)(1000, 3100, rng)
    short, long = (depgof.goodness_of_fit("norm", x, dependence=d) for d in ("auto", "long"))
    assert np.mean(np.abs(short.params["loc"]) <= 1.96 * short.stderr["loc"]) < 0.8
    assert_level(np.abs(long.params["loc"]) <= 1.96 * long.stderr["loc"], 0.94, 0.98)
