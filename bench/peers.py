"""What a skilled user would write without depgof. Panels have one series a column, and no ties."""

from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

GRID = 100
LEVELS = np.arange(1, GRID) / GRID


def bin_of_rank(n: int) -> Ints:
    return (np.arange(1, n + 1) * GRID - 1) // n


def rank_bins(rows: Floats) -> NDArray[np.int16]:
    bins = np.empty(rows.shape, np.int16)
    np.put_along_axis(
        bins, np.argsort(rows, axis=1), bin_of_rank(rows.shape[1]).astype(np.int16), 1
    )
    return bins


def finish_kernel(total: Floats, n: int, max_lag: int) -> Floats:
    """Divide out the bias of ranking, and clip the negative eigenvalues."""
    bias = 2 * np.sum(1 - np.arange(1, max_lag + 1) / n) / (n - 1)
    values, vectors = np.linalg.eigh((total + total.T) / (2 * (1 - bias)))
    return (vectors * np.maximum(values, 0)) @ vectors.T


def numpy_kernel(x: Floats, max_lag: int) -> Floats:
    """An argsort, then a cumulative sum and a float32 product for each series."""
    n = len(x)
    mean = (n * np.arange(1, GRID) // GRID) / n
    centred = ((np.arange(GRID)[:, None] <= np.arange(GRID - 1)) - mean).astype(np.float32)
    total = np.zeros((GRID - 1, GRID - 1))
    running = np.zeros((n + 2 * max_lag + 1, GRID - 1), np.float32)  # Centred sums end at zero.
    for bins in rank_bins(np.ascontiguousarray(x.T)):
        y = centred[bins]
        np.cumsum(y, axis=0, out=running[max_lag + 1 : max_lag + 1 + n])
        total += y.T @ (running[2 * max_lag + 1 :] - running[:n])
    return finish_kernel(total / x.size, n, max_lag)


@numba.njit
def count_lags(bins: NDArray[np.int16], max_lag: int) -> NDArray[np.int32]:
    counts = np.zeros((GRID, GRID), np.int32)
    for row in bins.astype(np.uint16):
        for lag in range(1, max_lag + 1):
            early, late = row[:-lag], row[lag:]
            for t in range(len(early)):
                counts[early[t], late[t]] += 1
    return counts


def numba_kernel(x: Floats, max_lag: int) -> Floats:
    n = len(x)
    bins = rank_bins(np.ascontiguousarray(x.T))
    counts = count_lags(bins, max_lag).astype(np.float64)
    counts += counts.T + np.diag(np.bincount(bins.ravel()))
    centred = (np.arange(GRID)[:, None] <= np.arange(GRID - 1)) - (
        n * np.arange(1, GRID) // GRID
    ) / n
    return finish_kernel(centred.T @ counts @ centred / x.size, n, max_lag)


def finish_copula(counts: Ints, n: int, n_series: int) -> Floats:
    factor = n * LEVELS / (n * np.arange(1, GRID) // GRID)
    return counts.cumsum(0).cumsum(1)[:-1, :-1] * np.outer(factor, factor) / (n * n_series)


def numpy_copulas(x: Floats, lags: range) -> Floats:
    """An argsort of each side and a bincount for each lag, over the whole panel at once."""
    rows = np.ascontiguousarray(x.T)
    values = np.empty((len(lags), GRID - 1, GRID - 1))
    for k, lag in enumerate(lags):
        cells = rank_bins(rows[:, :-lag]) * np.int16(GRID) + rank_bins(rows[:, lag:])
        counts = np.bincount(cells.ravel(), minlength=GRID**2).reshape(GRID, GRID)
        values[k] = finish_copula(counts, len(x) - lag, len(rows))
    return values


@numba.njit
def count_one_lag(orders: NDArray[np.uint32], lag: int, bin_of: Ints) -> Ints:
    """Each side is ranked by a walk through the series' one sorted order."""
    length = orders.shape[1]
    counts = np.zeros((GRID, GRID), np.int64)
    early, late = np.empty(length, np.uint8), np.empty(length, np.uint8)
    for order in orders:
        below_early = below_late = np.uint64(0)
        for t in order:
            early[t], late[t] = bin_of[below_early], bin_of[below_late]
            below_early += np.uint64(t < length - lag)
            below_late += np.uint64(t >= lag)
        shifted = late[lag:]
        for t in range(length - lag):
            counts[early[t], shifted[t]] += 1
    return counts


def numba_copulas(x: Floats, lags: range) -> Floats:
    orders = np.argsort(np.ascontiguousarray(x.T), axis=1).astype(np.uint32)
    values = np.empty((len(lags), GRID - 1, GRID - 1))
    for k, lag in enumerate(lags):
        n = len(x) - lag
        values[k] = finish_copula(
            count_one_lag(orders, lag, np.append(bin_of_rank(n), 0)), n, len(orders)
        )
    return values


def blocked_draws(
    matrix: Floats, n_draws: int, normals: Callable[[tuple[int, int]], NDArray[np.float32]]
) -> Floats:
    """KS, CvM and AD, from float32 products in blocks that fit the cache."""
    factor = np.linalg.cholesky(matrix).astype(np.float32)
    weights = np.array([np.ones(GRID - 1), 1 / (LEVELS * (1 - LEVELS))], np.float32) / GRID
    weights[1, [0, -1]] *= 1.5
    out = np.empty((3, n_draws))
    for start in range(0, n_draws, 1000):
        y = factor @ normals((GRID - 1, min(1000, n_draws - start)))
        np.square(y, out=y)
        out[0, start : start + 1000] = y.max(axis=0)
        out[1:, start : start + 1000] = weights @ y
    out[0] = np.sqrt(out[0]) + 0.5826 / GRID**0.5
    return out


def numpy_draws(matrix: Floats, n_draws: int) -> Floats:
    rng = np.random.Generator(np.random.SFC64(0))
    return blocked_draws(matrix, n_draws, lambda shape: rng.standard_normal(shape, np.float32))


def mkl_draws(matrix: Floats, n_draws: int) -> Floats:
    import mkl_random

    rng = mkl_random.MKLRandomState(0, brng="SFMT19937")
    return blocked_draws(
        matrix, n_draws, lambda shape: rng.standard_normal(shape, method="ICDF").astype(np.float32)
    )
