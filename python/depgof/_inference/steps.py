"""A step inside a sample, which passes for persistence and so hides a departure."""

import dataclasses

import numpy as np

from .._base.types import Bools, Floats
from .._data.sorting import SortedBlock
from .._kernels.draws import MonteCarlo
from .._kernels.statistics import CramerVonMises
from .hypotheses import NoChange
from .measured import change_terms

# These keep it rare on the short-memory processes of the study.
_CLEAR = 20.0  # The step's statistic, over the variance without it.
_FLAT_TERMS = 16  # Without it, the spectrum is flat over this many terms.


def may_step(slow_share: Floats, block: SortedBlock) -> Bools:
    """A cheap first look, from the share of the variance in the four slowest terms."""
    return np.asarray(slow_share > 0.03 + 8 / block.shortest)


def holds_a_step(block: SortedBlock, suspects: Bools) -> Bools:
    found = np.zeros_like(suspects)
    if not suspects.any():
        return found
    rows = np.flatnonzero(suspects)
    block, hypothesis = block.take(rows), NoChange(0.05)
    for sample, spans in zip(block.samples, block.spans, strict=True):
        alone = dataclasses.replace(block, samples=(sample,), spans=(spans,))
        observed = hypothesis.observe(alone, hypothesis.fit(alone), CramerVonMises(), 32)
        terms = change_terms(observed, MonteCarlo(1, 0))
        clear = observed.distances.value > _CLEAR * terms.variance
        found[rows] |= clear & (terms.flat_terms >= _FLAT_TERMS)
    return found
