"""The hypotheses that a series follows a given law, or some law of a family."""

import types
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import _core
from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedBlock
from ..._kernels.grid import attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Family, Fit, Knots, Law
from ..coordinates import Levels
from ..process import Process
from .cdf_check import check_levels
from .ecdf import EcdfHypothesis
from .fit_effect import edge_slack, fit_effect
from .hypothesis import Observation


@dataclass(frozen=True)
class GivenLaw(EcdfHypothesis):
    law: Law
    statement = "the data follow the given law"

    def is_valid(self, series: Ints) -> Bools:
        return self.law.is_valid(series)

    def allows_constant(self, block: SortedBlock) -> Bools:
        return self.law.take(block.series).has_atoms(block.samples[0].values)

    def tested_law(self, parameters: Floats) -> Law:
        return self.law

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        grid = regular_grid(cells, statistic.low, statistic.high)
        return _against_law(self.law.take(block.series), block, Levels(grid, statistic, cells))


@dataclass(frozen=True)
class FittedLaw(EcdfHypothesis):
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

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        grid = regular_grid(cells, statistic.low, statistic.high, outer=self.fits)
        law = self.family.law(fit.parameters)
        observed = _against_law(law, block, Levels(grid, statistic, cells))
        if not self.fits:
            return observed
        slack = edge_slack(law, block.samples[0], fit.moves_edge, block.threads)
        grid = observed.process.coordinates.as_levels().grid
        effect, error = fit_effect(self.family, fit, grid, block.total, slack, block.threads)
        impossible = np.broadcast_to(observed.impossible, len(block.series)).copy()
        for row in np.flatnonzero(fit.moves_edge & ~np.isnan(impossible)).tolist():
            if np.count_nonzero(block.samples[0].series(row) == impossible[row]) == 1:
                impossible[row] = np.nan  # It has fixed the edge, however unlikely it is there.
        process = observed.process._replace(
            coordinates=Levels(grid.fitted(effect), statistic, cells),
            directions=error.directions.reshape(len(error.directions), -1),
        )
        return observed._replace(process=process, estimate_error=error, impossible=impossible)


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
        impossible = law.impossible(sample.values, levels)
    if (atomic := law.has_atoms(sample.values)).any():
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
