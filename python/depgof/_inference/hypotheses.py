"""The null hypotheses, and what each observes in a block of series."""

import abc
import dataclasses
import functools
import math
import types
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._base import _core
from .._base.types import Bools, Floats, Ints, floats, frozen
from .._data.sorting import SortedBlock
from .._kernels.grid import Grid, attained_grid, regular_grid
from .._kernels.statistics import Statistic
from .._laws.law import Family, Fit, Knots, Law
from .influence import EstimateError, edge_slack, fit_effect
from .levels import check_levels


class Scan(NamedTuple):
    """Of the splits of each series: see cpp/core/distances/change_scan.hpp."""

    trim: float
    before: Ints
    on_grid: Floats


class ObservedProcess(NamedTuple):
    """The departure of each series of a block from the hypothesis."""

    block: SortedBlock
    statistic: Statistic
    distances: "_core.Distances"  # Exact.
    process: Floats  # On the grid.
    grid: Grid
    continuous: Bools | bool = False  # It was compared with a law that has no atoms.
    impossible: Floats | float = math.nan  # A value that the law cannot give.
    estimate_error: EstimateError | None = None
    scan: Scan | None = None  # For a change, whose `process` is the statistic by time.

    @property
    def on_limit_scale(self) -> Floats:
        return np.asarray(self.distances.value * self.statistic.limit_scale(self.block.root))


class Hypothesis(abc.ABC):
    """About any number of samples of each series."""

    @property
    @abc.abstractmethod
    def statement(self) -> str: ...

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return ()

    @property
    def fits(self) -> bool:
        """Whether any parameter is to be fitted."""
        return False

    def is_valid(self, series: Ints) -> Bools:
        """Whether the parameters that were given for these series make a law."""
        return np.ones(len(series), dtype=bool)

    def allows_constant(self, block: SortedBlock) -> Bools | bool:
        """Whether it says anything of these series, whose values are all equal."""
        return False

    def fit(self, block: SortedBlock) -> Fit:
        nothing, zeros = np.empty((len(block.series), 0)), np.zeros_like(block.series)
        return Fit(
            nothing,
            nothing > 0,
            np.full(len(zeros), np.nan),
            zeros > 0,
            zeros,
            np.full(len(zeros), ""),
        )

    def tested_law(self, parameters: Floats) -> Law | None:
        return None

    @abc.abstractmethod
    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> ObservedProcess: ...


@dataclass(frozen=True)
class GivenLaw(Hypothesis):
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
    ) -> ObservedProcess:
        grid = regular_grid(cells, statistic.low, statistic.high)
        return _against_law(self.law.take(block.series), block, statistic, grid)


@dataclass(frozen=True)
class FittedLaw(Hypothesis):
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
    ) -> ObservedProcess:
        grid = regular_grid(cells, statistic.low, statistic.high, outer=self.fits)
        law = self.family.law(fit.parameters)
        observed = _against_law(law, block, statistic, grid)
        if not self.fits:
            return observed
        slack = edge_slack(law, block.samples[0], fit.moves_edge, block.threads)
        effect, error = fit_effect(
            self.family, fit, observed.grid, block.total, slack, block.threads
        )
        impossible = np.broadcast_to(observed.impossible, len(block.series)).copy()
        for row in np.flatnonzero(fit.moves_edge & ~np.isnan(impossible)).tolist():
            if np.count_nonzero(block.samples[0].series(row) == impossible[row]) == 1:
                impossible[row] = np.nan  # It has fixed the edge, however unlikely it is there.
        return observed._replace(
            grid=observed.grid.fitted(effect), estimate_error=error, impossible=impossible
        )


@dataclass(frozen=True)
class SameLaw(Hypothesis):
    samples: int = 2

    @property
    def statement(self) -> str:
        return f"{'both' if self.samples == 2 else f'all {self.samples}'} samples follow one law"

    def allows_constant(self, block: SortedBlock) -> bool:
        return True

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> ObservedProcess:
        low, high = statistic.low, statistic.high
        targets = regular_grid(cells, low, high).nodes[0]
        pooled = _core.pooled_distances(
            block.samples, statistic=statistic, targets=targets, threads=block.threads
        )
        # Where no node falls on a tie, the classical laws still hold for independent data.
        untied = np.all(pooled.steps * block.total[:, None] < 1.5, axis=1)
        grid = attained_grid(pooled.nodes, pooled.steps, low, high, untied)
        if len(block.samples) > 2:
            shares = np.column_stack([sample.counts / block.total for sample in block.samples])
            grid = dataclasses.replace(grid, plain=np.zeros_like(untied), shares=shares)
        return ObservedProcess(block, statistic, pooled.distances, pooled.process, grid)


@functools.lru_cache(maxsize=8)
def split_fractions(trim: float) -> Floats:
    """The splits on which null laws are computed: evenly spaced in the clock of a bridge."""
    return frozen(floats(special.expit(np.linspace(-1, 1, 40) * special.logit(1 - trim))))


@dataclass(frozen=True)
class NoChange(Hypothesis):
    trim: float
    statement = "the law does not change"

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> ObservedProcess:
        (sample,), fractions = block.samples, split_fractions(self.trim)
        scans = _core.scan_changes(
            sample, fractions=fractions, keep_first=block.single, threads=block.threads
        )
        # Against itself, the series shows the levels that it attains.
        twice = dataclasses.replace(block, samples=(sample, sample))
        own = SameLaw().observe(twice, fit, statistic, cells)
        own.distances.value, own.distances.location = scans.statistic, scans.time.astype(float)
        grid = dataclasses.replace(own.grid, plain=np.zeros_like(own.grid.plain))
        scan = Scan(self.trim, scans.before, scans.on_grid)
        return ObservedProcess(block, statistic, own.distances, scans.curve[None], grid, scan=scan)


def _against_law(law: Law, block: SortedBlock, statistic: Statistic, grid: Grid) -> ObservedProcess:
    (sample,), threads, targets = block.samples, block.threads, grid.nodes[0]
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
    return ObservedProcess(block, statistic, distances, process, grid, ~atomic, impossible)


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
