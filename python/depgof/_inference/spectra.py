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
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints
from .._kernels.grid import Grid
from .._kernels.statistics import Statistic

_EDGES = np.array(
    [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256]
)
_FEWEST_TERMS, _MOST_TERMS = 4, 96

# These were tuned for size and power on the processes that bench/processes.py marks so.
_PRIORS = {"white": 1.0, "one scale": 1.0, "two scales": 0.3, "rising": 0.1, "power law": 0.03}
_INDEPENDENCE = 10.0  # A flat spectrum is likelier if it also has the level of independent data.
_TOLERANCE = 0.4 * (_EDGES / 16) ** -0.85  # With few terms, one more is worth a larger deficit.
_CORRECTION = 0.23


class Rule(NamedTuple):
    """The fields of SpectrumRule, in cpp/core/spectrum.hpp."""

    edges: Ints
    inverse: Floats
    log_prior: Floats
    deficit: Floats
    long_memory: Floats
    tolerance: Floats
    independence: float
    correction: float
    fit_correction: float


def _relaxation(corner: float) -> Floats:
    """The variances of terms 0, 1, ... of an Ornstein-Uhlenbeck process seen for a finite time."""
    k, rate = np.arange(_EDGES[-1] + 1), np.pi * corner
    lorentzian = 1 / (1 + (k / corner) ** 2)
    ends = np.where(k == 0, 1, 2) * lorentzian * (1 - (-1.0) ** k * np.exp(-rate)) / rate
    return np.asarray(lorentzian * (1 - ends))


def _shapes() -> Iterator[tuple[str, Floats]]:
    """Candidate variances of the terms, by family. Term 0 is the process itself."""
    white = np.ones(_EDGES[-1] + 1)
    yield "white", white
    for corner, floor in itertools.product(
        np.geomspace(1.5, 400, 15), [0, 0.003, 0.01, 0.03, 0.07, 0.15, 0.3, 0.5, 0.7]
    ):
        yield "one scale", floor + (1 - floor) * _relaxation(corner)
    for slow, ratio, share, floor in itertools.product(
        np.geomspace(2, 32, 5), [5, 14, 40], [0.35, 0.6, 0.85], [0.003, 0.1]
    ):
        fast = floor + (1 - floor) * _relaxation(slow * ratio)
        yield "two scales", share * _relaxation(slow) + (1 - share) * fast
    for corner, height in itertools.product([12, 40, 130], [2, 6]):
        yield "rising", height + (1 - height) * _relaxation(corner)
    corners = np.geomspace(0.1, 3000, 24)
    relaxations = np.array([_relaxation(corner) for corner in corners])
    for exponent, floor in itertools.product(
        [0.3, 0.45, 0.6, 0.75, 0.9, 1.05], [0, 0.004, 0.015, 0.05]
    ):
        mixture = corners**-exponent @ relaxations
        yield "power law", floor + (1 - floor) * mixture / mixture[0]


@functools.cache
def rule(fit_correction: float) -> Rule:
    """A fit that removes the leading modes leaves slow ones that are weak, skewed and easy to miss.
    They lie mostly in the tails, so each statistic has a `fit_correction` of its own."""
    labels, shapes = zip(*_shapes(), strict=True)
    families, variances = np.array(labels), np.array(shapes).T
    spectra = variances[1:] / variances[0]
    widths = np.diff(_EDGES, prepend=0)[:, None]
    bands = np.add.reduceat(spectra, _EDGES - widths[:, 0]) / widths
    prior = np.array([_PRIORS[family] / np.sum(families == family) for family in families])
    allowed = (_EDGES >= _FEWEST_TERMS) & (_EDGES <= _MOST_TERMS)
    return Rule(
        edges=_EDGES,
        inverse=np.ascontiguousarray(1 / bands),
        log_prior=np.ascontiguousarray(
            np.log(prior) - np.cumsum(widths * np.log(bands), axis=0) / 2
        ),
        deficit=np.ascontiguousarray(-np.log(np.cumsum(widths * bands, axis=0) / _EDGES[:, None])),
        long_memory=(families == "power law").astype(np.float64),
        tolerance=np.where(allowed, _TOLERANCE, np.nan),
        independence=_INDEPENDENCE,
        correction=_CORRECTION,
        fit_correction=fit_correction,
    )


@functools.lru_cache(maxsize=16)
def _shared_probes(grid: Grid, statistic: Statistic) -> Floats:
    return _probes(grid, statistic)


def probes(grid: Grid, statistic: Statistic) -> Floats:
    """Four smooth modes and the two tails, of unit size in the statistic's own metric."""
    return _shared_probes(grid, statistic) if grid.shared else _probes(grid, statistic)


def _probes(grid: Grid, statistic: Statistic) -> Floats:
    u, weights = grid.nodes[:, None], statistic.weights(grid)[:, None]
    place = np.clip((u - statistic.low) / (statistic.high - statistic.low), 0, 1)
    waves = np.cos(np.pi * np.arange(4)[:, None] * place)
    shapes = np.concatenate([waves, np.exp(-place / 0.12), np.exp((place - 1) / 0.12)], axis=1)
    shapes *= np.sqrt(u * (1 - u))
    sizes = np.sqrt((weights * shapes**2).sum(axis=2, keepdims=True))
    return np.asarray(weights * shapes / np.maximum(sizes, 1e-300)).reshape(len(u), -1)
