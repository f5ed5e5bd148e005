"""How far the coefficients are from a null: from zero, from another sample's, or in time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats, Ints
from .coefficients import Coefficients
from .questions import Question

_ROUNDING = 1e-11  # Coefficients that differ by less are equal.


class Scan(NamedTuple):
    """The search of each series for a change."""

    curve: Floats  # [series, split]: the statistic, or NaN where it is trimmed.
    split: Ints  # The stretches before the likeliest change.
    share: Floats  # Of the observations, before it.
    values: Floats  # The coefficients after it less those before, on the scale of the statistic.

    @classmethod
    def of(cls, question: Question, found: Coefficients, trim: float) -> "Scan":
        shares = found.counts.cumsum(axis=1)[:, :-1] / found.n[:, None]
        inside = np.abs(shares - 0.5) <= 0.5 - trim
        rows = np.arange(len(shares))
        inside[rows, np.abs(shares - 0.5).argmin(axis=1)] = True
        scales = found.n[:, None] / np.where(inside, shares * (1 - shares), np.nan)
        sums = found.errors[..., :-1].cumsum(axis=-1)
        curve = np.einsum("bc,sbcm,sbcm->sm", question.weights, sums, sums) * scales
        best = np.nanargmax(curve, axis=1)
        values = -sums[rows, :, :, best] * np.sqrt(scales[rows, best])[:, None, None]
        return cls(curve, best + 1, shares[rows, best], values)

    def without_change(self, found: Coefficients) -> Coefficients:
        """The coefficients, with that change taken out of their errors."""
        share = self.share[:, None]
        after = np.arange(found.counts.shape[1]) >= self.split[:, None]
        step = (after - 1 + share) * found.counts / found.n[:, None]
        step /= np.sqrt(found.n[:, None] * share * (1 - share))
        return found._replace(errors=found.errors - self.values[..., None] * step[:, None, None])


class Departure(NamedTuple):
    """For each series, the coefficients less what the null makes them."""

    values: Floats  # [series, band, coefficient], times `root`.
    root: Floats  # Of the sample size.
    scan: Scan | None = None

    @classmethod
    def of(
        cls, question: Question, samples: Sequence[Coefficients], trim: float | None
    ) -> "Departure":
        """With `trim`, one sample is searched for a change. Two are compared."""
        if trim is not None:
            scan = Scan.of(question, samples[0], trim)
            return cls(scan.values, np.sqrt(samples[0].n * scan.share * (1 - scan.share)), scan)
        root = 1 / np.sqrt(np.sum([1 / sample.n for sample in samples], axis=0))
        values = difference([sample.values for sample in samples])
        return cls(np.where(np.abs(values) < _ROUNDING, 0, values) * root[:, None, None], root)


def difference(samples: Sequence[Floats]) -> Floats:
    """The first, less any second. The longer of them on the last axis is cut to the other."""
    if len(samples) == 1:
        return samples[0]
    shared = min(sample.shape[-1] for sample in samples)
    return samples[0][..., :shared] - samples[1][..., :shared]


class Detail(NamedTuple):
    """What is kept of a single series, for its components and its plot."""

    pvalues: Floats  # Of each component.
    # [band, coefficient], on the scale of a departure's values: the 95% range under the null.
    lower: Floats
    upper: Floats
    critical_value: float  # At 5%, for a change.


class Verdict(NamedTuple):
    """What a null law finds for each series."""

    values: Floats  # Those of the departure, less any mean that a model gives them.
    pvalue: Floats
    flags: Ints
    detail: Detail | None
