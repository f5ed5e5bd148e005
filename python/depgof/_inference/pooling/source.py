"""The hypotheses of single series, observed on pools.

The block that they are given holds the quantiles of each pool. Those serve where only the spread of
the values matters, as in a fit. All that depends on time comes from the pools' tallies.
"""

import abc
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..._base.types import Bools, Floats, Ints
from ..._data.clock import Clock
from ..._data.histogram import Histogram
from ..._data.pools import Pool
from ..._data.sorting import SortedBlock
from ..._kernels.grid import Grid, attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit
from ..nulls.base import Significance
from ..nulls.exact import ExactLaw
from ..sources.hypothesis import Hypothesis, Observation
from .tallies import check_periods, periods_of


@dataclass(frozen=True)
class PooledBlock(SortedBlock):
    """Its process is scaled by the number of values, but its clock has only so many times."""

    sizes: Ints  # Of each sample.
    times: Ints

    @property
    def total(self) -> Ints:
        return np.asarray(self.sizes.sum(keepdims=True))

    @property
    def root(self) -> Floats:
        return np.asarray(np.sqrt(1 / (1 / self.sizes).sum(keepdims=True)))

    @property
    def shortest(self) -> Ints:
        return np.asarray(self.times.min(keepdims=True))

    @property
    def shortest_measured(self) -> Ints:
        return np.asarray(self.times[: max(1, self.measured)].min(keepdims=True))


class Pooled(Hypothesis):
    """A hypothesis on pools. An instance serves one test."""

    def __init__(self, single: Hypothesis, pools: Sequence[Pool], clock: Clock | None) -> None:
        self.single, self.pools = single, pools
        self.periods, self.share_a_clock = periods_of(pools, clock)
        self.sizes = np.array([pool.size for pool in pools])
        self._on_quantiles: Observation  # As `single` would have observed the block.

    @abc.abstractmethod
    def _observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> tuple[Observation, Observation]:
        """That of the pools, and that of their quantiles."""

    @property
    def statement(self) -> str:
        return self.single.statement

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self.single.parameter_names

    def allows_constant(self, block: SortedBlock) -> Bools | bool:
        return self.single.allows_constant(block)

    def fit(self, block: SortedBlock) -> Fit:
        fit = self.single.fit(block)
        return fit._replace(log_likelihood=fit.log_likelihood * (self.sizes.sum() / block.total))

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        for pool, periods in list(zip(self.pools, self.periods, strict=True))[: block.measured]:
            check_periods(pool, periods)
        observed, self._on_quantiles = self._observe(block, fit, statistic, cells)
        return observed

    def exact_laws(self, observation: Observation, fit: Fit) -> dict[int, ExactLaw]:
        whole = self._on_quantiles.process.block.total == self.sizes.sum()
        return self.single.exact_laws(self._on_quantiles, fit) if whole else {}

    def doubts(self, observation: Observation, found: Significance) -> Ints | int:
        own, seen = observation.process, self._on_quantiles.process
        scale = seen.value / own.value if 0 < own.value < np.inf else 1.0
        scaled = found._replace(point_95=found.point_95 * scale, may_hide_step=False)
        return self.single.doubts(self._on_quantiles, scaled)

    def _pooled(self, block: SortedBlock) -> PooledBlock:
        times = np.array([each.effective * each.stride for each in self.periods])
        return PooledBlock(**vars(block), sizes=self.sizes, times=times)


def attained(histogram: Histogram, statistic: Statistic, cells: int) -> tuple[Grid, Ints]:
    """The grid of the levels that the values attain, and the bin that ends at each node."""
    low, high, size = statistic.low, statistic.high, histogram.size
    levels = histogram.counts.cumsum() / size
    bins = levels.searchsorted(regular_grid(cells, low, high).nodes[0] - 1e-12)
    untied = np.maximum(histogram.at_low, histogram.at_high)[None, bins].max(axis=1) == 1
    grid = attained_grid(levels[None, bins], histogram.counts[None, bins] / size, low, high, untied)
    return grid, np.minimum(bins, max(len(levels) - 2, 0))  # A last jump is watched from its foot.
