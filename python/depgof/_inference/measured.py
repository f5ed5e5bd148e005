"""Dependence that is measured on each series, by its own cosine terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base import _core
from .._base.doubts import Doubt
from .._base.types import Floats, Ints
from .._data.sorting import SortedSample
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid, regular_grid
from .._kernels.kernel import Kernel, trusted_kernel
from .._kernels.statistics import CramerVonMises, KolmogorovSmirnov, Statistic
from . import spectra
from .dependence import DependenceMethod, NullDistribution, Significance
from .hypotheses import ObservedProcess

# Each is set so that well-behaved series seldom reach it: see docs/accuracy.md.
_TREND_SHARE = 0.35
_PERSISTENT_SHARE = 0.2
_PERSISTENT_DEFICIT = 0.5
_LONG_MEMORY_CHANCE = 0.18


class CoreGrid(NamedTuple):
    """The fields of GridPanel, in cpp/core/cosine_test.hpp."""

    nodes: Floats
    weights: Floats
    probes: Floats
    influence: Floats
    gradient: Floats

    @classmethod
    def of(cls, grid: Grid, statistic: Statistic) -> "CoreGrid":
        influence = gradient = np.empty((1, 0))
        if (fit := grid.fit) is not None:
            influence, gradient = (a.reshape(len(a), -1) for a in (fit.influence, fit.gradient))
        probes = spectra.probes(grid, statistic)
        return cls(grid.nodes, statistic.weights(grid), probes, influence, gradient)


class Measured(DependenceMethod):
    label = "measured on each series"
    default_draws = 10_000
    measured = True

    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        block, statistic, grid = observed.block, observed.statistic, observed.grid
        process = -observed.process if statistic.side < 0 else observed.process
        missed = statistic.missed(grid)
        tested = _core.cosine_test(
            block.samples,
            grid=CoreGrid.of(grid, statistic),
            process=process,
            observed=observed.on_limit_scale - missed,
            statistic=statistic,
            rule=spectra.rule(statistic.fit_correction),
            monte_carlo=monte_carlo,
            keep_terms=block.single,
            threads=block.threads,
        )
        null = None
        if block.single:
            null = RotationNull(grid, monte_carlo, block.samples, cells, tested.terms, process[0])
        points = statistic.point_95(tested) + missed
        return Significance(tested.pvalue, points, null, tested.n_terms, _doubts(tested, observed))


def _doubts(tested: "_core.CosineTest", observed: ObservedProcess) -> Ints:
    # Four terms out of n hold 4 / n of the variance even of independent data, so the bars are
    # higher for short series.
    shortest, share = observed.block.shortest, tested.slow_share
    persistent = share > _PERSISTENT_SHARE + 30 / shortest
    persistent |= tested.least_deficit > _PERSISTENT_DEFICIT
    flags = np.where(persistent, int(Doubt.PERSISTENT), 0)
    if not observed.fits_scale:
        flags[tested.long_memory > _LONG_MEMORY_CHANCE] = Doubt.LONG_MEMORY
    flags[share > _TREND_SHARE + 8 / shortest] = Doubt.TREND
    return flags


@dataclass(frozen=True)
class RotationNull(NullDistribution):
    """Random mixtures of the process and its terms."""

    grid: Grid
    monte_carlo: MonteCarlo
    samples: Sequence[SortedSample]
    size: int
    terms: Floats
    process: Floats

    kind = "rotation"

    def kernel(self) -> Kernel:
        terms = self._plain_terms()
        return trusted_kernel(terms @ terms.T / terms.shape[1])

    def critical_value(self, statistic: Statistic, alpha: float, observed: float = 1.0) -> float:
        """Bisects from the observed value, so as to agree with its p-value even under noise."""
        weights, missed = statistic.weights(self.grid)[0], float(statistic.missed(self.grid)[0])

        def rejects(value: float) -> bool:
            pvalue = _core.rotation_pvalue(
                self.terms,
                weights=weights,
                process=self.process,
                observed=value - missed,
                statistic=statistic,
                monte_carlo=self.monte_carlo,
            )
            return pvalue <= alpha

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

    def band_width(self, alpha: float) -> float:
        """The true law is unknown, so the process is given the likeliest shape of a large one."""
        terms = self._plain_terms()
        likeliest = terms @ terms[np.square(terms).sum(axis=1).argmax()]
        plain = RotationNull(
            regular_grid(self.size), self.monte_carlo, self.samples, self.size, terms, likeliest
        )
        return plain.critical_value(KolmogorovSmirnov(), alpha)

    def _plain_terms(self) -> Floats:
        """On the whole grid with nothing fitted, with their own choice of K."""
        grid, statistic = regular_grid(self.size), CramerVonMises()
        return _core.cosine_test(
            self.samples,
            grid=CoreGrid.of(grid, statistic),
            process=grid.nodes,
            observed=np.zeros(1),
            statistic=statistic,
            rule=spectra.rule(statistic.fit_correction),
            monte_carlo=self.monte_carlo,
            keep_terms=True,
            threads=1,
        ).terms
