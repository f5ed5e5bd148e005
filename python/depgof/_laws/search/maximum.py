"""The fit of any SciPy family to one series.

The fit is by maximum likelihood wherever that exists. Next to an edge at which the density is
infinite, the likelihood is unbounded. The extreme values are then censored, which like the product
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
from .convergence import parameters_at_limit
from .coordinates import EDGES, Coordinates, Extent, Landmark
from .edge_rules import EDGE_RULES
from .failures import why_no_maximum, why_no_start
from .lockstep import FAULTS, Steps, evaluate, newton
from .simplex import simplex
from .starts import candidate_shapes, start_on_other_branch
from .support import EdgeSurvey

_THINNED = 48  # The starts are ranked on this many quantiles of the data.
_MOST_STARTS = 3
# Near an edge, the tail is a power of the distance to it. Above these powers:
_VANISHING = EDGE_RULES.vanishing_power  # the density falls to zero at the edge;
_REGULAR = 1.6  # the uncensored likelihood has a local maximum, whatever the start;
_NORMAL = 2.0  # the estimate of the edge has a normal limit (Smith, 1985);
_STEEP = 3.0  # the edge hardly constrains the fit.
_SMOOTH = 3e-3  # A condensed log-likelihood that is this near the exact one has the same maximum.
# The logarithms of the factors by which the starts are stretched, until one is possible. They widen
# in case a thin tail's density underflows at an outlier, then narrow in case a known scale leaves
# no room for the gap to an edge.
_WIDENINGS = 0, 1.5, 3, 6, -3, -6, -10, -15, -25


class _Outcome(NamedTuple):
    """Where the maximisation from one start has ended."""

    theta: Theta
    log_likelihood: float
    at_limit: Sequence[int] | None  # The parameters that ran to a limit; None if it is no maximum.


def _better(best: _Outcome | None, found: _Outcome) -> _Outcome | None:
    gains = best is None or found.log_likelihood > best.log_likelihood + NO_GAIN
    return found if gains and found.at_limit is not None else best


class Search:
    """The search for the fit of one series. `lockstep.run_together` drives its generators."""

    def __init__(
        self,
        family: SciPyDistribution,
        likelihood: Likelihood,
        known: Mapping[str, float],
        guessed: Mapping[str, float],
        kept_off_data: Sequence[Landmark] = (),
    ) -> None:
        self.family, self.known, self.guessed = family, known, guessed
        self.limit = family.traits.limit_given(family.names[0], known)
        self.central = Coordinates(family, known, Extent.of(likelihood))  # By centre and width.
        self.candidates = candidate_shapes(family, likelihood, known, guessed)
        if not self.candidates:
            raise NoFit(f"no law of the family has known_params={dict(known)}")
        self.edges = EdgeSurvey(self.central, likelihood, self.candidates, kept_off_data)
        self.likelihood, self.censored = self.edges.likelihood, self.edges.censored
        self._powers: dict[Hashable, float] = {}

    def run(self) -> Steps[SeriesFit]:
        """Fits with the edges on the data, then again with any edge off them if that may gain."""
        releasable = [edge for edge in self.edges.on_data if edge not in self.edges.set_by_shape]
        try:
            fit = yield from self._fit()
        except NoFit:
            if not releasable:
                raise
            return (yield from self._with_edge_off_data(releasable[0]).run())
        for edge in releasable:
            # If a known shape truncates the law, another local maximum may have the edge far out.
            far_out = edge in self.family.traits.edge_shapes and self._fits_poorly(fit.parameters)
            if far_out or (yield from self._gains_off_data(fit.parameters, edge)):
                with contextlib.suppress(NoFit):
                    other = yield from self._with_edge_off_data(edge).run()
                    fit = max(fit, other, key=lambda each: each.log_likelihood)
        return fit

    def around(self, theta: Theta) -> tuple[Coordinates, Likelihood]:
        """The coordinates and the likelihood in which to explore the surroundings of a fit."""
        bounded = self._least_power(theta) > _REGULAR
        return self._system_at(theta), self.likelihood if bounded else self.censored

    def held_edges(self, theta: Theta) -> list[Landmark]:
        """The fitted edges that the extreme values hold, so that they have no normal limit."""
        near = [edge for edge in self.edges.off_data if self._power(theta, edge) <= _NORMAL]
        return [*self.edges.on_data, *near]

    def _with_edge_off_data(self, edge: Landmark) -> "Search":
        kept_off_data = [*self.edges.kept_off_data, edge]
        return Search(self.family, self.likelihood, self.known, self.guessed, kept_off_data)

    def _gains_off_data(self, theta: Theta, edge: Landmark) -> Steps[bool]:
        """Whether the likelihood rises as this edge leaves the data, by a short or a tiny step."""
        others = [other for other in self.edges.on_data if other != edge]
        system = dataclasses.replace(self.central, edges=self.edges.always_finite, on_data=others)
        points = np.tile(system.point(theta), (3, 1))
        points[1:, len(system.shapes) + system.free_landmarks.index(edge)] = -6, -11
        on, *off = (yield from evaluate(self.likelihood.condensed, system, points)).values
        return bool(max(off) > on)

    def _fit(self) -> Steps[SeriesFit]:
        """The best local maximum from a few starts. The first will do, unless it is in doubt."""
        best, starts = None, (yield from self._starts())
        for start in starts[:_MOST_STARTS]:
            best = _better(best, (yield from self._local_maximum(start)))
            if best and not (len(self.central.shapes) > 1 and self._fits_poorly(best.theta)):
                break
        doubtful = bool(best and best.at_limit) or not self.known.keys() <= {"loc"}
        if best and (other := start_on_other_branch(self.family, starts, best.theta, doubtful)):
            best = _better(best, (yield from self._local_maximum(other)))
        if best is None:
            raise NoFit(why_no_maximum(self.likelihood, self.central))
        at_limit = [self.family.names[i] for i in best.at_limit or ()]
        return SeriesFit(
            best.theta,
            free=[name not in self.known and name not in at_limit for name in self.family.names],
            log_likelihood=self.likelihood(best.theta),
            moves_edge=bool(self.edges.movable),
            doubt=Doubt.BOUNDARY if at_limit else 0,
            remark=" and ".join(at_limit),
        )

    def _fits_poorly(self, theta: Theta) -> bool:
        """Whether the law is so far from the ECDF that this maximum may be only a local one."""
        values, counts = self.likelihood.values, self.likelihood.counts
        if len(self.likelihood.in_cell) > 2 or not self.family.location_scale:
            return False
        picks, total = np.linspace(0, len(values) - 1, 20).astype(int), counts.cumsum()
        gaps = self.family.cdf(values[picks], theta) - total[picks] / total[-1]
        return bool(np.abs(gaps).max() > 1 / math.sqrt(total[-1]))

    def _starts(self) -> Steps[list[Theta]]:
        """The starting points: the caller's guess, then the others by falling likelihood."""
        thinned, systems = self.censored.thinned(_THINNED), self._systems_for_starts()
        scored: list[tuple[float, Theta]] = []
        for widening in _WIDENINGS:
            for system in systems:
                points = system.starts(self.candidates, widening)
                values, thetas = yield from evaluate(thinned, system, points)
                allowed = values > -np.inf
                scored += zip(
                    values[allowed].tolist(), map(tuple, thetas[allowed].tolist()), strict=True
                )
            if scored:
                break
        else:
            raise NoFit(why_no_start(self.likelihood, systems[0], self.candidates))
        scored.sort(reverse=True)
        guess = tuple(map(self.guessed.get, self.family.names, scored[0][1]))
        return list(dict.fromkeys([guess, *(theta for _, theta in scored)]))

    def _systems_for_starts(self) -> list[Coordinates]:
        """The ways to lay a candidate shape over the data: by its edges, or by centre and width."""
        edges, finite = self.edges, self.edges.always_finite
        by_edges = self._by_edges(finite)
        systems = [by_edges] if edges.on_data or not finite else [by_edges, self.central]
        systems += [self._by_edges([*finite, e]) for e in edges.movable if e not in finite]
        if edges.kept_off_data and edges.on_data:
            systems.append(self._by_edges([e for e in finite if e not in edges.kept_off_data]))
        placed = (*edges.on_data, *by_edges.landmarks)
        if unplaced := [edge for edge in edges.set_by_shape if edge not in placed]:
            systems.append(by_edges.truncated_beyond(unplaced, *self.likelihood.values[[0, -1]]))
        return systems

    def _local_maximum(self, start: Theta) -> Steps[_Outcome]:
        """The local maximum from a start: of the uncensored likelihood if it has one, or else of
        the censored one. Its value is always the censored one, so that starts can be compared."""
        censors = self.censored is not self.likelihood
        if censors:
            power = _VANISHING if self._least_power(start) > _REGULAR else _REGULAR
            if uncensored := (yield from self._uncensored_maximum(start, power)):
                return uncensored
        found = yield from self._maximise(self.censored, start)
        if found.at_limit is None:
            system = self._system_at(found.theta)
            found = yield from self._maximise_in(
                system, self.censored, found.theta, by_simplex=True
            )
        if censors and found.at_limit == [] and self._least_power(found.theta) > _VANISHING:
            return (yield from self._uncensored_maximum(found.theta, _VANISHING)) or found
        return found

    def _uncensored_maximum(self, start: Theta, power: float) -> Steps[_Outcome | None]:
        """A local maximum near the start, if there is one whose tails exceed this power."""
        found = yield from self._maximise(self.likelihood, start)
        if found.at_limit is None or self._least_power(found.theta) <= power:
            return None
        return found._replace(log_likelihood=self.censored(found.theta))

    def _maximise(self, likelihood: Likelihood, start: Theta) -> Steps[_Outcome]:
        """Newton's method. If it stalls as an edge recedes, it goes on in other coordinates."""
        system = self._system_at(start)
        found = yield from self._maximise_in(system, likelihood, start)
        if found.at_limit != [] and (other := self._system_at(found.theta)).edges != system.edges:
            return (yield from self._maximise_in(other, likelihood, found.theta))
        return found

    def _maximise_in(
        self, system: Coordinates, likelihood: Likelihood, start: Theta, *, by_simplex: bool = False
    ) -> Steps[_Outcome]:
        """Newton's method in these coordinates, on the condensed likelihood where that is enough.
        For a likelihood with kinks, the simplex method goes first."""
        point, cheap = system.point(start), likelihood if by_simplex else likelihood.condensed
        if by_simplex:
            point = yield from simplex(functools.partial(evaluate, cheap, system), point)
        end = yield from newton(cheap, system, point)
        if self.limit and self.limit.is_passed(end.theta[0]) and end.value > -math.inf:
            return _Outcome(end.theta, end.value, [0])  # The caller will fit the law at the limit.
        value, smooth = end.value, not by_simplex
        if cheap is not likelihood:
            value = (yield from evaluate(likelihood, system, end.point[None])).values.item()
            if smooth := abs(value - end.value) < _SMOOTH:
                likelihood = cheap
            else:
                end = yield from newton(likelihood, system, end.point)
                value = end.value
        if value == -math.inf:
            return _Outcome(start, value, None)
        # At an extreme shape, rounding can pass for a maximum.
        if smooth and end.converged and not system.is_extreme_shape(end.point).any():
            return _Outcome(end.theta, value, [])
        try:
            at_limit = parameters_at_limit(likelihood, system, end.point, by_simplex)
        except FAULTS:  # The law cannot be evaluated right beside this point.
            at_limit = None
        return _Outcome(end.theta, value, at_limit)

    def _by_edges(self, edges: Sequence[Landmark]) -> Coordinates:
        return dataclasses.replace(self.central, edges=edges, on_data=self.edges.on_data)

    def _system_at(self, theta: Theta) -> Coordinates:
        """The coordinates that suit a search from this point.

        An edge is no landmark if the tail is steep there, for the edge then recedes along a narrow,
        curved ridge of the likelihood. Nor is one that only some shapes have, if it is far off.
        """

        def is_landmark(edge: Landmark) -> bool:
            near = (
                edge in self.edges.always_finite
                or self._gap(theta, edge) < self.central.extent.width / 2
            )
            return edge in self.edges.on_data or (near and not self._power(theta, edge) > _STEEP)

        return self._by_edges(list(filter(is_landmark, self.edges.movable)))

    def _gap(self, theta: Theta, edge: Landmark) -> float:
        """The distance between an edge and the data."""
        side = EDGES.index(edge)
        return float(abs(self.central.extent[side] - self.family.support(theta)[side]))

    def _power(self, theta: Theta, edge: Landmark) -> float:
        """The exponent p for which the tail grows as the distance from this edge to the power p."""
        if (key := (*theta, edge)) not in self._powers:
            at = np.array([self.central.extent[EDGES.index(edge)]])
            tail = (self.family.cdf if edge == "lower" else self.family.sf)(at, theta)
            density = np.exp(self.family.log_density(at, theta))
            self._powers[key] = (self._gap(theta, edge) * density / tail).item()
        return self._powers[key]

    def _least_power(self, theta: Theta) -> float:
        """The least such exponent among the edges whose distance from the data is fitted."""
        return min([math.inf, *(self._power(theta, edge) for edge in self.edges.off_data)])
