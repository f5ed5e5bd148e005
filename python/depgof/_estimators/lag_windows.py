"""Lag windows, as piecewise polynomials with integer values, so that their sums are exact."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .._base import checks


class Differenced(NamedTuple):
    """A window as the core takes it: summed `order` times over, the taps give the weights."""

    order: int
    taps: dict[int, int]
    heaviest: float  # No weight is larger.
    total: float  # Nor is their sum larger than this.


@dataclass(frozen=True)
class Window:
    """The weight of lag t is ``weight(t, L + 1) / weight(0, L + 1)``, for t up to L."""

    weight: Callable[[int, int], int]
    degree: int
    # Andrews (1991): the lag of least squared error, from the correlation time and the sample size.
    best_lag: Callable[[float, int], float]
    longest: int = checks.MAX_LENGTH

    def unit(self, max_lag: int) -> int:
        return self.weight(0, max_lag + 1)

    def differenced(self, max_lag: int) -> Differenced:
        heaviest = float(self.unit(max_lag))
        return Differenced(self.degree + 1, self.taps(max_lag), heaviest, heaviest * max_lag)

    def taps(self, max_lag: int) -> dict[int, int]:
        """The differences of order degree + 1 of the weights, which vanish but for a few lags."""

        def difference(lag: int, order: int) -> int:
            if order:
                return difference(lag, order - 1) - difference(lag - 1, order - 1)
            return self.weight(lag, max_lag + 1) if 1 <= lag <= max_lag else 0

        knots = (0, (max_lag + 1) // 2, max_lag)
        lags = sorted({knot + step for knot in knots for step in range(1, self.degree + 2)})
        steps = {lag: difference(lag, self.degree + 1) for lag in lags}
        return {lag: step for lag, step in steps.items() if step} or {1: 0, 2: 0}


def _parzen(lag: int, width: int) -> int:
    return width**3 - 6 * lag**2 * (width - lag) if 2 * lag <= width else 2 * (width - lag) ** 3


WINDOWS = {
    "flat": Window(lambda lag, width: 1, 0, lambda time, size: 4 * time),
    "bartlett": Window(
        lambda lag, width: width - lag, 1, lambda time, size: 1.1447 * (time**2 * size) ** (1 / 3)
    ),
    "parzen": Window(
        _parzen, 3, lambda time, size: 2.6614 * (4 * time**4 * size) ** (1 / 5), longest=1_000_000
    ),
}
