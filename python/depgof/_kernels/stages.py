"""The law of a supremum, drawn no further than each p-value needs."""

import functools
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.types import Floats, floats
from .draws import FarTail, MonteCarlo, Paths, SupremumLaw

TEST_DRAWS = 20_000  # They give a p-value of 5% to 3% of itself.
_STAGES = (960, 2880, 7680)  # The first gives the 95% point to 2%.
_ENOUGH = 1100  # So many exceedances, times 1 - p, give p to 3%.
_RARE = 110  # Where fewer draws of the first stage exceed, importance sampling is the quicker.
_FORCED_DRAWS = 3840  # So many of its draws give p to 3%.


def supremum_law(paths: Paths, monte_carlo: MonteCarlo) -> "SupremumLaw | StagedSupremum":
    """A caller who asks for more draws than a test takes by default gets them all."""
    return (SupremumLaw if monte_carlo.draws > TEST_DRAWS else StagedSupremum)(paths, monte_carlo)


@dataclass(frozen=True, eq=False)
class StagedSupremum:
    """Each stage has the first draws of the next. A p-value comes from the first stage that knows
    it to 3%, or that no draw reaches, which leaves it to importance sampling. So does one that few
    draws of the first stage reach."""

    paths: Paths
    monte_carlo: MonteCarlo
    _laws: dict[int, SupremumLaw] = field(default_factory=dict)

    @functools.cached_property
    def _stages(self) -> list[int]:
        most = self.monte_carlo.draws
        return [draws for draws in _STAGES if 2 * draws <= most] + [most]

    def _law(self, draws: int) -> SupremumLaw:
        if draws not in self._laws:
            earlier = self._laws.get(max((n for n in self._stages if n < draws), default=0))
            first = earlier._draws if earlier else None
            monte_carlo = self.monte_carlo._replace(draws=draws)
            self._laws[draws] = SupremumLaw(self.paths, monte_carlo, first)
        return self._laws[draws]

    @property
    def whole(self) -> SupremumLaw:
        return self._law(self.monte_carlo.draws)

    @property
    def point_95(self) -> float:
        return float(self._law(self._stages[0]).isf(0.05))

    def sf(self, x: ArrayLike, /) -> Any:
        points = floats(x)
        tails, rare = np.empty(points.shape), self._is_rare(points)
        if rare.any():
            tails[rare] = self._tail.sf(points[rare])
        left = ~rare
        for draws in self._stages:
            if not left.any():
                break
            now = left & self._serves(draws, points)
            if now.any():
                tails[now], left = self._law(draws).sf(points[now]), left & ~now
        return tails[()]

    def isf(self, p: Any, /) -> Any:
        """For one chance, from the draws that would give it as a p-value."""
        if self._forces and self._is_rare(point := self._tail.isf(floats(p))):
            return point
        points = ((draws, self._law(draws).isf(p)) for draws in self._stages)
        return next(point for draws, point in points if self._serves(draws, point))

    @property
    def _forces(self) -> bool:
        """A p-value takes two rungs of the tail, which must not cost more than all the draws."""
        return self.monte_carlo.draws > 2 * _FORCED_DRAWS

    @functools.cached_property
    def _tail(self) -> FarTail:
        start = float(self._law(_STAGES[0])._draws[-_RARE - 1])
        return FarTail(self.paths, self.monte_carlo.seed, start, draws=_FORCED_DRAWS)

    def _is_rare(self, points: Floats) -> Any:
        over = self._law(self._stages[0])._exceedances(points)
        return self._forces & (over > 0) & (over < _RARE)

    def _serves(self, draws: int, points: Floats) -> Any:
        over = self._law(draws)._exceedances(points)
        return (draws == self._stages[-1]) | (over == 0) | (over >= _ENOUGH * (1 - over / draws))
