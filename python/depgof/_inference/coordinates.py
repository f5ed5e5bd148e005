"""What the estimates of a process stand for, and how a statistic weighs them."""

import abc
import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._base.types import Floats, Ints
from .._kernels.chi2 import WeightedChi2
from .._kernels.classical import LimitLaw
from .._kernels.covariance import Covariance
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid
from .._kernels.limit import LEADING, leading_eigenvalues, limit_eigenvalues, limit_law, limit_tails
from .._kernels.statistics import CramerVonMises, Statistic, Tails
from . import calibration

NOTHING = np.empty((1, 0))  # An array that has no entries for any series.


class Coordinates(abc.ABC):
    """Each array has one row a series, or one row for all, and a matrix lies flat in its row.

    The core reads these attributes: see ProcessBlock in cpp/core/spectral/process.hpp.
    """

    statistic: Statistic
    size: int  # The coordinates. Three samples or more each give a copy of them.
    copies: int  # How many of those copies are independent.
    weights: Floats  # Of each estimate in the statistic.
    missed: Floats  # What the estimates are expected to miss of the exact statistic.
    probes: Floats  # The directions whose spectra decide the number of terms.
    modes: Floats  # The directions in whose span slow modes are sought.
    # For independent data, the process is a Brownian bridge at these levels, or has this matrix.
    nodes: Floats = NOTHING
    covariance: Floats = NOTHING
    # The fields of a FitEffect.
    influence: Floats = NOTHING
    gradient: Floats = NOTHING
    # The fields of a Half, if the estimates are one half of a process.
    mirror: Floats = NOTHING
    parity: int = 0

    @abc.abstractmethod
    def take(self, rows: Ints) -> "Coordinates": ...

    def part(self, columns: Floats) -> Floats:
        """What these coordinates keep of a whole process, given as [series, estimate, column]."""
        return columns

    def as_levels(self) -> "Levels":
        raise TypeError("this is defined only for the tests that compare ECDFs")

    # The limit law of the statistic under a known kernel, where None stands for independence.

    @abc.abstractmethod
    def limit_law(self, kernel: Covariance | None, monte_carlo: MonteCarlo) -> LimitLaw:
        """The law of the first series."""

    @abc.abstractmethod
    def limit_tails(
        self, kernel: Covariance | None, values: Floats, monte_carlo: MonteCarlo, threads: int
    ) -> Tails:
        """The p-value of each series' value, and the 95% point of its law."""

    @abc.abstractmethod
    def limit_eigenvalues(self, kernel: Covariance | None, series: int, threads: int) -> Floats:
        """For each series, the leading eigenvalues of the statistic, and the sum of the others."""


@dataclass(eq=False)
class Levels(Coordinates):
    """The estimates are an ECDF at the nodes of a grid, which was asked to have `cells` cells."""

    grid: Grid
    statistic: Statistic
    cells: int

    def __post_init__(self) -> None:
        grid = self.grid
        self.size, self.copies = grid.nodes.shape[1], grid.copies
        self.missed = self.statistic.missed(grid)
        self.nodes, self.weights, self.gradient, self.influence, _ = grid.flat(
            grid.stacked(self.statistic.weights(grid))
        )

    @functools.cached_property
    def probes(self) -> Floats:  # type: ignore[override]
        return (_shared_probes if self.grid.shared else _probes)(self.grid, self.statistic)

    @functools.cached_property
    def modes(self) -> Floats:  # type: ignore[override]
        return (_shared_modes if self.grid.shared else _modes)(self.grid, self.statistic)

    def take(self, rows: Ints) -> "Levels":
        return (
            self if self.grid.shared else Levels(self.grid.take(rows), self.statistic, self.cells)
        )

    def as_levels(self) -> "Levels":
        return self

    def limit_law(self, kernel: Covariance | None, monte_carlo: MonteCarlo) -> LimitLaw:
        return limit_law(kernel, self.grid, self.statistic, monte_carlo)

    def limit_tails(
        self, kernel: Covariance | None, values: Floats, monte_carlo: MonteCarlo, threads: int
    ) -> Tails:
        return limit_tails(kernel, self.grid, self.statistic, values, monte_carlo, threads)

    def limit_eigenvalues(self, kernel: Covariance | None, series: int, threads: int) -> Floats:
        return limit_eigenvalues(kernel, self.grid, series, threads)


class Means(Coordinates):
    """Any estimates, whose statistic is the weighted sum of their squares.

    For independent data they have this covariance, in every series. No kernel describes them.
    """

    statistic, copies, missed = CramerVonMises(), 1, np.zeros(1)

    def __init__(self, weights: Floats, covariance: Floats) -> None:
        roots = np.sqrt(weights)
        self.size, self.weights = len(weights), weights[None]
        self.covariance = covariance.reshape(1, -1)
        self.probes = self.modes = np.diag(roots).reshape(1, -1)
        eigenvalues = np.linalg.eigvalsh(covariance * np.outer(roots, roots))[::-1]
        self._law = WeightedChi2(np.maximum(eigenvalues, 0))

    def take(self, rows: Ints) -> "Means":
        return self

    def limit_law(self, kernel: Covariance | None, monte_carlo: MonteCarlo) -> WeightedChi2:
        return self._law

    def limit_tails(
        self, kernel: Covariance | None, values: Floats, monte_carlo: MonteCarlo, threads: int
    ) -> Tails:
        return self._law.sf(values), self._law.isf(0.05)

    def limit_eigenvalues(self, kernel: Covariance | None, series: int, threads: int) -> Floats:
        return np.broadcast_to(leading_eigenvalues(self._law.weights), (series, LEADING + 1))


def _harmonics(place: Floats, highest: int) -> Iterator[Floats]:
    """cos(j pi place) from j = 0, as Chebyshev's polynomials of one cosine."""
    wave, following = np.ones_like(place), np.cos(np.pi * place)
    twice = 2 * following
    for _ in range(highest + 1):
        yield wave
        wave, following = following, twice * following - wave


def _probes(grid: Grid, statistic: Statistic) -> Floats:
    """Four smooth modes and the two tails, of unit size in the statistic's own metric."""
    u, weights, width = grid.nodes, statistic.weights(grid), calibration.TAIL_PROBE_WIDTH
    place = np.clip((u - statistic.low) / (statistic.high - statistic.low), 0, 1)
    tails = np.exp(-place / width), np.exp((place - 1) / width)
    shapes = np.stack([*_harmonics(place, 3), *tails], axis=1)
    variances = u * (1 - u)
    sizes = np.sqrt(np.einsum("sjg,sjg,sg->sj", shapes, shapes, weights * variances))
    shapes *= (weights * np.sqrt(variances))[:, None]
    shapes /= np.maximum(sizes, 1e-300)[:, :, None]
    return np.asarray(shapes).reshape(len(u), -1)


def _modes(grid: Grid, statistic: Statistic) -> Floats:
    """Sines over the tested range, of which the later ones are boosted.

    By variance alone the first would always win, and a slow change of scale would be missed.
    """
    between = (grid.nodes[:, 1:] + grid.nodes[:, :-1]) / 2
    place = np.clip((between - statistic.low) / (statistic.high - statistic.low), 0, 1)
    place = np.pad(place, [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])
    sines = np.empty((len(place), calibration.MODE_COUNT, grid.nodes.shape[1]))
    for j, wave in enumerate(_harmonics(place, calibration.MODE_COUNT)):
        if j:
            np.multiply(np.diff(wave), -(j ** (calibration.MODE_BOOST - 1)), out=sines[:, j - 1])
    return sines.reshape(len(place), -1)


_shared_probes = functools.lru_cache(maxsize=16)(_probes)
_shared_modes = functools.lru_cache(maxsize=16)(_modes)
