"""What a value of `dependence` offers, and the four things that it can know of a process.

Each of the four describes the long-run covariance. They are lazy, so that a null law can have the
core run the source, the calibration and the law itself on one series at a time.
"""

import abc
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, TypeAlias

from ..._base import _core
from ..._base.types import Ints
from ..._data.sorting import SortedBlock
from ..._kernels.kernel import Kernel
from ..halves import Leak
from ..process import Process
from . import memory, spectra, volatility


class FlatTerms(NamedTuple):
    """The first K terms have the covariance of the process: its spectrum is flat over them."""

    process: Process
    correction: float | None = None  # The multiple of the deficit that is made up for, if its own.

    @property
    def rule(self) -> spectra.TermRule:
        coordinates = self.process.coordinates
        rule = spectra.rule(coordinates.statistic.name, coordinates.copies)
        return rule if self.correction is None else rule._replace(correction=self.correction)

    def choose(self) -> "_core.TermChoices":
        return _core.choose_terms(self.process, rule=self.rule, threads=self.process.block.threads)


class Prediction(NamedTuple):
    """The process has more variance than any term, and its slow modes are extrapolated."""

    process: Process
    length: int = 0  # If it is given, the memory is that of a volatility seen for so long.

    @property
    def rule(self) -> memory.MemoryRule:
        if not self.length:
            return memory.rule()
        coordinates = self.process.coordinates
        fitted = coordinates.gradient.size > 0 and not isinstance(coordinates, Leak)
        return volatility.rule(self.length, fitted=fitted)

    def predict(self) -> "_core.Predictions":
        threads = self.process.block.threads
        return _core.predict_covariances(self.process, rule=self.rule, threads=threads)


class Halves(NamedTuple):
    """The sign half has flat terms, and the size half the memory of a volatility."""

    process: Process
    length: int


class KnownKernels(NamedTuple):
    """The covariance is taken as known."""

    process: Process
    # Each kernel with the rows that it serves, to be read once. None stands for independence.
    kernels: Iterable[tuple[Ints, Kernel | None]]


Calibrated: TypeAlias = FlatTerms | Prediction | Halves | KnownKernels


class DependenceMethod(abc.ABC):
    """A value of the keyword `dependence`."""

    default_draws: ClassVar[int]
    measured: ClassVar[bool] = False  # It is read from the series, which must be in time order.
    checks_memory: ClassVar[bool] = False  # It gives `pvalue_long`.
    has_halves: ClassVar[bool] = False  # It gives a p-value for each half of a whole process.
    classical: ClassVar[bool] = False  # Its p-value is also `pvalue_iid`.

    @property
    @abc.abstractmethod
    def label(self) -> str: ...

    @property
    def label_for_a_pool(self) -> str:
        return self.label

    @abc.abstractmethod
    def calibrate(self, process: Process) -> Calibrated: ...

    def prepare(self, length: int) -> None:  # noqa: B027
        """Do once what each task would repeat, for series of up to this length."""

    def groups(self, block: SortedBlock, rows: Ints) -> Iterable[Ints]:
        """The rows, in groups that can be calibrated together."""
        return [rows]

    def check_samples(self, count: int) -> None:  # noqa: B027
        """Refuse a number of samples that it does not serve."""

    def measured_samples(self, count: int) -> int:
        """How many of the samples, from the first, it is measured on."""
        return count * self.measured

    def cells(self, requested: int) -> int:
        """The size of the grid."""
        return requested
