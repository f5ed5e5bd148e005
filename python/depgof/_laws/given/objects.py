"""A law that is known by the methods which its object offers, or by a bare cdf."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Floats, floats
from .. import atoms
from ..distribution import Distribution, Theta


@dataclass(eq=False)
class ObjectDistribution(Distribution):
    """An object with a `cdf` method, or a bare cdf, and the arguments that follow x in a call."""

    source: Any
    args: tuple[Any, ...] = ()

    def _method(self, *names: str) -> Callable[[Floats], Floats] | None:
        """The first of these methods that the law offers."""
        name = next((name for name in names if hasattr(self.source, name)), None)
        return None if name is None else functools.partial(self._call, getattr(self.source, name))

    def _call(self, function: Callable[..., Any], x: Floats) -> Floats:
        # A copy, since a user's function may write to its argument.
        result = floats(function(x.copy(), *self.args))
        if result.shape != x.shape:
            raise ValueError(
                f"cdf must return one value for each of its {x.size} arguments, not an array of "
                f"shape {result.shape}; vectorise it, and give it scalar parameters"
            )
        return result

    @functools.cached_property
    def atomic(self) -> bool:  # type: ignore[override]
        """Whether the law is discrete. Having a pmf is no proof: SciPy's continuous variables
        have one too, and some of them cannot evaluate it."""
        pdf, pmf, ppf = self._method("pdf"), self._method("pmf"), self._method("ppf", "icdf")
        if not (pmf and ppf):
            return False
        median = ppf(np.array([0.5]))
        return not (pdf and np.isfinite(pdf(median)).all()) and bool(pmf(median).item() > 0)

    def frozen(self, theta: Theta) -> Any:
        if not self.args:
            return self.source
        return functools.partial(
            _with_arguments, getattr(self.source, "cdf", self.source), self.args
        )

    def support(self, theta: Theta) -> tuple[float, float]:
        if not callable(getattr(self.source, "support", None)):
            return -math.inf, math.inf
        low, high = self.source.support(*self.args)
        return float(low), float(high)

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        return self._call(getattr(self.source, "cdf", self.source), x)

    def sf(self, x: Floats, theta: Theta) -> Floats:
        sf = self._method("sf", "ccdf")
        return sf(x) if sf else 1 - self.cdf(x, theta)

    def log_tail(self, x: Floats, theta: Theta, *, upper: bool) -> Floats:
        exact = self._method("logsf", "logccdf") if upper else self._method("logcdf")
        return exact(x) if exact else super().log_tail(x, theta, upper=upper)

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        density = self._method("pmf" if self.atomic else "pdf")
        return np.log(np.nan_to_num(density(x))) if density else np.full(x.shape, np.nan)

    def can_give(self, x: Floats, theta: Theta) -> Any:
        """Whether each value can occur, by the support and lattice, as its mass may underflow."""
        (low, high), median = self.support(theta), self.ppf(np.array([0.5]), theta)
        return (self.mass(x, theta) > 0) | ((x >= low) & (x <= high) & ((x - median) % 1 == 0))

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        ppf = self._method("ppf", "icdf")
        return ppf(q) if ppf else super().ppf(q, theta)

    def just_below(self, x: Floats) -> Floats:
        return x - 0.01 * self.atomic

    def atoms(self, theta: Theta) -> Floats:
        return atoms.lattice(lambda k: self.mass(k, theta), self.ppf(np.array([0.5]), theta).item())


def _with_arguments(cdf: Callable[..., Any], args: tuple[Any, ...], x: Any) -> Any:
    return cdf(x, *args)
