import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import goodness_of_fit, models
from support import assert_rate, assert_same, doubts_allowed


@pytest.mark.parametrize("known", [{}, {"loc": 0.1}, {"scale": 1.1}])
@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_normal_fit_keeps_scipys_statistic(rng, known, statistic):
    x = rng.normal(size=400)
    ours = goodness_of_fit(stats.norm, x, known_params=known, statistic=statistic)
    theirs = stats.goodness_of_fit(
        stats.norm, x, known_params=known, statistic=statistic, n_mc_samples=9
    )
    assert ours.statistic == pytest.approx(theirs.statistic, rel=1e-9)
    assert ours.params == pytest.approx(theirs.fit_result.params._asdict())


# Stephens's asymptotic 5% points (Goodness-of-Fit Techniques, 1986, chapter 4).
@pytest.mark.parametrize(
    ("dist", "known", "statistic", "point"),
    [
        (stats.norm, {}, "cvm", 0.126),
        (stats.norm, {}, "ad", 0.752),
        (stats.norm, {"scale": 1}, "cvm", 0.165),
        (stats.norm, {"loc": 0}, "cvm", 0.443),
        (stats.expon, {"loc": 0}, "cvm", 0.222),
        (stats.expon, {"loc": 0}, "ad", 1.321),
    ],
)
def test_published_critical_values(rng, dist, known, statistic, point):
    result = goodness_of_fit(
        dist,
        dist.rvs(size=200, random_state=rng),
        known_params=known,
        statistic=statistic,
        dependence="iid",
    )
    assert result.critical_value() == pytest.approx(point, rel=0.01)


@pytest.mark.parametrize("known", [{}, {"df": 4}, {"loc": 0, "scale": 2}])
def test_student_fit_is_the_maximum(rng, known):
    x = 2 * rng.standard_t(4, 1000)
    ours = list(goodness_of_fit(stats.t, x, known_params=known).params.values())
    theirs = stats.t.fit(x, **{f"f{name}": value for name, value in known.items()})
    assert stats.t.nnlf(ours, x) <= stats.t.nnlf(theirs, x) + 1e-8
    assert_allclose(ours, theirs, atol=2e-3)


@pytest.mark.parametrize(
    ("dist", "shapes", "anchored"),
    [
        (stats.norm, (), False),
        (stats.t, (4,), False),
        (stats.logistic, (), False),
        (stats.gennorm, (1.5,), False),
        (stats.gamma, (3,), True),
        (stats.weibull_min, (2,), True),
        (models.lognormal_mixture, (0.5,), False),
    ],
)
def test_units_do_not_matter(rng, dist, shapes, anchored):
    x = dist.rvs(*shapes, size=500, random_state=rng)
    known = {"loc": 0} if anchored else {}
    plain = goodness_of_fit(dist, x, known_params=known)
    for unit in (1e-9, 1e12):
        moved = goodness_of_fit(dist, unit * (x + 50 * (not anchored)), known_params=known)
        assert_allclose(tuple(moved), tuple(plain), rtol=1e-4)
        assert moved.params["scale"] == pytest.approx(unit * plain.params["scale"], rel=1e-4)


@doubts_allowed
@pytest.mark.parametrize("kind", ["auto", "model", "kernel"])
@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
def test_fit_is_allowed_for_under_every_dependence(kind, statistic):
    model = models.GaussianAR1(0.7)
    dependence = {"auto": "auto", "model": model, "kernel": model.kernel(1000)}[kind]
    result = goodness_of_fit(
        stats.norm,
        model.simulate(1000, 1500),
        statistic=statistic,
        dependence=dependence,
        n_draws=999 if kind == "auto" else None,
    )
    assert_rate(result.pvalue <= 0.05, 0.04, 0.05)


def test_fitted_shape_is_allowed_for(rng):
    result = goodness_of_fit(
        stats.gamma, rng.gamma(2, size=(300, 500)), known_params={"loc": 0}, dependence="iid"
    )
    assert stats.kstest(result.pvalue, "uniform").pvalue > 1e-3


def test_nothing_left_to_fit(rng):
    x = rng.normal(size=200)
    assert_same(
        goodness_of_fit("norm", x, known_params={"loc": 0, "scale": 1}),
        depgof.anderson_darling(x, "norm"),
    )


def test_moving_edge_is_flagged(rng):
    with pytest.warns(depgof.FitWarning, match="edge of the support.*known_params"):
        goodness_of_fit(stats.gamma, rng.gamma(5, size=500))
    for dist in (stats.uniform, stats.expon):
        with pytest.raises(ValueError, match="known_params"):
            goodness_of_fit(dist, rng.random(200))


def test_student_fit_of_light_tails_is_flagged(rng):
    with pytest.warns(depgof.FitWarning, match="df grew"):
        assert goodness_of_fit(stats.t, rng.random(1000)).pvalue < 0.01


def test_failed_fit_leaves_the_other_series_alone(rng):
    x = rng.gamma(3, size=(300, 3))
    x[7, 1] = -1
    with pytest.warns(depgof.FitWarning, match="series 1 of data.*known_params"):
        result = goodness_of_fit(stats.gamma, x, known_params={"loc": 0})
    assert np.isnan(result.pvalue[1])
    assert result.pvalue[2] == goodness_of_fit(stats.gamma, x[:, 2], known_params={"loc": 0}).pvalue


@pytest.mark.parametrize(
    ("dist", "known", "fault"),
    [
        (stats.norm(), None, "not frozen"),
        (stats.poisson, None, "continuous"),
        (stats.norm, {"mean": 0}, "'loc', 'scale'"),
        (stats.norm, {"scale": -1}, "scale"),
        (stats.norm, (0, 1), "dictionary"),
        (stats.t, {"df": -1}, "known_params"),
        (stats.t, {"df": 0}, "known_params"),
    ],
)
def test_bad_families(rng, dist, known, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        goodness_of_fit(dist, rng.normal(size=50), known_params=known)
