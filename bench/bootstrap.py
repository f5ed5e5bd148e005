"""The stationary bootstrap of `arch`, as a peer for size and for speed."""

import numpy as np
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from numpy.typing import NDArray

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
