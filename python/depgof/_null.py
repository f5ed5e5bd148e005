"""The null law that judged one series, kept for its critical values, band and kernel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from . import _core, _spectra
from ._draws import MonteCarlo
from ._grid import Grid, Metric, regular_grid
from ._kernel import Kernel, trusted_kernel
from ._limit import limit_law
from ._ranks import Sorted
from ._types import Floats

_NO_FIT = np.empty((1, 0))
_KS = Metric("ks")


class Null(Protocol):
    """Statistics are on the scale of the limit law."""

    @property
    def grid(self) -> Grid: ...
    @property
    def monte_carlo(self) -> MonteCarlo: ...
    def kernel(self) -> Kernel: ...
    def critical_value(self, metric: Metric, alpha: float, observed: float) -> float: ...
    def band_width(self, alpha: float) -> float:
        """The KS critical value of the whole empirical process, with nothing fitted."""


def default_test(
    samples: Sequence[Sorted],
    grid: Grid,
    process: Floats,
    statistics: Floats,
    metric: Metric,
    monte_carlo: MonteCarlo,
    threads: int,
    *,
    keep_terms: bool,
) -> tuple[Floats, Floats | None]:
    """A row of the core's Verdict for each series, and if asked the first series' terms."""
    influence, gradient = _NO_FIT, _NO_FIT
    if grid.fit is not None:
        influence, gradient = (
            a.reshape(len(a), -1) for a in (grid.fit.influence, grid.fit.gradient)
        )
    arrays = grid.nodes, grid.weights(metric), _spectra.probes(grid, metric), influence, gradient
    second = samples[1] if len(samples) > 1 else None
    verdicts, kept = _core.default_test(
        samples[0],
        second,
        arrays,
        process,
        statistics - grid.missed(metric),
        metric,
        _spectra.rule(metric.statistic),
        *monte_carlo,
        keep_terms,
        threads,
    )
    if not keep_terms:
        return verdicts, None
    nodes, count = process.shape[1], int(verdicts[0, 1])
    return verdicts, kept[0, : nodes * count].reshape(nodes, count).copy()


@dataclass(frozen=True)
class KnownNull:
    grid: Grid
    monte_carlo: MonteCarlo
    known: Kernel | None  # None stands for independence.
    size: int

    def kernel(self) -> Kernel:
        return self.known or Kernel.independent(self.size)

    def critical_value(self, metric: Metric, alpha: float, observed: float = 1.0) -> float:
        return self._point(self.grid, metric, alpha)

    def band_width(self, alpha: float) -> float:
        return self._point(regular_grid(self.size), _KS, alpha)

    def _point(self, grid: Grid, metric: Metric, alpha: float) -> float:
        covariance = None if self.known is None else self.known._covariance
        return float(limit_law(covariance, grid, metric, self.monte_carlo).isf(alpha))


@dataclass(frozen=True)
class RotationNull:
    grid: Grid
    monte_carlo: MonteCarlo
    samples: Sequence[Sorted]
    size: int
    terms: Floats
    process: Floats

    def kernel(self) -> Kernel:
        terms = self._plain_terms()
        return trusted_kernel(terms @ terms.T / terms.shape[1])

    def critical_value(self, metric: Metric, alpha: float, observed: float = 1.0) -> float:
        """Bisects from the observed value, so as to agree with its p-value even under noise."""
        weights, missed = self.grid.weights(metric)[0], float(self.grid.missed(metric)[0])

        def rejects(statistic: float) -> bool:
            arguments = self.terms, weights, self.process, statistic - missed, metric
            return _core.rotation_pvalue(*arguments, *self.monte_carlo) <= alpha

        low = high = observed if 1e-12 < observed < 1e12 else 1.0
        while not rejects(high):
            low, high = high, 4 * high
            if high > 1e100:
                return math.inf
        while rejects(low):
            low, high = low / 4, low
        tolerance = 1e-4 if metric.statistic == "ks" else 1e-9  # Draws are far noisier than this.
        while high - low > tolerance * high:
            middle = (low + high) / 2
            low, high = (low, middle) if rejects(middle) else (middle, high)
        return high

    def band_width(self, alpha: float) -> float:
        """The true law is unknown, so the process is given the likeliest shape of a large one."""
        terms = self._plain_terms()
        likeliest = terms @ terms[np.square(terms).sum(axis=1).argmax()]
        plain = RotationNull(
            regular_grid(self.size), self.monte_carlo, self.samples, self.size, terms, likeliest
        )
        return plain.critical_value(_KS, alpha)

    def _plain_terms(self) -> Floats:
        """On the whole grid with nothing fitted, with their own choice of K."""
        grid = regular_grid(self.size)
        arguments = self.samples, grid, grid.nodes, np.zeros(1), Metric("cvm"), self.monte_carlo
        _, terms = default_test(*arguments, 1, keep_terms=True)
        assert terms is not None
        return terms
