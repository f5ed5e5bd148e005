"""The level and the scale of a series at each phase, and the phases that a sample has seen.

Every function takes the `turns` of _data/cycles.py, as [cycle, row].
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from ..._base import _core
from ..._base.types import Bools, Floats, Ints
from ..._data.cycles import Cycle
from .. import calibration

_FEWEST_CYCLES = 1.95  # Two, but for a holiday at either end.
_CELLS = 52  # Of a smooth cycle, in which it counts as seen or not.
_RIDGE = 1e-10  # It settles the coefficients that the phases leave open.
_ROUNDING = 1e-7  # A residual below this share of the values' spread is zero.
_FOLDED_VARIANCE = math.pi / 2 - 1  # Of the size of a normal variable, over its squared mean.
_EXTREME = 0.01  # The share of the values, at each end, that may be outliers.


class TooFewCycles(ValueError):
    """The rows that have values cannot tell a season from a departure."""


def cells(cycle: Cycle, turns: Floats) -> Ints:
    """The part of one cycle in which each row lies."""
    count = cell_count(cycle)
    return np.asarray(np.floor(turns * count).astype(np.int64) % count)


def cell_count(cycle: Cycle) -> int:
    return cycle.slots or max(1, min(_CELLS, int(0.5 / cycle.step)))


def harmonic_count(cycle: Cycle) -> int:
    return 0 if cycle.slots else min(calibration.SEASON_HARMONICS, int(0.51 / cycle.step))


def check_cycles(cycles: Sequence[Cycle], turns: Floats, name: str, hint: str = "") -> float:
    """The number of the longest cycles that these rows span, which must be two."""
    count = float(np.ptp(turns[-1])) + cycles[-1].step
    if count < _FEWEST_CYCLES:
        raise TooFewCycles(
            f"{name} spans only {count:.3g} cycles of period={cycles[-1].label}, and it takes two "
            f"to tell a season from dependence; pass a longer series{hint}"
        )
    return count


def seen_phases(cycles: Sequence[Cycle], turns: Floats) -> Bools:
    """For the parts of all the cycles, end to end, whether any of these rows lies there."""
    parts = []
    for cycle, turn in zip(cycles, turns, strict=True):
        seen = np.bincount(cells(cycle, turn), minlength=cell_count(cycle)) > 0
        if not cycle.slots and len(seen) > _CELLS // 2:  # A fine cell vouches for its neighbours.
            seen = seen | np.roll(seen, 1) | np.roll(seen, -1)
        parts.append(seen)
    return np.concatenate(parts)


def unseen(cycles: Sequence[Cycle], seen: Bools, turns: Floats) -> Bools:
    """[cycle, row]: whether the row lies at a phase that is not among the `seen_phases`."""
    parts = np.split(seen, np.cumsum([cell_count(cycle) for cycle in cycles])[:-1])
    return np.array([~part[cells(c, t)] for c, t, part in zip(cycles, turns, parts, strict=True)])


def basis(cycles: Sequence[Cycle], turns: Floats) -> Any:
    """The periodic functions at each row, as a matrix [row, function] that may be sparse.

    They are a constant, then for each cycle the indicators of its slots, or else its harmonics.
    """
    n, width = turns.shape[1], 1
    values, columns = [np.ones((1, n))], [np.zeros((1, n), np.int64)]
    for cycle, turn in zip(cycles, turns, strict=True):
        if cycle.slots:
            values.append(np.ones((1, n)))
            columns.append(width + cells(cycle, turn)[None])
            width += cycle.slots
            continue
        count = harmonic_count(cycle)
        waves = np.broadcast_to(np.exp(2j * np.pi * (turn % 1)), (count, n)).cumprod(axis=0)
        values += [waves.real, waves.imag]
        columns.append(np.broadcast_to(width + np.arange(2 * count)[:, None], (2 * count, n)))
        width += 2 * count
    data = np.ascontiguousarray(np.vstack(values).T)
    if not any(cycle.slots for cycle in cycles):
        return data
    starts, indices = np.arange(n + 1) * data.shape[1], np.vstack(columns).T
    functions = sparse.csr_array((data.ravel(), indices.ravel(), starts), shape=(n, width))
    return functions.toarray() if 4 * data.shape[1] > width else functions


class Regression:
    """Least squares on the periodic functions, at some rows."""

    def __init__(self, functions: Any) -> None:
        self.functions, gram = functions, functions.T @ functions
        gram = gram if isinstance(gram, np.ndarray) else gram.toarray()
        ridged = gram + _RIDGE * gram[0, 0] * np.eye(len(gram))
        self._factor = linalg.cho_factor(ridged, check_finite=False)[0]
        self.rank = min(int(np.count_nonzero(gram.diagonal())), functions.shape[0])

    def solve(self, products: Floats) -> Floats:
        """The coefficients of the periodic function that has these products with the basis."""
        solution, _ = linalg.lapack.dpotrs(self._factor, products)  # As cho_solve, unchecked.
        return np.asarray(solution)

    def cleared(self, columns: Floats) -> Floats:
        """What the periodic functions leave of each column."""
        return np.asarray(columns - self.functions @ self.solve(self.functions.T @ columns))

    def coefficients(self, series: Floats) -> Floats:
        """Those of each row of `series`. No row's rounding depends on the others."""
        return np.array([self.solve(each) for each in _each_times(series, self.functions)])


def _each_times(rows: Floats, matrix: Any) -> Floats:
    if isinstance(matrix, np.ndarray):
        return np.asarray((np.ascontiguousarray(rows)[:, None] @ matrix)[:, 0])
    return np.ascontiguousarray(rows @ matrix)


class Profile(NamedTuple):
    """Plain arrays, one row a series. They are NaN for a series that has no values."""

    level: Floats  # [series, function]: coefficients of the `basis`.
    scale: Floats  # The same.
    least_scale: Floats
    # An atom at an end of the law, such as that of dry days, stays there at every phase.
    floor: Floats  # Its value, or -inf.
    ceiling: Floats  # Its value, or inf.

    def standardised(self, cycles: Sequence[Cycle], turns: Floats, values: Floats) -> Floats:
        """values[series, row], less the level and over the scale at the phase of each row."""
        shapes = [(cycle.slots, harmonic_count(cycle)) for cycle in cycles]
        return _core.standardised(self, shapes, turns, values)


def patterns(present: Bools) -> Iterator[tuple[Ints, Bools]]:
    """The series that have values at the same rows, and those rows."""
    groups: dict[bytes, list[int]] = {}
    for series, row in enumerate(np.packbits(present, axis=1)):
        groups.setdefault(row.tobytes(), []).append(series)
    return ((np.array(rows), present[rows[0]]) for rows in groups.values())


def fit_profile(cycles: Sequence[Cycle], turns: Floats, values: Floats) -> Profile:
    """The profile of each series of values[series, row], which may hold NaN."""
    functions, count = basis(cycles, turns), len(values)
    found = Profile(*np.full((2, count, functions.shape[1]), np.nan), *np.full((3, count), np.nan))
    for rows, present in patterns(~np.isnan(values)):
        if present.any():
            part = fitted(Regression(functions[np.flatnonzero(present)]), values[rows][:, present])
            for whole, array in zip(found, part, strict=True):
                whole[rows] = array
    return found


def fitted(regression: Regression, values: Floats) -> Profile:
    """The profile of series that have a value at each row of the regression."""
    n, functions = values.shape[1], regression.functions
    tamed, middle, floor, ceiling = _tamed(values)
    level = regression.coefficients(tamed)
    spread = np.ptp(tamed, axis=1)
    tamed -= _each_times(level, functions.T)
    sizes = np.abs(tamed, out=tamed)
    scale, mean = regression.coefficients(sizes), sizes.mean(axis=1)
    # The scale is shrunk to its mean by the share of its variance that chance explains.
    explained = np.square(_each_times(scale, functions.T)).mean(axis=1)
    noise = np.maximum(np.square(sizes).mean(axis=1) - explained, _FOLDED_VARIANCE * explained)
    chance = noise * regression.rank / max(n - regression.rank, 1)
    kept = 1 - chance / np.maximum(explained - mean**2, chance + 1e-300)
    scale *= kept[:, None]
    scale[:, 0] += (1 - kept) * mean
    level[:, 0] += middle
    # Where the season is all there is, rounding errors must not pass for values.
    least = np.where(mean > _ROUNDING * spread, calibration.LEAST_SEASONAL_SCALE * mean, np.inf)
    return Profile(level, scale, least, floor, ceiling)


def _tamed(values: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """The values less their median, with far outliers drawn in; the median; and the end atoms."""
    ordered, n = np.sort(values, axis=1), values.shape[1]
    atom, extreme = max(1, int(calibration.END_ATOM * n)) % n, int(_EXTREME * n)
    floor = np.where(ordered[:, atom] == ordered[:, 0], ordered[:, 0], -np.inf)
    ceiling = np.where(ordered[:, -1 - atom] == ordered[:, -1], ordered[:, -1], np.inf)
    marks = ordered[:, [extreme, n // 2, -1 - extreme]]
    for row in np.flatnonzero(np.isinf(marks).any(axis=1)):
        finite = ordered[row, np.isfinite(ordered[row])]
        marks[row] = np.quantile(finite, [_EXTREME, 0.5, 1 - _EXTREME]) if len(finite) else 0
    low, middle, high = marks.T[:, :, None]
    tamed = np.clip(values, low - (high - low) / 2, high + (high - low) / 2, out=ordered)
    tamed -= middle
    return tamed, middle[:, 0], floor, ceiling
