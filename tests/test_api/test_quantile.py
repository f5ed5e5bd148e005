"""The covariance of a fit, and the intervals of its quantiles."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import depgof
import released
from depgof import goodness_of_fit, models, recorded
from support import doubts_allowed

LOC, CUT = {"loc": 0}, stats.chi2.ppf(0.95, 1)


def highest(log_likelihood, start):
    def loss(point):
        with np.errstate(all="ignore"):
            return -np.nan_to_num(log_likelihood(*point), nan=-1e9, neginf=-1e9)

    options = {"xatol": 1e-3, "fatol": 1e-4}
    return -optimize.minimize(loss, start, method="Nelder-Mead", options=options).fun


@pytest.mark.parametrize(
    ("family", "shape", "known"),
    [(stats.genextreme, -0.15, None), (stats.genpareto, 0.2, LOC), (stats.gamma, 2, LOC)],
)
def test_bounds_are_where_the_profile_likelihood_has_fallen(rng, family, shape, known):
    x = family.rvs(shape, size=100, random_state=rng)
    result = goodness_of_fit(family, x, known_params=known, dependence="iid")
    estimate, lower, upper = result.quantile(0.99)
    assert estimate == result.law.ppf(0.99)
    assert upper - estimate > 1.2 * (estimate - lower)
    for bound in (lower, upper):

        def at_bound(shape, loc=0, bound=bound):
            return family.logpdf(x, shape, loc, (bound - loc) / family.ppf(0.99, shape)).sum()

        best = highest(at_bound, [shape] if known else [shape, 0.1])
        assert 2 * (result.log_likelihood - best) == pytest.approx(CUT, abs=0.01)


def test_bounds_of_a_zero_inflated_law_allow_for_p_zero(rng):
    x = rng.exponential(5, 200) * (rng.random(200) > 0.6)
    family = recorded("expon", zero_inflated=True)
    result = goodness_of_fit(family, x, known_params=LOC, dependence="iid")
    for bound in result.quantile(0.8)[1:]:

        def at_bound(p, bound=bound):
            wet = stats.expon.logpdf(x[x > 0], scale=bound / np.log((1 - p) / 0.2))
            return wet.sum() + stats.bernoulli.logpmf(x == 0, p).sum()

        assert 2 * (result.log_likelihood - highest(at_bound, [0.6])) == pytest.approx(
            CUT, abs=0.01
        )
    assert result.quantile(0.2) == (0, 0, 0)


def test_bounds_of_counts_are_the_quantiles_at_the_bounds_of_the_mean(rng):
    x, q = rng.poisson(40, 20), np.array([[0.1, 0.5], [0.9, 0.99]])
    mean, cut = x.mean(), stats.chi2.ppf(0.8, 1)

    def excess(mu):
        return 2 * len(x) * (mean * np.log(mean / mu) - mean + mu) - cut

    means = mean, optimize.brentq(excess, 1, mean), optimize.brentq(excess, mean, 99)
    found = goodness_of_fit("poisson", x, dependence="iid").quantile(q, level=0.8)
    assert_allclose(found, [stats.poisson.ppf(q, mu) for mu in means])


@pytest.mark.parametrize(("measured", "tolerance"), [(False, 0.03), (True, 0.25)])
def test_each_quantile_is_widened_by_its_own_long_run_variance(measured, tolerance):
    """Under an AR(1) at 0.8, the variance of the mean grows 9 times, and that of the scale 4.6."""
    model, n, q = models.GaussianAR1(0.8), 20_000, np.array([0.5, 0.9999])
    result = goodness_of_fit("norm", model.simulate(n), dependence="auto" if measured else model)
    _, lower, upper = result.quantile(q)
    variances = (9 + special.ndtri(q) ** 2 * 1.64 / 0.36 / 2) * result.params["scale"] ** 2 / n
    assert_allclose(upper - lower, 2 * np.sqrt(CUT * variances), rtol=tolerance)


@doubts_allowed
@pytest.mark.parametrize("dependence", ["auto", "long", "volatility"])
def test_interval_of_a_median_is_that_of_its_standard_error(dependence):
    x = models.GaussianAR1(0.6).simulate(3000)
    result = goodness_of_fit("norm", x, known_params={"scale": 1}, dependence=dependence)
    _, lower, upper = result.quantile(0.5)
    assert upper - lower == pytest.approx(2 * 1.96 * result.stderr["loc"], rel=0.01)


def test_pool_counts_all_its_values(rng, monkeypatch):
    monkeypatch.setattr("depgof._inference.pooling.engine.MOST_QUANTILES", 5000)
    result = goodness_of_fit("norm", rng.normal(size=(400, 100)), pool=True, dependence="iid")
    _, lower, upper = result.quantile(0.5)
    assert upper - lower == pytest.approx(2 * 1.96 / 200, rel=0.02)


def test_covariance_of_independent_data_is_the_inverse_information(rng):
    result = goodness_of_fit("gamma", rng.gamma(3, 2, 2000), known_params=LOC, dependence="iid")
    a, _, scale = result.params.values()
    information = [[special.polygamma(1, a), 1 / scale], [1 / scale, a / scale**2]]
    expected = np.zeros((3, 3))
    expected[::2, ::2] = np.linalg.inv(information) / 2000
    assert_allclose(result.covariance, expected, rtol=0.01)


def test_dependence_correlates_estimates_that_independence_would_not(rng):
    """A day is dry if the logarithm of the day before was negative. That flag has the variance 1/4,
    and the covariance -1 / sqrt(2 pi) with the mean logarithm of the wet days, whose variance is 2.
    """
    z = rng.normal(size=20_001)
    x, family = np.exp(z[1:]) * (z[:-1] > 0), recorded("lognorm", zero_inflated=True)
    for dependence, expected in (("iid", 0), ("auto", -1 / np.sqrt(2 * np.pi) / np.sqrt(2 / 4))):
        result = goodness_of_fit(family, x, known_params=LOC, dependence=dependence)
        covariance, stderr = result.covariance, np.array(list(result.stderr.values()))
        assert_allclose(np.diag(covariance), stderr**2)
        assert covariance[2, 3] / stderr[2:].prod() == pytest.approx(expected, abs=0.2)


def test_law_with_nothing_fitted_has_no_error(rng):
    result = goodness_of_fit("norm", rng.normal(size=100), known_params={"loc": 0, "scale": 1})
    assert result.quantile(0.975) == pytest.approx([1.959964] * 3)
    assert not result.covariance.any()


def test_edge_on_the_data_warns_for_the_quantiles_on_its_side(rng):
    result = goodness_of_fit("expon", rng.exponential(size=100))
    result.quantile(0.99)
    with pytest.warns(depgof.FitWarning, match="lower edge .* is held by the extreme value"):
        result.quantile(0.01)


def test_rejected_family_warns(rng):
    result = goodness_of_fit("norm", rng.exponential(size=500), dependence="iid")
    with pytest.warns(depgof.FitWarning, match="rejects the family"):
        result.quantile(0.99)


@doubts_allowed
def test_refusals_name_their_cause(rng):
    x = rng.random(100)
    for result, arguments, text in [
        (goodness_of_fit("uniform", x), [0.9], "extreme values alone"),
        (goodness_of_fit("binom", rng.binomial(5, 0.6, 200)), [0.9], "n is a whole number"),
        (depgof.kstest(x, "uniform"), [0.9], "needs a fitted law"),
        (goodness_of_fit("norm", x.reshape(50, 2)), [0.9], "test that series alone"),
        (goodness_of_fit("norm", x), [100], "q = 1 - 1 / T"),
        (goodness_of_fit("norm", x), [[0.5, np.nan]], "strictly between"),
        (goodness_of_fit("norm", x), [0.9, 95], "level must"),
    ]:
        with pytest.raises(ValueError, match=text):
            result.quantile(*arguments)


def test_pickle_keeps_the_interval_and_the_covariance(rng):
    family = recorded("gamma", step=0.5, zero_inflated=True)
    result = goodness_of_fit(family, family(2, p_zero=0.4).rvs(300, rng), known_params=LOC)
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded.quantile(0.99) == result.quantile(0.99)
    assert_allclose(loaded.covariance, result.covariance)


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 pickled the arrays")
def test_results_of_earlier_releases_answer_or_say_why_not():
    def load(release, name):
        return pickle.loads((released.RELEASES / release / f"result_{name}.pickle").read_bytes())

    result = load("0.2.0", "fitted")
    estimate, lower, upper = result.quantile(0.9)
    assert lower < estimate == result.law.ppf(0.9) < upper
    assert_allclose(np.sqrt(np.diag(result.covariance)), list(result.stderr.values()))
    with pytest.raises(ValueError, match="df ran to a limit"):
        load("0.2.0", "at_a_limit").quantile(0.9)
    with pytest.raises(depgof.NotOneSeries, match="lost when it was pickled"):
        load("0.1.0", "fitted").quantile(0.9)
