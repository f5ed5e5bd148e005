"""The values of a panel that lie on an edge of the support, beyond it, or far in a tail.

An edge is a finite end point of the support of a continuous law.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from .._base.types import Bools, Floats, Ints

_ROUNDING = 1e-5  # The error of a level, if the values are up to 1e10 times their spread.
_BY_CHANCE = 1e-5  # A count of values on an edge that is less likely than this is no rounding.


class Tails(Protocol):
    def supports(self, rows: Ints) -> Floats: ...

    def log_tails(self, rows: Ints, x: Floats, *, upper: bool) -> Floats: ...


class _OnEdge(NamedTuple):
    """The values on one edge, with one entry for each. Such a value has fixed the edge, or was
    rounded onto it, and is taken to lie halfway to the next value."""

    upper: bool
    rows: Ints
    columns: Ints
    log_tail: Floats


def is_extreme(levels: Floats) -> Bools:
    return (levels <= _ROUNDING) | (levels >= 1 - _ROUNDING)


class Extremes:
    """The values whose levels are near 0 or 1. Each row of `values` is a sorted series."""

    def __init__(self, law: Tails, values: Floats, levels: Floats) -> None:
        self.law, self.values, self.levels = law, values, levels
        self.counts = values.shape[1] - np.count_nonzero(np.isnan(values), axis=1)
        rows, columns = _places(is_extreme(levels))
        present = ~np.isnan(values[rows, columns])
        self.rows, self.columns = rows[present], columns[present]
        self.x, self.u = values[self.rows, self.columns], levels[self.rows, self.columns]
        series, place = np.unique(self.rows, return_inverse=True)
        self.edges = law.supports(series)[place].T
        # How far from an edge rounding may have put a value.
        self.slack = 1e-12 * np.abs(np.nan_to_num(self.x)) + 1e-12 * self._spreads(series)[place]

    def impossible(self) -> Floats:
        """For each series, its first value outside the support, or NaN. An edge counts as outside
        if it holds far more values than rounding could have put there."""
        found, reached = np.full(len(self.values), np.nan), (self.u <= 0) | (self.u >= 1)
        for _, rows, columns, log_tail in self._on_edges():
            expected = self.counts[rows] * np.exp(log_tail)
            crowded = special.gammainc(np.bincount(rows)[rows], expected) < _BY_CHANCE
            crowded &= np.isin(rows, self.rows[reached]) & np.isnan(found[rows])
            found[rows[crowded]] = self.values[rows[crowded], columns[crowded]]
        low, high = self.edges
        outside = reached & ((self.x < low - self.slack) | (self.x > high + self.slack))
        series, first = np.unique(self.rows[outside], return_index=True)
        found[series] = self.x[outside][first]
        return found

    def mend(self, log_tails: Floats, least_upper: float) -> Floats:
        """Recomputes inexact log tails in place, and returns the levels, moved off the edges.

        The upper tails are taken as sound down to `least_upper`, and the lower ones to 1e-300.
        """
        levels, off_edges = self.levels.copy(), np.ones(self.levels.shape, bool)
        for upper, rows, columns, log_tail in self._on_edges():
            levels[rows, columns] = np.abs(upper - np.exp(log_tail))
            log_tails[rows, columns], off_edges[rows, columns] = log_tail, False
        rows, columns = _places(~(log_tails > math.log(least_upper)) & off_edges)
        x, u, rounded = (array[rows, columns] for array in (self.values, levels, log_tails))
        for upper, lost in (
            (False, (u <= 1e-300) | np.isinf(rounded) & (u <= 0.5)),
            (True, u > 0.5),
        ):
            lost &= ~np.isnan(x)
            exact = self.law.log_tails(rows[lost], x[lost], upper=upper)
            log_tails[rows[lost], columns[lost]] = np.where(np.isnan(exact), rounded[lost], exact)
        return levels

    def _spreads(self, series: Ints) -> Floats:
        """The distance between the least and the greatest finite value of each series."""
        ends = self.values[series, 0], self.values[series, self.counts[series] - 1]
        for i in np.flatnonzero(~(np.abs(ends) < 1e300).all(axis=0)):
            finite = (x := self.values[series[i]])[np.abs(x) < 1e300]
            ends[0][i], ends[1][i] = finite[[0, -1]] if len(finite) else (0, 0)
        return np.asarray(ends[1] - ends[0])

    def _stands_clear(self, edge: Floats, *, upper: bool) -> Bools:
        """Which values are apart from the edge, however little. A fit leaves a tiny gap to the
        outermost value, which does not count; an edge at exactly zero was not fitted."""
        sign, places = (-1, self.counts[self.rows] - 1) if upper else (1, 0)
        gap, least = sign * (self.x - edge), sign * (self.values[self.rows, places] - edge)
        doubtful = np.where(edge == 0, 0, 2 * np.maximum(least, 0) + 2e-15 * np.abs(edge))
        clear = np.asarray(gap > doubtful)
        if (rounded := clear & (gap <= self.slack) & (self.u == upper)).any():
            clear[rounded] = np.isfinite(
                self.law.log_tails(self.rows[rounded], self.x[rounded], upper=upper)
            )
        return clear

    def _on_edges(self) -> Iterator[_OnEdge]:
        for upper, edge in zip((False, True), self.edges, strict=True):
            with np.errstate(all="ignore"):
                on = (np.abs(self.x - edge) <= self.slack) & ((self.u > 0.5) == upper)
                on &= ~self._stands_clear(edge, upper=upper)
            if not on.any():
                continue
            rows, columns = self.rows[on], self.columns[on]
            series, first, sizes = np.unique(rows, return_index=True, return_counts=True)
            inner = columns[first] - 1 if upper else columns[first + sizes - 1] + 1
            beside = self.values[series, inner % self.values.shape[1]]
            known = np.isfinite(beside) & (inner >= 0) & (inner < self.values.shape[1])
            halfway = (edge[on][first] / 2 + beside / 2)[known]
            log_tail = np.minimum(
                self.law.log_tails(series[known], halfway, upper=upper), -math.log(2)
            )
            kept = known.repeat(sizes)
            yield _OnEdge(upper, rows[kept], columns[kept], log_tail.repeat(sizes[known]))


def _places(mask: Bools) -> tuple[Ints, Ints]:
    """As `np.nonzero`, which is several times slower on a matrix."""
    return np.divmod(np.flatnonzero(mask), mask.shape[1])
