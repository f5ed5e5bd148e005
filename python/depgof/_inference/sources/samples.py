"""The hypothesis that several samples follow one law."""

import dataclasses
import math
from dataclasses import dataclass

import numpy as np

from ..._base.types import Bools, Floats
from ..._data.sorting import SortedBlock
from ..._kernels.grid import attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit
from .. import calibration
from ..coordinates import Levels
from ..nulls.exact import ExactLaw
from ..process import Process
from .ecdf import EcdfHypothesis
from .hypothesis import Observation

_MOST_DEALT = 200  # A permutation costs the values that it deals out, times the cells.
# Up to this share, a sample is nearly one of independent draws from the pooled values.
_SMALL_SHARE = 0.2


def _dealt(process: Process) -> Floats:
    """The values that a permutation deals out: the events, or all but the largest sample."""
    block, share = process.block, process.coordinates.as_levels().grid.event_share()
    largest = np.max([sample.counts for sample in block.samples], axis=0)
    return np.asarray(np.minimum(block.total * share, block.total - largest))


@dataclass(frozen=True)
class SameLaw(EcdfHypothesis):
    samples: int = 2

    @property
    def statement(self) -> str:
        return f"{'both' if self.samples == 2 else f'all {self.samples}'} samples follow one law"

    def allows_constant(self, block: SortedBlock) -> bool:
        return True

    def is_sparse(self, process: Process, fit: Fit) -> Bools:
        block = process.block
        events = block.shortest * process.coordinates.as_levels().grid.event_share()
        sparse = np.asarray((events * block.total > 0.5) & (events <= calibration.FEW_EVENTS))
        if sparse.any():
            small = (self.samples == 2) & (block.shortest <= _SMALL_SHARE * block.total)
            sparse &= small | (_dealt(process) <= _MOST_DEALT)
        return sparse

    def exact_law(self, process: Process, row: int) -> ExactLaw:
        """Where a permutation is too dear, the smaller of two samples is drawn with replacement."""
        experiment, _ = law = ExactLaw.on_grid(process, row)
        sizes, statistic = experiment.sizes, experiment.statistic
        events = sizes.sum() * (1 - np.diff(experiment.nodes, prepend=0, append=1).max())
        if len(sizes) > 2 or min(events, sizes.min()) <= _MOST_DEALT:
            return law
        side = statistic.side if sizes[0] < sizes[1] else -statistic.side
        drawn = experiment._replace(
            kind="multinomial",
            statistic=dataclasses.replace(statistic, side=side),
            sizes=sizes.min(keepdims=True),
        )
        own = process._replace(estimates=process.estimates * np.sqrt(sizes.max() / sizes.sum()))
        return ExactLaw(drawn, ExactLaw.on_grid(own, row).value)

    def observe(
        self,
        block: SortedBlock,
        fit: Fit,
        statistic: Statistic,
        cells: int,
        tail_ratio: float = math.inf,
    ) -> Observation:
        low, high = statistic.low, statistic.high
        targets = regular_grid(cells, low, high, tail_ratio=tail_ratio).nodes[0]
        pooled = statistic.between_samples(block.samples, targets, block.threads)
        # Where no node falls on a tie, the classical laws still hold for independent data.
        untied = np.all(pooled.steps * block.total[:, None] < 1.5, axis=1)
        grid = attained_grid(pooled.nodes, pooled.steps, low, high, untied)
        if len(block.samples) > 2:
            shares = np.column_stack([sample.counts / block.total for sample in block.samples])
            grid = dataclasses.replace(grid, classical=np.zeros_like(untied), shares=shares)
        exact = pooled.distances
        process = Process.of_ecdf(
            block, Levels(grid, statistic, cells), pooled.process, exact.value
        )
        return Observation(process, exact.value, location=exact.location, sign=exact.sign)
