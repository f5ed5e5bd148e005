"""The scan for a change and its null laws, against brute force."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
import oracles
from depgof import _core, models
from depgof._inference.nulls.split_draws import SplitLaw, pvalues, split_fractions
from depgof._kernels.draws import MonteCarlo
from support import assert_rate, doubts_allowed, sorted_sample


@pytest.mark.parametrize("digits", [0, 10])
@pytest.mark.parametrize("n", [2, 17, 200])
def test_curve_is_the_two_sample_statistic_of_each_split(rng, n, digits):
    x = rng.normal(size=n).round(digits)
    gaps = [
        np.mean(x[:t, None] <= x, axis=0) - np.mean(x[t:, None] <= x, axis=0) for t in range(1, n)
    ]
    expected = [t * (n - t) / n * np.mean(gap**2) for t, gap in enumerate(gaps, 1)]
    gapped = np.insert(x, [0, 1], np.nan)
    found = _core.scan_changes(
        sorted_sample(gapped), fractions=[0, 0.5, 1], keep_first=True, threads=1
    )
    assert_allclose(found.curve[3:], expected, atol=1e-10)
    assert found.statistic[0] == pytest.approx(max(expected), abs=1e-10)
    assert expected[found.before[0] - 1] == pytest.approx(max(expected), abs=1e-10)
    assert found.time[0] == found.before[0] + 2


@doubts_allowed
@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("phi", [0, 0.95])
def test_default_pvalue_against_whole_rotations(rng, phi):
    x, u = models.GaussianAR1(phi).simulate(500, rng=rng), np.arange(1, 100) / 100
    result = depgof.change_point(x)
    terms = oracles.cosine_terms(x, u, result.n_terms)
    s, k = split_fractions(0.05)[:, None], np.pi * np.arange(1, result.n_terms + 1)
    profiles = np.sin(k * s) / k / np.sqrt(s * (1 - s))

    def statistic(rotation):
        return np.square(profiles @ (terms @ rotation).T).sum(axis=1).max()

    rotations = stats.ortho_group.rvs(result.n_terms, 1500, random_state=rng)
    exceeded = [statistic(rotation) >= statistic(np.eye(result.n_terms)) for rotation in rotations]
    assert_rate(exceeded, 0.85 * result.pvalue, min(1, 1.15 * result.pvalue))


def test_one_bridge_has_andrews_critical_values():
    """Econometrica 71 (2003), table 1: one parameter, 15% trimmed, on a finer grid than ours."""
    shortfall = 0.5826 * np.sqrt(2 * np.log(0.85 / 0.15) / 39)
    observed = (np.sqrt([7.12, 8.68, 12.16]) - shortfall) ** 2
    law = SplitLaw.of_bridges(observed, np.ones((3, 1, 1)))
    found = [pvalues(law, 0.15, MonteCarlo(50_000, seed), 1) for seed in range(3)]
    assert_allclose(np.mean(found, axis=0), [0.1, 0.05, 0.01], rtol=0.15)
