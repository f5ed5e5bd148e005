"""The likelihood of independent values, of which some are known only to a cell."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Protocol

import numpy as np
from scipy import special

from .._base import _core
from .._base.types import Floats, Ints

NO_GAIN = 1e-3  # Log-likelihoods that are this near count as equal.
_FEW = 400  # Fewer values are not worth condensing.
_AT_ONCE = 10_000  # More terms go one point at a time, which saves memory and costs no time.


class Latent(Protocol):
    def log_densities(self, x: Floats, thetas: Floats) -> Floats: ...
    def betweens(self, low: Floats, high: Floats, thetas: Floats) -> Floats: ...


class Zeros(NamedTuple):
    """The zeros of a series whose law has an added chance of them. They are not among its terms."""

    observed: int
    others: int  # The number of the other values.
    cell: Floats  # The ends of the interval of latent values that are recorded as zero too.
    added: Floats | float  # The added chance, for all rows of parameters or each. NaN: the best.


@dataclass(frozen=True)
class Likelihood:
    """One term for each of `values`, which are sorted. A term in `cells` stands for an interval."""

    latent: Latent
    values: Floats
    counts: Floats
    cells: Floats = field(default_factory=lambda: np.empty((2, 0)))  # Their lower and upper ends,
    in_cell: Ints = field(default_factory=lambda: np.empty(0, int))  # and their terms.
    window: tuple[float, float] = (-math.inf, math.inf)  # Outside it, nothing is observed.
    zeros: Zeros | None = None

    def terms(self, thetas: Floats) -> Floats:
        """The log-likelihood of each value, with one row for each row of parameters."""
        if len(self.in_cell) < len(self.values):
            terms = self.latent.log_densities(self.values, thetas)
        else:
            terms = np.empty((len(thetas), len(self.values)))
        if len(self.in_cell):
            terms[:, self.in_cell] = np.log(
                self.latent.betweens(self.cells[0], self.cells[1], thetas)
            )
        if self.window != (-math.inf, math.inf):
            low, high = np.reshape(self.window, (2, 1))
            terms -= np.log(self.latent.betweens(low, high, thetas))
        return terms

    def totals(self, thetas: Floats) -> Floats:
        parts = np.array_split(thetas, len(thetas)) if len(self.values) > _AT_ONCE else [thetas]
        totals = np.concatenate([(self.counts * self.terms(part)).sum(axis=1) for part in parts])
        if zeros := self.zeros:
            p, latent = self._chances_of_zero(zeros, thetas)
            totals += special.xlogy(zeros.observed, p + (1 - p) * latent)
            totals += zeros.others * np.log1p(-p)
        return np.where(np.isfinite(totals), totals, -np.inf)

    def p_zero(self, thetas: Floats) -> Floats:
        """The added chance of a zero that goes with each row of parameters."""
        assert self.zeros
        return self._chances_of_zero(self.zeros, thetas)[0]

    def _chances_of_zero(self, zeros: Zeros, thetas: Floats) -> tuple[Floats, Floats]:
        """The added chance, and that which the latent law gives. At the best added chance, the two
        together give the observed share of zeros, unless the latent law alone gives more."""
        latent = np.zeros(len(thetas))
        if zeros.cell[0] < zeros.cell[1]:
            low, high = np.column_stack([zeros.cell, self.window])
            latent = np.divide(*self.latent.betweens(low, high, thetas).T)
        share = zeros.observed / (zeros.observed + zeros.others)
        best = np.maximum(share - latent, 0) / (1 - latent)
        return np.where(np.isnan(zeros.added), best, zeros.added), latent

    def __call__(self, theta: Sequence[float]) -> float:
        return float(self.totals(np.array([theta]))[0])

    def reach(self) -> tuple[float, float]:
        """The interval that the support must cover for the likelihood to be positive."""
        first, last = self.values[0], self.values[-1]
        if self.is_cell(0):
            first = self.cells[1, self.in_cell == 0][0]
        if self.is_cell(len(self.values) - 1):
            last = self.cells[0, self.in_cell == len(self.values) - 1][0]
        return float(first), float(last)

    def is_cell(self, term: int) -> bool:
        return term in self.in_cell

    def with_cell(self, value: float, low: float, high: float) -> "Likelihood":
        """The likelihood in which exact observations of this value stand for an interval."""
        terms = np.flatnonzero(self.values == value)
        if not len(terms) or self.is_cell(terms[0]):
            return self
        counts = np.delete(self.counts, terms[1:])  # They become one term.
        counts[terms[0]] = self.counts[terms].sum()
        in_cell = np.append(self.in_cell - (len(terms) - 1) * (self.in_cell > terms[0]), terms[0])
        cells = np.hstack([self.cells, [[low], [high]]])
        values = np.delete(self.values, terms[1:])
        return replace(self, values=values, counts=counts, cells=cells, in_cell=in_cell)

    @functools.cached_property
    def condensed(self) -> "Likelihood":
        """Nearly the same likelihood from few terms: see cpp/core/fitting/likelihood.hpp."""
        exact = np.ones(len(self.values), bool)
        exact[self.in_cell] = False
        if np.count_nonzero(exact) < _FEW:
            return self
        points, counts = _core.condense(self.values[exact].repeat(self.counts[exact].astype(int)))
        order = np.argsort(values := np.append(self.values[self.in_cell], points), kind="stable")
        counts, in_cell = (
            np.append(self.counts[self.in_cell], counts),
            order.argsort()[: len(self.in_cell)],
        )
        return replace(self, values=values[order], counts=counts[order], in_cell=in_cell)

    def thinned(self, size: int) -> "Likelihood":
        """A crude likelihood, from the two extreme values and `size` evenly spaced quantiles."""
        if len(self.values) <= size:
            return self
        total = self.counts.cumsum()
        picks = np.searchsorted(total, (np.arange(size) + 0.5) * total[-1] / size)
        counts = np.bincount(picks, minlength=len(total)) * total[-1] / size
        counts[[0, -1]] = np.maximum(counts, self.counts)[[0, -1]]
        kept, cells = np.flatnonzero(counts), counts[self.in_cell] > 0
        in_cell = np.searchsorted(kept, self.in_cell[cells])
        return replace(
            self,
            values=self.values[kept],
            counts=counts[kept],
            cells=self.cells[:, cells],
            in_cell=in_cell,
        )
