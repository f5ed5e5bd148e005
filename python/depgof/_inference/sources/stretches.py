"""The stretches between the steps of a series, where it has several that are beyond doubt."""

import dataclasses

import numpy as np

from ..._base import _core
from ..._base.types import Floats, Ints
from ..._data.sorting import SortedSample
from ..._kernels.grid import regular_grid
from ..._kernels.statistics import CramerVonMises
from .. import calibration
from ..coordinates import Levels
from ..dependence.method import FlatTerms
from ..process import Process, RankTerms

_INDEPENDENT = CramerVonMises.classical_mean  # The variance that independent values leave.


def less_steps(process: Process) -> tuple[Ints, Process] | None:
    """The rows that have two clear steps or more, and their process with all of those taken out.

    A step is clear beside the variance that is left, which is first found with too many taken out.
    """
    if not len(rows := np.flatnonzero(process.value > calibration.STEP_CLEARANCE * _INDEPENDENT)):
        return None
    process = process.take(rows)
    _, overcut = _segmented(process, np.zeros(len(rows)))
    least = calibration.STEP_CLEARANCE * FlatTerms(overcut).choose().variance
    segments, stretches = _segmented(process, least)
    rest = FlatTerms(stretches).choose()
    clear = (segments.steps > 1) & (segments.weakest > calibration.STEP_CLEARANCE * rest.variance)
    kept = np.flatnonzero(clear & (rest.n_terms >= calibration.STEP_FLAT_TERMS))
    return (rows[kept], stretches.take(kept)) if len(kept) else None


def _segmented(process: Process, least: Floats) -> tuple["_core.Segments", Process]:
    """The process that is left has the same statistic, and the terms of the stretches' levels."""
    block, cells = process.block, process.coordinates.as_levels().cells
    segments = _core.segment(
        block.samples[0], most=calibration.MOST_STEPS, least=least, threads=block.threads
    )
    block = dataclasses.replace(block, samples=(SortedSample.of(segments.levels, block.threads),))
    levels = Levels(regular_grid(cells), process.statistic, cells)
    terms, estimates = RankTerms(block.samples, levels.nodes), np.zeros((len(least), levels.size))
    return segments, Process(estimates, process.value, levels, terms, block)
