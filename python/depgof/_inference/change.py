"""The null law of the change-point statistic.

At the fraction s of a series, the cumulated process is the sum over k of Z_k sqrt(2) sin(pi k s) /
(pi k). The statistic is the maximum over s of its squared norm, over s (1 - s).

- With a known kernel, that is a weighted sum of squared Brownian bridges.
- Under "auto" the sum stops at K terms. Rotating these leaves their law alone, so that of the
  statistic depends only on the eigenvalues of their Gram matrix.
- Under "long" the kernel is predicted from the series less its likeliest step.

A step looks like persistence, so K is also chosen without it. That choice is too bold under the
null, and is scaled down.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._base import _core, caching
from .._base.types import Floats, Ints
from .._kernels.chi2 import WeightedChi2
from .._kernels.draws import MonteCarlo
from .._kernels.grid import Grid
from .._kernels.statistics import Statistic
from .dependence import NullDistribution, Significance
from .hypotheses import ObservedProcess, split_fractions
from .spectra import EDGES

DEFAULT_DRAWS, MOST_DRAWS = 4_000, 200_000  # They are kept as a table.
# The terms that are rotated, by the default test's K. From 40 to 80 a weak slow component often
# hides under a fast one, so fewer are trusted there. Tuned like the rule for K itself.
_TERMS_FROM = {0: 5, 20: 12, 24: 16, 40: 12, 96: 16}
TERMS = np.array([_TERMS_FROM[max(k for k in _TERMS_FROM if k <= edge)] for edge in EDGES])
DIRECTIONS = 8  # The eigenvalues beyond these count together.
_STRATA = special.ndtri((np.arange(16) + 0.5) / 16)
_LONG_LIFT = -0.7  # Under long memory, the parts of a series differ less than its mean wanders.
_Table = NDArray[np.float32]


class ChangeLaw(NamedTuple):
    """For each series."""

    observed: Floats  # The form of the statistic to which the law belongs.
    eigenvalues: Floats  # [series, stratum, eigenvalue], largest first. Strata are equally likely.
    n_terms: Ints  # That are rotated, or 0 for Brownian bridges.


def profiles(trim: float, count: int) -> Floats:
    """What each term adds to the standardised process at each fraction."""
    s, k = split_fractions(trim)[:, None], np.pi * np.arange(1, count + 1)
    return np.asarray(np.sqrt(2 / (s * (1 - s))) * np.sin(k * s) / k)


def rotated_law(terms: "_core.ChangeTerms") -> ChangeLaw:
    eigenvalues = np.linalg.eigvalsh(terms.grams)[:, None, ::-1]
    return ChangeLaw(terms.truncated, np.maximum(eigenvalues, 0), terms.n_terms)


def predicted_law(terms: "_core.ChangeTerms", on_grid: Floats, rows: Ints) -> ChangeLaw:
    grams, spreads = terms.predictions[rows], [terms.first_spread[rows], terms.second_spread[rows]]
    rest = np.maximum(np.linalg.eigvalsh(grams[:, 2:, 2:])[:, None, ::-1], 0)
    slow = [
        grams[:, i, i, None] * np.exp(_LONG_LIFT + np.outer(spread, _STRATA))
        for i, spread in enumerate(spreads)
    ]
    eigenvalues = np.dstack([*slow, np.repeat(rest, len(_STRATA), axis=1)])
    return ChangeLaw(on_grid[rows], eigenvalues, np.zeros_like(rows))


@caching.Cache
def _squares(n_terms: int, trim: float, monte_carlo: MonteCarlo) -> tuple[_Table, _Table]:
    """[draw, direction, fraction]: the squared process along each eigenvector, then the rest.

    Beside it, its maxima over the fractions.
    """
    rng, (draws, _) = np.random.default_rng([monte_carlo.seed, n_terms]), monte_carlo
    table = np.zeros((draws, DIRECTIONS + 1, len(s := split_fractions(trim))), np.float32)
    for part in np.array_split(table, -(-draws // 1000)):
        if n_terms:
            shapes, directions = profiles(trim, n_terms), min(n_terms, DIRECTIONS)
            frames = np.linalg.qr(rng.standard_normal((len(part), n_terms, directions)))[0]
            part[:, :directions] = np.square(shapes @ frames).transpose(0, 2, 1)
            part[:, -1] = (np.square(shapes).sum(axis=1) - part.sum(axis=1)) / max(
                1, n_terms - directions
            )
        else:
            odds = s / (1 - s)  # In this clock, the standardised bridge is W / sqrt(odds).
            steps = rng.standard_normal((len(part), DIRECTIONS, len(s)))
            part[:, :-1] = (
                np.square((steps * np.sqrt(np.diff(odds, prepend=0))).cumsum(axis=2)) / odds
            )
            part[:, -1] = 1
    return table, table.max(axis=2)


def pvalues(law: ChangeLaw, trim: float, monte_carlo: MonteCarlo, threads: int) -> Floats:
    eigenvalues = np.pad(law.eigenvalues, [(0, 0), (0, 0), (0, DIRECTIONS)])
    rest = eigenvalues[..., DIRECTIONS:].sum(axis=2, keepdims=True)
    weights = np.concatenate([eigenvalues[..., :DIRECTIONS], rest], axis=2)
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
    """Where no draw exceeds the statistic: the sum over the fractions of the chance at each."""
    if n_terms:
        reach = np.square(profiles(trim, n_terms)).sum(axis=1).max()
        tail = WeightedChi2(reach * eigenvalues[0, :n_terms] - observed).sf(0)
    else:  # The widest stratum stands in for a variance that has no bound.
        tail = WeightedChi2(eigenvalues[-1] * (4 if len(eigenvalues) > 1 else 1)).sf(observed)
    return float(len(split_fractions(trim)) * tail)


def significance(
    observed: ObservedProcess, law: ChangeLaw, variance: Floats, monte_carlo: MonteCarlo
) -> Significance:
    """`variance` is the trace of the kernel, which sets the effective size."""
    assert observed.scan is not None
    trim, null = observed.scan.trim, None
    if observed.block.single:
        share = law.observed.item() / max(observed.distances.value.item(), 1e-100) or 1.0
        null = ChangeNull(observed.grid, monte_carlo, law.eigenvalues, law.n_terms, trim, share)
    return Significance(pvalues(law, trim, monte_carlo, observed.block.threads), variance, null)


@dataclass(frozen=True)
class ChangeNull(NullDistribution):
    grid: Grid
    monte_carlo: MonteCarlo
    eigenvalues: Floats
    n_terms: Ints
    trim: float
    share: float  # The law's form of the statistic, over the exact one.

    kind = "change"

    def critical_value(self, statistic: Statistic, alpha: float, observed: float = 1.0) -> float:
        def pvalue(value: float) -> float:
            law = ChangeLaw(np.array([value * self.share]), self.eigenvalues, self.n_terms)
            return float(pvalues(law, self.trim, self.monte_carlo, 1).item())

        with caching.job():
            return self.invert(pvalue, alpha, observed, 1e-4)
