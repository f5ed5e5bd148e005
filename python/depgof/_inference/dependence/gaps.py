"""A model's kernel for a series with gaps, in which each lag counts by the pairs observed at it."""

import abc
import contextlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import fft, interpolate

from ..._base.types import Floats, Ints
from ..._data.sorting import SortedSample
from ..._kernels.grid import bridge, uniform_levels
from ..._kernels.kernel import Kernel, clipped_kernel

_MOST_BENDS = 32
# Where there are more, a line that bends here is fitted. It is exact at the short lags.
_LADDER = np.append(np.arange(2, 32), 32 * 1.25 ** np.arange(75)).astype(np.int64)


class LagModel(abc.ABC):
    """A model that can give its lags any weights."""

    @abc.abstractmethod
    def _weighted_kernel(self, n: int, weights: Callable[[Ints], Floats], grid: int) -> Kernel:
        """The sum over the lags below `n`, whose `weights` are 1 - t / n if there are no gaps."""


class Schedule(NamedTuple):
    """When a sample was observed. Series with the same schedule share their kernel."""

    size: int
    span: int
    present: bytes  # A bit for each time, unless there are no gaps.

    @classmethod
    def of(cls, sample: SortedSample, row: int, span: int) -> "Schedule":
        if (size := int(sample.counts[row])) == span:
            return cls(size, span, b"")
        times, present = sample.times[row, :size], np.zeros(span, dtype=bool)
        present[times - times.min()] = True
        return cls(size, span, np.packbits(present).tobytes())

    def pairs(self) -> Floats:
        """Their number at each lag, from 0 to `span`."""
        present = np.unpackbits(np.frombuffer(self.present, np.uint8))
        length = fft.next_fast_len(2 * self.span, real=True)
        power = np.square(np.abs(np.fft.rfft(present, length)))
        return np.asarray(np.rint(np.fft.irfft(power, length)[: self.span + 1]))


def from_lags(model: LagModel, pairs: Floats, cells: int) -> Kernel:
    return model._weighted_kernel(len(pairs) - 1, lambda lags: pairs[lags] / pairs[0], cells)


def from_lengths(kernel: Callable[[int], Kernel], pairs: Floats, cells: int) -> Kernel:
    """The kernel from those of unbroken series, which are all that a user's model gives.

    A series of length m has max(0, m - t) pairs at lag t. So a broken line through `pairs` is a
    sum of such series, one for each of its bends.
    """
    span = len(pairs) - 1
    bends = np.flatnonzero(np.diff(pairs[1:], 2)) + 2
    if len(bends) > _MOST_BENDS:
        bends = _LADDER[: np.searchsorted(_LADDER, span)]
    lengths = [*_served(kernel, bends), span]
    lags = np.arange(1, span + 1)
    line = interpolate.make_lsq_spline(lags, pairs[1:], [1, 1, *lengths, span], k=1)
    slopes = np.diff(line.c[:-1], append=0) / np.diff([1, *lengths])
    independent = bridge(uniform_levels(cells))
    matrix = independent.copy()
    for length, copies in zip(lengths, np.diff(slopes, append=0), strict=True):
        matrix += copies * length / pairs[0] * (kernel(length).matrix - independent)
    return clipped_kernel(matrix)


def _served(kernel: Callable[[int], Kernel], lengths: Ints) -> list[int]:
    """A model may refuse a short series."""
    for first, length in enumerate(lengths.tolist()):
        with contextlib.suppress(ValueError):
            kernel(length)
            return list(lengths[first:].tolist())
    return []
