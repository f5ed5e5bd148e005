"""The limit laws of independent observations that need neither draws nor a matrix."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, optimize, special

from .._base import _core
from .._base.types import Floats, floats
from .chi2 import WeightedChi2
from .grid import Grid


class LimitLaw(Hashable, Protocol):
    def sf(self, x: ArrayLike, /) -> Any: ...
    def isf(self, p: ArrayLike, /) -> Any: ...


@dataclass(frozen=True)
class ClassicalSupremum:
    """Kolmogorov's law, or for one side Smirnov's."""

    two_sided: bool

    def sf(self, x: ArrayLike, /) -> Any:
        return special.kolmogorov(x) if self.two_sided else np.exp(-2 * np.square(x))

    def isf(self, p: ArrayLike, /) -> Any:
        return special.kolmogi(p) if self.two_sided else np.sqrt(-np.log(p) / 2)


@dataclass(frozen=True)
class BridgeSupremum:
    """The same, over the levels that ties or a range leave. See bridge_supremum.hpp in the core."""

    grid: Grid
    two_sided: bool

    def tails(self, values: Floats, threads: int) -> tuple[Floats, Floats]:
        """The p-values and the 95% points, for a value on each row of the grid."""
        grid = self.grid
        found = _core.supremum_limits(
            grid.flat(grid.cvm), values - grid.overshoot, two_sided=self.two_sided, threads=threads
        )
        return found.pvalue, found.point_95 + grid.overshoot

    def sf(self, x: ArrayLike, /) -> Any:
        return self.tails(floats(x).ravel(), 1)[0].reshape(np.shape(x))[()]

    def isf(self, p: ArrayLike, /) -> Any:
        return optimize.brentq(lambda x: self.sf(x) - p, 0, 21, xtol=1e-300, rtol=1e-10, disp=False)


class ClassicalQuadratic:
    """The law from its largest eigenvalues. The many small ones count only by their sum.

    Every test needs this law for `pvalue_iid`, so its tail is tabulated once: log(-log sf) is
    smooth in log x, and a spline keeps eight digits.
    """

    def __init__(self, weights: Floats, mean: float) -> None:
        self._head = WeightedChi2(weights)
        self._rest = mean - self._head.mean()
        self._ends = mean / 55, 1600 * weights[0]  # The tail rounds to 1 below, and to 0 above.
        x = np.geomspace(*self._ends, 240)
        bent = np.log(-self._head.logsf(x - self._rest))
        self._spline = interpolate.make_interp_spline(np.log(x), bent, k=7)

    def sf(self, x: ArrayLike, /) -> Any:
        return np.exp(-np.exp(self._spline(np.log(floats(x).clip(*self._ends)))))

    def isf(self, p: ArrayLike, /) -> Any:
        return self._head.isf(p) + self._rest
