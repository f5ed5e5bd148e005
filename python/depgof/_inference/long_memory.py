"""Dependence that is measured on each series, allowing for long memory."""

from dataclasses import dataclass

import numpy as np

from .._base import _core
from .._base.doubts import Doubt
from .._base.types import Floats
from .._kernels.draws import MonteCarlo
from .._kernels.grid import regular_grid
from .._kernels.kernel import Kernel
from .._kernels.statistics import KolmogorovSmirnov, Statistic
from . import change, memory
from .dependence import ProjectionTest, Significance
from .hypotheses import ObservedProcess
from .measured import CosineTest, Measured, MeasuredNull, change_terms, trend_flags
from .steps import holds_a_step, may_step


class LongMemory(Measured):
    label = "measured on each series, allowing for long memory"

    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        block, grid = observed.block, observed.grid
        tested = _core.long_memory_test(
            CosineTest.of(observed, block, monte_carlo),
            keep_first=block.single,
            threads=block.threads,
        )
        null = None
        if block.single:
            null = PredictedNull(
                grid, monte_carlo, block.samples, cells, tested.factor, tested.spreads
            )
        points = tested.point_95 + observed.statistic.missed(grid)
        flags = trend_flags(tested.slow_share, block)
        masked = may_step(tested.slow_share, block) & ((tested.pvalue > 0.05) | (flags > 0))
        flags[holds_a_step(block, masked)] = Doubt.STEP
        return Significance(
            tested.pvalue, points, null, tested.n_terms, flags, inflation=tested.variances
        )

    def change_significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        assert observed.scan is not None
        block, terms = observed.block, change_terms(observed, monte_carlo)
        law = change.predicted_law(terms, observed.scan.on_grid, np.arange(len(block.series)))
        found = change.significance(
            observed, law, law.eigenvalues.sum(axis=2).mean(axis=1), monte_carlo
        )
        n_terms = np.minimum(block.shortest // 2, memory.rule().table.edges[-1])
        return found._replace(n_terms=n_terms, flags=trend_flags(terms.slow_share, block))


@dataclass(frozen=True)
class PredictedNull(MeasuredNull):
    """Gaussian paths of uncertain variance: see cpp/core/nulls/scale_mixture.hpp."""

    factor: Floats
    spreads: Floats

    kind = "predicted"

    def grid_pvalue(self, statistic: Statistic, value: float) -> float:
        return _core.mixture_pvalue(
            self.factor,
            spreads=self.spreads,
            weights=self.weights(statistic),
            observed=value,
            statistic=statistic,
            monte_carlo=self.monte_carlo,
        )

    def kernel(self) -> Kernel:
        """At the median of the uncertain variances."""
        return self.mean_kernel(self._plain().factor)

    def paths(self, count: int) -> Floats:
        t, *normals = np.random.default_rng(self.monte_carlo.seed).standard_normal(
            (len(self.spreads) + 1, count)
        )
        return np.asarray(self.factor @ (np.exp(np.outer(self.spreads, t) / 2) * normals))

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        z, pvalue = self.under_long_memory(self.direction_laws(directions), values, noise)
        return ProjectionTest(z, pvalue, z * np.nan)

    def band_width(self, alpha: float) -> float:
        return self._plain().critical_value(KolmogorovSmirnov(), alpha)

    def _plain(self) -> "PredictedNull":
        tested = _core.long_memory_test(self.plain_test(), keep_first=True, threads=1)
        shared = regular_grid(self.size), self.monte_carlo, self.samples, self.size
        return PredictedNull(*shared, tested.factor, tested.spreads)
