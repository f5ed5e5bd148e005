"""The one value that passes from a source, through a calibration, to a null law.

A *process* is a vector of estimates, times the root of the sample size. Each estimate has an
*influence series*: one number a time, whose mean is the estimate's error. *Term* k of the process
is the k-th cosine coefficient of those series. The slowest terms have nearly the covariance of the
process itself, whatever the dependence, and every calibration from data rests on them.

cpp/core/spectral/process.hpp holds the same value, and the core reads these classes by attribute.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from .._base import _core
from .._base.types import Floats, Ints
from .._data.sorting import SortedBlock, SortedSample
from .._kernels.statistics import Statistic
from . import calibration
from .coordinates import NOTHING, Coordinates, Levels, Means

_KEPT_TERMS = 256  # No calibration reads more.


def _rows(array: Floats, rows: Ints) -> Floats:
    return array if len(array) == 1 else array[rows]


class RankTerms(NamedTuple):
    """The terms of an ECDF at these levels, or of the differences between several ECDFs.

    The core computes them from the ranks, one series at a time, as a calibration needs them.
    """

    samples: Sequence[SortedSample]
    nodes: Floats
    steps: Ints = np.empty(0, np.int64)  # The observations before a step that is taken out.

    @property
    def all(self) -> bool:
        """Whether a short sample also gives its faster terms, which show the slope of its spectrum.

        Many samples need that slope, and so does a series whose step may have been persistence.
        """
        return len(self.samples) > 2 or len(self.steps) > 0

    @property
    def overlap(self) -> float:
        return calibration.CLOCK_OVERLAP

    @property
    def cover(self) -> float:
        return calibration.CLOCK_COVER

    def take(self, rows: Ints) -> "RankTerms":
        steps = self.steps[rows] if len(self.steps) else self.steps
        return RankTerms([s.take(rows) for s in self.samples], _rows(self.nodes, rows), steps)


class GivenTerms(NamedTuple):
    """Terms that are held in an array."""

    values: Floats  # [series, estimate, k - 1]
    counts: Ints  # The terms that each series has. Zeros follow them.
    slow_share: Floats  # The share of the influence series' variance in the four slowest terms.

    @classmethod
    def of(cls, influence: Floats) -> "GivenTerms":
        """The terms of influence[series, estimate, time]. A time with a NaN is skipped."""
        present = ~np.isnan(influence.sum(axis=1))
        lengths = present.sum(axis=1)
        counts = np.minimum(lengths // 2, _KEPT_TERMS)
        values, totals = np.zeros((*influence.shape[:2], counts.max())), np.zeros(len(counts))
        for n in np.unique(lengths).tolist():
            rows = np.flatnonzero(lengths == n)
            closed_up = influence[rows].swapaxes(1, 2)[present[rows]].reshape(len(rows), n, -1)
            terms = fft.dct(closed_up.swapaxes(1, 2), norm="ortho")[..., 1:]
            values[rows, :, : counts[rows[0]]] = terms[..., : counts[rows[0]]]
            totals[rows] = np.square(terms).sum(axis=(1, 2))
        slow = np.square(values[..., :4]).sum(axis=(1, 2))
        return cls(values, counts, slow / np.maximum(totals, 1e-300))

    def take(self, rows: Ints) -> "GivenTerms":
        return GivenTerms(self.values[rows], self.counts[rows], self.slow_share[rows])


Terms = RankTerms | GivenTerms


def first_terms(terms: Terms, count: int, threads: int) -> Floats:
    """The slowest terms of every series, as [series, estimate, k - 1]."""
    return _core.cosine_terms(terms, count=count, threads=threads)


class Process(NamedTuple):
    """The process of each series of a block."""

    estimates: Floats  # [series, estimate]
    value: Floats  # The exact statistic, on the scale of its limit law.
    coordinates: Coordinates
    terms: Terms  # The dependence is measured on these.
    block: SortedBlock  # Its clock: when each series was observed.
    directions: Floats = NOTHING  # Their long-run variances are wanted, as for standard errors.

    @classmethod
    def of_ecdf(
        cls, block: SortedBlock, levels: Levels, estimates: Floats, statistic: Floats
    ) -> "Process":
        """`statistic` holds the exact values, as a user sees them."""
        value = np.asarray(statistic * levels.statistic.limit_scale(block.root))
        return cls(estimates, value, levels, RankTerms(block.measured_samples, levels.nodes), block)

    @classmethod
    def of_influence(
        cls, block: SortedBlock, means: Means, estimates: Floats, influence: Floats
    ) -> "Process":
        """The process of estimates that are zero under the null, given their influence series."""
        scaled = estimates * block.root[:, None]
        value = (means.weights * np.square(scaled)).sum(axis=1)
        return cls(scaled, value, means, GivenTerms.of(influence), block)

    @property
    def statistic(self) -> Statistic:
        return self.coordinates.statistic

    @property
    def observed(self) -> Floats:
        """The exact statistic, less what the estimates are expected to miss of it."""
        return self.value - self.coordinates.missed

    def take(self, rows: Ints) -> "Process":
        if len(rows) == len(self.value):
            return self
        return Process(
            self.estimates[rows],
            self.value[rows],
            self.coordinates.take(rows),
            self.terms.take(rows),
            self.block.take(rows),
            _rows(self.directions, rows),
        )
