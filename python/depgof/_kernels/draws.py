"""Statistics of simulated Gaussian paths, and the law of their supremum."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core, checks
from .._base.public import State, Stored
from .._base.types import Floats, floats
from .._data.scheduling import Runner

_FEW_EXCEEDANCES = 200  # From here on, importance sampling is the more accurate.
_LARGEST_PIECE = 2**20


class Draws(NamedTuple):
    """The three statistics of simulated paths, from `Kernel.simulate`.

    Attributes
    ----------
    ks, cvm, ad : ndarray
        One value a draw. `ks` is on the scale of sqrt(N) D.
    """

    ks: Floats
    cvm: Floats
    ad: Floats


class MonteCarlo(NamedTuple):
    draws: int
    seed: int


@dataclass(frozen=True)
class Paths:
    """The paths ``unit * factor @ z``, and how to reduce them to statistics."""

    factor: Floats  # Of order one, since the core draws in single precision.
    unit: float
    cvm: Floats
    ad: Floats
    overshoot: float
    two_sided: bool

    def draw(self, seed: int, first: int, count: int, threads: int) -> Draws:
        drawn = _core.draw(
            self.factor,
            cvm=self.cvm,
            ad=self.ad,
            two_sided=self.two_sided,
            seed=seed,
            first=first,
            count=count,
            threads=threads,
        )
        if self.unit != 1:
            drawn.ks *= self.unit
            drawn.cvm *= self.unit**2
            drawn.ad *= self.unit**2
        drawn.ks += self.overshoot
        return Draws(drawn.ks, drawn.cvm, drawn.ad)

    def sorted_peaks(self, monte_carlo: MonteCarlo, first: Floats | None = None) -> Floats:
        """The draws of KS alone. The `first` of them may be known, in any order."""
        (total, seed), known = monte_carlo, 0 if first is None else len(first)
        peaks = np.empty(total)
        peaks[:known] = first
        for start in range(known, total, _LARGEST_PIECE):
            piece = peaks[start : start + _LARGEST_PIECE]
            piece[:] = self.draw(seed, start, len(piece), 1).ks
        peaks.sort()
        return peaks

    def simulate(self, monte_carlo: MonteCarlo, runner: Runner) -> Draws:
        total, seed = monte_carlo
        pieces, threads = runner.pieces, runner.threads
        if pieces == 1 and runner.executor is None:
            return self.draw(seed, 0, total, threads)
        size = min(_LARGEST_PIECE, -(-total // pieces))
        starts = range(0, total, size)
        calls = (
            functools.partial(self.draw, seed, i, min(size, total - i), threads) for i in starts
        )
        out = np.empty((3, total))
        for part, start in zip(runner.map(calls, len(starts)), starts, strict=True):
            out[:, start : start + size] = part
        return Draws(*out)


def triangular_factor(covariance: Floats) -> tuple[Floats, float]:
    """A lower-triangular factor, which halves the work of a draw, and its unit."""
    largest = float(covariance.diagonal().max())
    unit = 1.0 if 1e-6 < largest < 1e6 or largest <= 0 else largest**0.5
    try:
        factor = np.linalg.cholesky(covariance / unit**2)
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(covariance / unit**2)
        kept = values >= min(1e-12 * values[-1], values[-1])
        upper = np.linalg.qr((vectors[:, kept] * np.sqrt(np.abs(values[kept]))).T)[1]
        factor = upper.T * np.where(upper.diagonal() < 0, -1.0, 1.0)
    return np.ascontiguousarray(floats(factor)), unit


class SupremumLaw(Stored):
    """The limit law of sqrt(N) D: from draws, and in the far tail from importance sampling.

    It comes from ``Kernel.law("ks")``, and is not made directly. Methods take numbers or arrays.

    Examples
    --------
    >>> round(float(depgof.Kernel.independent().law("ks").isf(0.05)), 1)
    1.4
    """

    def __init__(
        self, _paths: Paths, _monte_carlo: MonteCarlo, _first: Floats | None = None
    ) -> None:
        self._paths = _paths
        self._seed = _monte_carlo.seed
        self._draws = _paths.sorted_peaks(_monte_carlo, _first)
        self._few = min(_FEW_EXCEEDANCES, len(self._draws) // 50)
        self._far = float(self._draws[-1 - self._few])

    def __repr__(self) -> str:
        return f"SupremumLaw(n_draws={len(self._draws)})"

    def mean(self) -> float:
        """The mean."""
        return float(self._draws.mean())

    def var(self) -> float:
        """The variance."""
        mean, total = self.mean(), len(self._draws)
        pieces = np.array_split(self._draws, -(-total // _LARGEST_PIECE))
        return sum(float(np.square(piece - mean).sum()) for piece in pieces) / total

    def sf(self, x: ArrayLike) -> Any:
        """The chance of a value of `x` or more."""
        points, total = floats(x), len(self._draws)
        tail = floats((self._exceedances(points) + 1) / (total + 1))
        if np.any(far := points > self._far):
            levels, log_tails = self._far_tail(points[far])
            log_tail = np.interp(np.minimum(points, levels[-1]) ** 2, levels**2, log_tails)
            tail = np.where(far, np.maximum(np.exp(log_tail), np.finfo(float).tiny), tail)
        return np.where(np.isnan(points), np.nan, np.where(points == np.inf, 0.0, tail))[()]

    def cdf(self, x: ArrayLike) -> Any:
        """The chance of a value below `x`."""
        return 1 - self.sf(x)

    def isf(self, p: ArrayLike) -> Any:
        """The value that is exceeded with the chance `p`."""
        tails, total = checks.probabilities(p), len(self._draws)
        ranks = np.floor(np.nan_to_num(tails) * (total + 1) + 1e-9).astype(int)
        points = self._draws[np.clip(total - ranks, 0, total - 1)]
        if np.any(far := ranks <= self._few):
            levels, log_tails = self._far_tail()
            squares = np.interp(-np.log(np.maximum(tails, 1e-320)), -log_tails, levels**2)
            points = np.where(far, np.sqrt(squares), points)
        return np.select([tails == 0, tails == 1, tails > 0], [np.inf, 0.0, points], np.nan)[()]

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile at the level `p`."""
        return self.isf(1 - checks.probabilities(p))

    def _exceedances(self, points: Floats) -> Any:
        return len(self._draws) - np.searchsorted(self._draws, points)

    def _to_plain(self, state: State) -> None:
        state["_paths"] = dict(vars(self._paths))

    def _from_plain(self, state: State) -> None:
        state["_paths"] = Paths(**state["_paths"])

    @functools.cached_property
    def _sampled_tails(self) -> dict[float, float]:
        return {}

    def _far_tail(self, around: Floats | None = None) -> tuple[Floats, Floats]:
        """Levels of a ladder, and their log tails, which are nearly linear in the squared level.

        Each rung takes draws of its own, so only those around the given points are sampled.
        """
        paths, known = self._paths, self._sampled_tails
        sigma = float(np.sqrt(np.square(paths.factor).sum(axis=1).max())) or 1e-100
        start = max((self._far - paths.overshoot) / paths.unit, 1e-3 * sigma)
        heights = np.geomspace(start, 39 * sigma, 28)
        if around is not None:
            above = np.searchsorted(heights * paths.unit + paths.overshoot, around)
            heights = heights[np.unique(np.clip([above - 1, above], 0, len(heights) - 1))]
        for h in set(heights.tolist()) - set(known):
            known[h] = _core.log_exceedance(
                paths.factor, h, two_sided=paths.two_sided, seed=self._seed
            )
        ceiling = np.log((self._few + 1) / (len(self._draws) + 1))
        log_tails = np.clip([known[h] for h in heights.tolist()], -1e3, ceiling)
        return heights * paths.unit + paths.overshoot, log_tails
