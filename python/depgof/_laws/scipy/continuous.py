"""SciPy's continuous families, and their subclasses."""

import math
from typing import Any

import numpy as np

from ..._base.types import Floats
from ..distribution import Theta
from .adapter import SciPyDistribution


def nominal_landmarks(low: Any, high: Any) -> tuple[Any, Any]:
    """A centre and a width for a standard law of which only the edges are known."""
    width = np.minimum(1.0, (high - low) / 2)
    return np.minimum(np.maximum(0.0, low + width), high - width), width


class Continuous(SciPyDistribution):
    location_scale = True

    @property
    def defines_cdf(self) -> bool:
        """Whether the family has a cdf. If not, SciPy integrates the density for each value."""
        return not self.overridden.isdisjoint({"_cdf", "cdf"})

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
        """The quantiles. SciPy's default solves for each one apart, and often fails."""
        *shapes, loc, scale = theta
        z = self._standard("ppf", q, theta) if "_ppf" in self.overridden else np.nan * q
        if (failed := ~np.isfinite(z)).any():
            z[failed] = self._solve(q[failed], shapes)
        return loc + scale * z

    def _solve(self, q: Floats, shapes: Theta) -> Floats:
        """The quantiles of the standard law, by inverting its cdf."""
        return super().ppf(q, (*shapes, 0.0, 1.0))

    def landmarks(self, shapes: Theta) -> tuple[float, float]:
        """A centre and a width of the standard law, near those of its quartiles, and smooth in the
        shapes."""
        if "_ppf" in self.overridden:
            first, third = self._standard("ppf", np.array([0.25, 0.75]), shapes)
            return (first + third) / 2, third - first
        if "_stats" in self.overridden and not self.family._stats_has_moments:
            moments = self.family._stats(*np.reshape(shapes, (-1, 1)))[:2]
            mean, variance = (float(np.ravel(np.nan if m is None else m)[0]) for m in moments)
            if math.isfinite(mean) and 0 < variance < math.inf:
                return mean, 1.35 * math.sqrt(variance)
        return nominal_landmarks(*self.standard_support(shapes))

    def all_landmarks(self, shapes: Floats) -> Floats:
        """`landmarks` for each row of valid shapes."""
        return np.reshape([self.landmarks(row) for row in shapes.tolist()], (-1, 2))
