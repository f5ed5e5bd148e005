"""The hypothesised law, recognised by the methods that it offers."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from . import _core
from ._types import Floats, floats

_CHUNK = 2**18  # SciPy makes several copies of its argument.
# Beyond these levels, a tail cannot be had from the cdf to ten digits.
_LOWEST, _HIGHEST = 1e-300, 1 - 1e-5


def parameter_names(family: Any) -> list[str]:
    shapes = [name.strip() for name in family.shapes.split(",")] if family.shapes else []
    return [*shapes, "loc"] if hasattr(family, "pmf") else [*shapes, "loc", "scale"]


def named_family(name: str, argument: str) -> Any:
    family = getattr(stats, name, None)
    if not hasattr(family, "shapes"):
        raise ValueError(
            f"{argument}={name!r} names no distribution in scipy.stats; try 'norm' or 't'"
        )
    return family


def is_normal(family: Any) -> bool:
    return type(family) is type(stats.norm)


@dataclass(frozen=True)
class Law:
    """An object with a `cdf` method, or a bare cdf, and the arguments that follow x in a call."""

    source: Any
    args: tuple[Any, ...]
    per_series: bool = False  # Each argument is a column, with one row a series.

    def take(self, rows: Any) -> "Law":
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
        """The cdf of sorted rows. What stands in the place of a missing value means nothing."""
        if is_normal(self.source):
            return _core.normal_levels(values, np.column_stack(self.args), threads)
        levels = np.empty_like(values)
        width = max(1, _CHUNK // len(values))
        for start in range(0, values.shape[1], width):
            part = values[:, start : start + width]
            levels[:, start : start + width] = self.cdf(
                np.where(np.isnan(part), values[:, :1], part)
            )
        return levels

    def log_tails(self, values: Floats, levels: Floats) -> Floats:
        """log min(cdf, 1 - cdf), from the law's own logarithms where the cdf has lost it."""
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

    def is_discrete(self) -> bool:
        law = self.take([0])
        mass, quantile = law.method("pmf"), law.method("ppf", "icdf")
        return bool(mass and quantile and mass(quantile(np.full((1, 1), 0.5))).item() > 0)


def as_law(cdf: Any, args: Sequence[Any], n_series: int) -> Law:
    if isinstance(args, str) or not isinstance(args, Sequence | np.ndarray):
        raise TypeError(f"args must be a tuple of the law's parameters, not {args!r}")
    if isinstance(cdf, str):
        cdf = named_family(cdf, "cdf")
    if getattr(cdf, "__name__", None) == "cdf" and hasattr(getattr(cdf, "__self__", None), "cdf"):
        cdf = cdf.__self__
    if hasattr(cdf, "dist") and hasattr(cdf, "kwds"):
        if len(args):
            raise TypeError("cdf is a frozen distribution, which has its parameters; drop args")
        return _of_family(cdf.dist, cdf.args, cdf.kwds, n_series)
    if hasattr(cdf, "shapes") and hasattr(cdf, "cdf"):
        return _of_family(cdf, args, {}, n_series)
    if isinstance(cdf, type) or not (hasattr(cdf, "cdf") or callable(cdf)):
        raise TypeError(
            "cdf must be a distribution's name, a distribution with its parameters, or a callable, "
            f"not {cdf!r:.60}"
        )
    if not len(args) and _acts_normal(cdf):
        return _of_family(stats.norm, (cdf.mu, cdf.sigma), {}, n_series)
    return Law(cdf, tuple(args))


def _acts_normal(law: Any) -> bool:
    if not (hasattr(law, "mu") and hasattr(law, "sigma") and hasattr(law, "ccdf")):
        return False
    return all(
        np.allclose(law.cdf(law.mu + z * law.sigma), special.ndtr(z), rtol=1e-9, atol=0)
        for z in (-5.0, 0.3, 2.0)
    )


def _of_family(family: Any, args: Sequence[Any], keywords: dict[str, Any], n_series: int) -> Law:
    names = parameter_names(family)
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, args, strict=False)), **keywords}
    if len(args) > len(names) or any(name not in given for name in names):
        raise TypeError(f"args must give the law's parameters ({', '.join(names)}), not {args!r}")
    try:
        values = [floats(given[name]) for name in names]
    except (TypeError, ValueError):
        raise TypeError(f"args must be numbers, for {', '.join(names)}, not {args!r}") from None
    if any(value.size not in (1, n_series) for value in values):
        raise ValueError(
            f"each parameter of cdf must be one number, or one for each of the {n_series} series"
        )
    per_series = any(value.size > 1 for value in values)
    parameters: tuple[Any, ...]
    if per_series:
        parameters = tuple(np.broadcast_to(v.reshape(-1, 1), (n_series, 1)) for v in values)
    else:
        parameters = tuple(value.item() for value in values)
    if is_normal(family):
        valid = bool(np.isfinite(parameters).all() and np.all(values[1] > 0))
    else:
        with np.errstate(all="ignore"):
            valid = not np.isnan(family.support(*parameters)[0]).any()
    if not valid:
        raise ValueError(
            f"the parameters ({', '.join(names)}) are not valid for this cdf; check args"
        )
    return Law(family, parameters, per_series)
