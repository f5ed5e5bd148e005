import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import depgof
from depgof import goodness_of_fit, models
from rates import seeded
from support import assert_same, doubts_allowed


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
    original = goodness_of_fit(dist, x, known_params=known)
    for unit in (1e-9, 1e12):
        moved = goodness_of_fit(dist, unit * (x + 50 * (not anchored)), known_params=known)
        assert_allclose(tuple(moved), tuple(original), rtol=1e-4)
        assert moved.params["scale"] == pytest.approx(unit * original.params["scale"], rel=1e-4)


def test_fitted_shape_is_allowed_for(rng):
    result = goodness_of_fit(
        stats.gamma, rng.gamma(2, size=(300, 500)), known_params={"loc": 0}, dependence="iid"
    )
    assert stats.kstest(result.pvalue, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "known"),
    [
        ("norm", {"loc": 3, "scale": 2}),
        ("t", {"df": 4, "loc": 3, "scale": 2}),
        ("gamma", {"a": 3, "loc": 0, "scale": 1}),
        ("poisson", {"mu": 3}),
    ],
)
def test_nothing_left_to_fit(rng, name, known):
    law = getattr(stats, name)(**known)
    x = law.rvs(200, random_state=rng)
    result = goodness_of_fit(name, x, known_params=known)
    assert_same(result, depgof.anderson_darling(x, law))
    assert set(result.stderr.values()) == {0}


@doubts_allowed
@pytest.mark.parametrize(
    ("name", "shapes", "known"),
    [
        ("gamma", (5,), {}),
        ("gamma", (0.6,), {"loc": 0}),
        ("weibull_min", (2.5,), {}),
        ("lognorm", (0.5,), {}),
        ("genextreme", (-0.1,), {}),
        ("genextreme", (0.3,), {}),
        ("genpareto", (0.2,), {"loc": 0}),
        ("pearson3", (-0.7,), {}),
        ("beta", (2, 5), {"loc": 0, "scale": 1}),
        ("johnsonsu", (0.5, 1.5), {}),
        ("norminvgauss", (1.5, 0.5), {}),
        ("laplace", (), {}),
        ("expon", (), {}),
        ("uniform", (), {}),
        ("pareto", (2.5,), {"loc": 0}),
    ],
)
def test_fit_is_the_maximum_that_scipy_finds_from_the_truth(rng, name, shapes, known):
    family = getattr(stats, name)
    x = family.rvs(*shapes, size=1000, random_state=rng)
    result = goodness_of_fit(name, x, known_params=known)
    ours = list(result.params.values())
    start = {k: v for k, v in {"loc": 0, "scale": 1}.items() if k not in known}
    theirs = family.fit(x, *shapes, **start, **{f"f{k}": v for k, v in known.items()})
    assert_allclose(ours, theirs, rtol=2e-3, atol=2e-3)
    assert result.log_likelihood == pytest.approx(result.law.logpdf(x).sum(), rel=1e-10)
    assert result.log_likelihood >= family.logpdf(x, *theirs).sum() - 1e-6
    assert not any("limit" in text or "edge" in text for text in result.warnings)


@doubts_allowed
@pytest.mark.parametrize("zeros", [0, 0.08, 0.2])
def test_maximum_at_a_kink(rng, zeros):
    """The asymmetric Laplace law has its peak on a value, and the rest in closed form."""
    x = rng.standard_t(4, (1200, 6)) * (rng.random((1200, 6)) >= zeros)
    gaps = x[:, None] - x
    above, below = (np.maximum(side, 0).mean(axis=0) for side in (gaps, -gaps))
    best = -len(x) * (1 + 2 * np.log(above**0.5 + below**0.5)).min(axis=0)
    exact, searched = (
        goodness_of_fit("laplace_asymmetric", x, guessed_params=guess, dependence="iid")
        for guess in (None, {"kappa": 1})
    )
    assert_allclose(exact.log_likelihood, best, atol=1e-8)
    assert_allclose(searched.log_likelihood, best, atol=0.1)
    assert np.isfinite([exact.stderr["kappa"], searched.stderr["kappa"]]).all()  # At no limit.


@doubts_allowed
@pytest.mark.parametrize("shape", [0.7, 1.0])
def test_highest_of_many_cusps(rng, shape):
    x = stats.gennorm.rvs(shape, 0.1, size=(400, 6), random_state=rng)
    found = goodness_of_fit("gennorm", x, dependence="iid")
    for column, fitted, reached in zip(
        x.T, found.params["beta"], found.log_likelihood, strict=True
    ):
        for beta in fitted * np.array([0.9, 1, 1.1]):  # With the peak on each value in turn.
            scales = (beta * (np.abs(column[:, None] - column) ** beta).mean(axis=0)) ** (1 / beta)
            heights = stats.gennorm.logpdf(column[:, None], beta, column, scales).sum(axis=0)
            assert reached > heights.max() - 0.01


@doubts_allowed
def test_values_rounded_to_zero_do_not_draw_the_cusp(rng):
    x = stats.gennorm.rvs(0.7, size=(1000, 100), random_state=rng)
    rounded = np.where(np.abs(x) < stats.gennorm.ppf(0.5125, 0.7), 0, x)
    before, after = (goodness_of_fit("gennorm", z).params["loc"] for z in (x, rounded))
    assert np.median(np.abs(after - before)) < 0.25 * before.std()


@doubts_allowed
def test_outlier_at_which_the_density_of_every_start_underflows(rng):
    x = np.append(rng.normal(size=400), -12)

    def loss(p):
        z = (x - p[0]) / np.exp(p[1])
        return np.sum((z + np.exp(-z) + np.log(2 * np.pi)) / 2 + p[1])

    best = optimize.minimize(loss, [0, 1], method="Nelder-Mead").fun
    assert goodness_of_fit("moyal", x).log_likelihood == pytest.approx(-best, abs=1e-3)


@doubts_allowed
def test_fit_passes_a_shape_at_which_an_edge_vanishes():
    """These two series start with an upper edge, which recedes to infinity as c falls to 0."""
    z = models.GaussianAR1(0.8).simulate(1000, 1000, rng=seeded("GEV, -0.15", 0.8))
    for x in stats.genextreme.ppf(special.ndtr(z.T[[31, 40]]), -0.15):
        ours = list(goodness_of_fit(stats.genextreme, x).params.values())
        assert_allclose(ours, stats.genextreme.fit(x, -0.15, loc=0, scale=1), atol=2e-3)


def test_discrete_fits(rng):
    x = rng.negative_binomial(3, 0.3, 2000)
    poisson, nbinom = (goodness_of_fit(name, x, dependence="iid") for name in ("poisson", "nbinom"))
    assert poisson.params == pytest.approx({"mu": x.mean(), "loc": 0}, rel=1e-5)
    assert poisson.stderr["mu"] == pytest.approx(np.sqrt(x.mean() / 2000), rel=1e-3)
    assert poisson.pvalue < 1e-10 < 0.01 < nbinom.pvalue
    best = optimize.minimize(
        lambda p: -stats.nbinom.logpmf(x, *p).sum(), [3, 0.3], method="Nelder-Mead"
    )
    assert [nbinom.params["n"], nbinom.params["p"]] == pytest.approx(best.x, rel=1e-3)
    assert "param_n" in nbinom.summary()


def test_whole_numbers_are_searched(rng):
    x = rng.binomial(12, 0.6, 3000)
    profile = {n: stats.binom.logpmf(x, n, x.mean() / n).sum() for n in range(x.max(), 40)}
    assert goodness_of_fit("binom", x).params["n"] == max(profile, key=profile.get)
    assert goodness_of_fit("randint", rng.integers(3, 9, 500)).params == {
        "low": 3,
        "high": 9,
        "loc": 0,
    }


def test_whole_number_that_runs_off_is_flagged(rng):
    with pytest.warns(depgof.FitWarning, match="n ran to a limit"):
        goodness_of_fit("binom", rng.negative_binomial(5, 0.5, 300), dependence="iid")


def test_known_parameters_are_matched_by_label(rng):
    frame = pytest.importorskip("pandas").DataFrame(
        rng.normal(size=(99, 3)) * [1, 2, 3], columns=[*"abc"]
    )
    known = {"scale": frame.std()[::-1]}
    found = goodness_of_fit("norm", frame, known_params=known, dependence="iid")
    assert_allclose(found.params["scale"], frame.std())
    with pytest.raises(ValueError, match=r"\['scale'\] has no value for the series 'a'"):
        goodness_of_fit("norm", frame, known_params={"scale": frame.std()[1:]})


def test_more_zeros_than_rounding_explains_are_flagged(rng):
    x = np.append(rng.lognormal(0, 0.3, 300), [0, 0, 0])
    with pytest.warns(depgof.SupportWarning, match="the value 0 is impossible"):
        depgof.kstest(x, "lognorm", (0.3,), dependence="iid")


@pytest.mark.parametrize("loc", [0, 3])
def test_angles(rng, loc):
    x = stats.vonmises(0.5, loc).rvs(1000, random_state=rng)
    result = goodness_of_fit("vonmises", x, dependence="iid")
    kappa, angle, scale = stats.vonmises.fit(x)
    assert (result.params["kappa"], result.params["scale"]) == pytest.approx(
        (kappa, scale), rel=1e-4
    )
    assert result.params["loc"] == pytest.approx(angle, abs=1e-4)
    assert result.pvalue > 0.01


@pytest.mark.parametrize("sign", [1, -1])
def test_pi_in_single_precision_is_an_angle(rng, sign):
    x = np.append(rng.vonmises(1, 2, 500), sign * np.pi)
    single, double = (goodness_of_fit("vonmises", v, dependence="iid") for v in (x.astype("f4"), x))
    assert single.statistic == pytest.approx(double.statistic, abs=0.03)


@pytest.mark.parametrize(
    ("name", "known", "cause"),
    [
        ("vonmises", {}, "angle 4 is not between -pi and pi"),
        ("dweibull", {"loc": 0}, "a value equals loc"),
        ("dgamma", {"loc": 0}, "a value equals loc"),
    ],
)
def test_value_that_stops_a_fit_is_named(rng, name, known, cause):
    with pytest.raises(ValueError, match=cause):
        goodness_of_fit(name, np.append(rng.vonmises(0, 2, 500), [0, 4]), known_params=known)


def test_angles_on_a_line_have_edges(rng):
    x = 10 + rng.vonmises(0, 0.3, (1000, 8))
    result = goodness_of_fit("vonmises_line", x, dependence="iid")
    reached = stats.vonmises_line.logpdf(x, **result.params).sum(axis=0)
    assert (reached > stats.vonmises_line.logpdf(x, 0.3, 10).sum(axis=0)).all()
    assert result.log_likelihood == pytest.approx(reached)


def test_known_parameters_for_each_series(rng):
    x = rng.standard_t(5, (300, 3))
    panel = goodness_of_fit("t", x, known_params={"df": [3, 5, 9]}, dependence="iid")
    for i, df in enumerate([3, 5, 9]):
        alone = goodness_of_fit("t", x[:, i], known_params={"df": df}, dependence="iid")
        assert (panel.pvalue[i], panel.stderr["loc"][i]) == (alone.pvalue, alone.stderr["loc"])


def test_infinite_known_bound(rng):
    x = np.abs(rng.normal(size=500))
    found = goodness_of_fit("truncnorm", x, known_params={"a": 0, "b": np.inf, "loc": 0})
    assert found.params["scale"] == pytest.approx(np.sqrt(np.mean(x * x)), rel=1e-5)


class Weibull(stats.rv_continuous):
    def _pdf(self, x, c):
        return c * x ** (c - 1) * np.exp(-(x**c))


class Broken(stats.rv_continuous):
    def _pdf(self, x, c):
        raise ZeroDivisionError("in my own density")


def test_family_of_the_users_own(rng):
    x, options = rng.weibull(1.5, 500), {"known_params": {"loc": 0}, "dependence": "iid"}
    own, scipys = (goodness_of_fit(d, x, **options) for d in (Weibull(a=0), "weibull_min"))
    assert_allclose(tuple(own), tuple(scipys), rtol=1e-3)
    with pytest.raises(ValueError, match=r"ZeroDivisionError.*in my own density"):
        goodness_of_fit(Broken(), x)


@pytest.mark.parametrize("name", ["weibull_min", "gamma"])
def test_value_on_a_known_edge_is_not_impossible(rng, name):
    x = getattr(stats, name).rvs(2, size=500, random_state=rng)
    original = goodness_of_fit(name, x, known_params={"loc": 0})
    rounded = goodness_of_fit(name, np.where(x == x.min(), 0, x), known_params={"loc": 0})
    assert rounded.params == pytest.approx(original.params, rel=0.02)
    assert rounded.pvalue == pytest.approx(original.pvalue, abs=0.1)


def test_collinear_parameters_lose_no_correction(rng):
    """A gamma law of so large a shape is all but normal, and so is its null law."""
    x = rng.normal(1e6, 1, 500)
    gamma = goodness_of_fit("gamma", x - 999_000, known_params={"loc": 0}, dependence="iid")
    lognormal = goodness_of_fit("lognorm", x, known_params={"loc": 0}, dependence="iid")
    assert [gamma.critical_value(), lognormal.critical_value()] == pytest.approx(
        [0.752] * 2, rel=0.01
    )
    # With three parameters it is Pearson's family, whose parameters are not collinear.
    x = stats.gamma.ppf((rng.permutation(500) + 0.5) / 500, 3000)
    three, pearson = (goodness_of_fit(name, x, dependence="iid") for name in ("gamma", "pearson3"))
    assert three.params["a"] > 2000
    assert three.critical_value() == pytest.approx(pearson.critical_value(), rel=0.005)


@pytest.mark.parametrize(("name", "shape"), [("gamma", "a"), ("lognorm", "s")])
def test_shape_that_runs_off_gives_the_test_of_the_limit(rng, name, shape):
    x = -rng.gamma(100, size=500)
    with pytest.warns(depgof.FitWarning, match=f"{shape} ran to a limit"):
        result = goodness_of_fit(name, x, dependence="iid")
    limit = goodness_of_fit("norm", x, dependence="iid")
    assert_allclose(tuple(result), tuple(limit), rtol=0.1)
    assert np.isnan(result.stderr[shape])


def test_student_fit_of_light_tails_is_flagged(rng):
    with pytest.warns(depgof.FitWarning, match="df ran to a limit"):
        assert goodness_of_fit(stats.t, rng.random(1000)).pvalue < 0.01


class Overflowing(stats.rv_continuous):
    """A power law, whose cdf breaks down at large shapes, as that of SciPy's `crystalball` does."""

    def _pdf(self, x, a):
        return a * x ** (a - 1)

    def _cdf(self, x, a):
        return np.where(a < 10, x**a, np.nan)


class Raising(Overflowing):
    """At large shapes its cdf raises an error, as the density of SciPy's `ncf` can."""

    def _cdf(self, x, a):
        if np.any(a >= 10):
            raise OverflowError("too steep")
        return x**a


class WithoutQuantiles(Overflowing):
    """Only the gradient asks for quantiles as low as these."""

    def _cdf(self, x, a):
        return x**a

    def _ppf(self, q, a):
        if np.any((a >= 10) & (q < 0.01)):
            raise KeyError("no table")
        return q ** (1 / a)


@pytest.mark.parametrize(
    ("family", "fault"),
    [
        (Overflowing, "cdf returns nan"),
        (Raising, "raises OverflowError.*too steep"),
        (WithoutQuantiles, "raises KeyError.*no table"),
    ],
)
def test_fit_that_ends_where_the_family_breaks_down_fails_alone(rng, family, fault):
    x = rng.random((300, 4)) ** (1 / np.array([2, 30, 3, 40]))
    options = {"known_params": {"loc": 0, "scale": 1}, "dependence": "iid"}
    with pytest.warns(depgof.FitWarning, match=f"series 1, 3 .*fitted parameters.*{fault}"):
        found = goodness_of_fit(family(a=0, b=1), x, **options)
    assert np.isnan([found.pvalue[1::2], found.params["a"][1::2]]).all()
    expected = goodness_of_fit("powerlaw", x[:, ::2], **options)
    assert_allclose(found.pvalue[::2], expected.pvalue, rtol=1e-3)
    with pytest.raises(ValueError, match=f"fit to data failed.*{fault}"):
        goodness_of_fit(family(a=0, b=1), x[:, 1], **options)


def test_failed_fit_leaves_the_other_series_alone(rng):
    x = rng.gamma(3, size=(300, 3))
    x[7, 1] = -1
    with pytest.warns(depgof.FitWarning, match="series 1 of data.*the value -1 is impossible"):
        result = goodness_of_fit(stats.gamma, x, known_params={"loc": 0})
    assert np.isnan(result.pvalue[1])
    assert result.pvalue[2] == goodness_of_fit(stats.gamma, x[:, 2], known_params={"loc": 0}).pvalue


@pytest.mark.parametrize(
    ("dist", "known", "fault"),
    [
        (stats.norm(), None, "not frozen"),
        (stats.poisson, None, r"the value -\d.\d+ is impossible"),
        (stats.norm, {"mean": 0}, "'loc', 'scale'"),
        (stats.norm, {"scale": -1}, "scale"),
        (stats.norm, (0, 1), "dictionary"),
        (stats.t, {"df": -1}, r"known_params\['df'\] is -1"),
        (stats.t, {"df": 0}, "known_params"),
        (stats.t, {"df": "4"}, "must be a number"),
        (stats.t, {"df": [3, 4]}, "must be one number, but"),
        (stats.truncnorm, {"a": 2, "b": 1}, "no law of the family has"),
        (stats.truncnorm, {"a": 2, "b": 1, "loc": 0, "scale": 1}, "no valid law"),
        (stats.levy_stable, None, "too slowly"),
        (stats.hypergeom, None, "M, n, N must be whole numbers"),
    ],
)
def test_bad_families(rng, dist, known, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        goodness_of_fit(dist, rng.normal(size=50), known_params=known)
