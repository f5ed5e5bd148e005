"""The coefficients of lagged copulas, from the core, and their sum over a panel.

cpp/core/copulas/coefficients.hpp defines them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..._base import _core
from ..._base.types import Floats, Ints
from ..._data.sorting import SortedSample
from .questions import Question

_BITS = 24  # After the point. Sums over 3e10 observations then stay below 2 ** 63.


class Coefficients(NamedTuple):
    """Those that a question tests, for each series."""

    values: Floats  # [series, band, coefficient]
    errors: Floats  # [series, band, coefficient, stretch]: each stretch's part of their error.
    starts: Ints  # [series, stretch]: its first time.
    counts: Floats  # [series, stretch]: the observations in it.
    n: Floats  # Their total.
    variances: Floats  # [series, score]: the share of its variance that the ties leave.

    @classmethod
    def of(
        cls,
        question: Question,
        sides: Sequence[SortedSample],
        stretches: int,
        threads: int,
        *,
        by_clock: bool = False,
    ) -> "Coefficients":
        """`sides` holds one sample, or the two whose pairs are taken."""
        found = _core.lagged_coefficients(
            sides,
            bands=np.array([band[:2] for band in question.bands]),
            normal=question.normal_scores,
            stretches=stretches,
            by_clock=by_clock,
            threads=threads,
        )
        shape = *found.pairs.shape, -1
        n = (found.counts.sum(axis=1) if stretches else joint_counts(sides)).astype(float)
        values = question.contrasts(found.means.reshape(shape))
        values = question.scaled(values, found.pairs / n[:, None], found.variances)
        errors = np.empty((*values.shape, 0))
        if stretches:
            errors = question.contrasts(found.errors.reshape(*shape, stretches))
        return cls(values, errors, found.starts, found.counts.astype(float), n, found.variances)

    def terms(self, scale: Floats, threads: int) -> Floats:
        """[series, band, coefficient, k - 1]. Each varies as the values times their scale do."""
        terms = fft.dct(self.errors, workers=threads)[..., 1:]
        return np.asarray(terms * (np.sqrt(0.5) * scale)[:, None, None, None])

    def evened(self) -> "Coefficients":
        """With weights on the stretches that even out the sizes of their errors, for a scan.

        In a pool that grows, an error grows as the root of the count if the series are independent,
        and as the count if they are not. The weights split the difference.
        """
        counts = self.counts**0.25
        counts *= self.n[:, None] / counts.sum(axis=1, keepdims=True)
        errors = self.errors * (counts / self.counts)[:, None, None]
        errors -= errors.sum(axis=-1, keepdims=True) * (counts / self.n[:, None])[:, None, None]
        return self._replace(errors=errors, counts=counts)


def joint_counts(sides: Sequence[SortedSample]) -> Ints:
    """For each series, the times at which every side has a value."""
    if all(np.all(side.counts == side.times.shape[1]) for side in sides[1:]):
        return sides[0].counts
    return np.asarray(np.sum(~np.isnan(sum(side.in_time_order() for side in sides)), axis=1))


class Pool(NamedTuple):
    """Sums over series on one clock, each weighed by its observations.

    They are in fixed point, so that the order of the additions cannot matter.
    """

    values: Ints
    errors: Ints
    variances: Ints
    counts: Ints
    starts: Ints
    series: int

    @classmethod
    def of(cls, each: Coefficients) -> "Pool":
        def total(array: Floats) -> Ints:
            weighted = np.rint(array.T * np.ldexp(each.n, _BITS)).T
            return np.asarray(weighted.sum(axis=0, dtype=np.int64))

        sums = map(total, (each.values, each.errors, each.variances))
        counts = each.counts.sum(axis=0, dtype=np.int64)
        return cls(next(sums), next(sums), next(sums), counts, each.starts[0], len(each.n))

    def joined(self, other: "Pool") -> "Pool":
        return Pool(
            self.values + other.values,
            self.errors + other.errors,
            self.variances + other.variances,
            self.counts + other.counts,
            self.starts,
            self.series + other.series,
        )

    def mean(self) -> Coefficients:
        """As the coefficients of one series of the mean length, less the empty stretches."""
        total, used = self.counts.sum(), np.flatnonzero(self.counts)
        values, errors, variances = (
            np.ldexp(sums / total, -_BITS)[None]
            for sums in (self.values, self.errors[..., used], self.variances)
        )
        counts, n = self.counts[None, used] / self.series, np.array([total / self.series])
        return Coefficients(values, errors, self.starts[None, used], counts, n, variances)
