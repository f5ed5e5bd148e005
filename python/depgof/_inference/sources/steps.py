"""A step inside a sample, which passes for persistence and so hides a departure."""

import dataclasses

import numpy as np

from ..._base.types import Bools
from ..._data.sorting import SortedBlock
from ..._kernels.statistics import CramerVonMises
from .. import calibration
from ..dependence.method import FlatTerms
from .change import NoChange

_SEARCH, _CELLS = NoChange(trim=0.05), 32


def holds_a_step(block: SortedBlock, suspects: Bools | bool) -> Bools:
    """Whether a sample on which the dependence was measured has a clear step."""
    found = np.zeros(len(block.series), bool)
    if not len(rows := np.flatnonzero(suspects)):
        return found
    block = block.take(rows)
    for sample, spans in zip(block.measured_samples, block.spans, strict=False):
        alone = dataclasses.replace(block, samples=(sample,), spans=(spans,))
        step = _SEARCH.observe(alone, _SEARCH.fit(alone), CramerVonMises(), _CELLS)
        rest = FlatTerms(step.process).choose()
        clear = step.statistic > calibration.STEP_CLEARANCE * rest.variance
        found[rows] |= clear & (rest.n_terms >= calibration.STEP_FLAT_TERMS)
    return found
