"""The searches of a panel, run side by side so that SciPy is called once for all of them.

A search is a generator. It yields a request to evaluate or to maximise its likelihood, and is sent
the answer. Requests of one kind are answered together, but no series affects another's result.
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
_AT_ONCE = 2**15  # This many terms stay in the cache.


class _Request(NamedTuple):
    likelihood: Likelihood
    system: Coordinates
    points: Floats
    maximises: bool  # If so, it starts from its one point. If not, it evaluates each point.

    @property
    def kind(self) -> Hashable:
        """Requests of the same kind can be answered together."""
        system, width = self.system, _stacked_width(self.likelihood)
        terms = (width, len(self.likelihood.in_cell)) if width else id(self)
        return self.maximises, terms, *map(tuple, (system.known, system.landmarks, system.on_data))


class Evaluations(NamedTuple):
    """The log-likelihood and the parameters at each of some points."""

    values: Floats  # -inf where a point is not allowed.
    thetas: Floats


class Optimum(NamedTuple):
    """Where Newton's method has ended."""

    point: Floats
    theta: Theta
    value: float
    converged: bool  # The method also ends if it stalls, or only creeps towards a limit.


_Result = TypeVar("_Result")
Steps: TypeAlias = Generator[_Request, Any, _Result]


def evaluate(likelihood: Likelihood, system: Coordinates, points: Floats) -> Steps[Evaluations]:
    found: Evaluations = yield _Request(likelihood, system, points, maximises=False)
    return found


def newton(likelihood: Likelihood, system: Coordinates, start: Floats) -> Steps[Optimum]:
    """Maximises the likelihood by Newton's method."""
    optimum: Optimum = yield _Request(likelihood, system, start[None], maximises=True)
    return optimum


def run_together(searches: Sequence[Steps[_Result]]) -> list[_Result]:
    """Runs the searches to their ends. An error in an answer is raised in those that asked."""
    results: dict[int, _Result] = {}
    answers: dict[int, Any] = dict.fromkeys(range(len(searches)))
    while answers:
        alike: dict[Hashable, dict[int, _Request]] = {}
        for i, answer in answers.items():
            resume = searches[i].throw if isinstance(answer, Exception) else searches[i].send
            try:
                request = resume(answer)
                alike.setdefault(request.kind, {})[i] = request
            except StopIteration as end:
                results[i] = end.value
        answers = {}
        for requests in alike.values():
            try:
                answers.update(zip(requests, _answers(list(requests.values())), strict=True))
            except Exception as error:
                answers.update(dict.fromkeys(requests, error))
    return [results[i] for i in range(len(searches))]


def _answers(requests: Sequence[_Request]) -> Sequence[Evaluations | Optimum]:
    likelihoods, systems, points, maximises = zip(*requests, strict=True)
    objective, rows = Objective(likelihoods, systems), np.arange(len(requests))
    if not maximises[0]:
        sizes = list(map(len, points))
        joined = objective.evaluate(np.vstack(points), rows.repeat(sizes))
        return list(map(Evaluations, *(np.split(field, np.cumsum(sizes)[:-1]) for field in joined)))
    found = _core.newton(objective, np.vstack(points))
    thetas = map(tuple, objective.evaluate(found.points, rows).thetas.tolist())
    return list(map(Optimum, found.points, thetas, found.values, found.converged))


class Objective:
    """The log-likelihoods of requests of one kind. `rows` tells whose each point is."""

    def __init__(self, likelihoods: Sequence[Likelihood], systems: Sequence[Coordinates]) -> None:
        self.system, self.first = systems[0], likelihoods[0]
        self.known = {name: np.array([s.known[name] for s in systems]) for name in systems[0].known}
        self.extents = np.array([system.extent for system in systems])
        self.stack = _Stack(likelihoods) if _stacked_width(self.first) else None

    def __call__(self, points: Floats, rows: Ints | None = None) -> Floats:
        return self.evaluate(points, np.zeros(len(points), int) if rows is None else rows).values

    def evaluate(self, points: Floats, rows: Ints) -> Evaluations:
        family, values = self.system.family, np.full(len(points), -np.inf)
        try:
            thetas = self._thetas(points, rows)
            if (valid := ~np.isnan(family.supports(thetas)[:, 0])).any():
                values[valid] = self._totals(thetas[valid], rows[valid])
        except FAULTS:
            if not (half := len(points) // 2):
                return Evaluations(values, np.full((1, len(family.names)), np.nan))
            # The fault may be that of one point.
            halves = (self.evaluate(points[s], rows[s]) for s in (np.s_[:half], np.s_[half:]))
            return Evaluations(*map(np.concatenate, zip(*halves, strict=True)))
        return Evaluations(values, thetas)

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
    """The padded number of terms with which a likelihood is evaluated together with others.

    Zero means that it is evaluated alone: its family does not broadcast, or it is large.
    """
    size, whole = len(likelihood.values), likelihood.window == (-np.inf, np.inf)
    simple = whole and not likelihood.zeros and len(likelihood.in_cell) <= 2 < size <= _AT_ONCE // 8
    stacks = simple and isinstance(likelihood.latent, Broadcasting)
    return -(-size // _PADDED_TO) * _PADDED_TO * stacks


class _Stack:
    """Likelihoods with equal numbers of cells, one in each row, padded by terms of no weight."""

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
