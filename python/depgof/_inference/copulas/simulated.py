"""The null law of a departure, from series that are simulated and laid out as the observed ones.

The model is the caller's, or for serial independence white noise, which shuffles the series.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._base import caching
from ..._base.types import Floats, Ints
from ..._data.sorting import SortedSample
from ..._kernels.draws import MonteCarlo
from ..dependence.arch_fits import ArchFit, is_from_arch
from ..dependence.gaps import LagModel
from ..dependence.simulated import Simulated
from .coefficients import Coefficients
from .departures import Departure, Detail, Verdict
from .layouts import Layout
from .questions import Question

_BATCH, _BATCH_VALUES = 250, 2**20
_BURN_IN = 1024
_ENOUGH = 200  # So many draws beyond the statistic give its p-value to 7%.


@dataclass(frozen=True)
class Sampler:
    """Draws independent series, one a row. Without a model they are white noise."""

    model: Any = None

    @staticmethod
    def accepts(model: Any) -> bool:
        known = isinstance(model, LagModel) and hasattr(model, "simulate")
        return known or isinstance(model, Simulated) or is_from_arch(model)

    @staticmethod
    def refusal(given: Any) -> str:
        """The end of a message that says what was wanted."""
        if isinstance(given, type):
            return f"a model, not the class {given.__name__}; give it its parameters"
        hint = "; wrap a simulator in models.Simulated()" * callable(given)
        return f"a model that can be simulated, not a {type(given).__name__}{hint}"

    @property
    def description(self) -> str:
        return "none: the series is shuffled" if self.model is None else f"{self.label}, simulated"

    @property
    def label(self) -> str:
        return ArchFit(self.model).label if is_from_arch(self.model) else repr(self.model)

    def __call__(self, series: int, length: int, rng: np.random.Generator) -> Floats:
        if self.model is None:
            return rng.random((series, length))
        if isinstance(self.model, LagModel):
            return np.asarray(self.model.simulate(length, series, rng=rng).T)  # type: ignore[attr-defined]
        draw = ArchFit(self.model).draw if is_from_arch(self.model) else self.model._draw
        return draw(series, _BURN_IN + length, rng)[:, _BURN_IN:]


class Experiment(NamedTuple):
    """What is done to each simulated series."""

    question: Question
    sampler: Sampler
    paired: bool
    trim: float | None
    stretches: int
    monte_carlo: MonteCarlo

    def batches(self, layouts: tuple[Layout, ...], threads: int) -> Iterator[Floats]:
        """The values of the departures, as [draw, band, coefficient]."""
        draws, seed = self.monte_carlo
        size = max(1, min(_BATCH, _BATCH_VALUES // max(layout.span for layout in layouts)))
        sort = _sorted_draws if all(layout.plain for layout in layouts) else _kept_draws
        for first in range(0, draws, size):
            samples = [
                layout.with_ties(
                    sort(self.sampler, layout.untied, min(size, draws - first), (seed, i, first))
                )
                for i, layout in enumerate(layouts)
            ]
            found = [
                Coefficients.of(self.question, sides, self.stretches, threads)
                for sides in ([samples] if self.paired else zip(samples))
            ]
            yield Departure.of(self.question, found, self.trim).values


def _sorted_draws(
    sampler: Sampler, layout: Layout, count: int, key: tuple[int, ...]
) -> SortedSample:
    return SortedSample.of(
        layout.with_gaps(sampler(count, layout.span, np.random.default_rng(key))), 1
    )


_kept_draws = caching.Cache(_sorted_draws, most_entries=8)  # Series with other ties use them again.


class _Ranking(NamedTuple):
    """Simulated statistics, among which those of a series are ranked."""

    ordered: Floats  # [1 + component, draw]
    spreads: Floats | None  # If each component counts by its own.

    @classmethod
    def of(cls, statistics: Floats, balanced: bool) -> "_Ranking":
        spreads = np.maximum(np.quantile(statistics, 0.99, axis=0), 1e-12) if balanced else None
        return cls(np.sort(np.ascontiguousarray(_judged(statistics, spreads).T)), spreads)

    def at_least(self, statistics: Floats, slack: float = 0.0) -> Ints:
        """[series, 1 + component]: the draws that reach each statistic, less this share of it."""
        least = _judged(statistics, self.spreads).T * (1 - slack)
        below = [*map(np.searchsorted, self.ordered, least)]
        return np.asarray(self.ordered.shape[1] - np.column_stack(below))

    def pvalues(self, statistics: Floats) -> Floats:
        """The observed series counts as one more draw, and so does a draw that ties with it."""
        return np.asarray((1 + self.at_least(statistics, 1e-9)) / (1 + self.ordered.shape[1]))


def _judged(statistics: Floats, spreads: Floats | None) -> Floats:
    if spreads is None:
        return statistics
    scaled = statistics / spreads
    scaled[:, 0] = scaled.max(axis=1)
    return scaled


class _Draws(NamedTuple):
    mean: Floats  # [band, coefficient]
    ranking: _Ranking  # Of the statistics about that mean.
    lower: Floats
    upper: Floats
    critical_value: float  # At 5%.

    @classmethod
    def of(cls, question: Question, values: Floats, balanced: bool) -> "_Draws":
        mean = values.mean(axis=0)
        lower, upper = np.quantile(values - mean, [0.025, 0.975], axis=0)
        statistics = question.statistics(values - mean)
        critical = float(np.quantile(statistics[:, 0], 0.95))
        return cls(mean, _Ranking.of(statistics, balanced), lower, upper, critical)


@caching.Cache
def _all_draws(experiment: Experiment, layouts: tuple[Layout, ...], balanced: bool) -> _Draws:
    values = np.concatenate([*experiment.batches(layouts, 1)])
    return _Draws.of(experiment.question, values, balanced)


class BySimulation(NamedTuple):
    experiment: Experiment
    # The null is the model's own copula. Otherwise the model only shows how the estimates vary.
    centred: bool
    balanced: (
        bool  # Each component counts by its own spread, so that a slow one cannot hide others.
    )

    def __call__(
        self,
        departure: Departure,
        layouts: Sequence[tuple[Layout, ...]],
        single: bool,
        threads: int,
    ) -> Verdict:
        values, pvalues, detail = departure.values.copy(), np.empty(len(layouts)), None
        groups: dict[tuple[Layout, ...], list[int]] = {}
        for row, layout in enumerate(layouts):
            groups.setdefault(layout, []).append(row)
        for layout, rows in groups.items():
            shared = all(each.plain for each in layout)
            for tested in [rows] if shared else np.array(rows)[:, None].tolist():
                if shared:
                    draws = _all_draws(self.experiment, layout, self.balanced)
                else:
                    draws = self._enough_draws(layout, values[tested], threads)
                if self.centred:
                    root = 1 / math.sqrt(sum(1 / each.size for each in layout))
                    values[tested] -= draws.mean * departure.root[tested, None, None] / root
                observed = self.experiment.question.statistics(values[tested])
                found = draws.ranking.pvalues(observed)
                pvalues[tested] = found[:, 0]
        if single:
            detail = Detail(found[0, 1:], draws.lower, draws.upper, draws.critical_value)
        return Verdict(values, pvalues, np.zeros(len(layouts), np.int64), detail)

    def _enough_draws(self, layouts: tuple[Layout, ...], values: Floats, threads: int) -> _Draws:
        """A series with a law of its own stops early, as in Besag and Clifford (1991)."""
        question, batches = self.experiment.question, []
        for batch in self.experiment.batches(layouts, threads):
            batches.append(batch)
            if len(batches) & (len(batches) - 1) == 0:  # After 1, 2, 4, ... batches.
                drawn = np.concatenate(batches)
                mean = drawn.mean(axis=0)
                observed = question.statistics(values - mean * self.centred)
                ranking = _Ranking.of(question.statistics(drawn - mean), self.balanced)
                if ranking.at_least(observed)[0, 0] >= _ENOUGH:
                    break
        return _Draws.of(question, np.concatenate(batches), self.balanced)
