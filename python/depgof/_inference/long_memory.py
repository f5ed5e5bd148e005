"""Dependence that is measured on each series, allowing for long memory."""

from dataclasses import dataclass

from .._base import _core
from .._base.types import Floats
from .._kernels.draws import MonteCarlo
from .._kernels.grid import regular_grid
from .._kernels.kernel import Kernel, trusted_kernel
from .._kernels.statistics import KolmogorovSmirnov, Statistic
from .dependence import Significance
from .hypotheses import ObservedProcess
from .measured import CosineTest, Measured, MeasuredNull, trend_flags


class LongMemory(Measured):
    label = "measured on each series, allowing for long memory"

    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        block, grid = observed.block, observed.grid
        tested = _core.long_memory_test(
            CosineTest.of(observed, monte_carlo), keep_first=block.single, threads=block.threads
        )
        null = None
        if block.single:
            null = PredictedNull(
                grid, monte_carlo, block.samples, cells, tested.factor, tested.spreads
            )
        points = tested.point_95 + observed.statistic.missed(grid)
        flags = trend_flags(tested.slow_share, block)
        return Significance(
            tested.pvalue, points, null, tested.n_terms, flags, inflation=tested.variances
        )


@dataclass(frozen=True)
class PredictedNull(MeasuredNull):
    """Gaussian paths of uncertain variance: see cpp/core/scale_mixture.hpp."""

    factor: Floats
    spreads: Floats

    kind = "predicted"

    def grid_pvalue(self, statistic: Statistic, value: float) -> float:
        return _core.mixture_pvalue(
            self.factor,
            spreads=self.spreads,
            weights=statistic.weights(self.grid)[0],
            observed=value,
            statistic=statistic,
            monte_carlo=self.monte_carlo,
        )

    def kernel(self) -> Kernel:
        """At the median of the uncertain variances."""
        factor = self._plain().factor
        return trusted_kernel(factor @ factor.T)

    def band_width(self, alpha: float) -> float:
        return self._plain().critical_value(KolmogorovSmirnov(), alpha)

    def _plain(self) -> "PredictedNull":
        tested = _core.long_memory_test(self.plain_test(), keep_first=True, threads=1)
        shared = regular_grid(self.size), self.monte_carlo, self.samples, self.size
        return PredictedNull(*shared, tested.factor, tested.spreads)
