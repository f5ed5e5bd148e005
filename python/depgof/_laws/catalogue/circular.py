"""The von Mises law of angles, and its fit."""

import math

import numpy as np
from scipy import optimize, special

from ..._base.types import Bools, Floats, floats
from ..distribution import Distribution, Theta
from ..law import NoFit, SeriesFit
from ..scipy.continuous import Continuous
from ..search.family import SciPyFamily

_ROUNDED_PI = 1e-6  # In single precision, pi is rounded up.


class VonMises(Continuous):
    """Angles from -pi to pi, times the scale. Here loc rotates them, and moves no edge."""

    location_scale = False

    def support(self, theta: Theta) -> tuple[float, float]:
        half = math.pi * theta[-1]
        return (-half, half) if theta[0] >= 0 else (math.nan, math.nan)

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        low, high = self.support(theta)
        rounded_up = (np.abs(x) > high) & ~self.is_outside(x, theta[-1])
        x = np.where(rounded_up, np.copysign(2 * high, x) - x, x)
        turned = super().cdf(np.append(low, np.clip(x, low, high)), theta)
        return floats(np.clip(turned[1:] - turned[0], 0, 1))

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self.cdf(-x, (theta[0], -theta[1], theta[2]))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        return np.where(self.is_outside(x, theta[-1]), -np.inf, super().log_density(x, theta))

    @staticmethod
    def is_outside(x: Floats, scale: float) -> Bools:
        return np.abs(x) > math.pi * scale * (1 + _ROUNDED_PI)

    log_tail, ppf = Distribution.log_tail, Distribution.ppf


class VonMisesFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        """The mean of the unit vectors points to loc, and its length tells the concentration."""
        extremes = values[[0, -1]]
        if len(beyond := extremes[VonMises.is_outside(extremes, known["scale"])]):
            raise NoFit(
                f"the angle {beyond[0]:.6g} is not between -pi and pi, times the scale of "
                f"{known['scale']:g}; wrap the angles, and for degrees give a scale of 180 / pi"
            )
        if set(known) != {"scale"}:
            return None
        mean = np.exp(1j * values / known["scale"]).mean()
        if not 1e-4 < (length := abs(mean)) < 1 - 1e-7:
            return None
        kappa = optimize.brentq(
            lambda k: special.i1e(k) / special.i0e(k) - length, 0, 1 / (1 - length)
        )
        return self._fit_at([kappa, known["scale"] * float(np.angle(mean)), known["scale"]], values)
