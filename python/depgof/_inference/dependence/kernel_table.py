"""The kernels of a process at every length, measured on simulated series.

The kernel of m values is the covariance of their counts below each level, divided by m. It is
measured at a ladder of lengths and at some 70 levels, and is interpolated in both. The levels are
those of all the series together: ranks within each series would hide its slow modes.
"""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from ..._base import _core
from ..._base.types import Floats, Ints, floats
from ..._kernels.grid import bridge, uniform_levels
from ..._kernels.kernel import Kernel, clipped_kernel, trusted_kernel

_TAIL = 0.02 / 1.5 ** np.arange(1, 10)  # Down to the first level of the finest grid.
_LEVELS = np.sort(np.concatenate([uniform_levels(50), _TAIL, 1 - _TAIL, [0.03, 0.97]]))
_BLOCK = 16  # Up to this length, kernels are sums over lags. Longer windows are whole blocks.
_PAIR_STEP = 5  # Pairs are so many that only those which start this far apart are counted.
_STRETCHES = 8
_MOST_DRIFT = 6.0  # In standard errors. About one stationary process in a million exceeds it.
_MOST_GROWTH = 0.15  # Three standard errors of a variance from 800 series.


@dataclass(frozen=True, eq=False)
class KernelTable:
    levels: Floats
    lengths: Ints
    matrices: Floats  # [length, level, level]

    @classmethod
    def measured(cls, batches: Iterator[Floats]) -> "KernelTable":
        """From independent series, one a row. Their length is a power of two."""
        first = next(batches)
        counts = _Counts(first)
        for batch in itertools.chain([first], batches):
            counts.add(batch)
        counts.check_stationary()
        return cls(counts.levels, *counts.kernels())

    def serves(self, n: int) -> bool:
        return n <= self.lengths[-1] or self._memory_ends

    def kernel(self, n: int, grid: int) -> Kernel:
        half = int(self.lengths[-1]) // 2
        if n > half and self._memory_ends:
            matrix = (half * self._at(half) + (n - half) * self._long_run(half)) / n
        else:
            matrix = self._at(n)
        return trusted_kernel(_on_grid(clipped_kernel(matrix).matrix, self.levels, grid))

    @functools.cached_property
    def _spline(self) -> interpolate.CubicSpline:
        return interpolate.CubicSpline(np.log(self.lengths), self.matrices)

    def _at(self, n: int) -> Floats:
        return floats(self._spline(np.log(n)))

    def _long_run(self, n: int) -> Floats:
        """The long-run covariance, if the memory is shorter than n / 2: a flat-top lag window."""
        return 2 * self._at(n) - self._at(n // 2)

    @functools.cached_property
    def _memory_ends(self) -> bool:
        """Whether the long-run variances have stopped growing well within the series."""
        half = int(self.lengths[-1]) // 2
        growth = (self._long_run(half) - self._long_run(half // 4)).diagonal()
        return bool((growth <= _MOST_GROWTH * self._at(half).diagonal())[_body(self.levels)].all())


class _Counts:
    """Sums over the series, of their counts in the cells between fixed values.

    The first batch places those values, and all the series together give their levels.
    """

    def __init__(self, first: Floats) -> None:
        ordered = np.sort(first, axis=None)
        edges = np.unique(ordered[(_LEVELS * len(ordered)).astype(np.int64)])
        self._edges = edges[edges < ordered[-1]]
        if not len(self._edges):
            raise ValueError("the simulated series are constant, or nearly so, and have no kernel")
        self._cells = cells = len(self._edges) + 1
        blocks = first.shape[1] // _BLOCK
        doubling = 2 ** np.arange(1, blocks.bit_length())
        self._widths = np.union1d(doubling, 3 * doubling[:-1] // 2)  # Of the windows, in blocks.
        self._pairs = np.zeros((_BLOCK - 1, cells, cells))
        # The last row and column are those of a constant, and so hold the sums and their number.
        self._products = np.zeros((len(self._widths), cells + 1, cells + 1))
        self._stretches: list[Floats] = []

    def add(self, batch: Floats) -> None:
        cells = self._cells
        for rows in np.array_split(batch, -(-batch.size // 2**17)):  # These stay in the cache.
            cell = self._edges.searchsorted(rows)
            earlier = cells * cell[:, :-_BLOCK:_PAIR_STEP]
            for lag, table in enumerate(self._pairs, 1):
                pairs = earlier + cell[:, lag : lag - _BLOCK : _PAIR_STEP]
                table += np.bincount(pairs.ravel(), minlength=cells**2).reshape(cells, cells)
            running = _running_counts(cell, cells)
            for width, products in zip(self._widths, self._products, strict=True):
                step = max(min(width, 8), width // 4)
                windows = (running[:, width::step] - running[:, :-width:step]).reshape(
                    -1, cells + 1
                )
                windows[:, -1] = 1
                products += windows.T @ windows  # Of whole numbers, and therefore exact.
            ends = running[:, :: running.shape[1] // _STRETCHES, :-1]
            self._stretches.append(np.diff(ends, axis=1))

    @property
    def levels(self) -> Floats:
        below = np.concatenate(self._stretches).sum(axis=(0, 1)).cumsum()
        return floats(below[:-1] / below[-1])

    def check_stationary(self) -> None:
        """Each stretch of time must have the law of the whole series."""
        below = np.concatenate(self._stretches).cumsum(axis=2)
        shares = (below[..., :-1] / below[..., -1:])[..., _body(self.levels)]
        excess = shares - shares.mean(axis=1, keepdims=True)
        errors = excess.std(axis=0) / np.sqrt(len(excess))
        if np.any(np.abs(excess.mean(axis=0)) > _MOST_DRIFT * errors + 1e-12):
            means = shares.mean(axis=0)
            worst = means[:, np.ptp(means, axis=0).argmax()]
            raise ValueError(
                "the model is not stationary: in the course of its simulated series, the share "
                f"below one fixed value moves between {worst.min():.1%} and {worst.max():.1%}. "
                "It has a unit root, a trend or a season, or is slow to forget its start"
            )

    def kernels(self) -> tuple[Ints, Floats]:
        """The lengths, and the kernel of each."""
        short, long = np.arange(1, _BLOCK + 1), _BLOCK * self._widths
        joint = self._pairs / self._pairs[0].sum()
        lagged = joint - joint.sum(axis=2)[:, :, None] * joint.sum(axis=1)[:, None]
        lagged = _cumulated(lagged + lagged.transpose(0, 2, 1))
        sums = np.concatenate([0 * lagged[:1], lagged.cumsum(axis=0).cumsum(axis=0)])
        moments = self._products / self._products[:, -1:, -1:]
        windows = _cumulated(moments[:, :-1, :-1] - moments[:, :-1, -1:] * moments[:, -1:, :-1])
        matrices = bridge(self.levels) + sums / short[:, None, None], windows / long[:, None, None]
        return np.concatenate([short, long]), np.concatenate(matrices)


def _running_counts(cell: Ints, cells: int) -> Floats:
    """[series, block, cell]: the count before each block and after the last, and a spare cell."""
    series, length = cell.shape
    shape = series, length // _BLOCK + 1, cells + 1
    block = np.arange(series)[:, None] * shape[1] + np.arange(length) // _BLOCK + 1
    counts = np.bincount((block * shape[2] + cell).ravel(), minlength=int(np.prod(shape)))
    return floats(counts.reshape(shape).cumsum(axis=1))


def _cumulated(covariances: Floats) -> Floats:
    """From the counts in the cells to the counts below their edges."""
    return covariances.cumsum(axis=1).cumsum(axis=2)[:, :-1, :-1]


def _body(levels: Floats) -> Ints:
    """The levels with enough values on either side for their counts to be nearly normal."""
    rarity = np.minimum(levels, 1 - levels)
    return np.flatnonzero(rarity >= min(0.05, rarity.max()))


def _on_grid(matrix: Floats, levels: Floats, grid: int) -> Floats:
    """Between two levels, a path is their chord plus a small Brownian bridge."""
    u, roughness = uniform_levels(grid), _roughness(matrix, levels)
    hats = np.eye(len(levels) + 2)[:, 1:-1]
    chords = floats(interpolate.make_interp_spline([0, *levels, 1], hats, k=1)(u))
    smooth = _core.product(_core.product(chords, matrix - roughness * bridge(levels)), chords.T)
    return floats((smooth + smooth.T) / 2 + roughness * bridge(u))


def _roughness(matrix: Floats, levels: Floats) -> float:
    """The local variance of the paths, relative to a Brownian bridge's. Repeated values raise it.

    It is read from the bends between narrow cells in the middle, which smooth modes hardly reach.
    """
    widths = np.diff(levels, prepend=0, append=1)
    slopes = np.diff(np.eye(len(levels) + 2)[:, 1:-1], axis=0) / widths[:, None]
    narrow = np.maximum(widths[:-1], widths[1:]) < 0.05
    bends = np.diff(slopes, axis=0)[narrow & (np.abs(levels - 0.5) < 0.25)]
    if not len(bends):
        return 1.0
    ours, independent = ((bends @ m * bends).sum(axis=1) for m in (matrix, bridge(levels)))
    return float(np.mean(ours / independent))
