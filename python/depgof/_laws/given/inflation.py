"""A recorded law with an added chance of an exact zero, such as that of a dry day, and its fit."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats, floats
from ..distribution import Distribution, Theta
from ..law import NoFit, SeriesFit
from ..likelihood import Likelihood
from ..search.family import SciPyFamily
from ..search.lockstep import Steps
from .own import OwnFamily, may_jump
from .recording import RecordedDistribution

P_ZERO = "p_zero"


@dataclass(unsafe_hash=True)
class InflatedDistribution(Distribution):
    """Zero with the chance that is the last parameter, and otherwise a value of `rest`."""

    rest: RecordedDistribution

    atomic = True

    def __post_init__(self) -> None:
        self.names, self.label = (*self.rest.names, P_ZERO), f"zero-inflated {self.rest.label}"

    @property
    def latent(self) -> Distribution:
        return self.rest.latent

    def support(self, theta: Theta) -> tuple[float, float]:
        low, high = self.rest.support(theta[:-1])
        return float(np.minimum(low, 0)), float(np.maximum(high, 0))

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        return floats(theta[-1] * (x >= 0) + (1 - theta[-1]) * self.rest.cdf(x, theta[:-1]))

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return floats(theta[-1] * (x < 0) + (1 - theta[-1]) * self.rest.sf(x, theta[:-1]))

    def mass(self, x: Floats, theta: Theta) -> Floats:
        return floats(theta[-1] * (x == 0) + (1 - theta[-1]) * self.rest.mass(x, theta[:-1]))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        others = np.log1p(-theta[-1]) + self.rest.log_density(x, theta[:-1])
        return np.where(x == 0, np.log(self.mass(np.zeros(1), theta)), others)

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        p, zero = theta[-1], np.zeros(1)
        up_to = self.cdf(zero, theta)
        below = up_to - self.mass(zero, theta)
        negative = (q <= below) & (below > 1e-15)
        found = self.rest.ppf(np.where(negative, q, np.maximum(q - p, 0)) / (1 - p), theta[:-1])
        return np.where(negative | (q > up_to) | (p == 0), found, 0.0)

    def snapped(self, x: Floats, theta: Theta) -> Floats:
        return np.where(x == 0, 0.0, self.rest.snapped(x, theta[:-1]))

    def atoms(self, theta: Theta) -> Floats:
        return np.union1d(self.rest.atoms(theta[:-1]), [0.0])

    def can_give(self, x: Floats, theta: Theta) -> Any:
        added = (x == 0) & (theta[-1] > 0)
        return added | self.rest.can_give(x, theta[:-1])


@dataclass(unsafe_hash=True)
class _AmongZeros(RecordedDistribution):
    """The rest of a zero-inflated law, with the likelihood of a series that holds the zeros too."""

    p_zero: float  # NaN if it is fitted.

    def frozen(self, theta: Theta) -> Any:
        return self.base.frozen(theta)

    def as_recorded(self, values: Floats) -> Floats:
        snapped = self.snapped(values, ())
        others = super().as_recorded(values[snapped != 0])
        if not len(others):
            raise NoFit("all the values are zero")
        if self.p_zero == 0 and len(others) < len(values):
            below, up_to = self._cells(np.zeros(1))
            if not below < up_to:
                raise NoFit("the value 0 is impossible with p_zero = 0")
        if others[0] == others[-1] and not self.lattice:
            raise NoFit("all the values other than zero are equal")
        return snapped

    def likelihood(self, values: Floats) -> Likelihood:
        return self.likelihood_among_zeros(values, self.p_zero)


class InflatedFamily(SciPyFamily):
    """The search leaves out p_zero, whose best value for the other parameters has a closed form."""

    def searched(self, known: dict[str, Floats]) -> SciPyFamily:
        assert isinstance(self.distribution, InflatedDistribution)
        rest, p_zero = self.distribution.rest, known.get(P_ZERO, floats([math.nan])).item()
        others = {name: value for name, value in known.items() if name != P_ZERO}
        kind = OwnFamily if may_jump(rest.base) else SciPyFamily
        return kind(_AmongZeros(rest.base, rest.recording, p_zero), others, {})

    def _steps(self, values: Floats, series: int) -> Steps[SeriesFit]:
        known, guessed = (
            {name: floats([value]) for name, value in given.items()}
            for given in self._given(series)
        )
        rest = dataclasses.replace(self.searched(known), guessed=guessed)
        fit = yield from rest._steps(values, 0)
        if fit.doubt == Doubt.FAILED_FIT:
            return SeriesFit.failure(len(self.names), fit.remark)
        p_zero = rest.distribution.likelihood(values).p_zero(np.array([fit.parameters])).item()
        if at_limit := self.fitted[-1] and p_zero == 0:
            remark = f"{fit.remark} and {P_ZERO}" if fit.remark else P_ZERO
            fit = fit._replace(doubt=Doubt.BOUNDARY, remark=remark)
        free = self.fitted[-1] and not at_limit
        return fit._replace(parameters=[*fit.parameters, p_zero], free=[*fit.free, free])
