"""Families whose density is a polynomial in pieces, which SciPy is slow to choose among."""

import functools
from typing import Any

import numpy as np
from scipy import interpolate

from ..._base.types import Floats, floats
from ..distribution import Theta
from ..scipy.broadcasting import OwnTails
from ..scipy.continuous import Continuous


class Trapezoid(OwnTails):
    """The trapezoidal law, or the triangular one, whose shape is both ends of the flat top."""

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        c, d = shapes[0], shapes[-1]
        span = 1 + d - c
        rising, falling = np.sqrt(q * span * c), 1 - np.sqrt((1 - q) * span * (1 - d))
        flat = (q * span + c) / 2
        return floats(np.where(flat < c, rising, np.where(flat > d, falling, flat)))

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        c, d = shapes[0], shapes[-1]
        return floats(np.log(np.fmin(np.fmin(z / c, (1 - z) / (1 - d)), 1) * (2 / (1 + d - c))))

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        c, d = shapes[0], shapes[-1]
        falling = np.where(z > d, (z - d) ** 2 / (1 - d), 0)
        return floats(np.where(z < c, z * z / c, 2 * z - c - falling) / (1 + d - c))

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return self._standard_cdf(1 - z, 1 - shapes[-1], 1 - shapes[0])


class IrwinHall(Continuous):
    """The sum of n uniform variables. SciPy builds its spline again for each value."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        n = int(theta[0])
        if method == "logpdf":
            return floats(np.log(_splines(n)[0](z)))
        if method in ("cdf", "sf"):
            return floats(_splines(n)[1](z if method == "cdf" else n - z))
        return super()._standard(method, z, theta)


@functools.lru_cache(maxsize=16)
def _splines(n: int) -> tuple[Any, Any]:
    density = interpolate.BSpline.basis_element(np.arange(n + 1))
    return density, density.antiderivative()
