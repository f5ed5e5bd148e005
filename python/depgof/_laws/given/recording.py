"""The law of values that were rounded, censored or truncated on their way into the record."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..._base.types import Floats, floats
from .. import atoms
from ..distribution import Distribution, Theta
from ..law import NoFit
from ..likelihood import Likelihood, Zeros

OPEN = (-math.inf, math.inf)
_NEAR = 0.25  # In steps. A record in other units than the gauge's lies this far off a multiple.
_TINY = 1e-6  # In steps: single precision is off by less.


class Recording(NamedTuple):
    """How values were recorded. They are rounded first, and the limits then apply."""

    step: float | None = None
    censored: tuple[float, float] = OPEN
    truncated: tuple[float, float] = OPEN


@dataclass(unsafe_hash=True)
class RecordedDistribution(Distribution):
    base: Distribution
    recording: Recording

    def __post_init__(self) -> None:
        self.names, self.label = self.base.names, f"{self.base.label} as recorded"
        self.step, self.limits, (low, high) = self.recording
        self.lattice = bool(self.step) or self.base.atomic
        self.atomic = self.lattice or self.limits != OPEN
        self.window = (
            float(self._rounded_below(floats(low))),
            float(self._rounded_up_to(floats(high))),
        )

    @property
    def latent(self) -> Distribution:
        return self.base

    def _rounded_up_to(self, x: Floats) -> Floats:
        """The largest latent value that is rounded to x or less."""
        return (np.floor(x / self.step + _TINY) + 0.5) * self.step if self.step else x

    def _rounded_below(self, x: Floats) -> Floats:
        step = self.step
        return (np.ceil(x / step - _TINY) - 0.5) * step if step else self.base.just_below(x)

    def _cells(self, x: Floats) -> tuple[Floats, Floats]:
        """The lower and upper ends of the interval of latent values that are recorded as x."""
        low, high = self.limits
        below = np.where(x <= low, -np.inf, np.where(x > high, np.inf, self._rounded_below(x)))
        up_to = np.where(x < low, -np.inf, np.where(x >= high, np.inf, self._rounded_up_to(x)))
        return np.clip(below, *self.window), np.clip(up_to, *self.window)

    def _chance(self, low: Any, high: Any, theta: Theta) -> Floats:
        low, high = np.broadcast_arrays(low, high)
        first, last = self.window
        chances = self.base.between(np.append(low, first), np.append(high, last), theta)
        return floats(np.minimum(chances[:-1] / chances[-1], 1))

    def _record(self, x: Floats) -> Floats:
        if self.step:
            first, last = np.rint(np.array(self.window) / self.step + [0.5, -0.5])
            x = np.clip(np.ceil(x / self.step - 0.5), first, last) * self.step
        return np.clip(np.clip(x, *self.recording.truncated), *self.limits) + 0.0

    def support(self, theta: Theta) -> tuple[float, float]:
        low, high = self._record(floats(self.base.support(theta)))
        return low, high

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        return self._chance(self.window[0], self._cells(x)[1], theta)

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self._chance(self._cells(x)[1], self.window[1], theta)

    def mass(self, x: Floats, theta: Theta) -> Floats:
        return self._chance(*self._cells(x), theta)

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        return floats(self._likelihood_of(x, np.ones_like(x)).terms(np.array([theta]))[0])

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        low, high = self.base.cdf(floats(self.window), theta)
        levels = np.clip(low + q * (high - low), max(low * (1 + 1e-15), 1e-300), 1 - 1e-16)
        return self._record(self.base.ppf(levels, theta))

    def snapped(self, x: Floats, theta: Theta) -> Floats:
        found = self.base.snapped(x, theta) if theta and not self.step else x
        if self.step:
            nearest = np.rint(x / self.step) * self.step + 0.0
            off = np.abs(x - nearest) / self.step
            found = np.where(off <= _NEAR, nearest, x)
            # A change of units gives each multiple one value. More show that the step is wrong.
            if len(np.unique(np.round(x / self.step, 3))) > 1.5 * len(np.unique(found)):
                found = np.where(off <= 1e-3, nearest, x)
        for limit in filter(math.isfinite, self.limits):
            found = np.where(atoms.is_rounded(x, limit), limit, found)
        return found

    def atoms(self, theta: Theta) -> Floats:
        found = self.base.atoms(theta) if self.base.atomic and not self.step else np.empty(0)
        if step := self.step:
            median = np.rint(self.ppf(np.array([0.5]), theta).item() / step)
            found = step * atoms.lattice(lambda k: self.mass(k * step, theta), median) + 0.0
        limits = list(filter(math.isfinite, self.limits))
        return np.union1d(self.snapped(found, theta), limits)

    def can_give(self, x: Floats, theta: Theta) -> Any:
        """Whether each value can occur, by the support alone, as its chance may underflow."""
        (below, up_to), (low, high) = self._cells(x), self.base.support(theta)
        reached = self.can_record(x) & (up_to >= low) & (below <= high)
        exact = self.base.atomic and not self.step
        return reached & (self.base.can_give(x, theta) | np.isin(x, self.limits) if exact else True)

    def can_record(self, x: Floats) -> Any:
        """Whether the recording can yield each of these `snapped` values, under any law."""
        below, up_to = self._cells(x)
        (low, high), (first, last) = self.limits, self.recording.truncated
        within = (x >= max(low, first)) & (x <= min(high, last))
        return (up_to > below) | (within & (not self.lattice))

    def as_recorded(self, values: Floats) -> Floats:
        snapped = self.snapped(values, ())
        if not (possible := self.can_record(snapped)).all():
            given, taken = values[~possible][0], snapped[~possible][0]
            rounded = f", which rounds to {taken:.6g}," * bool(f"{given:.6g}" != f"{taken:.6g}")
            raise NoFit(
                f"the value {given:.6g}{rounded} could not have been recorded with this step and "
                f"these limits{'; to keep zeros in, see zero_inflated' * bool(taken == 0)}"
            )
        return snapped

    def likelihood(self, values: Floats) -> Likelihood:
        distinct, counts = np.unique(self.snapped(values, ()), return_counts=True)
        return self._likelihood_of(distinct, floats(counts))

    def likelihood_among_zeros(self, values: Floats, added: float) -> Likelihood:
        """The likelihood if zeros are added to the records with this chance, or if NaN the best."""
        snapped = self.snapped(values, ())
        distinct, counts = np.unique(others := snapped[snapped != 0], return_counts=True)
        cell = np.ravel(self._cells(np.zeros(1)))
        zeros = Zeros(len(values) - len(others), len(others), cell, added)
        return replace(self._likelihood_of(distinct, floats(counts)), zeros=zeros)

    def _likelihood_of(self, x: Floats, counts: Floats) -> Likelihood:
        in_cell = np.flatnonzero(bool(self.step) | np.isin(x, self.limits) | ~self.can_record(x))
        cells = np.array(self._cells(x[in_cell]))
        return Likelihood(self.base, x, counts, cells, in_cell, self.window)
