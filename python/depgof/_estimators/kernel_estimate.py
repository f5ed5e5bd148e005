"""The kernel as a weighted sum of lagged copulas."""

import collections
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .._base import _core, checks
from .._base.docstrings import shared_parameters
from .._base.doubts import DependenceWarning, Note, PersistenceWarning, notes_for, warn
from .._base.types import Axis, Floats, Ints, NanPolicy
from .._data import sorting
from .._data.ordinal import ranked_alone
from .._data.panel import Panel, RawBlock, as_panel
from .._data.scheduling import Job, Runner
from .._kernels.grid import uniform_levels
from .._kernels.kernel import Kernel, clipped_kernel, trusted_kernel
from .lag_windows import WINDOWS

_MOST_BIAS = 0.9
_MOST_CLIPPED = 0.1
_PILOT_GRID = 8

_Wide = NDArray[np.uint64]  # 128-bit integers, as rows of their low and high halves.


def _add(a: _Wide, b: _Wide) -> _Wide:
    total = a + b
    total[:, 1] += total[:, 0] < a[:, 0]
    return total


def _to_float(wide: _Wide) -> Floats:
    return np.asarray(wide[:, 0] + wide[:, 1] * 2.0**64)


@dataclass
class _LagSums:
    """The core's exact sums for one window: see cpp/core/copulas/lag_sums.hpp."""

    cells: _Wide
    margins: dict[int, _Wide]

    def absorb(self, other: "_LagSums") -> None:
        self.cells = _add(self.cells, other.cells)
        for n, margin in other.margins.items():
            self.margins[n] = _add(self.margins[n], margin) if n in self.margins else margin

    def estimate(
        self, lengths: collections.Counter[int], grid: int, unit: int
    ) -> tuple[Floats, float]:
        """The centred sum over lags, per observation, and the share that ranking takes off it."""
        cells = _to_float(self.cells).reshape(grid, grid) / unit
        total = (cells + cells.T).cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
        lost = 0.0
        for n, copies in sorted(lengths.items()):
            mean = (n * np.arange(1, grid) // grid) / n
            margin = (_to_float(self.margins[n]) / unit).cumsum()
            total += n * copies * np.minimum.outer(mean, mean)
            total -= np.outer(mean, 2 * margin[:-1] + (n * copies - margin[-1]) * mean)
            lost += margin[-1] / (n - 1)
        size = sum(n * copies for n, copies in lengths.items())
        return (total + total.T) / (2 * size), lost / size


@dataclass
class _Pool:
    sums: list[_LagSums]
    lengths: collections.Counter[int]
    span: int
    void: bool
    flags: list[Ints]

    def absorb(self, other: "_Pool") -> "_Pool":
        for mine, theirs in zip(self.sums, other.sums, strict=True):
            mine.absorb(theirs)
        self.lengths.update(other.lengths)
        self.span, self.void = max(self.span, other.span), self.void or other.void
        self.flags += other.flags
        return self


@dataclass
class _Ranker:
    """Remembers its last block, so that choosing the lag of one block does not rank it twice."""

    policy: NanPolicy
    seed: int
    last: tuple[tuple[int, int], NDArray[np.int32], sorting.Survey] | None = None

    def rank(self, block: RawBlock, threads: int) -> tuple[NDArray[np.int32], sorting.Survey]:
        place, last = (block.start, len(block.raw)), self.last
        if last is None or last[0] != place:
            self.last = last = None  # Frees the old ranks first.
            self.last = last = place, *sorting.rank(block, self.policy, self.seed, threads)
        return last[1:]


@dataclass(frozen=True)
class _LagCounter:
    panel: Panel
    ranker: _Ranker
    runner: Runner

    def pool(self, window: str, lags: Sequence[int], grid: int) -> _Pool:
        task = functools.partial(_count, window, lags, grid, self.ranker)
        pool = self.runner.run(Job(task, _Pool.absorb), [self.panel])
        sorting.check_some_usable(np.concatenate(pool.flags), self.panel.names)
        return pool


def _count(
    window: str,
    lags: Sequence[int],
    grid: int,
    ranker: _Ranker,
    blocks: Sequence[RawBlock],
    threads: int,
) -> _Pool:
    ranks, survey = ranker.rank(blocks[0], threads)
    windows = [WINDOWS[window].differenced(lag) for lag in lags]
    found = _core.lag_sums(ranks, counts=survey.counts, grid=grid, windows=windows, threads=threads)
    sums = [_LagSums(counted.cells, counted.margins) for counted in found]
    lengths = collections.Counter(survey.counts[survey.counts > 0].tolist())
    return _Pool(sums, lengths, int(survey.spans.max()), bool(survey.void.any()), [survey.flags])


def _choose_lag(counter: _LagCounter, window: str) -> tuple[int, bool]:
    """The lag for this window, and whether the data were long enough to show it.

    The long-run variance of the three lowest sine modes is followed as a flat window doubles,
    until no longer window changes it by more than its noise. The raw series would not do: returns
    look white while their size does not.
    """
    ladder = [0] + [2**k for k in range((counter.panel.length // 4).bit_length())]
    pool = counter.pool("flat", ladder, _PILOT_GRID)
    if pool.void:
        return 0, True
    size = sum(n * copies for n, copies in pool.lengths.items())
    modes = np.sin(np.pi * np.outer([1, 2, 3], uniform_levels(_PILOT_GRID)))
    estimates = [sums.estimate(pool.lengths, _PILOT_GRID, 1) for sums in pool.sums]
    usable = [(m, c) for (m, c), lag in zip(estimates, ladder, strict=True) if 4 * lag <= pool.span]
    variances = np.array([((modes @ m) * modes).sum(axis=1) / (1 - c) for m, c in usable])
    kept = np.array([1 - c for _, c in usable])
    lags = np.array(ladder[: len(usable)])

    def settled(i: int) -> bool:
        noise = np.sqrt(4 * (lags[i:] - lags[i]) / (size * kept[i:]))[:, None]
        scale = np.maximum(variances[i], variances[0] / 4)
        return bool(np.all(np.abs(variances[i:] - variances[i]) <= 3 * noise * scale))

    rung = next(i for i in range(len(lags)) if settled(i))
    shape = WINDOWS[window]
    best = max(1, round(shape.best_lag(lags[rung] / 2, size)))
    return min(best, pool.span // 3, shape.longest), rung < len(lags) - 1


@shared_parameters
def estimate_kernel(
    x: Any,
    max_lag: int | None = None,
    *,
    window: Literal["bartlett", "flat", "parzen"] = "bartlett",
    grid: int = 100,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Kernel:
    """Estimate the kernel of a series, or the common kernel of a panel, from lagged copulas.

    The bias that ranking brings is divided out, and negative eigenvalues are set to zero: see
    `Kernel.clipped_mass`. Series count by their length.

    One series gives a noisy kernel, and a test that takes it as known rejects too often. Use
    ``dependence="auto"`` for that, and this function to pool a panel.

    Parameters
    ----------
    max_lag : int, optional
        The longest lag summed, at no cost in time. By default it is chosen from the data.
    window : {"bartlett", "flat", "parzen"}, default "bartlett"
        The weights of the lags.
    ...

    Returns
    -------
    Kernel
        Pass it to a test as `dependence`.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=(1000, 50))
    >>> round(float(depgof.estimate_kernel(x, 10).eigenvalues.sum()), 2)  # 1/6 if independent.
    0.17
    """
    shape = WINDOWS[checks.choice("window", window, WINDOWS)]
    grid = checks.grid_size(grid)
    panel = ranked_alone(as_panel(x, "x", axis, executor=executor))
    runner = Runner(workers, executor, progress)
    ranker = _Ranker(sorting.checked_nan_policy(nan_policy), checks.seed(rng))
    counter = _LagCounter(panel, ranker, runner)
    if max_lag is None:
        max_lag, settled = _choose_lag(counter, window)
    else:
        max_lag, settled = checks.integer("max_lag", max_lag, 0, shape.longest), True
        _check_reach(max_lag, panel.length)

    pool = counter.pool(window, [max_lag], grid)
    if pool.void:
        return trusted_kernel(np.full((grid - 1, grid - 1), np.nan))
    _check_reach(max_lag, pool.span)
    matrix, bias = pool.sums[0].estimate(pool.lengths, grid, shape.unit(max_lag))
    if bias > _MOST_BIAS:
        raise ValueError(
            f"max_lag={max_lag:,} is too near the length of x: ranks sum to a constant, which "
            f"would cancel {bias:.0%} of the kernel; keep max_lag under half the length"
        )
    kernel = clipped_kernel(matrix / (1 - bias), max_lag, window)

    notes = [*panel.notes, *notes_for(np.concatenate(pool.flags), panel.names.describe)]
    if not settled:
        text = (
            "x: the dependence outlasts the lags that its length allows, so the kernel may be too "
            "small. Use longer series, or models.semiparametric_kernel."
        )
        notes.append(Note(PersistenceWarning, text))
    if (share := kernel.clipped_mass * grid / kernel.matrix.trace()) > _MOST_CLIPPED:
        text = (
            f"x: negative eigenvalues worth {share:.0%} of the kernel's trace were clipped. Lower "
            "max_lag, pool more series, or use window='bartlett'."
        )
        notes.append(Note(DependenceWarning, text))
    warn(notes)
    return kernel


def _check_reach(max_lag: int, span: int) -> None:
    if max_lag >= span:
        raise ValueError(
            f"max_lag={max_lag:,} is past the end of x, whose length is {span:,}; keep it under "
            "half the length, and check that axis is the time axis"
        )
