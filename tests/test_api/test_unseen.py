"""Evidence that must not go unseen: steps behind other steps, and a feed that has died."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import _core, models
from support import TWO_SAMPLE, assert_same, doubts_allowed, sorted_sample

LOAD = np.repeat([42.0, 3, 35, 99], [400, 200, 2950, 450])


@pytest.mark.parametrize("noise", [0, 1])
@pytest.mark.parametrize("phi", [0, 0.7])
def test_spells_and_other_steps_do_not_hide_a_step(phi, noise):
    x = LOAD + noise * models.GaussianAR1(phi).simulate(len(LOAD))
    result = pickle.loads(pickle.dumps(depgof.change_point(x)))
    assert result.pvalue < 0.001
    assert abs(result.location - 3550) <= 1
    assert result.critical_value() < result.statistic


@doubts_allowed
def test_a_series_with_steps_leaves_its_panel_alone():
    x = models.GaussianAR1(0.5).simulate(len(LOAD), 3)
    x[:, 1] += LOAD
    panel = depgof.change_point(x)
    for series in range(3):
        assert_same(depgof.change_point(x[:, series]), panel.series(series))


def test_stretches_are_found_and_ranked_on_their_own(rng):
    x = LOAD + rng.normal(size=len(LOAD)) / 2
    found = _core.segment(sorted_sample(x), most=8, least=[5.0], threads=1)
    stretches = np.split(x, [400, 600, 3550])
    assert found.steps == 3
    assert found.weakest == pytest.approx(
        stats.cramervonmises_2samp(*stretches[:2]).statistic, rel=0.01
    )
    expected = np.concatenate([stats.rankdata(each) / len(each) for each in stretches])
    # A split may be off by a value or two, which moves the levels of 200 values by up to 0.01.
    assert np.mean(np.abs(found.levels[0] - expected) > 0.015) < 0.002


@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_a_dead_feed_is_warned_of(rng, test):
    reference, window = rng.normal(size=(1000, 2)), rng.normal(size=(100, 2))
    window[20:, 1] = np.nan
    with pytest.warns(depgof.SparseDataWarning, match="^series 1 .* lacks 80 values"):
        test(reference, window, dependence="reference")


def test_padding_and_the_usual_gaps_are_no_dead_feed(rng):
    reference, window = rng.normal(size=1000), rng.normal(size=100)
    padded = np.append(np.full(1000, np.nan), window)
    assert depgof.ks_2samp(reference, padded, dependence="reference").warnings == ()
    reference[3::5] = window[3::5] = np.nan
    options = {"dependence": "reference", "nan_policy": "omit"}
    assert depgof.ks_2samp(reference, window, **options).warnings == ()
    window[10:90] = np.nan
    with pytest.warns(depgof.SparseDataWarning, match="lacks 84 values"):
        depgof.ks_2samp(reference, window, **options)


@pytest.mark.parametrize("centre", [1e6, -1e9])
def test_censoring_far_from_zero(rng, centre):
    x = np.maximum(rng.normal(size=2000), -1)
    near, far = (
        depgof.goodness_of_fit(depgof.recorded("norm", censored=(c - 1, np.inf)), x + c)
        for c in (0, centre)
    )
    assert_allclose([far.params["scale"], far.pvalue], [near.params["scale"], near.pvalue], 0.01)


def test_a_table_far_from_zero_does_not_swallow_other_values(rng):
    law = stats.rv_discrete(values=([10**8, 10**8 + 1], [0.5, 0.5]))
    with pytest.warns(depgof.SupportWarning, match="impossible"):
        depgof.kstest(1e8 + np.append(rng.integers(2, size=200), 0.4), law)


@pytest.mark.skipif(not hasattr(stats, "Logistic"), reason="needs SciPy's newer random variables")
def test_one_scaled_variable_does_not_spoil_another(rng):
    x, _ = rng.logistic(0, 0.6, 300), 2 * stats.Normal(mu=1, sigma=2)
    found = depgof.kstest(x, 0.6 * stats.Logistic())
    assert found.statistic == pytest.approx(stats.kstest(x, "logistic", (0, 0.6)).statistic)
