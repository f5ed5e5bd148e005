"""Coordinates for the search of a fit: unbounded, free of the data's units, and nearly orthogonal.

The estimates of loc and scale are strongly correlated with those of the shapes, and the likelihood
drops to zero where an edge crosses the data. So the search moves landmarks of the law instead: its
centre, its width, or the gap between an edge and the data. Loc and scale follow from those.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import special

from ..._base.types import Bools, Floats, floats
from ..distribution import Domain, Theta
from ..likelihood import Likelihood
from ..scipy.adapter import SciPyDistribution
from ..scipy.continuous import Continuous
from .edge_rules import EDGE_RULES

Landmark = Literal["lower", "upper", "centre", "width"]
EDGES: tuple[Landmark, Landmark] = ("lower", "upper")
_NARROWEST = 1e-280  # The density of a narrower standard law would soon overflow.


class Extent(NamedTuple):
    """Where the data lie."""

    lower: Any  # The support must reach past these two.
    upper: Any
    centre: Any
    width: Any

    @classmethod
    def of(cls, likelihood: Likelihood) -> "Extent":
        values, total = likelihood.values, likelihood.counts.cumsum()
        first, third = values[np.searchsorted(total, np.array([0.25, 0.75]) * total[-1])]
        width = (third - first) or (values[-1] - values[0]) / 2 or 1.0
        return cls(*likelihood.reach(), float(first + third) / 2, float(width))


def bounded(t: Floats, domain: Domain) -> Floats:
    """Maps the real line onto the domain of a shape."""
    low, high, _ = domain
    if math.isfinite(low) and math.isfinite(high):
        return floats(low + (high - low) * special.expit(t))
    if math.isfinite(low) or math.isfinite(high):
        return low + np.exp(t) if math.isfinite(low) else high - np.exp(t)
    return np.sinh(t)


def unbounded(value: Floats, domain: Domain) -> Floats:
    """The inverse of `bounded`."""
    low, high, _ = domain
    if math.isfinite(low) and math.isfinite(high):
        return floats(special.logit(np.clip((value - low) / (high - low), 1e-12, 1 - 1e-12)))
    if math.isfinite(low) or math.isfinite(high):
        return np.log(np.maximum(value - low if math.isfinite(low) else high - value, 1e-300))
    return np.arcsinh(value)


@dataclass
class Coordinates:
    """One coordinate for each free shape, then one for each landmark that is not held on the data.

    A free loc and a free scale can each hold one edge on the data. Any further edge is held there
    by the shape at which the family is truncated.

    `thetas` also serves many series at once, given `known` and `extent` for each of its points.
    """

    family: SciPyDistribution
    known: Mapping[str, Any]
    extent: Extent
    edges: Sequence[Landmark] = ()  # The edges to use as landmarks, if loc and scale allow it.
    on_data: Sequence[Landmark] = ()  # The edges that are held on the extreme values.

    def __post_init__(self) -> None:
        names = self.family.names
        self.loc, self.scale = self.known.get("loc"), self.known.get("scale")
        room = sum(name not in self.known for name in names[self.family.shapes :])
        others: list[Landmark] = ["centre", "width"] if self.loc is None else ["width"]
        self.landmarks = [*self.edges, *others][:room]
        self.free_landmarks = [mark for mark in self.landmarks if mark not in self.on_data]
        # By their positions, the shapes that hold an edge on the data.
        self.truncations = {
            self.family.traits.edge_shapes[m]: m for m in self.on_data if m not in self.landmarks
        }
        free = [i for i in range(self.family.shapes) if names[i] not in self.known]
        self.shapes = [i for i in free if i not in self.truncations]

    def _exceeds_previous(self, shape: int) -> bool:
        return shape == self.family.traits.above_previous and shape - 1 not in self.truncations

    def _place(self, thetas: Floats) -> dict[Landmark, Floats]:
        """The landmarks of standard laws: NaN where the shapes are not valid."""
        assert isinstance(self.family, Continuous)
        (low, high), middle = self.family.supports(thetas).T, np.full((len(thetas), 2), np.nan)
        if not set(self.landmarks) <= set(EDGES) and (valid := ~np.isnan(low)).any():
            middle[valid] = self.family.all_landmarks(thetas[valid, :-2])
        centre, width = middle.T
        if self.loc is not None:  # The law can only stretch away from loc.
            width = np.hypot(centre, width)
        return {"lower": low, "upper": high, "centre": centre, "width": width}

    def _origin(self, mark: Landmark) -> tuple[float, float]:
        """A landmark is origin + unit t if it is the centre, and otherwise origin + unit exp(t)."""
        lower, upper, centre, width = self.extent
        if mark == "centre":
            return centre, width
        if mark == "width":
            return 0.0, width if self.loc is None else np.hypot(centre - self.loc, width)
        edge, sign = (lower, -1) if mark == "lower" else (upper, 1)
        margin = EDGE_RULES.relative_margin * abs(edge)
        if mark in self.on_data:
            margin = margin + EDGE_RULES.width_margin * width
        return edge + sign * margin, sign * width / EDGE_RULES.gaps_per_width

    def thetas(self, points: Floats) -> Floats:
        """The family's parameters at these points, with one row for each."""
        coordinates, thetas = iter(points.T), np.empty((len(points), len(self.family.names)))
        for column, name in zip(thetas.T, self.family.names, strict=True):
            column[:] = self.known.get(name, math.nan)
        for i in self.shapes:
            if i == self.family.traits.within_previous:
                thetas[:, i] = thetas[:, i - 1] * np.tanh(next(coordinates))
            elif self._exceeds_previous(i):
                floor, high = thetas[:, i - 1], self.family.domains[i].high
                excess = bounded(next(coordinates), Domain(0, high))
                thetas[:, i] = floor + (1 - floor / high) * excess
            else:
                thetas[:, i] = bounded(next(coordinates), self.family.domains[i])
        for i, mark in self.truncations.items():  # No truncation, until loc and scale are known.
            thetas[:, i] = self.family.domains[i].low + 1e-300 if mark == "lower" else 1e300
        targets: dict[Landmark, Any] = {}
        for mark in self.landmarks:
            origin, unit = self._origin(mark)
            t = -math.inf if mark in self.on_data else next(coordinates)
            targets[mark] = origin + unit * (t if mark == "centre" else np.exp(t))
        if targets:
            thetas[:, -2:] = 0, 1
            place = self._place(thetas)
            loc, scale = self._loc_and_scale(place, targets)
            if held := [mark for mark in self.landmarks if mark in self.on_data]:
                # Rounding must not put a value outside, however far away loc is.
                for mark in held:
                    margin = EDGE_RULES.relative_margin * abs(loc)
                    targets[mark] = targets[mark] + (-margin if mark == "lower" else margin)
                loc, scale = self._loc_and_scale(place, targets)
            thetas[:, -2], thetas[:, -1] = loc, scale
            thetas[place["width"] < _NARROWEST] = np.nan
        for i, mark in self.truncations.items():
            thetas[:, i] = (self._origin(mark)[0] - thetas[:, -2]) / thetas[:, -1]
        return thetas

    def truncated_beyond(self, edges: Sequence[Landmark], low: float, high: float) -> "Coordinates":
        """Coordinates for starts whose shapes put these edges just beyond the extreme values."""
        margin = self.extent.width / EDGE_RULES.gaps_per_width
        near = (
            min(margin, low - self.loc) / 2 if self.loc is not None and low > self.loc else margin
        )
        ends = {"lower": low - near, "upper": high + margin}
        extent = self.extent._replace(**{mark: ends[mark] for mark in edges})
        return replace(self, extent=extent, on_data=[*self.on_data, *edges])

    def is_extreme_shape(self, point: Floats) -> Bools:
        """Which coordinates are shapes so extreme that they may be on their way to a limit."""
        return np.asarray((np.abs(point) > 3) & (np.arange(len(point)) < len(self.shapes)))

    def _loc_and_scale(
        self, place: Mapping[Landmark, Floats], targets: Mapping[Landmark, Any]
    ) -> tuple[Any, Any]:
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

    def starts(self, shapes: Sequence[Theta], widening: float = 0) -> Floats:
        """A starting point for each row of shapes, with the law's landmarks on those of the data.
        The width and the gaps to the edges are then multiplied by exp(widening)."""
        columns, points = (
            np.transpose(shapes),
            np.empty((len(shapes), len(self.shapes) + len(self.free_landmarks))),
        )
        for point, i in zip(points.T, self.shapes, strict=False):
            if i == self.family.traits.within_previous:
                share = columns[i] / np.where(columns[i - 1], columns[i - 1], 1)
                point[:] = np.arctanh(np.clip(share, 1e-12 - 1, 1 - 1e-12))
            elif self._exceeds_previous(i):
                floor, high = columns[i - 1], self.family.domains[i].high
                point[:] = unbounded((columns[i] - floor) / (1 - floor / high), Domain(0, high))
            else:
                point[:] = unbounded(columns[i], self.family.domains[i])
        points[:, len(self.shapes) :] = [
            widening * (mark != "centre") for mark in self.free_landmarks
        ]
        return points

    def point(self, theta: Theta) -> Floats:
        """The coordinates of these parameters."""
        point = floats(self.starts([theta])[0])
        if not self.free_landmarks:
            return point
        *shapes, loc, scale = theta
        place = self._place(np.array([[*shapes, 0, 1]]))
        for i, mark in enumerate(self.free_landmarks, len(self.shapes)):
            origin, unit = self._origin(mark)
            t = (loc * (mark != "width") + scale * place[mark][0] - origin) / unit
            point[i] = t if mark == "centre" else math.log(max(t, 1e-12))
        return point
