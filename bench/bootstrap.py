"""The stationary bootstrap of `arch`, as a peer for size and for speed."""

import itertools

import numpy as np
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]

GRID = 100
LEVELS = np.arange(1, GRID) / GRID


def block_length(levels: Floats) -> int:
    """arch's own choice for the levels F(x), or for their distance from 1/2 if that is longer."""
    both = np.column_stack([levels, np.abs(levels - 0.5)])
    return max(1, round(optimal_block_length(both)["stationary"].max()))


def resample_times(n: int, block: int, resamples: int, seed: int) -> NDArray[np.int64]:
    bootstrap = StationaryBootstrap(block, np.arange(n), seed=seed)
    return np.array([bootstrap.update_indices() for _ in range(resamples)])


def pvalues(levels: Floats, times: NDArray[np.int64]) -> Floats:
    """Of binned KS, CvM and AD, for one series' levels F(x) and its resampled times."""
    bins = np.minimum((levels * GRID).astype(np.intp), GRID - 1)
    counts = [np.bincount(bins[row], minlength=GRID) for row in (slice(None), *times)]
    ecdfs = np.cumsum(counts, axis=1)[:, :-1] / len(levels)
    squares = np.square(np.vstack([ecdfs[0] - LEVELS, ecdfs[1:] - ecdfs[0]]))
    statistics = np.array(
        [squares.max(axis=1), squares.sum(axis=1), squares @ (1 / (LEVELS * (1 - LEVELS)))]
    )
    return (statistics >= statistics[:, :1]).mean(axis=1)


def shared_pvalues(levels: Floats, block: int, *, dense: bool) -> Floats:
    """The CvM p-values of `pvalues`, for a panel with one series a row and 999 resamples in all.

    A resample is the number of times that it takes each observation, so its ECDFs are a product:
    of the indicators, or far cheaper, of the sparse matrix that puts each observation in its bin.
    """
    n = levels.shape[1]
    taken = [np.bincount(row, minlength=n) for row in resample_times(n, block, 999, 0)]
    excess = np.ascontiguousarray(np.transpose(taken) - 1, dtype=np.float32 if dense else np.int16)
    found = np.empty(len(levels))
    for s, bins in enumerate(np.minimum((levels * GRID).astype(np.intp), GRID - 1)):
        counts = np.bincount(bins, minlength=GRID).cumsum()
        if dense:
            gaps = (bins <= np.arange(GRID - 1)[:, None]).astype(np.float32) @ excess
        else:
            rows = (
                np.ones(n, np.int16),
                np.argsort(bins.astype(np.uint8), kind="stable"),
                np.append(0, counts),
            )
            gaps = (sparse.csr_array(rows, shape=(GRID, n)) @ excess).astype(np.float32)
            for below, above in itertools.pairwise(gaps):
                above += below
        observed = np.square(counts[:-1] - n * LEVELS).sum()
        found[s] = (1 + np.count_nonzero(np.einsum("gr,gr->r", gaps, gaps) >= observed)) / 1000
    return found
