"""Transforms that take only the values of a lattice, as those of historical simulation do.

Against m past values, a right forecast gives each of m + 1 ranks with the same chance. Each rank
stands for one of m + 1 equal cells, so a transform of 0 is the lowest cell, and no far outlier.
"""

from typing import NamedTuple

import numpy as np

from ..._base.types import Floats, Ints

# A series with fewer distinct values shows no lattice, and one with more steps is as good as none.
_FEWEST_VALUES, _MOST_STEPS = 10, 100_000
_SURE_ROUNDS = 7  # With so many values a cell, the lowest is empty once in a thousand series.
_TOLERANCE = 0.01  # In steps. It lets single precision and six decimals through.


class Lattices(NamedTuple):
    """The series whose transforms are (k + offset) / steps, for the ranks k from 0."""

    rows: Ints
    steps: Floats
    offset: Floats  # 0, 1/2 or 1.

    @property
    def cells(self) -> Floats:
        return np.asarray(self.steps + (self.offset == 0))

    def centred(self, transforms: Floats) -> Floats:
        """The transforms of these series, each at the middle of its cell."""
        ranks = np.rint(transforms[self.rows] * self.steps[:, None] - self.offset[:, None])
        return np.asarray((ranks + 0.5) / self.cells[:, None])

    def chance_below(self, level: float) -> Floats:
        """That of a transform below the level, as it was given, under a right forecast."""
        return np.asarray(np.abs(np.ceil(level * self.steps - self.offset - 1e-9)) / self.cells)


def lattices(ordered: Floats) -> Lattices:
    """`ordered` holds the sorted transforms of one series a row, with NaN at the end."""
    gaps = np.diff(ordered, axis=1)
    rows = np.flatnonzero((gaps == 0).any(axis=1))
    gaps = gaps[rows]
    distinct = gaps > 0
    least = np.where(distinct, gaps, 1).min(axis=1, initial=1)
    likely = (least >= 1 / _MOST_STEPS) & (distinct.sum(axis=1) + 1 >= _FEWEST_VALUES)
    rows, steps = rows[likely], np.rint(1 / least[likely])
    places = ordered[rows] * steps[:, None]
    offset = np.rint(2 * places[:, 0]) % 2 / 2
    # Ranks that count from 1 never give 0, which so many values would otherwise have shown.
    rounds = np.sum(~np.isnan(places), axis=1) / steps
    offset[(offset == 0) & (places[:, 0] > 0.5) & (rounds > _SURE_ROUNDS)] = 1
    places -= offset[:, None]
    held = ~(np.abs(places - np.rint(places)) > _TOLERANCE).any(axis=1)
    return Lattices(rows[held], steps[held], offset[held])
