"""The maximum of a log-likelihood where Newton's method stalls."""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from .._base.types import Floats

Objective = Callable[[Floats], Floats]  # At each row; -inf where that point is not allowed.


def simplex(f: Objective, x: Floats) -> tuple[Floats, float]:
    """For a likelihood with kinks, or with an edge in the way."""
    options = {"xatol": 1e-4, "fatol": 1e-4, "maxfev": 250 * len(x), "adaptive": len(x) > 2}
    options["initial_simplex"] = np.vstack([x, x + 0.1 * np.eye(len(x))])  # type: ignore[assignment]
    found = optimize.minimize(lambda at: -f(at[None])[0], x, method="Nelder-Mead", options=options)
    return found.x, -found.fun
