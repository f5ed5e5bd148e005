"""SciPy's families and their subclasses as a `Distribution`, and the continuous ones."""

import functools
import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy import stats

from ..._base.types import Floats, floats
from ..distribution import Distribution, Domain, Theta

# The shapes that are edges, at which a family cuts off a wider law.
_CUTS = {
    "loguniform": {"lower": 0, "upper": 1},
    "truncexpon": {"upper": 0},
    "truncnorm": {"lower": 0, "upper": 1},
    "truncpareto": {"upper": 1},
    "truncweibull_min": {"lower": 1, "upper": 2},
}


def parameter_names(family: Any) -> tuple[str, ...]:
    shapes = [name.strip() for name in family.shapes.split(",")] if family.shapes else []
    return (*shapes, "loc") if hasattr(family, "pmf") else (*shapes, "loc", "scale")


def is_one_of(family: Any, *names: str) -> bool:
    return any(type(family) is type(getattr(stats, name, None)) for name in names)


def nominal_landmarks(low: Any, high: Any) -> tuple[Any, Any]:
    """A centre and a width for a standard law of which only the edges are known."""
    width = np.minimum(1.0, (high - low) / 2)
    return np.minimum(np.maximum(0.0, low + width), high - width), width


@dataclass(unsafe_hash=True)
class SciPyDistribution(Distribution):
    """It calls the methods that a subclass defines, such as `_cdf`. The public ones spend several
    times as long on checks."""

    family: Any
    largest_whole: ClassVar = math.inf  # Where the fit of a shape that is a whole number stops.

    def __post_init__(self) -> None:
        self.label = self.family.name
        self.names = parameter_names(self.family)
        self.shapes = self.family.numargs
        # The shape, if any, whose size must stay below the one before it.
        hyperbolic = is_one_of(self.family, "genhyperbolic", "norminvgauss")
        self.capped = self.shapes - 1 if hyperbolic else None
        # And that which must stay above it.
        self.floored = 1 if is_one_of(self.family, "loguniform", "trapezoid") else None
        cuts = (found for name, found in _CUTS.items() if is_one_of(self.family, name))
        self.cuts: dict[str, int] = next(cuts, {})
        base = stats.rv_discrete if self.atomic else stats.rv_continuous
        kind = type(self.family)
        self.own = {k for k in dir(base) if getattr(kind, k, None) is not getattr(base, k, None)}

    def frozen(self, theta: Theta) -> Any:
        keywords = dict(zip(self.names[self.shapes :], theta[self.shapes :], strict=True))
        return self.family(*theta[: self.shapes], **keywords)

    def standard_support(self, shapes: Theta) -> tuple[float, float]:
        arrays = [np.asarray(shape) for shape in shapes]
        if not np.asarray(self.family._argcheck(*arrays)).all():
            return math.nan, math.nan
        low, high = self._standard_edges(*arrays)
        return float(low), float(high)

    def _standard_edges(self, *shapes: Any) -> tuple[Any, Any]:
        low, high = self.family._get_support(*shapes)
        return low, high

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        """Inside the support, at loc 0 and scale 1."""
        shapes = theta[: self.shapes]
        if not self.own.isdisjoint({method, method.removeprefix("log")}):
            return floats(getattr(self.family, method)(z, *shapes))
        if method in ("logcdf", "logsf") and f"_{method}" not in self.own:
            # SciPy's would search for the median first.
            return np.log(self._standard(method.removeprefix("log"), z, theta))
        return floats(getattr(self.family, f"_{method}")(z, *np.reshape(shapes, (-1, 1))))

    @functools.cached_property
    def domains(self) -> list[Domain]:
        """Of the shapes. A family that does not declare them is asked about a few values."""
        if hasattr(self.family, "_shape_info"):
            declared = self.family._shape_info()
            if len(declared) == self.shapes:
                real = is_one_of(self.family, "nbinom")
                return [
                    Domain(
                        round(info.domain[0], 9),
                        round(info.domain[1], 9),
                        info.integrality and not real,
                    )
                    for info in declared
                ]
        if "_argcheck" not in self.own:
            return [Domain(0.0)] * self.shapes
        trials = np.array([-7, -0.5, 0.25, 0.5, 1, 1.5, 2, 3.5, 7, 50])
        points = np.random.default_rng(0).choice(trials, (400, self.shapes))
        valid = points[[not math.isnan(self.standard_support(point)[0]) for point in points]]
        return [
            Domain(
                0.0 if shape.min(initial=1) > 0 else -math.inf,
                1.0 if 0 < shape.max(initial=0) <= 1 else math.inf,
                len(shape) > 0 and bool(np.all(shape % 1 == 0)),
            )
            for shape in valid.T
        ]


class Continuous(SciPyDistribution):
    plain = True

    def support(self, theta: Theta) -> tuple[float, float]:
        *shapes, loc, scale = theta
        low, high = self.standard_support(shapes) if scale > 0 else (math.nan, math.nan)
        return loc + scale * low, loc + scale * high

    def _inside(self, method: str, x: Floats, theta: Theta, below: float, above: float) -> Floats:
        *shapes, loc, scale = theta
        z, (low, high) = (x - loc) / scale, self.standard_support(shapes)
        inside = (z >= low) & (z <= high) if method == "logpdf" else (z > low) & (z < high)
        if inside.all():
            return self._standard(method, z, theta)
        found = np.where(z <= low, below, np.where(z >= high, above, np.nan))
        if inside.any():
            found[inside] = self._standard(method, z[inside], theta)
        return found

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        return self._inside("cdf", x, theta, 0.0, 1.0)

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self._inside("sf", x, theta, 1.0, 0.0)

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        return self._inside("logpdf", x, theta, -np.inf, -np.inf) - math.log(theta[-1])

    def log_tail(self, x: Floats, theta: Theta, *, upper: bool) -> Floats:
        ends = (0.0, -np.inf) if upper else (-np.inf, 0.0)
        return self._inside("logsf" if upper else "logcdf", x, theta, *ends)

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        """SciPy's generic one searches for each quantile apart, and often fails."""
        *shapes, loc, scale = theta
        z = self._standard("ppf", q, theta) if "_ppf" in self.own else np.nan * q
        if (failed := ~np.isfinite(z)).any():
            z[failed] = self._solve(q[failed], shapes)
        return loc + scale * z

    def _solve(self, q: Floats, shapes: Theta) -> Floats:
        """For quantiles of the standard law."""
        return super().ppf(q, (*shapes, 0.0, 1.0))

    def landmarks(self, shapes: Theta) -> tuple[float, float]:
        """A centre and a width of the standard law, near those of its quartiles, and smooth in the
        shapes."""
        if "_ppf" in self.own:
            first, third = self._standard("ppf", np.array([0.25, 0.75]), shapes)
            return (first + third) / 2, third - first
        if "_stats" in self.own and not self.family._stats_has_moments:
            moments = self.family._stats(*np.reshape(shapes, (-1, 1)))[:2]
            mean, variance = (float(np.ravel(np.nan if m is None else m)[0]) for m in moments)
            if math.isfinite(mean) and 0 < variance < math.inf:
                return mean, 1.35 * math.sqrt(variance)
        return nominal_landmarks(*self.standard_support(shapes))

    def all_landmarks(self, shapes: Floats) -> Floats:
        """For one row of valid shapes a law."""
        return np.reshape([self.landmarks(row) for row in shapes.tolist()], (-1, 2))
