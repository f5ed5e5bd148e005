"""What a test of copulas is to do, and the series of a block to which it can be done."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Ints, NanPolicy
from ..._data.clock import Clock
from ..._data.panel import RawBlock
from ..._data.scheduling import Job
from ..._data.sorting import SortedBlock, constant_error, sort_samples
from ..._kernels.draws import MonteCarlo
from ..._kernels.stages import TEST_DRAWS
from .coefficients import Coefficients, joint_counts
from .questions import Question
from .simulated import Sampler

T = TypeVar("T")

_NUMBERS_A_CELL = 2  # With their copies, so many errors take no more memory than a cell of a grid.
_STRETCHES = 128  # They give more cosine terms than any test takes.
_STRETCHES_OF_A_CHANGE = 256  # A change is dated to the nearest of them.
VALUES_A_LAG = 4  # A series needs so many, for the longest lag.
FEWEST = 32  # The variance is measured on no fewer values.


@dataclass(frozen=True)
class CopulaTest:
    question: Question
    nan_policy: NanPolicy
    monte_carlo: MonteCarlo
    sampler: Sampler | None = None  # None if the variance is measured.
    compared: bool = False  # With a second sample or a model, so its coefficients need not be zero.
    paired: bool = False  # The two samples are the sides of the pairs. Otherwise each has its own.
    clock: Clock | None = None
    trim: float | None = None  # If a change is sought.

    @property
    def reach(self) -> int:
        return max(-self.question.bands[0].first, self.question.bands[-1].last)

    @property
    def fewest(self) -> int:
        """The observations that a series needs."""
        return 0 if self.question.normal_scores else max(FEWEST, VALUES_A_LAG * self.reach)

    @property
    def most_stretches(self) -> int:
        return _STRETCHES if self.trim is None else _STRETCHES_OF_A_CHANGE

    @property
    def needs_errors(self) -> bool:
        return self.sampler is None or self.trim is not None

    def job(
        self, task: Callable[[Sequence[RawBlock], int], T], combine: Callable[[T, T], T]
    ) -> Job[T]:
        """A simulation stays out of lanes: all series share it, and it may be the user's code."""
        numbers = self.question.weights.size * (self.most_stretches if self.needs_errors else 1)
        in_lanes = self.sampler is None and self.monte_carlo.draws <= TEST_DRAWS
        return Job(task, combine, -(-numbers // _NUMBERS_A_CELL), in_lanes)


def sorted_block(
    test: CopulaTest, raw: Sequence[RawBlock], threads: int
) -> tuple[SortedBlock, Ints, Ints, Ints]:
    """The block, the rows that can be tested, the observations of each row, and its doubts."""
    block, void, flags = sort_samples(raw, test.nan_policy, threads, len(raw), test.clock)
    for sample, each in zip(block.samples, raw, strict=True):
        highest = np.take_along_axis(sample.values, np.maximum(sample.counts - 1, 0)[:, None], 1)
        constant = ~void & (sample.values[:, 0] == highest[:, 0])
        if block.single and constant[0]:
            raise constant_error(each.names)
        flags[constant] |= int(Doubt.CONSTANT)
        void |= constant
    n = joint_counts(block.samples) if test.paired else block.shortest
    short = ~void & (n < test.fewest)
    if short.any() and (block.single or min(each.raw.shape[1] for each in raw) < test.fewest):
        row, others = int(short.argmax()), " at the times of the other" * test.paired
        shortest = raw[int(np.argmin([sample.counts[row] for sample in block.samples]))]
        raise ValueError(
            f"{shortest.describe(row)} is too short: it has {n[row]:,} observations{others}, and "
            f"needs {test.fewest:,} for lags up to {test.reach:,}; pass a longer one, or ask for "
            "shorter lags"
        )
    flags[short] |= int(Doubt.SHORT_FOR_TEST)
    return block, np.flatnonzero(~void & ~short), n, flags


def coefficients_of(
    test: CopulaTest, block: SortedBlock, stretches: int, *, by_clock: bool = False
) -> list[Coefficients]:
    sides = [block.samples] if test.paired else zip(block.samples)
    return [
        Coefficients.of(test.question, each, stretches, block.threads, by_clock=by_clock)
        for each in sides
    ]
