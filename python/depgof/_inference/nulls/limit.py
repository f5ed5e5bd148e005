"""The limit law of a statistic under a kernel that is taken as known."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from ..._kernels.covariance import Covariance, process_covariance
from ..._kernels.draws import MonteCarlo
from ..._kernels.grid import regular_grid
from ..._kernels.kernel import Kernel
from ..._kernels.statistics import KolmogorovSmirnov
from .. import calibration
from ..coordinates import Levels
from ..dependence.method import KnownKernels
from .base import ProcessNull, ProjectionTest, Significance


def significance(calibrated: KnownKernels, monte_carlo: MonteCarlo) -> Significance:
    process = calibrated.process
    values, coordinates, block = process.value, process.coordinates, process.block
    pvalues, points = np.empty((2, len(values)))
    directions = process.directions.reshape(len(process.directions), -1, coordinates.size)
    variances, flags = np.ones((len(values), directions.shape[1])), np.zeros(len(values), np.int64)
    for rows, kernel in calibrated.kernels:
        whole = len(rows) == len(values)
        served, at = (coordinates, slice(None)) if whole else (coordinates.take(rows), rows)
        if kernel is not None and directions.size:
            variances[at] = _variances(kernel, coordinates.nodes, directions, rows)
        if kernel is not None and not process.statistic.whole:
            flags[at] = _too_coarse(kernel, served.as_levels()) * int(Doubt.COARSE_KERNEL)
        pvalues[at], points[at] = served.limit_tails(
            covariance_of(kernel), values[at], monte_carlo, block.threads
        )
    return Significance(
        pvalue=np.where(values > 0, pvalues, 1.0),
        point_95=points,
        null=LimitNull(coordinates, monte_carlo, kernel) if block.single else None,
        flags=flags,
        variances=variances,
    )


def covariance_of(kernel: Kernel | None) -> Covariance | None:
    return None if kernel is None else kernel._covariance


def _root(covariance: Floats) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))


def _variances(kernel: Kernel, nodes: Floats, directions: Floats, rows: Ints) -> Floats:
    """The variances of the process along the directions of each of these series."""
    if len(directions) == 1:
        rows = np.zeros(1, dtype=np.int64)
    covariance = functools.lru_cache(1)(lambda row: kernel._covariance.at(nodes[row]))
    return np.array(
        [((directions[r] @ covariance(r % len(nodes))) * directions[r]).sum(axis=1) for r in rows]
    )


def _too_coarse(kernel: Kernel, levels: Levels) -> Bools:
    """Whether the kernel's cells may hide much of the variance in the tested range."""
    seen, hidden = kernel._covariance.variances(levels.nodes)
    spread = functools.partial(levels.statistic.spread, levels.grid)
    return spread(seen + hidden) > (1 + calibration.HIDDEN_VARIANCE) * spread(seen)


@dataclass(frozen=True)
class LimitNull(ProcessNull):
    known: Kernel | None  # None stands for independence.

    def kernel(self) -> Kernel:
        return self.known or Kernel.independent(self.levels.cells)

    def critical_value(self, alpha: float, observed: float = 1.0) -> float:
        law = self.coordinates.limit_law(covariance_of(self.known), self.monte_carlo)
        return float(law.isf(alpha))

    def band_width(self, alpha: float) -> float:
        whole = Levels(regular_grid(self.levels.cells), KolmogorovSmirnov(), self.levels.cells)
        return LimitNull(whole, self.monte_carlo, self.known).critical_value(alpha)

    def paths(self, count: int) -> Floats:
        grid, rng = self.levels.grid, np.random.default_rng(self.monte_carlo.seed)
        mixing = _root(grid.correlation())
        factor = _root(process_covariance(covariance_of(self.known), grid))
        independent = factor @ rng.standard_normal((len(mixing), len(factor), count))
        return np.tensordot(mixing, independent, 1).reshape(-1, count)

    def test_projections(self, directions: Floats, values: Floats, noise: Floats) -> ProjectionTest:
        first = np.zeros(1, np.int64)
        variances = _variances(self.kernel(), self.levels.nodes, directions[None], first)[0]
        z = values / np.sqrt(variances + noise)
        return ProjectionTest(z, 2 * special.ndtr(-np.abs(z)), z * np.nan)
