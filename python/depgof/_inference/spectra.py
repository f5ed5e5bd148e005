"""The rule that chooses K, the number of cosine terms in the default test.

More terms give more power, but only those over which the spectrum is flat stand in for the process
itself. The core projects the indicators on a few probes, and weighs the candidate spectra below by
Whittle's likelihood. From that posterior it takes the expected deficit of the first K terms, the
logarithm of the process's variance over theirs. K grows while the deficit is tolerable, and the
terms are then inflated to make up for part of it.

Frequencies are counted in cosine terms, so one table serves series of every length.
"""

import functools
import itertools
import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints
from .._kernels.grid import Grid
from .._kernels.statistics import Statistic

EDGES = np.array(
    [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256]
)
_WIDTHS = np.diff(EDGES, prepend=0)[:, None]
_FEWEST_TERMS, _MOST_TERMS = 4, 96

# These were tuned for size and power on the processes that bench/processes.py marks so.
_PRIORS = {"white": 1.0, "one scale": 1.0, "two scales": 0.3, "rising": 0.1, "power law": 0.03}
_INDEPENDENCE = 10.0  # A flat spectrum is likelier if it also has the level of independent data.
_TOLERANCE = 0.4 * (EDGES / 16) ** -0.85  # With few terms, one more is worth a larger deficit.
_CORRECTION = 0.23
_MANY_CORRECTION = 0.45  # Many samples give a narrower law, which feels a deficit more.


class SpectrumTable(NamedTuple):
    """The fields of its namesake, in cpp/core/spectral/whittle.hpp."""

    edges: Ints
    inverse: Floats
    log_prior: Floats

    @classmethod
    def of(cls, shapes: Floats, prior: Floats) -> "SpectrumTable":
        """`shapes` has a row of variances for each candidate, from term 0 on."""
        padding = 0, -len(prior) % 8  # The core takes whole vectors of them.
        variances = np.pad(shapes.T, [(0, 0), padding], "edge")
        log_prior = np.pad(np.log(prior), padding, constant_values=-1e6)
        bands = np.add.reduceat(variances[1:] / variances[0], EDGES - _WIDTHS[:, 0]) / _WIDTHS
        log_prior = log_prior - np.cumsum(_WIDTHS * np.log(bands), axis=0) / 2
        return cls(EDGES, np.ascontiguousarray(1 / bands), np.ascontiguousarray(log_prior))


class TermRule(NamedTuple):
    """The fields of its namesake, in cpp/core/spectral/spectrum.hpp."""

    table: SpectrumTable
    deficit: Floats
    tolerance: Floats
    independence: float
    correction: float
    fit_correction: float
    estimate_correction: float = 0.7


class Shape(NamedTuple):
    """A candidate for the variances of the terms. Term 0 is the process itself."""

    family: str
    variances: Floats
    corner: float = math.inf
    floor: float = 0.0


def relaxation(corner: float) -> Floats:
    """The variances of terms 0, 1, ... of an Ornstein-Uhlenbeck process seen for a finite time."""
    k, rate = np.arange(EDGES[-1] + 1), np.pi * corner
    lorentzian = 1 / (1 + (k / corner) ** 2)
    ends = np.where(k == 0, 1, 2) * lorentzian * (1 - (-1.0) ** k * np.exp(-rate)) / rate
    return np.asarray(lorentzian * (1 - ends))


def short_shapes() -> Iterator[Shape]:
    white = np.ones(EDGES[-1] + 1)
    yield Shape("white", white)
    for corner, floor in itertools.product(
        np.geomspace(1.5, 400, 15), [0, 0.003, 0.01, 0.03, 0.07, 0.15, 0.3, 0.5, 0.7]
    ):
        yield Shape("one scale", floor + (1 - floor) * relaxation(corner), corner, floor)
    for slow, ratio, share, floor in itertools.product(
        np.geomspace(2, 32, 5), [5, 14, 40], [0.35, 0.6, 0.85], [0.003, 0.1]
    ):
        fast = floor + (1 - floor) * relaxation(slow * ratio)
        yield Shape("two scales", share * relaxation(slow) + (1 - share) * fast)
    for corner, height in itertools.product([12, 40, 130], [2, 6]):
        yield Shape("rising", height + (1 - height) * relaxation(corner))


def _power_laws() -> Iterator[Shape]:
    corners = np.geomspace(0.1, 3000, 24)
    relaxations = np.array([relaxation(corner) for corner in corners])
    for exponent, floor in itertools.product(
        [0.3, 0.45, 0.6, 0.75, 0.9, 1.05], [0, 0.004, 0.015, 0.05]
    ):
        mixture = corners**-exponent @ relaxations
        yield Shape("power law", floor + (1 - floor) * mixture / mixture[0])


@functools.cache
def rule(fit_correction: float, *, many: bool = False) -> TermRule:
    """A fit that removes the leading modes leaves slow ones that are weak, skewed and easy to miss.
    They lie mostly in the tails, so each statistic has a `fit_correction` of its own."""
    shapes = [*short_shapes(), *_power_laws()]
    families = np.array([shape.family for shape in shapes])
    prior = np.array([_PRIORS[family] / np.sum(families == family) for family in families])
    allowed = (EDGES >= _FEWEST_TERMS) & (EDGES <= _MOST_TERMS)
    table = SpectrumTable.of(np.array([shape.variances for shape in shapes]), prior)
    return TermRule(
        table=table,
        deficit=-np.log(np.cumsum(_WIDTHS / table.inverse, axis=0) / EDGES[:, None]),
        tolerance=np.where(allowed, _TOLERANCE, np.nan),
        independence=_INDEPENDENCE,
        correction=_MANY_CORRECTION if many else _CORRECTION,
        fit_correction=fit_correction,
    )


def harmonics(place: Floats, highest: int) -> Iterator[Floats]:
    """cos(j pi place) from j = 0, as Chebyshev's polynomials of one cosine."""
    wave, following = np.ones_like(place), np.cos(np.pi * place)
    twice = 2 * following
    for _ in range(highest + 1):
        yield wave
        wave, following = following, twice * following - wave


_OfGrid = Callable[[Grid, Statistic], Floats]


def shared_by_grid(function: _OfGrid) -> _OfGrid:
    """Cached where all series share the grid."""
    cached = functools.lru_cache(maxsize=16)(function)
    return lambda grid, statistic: (cached if grid.shared else function)(grid, statistic)


@shared_by_grid
def probes(grid: Grid, statistic: Statistic) -> Floats:
    """Four smooth modes and the two tails, of unit size in the statistic's own metric."""
    u, weights = grid.nodes, statistic.weights(grid)
    place = np.clip((u - statistic.low) / (statistic.high - statistic.low), 0, 1)
    tails = np.exp(-place / 0.12), np.exp((place - 1) / 0.12)
    shapes = np.stack([*harmonics(place, 3), *tails], axis=1)
    variances = u * (1 - u)
    sizes = np.sqrt(np.einsum("sjg,sjg,sg->sj", shapes, shapes, weights * variances))
    shapes *= (weights * np.sqrt(variances))[:, None]
    shapes /= np.maximum(sizes, 1e-300)[:, :, None]
    return np.asarray(shapes).reshape(len(u), -1)
