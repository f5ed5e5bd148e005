"""What a value of `dependence` offers, and the three things that it can know of a process.

Each of the three describes the long-run covariance. They are lazy, so that a null law can have the
core run the source, the calibration and the law itself on one series at a time.
"""

import abc
from collections.abc import Iterable
from typing import ClassVar, NamedTuple, TypeAlias

from ..._base import _core
from ..._base.types import Ints
from ..._kernels.kernel import Kernel
from ..process import Process
from . import memory, spectra


class FlatTerms(NamedTuple):
    """The first K terms have the covariance of the process: its spectrum is flat over them."""

    process: Process

    @property
    def rule(self) -> spectra.TermRule:
        coordinates = self.process.coordinates
        return spectra.rule(coordinates.statistic.name, coordinates.copies)

    def choose(self) -> "_core.TermChoices":
        return _core.choose_terms(self.process, rule=self.rule, threads=self.process.block.threads)


class Prediction(NamedTuple):
    """The process has more variance than any term, and its slow modes are extrapolated."""

    process: Process

    @property
    def rule(self) -> memory.MemoryRule:
        return memory.rule()

    def predict(self) -> "_core.Predictions":
        threads = self.process.block.threads
        return _core.predict_covariances(self.process, rule=self.rule, threads=threads)


class KnownKernels(NamedTuple):
    """The covariance is taken as known."""

    process: Process
    # Each kernel with the rows that it serves, to be read once. None stands for independence.
    kernels: Iterable[tuple[Ints, Kernel | None]]


Calibrated: TypeAlias = FlatTerms | Prediction | KnownKernels


class DependenceMethod(abc.ABC):
    """A value of the keyword `dependence`."""

    default_draws: ClassVar[int]
    measured: ClassVar[bool] = False  # It is read from the series, which must be in time order.
    checks_memory: ClassVar[bool] = False  # It gives `pvalue_long`.
    classical: ClassVar[bool] = False  # Its p-value is also `pvalue_iid`.

    @property
    @abc.abstractmethod
    def label(self) -> str: ...

    @abc.abstractmethod
    def calibrate(self, process: Process) -> Calibrated: ...

    def check_samples(self, count: int) -> None:  # noqa: B027
        """Refuse a number of samples that it does not serve."""

    def measured_samples(self, count: int) -> int:
        """How many of the samples, from the first, it is measured on."""
        return count * self.measured

    def cells(self, requested: int) -> int:
        """The size of the grid."""
        return requested
