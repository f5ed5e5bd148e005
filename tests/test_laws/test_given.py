"""Given laws whose own functions are awkward."""

import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
from support import ONE_SAMPLE

IID = {"dependence": "iid", "n_draws": 2000}


@pytest.mark.parametrize("test", ONE_SAMPLE)
@pytest.mark.parametrize(
    "cents",
    [lambda v: np.floor(100 * v + 1e-9), lambda v: np.floor(100 * v), lambda v: np.round(100 * v)],
    ids=["just before", "either side", "half a step before"],
)
def test_rounded_cdf_is_as_for_integers(rng, test, cents):
    k = np.floor(30 * rng.normal(size=2000))
    whole = test(k, lambda v: special.ndtr((np.floor(v) + 1) / 30), **IID)
    found = test(k / 100, lambda v: special.ndtr((cents(v) + 1) / 30), **IID)
    assert_allclose(tuple(found), tuple(whole), rtol=1e-6)


@pytest.mark.parametrize("test", ONE_SAMPLE)
@pytest.mark.parametrize("loc", [0.3, -7.1, 1e6 + 0.1])
def test_shifted_counts(rng, test, loc):
    k = rng.poisson(3, 500)
    assert tuple(test(k + loc, stats.poisson(3, loc=loc))) == tuple(test(k, stats.poisson(3)))


def test_large_table(rng):
    law = stats.rv_discrete(values=(np.arange(70_000) / 2, np.full(70_000, 1 / 70_000)))
    k = rng.integers(0, 70_000, 9000)
    tracemalloc.start()
    found = depgof.kstest(k / 2, law, **IID).statistic
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    ecdf = np.bincount(k, minlength=70_000).cumsum() / 9000
    assert found == pytest.approx(np.abs(ecdf - np.arange(1, 70_001) / 70_000).max())
    assert peak < 50e6


@pytest.mark.skipif(not hasattr(stats, "truncate"), reason="needs SciPy 1.15")
def test_transformed_variables(rng):
    normal = stats.Normal()
    for law in (
        stats.truncate(normal, lb=-1),
        stats.abs(normal),
        stats.exp(normal),
        2 * normal + 1,
    ):
        x = law.sample(200, rng=rng)
        for given in (law, law.cdf):
            found = depgof.kstest(x, given, **IID).statistic
            assert found == pytest.approx(stats.kstest(x, law.cdf).statistic)


@pytest.mark.parametrize("law", [stats.norminvgauss(1.5, 0.5), stats.geninvgauss(2.3, 1.5)])
def test_cdf_by_integration(rng, law):
    x = law.rvs(40, random_state=rng)
    found = depgof.cramervonmises(x, law, **IID).statistic
    assert found == pytest.approx(stats.cramervonmises(x, law.cdf).statistic, rel=1e-6)


@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_impossible_value_is_named_by_every_statistic(rng, test):
    for x, value, law in [
        (rng.random(99), 7, "uniform"),
        (rng.random(99), -2, lambda v: np.clip(v, 0, 1)),
        (rng.poisson(3, 99), 2.5, stats.poisson(3)),
        (rng.binomial(5, 0.5, 99), 6, stats.binom(5, 0.5)),
    ]:
        with pytest.warns(depgof.SupportWarning, match=f"the value {value} is impossible"):
            test(np.append(x, value), law, **IID)
    assert np.isfinite(test(np.append(rng.random(98).round(2), [0, 1]), "uniform", **IID).statistic)
    assert depgof.kstest(np.append(rng.normal(size=99), 12), special.ndtr, **IID).warnings == ()


def test_result_keeps_its_law(rng):
    x = rng.normal(size=100)
    given, fitted = depgof.kstest(x, "t", (5, 0.1), **IID), depgof.goodness_of_fit("norm", x, **IID)
    for restore in (lambda result: result, lambda result: pickle.loads(pickle.dumps(result))):
        assert restore(given).law.ppf(0.9) == stats.t.ppf(0.9, 5, 0.1)
        assert (restore(fitted).law.mean(), restore(fitted).law.std()) == pytest.approx(
            (x.mean(), x.std(ddof=1))
        )
    assert depgof.kstest(x, special.ndtr, **IID).law is special.ndtr
    assert depgof.ks_2samp(x, x + 1, **IID).law is None
    assert not hasattr(depgof.kstest(x.reshape(50, 2), "norm", **IID), "law")


def direct_anderson_darling(below, above):
    n = len(below)
    return -n - np.sum((2 * np.arange(n) + 1) * (below + above[::-1])) / n


@pytest.mark.parametrize(
    ("law", "extremes"),
    [
        (stats.uniform(), [1e-30, 2e-30, 3e-14]),
        (stats.gamma(1.1), [1e-20]),
        (stats.lognorm(1), [1e-30]),  # Its cdf underflows.
        (stats.lognorm(0.1), [1e-13]),
        (stats.uniform(), [1 - 2e-15, 1 - 1e-14, 1 - 1e-13]),
    ],
)
def test_values_just_inside_an_edge_count_in_full(rng, law, extremes):
    x = np.sort(np.append(law.rvs(200, random_state=rng), extremes))
    expected = direct_anderson_darling(law.logcdf(x), law.logsf(x))
    found = depgof.anderson_darling(rng.permutation(x), law, **IID).statistic
    assert found == pytest.approx(expected, abs=0.01)


def test_tail_that_underflows_in_scipy(rng):
    x = np.sort(np.append(rng.gamma(3, size=200), 1000))
    expected = direct_anderson_darling(stats.gamma.logcdf(x, 3), np.log1p(x + x**2 / 2) - x)
    found = depgof.anderson_darling(rng.permutation(x), "gamma", (3,), **IID).statistic
    assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("norm", (0, 0)),
        ("norm", (0.0, -1.0)),
        ("norm", (np.inf, 1)),
        ("t", (-1,)),
        ("t", (np.nan,)),
        ("t", (4, 0, 0)),
        ("poisson", (-0.5,)),
        ("binom", (2.5, 0.5)),
        ("truncnorm", (2, 1)),
    ],
)
def test_numbers_that_scipy_does_not_allow_are_refused(rng, name, args):
    with np.errstate(all="ignore"):
        assert not np.isfinite(getattr(stats, name).ppf(0.5, *args))
    with pytest.raises(ValueError, match="are not valid for this cdf"):
        depgof.cramervonmises(rng.normal(size=100), name, args)
