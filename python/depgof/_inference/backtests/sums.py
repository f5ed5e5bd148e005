"""The null laws of two sums over the days: the count of exceptions, and the shortfall score.

One-day transforms are independent, so a sum's law is a power of that of one day. For a longer
horizon the series is one open stretch and many closed ones, which are simulated once for all
lengths. A closed stretch wraps its overlapping sums around a circle, so it keeps the covariance
that a cut between stretches would lose. Their convolution reaches far beyond the draws.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ..._base.caching import Cache
from ..._base.types import Floats, Ints, floats
from .design import (
    EDGE,
    LEAST_PVALUE,
    MEAN_TAIL_SCORE,
    Design,
    overlapping_sums,
    shortfall_score,
)

# The Basel Committee's zones end at the largest counts whose cdf is below these.
_ZONE_ENDS = (0.95, 0.9999)
_CIRCLE = 5  # In horizons. An open stretch is up to twice as long.
_DRAWS, _FEWEST_DRAWS, _DRAWS_BY_HORIZON = 100_000, 4_000, 1_000_000
_VALUES_AT_ONCE = 2**16
_SCORE_STEP = 0.01  # Of the lattice that holds a score's law, for each day of horizon + 1.
_REACH = 10  # The standard deviations that a law's lattice covers on each side, beyond its jumps.


class SumLaw(NamedTuple):
    first: int  # The lattice point at which `tails` starts.
    tails: Floats  # The chance of each point or more.

    def at_least(self, points: Floats) -> Floats:
        return np.interp(points - self.first, np.arange(len(self.tails)), self.tails)

    def last_below(self, level: float) -> int:
        """The largest point whose cdf is below the level."""
        return self.first - 1 + int(np.sum(self.tails[1:] > 1 - level))


class _Events(NamedTuple):
    """The simulated days whose transform is low."""

    draw: Ints
    day: Ints
    transform: Floats


def coverage_pvalues(design: Design, n: Ints, counts: Ints, rates: Floats) -> Floats:
    """The chance of at least so many exceptions, each series at its own rate."""
    if design.horizon == 1:
        return np.asarray(np.maximum(special.bdtrc(counts - 1, n, rates), LEAST_PVALUE))
    found = np.empty(len(n))
    for rate in np.unique(rates).tolist():
        for days in np.unique(n[rates == rate]).tolist():
            rows = (n == days) & (rates == rate)
            found[rows] = _count_law(design, rate, days).at_least(counts[rows])
    return np.maximum(found, 1 / (_draws(design) + 1))


def shortfall_pvalues(design: Design, n: Ints, scores: Floats) -> Floats:
    found, points = np.empty(len(n)), scores / _step(design) + 0.5
    for days in np.unique(n).tolist():
        rows = n == days
        found[rows] = _score_law(design, days).at_least(points[rows])
    least = LEAST_PVALUE if design.horizon == 1 else 1 / (_draws(design) + 1)
    return np.where(scores > 0, np.maximum(found, least), 1)


def count_bounds(design: Design, rate: float, n: Ints, levels: tuple[float, ...]) -> Ints:
    """For each level, the largest count of each length whose cdf is below it. It may be -1."""
    lengths, places = np.unique(n, return_inverse=True)
    bounds = [_bounds(design, rate, days, levels) for days in lengths.tolist()]
    return np.array(bounds, np.int64).reshape(-1, len(levels)).T[:, places]


def zone_ends(design: Design, n: Ints) -> Ints:
    """The last green count and the last amber one. No exception at all is always green."""
    return np.maximum(count_bounds(design, design.rate, n, _ZONE_ENDS), 0)


def _bounds_of(design: Design, rate: float, n: int, levels: tuple[float, ...]) -> list[int]:
    law = _count_law(design, rate, n)
    return [law.last_below(level) for level in levels]


def _count_law_of(design: Design, rate: float, n: int) -> SumLaw:
    if design.horizon == 1:
        return _convolved(np.ones(1), np.array([1 - rate, rate]), n)
    return _simulated_law(design, rate, n, scored=False)


def _score_law_of(design: Design, n: int) -> SumLaw:
    if design.horizon == 1:
        return _convolved(np.ones(1), _one_score(design), n)
    return _simulated_law(design, design.tail, n, scored=True)


def _one_score_of(design: Design) -> Floats:
    """The law of one day's score. In the tail, the depth of a transform is exponential."""
    edges = np.linspace(0, -np.log(EDGE), 40_001)
    points = shortfall_score((edges[1:] + edges[:-1]) / 2) / _step(design)
    masses = _on_lattice(points, -design.tail * np.diff(np.exp(-edges)))
    masses[0] += 1 - masses.sum()
    return masses


def _simulated_law(design: Design, level: float, n: int, *, scored: bool) -> SumLaw:
    circle = _CIRCLE * design.horizon
    circles = max(0, n // circle - 1)
    opened = _stretch(design, level, n - circles * circle, False, scored)
    closed = _stretch(design, level, circle, True, scored) if circles else np.ones(1)
    return _convolved(opened, closed, circles)


def _stretch_of(design: Design, level: float, days: int, closed: bool, scored: bool) -> Floats:
    """The law of a sum over one stretch, weighted so that it has its known mean."""
    events, draws = _events(design, max(level, design.rate, design.tail), closed), _draws(design)
    kept = (events.day < days) & (events.transform < level)
    values, mean = np.ones(kept.sum()), days * level
    if scored:
        values = shortfall_score(np.log(level / events.transform[kept])) / _step(design)
        mean *= MEAN_TAIL_SCORE / _step(design)
    totals = floats(np.bincount(events.draw[kept], values, draws))
    masses = _on_lattice(totals, np.full(draws, 1 / draws))
    centre, variance = _moments(masses)
    if variance > 0:
        masses *= np.maximum(1 + (mean - centre) * (np.arange(len(masses)) - centre) / variance, 0)
    return np.asarray(masses / masses.sum())


def _events_of(design: Design, level: float, closed: bool) -> _Events:
    horizon, draws = design.horizon, _draws(design)
    days = _CIRCLE * horizon * (1 if closed else 2)
    rng, batch = np.random.default_rng([design.seed, closed]), max(1, _VALUES_AT_ONCE // days)
    parts = []
    for first in range(0, draws, batch):
        steps = rng.standard_normal((min(batch, draws - first), days + horizon - 1))
        if closed:
            steps[:, days:] = steps[:, : horizon - 1]
        sums = overlapping_sums(steps, horizon).ravel()
        places = np.flatnonzero(sums < special.ndtri(level))
        parts.append((first + places // days, places % days, special.ndtr(sums[places])))
    return _Events(*map(np.concatenate, zip(*parts, strict=True)))


def _on_lattice(points: Floats, weights: Floats) -> Floats:
    """Each weight is shared between the two whole numbers around its point, keeping the mean."""
    below = points.astype(np.int64)
    upper, size = weights * (points - below), int(below.max()) + 2
    return np.asarray(
        np.bincount(below, weights - upper, size) + np.bincount(below + 1, upper, size), float
    )


def _moments(masses: Floats) -> tuple[float, float]:
    points = np.arange(len(masses))
    mean = float(np.sum(masses * points))
    return mean, float(np.sum(masses * (points - mean) ** 2))


def _convolved(once: Floats, repeated: Floats, times: int) -> SumLaw:
    """The law of a sum of independent terms. The transform wraps around a window on its mean."""
    mean, variance = np.add(_moments(once), np.multiply(times, _moments(repeated)))
    reach = _REACH * np.sqrt(variance) + max(len(once), len(repeated), 20)
    first = max(0, int(mean - reach))
    size = fft.next_fast_len(int(mean + reach) + 2 - first, real=True)
    masses = fft.irfft(fft.rfft(once, size) * fft.rfft(repeated, size) ** times, size)
    tails = np.cumsum(np.roll(masses, -first)[::-1])[::-1]
    kept = int(np.argmax(tails < LEAST_PVALUE)) or size
    return SumLaw(first, np.append(np.minimum(tails[:kept] / tails[0], 1), 0))


def _step(design: Design) -> float:
    return _SCORE_STEP * (design.horizon + 1)


def _draws(design: Design) -> int:
    return design.draws or min(_DRAWS, max(_FEWEST_DRAWS, _DRAWS_BY_HORIZON // design.horizon))


_events = Cache(_events_of, 8)
_one_score = Cache(_one_score_of)
_stretch = Cache(_stretch_of, 1024)
_count_law = Cache(_count_law_of, 4096)
_score_law = Cache(_score_law_of, 4096)
_bounds = Cache(_bounds_of, 4096)
