"""Ties under a continuous law, which can reject it by themselves."""

import dataclasses

import numpy as np
from scipy import stats

from ..._base import _core
from ..._base.types import Bools
from ..._laws.given.recorded import as_law
from .. import calibration
from ..nulls.base import Significance
from .hypothesis import Observation

_UNIFORM = as_law(stats.uniform)


def rejected_by_ties(observation: Observation, found: Significance) -> Bools:
    """Whether the least statistic that a series' ties allow is a large part of its rejection."""
    process, doubted = observation.process, (found.pvalue <= 0.05) & observation.continuous
    block, sample = process.block, process.block.samples[0]
    if doubted.any():
        values = sample.values if doubted.all() else sample.values[doubted]
        doubted[doubted] = (values[:, 2:] == values[:, :-2]).any(axis=1)
    if not doubted.any():
        return doubted
    # A fit carries the effect of a tie into every range.
    statistic = process.statistic
    if observation.estimate_error is not None:
        statistic = dataclasses.replace(statistic, low=0.0, high=1.0)
    tied = sample.take(doubted)
    levels = _core.middle_levels(tied, threads=block.threads)
    best_case = statistic.against_law(tied._replace(values=levels), _UNIFORM, levels, block.threads)
    least = best_case.value * statistic.limit_scale(block.root[doubted])
    critical, value = np.maximum([found.point_95[doubted], process.value[doubted]], 1e-50)
    large = statistic.size_ratio(least / critical) > calibration.TIES_SHARE_OF_CRITICAL
    decisive = statistic.size_ratio(least / value) > calibration.TIES_SHARE_OF_STATISTIC
    doubted[doubted] = large & decisive
    return doubted
