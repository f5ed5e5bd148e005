"""The pieces of the default test against brute force, on every vector target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
import oracles
from depgof import _core, models
from depgof._inference.coordinates import Levels
from depgof._inference.dependence import spectra
from depgof._inference.process import RankTerms, first_terms
from depgof._kernels.draws import MonteCarlo
from depgof._kernels.grid import regular_grid
from depgof._kernels.statistics import CramerVonMises, KolmogorovSmirnov
from support import ONE_SAMPLE, assert_rate, assert_same, doubts_allowed, sorted_sample

pytestmark = pytest.mark.usefixtures("target")
CVM, KS = CramerVonMises(), KolmogorovSmirnov()


def cosine_terms(samples, nodes, count):
    return first_terms(RankTerms(list(map(sorted_sample, samples)), nodes[None]), count, 1)[0]


def rotation_pvalue(terms, weights, process, observed, statistic, draws, seed=0):
    seen = {"weights": weights, "process": process, "observed": observed}
    return _core.rotation_pvalue(
        terms, statistic=statistic, monte_carlo=MonteCarlo(draws, seed), **seen
    )


def test_normal_cdf():
    x = np.append(np.linspace(-37, 9, 10_001), [-np.inf, np.inf])[None]
    found = _core.law_levels("norm", [[0.0, 2.0]], 2 * x, threads=1).values
    assert_allclose(found, special.ndtr(x), rtol=5e-13)


@pytest.mark.parametrize("digits", [0, 10])
@pytest.mark.parametrize(("n", "count", "grid"), [(16, 8, 100), (101, 33, 7), (5003, 256, 100)])
def test_cosine_terms(rng, n, count, grid, digits):
    x, nodes = rng.normal(size=n).round(digits), np.arange(1, grid) / grid
    expected = oracles.cosine_terms(x, nodes, count)
    assert_allclose(cosine_terms([x], nodes, count), expected, atol=1e-8)
    gapped = np.insert(x, [0, 5, 5], np.nan)
    assert_allclose(cosine_terms([gapped], nodes, count), expected, atol=1e-8)


@pytest.mark.parametrize("m", [150, 400])
def test_two_sample_terms(rng, m):
    """Samples of one length share a clock, gaps and all."""
    x, y, nodes = rng.normal(size=400), rng.normal(size=m), np.arange(1, 10) / 10
    x[:40] = np.nan
    clocked = x if m == 400 else x[40:]
    first, second = (oracles.cosine_terms(v, nodes, 20) for v in (clocked, y))
    expected = (np.sqrt(m) * first - np.sqrt(360) * second) / np.sqrt(360 + m)
    assert_allclose(cosine_terms([x, y], nodes, 20), expected, atol=1e-9)


@pytest.mark.parametrize(("nodes", "count"), [(3, 8), (20, 4), (99, 7), (99, 33), (99, 96)])
def test_quadratic_pvalue(rng, nodes, count):
    rows = rng.normal(size=(nodes, count + 1)).cumsum(axis=0)
    weights = rng.random(nodes)
    gram = (rows.T * weights) @ rows
    expected = oracles.imhof(np.linalg.eigvalsh(gram) / gram[0, 0] - 1, 0)
    found = rotation_pvalue(rows[:, 1:], weights, 3 * rows[:, 0], gram[0, 0], CVM, 1)
    assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("count", [4, 30])
@pytest.mark.parametrize("t", [0.3, 2.5, 8.0, 300.0])
def test_one_dimension_is_students_test(rng, count, t):
    terms, one = rng.normal(size=(1, count)), np.ones(1)
    value, expected = t * np.sqrt(np.mean(terms**2)), 2 * stats.t.sf(t, count)
    assert rotation_pvalue(terms, one, one, value**2, CVM, 1) == pytest.approx(expected, rel=1e-7)
    # At least 50 exceedances, or importance sampling.
    error = np.sqrt(1 / (expected * 200_000)) if expected * 200_000 > 50 else 0.01
    found = rotation_pvalue(terms, one, one, value, KS, 200_000)
    assert found == pytest.approx(expected, rel=4 * error)


def test_terms_of_a_long_series_that_threads_share(rng):
    x, nodes = rng.normal(size=70_001), np.array([0.3, 0.8])
    assert_allclose(cosine_terms([x], nodes, 20), oracles.cosine_terms(x, nodes, 20), atol=1e-8)
    one, three = (depgof.anderson_darling(x, "norm", workers=threads) for threads in (1, 3))
    assert tuple(one) == tuple(three)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("size", "draws"), [(1.0, 3000), (3.0, 3000), (3.0, 10_000)])
def test_supremum_pvalue(rng, side, size, draws):
    rows = rng.normal(size=(30, 13)).cumsum(axis=0)
    rows[:, 0] = size * np.sqrt(np.arange(1.0, 31))
    mixtures = rng.normal(size=(13, 300_000))
    paths = rows @ (mixtures / np.linalg.norm(mixtures, axis=0))
    expected = np.mean((paths if side else np.abs(paths)).max(axis=0) >= rows[-1, 0])
    found = rotation_pvalue(
        rows[:, 1:], np.ones(30), rows[:, 0], rows[-1, 0], KolmogorovSmirnov(side), draws
    )
    counted = 1 / np.sqrt(draws * max(expected, 1 / 60)) if draws == 3000 else 0
    assert found == pytest.approx(expected, rel=4 * max(0.03, counted))


@pytest.mark.parametrize("side", [0, 1])
def test_small_supremum_pvalues_are_known_to_three_per_cent(side):
    """No unit vector has two entries above 0.75, so their chances add up. Rows come in pairs."""
    rows, level = np.eye(16), 0.75
    rows[0, 0] = level
    rows = np.repeat(rows, 2, axis=0)
    expected = 15 * (1 if side else 2) * stats.beta.sf(level**2, 0.5, 7.5) / 2
    found = rotation_pvalue(
        rows[:, 1:], np.ones(32), rows[:, 0], level, KolmogorovSmirnov(side), 10_000
    )
    assert found == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("p", [0.2, 0.3, 0.5, 0.9])
def test_large_supremum_pvalues_are_known_to_three_per_cent(p):
    terms, one, t = np.ones((1, 8)), np.ones(1), stats.t.isf(p / 2, 8)
    found = [rotation_pvalue(terms, one, one, t, KS, 10_000, seed) for seed in range(400)]
    assert np.sqrt(np.mean((np.array(found) / p - 1) ** 2)) < 0.03 * (1 + 3.5 / np.sqrt(2 * 400))


@doubts_allowed
@pytest.mark.parametrize("levels", [None, (0, 0.3)])
@pytest.mark.parametrize(("n", "digits"), [(200, 10), (1000, 10), (1000, 1)])
def test_ks_keeps_a_triangular_factor_of_its_terms(rng, n, digits, levels):
    """Ties and a narrow range repeat rows of the terms, which CvM keeps as they are."""
    x = rng.normal(size=n).round(digits)
    factor, terms = (
        test(x, "norm", quantile_range=levels)._detail.null.terms
        for test in (depgof.kstest, depgof.cramervonmises)
    )
    assert np.triu(factor, 1).any() == (3 * terms.shape[1] <= 2 * len(terms))
    assert_allclose(factor @ factor.T, terms @ terms.T, atol=1e-6)


@doubts_allowed
@pytest.mark.parametrize("shift", [0, 3])
def test_effective_size_of_ks_comes_from_draws_of_the_terms_alone(shift):
    result = depgof.kstest(models.GaussianAR1(0.5).simulate(800) + shift, "norm")
    null = result._detail.null
    terms = null.terms * np.sign(np.arange(1, 100) @ null.terms)
    z = _core.normals(seed=null.monte_carlo.seed, first=0, count=960, dimension=result.n_terms + 1)
    peaks = np.sort(np.abs(z[:, 1:] @ terms.T).max(axis=1)) / np.sqrt(result.n_terms)
    expected = 800 * (special.kolmogi(0.05) / (peaks[912] + 0.5826 / 10)) ** 2
    assert result.n_eff == pytest.approx(expected, rel=1e-4)


def chosen_terms(x):
    """The terms that the rule keeps, inflated."""
    grid, rule = regular_grid(100), spectra.rule("cvm")
    table, terms = rule.table, oracles.cosine_terms(x, grid.nodes[0], 256)
    probes = Levels(grid, CVM, 100).probes.reshape(-1, 99)
    squares = (probes @ terms) ** 2
    scales = np.add.reduceat(squares, np.append(0, table.edges[:-1]), axis=1) @ table.inverse
    independent = np.diag(probes @ depgof.Kernel.independent().matrix @ probes.T)
    scores = table.log_prior[-1] - 128 * np.log(scales)
    scores[:, 0] += np.log1p(
        rule.independence * np.exp(-64 * np.log(squares.mean(axis=1) / independent) ** 2)
    )
    posterior = special.softmax(scores, axis=1)
    mixture = (posterior * scales).sum(axis=1) @ posterior
    allowed = np.isfinite(rule.tolerance)
    deficits = (rule.deficit @ mixture / mixture.sum())[allowed]
    last = np.cumprod(np.abs(deficits) <= rule.tolerance[allowed]).sum() - 1
    return terms[:, : table.edges[allowed][last]] * np.exp(rule.correction * deficits[last] / 2)


@doubts_allowed
@pytest.mark.parametrize("phi", [0.0, 0.7, 0.95])
def test_choice_of_terms(phi):
    x = models.GaussianAR1(phi).simulate(800)
    terms, result = chosen_terms(x), depgof.cramervonmises(x, "norm")
    assert result.n_terms == terms.shape[1]
    assert_allclose(result.kernel.matrix, terms @ terms.T / terms.shape[1], atol=1e-8)


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_default_ks_from_end_to_end(rng, alternative):
    x, u = models.GaussianAR1(0.5).simulate(800), np.arange(1, 100) / 100
    result = depgof.kstest(x, "norm", alternative=alternative, n_draws=100_000)
    process = np.mean(special.ndtr(x)[:, None] <= u, axis=0) - u
    process *= -1 if alternative == "less" else 1
    fold = np.abs if alternative == "two-sided" else np.positive
    level = 800**0.5 * result.statistic - 0.5826 / 10  # What a grid of step 0.01 misses.
    process *= np.where(fold(process) > 0, level / fold(process).max(), 800**0.5)
    columns = np.column_stack([process, chosen_terms(x)])
    mixtures = rng.normal(size=(columns.shape[1], 50_000))
    peaks = fold(columns @ (mixtures / np.linalg.norm(mixtures, axis=0))).max(axis=0)
    assert_rate(peaks >= level, result.pvalue - 0.003, result.pvalue + 0.003)


@doubts_allowed
@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_threads_change_nothing(test):
    x = models.GaussianAR1(0.6).simulate(300, 9)
    assert_same(test(x, "norm", workers=1, n_draws=500), test(x, "norm", workers=4, n_draws=500))
