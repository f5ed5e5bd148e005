"""The generalised hyperbolic law and its relatives, whose densities hold Bessel functions."""

from typing import Any

import numpy as np
from scipy import special

from ..._base.types import Floats, floats
from ..scipy.integrated import BroadcastingIntegrated


class NormalInverseGaussian(BroadcastingIntegrated):
    def all_landmarks(self, shapes: Floats) -> Floats:
        """Landmarks from the moments, damped so as to stay with the bulk as a tail grows heavy."""
        a, b = shapes.T
        rate = np.sqrt((a - b) * (a + b)) + 0.5
        return np.array([b / rate, 1.35 * np.hypot(b / rate, 1) / np.sqrt(rate)]).T


class GeneralisedHyperbolic(BroadcastingIntegrated):
    """A vectorised density. SciPy's computes both Bessel functions anew for each value."""

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        p, a, b = shapes
        rate, root = np.sqrt((a - b) * (a + b)), np.hypot(1, z)
        at_zero = (p + 1) * np.log(2) - special.gammaln(-p)
        norm = np.where(rate > 0, p * np.log(rate) - _log_bessel(p, rate), at_zero)
        kernel = _log_bessel(p - 0.5, a * root) + (p - 0.5) * np.log(root / a) + b * z
        return floats(kernel + (norm - np.log(2 * np.pi) / 2))


class GeneralisedInverseGaussian(BroadcastingIntegrated):
    """A vectorised density. SciPy's takes one value at a time."""

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        p, b = shapes
        found = (p - 1) * np.log(z) - b * (z - 1) * (1 - 1 / z) / 2 - np.log(2 * special.kve(p, b))
        return np.where((z > 0) & (z < np.inf), found, -np.inf)

    def all_landmarks(self, shapes: Floats) -> Floats:
        """Landmarks from the mode and the curvature of the density of the logarithm."""
        p, b = shapes.T
        return self._lognormal_landmarks(np.arcsinh(p / b), 1 / (np.hypot(p, b) + 0.3))


def _log_bessel(order: Any, x: Floats) -> Floats:
    return floats(np.log(special.kve(order, x)) - x)
