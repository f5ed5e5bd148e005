"""Dependence that is taken as known: none, a kernel's, or a model's."""

import abc
import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from .._base.types import Floats, Ints
from .._kernels.covariance import Covariance, process_covariance
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid, bridge, regular_grid, uniform_levels
from .._kernels.kernel import Kernel, trusted_kernel
from .._kernels.limit import KNOWN_DRAWS, limit_eigenvalues, limit_law, limit_tails
from .._kernels.statistics import KolmogorovSmirnov, Statistic
from . import change
from .dependence import DependenceMethod, ProcessNull, ProjectionTest, Significance
from .hypotheses import ObservedProcess


class Model(Protocol):
    """Anything that knows the kernel of `n` observations, as the classes of `models` do."""

    def kernel(self, n: int, /, *, grid: int) -> Kernel: ...


def _covariance(kernel: Kernel | None) -> Covariance | None:
    return None if kernel is None else kernel._covariance


def _variances(kernel: Kernel, grid: Grid, directions: Floats, rows: Ints) -> Floats:
    """Of the process along each series' directions."""
    if len(directions) == 1:
        rows = np.zeros(1, dtype=np.int64)
    covariance = functools.cache(lambda row: kernel._covariance.at(grid.nodes[row]))
    return np.array(
        [
            ((directions[r] @ covariance(r % len(grid.nodes))) * directions[r]).sum(axis=1)
            for r in rows
        ]
    )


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
        values, vectors = np.linalg.eigh(np.kron(self.grid.correlation(), covariance))
        normals = np.random.default_rng(self.monte_carlo.seed).standard_normal((len(values), count))
        return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ normals)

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
        error = observed.estimate_error
        inflation = np.ones((len(values), 0 if error is None else error.seen.shape[1]))
        for served, kernel in self.kernels(observed, cells):
            if error is not None and kernel is not None:
                inflation[served] = _variances(kernel, grid, error.directions, served)
            pvalues[served], points[served] = limit_tails(
                _covariance(kernel),
                grid.take(served),
                observed.statistic,
                values[served],
                monte_carlo,
                observed.block.threads,
            )
        null = KnownNull(grid, monte_carlo, kernel, cells) if observed.block.single else None
        return Significance(np.where(values > 0, pvalues, 1.0), points, null, inflation=inflation)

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


@dataclass(frozen=True)
class GivenModel(_Known):
    model: Model

    @property
    def label(self) -> str:
        return f"{self.model!r}, taken as known"

    def kernels(self, observed: ObservedProcess, cells: int) -> Iterator[tuple[Ints, Kernel]]:
        # A narrow range is interpolated from the kernel's nodes, so it needs more of them.
        cells = cells if observed.statistic.whole else max(cells, 400)
        groups: dict[Sequence[tuple[int, int]], list[int]] = {}
        for row in range(len(observed.block.series)):
            groups.setdefault(observed.block.lengths(row), []).append(row)
        for lengths, rows in groups.items():
            yield np.array(rows), self._kernel(lengths, cells)

    def _kernel(self, lengths: Sequence[tuple[int, int]], cells: int) -> Kernel:
        """Gaps thin the pairs at every lag alike. Of two samples, the shorter weighs more."""
        total = math.fsum(1 / count for count, _ in lengths)
        independent = bridge(uniform_levels(cells))
        matrix = independent.copy()
        for _, span in lengths:
            matrix += (self.model.kernel(span, grid=cells).matrix - independent) / (span * total)
        return trusted_kernel(matrix)
