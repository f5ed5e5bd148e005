"""What every way to measure dependence offers: p-values, and the null distribution behind them."""

import abc
import math
from typing import ClassVar, NamedTuple

from .._base.types import Floats, Ints
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid
from .._kernels.kernel import Kernel
from .._kernels.statistics import Statistic
from .hypotheses import ObservedProcess


class NullDistribution(abc.ABC):
    """That of one series' process. Statistics are on the scale of their limit laws."""

    kind: ClassVar[str]  # Its name in a stored result.
    grid: Grid
    monte_carlo: MonteCarlo

    @abc.abstractmethod
    def kernel(self) -> Kernel:
        """Of the process before any fit."""

    @abc.abstractmethod
    def critical_value(
        self, statistic: Statistic, alpha: float, observed: float = 1.0
    ) -> float: ...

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

    def cells(self, requested: int) -> int:
        """The size of the grid."""
        return requested

    @abc.abstractmethod
    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance: ...
