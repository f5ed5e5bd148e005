"""A `Distribution` with its parameters, as the law of each series."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from .._base import _core
from .._base.types import Bools, Floats
from . import atoms
from .distribution import Distribution, Theta
from .law import Knots, Law

_Law = TypeVar("_Law", bound="ParametricLaw")

_CHUNK = 2**18  # SciPy makes several copies of its argument.


@dataclass(frozen=True)
class ParametricLaw(Law):
    distribution: Distribution
    parameters: Floats  # One row a series, or one row for all.

    @property
    def label(self) -> str:
        return self.distribution.label

    @property
    def theta(self) -> Theta:
        return tuple(self.parameters[0].tolist())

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
            return self.distribution.log_tail(x, self.theta, upper=upper)

    def has_atoms(self, values: Floats) -> Bools:
        return np.full(len(values), self.distribution.atomic)

    def impossible(self, values: Floats, levels: Floats) -> Floats:
        if not self.distribution.atomic:
            return super().impossible(values, levels)
        found = np.full(len(values), np.nan)
        for row, series in enumerate(values):
            x, theta = np.unique(series[~np.isnan(series)]), self.take([row]).theta
            with np.errstate(all="ignore"):
                possible = self.distribution.can_give(self.distribution.snapped(x, theta), theta)
            found[row] = next(iter(x[~possible]), np.nan)
        return found

    def knots(self, values: Floats) -> Knots:
        law, theta = self.distribution, self.theta
        with np.errstate(all="ignore"):
            values = np.sort(law.snapped(values, theta))
            x = np.union1d(values, law.atoms(theta))
            return Knots.of(values, x, law.mass(x, theta), law.cdf(x, theta), law.sf(x, theta))


class NormalLaw(ParametricLaw):
    """SciPy's normal law, with the core's cdf."""

    trusted = True

    def levels(self, values: Floats, threads: int) -> Floats:
        loc, scale = self.parameters.T[:, :, None]
        return _core.normal_levels(values, loc=loc, scale=scale, threads=threads)

    def impossible(self, values: Floats, levels: Floats) -> Floats:
        return np.full(len(values), np.nan)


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

    def knots(self, values: Floats) -> Knots:
        if self.distribution.atomic:
            return super().knots(values)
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
        """A cdf that merely rounds to 0 or 1 fades away first. At an edge it stops short."""
        for start, end, sign in ((inside[0], beyond[0], -1), (inside[-1], beyond[-1], 1)):
            if sign * end > sign * start:
                with np.errstate(all="ignore"):
                    levels = self.distribution.cdf(np.linspace(start, end, 257), self.theta)
                tails = np.minimum(levels, 1 - levels)
                if tails[-2] <= 0 and tails[tails > 0].min(initial=1) > 1e-9:
                    return float(end)
        return math.nan
