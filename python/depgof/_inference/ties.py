"""Ties under a continuous law, which can reject it by themselves."""

import dataclasses

import numpy as np
from scipy import stats

from .._base import _core
from .._base.types import Bools
from .._laws.given.recorded import as_law
from .dependence import Significance
from .hypotheses import ObservedProcess

# What the ties alone give the statistic, on the scale of a variance. This share of the 95% point
# about doubles the size of the test.
_OF_THE_CRITICAL_VALUE = 0.08
_OF_THE_STATISTIC = 0.02  # Below this, the rejection has other grounds.
_UNIFORM = as_law(stats.uniform)


def rejected_by_ties(observed: ObservedProcess, found: Significance) -> Bools:
    doubted = (found.pvalue <= 0.05) & observed.continuous
    sample = observed.block.samples[0]
    if doubted.any():
        values = sample.values if doubted.all() else sample.values[doubted]
        doubted[doubted] = (values[:, 2:] == values[:, :-2]).any(axis=1)
    if not doubted.any():
        return doubted
    # A fit carries the effect of a tie into every range.
    statistic = observed.statistic
    if observed.grid.fit is not None:
        statistic = dataclasses.replace(statistic, low=0.0, high=1.0)
    tied = sample.take(doubted)
    levels = _core.middle_levels(tied, threads=observed.block.threads)
    best_case = statistic.against_law(
        tied._replace(values=levels), _UNIFORM, levels, observed.block.threads
    )
    least = best_case.value * statistic.limit_scale(observed.block.root[doubted])
    critical, value = np.maximum([found.point_95[doubted], observed.on_limit_scale[doubted]], 1e-50)
    doubted[doubted] = (statistic.size_ratio(least / critical) > _OF_THE_CRITICAL_VALUE) & (
        statistic.size_ratio(least / value) > _OF_THE_STATISTIC
    )
    return doubted
