"""What a skilled user would write without depgof. Panels have one series a column, and no ties.

Counts and ranks are as narrow as the benchmark's panel allows.
"""

from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Shorts = NDArray[np.int16]

GRID = 100
BLOCK = 1000  # Of draws.
LEVELS = np.arange(1, GRID) / GRID


def ranks_of(x: Floats) -> Shorts:
    """One series a row, counted from zero."""
    order = np.argsort(np.ascontiguousarray(x.T), axis=1)
    order += np.arange(0, x.size, len(x))[:, None]
    ranks = np.empty(x.size, np.int16)
    ranks[order] = np.arange(len(x), dtype=np.int16)
    return ranks.reshape(order.shape)


def bins_of(x: Floats) -> NDArray[np.uint8]:
    n = len(x)
    return ((np.arange(1, n + 1) * GRID - 1) // n).astype(np.uint8).take(ranks_of(x))


def finish_kernel(counts: Ints, n: int, n_series: int, max_lag: int) -> Floats:
    """Centre the lagged counts, divide out the bias of ranking, and clip negative eigenvalues."""
    edges = n * np.arange(GRID + 1) // GRID
    centred = (np.arange(GRID)[:, None] <= np.arange(GRID - 1)) - edges[1:-1] / n
    total = centred.T @ (counts + counts.T + n_series * np.diag(np.diff(edges))) @ centred
    bias = 2 * np.sum(1 - np.arange(1, max_lag + 1) / n) / (n - 1)
    values, vectors = np.linalg.eigh(total / (n * n_series * (1 - bias)))
    return (vectors * np.maximum(values, 0)) @ vectors.T


def numpy_kernel(x: Floats, max_lag: int) -> Floats:
    """A running histogram of each series' window, added to the row of each new point."""
    n, n_series = x.shape
    rows = bins_of(x).T + GRID * np.arange(n_series)
    window = np.zeros((n_series, GRID), np.uint8)
    cells, counts = window.ravel(), np.zeros((n_series * GRID, GRID), np.uint8)
    for t, row in enumerate(rows):
        counts[row] = counts.take(row, axis=0) + window
        cells[row] += 1
        if t >= max_lag:
            cells[rows[t - max_lag]] -= 1
    total = counts.reshape(-1, GRID, GRID).sum(axis=0, dtype=np.uint32)
    return finish_kernel(total.astype(np.int64), n, n_series, max_lag)


@numba.njit
def count_lags(bins: NDArray[np.uint8], max_lag: int) -> Ints:
    """The same running histogram, a series at a time."""
    total = np.zeros((GRID, 128), np.int64)
    for row in bins:
        window, counts = np.zeros(128, np.uint8), np.zeros((GRID, 128), np.uint8)
        for t, a in enumerate(row):
            for b in range(128):
                counts[a, b] += window[b]
            window[a] += 1
            if t >= max_lag:
                window[row[t - max_lag]] -= 1
        for a in range(GRID):
            for b in range(128):
                total[a, b] += counts[a, b]
    return total[:, :GRID]


def numba_kernel(x: Floats, max_lag: int) -> Floats:
    return finish_kernel(count_lags(bins_of(x), max_lag), *x.shape, max_lag)


def finish_copulas(counts: NDArray[np.int32], lags: range, length: int, n_series: int) -> Floats:
    values = np.empty((len(lags), GRID - 1, GRID - 1))
    for k, lag in enumerate(lags):
        n = length - lag
        factor = n * LEVELS / (n * np.arange(1, GRID) // GRID)
        below = counts[lag - 1].reshape(GRID, GRID)[:-1, :-1].cumsum(0).cumsum(1)
        np.multiply(below, np.outer(factor, factor / (n * n_series)), out=values[k])
    return values


def numpy_copulas(x: Floats, lags: range) -> Floats:
    """Ranks once. At each lag a point leaves each side, and the ranks above it fall by one."""
    counts = np.zeros((max(lags), GRID**2), np.int32)
    for ranks in np.array_split(ranks_of(x), -(-x.size // 2**16)):  # Pieces that fit the cache.
        early, late = ranks.T.copy(), ranks.T.copy()
        for table in counts:
            early, last, late, first = early[:-1], early[-1], late[1:], late[0]
            early -= early > last
            late -= late > first
            slope, offset = np.float32(GRID / len(early)), np.float32((GRID - 0.5) / len(early))
            a, b = ((side * slope + offset).astype(np.int16) for side in (early, late))
            table += np.bincount((a * GRID + b).ravel(), minlength=GRID**2)
    return finish_copulas(counts, lags, *x.shape)


@numba.njit(fastmath=True)
def count_next_lag(early: Shorts, late: Shorts, cells: NDArray[np.uint16], table: Ints) -> None:
    """The same update for one series, in a loop that the compiler vectorises."""
    n, last, first, late = len(early) - 1, early[-1], late[0], late[1:]
    slope, offset = np.float32(GRID / n), np.float32((GRID - 0.5) / n)
    for t in range(n):
        early[t] -= early[t] > last
    for t in range(n):
        late[t] -= late[t] > first
    for t in range(n):
        a, b = np.float32(early[t]) * slope + offset, np.float32(late[t]) * slope + offset
        cells[t] = np.int32(np.floor(a) * np.float32(GRID) + np.floor(b))
    for t in range(n):
        table[cells[t]] += 1


@numba.njit
def count_all_lags(ranks: Shorts, counts: NDArray[np.int32]) -> None:
    early, late, length = ranks.copy(), ranks.copy(), ranks.shape[1]
    cells = np.empty(length, np.uint16)
    for k, table in enumerate(counts):
        for s in range(len(ranks)):
            count_next_lag(early[s, : length - k], late[s, k:], cells, table)


def numba_copulas(x: Floats, lags: range) -> Floats:
    counts = np.zeros((max(lags), GRID**2), np.int32)
    for ranks in np.array_split(ranks_of(x), -(-x.size // 2**17)):
        count_all_lags(ranks, counts)
    return finish_copulas(counts, lags, *x.shape)


def blocked_draws(
    matrix: Floats, n_draws: int, normals: Callable[[tuple[int, int]], NDArray[np.float32]]
) -> Floats:
    """KS, CvM and AD, from float32 products in blocks that fit the cache."""
    factor = np.linalg.cholesky(matrix).astype(np.float32)
    weights = np.array([np.ones(GRID - 1), 1 / (LEVELS * (1 - LEVELS))], np.float32) / GRID
    weights[1, [0, -1]] *= 1.5
    out = np.empty((3, -(-n_draws // BLOCK) * BLOCK))
    y, half = np.empty((GRID - 1, BLOCK), np.float32), 48
    for start in range(0, n_draws, BLOCK):
        z = normals((GRID - 1, BLOCK))
        np.matmul(factor[:half, :half], z[:half], out=y[:half])  # Skips a quarter of zeros.
        np.matmul(factor[half:], z, out=y[half:])
        np.square(y, out=y)
        out[0, start : start + BLOCK] = y.max(axis=0)
        out[1:, start : start + BLOCK] = weights @ y
    out[0] = np.sqrt(out[0]) + 0.5826 / GRID**0.5
    return out[:, :n_draws]


def numpy_draws(matrix: Floats, n_draws: int) -> Floats:
    """Box and Muller's method in float32, which takes half the time of NumPy's own normals."""
    bits = np.random.SFC64(0)
    uniforms, normals = np.empty((2, 2, (GRID - 1) * BLOCK // 2), np.float32)

    def block(shape: tuple[int, int]) -> NDArray[np.float32]:
        uniforms.ravel()[:] = bits.random_raw(uniforms.size // 2).view(np.int32)
        radius, angle = uniforms
        np.abs(radius, out=radius)
        radius += 0.5
        radius *= 2.0**-31
        np.log(radius, out=radius)
        radius *= -2
        angle *= np.pi * 2.0**-31
        np.cos(angle, out=normals[0])
        np.sin(angle, out=normals[1])
        np.multiply(normals, np.sqrt(radius, out=radius), out=normals)
        return normals.reshape(shape)

    return blocked_draws(matrix, n_draws, block)


def mkl_draws(matrix: Floats, n_draws: int) -> Floats:
    import mkl_random

    rng = mkl_random.MKLRandomState(0, brng="SFMT19937")
    return blocked_draws(
        matrix, n_draws, lambda shape: rng.standard_normal(shape, method="ICDF").astype(np.float32)
    )
