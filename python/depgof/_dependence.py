"""The sources of dependence, each of which turns what was observed into p-values."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import special

from ._doubts import Doubt
from ._draws import MonteCarlo
from ._grid import Grid, Metric, bridge, regular_grid, uniform_levels
from ._hypotheses import Batch, Observation
from ._kernel import Kernel, trusted_kernel
from ._limit import KNOWN_DRAWS, Covariance, limit_law, point_95
from ._null import KnownNull, Null, RotationNull, default_test
from ._types import Floats, Ints

# Each is set so that well-behaved series seldom reach it: see docs/accuracy.md.
_TREND_SHARE = 0.35
_PERSISTENT_SHARE = 0.2
_PERSISTENT_DEFICIT = 0.5
_LONG_MEMORY_CHANCE = 0.18


@dataclass(frozen=True)
class Case:
    """What a source of dependence is asked to judge."""

    batch: Batch
    observed: Observation
    statistics: Floats  # On the scale of the limit law.
    metric: Metric
    size: int
    monte_carlo: MonteCarlo
    fits_scale: bool
    keep_null: bool


class Judgement(NamedTuple):
    pvalues: Floats
    points: Floats  # The null law's 95% points.
    terms: Ints | None = None
    flags: Ints | int = 0
    null: Null | None = None  # Of the first series, if the case asks to keep it.


class Source(Protocol):
    @property
    def label(self) -> str: ...
    @property
    def draws(self) -> int: ...
    def judge(self, case: Case) -> Judgement: ...


def as_source(dependence: Any) -> Source:
    if isinstance(dependence, str):
        if dependence not in ("auto", "iid"):
            raise ValueError(
                f"dependence must be 'auto', 'iid', a Kernel or a model, not {dependence!r}"
            )
        return Measured() if dependence == "auto" else Independent()
    if isinstance(dependence, Kernel):
        return GivenKernel(dependence)
    if callable(getattr(dependence, "kernel", None)) and not isinstance(dependence, type):
        return GivenModel(dependence)
    raise TypeError(
        f"dependence must be 'auto', 'iid', a Kernel or a model, not {type(dependence).__name__}; "
        "wrap a matrix in Kernel()"
    )


class Measured:
    """From each series' own cosine terms."""

    label = "measured on each series"
    draws = 10_000

    def judge(self, case: Case) -> Judgement:
        metric, grid = case.metric, case.observed.grid
        process = -case.observed.process if metric.side < 0 else case.observed.process
        verdicts, terms = default_test(
            case.batch.samples,
            grid,
            process,
            case.statistics,
            metric,
            case.monte_carlo,
            case.batch.threads,
            keep_terms=case.keep_null,
        )
        pvalues, counts, deficit, long_memory, slow_share = verdicts.T[:5]
        spread = verdicts.T[5:]
        points = (spread[0] if metric.statistic == "ks" else _pearson_point(*spread)) + grid.missed(
            metric
        )

        shortest = functools.reduce(np.minimum, [sample.counts for sample in case.batch.samples])
        # Four terms out of n hold 4 / n of the variance even of independent data, so the bars
        # are higher for short series.
        trend = slow_share > _TREND_SHARE + 8 / shortest
        persistent = (deficit > _PERSISTENT_DEFICIT) | (
            slow_share > _PERSISTENT_SHARE + 30 / shortest
        )
        flags = np.where(persistent, int(Doubt.PERSISTENT), 0)
        if not case.fits_scale:
            flags[long_memory > _LONG_MEMORY_CHANCE] = Doubt.LONG_MEMORY
        flags[trend] = Doubt.TREND
        null = None
        if terms is not None:
            null = RotationNull(
                grid, case.monte_carlo, case.batch.samples, case.size, terms, process[0]
            )
        return Judgement(pvalues, points, counts.astype(np.int64), flags, null)


def _pearson_point(first: Floats, second: Floats, third: Floats) -> Floats:
    """The 95% point of the shifted chi-square with a quadratic form's first three cumulants."""
    second, third = np.maximum(second, 1e-100), np.maximum(third, 1e-150)
    freedom = np.clip(second**3 / third**2, 1, 1e4)
    return np.asarray(first + (special.chdtri(freedom, 0.05) - freedom) * np.sqrt(second / freedom))


class _Known:
    """From the limit law of a kernel, which may depend on the lengths of the samples."""

    draws = KNOWN_DRAWS
    follows_length = False

    def kernel_for(self, lengths: Sequence[tuple[int, int]], case: Case) -> Kernel | None:
        return None

    def judge(self, case: Case) -> Judgement:
        count, grid = len(case.statistics), case.observed.grid
        groups: dict[tuple[Any, Grid], list[int]] = {}
        if grid.shared and not self.follows_length:
            groups[(), grid] = list(range(count))
        else:
            for row in range(count):
                lengths = case.batch.lengths(row) if self.follows_length else ()
                groups.setdefault((lengths, self.grid_for(grid, row)), []).append(row)
        pvalues, points = np.empty(count), np.empty(count)
        for (lengths, row_grid), rows in groups.items():
            kernel = self.kernel_for(lengths, case)
            covariance: Covariance | None = None if kernel is None else kernel._covariance
            law = limit_law(covariance, row_grid, case.metric, case.monte_carlo)
            at = np.array(rows)
            pvalues[at], points[at] = law.sf(case.statistics[at]), point_95(law)
        null = KnownNull(grid, case.monte_carlo, kernel, case.size) if case.keep_null else None
        return Judgement(np.where(case.statistics > 0, pvalues, 1.0), points, null=null)

    def grid_for(self, grid: Grid, row: int) -> Grid:
        return grid.row(row)


class Independent(_Known):
    label = "none (classical limit law)"

    def grid_for(self, grid: Grid, row: int) -> Grid:
        # The classical laws need no grid, so all the series that they serve can share one.
        return regular_grid(2) if grid.plain[row % len(grid.plain)] else grid.row(row)


@dataclass(frozen=True)
class GivenKernel(_Known):
    kernel: Kernel

    @property
    def label(self) -> str:
        return f"{self.kernel!r}, taken as known"

    def kernel_for(self, lengths: Sequence[tuple[int, int]], case: Case) -> Kernel:
        return self.kernel


@dataclass(frozen=True)
class GivenModel(_Known):
    model: Any
    follows_length = True

    @property
    def label(self) -> str:
        return f"{self.model!r}, taken as known"

    def kernel_for(self, lengths: Sequence[tuple[int, int]], case: Case) -> Kernel:
        """Gaps thin the pairs at every lag alike. Of two samples, the shorter weighs more."""
        # A narrow range is interpolated from the kernel's nodes, so it needs more of them.
        size = case.size if case.metric.whole else max(case.size, 400)
        total = math.fsum(1 / count for count, _ in lengths)
        independent = bridge(uniform_levels(size))
        matrix = independent.copy()
        for _, span in lengths:
            matrix += (self.model.kernel(span, grid=size).matrix - independent) / (span * total)
        return trusted_kernel(matrix)
