"""Dependence that is measured on each series, by its own cosine terms."""

from collections.abc import Iterable
from typing import ClassVar

import numpy as np

from ..._base.types import Ints
from ..._data.sorting import SortedBlock
from ..process import Process
from .method import DependenceMethod, FlatTerms, Halves, Prediction
from .volatility import nearest_length


class _Measured(DependenceMethod):
    default_draws = 10_000
    measured = True
    wording: ClassVar[str]

    @property
    def label(self) -> str:
        return self.wording.format(subject="each series")

    @property
    def label_for_a_pool(self) -> str:
        return self.wording.format(subject="the pool")


class ShortMemory(_Measured):
    wording = "measured on {subject}"
    checks_memory = True

    def calibrate(self, process: Process) -> FlatTerms:
        return FlatTerms(process)


class Reference(ShortMemory):
    """A second sample that holds a change would hide it, if the dependence were measured there."""

    wording = "measured on the first sample, which the second is taken to continue"

    def check_samples(self, count: int) -> None:
        if count != 2:
            raise ValueError(
                f"dependence='reference' needs two samples, the reference first, not {count}"
            )

    def measured_samples(self, count: int) -> int:
        return 1


class LongMemory(_Measured):
    wording = "measured on {subject}, allowing for long memory"

    def calibrate(self, process: Process) -> Prediction:
        return Prediction(process)


class Volatility(_Measured):
    wording = "measured on {subject}, allowing for long memory in the size of its values"
    has_halves = True

    def groups(self, block: SortedBlock, rows: Ints) -> Iterable[Ints]:
        lengths = nearest_length(block.shortest[rows])
        return (rows[lengths == length] for length in np.unique(lengths))

    def calibrate(self, process: Process) -> Halves:
        process.coordinates.as_levels()  # No other process has halves.
        return Halves(process, int(nearest_length(process.block.shortest)[0]))
