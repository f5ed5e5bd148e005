"""The cosine terms of Pearson's residuals, as [sample, cell, k - 1].

The influence series of a cell is its indicator, over the root of its share.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._base.types import Floats, Ints
from .. import calibration
from ..dependence.spectra import EDGES
from .table import Table

SLOWEST = 16  # So many terms give a first idea of the long-run covariance.
CLEAR_INFLATION = 2  # Independent data make that idea so many times too large once in a hundred.
_MOST_TERMS = int(EDGES[-1])
_MOST_BINS = 4 * _MOST_TERMS  # A cosine hardly changes within one of so many stretches of time.


class Schedule(NamedTuple):
    """When each sample was observed."""

    times: Sequence[Ints]
    lengths: Sequence[int]  # Of the clock of each.

    @classmethod
    def of(cls, times: Sequence[Ints], length: int | None) -> "Schedule":
        """The samples share a clock of this length, if there is one and each covers enough."""
        if length and min(map(len, times)) >= calibration.CLOCK_COVER * length:
            return cls(times, [length] * len(times))
        return cls([np.arange(len(each)) for each in times], [len(each) for each in times])

    def terms(self, sample: int, cells: Ints, counts: Floats) -> Floats:
        """The terms of one sample's indicators, as [cell, k - 1].

        Where a sample covers one m-th of its clock, neighbouring terms are alike, and every m-th is
        kept.
        """
        length, n = self.lengths[sample], len(cells)
        stride = round(max(a / len(b) for a, b in zip(self.lengths, self.times, strict=True)))
        bins = min(length, _MOST_BINS * stride)
        places = cells * bins + self.times[sample].astype(np.int64) * bins // length
        binned = np.bincount(places, minlength=len(counts) * bins).reshape(-1, bins)
        centred = binned - np.outer(counts / n, binned.sum(axis=0))
        terms = fft.dct(centred, overwrite_x=True)[:, stride::stride]
        return np.asarray(terms[:, : min(n - 1, _MOST_TERMS)] / np.sqrt(2 * n))


def of_all_samples(table: Table, codes: Sequence[Ints], schedule: Schedule) -> Floats:
    """The terms where the dependence is measured on every sample.

    A short sample weighs most in the residuals, and may by chance lack the long runs of the
    others. Its terms are then raised to the variance that all the samples show together.
    """
    each = [schedule.terms(i, table.cells[c], table.counts[i]) for i, c in enumerate(codes)]
    count = min(terms.shape[1] for terms in each)
    terms = np.array([terms[:, :count] for terms in each])
    if len(set(schedule.lengths)) > 1:
        terms *= _to_pooled_shares(table, terms)[:, :, None]
    terms /= np.sqrt(table.shares)[:, None]
    weights = table.sizes / table.sizes.sum()
    variances = np.square(terms[..., : calibration.MOST_TERMS]).sum(axis=(1, 2))
    if (own := (1 - weights) @ variances / (len(weights) - 1)) > 0:
        terms *= np.sqrt(max(1, weights @ variances / own))
    roots = np.sqrt(weights)
    return np.asarray(terms - np.multiply.outer(roots, np.tensordot(roots, terms, 1)))


def _to_pooled_shares(table: Table, terms: Floats) -> Floats:
    """The factors that give each sample's terms the variance of the pooled share, and not its own.

    A short sample with a new category would otherwise take the change for noise. Where a cell comes
    in runs, only the part of its variance that independent values would have is replaced.
    """
    shares = table.counts / table.sizes[:, None]
    own, pooled = shares * (1 - shares), table.shares * (1 - table.shares)
    slow = np.square(terms[..., :SLOWEST]).mean(axis=-1)
    variances = np.where(slow > CLEAR_INFLATION * own, slow, own)
    return np.asarray(np.sqrt(1 + (pooled - own) / np.maximum(variances, 1e-12)))


def of_reference(table: Table, codes: Ints) -> Floats:
    """The terms where the dependence is measured on the first of two samples.

    A cell that the reference hardly holds cannot show its own variance. It borrows the terms of the
    most persistent cell, with each pair (Z_k, Z_k+1) replaced by (Z_k+1, -Z_k): these have the same
    variance, and are uncorrelated with the originals.
    """
    counts, weights = table.counts[0], table.sizes / table.sizes.sum()
    cells = table.cells[codes]
    terms = Schedule.of([codes], None).terms(0, cells, counts)
    terms = terms[:, : terms.shape[1] // 2 * 2]
    own = counts / len(codes)
    terms /= np.sqrt(np.maximum(own * (1 - own), 1e-12))[:, None]
    if (scarce := counts < np.minimum(table.least * weights[0], counts.max()) / 4).any():
        donor = terms[np.argmax(np.square(terms[:, :SLOWEST]).sum(axis=1) * ~scarce)]
        terms[scarce] = (donor.reshape(-1, 2)[:, ::-1] * [1, -1]).ravel()
    terms *= np.sqrt(1 - table.shares)[:, None]
    return np.asarray(np.multiply.outer(np.sqrt(weights[::-1]) * [1, -1], terms))


def allowing_for_runs(terms: Floats, table: Table, codes: Ints) -> Floats:
    """A cell that comes in a few runs, far longer than the others', has a skewed count. So the
    reference's terms are raised to those of a cell that holds enough such runs."""
    cells, counts, sizes = table.cells[codes], table.counts[0], table.sizes
    starts = np.flatnonzero(np.diff(cells, prepend=-1))
    squares = np.bincount(cells[starts], np.diff(starts, append=len(cells)) ** 2, len(counts))
    inflation = squares / np.maximum(counts, 1) * (1 - counts / len(cells))
    needed = calibration.FEWEST_EXPECTED * inflation * sizes.sum() / sizes.min()
    lack = np.maximum(needed / np.maximum(table.counts.sum(axis=0), table.least), 1)
    return np.asarray(
        terms * np.sqrt(np.where(needed > CLEAR_INFLATION * table.least, lack, 1))[:, None]
    )
