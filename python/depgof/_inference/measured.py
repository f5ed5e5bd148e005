"""What the methods share that measure dependence on each series, by its own cosine terms."""

import abc
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.doubts import Doubt
from .._base.types import Floats, Ints
from .._data.sorting import SortedBlock, SortedSample
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid, regular_grid
from .._kernels.statistics import CramerVonMises, Statistic
from . import memory, spectra
from .dependence import DependenceMethod, NullDistribution
from .hypotheses import ObservedProcess

_TREND_SHARE = 0.35  # Well-behaved series seldom reach it: see docs/accuracy.md.


class Measured(DependenceMethod):
    default_draws = 10_000
    measured = True


class CosineTest(NamedTuple):
    """The fields of its namesake and of GridPanel, in cpp/core/cosine_test.hpp."""

    samples: Sequence[SortedSample]
    nodes: Floats
    weights: Floats
    probes: Floats
    modes: Floats
    influence: Floats
    gradient: Floats
    estimates: Floats
    observed: Floats  # Less what the grid misses.
    statistic: Statistic
    memory: memory.MemoryRule
    monte_carlo: MonteCarlo

    @classmethod
    def of(cls, observed: ObservedProcess, monte_carlo: MonteCarlo) -> "CosineTest":
        samples, grid, statistic = observed.block.samples, observed.grid, observed.statistic
        test = cls.on(grid, samples, statistic, observed.on_limit_scale, monte_carlo)
        if (error := observed.estimate_error) is None:
            return test
        return test._replace(estimates=error.directions.reshape(len(error.directions), -1))

    @classmethod
    def on(
        cls,
        grid: Grid,
        samples: Sequence[SortedSample],
        statistic: Statistic,
        values: Floats,
        monte_carlo: MonteCarlo,
    ) -> "CosineTest":
        influence = gradient = np.empty((1, 0))
        if (fit := grid.fit) is not None:
            influence, gradient = (a.reshape(len(a), -1) for a in (fit.influence, fit.gradient))
        return cls(
            samples=samples,
            nodes=grid.nodes,
            weights=statistic.weights(grid),
            probes=spectra.probes(grid, statistic),
            modes=memory.modes(grid, statistic),
            influence=influence,
            gradient=gradient,
            estimates=np.empty((1, 0)),
            observed=values - statistic.missed(grid),
            statistic=statistic,
            memory=memory.rule(),
            monte_carlo=monte_carlo,
        )


def trend_flags(slow_share: Floats, block: SortedBlock) -> Ints:
    """Four terms out of n hold 4 / n of the variance even of independent data, so the bar is higher
    for short series."""
    return np.where(slow_share > _TREND_SHARE + 8 / block.shortest, int(Doubt.TREND), 0)


@dataclass(frozen=True)
class MeasuredNull(NullDistribution):
    grid: Grid
    monte_carlo: MonteCarlo
    samples: Sequence[SortedSample]
    size: int

    @abc.abstractmethod
    def grid_pvalue(self, statistic: Statistic, value: float) -> float:
        """Of a value from which what the grid misses has been taken."""

    def critical_value(self, statistic: Statistic, alpha: float, observed: float = 1.0) -> float:
        """Bisects from the observed value, so as to agree with its p-value even under noise."""
        missed = float(statistic.missed(self.grid)[0])

        def rejects(value: float) -> bool:
            return self.grid_pvalue(statistic, value - missed) <= alpha

        low = high = observed if 1e-12 < observed < 1e12 else 1.0
        while not rejects(high):
            low, high = high, 4 * high
            if high > 1e100:
                return math.inf
        while rejects(low):
            low, high = low / 4, low
        while high - low > statistic.precision * high:
            middle = (low + high) / 2
            low, high = (low, middle) if rejects(middle) else (middle, high)
        return high

    def plain_test(self) -> CosineTest:
        """Of the same samples, on the whole grid with nothing fitted."""
        grid = regular_grid(self.size)
        return CosineTest.on(grid, self.samples, CramerVonMises(), np.zeros(1), self.monte_carlo)
