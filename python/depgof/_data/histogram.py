"""Any number of values in a bounded number of bins, which can be merged in any order.

A bin holds the values whose binary forms agree in all but their last `shift` bits. That is the
least shift which leaves at most MOST_BINS occupied, so it depends on the values alone. While they
are few, or take few distinct values, nothing is lost.
"""

from typing import NamedTuple

import numpy as np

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
        values = np.sort(values[~np.isnan(values)], axis=None) + 0.0  # Zero loses its sign.
        ones = np.ones(len(values), np.int64)
        return cls(values, values, ones, ones, ones, 0)._binned()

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
        ranks = np.arange(min(size, most))
        if size > most:
            ranks = ((ranks + 0.5) * (size / most)).astype(np.int64)
            ranks[[0, -1]] = 0, size - 1
        bins = ends.searchsorted(ranks, "right")
        steps = ranks + 1 - (ends - self.counts + self.at_low)[bins]
        gaps = (self.counts - self.at_low - self.at_high + 1)[bins]
        values, inside = np.where(steps > 0, self.highs[bins], self.lows[bins]), steps < gaps
        at = np.flatnonzero(inside & (steps > 0))
        values[at] -= (values[at] - self.lows[bins[at]]) * (1 - steps[at] / gaps[at])
        return values

    def _binned(self) -> "Histogram":
        """The same values, where bins that are sorted by their lows may still coincide."""
        if not len(self.lows):
            return self
        bits, shift = self.lows.view(np.uint64), self.shift
        changes = bits[1:] ^ bits[:-1]
        if len(changes) >= MOST_BINS:
            shift = max(shift, int(np.partition(changes, -MOST_BINS)[-MOST_BINS]).bit_length())
        starts = np.append(0, np.flatnonzero(changes >= np.uint64(1 << shift)) + 1)
        if len(starts) == len(bits):
            return self._replace(shift=shift)
        lows, highs = self.lows[starts], np.maximum.reduceat(self.highs, starts)
        sizes = np.diff(starts, append=len(bits))
        at_low = self.at_low * (self.lows == lows.repeat(sizes))
        at_high = self.at_high * (self.highs == highs.repeat(sizes))
        counts, at_low, at_high = (
            np.add.reduceat(a, starts) for a in (self.counts, at_low, at_high)
        )
        return Histogram(lows, highs, counts, at_low, at_high, shift)
