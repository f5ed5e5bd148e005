"""A series with several rows a date, laid out as a panel whose times are the distinct dates."""

from typing import Any

import numpy as np

from .._base.types import Ints
from .containers import as_floats, is_dask
from .moments import TIME_TYPES, moment
from .names import Names
from .panel import Panel
from .times import repeated_times

# A panel of more than so many places may have at most so many of them for each value.
_SMALL, _MOST_PADDING = 2**27, 16


def by_date(panel: Panel) -> Panel:
    """The panel whose series j holds the j-th row of each date, and NaN where a date has fewer.

    The rows may come in any order, and several columns give several values a row. A panel whose
    dates do not repeat is returned as it is. Call this before `in_time_order`.
    """
    if (found := _distinct(panel.index, panel.names.argument)) is None:
        return panel
    (dates, ticks), name = found, panel.names.argument
    rows = as_floats(panel.values.compute() if is_dask(panel.values) else panel.values)
    rows, order, sizes = (
        rows.reshape(-1, panel.length),
        ticks.argsort(kind="stable"),
        np.bincount(ticks),
    )
    if len(rows) * sizes.max() * len(dates) > max(_SMALL, _MOST_PADDING * rows.size):
        raise ValueError(
            f"one date of {name} has {sizes.max():,} rows, but most of its {len(dates):,} dates "
            "have far fewer; round the dates to a coarser unit"
        )
    places = np.arange(panel.length) - np.repeat(sizes.cumsum() - sizes, sizes)
    padded = np.full((len(rows), sizes.max(), len(dates)), np.nan)
    padded[:, places, ticks[order]] = rows[:, order]
    values = padded.reshape(-1, len(dates))
    names, missing = Names(name, values.shape[:1]), int(np.isnan(rows).sum())
    return Panel(values, names, panel.notes, index=dates, missing=missing)


def _distinct(index: Any, name: str) -> tuple[Any, Ints] | None:
    """The distinct dates in order, and the place of each row among them, if any is repeated."""
    if isinstance(index, list):  # Of Polars, without pandas.
        if not all(isinstance(label, TIME_TYPES) for label in index):
            return None
        _, firsts, ticks = np.unique(
            np.fromiter(map(moment, index), object), return_index=True, return_inverse=True
        )
        return ([index[i] for i in firsts], ticks) if len(firsts) < len(index) else None
    if (times := repeated_times(index, name)) is None:
        return None
    ticks, dates = times.factorize(sort=True)
    return dates.rename(times.name), ticks.astype(np.int64)
