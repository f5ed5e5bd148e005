"""The statistics against SciPy and their definitions, and at their extremes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
import oracles
from support import ONE_SAMPLE, TWO_SAMPLE, assert_same, doubts_allowed

IID = {"dependence": "iid"}
SIDES = ["two-sided", "less", "greater"]


def textbook_ad(x, law):
    x, n = np.sort(x), len(x)
    return -n - np.mean((2 * np.arange(n) + 1) * (law.logcdf(x) + law.logsf(x[::-1])))


def assert_same_ks(ours, theirs):
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-12)
    assert (ours.statistic_location, ours.statistic_sign) == (
        theirs.statistic_location,
        theirs.statistic_sign,
    )


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("n", [2, 17, 1000])
@pytest.mark.parametrize(("name", "args"), [("norm", (0.1, 2)), ("t", (3, 0.05))])
def test_one_sample_statistics_equal_scipys(rng, n, name, args):
    x = rng.normal(size=n).round(2)
    for side in SIDES:
        assert_same_ks(
            depgof.kstest(x, name, args, alternative=side, **IID),
            stats.kstest(x, getattr(stats, name)(*args).cdf, alternative=side),
        )
    law = getattr(stats, name)(*args)
    assert depgof.cramervonmises(x, name, args, **IID).statistic == pytest.approx(
        stats.cramervonmises(x, law.cdf).statistic, rel=1e-11
    )
    assert depgof.anderson_darling(x, name, args, **IID).statistic == pytest.approx(
        textbook_ad(x, law), rel=1e-10
    )


def test_two_sample_statistics_equal_scipys(rng):
    x, y = rng.normal(size=301), rng.normal(0.1, 1, 173)
    for side in SIDES:
        assert_same_ks(depgof.ks_2samp(x, y, side), stats.ks_2samp(x, y, side))
    assert_same(depgof.kstest(x, y), depgof.ks_2samp(x, y))
    ours, theirs = depgof.cramervonmises_2samp(x, y), stats.cramervonmises_2samp(x, y)
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-9)
    assert ours.pvalue_iid == pytest.approx(theirs.pvalue, abs=0.003)


def test_two_samples_with_ties(rng):
    x, y = rng.poisson(3, 300), rng.poisson(3.3, 200)
    values, counts = np.unique(np.append(x, y), return_counts=True)
    gaps = np.mean(x[:, None] <= values, axis=0) - np.mean(y[:, None] <= values, axis=0)
    levels = counts.cumsum() / 500
    expected = oracles.distances(levels + gaps, levels, counts / 500, 120)
    assert_allclose([test(x, y).statistic for test in TWO_SAMPLE], expected, rtol=1e-10)


@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_two_binary_samples_are_the_test_of_proportions(rng, test):
    x, y = rng.random(5000) < 0.3, rng.random(3000) < 0.31
    table = [[x.sum(), (~x).sum()], [y.sum(), (~y).sum()]]
    expected = stats.chi2_contingency(table, correction=False).pvalue
    assert test(x, y).pvalue_iid == pytest.approx(expected, abs=0.005)


def test_model_resolves_a_narrow_range(rng):
    model, x = depgof.models.GaussianAR1(0.9), rng.normal(size=5000)
    coarse, fine = (
        depgof.cramervonmises(x, "norm", quantile_range=(0, 0.01), dependence=d).critical_value()
        for d in (model, model.kernel(5000, grid=1000))
    )
    assert coarse == pytest.approx(fine, rel=0.1)


@pytest.mark.parametrize("levels", [(0, 0.1), (0.3, 0.6), (0.8, 1)])
def test_quantile_range(rng, levels):
    x, size = rng.random(200), 1_000_000
    u = levels[0] + np.ptp(levels) * (np.arange(size) + 0.5) / size
    expected = oracles.distances(
        np.searchsorted(np.sort(x), u) / 200, u, np.full(size, np.ptp(levels) / size), 200
    )
    assert_allclose(
        [test(x, "uniform", quantile_range=levels).statistic for test in ONE_SAMPLE],
        expected,
        rtol=1e-4,
    )


def test_a_range_sees_its_own_tail_only(rng):
    x = rng.normal(size=3000)
    x[x > 1] *= 2
    for test in ONE_SAMPLE:
        assert (
            test(x, "norm", quantile_range=(0.9, 1)).pvalue
            < 1e-6
            < test(x, "norm", quantile_range=(0, 0.1)).pvalue
        )


def test_an_empty_tail_is_not_proof():
    """No breach of a 1% value at risk in 250 days has a chance of 8%."""
    x = np.random.default_rng(0).uniform(0.01, 1, 250)
    with pytest.warns(depgof.SparseDataWarning, match="quantile_range"):
        assert depgof.kstest(x, "uniform", quantile_range=(0, 0.01)).pvalue > 0.05


@pytest.mark.parametrize(
    ("law", "support"),
    [
        (stats.poisson(4), np.arange(60)),
        (stats.binom(5, 0.3, loc=-2), np.arange(-2, 4)),
        (stats.rv_discrete(values=([0.5, 0.7, 3.1], [0.25, 0.25, 0.5])), np.array([0.5, 0.7, 3.1])),
    ],
)
def test_discrete_laws(rng, law, support):
    x = law.ppf(rng.random(150))
    expected = oracles.distances(
        np.mean(x[:, None] <= support, axis=0), law.cdf(support), law.pmf(support), 150
    )
    assert_allclose([test(x, law).statistic for test in ONE_SAMPLE], expected, rtol=1e-7)


def test_discrete_law_with_a_heavy_tail(rng):
    x, support = np.minimum(rng.zipf(2, 500), 900), np.arange(1, 1000)
    gaps = np.mean(x[:, None] <= support, axis=0) - np.cumsum(6 / (np.pi * support) ** 2)
    assert depgof.kstest(x, "zipf", (2,)).statistic == pytest.approx(np.abs(gaps).max())


@pytest.mark.parametrize("levels", [(0, 1), (0.2, 0.8)])
def test_law_with_an_atom(rng, levels):
    x = np.maximum(rng.normal(size=300), 0)
    u = levels[0] + np.ptp(levels) * (np.arange(1_000_000) + 0.5) / 1_000_000
    attained = np.maximum(u, 0.5)
    ecdf = np.searchsorted(np.sort(special.ndtr(x)), attained, "right") / 300
    expected = oracles.distances(ecdf, attained, np.full(u.size, np.ptp(levels) / u.size), 300)
    found = [
        test(x, lambda v: special.ndtr(v) * (v >= 0), quantile_range=levels).statistic
        for test in ONE_SAMPLE
    ]
    assert_allclose(found, expected, rtol=1e-4)


@pytest.mark.parametrize("p", [0.004, 0.5, 0.996])
@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_bernoulli_is_the_binomial_z_test(rng, test, p):
    x = rng.random(20_000) < p
    z = (x.mean() - p) / np.sqrt(p * (1 - p) / x.size)
    assert test(x, stats.bernoulli(p), **IID).pvalue == pytest.approx(
        2 * stats.norm.sf(abs(z)), abs=0.005
    )


@pytest.mark.parametrize(
    ("outlier", "dtype"), [(9, float), (5.5, np.float32), (-50, float), (1e6, float)]
)
@pytest.mark.parametrize("law", [stats.norm(), stats.logistic()])
def test_far_outlier_gives_a_finite_ad(rng, outlier, dtype, law):
    x = np.append(rng.normal(size=99), outlier).astype(dtype)
    assert depgof.anderson_darling(x, law).statistic == pytest.approx(
        textbook_ad(x.astype(float), law), rel=1e-9
    )


@pytest.mark.parametrize("dependence", ["auto", "iid"])
def test_impossible_value_is_rejected_with_the_reason(rng, dependence):
    for x, law in [
        (np.append(rng.random(99), 1.5), "uniform"),
        (np.append(rng.poisson(2, 99), -1), stats.poisson(2)),
    ]:
        with pytest.warns(depgof.SupportWarning, match="impossible under the law"):
            result = depgof.anderson_darling(x, law, dependence=dependence)
        assert tuple(result) == (np.inf, 0)
        assert "impossible" in result.summary()


def test_pvalue_never_rises_with_the_evidence():
    sizes = np.geomspace(1e2, 1e5, 16).astype(int)
    pvalues = [
        depgof.cramervonmises((np.arange(n) + 0.5) / (2 * n), "uniform", **IID).pvalue
        for n in sizes
    ]
    assert np.all(np.diff(pvalues) <= 0)
    assert 0 < pvalues[-1] < pvalues[0] < 1e-15


@doubts_allowed
@pytest.mark.parametrize("dependence", ["auto", "iid"])
@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_two_samples_at_the_extremes(rng, test, dependence):
    x = rng.normal(size=300)
    assert tuple(test([0, 1] * 50, [0, 1] * 100, dependence=dependence)) == (0, 1)
    assert tuple(test(x, x, dependence=dependence)) == (0, 1)
    assert 0 < test(x, rng.normal(1000, size=300), dependence=dependence).pvalue < 1e-10


def test_perfect_bernoulli_sample():
    assert tuple(depgof.kstest([0, 1] * 50, stats.bernoulli(0.5), **IID)) == (0, 1)


def test_both_infinities_are_values(rng):
    x = np.insert(rng.normal(size=100), [10, 50], [np.inf, -np.inf])
    result = depgof.kstest(x, "norm")
    assert result.n == 102
    assert result.statistic == pytest.approx(stats.kstest(np.clip(x, -50, 50), "norm").statistic)
    assert (
        depgof.self_copula(x, 1, grid=5).values.tolist()
        == depgof.self_copula(np.clip(x, -50, 50), 1, grid=5).values.tolist()
    )


@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_every_way_to_give_a_law(rng, test):
    class Offers:
        cdf = staticmethod(special.ndtr)

    x = rng.normal(size=200)
    expected = test(x, "norm")
    modern = [stats.Normal(), stats.Normal().cdf] if hasattr(stats, "Normal") else []
    for law in [stats.norm, stats.norm(), stats.norm(loc=0).cdf, stats.norm.cdf, *modern]:
        assert_same(test(x, law), expected)
    for law, args in [(Offers(), ()), (lambda v, scale: special.ndtr(v / scale), (1,))]:
        assert_allclose(tuple(test(x, law, args)), tuple(expected), rtol=1e-9)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy 1.16")
def test_new_random_variables(rng):
    x, counts = rng.normal(size=200), rng.binomial(9, 0.4, 200)
    for data, new, old in [
        (x, stats.Uniform(a=-9, b=9), stats.uniform(-9, 18)),
        (counts, stats.Binomial(n=9, p=0.4), stats.binom(9, 0.4)),
    ]:
        assert_allclose(
            tuple(depgof.anderson_darling(data, new)),
            tuple(depgof.anderson_darling(data, old)),
            rtol=1e-6,
        )


def test_parameters_for_each_series(rng):
    x = rng.standard_t(5, (200, 3)) * [1, 2, 3]
    panel = depgof.cramervonmises(x, "t", (5, 0, [1, 2, 3]))
    assert_allclose(panel.pvalue, depgof.cramervonmises(x / [1, 2, 3], "t", (5,)).pvalue, rtol=1e-9)


@pytest.mark.parametrize("dependence", ["auto", depgof.Kernel.independent()])
def test_monte_carlo_pvalue_is_never_zero(rng, dependence):
    near, far = (
        depgof.kstest(rng.normal(shift, 1, 500), "norm", n_draws=99, dependence=dependence)
        for shift in (0.5, 100)
    )
    assert 0 < far.pvalue < near.pvalue < 1e-4


@pytest.mark.parametrize(
    ("cdf", "args", "fault"),
    [
        (lambda v: 2 * v, (), r"of series 0 of rvs, and is outside \[0, 1\]"),
        (stats.norm.pdf, (), "decreases"),
        (lambda v: v * np.nan, (), "outside"),
        (lambda v: 0.5, (), "one value for each"),
        ("gauss", (), "names no distribution"),
        ("t", (), r"\(df, loc, scale\)"),
        ("t", (-1,), "not valid"),
        ("norm", (0, -1), "not valid"),
        ("norm", 3, "tuple"),
        ("norm", ([1, 2, 3],), "one for each of the 2"),
        (stats.norm(), (1,), "frozen"),
        (3.0, (), "cdf must be"),
    ],
)
def test_bad_laws(rng, cdf, args, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        depgof.cramervonmises(rng.normal(size=(50, 2)), cdf, args)
