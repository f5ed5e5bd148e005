"""The searches of a panel, run side by side so that SciPy is called once for all of them.

A search is a generator. It yields a question about its likelihood, and is sent the answer. Like
questions are answered together, but no series bears on another.
"""

import dataclasses
from collections.abc import Generator, Hashable, Sequence
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..._base import _core
from ..._base.types import Floats, Ints
from ..distribution import Theta
from ..likelihood import Likelihood
from ..scipy.broadcasting import Broadcasting
from .coordinates import Coordinates, Extent

FAULTS = ArithmeticError, RuntimeError, ValueError, Warning
_PADDED_TO = 32  # Sums depend on their length in the last bit, so each series fixes its own.
_AT_ONCE = 2**15  # Terms: they stay in the cache.


class _Question(NamedTuple):
    likelihood: Likelihood
    system: Coordinates
    points: Floats
    climbs: bool  # From its one point. Otherwise it asks for the heights at the points.

    @property
    def kind(self) -> Hashable:
        system, width = self.system, _stacked_width(self.likelihood)
        terms = (width, len(self.likelihood.in_cell)) if width else id(self)
        return self.climbs, terms, *map(tuple, (system.known, system.landmarks, system.pinned))


class Heights(NamedTuple):
    values: Floats  # -inf where a point is not allowed.
    thetas: Floats


class Top(NamedTuple):
    point: Floats
    theta: Theta
    value: float
    settled: bool  # At a smooth maximum. A climb also ends if it stalls, or crawls to a limit.


_Result = TypeVar("_Result")
Steps: TypeAlias = Generator[_Question, Any, _Result]


def heights(likelihood: Likelihood, system: Coordinates, points: Floats) -> Steps[Heights]:
    found: Heights = yield _Question(likelihood, system, points, climbs=False)
    return found


def climb(likelihood: Likelihood, system: Coordinates, start: Floats) -> Steps[Top]:
    """By Newton's method."""
    top: Top = yield _Question(likelihood, system, start[None], climbs=True)
    return top


def run_together(searches: Sequence[Steps[_Result]]) -> list[_Result]:
    """An error in answering a question is raised inside the searches that asked."""
    results: dict[int, _Result] = {}
    answers: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while answers:
        alike: dict[Hashable, dict[int, _Question]] = {}
        for i, answer in answers.items():
            resume = searches[i].throw if isinstance(answer, Exception) else searches[i].send
            try:
                question = resume(answer)
                alike.setdefault(question.kind, {})[i] = question
            except StopIteration as end:
                results[i] = end.value
        answers = {}
        for questions in alike.values():
            try:
                answers.update(zip(questions, _answers(list(questions.values())), strict=True))
            except Exception as error:
                answers.update(dict.fromkeys(questions, error))
    return [results[i] for i in range(len(searches))]


def _answers(questions: Sequence[_Question]) -> Sequence[Heights | Top]:
    likelihoods, systems, points, climbs = zip(*questions, strict=True)
    surface, rows = Surface(likelihoods, systems), np.arange(len(questions))
    if not climbs[0]:
        sizes = list(map(len, points))
        joined = surface.heights(np.vstack(points), rows.repeat(sizes))
        return list(map(Heights, *(np.split(field, np.cumsum(sizes)[:-1]) for field in joined)))
    found = _core.newton(surface, np.vstack(points))
    thetas = map(tuple, surface.heights(found.points, rows).thetas.tolist())
    return list(map(Top, found.points, thetas, found.values, found.settled))


class Surface:
    """The likelihoods of like questions, as a function of points and of the rows that own them."""

    def __init__(self, likelihoods: Sequence[Likelihood], systems: Sequence[Coordinates]) -> None:
        self.system, self.first = systems[0], likelihoods[0]
        self.known = {name: np.array([s.known[name] for s in systems]) for name in systems[0].known}
        self.extents = np.array([system.extent for system in systems])
        self.stack = _Stack(likelihoods) if _stacked_width(self.first) else None

    def __call__(self, points: Floats, rows: Ints | None = None) -> Floats:
        return self.heights(points, np.zeros(len(points), int) if rows is None else rows).values

    def heights(self, points: Floats, rows: Ints) -> Heights:
        family, values = self.system.family, np.full(len(points), -np.inf)
        try:
            thetas = self._thetas(points, rows)
            if (valid := ~np.isnan(family.supports(thetas)[:, 0])).any():
                values[valid] = self._totals(thetas[valid], rows[valid])
        except FAULTS:
            if not (half := len(points) // 2):
                return Heights(values, np.full((1, len(family.names)), np.nan))
            # The fault may be that of one point.
            halves = (self.heights(points[s], rows[s]) for s in (np.s_[:half], np.s_[half:]))
            return Heights(*map(np.concatenate, zip(*halves, strict=True)))
        return Heights(values, thetas)

    def _thetas(self, points: Floats, rows: Ints) -> Floats:
        if len(self.extents) == 1:
            return self.system.thetas(points)
        known = {name: values[rows] for name, values in self.known.items()}
        extent = Extent(*self.extents[rows].T)
        return dataclasses.replace(self.system, known=known, extent=extent).thetas(points)

    def _totals(self, thetas: Floats, rows: Ints) -> Floats:
        if self.stack is None:
            return self.first.totals(thetas)
        size = _AT_ONCE // self.stack.values.shape[1]
        parts = (slice(start, start + size) for start in range(0, len(rows), size))
        return np.concatenate([self.stack.totals(thetas[part], rows[part]) for part in parts])


def _stacked_width(likelihood: Likelihood) -> int:
    """Zero if it goes alone: its family does not broadcast, or it has many terms or cells."""
    size, whole = len(likelihood.values), likelihood.window == (-np.inf, np.inf)
    simple = whole and len(likelihood.in_cell) <= 2 < size <= _AT_ONCE // 8
    stacks = simple and isinstance(likelihood.latent, Broadcasting)
    return -(-size // _PADDED_TO) * _PADDED_TO * stacks


class _Stack:
    """Likelihoods with as many cells each, one a row. An exact value pads them, with no weight."""

    def __init__(self, likelihoods: Sequence[Likelihood]) -> None:
        self.latent = likelihoods[0].latent
        self.values, self.counts = np.zeros((2, len(likelihoods), _stacked_width(likelihoods[0])))
        for values, counts, each in zip(self.values, self.counts, likelihoods, strict=True):
            size, middle = len(each.values), each.values[len(each.values) // 2]
            values[:size], values[size:], counts[:size] = each.values, middle, each.counts
            values[each.in_cell], counts[each.in_cell] = middle, 0
        self.cells = np.array([each.cells for each in likelihoods])
        self.cell_counts = np.array([each.counts[each.in_cell] for each in likelihoods])

    def totals(self, thetas: Floats, rows: Ints) -> Floats:
        terms = self.latent.log_densities(self.values[rows], thetas)
        totals = (self.counts[rows] * terms).sum(axis=1)
        if self.cells.size:
            chances = self.latent.betweens(self.cells[rows, 0], self.cells[rows, 1], thetas)
            totals += (self.cell_counts[rows] * np.log(chances)).sum(axis=1)
        return np.where(np.isfinite(totals), totals, -np.inf)
