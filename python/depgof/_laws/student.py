"""The fit of Student's t."""

import math

import numpy as np
from scipy import optimize, special

from .._base.types import Floats
from .search import NoFit

_LARGEST_DF = 1e4


def fit_student(
    x: Floats, known: dict[str, float], guessed: dict[str, float]
) -> tuple[list[float], bool]:
    """The parameters, and whether df ran off to its limit."""
    centre = known.get("loc", float(x[len(x) // 2]))
    distances = np.abs(x - centre)
    unit = known.get("scale") or 1.5 * float(np.median(distances) or distances.mean())

    def standard(values: dict[str, float]) -> dict[str, float]:
        offsets, units = {"loc": centre}, {"loc": unit, "scale": unit}
        return {k: (v - offsets.get(k, 0)) / units.get(k, 1) for k, v in values.items()}

    df, loc, scale = _in_standard_units((x - centre) / unit, standard(known), standard(guessed))
    return [df, centre + unit * loc, unit * scale], "df" not in known and df > 0.99 * _LARGEST_DF


def _in_standard_units(
    z: Floats, known: dict[str, float], guessed: dict[str, float]
) -> list[float]:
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
        raise NoFit("its likelihood has no maximum, as many values are equal: see depgof.recorded")
    return [known.get("df", 1 / found.x[0]), found.x[1], math.exp(found.x[2])]
