"""The power and the effective size of the default test. tests/slow checks its size."""

import numpy as np
import pytest
from scipy import signal, stats

import depgof
from depgof import models
from support import ONE_SAMPLE, assert_rate, doubts_allowed

pytestmark = doubts_allowed
FEW = {"n_draws": 499}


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
