"""The maximum of a log-likelihood, by Newton's method on finite differences.

Steps are measured in standard errors, so that nearly collinear parameters are no trouble.
"""

import itertools
import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from .._base.types import Floats

Objective = Callable[[Floats], float]  # -inf where the point is not allowed.

_DIFFERENCE = 0.05  # In standard errors,
_LONGEST_DIFFERENCE = 0.02  # and in coordinates.
_LONGEST_STEP = 2.0
_MOST_ITERATIONS = 60


def _derivatives(
    f: Objective, x: Floats, value: float, basis: Floats
) -> tuple[Floats, Floats] | None:
    """The gradient and the negative Hessian. The columns of `basis` are the differences."""
    for _ in range(5):
        up, down = (np.array([f(x + sign * step) for step in basis.T]) for sign in (1, -1))
        hessian = np.diag(up + down - 2 * value)
        for i, j in itertools.combinations(range(len(x)), 2):
            corner = f(x + basis[:, i] + basis[:, j])
            hessian[i, j] = hessian[j, i] = corner - up[i] - up[j] + value
        if np.isfinite(hessian).all():
            inverse = np.linalg.inv(basis)
            return (up - down) / 2 @ inverse, -inverse.T @ hessian @ inverse
        basis = basis / 8
    return None


def newton(f: Objective, x: Floats) -> tuple[Floats, float]:
    """It also stops where it stalls, or crawls towards a limit, so check the scores."""
    value, basis, radius = f(x), 1e-4 * np.eye(len(x)), _LONGEST_STEP
    for _ in range(_MOST_ITERATIONS if len(x) and value > -math.inf else 0):
        if (derivatives := _derivatives(f, x, value, basis)) is None:
            break
        curvatures, axes = np.linalg.eigh(derivatives[1])
        curvatures = np.maximum(np.abs(curvatures), 1e-9)
        slopes = derivatives[0] @ axes
        basis = axes * np.minimum(_DIFFERENCE / np.sqrt(curvatures), _LONGEST_DIFFERENCE)
        promised, before = slopes @ (slopes / curvatures) / 2, value
        for _ in range(12 if promised > 1e-4 else 1):
            steps = np.clip(slopes / curvatures, -radius, radius)
            length = np.abs(steps).max()
            if (tried := f(x + axes @ steps)) > value:
                x, value, radius = x + axes @ steps, tried, min(_LONGEST_STEP, 3 * radius)
                break
            radius = length / 3
        crawling = length > 0.3 and value - before < 0.01 and promised < 0.03
        if promised < 1e-5 or value == before or crawling:
            break
    return x, value


def simplex(f: Objective, x: Floats) -> tuple[Floats, float]:
    """For a likelihood with kinks, or with an edge in the way."""
    options = {"xatol": 1e-4, "fatol": 1e-4, "maxfev": 250 * len(x), "adaptive": len(x) > 2}
    options["initial_simplex"] = np.vstack([x, x + 0.1 * np.eye(len(x))])  # type: ignore[assignment]
    found = optimize.minimize(lambda at: -f(at), x, method="Nelder-Mead", options=options)
    return found.x, -found.fun
