"""What the hypotheses share that compare the ECDFs of whole samples."""

import abc
import math

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Bools, Ints
from ..._data.sorting import SortedBlock
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit
from .. import calibration
from ..nulls.base import Significance
from ..nulls.exact import ExactLaw
from ..process import Process
from .hypothesis import Hypothesis, Observation
from .steps import holds_a_step
from .ties import rejected_by_ties

# The grid of an exact law. It holds every value of a short sample, and AD sees how far out one is.
_FINE_CELLS, _FINE_TAIL_RATIO = 128, 1.5


class EcdfHypothesis(Hypothesis):
    @abc.abstractmethod
    def observe(
        self,
        block: SortedBlock,
        fit: Fit,
        statistic: Statistic,
        cells: int,
        tail_ratio: float = math.inf,
    ) -> Observation:
        """`tail_ratio` is that of `regular_grid`."""

    @abc.abstractmethod
    def is_sparse(self, process: Process, fit: Fit) -> Bools:
        """Which series need their exact law."""

    def exact_law(self, process: Process, row: int) -> ExactLaw:
        return ExactLaw.on_grid(process, row)

    def exact_laws(self, observation: Observation, fit: Fit) -> dict[int, ExactLaw]:
        process = observation.process
        (rows,) = (self.is_sparse(process, fit) & np.isfinite(process.value)).nonzero()
        if not len(rows):
            return {}
        block, statistic = process.block.take(rows), process.statistic
        fine = self.observe(block, fit.take(rows), statistic, _FINE_CELLS, _FINE_TAIL_RATIO).process
        return {row: self.exact_law(fine, place) for place, row in enumerate(rows.tolist())}

    def doubts(self, observation: Observation, found: Significance) -> Ints:
        block, statistic = observation.process.block, observation.process.statistic
        flags = np.zeros(len(block.series), np.int64) | found.flags
        if np.count_nonzero(found.may_hide_step):
            flags[holds_a_step(block, found.may_hide_step)] = Doubt.STEP
        if np.count_nonzero(found.pvalue <= 0.05):
            flags |= rejected_by_ties(observation, found) * int(Doubt.TIES)
        if not statistic.whole:
            expected = block.shortest * (statistic.high - statistic.low)
            flags |= (expected < calibration.FEWEST_IN_RANGE) * int(Doubt.NARROW_RANGE)
        return flags
