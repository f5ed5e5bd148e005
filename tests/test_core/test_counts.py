"""Sorting, ranks, copulas and lag sums against brute force, on every vector target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import depgof
import oracles
from depgof import _core
from depgof._base import checks
from support import doubts_allowed

pytestmark = [pytest.mark.usefixtures("target"), doubts_allowed]
SEED = checks.seed(None)

SHAPES = {
    "normal": lambda x: x,
    "ties": lambda x: x.round(1),
    "two values": lambda x: np.sign(x),
    "every scale": lambda x: np.sign(x) * 10.0 ** np.clip(100 * x, -320, 308),
    "two clusters": lambda x: np.sign(x) + 1e-13 * x,
    "infinities": lambda x: np.where(np.abs(x) > 0.5, np.copysign(np.inf, x), x),
    "crowded at zero": lambda x: np.exp(5 * x),
    "gaps": lambda x: np.where(x > 1, np.nan, x),
    "signed zeros": lambda x: np.where(np.abs(x) < 1, 0.0 * x, x),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("n", "series"),
    [(1, 3), (2, 3), (7, 3), (8, 3), (9, 3), (63, 37), (1256, 3), (65_535, 1), (65_536, 1)],
)
def test_sort_is_a_stable_argsort(rng, shape, n, series):
    x = SHAPES[shape](rng.normal(size=(n, series))).T
    done = _core.sort(x, threads=2)
    values, times = done.values, done.times
    assert_array_equal(values, np.sort(x))
    assert_array_equal(times, np.where(np.isnan(values), -1, np.argsort(x, kind="stable")))
    assert_array_equal(done.survey.counts, np.sum(~np.isnan(x), axis=1))


@pytest.mark.parametrize("shape", SHAPES)
def test_ranks_are_a_permutation_that_sorts(rng, shape):
    x = SHAPES[shape](rng.normal(size=1001))
    ranks, n = oracles.ranks(x, 5), np.sum(~np.isnan(x))
    assert_array_equal(np.sort(ranks)[:n], np.arange(n))
    assert_array_equal(x[np.argsort(ranks)], np.sort(x))


def test_a_part_that_the_probes_miss_is_divided_again(rng):
    """The probes of cpp/core/sorting/partition.cpp all find NaN."""
    x = rng.normal(size=70_000)
    state = np.arange(1, 2000, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(len(x))
    for shift, factor in [(30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)]:
        state = (state ^ state >> np.uint64(shift)) * np.uint64(factor)
    x[state % np.uint64(len(x))] = np.nan
    times = _core.sort(x[None], threads=2).times[0]
    assert_array_equal(times[times >= 0], np.argsort(x)[: np.sum(~np.isnan(x))])


@pytest.mark.parametrize("shape", ["ties", "gaps"])
def test_long_ranks_do_not_depend_on_the_threads(rng, shape):
    x = SHAPES[shape](rng.normal(size=(100_003, 2))).T
    alone, shared = (_core.rank(x, seed=5, threads=threads).ranks for threads in (1, 3))
    assert_array_equal(alone, shared)
    present = ~np.isnan(x)
    assert_array_equal(alone >= 0, present)
    assert_array_equal(np.take_along_axis(np.sort(x), alone, 1)[present], x[present])


def test_ties_are_broken_by_the_seed_and_not_by_time():
    x = np.append(np.zeros(20_000), 1.0)
    first, second = oracles.ranks(x, 1), oracles.ranks(x, 2)
    assert_array_equal(first, oracles.ranks(x, 1))
    for other in (np.arange(len(x)), np.roll(first, 1), second):
        assert abs(np.corrcoef(first, other)[0, 1]) < 4 / np.sqrt(len(x))


def pooled_copula(x, y, lags, grid, bias_correction=True):
    values = []
    for lag in lags:
        parts = [
            oracles.copula_counts(a, b, lag, grid, bias_correction)
            for a, b in zip(x, y, strict=True)
        ]
        values.append(sum(counts for counts, _ in parts) / sum(n for _, n in parts))
    return np.array(values)


def awkward_panel(rng, n):
    """Smooth, tied, late to start, early to end, and with a gap."""
    x = rng.normal(size=(n + 1, 5))
    x = x[1:] + np.abs(x[:-1])
    x[:, 1] = x[:, 1].round()
    x[:3, 2] = x[-5:, 3] = x[n // 2 : n // 2 + 2, 4] = np.nan
    return x


@pytest.mark.parametrize(("n", "grid"), [(60, 2), (101, 7), (257, 100), (600, 33), (30_011, 71)])
def test_self_copula(rng, n, grid):
    x = awkward_panel(rng, n)
    lags = [n // 2, *range(20 if n < 1000 else 9), 3]
    ranks = [oracles.ranks(column, SEED) for column in x.T]
    expected = pooled_copula(ranks, ranks, lags, grid)
    diagonal, antidiagonal = (v.diagonal(0, 1, 2) for v in (expected, expected[:, :, ::-1]))
    for workers in (1, 3):
        options = {"grid": grid, "nan_policy": "omit", "workers": workers}
        assert_allclose(depgof.self_copula(x, lags, **options).values, expected, rtol=1e-11)
        diagonals = depgof.copula_diagonals(x, lags, **options)
        assert_allclose(diagonals.diagonal(), diagonal, rtol=1e-11)
        assert_allclose(diagonals.antidiagonal(), antidiagonal, rtol=1e-11)


def test_copulas_of_long_series(rng):
    x, lags = awkward_panel(rng, 66_001)[:, 2:], [-40_000, 0, 1]
    y = x[:, [0, 2, 2]]
    early = [oracles.ranks(column, SEED) for column in x.T]
    late = [oracles.ranks(column, SEED ^ 1) for column in y.T]
    found = depgof.cross_copula(x, y, lags, grid=7, nan_policy="omit", workers=3)
    assert_allclose(found.values, pooled_copula(early, late, lags, 7), rtol=1e-11)


@pytest.mark.parametrize(
    ("n", "grid"), [(17, 100), (101, 100), (500, 256), (500, 257), (65_535, 13), (1047, 2000)]
)
def test_uncorrected_counts_are_exact(rng, n, grid):
    x = rng.normal(size=n)
    found = depgof.self_copula(x, 1, grid=grid, bias_correction=False).values[0] * (n - 1)
    assert_array_equal(found.round(6), oracles.copula_counts(x, x, 1, grid, False)[0])


def test_narrow_copula_counts_are_emptied_in_time():
    x = np.arange(30_000.0)[:, None]
    one, many = (depgof.self_copula(np.tile(x, k), [1, 2], grid=2, workers=1) for k in (1, 9))
    assert_allclose(many.values, one.values, rtol=1e-11)


def test_cross_copula(rng):
    x, y, lags = (
        awkward_panel(rng, 200),
        awkward_panel(rng, 200)[:, [0, 1, 3, 2, 4]],
        range(-12, 12),
    )
    early = [oracles.ranks(column, SEED) for column in x.T]
    late = [oracles.ranks(column, SEED ^ 1) for column in y.T]
    found = depgof.cross_copula(x, y, lags, grid=13, nan_policy="omit", workers=1)
    assert_allclose(found.values, pooled_copula(early, late, lags, 13), rtol=1e-11)


@pytest.mark.parametrize("window", ["flat", "bartlett", "parzen"])
@pytest.mark.parametrize(
    ("n", "max_lag", "grid"),
    [
        (40, 0, 5),
        (40, 1, 100),
        (41, 2, 2),
        (97, 7, 10),
        (300, 100, 129),
        (1256, 512, 20),
        (9001, 30, 4),
    ],
)
def test_kernel(rng, window, n, max_lag, grid):
    x = awkward_panel(rng, n)
    ranks = np.array([oracles.ranks(column, SEED) for column in x.T]).T
    found = [
        depgof.estimate_kernel(x, max_lag, window=window, grid=grid, nan_policy="omit", workers=w)
        for w in (1, 3)
    ]
    assert_allclose(found[0].matrix, oracles.kernel(ranks, max_lag, window, grid), atol=1e-10)
    assert found[0] == found[1]


@pytest.mark.parametrize("window", ["flat", "bartlett", "parzen"])
@pytest.mark.parametrize("max_lag", [3, 30_000, None])
def test_threads_share_one_series(rng, window, max_lag):
    x = awkward_panel(rng, 70_001)[:, 4]
    alone, shared = (
        depgof.estimate_kernel(x, max_lag, window=window, grid=8, nan_policy="omit", workers=w)
        for w in (1, 3)
    )
    assert alone == shared


@pytest.mark.parametrize(("n", "max_lag"), [(160, 60), (500, 200)])
def test_narrow_counters_are_emptied_in_time(rng, n, max_lag):
    """Sorted series put the largest possible counts in a few cells."""
    x = np.sort(rng.normal(size=(n, 1)), axis=0)
    one, many = (
        depgof.estimate_kernel(np.tile(x, k), max_lag, window="flat", grid=2, workers=1)
        for k in (1, 100)
    )
    assert_allclose(many.matrix, one.matrix, rtol=1e-12)


def test_sums_beyond_64_bits(rng):
    x, max_lag = rng.normal(size=120_000), 30_000
    y = oracles.indicators(x, 2)[:, 0] - 0.5
    products = np.fft.irfft(np.abs(np.fft.rfft(y, 2 * len(y))) ** 2)[: max_lag + 1]
    weights = np.array(
        [2 * oracles.window_weight("parzen", t, max_lag) for t in range(1, max_lag + 1)]
    )
    size = len(x) - weights @ (len(x) - np.arange(1, max_lag + 1)) / (len(x) - 1)
    found = depgof.estimate_kernel(x, max_lag, window="parzen", grid=2).matrix
    assert_allclose(found, (products[0] + weights @ products[1:]) / size, rtol=1e-9)
