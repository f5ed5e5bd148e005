"""The prediction under long memory against brute force, on every vector target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, linalg, special, stats

import depgof
import oracles
import processes
from depgof import _core
from depgof._inference.dependence import memory
from depgof._kernels.draws import MonteCarlo
from depgof._kernels.statistics import CramerVonMises, KolmogorovSmirnov
from support import assert_rate

pytestmark = pytest.mark.usefixtures("target")


def mixture_pvalue(factor, spreads, weights, observed, statistic, draws=1):
    seen = {"spreads": spreads, "weights": weights, "observed": observed}
    return _core.mixture_pvalue(
        factor, statistic=statistic, monte_carlo=MonteCarlo(draws, 0), **seen
    )


@pytest.mark.parametrize("statistic", [CramerVonMises(), KolmogorovSmirnov(), KolmogorovSmirnov(1)])
@pytest.mark.parametrize("level", [0.5, 0.05])
def test_mixture_against_its_draws(rng, statistic, level):
    factor, weights = rng.normal(size=(20, 6)).cumsum(axis=0), rng.random(20) * (np.arange(20) > 2)
    spreads = np.array([0.9, 0.5, 0.1, 0.1, 0.1, 0.1])
    t, z = rng.normal(size=40_000), rng.normal(size=(6, 40_000))
    paths = factor @ (np.exp(np.outer(spreads, t) / 2) * z)
    peaks = (paths if statistic.side else np.abs(paths))[weights > 0].max(axis=0)
    values = peaks if statistic.signed else weights @ paths**2
    observed = np.quantile(values, 1 - level)
    found = mixture_pvalue(factor, spreads, weights, observed, statistic, 400_000)
    assert_rate(values >= observed, found)


def test_one_dimension_far_into_the_tail():
    one, t = np.ones(1), np.linspace(-8, 8, 2001)
    for value in (3.0, 10.0, 20.0):
        tails = 2 * stats.norm.sf(value * np.exp(-t / 2))
        expected = integrate.trapezoid(tails * stats.norm.pdf(t), t)
        quadratic = mixture_pvalue(one[None], one, one, value**2, CramerVonMises())
        supremum = mixture_pvalue(one[None], one, one, value, KolmogorovSmirnov(), 1_000_000)
        assert [quadratic, supremum] == pytest.approx([expected] * 2, rel=0.1)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("value", [0.5, 3.0, 6.0])
def test_supremum_of_independent_nodes(side, value):
    """Only one node moves with the column that is integrated out, and against it."""
    deviations = np.array([1.0, -2.0, 0.7, 1.2])
    inside = 1 - (1 if side else 2) * stats.norm.sf(value / np.abs(deviations))
    expected, statistic = 1 - inside.prod(), KolmogorovSmirnov(side)
    found = mixture_pvalue(np.diag(deviations), np.zeros(4), np.ones(4), value, statistic, 10_000)
    error = np.sqrt(expected * (1 - expected) / 10_000)
    assert found == pytest.approx(expected, abs=4 * error)


def slowest_mode(terms, probes, covariance):
    """Its loading at the median variance, the spread of its log variance, and the residuals."""
    rule, projected = memory.rule(), probes @ terms
    mix = np.linalg.eigh((projected / np.arange(5, 261)) @ projected.T)[1][:, -1]
    mode, table = mix @ projected, rule.table
    scales = np.add.reduceat(mode**2, np.append(0, table.edges[:-1])) @ table.inverse
    scores = table.log_prior[-1] - 128 * np.log(scales)
    excess = np.log(np.mean(mode**2) / (mix @ probes @ covariance @ probes.T @ mix))
    scores[0] += np.log1p(rule.independence * np.exp(-64 * excess**2))
    posterior, logs = special.softmax(scores), np.log(scales / 2) - special.digamma(128)
    mean = posterior @ logs
    spread = np.sqrt(posterior @ (logs - mean) ** 2 + special.polygamma(1, 128))
    loading = terms @ mode / (mode @ mode)
    rest = terms - np.outer(loading, mode)
    return loading * np.exp((mean + rule.lift) / 2), rule.shrink * spread, rest


@pytest.mark.parametrize("fitted", [False, True])
@pytest.mark.parametrize("process", processes.LONG_MEMORY[:7:2], ids=lambda process: process.name)
def test_prediction(rng, process, fitted):
    x, known = process.draw(1, rng, 800)[:, 0], {} if fitted else {"loc": 0, "scale": 1}
    result = depgof.goodness_of_fit(
        "norm", x, known_params=known, dependence="long", statistic="cvm"
    )
    null, bridge = result._detail.null, depgof.Kernel.independent().matrix
    fit = null.levels.grid.fit
    projection = np.eye(99) - (fit.gradient[0].T @ fit.influence[0] if fitted else 0)
    probes = null.levels.modes.reshape(-1, 99)

    terms = oracles.cosine_terms(x, null.levels.grid.nodes[0], 256)
    first, first_spread, rest = slowest_mode(terms, probes, bridge)
    second, second_spread, rest = slowest_mode(
        projection @ rest, probes, projection @ bridge @ projection.T
    )
    factor = np.column_stack([projection @ first, second, rest[:, :24] * np.sqrt(256 / 254 / 24)])
    assert_allclose(null.spreads[:2], [first_spread, second_spread], rtol=2e-3)
    assert_allclose(null.factor @ null.factor.T, factor @ factor.T, rtol=5e-3, atol=2e-4)


@pytest.mark.parametrize("d", [0.1, 0.25, 0.4])
def test_table_holds_the_spectrum_of_fractional_noise(d):
    """Relative to the variance of the mean, at a finite length."""
    n, table = 2000, memory.rule().table
    acov = depgof.models.LogNormalFGN(1 - 2 * d, 1.0).autocovariance(range(n))
    cosines = np.sqrt(2) * np.cos(np.pi * np.outer(np.arange(1, 257), np.arange(n) + 0.5) / n)
    variances = np.sum(cosines @ linalg.toeplitz(acov) * cosines, axis=1) / n ** (1 + 2 * d)
    bands = np.add.reduceat(variances, np.append(0, table.edges[:-1])) / np.diff(
        table.edges, prepend=0
    )
    assert np.abs(np.log(table.inverse.T * bands)).max(axis=1).min() < 0.02
