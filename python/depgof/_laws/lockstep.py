"""The plain fits of a panel, climbed side by side so that SciPy is called once for all of them.

A fit is plain if the likelihood has a smooth maximum, with no edge in its way and no shape at a
limit. Any other is left to the series' own `Search`. No series bears on another.
"""

import dataclasses
from collections.abc import Iterator, Sequence

import numpy as np

from .._base import _core
from .._base.types import Floats, Ints
from .broadcasting import Broadcasting
from .coordinates import Extent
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
        for row, fit in _Lockstep([searches[i] for i in members]).fits():
            yield members[row], fit


def _may_be_plain(search: Search) -> bool:
    likelihood = search.likelihood
    whole = likelihood.window == (-np.inf, np.inf) and len(likelihood.in_cell) <= 2
    simple = search.moving == search.lasting and not (search.pinned or search.guessed)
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


class _Lockstep:
    def __init__(self, searches: Sequence[Search]) -> None:
        self.searches, first = searches, searches[0]
        self.system = first.by_edges(first.lasting)
        self.known = {name: np.array([s.known[name] for s in searches]) for name in first.known}
        self.extents = np.array([search.central.extent for search in searches])
        likelihoods = [search.likelihood.condensed for search in searches]
        self.terms = _Stacked(likelihoods, _width(likelihoods[0]))

    def fits(self) -> Iterator[tuple[int, SeriesFit]]:
        starts = self._starts()
        thetas, values = self._climb(starts[:, 0], np.arange(len(starts)))
        settled = np.isfinite(thetas.sum(axis=1))
        if len(self.system.shapes) > 1:  # It may be the wrong hill.
            misfits = [
                row
                for row in np.flatnonzero(settled).tolist()
                if self.searches[row].misfits(tuple(thetas[row]))
            ]
            rows = np.repeat(misfits, starts.shape[1] - 1).astype(np.int64)
            _, others = self._climb(starts[misfits, 1:].reshape(len(rows), starts.shape[2]), rows)
            settled[rows[others > values[rows] + 1e-3]] = False
        for row in np.flatnonzero(settled).tolist():
            search, theta = self.searches[row], tuple(thetas[row].tolist())
            try:
                exact, power = search.likelihood(theta), search.edge_power(theta)
            except FAULTS:
                continue
            if abs(exact - values[row]) < SMOOTH and power > CLEAR_POWER:
                free = [name not in search.known for name in search.family.names]
                yield row, SeriesFit(theta, free, exact, bool(search.moving))

    def _starts(self) -> Floats:
        """[series, start, coordinate], the most promising first."""
        points = np.array([self.system.start(shapes) for shapes in self.searches[0].candidates])
        thinned = _Stacked(
            [search.likelihood.thinned(THINNED) for search in self.searches], THINNED + 2
        )
        rows = np.arange(len(self.searches)).repeat(len(points))
        values = self._values(thinned, np.tile(points, (len(self.searches), 1)), rows)
        return points[np.argsort(-values.reshape(-1, len(points)), kind="stable")[:, :STARTS]]

    def _climb(self, starts: Floats, rows: Ints) -> tuple[Floats, Floats]:
        """The parameters, or NaN where that is no maximum, and the value reached."""
        found = _core.newton(lambda points, of: self._values(self.terms, points, rows[of]), starts)
        thetas, settled = (
            np.full((len(rows), len(self.system.family.names)), np.nan),
            np.flatnonzero(found.settled),
        )
        thetas[settled] = self._thetas(found.points[settled], rows[settled])
        return thetas, np.array(found.values)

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
