"""Data that are few, or hold few events, against exact laws that are known by other means."""

import itertools
import math
import pickle

import numpy as np
import pytest
from scipy import special, stats

import depgof
from support import ONE_SAMPLE, TWO_SAMPLE, assert_same, doubts_allowed

IID = {"dependence": "iid"}


def assert_near(found, exact):
    """A count is good to 5%, and each factor of ten below it adds an error of about 12%."""
    error = math.sqrt(0.05**2 + 0.12**2 * max(0, math.log10(0.02 / exact)))
    assert abs(math.log(found / exact)) < 3.5 * error, (found, exact)


def flags(rng, events, n):
    return rng.permutation(np.arange(n) < events)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
@pytest.mark.parametrize(("n", "shift"), [(3, 0), (5, 2), (10, -1), (20, 1), (40, 0.6)])
def test_short_samples_against_scipys_exact_ks(rng, n, shift, alternative):
    x, y = rng.normal(shift, 1, n), rng.normal(0, 1, n + 3)
    for other in ("norm", y):
        exact = stats.kstest(x, other, alternative=alternative, method="exact").pvalue
        assert_near(depgof.kstest(x, other, alternative=alternative, **IID).pvalue, exact)


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("shift", [0, 1, 9])
def test_short_samples_against_scipys_exact_cvm(rng, shift):
    x, y = rng.normal(shift, 1, 9), rng.normal(size=11)
    exact = stats.cramervonmises_2samp(x, y, method="exact").pvalue
    assert_near(depgof.cramervonmises_2samp(x, y, **IID).pvalue, exact)


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_three_tied_samples_against_all_their_permutations(statistic):
    values = np.array([0, 0, 1, 1, 1, 2, 3, 3.0])
    orders = np.array(list(itertools.permutations(values))[::7]).T
    dealt = depgof.k_sample(np.split(orders, [3, 5]), statistic=statistic, **IID)
    for series in (0, 100, 3000):
        exact = np.mean(dealt.statistic >= dealt.statistic[series] - 1e-9)
        assert dealt.pvalue[series] == pytest.approx(exact, rel=0.3)


def test_a_few_values_against_a_long_reference(rng):
    reference, window = rng.normal(size=2000), rng.normal(2, 1, 6)
    result = depgof.ks_2samp(reference, window, dependence="reference")
    assert_near(result.pvalue_iid, stats.ks_2samp(reference, window, method="exact").pvalue)


@pytest.mark.parametrize("test", ONE_SAMPLE)
@pytest.mark.parametrize(("events", "n", "rate"), [(6, 250, 0.01), (12, 250, 0.01), (2, 100, 1e-4)])
def test_breaches_against_the_binomial_law(rng, test, events, n, rate):
    result = test(flags(rng, events, n), stats.bernoulli(rate))
    assert_near(result.pvalue_iid, stats.binom.sf(events - 1, n, rate))
    assert result.pvalue >= result.pvalue_iid


@pytest.mark.parametrize("test", TWO_SAMPLE)
@pytest.mark.parametrize("table", [(0, 500, 17, 500), (10, 1000, 5, 50), (1000, 100_000, 12, 250)])
def test_flags_against_fishers_test(rng, test, table):
    a, n, b, m = table
    exact = stats.fisher_exact([[a, n - a], [b, m - b]]).pvalue
    assert_near(test(flags(rng, a, n), flags(rng, b, m), **IID).pvalue, exact)


def test_change_in_a_short_series_against_its_permutations(rng):
    x = rng.normal(size=12) + 2 * (np.arange(12) > 5)
    shuffled = rng.permuted(np.tile(x, (20_000, 1)), axis=1)
    below = (shuffled[:, :, None] <= x).cumsum(axis=1)
    t = np.arange(1, 13)[:, None]
    curves = (
        np.square(below - t * below[:, -1:] / 12).sum(axis=2)[:, :-1] / (t * (12 - t)).T[:, :-1]
    )
    result = depgof.change_point(x, **IID)
    assert_near(result.pvalue, np.mean(curves.max(axis=1) >= result.statistic - 1e-9))
    assert_near(
        depgof.change_point(np.r_[x, x[:8] + 99][2:], **IID).pvalue, 2 / math.comb(18, 8) * 2
    )


@pytest.mark.parametrize("dependence", ["auto", "long", "iid"])
def test_one_flag_is_no_change(dependence):
    """It is as surprising as this in any of the outer 100 places."""
    result = depgof.change_point(np.arange(2000) == 1950, dependence=dependence)
    assert_near(result.pvalue_iid, 0.1)
    assert result.pvalue >= result.pvalue_iid


@doubts_allowed
@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_a_rare_count_under_a_fitted_law(statistic):
    """Of three events in 300 slots, two share one with a chance of 0.01."""
    x = np.zeros(300)
    x[[50, 200]] = 1, 2
    result = depgof.goodness_of_fit("poisson", x, statistic=statistic)
    assert 0.005 < result.pvalue_iid <= result.pvalue < 0.03
    assert np.nanmin(result.components().pvalue) > 0.005
    x[200] = 1
    assert depgof.goodness_of_fit("poisson", x, statistic=statistic).pvalue > 0.2


@pytest.mark.parametrize("dependence", ["auto", "long", "iid", depgof.models.GaussianAR1(0.5)])
@pytest.mark.parametrize(
    ("family", "known"),
    [
        ("bernoulli", None),
        ("binom", {"n": 1}),
        (depgof.recorded("norm", step=1, censored=(0, 1)), {"scale": 1}),
    ],
)
def test_a_fit_that_leaves_no_freedom(family, known, dependence):
    x = np.random.default_rng(3).binomial(1, 0.3, 300)
    with pytest.warns(depgof.FitWarning, match="p = 1 says nothing"):
        result = depgof.goodness_of_fit(family, x, known_params=known, dependence=dependence)
    assert (result.pvalue, result.pvalue_iid, result.critical_value()) == (1, 1, math.inf)


def test_a_far_outlier_counts_beyond_the_grid(rng):
    x = np.append(rng.normal(size=29), -30)
    assert depgof.anderson_darling(x, "norm", **IID).pvalue < 1e-5


@doubts_allowed
@pytest.mark.parametrize("dependence", ["auto", "iid"])
def test_critical_value_follows_the_exact_law(rng, dependence):
    law = stats.bernoulli(0.01)
    for events in range(1, 11):
        result = depgof.kstest(flags(rng, events, 250), law, dependence=dependence)
        for stored in (result, pickle.loads(pickle.dumps(result))):
            assert (stored.statistic >= stored.critical_value(0.01)) == (result.pvalue <= 0.01)
    assert depgof.kstest(rng.normal(size=5), "norm", **IID).critical_value() == pytest.approx(
        stats.kstwo.isf(0.05, 5), rel=0.03
    )


@doubts_allowed
@pytest.mark.parametrize(
    "test",
    [
        depgof.change_point,
        lambda x, **options: depgof.goodness_of_fit("poisson", x, **options),
        lambda x, **options: depgof.ks_2samp(x[:150], x[150:], **options),
    ],
)
def test_no_series_bears_on_another(rng, test):
    x = rng.poisson(np.linspace(0.01, 0.1, 200)[:, None], (200, 8))
    panel = test(x, workers=2)
    for series in range(8):
        assert_same(test(x[:, series]), panel.series(series))


def test_pairs_that_move_together_keep_their_power(rng):
    x = rng.normal(size=40)
    result = depgof.cramervonmises_2samp(x, x + rng.normal(0.3, 0.02, 40))
    assert result.pvalue < 0.01 < 0.1 < result.pvalue_iid


@pytest.mark.parametrize("law", ["uniform", stats.beta(1, 1)])
def test_a_transform_that_was_rounded_to_an_edge(rng, law):
    z, lower = rng.normal(size=1000), {"quantile_range": (0, 0.05)}
    z[7] = -40
    with pytest.warns(depgof.SupportWarning, match="exactly on an edge"):
        depgof.anderson_darling(special.ndtr(z), law, **lower)
    assert depgof.anderson_darling(special.ndtr(z).round(3), law, **IID).warnings == ()
    z[7:11] = 8, 9, 10, 11
    assert depgof.anderson_darling(special.ndtr(z), law, **lower, **IID).warnings == ()
    with pytest.warns(depgof.SupportWarning, match="the value 7 is impossible"):
        depgof.anderson_darling(np.append(special.ndtr(z), 7), law, **lower)


def test_rare_events_get_no_limit_law_beyond_the_reach_of_the_exact_one(rng):
    flags = rng.permutation(253) < 20
    result = depgof.kstest(flags, stats.bernoulli(0.01), dependence="iid")
    assert stats.binom.sf(19, 253, 0.01) < result.pvalue == 1e-10


def test_a_lack_of_events_cannot_show_their_clusters():
    flags, law = np.isin(np.arange(1000), [200, 700]), stats.bernoulli(0.01)
    with pytest.warns(depgof.SparseDataWarning, match="lack of events"):
        assert depgof.cramervonmises(flags, law).pvalue < 0.05
    assert not depgof.cramervonmises(flags, law, dependence="iid").warnings
    assert not depgof.cramervonmises(flags, stats.bernoulli(0.0001)).warnings


def test_rare_events_are_not_worth_more_than_their_number():
    flags = np.isin(np.arange(1000), [905, 920, 933, 950, 961, 970, 985, 992])
    assert depgof.change_point(flags).n_eff == 1000
