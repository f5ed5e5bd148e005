"""SciPy's families and their subclasses, as a `Distribution` each."""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from .._base.types import Floats, floats
from . import atoms, quadrature
from .distribution import Distribution, Domain, Theta
from .likelihood import Likelihood

# SciPy integrates the density of these from scratch, for each value.
_SLOW_CDF = ("gausshyper", "genhyperbolic", "geninvgauss", "norminvgauss")


def parameter_names(family: Any) -> tuple[str, ...]:
    shapes = [name.strip() for name in family.shapes.split(",")] if family.shapes else []
    return (*shapes, "loc") if hasattr(family, "pmf") else (*shapes, "loc", "scale")


def is_one_of(family: Any, *names: str) -> bool:
    return any(type(family) is type(getattr(stats, name, None)) for name in names)


@dataclass(unsafe_hash=True)
class SciPyDistribution(Distribution):
    """It calls the methods that a subclass defines, such as `_cdf`. The public ones spend several
    times as long on checks."""

    family: Any

    def __post_init__(self) -> None:
        self.names = parameter_names(self.family)
        self.shapes = self.family.numargs
        base = stats.rv_discrete if self.atomic else stats.rv_continuous
        kind = type(self.family)
        self.own = {k for k in dir(base) if getattr(kind, k, None) is not getattr(base, k, None)}

    def frozen(self, theta: Theta) -> Any:
        keywords = dict(zip(self.names[self.shapes :], theta[self.shapes :], strict=True))
        return self.family(*theta[: self.shapes], **keywords)

    def standard_support(self, shapes: Theta) -> tuple[float, float]:
        arrays = [np.asarray(shape) for shape in shapes]
        if not np.all(self.family._argcheck(*arrays)):
            return math.nan, math.nan
        low, high = self.family._get_support(*arrays)
        return float(low), float(high)

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        """Inside the support, at loc 0 and scale 1."""
        shapes = theta[: self.shapes]
        if not self.own.isdisjoint({method, method.removeprefix("log")}):
            return floats(getattr(self.family, method)(z, *shapes))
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
            z[failed] = super().ppf(q[failed], (*shapes, 0.0, 1.0))
        return loc + scale * z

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
        low, high = self.standard_support(shapes)
        width = min(1.0, (high - low) / 2)
        return min(max(0.0, low + width), high - width), width


class Integrated(Continuous):
    """Its cdf is the integral of its density, from one value to the next."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if method in ("logpdf", "ppf"):
            return super()._standard(method, z, theta)
        shapes, standard = theta[: self.shapes], super()._standard
        below, above = quadrature.tails(
            lambda at: np.exp(standard("logpdf", at, shapes)),
            z,
            self.standard_support(shapes),
            *self.landmarks(shapes),
        )
        tail = above if method.endswith("sf") else below
        return np.log(tail) if method.startswith("log") else tail


class PearsonThree(Continuous):
    """SciPy declares no edge for it."""

    def standard_support(self, shapes: Theta) -> tuple[float, float]:
        (skew,) = shapes
        if abs(skew) < 2e-5:  # SciPy then takes the normal law.
            return -math.inf, math.inf
        return (-2 / skew, math.inf) if skew > 0 else (-math.inf, -2 / skew)


class VonMises(Continuous):
    """Angles from -pi to pi, times the scale. Its loc turns the circle, and moves no edge."""

    plain = False

    def support(self, theta: Theta) -> tuple[float, float]:
        half = math.pi * theta[-1]
        return (-half, half) if theta[0] >= 0 else (math.nan, math.nan)

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        low, high = self.support(theta)
        turned = super().cdf(np.append(low, np.clip(x, low, high)), theta)
        return floats(np.clip(turned[1:] - turned[0], 0, 1))

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self.cdf(-x, (theta[0], -theta[1], theta[2]))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        outside = np.abs(x) > self.support(theta)[1] * (1 + 1e-6)
        return np.where(outside, -np.inf, super().log_density(x, theta))

    log_tail, ppf = Distribution.log_tail, Distribution.ppf


class Discrete(SciPyDistribution):
    """On the whole numbers, plus loc."""

    atomic = True

    def support(self, theta: Theta) -> tuple[float, float]:
        low, high = self.standard_support(theta[:-1])
        return low + theta[-1], high + theta[-1]

    def _steps(self, x: Floats, theta: Theta) -> Floats:
        """x - loc, made whole where only rounding keeps it from being so."""
        k = x - theta[-1]
        whole = np.rint(k)
        return np.where(np.abs(k - whole) <= np.minimum(1e-3, 1e-6 * (1 + np.abs(x))), whole, k)

    def _cumulative(self, method: str, x: Floats, theta: Theta) -> Floats:
        k, (low, high) = np.floor(self._steps(x, theta)), self.standard_support(theta[:-1])
        found = np.where(np.isnan(k), np.nan, (k >= high) == (method == "cdf"))
        if (inside := (k >= low) & (k < high) & np.isfinite(k)).any():
            distinct, places = np.unique(k[inside], return_inverse=True)
            found[inside] = self._tail(method, distinct, theta)[places]
        return found

    def _tail(self, method: str, k: Floats, theta: Theta) -> Floats:
        """SciPy's generic cdf sums all the masses again for each value."""
        low = self.standard_support(theta[:-1])[0]
        if self.own.isdisjoint({"_cdf", "cdf"}) and k[-1] - low < 1e7:
            sums = self._standard("pmf", np.arange(low, k[-1] + 1), theta).cumsum()
            cdf = np.minimum(sums[(k - low).astype(int)], 1)
            return floats(cdf if method == "cdf" else 1 - cdf)
        return floats(getattr(self.family, method)(k, *theta[:-1]))

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        return self._cumulative("cdf", x, theta)

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self._cumulative("sf", x, theta)

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        k, (low, high) = self._steps(x, theta), self.standard_support(theta[:-1])
        found = np.full(k.shape, -np.inf)
        if (inside := (k >= low) & (k <= high) & (k % 1 == 0)).any():
            found[inside] = self._standard("logpmf", k[inside], theta)
        return found

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        """Among `atoms`. SciPy finds some far quantiles by summing every term on the way."""
        near = self.atoms(theta)
        levels = self.cdf(near, theta)
        found = near[np.minimum(np.searchsorted(levels, q), len(near) - 1)]
        if "_ppf" in self.own and (far := (q < levels[0] - 1e-3) | (q > levels[-1] + 1e-12)).any():
            found[far] = self.family.ppf(q[far], *theta)
        return found

    def likelihood(self, values: Floats) -> Likelihood:
        distinct, counts = np.unique(values, return_counts=True)
        return Likelihood(self, distinct, floats(counts))

    def snapped(self, x: Floats, theta: Theta) -> Floats:
        return self._steps(x, theta) + theta[-1]

    def just_below(self, x: Floats) -> Floats:
        return x - 0.01

    def atoms(self, theta: Theta) -> Floats:
        median = float(self.family.ppf(0.5, *theta[:-1]))
        return atoms.lattice(lambda k: self.mass(k + theta[-1], theta), median) + theta[-1]


class Table(Discrete):
    """`rv_discrete(values=...)`, whose own methods compare each value with the whole table."""

    def _place(self, x: Floats, theta: Theta) -> Any:
        """The number of atoms up to x."""
        return np.searchsorted(self.family.xk, self._steps(x, theta), "right")

    def _steps(self, x: Floats, theta: Theta) -> Floats:
        table, k = floats(self.family.xk), x - theta[-1]
        nearest = table[np.searchsorted(table[:-1] + np.diff(table) / 2, k)]
        close = np.abs(k - nearest) <= 1e-7 * (np.abs(nearest) + abs(theta[-1]))
        return np.where(close, nearest, k)

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        sums = np.minimum(np.append(0, self.family.pk.cumsum()), 1)
        return floats(np.append(sums[:-1], 1)[self._place(x, theta)])

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return floats(np.append(self.family.pk[::-1].cumsum()[::-1], 0)[self._place(x, theta)])

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        last = self._place(x, theta) - 1
        return floats(
            np.log(self.family.pk[last] * (self.family.xk[last] == self._steps(x, theta)))
        )

    def just_below(self, x: Floats) -> Floats:
        return floats(x - np.diff(self.family.xk).min(initial=1) / 100)

    def atoms(self, theta: Theta) -> Floats:
        return floats(self.family.xk + theta[-1])


@functools.lru_cache(maxsize=64)
def as_distribution(family: Any) -> SciPyDistribution:
    if hasattr(family, "pmf"):
        return Table(family) if hasattr(family, "xk") else Discrete(family)
    if is_one_of(family, "pearson3"):
        return PearsonThree(family)
    plain = Continuous(family)
    slow = is_one_of(family, *_SLOW_CDF) or plain.own.isdisjoint({"_cdf", "cdf"})
    return Integrated(family) if slow else plain
