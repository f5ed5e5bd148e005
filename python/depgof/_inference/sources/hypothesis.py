"""What every source offers: a null hypothesis, and the process that tests it."""

import abc
import functools
import math
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

import numpy as np

from ..._base.types import Bools, Floats, Ints, frozen
from ..._data.panel import RawBlock
from ..._data.sorting import SortedBlock
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit, Law
from ..nulls.base import NullLaw, Significance
from ..nulls.exact import ExactLaw
from ..nulls.whole import whole_sample
from ..process import Process
from .fit_effect import EstimateError


class Observation(NamedTuple):
    """The departure of each series of a block from a hypothesis."""

    process: Process
    statistic: Floats  # Its exact value, as a user sees it.
    null_law: NullLaw = whole_sample
    location: Floats | float = 0.0  # The value, or the time, at which the statistic is reached,
    sign: Floats | float = 0.0  # and the side.
    continuous: Bools | bool = False  # The series was compared with a law that has no atoms.
    impossible: Floats | float = math.nan  # A value that the law cannot give.
    saturated: Bools | bool = False  # The fit has left nothing to test.
    estimate_error: EstimateError | None = None
    curve: Floats | None = None  # What the plot of a single series draws, if not its process.


class Hypothesis(abc.ABC):
    """A null hypothesis about any number of samples of each series."""

    dates_a_change: ClassVar[bool] = False  # The location of its statistic is a time.
    in_lanes: ClassVar[bool] = False  # As for a `Job`.

    @property
    @abc.abstractmethod
    def statement(self) -> str: ...

    @abc.abstractmethod
    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation: ...

    def prepared(self, raw: Sequence[RawBlock]) -> tuple[Sequence[RawBlock], Ints | None]:
        """The values that are sorted and tested, and any flags of series that get no answer."""
        return raw, None

    def covers(self, periods: Floats) -> Bools | bool:
        """Whether it allows for the season that each series shows, of this period in rows."""
        return False

    def exact_laws(self, observation: Observation, fit: Fit) -> dict[int, ExactLaw]:
        """By row, the exact law of each series that has too few events for a limit law."""
        return {}

    def doubts(self, observation: Observation, found: Significance) -> Ints | int:
        """The flags of the null law, and any that only the source can raise."""
        return found.flags

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return ()

    @property
    def fits(self) -> bool:
        """Whether any parameter is to be fitted."""
        return False

    def is_valid(self, series: Ints) -> Bools:
        """Whether the parameters that were given for these series make a law."""
        return np.ones(len(series), dtype=bool)

    def allows_constant(self, block: SortedBlock) -> Bools | bool:
        """Whether it says anything of these series, whose values are all equal."""
        return False

    def fit(self, block: SortedBlock) -> Fit:
        return _no_fit(len(block.series))

    def tested_law(self, parameters: Floats) -> Law | None:
        return None


@functools.lru_cache(maxsize=4)
def _no_fit(series: int) -> Fit:
    nothing, zeros = np.empty((series, 0)), np.zeros(series, np.int64)
    fields = nothing, nothing > 0, np.full(series, np.nan), zeros > 0, zeros, np.full(series, "")
    return Fit(*map(frozen, fields))
