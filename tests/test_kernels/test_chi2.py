import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import oracles
from depgof import WeightedChi2


@pytest.mark.usefixtures("target")
def test_tail_down_to_1e_100_and_monotone():
    q = np.append(np.geomspace(1e-3, 1, 50), np.linspace(1.01, 930, 2000))
    tail = WeightedChi2([2, 2, 1, 1]).sf(q)
    assert_allclose(tail, 2 * np.exp(-q / 4) - np.exp(-q / 2), rtol=1e-8)
    assert tail[-1] < 1e-100
    assert np.all(np.diff(tail) < 0)


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("count", [1, 2, 3, 50, 1000])
def test_equal_weights(count):
    law, exact = WeightedChi2([0.3] * count), stats.chi2(count, scale=0.3)
    tails = np.array([1e-100, 1e-20, 1e-3, 0.3, 0.5])
    upper, lower = exact.isf(tails), exact.ppf(tails)
    assert_allclose(law.sf(upper), tails, rtol=1e-7)
    assert_allclose(law.cdf(lower), tails, rtol=1e-7)
    assert_allclose(law.pdf([*upper, *lower]), exact.pdf([*upper, *lower]), rtol=1e-6)
    assert_allclose(law.isf(tails), upper, rtol=1e-7)
    assert_allclose(law.ppf(tails), lower, rtol=1e-7)


def test_weights_of_both_signs():
    law, exact = WeightedChi2([1, 1, -1, -1]), stats.laplace(scale=2)
    q = np.array([-400, -3, -1e-9, 0, 1e-3, 5, 400])
    for method in ("sf", "cdf", "pdf"):
        assert_allclose(getattr(law, method)(q), getattr(exact, method)(q), rtol=1e-7)
    assert_allclose(law.ppf([1e-30, 0.2, 0.5, 0.9]), exact.ppf([1e-30, 0.2, 0.5, 0.9]), atol=1e-7)
    assert WeightedChi2([3, -1]).sf(0) == pytest.approx(stats.f.sf(1 / 3, 1, 1), rel=1e-8)


def test_random_weights_against_imhof(rng):
    for _ in range(30):
        weights = rng.normal(size=rng.integers(8, 40))
        q = weights.sum() + 2 * rng.normal() * np.linalg.norm(weights)
        assert WeightedChi2(weights).sf(q) == pytest.approx(oracles.imhof(weights, q), abs=1e-6)


@pytest.mark.parametrize("q", [0.01, 0.5, 0.99])
def test_many_small_weights_against_one_large_of_the_other_sign(q):
    small = stats.chi2(2000, scale=1 / 2000)
    expected = integrate.quad(
        lambda v: small.pdf(v) * stats.chi2.cdf(v - q, 1, scale=5), max(q, 0.7), 1.4
    )[0]
    assert WeightedChi2([-5] + [1 / 2000] * 2000).sf(q) == pytest.approx(expected, rel=1e-6)


def test_degenerate_weights():
    assert WeightedChi2([1, 1]).cdf(0.1) == pytest.approx(0.0487706, abs=1e-7)
    assert WeightedChi2([0, 2, 0]).sf(3) == pytest.approx(stats.chi2.sf(1.5, 1), rel=1e-8)
    assert WeightedChi2([-1]).cdf(-2) == pytest.approx(stats.chi2.sf(2, 1), rel=1e-8)
    assert_allclose(WeightedChi2([0, 0]).sf([-1, 0, 1]), [1, 0, 0])
    q, a, b = np.array([1e-13, 1e-12, 1e-6, 1, 100]), 1, 1e-12
    cdf = (b * np.expm1(-q / (2 * b)) - a * np.expm1(-q / (2 * a))) / (a - b)
    assert_allclose(WeightedChi2([a, a, b, b]).cdf(q), cdf, rtol=1e-7)
    assert WeightedChi2([1e12, 1]).sf(4e12) == pytest.approx(special.erfc(2**0.5), rel=1e-8)


def test_ends_of_the_range():
    law = WeightedChi2([1, 1])
    assert_allclose(law.sf([-np.inf, -1, 0, np.inf, np.nan]), [1, 1, 1, 0, np.nan])
    assert_allclose(law.logsf([1e4, 1e9, 1e15, 1e200]), [-5e3, -5e8, -5e14, -5e199], rtol=1e-9)
    assert_allclose(law.ppf([0, 1, np.nan]), [0, np.inf, np.nan])
    assert_allclose(law.pdf([-1, 0]), [0, 0.5])
    assert (law.mean(), law.var()) == (2, 4)
    with pytest.raises(ValueError, match="probability"):
        law.isf(2)


@pytest.mark.parametrize("weights", [[], [1, np.nan], [np.inf], [[1, 2]], "ab"])
def test_bad_weights(weights):
    with pytest.raises((TypeError, ValueError), match="weights"):
        WeightedChi2(weights)
