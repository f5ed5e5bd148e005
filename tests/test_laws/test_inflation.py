"""Laws with an added chance of an exact zero, against their definitions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import depgof
from depgof import goodness_of_fit, recorded

INF, LOC = np.inf, {"loc": 0}
RAIN = recorded(stats.gamma(0.8, scale=5), zero_inflated=0.5)


class OwnRain(stats.rv_continuous):
    def _argcheck(self, p, a):
        return (p > 0) & (p < 1) & (a > 0)

    def _cdf(self, x, p, a):
        return (x >= 0) * (p + (1 - p) * special.gammainc(a, np.maximum(x, 0)))

    def _pdf(self, x, p, a):
        return (1 - p) * stats.gamma.pdf(x, a)


class OwnGamma(stats.rv_continuous):
    def _cdf(self, x, a):
        return special.gammainc(a, x)

    def _pdf(self, x, a):
        return stats.gamma.pdf(x, a)


@pytest.mark.parametrize(
    ("latent", "rules"),
    [
        (stats.gamma(0.8), {}),
        (stats.norm(0.5), {}),
        (stats.norm(-2), {"censored": (-INF, -1)}),
        (stats.gamma(0.8), {"step": 0.5}),
        (stats.gamma(0.8), {"step": 0.5, "truncated": (0.5, INF)}),
        (stats.gamma(0.8), {"censored": (0.5, 2)}),
        (stats.poisson(1.5), {}),
    ],
)
def test_law_is_that_of_records_of_which_some_are_set_to_zero(rng, latent, rules):
    x, step = latent.rvs(100_000, random_state=rng), rules.get("step")
    x = np.rint(x / step) * step if step else x
    x = np.clip(x[x >= rules.get("truncated", [-INF])[0]], *rules.get("censored", (-INF, INF)))
    x = np.where(rng.random(len(x)) < 0.3, 0, x)
    law, at = recorded(latent, zero_inflated=0.3, **rules), np.arange(-3, 3, 0.5)
    assert_allclose(law.cdf(at), (x <= at[:, None]).mean(axis=1), atol=0.008)
    assert_allclose(law.pmf(at), (x == at[:, None]).mean(axis=1), atol=0.008)
    assert_allclose(law.sf(at), 1 - law.cdf(at), atol=1e-12)
    q = np.linspace(0.01, 0.99, 50)
    assert np.all(law.cdf(law.ppf(q)) >= q - 1e-9)
    assert np.all(law.cdf(law.ppf(q)) - law.pmf(law.ppf(q)) <= q + 1e-9)


def test_continuous_fit_is_that_of_the_wet_days_and_the_share_of_dry_ones(rng):
    x = RAIN.rvs(1000, rng)
    family, p = recorded("gamma", zero_inflated=True), np.mean(x == 0)
    result = goodness_of_fit(family, x, known_params=LOC, dependence="iid")
    a, _, scale = stats.gamma.fit(x[x > 0], floc=0)
    assert result.params == pytest.approx({"a": a, "loc": 0, "scale": scale, "p_zero": p}, rel=1e-3)
    assert result.stderr["p_zero"] == pytest.approx(np.sqrt(p * (1 - p) / 1000), rel=1e-3)
    wet = stats.gamma.logpdf(x[x > 0], a, scale=scale).sum()
    assert result.log_likelihood == pytest.approx(wet + stats.bernoulli.logpmf(x == 0, p).sum())
    assert result.law.pmf(0) == pytest.approx(p)


@pytest.mark.parametrize("p_zero", [None, 0.25])
def test_poisson_fit_maximises_the_likelihood(rng, p_zero):
    x = rng.poisson(1.5, 1000) * (rng.random(1000) > 0.3)

    def loss(point):
        p = p_zero or point[1]
        return -np.log(p * (x == 0) + (1 - p) * stats.poisson.pmf(x, point[0])).sum()

    best = optimize.minimize(loss, [1.5, 0.3], method="Nelder-Mead")
    result = goodness_of_fit(recorded("poisson", zero_inflated=p_zero or True), x)
    expected = {"mu": best.x[0], "loc": 0, "p_zero": p_zero or best.x[1]}
    assert result.params == pytest.approx(expected, abs=1e-3)
    assert result.log_likelihood == pytest.approx(-best.fun)
    assert (result.stderr["p_zero"] == 0) == bool(p_zero)


def test_truncation_makes_p_zero_the_chance_of_a_dry_day(rng):
    rules = {"step": 1, "truncated": (1, INF)}
    x = RAIN.rvs(1000, rng).round()
    wet = goodness_of_fit(recorded("gamma", **rules), x[x > 0], known_params=LOC)
    whole = goodness_of_fit(recorded("gamma", zero_inflated=True, **rules), x, known_params=LOC)
    assert whole.params == pytest.approx(wet.params | {"p_zero": np.mean(x == 0)}, rel=1e-3)


def test_too_few_zeros_leave_p_zero_at_its_limit(rng):
    x = rng.binomial(4, 0.5, 60)
    with pytest.warns(depgof.FitWarning, match="p_zero ran to a limit"):
        result = goodness_of_fit(recorded("poisson", zero_inflated=True), x, dependence="iid")
    assert result.params == pytest.approx({"mu": x.mean(), "loc": 0, "p_zero": 0}, rel=1e-3)


def test_each_series_of_a_panel_has_its_own_known_p_zero(rng):
    x, family = RAIN.rvs((500, 2), rng), recorded("gamma", zero_inflated=True)
    known = {"loc": 0, "p_zero": [0.5, 0.1]}
    result = goodness_of_fit(family, x, known_params=known, dependence="iid")
    assert result.params["p_zero"].tolist() == [0.5, 0.1]
    assert result.pvalue[1] < 1e-6 < 1e-3 < result.pvalue[0]


def test_law_keeps_its_zeros_in_a_pickle():
    law = pickle.loads(pickle.dumps(recorded("expon", zero_inflated=True)(0, 2, p_zero=0.25)))
    assert law.cdf(2) == pytest.approx(1 - 0.75 / np.e)
    assert repr(law) == "recorded(expon(0, 2), zero_inflated=0.25)"


@pytest.mark.parametrize("edge", [0, None])
@pytest.mark.parametrize("rules", [None, {"censored": (-INF, 99)}, {"zero_inflated": True}])
def test_fit_of_an_own_family_that_jumps_is_refused(rng, edge, rules):
    family = OwnRain(a=edge) if rules is None else recorded(OwnRain(a=edge), **rules)
    with pytest.raises(ValueError, match=r"jumps at 0.*zero_inflated"):
        goodness_of_fit(family, RAIN.rvs(300, rng), known_params=LOC)


def test_own_law_that_jumps_is_tested_as_its_zero_inflated_twin(rng):
    x, own, known = RAIN.rvs(300, rng), OwnRain(a=0), {"p": 0.5, "a": 0.8, "loc": 0, "scale": 5}
    expected = pytest.approx(tuple(depgof.anderson_darling(x, RAIN)), rel=1e-3)
    assert tuple(depgof.anderson_darling(x, own(**known))) == expected
    assert tuple(goodness_of_fit(own, x, known_params=known)) == expected
    with pytest.raises(ValueError, match=r"jumps at 0.*zero_inflated"):
        depgof.kstest(x, recorded(own(**known), censored=(-INF, 99)))


def test_steep_cdf_is_no_jump(rng):
    x = np.repeat(rng.gamma(0.1, size=100), [2] + [1] * 99)
    result = goodness_of_fit(OwnGamma(a=0), x, known_params=LOC, dependence="iid")
    assert result.params["a"] == pytest.approx(stats.gamma.fit(x, floc=0)[0], rel=1e-3)


FAMILY = recorded("gamma", zero_inflated=True)
WET = recorded("gamma", truncated=(1, INF))


@pytest.mark.parametrize(
    ("call", "error", "text"),
    [
        (lambda: recorded(stats.norm(), zero_inflated=True), TypeError, "for a given law"),
        (lambda: depgof.kstest(np.arange(20.0), FAMILY, (2,)), TypeError, "for a given law"),
        (lambda: recorded("norm", zero_inflated=1), ValueError, "below 1"),
        (lambda: recorded("norm", zero_inflated="yes"), TypeError, "must be a number"),
        (lambda: FAMILY(2), TypeError, "p_zero"),
        (lambda: goodness_of_fit(FAMILY, [0, 2] * 9), ValueError, "other than zero are equal"),
        (lambda: goodness_of_fit(WET, [0, 2, 3] * 9), ValueError, "see zero_inflated"),
        (
            lambda: goodness_of_fit(FAMILY, [0, 2, 3] * 9, known_params={"p_zero": 2}),
            ValueError,
            "from 0 to 1",
        ),
        (
            lambda: goodness_of_fit(FAMILY, [0, 2, 3] * 9, known_params={"p_zero": 0}),
            ValueError,
            "the value 0 is impossible with p_zero = 0",
        ),
    ],
)
def test_bad_input_names_its_cause(call, error, text):
    with pytest.raises(error, match=text):
        call()
