"""The core's families against SciPy, and its fits against the general search."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
from depgof import _core, goodness_of_fit
from depgof._laws import mixture
from depgof._laws.catalogue.entries import Entry
from depgof._laws.catalogue.lookup import as_distribution
from depgof._laws.given import families
from depgof._laws.gradient import cdf_gradient
from depgof._laws.search.family import SciPyFamily
from support import doubts_allowed

LAWS = [
    ("t", (0.3,)), ("t", (4,)), ("t", (9e4,)),
    ("gamma", (0.1,)), ("gamma", (3,)), ("gamma", (9e3,)), ("gamma", (2e4,)),
    ("weibull_min", (0.7,)), ("lognorm", (0.5,)),
    ("genpareto", (-0.1,)), ("genpareto", (0,)), ("genpareto", (1.5,)),
    ("genextreme", (-0.4,)), ("genextreme", (0,)), ("genextreme", (0.1,)),
    ("johnsonsu", (1, 0.8)), ("lognormal_mixture", (0.05,)), ("lognormal_mixture", (0.7,)),
]  # fmt: skip


def family(name):
    return getattr(stats, name, depgof.models.lognormal_mixture)


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize(("name", "shapes"), LAWS)
def test_both_tails_keep_their_digits(name, shapes):
    law, tails = family(name)(*shapes, scale=3), np.geomspace(1e-20, 0.5, 43)
    x, theta = np.sort([[*law.ppf(tails), *law.isf(tails)]]), [[*shapes, 0, 3]]
    x = x[np.isfinite(x)][None]  # An older SciPy loses the farthest quantiles.
    levels = _core.law_levels(name, theta, x, threads=1).values
    assert_allclose(levels, law.cdf(x), rtol=1e-9)
    found = _core.law_log_tails(name, theta, x, levels, threads=1).values
    expected = np.minimum(law.cdf(x), law.sf(x))
    assert_allclose(found, np.log(expected) * (expected <= 1e-3), atol=1e-9)


@pytest.mark.parametrize(("name", "shapes"), [law for law in LAWS if law[1][0] < 100])
def test_gradient_is_that_of_scipys_cdf(name, shapes):
    theta, levels = np.array([*shapes, 0.0, 1.0]), np.array([1e-4, *np.arange(1, 20) / 20, 0.9999])
    with np.errstate(all="ignore"):
        expected = cdf_gradient(as_distribution(family(name)), theta, theta == theta, levels)[1]
    found = _core.law_gradients(name, theta[None], levels[None], threads=1)[0]
    assert_allclose(found, expected, rtol=1e-4, atol=1e-6)


@doubts_allowed
@pytest.mark.parametrize(
    ("name", "args", "extreme"),
    [("t", (1e7,), 3), ("t", (0.02,), 1e152), ("gamma", (0.001,), 1), ("lognorm", (400,), 1e-305)],
)
def test_scipy_takes_over_beyond_the_cores_reach(name, args, extreme):
    x = np.append(np.linspace(0.1, 2, 30), extreme)
    ours = depgof.cramervonmises(x, name, args, dependence="iid")
    assert ours.statistic == pytest.approx(
        stats.cramervonmises(x, family(name)(*args).cdf).statistic
    )


@doubts_allowed
@pytest.mark.parametrize(
    ("name", "shapes", "known", "zeros"),
    [
        ("t", (3,), {"loc": 0}, 0),
        ("gamma", (0.7,), {}, 0),
        ("gamma", (1.3,), {"loc": 0}, 6),
        ("gamma", (6,), {"scale": 1}, 0),
        ("weibull_min", (1.2,), {}, 6),
        ("weibull_min", (3,), {"c": 3}, 0),
        ("lognorm", (0.6,), {}, 0),
        ("genpareto", (0.2,), {}, 6),
        ("genpareto", (-0.3,), {"loc": 0}, 0),
        ("genextreme", (0.2,), {}, 0),
        ("johnsonsu", (0.5, 1.2), {}, 0),
        ("lognormal_mixture", (0.5,), {}, 0),
    ],
)
def test_fit_is_that_of_the_general_search(rng, monkeypatch, name, shapes, known, zeros):
    x = family(name).rvs(*shapes, size=(600, 2), random_state=rng)
    x[np.argsort(x, axis=0)[:zeros], [0, 1]] = 0
    with monkeypatch.context() as patch:
        patch.setattr(SciPyFamily, "fit", None)  # The core declines none.
        ours = goodness_of_fit(family(name), x, known_params=known)
    monkeypatch.setattr(families, "entry_of", lambda family: Entry())
    searched = goodness_of_fit(family(name), x, known_params=known)
    assert_allclose(ours.log_likelihood, searched.log_likelihood, atol=0.02)
    assert_allclose([ours.statistic, ours.pvalue], [searched.statistic, searched.pvalue], rtol=0.01)
    assert_allclose(list(ours.stderr.values()), list(searched.stderr.values()), rtol=0.01)


@doubts_allowed
@pytest.mark.parametrize(
    ("name", "known"),
    [
        *((name, {}) for name in ("t", "gamma", "skewnorm", "fisk", "pearson3")),
        ("burr12", {"loc": 0}),
        ("laplace_asymmetric", {"kappa": 0.5}),
    ],
)
def test_no_series_bears_on_the_fit_of_another(rng, name, known):
    x = rng.gamma([2, 5, 9, 30], size=(500, 4)).round(2)
    x[:70, 1], x[5, 2] = np.nan, 0
    panel = goodness_of_fit(name, x, known_params=known, workers=2)
    alone = [goodness_of_fit(name, series, known_params=known, workers=1) for series in x.T]
    assert_array_equal(
        [panel.pvalue, panel.pvalue_iid], np.transpose([(r.pvalue, r.pvalue_iid) for r in alone])
    )


@pytest.mark.parametrize("guess", [None, {"c": 0.1}])
def test_a_law_that_collapses_onto_its_edge_is_no_fit(rng, guess):
    rain = rng.exponential(size=1000) * (rng.random(1000) < 0.4)
    with pytest.raises(ValueError, match="no maximum"):
        goodness_of_fit("genpareto", rain, known_params={"loc": 0}, guessed_params=guess)


@doubts_allowed
@pytest.mark.parametrize("name", ["expon", "genpareto"])
def test_ties_on_a_fitted_edge_far_from_zero(rng, name):
    x = np.ceil(rng.exponential(20, 600)) / 4
    near, far = (goodness_of_fit(name, x + offset) for offset in (0, 2.0**28))
    assert far.statistic == pytest.approx(near.statistic, rel=1e-3)


def test_johnson_at_its_log_normal_limit(rng):
    x = 10 + rng.gamma(1.5, size=800)
    with pytest.warns(depgof.FitWarning, match="a ran to a limit"):
        result = goodness_of_fit("johnsonsu", x)
    best = stats.lognorm.logpdf(x, *stats.lognorm.fit(x)).sum()
    assert result.log_likelihood == pytest.approx(best, abs=0.05)


@doubts_allowed
def test_a_search_for_the_mixture_makes_no_table_for_each_shape(rng):
    x = rng.normal(size=250) * (rng.random(250) < 0.64)
    before = mixture._table.cache_info().misses
    goodness_of_fit(mixture.lognormal_mixture, x[:, None])
    assert mixture._table.cache_info().misses - before < 20


@pytest.mark.parametrize("n", [1, 7, 1000, 50_000])
def test_condensed_values_keep_three_moments(rng, n):
    x = np.sort(rng.standard_t(5, n).round(2))
    points, counts = _core.condense(x)
    assert len(points) < 250
    assert_allclose(
        [counts @ points**k for k in range(4)], [np.sum(x**k) for k in range(4)], atol=1e-7
    )


def test_maximisations_side_by_side_each_find_their_own_maximum():
    maxima, mixing = np.array([[1, -2], [0.5, 3], [0, 0]]), np.array([[30, 29], [29, 30]])

    def objective(points, of):
        gaps = points - maxima[of]
        return np.where(of == 2, -np.inf, -np.cosh(gaps @ mixing / 30).sum(axis=1) * 1e4)

    found = _core.newton(objective, np.zeros((3, 2)))
    assert found.converged == [True, True, False]
    assert_allclose(found.points, maxima, atol=1e-4)
