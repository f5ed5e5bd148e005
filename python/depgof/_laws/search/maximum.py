"""The fit of any SciPy family to one series.

It is by maximum likelihood wherever that exists. Next to an edge at which the density is infinite,
the likelihood is unbounded. The extreme values then count only as bounds, which like the product
of spacings (Cheng and Amin, 1983) keeps the fit consistent.
"""

import contextlib
import dataclasses
import functools
import math
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.doubts import Doubt
from ..distribution import Theta
from ..law import NoFit, SeriesFit
from ..likelihood import NO_GAIN, Likelihood
from ..scipy.adapter import SciPyDistribution
from .convergence import stuck_shapes
from .coordinates import EDGES, Coordinates, Extent, Landmark
from .edge_rules import EDGE_RULES
from .lockstep import FAULTS, Steps, climb, heights
from .simplex import simplex
from .starts import candidate_shapes, start_on_other_branch

_THINNED = 48
_STARTS = 3
# Powers with which a tail leaves its edge. The density falls to zero there; the likelihood itself
# has a maximum, whatever the start; the edge is no longer in the way.
_VANISHING, _CLEAR, _STEEP = EDGE_RULES.vanishing_power, 1.6, 3.0
_SMOOTH = 3e-3  # A condensed likelihood that is this near has the same maximum.
# Of the starts: while a thin tail's density underflows at an outlier, then while a known scale
# leaves no room for the gap to an edge.
_WIDENINGS = 0, 1.5, 3, 6, -3, -6, -10, -15, -25


class _Found(NamedTuple):
    theta: Theta
    value: float
    stuck: Sequence[int] | None  # The shapes that ran off to a limit; None if it is no maximum.


def _better(best: _Found | None, found: _Found) -> _Found | None:
    gains = best is None or found.value > best.value + NO_GAIN
    return found if gains and found.stuck is not None else best


class Search:
    """Its steps are those of `lockstep.run_together`."""

    def __init__(
        self,
        family: SciPyDistribution,
        likelihood: Likelihood,
        known: Mapping[str, float],
        guessed: Mapping[str, float],
        loose: Sequence[Landmark] = (),  # Edges that must not be pinned.
    ) -> None:
        self.family, self.known, self.guessed, self.loose = family, known, guessed, loose
        self.cuttable = [
            m
            for m in EDGES
            if m in family.traits.edge_shapes
            and family.names[family.traits.edge_shapes[m]] not in known
        ]
        self.central = Coordinates(family, known, Extent.of(likelihood))
        self.candidates = candidate_shapes(family, likelihood, known, guessed)
        if not self.candidates:
            raise NoFit(f"no law of the family has known_params={dict(known)}")
        self.likelihood = self.bounded = likelihood
        self.moving: list[Landmark] = []  # The edges that a free parameter moves.
        self.lasting: list[Landmark] = []  # Those of them that every shape has.
        self.pinned: list[Landmark] = []  # Those of them at which the density is positive.
        self.powers: dict[Hashable, float] = {}
        if family.plain:
            self._survey_edges()

    def _survey_edges(self) -> None:
        supports = self.family.supports(np.array([(*shapes, 0, 1) for shapes in self.candidates]))
        for side, mark in enumerate(EDGES):
            finite = np.isfinite(edges := supports[:, side])
            if not finite.any():
                continue
            loc, scale = self.known.get("loc"), self.known.get("scale", None if edges.any() else 1)
            if loc is not None and scale is not None and np.all(edges == edges[0]):
                self._allow_for_rounding(loc + scale * edges[0], side)
                continue
            self.moving.append(mark)
            if loc is not None and not edges.any():
                continue
            self.lasting += [mark] * bool(finite.all())
            exact = not self.likelihood.is_cell(side * (len(self.likelihood.values) - 1))
            if finite.all() and exact and mark not in self.loose:
                cliffs = (self._is_cliff(shapes, side) for shapes in self.candidates[::3][:4])
                self.pinned += [mark] * (mark in self.cuttable or all(cliffs))
        self._choose_pins()
        self.bounded = self.likelihood
        for side, mark in enumerate(EDGES):
            value, limit = self.likelihood.values[-side], self.likelihood.window[side]
            if mark in self.moving and mark not in self.pinned and value != limit:
                self.bounded = self.bounded.with_cell(value, *sorted([value, limit]))

    def _choose_pins(self) -> None:
        """Loc and scale serve first the edges that no shape can pin, then the farther from loc."""
        extent, loc = self.central.extent, self.known.get("loc", 0)
        cut = [mark for mark in self.pinned if mark in self.cuttable]
        if cut and len(self.central.landmarks) < len(self.lasting):
            for marks in (self.moving, self.lasting):
                marks.sort(key=lambda m: (m in cut, -abs(extent[EDGES.index(m)] - loc)))
        landmarks = self.lasting[: len(self.central.landmarks)]
        self.pinned = [m for m in self.pinned if m in landmarks or m in cut]

    def _is_cliff(self, shapes: Theta, side: int) -> bool:
        edge = self.family.standard_support(shapes)[side]
        near = edge + (1 - 2 * side) * np.array([1e-7, 1e-9]) * max(1, abs(edge))
        return bool(abs(np.diff(self.family.log_density(near, (*shapes, 0, 1))).item()) < 1e-3)

    def _allow_for_rounding(self, edge: float, side: int) -> None:
        """A value on a fixed edge, where the density may be 0 or infinite, was rounded onto it."""
        values = self.likelihood.values[:: 1 - 2 * side]
        if values[0] == edge != values[-1] and not all(
            self._is_cliff(s, side) for s in self.candidates[:4]
        ):
            halfway = (edge + values[values != edge][0]) / 2
            self.likelihood = self.likelihood.with_cell(edge, *sorted([edge, halfway]))

    def _by_edges(self, edges: Sequence[Landmark]) -> Coordinates:
        return dataclasses.replace(self.central, edges=edges, pinned=self.pinned)

    def _starts(self) -> Steps[list[Theta]]:
        """The most promising first."""
        thinned, by_edges = self.bounded.thinned(_THINNED), self._by_edges(self.lasting)
        systems = [by_edges] if self.pinned or not self.lasting else [by_edges, self.central]
        if self.moving != self.lasting:
            systems += [
                self._by_edges([*self.lasting, m]) for m in self.moving if m not in self.lasting
            ]
        if self.loose and self.pinned:
            systems += [self._by_edges([m for m in self.lasting if m not in self.loose])]
        if cuts := [m for m in self.cuttable if m not in (*self.pinned, *by_edges.landmarks)]:
            systems += [by_edges.cut_beyond(cuts, *self.likelihood.values[[0, -1]])]
        scored: list[tuple[float, Theta]] = []
        for widening in _WIDENINGS:
            for system in systems:
                points = system.starts(self.candidates, widening)
                values, thetas = yield from heights(thinned, system, points)
                allowed = values > -np.inf
                scored += zip(
                    values[allowed].tolist(), map(tuple, thetas[allowed].tolist()), strict=True
                )
            if scored:
                break
        else:
            raise NoFit(self._obstacle())
        scored.sort(reverse=True)
        guess = tuple(map(self.guessed.get, self.family.names, scored[0][1]))
        return list(dict.fromkeys([guess, *(theta for _, theta in scored)]))

    def _obstacle(self) -> str:
        likelihood, system = self.likelihood, self._by_edges(self.lasting)
        possible, errors = np.zeros(len(likelihood.values), bool), []
        for shapes in self.candidates:
            try:
                possible |= likelihood.terms(system.thetas(system.starts([shapes])))[0] > -np.inf
            except FAULTS as error:
                errors.append(error)
        if errors and not possible.any():
            return f"its density raises {errors[0]!r}"
        if possible.all() or (self.family.plain and not possible.any() and not self.known):
            cause = "no law of the family was found under which all the values are possible"
            return cause + self._blame_ties()
        value, fixed = (
            likelihood.values[~possible][0],
            ", ".join(f"{k} = {v:g}" for k, v in self.known.items()),
        )
        whole = self.family.atomic and (value - self.known.get("loc", 0)) % 1 != 0
        why = ": it is not a whole number" if whole else f" with {fixed}" * bool(fixed)
        return f"the value {value:.6g} is impossible in this family{why}"

    def _blame_ties(self) -> str:
        values, counts = self.likelihood.values, self.likelihood.counts
        if self.known.get("loc") in values[1:-1]:
            why = "a value equals loc, where the density can be zero or infinite"
        elif np.unique(values).size < counts.sum() / 2:
            why = "many values are equal"
        else:
            return ""
        exact = self.family.plain and len(self.likelihood.in_cell) < len(values)
        return f", perhaps as {why}: see depgof.recorded" * exact

    def _climb(
        self, likelihood: Likelihood, system: Coordinates, theta: Theta, *, rough: bool = False
    ) -> Steps[_Found]:
        point, few = system.point(theta), likelihood if rough else likelihood.condensed
        if rough:
            point = yield from simplex(functools.partial(heights, few, system), point)
        top = yield from climb(few, system, point)
        value, smooth = top.value, not rough
        if few is not likelihood:
            value = (yield from heights(likelihood, system, top.point[None]))[0].item()
            if smooth := abs(value - top.value) < _SMOOTH:
                likelihood = few
            else:
                top = yield from climb(likelihood, system, top.point)
                value = top.value
        if value == -math.inf:
            return _Found(theta, value, None)
        # Far out, rounding can pass for a maximum.
        if smooth and top.settled and not system.far(top.point).any():
            return _Found(top.theta, value, [])
        try:
            stuck = stuck_shapes(likelihood, system, top.point, rough)
        except FAULTS:  # The law cannot be evaluated right beside this point.
            stuck = None
        return _Found(top.theta, value, stuck)

    def _from(self, start: Theta) -> Steps[_Found]:
        """Its value is that of the bounded likelihood, whichever was climbed."""
        walled = self.bounded is not self.likelihood
        if walled:
            power = _VANISHING if self._edge_power(start) > _CLEAR else _CLEAR
            if regular := (yield from self._regular(start, power)):
                return regular
        found = yield from self._climb_suited(self.bounded, start)
        if found.stuck is None:
            system = self._suited(found.theta)
            found = yield from self._climb(self.bounded, system, found.theta, rough=True)
        if walled and found.stuck == [] and self._edge_power(found.theta) > _VANISHING:
            return (yield from self._regular(found.theta, _VANISHING)) or found
        return found

    def _climb_suited(self, likelihood: Likelihood, start: Theta) -> Steps[_Found]:
        """A climb that stalls as an edge recedes goes on without that landmark."""
        system = self._suited(start)
        found = yield from self._climb(likelihood, system, start)
        if found.stuck != [] and (better := self._suited(found.theta)).edges != system.edges:
            return (yield from self._climb(likelihood, better, found.theta))
        return found

    def _regular(self, start: Theta, power: float) -> Steps[_Found | None]:
        """The maximum of the likelihood itself, if one is near and its tails exceed this power."""
        found = yield from self._climb_suited(self.likelihood, start)
        if found.stuck is None or self._edge_power(found.theta) <= power:
            return None
        return found._replace(value=self.bounded(found.theta))

    def _suited(self, theta: Theta) -> Coordinates:
        """An edge is no landmark if the tail leaves it steeply, for it then recedes along a narrow,
        curved ridge. Nor is one that only some shapes have, if it is far from the data."""

        def suits(mark: Landmark) -> bool:
            near = mark in self.lasting or self._gap(theta, mark) < self.central.extent.width / 2
            return mark in self.pinned or (near and not self._power(theta, mark) > _STEEP)

        return self._by_edges(list(filter(suits, self.moving)))

    def _gap(self, theta: Theta, mark: Landmark) -> float:
        side = EDGES.index(mark)
        return float(abs(self.central.extent[side] - self.family.support(theta)[side]))

    def _power(self, theta: Theta, mark: Landmark) -> float:
        """With which a tail leaves its edge. Above 1, the density falls to zero there."""
        if (key := (*theta, mark)) not in self.powers:
            at = np.array([self.central.extent[EDGES.index(mark)]])
            tail = (self.family.cdf if mark == "lower" else self.family.sf)(at, theta)
            density = np.exp(self.family.log_density(at, theta))
            self.powers[key] = (self._gap(theta, mark) * density / tail).item()
        return self.powers[key]

    def _edge_power(self, theta: Theta) -> float:
        """The least among the edges that move freely."""
        free = [mark for mark in self.moving if mark not in self.pinned]
        return min([math.inf, *(self._power(theta, mark) for mark in free)])

    def _misfits(self, theta: Theta) -> bool:
        """By so much that the search may have ended on the wrong hill."""
        values, counts = self.likelihood.values, self.likelihood.counts
        if len(self.likelihood.in_cell) > 2 or not self.family.plain:
            return False
        picks, total = np.linspace(0, len(values) - 1, 20).astype(int), counts.cumsum()
        gaps = self.family.cdf(values[picks], theta) - total[picks] / total[-1]
        return bool(np.abs(gaps).max() > 1 / math.sqrt(total[-1]))

    def run(self) -> Steps[SeriesFit]:
        """With the edges pinned to the data, and then without a pin that may hold the fit back."""
        loosened = [mark for mark in self.pinned if mark not in self.cuttable]
        try:
            fit = yield from self._fit()
        except NoFit:
            if not loosened:
                raise
            return (yield from self._without_pin(loosened[0]).run())
        for mark in loosened:
            # An edge that a known shape cuts may also lie far out, beyond a dip.
            far_out = mark in self.family.traits.edge_shapes and self._misfits(fit.parameters)
            if far_out or (yield from self._rises_off(fit.parameters, mark)):
                with contextlib.suppress(NoFit):
                    other = yield from self._without_pin(mark).run()
                    fit = max(fit, other, key=lambda each: each.log_likelihood)
        return fit

    def _without_pin(self, mark: Landmark) -> "Search":
        return Search(self.family, self.likelihood, self.known, self.guessed, [*self.loose, mark])

    def _rises_off(self, theta: Theta, mark: Landmark) -> Steps[bool]:
        """Whether the likelihood rises as this edge leaves the data, by a short or a tiny step."""
        pinned = [m for m in self.pinned if m != mark]
        system = dataclasses.replace(self.central, edges=self.lasting, pinned=pinned)
        points = np.tile(system.point(theta), (3, 1))
        points[1:, len(system.shapes) + system.moving.index(mark)] = -6, -11
        on, *off = (yield from heights(self.likelihood.condensed, system, points)).values
        return bool(max(off) > on)

    def _fit(self) -> Steps[SeriesFit]:
        best, starts = None, (yield from self._starts())
        for start in starts[:_STARTS]:
            best = _better(best, (yield from self._from(start)))
            if best and not (len(self.central.shapes) > 1 and self._misfits(best.theta)):
                break
        doubtful = bool(best and best.stuck) or not self.known.keys() <= {"loc"}
        if best and (other := start_on_other_branch(self.family, starts, best.theta, doubtful)):
            best = _better(best, (yield from self._from(other)))
        if best is None:
            raise NoFit(f"its likelihood has no maximum that could be found{self._blame_ties()}")
        stuck = [self.family.names[i] for i in best.stuck or ()]
        free = [name not in self.known and name not in stuck for name in self.family.names]
        doubt = Doubt.BOUNDARY if stuck else 0
        value = self.likelihood(best.theta)
        return SeriesFit(best.theta, free, value, bool(self.moving), doubt, " and ".join(stuck))
