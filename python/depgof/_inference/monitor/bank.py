"""The changes that a monitor looks for, and the thresholds that keep its false alarms in budget.

Each detector is Page's cumulative sum of the log likelihood ratio of one change against the
standard normal law. Each has a share of the budget, so their sum bounds the chance of any false
alarm.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from ..._base.types import Floats, Ints, frozen
from .tables import HIGHEST

_STATES = 48  # Of the Markov chain that stands for a sum.
_FEW_STEPS = 8  # So many cost less than a square of its matrix.
_ONE_VALUE = 0.8  # One value gives at most this share of a threshold, so it never decides alone.


class Detector(NamedTuple):
    """For the score z, its sum gains linear z + square z^2 + size |z| + drift."""

    kind: str
    share: float  # Of the budget, beside the other detectors'.
    drift: float
    linear: float = 0.0
    square: float = 0.0
    size: float = 0.0

    @classmethod
    def of_shift(cls, shift: float, share: float) -> "Detector":
        return cls("higher" if shift > 0 else "lower", share, -(shift**2) / 2, linear=shift)

    @classmethod
    def of_scale(cls, scale: float, share: float) -> "Detector":
        kind = "wider" if scale > 1 else "narrower"
        return cls(kind, share, -math.log(scale), square=(1 - scale**-2) / 2)

    def gains(self, z: Floats) -> Floats:
        return np.asarray(self.linear * z + self.square * z * z + self.size * abs(z) + self.drift)


# The largest shifts add little speed, but without them a jump would pass for a wider law. The tails
# are those of Laplace's law, with a variance of one.
DETECTORS = (
    *(
        Detector.of_shift(sign * shift, share)
        for shift, share in ((0.4, 1.0), (1.2, 2.0), (2.4, 0.3))
        for sign in (1, -1)
    ),
    *map(Detector.of_scale, (0.4, 0.75, 1.3, 2.2), (0.5, 1.0, 1.0, 2.5)),
    Detector("heavier tails", 0.5, math.log(math.pi) / 2, square=0.5, size=-math.sqrt(2)),
)
KINDS = (*(detector.kind for detector in DETECTORS), "missing")
_MISSING_SHARE = 0.2
_SHARES = sum(detector.share for detector in DETECTORS) + _MISSING_SHARE


def coefficients() -> Floats:
    """The `Bank` of cpp/core/monitor/cusum.hpp. No score adds to the last, which counts a gap."""
    return np.array([*([d.linear, d.square, d.size] for d in DETECTORS), [0, 0, 0]]).T.copy()


@functools.lru_cache(maxsize=64)
def thresholds(horizon: int, alpha: float) -> Floats:
    """For one series of independent scores, which may raise a false alarm with the chance alpha."""
    rate = -math.log1p(-alpha) / _SHARES
    mirrored = [d._replace(kind="", linear=abs(d.linear)) for d in DETECTORS]
    found = {d: _threshold(d, horizon, -math.expm1(-rate * d.share)) for d in set(mirrored)}
    return frozen(np.array([found[d] for d in mirrored]))


def longest_gaps(horizon: int, alpha: float, gaps: Ints, missing: Ints, times: Ints) -> Floats:
    """So many missing values in a row are a dead feed, if a reference had these in so many gaps.

    A gap goes on with the chance that it did there, and at least one half.
    """
    goes_on = np.maximum(0.5, 1 - (gaps + 1) / (missing + 2))
    expected = np.maximum(1, horizon * gaps / times)
    return np.asarray(
        np.ceil(np.log(alpha * _MISSING_SHARE / _SHARES / expected) / np.log(goes_on))
    )


@functools.cache
def _score_law() -> tuple[Floats, Floats]:
    """Scores, and the chance of each."""
    z = np.linspace(-HIGHEST, HIGHEST, 441)
    return z, np.diff(special.ndtr((z[1:] + z[:-1]) / 2), prepend=0, append=1)


def _threshold(detector: Detector, horizon: int, chance: float) -> float:
    z, chances = _score_law()
    gains = detector.gains(z)

    def excess(threshold: float) -> float:
        found = _chance_of_alarm(gains, chances, threshold, horizon)
        return math.log(max(found, 1e-300) / chance)

    least = gains.max() / _ONE_VALUE
    if excess(least) <= 0:
        return float(least)
    most = math.log(horizon / chance) + 1  # By Ville's inequality, for each start in turn.
    return float(optimize.brentq(excess, least, most, xtol=0.01))


def _chance_of_alarm(gains: Floats, chances: Floats, threshold: float, horizon: int) -> float:
    """By the Markov chain of Brook and Evans (1972), whose last state is the alarm.

    Each gain is split between two whole steps so that its exponential keeps its mean. The chain
    then has the tail of the sum itself.
    """
    step = threshold / (_STATES - 0.5)
    steps = np.clip(gains / step, -_STATES, _STATES)
    down = np.floor(steps).astype(np.int64)
    up = chances * np.expm1((steps - down) * step) / math.expm1(step)
    moves = np.bincount(down + _STATES, chances - up, 2 * _STATES + 2)
    moves += np.bincount(down + _STATES + 1, up, 2 * _STATES + 2)
    states, chain = np.arange(_STATES), np.eye(_STATES + 1)
    chain[:-1, :-1] = moves[_STATES + states - states[:, None]]
    chain[:-1, 0] = moves.cumsum()[_STATES - states]
    chain[:-1, -1] = moves[::-1].cumsum()[states + 1]
    law = np.eye(1, _STATES + 1)[0]
    while horizon > _FEW_STEPS:  # One step of the chain then stands for two.
        horizon, odd = divmod(horizon, 2)
        law, chain = law @ chain if odd else law, chain @ chain
    for _ in range(horizon):
        law = law @ chain
    return float(law[-1])
