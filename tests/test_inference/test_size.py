"""A small version of bench/study.py: size, power, coverage and the rarity of warnings."""

import numpy as np
import pytest
from scipy import signal, special, stats

import depgof
import processes
from depgof import models
from support import ONE_SAMPLE, TWO_SAMPLE, assert_rate, doubts_allowed

pytestmark = doubts_allowed
FEW = {"n_draws": 499}


def test_level_on_short_memory(rng):
    """Each rate is in the range of docs/accuracy.md, and each test's mean rate is near 5%."""
    rejections = []
    for process in processes.REFERENCE + processes.HELD_OUT[:3]:
        x = process.draw(1200, rng)
        results = [test(x, "norm", **FEW) for test in ONE_SAMPLE]
        results += [
            depgof.goodness_of_fit(stats.norm, x),
            depgof.cramervonmises_2samp(x, np.roll(x, 1, axis=1)),
        ]
        rejections.append([result.pvalue <= 0.05 for result in results])
        for rejected in rejections[-1]:
            assert_rate(rejected, 0.03, 0.07)
        assert process.name == "independent" or np.mean(results[1].pvalue_iid <= 0.05) > 0.09
    for rejected in np.hstack(rejections):
        assert_rate(rejected, 0.045, 0.055)


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_level_where_a_fit_leaves_a_weak_slow_mode(rng, statistic):
    """Here the correction for a fit matters most."""
    x = processes.REFERENCE[5].draw(3000, rng)
    result = depgof.goodness_of_fit(stats.norm, x, statistic=statistic, **FEW)
    assert_rate(result.pvalue <= 0.05, 0.05, 0.06)


@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_level_of_awkward_pairs(test):
    x, y = np.hsplit(models.GaussianAR1(0.7).simulate(800, 4000), 2)
    for pair in [(x, y[:300]), (x, 0.9 * x + 0.19**0.5 * y), (x.round(), y.round())]:
        assert_rate(test(*pair, **FEW).pvalue <= 0.05, 0.045, 0.055)


@pytest.mark.parametrize("dependence", ["auto", models.GaussianAR1(0.7)])
def test_level_of_the_variants(dependence):
    x, options = (
        models.GaussianAR1(0.7).simulate(600, 1000),
        {"dependence": dependence, "n_draws": 999},
    )
    counts = stats.poisson(2).ppf(special.ndtr(x))
    for result in [
        depgof.kstest(x, "norm", alternative="less", **options),
        depgof.kstest(x, "norm", alternative="greater", quantile_range=(0, 0.2), **options),
        depgof.anderson_darling(x, "norm", quantile_range=(0.8, 1), **options),
        depgof.goodness_of_fit(stats.norm, x, quantile_range=(0, 0.2), **options),
        depgof.cramervonmises(counts, stats.poisson(2), **options),
        depgof.kstest(counts, stats.poisson(2), **options),
        depgof.cramervonmises_2samp(x, np.roll(x[:400], 1, axis=1), **options),
    ]:
        assert_rate(result.pvalue <= 0.05, 0.045, 0.055)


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
def test_level_with_a_known_model(model):
    x = model.simulate(1256, 1500)
    for test in ONE_SAMPLE:
        assert_rate(test(x, model.marginal, dependence=model).pvalue <= 0.05, 0.05)


def test_fitting_the_scale_tames_long_memory():
    model = processes.MULTIFRACTAL
    x = model.simulate(1256, 600)
    fitted = depgof.goodness_of_fit(
        models.lognormal_mixture, x, known_params={"s": model.s, "loc": 0}
    )
    assert_rate(fitted.pvalue <= 0.05, 0.05, 0.065)


@pytest.mark.parametrize(("phi", "shift", "share"), [(0, 0.09, 0.95), (0.9, 0.4, 0.88)])
def test_power_against_a_shift(phi, shift, share):
    model = models.GaussianAR1(phi)
    x = model.simulate(1000, 1500) + shift
    known = np.mean(depgof.cramervonmises(x, "norm", dependence=model).pvalue <= 0.05)
    assert 0.6 < known < 0.9
    assert_rate(depgof.cramervonmises(x, "norm").pvalue <= 0.05, share * known, 1)


def test_power_against_heavy_tails(rng):
    x = signal.lfilter([1], [1, -0.4], rng.standard_t(3, (300, 1000)), axis=0)[50:]
    assert_rate(depgof.goodness_of_fit(stats.norm, x).pvalue <= 0.05, 0.92, 1)


def test_band_covers_the_true_law_whatever_law_was_tested():
    def covers(x):
        band = depgof.cramervonmises(x, "norm", (3, 0.1), n_draws=999).confidence_band(0.8)
        cdf = special.ndtr(band.x)
        return np.all(band.lower <= cdf) and np.all(cdf[1:] <= band.upper[:-1])

    assert_rate([covers(x) for x in models.GaussianAR1(0.8).simulate(800, 400).T], 0.8)


@pytest.mark.parametrize(
    "model",
    [models.GaussianAR1(0), models.GaussianAR1(0.9), models.LogNormalAR1(0.88, 0.05)],
    ids=repr,
)
def test_effective_size_and_kernel_follow_the_model(model):
    x = model.simulate(4000, 60)
    for test, statistic in zip(ONE_SAMPLE, ["ks", "cvm", "ad"], strict=True):
        expected = 4000 / model.kernel(4000).effective_size_ratio(statistic)
        # One estimate is good to sqrt(2 / K), about 20%, and the median of 60 to 3%.
        assert np.median(test(x, model.marginal, **FEW).n_eff) == pytest.approx(expected, rel=0.15)
    traces = [depgof.cramervonmises(series, model.marginal).kernel.matrix.trace() for series in x.T]
    assert np.mean(traces) == pytest.approx(model.kernel(4000).matrix.trace(), rel=0.12)
