"""All that the core needs to monitor some series, and how it is made from a law or from data."""

import functools
import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._base import _core
from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.panel import Panel, RawBlock
from ..._data.scheduling import Job, Runner
from ..._data.sorting import sort_samples
from ..._laws.parametric import ParametricLaw
from ..seasons.look import likely_periods
from . import bank
from .limits import Memory, limits
from .tables import ScoreTables

FEWEST = 30  # The values of a reference.
_HISTORY, _FEWEST_KEPT, _HISTORY_VALUES = 1000, 20, 2**22  # The latest times are kept for plots.
_DETECTORS = len(bank.KINDS)
# The columns of `Evidence`, in cpp/core/monitor/cusum.hpp, that follow the sums and their starts.
MISSING, ALARMED = 2 * _DETECTORS, 2 * _DETECTORS + 1


class Budget(NamedTuple):
    horizon: int
    alpha: float

    def shared(self, series: int) -> "Budget":
        """That of each of so many series, which may depend on each other in any way."""
        return self._replace(alpha=self.alpha / series)


class Watch(NamedTuple):
    """The fields of its namesake, in cpp/core/monitor/cusum.hpp."""

    tables: ScoreTables
    bank: Floats
    limits: Floats
    evidence: Floats
    history: NDArray[np.float32]

    @classmethod
    def of_law(cls, law: ParametricLaw, memory: Memory, budget: Budget, series: int) -> "Watch":
        none, endless = np.zeros(1, np.int64), np.full(1, math.inf)
        gaps = bank.longest_gaps(*budget, none, none, none + 1)
        found = limits(memory.raised(bank.thresholds(*budget)), gaps, endless)
        return cls._fresh(ScoreTables.of_law(law), found, series)

    @classmethod
    def of_reference(
        cls, panel: Panel, memory: Memory | None, budget: Budget, runner: Runner
    ) -> tuple["Watch", Ints, Floats]:
        """Without a `memory`, it is measured. The doubts about each series come with the watch, and
        the period of any season that it shows."""
        job = Job(functools.partial(_learn, memory is None, budget), operator.iadd, in_lanes=True)
        found = _Learnt._make(map(np.concatenate, zip(*runner.run(job, [panel]), strict=True)))
        memory = memory or Memory(found.tau.T, found.terms.T).borrowing()
        raised = limits(memory.raised(bank.thresholds(*budget)), found.longest_gaps, found.sizes)
        return (
            cls._fresh(ScoreTables(found.knots), raised, panel.n_series),
            found.flags,
            found.periods,
        )

    @classmethod
    def _fresh(cls, tables: ScoreTables, found: Floats, series: int) -> "Watch":
        kept = max(_FEWEST_KEPT, min(_HISTORY, _HISTORY_VALUES // series))
        evidence, history = np.zeros((series, ALARMED + 1)), np.zeros((kept, series), np.float32)
        return cls(tables, bank.coefficients(), found, evidence, history)

    def advance(
        self, values: Floats, position: int, threads: int
    ) -> list[tuple[int, int, int, int]]:
        """Takes in values with one row a time. An alarm is (series, position, start, detector)."""
        return _core.advance_watch(self, values, position, threads)

    def reset(self, rows: Sequence[int] | slice) -> None:
        missing = self.evidence[rows, MISSING].copy()
        self.evidence[rows] = 0
        self.evidence[rows, MISSING] = missing

    def delays(self, shift: float, scale: float) -> Floats:
        """About the values that each series needs for an alarm, if its scores change by so much."""
        ends = special.ndtri(self.tables.beyond * self.tables.knots[:, len(self.tables.levels)])
        highest = np.minimum(-ends, self.tables.highest)[:, None]
        z = np.clip(shift + scale * special.ndtri((np.arange(40) + 0.5) / 40), -highest, highest)
        gains = np.mean([z, z * z, np.abs(z)], axis=2).T @ self.bank + self.limits[:, :_DETECTORS]
        with np.errstate(divide="ignore"):
            found = np.ceil(1 / np.maximum(gains * self.limits[:, _DETECTORS:], 0).max(axis=1))
        return np.broadcast_to(found, len(self.evidence))

    @property
    def shares(self) -> Floats:
        """[series, detector]: how far each has come towards its threshold."""
        return np.asarray(self.evidence[:, :_DETECTORS] * self.limits[:, _DETECTORS:])


def check_sizes(block: RawBlock, sizes: Ints) -> None:
    if sizes.min() < FEWEST:
        hint = ", or drop that column" * bool(block.names.shape)
        raise ValueError(
            f"{block.describe(int(sizes.argmin()))} is too short: it has {sizes.min()} values, "
            f"and a reference needs at least {FEWEST}; pass a longer one{hint}"
        )


class _Learnt(NamedTuple):
    """From the references of some series, one a row."""

    knots: Floats
    tau: Floats
    terms: Floats
    longest_gaps: Floats
    sizes: Floats
    flags: Ints
    periods: Floats


def _learn(measure: bool, budget: Budget, raw: Sequence[RawBlock], threads: int) -> list[_Learnt]:
    values = raw[0].values
    present = ~np.isnan(values)
    sizes = present.sum(axis=1)
    check_sizes(raw[0], sizes)
    block, _, flags = sort_samples(raw, "omit", threads, 1, None)
    flags &= int(Doubt.SORTED) * measure
    tables, memory = ScoreTables.of_sample(block.samples[0], threads), Memory.known(None)
    if measure:
        scores = tables.scores(values.T, -values.shape[1], threads)
        memory, doubts = Memory.measured(scores, block)
        flags = np.where(flags > 0, flags, doubts)
    periods = likely_periods(block.samples, threads)
    flags[periods > 0] = Doubt.SEASON
    missing = block.spans[0] - sizes
    runs = np.sum(present[:, 1:] & ~present[:, :-1], axis=1) + present[:, 0]
    gaps = bank.longest_gaps(*budget, runs - 1, missing, block.spans[0])
    return [
        _Learnt(
            tables.knots, memory.tau.T, memory.terms.T, gaps, sizes.astype(float), flags, periods
        )
    ]
