"""What the null distributions share whose dependence was measured on the series itself."""

import abc
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._base import _core
from ..._base.types import Floats
from ..._data.sorting import SortedBlock, SortedSample
from ..._kernels.grid import Grid, regular_grid
from ..._kernels.kernel import Kernel, trusted_kernel
from ..._kernels.statistics import CramerVonMises, KolmogorovSmirnov
from .. import calibration
from ..coordinates import Levels
from ..dependence import spectra
from ..dependence.method import Prediction
from ..process import Process
from .base import ProcessNull, inverted


@dataclass(frozen=True)
class MeasuredNull(ProcessNull):
    samples: Sequence[SortedSample]  # The dependence was measured on these.

    @abc.abstractmethod
    def pvalue(self, observed: float) -> float:
        """The p-value of a statistic, from which what the estimates miss has been taken."""

    def critical_value(self, alpha: float, observed: float = 1.0) -> float:
        missed, precision = self.coordinates.missed.item(), self.coordinates.statistic.precision
        return inverted(lambda value: self.pvalue(value - missed), alpha, observed, precision)

    def _process_on(self, grid: Grid) -> Process:
        """The process of the same samples on another grid, to be calibrated but not tested."""
        levels = Levels(grid, CramerVonMises(), self.levels.cells)
        block = SortedBlock.of_one_series(self.samples)
        return Process.of_ecdf(block, levels, np.zeros_like(levels.weights), np.zeros(1))

    def _whole_process(self) -> Process:
        """The process over all the levels, with nothing fitted."""
        grid = regular_grid(self.levels.cells)
        return self._process_on(dataclasses.replace(grid, shares=self.levels.grid.shares))

    def _band_levels(self) -> Levels:
        return Levels(regular_grid(self.levels.cells), KolmogorovSmirnov(), self.levels.cells)

    def _mean_kernel(self, factor: Floats) -> Kernel:
        """The mean of factor factor' over the samples' processes, which lie one below the other."""
        factors = factor.reshape(-1, self.levels.cells - 1, factor.shape[1])
        return trusted_kernel(np.mean([each @ each.T for each in factors], axis=0))

    def _direction_laws(self, directions: Floats, length: int = 0) -> "_core.DirectionLaws":
        process = self._process_on(self.levels.grid)._replace(directions=directions.reshape(1, -1))
        term_rule, memory_rule = (
            spectra.rule(process.statistic.name),
            Prediction(process, length).rule,
        )
        return _core.direction_laws(
            process, term_rule=term_rule, memory_rule=memory_rule, threads=1
        )

    def _under_long_memory(
        self, laws: "_core.DirectionLaws", values: Floats, noise: Floats
    ) -> tuple[Floats, Floats]:
        """The z and the p-value of each component: a normal variable of log-normal variance.

        Slow swings of the location and the scale also act through their squares on the even
        components, and through their product on the odd ones. No cosine term shows that.
        """
        log_median = laws.log_mean + calibration.COMPONENT_LIFTS
        location, scale = np.exp(log_median[:2])
        second_order = np.tile([location * scale, location**2 + scale**2], 2)
        noise = noise + second_order * sum(1 / sample.counts[0] for sample in self.samples)
        t = np.linspace(-5, 7, 25)[:, None]
        variances = np.exp(log_median + t * laws.log_spread) + noise
        tails = 2 * special.ndtr(-np.abs(values) / np.sqrt(variances))
        pvalues = (special.softmax(-t * t / 2) * tails).sum(axis=0)
        return values / np.sqrt(np.exp(log_median) + noise), pvalues
