"""An approximate centre and width for families of which SciPy has no quantiles or moments."""

from typing import Any

import numpy as np

from ..._base.types import Floats


def folded_cauchy(c: Floats) -> tuple[Any, Any]:
    return np.sqrt(c * c + 2), 2


def reciprocal_inverse_gaussian(mu: Floats) -> tuple[Any, Any]:
    return 1 / mu + 1, 1.35 * np.sqrt(1 / mu + 2)


def breit_wigner(rho: Floats) -> tuple[Any, Any]:
    return np.sqrt(rho * (rho + 0.34)), np.sqrt(rho / (rho + 2.8))
