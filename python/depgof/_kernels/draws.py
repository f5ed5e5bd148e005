"""Statistics of simulated Gaussian paths, and the law of their supremum."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core, checks
from .._base.public import State, Stored
from .._base.types import Floats, floats
from .._data.scheduling import Runner

_FEW_EXCEEDANCES = 200  # From here on, importance sampling is the more accurate.
_LARGEST_PIECE = 2**20
_RUNGS = 28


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
    # Those of a Grid. A draw then holds each sample's path, against all the others.
    shares: tuple[float, ...] = ()

    def draw(self, seed: int, first: int, count: int, threads: int) -> Draws:
        drawn = _core.draw(
            self.factor,
            shares=self.shares,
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


@dataclass(frozen=True, eq=False)
class FarTail:
    """The tail of a supremum beyond `start`, from importance sampling at the rungs of a ladder.

    The log tail is nearly linear in the squared level. Each rung takes draws of its own, so only
    those that a question needs are sampled.
    """

    paths: Paths
    seed: int
    start: float
    ceiling: float = 1.0
    draws: int = 1536
    _log_tails: dict[int, float] = field(default_factory=dict)

    def sf(self, points: Floats) -> Any:
        above = np.searchsorted(self._levels, points)
        rungs = np.unique(np.clip([above - 1, above], 0, _RUNGS - 1)).tolist()
        levels, log_tails = self._levels[rungs], [self._log_tail(rung) for rung in rungs]
        log_tail = np.interp(np.minimum(points, levels[-1]) ** 2, levels**2, log_tails)
        return np.maximum(np.exp(log_tail), np.finfo(float).tiny)

    def isf(self, tails: Floats) -> Any:
        wanted = -np.log(np.maximum(tails, 1e-320))
        depths = [-self._log_tail(0)]
        while len(depths) < _RUNGS and np.any(wanted >= depths[-1]):
            depths.append(-self._log_tail(len(depths)))
        return np.sqrt(np.interp(wanted, depths, self._levels[: len(depths)] ** 2))

    @functools.cached_property
    def _heights(self) -> Floats:
        paths = self.paths
        sigma = float(np.sqrt(np.square(paths.factor).sum(axis=1).max())) or 1e-100
        lowest = max((self.start - paths.overshoot) / paths.unit, 1e-3 * sigma)
        return floats(lowest * (39 * sigma / lowest) ** (np.arange(_RUNGS) / (_RUNGS - 1)))

    @property
    def _levels(self) -> Floats:
        return self._heights * self.paths.unit + self.paths.overshoot

    def _log_tail(self, rung: int) -> float:
        if rung not in self._log_tails:
            found = _core.log_exceedance(
                self.paths.factor,
                self._heights[rung],
                shares=self.paths.shares,
                two_sided=self.paths.two_sided,
                seed=self.seed,
                draws=self.draws,
            )
            self._log_tails[rung] = min(max(found, -1e3), math.log(self.ceiling))
        return self._log_tails[rung]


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
            tail[far] = self._beyond.sf(points[far])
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
            points = np.where(far, self._beyond.isf(np.where(far, tails, 1.0)), points)
        return np.select([tails == 0, tails == 1, tails > 0], [np.inf, 0.0, points], np.nan)[()]

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile at the level `p`."""
        return self.isf(1 - checks.probabilities(p))

    def _exceedances(self, points: Floats) -> Any:
        return len(self._draws) - np.searchsorted(self._draws, points)

    def _to_plain(self, state: State) -> None:
        """A kernel's law is that of one sample."""
        state["_paths"] = {k: v for k, v in vars(self._paths).items() if k != "shares"}

    def _from_plain(self, state: State) -> None:
        state["_paths"] = Paths(**state["_paths"])

    @functools.cached_property
    def _beyond(self) -> FarTail:
        return FarTail(self._paths, self._seed, self._far, (self._few + 1) / (len(self._draws) + 1))
