"""The signs that a series is too slow for its dependence to be measured."""

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from .. import calibration
from ..halves import has_halves
from ..process import Process


def _exceeds(slow_share: Floats, bar: tuple[float, float], process: Process) -> Bools:
    return np.asarray(slow_share > bar[0] + bar[1] / process.block.shortest_measured)


def trend_flags(process: Process, slow_share: Floats) -> Ints:
    return _exceeds(slow_share, calibration.TREND_SHARE, process) * np.int64(Doubt.TREND)


def short_memory_flags(
    process: Process,
    slow_share: Floats,
    pvalue: Floats,
    pvalue_long: Floats,
    of_size: Bools,
    least_deficit: Floats | float = 0.0,
) -> Ints:
    """At most one doubt a series. Long memory counts if it overturns a rejection at 5% or at 1%."""
    persistent = _exceeds(slow_share, calibration.PERSISTENT_SHARE, process)
    persistent |= least_deficit > calibration.PERSISTENT_DEFICIT
    overturned = pvalue_long > np.where(pvalue <= 0.01, 0.01, 0.05)
    trend = _exceeds(slow_share, calibration.TREND_SHARE, process)
    if not np.count_nonzero(persistent | overturned | trend):
        return np.zeros(len(pvalue), np.int64)
    long = int(Doubt.LONG_MEMORY) | (of_size & has_halves(process)) * int(Doubt.OF_SIZE)
    doubts = np.where(overturned, long, persistent * int(Doubt.PERSISTENT))
    return np.where(trend, int(Doubt.TREND), doubts)


def may_hide_step(process: Process, slow_share: Floats, pvalue: Floats, flags: Ints) -> Bools:
    """A cheap first look. A rejection that is in no doubt has not been hidden."""
    return _exceeds(slow_share, calibration.STEP_SHARE, process) & ((pvalue > 0.05) | (flags > 0))
