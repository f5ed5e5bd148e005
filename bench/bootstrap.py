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


def multiplicities(n: int, block: int, resamples: int, seed: int) -> NDArray[np.int16]:
    """How often each resample, a column, takes each observation."""
    bootstrap = StationaryBootstrap(block, np.arange(n), seed=seed)
    taken = [np.bincount(bootstrap.update_indices(), minlength=n) for _ in range(resamples)]
    return np.ascontiguousarray(np.transpose(taken), dtype=np.int16)


def pvalues(levels: Floats, taken: NDArray[np.int16]) -> Floats:
    """Of binned KS, CvM and AD, for one series' levels F(x) and its resamples."""
    bins = np.minimum((levels * GRID).astype(np.intp), GRID - 1)
    n = len(levels)
    binning = sparse.csc_array((np.ones(n, np.int16), bins, np.arange(n + 1)), shape=(GRID, n))
    counts = np.vstack([np.bincount(bins, minlength=GRID), (binning @ taken).T])
    ecdfs = np.cumsum(counts, axis=1)[:, :-1] / n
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
    excess = (multiplicities(n, block, 999, 0) - 1).astype(np.float32 if dense else np.int16)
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
