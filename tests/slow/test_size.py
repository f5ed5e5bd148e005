"""The size of the tests, and the coverage of their intervals, under short memory or a model."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import depgof
import processes
from depgof import models
from support import (
    ONE_SAMPLE,
    TWO_SAMPLE,
    assert_level,
    assert_size,
    doubts_allowed,
    rejects,
)

pytestmark = doubts_allowed
FEW = {"n_draws": 499}


def test_default_test_on_many_processes(rng):
    """Each rate is in the range of docs/accuracy.md, and each test's mean rate is near 5%."""
    rejections = []
    for process in processes.REFERENCE + processes.HELD_OUT[:3]:
        x = process.draw(3600, rng)
        tests = [
            *(lambda v, test=test: test(v, "norm", **FEW) for test in ONE_SAMPLE),
            lambda v: depgof.goodness_of_fit("norm", v),
            lambda v, x=x: depgof.cramervonmises_2samp(v, np.roll(x[:, : v.shape[1]], 1, axis=1)),
        ]
        results = [assert_size(test, x, 1 + np.exp(x[:, :50]), 0.03, 0.07) for test in tests]
        assert process.name == "independent" or np.mean(results[1].pvalue_iid <= 0.05) > 0.09
        rejections.append([rejects(result) for result in results])
    for rejected in np.hstack(rejections):
        assert_level(rejected, 0.045, 0.055, slack=0.005)


def test_fit_that_leaves_a_weak_slow_mode(rng):
    """Here the correction for a fit matters most."""
    x = processes.REFERENCE[5].draw(3100, rng)
    for statistic in ("ks", "cvm", "ad"):
        test = partial(depgof.goodness_of_fit, "norm", statistic=statistic, **FEW)
        assert_size(test, x, np.exp(x[:, :50]), 0.05, 0.06)


@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_awkward_pairs(rng, test):
    x, y = np.hsplit(models.GaussianAR1(0.7).simulate(800, 5800, rng=rng), 2)
    for a, b in [(x, y[:300]), (x, 0.9 * x + 0.19**0.5 * y), (x.round(), y.round())]:
        assert_level(rejects(test(a, b, **FEW)), 0.045, 0.055)
        assert np.mean(rejects(test(a[:, :50] + 1, b[:, :50], **FEW))) > 0.8


@pytest.mark.parametrize("dependence", ["auto", models.GaussianAR1(0.7)], ids=str)
def test_variants(rng, dependence):
    x = models.GaussianAR1(0.7).simulate(600, 2900, rng=rng)
    lower, options = x[:, :50] - 1, {"dependence": dependence, "n_draws": 999}
    for test, wrong in [
        (partial(depgof.kstest, alternative="less"), -lower),
        (partial(depgof.kstest, alternative="greater", quantile_range=(0, 0.2)), lower),
        (partial(depgof.anderson_darling, quantile_range=(0.8, 1)), -lower),
    ]:
        assert_size(lambda v, test=test: test(v, "norm", **options), x, wrong, 0.045, 0.055)
    fitted = partial(depgof.goodness_of_fit, "norm", quantile_range=(0, 0.2), **options)
    assert_size(fitted, x, np.exp(lower), 0.045, 0.055)

    law = stats.poisson(2)
    counts = np.searchsorted(law.cdf(np.arange(30)), special.ndtr(x))
    for test in ONE_SAMPLE[:2]:
        assert_size(
            lambda v, t=test: t(v, law, **options), counts, counts[:, :50] + 1, 0.045, 0.055
        )

    def two_samples(v):
        return depgof.cramervonmises_2samp(v, np.roll(x[:400, : v.shape[1]], 1, axis=1), **options)

    assert_size(two_samples, x, lower, 0.045, 0.055)


@pytest.mark.parametrize(
    "model",
    [
        models.GaussianAR1(0.9),
        models.LogNormalAR1(0.88, 0.05),
        processes.FGN,
        processes.MULTIFRACTAL,
    ],
    ids=repr,
)
def test_known_model(rng, model):
    x = model.simulate(1256, 2600, rng=rng)
    for test in ONE_SAMPLE:
        assert_size(
            lambda v, t=test: t(v, model.marginal, dependence=model), x, x[:, :50] + 1, 0.05
        )


@pytest.mark.parametrize("test", [partial(depgof.kstest, cdf="norm"), depgof.change_point])
def test_known_model_across_a_long_gap(rng, test):
    model = models.GaussianAR1(0.5)
    x = model.simulate(1200, 2600, rng=rng)
    x[200:1000] = np.nan
    stepped = x[:, :50] + (np.arange(1200) > 600)[:, None]
    assert_size(partial(test, dependence=model, nan_policy="omit"), x, stepped, 0.03, 0.05)


def test_fitting_the_scale_tames_long_memory(rng):
    model = processes.MULTIFRACTAL
    x, known = model.simulate(1256, 3400, rng=rng), {"s": model.s, "loc": 0}
    test = partial(depgof.goodness_of_fit, models.lognormal_mixture, known_params=known)
    assert_size(test, x, x[:, :50] + 1, 0.05, 0.065)


@pytest.mark.parametrize(("offset", "correlation"), [(250, -0.9), (500, -0.9), (250, 0.9)])
def test_offset_series(rng, offset, correlation):
    x, noise = np.hsplit(models.GaussianAR1(0.5).simulate(1000 + offset, 5200, rng=rng), 2)
    y = correlation * x + np.sqrt(1 - correlation**2) * noise
    days = pd.date_range("2000-01-01", periods=len(x))
    x, y = pd.DataFrame(x, days)[:1000], pd.DataFrame(y, days)[offset:]

    def test(v):
        return depgof.cramervonmises_2samp(v, y[v.columns], grid=20)

    assert_size(test, x, x.iloc[:, :50] + 0.5, 0.04, 0.05)


@pytest.mark.parametrize(("samples", "bound", "series"), [(2, 0.05, 2600), (4, 0.08, 4100)])
def test_persistent_flag_may_well_be_silent(rng, samples, bound, series):
    """A long reference meets short windows, of which the last never fires."""
    model, bar = models.GaussianAR1(0.95), special.ndtri(0.95)
    lengths = [4000] + [100] * (samples - 2)
    flags = [model.simulate(n, series, rng=rng) > bar for n in lengths]
    result = depgof.k_sample([*flags, np.zeros((100, series))], statistic="cvm")
    assert_level(rejects(result), 0, bound)
    assert np.mean(result.pvalue_iid <= 0.05) > 0.3
    stuck = [*(sample[:, :50] for sample in flags), np.ones((100, 50))]
    assert np.mean(rejects(depgof.k_sample(stuck, statistic="cvm"))) > 0.8


def test_band_covers_the_true_law_whatever_law_was_tested(rng):
    def covers(x):
        band = depgof.cramervonmises(x, "norm", (3, 0.1), **FEW).confidence_band(0.95)
        cdf = special.ndtr(band.x)
        return np.all(band.lower <= cdf) and np.all(cdf[1:] <= band.upper[:-1])

    x = models.GaussianAR1(0.8).simulate(800, 1500, rng=rng)
    assert_level([covers(series) for series in x.T], 0.95, slack=0.02)


@pytest.mark.parametrize("process", processes.REFERENCE[::2], ids=lambda process: process.name)
def test_intervals_cover(rng, process):
    result = depgof.goodness_of_fit("norm", process.draw(2900, rng))
    for name, truth in (("loc", 0), ("scale", 1)):
        assert_level(abs(result.params[name] - truth) <= 1.96 * result.stderr[name], 0.945, 0.955)
