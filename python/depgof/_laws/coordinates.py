"""Coordinates for the search of a fit: unbounded, free of the data's units, and nearly orthogonal.

Loc and scale are tangled with the shapes, and a fitted edge lies next to a wall. So the search
moves landmarks of the law instead: its centre, its width, or the gap between an edge and the data.
Loc and scale then follow.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from .._base.types import Floats
from .distribution import Domain, Theta
from .likelihood import Likelihood
from .scipy_laws import Continuous, SciPyDistribution

Landmark = Literal["lower", "upper", "centre", "width"]
EDGES: tuple[Landmark, Landmark] = ("lower", "upper")


class Extent(NamedTuple):
    """Where the data lie."""

    lower: float  # The support must reach past these two.
    upper: float
    centre: float
    width: float

    @classmethod
    def of(cls, likelihood: Likelihood) -> "Extent":
        values, total = likelihood.values, likelihood.counts.cumsum()
        first, third = values[np.searchsorted(total, np.array([0.25, 0.75]) * total[-1])]
        width = (third - first) or (values[-1] - values[0]) / 2 or 1.0
        return cls(*likelihood.reach(), float(first + third) / 2, float(width))


def bounded(t: float, domain: Domain) -> float:
    low, high, _ = domain
    if math.isfinite(low) and math.isfinite(high):
        return low + (high - low) * float(special.expit(t))
    if math.isfinite(low) or math.isfinite(high):
        return low + math.exp(t) if math.isfinite(low) else high - math.exp(t)
    return math.sinh(t)


def unbounded(value: float, domain: Domain) -> float:
    low, high, _ = domain
    if math.isfinite(low) and math.isfinite(high):
        return float(special.logit(np.clip((value - low) / (high - low), 1e-12, 1 - 1e-12)))
    if math.isfinite(low) or math.isfinite(high):
        return math.log(max(value - low if math.isfinite(low) else high - value, 1e-300))
    return math.asinh(value)


@dataclass
class Coordinates:
    """One for each free shape, then one for each landmark that is not pinned to the data."""

    family: SciPyDistribution
    known: Mapping[str, float]
    extent: Extent
    edges: Sequence[Landmark] = ()  # Those that should be landmarks, if loc and scale allow it.
    pinned: Sequence[Landmark] = ()

    def __post_init__(self) -> None:
        names = self.family.names
        self.shapes = [i for i in range(self.family.shapes) if names[i] not in self.known]
        self.loc, self.scale = self.known.get("loc"), self.known.get("scale")
        room = sum(name not in self.known for name in names[self.family.shapes :])
        others: list[Landmark] = ["centre", "width"] if self.loc is None else ["width"]
        self.landmarks = [*self.edges, *others][:room]
        self.moving = [mark for mark in self.landmarks if mark not in self.pinned]
        self._places: dict[tuple[float, ...], dict[Landmark, float]] = {}

    def _place(self, shapes: Theta) -> dict[Landmark, float]:
        """The landmarks of the standard law."""
        assert isinstance(self.family, Continuous)
        if (key := tuple(shapes)) not in self._places:
            low, high = self.family.standard_support(shapes)
            needed = not (math.isnan(low) or set(self.landmarks) <= set(EDGES))
            centre, width = self.family.landmarks(shapes) if needed else (math.nan, math.nan)
            if self.loc is not None:  # The law can only stretch away from loc.
                width = math.hypot(centre, width)
            self._places[key] = {"lower": low, "upper": high, "centre": centre, "width": width}
        return self._places[key]

    def _origin(self, mark: Landmark) -> tuple[float, float]:
        """A landmark is origin + unit t if it is the centre, and otherwise origin + unit exp(t)."""
        lower, upper, centre, width = self.extent
        if mark == "centre":
            return centre, width
        if mark == "width":
            return 0.0, width if self.loc is None else math.hypot(centre - self.loc, width)
        edge, sign = (lower, -1) if mark == "lower" else (upper, 1)
        return edge + sign * (
            1e-15 * abs(edge) + 1e-14 * width * (mark in self.pinned)
        ), sign * width / 20

    def theta(self, point: Floats) -> Theta:
        names, coordinates = self.family.names, iter(point.tolist())
        shapes = [self.known.get(name, math.nan) for name in names[: self.family.shapes]]
        for i in self.shapes:
            shapes[i] = bounded(next(coordinates), self.family.domains[i])
        if not self.landmarks:
            return (*shapes, *(self.known[name] for name in names[len(shapes) :]))
        targets = {}
        for mark in self.landmarks:
            origin, unit = self._origin(mark)
            t = -math.inf if mark in self.pinned else next(coordinates)
            targets[mark] = origin + unit * (t if mark == "centre" else math.exp(t))
        return (*shapes, *self._loc_and_scale(self._place(shapes), targets))

    def _loc_and_scale(
        self, place: Mapping[Landmark, float], targets: Mapping[Landmark, float]
    ) -> tuple[float, float]:
        first, last = self.landmarks[0], self.landmarks[-1]
        if self.scale is not None:
            scale = self.scale
        elif last == "width":
            scale = targets[last] / place[last]
        elif self.loc is not None:
            scale = (targets[last] - self.loc) / place[last]
        else:
            scale = (targets[last] - targets[first]) / (place[last] - place[first])
        return targets[first] - scale * place[first] if self.loc is None else self.loc, scale

    def start(self, shapes: Theta) -> Floats:
        """With the landmarks on those of the data."""
        free = [unbounded(shapes[i], self.family.domains[i]) for i in self.shapes]
        return np.append(free, np.zeros(len(self.moving)))

    def point(self, theta: Theta) -> Floats:
        point = self.start(theta)
        for i, mark in enumerate(self.moving, len(self.shapes)):
            *shapes, loc, scale = theta
            origin, unit = self._origin(mark)
            t = (loc * (mark != "width") + scale * self._place(shapes)[mark] - origin) / unit
            point[i] = t if mark == "centre" else math.log(max(t, 1e-12))
        return point
