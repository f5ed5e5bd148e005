"""Fits in which a shape runs to a limit of its family."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import goodness_of_fit
from support import doubts_allowed, falls_short_on_old_scipy


@doubts_allowed
def test_shape_that_hardly_moves_the_law_is_seen_to_be_at_its_limit(rng):
    x = np.abs(rng.normal(size=(6000, 100)))  # Lighter-tailed than any beta prime law.
    found, limit = (goodness_of_fit(f, x, known_params={"loc": 0}) for f in ("betaprime", "gamma"))
    assert np.isnan(found.stderr["b"]).all()
    assert_allclose(np.log(found.pvalue), np.log(limit.pvalue), rtol=0.05)


def test_large_shape_that_moves_the_law_is_at_no_limit(rng):
    x = stats.nakagami.rvs(1e6, size=200_000, random_state=rng)
    found = goodness_of_fit("nakagami", x, known_params={"loc": 0}, dependence="iid")
    assert found.stderr["nu"] == pytest.approx(1e6 * (2 / len(x)) ** 0.5, rel=0.1)


@doubts_allowed
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("laplace_asymmetric", stats.expon),
        pytest.param("skewnorm", stats.halfnorm, marks=falls_short_on_old_scipy("it is refused")),
    ],
)
def test_one_sided_data_take_a_skewed_family_to_its_limit(rng, name, limit, sign):
    x = rng.gamma(0.8, size=500)
    found = goodness_of_fit(name, sign * x, dependence="iid")
    best = limit(*limit.fit(x))
    assert found.log_likelihood == pytest.approx(best.logpdf(x).sum(), abs=0.05)
    assert found.statistic == pytest.approx(goodness_of_fit(limit, x).statistic, abs=0.1, rel=0.01)
    assert any("limit of the family" in text for text in found.warnings)


@pytest.mark.parametrize("test", [depgof.kstest, depgof.anderson_darling])
@pytest.mark.parametrize(
    ("law", "limit"),
    [
        (stats.gengamma(1e-7, -2e7), stats.pareto(2)),
        (stats.gengamma(1e-7, 3e7), stats.powerlaw(3)),
        (stats.gennorm(1e7), stats.uniform(-1, 2)),
        (stats.halfgennorm(1e7), stats.uniform()),
        (stats.genlogistic(1e-7, scale=1e-7), stats.weibull_max(1)),
    ],
)
def test_law_near_its_limit_where_scipys_cdf_is_flat(rng, law, limit, test):
    x = limit.rvs(300, random_state=rng)
    found, expected = (test(x, each, dependence="iid").statistic for each in (law, limit))
    assert found == pytest.approx(expected, abs=1e-3)


@doubts_allowed
def test_asymmetry_reaches_the_bound_that_the_other_shape_sets(rng):
    x = 1 + rng.pareto(2, 300)
    limit = stats.invgauss(*stats.invgauss.fit(x))
    assert goodness_of_fit("norminvgauss", x).log_likelihood > limit.logpdf(x).sum() - 0.02


@doubts_allowed
def test_scale_that_runs_towards_overflow(rng):
    x = rng.lognormal(0, 0.7, size=(60, 12))
    found, limit = goodness_of_fit("gengamma", x), goodness_of_fit("lognorm", x)
    assert np.abs(np.log10(found.params["scale"])).max() > 200
    assert (found.log_likelihood > limit.log_likelihood - 0.1).all()
    assert np.isfinite(found.pvalue).all()


@pytest.mark.parametrize("unit", [1e-170, 1e170])
def test_standard_errors_whose_squares_are_out_of_range(rng, unit):
    x = rng.logistic(size=300)
    original, scaled = (goodness_of_fit("logistic", z).stderr["scale"] for z in (x, unit * x))
    assert scaled / unit == pytest.approx(original, rel=1e-6)


# A family, its first shape, that shape's limit, and a law that lies beyond the limit.
BEYOND_THE_LIMIT = [
    (stats.t, "df", 1e4, stats.uniform()),
    (stats.gamma, "a", 1e7, stats.weibull_max(2)),
    (stats.lognorm, "s", 1e-4, stats.weibull_max(2)),
    (stats.weibull_min, "c", 1e4, stats.weibull_max(1.1)),
    (depgof.models.lognormal_mixture, "s", 0.005, stats.uniform()),
]


@pytest.mark.parametrize("route", ["core", "guessed", "censored", "rounded"])
@pytest.mark.parametrize(("family", "shape", "limit", "law"), BEYOND_THE_LIMIT)
def test_every_route_stops_at_the_same_limit(rng, family, shape, limit, law, route):
    x = law.rvs(500, random_state=rng).round(3)
    dist = {
        "censored": depgof.recorded(family, censored=(-1e9, 1e9)),
        "rounded": depgof.recorded(family, step=1e-3),
    }.get(route, family)
    guess = {"scale": 1} if route == "guessed" else None
    with pytest.warns(depgof.FitWarning, match=f": {shape} ran to a limit"):
        found = goodness_of_fit(dist, x, guessed_params=guess, dependence="iid")
    assert found.params[shape] == limit
    assert np.isnan(found.stderr[shape])
    limiting = stats.gumbel_l if family is stats.weibull_min else stats.norm
    expected = limiting.logpdf(x, *limiting.fit(x)).sum()
    cells = len(x) * np.log(1e-3) * (route == "rounded")
    assert found.log_likelihood - cells == pytest.approx(expected, abs=0.1)


@doubts_allowed
@pytest.mark.parametrize(("family", "shape", "limit"), [c[:3] for c in BEYOND_THE_LIMIT[::4]])
def test_search_does_not_stop_short_of_the_limit_on_normal_data(rng, family, shape, limit):
    x = rng.normal(size=(500, 40))
    searched = goodness_of_fit(depgof.recorded(family, censored=(-1e9, 1e9)), x, dependence="iid")
    kurtosis = stats.kurtosis(x)  # The sign of the score at the normal law.
    assert (searched.params[shape][kurtosis < -0.01] == limit).all()
    assert (searched.params[shape][kurtosis > 0.02] != limit).all()


@doubts_allowed  # At such shapes, the rounding in the density can pass for a score.
def test_shape_beyond_the_limit_is_fitted_where_the_edge_cannot_recede(rng):
    x = rng.lognormal(0, 1e-5, 1000)
    found = goodness_of_fit("lognorm", x, known_params={"loc": 0}, dependence="iid")
    assert found.params["s"] == pytest.approx(np.log(x).std(), rel=1e-3)
    x = rng.gamma(1e8, size=1000)
    found = goodness_of_fit("gamma", x, known_params={"scale": 1}, dependence="iid")
    assert found.params["a"] == pytest.approx(x.var(), rel=0.05)
