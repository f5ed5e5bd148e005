"""What each test asks of the coefficients, and the statistic by which it judges them."""

import functools
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..._base.types import Floats
from .bands import Band

_DISCOUNTS = (0.0, 0.6, 0.9, 0.97)  # A step. They suit memories of about 1, 3, 10 and 30 steps.


class Component(NamedTuple):
    """A kind of dependence."""

    name: str
    degrees: tuple[int, int] | None  # Of the earlier and the later score. None is all the others.
    event: str  # What a positive coefficient makes more frequent.


COMPONENTS = (
    Component("correlation", (1, 1), "high values follow high values"),
    Component("clustering", (2, 2), "extreme values follow extreme values"),
    Component("leverage", (1, 2), "extreme values follow low values"),
    Component("reverse leverage", (2, 1), "high values follow extreme values"),
    Component("higher orders", None, "some finer pattern occurs"),
)
_LEVERAGE = 1, 2  # Its sign is turned, so that the leverage of stocks is positive.


@dataclass(frozen=True)
class Question:
    """Whether all the coefficients are zero, or equal to others, by a weighted sum of squares."""

    bands: tuple[Band, ...]

    normal_scores: ClassVar[bool] = False
    highest_degree: ClassVar[int] = 4
    variance: ClassVar[float] = 1.0  # Of a coefficient of one pair of independent values.
    feels_slow_swings: ClassVar[bool] = True  # Of the level or the scale, as under long memory.

    @functools.cached_property
    def degrees(self) -> list[tuple[int, int]]:
        """Those of each tested coefficient."""
        scores = range(1, self.highest_degree + 1)
        return [(j, k) for j in scores for k in scores]

    @functools.cached_property
    def widths(self) -> Floats:
        return np.array([band.width for band in self.bands], float)

    @functools.cached_property
    def weights(self) -> Floats:
        """[band, coefficient]. Low degrees and near lags count most."""
        reaches = np.array([band.reach for band in self.bands])
        return np.outer(self.widths / np.sqrt(reaches), 1 / np.prod(self.degrees, axis=1))

    @functools.cached_property
    def components(self) -> dict[Component, list[int]]:
        """The coefficients of each component that has any."""
        named = {component.degrees for component in COMPONENTS}
        found = {
            component: [
                column
                for column, degrees in enumerate(self.degrees)
                if component.degrees == (degrees if degrees in named else None)
            ]
            for component in COMPONENTS
        }
        return {component: columns for component, columns in found.items() if columns}

    def contrasts(self, all_pairs: Floats) -> Floats:
        """The tested coefficients, given those of the core on the third axis. It may reuse them."""
        for place, band in enumerate(self.bands):
            if band.last < 0:  # The second series holds the earlier value.
                all_pairs[:, place] = all_pairs[:, place, self._transposed]
        all_pairs[:, :, self.highest_degree * (_LEVERAGE[0] - 1) + _LEVERAGE[1] - 1] *= -1
        return all_pairs

    def scaled(self, values: Floats, pairs: Floats, variances: Floats) -> Floats:
        """`pairs` holds those of each band for one observation."""
        return values

    def statistics(self, values: Floats) -> Floats:
        """[series, 0] is the statistic, and that of each component follows.

        The values are the coefficients' departures from the null, times the root of their number.
        """
        parts = self.parts(values)
        sums = (parts[:, columns].sum(axis=1) for columns in self.components.values())
        return np.column_stack([parts.sum(axis=1), *sums])

    def parts(self, values: Floats) -> Floats:
        """[series, coefficient]: the statistic of each, over all the bands."""
        return np.asarray((self.weights * np.square(values)).sum(axis=1))

    @functools.cached_property
    def _transposed(self) -> list[int]:
        size = self.highest_degree
        return [size * k + j for j in range(size) for k in range(size)]


@dataclass(frozen=True)
class Reversal(Question):
    """Whether each coefficient is the same with the earlier and the later score exchanged."""

    variance = 2.0
    feels_slow_swings = False  # They move both of those coefficients alike.

    @functools.cached_property
    def degrees(self) -> list[tuple[int, int]]:
        return [(j, k) for j, k in Question(self.bands).degrees if j < k]

    def contrasts(self, all_pairs: Floats) -> Floats:
        early, late = np.transpose(self.degrees) - 1
        size = self.highest_degree
        return all_pairs[:, :, late * size + early] - all_pairs[:, :, early * size + late]


@dataclass(frozen=True)
class SerialIndependence(Question):
    """Whether either normal score is correlated with the discounted past of either.

    The statistic is the largest of those correlations, in standard errors. A sum over many
    coefficients would waste the power that an exact law allows.
    """

    normal_scores = True
    highest_degree = 2

    def scaled(self, values: Floats, pairs: Floats, variances: Floats) -> Floats:
        """As autocorrelations, which fade where a short series has few pairs."""
        spreads = np.sqrt(np.where(variances > 1e-9, variances, np.inf))
        products = (spreads[:, :, None] * spreads[:, None, :]).reshape(len(values), 1, -1)
        return np.asarray(values * (pairs / self.widths)[:, :, None] / products)

    def statistics(self, values: Floats) -> Floats:
        parts = self.parts(values)
        largest = (parts[:, columns].max(axis=1) for columns in self.components.values())
        return np.column_stack([parts.max(axis=1), *largest])

    def parts(self, values: Floats) -> Floats:
        return np.asarray(np.abs(np.einsum("db,sbc->sdc", self._discounting, values)).max(axis=1))

    @functools.cached_property
    def _discounting(self) -> Floats:
        """[discount, band]: the weights of sums that have a variance of one."""
        first, last = np.array([band[:2] for band in self.bands]).T
        discounts = np.array(_DISCOUNTS)[:, None]
        totals = discounts ** (first - 1) - discounts**last
        norms = np.sqrt((np.square(totals) / self.widths).sum(axis=1, keepdims=True))
        return np.asarray(totals / norms)
