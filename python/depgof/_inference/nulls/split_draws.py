"""The tail of the largest statistic over the splits, from a table of draws that series share."""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._base import _core, caching
from ..._base.types import Floats, Ints, floats, frozen
from ..._kernels.chi2 import WeightedChi2
from ..._kernels.draws import MonteCarlo
from ..._kernels.limit import LEADING

DEFAULT_DRAWS, MOST_DRAWS = 4_000, 200_000  # They are kept as a table.
_Table = NDArray[np.float32]


class SplitLaw(NamedTuple):
    """The law of each series' statistic, and its observed value."""

    observed: Floats  # In the form to which the law belongs: from K terms, or at fixed splits.
    eigenvalues: Floats  # [series, stratum, eigenvalue], largest first. Strata are equally likely.
    n_terms: Ints  # The terms that are rotated, or 0 for Brownian bridges.

    @classmethod
    def of_bridges(cls, observed: Floats, eigenvalues: Floats) -> "SplitLaw":
        return cls(observed, eigenvalues, np.zeros(len(observed), np.int64))

    def take(self, rows: Any) -> "SplitLaw":
        return SplitLaw(self.observed[rows], self.eigenvalues[rows], self.n_terms[rows])


@functools.lru_cache(maxsize=8)
def split_fractions(trim: float) -> Floats:
    """The splits on which the law is computed. They are evenly spaced in log odds."""
    return frozen(floats(special.expit(np.linspace(-1, 1, 40) * special.logit(1 - trim))))


def profiles(trim: float, count: int) -> Floats:
    """What each term adds to the standardised process at each fraction."""
    s, k = split_fractions(trim)[:, None], np.pi * np.arange(1, count + 1)
    return np.asarray(np.sqrt(2 / (s * (1 - s))) * np.sin(k * s) / k)


@caching.Cache
def _squares(n_terms: int, trim: float, monte_carlo: MonteCarlo) -> tuple[_Table, _Table]:
    """[draw, direction, fraction]: the squared process along each eigenvector, then the rest.

    Beside it, its maxima over the fractions.
    """
    rng, (draws, _) = np.random.default_rng([monte_carlo.seed, n_terms]), monte_carlo
    table = np.zeros((draws, LEADING + 1, len(s := split_fractions(trim))), np.float32)
    for part in np.array_split(table, -(-draws // 1000)):
        if n_terms:
            shapes, directions = profiles(trim, n_terms), min(n_terms, LEADING)
            frames = np.linalg.qr(rng.standard_normal((len(part), n_terms, directions)))[0]
            part[:, :directions] = np.square(shapes @ frames).transpose(0, 2, 1)
            part[:, -1] = (np.square(shapes).sum(axis=1) - part.sum(axis=1)) / max(
                1, n_terms - directions
            )
        else:
            odds = s / (1 - s)  # In this clock, the standardised bridge is W / sqrt(odds).
            steps = rng.standard_normal((len(part), LEADING, len(s)))
            part[:, :-1] = (
                np.square((steps * np.sqrt(np.diff(odds, prepend=0))).cumsum(axis=2)) / odds
            )
            part[:, -1] = 1
    return table, table.max(axis=2)


def pvalues(law: SplitLaw, trim: float, monte_carlo: MonteCarlo, threads: int) -> Floats:
    eigenvalues = np.pad(law.eigenvalues, [(0, 0), (0, 0), (0, LEADING)])
    rest = eigenvalues[..., LEADING:].sum(axis=2, keepdims=True)
    weights = np.concatenate([eigenvalues[..., :LEADING], rest], axis=2)
    found = np.ones(len(weights))
    for n_terms in np.unique(law.n_terms).tolist():
        rows = np.flatnonzero((law.n_terms == n_terms) & (law.observed > 1e-100))
        counts = _core.count_exceedances(
            *_squares(n_terms, trim, monte_carlo),
            weights=weights[rows].reshape(len(rows), math.prod(weights.shape[1:])),
            observed=law.observed[rows],
            threads=threads,
        )
        found[rows] = (counts.over + 1) / (counts.drawn + 1)
        for row in rows[counts.over == 0]:
            bound = _union_bound(law.eigenvalues[row], law.observed[row], n_terms, trim)
            found[row] = min(found[row], bound)
    return found


def _union_bound(eigenvalues: Floats, observed: float, n_terms: int, trim: float) -> float:
    """The sum of the tails at each split, which serves where no draw exceeds the statistic."""
    if n_terms:
        reach = np.square(profiles(trim, n_terms)).sum(axis=1).max()
        tail = WeightedChi2(reach * eigenvalues[0, :n_terms] - observed).sf(0)
    else:  # The widest stratum stands in for a variance that has no bound.
        tail = WeightedChi2(eigenvalues[-1] * (4 if len(eigenvalues) > 1 else 1)).sf(observed)
    return float(len(split_fractions(trim)) * tail)
