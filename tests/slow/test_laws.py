"""The size of the tests of fitted and recorded laws. The costly families are pooled."""

from functools import partial

import numpy as np
import pytest
from scipy import special, stats

import study_fits
from depgof import goodness_of_fit, models, recorded
from support import ONE_SAMPLE, assert_level, assert_size, doubts_allowed, rejects

pytestmark = doubts_allowed
MODEL = models.GaussianAR1(0.7)


def without_middle(levels):
    """Levels from which every smooth law is far."""
    return levels / 2 + (levels > 0.5) / 2


@pytest.mark.parametrize(
    "dependence", ["auto", MODEL, MODEL.kernel(1000)], ids=["auto", "model", "kernel"]
)
def test_fit_is_allowed_for_under_every_dependence(rng, dependence):
    x, draws = MODEL.simulate(1000, 2600, rng=rng), 999 if dependence == "auto" else None
    for statistic in ("ks", "cvm", "ad"):
        options = {"statistic": statistic, "dependence": dependence, "n_draws": draws}
        assert_size(partial(goodness_of_fit, "norm", **options), x, np.exp(x[:, :50]), 0.04, 0.05)


@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_recorded_law(rng, test):
    law = recorded(stats.gamma(2), step=0.5, censored=(1, 4))
    x = np.clip(np.rint(2 * rng.gamma(2, size=(300, 8800))) / 2, 1, 4)
    wrong = np.minimum(x[:, :50] + 0.5, 4)
    result = assert_size(lambda v: test(v, law, dependence="iid", n_draws=5000), x, wrong, 0.05)
    assert_level(result.pvalue <= 0.2, 0.2)


def test_edges_and_atoms(rng):
    pooled = []
    for case in (study_fits.CASES[i] for i in (0, 1, 2, 11, 20, 25)):
        levels = special.ndtr(models.GaussianAR1(0.5).simulate(300, 440, rng=rng))
        test = partial(goodness_of_fit, case.family, known_params=case.known)
        pooled.append(test(case.quantiles(levels)).pvalue)
        assert_level(pooled[-1] <= 0.05, 0.04, 0.05, slack=0.037)
        assert np.mean(rejects(test(case.quantiles(without_middle(levels[:, :10]))))) > 0.8
    assert_level(np.array(pooled) <= 0.05, 0.04, 0.05)
    assert_level(np.array(pooled) <= 0.2, 0.17, 0.2, slack=0.028)


def test_edge_of_low_density_that_the_data_hold_is_not_taken_as_free(rng):
    size, pooled = (300, 1300), []
    for name, known, x in [
        ("truncnorm", {"a": -2, "b": 2}, stats.truncnorm.rvs(-2, 2, size=size, random_state=rng)),
        ("vonmises_line", {}, rng.vonmises(0, 2, size)),
    ]:
        test = partial(goodness_of_fit, name, known_params=known, dependence="iid")
        pooled.append(test(x).pvalue)
        assert_level(pooled[-1] <= 0.05, 0.01, 0.05, slack=0.022)
        assert np.mean(rejects(test(x[:, :10] ** 3 / 10))) > 0.8
    assert_level(np.array(pooled) <= 0.05, 0.01, 0.05)
    assert np.min(pooled) > 1e-3 / np.size(pooled)


def test_family_near_a_limit(rng):
    pooled = []
    for name, limit, known, series in [
        ("gennorm", stats.gennorm(20), {}, 700),
        ("gengamma", stats.pareto(2), {"loc": 0}, 300),
        ("genlogistic", stats.weibull_max(1), {}, 900),
        ("norminvgauss", stats.invgauss(1), {}, 700),
    ]:
        test = partial(goodness_of_fit, name, known_params=known)
        pooled.append(test(limit.rvs((100, series), random_state=rng)).pvalue)
        assert np.isfinite(pooled[-1]).all()
        assert_level(pooled[-1] <= 0.05, 0, 0.05, slack=0.045)
        assert np.mean(rejects(test(limit.ppf(without_middle(rng.random((300, 10))))))) > 0.8
    assert_level(np.concatenate(pooled) <= 0.05, 0.02, 0.05)
