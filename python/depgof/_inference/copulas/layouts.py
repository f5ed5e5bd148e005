"""The length, the gaps and the ties that a simulated series must share with an observed one.

Series that differ too little in these to move a p-value share one simulation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Bools, Floats
from ..._data.sorting import SortedSample

_FEW_GAPS = 0.02  # This share of missing times raises a variance by at most as much.
_LENGTH_BITS = 6  # Lengths that agree in so many bits differ by at most 3%.


class Layout(NamedTuple):
    span: int
    size: int  # Its values.
    missing: bytes = b""  # One byte a time.
    levels: bytes = b""  # The floats at which each distinct value but the lowest begins.

    @classmethod
    def near(cls, count: float) -> "Layout":
        """A series without gaps or ties, of about this length."""
        step = 1 << max(0, int(count).bit_length() - _LENGTH_BITS)
        length = round(count / step) * step
        return cls(length, length)

    @classmethod
    def of_sides(
        cls, sides: Sequence[SortedSample], row: int, tied: bool, longest: float
    ) -> tuple["Layout", ...]:
        """Those of one series, or of two over the span that they share.

        A series with neither gaps nor ties is simulated to no more than the `longest` length.
        """
        times = [side.times[row, : side.counts[row]] for side in sides]
        first, last = max(map(np.min, times)), min(map(np.max, times))
        missing = np.ones((len(sides), sides[0].times.shape[1]), bool)
        for gaps, seen in zip(missing, times, strict=True):
            gaps[seen] = False
        missing = missing[:, first : last + 1]
        count = int(np.sum(~missing.any(axis=0)))
        gapped = count < (1 - _FEW_GAPS) * missing.shape[1]
        if not (gapped or tied):
            return (cls.near(min(count, longest)),) * len(sides)
        return tuple(
            cls(len(gaps), int(np.sum(~gaps)), gaps.tobytes(), _levels(side.series(row)) * tied)
            for side, gaps in zip(sides, missing, strict=True)
        )

    @property
    def plain(self) -> bool:
        return not self.missing

    @property
    def untied(self) -> "Layout":
        return self._replace(levels=b"")

    def with_gaps(self, drawn: Floats) -> Floats:
        if self.size == self.span:
            return drawn
        return np.where(np.frombuffer(self.missing, bool), np.nan, drawn)

    def with_ties(self, drawn: SortedSample) -> SortedSample:
        """A model whose own values tie keeps them."""
        if not self.levels or np.any(np.diff(drawn.series(0)) == 0):
            return drawn
        values = np.searchsorted(
            np.frombuffer(self.levels), (np.arange(self.span) + 0.5) / self.size
        )
        return drawn._replace(values=np.broadcast_to(values.astype(float), drawn.values.shape))


def _levels(ordered: Floats) -> bytes:
    return ((np.flatnonzero(ordered[1:] != ordered[:-1]) + 1) / len(ordered)).tobytes()


def ties_matter(variances: Floats, n: Floats, *, standardised: bool) -> Bools:
    """Ties shrink a coefficient by the share of its scores' variance that they take.

    That counts if it can pass a tenth of a standard error. Coefficients that are standardised by
    those variances feel only the change in the shape of the scores, which is far slighter.
    """
    loss = (np.abs(1 - variances) / np.arange(1, variances.shape[1] + 1)).sum(axis=1)
    return np.asarray(loss > (0.05 if standardised else 0.1 / np.sqrt(n)))
