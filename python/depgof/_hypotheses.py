"""The three null hypotheses, and what each observes in a block of series."""

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from . import _atoms, _core
from ._doubts import Doubt
from ._fitting import Family
from ._grid import FitEffect, Grid, Metric, attained_grid, regular_grid
from ._influence import fit_effect
from ._law import Law, is_normal
from ._ranks import Sorted
from ._types import Floats, Ints

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Batch:
    """The series of a block that will be tested."""

    samples: Sequence[Sorted]  # One, or two.
    spans: Sequence[Ints]
    series: Ints  # Their places in the panel.
    describe: Callable[[Sequence[int]], str]
    threads: int

    def lengths(self, row: int) -> tuple[tuple[int, int], ...]:
        """For each sample, its number of observations and the time that they span."""
        pairs = zip(self.samples, self.spans, strict=True)
        return tuple((int(sample.counts[row]), int(spans[row])) for sample, spans in pairs)

    def take(self, rows: Ints) -> "Batch":
        if len(rows) == len(self.series):
            return self
        samples, spans = [s.take(rows) for s in self.samples], [s[rows] for s in self.spans]
        return dataclasses.replace(self, samples=samples, spans=spans, series=self.series[rows])


class Observation(NamedTuple):
    distances: Floats  # For each series: the statistic, and for KS its location and sign.
    process: Floats
    grid: Grid


class Estimate(NamedTuple):
    parameters: Floats
    flags: Ints


class Hypothesis(Protocol):
    @property
    def statement(self) -> str: ...
    @property
    def parameter_names(self) -> Sequence[str]: ...
    @property
    def fits_scale(self) -> bool: ...
    def estimate(self, batch: Batch) -> Estimate: ...
    def observe(
        self, batch: Batch, estimate: Estimate, metric: Metric, size: int
    ) -> Observation: ...


class _NothingFitted:
    parameter_names: ClassVar[Sequence[str]] = ()
    fits_scale = False

    def estimate(self, batch: Batch) -> Estimate:
        return Estimate(np.empty((len(batch.series), 0)), np.zeros_like(batch.series))


@dataclass(frozen=True)
class GivenLaw(_NothingFitted):
    law: Law
    statement = "the data follow the given law"

    def observe(self, batch: Batch, estimate: Estimate, metric: Metric, size: int) -> Observation:
        law, sample = self.law.take(batch.series), batch.samples[0]
        grid = regular_grid(size, metric.low, metric.high)
        observed = _against_continuous(law, batch, metric, grid)
        if is_normal(law.source):
            return observed
        discrete = law.is_discrete()
        atomic = (
            np.full(len(batch.series), True) if discrete else _atoms.has_atoms(law, sample.values)
        )
        if not atomic.any():
            return observed
        nodes = np.repeat(grid.nodes, len(atomic), axis=0)
        steps = np.zeros_like(nodes)
        for row in np.flatnonzero(atomic).tolist():
            values = sample.series(row)
            knots = _atoms.knots(law.take([row]), values, discrete)
            observed.distances[row] = _atoms.distance(knots, len(values), metric)
            nodes[row], steps[row], observed.process[row] = _atoms.snap(
                knots, len(values), grid.nodes[0]
            )
        return observed._replace(grid=attained_grid(nodes, steps, metric.low, metric.high, ~atomic))


@dataclass(frozen=True)
class FittedLaw:
    family: Family
    statement = "the data follow a law of the given family"

    @property
    def parameter_names(self) -> Sequence[str]:
        return self.family.names

    @property
    def fits_scale(self) -> bool:
        return self.family.free[-1]

    def estimate(self, batch: Batch) -> Estimate:
        return Estimate(*self.family.fit(batch.samples[0]))

    def observe(self, batch: Batch, estimate: Estimate, metric: Metric, size: int) -> Observation:
        dist, free = self.family.dist, self.family.free
        law = Law(dist, tuple(estimate.parameters.T[:, :, None]), per_series=True)
        grid = regular_grid(size, metric.low, metric.high, outer=True)
        observed = _against_continuous(law, batch, metric, grid)
        if not any(free):
            return observed
        effects = []
        for row in range(len(batch.series) if any(free[:-2]) else 1):
            # A shape at the end of its range was not free to follow the data.
            used = (False, *free[1:]) if estimate.flags[row] & Doubt.BOUNDARY else free
            effects.append(fit_effect(dist, tuple(estimate.parameters[row, :-2]), used, grid))
        return observed._replace(
            grid=grid.fitted(FitEffect(*map(np.concatenate, zip(*effects, strict=True))))
        )


@dataclass(frozen=True)
class SameLaw(_NothingFitted):
    statement = "both samples follow one law"

    def observe(self, batch: Batch, estimate: Estimate, metric: Metric, size: int) -> Observation:
        x, y = batch.samples
        grid = regular_grid(size, metric.low, metric.high)
        distances, nodes, steps, process = _core.two_sample(
            x, y, metric, grid.nodes[0], batch.threads
        )
        # Where no node falls on a tie, the classical laws still hold for independent data.
        untied = np.all(steps * (x.counts + y.counts)[:, None] < 1.5, axis=1)
        return Observation(
            distances, process, attained_grid(nodes, steps, metric.low, metric.high, untied)
        )


def _against_continuous(law: Law, batch: Batch, metric: Metric, grid: Grid) -> Observation:
    sample = batch.samples[0]
    levels = law.levels(sample.values, batch.threads)
    if not is_normal(law.source):
        _check_levels(levels, batch)
    log_tails = law.log_tails(sample.values, levels) if metric.statistic == "ad" else levels
    return Observation(
        *_core.one_sample(sample, levels, log_tails, metric, grid.nodes[0], batch.threads), grid
    )


def _check_levels(levels: Floats, batch: Batch) -> None:
    """Refuse what is no cdf, and clear away mere rounding."""
    values = batch.samples[0].values
    outside = ~((levels >= -_ROUNDING) & (levels <= 1 + _ROUNDING))
    falling = (levels[:, 1:] < levels[:, :-1] - 1e-6) & ~np.isnan(values[:, 1:])
    for faults, fault in ((outside, "is outside [0, 1]"), (falling, "then decreases")):
        if faults.any():
            row, column = np.argwhere(faults)[0]
            raise ValueError(
                f"cdf returns {levels[row, column]:.6g} at the value {values[row, column]:.6g} of "
                f"{batch.describe([batch.series[row]])}, and {fault}; pass a cumulative "
                "distribution function, not a density, and check its parameters"
            )
    np.clip(levels, 0, 1, out=levels)
