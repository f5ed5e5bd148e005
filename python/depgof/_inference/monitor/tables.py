"""A law or a reference, as the table by which the core turns values into normal scores."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base import _core
from ..._base.types import Floats, Ints, frozen
from ..._data.sorting import SortedSample
from ..._laws.parametric import ParametricLaw

HIGHEST = 4.4  # No value scores beyond this, so a wild one counts as one in 200,000.
_LEVELS = frozen(special.ndtr(np.linspace(-HIGHEST, HIGHEST, 129)))
_BEYOND = 0.4  # The mean score of a normal tail lies at about this share of it.
_LARGEST = 1e300  # The gap between any two knots must be finite.
_SIGN = np.int64(-(2**63))


class ScoreTables(NamedTuple):
    """The fields of its namesake, in cpp/core/monitor/scoring.hpp."""

    knots: Floats
    levels: Floats = _LEVELS
    highest: float = HIGHEST
    beyond: float = _BEYOND

    @classmethod
    def of_law(cls, law: ParametricLaw) -> "ScoreTables":
        """A law need have no more than a cdf, so its quantiles are found by bisection."""

        def cdf(x: Floats) -> Floats:
            return law.levels(np.ascontiguousarray(x), 1)

        shape = len(law.parameters), len(_LEVELS)
        low = _as_integers(_outwards(-1.0, lambda x: cdf(x) < _LEVELS[0], shape))
        high = _as_integers(_outwards(1.0, lambda x: cdf(x) >= _LEVELS[-1], shape))
        while np.any(low + 1 < high):
            middle = (low >> 1) + (high >> 1) + (low & high & 1)
            reached = cdf(_as_floats(middle)) >= _LEVELS
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        knots = np.stack([_as_floats(high), cdf(_as_floats(low)), cdf(_as_floats(high))], axis=1)
        if not (np.all(np.diff(knots) >= 0) and np.all(np.abs(knots[:, 1:] - 0.5) <= 0.5)):
            raise ValueError(_NO_CDF)
        for row in range(len(knots) * law.discrete):  # The cdf of an atom rises just before it.
            knots[row, 0] = law.distribution.snapped(knots[row, 0], law.take([row]).theta)
        return cls(knots.reshape(len(knots), -1))

    @classmethod
    def of_sample(cls, sample: SortedSample, threads: int = 1) -> "ScoreTables":
        return cls(_core.reference_knots(sample, levels=_LEVELS, threads=threads))

    @property
    def largest_atoms(self) -> Floats:
        """For each series, the chance of its commonest value."""
        _, below, above = np.split(self.knots, 3, axis=1)
        return np.asarray(np.max(above - below, axis=1))

    def scores(self, values: Floats, position: int, threads: int) -> Floats:
        """One row a series, of values that have one row a time."""
        return _core.normal_scores(self, values, position=position, threads=threads)


_NO_CDF = "reference is no law: its cdf must rise from 0 to 1, and be defined for every number"


def _outwards(start: float, passed: Callable[[Floats], object], shape: tuple[int, int]) -> Floats:
    """For each series, a multiple of `start` that lies past one end of its law."""
    x = np.full((shape[0], 1), start)
    while not np.all(done := np.asarray(passed(x))):
        if np.abs(x).max() >= _LARGEST:
            raise ValueError(_NO_CDF)
        x = np.where(done, x, 4 * x)
    return np.broadcast_to(x, shape)


def _as_integers(x: Floats) -> Ints:
    """Integers in the order of the floats, with no integer between two neighbours."""
    bits = np.ascontiguousarray(x).view(np.int64)
    return np.where(bits < 0, _SIGN - bits, bits)


def _as_floats(integers: Ints) -> Floats:
    return np.where(integers < 0, _SIGN - integers, integers).view(np.float64)
