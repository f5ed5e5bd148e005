"""What every null law offers: p-values for a block, and the distribution of a single series."""

import abc
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._base.types import Bools, Floats, Ints
from ..._kernels.draws import MonteCarlo
from ..._kernels.kernel import Kernel
from ..coordinates import Coordinates, Levels
from ..dependence.method import Calibrated


class ProjectionTest(NamedTuple):
    z: Floats
    pvalue: Floats
    pvalue_long: Floats  # NaN unless long memory is in doubt.


@dataclass(frozen=True)
class NullDistribution(abc.ABC):
    """The distribution of one series' statistic under the null, on the scale of its limit law."""

    coordinates: Coordinates
    monte_carlo: MonteCarlo

    @property
    def levels(self) -> Levels:
        return self.coordinates.as_levels()

    @abc.abstractmethod
    def critical_value(self, alpha: float, observed: float = 1.0) -> float:
        """A search for it starts from the observed value."""


class ProcessNull(NullDistribution):
    """The distribution of one series' whole process. These methods are for that of an ECDF."""

    @abc.abstractmethod
    def kernel(self) -> Kernel:
        """The long-run covariance of the process before any fit."""

    @abc.abstractmethod
    def paths(self, count: int) -> Floats:
        """Draws of the process, one a column, for the bands of plots."""

    @abc.abstractmethod
    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        """Tests each value: the process before any fit along a direction, plus independent noise
        of the given variance."""

    @abc.abstractmethod
    def band_width(self, alpha: float) -> float:
        """The KS critical value of the whole empirical process, with nothing fitted."""


class Significance(NamedTuple):
    """What a null law finds for each series of a block."""

    pvalue: Floats
    point_95: Floats  # The 95% point of the law, or a figure in proportion to it.
    null: NullDistribution | None  # It is kept only if the data are a single series.
    n_terms: Ints | int = 0
    flags: Ints | int = 0
    pvalue_long: Floats | float = math.nan  # It counts where the flags doubt the memory.
    variances: Floats | float = 1.0  # The long-run variance along each of the `directions`.
    may_hide_step: Bools | bool = False  # A step would have passed for this dependence.
    pvalue_sign: Floats | float = math.nan  # Those of the halves, if the process was split.
    pvalue_size: Floats | float = math.nan

    def with_rows(self, rows: Ints, other: "Significance") -> "Significance":
        """The same, with the other's findings in place of those of these rows."""
        fields: dict[str, Any] = {"null": other.null}
        for name in set(self._fields) - {"null"}:
            own = getattr(self, name)
            fields[name] = np.broadcast_to(own, (len(self.pvalue), *np.shape(own)[1:])).copy()
            fields[name][rows] = getattr(other, name)
        return self._replace(**fields)


class NullLaw(Protocol):
    def __call__(self, calibrated: Calibrated, monte_carlo: MonteCarlo, /) -> Significance: ...


def inverted(
    pvalue: Callable[[float], float], alpha: float, start: float, precision: float
) -> float:
    """The least value whose p-value is at most alpha.

    Bisection starts from the observed value, so as to agree with its p-value even under noise.
    """
    low = high = start if 1e-12 < start < 1e12 else 1.0
    while pvalue(high) > alpha:
        low, high = high, 4 * high
        if high > 1e100:
            return math.inf
    while pvalue(low) <= alpha:
        low, high = low / 4, low
        if low < 1e-100:
            return 0.0
    while high - low > precision * high:
        middle = (low + high) / 2
        low, high = (low, middle) if pvalue(middle) <= alpha else (middle, high)
    return high
