"""The plain fits of a panel, climbed side by side so that SciPy is called once for all of them.

A fit is plain if the likelihood has a maximum, with no edge in its way and no shape at a
limit. Any other is left to the series' own `Search`. No series bears on another.
"""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .._base import _core
from .._base.types import Bools, Floats, Ints
from .broadcasting import Broadcasting
from .coordinates import Extent
from .distribution import Theta
from .law import SeriesFit
from .likelihood import Likelihood
from .search import CLEAR_POWER, FAULTS, SMOOTH, STARTS, THINNED, Search

_PADDED_TO = 32  # Sums depend on their length in the last bit, so each series fixes its own.
_AT_ONCE = 2**15  # Terms: they stay in the cache.


def plain_fits(searches: Sequence[Search]) -> Iterator[tuple[int, SeriesFit]]:
    """With their places among the searches."""
    groups: dict[object, list[int]] = {}
    for i, search in enumerate(searches):
        if _may_be_plain(search):
            terms = search.likelihood.condensed
            key = _width(terms), len(terms.in_cell), *search.lasting, *search.candidates
            groups.setdefault(key, []).append(i)
    for members in groups.values():
        some = [searches[i] for i in members]
        for row, fit in _Lockstep(some, [search.likelihood.condensed for search in some]).fits():
            yield members[row], fit


def _may_be_plain(search: Search) -> bool:
    likelihood = search.likelihood
    whole = likelihood.window == (-np.inf, np.inf) and len(likelihood.in_cell) <= 2
    one_system = search.moving == search.lasting or len(search.central.shapes) == 1
    simple = one_system and not (search.pinned or search.guessed)
    return isinstance(search.family, Broadcasting) and whole and simple


def _width(likelihood: Likelihood) -> int:
    return -(-len(likelihood.values) // _PADDED_TO) * _PADDED_TO


class _Stacked:
    """Likelihoods with as many cells each, one a row."""

    def __init__(self, likelihoods: Sequence[Likelihood], width: int) -> None:
        self.latent = likelihoods[0].latent
        self.values, self.counts = np.zeros((2, len(likelihoods), width))
        for values, counts, each in zip(self.values, self.counts, likelihoods, strict=True):
            size, middle = len(each.values), each.values[len(each.values) // 2]
            values[:size], values[size:], counts[:size] = each.values, middle, each.counts
            values[each.in_cell], counts[each.in_cell] = middle, 0
        self.cells = np.array([each.cells for each in likelihoods])
        self.cell_counts = np.array([each.counts[each.in_cell] for each in likelihoods])

    def totals(self, thetas: Floats, rows: Ints) -> Floats:
        totals = (self.counts[rows] * self.latent.log_densities(self.values[rows], thetas)).sum(
            axis=1
        )
        if self.cells.size:
            chances = self.latent.betweens(self.cells[rows, 0], self.cells[rows, 1], thetas)
            totals += (self.cell_counts[rows] * np.log(chances)).sum(axis=1)
        return np.where(np.isfinite(totals), totals, -np.inf)


class _Tops(NamedTuple):
    points: Floats
    values: Floats
    settled: Bools  # At a smooth maximum.


class _Lockstep:
    def __init__(self, searches: Sequence[Search], likelihoods: Sequence[Likelihood]) -> None:
        self.searches, first = searches, searches[0]
        self.system = first.by_edges(first.lasting)
        self.known = {name: np.array([s.known[name] for s in searches]) for name in first.known}
        self.extents = np.array([search.central.extent for search in searches])
        self.terms = _Stacked(likelihoods, _width(likelihoods[0]))

    def fits(self) -> Iterator[tuple[int, SeriesFit]]:
        starts = self._starts()
        points, values, settled = self._climb(starts[:, 0], np.arange(len(starts)))
        rows = np.flatnonzero(np.isfinite(values))
        thetas = dict(zip(rows.tolist(), self._each_theta(points[rows], rows), strict=True))
        if len(self.system.shapes) > 1:  # It may be the wrong hill.
            rows = rows[settled[rows]]
            misfits = [row for row in rows.tolist() if self.searches[row].misfits(thetas[row])]
            again = np.repeat(misfits, starts.shape[1] - 1).astype(np.int64)
            others = starts[misfits, 1:].reshape(len(again), starts.shape[2])
            higher = self._climb(others, again).values > values[again] + 1e-3
            rows = np.setdiff1d(rows, again[higher])
        kinked: dict[int, list[int]] = {}
        for row in rows.tolist():
            if (fit := self._fit(row, thetas[row])) is None:
                continue
            if abs(fit.log_likelihood - values[row]) < SMOOTH:
                # Far out, rounding can pass for a maximum.
                far = self.system.far(points[row]).any()
                if settled[row] and (not far or self._is_maximum(row, points[row])):
                    yield row, fit
            elif len(self.system.shapes) <= 1:
                kinked.setdefault(_width(self.searches[row].likelihood), []).append(row)
        for members in kinked.values():
            some = [self.searches[row] for row in members]
            exact = _Lockstep(some, [search.likelihood for search in some])
            for row, fit in exact.finished(points[members]):
                yield members[row], fit

    def finished(self, starts: Floats) -> Iterator[tuple[int, SeriesFit]]:
        """From near the top, for a density with a kink, which the condensed terms do not follow."""
        rows = np.arange(len(starts))
        points = self._climb(starts, rows).points
        for row, theta in enumerate(self._each_theta(points, rows)):
            if self._is_maximum(row, points[row]) and (fit := self._fit(row, theta)):
                yield row, fit

    def _is_maximum(self, row: int, point: Floats) -> bool:
        search = self.searches[row]
        try:
            return search.is_maximum(search.by_edges(search.lasting), point)
        except FAULTS:
            return False

    def _fit(self, row: int, theta: Theta) -> SeriesFit | None:
        """Unless an edge is in the way."""
        search = self.searches[row]
        try:
            value, power = search.likelihood(theta), search.edge_power(theta)
        except FAULTS:
            return None
        free = [name not in search.known for name in search.family.names]
        clear = power > CLEAR_POWER and math.isfinite(value)
        return SeriesFit(theta, free, value, bool(search.moving)) if clear else None

    def _starts(self) -> Floats:
        """[series, start, coordinate], the most promising first."""
        points = np.array([self.system.start(shapes) for shapes in self.searches[0].candidates])
        thinned = _Stacked(
            [search.likelihood.thinned(THINNED) for search in self.searches], THINNED + 2
        )
        rows = np.arange(len(self.searches)).repeat(len(points))
        values = self._values(thinned, np.tile(points, (len(self.searches), 1)), rows)
        return points[np.argsort(-values.reshape(-1, len(points)), kind="stable")[:, :STARTS]]

    def _climb(self, starts: Floats, rows: Ints) -> _Tops:
        found = _core.newton(lambda points, of: self._values(self.terms, points, rows[of]), starts)
        points = np.reshape(found.points, starts.shape)
        return _Tops(points, np.array(found.values), np.array(found.settled, bool))

    def _each_theta(self, points: Floats, rows: Ints) -> list[Theta]:
        return list(map(tuple, self._thetas(points, rows).tolist()))

    def _thetas(self, points: Floats, rows: Ints) -> Floats:
        known = {name: values[rows] for name, values in self.known.items()}
        return dataclasses.replace(
            self.system, known=known, extent=Extent(*self.extents[rows].T)
        ).thetas(points)

    def _values(self, terms: _Stacked, points: Floats, rows: Ints) -> Floats:
        values, size = np.full(len(points), -np.inf), max(1, _AT_ONCE // terms.values.shape[1])
        try:
            thetas = self._thetas(points, rows)
            valid = np.flatnonzero(~np.isnan(self.system.family.supports(thetas)[:, 0]))
            for start in range(0, len(valid), size):
                part = valid[start : start + size]
                values[part] = terms.totals(thetas[part], rows[part])
        except FAULTS:
            if (half := len(points) // 2) == 0:
                return values
            return np.hstack(
                [self._values(terms, points[s], rows[s]) for s in (np.s_[:half], np.s_[half:])]
            )
        return values
