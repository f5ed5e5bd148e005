"""A `Distribution` with its parameters, as the law of each series."""

import dataclasses
import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._base.types import Bools, Floats, Ints
from .._data.sorting import SortedSample
from . import atoms
from .distribution import Distribution, Theta
from .law import Knots, Law

_Law = TypeVar("_Law", bound="ParametricLaw")

_CHUNK = 2**18  # SciPy makes several copies of its argument.


@dataclass(frozen=True)
class ParametricLaw(Law):
    distribution: Distribution
    parameters: Floats  # One row a series, or one row for all. Invalid ones are NaN.

    @property
    def label(self) -> str:
        return self.distribution.label

    @property
    def discrete(self) -> bool:
        return self.distribution.atomic

    @property
    def theta(self) -> Theta:
        return tuple(self.parameters[0].tolist())

    def is_valid(self, series: Ints) -> Bools:
        return np.asarray(~np.isnan(self.parameters[series % len(self.parameters)]).any(axis=1))

    def take(self: _Law, rows: Any) -> _Law:
        if len(self.parameters) == 1:
            return self
        return dataclasses.replace(self, parameters=self.parameters[rows])

    def frozen(self) -> Any:
        return self.distribution.frozen(self.theta)

    def support(self) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            return self.distribution.support(self.theta)

    def levels(self, values: Floats, threads: int) -> Floats:
        levels = np.empty_like(values)
        for row, x in enumerate(values):
            theta, x = self.take([row]).theta, np.where(np.isnan(x), x[0], x)
            for part in (slice(start, start + _CHUNK) for start in range(0, len(x), _CHUNK)):
                with np.errstate(all="ignore"):
                    levels[row, part] = self.distribution.cdf(x[part], theta)
        return levels

    def log_tail(self, x: Floats, *, upper: bool) -> Floats:
        with np.errstate(all="ignore"):
            found = self.distribution.log_tail(x, self.theta, upper=upper)
            if self.distribution.location_scale and (lost := found == -np.inf).any():
                found[lost] = self._by_mills_ratio(x[lost], upper=upper)
        return found

    def _by_mills_ratio(self, x: Floats, *, upper: bool) -> Floats:
        """A log tail so far out that SciPy's underflows: the density over its rate of decay."""
        step = 1e-6 * np.minimum(np.abs(x - self.support()[upper]), np.abs(x - self.theta[-2]))
        here, inward = (
            self.distribution.log_density(at, self.theta)
            for at in (x, x - step if upper else x + step)
        )
        found = here - np.log((inward - here) / step)
        return np.where(found < 0, found, -np.inf)

    def supports(self, rows: Ints) -> Floats:
        with np.errstate(all="ignore"):
            return np.broadcast_to(
                self.distribution.supports(self.take(rows).parameters), (len(rows), 2)
            )

    def has_atoms(self, values: Floats) -> Bools:
        return np.full(len(values), self.discrete)

    def knots(self, sample: SortedSample, rows: Ints) -> Iterator[tuple[Ints, Knots]]:
        """Series share their knots if they have the same law, and all their values are atoms."""
        for sharing in [rows] if len(self.parameters) == 1 else rows[:, None]:
            law = self.take(sharing)
            x, mass, cdf, sf = law._at(law._atoms)
            slack = 1e-15 * np.abs(x)  # A multiple of a step can be rounded in several ways.
            for group in np.array_split(
                sharing, min(len(sharing), 1 + len(sharing) * len(x) // _CHUNK)
            ):
                before = np.array([sample.series(row).searchsorted(x - slack) for row in group])
                after = np.array(
                    [sample.series(row).searchsorted(x + slack, "right") for row in group]
                )
                counts = sample.counts[group, None]
                on = (after - before)[:, mass > 0].sum(axis=1) == counts[:, 0]
                if on.any():
                    yield (
                        group[on],
                        Knots(x, mass, cdf, sf, (before / counts)[on], (after / counts)[on]),
                    )
                for row in group[~on]:
                    yield np.array([row]), law._own_knots(sample.series(row))

    @functools.cached_property
    def _atoms(self) -> Floats:
        with np.errstate(all="ignore"):
            return self.distribution.atoms(self.theta)

    def _at(self, x: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        law, theta = self.distribution, self.theta
        with np.errstate(all="ignore"):
            cdf = law.cdf(x, theta)
            return x, np.minimum(law.mass(x, theta), cdf), cdf, law.sf(x, theta)

    def _own_knots(self, values: Floats) -> Knots:
        law, theta, distinct = self.distribution, self.theta, np.unique(values)
        with np.errstate(all="ignore"):
            snapped = law.snapped(distinct, theta)
            impossible = distinct[~law.can_give(snapped, theta)]
        values = np.sort(snapped[np.searchsorted(distinct, values)])
        knots = Knots.of(values, *self._at(np.union1d(snapped, self._atoms)))
        return knots._replace(impossible=next(iter(impossible), math.nan))


class ProbedLaw(ParametricLaw):
    """A user's cdf, which may have jumps and edges that it does not declare."""

    def has_atoms(self, values: Floats) -> Bools:
        """Jumps are sought at the tied values."""
        found = super().has_atoms(values)
        tied = values[:, 1:] == values[:, :-1]
        for row in np.flatnonzero(tied.any(axis=1) & ~found):
            ties = np.unique(values[row, 1:][tied[row]])
            found[row] = self.take([row])._jumps(ties, values[row])[0].any()
        return found

    def knots(self, sample: SortedSample, rows: Ints) -> Iterator[tuple[Ints, Knots]]:
        if self.discrete:
            return super().knots(sample, rows)
        return ((row, self.take(row)._probed_knots(sample.series(row[0]))) for row in rows[:, None])

    def _probed_knots(self, values: Floats) -> Knots:
        x = np.union1d(values, atoms.lattice_between(np.unique(values)))
        mass, cdf = self._jumps(x, x)
        with np.errstate(all="ignore"):
            sf = np.where(mass > 0, 1 - cdf, self.distribution.sf(x, self.theta))
        return Knots.of(values, x, mass, cdf, sf)

    def _jumps(self, x: Floats, series: Floats) -> tuple[Floats, Floats]:
        gap = atoms.spacing(np.unique(series))
        with np.errstate(all="ignore"):
            return atoms.jumps(lambda at: self.distribution.cdf(at, self.theta), x, gap)

    def impossible(self, values: Floats, levels: Floats) -> Floats:
        found = super().impossible(values, levels)
        extreme = ((levels <= 0) | (levels >= 1)) & np.isfinite(values)
        for row in np.flatnonzero(extreme.any(axis=1) & np.isnan(found)):
            if (inside := values[row, ~extreme[row] & np.isfinite(values[row])]).size:
                beyond = values[row, extreme[row]]
                found[row] = self.take([row])._past_an_edge(inside, beyond[[0, -1]])
        return found

    def _past_an_edge(self, inside: Floats, beyond: Floats) -> float:
        """The extreme value that lies beyond an undeclared edge, or NaN.

        A tail that merely rounds to zero becomes tiny first, while at an edge it ends abruptly.
        """
        for start, end, sign in ((inside[0], beyond[0], -1), (inside[-1], beyond[-1], 1)):
            if sign * end > sign * start:
                with np.errstate(all="ignore"):
                    levels = self.distribution.cdf(np.linspace(start, end, 257), self.theta)
                tails = np.minimum(levels, 1 - levels)
                if tails[-2] <= 0 and tails[tails > 0].min(initial=1) > 1e-9:
                    return float(end)
        return math.nan
