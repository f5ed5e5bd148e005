"""The gradient of a cdf in its parameters, to ten digits or so.

Nearly collinear parameters differ only in the last few of those digits.
"""

import math

import numpy as np

from .._base.types import Bools, Floats
from .distribution import Distribution

_RISE = 1e-3  # A step is sized to move the cdf by about this much.


def cdf_gradient(
    law: Distribution, theta: Floats, free: Bools, levels: Floats
) -> tuple[Floats, Floats]:
    """The first level that the law attains from each of these on, and the gradient there."""
    x = law.ppf(levels - 1e-13 * law.atomic, theta.tolist())
    attained = levels
    if law.atomic:
        attained = np.where(law.mass(x, theta.tolist()) > 0, law.cdf(x, theta.tolist()), levels)
    density = np.exp(law.log_density(x, theta.tolist())) if not law.atomic else np.zeros_like(x)
    rows = []
    for i in np.flatnonzero(free):
        if law.location_scale and law.names[i] in ("loc", "scale"):
            rows.append(-density * (1 if law.names[i] == "loc" else (x - theta[-2]) / theta[-1]))
        else:
            rows.append(_derivative(law, theta, int(i), x, density))
    return attained, np.reshape(rows, (-1, len(levels)))


def _derivative(law: Distribution, theta: Floats, i: int, x: Floats, density: Floats) -> Floats:
    """The derivative of the cdf at x in parameter i, by differences of the fourth order.

    The cdf is not smooth across an edge. So x moves along with an edge that is near, and the
    effect of that movement, which the density gives, is subtracted.
    """
    edges, spread = np.array(law.support(theta.tolist())), x[-1] - x[0]
    near = (np.abs(edges - x[[0, -1]]) < 0.1 * spread) & (not law.atomic)
    upper = (x - x[0]) / spread if near.all() else np.full_like(x, near[1])

    def moved(steps: Floats) -> Floats:
        points = theta + np.outer(steps, np.arange(len(theta)) == i)
        if np.isnan(supports := law.supports(points)).any():
            return np.full((len(steps), len(x)), np.nan)
        low, high = np.where(near, supports - edges, 0).T[:, :, None]
        shift = low * (1 - upper) + high * upper
        return law.nearby_cdfs(x + shift, points) - np.where(shift == 0, 0, density * shift)

    unit = max(abs(theta[i]), 0.05)
    if law.names[i] in ("loc", "scale"):
        unit = theta[law.names.index("scale" if "scale" in law.names else "loc")]
    step = 2e-3 * unit
    for _ in range(12):
        cdfs = moved(step * np.array([1, 2, -1, -2]))
        close, far = cdfs[:2] - cdfs[2:]
        derivative = (8 * close - far) / (12 * step)
        rise = np.abs(np.clip(far, -1, 1)[len(x) // 8 : -len(x) // 8]).max() / 4
        if rise < 3 * _RISE:
            break
        step *= 0.1 if math.isnan(rise) else _RISE / rise
    return np.asarray(derivative)
