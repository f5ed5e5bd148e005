"""The backtest of a risk forecast."""

import dataclasses
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.docstrings import with_parameters
from .._base.doubts import Doubt, notes_for, warn
from .._base.types import Axis, frozen
from .._data.clock import paired_rows
from .._data.containers import is_dask
from .._data.matching import as_panels
from .._data.names import Names
from .._data.panel import Panel
from .._data.scheduling import Runner
from .._inference.backtests import book, engine
from .._inference.backtests.design import MEAN_TAIL_SCORE, Design, simes
from .._inference.backtests.tally import Tally
from .backtest_result import ZONES, Backtest, History

_LONGEST_HORIZON = 2_000

_shared = with_parameters("""
n_draws : int, optional
    The draws of each simulated law. By default up to 100,000 for the count and the shortfall
    score, and 9999 for the others. No p-value from them is below ``1 / (n_draws + 1)``.
rng : int or numpy.random.Generator, optional
    The seed of the draws. None is a fixed seed, so a call repeats.
""")


@_shared
def backtest(
    transforms: Any,
    *,
    var: Any = None,
    horizon: int = 1,
    var_level: float = 0.99,
    es_level: float = 0.975,
    axis: Axis = 0,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Backtest:
    """Test a risk forecast: its exceptions, its tail, its whole law and its clustering.

    The dependence under the null follows from `horizon`. It is never measured on the data, where a
    burst of losses would excuse itself. Days with NaN are left out and counted.

    Parameters
    ----------
    transforms : array_like
        Each forecast's cdf at its outcome, so that low values are losses; or with `var`, the
        outcomes themselves. A series or a panel, with one row a day, oldest first. NumPy, pandas,
        Polars, xarray and Dask objects all work.
    var : array_like or float, optional
        The value at risk of each outcome, as a positive loss. It is matched with the outcomes by
        label, in time and across series. Only coverage and clustering can then be tested.
    horizon : int, default 1
        The number of rows that each outcome spans: 10 for ten-day forecasts that are made daily,
        and 1 for any forecasts that do not overlap.
    var_level : float, default 0.99
        The level of the value at risk. A transform below ``1 - var_level`` is an exception.
    es_level : float, default 0.975
        The level of the expected shortfall. The tail holds the transforms below ``1 - es_level``.
    ...

    Returns
    -------
    Backtest

    Notes
    -----
    The transforms of historical simulation lie on a lattice, which is recognised by its ties. Each
    is put at the middle of its cell, so the share k / m of a constant number of scenarios will do,
    and so will pandas' ``rank(pct=True)`` on seven windows or more. Off a lattice, a transform of 0
    or 1 counts as a far outlier, at 2**-53 from the edge. At one day a single 0 rejects the
    forecast, with a `SupportWarning`.

    A series with missing days is tested as an unbroken one of the same `n`. That is exact at one
    day, and cautious at more. A horizon that the correlation of consecutive rows belies draws a
    warning, and so does a value at risk that the losses never approach.

    The null laws are cached and shared between series. The first call of a process or of a worker
    simulates them, and so does each new `rng`.

    Examples
    --------
    >>> from scipy import stats
    >>> returns = np.random.default_rng(0).normal(size=500)
    >>> depgof.backtest(stats.norm.cdf(returns)).zone
    'green'
    >>> result = depgof.backtest(returns, var=1.5)  # The true value at risk is 2.33.
    >>> result.zone, result.pvalue < 0.001
    ('red', True)
    """
    design = Design(
        horizon=checks.integer("horizon", horizon, 1, _LONGEST_HORIZON),
        rate=_chance_beyond("var_level", var_level),
        tail=_chance_beyond("es_level", es_level),
        draws=None if n_draws is None else checks.draw_count(n_draws),
        seed=checks.seed(rng),
    )
    runner, panels = Runner(workers, executor, progress), _read(transforms, var, axis, executor)
    clock = None if var is None or isinstance(var, numbers.Real) else paired_rows(*panels)
    found, names = engine.run(design, panels, clock, runner), panels[0].names
    series = found.series
    if not series["n"].any():
        lacking = "is NaN" if var is None else "lacks its outcome or its var"
        raise ValueError(f"every day of {names.argument} {lacking}, so there is nothing to test")
    history = History(
        design=design._asdict(),
        times=panels[0].index,
        daily=found.daily[: book.SHORTFALL, clock.ticks[0] if clock else slice(None)],
        below=found.below if var is None else None,
    )
    notes = [note for panel in panels for note in panel.notes]
    notes += notes_for(series["flags"], names.describe)
    whole = None
    if names.shape and not names.timed:  # Windows follow each other, and make no book.
        whole = _book(design, found, history)
        notes += notes_for(whole._flags, whole._names.describe)
    warn(notes)

    ends = np.array([series.pop("last_green"), series.pop("last_amber")])
    flags = series.pop("flags")
    series["zone"] = np.where(series["n"], np.take(ZONES, (series["exceptions"] > ends).sum(0)), "")
    return Backtest(
        **{
            name: frozen(values.reshape(names.shape)) if names.shape else values.item()
            for name, values in series.items()
        },
        book=whole,
        warnings=tuple(note.text for note in notes),
        _names=names,
        _flags=flags,
        _zone_ends=ends,
        _history=history,
    )


def _chance_beyond(name: str, level: Any) -> float:
    if isinstance(level, numbers.Real) and 0 < float(level) < 0.5:
        raise ValueError(f"{name} is a level of confidence, such as 0.99, not {level!r}")
    return round(1 - checks.real(name, level, 0.5, 1 - 1e-9), 15)  # 1 - 0.99 exceeds 0.01.


def _read(values: Any, var: Any, axis: Axis, executor: Any) -> Sequence[Panel]:
    constant = isinstance(var, numbers.Real)
    samples = {"transforms": values} if var is None else {"outcomes": values}
    if var is not None and not constant:
        samples["var"] = _by_day(var, values)
    panels = as_panels(samples, axis, executor=executor)
    if panels[0].values.dtype == bool or {*map(str, np.ravel(getattr(values, "dtypes", ())))} == {
        "bool"
    }:
        raise TypeError(
            f"{panels[0].names.argument} holds True and False; for flags of exceptions, pass "
            "-1.0 * flags with var=0.5"
        )
    if len(panels) == 2:
        _check_names(panels[0], panels[1], var)
    panels = [panel.with_axis_checked().in_time_order() for panel in panels]
    if constant:
        like, level = panels[0].values, checks.real("var", var)
        levels = (
            np.full_like(like, level, dtype=float)
            if is_dask(like)
            else np.broadcast_to(level, like.shape)
        )
        panels.append(
            dataclasses.replace(panels[0], values=levels, names=Names("var", ()), notes=())
        )
    return panels


def _by_day(var: Any, outcomes: Any) -> Any:
    """A pandas Series with one value for each column of the outcomes holds on every day."""
    frames = (
        hasattr(var, "iloc") and var.ndim == 1 and hasattr(outcomes, "iloc") and outcomes.ndim == 2
    )
    if frames and len(var) != len(outcomes) and set(var.index) == set(outcomes.columns):
        return type(outcomes)(var.to_dict(), outcomes.index)
    return var


def _check_names(outcomes: Panel, var: Panel, given: Any) -> None:
    """The other tests would pair such series by position."""
    ours, theirs = outcomes.names.labels, var.names.labels
    renamed = ours is not None and theirs is not None and list(ours) != list(theirs)
    if renamed or (hasattr(given, "columns") and len(given.columns) == 1 < outcomes.n_series):
        raise ValueError(
            "the columns of var do not have the names of the outcomes' columns; rename them, or "
            "pass the bare values to pair them by position"
        )


def _book(design: Design, found: Tally, history: History) -> Backtest:
    mean_score = None if history["below"] is None else design.tail * MEAN_TAIL_SCORE
    tests = book.book_pvalues(found.daily, design.horizon, mean_score)
    names = Names("the book", ())
    flags = np.array([Doubt.TOO_FEW_DAYS * np.isnan(tests.coverage)], np.int64)
    totals = ("n", "missing", "exceptions", "expected")
    return Backtest(
        **{name: found.series[name].sum().item() for name in totals},
        zone=None,
        p_coverage=tests.coverage,
        p_shortfall=tests.shortfall,
        p_law=tests.law,
        p_clustering=np.nan,
        pvalue=simes(np.array(tests)).item(),
        book=None,
        warnings=tuple(note.text for note in notes_for(flags, names.describe)),
        _names=names,
        _flags=flags,
        _zone_ends=None,
        _history=history,
    )
