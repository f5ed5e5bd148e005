"""A law that is known by the methods which its object offers, or by a bare cdf."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import _core
from .._base.types import Bools, Floats, floats
from . import atoms
from .law import Knots, Law

_CHUNK = 2**18  # SciPy makes several copies of its argument.
# Beyond these levels, a tail cannot be had from the cdf to ten digits.
_LOWEST, _HIGHEST = 1e-300, 1 - 1e-5


@dataclass(frozen=True)
class CdfLaw(Law):
    """An object with a `cdf` method, or a bare cdf, and the arguments that follow x in a call."""

    source: Any
    args: tuple[Any, ...]
    per_series: bool = False  # Each argument is a column, with one row a series.

    def take(self, rows: Any) -> "CdfLaw":
        if not self.per_series:
            return self
        return dataclasses.replace(self, args=tuple(arg[rows] for arg in self.args))

    def method(self, *names: str) -> Callable[[Floats], Floats] | None:
        """The first of these methods that the law offers, as a function of a matrix."""
        for name in names:
            if hasattr(self.source, name):
                return self._bind(getattr(self.source, name))
        return None

    def _bind(self, function: Callable[..., Any]) -> Callable[[Floats], Floats]:
        def call(x: Floats) -> Floats:
            # A copy, since a user's function may write to its argument.
            argument = x if self.per_series else x.flatten()
            with np.errstate(all="ignore"):
                result = floats(function(argument, *self.args))
            if result.shape != argument.shape:
                raise ValueError(
                    f"cdf must return one value for each of its {argument.size} arguments, not an "
                    f"array of shape {result.shape}; vectorise it, and give it scalar parameters"
                )
            return result.reshape(x.shape)

        return call

    def cdf(self, x: Floats) -> Floats:
        return self._bind(getattr(self.source, "cdf", self.source))(x)

    def levels(self, values: Floats, threads: int) -> Floats:
        levels = np.empty_like(values)
        width = max(1, _CHUNK // len(values))
        for start in range(0, values.shape[1], width):
            part = values[:, start : start + width]
            levels[:, start : start + width] = self.cdf(
                np.where(np.isnan(part), values[:, :1], part)
            )
        return levels

    def log_tails(self, values: Floats, levels: Floats) -> Floats:
        tails = np.subtract(1, levels)
        np.minimum(tails, levels, out=tails)
        with np.errstate(divide="ignore"):
            np.log(tails, out=tails)
        for lost, logarithm, plain in (
            (levels < _LOWEST, ("logcdf",), ()),
            (levels > _HIGHEST, ("logsf", "logccdf"), ("sf", "ccdf")),
        ):
            if not lost.any():
                continue
            rows, columns = np.nonzero(lost)
            law, x = self.take(rows), values[rows, columns, None]
            if exact := law.method(*logarithm):
                found = exact(x)[:, 0]
            elif exact := law.method(*plain):
                with np.errstate(divide="ignore"):
                    found = np.log(exact(x)[:, 0])
            else:
                continue
            tails[rows, columns] = np.where(np.isnan(found), tails[rows, columns], found)
        return tails

    def has_atoms(self, values: Floats) -> Bools:
        found = np.full(len(values), self._is_discrete())
        rows, columns = atoms.first_of_ties(values[~found])
        if len(rows):
            at, unit = values[rows, columns, None], atoms.unit(values)[rows, None]
            found[rows[atoms.jumps(self.take(rows).cdf, at, unit)[:, 0] > 0]] = True
        return found

    def knots(self, values: Floats) -> Knots:
        discrete = self._is_discrete()
        x = np.union1d(values, self._support() if discrete else atoms.lattice_between(values))
        row = x[None]
        pmf, sf = self.method("pmf") if discrete else None, self.method("sf", "ccdf")
        cdf = self.cdf(row)[0]
        mass = np.nan_to_num(pmf(row) if pmf else atoms.jumps(self.cdf, row, atoms.unit(values)))[0]
        before = np.searchsorted(values, x, "left") / len(values)
        after = np.searchsorted(values, x, "right") / len(values)
        return Knots(x, np.minimum(mass, cdf), cdf, sf(row)[0] if sf else 1 - cdf, before, after)

    def _is_discrete(self) -> bool:
        law = self.take([0])
        mass, quantile = law.method("pmf"), law.method("ppf", "icdf")
        return bool(mass and quantile and mass(quantile(np.full((1, 1), 0.5))).item() > 0)

    def _support(self) -> Floats:
        """Far quantiles are never asked for: SciPy finds some by summing every term on the way."""
        mass, quantile = self.method("pmf"), self.method("ppf", "icdf")
        assert mass is not None
        assert quantile is not None
        if hasattr(self.source, "xk"):  # A table of values, which need not be whole numbers.
            return quantile((np.cumsum(self.source.pk) - self.source.pk / 2)[None]).ravel()
        lattice = atoms.lattice_around(quantile(np.full((1, 1), 0.5)))
        return np.asarray(lattice[mass(lattice) > 1e-300])


class NormalLaw(CdfLaw):
    """SciPy's normal law, with the core's cdf."""

    trusted = True

    def levels(self, values: Floats, threads: int) -> Floats:
        loc, scale = (np.reshape(arg, (-1, 1)) for arg in self.args)
        return _core.normal_levels(values, loc=loc, scale=scale, threads=threads)

    def has_atoms(self, values: Floats) -> Bools:
        return np.zeros(len(values), dtype=bool)
