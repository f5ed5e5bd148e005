"""The hypothesis that several samples follow one law."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..._data.sorting import SortedBlock
from ..._kernels.grid import attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit
from ..coordinates import Levels
from ..process import Process
from .ecdf import EcdfHypothesis
from .hypothesis import Observation


@dataclass(frozen=True)
class SameLaw(EcdfHypothesis):
    samples: int = 2

    @property
    def statement(self) -> str:
        return f"{'both' if self.samples == 2 else f'all {self.samples}'} samples follow one law"

    def allows_constant(self, block: SortedBlock) -> bool:
        return True

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        low, high = statistic.low, statistic.high
        targets = regular_grid(cells, low, high).nodes[0]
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
