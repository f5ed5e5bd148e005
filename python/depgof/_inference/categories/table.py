"""The contingency table of one series, and the merging of its rare categories."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.types import Floats, Ints
from .. import calibration

_MOST_ENTRIES = 2**14  # Of a merged table. Each has 256 terms, so this bounds the memory.
_FEWEST_CELLS = 6  # No merging leaves cells that are, on average, coarser than this many.


class Counts(NamedTuple):
    """The categories that occur in the samples of one series. A missing value is the last."""

    values: Floats
    codes: Sequence[Ints]  # For each sample, the place of each observation's category.
    counts: Ints  # [sample, category]

    @classmethod
    def of(cls, samples: Sequence[Floats]) -> "Counts":
        values = np.unique(np.concatenate(samples))
        codes = [np.searchsorted(values, sample) for sample in samples]
        return cls(values, codes, np.array([np.bincount(c, minlength=len(values)) for c in codes]))

    def is_sorted(self, sample: int) -> bool:
        """Whether each category lies in a single run, and that is unlikely to be chance."""
        counts, runs = self.counts[sample], 1 + np.count_nonzero(np.diff(self.codes[sample]))
        return bool(runs == np.count_nonzero(counts) and np.sum(counts > 2) > 1)

    def merged(self, inflation: float = 1.0) -> "Table":
        """The table whose cells are large enough, if `inflation` values are worth one.

        Only the pooled counts decide what is merged, so the merging favours no sample.
        """
        pooled, sizes = self.counts.sum(axis=0), self.counts.sum(axis=1)
        least = calibration.FEWEST_EXPECTED * inflation * sizes.sum() / sizes.min()
        coarsest = min(least, sizes.sum() / _FEWEST_CELLS)
        if len(pooled) * len(sizes) > _MOST_ENTRIES:
            coarsest = max(coarsest, sizes.sum() * len(sizes) / _MOST_ENTRIES)
        order = np.argsort(-pooled, kind="stable")
        common = int(np.sum(pooled >= coarsest))
        rare = pooled[order[common:]]
        groups = ((np.cumsum(rare) - rare) // (2 * coarsest)).astype(np.int64)
        cells = np.empty_like(order)
        cells[order] = np.concatenate([np.arange(common), common + groups])
        counts = np.array([np.bincount(cells, row) for row in self.counts], np.float64)
        return Table(cells, counts, least, least if inflation > 1 else least / 2)


class Table(NamedTuple):
    """A *cell* is a category, or several rare ones."""

    cells: Ints  # That of each category.
    counts: Floats  # [sample, cell]
    least: float  # The pooled count that a cell should have.
    floor: float  # One that is left with less than this is taken to vary as if it had this.

    @property
    def sizes(self) -> Floats:
        return np.asarray(self.counts.sum(axis=1))

    @property
    def shares(self) -> Floats:
        """Of each cell, in all the samples together."""
        return np.asarray(self.counts.sum(axis=0) / self.counts.sum())

    @property
    def freedom(self) -> int:
        return int((len(self.counts) - 1) * (self.counts.shape[1] - 1))

    @property
    def residuals(self) -> Floats:
        """Pearson's, as [sample, cell]. The statistic is the sum of their squares."""
        sizes = self.sizes[:, None]
        variances = sizes * np.maximum(self.shares, self.floor / sizes.sum())
        return np.asarray((self.counts - sizes * self.shares) / np.sqrt(variances))

    @property
    def statistic(self) -> float:
        return float(np.square(self.residuals).sum())

    @property
    def pvalue_iid(self) -> float:
        return float(special.chdtrc(self.freedom, self.statistic)) if self.freedom else 1.0
