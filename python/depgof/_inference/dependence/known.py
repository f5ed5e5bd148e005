"""Dependence that is taken as known: none, a kernel's, or a model's."""

import contextlib
import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..._base import checks
from ..._base.caching import Cache
from ..._base.types import Ints
from ..._kernels.kernel import Kernel, trusted_kernel
from ..._kernels.stages import TEST_DRAWS
from ..process import Process
from . import gaps
from .method import DependenceMethod, KnownKernels
from .simulated import Simulated

_CELLS_FOR_A_RANGE = 400
_CELLS_IN_A_TAIL = 4  # From 0 or 1 to the far end of a range. They hide little of its variance.


class Model(Protocol):
    """Anything that knows the kernel of `n` observations, as the classes of `models` do."""

    def kernel(self, n: int, /, *, grid: int) -> Kernel: ...


class _Known(DependenceMethod):
    default_draws = TEST_DRAWS


class Independent(_Known):
    label = "none (classical limit law)"
    classical = True

    def calibrate(self, process: Process) -> KnownKernels:
        return KnownKernels(process, [(np.arange(len(process.value)), None)])


@dataclass(frozen=True)
class GivenKernel(_Known):
    kernel: Kernel

    @property
    def label(self) -> str:
        return f"{self.kernel!r}, taken as known"

    def cells(self, requested: int) -> int:
        return max(4, self.kernel.grid)

    def calibrate(self, process: Process) -> KnownKernels:
        process.coordinates.as_levels()  # A kernel describes no other process.
        return KnownKernels(process, [(np.arange(len(process.value)), self.kernel)])


class GivenModel(_Known):
    def __init__(self, model: Model) -> None:
        self.model = model
        self._unbroken = Cache(functools.partial(_kernel_of, model), most_entries=100)

    @property
    def label(self) -> str:
        return f"{self.model!r}, taken as known"

    def kernel(self, length: int, cells: int) -> Kernel:
        """That of a series without gaps."""
        return self._unbroken(length, cells)

    def prepare(self, length: int) -> None:
        if isinstance(self.model, Simulated):
            with contextlib.suppress(ValueError):  # Padding may have made it too long.
                self.model.kernel(length, 4)

    def calibrate(self, process: Process) -> KnownKernels:
        return KnownKernels(process, self._kernels(process, process.coordinates.as_levels().cells))

    def _kernels(self, process: Process, cells: int) -> Iterator[tuple[Ints, Kernel]]:
        """One kernel for each schedule of observations, made when its turn comes."""
        block, statistic = process.block, process.statistic
        if not statistic.whole:  # A range is interpolated from the kernel's nodes.
            needed = math.ceil(
                min(_CELLS_IN_A_TAIL / min(statistic.high, 1 - statistic.low), checks.MAX_GRID)
            )
            cells = max(cells, _CELLS_FOR_A_RANGE, needed)
        groups: dict[tuple[gaps.Schedule, ...], list[int]] = {}
        for row in range(len(block.series)):
            samples = zip(block.samples, block.spans, strict=True)
            schedules = tuple(gaps.Schedule.of(s, row, int(spans[row])) for s, spans in samples)
            groups.setdefault(schedules, []).append(row)
        for schedules, rows in groups.items():
            yield np.array(rows), self._pooled(schedules, cells)

    def _pooled(self, schedules: Sequence[gaps.Schedule], cells: int) -> Kernel:
        """Each sample is compared with all the others, so a short one weighs more."""
        if len(schedules) == 1:
            return self._kernel(schedules[0], cells)
        sizes = np.array([schedule.size for schedule in schedules])
        weights = (1 - sizes / sizes.sum()) / (len(sizes) - 1)
        parts = (w * self._kernel(s, cells).matrix for w, s in zip(weights, schedules, strict=True))
        return trusted_kernel(functools.reduce(np.add, parts))

    def _kernel(self, schedule: gaps.Schedule, cells: int) -> Kernel:
        model = self.model
        if schedule.size == schedule.span:
            return self._unbroken(schedule.span, cells)
        # A user's subclass may have replaced `kernel`, which its lags would not show.
        if isinstance(model, gaps.LagModel) and model.kernel.__module__.startswith("depgof."):
            return gaps.from_lags(model, schedule.pairs(), cells)
        return gaps.from_lengths(lambda n: self._unbroken(n, cells), schedule.pairs(), cells)


def _kernel_of(model: Model, n: int, cells: int) -> Kernel:
    kernel = model.kernel(n, grid=cells)
    if not isinstance(kernel, Kernel):
        raise TypeError(
            f"the model's kernel method must return a Kernel, not {type(kernel).__name__}; wrap a "
            "matrix in Kernel()"
        )
    if kernel.grid != cells:
        raise ValueError(
            f"the model's kernel method was asked for grid={cells}, and gave {kernel.grid} cells; "
            "make it follow grid, or pass the kernel itself as dependence"
        )
    return trusted_kernel(kernel._covariance.finite_matrix())
