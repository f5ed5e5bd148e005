"""The family that a caller names, and the families that have a fit of their own."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from .._base import checks
from .._base.doubts import Doubt
from .._base.types import Floats
from .._data.sorting import SortedSample
from .cdf import NormalLaw
from .continuous import ContinuousFamily
from .given import named_family, parameter_names
from .law import Family, Fit, Law

_LARGEST_DF = 1e4


class NormalFamily(ContinuousFamily):
    def law(self, parameters: Floats) -> Law:
        return NormalLaw(self.dist, tuple(parameters.T[:, :, None]), per_series=True)

    def _fit_series(self, x: Floats) -> tuple[list[float], int]:
        """As in `scipy.stats.goodness_of_fit`, the variance is the unbiased one."""
        freedom = len(x) - ("loc" not in self.known)
        loc = self.known["loc"] if "loc" in self.known else float(x.mean())
        unit = max(abs(float(x[0]) - loc), abs(float(x[-1]) - loc))
        variance = float(np.square((x - loc) / unit).sum()) / freedom
        scale = self.known.get("scale") or unit * math.sqrt(variance)
        if not 0 < scale < math.inf:
            raise ArithmeticError("the scale is out of range")
        return [loc, scale], 0


class StudentFamily(ContinuousFamily):
    def fit(self, sample: SortedSample) -> Fit:
        """A df at the end of its range was not free to follow the data."""
        parameters, free, flags = super().fit(sample)
        unbounded = free[:, 0] & (parameters[:, 0] > 0.99 * _LARGEST_DF)
        free[unbounded, 0] = False
        return Fit(parameters, free, flags | unbounded * int(Doubt.BOUNDARY))

    def _maximise(self, z: Floats, known: dict[str, float], guessed: dict[str, float]) -> Any:
        return _fit_student(z, known, guessed)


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


FAMILIES: dict[type, type[ContinuousFamily]] = {
    type(stats.norm): NormalFamily,
    type(stats.t): StudentFamily,
}


def as_family(dist: Any, known: Any, guessed: Any) -> Family:
    if isinstance(dist, str):
        dist = named_family(dist, "dist")
    if not (hasattr(dist, "fit") and hasattr(dist, "shapes") and hasattr(dist, "pdf")):
        raise TypeError(
            "dist must be a continuous SciPy distribution that is not frozen, such as "
            "scipy.stats.t; give its parameters in known_params, or use kstest"
        )
    names = tuple(parameter_names(dist))
    return FAMILIES.get(type(dist), ContinuousFamily)(
        dist, names, _named("known_params", known, names), _named("guessed_params", guessed, names)
    )


def _named(argument: str, values: Any, names: tuple[str, ...]) -> dict[str, float]:
    if not isinstance(values, Mapping | None):
        raise TypeError(f"{argument} must be a dictionary such as {{'loc': 0}}, not {values!r}")
    for name in values or {}:
        checks.choice(f"each key of {argument}", name, names)
    return {
        name: checks.real(f"{argument}[{name!r}]", value, 0 if name == "scale" else -math.inf)
        for name, value in (values or {}).items()
    }
