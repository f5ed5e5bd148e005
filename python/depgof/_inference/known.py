"""Dependence that is taken as known: none, a kernel's, or a model's."""

import abc
import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from .._base import checks
from .._base.caching import Cache
from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints
from .._kernels.covariance import Covariance, process_covariance
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid, regular_grid
from .._kernels.kernel import Kernel, trusted_kernel
from .._kernels.limit import KNOWN_DRAWS, limit_eigenvalues, limit_law, limit_tails
from .._kernels.statistics import KolmogorovSmirnov, Statistic
from . import change, gaps
from .dependence import DependenceMethod, ProcessNull, ProjectionTest, Significance
from .hypotheses import ObservedProcess

_MOST_HIDDEN = 0.15  # Of the variance in a range. A test at 5% then rejects about 6%.
_CELLS_FOR_A_RANGE = 400
_CELLS_IN_A_TAIL = 4  # From 0 or 1 to the far end of a range. They hide less than that.


class Model(Protocol):
    """Anything that knows the kernel of `n` observations, as the classes of `models` do."""

    def kernel(self, n: int, /, *, grid: int) -> Kernel: ...


def _covariance(kernel: Kernel | None) -> Covariance | None:
    return None if kernel is None else kernel._covariance


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))


def _variances(kernel: Kernel, grid: Grid, directions: Floats, rows: Ints) -> Floats:
    """Of the process along each series' directions."""
    if len(directions) == 1:
        rows = np.zeros(1, dtype=np.int64)
    covariance = functools.lru_cache(1)(lambda row: kernel._covariance.at(grid.nodes[row]))
    return np.array(
        [
            ((directions[r] @ covariance(r % len(grid.nodes))) * directions[r]).sum(axis=1)
            for r in rows
        ]
    )


def _too_coarse(kernel: Kernel, grid: Grid, statistic: Statistic) -> Bools:
    """The kernel's cells may hide much of the variance in the tested range."""
    seen, hidden = kernel._covariance.variances(grid.nodes)
    return statistic.spread(grid, seen + hidden) > (1 + _MOST_HIDDEN) * statistic.spread(grid, seen)


@dataclass(frozen=True)
class KnownNull(ProcessNull):
    grid: Grid
    monte_carlo: MonteCarlo
    known: Kernel | None  # None stands for independence.
    size: int

    kind = "known"

    def kernel(self) -> Kernel:
        return self.known or Kernel.independent(self.size)

    def critical_value(self, statistic: Statistic, alpha: float, observed: float = 1.0) -> float:
        return self._point(self.grid, statistic, alpha)

    def band_width(self, alpha: float) -> float:
        return self._point(regular_grid(self.size), KolmogorovSmirnov(), alpha)

    def paths(self, count: int) -> Floats:
        covariance = process_covariance(_covariance(self.known), self.grid)
        mixing, factor = _root(self.grid.correlation()), _root(covariance)
        rng = np.random.default_rng(self.monte_carlo.seed)
        independent = factor @ rng.standard_normal((len(mixing), len(factor), count))
        return np.tensordot(mixing, independent, 1).reshape(-1, count)

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        variances = _variances(self.kernel(), self.grid, directions[None], np.zeros(1, np.int64))[0]
        z = values / np.sqrt(variances + noise)
        return ProjectionTest(z, 2 * special.ndtr(-np.abs(z)), z * np.nan)

    def _point(self, grid: Grid, statistic: Statistic, alpha: float) -> float:
        law = limit_law(_covariance(self.known), grid, statistic, self.monte_carlo)
        return float(law.isf(alpha))


class _Known(DependenceMethod):
    """P-values from the limit law of a kernel."""

    default_draws = KNOWN_DRAWS

    @abc.abstractmethod
    def kernels(
        self, observed: ObservedProcess, cells: int
    ) -> Iterator[tuple[Ints, Kernel | None]]:
        """Each kernel, with the rows that it serves."""

    def significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        values, grid = observed.on_limit_scale, observed.grid
        pvalues, points = np.empty_like(values), np.empty_like(values)
        error, coarse = observed.estimate_error, np.zeros(len(values), dtype=bool)
        inflation = np.ones((len(values), 0 if error is None else error.seen.shape[1]))
        for served, kernel in self.kernels(observed, cells):
            if error is not None and kernel is not None:
                inflation[served] = _variances(kernel, grid, error.directions, served)
            if kernel is not None and not observed.statistic.whole:
                coarse[served] = _too_coarse(kernel, grid.take(served), observed.statistic)
            pvalues[served], points[served] = limit_tails(
                _covariance(kernel),
                grid.take(served),
                observed.statistic,
                values[served],
                monte_carlo,
                observed.block.threads,
            )
        null = KnownNull(grid, monte_carlo, kernel, cells) if observed.block.single else None
        pvalues, flags = np.where(values > 0, pvalues, 1.0), coarse * int(Doubt.COARSE_KERNEL)
        return Significance(pvalues, points, null, flags=flags, inflation=inflation)

    def change_significance(
        self, observed: ObservedProcess, cells: int, monte_carlo: MonteCarlo
    ) -> Significance:
        assert observed.scan is not None
        grid, on_grid = observed.grid, observed.scan.on_grid
        eigenvalues = np.zeros((len(on_grid), 1, change.DIRECTIONS + 1))
        for served, kernel in self.kernels(observed, cells):
            eigenvalues[served, 0] = limit_eigenvalues(
                _covariance(kernel), grid.take(served), len(served), observed.block.threads
            )
        bridges = change.ChangeLaw(on_grid, eigenvalues, np.zeros_like(observed.block.series))
        return change.significance(observed, bridges, eigenvalues.sum(axis=(1, 2)), monte_carlo)


class Independent(_Known):
    label = "none (classical limit law)"
    classical = True

    def kernels(self, observed: ObservedProcess, cells: int) -> Iterator[tuple[Ints, None]]:
        yield np.arange(len(observed.block.series)), None


@dataclass(frozen=True)
class GivenKernel(_Known):
    kernel: Kernel

    @property
    def label(self) -> str:
        return f"{self.kernel!r}, taken as known"

    def cells(self, requested: int) -> int:
        return max(4, self.kernel.grid)

    def kernels(self, observed: ObservedProcess, cells: int) -> Iterator[tuple[Ints, Kernel]]:
        yield np.arange(len(observed.block.series)), self.kernel


class GivenModel(_Known):
    def __init__(self, model: Model) -> None:
        self.model = model
        self._unbroken = Cache(functools.partial(_kernel_of, model), most_entries=100)

    @property
    def label(self) -> str:
        return f"{self.model!r}, taken as known"

    def kernels(self, observed: ObservedProcess, cells: int) -> Iterator[tuple[Ints, Kernel]]:
        block, statistic = observed.block, observed.statistic
        if not statistic.whole:  # A range is interpolated from the kernel's nodes.
            needed = math.ceil(
                min(_CELLS_IN_A_TAIL / min(statistic.high, 1 - statistic.low), checks.MAX_GRID)
            )
            cells = max(cells, _CELLS_FOR_A_RANGE, needed)
        groups: dict[tuple[gaps.Schedule, ...], list[int]] = {}
        for row in range(len(block.series)):
            samples = zip(block.samples, block.spans, strict=True)
            schedules = tuple(gaps.Schedule.of(s, row, int(spans[row])) for s, spans in samples)
            groups.setdefault(schedules, []).append(row)
        for schedules, rows in groups.items():
            yield np.array(rows), self._pooled(schedules, cells)

    def _pooled(self, schedules: Sequence[gaps.Schedule], cells: int) -> Kernel:
        """Each sample is compared with all the others, so a short one weighs more."""
        if len(schedules) == 1:
            return self._kernel(schedules[0], cells)
        sizes = np.array([schedule.size for schedule in schedules])
        weights = (1 - sizes / sizes.sum()) / (len(sizes) - 1)
        parts = (w * self._kernel(s, cells).matrix for w, s in zip(weights, schedules, strict=True))
        return trusted_kernel(functools.reduce(np.add, parts))

    def _kernel(self, schedule: gaps.Schedule, cells: int) -> Kernel:
        model = self.model
        if schedule.size == schedule.span:
            return self._unbroken(schedule.span, cells)
        # A user's subclass may have replaced `kernel`, which its lags would not show.
        if isinstance(model, gaps.LagModel) and model.kernel.__module__.startswith("depgof."):
            return gaps.from_lags(model, schedule.pairs(), cells)
        return gaps.from_lengths(lambda n: self._unbroken(n, cells), schedule.pairs(), cells)


def _kernel_of(model: Model, n: int, cells: int) -> Kernel:
    kernel = model.kernel(n, grid=cells)
    if not isinstance(kernel, Kernel):
        raise TypeError(
            f"the model's kernel method must return a Kernel, not {type(kernel).__name__}; wrap a "
            "matrix in Kernel()"
        )
    if kernel.grid != cells:
        raise ValueError(
            f"the model's kernel method was asked for grid={cells}, and gave {kernel.grid} cells; "
            "make it follow grid, or pass the kernel itself as dependence"
        )
    return trusted_kernel(kernel._covariance.finite_matrix())
