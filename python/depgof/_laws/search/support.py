"""How the edges of a family's support stand to one series, which decides how each is fitted."""

from collections.abc import Sequence

import numpy as np

from ..distribution import Theta
from ..likelihood import Likelihood
from .coordinates import EDGES, Coordinates, Landmark


class EdgeSurvey:
    """Sorts the two edges of the support into kinds, by looking at some candidate shapes.

    If the density jumps at an edge, the likelihood rises as that edge nears the data, so the edge
    is put on the extreme value. At any other edge that can move, the density may be infinite, and
    the likelihood unbounded. The extreme value is then censored: it only bounds the edge.

    Attributes
    ----------
    movable : list
        The edges that a free parameter moves.
    always_finite : list
        The movable edges that are finite for every shape.
    on_data : list
        The edges that are put on the extreme value.
    kept_off_data : sequence
        The edges that the caller does not allow there.
    set_by_shape : list
        The edges that are free shapes themselves, as in a truncated family.
    likelihood : Likelihood
        The series' likelihood, in which a value on a fixed edge counts as rounded onto it.
    censored : Likelihood
        That likelihood with the extreme values censored, or the same object if none needs to be.
    """

    def __init__(
        self,
        central: Coordinates,
        likelihood: Likelihood,
        candidates: Sequence[Theta],
        kept_off_data: Sequence[Landmark],
    ) -> None:
        self._central, self._family, self._candidates = central, central.family, candidates
        self.kept_off_data = kept_off_data
        names, edge_shapes = self._family.names, self._family.traits.edge_shapes
        self.set_by_shape = [
            edge
            for edge in EDGES
            if edge in edge_shapes and names[edge_shapes[edge]] not in central.known
        ]
        self.movable: list[Landmark] = []
        self.always_finite: list[Landmark] = []
        self.on_data: list[Landmark] = []
        self.likelihood = self.censored = likelihood
        if self._family.location_scale:
            self._classify()
            self._assign_loc_and_scale()
            self.censored = self._with_extremes_censored()

    @property
    def off_data(self) -> list[Landmark]:
        """The movable edges whose distance from the data is fitted."""
        return [edge for edge in self.movable if edge not in self.on_data]

    def _classify(self) -> None:
        known = self._central.known
        supports = self._family.supports(np.array([(*shapes, 0, 1) for shapes in self._candidates]))
        for side, edge in enumerate(EDGES):
            finite = np.isfinite(places := supports[:, side])
            if not finite.any():
                continue
            loc, scale = known.get("loc"), known.get("scale", None if places.any() else 1)
            if loc is not None and scale is not None and np.all(places == places[0]):
                self._allow_for_rounding(loc + scale * places[0], side)
                continue
            self.movable.append(edge)
            if not finite.all() or (loc is not None and not places.any()):
                continue
            self.always_finite.append(edge)
            exact = not self.likelihood.is_cell(side * (len(self.likelihood.values) - 1))
            if exact and edge not in self.kept_off_data:
                jumps = (self._density_jumps(shapes, side) for shapes in self._candidates[::3][:4])
                if edge in self.set_by_shape or all(jumps):
                    self.on_data.append(edge)

    def _assign_loc_and_scale(self) -> None:
        """A free loc and a free scale can each place one edge. They go first to the edges that no
        shape can place, and then to the edge that is farther from loc."""
        extent, loc = self._central.extent, self._central.known.get("loc", 0)
        by_shape = [edge for edge in self.on_data if edge in self.set_by_shape]
        available = len(self._central.landmarks)
        if by_shape and available < len(self.always_finite):
            for edges in (self.movable, self.always_finite):
                edges.sort(key=lambda e: (e in by_shape, -abs(extent[EDGES.index(e)] - loc)))
        placed = [*self.always_finite[:available], *by_shape]
        self.on_data = [edge for edge in self.on_data if edge in placed]

    def _with_extremes_censored(self) -> Likelihood:
        censored = self.likelihood
        for side, edge in enumerate(EDGES):
            value, truncation = self.likelihood.values[-side], self.likelihood.window[side]
            if edge in self.off_data and value != truncation:
                censored = censored.with_cell(value, *sorted([value, truncation]))
        return censored

    def _density_jumps(self, shapes: Theta, side: int) -> bool:
        """Whether the density has a finite, positive limit at this edge."""
        edge = self._family.standard_support(shapes)[side]
        near = edge + (1 - 2 * side) * np.array([1e-7, 1e-9]) * max(1, abs(edge))
        return bool(abs(np.diff(self._family.log_density(near, (*shapes, 0, 1))).item()) < 1e-3)

    def _allow_for_rounding(self, edge: float, side: int) -> None:
        """A value on a fixed edge, where the density may be 0 or infinite, was rounded onto it."""
        values = self.likelihood.values[:: 1 - 2 * side]
        jumps = (self._density_jumps(shapes, side) for shapes in self._candidates[:4])
        if values[0] == edge != values[-1] and not all(jumps):
            halfway = (edge + values[values != edge][0]) / 2
            self.likelihood = self.likelihood.with_cell(edge, *sorted([edge, halfway]))
