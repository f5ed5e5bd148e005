"""The general search: its local maxima, edges and limits, and its sharing across a panel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import depgof
from depgof import goodness_of_fit
from depgof._laws.search.lockstep import Evaluations
from depgof._laws.search.simplex import simplex
from support import doubts_allowed, falls_short_on_old_scipy, scipy_family


def fitted(name, x, **known):
    return goodness_of_fit(name, x, known_params=known, dependence="iid")


@doubts_allowed
@pytest.mark.parametrize(
    ("name", "shapes", "known", "series"),
    [
        ("gengamma", (4.4, 3.1), {"loc": 0}, 30),
        ("gengamma", (3, -1.2, 0, 2e4), {"loc": 0, "scale": 2e4}, 10),
        ("kappa4", (0.1, 0), {}, 20),
        ("dpareto_lognorm", (14, 0.5, 2.5, 1.5), {"loc": 0, "scale": 1}, 3),
        # The best edge is not on the data.
        ("truncnorm", (-4, 4, 100, 5), {"a": -4, "b": 4}, 5),
        ("truncexpon", (9,), {"b": 9, "loc": 0}, 10),
        ("truncpareto", (1.2, 1e4), {"c": 1e4}, 30),
        ("truncnorm", (-1, 1.3), {"a": -1, "b": 1.3, "loc": 0}, 20),
        ("truncweibull_min", (2.5, 0.25, 1.75, 100, 2), {"scale": 2}, 5),
        ("foldnorm", (4,), {"c": 4}, 5),
        # A known scale leaves little room, or none for the usual shapes.
        ("triang", (1,), {"scale": 1}, 5),
        ("beta", (1.1, 1.1, 10, 50), {"scale": 50}, 5),
        ("loguniform", (1e-6, 1e-2), {"scale": 1}, 5),
        pytest.param("tukeylambda", (3.1,), {}, 2, marks=falls_short_on_old_scipy("a lower peak")),
    ],
)
def test_fit_is_as_likely_as_the_truth(rng, name, shapes, known, series):
    law = scipy_family(name)(*shapes)
    x = law.rvs((1000, series), random_state=rng)
    # An edge that is fitted by bounds may cost a little.
    assert (fitted(name, x, **known).log_likelihood > law.logpdf(x).sum(axis=0) - 3).all()


@doubts_allowed
@pytest.mark.parametrize("name", ["rel_breitwigner", "foldcauchy"])
def test_narrow_peak_far_from_its_edge_is_found(rng, name):
    law, grid = scipy_family(name)(36), np.linspace(0, 2000, 200_000)
    x = np.interp(rng.random((1000, 30)), law.cdf(grid), grid)  # SciPy's draws take seconds.
    found = fitted(name, x, **{law.dist.shapes: 36})
    assert (found.log_likelihood > law.logpdf(x).sum(axis=0) - 3).all()


@pytest.mark.parametrize("known", [{"loc": 0}, {"scale": 1}, {"loc": 0, "scale": 1}])
@pytest.mark.parametrize("edges", [(0.01, 2), (-2, 0.001), (-0.5, 1.5)])
def test_edges_that_are_shapes_close_in_on_the_data(rng, edges, known):
    x = stats.truncnorm.rvs(*edges, size=1000, random_state=rng)
    ends = np.array([x.min(), x.max()])

    def loss(p):
        loc, scale = known.get("loc", p[0]), known.get("scale", np.exp(p[0]))
        mass = np.diff(stats.norm.cdf(ends, loc, scale)).item()
        return len(x) * np.log(mass) - stats.norm.logpdf(x, loc, scale).sum()

    found = fitted("truncnorm", x, **known)
    assert_allclose(found.law.support(), ends, atol=1e-9)
    best = optimize.minimize(loss, [0.1], method="Nelder-Mead")
    assert found.log_likelihood == pytest.approx(-best.fun, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "shapes"),
    [("loguniform", (1e-5, 300)), ("truncpareto", (1.8, 5)), ("truncweibull_min", (2.5, 0.2, 1.7))],
)
def test_other_truncated_families_with_a_known_loc(rng, name, shapes):
    law = getattr(stats, name)(*shapes)
    x = law.rvs(1000, random_state=rng)
    found = fitted(name, x, loc=0)
    assert_allclose(found.law.support(), [x.min(), x.max()], rtol=1e-6)
    assert found.log_likelihood > law.logpdf(x).sum()


@doubts_allowed
def test_truncated_family_of_recorded_values(rng):
    law = stats.loguniform(3, 300)
    x = np.minimum(law.rvs(300, random_state=rng), 200)
    found = fitted(depgof.recorded("loguniform", censored=(0, 200)), x, loc=0)
    low, high = found.law.latent.support()
    assert low == pytest.approx(x.min())
    # The upper edge gives the censored values their share.
    assert np.log(high / 200) / np.log(high / low) == pytest.approx(np.mean(x == 200), rel=1e-2)


@doubts_allowed
def test_edge_beyond_a_truncation_gains_nothing_from_the_mass_there(rng):
    law = stats.johnsonsb(1, 0.7, 0, 50)
    x = law.ppf(rng.uniform(0.2, 1, (300, 4)))
    found = fitted(depgof.recorded("johnsonsb", truncated=(law.ppf(0.2), np.inf)), x)
    assert (found.log_likelihood > (law.logpdf(x) - np.log(0.8)).sum(axis=0) - 1).all()


@doubts_allowed
def test_outlier_that_fixes_an_edge_is_not_impossible(rng):
    found = fitted("truncnorm", np.append(rng.normal(size=1000), [-14, 15]))
    assert_allclose(found.law.support(), [-14, 15])
    assert not any("impossible" in text for text in found.warnings)


@pytest.mark.parametrize(("name", "limit"), [("beta", "gamma"), ("johnsonsb", "lognorm")])
def test_bounded_family_reaches_its_limit_on_heavy_tails(rng, name, limit):
    x = rng.standard_t(6, 1200) + 0.4 * rng.gamma(2, size=1200)
    family = getattr(stats, limit)
    start = {"gamma": (100, -13, 0.14), "lognorm": (0.1, -13, 14)}[limit]
    best = optimize.minimize(family.nnlf, start, (x,), "Nelder-Mead", options={"maxfev": 3000})
    with pytest.warns(depgof.FitWarning, match="ran to a limit"):
        assert fitted(name, x).log_likelihood > -best.fun - 0.02


@falls_short_on_old_scipy("no warning")
def test_trapezoid_whose_top_closes_is_a_triangle(rng):
    x = rng.laplace(size=300)
    with pytest.warns(depgof.FitWarning, match="d ran to a limit"):
        found = fitted("trapezoid", x)
    assert found.log_likelihood == pytest.approx(fitted("triang", x).log_likelihood, abs=0.1)


def test_number_of_uniform_terms_stops_at_its_cap(rng):
    with pytest.warns(depgof.FitWarning, match="n ran to a limit"):
        assert fitted(scipy_family("irwinhall"), rng.laplace(size=100)).params["n"] == 100


@doubts_allowed
@pytest.mark.parametrize("name", ["beta", "truncnorm", "erlang", "dweibull"])
def test_no_series_bears_on_another(rng, name):
    x = rng.standard_t(4, (500, 3))
    panel = fitted(name, x)
    for i in range(3):
        alone = fitted(name, x[:, i])
        assert_array_equal([p[i] for p in panel.params.values()], list(alone.params.values()))


@doubts_allowed
def test_fits_at_a_limit_share_scipys_calls(rng, monkeypatch):
    kind, calls = type(stats.rice), []
    pdf = kind._pdf
    monkeypatch.setattr(kind, "_pdf", lambda *args: calls.append(1) or pdf(*args))

    def count(series):
        calls.clear()
        found = fitted("rice", np.abs(rng.standard_t(4, (300, series))), loc=0)
        assert np.isnan(found.stderr["b"]).all()
        return len(calls)

    assert count(30) < 30 * count(1) / 2


@pytest.mark.parametrize("size", [1, 2, 4])
def test_simplex_finds_the_tip_of_a_cone(size):
    tip = np.arange(1, size + 1) / 7

    def evaluate(points):
        yield from ()
        return Evaluations(-np.linalg.norm(points - tip, axis=1), points)

    with pytest.raises(StopIteration) as end:
        next(simplex(evaluate, np.zeros(size)))
    assert_allclose(end.value.value, tip, atol=3e-4)


@doubts_allowed
def test_value_next_to_a_known_edge_does_not_loosen_the_test(rng):
    x = np.sort(stats.genpareto.rvs(-0.2, size=1000, random_state=rng))
    near, nearer = (fitted("genpareto", np.r_[least, x[5:]], loc=0) for least in (2e-3, 1e-7))
    assert nearer.critical_value() == pytest.approx(near.critical_value(), rel=0.01)
