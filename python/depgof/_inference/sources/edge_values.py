"""Values on an edge of a given law, as when a far outlier's transform is rounded to 0 or 1."""

import numpy as np

from ..._base.types import Bools, Floats
from ..._data.sorting import SortedSample
from ..._kernels.statistics import Statistic
from ..._laws.law import Law

# A value on an edge that rounding gives less often than this has another cause.
_BY_ROUNDING = 0.05


def refuting(impossible: Floats, law: Law, statistic: Statistic) -> Floats:
    """The impossible values, less those that merely crowd an edge outside the tested range."""
    if statistic.whole or not len(rows := np.flatnonzero(~np.isnan(impossible))):
        return impossible
    on_edge = np.isclose(impossible[rows, None], law.supports(rows), rtol=1e-12, atol=0)
    untested = statistic.low > 0, statistic.high < 1
    impossible[rows[(on_edge & untested).any(axis=1)]] = np.nan
    return impossible


def may_hide_an_outlier(
    sample: SortedSample, law: Law, statistic: Statistic, suspects: Bools
) -> Bools:
    """Whether a value lies on a tested edge, although the data are too fine to be rounded onto it.

    AD takes such a value to lie halfway to the next one, however far out it really was.
    """
    found = np.zeros(len(suspects), bool)
    if not len(rows := np.flatnonzero(suspects)):
        return found
    ends = sample.values[rows[:, None], (sample.counts[rows, None] - 1) * (0, 1)]
    tested = statistic.low == 0, statistic.high == 1
    for row in rows[((ends == law.supports(rows)) & tested).any(axis=1)].tolist():
        levels = law.take([row]).levels(sample.series(row)[None], 1)[0]
        resolution = np.diff(np.unique(levels)).min(initial=1)
        found[row] = len(levels) * resolution / 2 < _BY_ROUNDING
    return found
