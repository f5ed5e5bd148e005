"""The default test: the process against as many of its cosine terms as have its variance."""

from dataclasses import dataclass

import numpy as np

from .._base import _core
from .._base.doubts import Doubt
from .._base.types import Floats, Ints
from .._data.sorting import SortedBlock
from .._kernels.draws import MonteCarlo
from .._kernels.grid import regular_grid
from .._kernels.kernel import Kernel, trusted_kernel
from .._kernels.statistics import KolmogorovSmirnov, Statistic
from . import spectra
from .dependence import Significance
from .hypotheses import ObservedProcess
from .measured import CosineTest, Measured, MeasuredNull, trend_flags

# Each is set so that well-behaved series seldom reach it: see docs/accuracy.md.
_PERSISTENT_SHARE = 0.2
_PERSISTENT_DEFICIT = 0.5


class ShortMemory(Measured):
    label = "measured on each series"
    checks_memory = True

    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        block, statistic, grid = observed.block, observed.statistic, observed.grid
        process = -observed.process if statistic.side < 0 else observed.process
        tested = _core.short_memory_test(
            CosineTest.of(observed, monte_carlo),
            process=process,
            rule=spectra.rule(statistic.fit_correction),
            keep_first=block.single,
            threads=block.threads,
        )
        null = None
        if block.single:
            null = RotationNull(grid, monte_carlo, block.samples, cells, tested.terms, process[0])
        points, flags = statistic.point_95(tested) + statistic.missed(grid), _doubts(tested, block)
        pvalue_long = np.where(flags == Doubt.LONG_MEMORY, tested.pvalue_long, np.nan)
        return Significance(
            tested.pvalue, points, null, tested.n_terms, flags, pvalue_long, tested.variances
        )


def _doubts(tested: "_core.ShortMemoryTest", block: SortedBlock) -> Ints:
    """At most one a series. Long memory counts if it overturns a rejection at 5% or at 1%."""
    persistent = tested.slow_share > _PERSISTENT_SHARE + 30 / block.shortest
    persistent |= tested.least_deficit > _PERSISTENT_DEFICIT
    overturned = tested.pvalue_long > np.where(tested.pvalue <= 0.01, 0.01, 0.05)
    trend = trend_flags(tested.slow_share, block)
    doubts = np.where(overturned, int(Doubt.LONG_MEMORY), persistent * int(Doubt.PERSISTENT))
    return np.where(trend > 0, trend, doubts)


@dataclass(frozen=True)
class RotationNull(MeasuredNull):
    """Random mixtures of the process and its terms."""

    terms: Floats
    process: Floats

    kind = "rotation"

    def grid_pvalue(self, statistic: Statistic, value: float) -> float:
        return _core.rotation_pvalue(
            self.terms,
            weights=statistic.weights(self.grid)[0],
            process=self.process,
            observed=value,
            statistic=statistic,
            monte_carlo=self.monte_carlo,
        )

    def kernel(self) -> Kernel:
        terms = self._plain_terms()
        return trusted_kernel(terms @ terms.T / terms.shape[1])

    def band_width(self, alpha: float) -> float:
        """The true law is unknown, so the process is given the likeliest shape of a large one."""
        terms = self._plain_terms()
        likeliest = terms @ terms[np.square(terms).sum(axis=1).argmax()]
        shared = regular_grid(self.size), self.monte_carlo, self.samples, self.size
        return RotationNull(*shared, terms, likeliest).critical_value(KolmogorovSmirnov(), alpha)

    def _plain_terms(self) -> Floats:
        """With their own choice of K."""
        test = self.plain_test()
        rule = spectra.rule(test.statistic.fit_correction)
        return _core.short_memory_test(
            test, process=test.nodes, rule=rule, keep_first=True, threads=1
        ).terms
