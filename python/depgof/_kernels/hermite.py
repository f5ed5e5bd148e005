"""Hermite expansions of the indicators of a process driven by a Gaussian one.

If that process has the autocorrelation r at some lag, then C(u, v) - u v is the sum over k >= 1 of
r^k a_k(u) a_k(v). The functions here give the modes a_k, one a row.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from .._base import _core
from .._base.caching import Cache
from .._base.types import Floats, frozen
from .._laws.mixture import lognormal_mixture
from .grid import uniform_levels

_STEP = 0.025
_W = np.linspace(-12, 12, round(24 / _STEP) + 1)
_WEIGHTS = np.exp(-(_W**2) / 2) * _STEP / math.sqrt(2 * math.pi)


class Basis(NamedTuple):
    """The paper's two functions of the level."""

    volatility: Floats  # A
    residual: Floats  # R


def _hermite(x: Floats) -> Iterator[Floats]:
    """He_k(x) / sqrt(k!), for k from 0."""
    before, row = np.zeros_like(x), np.ones_like(x)
    for k in itertools.count():
        yield row
        before, row = row, (x * row - math.sqrt(k) * before) / math.sqrt(k + 1)


def _residuals(s: float, grid: int) -> Floats:
    """The value of xi that puts X at each level, one row for each node of w."""
    return np.outer(np.exp(s * s - s * _W), lognormal_mixture.ppf(uniform_levels(grid), s))


def gaussian_modes(grid: int) -> Iterator[Floats]:
    """They have no end."""
    q = special.ndtri(uniform_levels(grid))
    density = stats.norm.pdf(q)
    return (row * density / math.sqrt(k) for k, row in enumerate(_hermite(q), 1))


def volatility_count(s: float) -> int:
    """The number of modes that matter. They decay like exp(-c sqrt(k) / s)."""
    return 60 + int(200 * s * s)


@Cache
def volatility_modes(s: float, grid: int) -> Floats:
    polynomials = np.array(list(itertools.islice(_hermite(_W), 1, volatility_count(s) + 1)))
    return frozen(_core.product(polynomials * _WEIGHTS, special.ndtr(_residuals(s, grid))))


@functools.lru_cache(maxsize=8)
def basis(s: float, grid: int) -> Basis:
    z = _residuals(s, grid)
    density = stats.norm.pdf(z)
    return Basis(frozen(_WEIGHTS @ (-z * density)), frozen(_WEIGHTS @ density))
