"""The default test: the process against as many of its cosine terms as have its variance."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._base import _core
from .._base.doubts import Doubt
from .._base.types import Floats, Ints
from .._data.sorting import SortedBlock
from .._kernels.draws import MonteCarlo
from .._kernels.grid import regular_grid
from .._kernels.kernel import Kernel
from .._kernels.statistics import KolmogorovSmirnov, Statistic
from . import change, spectra
from .dependence import ProjectionTest, Significance
from .hypotheses import ObservedProcess
from .measured import CosineTest, Measured, MeasuredNull, change_terms, trend_flags
from .steps import holds_a_step, may_step

# Each is set so that well-behaved series seldom reach it: see docs/accuracy.md.
_PERSISTENT_SHARE = 0.2
_PERSISTENT_DEFICIT = 0.5
_FEW_TERMS = 12  # A step that leaves more costs little power.
# The multiple of the deficit that each component makes up for. The later ones are more skewed.
_COMPONENT_CORRECTION = np.array([0.6, 0.6, 1.0, 1.6])


class ShortMemory(Measured):
    label = "measured on each series"
    checks_memory = True

    def measured_on(self, block: SortedBlock) -> SortedBlock:
        count = self.measured_samples(len(block.samples))
        return dataclasses.replace(block, samples=block.samples[:count], spans=block.spans[:count])

    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        block, statistic, grid = self.measured_on(observed.block), observed.statistic, observed.grid
        process = -observed.process if statistic.side < 0 else observed.process
        tested = _core.short_memory_test(
            CosineTest.of(observed, block, monte_carlo),
            process=process,
            rule=spectra.rule(statistic.fit_correction, many=grid.shares is not None),
            keep_first=block.single,
            threads=block.threads,
        )
        null = None
        if block.single:
            null = RotationNull(grid, monte_carlo, block.samples, cells, tested.terms, process[0])
        points, flags = (
            statistic.point_95(tested) + statistic.missed(grid),
            _doubts(
                tested.pvalue, tested.pvalue_long, tested.slow_share, tested.least_deficit, block
            ),
        )
        masked = (tested.n_terms <= _FEW_TERMS) & ((tested.pvalue > 0.05) | (flags > 0))
        flags[holds_a_step(block, masked & may_step(tested.slow_share, block))] = Doubt.STEP
        pvalue_long = np.where(flags == Doubt.LONG_MEMORY, tested.pvalue_long, np.nan)
        return Significance(
            tested.pvalue, points, null, tested.n_terms, flags, pvalue_long, tested.variances
        )

    def change_significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        assert observed.scan is not None
        block, terms = observed.block, change_terms(observed, monte_carlo)
        found = change.significance(
            observed, change.rotated_law(terms), terms.variance, monte_carlo
        )
        rows = np.flatnonzero((found.pvalue <= 0.05) & (terms.chance_of_long_memory > 0.5))
        pvalue_long = np.full(len(found.pvalue), np.nan)
        law = change.predicted_law(terms, observed.scan.on_grid, rows)
        pvalue_long[rows] = change.pvalues(law, observed.scan.trim, monte_carlo, block.threads)
        flags = _doubts(found.pvalue, pvalue_long, terms.slow_share, 0.0, block)
        pvalue_long[flags != Doubt.LONG_MEMORY] = np.nan
        return found._replace(n_terms=terms.n_terms, flags=flags, pvalue_long=pvalue_long)


class Reference(ShortMemory):
    """A second sample that holds a change would hide it, if the dependence were measured there."""

    label = "measured on the first sample, which the second is taken to continue"

    def check_samples(self, count: int) -> None:
        if count != 2:
            raise ValueError(
                f"dependence='reference' needs two samples, the reference first, not {count}"
            )

    def measured_samples(self, count: int) -> int:
        return 1


def _doubts(
    pvalue: Floats,
    pvalue_long: Floats,
    slow_share: Floats,
    deficit: Floats | float,
    block: SortedBlock,
) -> Ints:
    """At most one a series. Long memory counts if it overturns a rejection at 5% or at 1%."""
    persistent = slow_share > _PERSISTENT_SHARE + 30 / block.shortest
    persistent |= deficit > _PERSISTENT_DEFICIT
    overturned = pvalue_long > np.where(pvalue <= 0.01, 0.01, 0.05)
    trend = trend_flags(slow_share, block)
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
            weights=self.weights(statistic),
            process=self.process,
            observed=value,
            statistic=statistic,
            monte_carlo=self.monte_carlo,
        )

    def kernel(self) -> Kernel:
        terms = self._plain_terms()
        return self.mean_kernel(terms / np.sqrt(terms.shape[1]))

    def paths(self, count: int) -> Floats:
        rng, size = np.random.default_rng(self.monte_carlo.seed), self.terms.shape[1]
        normals = rng.standard_normal((size, count))
        return np.asarray(self.terms @ normals / np.sqrt(rng.chisquare(size, count)))

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        """Student's test, with a K of its own for each."""
        laws = self.direction_laws(directions)
        z = values / np.sqrt(
            laws.mean_square * np.exp(_COMPONENT_CORRECTION * laws.deficit) + noise
        )
        _, long = self.under_long_memory(laws, values, noise)
        long[~(laws.chance_of_long_memory > 0.5)] = np.nan
        return ProjectionTest(z, 2 * special.stdtr(laws.n_terms, -np.abs(z)), long)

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
            test, process=test.weights, rule=rule, keep_first=True, threads=1
        ).terms
