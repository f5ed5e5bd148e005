"""Any number of values in a bounded number of bins, which can be merged in any order.

A bin holds the values whose binary forms agree in all but their last `shift` bits. That is the
least shift which leaves at most MOST_BINS occupied, so it depends on the values alone. While they
are few, or take few distinct values, nothing is lost.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats, Ints

MOST_BINS = 2**18


class Histogram(NamedTuple):
    """The occupied bins, in order."""

    lows: Floats  # The least value of each,
    highs: Floats  # and the greatest.
    counts: Ints
    at_low: Ints  # How many values equal each of those, as at a limit where they are censored.
    at_high: Ints
    shift: int

    @classmethod
    def of(cls, values: Floats) -> "Histogram":
        """NaN is left out."""
        ordered = (values + 0.0).ravel("K")  # Zero loses its sign.
        ordered.sort()
        ordered = ordered[: ordered.searchsorted(np.nan)]
        runs = _edges(ordered, 0)
        distinct, counts = ordered[runs[:-1]], np.diff(runs)
        shift = _least_shift(distinct)
        edges = _edges(distinct, shift)
        first, last = edges[:-1], edges[1:] - 1
        return cls(
            distinct[first],
            distinct[last],
            np.diff(runs[edges]),
            counts[first],
            counts[last],
            shift,
        )

    def merged(self, other: "Histogram") -> "Histogram":
        order = np.append(self.lows, other.lows).argsort(kind="stable")
        fields = (np.append(*pair)[order] for pair in zip(self[:-1], other[:-1], strict=True))
        lows, highs, counts, at_low, at_high = fields
        shift = max(self.shift, other.shift)
        return Histogram(lows, highs, counts, at_low, at_high, shift)._binned()

    @property
    def size(self) -> int:
        return int(self.counts.sum())

    @property
    def constant(self) -> bool:
        return bool(len(self.lows) == 1 and self.lows[0] == self.highs[0])

    @property
    def hidden(self) -> int:
        """The most values that lie strictly inside one bin, where their places are lost."""
        return int(np.max(self.counts - self.at_low - self.at_high, initial=0))

    def counts_up_to(self, x: Floats) -> Ints:
        """This is exact at the `highs` of the histogram, and of any that it was merged into."""
        return np.append(0, self.counts.cumsum())[self.highs.searchsorted(x, "right")]

    def quantiles(self, most: int) -> Floats:
        """The values in order, or `most` of them at even ranks, but with both extremes.

        Those inside a bin are taken to be evenly spaced.
        """
        ends, size = self.counts.cumsum(), self.size
        if size > most:
            ranks = ((np.arange(most) + 0.5) * (size / most)).astype(np.int64)
            ranks[[0, -1]] = 0, size - 1
            bins = ends.searchsorted(ranks, "right")
        else:
            ranks, bins = np.arange(size), np.arange(len(ends)).repeat(self.counts)
        values = self.highs[bins]
        at = np.flatnonzero(ranks < (ends - self.at_high)[bins])  # Those below their bin's high.
        bins = bins[at]
        lows, counts, at_low = self.lows[bins], self.counts[bins], self.at_low[bins]
        steps = ranks[at] + 1 - (ends[bins] - counts + at_low)
        gaps = counts - at_low - self.at_high[bins] + 1
        inside = np.flatnonzero(steps > 0)
        highs = values[at[inside]]
        lows[inside] = highs - (highs - lows[inside]) * (1 - steps[inside] / gaps[inside])
        values[at] = lows
        return values

    def _binned(self) -> "Histogram":
        """The same values, where bins that are sorted by their lows may still coincide."""
        shift = max(self.shift, _least_shift(self.lows))
        edges = _edges(self.lows, shift)
        starts, sizes = edges[:-1], np.diff(edges)
        if len(starts) == len(self.lows):
            return self._replace(shift=shift)
        lows, highs = self.lows[starts], np.maximum.reduceat(self.highs, starts)
        at_low = self.at_low * (self.lows == lows.repeat(sizes))
        at_high = self.at_high * (self.highs == highs.repeat(sizes))
        counts, at_low, at_high = (
            np.diff(each.cumsum()[edges[1:] - 1], prepend=0)
            for each in (self.counts, at_low, at_high)
        )
        return Histogram(lows, highs, counts, at_low, at_high, shift)


def _changes(ordered: Floats) -> NDArray[np.uint64]:
    """The bits in which each value differs from the one before."""
    bits = ordered.view(np.uint64)
    return bits[1:] ^ bits[:-1]


def _least_shift(ordered: Floats) -> int:
    if len(ordered) <= MOST_BINS:
        return 0
    return int(np.partition(_changes(ordered), -MOST_BINS)[-MOST_BINS]).bit_length()


def _edges(ordered: Floats, shift: int) -> Ints:
    """The place at which each bin starts, and then the end of the last."""
    begins = np.ones(len(ordered) + 1, bool)
    begins[1:-1] = _changes(ordered) >= np.uint64(1 << shift)
    return np.flatnonzero(begins)
