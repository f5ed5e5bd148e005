"""Whether the bias of ranking matters beside a panel's standard errors.

Ranks within a series of n values bias its copula by a multiple of 1 / n. More series
shrink the standard errors, and leave that bias. Ranking each half of the pairs on its own doubles
it, so the difference from the whole estimates it.
"""

import dataclasses
import functools
import operator
from collections.abc import Sequence

import numpy as np

from .._base import _core
from .._base.types import Bools, Floats, Ints
from .._data.panel import Panel, RawBlock
from .._data.scheduling import Job, Runner
from .._kernels.grid import uniform_levels
from .copula_errors import standard_errors
from .copula_request import Request, precision_for

_GRID, _MODES = 16, 3
_TOLERATED = 0.75  # A bias of this many standard errors takes a coverage of 95% to 89%.


def bias_matters(
    panels: Sequence[Panel], lags: Ints, request: Request, runner: Runner, present: Bools
) -> bool:
    """It is judged on coarse diagonals, at the first and the middle one of the sorted `lags`."""
    return bool(np.any(_bias_ratios(panels, lags, request, runner, present) > _TOLERATED))


def _bias_ratios(
    panels: Sequence[Panel], lags: Ints, request: Request, runner: Runner, present: Bools
) -> Floats:
    """At each lag judged, the root mean square of the bias over that of the standard errors."""
    coarse = dataclasses.replace(request, grid=_GRID, diagonals_only=True, bias_correction=True)
    lags = np.unique(lags[[0, len(lags) // 2]])
    precision = precision_for(panels[0].n_series * panels[0].length)
    totals = runner.run(
        Job(functools.partial(_count, coarse, lags, precision), operator.add), panels
    )
    halved = totals[1, :, -1] > 0
    if not halved.any():
        return np.empty(0)
    whole, halves = totals[:, halved, :-1] / np.ldexp(totals[:, halved, -1:], precision)
    # The bias is smooth, and the noise of its estimate is not: the first sines keep the former.
    sines = np.sin(np.pi * np.outer(np.arange(1, _MODES + 1), uniform_levels(_GRID)))
    bias = np.einsum("kdu,ju->kdj", (halves - whole).reshape(len(whole), 2, -1), sines)
    errors = standard_errors(panels, lags[halved], coarse, runner, present=present, weights=None)
    squares = np.square(bias).sum(axis=(1, 2)) * 2 / _GRID
    return np.asarray(np.sqrt(squares / np.square(errors.values).sum(axis=1)))


def _count(
    request: Request, lags: Ints, precision: int, blocks: Sequence[RawBlock], threads: int
) -> Ints:
    """The sums of the whole series and of their halves, by lag. The number of pairs comes last."""
    early, late = request.sides(blocks, threads)
    first = 2 * (early.ranks >= 0).cumsum(axis=1) <= early.survey.counts[:, None]
    totals = []
    for kept in (True, first, ~first):
        counted = _core.copula_counts(
            np.where(kept, early.ranks, np.int32(-1)),
            late.ranks,
            lags=lags,
            grid=request.grid,
            bias_correction=True,
            diagonals_only=True,
            precision=precision,
            threads=threads,
        )
        totals.append(np.column_stack([counted.sums, counted.pairs.sum(axis=0, dtype=np.int64)]))
    return np.array([totals[0], totals[1] + totals[2]])
