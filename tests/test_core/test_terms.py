"""The pieces of the default test against brute force, on every vector target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
import oracles
from depgof import _core, models
from depgof._inference import spectra
from depgof._kernels.draws import MonteCarlo
from depgof._kernels.grid import regular_grid
from depgof._kernels.statistics import CramerVonMises, KolmogorovSmirnov
from support import ONE_SAMPLE, assert_same, doubts_allowed, sorted_sample

pytestmark = pytest.mark.usefixtures("target")
CVM, KS = CramerVonMises(), KolmogorovSmirnov()


def cosine_terms(samples, nodes, count):
    return _core.cosine_terms(list(map(sorted_sample, samples)), nodes=nodes, count=count)


def rotation_pvalue(terms, weights, process, observed, statistic, draws):
    seen = {"weights": weights, "process": process, "observed": observed}
    return _core.rotation_pvalue(
        terms, statistic=statistic, monte_carlo=MonteCarlo(draws, 0), **seen
    )


def test_normal_cdf():
    x = np.append(np.linspace(-37, 9, 10_001), [-np.inf, np.inf])[None]
    found = _core.normal_levels(2 * x, loc=[[0.0]], scale=[[2.0]], threads=1)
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


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("size", [1.0, 3.0])
def test_supremum_pvalue(rng, side, size):
    rows = rng.normal(size=(30, 13)).cumsum(axis=0)
    rows[:, 0] = size * np.sqrt(np.arange(1.0, 31))
    mixtures = rng.normal(size=(13, 300_000))
    paths = rows @ (mixtures / np.linalg.norm(mixtures, axis=0))
    expected = np.mean((paths if side else np.abs(paths)).max(axis=0) >= rows[-1, 0])
    found = rotation_pvalue(
        rows[:, 1:], np.ones(30), rows[:, 0], rows[-1, 0], KolmogorovSmirnov(side), 3000
    )
    assert found == pytest.approx(
        expected, rel=4 * max(0.03, 1 / np.sqrt(3000 * max(expected, 1 / 60)))
    )


@doubts_allowed
@pytest.mark.parametrize("phi", [0.0, 0.7, 0.95])
def test_choice_of_terms(phi):
    x, grid, rule = models.GaussianAR1(phi).simulate(800), regular_grid(100), spectra.rule(1.0)
    probes = spectra.probes(grid, CVM).reshape(-1, 99)
    squares = (probes @ oracles.cosine_terms(x, grid.nodes[0], 256)) ** 2
    scales = np.add.reduceat(squares, np.append(0, rule.edges[:-1]), axis=1) @ rule.inverse
    independent = np.diag(probes @ depgof.Kernel.independent().matrix @ probes.T)
    scores = rule.log_prior[-1] - 128 * np.log(scales)
    scores[:, 0] += np.log1p(
        rule.independence * np.exp(-64 * np.log(squares.mean(axis=1) / independent) ** 2)
    )
    posterior = special.softmax(scores, axis=1)
    mixture = (posterior * scales).sum(axis=1) @ posterior
    deficits = rule.deficit @ mixture / mixture.sum()
    allowed = np.isfinite(rule.tolerance)
    tolerable = np.cumprod(np.abs(deficits[allowed]) <= rule.tolerance[allowed])
    assert depgof.cramervonmises(x, "norm").n_terms == rule.edges[allowed][tolerable.sum() - 1]


@doubts_allowed
@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_threads_change_nothing(test):
    x = models.GaussianAR1(0.6).simulate(300, 9)
    assert_same(test(x, "norm", workers=1, n_draws=500), test(x, "norm", workers=4, n_draws=500))
