"""Estimators of lagged copulas."""

from __future__ import annotations

import dataclasses
import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .._base import _core, checks
from .._base.docstrings import shared_parameters
from .._base.doubts import Doubt, Note, PersistenceWarning, notes_for, warn
from .._base.types import Axis, Bools, Floats, Ints, NanPolicy, frozen
from .._data import sorting
from .._data.clock import paired_rows
from .._data.matching import as_panels
from .._data.ordinal import ranked_alone
from .._data.panel import Panel, RawBlock, as_panel
from .._data.scheduling import Job, Runner
from .._kernels.grid import uniform_levels
from .copula import Copula, CopulaDiagonals
from .copula_bias import bias_matters
from .copula_errors import Errors, standard_errors
from .copula_request import Request, precision_for

_Kind = TypeVar("_Kind", Copula, CopulaDiagonals)

_TOO_PERSISTENT = (
    "{}: the data have a memory that is long beside their length, so the standard errors may be "
    "too small. That is usual in the volatility of returns. If the data are prices or hold a "
    "trend, pass returns, differences or residuals instead."
)
_BIASED = (
    "{}: the series are short beside their number or their memory, so the bias of ranking is not "
    "small beside the standard errors, and intervals cover too seldom. Use longer series."
)


@dataclass
class _Counts:
    sums: Ints  # In fixed point, so that the order of the additions cannot matter.
    pairs: Ints
    void: bool
    flags: list[Ints]
    span: int  # Of the longest series.
    present: Bools  # For standard errors: the times at which any series has a value, by side.

    def absorb(self, other: _Counts) -> _Counts:
        self.sums += other.sums
        self.pairs += other.pairs
        self.void |= other.void
        self.flags += other.flags
        self.span = max(self.span, other.span)
        self.present = self.present | other.present
        return self


def lag_bounds(lags: ArrayLike, *, signed: bool = False) -> tuple[int, int]:
    """The least and the greatest, checked. A range is not written out."""
    given = np.atleast_1d([*lags[:1], *lags[-1:]] if isinstance(lags, range) else lags)
    if given.dtype.kind not in "iuf":
        raise TypeError(f"lags must be integers, not {given.dtype} values")
    if (
        given.ndim != 1
        or given.size == 0
        or (given.dtype.kind == "f" and np.any(given != np.round(given)))
    ):
        raise ValueError("lags must be a whole number, or a non-empty flat sequence of them")
    least, greatest = float(given.min()), float(given.max())
    if not signed and least < 0:
        raise ValueError(
            "lags must not be negative; the copula at -t is the transpose of that at t"
        )
    if max(greatest, -least) > checks.MAX_LENGTH:
        raise ValueError(
            f"lags must be at most {checks.MAX_LENGTH:,}, the limit on a series' length"
        )
    return int(least), int(greatest)


def checked_lags(lags: ArrayLike, *, signed: bool = False, each: int = 1) -> Ints:
    """`each` is the number of values that a lag adds to the answer."""
    lag_bounds(lags, signed=signed)
    count = len(lags) if isinstance(lags, range) else np.size(lags)
    cure = "ask for fewer lags" + " or a coarser grid, or estimate copula_diagonals" * (each > 1)
    checks.output_size(count * each, "the copula" if each > 1 else "lags", cure)
    if isinstance(lags, range):
        return frozen(np.arange(lags.start, lags.stop, lags.step, dtype=np.int64))
    return frozen(np.array(lags, dtype=np.int64, ndmin=1))


def _count(
    request: Request, lags: Ints, precision: int, blocks: Sequence[RawBlock], threads: int
) -> _Counts:
    (early, first), (late, last) = request.sides(blocks, threads)
    counted = _core.copula_counts(
        early,
        late,
        lags=lags,
        grid=request.grid,
        bias_correction=request.bias_correction,
        diagonals_only=request.diagonals_only,
        precision=precision,
        threads=threads,
    )
    sums, pairs = counted.sums, counted.pairs
    short = (pairs.min(axis=1) == 0) & (first.counts > 0) & (last.counts > 0)
    flags = first.flags | last.flags | short * int(Doubt.SHORT_FOR_LAG)
    present = [side.max(axis=0) >= 0 for side in (early, late) if request.stderr]
    return _Counts(
        sums,
        pairs.sum(axis=0, dtype=np.int64),
        bool((first.void | last.void).any()),
        [flags],
        int(first.spans.max()),
        np.array(present, dtype=bool),
    )


def estimate(
    kind: type[_Kind],
    panels: Sequence[Panel],
    lags: ArrayLike,
    request: Request,
    runner: Runner,
    weights: Floats | None = None,
) -> tuple[_Kind, Floats | None]:
    """The copulas, and the standard errors of the sums of their values under each row of
    `weights`, if the request is for standard errors."""
    panel = panels[0]
    names = dataclasses.replace(
        panel.names, argument=" and ".join(p.names.argument for p in panels)
    )
    length = request.clock.length if request.clock else panel.length
    if (longest := max(map(abs, lag_bounds(lags, signed=len(panels) == 2)))) >= length:
        raise ValueError(
            f"lags reach {longest:,}, past the end of x, whose length is {length:,}; ask for "
            "shorter lags, and check that axis is the time axis"
        )
    wanted = checked_lags(lags, signed=True, each=math.prod(request.shape))
    distinct, positions = np.unique(wanted, return_inverse=True)
    precision = precision_for(panel.n_series * panel.length)
    task = functools.partial(_count, request, distinct, precision)
    counts = runner.run(Job(task, _Counts.absorb), panels)

    flags = np.concatenate(counts.flags)
    sorting.check_some_usable(flags, names)
    errors = None
    if counts.void:
        values = np.full(counts.sums.shape, np.nan)
        if request.stderr:
            sums_wanted = 0 if weights is None else len(weights)
            errors = Errors(values, np.full((len(values), sums_wanted), np.nan), False)
    elif not counts.pairs.all():
        raise ValueError(
            f"x is too short for lag {distinct[counts.pairs.argmin()]:,}: no series has the "
            f"{request.grid if request.bias_correction else 1} pairs that it needs; ask for "
            "shorter lags or a coarser grid"
        )
    else:
        sums = np.require(counts.sums, requirements="W")  # A worker's reply may be read-only.
        values = _core.divide_in_place(
            sums, np.ldexp(counts.pairs, precision), threads=runner.threads
        )
        doubts: list[Note] = notes_for(flags, names.describe)
        if request.stderr:
            errors = standard_errors(
                panels, distinct, request, runner, present=counts.present, weights=weights
            )
            if errors.persistent:
                doubts.append(Note(PersistenceWarning, _TOO_PERSISTENT.format(names.argument)))
            elif panel.n_series > 1 and bias_matters(
                panels, distinct, request, runner, counts.present
            ):
                doubts.append(Note(PersistenceWarning, _BIASED.format(names.argument)))
        warn([*(note for p in panels for note in p.notes), *doubts])

    def as_wanted(rows: Floats) -> Floats:
        ordered = rows if np.array_equal(distinct, wanted) else rows[positions]
        return frozen(ordered.reshape(-1, *request.shape))

    copula = kind(
        frozen(uniform_levels(request.grid)),
        wanted,
        as_wanted(values),
        stderr=as_wanted(errors.values) if errors else None,
        _pairs=frozen(counts.pairs[positions]),
        _series=int(np.count_nonzero((flags & int(Doubt.CONSTANT | Doubt.TOO_SHORT)) == 0)),
        _span=counts.span,
    )
    return copula, errors.projections[positions] if errors else None


def own_panel(x: Any, axis: Axis, executor: Any) -> list[Panel]:
    """The one panel that holds both sides of a self-copula."""
    return [ranked_alone(as_panel(x, "x", axis, executor=executor))]


@shared_parameters
def self_copula(
    x: Any,
    lags: ArrayLike,
    *,
    grid: int = 100,
    bias_correction: bool = True,
    stderr: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Copula:
    """Estimate the copula of ``(x[n], x[n + t])`` at each lag t.

    The two sides of a lag are ranked on their own, with ties broken at random. A panel is averaged,
    each series counting by its pairs.

    Parameters
    ----------
    ...

    Returns
    -------
    Copula
        Its `values` have one matrix a lag, on the ``grid - 1`` inner levels.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=2000)
    >>> depgof.self_copula(x, [1, 5], grid=20).values.shape
    (2, 19, 19)
    """
    request = Request(
        grid, bool(bias_correction), False, bool(stderr), nan_policy, checks.seed(rng)
    )
    panels = own_panel(x, axis, executor)
    return estimate(Copula, panels, lags, request, Runner(workers, executor, progress))[0]


@shared_parameters
def copula_diagonals(
    x: Any,
    lags: ArrayLike,
    *,
    grid: int = 100,
    bias_correction: bool = True,
    stderr: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> CopulaDiagonals:
    """Estimate only the two diagonals of `self_copula`, in memory that is linear in `grid`.

    Parameters
    ----------
    ...

    Returns
    -------
    CopulaDiagonals
        C(u, u) and C(u, 1 - u) at each lag.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.8).simulate(100_000, rng=0)
    >>> depgof.copula_diagonals(x, [1, 3]).blomqvist_rho().round(1)
    array([0.8, 0.5])
    """
    request = Request(grid, bool(bias_correction), True, bool(stderr), nan_policy, checks.seed(rng))
    panels = own_panel(x, axis, executor)
    return estimate(CopulaDiagonals, panels, lags, request, Runner(workers, executor, progress))[0]


@shared_parameters
def cross_copula(
    x: Any,
    y: Any,
    lags: ArrayLike,
    *,
    grid: int = 100,
    bias_correction: bool = True,
    stderr: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Copula:
    """Estimate the copula of ``(x[n], y[n + t])`` at each lag t, as `self_copula` does.

    Parameters
    ----------
    x, y : array_like
        Two series or panels. If both have an index, their rows are matched by it, and lags count
        the times of either. Otherwise they go row by row, oldest first.
    lags : int or sequence of int
        A positive lag shows x leading y, and a negative one y leading x.
    ...

    Returns
    -------
    Copula
        The level of x always comes first.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=20_000)
    >>> y = np.roll(x, 2)  # Follows x two steps later.
    >>> abs(depgof.cross_copula(x, y, [-2, 2]).blomqvist_rho()).round(1)
    array([0., 1.])
    """
    matched = as_panels({"x": x, "y": y}, axis, executor=executor)
    panels = [ranked_alone(panel).with_axis_checked().in_time_order() for panel in matched]
    clock = paired_rows(*panels)
    seed = checks.seed(rng)
    request = Request(grid, bool(bias_correction), False, bool(stderr), nan_policy, seed, clock)
    return estimate(Copula, panels, lags, request, Runner(workers, executor, progress))[0]
