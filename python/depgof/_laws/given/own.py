"""A continuous law or family of the user's own, whose cdf may jump although it does not say so."""

import numpy as np

from ..._base.types import Floats
from ..distribution import Distribution, Theta
from ..law import Law, NoFit
from ..parametric import ProbedLaw
from ..scipy.continuous import Continuous
from ..search.family import SciPyFamily
from ..search.starts import candidate_shapes
from .recording import RecordedDistribution

_NEAR, _FAR = 1e-12, 1e-8  # Relative distances. The cdf rises as much over either at a jump.
_LEAST_JUMP = 1e-4
_SHAPES_TRIED = 4


def why_it_jumps(distribution: Distribution, x: Floats, theta: Theta) -> str:
    """The refusal of a latent cdf that jumps at one of these values, or nothing if it does not.

    A recording allows for a jump by itself if it has a step, or if the jump is beyond a limit.
    """
    latent = distribution.latent
    if isinstance(distribution, RecordedDistribution):
        low, high = distribution.limits
        x = x[(x > low) & (x < high) & distribution.can_record(x) & (not distribution.lattice)]
    if not len(x):
        return ""
    size = np.maximum(np.abs(x), theta[-1] if latent.location_scale else 1.0)
    near, far = (
        latent.cdf(x + gap * size, theta) - latent.cdf(x - gap * size, theta)
        for gap in (_NEAR, _FAR)
    )
    if not len(jumps := x[(near > _LEAST_JUMP) & (near > 0.99 * far)]):
        return ""
    return (
        f"the cdf jumps at {jumps[0]:.6g}, where it is taken to be continuous. Pass the continuous "
        "part alone to depgof.recorded, with zero_inflated for a jump at zero, or censored for one "
        "at a limit"
    )


def may_jump(latent: Distribution) -> bool:
    """Whether this is a continuous family with a cdf that the user wrote."""
    if type(latent) is not Continuous:
        return False
    return not type(latent.family).__module__.startswith(("scipy.", "depgof."))


class OwnFamily(SciPyFamily):
    """A test of given parameters allows for a jump. A fit would go wrong on it, and is refused."""

    def law(self, parameters: Floats) -> Law:
        if any(self.fitted) or self.distribution is not self.latent:
            return super().law(parameters)
        return ProbedLaw(self.distribution, parameters)

    def _check(self, values: Floats, known: dict[str, float]) -> None:
        """The jump is sought before the fit, which could shrink it to nothing."""
        super()._check(values, known)
        if not len(ties := np.unique(values[1:][values[1:] == values[:-1]])):
            return
        loc, scale = known.get("loc", 0.0), known.get("scale", 1.0)
        candidates = candidate_shapes(self.latent, self.latent.likelihood(values), known, {})
        for shapes in candidates[:_SHAPES_TRIED]:
            if why := why_it_jumps(self.distribution, np.append(ties, loc), (*shapes, loc, scale)):
                raise NoFit(why)
