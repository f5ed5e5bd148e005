"""A monitor's scores, sums and thresholds, against SciPy and plain loops."""

import numpy as np
import pytest
from scipy import special, stats

import depgof
from depgof._data.cycles import read_period, turns
from depgof._inference.monitor import bank
from depgof._inference.monitor.limits import Memory
from depgof._inference.monitor.tables import HIGHEST, ScoreTables
from depgof._inference.monitor.watch import Budget, Watch
from depgof._inference.seasons.profile import Profile, basis
from depgof._laws.given.recorded import as_law
from support import assert_rate, sorted_sample


def scores(tables, x):
    return tables.scores(x[:, None] * 1.0, 0, 1)[0]


@pytest.mark.parametrize(
    "law", [stats.norm(1e9, 1e-3), stats.uniform(), stats.gamma(0.5), stats.t(3)], ids=range(4)
)
def test_scores_of_a_continuous_law(law):
    z = np.linspace(-5, 5, 999)
    found = scores(ScoreTables.of_law(as_law(law)), law.ppf(special.ndtr(z)))
    np.testing.assert_allclose(found, z.clip(-HIGHEST, HIGHEST), atol=0.01)


@pytest.mark.parametrize(
    "law",
    [
        stats.poisson(2),
        stats.poisson(900),
        stats.bernoulli(0.01),
        depgof.recorded(stats.norm(), step=0.1, censored=(0, np.inf)),
    ],
    ids=range(4),
)
def test_scores_of_a_law_with_atoms_are_normal(rng, law):
    x = law.rvs(size=20_000, random_state=rng).astype(np.float32)
    found = scores(ScoreTables.of_law(as_law(law)), x)
    assert stats.kstest(found, "norm").pvalue > 0.001
    assert_rate(found > 3, special.ndtr(-3))


def test_scores_of_a_reference_are_those_of_its_ranks(rng):
    x = rng.exponential(size=500)
    found = scores(ScoreTables.of_sample(sorted_sample(x)), x)
    np.testing.assert_allclose(found, special.ndtri(stats.rankdata(x) / 501), atol=0.05)


@pytest.mark.parametrize("n", [1, 2, 40, 3000])
def test_knots_of_a_reference_hold_the_ranks_of_its_ties(rng, n):
    x = np.sort(rng.normal(size=n).round(2))
    tables = ScoreTables.of_sample(sorted_sample(x))
    values, below, upto = tables.knots.reshape(3, -1)
    np.testing.assert_array_equal(
        values, x[np.rint(tables.levels * (n + 1)).astype(int).clip(1, n) - 1]
    )
    less, equal = (x < values[:, None]).sum(axis=1), (x == values[:, None]).sum(axis=1)
    np.testing.assert_allclose(below * (n + 1), less + np.where(equal > 1, 0.5, 1))
    np.testing.assert_allclose(upto * (n + 1), less + np.where(equal > 1, equal + 0.5, 1))


@pytest.mark.parametrize("period", [3, 24, 50.5, [7, 365.25]])
def test_a_profile_is_taken_out_by_its_basis(rng, period):
    cycles = read_period(period, np.arange(400))
    phases, x = turns(cycles, np.arange(-200, 200)), rng.normal(size=(2, 400))
    functions = basis(cycles, phases)
    level, scale = rng.normal(size=(2, 2, functions.shape[1]))
    ends = np.array([[-np.inf, -1], [np.inf, 1.5]])
    expected = (x - level @ functions.T) / np.maximum(scale @ functions.T, 0.1)
    expected[1] = np.select([x[1] <= -1, x[1] >= 1.5], [-1e12, 1e12], expected[1])
    found = Profile(level, scale, np.full(2, 0.1), *ends).standardised(cycles, phases, x)
    np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_sums_are_pages_of_the_log_likelihood_ratios(rng):
    x = np.where(rng.random(300) < 0.1, np.nan, rng.normal(0.2, 1.1, 300))
    watch = Watch.of_law(as_law("norm"), Memory.known(None), Budget(1000, 0.05), 1)
    watch.advance(x[:, None], 0, 1)
    z = scores(watch.tables, x[~np.isnan(x)])
    shifts = [stats.norm(sign * shift) for shift in (0.4, 1.2, 2.4) for sign in (1, -1)]
    scales = [stats.norm(0, scale) for scale in (0.4, 0.75, 1.3, 2.2)]
    for found, law in zip(
        watch.evidence[0], [*shifts, *scales, stats.laplace(0, 0.5**0.5)], strict=False
    ):
        from_each_start = (law.logpdf(z) - stats.norm.logpdf(z))[::-1].cumsum()
        assert found == pytest.approx(max(0, from_each_start.max()), abs=1e-9)


@pytest.mark.parametrize("place", [0, 2, 7, 8, 10])
def test_a_threshold_is_passed_as_often_as_its_chain_says(rng, place):
    detector, total, passed = bank.DETECTORS[place], np.zeros(8000), np.zeros(8000, bool)
    threshold = bank._threshold(detector, 400, 0.05)
    for _ in range(400):
        total = np.maximum(total + detector.gains(rng.normal(size=8000).clip(-HIGHEST, HIGHEST)), 0)
        passed |= total >= threshold
    assert_rate(passed, 0.05)
