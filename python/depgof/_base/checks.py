"""Checks of scalar arguments, and the limits on sizes."""

import math
import numbers
import operator
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .types import Floats, floats

MAX_GRID = 2_000
MAX_DRAWS = 200_000_000
MAX_LENGTH = 500_000_000
MAX_VALUES = 500_000_000  # In any one array that we return.
MAX_WORKERS = 1_024

_FIXED_SEED = 1106_3016

T = TypeVar("T")


def integer(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, (int, numbers.Integral)):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if not low <= number <= high:
        raise ValueError(f"{name} must be between {low:,} and {high:,}, not {number:,}")
    return number


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A number strictly between the bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    if not low < float(value) < high:
        raise ValueError(f"{name} must lie strictly between {low:g} and {high:g}, not {value!r}")
    return float(value)


def probabilities(p: ArrayLike) -> Floats:
    values = floats(p)
    if np.any((values < 0) | (values > 1)):
        raise ValueError(f"a probability must lie in [0, 1], not {p!r}")
    return values


def choice(name: str, value: T, choices: Collection[str]) -> T:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def grid_size(grid: Any) -> int:
    return integer("grid", grid, 2, MAX_GRID)


def draw_count(n_draws: Any) -> int:
    return integer("n_draws", n_draws, 1, MAX_DRAWS)


def output_size(values: int, what: str, cure: str) -> None:
    if values > MAX_VALUES:
        raise ValueError(
            f"{what} would hold {values:,} values, over the limit of {MAX_VALUES:,}; {cure}"
        )


def generator(rng: Any) -> np.random.Generator:
    """None is a fixed seed, so that a backtest repeats."""
    try:
        return np.random.default_rng(_FIXED_SEED if rng is None else rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed or a numpy.random.Generator: {error}") from None


def seed(rng: Any) -> int:
    """A seed for the core's own generator."""
    return _FIXED_SEED if rng is None else int(generator(rng).integers(2**64, dtype=np.uint64))
