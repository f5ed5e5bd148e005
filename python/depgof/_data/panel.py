"""A user's data as series in time order, cut into blocks for the core."""

import dataclasses
import datetime
import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks
from .._base.doubts import Note, OrderWarning
from .._base.types import Floats
from .containers import Windows, as_dates, is_dask, unpack
from .lazy import resolved


def _spoken(label: Any) -> str:
    dated = isinstance(label, datetime.date)
    return str(label).removesuffix(" 00:00:00") if dated else repr(label)


@dataclass(frozen=True)
class Names:
    """How to speak of an argument and its series."""

    argument: str
    shape: tuple[int, ...]  # Without the time axis: () for one series.
    labels: Any = None
    timed: bool = False  # The series are windows, in time order.

    def label(self, series: int) -> Any:
        if self.labels is not None:
            label = self.labels[series]
            return label.item() if isinstance(label, np.generic) else label
        if len(self.shape) == 1:
            return int(series)
        return tuple(int(i) for i in np.unravel_index(series, self.shape))

    def position(self, name: Any) -> int:
        """Of the series with this label, or failing labels this index."""
        try:
            if self.labels is None:
                return int(np.arange(math.prod(self.shape)).reshape(self.shape)[name].item())
            found = (
                self.labels.get_loc(name)
                if hasattr(self.labels, "get_loc")
                else self.labels.index(name)
            )
            return int(np.arange(len(self.labels))[found].item())
        except (IndexError, KeyError, TypeError, ValueError):
            raise KeyError(
                f"no single series is named {name!r}; the first is {_spoken(self.label(0))}"
            ) from None

    def in_order(self, parameters: Any) -> Any:
        """A dictionary of parameters, with those that are labelled by series in our order."""
        if not isinstance(parameters, Mapping) or self.labels is None:
            return parameters
        labels, found = list(self.labels), dict(parameters)
        for name, values in parameters.items():
            if hasattr(values, "iloc") and values.index.isin(labels).any():
                if missing := [label for label in labels if label not in values.index]:
                    raise ValueError(f"{name} has no value for the series {missing[0]!r}")
                found[name] = values.loc[labels]
        return found

    def describe(self, series: Sequence[int], total: int = 1) -> str:
        if not self.shape:
            return self.argument
        listed = ", ".join(_spoken(self.label(s)) for s in series)
        more = f" and {total - len(series):,} more" if total > len(series) else ""
        return f"series {listed}{more} of {self.argument}"


@dataclass(frozen=True)
class RawBlock:
    """Consecutive series of a panel, one a row, in the type that the user holds."""

    raw: Any
    start: int
    names: Names

    @property
    def values(self) -> Floats:
        if np.ma.isMaskedArray(self.raw):
            return np.ma.filled(self.raw.astype(np.float64), np.nan)
        return np.require(self.raw, np.float64, ["ALIGNED", "ENSUREARRAY"])

    def describe(self, row: int) -> str:
        return self.names.describe([self.start + row])


@dataclass(frozen=True)
class Panel:
    """Any number of series, with time along the last axis. It views the user's memory."""

    values: Any
    names: Names
    dates: Any = None
    notes: tuple[Note, ...] = ()
    offset: int = 0  # Of the first series, if this is one chunk of a larger panel.
    index: Any = None  # The labels of the times, oldest first.
    reversed: bool = False  # The caller holds them newest first.
    origin: tuple[Any, int] | None = None  # Of windows: their series' labels, and their step.

    @property
    def length(self) -> int:
        return int(self.values.shape[-1])

    @property
    def n_series(self) -> int:
        return math.prod(self.values.shape[:-1])

    def block(self, start: int, stop: int) -> RawBlock:
        if self.values.ndim > 2:  # Reshaping a strided view would copy all of it.
            raw = self.values[np.unravel_index(np.arange(start, stop), self.values.shape[:-1])]
        else:
            raw = self.values.reshape(-1, self.length)[start:stop]
        return RawBlock(raw, self.offset + start, self.names)


def as_panels(
    samples: Mapping[str, Any], axis: int | None, *, ordered: bool = True, executor: Any = None
) -> list[Panel]:
    """The samples, by the names of their arguments, as panels with the same series."""
    ready = resolved(samples, axis, executor)
    return _matched([as_panel(x, name, axis, ordered=ordered) for name, x in ready.items()])


def as_panel(
    data: Any, name: str, axis: int | None, *, ordered: bool = True, executor: Any = None
) -> Panel:
    """`ordered` says that time order matters, so that the index must vouch for it."""
    values, labels = unpack(resolved({name: data}, axis, executor)[name], name)
    if values.ndim == 0:
        raise ValueError(f"{name} must be a series or a panel, not a single value")
    if axis is None and values.ndim > 1:
        raise ValueError("axis=None would join the series end to end; give the time axis")
    axis = checks.integer("axis", 0 if axis is None else axis, -values.ndim, values.ndim - 1)
    axis %= values.ndim
    if values.size == 0:
        raise ValueError(f"{name} is empty; pass at least one series with observations")
    if values.shape[axis] > checks.MAX_LENGTH:
        raise ValueError(
            f"{name} has {values.shape[axis]:,} observations a series, over the limit of "
            f"{checks.MAX_LENGTH:,}; thin it or split it"
        )
    values = values.transpose(*(i for i in range(values.ndim) if i != axis), axis)
    names = Names(
        name,
        values.shape[:-1],
        labels[1 - axis] if values.ndim == 2 else None,
        isinstance(data, Windows) and axis == 0,
    )
    origin = data._origin if names.timed else None
    panel = Panel(values, names, index=labels[axis], origin=origin)
    return _in_time_order(panel, labels[axis]) if ordered and labels[axis] is not None else panel


def _in_time_order(panel: Panel, index: Any) -> Panel:
    name = panel.names.argument
    dates = as_dates(index)
    if dates is None:
        if _is_plausible_order(index):
            return panel
        text = (
            f"{name}: the index is shuffled, has duplicates, or is text that cannot be read as "
            "dates, so the rows may not be in time order. Sort by a date index, or pass the values."
        )
        return dataclasses.replace(panel, notes=(Note(OrderWarning, text),))
    if np.all(dates[1:] > dates[:-1]):
        return dataclasses.replace(panel, dates=dates)
    if np.all(dates[1:] < dates[:-1]):
        return dataclasses.replace(
            panel,
            values=panel.values[..., ::-1],
            dates=dates[::-1],
            index=index[::-1],
            reversed=True,
        )
    if np.isnat(dates).any():
        raise ValueError(f"the index of {name} has missing dates; drop those rows")
    if not index.is_unique or len(np.unique(dates)) < len(dates):
        raise ValueError(
            f"the index of {name} has duplicate dates; keep one row a date, or pass the bare "
            "values if they are in time order"
        )
    raise ValueError(f"the index of {name} is not in time order; sort it with sort_index()")


def _is_plausible_order(index: Any) -> bool:
    if not hasattr(index, "is_unique"):
        return True
    monotone = index.is_monotonic_increasing or index.is_monotonic_decreasing
    return bool(index.is_unique and monotone)


def _matched(panels: Sequence[Panel]) -> list[Panel]:
    """Panels with the same series. A single series goes with each of the other panels'."""
    for first, second in itertools.combinations(panels, 2):
        _check_match(first.names, second.names)
    shape = np.broadcast_shapes(*(panel.names.shape for panel in panels))
    return [_broadcast(panel, shape) for panel in panels]


def _check_match(a: Names, b: Names) -> None:
    try:
        np.broadcast_shapes(a.shape, b.shape)
    except ValueError:
        raise ValueError(
            f"{a.argument} has series of shape {a.shape} and {b.argument} of shape {b.shape}; pass "
            "as many of each, or a single series for one of them"
        ) from None
    if a.labels is not None and b.labels is not None:
        left, right = list(a.labels), list(b.labels)
        if left != right and set(left) == set(right):
            raise ValueError(
                f"{a.argument} and {b.argument} have the same columns in different orders; "
                "reorder one to match the other"
            )


def _broadcast(panel: Panel, shape: tuple[int, ...]) -> Panel:
    if panel.names.shape == shape:
        return panel
    whole = RawBlock(panel.values, 0, panel.names)
    values = panel.values if is_dask(panel.values) else whole.values
    return dataclasses.replace(
        panel,
        values=np.broadcast_to(values, (*shape, panel.length)),
        names=Names(panel.names.argument, shape),
    )
