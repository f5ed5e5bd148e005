"""The hypotheses that a series follows a given law, or some law of a family."""

import functools
import math
import types
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import _core
from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedBlock
from ..._kernels.grid import attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Family, Fit, Knots, Law
from .. import calibration
from ..coordinates import Levels
from ..nulls.base import Significance
from ..nulls.exact import RARE, ExactLaw
from ..process import Process
from .cdf_check import check_levels
from .ecdf import EcdfHypothesis
from .edge_values import may_hide_an_outlier, refuting
from .fit_effect import edge_slack, fit_effect
from .hypothesis import Observation

_NO_EVENT = 1e-6  # An expected number of events that counts as none.
_RARE_ATOMS = 10.0  # The tail ratio that finds the atoms which a fit to the common ones leaves.
# With a fit, a draw counts as exceeding from this share below the statistic, over the root of one
# plus the events. Otherwise the common values decide among samples that have the same rare one.
_MARGIN = 0.1
_MOST_SIMULATED = 400  # An exact law draws each value outside the largest cell.

_shared_levels = functools.lru_cache(maxsize=16)(Levels)


class _OneSample(EcdfHypothesis):
    def is_sparse(self, process: Process, fit: Fit) -> Bools:
        grid, n = process.coordinates.as_levels().grid, process.block.total
        events = n * grid.event_share(fit.free.sum(axis=1) if self.fits else 0)
        sparse = np.asarray((events > _NO_EVENT) & (events <= calibration.FEW_EVENTS))
        if self.fits and np.count_nonzero(sparse):
            # Within its cells, a continuous fit does more than a projection can show.
            law = self.tested_law(fit.parameters)
            sparse &= (n * grid.event_share() <= _MOST_SIMULATED) & bool(law and law.discrete)
        return sparse


@dataclass(frozen=True)
class GivenLaw(_OneSample):
    law: Law
    statement = "the data follow the given law"

    def is_valid(self, series: Ints) -> Bools:
        return self.law.is_valid(series)

    def allows_constant(self, block: SortedBlock) -> Bools:
        return self.law.take(block.series).has_atoms(block.samples[0].values)

    def tested_law(self, parameters: Floats) -> Law:
        return self.law

    def doubts(self, observation: Observation, found: Significance) -> Ints:
        block, statistic = observation.process.block, observation.process.statistic
        doubts = super().doubts(observation, found)
        if statistic.stresses_tails:
            passed = (found.pvalue > 0.001) & observation.continuous
            law = self.law.take(block.series)
            hidden = may_hide_an_outlier(block.samples[0], law, statistic, passed)
            doubts |= hidden * int(Doubt.ON_EDGE)
        if np.count_nonzero(rejected := found.pvalue <= 0.05):
            measured = rejected & (np.asarray(found.n_terms) > 0)
            doubts |= (measured & _lacks_events(observation.process)) * int(Doubt.FEW_EVENTS)
        return doubts

    def observe(
        self,
        block: SortedBlock,
        fit: Fit,
        statistic: Statistic,
        cells: int,
        tail_ratio: float = math.inf,
    ) -> Observation:
        on = _regular_levels(statistic, cells, cells, False, tail_ratio)
        return _against_law(self.law.take(block.series), block, on)


@dataclass(frozen=True)
class FittedLaw(_OneSample):
    family: Family
    statement = "the data follow a law of the given family"

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self.family.names

    @property
    def fits(self) -> bool:
        return any(self.family.fitted)

    def is_valid(self, series: Ints) -> Bools:
        return self.family.is_valid(series)

    def allows_constant(self, block: SortedBlock) -> Bools | bool:
        if self.fits:
            return False
        return self.family.law(self.fit(block).parameters).has_atoms(block.samples[0].values)

    def fit(self, block: SortedBlock) -> Fit:
        return self.family.fit(block.samples[0], block.series, block.threads)

    def tested_law(self, parameters: Floats) -> Law:
        return self.family.law(parameters)

    def exact_law(self, process: Process, row: int) -> ExactLaw:
        """Draws follow the fit only to first order, so one that nearly equals the data counts."""
        experiment, value = ExactLaw.on_grid(process, row)
        moved = int(experiment.gradient.any(axis=1).sum())
        share = process.coordinates.as_levels().grid.take([row]).event_share(moved).item()
        margin = (moved > 0) * _MARGIN / math.sqrt(1 + share * experiment.sizes[0])
        return ExactLaw(experiment, value * (1 - margin))

    def observe(
        self,
        block: SortedBlock,
        fit: Fit,
        statistic: Statistic,
        cells: int,
        tail_ratio: float = math.inf,
    ) -> Observation:
        law = self.family.law(fit.parameters)
        size = max(cells, calibration.CELLS_A_PARAMETER * sum(self.family.fitted))
        if self.fits and law.discrete:
            tail_ratio = min(tail_ratio, _RARE_ATOMS)
        on = _regular_levels(statistic, cells, size, self.fits, tail_ratio)
        observed = _against_law(law, block, on)
        if not self.fits:
            return observed
        slack = edge_slack(law, block.samples[0], fit.moves_edge, block.threads)
        grid = observed.process.coordinates.as_levels().grid
        fitted, error = fit_effect(self.family, fit, grid, block.total, slack, block.threads)
        impossible = observed.impossible + np.zeros(len(block.series))
        for row in (fit.moves_edge & ~np.isnan(impossible)).nonzero()[0].tolist():
            if np.count_nonzero(block.samples[0].series(row) == impossible[row]) == 1:
                impossible[row] = np.nan  # It has fixed the edge, however unlikely it is there.
        process = observed.process._replace(
            coordinates=(_shared_levels if fitted.shared else Levels)(fitted, statistic, cells),
            directions=error.directions.reshape(len(error.directions), -1),
        )
        saturated: Bools | bool = False
        if law.discrete:
            events = block.total * grid.event_share(fit.free.sum(axis=1))
            saturated = (events <= _NO_EVENT) & np.isnan(impossible)
        return observed._replace(
            process=process, estimate_error=error, impossible=impossible, saturated=saturated
        )


@functools.lru_cache(maxsize=32)
def _regular_levels(
    statistic: Statistic, cells: int, size: int, outer: bool, tail_ratio: float
) -> Levels:
    """`cells` were asked for, and the grid has `size`."""
    grid = regular_grid(size, statistic.low, statistic.high, outer=outer, tail_ratio=tail_ratio)
    return Levels(grid, statistic, cells)


def _lacks_events(process: Process) -> Bools:
    """Whether a series holds fewer events than its law expects, and too few to show clusters."""
    grid, n = process.coordinates.as_levels().grid, process.block.total
    if not np.any((share := grid.event_share()) < RARE):
        return np.zeros(len(n), bool)
    shares = np.diff(grid.nodes + process.estimates / np.sqrt(n)[:, None], prepend=0, append=1)
    largest = grid.masses.argmax(axis=1, keepdims=True)
    expected, seen = n * share, n * (1 - np.take_along_axis(shares, largest, axis=1)[:, 0])
    return np.asarray((seen < expected) & (seen.round() < calibration.FEWEST_EVENTS_SEEN))


def _against_law(law: Law, block: SortedBlock, on: Levels) -> Observation:
    """A law with atoms moves the levels `on` which the series is followed to those it attains."""
    (sample,), threads, statistic, targets = block.samples, block.threads, on.statistic, on.nodes[0]
    if law.discrete:  # Its knots fill these in below.
        value, location, sign, impossible = np.empty((4, len(block.series)))
        distances: Any = types.SimpleNamespace(value=value, location=location, sign=sign)
        process = np.empty((len(value), len(targets)))
    else:
        levels = law.levels(sample.values, threads)
        if not law.trusted:
            check_levels(levels, sample.values, block)
        distances = statistic.against_law(sample, law, levels, threads)
        process = _core.empirical_process(sample, levels, nodes=targets, threads=threads)
        impossible = refuting(law.impossible(sample.values, levels), law, statistic)
    if np.count_nonzero(atomic := law.has_atoms(sample.values)):
        nodes, steps = np.broadcast_to(targets, process.shape).copy(), np.zeros_like(process)
        for rows, knots in law.knots(sample, np.flatnonzero(atomic)):
            if law.discrete:
                check_levels(knots.cdf[None], knots.x[None], block.take(rows[:1]))
                impossible[rows] = knots.impossible
            exact = statistic.against_knots(knots, sample.counts[rows])
            distances.value[rows], distances.location[rows], distances.sign[rows] = exact
            nodes[rows], steps[rows], gaps = _attained(knots, targets)
            process[rows] = np.sqrt(sample.counts[rows, None]) * gaps
        kept = slice(1 if all(np.all(a == a[0]) for a in (nodes, steps, atomic)) else None)
        grid = attained_grid(nodes[kept], steps[kept], statistic.low, statistic.high, ~atomic[kept])
        on = Levels(grid, statistic, on.cells)
    return Observation(
        Process.of_ecdf(block, on, process, distances.value),
        distances.value,
        location=distances.location,
        sign=distances.sign,
        continuous=~atomic,
        impossible=impossible,
    )


def _attained(at: Knots, targets: Floats) -> tuple[Floats, Floats, Floats]:
    """For each target: the first level attained from it on, its jump, and the ECDFs less it."""
    above = np.searchsorted(at.cdf, targets - 1e-12)
    knot = np.minimum(above, len(at.x) - 1)
    in_jump = (above == knot) & (at.cdf[knot] - at.mass[knot] < targets - 1e-12)
    nodes = np.where(in_jump, at.cdf[knot], targets)
    ecdf = np.where(in_jump, at.after[:, knot], at.flats[:, above])
    # At level 1 the grid steps back to the foot of the jump, and so does the process.
    last = nodes >= 1 - 1e-14
    gaps = np.where(last, at.before[:, knot] - (at.cdf - at.mass)[knot], ecdf - nodes)
    return np.where(last, 1.0, nodes), np.where(in_jump, at.mass[knot], 0.0), gaps
