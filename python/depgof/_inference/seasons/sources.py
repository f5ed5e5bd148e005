"""The hypotheses about a law and between samples, cleared of a season."""

import dataclasses
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base import _core
from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from ..._data.panel import RawBlock
from ..._data.sorting import SHORTEST, SortedBlock, SortedSample
from ..._kernels.grid import attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit, Law
from .. import calibration
from ..coordinates import Levels
from ..nulls.base import Significance
from ..process import Process
from ..sources.hypothesis import Hypothesis, Observation
from .design import Schedule
from .profile import TooFewCycles, fitted, patterns
from .sums import Sums, pooled, weighted_sums


@dataclass(frozen=True)
class Seasonal(Hypothesis):
    """The `plain` hypothesis, for data whose law at each phase may be a different one."""

    plain: Hypothesis
    schedule: Schedule
    in_lanes = True

    @property
    def statement(self) -> str:
        return f"{self.plain.statement} at each phase ({self.schedule.words})"

    def allows_constant(self, block: SortedBlock) -> Bools | bool:
        return self.plain.allows_constant(block)

    def prepared(self, raw: Sequence[RawBlock]) -> tuple[Sequence[RawBlock], Ints]:
        """The values less a level and over a scale that all the samples share. Any periodic map
        keeps the null, and this one takes the season out of the ranks, which gives power."""
        values = np.hstack([block.values for block in raw])
        cycles, turns = self.schedule.cycles, self.schedule.turns
        flags = np.zeros(len(values), np.int64)
        for rows, present in self._testable(values, raw[0], flags):
            regression = self.schedule.regression(present)
            whole = present.all() and len(rows) == len(values)
            part: Any = slice(None) if whole else np.ix_(rows, present)
            own = values[part]
            values[part] = fitted(regression, own).standardised(cycles, turns[:, present], own)
        return self._blocks(raw, values), flags

    def covers(self, periods: Floats) -> Bools | bool:
        """A line at a harmonic of a period is covered."""
        covered, schedule = np.zeros(len(periods), bool), self.schedule
        longest = schedule.owners == np.argmax(schedule.lengths)
        for cycle, turns in zip(schedule.cycles, schedule.turns, strict=True):
            spanned = np.ptp(turns[longest])
            multiples = longest.sum() / spanned / periods
            order = np.maximum(multiples.round(), 1)
            near = np.abs(multiples - order) < np.maximum(0.5 / spanned, 0.02 * order)
            covered |= near & (order <= max(cycle.slots, calibration.SEASON_HARMONICS))
        return covered

    def doubts(self, observation: Observation, found: Significance) -> Ints | int:
        block, grid = observation.process.block, observation.process.coordinates.as_levels().grid
        sparse = block.shortest * grid.event_share() < calibration.FEWEST_IN_RANGE
        doubted = sparse & (found.pvalue <= 0.05)
        return self.plain.doubts(observation, found) | doubted * int(Doubt.SPARSE_SEASON)

    def _rows(self, present: Bools) -> Bools:
        """The rows that are tested, among those that have values."""
        return present

    def _testable(self, values: Floats, raw: RawBlock, flags: Ints) -> Iterator[tuple[Ints, Bools]]:
        """The series that share their tested rows. Those with too few cycles are flagged, unless
        the fault is that of the whole panel. Those that are too short are left to the sort."""
        for rows, present in patterns(~np.isnan(values)):
            sizes = np.bincount(self.schedule.owners[present], minlength=len(self.schedule.names))
            measured = sizes[: 1 if self.schedule.question == "reference" else None]
            if measured.min() < SHORTEST or sizes.min() < 2:
                continue
            try:
                self.schedule.design(tested := self._rows(present))
            except TooFewCycles as error:
                if not raw.names.shape or present.all():
                    raise ValueError(str(error)) from None
                flags[rows] = Doubt.FEW_CYCLES
            else:
                yield rows, tested

    def _blocks(self, raw: Sequence[RawBlock], values: Floats) -> list[RawBlock]:
        parts = np.split(values, np.cumsum(self.schedule.lengths)[:-1], axis=1)
        return [dataclasses.replace(b, raw=part) for b, part in zip(raw, parts, strict=True)]

    def _at_attained_levels(
        self, block: SortedBlock, statistic: Statistic, cells: int
    ) -> tuple[Levels, Sums]:
        together, low, high = pooled(block), statistic.low, statistic.high
        attained = _core.attained_levels(together, targets=regular_grid(cells, low, high).nodes[0])
        grid = attained_grid(
            attained.nodes, attained.steps, low, high, np.zeros(len(block.series), bool)
        )
        if len(block.samples) > 2:
            shares = np.column_stack([sample.counts / block.total for sample in block.samples])
            grid = dataclasses.replace(grid, shares=shares)
        levels = Levels(grid, statistic, cells)
        return levels, weighted_sums(self.schedule, block, _quantiles(together, grid.nodes), levels)


class SameLawAtEachPhase(Seasonal):
    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        levels, sums = self._at_attained_levels(block, statistic, cells)
        on_grid = statistic.on_grid(levels.weights, sums.first)
        value = np.where(on_grid > 1e-9, on_grid + levels.missed, 0.0)
        tested = sums.first * (levels.weights > 0)
        sign = statistic.side or np.where(tested.max(axis=1) >= -tested.min(axis=1), 1, -1)
        process = Process(sums.first, value, levels, sums.terms, block)
        return Observation(
            process, value / statistic.limit_scale(block.root), location=np.nan, sign=sign
        )


class LawOverWholeCycles(Seasonal):
    """The values are tested as they are. Only the terms are cleared of the season."""

    in_lanes = False  # The law may be the user's code.

    @property
    def statement(self) -> str:
        return f"over whole cycles, {self.plain.statement} ({self.schedule.words})"

    @property
    def parameter_names(self) -> tuple[str, ...]:
        return self.plain.parameter_names

    @property
    def fits(self) -> bool:
        return self.plain.fits

    def is_valid(self, series: Ints) -> Bools:
        return self.plain.is_valid(series)

    def fit(self, block: SortedBlock) -> Fit:
        return self.plain.fit(block)

    def tested_law(self, parameters: Floats) -> Law | None:
        return self.plain.tested_law(parameters)

    def prepared(self, raw: Sequence[RawBlock]) -> tuple[Sequence[RawBlock], Ints]:
        values = raw[0].values.copy()
        flags = np.zeros(len(values), np.int64)
        for rows, tested in self._testable(values, raw[0], flags):
            values[np.ix_(rows, ~tested)] = np.nan
        return self._blocks(raw, values), flags

    def covers(self, periods: Floats) -> bool:
        """The values keep their season, and its sidebands would pass for another."""
        return True

    def doubts(self, observation: Observation, found: Significance) -> Ints | int:
        return super().doubts(observation, found._replace(may_hide_step=False))

    def _rows(self, present: Bools) -> Bools:
        return self.schedule.whole_cycles(present)

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        observed = self.plain.observe(block, fit, statistic, cells)
        process, levels = observed.process, observed.process.coordinates.as_levels()
        nodes = np.broadcast_to(levels.nodes, process.estimates.shape)
        thresholds, reached = _nearest_cuts(block.samples[0], nodes)
        sums = weighted_sums(self.schedule, block, thresholds, levels)
        scales = np.sqrt(nodes * (1 - nodes) / np.maximum(reached * (1 - reached), 1e-300))
        scales[reached == 1] = 0
        sums.terms.values[...] *= scales[..., None]
        # Gaps leave some phases with fewer values, and this makes up for them.
        shift = sums.first * scales
        if (effect := levels.grid.fit) is not None:
            shift -= ((effect.influence @ shift[..., None]) * effect.gradient).sum(axis=1)
        estimates = process.estimates + shift
        before, after = (
            statistic.on_grid(levels.weights, y) for y in (process.estimates, estimates)
        )
        value = np.maximum(process.value + after - before, 0)
        return observed._replace(
            process=process._replace(estimates=estimates, value=value, terms=sums.terms),
            statistic=value / statistic.limit_scale(block.root),
        )


def _quantiles(sample: SortedSample, nodes: Floats) -> Floats:
    places = np.maximum(np.rint(nodes * sample.counts[:, None]).astype(np.int64) - 1, 0)
    return np.take_along_axis(sample.values, places, axis=1)


def _nearest_cuts(sample: SortedSample, nodes: Floats) -> tuple[Floats, Floats]:
    """The values after which the ECDF is nearest to each level, and the ECDF there."""
    thresholds, reached = _quantiles(sample, nodes), np.empty(nodes.shape)
    for row, wanted in enumerate(nodes * sample.counts[:, None]):
        values = sample.series(row)
        low, high = (values.searchsorted(thresholds[row], side) for side in ("left", "right"))
        up = (low == 0) | ((high < len(values)) & (high - wanted < wanted - low))
        cuts = np.where(up, high, low)
        thresholds[row], reached[row] = values[cuts - 1], cuts / len(values)
    return thresholds, reached
