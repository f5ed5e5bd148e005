"""The rule that extrapolates a slow mode's spectrum to frequency zero, under long memory.

The core weighs the candidate spectra below by Whittle's likelihood. The posterior gives the mean
and the spread of the mode's log variance in the process itself. A second prior, which favours
neither kind of memory, gives the chance on which the default test's warning rests.

The constants were tuned on the processes of LONG_TUNING in bench/processes.py.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._base.types import Floats
from .._kernels.grid import Grid
from .._kernels.statistics import Statistic
from . import spectra
from .spectra import SpectrumTable, relaxation


class _Prior(NamedTuple):
    test: float
    warning: float
    doubtful: bool = False  # The default test fails on such spectra.


_PRIORS = {
    "white": _Prior(0.15, 0.8),
    "rising": _Prior(0.01, 0.01),
    "one scale": _Prior(0.03, 5.5),
    "one scale and noise": _Prior(0.06, 1.0),
    "two scales": _Prior(0.02, 0.1),
    "persistent": _Prior(0.07, 1.6, True),
    "faint power law": _Prior(1.1, 0.0),
    "power law": _Prior(2.6, 0.6, True),
    "power law under a short scale": _Prior(0.3, 7.0, True),
    "power law buried under a short scale": _Prior(1e-9, 0.6, True),
    "multifractal": _Prior(0.1, 0.4, True),
}
_MEMORIES = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.44)  # d: the spectrum falls as k^(-2d).
_TILT = 5.4  # The prior of d falls as exp(-_TILT d), which evens out the size across d.
_ROLLED = {  # The least d; the corners of the short scale; the floors beneath it.
    "power law under a short scale": (0.1, (20, 55, 150, 400), (0, 1)),
    "power law buried under a short scale": (0.25, (25, 50, 90), (3,)),
}
_PERSISTENT_CORNER = 6
_MODES = 8
# Added to the log variances of the components. The scale's slow swings hide best under noise.
COMPONENT_LIFTS = (0.42, 0.9, 0.42, 0.42)


class MemoryRule(NamedTuple):
    """The fields of its namesake, in cpp/core/spectral/slow_modes.hpp."""

    table: SpectrumTable
    warning_odds: Floats
    doubtful_odds: Floats
    independence: float = 1.0
    warning_independence: float = 4.0
    shrink: float = 0.85
    lift: float = 0.2
    tail_lift: float = 0.42  # A spell fills a tail faster than a linear mode predicts.
    rest_terms: int = 24
    rest_spread: float = 0.1


def _short_shapes() -> Iterator[tuple[str, float, Floats]]:
    """Those of the default test, and a few that are slower."""
    for family, variances, corner, floor in spectra.short_shapes():
        if family == "one scale" and corner < _PERSISTENT_CORNER:
            yield "persistent", 1, variances
        else:
            yield family + " and noise" * (family == "one scale" and floor > 0.02), 1, variances
    for corner, floor in itertools.product([0.4, 0.8], [0, 0.01, 0.05]):
        yield "persistent", 1, floor + (1 - floor) * relaxation(corner) / relaxation(corner)[1]


def _long_shapes() -> Iterator[tuple[str, float, Floats]]:
    """As mixtures of relaxations, their variances at a finite length are exact, term 0's too."""
    corners = np.geomspace(1e-3, 3000, 60)
    step = np.log(corners[1] / corners[0])
    relaxations = np.array([relaxation(corner) for corner in corners])
    slowest, fastest = corners[0] * np.exp(-step / 2), corners[-1] * np.exp(step / 2)
    k = np.arange(relaxations.shape[1])
    for d in _MEMORIES:
        power = step * corners ** (-2 * d) @ relaxations + fastest ** (-2 * d) / (2 * d)
        power[0] += np.pi / 2 * slowest ** (1 - 2 * d) / (1 - 2 * d)
        power, weight = power / power[4], np.exp(-_TILT * d)
        for floor in (0, 0.06, 0.2, 0.5, 1.2):
            yield "power law" if d >= 0.1 else "faint power law", weight, power + floor
        for family, (least, rolls, floors) in _ROLLED.items():
            for corner, floor in itertools.product(rolls if d >= least else [], floors):
                yield family, weight, (power + floor) * (0.01 + 1 / (1 + (k / corner) ** 2))
    for horizon in (0.03, 0.1, 0.3, 1, 3):  # As a frequency.
        flicker = np.clip(np.log(corners / horizon) / step + 0.5, 0, 1) / corners @ relaxations
        for floor in (0, 0.02, 0.06, 0.2, 0.5, 1.2):
            yield "multifractal", 1, flicker / flicker[4] + floor


@functools.cache
def rule() -> MemoryRule:
    labels, weights, shapes = map(np.array, zip(*_short_shapes(), *_long_shapes(), strict=True))
    shares = weights / np.array([weights[labels == label].sum() for label in labels])
    test, warning, doubtful = np.array([_PRIORS[label] for label in labels]).T
    table = SpectrumTable.of(shapes, test * shares)
    padding = 0, table.inverse.shape[1] - len(shapes)
    odds = np.pad(warning / test, padding)
    return MemoryRule(table, odds, odds * np.pad(doubtful, padding))


@spectra.shared_by_grid
def modes(grid: Grid, statistic: Statistic) -> Floats:
    """The directions among which slow modes are sought: sines over the tested range.

    By variance alone the first would always win, and a slow change of scale would be missed.
    """
    between = (grid.nodes[:, 1:] + grid.nodes[:, :-1]) / 2
    place = np.clip((between - statistic.low) / (statistic.high - statistic.low), 0, 1)
    place = np.pad(place, [(0, 0), (1, 1)], constant_values=[(0, 0), (0, 1)])
    sines = np.empty((len(place), _MODES, grid.nodes.shape[1]))
    for j, wave in enumerate(spectra.harmonics(place, _MODES)):
        if j:
            np.multiply(np.diff(wave), -(j**-0.4), out=sines[:, j - 1])
    return sines.reshape(len(place), -1)
