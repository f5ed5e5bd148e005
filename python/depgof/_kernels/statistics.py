"""The statistics. Each is one object: its exact value, its form on a grid, and its limit law."""

import abc
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
from scipy import special

from .._base import _core, checks
from .._base.caching import Cache
from .._base.types import Alternative, Floats, Ints
from .._data.sorting import SortedSample
from .._laws.law import Knots, Law
from .chi2 import WeightedChi2
from .classical import BridgeSupremum, ClassicalQuadratic, ClassicalSupremum, LimitLaw
from .covariance import Covariance, limit_paths, parts, tested_covariance, tested_weights
from .draws import MonteCarlo
from .grid import Grid
from .stages import supremum_law

Tails: TypeAlias = tuple[Floats, Floats | float]  # P-values, and the 95% points of their laws.

_SIDES = {"two-sided": 0, "greater": 1, "less": -1}
_CLASSICAL_TERMS = 100
LARGEST_IN_CORE = 256  # Nodes. On more, LAPACK finds eigenvalues faster than the core does.


@dataclass(frozen=True)
class Statistic(abc.ABC):
    """How the departure of an ECDF is measured, between the levels `low` and `high`."""

    side: int = 0  # +1 looks only above the law, -1 only below, 0 both ways.
    low: float = 0.0
    high: float = 1.0

    name: ClassVar[str]  # The core knows it by this: see cpp/core/distances/statistic.hpp.
    title: ClassVar[str]
    symbol: ClassVar[str]
    signed: ClassVar[bool] = False  # It has a location, a sign and one-sided forms.
    stresses_tails: ClassVar[bool] = False  # And so should its plot.
    precision: ClassVar[float] = 1e-9  # To which its p-values can be inverted.

    @property
    def whole(self) -> bool:
        return self.low == 0 and self.high == 1

    @property
    def has_halves(self) -> bool:
        """Whether it treats the levels u and 1 - u alike. A range or a single side does not."""
        return self.whole and self.side == 0

    def against_law(
        self, sample: SortedSample, law: Law, levels: Floats, threads: int
    ) -> "_core.Distances":
        """The exact values, where the law is continuous."""
        return _core.one_sample_distances(sample, levels, statistic=self, threads=threads)

    def between_samples(
        self, samples: Sequence[SortedSample], targets: Floats, threads: int
    ) -> "_core.Pooled":
        """The exact values for several samples, and their processes at the levels they attain."""
        return _core.pooled_distances(samples, statistic=self, targets=targets, threads=threads)

    @abc.abstractmethod
    def against_knots(self, knots: Knots, n: Ints) -> tuple[Floats, Any, Any]:
        """The exact values, their locations and signs, with each atom counted at its own level."""

    def weights(self, grid: Grid) -> Floats:
        """What each node counts for: zero outside the tested range."""
        return grid.cvm

    def on_grid(self, weights: Floats, processes: Floats) -> Floats:
        """The statistic of each row, from its values at the nodes alone."""
        return np.asarray((weights * np.square(processes)).sum(axis=1))

    def spread(self, grid: Grid, variances: Floats) -> Floats:
        """How far a process with these variances at the nodes moves it, up to a factor."""
        return np.asarray((self.weights(grid) * variances).sum(axis=1))

    @abc.abstractmethod
    def missed(self, grid: Grid) -> Floats:
        """How much of the exact value the grid is expected to miss."""

    @abc.abstractmethod
    def limit_scale(self, root: Any) -> Any:
        """What takes the exact value to its limit law, given the root of the sample size."""

    @abc.abstractmethod
    def size_ratio(self, ratio: Any) -> Any:
        """N / N_eff, where dependence multiplies the statistic's quantiles by `ratio`."""

    @abc.abstractmethod
    def classical_law(self) -> LimitLaw: ...

    @abc.abstractmethod
    def limit_law(
        self, covariance: Covariance | None, grid: Grid, monte_carlo: MonteCarlo
    ) -> LimitLaw: ...

    def tails_in_core(
        self, covariance: Covariance | None, grid: Grid, values: Floats, threads: int
    ) -> Tails | None:
        """The p-values and 95% points of `limit_law` for all rows at once, where the core can."""
        return None

    @abc.abstractmethod
    def point_95(self, tested: "_core.RotationTest") -> Floats:
        """The 95% point on the grid, for Gaussian paths with the covariance of a series' terms."""

    def _pieces(self, at: Knots) -> tuple[Floats, Floats, Floats, Floats]:
        """The atoms' masses in the range; the levels at which each stretch between knots starts and
        ends; and the ECDF along it."""
        low, high, feet = self.low, self.high, at.cdf - at.mass
        masses = at.mass if self.whole else np.clip(at.cdf, low, high) - np.clip(feet, low, high)
        starts = np.clip(np.append(0.0, at.cdf), low, high)
        ends = np.maximum(starts, np.clip(np.append(feet, 1.0), low, high))
        return masses, starts, ends, at.flats


class KolmogorovSmirnov(Statistic):
    name, title, symbol = "ks", "Kolmogorov-Smirnov", r"$\sqrt{N}\,D$"
    signed = True
    precision = 1e-4  # Draws are far noisier than this.

    def against_knots(self, knots: Knots, n: Ints) -> tuple[Floats, Any, Any]:
        (masses, starts, ends, flats), x = self._pieces(knots), knots.x
        inside = self.whole | np.concatenate([masses > 1e-14, *[ends - starts > 1e-14] * 2])
        gaps = np.hstack([knots.after - knots.cdf, flats - starts, flats - ends]) * inside
        gaps[np.abs(gaps) < 1e-14] = 0.0
        size = self.side * gaps if self.side else np.abs(gaps)
        peak = np.arange(len(size)), size.argmax(axis=1)
        location = np.concatenate([x, x[:1], x, x, x[-1:]])[peak[1]]
        return np.maximum(size[peak], 0), location, self.side or np.where(gaps[peak] > 0, 1, -1)

    def on_grid(self, weights: Floats, processes: Floats) -> Floats:
        heights = self.side * processes if self.side else np.abs(processes)
        return np.asarray(heights.max(axis=1, where=weights > 0, initial=0))

    def spread(self, grid: Grid, variances: Floats) -> Floats:
        return np.asarray(((grid.cvm > 0) * variances).max(axis=1))

    def missed(self, grid: Grid) -> Floats:
        return grid.overshoot

    def limit_scale(self, root: Any) -> Any:
        return root

    def size_ratio(self, ratio: Any) -> Any:
        return ratio**2

    def classical_law(self) -> LimitLaw:
        return ClassicalSupremum(self.side == 0)

    def limit_law(
        self, covariance: Covariance | None, grid: Grid, monte_carlo: MonteCarlo
    ) -> LimitLaw:
        return self._of_bridge(covariance, grid) or supremum_law(
            limit_paths(covariance, grid, two_sided=self.side == 0), monte_carlo
        )

    def tails_in_core(
        self, covariance: Covariance | None, grid: Grid, values: Floats, threads: int
    ) -> Tails | None:
        law = self._of_bridge(covariance, grid)
        return law.tails(values, threads) if law else None

    def _of_bridge(self, covariance: Covariance | None, grid: Grid) -> BridgeSupremum | None:
        markov = covariance is None and grid.fit is None and grid.shares is None
        return BridgeSupremum(grid, self.side == 0) if markov else None

    def point_95(self, tested: "_core.RotationTest") -> Floats:
        return tested.peak_95


class Quadratic(Statistic):
    """A weighted integral of the squared process."""

    classical_mean: ClassVar[float]

    @staticmethod
    @abc.abstractmethod
    def classical_eigenvalue(j: Floats) -> Floats: ...

    @classmethod
    @functools.cache
    def classical_law(cls) -> LimitLaw:
        weights = cls.classical_eigenvalue(np.arange(1.0, _CLASSICAL_TERMS + 1))
        return ClassicalQuadratic(weights, cls.classical_mean)

    def missed(self, grid: Grid) -> Floats:
        if grid.fit is None:
            return np.zeros(1)
        gradient, _, noise = grid.fit
        return self.spread(grid, (noise @ gradient * gradient).sum(axis=1))

    def limit_scale(self, root: Any) -> Any:
        return 1.0

    def size_ratio(self, ratio: Any) -> Any:
        return ratio

    def limit_law(
        self, covariance: Covariance | None, grid: Grid, monte_carlo: MonteCarlo
    ) -> LimitLaw:
        root = np.sqrt(tested_weights(self.weights(grid)))
        weights = np.linalg.eigvalsh(tested_covariance(covariance, grid) * np.outer(root, root))
        return WeightedChi2(np.maximum(weights[::-1], 0.0).repeat(grid.copies))

    def tails_in_core(
        self, covariance: Covariance | None, grid: Grid, values: Floats, threads: int
    ) -> Tails | None:
        needs_a_matrix = covariance is not None or grid.fit is not None
        if needs_a_matrix and grid.nodes.shape[1] > LARGEST_IN_CORE:
            return None
        if needs_a_matrix and grid.shared:
            law = _shared_limit(covariance, grid, self)
            return law.sf(values, threads=threads), law.point_95
        found = _core.quadratic_limits(
            grid.flat(self.weights(grid)),
            values,
            **parts(covariance),
            copies=grid.copies,
            threads=threads,
        )
        return found.pvalue, found.point_95

    def point_95(self, tested: "_core.RotationTest") -> Floats:
        """The 95% point of the shifted chi-square with the same first three cumulants."""
        second = np.maximum(tested.trace_of_square, 1e-100)
        freedom = (second**3 / np.maximum(tested.trace_of_cube, 1e-150) ** 2).clip(1, 1e4)
        excess = (special.chdtri(freedom, 0.05) - freedom) * np.sqrt(second / freedom)
        return np.asarray(tested.trace + excess)


@Cache
def _shared_limit(
    covariance: Covariance | None, grid: Grid, statistic: Statistic
) -> _core.QuadraticLimit:
    flat = grid.flat(statistic.weights(grid))
    return _core.QuadraticLimit(flat, **parts(covariance), copies=grid.copies)


class CramerVonMises(Quadratic):
    name, title, symbol = "cvm", "Cramér-von Mises", "CvM statistic"
    classical_mean = 1 / 6

    @staticmethod
    def classical_eigenvalue(j: Floats) -> Floats:
        return np.asarray((j * math.pi) ** -2)

    def against_knots(self, knots: Knots, n: Ints) -> tuple[Floats, Any, Any]:
        masses, starts, ends, flats = self._pieces(knots)
        widths = ends - starts
        between = widths * (np.square(flats - (starts + ends) / 2) + widths**2 / 12)
        return (
            n * ((masses * (knots.after - knots.cdf) ** 2).sum(axis=1) + between.sum(axis=1)),
            0,
            0,
        )


class AndersonDarling(Quadratic):
    name, title, symbol = "ad", "Anderson-Darling", "AD statistic"
    classical_mean = 1.0
    stresses_tails = True

    @staticmethod
    def classical_eigenvalue(j: Floats) -> Floats:
        return 1 / (j * (j + 1))

    def weights(self, grid: Grid) -> Floats:
        return grid.ad

    @property
    def has_halves(self) -> bool:
        """Whether it treats the levels u and 1 - u alike. A range or a single side does not."""
        return self.whole and self.side == 0

    def against_law(
        self, sample: SortedSample, law: Law, levels: Floats, threads: int
    ) -> "_core.Distances":
        levels, log_tails = law.with_log_tails(sample.values, levels, threads)
        return _core.one_sample_distances(
            sample, levels, statistic=self, log_tails=log_tails, threads=threads
        )

    def against_knots(self, knots: Knots, n: Ints) -> tuple[Floats, Any, Any]:
        low, high, cdf, sf = self.low, self.high, knots.cdf, knots.sf
        outside = ((cdf == 0) & (low == 0)) | ((sf + knots.mass == 0) & (high == 1))
        masses, starts, ends, flats = self._pieces(knots)
        above_starts = np.clip(np.append(1.0, sf), 1 - high, 1 - low)
        above_ends = np.clip(np.append(sf + knots.mass, 0.0), 1 - high, 1 - low)
        with np.errstate(all="ignore"):
            atoms = np.where(cdf * sf > 0, masses * (knots.after - cdf) ** 2 / (cdf * sf), 0.0)
            lower = np.where(ends > starts, special.xlogy(flats**2, ends / starts), 0.0)
            upper = special.xlogy((1 - flats) ** 2, above_starts / above_ends)
        between = lower + np.where(above_starts > above_ends, upper, 0.0) - (ends - starts)
        value = n * np.maximum(atoms.sum(axis=1) + between.sum(axis=1), 0)
        return np.where((outside & (knots.after > knots.before)).any(axis=1), np.inf, value), 0, 0


class Pearson(CramerVonMises):
    """The chi-square statistic of categories. Like CvM it is a sum of squares, but of no ECDF."""

    name, title, symbol = "chi2", "Pearson's chi-square", "chi2"


STATISTICS: dict[str, type[Statistic]] = {
    "ks": KolmogorovSmirnov,
    "cvm": CramerVonMises,
    "ad": AndersonDarling,
}
ALL_STATISTICS = STATISTICS | {"chi2": Pearson}


def as_statistic(
    name: str,
    alternative: Alternative = "two-sided",
    levels: Any = None,
    among: dict[str, type[Statistic]] = STATISTICS,
) -> Statistic:
    kind = among[checks.choice("statistic", str(name).lower(), among)]
    # As in SciPy, the first letter decides.
    spelt = (
        side
        for side in _SIDES
        if side[0] == str(alternative)[:1].lower() and isinstance(alternative, str)
    )
    side = _SIDES[checks.choice("alternative", next(spelt, alternative), _SIDES)]
    if side and not kind.signed:
        raise ValueError("only statistic='ks' has a one-sided alternative")
    try:
        low, high = map(float, (0, 1) if levels is None else levels)
    except (TypeError, ValueError):
        raise TypeError(f"quantile_range must be a pair (low, high), not {levels!r}") from None
    if not 0 <= low < high <= 1:
        raise ValueError(f"quantile_range must have 0 <= low < high <= 1, not {levels!r}")
    return kind(side, low, high)
