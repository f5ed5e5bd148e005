"""Maximum-likelihood fits of SciPy's continuous distributions, free of the data's units."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from . import _checks
from ._doubts import Doubt
from ._law import is_normal, named_family, parameter_names
from ._ranks import Sorted
from ._types import Floats, Ints, floats

_LARGEST_DF = 1e4


@dataclass(frozen=True)
class Family:
    """A distribution, and which of its parameters are known. The last two are loc and scale."""

    dist: Any
    names: tuple[str, ...]
    known: dict[str, float]
    guessed: dict[str, float]

    @classmethod
    def checked(cls, dist: Any, known: Any, guessed: Any) -> "Family":
        if isinstance(dist, str):
            dist = named_family(dist, "dist")
        if not (hasattr(dist, "fit") and hasattr(dist, "shapes") and hasattr(dist, "pdf")):
            raise TypeError(
                "dist must be a continuous SciPy distribution that is not frozen, such as "
                "scipy.stats.t; give its parameters in known_params, or use kstest"
            )
        names = tuple(parameter_names(dist))
        return cls(
            dist,
            names,
            _named("known_params", known, names),
            _named("guessed_params", guessed, names),
        )

    @property
    def free(self) -> tuple[bool, ...]:
        return tuple(name not in self.known for name in self.names)

    def fit(self, sample: Sorted) -> tuple[Floats, Ints]:
        """One row of parameters a series, and the doubts about each."""
        with np.errstate(all="ignore"):
            fits = [self._fit_series(sample.series(row)) for row in range(len(sample.counts))]
        return np.array([fit for fit, _ in fits]), np.array([doubt for _, doubt in fits], np.int64)

    def _fit_series(self, x: Floats) -> tuple[list[float], int]:
        failure = [math.nan] * len(self.names), int(Doubt.FAILED_FIT)
        if not (math.isfinite(x[0]) and math.isfinite(x[-1]) and x[0] < x[-1]):
            return failure
        if is_normal(self.dist):
            fit = _fit_normal(x, self.known.get("loc"), self.known.get("scale"))
            return (fit, 0) if 0 < fit[1] < math.inf else failure

        # SciPy's starting points and tolerances are absolute, so the fit is made in standard units.
        centre = self.known.get("loc", float(x[len(x) // 2]))
        distances = np.abs(x - centre)
        unit = self.known.get("scale") or 1.5 * float(np.median(distances) or distances.mean())
        z = (x - centre) / unit

        def standard(values: dict[str, float]) -> dict[str, float]:
            offsets, units = {"loc": centre}, {"loc": unit, "scale": unit}
            return {k: (v - offsets.get(k, 0)) / units.get(k, 1) for k, v in values.items()}

        student = type(self.dist) is type(stats.t)
        try:
            fitter = _fit_student if student else self._fit_any
            *shapes, loc, scale = map(
                float, fitter(z, standard(self.known), standard(self.guessed))
            )
        except (ArithmeticError, RuntimeError, ValueError):
            return failure
        ends = floats(self.dist.cdf(z[[0, -1]], *shapes, loc, scale))
        moving = self._moving_edges(shapes)
        if (
            np.isnan(ends).any()
            or (moving[0] and ends[0] < 1e-9)
            or (moving[1] and ends[1] > 1 - 1e-9)
        ):
            return failure
        doubt = Doubt.MOVING_EDGE if any(moving) else 0
        if student and self.free[0] and shapes[0] > 0.99 * _LARGEST_DF:
            doubt = Doubt.BOUNDARY
        return [*shapes, centre + unit * loc, unit * scale], int(doubt)

    def _fit_any(self, z: Floats, known: dict[str, float], guessed: dict[str, float]) -> Any:
        shapes = self.names[:-2]
        options: dict[str, Any] = {f"f{name}": value for name, value in known.items()}
        options |= {k: v for k, v in guessed.items() if k not in shapes and k not in known}
        starts = {**guessed, **known}
        usable = guessed and all(name in starts for name in shapes)
        fit = self.dist.fit(
            z, *(starts[name] for name in shapes if usable), optimizer=_minimise, **options
        )
        if not np.isfinite(self.dist.logpdf(z[1:-1], *fit).sum()):
            raise RuntimeError("the data lie outside the fitted support")
        return fit

    def _moving_edges(self, shapes: list[float]) -> list[bool]:
        """Whether a fitted parameter moves the lower edge of the support, and the upper."""
        point = np.array([*shapes, 0.0, 1.0])
        nudged = point + np.diag(1e-3 * np.maximum(np.abs(point), 1e-3))[list(self.free)]
        here, there = self.dist.support(*point), self.dist.support(*nudged.T)
        return [bool(np.isfinite(a) and np.any(b != a)) for a, b in zip(here, there, strict=True)]


def _named(argument: str, values: Any, names: tuple[str, ...]) -> dict[str, float]:
    if not isinstance(values, Mapping | None):
        raise TypeError(f"{argument} must be a dictionary such as {{'loc': 0}}, not {values!r}")
    for name in values or {}:
        _checks.choice(f"each key of {argument}", name, names)
    return {
        name: _checks.real(f"{argument}[{name!r}]", value, 0 if name == "scale" else -math.inf)
        for name, value in (values or {}).items()
    }


def _fit_normal(x: Floats, loc: float | None, scale: float | None) -> list[float]:
    """As in `scipy.stats.goodness_of_fit`, the variance is the unbiased one."""
    freedom = len(x) - (loc is None)
    loc = float(x.mean()) if loc is None else loc
    unit = max(abs(float(x[0]) - loc), abs(float(x[-1]) - loc))
    return [loc, scale or unit * math.sqrt(float(np.square((x - loc) / unit).sum()) / freedom)]


def _fit_student(z: Floats, known: dict[str, float], guessed: dict[str, float]) -> list[float]:
    """By the exact gradient in 1 / df, loc and log scale, where the normal limit is regular."""

    def loss(point: Floats) -> tuple[float, Floats]:
        df, scale = 1 / point[0], math.exp(point[2])
        t = (z - point[1]) / scale
        square = t * t
        log_term = np.log1p(square / df).mean()
        weight = (df + 1) / (df + square)
        pull = (weight * square).mean()
        value = (df + 1) / 2 * log_term + point[2] + special.betaln(df / 2, 0.5) + math.log(df) / 2
        by_df = log_term + (1 - pull) / df + special.digamma(df / 2) - special.digamma(df / 2 + 0.5)
        return value, np.array([-by_df * df * df / 2, -(weight * t).mean() / scale, 1 - pull])

    given = {"df": 5.0, "loc": 0.0, "scale": 1.0, **guessed, **known}
    start = [1 / given["df"], given["loc"], math.log(given["scale"])]
    limits = [(1 / _LARGEST_DF, 20.0), (-1e6, 1e6), (-20.0, 20.0)]
    bounds = [
        (at, at) if name in known else limit
        for name, at, limit in zip(given, start, limits, strict=True)
    ]
    found = optimize.minimize(
        loss,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=bounds,
        options={"ftol": 1e-14, "gtol": 1e-8},
    )
    # Many equal values let the scale collapse onto them.
    if found.status == 1 or not math.isfinite(found.fun) or found.x[2] < -15:
        raise RuntimeError("the likelihood has no maximum")
    return [known.get("df", 1 / found.x[0]), found.x[1], math.exp(found.x[2])]


def _minimise(function: Callable[..., float], start: Any, args: tuple[Any, ...], disp: int) -> Any:
    """An optimiser for SciPy's `fit`, which unlike its own says when it fails.

    A quasi-Newton method is quick on a smooth likelihood. The simplex takes over at kinks.
    """
    point, size = floats(start), len(args[0])
    found = optimize.minimize(lambda p: function(p, *args) / size, point, method="BFGS", tol=1e-6)
    if found.success and np.isfinite(found.fun):
        return found.x
    simplex = np.vstack([point, point + np.diag(0.1 * np.maximum(np.abs(point), 0.5))])
    options = {
        "xatol": 1e-6,
        "fatol": 1e-6,
        "maxfev": 1500 * len(point),
        "initial_simplex": simplex,
    }
    found = optimize.minimize(function, point, args, "Nelder-Mead", options=options)
    if not found.success:
        raise RuntimeError(found.message)
    return found.x
