"""A user's data as series in time order, cut into blocks for the core."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import checks
from .._base.doubts import Note, OrderWarning
from .._base.types import Axis, Floats, floats
from .containers import Contents, Windows, as_floats, unpack
from .lazy import resolved
from .names import Names
from .times import Timeline, is_dated, timeline
from .values import as_objects, exceeds_floats, is_missing


@dataclass(frozen=True)
class RawBlock:
    """Consecutive series of a panel, one a row, in the type that the user holds."""

    raw: Any
    start: int
    names: Names

    @property
    def values(self) -> Floats:
        return as_floats(self.raw)

    @property
    def shifted(self) -> Floats:
        """The values, less one of each series where floats would round their differences away."""
        if not exceeds_floats(self.raw):
            return self.values
        rows = [[None if is_missing(v) else v for v in row] for row in as_objects(self.raw)]
        firsts = [next((v for v in row if v is not None), 0) for row in rows]
        pairs = zip(rows, firsts, strict=True)
        return floats([[np.nan if v is None else v - first for v in row] for row, first in pairs])

    def describe(self, row: int) -> str:
        return self.names.describe([self.start + row])


@dataclass(frozen=True)
class Panel:
    """Any number of series, with time along the last axis. It views the user's memory."""

    values: Any
    names: Names
    notes: tuple[Note, ...] = ()
    offset: int = 0  # Of the first series, if this is one chunk of a larger panel.
    index: Any = None  # The labels of the times, oldest first.
    timeline: Timeline | None = None  # If it has an index, and order matters.
    origin: tuple[Any, int] | None = None  # Of windows: their series' labels, and their step.
    ranked: Any = None  # If the values stand for others: by series, those in their order.
    disorder: str = ""  # Why the index cannot give the order in time.
    missing: int | None = None  # If NaN pads its dates to one width: the NaN that it had before.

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

    def doubting(self, text: str) -> "Panel":
        """The same panel, with a doubt about its order in time."""
        note = Note(OrderWarning, f"{self.names.argument}: {text}")
        return dataclasses.replace(self, notes=(*self.notes, note))

    def in_time_order(self) -> "Panel":
        if self.index is None:
            return self
        if self.disorder:
            return self.doubting(self.disorder)
        line = timeline(self.index, self.names.argument)
        panel = dataclasses.replace(self, timeline=line)
        if line.doubted:
            return panel.doubting(
                "the index is shuffled, has duplicates, or is text that cannot be read as dates, "
                "so the rows may not be in time order. Sort by a date index, or pass the values. "
                "If several rows share a time, pass pool=True to a test."
            )
        if not line.moved:
            return panel
        return dataclasses.replace(
            panel, values=self.values[..., line.rows], index=self.index[line.rows]
        )

    def with_axis_checked(self) -> "Panel":
        names = self.names
        for i, labels in enumerate(names.axes):
            dim = names.dims[i] if names.dims else i + (i >= names.time_axis)
            if not names.timed and (dim == "time" or is_dated(labels)) and not is_dated(self.index):
                return self.doubting(
                    f"its times seem to run along axis {dim!r}, but each series was taken along "
                    f"another. Pass axis={dim!r}, or the bare values if that was meant."
                )
        return self


def as_panel(
    data: Any,
    name: str,
    axis: Axis | None,
    *,
    ordered: bool = True,
    ordinal: bool = False,
    executor: Any = None,
) -> Panel:
    """`ordered` says that time order matters, so that the index must vouch for it."""
    contents = unpack(resolved({name: data}, axis, executor)[name], name, ordinal=ordinal)
    panel = laid_out(contents, name, axis, data)
    return panel.with_axis_checked().in_time_order() if ordered else panel


def laid_out(contents: Contents, name: str, axis: Axis | None, data: Any) -> Panel:
    """The contents as a panel, with time along the last axis."""
    values, labels, dims, disorder = contents
    if values.ndim == 0:
        raise ValueError(f"{name} must be a series or a panel, not a single value")
    time = _time_axis(contents, name, axis)
    if values.size == 0:
        raise ValueError(f"{name} is empty; pass at least one series with observations")
    if values.shape[time] > checks.MAX_LENGTH:
        raise ValueError(
            f"{name} has {values.shape[time]:,} observations a series, over the limit of "
            f"{checks.MAX_LENGTH:,}; thin it or split it"
        )
    others = [i for i in range(values.ndim) if i != time]
    values = values.transpose(*others, time)
    names = Names.of(
        name,
        values.shape[:-1],
        [labels[i] for i in others],
        timed=isinstance(data, Windows) and time == 0,
        dims=tuple(dims[i] for i in others if dims),
        time_axis=time,
        column=data.name if hasattr(data, "iloc") and not others else None,
    )
    origin = data._origin if names.timed else None
    return Panel(values, names, index=labels[time], origin=origin, disorder=disorder * (time == 0))


def _time_axis(contents: Contents, name: str, axis: Axis | None) -> int:
    ndim = int(contents.values.ndim)
    if axis is None and ndim > 1:
        raise ValueError("axis=None would join the series end to end; give the time axis")
    if not isinstance(axis, str):
        return checks.integer("axis", 0 if axis is None else axis, -ndim, ndim - 1) % ndim
    dims = contents.dims or tuple(getattr(labels, "name", None) for labels in contents.labels)
    if axis in dims:
        return dims.index(axis)
    known = f"its dimensions are {dims}" if contents.dims else "give its number"
    raise ValueError(f"axis={axis!r} names no axis of {name}; {known}")
