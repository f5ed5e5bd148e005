"""What every way to measure dependence offers: p-values, and the null distribution behind them."""

import abc
import math
from collections.abc import Callable
from typing import ClassVar, NamedTuple

from .._base.types import Floats, Ints
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid
from .._kernels.kernel import Kernel
from .._kernels.statistics import Statistic
from .hypotheses import ObservedProcess


class ProjectionTest(NamedTuple):
    z: Floats
    pvalue: Floats
    pvalue_long: Floats  # NaN unless long memory is in doubt.


class NullDistribution(abc.ABC):
    """That of one series' statistic, on the scale of its limit law."""

    kind: ClassVar[str]  # Its name in a stored result.
    grid: Grid
    monte_carlo: MonteCarlo

    @abc.abstractmethod
    def critical_value(
        self, statistic: Statistic, alpha: float, observed: float = 1.0
    ) -> float: ...

    @staticmethod
    def invert(
        pvalue: Callable[[float], float], alpha: float, start: float, precision: float
    ) -> float:
        """Bisects from the observed value, so as to agree with its p-value even under noise."""
        low = high = start if 1e-12 < start < 1e12 else 1.0
        while pvalue(high) > alpha:
            low, high = high, 4 * high
            if high > 1e100:
                return math.inf
        while pvalue(low) <= alpha:
            low, high = low / 4, low
        while high - low > precision * high:
            middle = (low + high) / 2
            low, high = (low, middle) if pvalue(middle) <= alpha else (middle, high)
        return high


class ProcessNull(NullDistribution):
    """That of one series' whole process."""

    @abc.abstractmethod
    def kernel(self) -> Kernel:
        """Of the process before any fit."""

    @abc.abstractmethod
    def paths(self, count: int) -> Floats:
        """Draws of the process, one a column, for the bands of plots."""

    @abc.abstractmethod
    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        """Of values that are the process before any fit along these directions, plus noise of
        this variance."""

    @abc.abstractmethod
    def band_width(self, alpha: float) -> float:
        """The KS critical value of the whole empirical process, with nothing fitted."""


class Significance(NamedTuple):
    """For each series of a block."""

    pvalue: Floats
    point_95: Floats  # Of the null law.
    null: NullDistribution | None  # Kept only if the data are a single series.
    n_terms: Ints | int = 0
    flags: Ints | int = 0
    pvalue_long: Floats | float = math.nan  # Where long memory is in doubt.
    inflation: Floats | float = 1.0  # Of the variance of each estimate, by the dependence.


class DependenceMethod(abc.ABC):
    """A value of the keyword `dependence`."""

    default_draws: ClassVar[int]
    measured: ClassVar[bool] = False  # From the series, which must then be in time order.
    checks_memory: ClassVar[bool] = False  # It gives `pvalue_long`.
    classical: ClassVar[bool] = False  # Its p-value is also `pvalue_iid`.

    @property
    @abc.abstractmethod
    def label(self) -> str: ...

    def check_samples(self, count: int) -> None:  # noqa: B027
        """Refuse a number of samples that it does not serve."""

    def measured_samples(self, count: int) -> int:
        """How many of the samples, from the first, it is measured on."""
        return count * self.measured

    def cells(self, requested: int) -> int:
        """The size of the grid."""
        return requested

    @abc.abstractmethod
    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance: ...

    @abc.abstractmethod
    def change_significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance: ...

    def assess(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        method = self.significance if observed.scan is None else self.change_significance
        return method(observed, cells, monte_carlo)
