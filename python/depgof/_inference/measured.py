"""What the methods share that measure dependence on each series, by its own cosine terms."""

import abc
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from .._base import _core
from .._base.doubts import Doubt
from .._base.types import Floats, Ints
from .._data.sorting import SortedBlock, SortedSample
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid, regular_grid
from .._kernels.kernel import Kernel, trusted_kernel
from .._kernels.statistics import CramerVonMises, Statistic
from . import change, memory, spectra
from .dependence import DependenceMethod, ProcessNull
from .hypotheses import ObservedProcess

_TREND_SHARE = 0.35  # Well-behaved series seldom reach it: see docs/accuracy.md.


class Measured(DependenceMethod):
    default_draws = 10_000
    measured = True


class CosineTest(NamedTuple):
    """The fields of its namesake and of GridPanel, in cpp/core/nulls/cosine_test.hpp."""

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
    def of(
        cls, observed: ObservedProcess, block: SortedBlock, monte_carlo: MonteCarlo
    ) -> "CosineTest":
        """`block` holds the samples that the dependence is measured on."""
        samples, grid, statistic = block.samples, observed.grid, observed.statistic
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
        flat = grid.flat(grid.stacked(statistic.weights(grid)))
        return cls(
            samples=samples,
            nodes=grid.nodes,
            weights=flat.weights,
            probes=spectra.probes(grid, statistic),
            modes=memory.modes(grid, statistic),
            influence=flat.influence,
            gradient=flat.gradient,
            estimates=np.empty((1, 0)),
            observed=values - statistic.missed(grid),
            statistic=statistic,
            memory=memory.rule(),
            monte_carlo=monte_carlo,
        )


def change_terms(observed: ObservedProcess, monte_carlo: MonteCarlo) -> "_core.ChangeTerms":
    assert observed.scan is not None
    return _core.change_terms(
        CosineTest.of(observed, observed.block, monte_carlo),
        before=observed.scan.before,
        term_rule=spectra.rule(observed.statistic.fit_correction),
        terms=change.TERMS,
        profiles=change.profiles(observed.scan.trim, change.TERMS.max()),
        threads=observed.block.threads,
    )


def trend_flags(slow_share: Floats, block: SortedBlock) -> Ints:
    """Four terms out of n hold 4 / n of the variance even of independent data, so the bar is higher
    for short series."""
    return np.where(slow_share > _TREND_SHARE + 8 / block.shortest, int(Doubt.TREND), 0)


@dataclass(frozen=True)
class MeasuredNull(ProcessNull):
    grid: Grid
    monte_carlo: MonteCarlo
    samples: Sequence[SortedSample]
    size: int

    @abc.abstractmethod
    def grid_pvalue(self, statistic: Statistic, value: float) -> float:
        """Of a value from which what the grid misses has been taken."""

    def critical_value(self, statistic: Statistic, alpha: float, observed: float = 1.0) -> float:
        missed = float(statistic.missed(self.grid)[0])
        return self.invert(
            lambda value: self.grid_pvalue(statistic, value - missed),
            alpha,
            observed,
            statistic.precision,
        )

    def weights(self, statistic: Statistic) -> Floats:
        return np.asarray(self.grid.stacked(statistic.weights(self.grid))[0])

    def mean_kernel(self, factor: Floats) -> Kernel:
        """Over the processes, whose rows stand one below the other."""
        factors = factor.reshape(-1, self.size - 1, factor.shape[1])
        return trusted_kernel(np.mean([each @ each.T for each in factors], axis=0))

    def direction_laws(self, directions: Floats) -> "_core.DirectionLaws":
        statistic = CramerVonMises()
        test = CosineTest.on(self.grid, self.samples, statistic, np.zeros(1), self.monte_carlo)
        test = test._replace(estimates=directions.reshape(1, -1))
        return _core.direction_laws(test, rule=spectra.rule(statistic.fit_correction))

    def under_long_memory(
        self, laws: "_core.DirectionLaws", values: Floats, noise: Floats
    ) -> tuple[Floats, Floats]:
        """The z and the p-value of each component: a normal variable of log-normal variance.

        Slow swings of the location and the scale also act through their squares on the even
        components, and through their product on the odd ones. No cosine term shows that.
        """
        log_median = laws.log_mean + memory.COMPONENT_LIFTS
        location, scale = np.exp(log_median[:2])
        second_order = np.tile([location * scale, location**2 + scale**2], 2)
        noise = noise + second_order * sum(1 / sample.counts[0] for sample in self.samples)
        t = np.linspace(-5, 7, 25)[:, None]
        variances = np.exp(log_median + t * laws.log_spread) + noise
        tails = 2 * special.ndtr(-np.abs(values) / np.sqrt(variances))
        return values / np.sqrt(np.exp(log_median) + noise), (
            special.softmax(-t * t / 2) * tails
        ).sum(axis=0)

    def plain_test(self) -> CosineTest:
        """Of the same samples, on the whole grid with nothing fitted."""
        grid = dataclasses.replace(regular_grid(self.size), shares=self.grid.shares)
        return CosineTest.on(grid, self.samples, CramerVonMises(), np.zeros(1), self.monte_carlo)
