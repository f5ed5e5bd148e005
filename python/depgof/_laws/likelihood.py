"""The likelihood of independent values, of which some are known only to a cell."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from .._base.types import Floats, Ints


class Latent(Protocol):
    def log_density(self, x: Floats, theta: Sequence[float]) -> Floats: ...
    def between(self, low: Floats, high: Floats, theta: Sequence[float]) -> Floats: ...


@dataclass(frozen=True)
class Likelihood:
    """One term for each of `values`, which are sorted. A term in `cells` stands for an interval."""

    latent: Latent
    values: Floats
    counts: Floats
    cells: Floats = field(default_factory=lambda: np.empty((2, 0)))  # Their lower and upper ends,
    in_cell: Ints = field(default_factory=lambda: np.empty(0, int))  # and their terms.
    window: tuple[float, float] = (-math.inf, math.inf)  # Outside it, nothing is observed.

    def terms(self, theta: Sequence[float]) -> Floats:
        exact = len(self.in_cell) < len(self.values)
        terms = self.latent.log_density(self.values, theta) if exact else np.empty_like(self.values)
        if len(self.in_cell):
            terms[self.in_cell] = np.log(self.latent.between(self.cells[0], self.cells[1], theta))
        if self.window != (-math.inf, math.inf):
            low, high = np.reshape(self.window, (2, 1))
            terms -= np.log(self.latent.between(low, high, theta))
        return terms

    def __call__(self, theta: Sequence[float]) -> float:
        total = float((self.counts * self.terms(theta)).sum())
        return total if math.isfinite(total) else -math.inf

    def reach(self) -> tuple[float, float]:
        """The support must start before the first, and end after the second."""
        first, last = self.values[0], self.values[-1]
        if self.is_cell(0):
            first = self.cells[1, self.in_cell == 0][0]
        if self.is_cell(len(self.values) - 1):
            last = self.cells[0, self.in_cell == len(self.values) - 1][0]
        return float(first), float(last)

    def is_cell(self, term: int) -> bool:
        return term in self.in_cell

    def with_cell(self, value: float, low: float, high: float) -> "Likelihood":
        """Exact observations of this value now stand for an interval."""
        terms = np.setdiff1d(np.flatnonzero(self.values == value), self.in_cell)
        cells = np.hstack([self.cells, np.tile([[low], [high]], len(terms))])
        return dataclasses.replace(self, cells=cells, in_cell=np.append(self.in_cell, terms))

    def thinned(self, size: int) -> "Likelihood":
        """Evenly spaced quantiles in place of all the terms, and the two extremes."""
        if len(self.values) <= size:
            return self
        total = self.counts.cumsum()
        picks = np.searchsorted(total, (np.arange(size) + 0.5) * total[-1] / size)
        counts = np.bincount(picks, minlength=len(total)) * total[-1] / size
        counts[[0, -1]] = np.maximum(counts, self.counts)[[0, -1]]
        kept, cells = np.flatnonzero(counts), counts[self.in_cell] > 0
        in_cell = np.searchsorted(kept, self.in_cell[cells])
        return Likelihood(
            self.latent, self.values[kept], counts[kept], self.cells[:, cells], in_cell, self.window
        )
