"""The values that reach a monitor: their columns matched by label, and their times checked."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from .._base.runtime import optional
from .._base.types import Floats, Ints
from .containers import Contents, as_floats, is_dask, unpack
from .moments import TIME_TYPES
from .names import spoken
from .times import is_dated, is_default, timeline
from .values import is_missing

NO_TIME = np.iinfo(np.int64).min


class Scale(NamedTuple):
    """What the stamps of some times count. For dates and durations they are nanoseconds."""

    kind: Literal["dates", "durations", "numbers"]
    zone: str = ""

    def label(self, stamp: int) -> Any:
        if self.kind == "numbers":
            return stamp
        pandas = optional("pandas", "pandas")
        if self.kind == "durations":
            return pandas.Timedelta(stamp)
        return pandas.Timestamp(stamp, tz=self.zone or None)

    @property
    def words(self) -> str:
        return self.kind + (" with a time zone" if self.zone else "")


class Times(NamedTuple):
    stamps: Ints  # In order.
    scale: Scale

    @classmethod
    def of(cls, index: Any, name: str) -> tuple["Times | None", slice | Ints]:
        """The times that an index gives, if any, and its rows in their order."""
        if index is None or not len(index):
            return None, slice(None)
        pandas = optional("pandas", "pandas")
        index = pandas.Index(index)
        if not is_dated(index):
            if index.dtype.kind not in "iu" or is_default(index):
                return None, slice(None)
            if not (index.is_unique and index.is_monotonic_increasing):
                raise ValueError(f"the index of {name} does not count upwards; sort it, or drop it")
            return cls(index.to_numpy(np.int64), Scale("numbers")), slice(None)
        if not index.is_unique:
            raise ValueError(f"the index of {name} has duplicate dates; keep one row a date")
        keys, rows, _ = timeline(index, name)
        if isinstance(keys, pandas.TimedeltaIndex):
            return cls(keys.as_unit("ns").asi8, Scale("durations")), rows
        if not isinstance(keys, pandas.DatetimeIndex):
            raise ValueError(
                f"the index of {name} does not give one instant a row; convert it with "
                "pandas.to_datetime(index, format=...), or drop it"
            )
        return cls(keys.as_unit("ns").asi8, Scale("dates", _zone_name(keys))), rows

    def dates(self, like: Scale | None) -> Any:
        """As a DatetimeIndex in the zone of those that were seen before, or None."""
        if like is None or self.scale.kind != "dates":
            return None
        return optional("pandas", "pandas").DatetimeIndex(self.stamps, tz=like.zone or None)

    def check_after(self, last: int, scale: Scale | None) -> None:
        if scale is None:
            return
        if self.scale.words != scale.words:
            raise ValueError(
                f"values has an index of {self.scale.words}, but the monitor has seen "
                f"{scale.words}; give it the same kind"
            )
        if self.stamps[0] <= last:
            first, seen = (spoken(scale.label(int(stamp))) for stamp in (self.stamps[0], last))
            raise ValueError(
                f"values starts at {first}, but the monitor has already seen the times up to "
                f"{seen}; pass only later ones"
            )


def _zone_name(dates: Any) -> str:
    """A name that gives the zone back. Failing that, the times are shown in UTC."""
    try:
        return "" if dates.tz is None else str(dates[:1].tz_convert(str(dates.tz)).tz)
    except (KeyError, ValueError):
        return "UTC"


@dataclass(frozen=True)
class Columns:
    """The series of a monitor."""

    width: int | None  # None for a single series.
    labels: tuple[Any, ...] | None = None

    def __post_init__(self) -> None:
        if self.labels is not None and len(self.places) < len(self.labels):
            twice = next(x for i, x in enumerate(self.labels) if self.places[x] != i)
            raise ValueError(f"the series {spoken(twice)} comes twice; rename one")

    @functools.cached_property
    def places(self) -> dict[Any, int]:
        return {label: place for place, label in enumerate(self.labels or range(self.width or 0))}

    def label(self, place: int) -> Any:
        return self.labels[place] if self.labels else None if self.width is None else place

    def place(self, label: Any) -> int:
        if label not in self.places:
            first = ", ".join(map(spoken, [*self.places][:3]))
            known = (
                f"its first are {first}"
                if self.width
                else f"it watches a single one{first and ', '}{first}"
            )
            raise ValueError(f"the monitor has no series named {spoken(label)}; {known}")
        return self.places[label]

    def read(self, values: Any, time: Any = None) -> tuple[Floats, Times | None]:
        """The values with one row a time, oldest first. A series that they lack is missing."""
        if time is not None:
            if len(table := self.read(values)[0]) != 1:
                raise ValueError(f"time dates one row, but values holds {len(table):,} times")
            return table, Times.of([time], "time")[0]
        if isinstance(values, float) and self.width is None:
            return np.array([[values]]), None
        if type(values) is np.ndarray and values.dtype == np.float64:
            return self._shaped(values), None
        table, (index, labels) = self._unpacked(values)
        times, rows = Times.of(index, "values")
        return self._matched(table[rows], labels), times

    def _unpacked(self, values: Any) -> tuple[Floats, tuple[Any, Any]]:
        """The values, and the labels of their times and of their series."""
        if isinstance(values, Mapping):
            if self.width is None:
                raise TypeError("values must be numbers, as the monitor watches a single series")
            row = [_one_value(value, label) for label, value in values.items()]
            return np.array([row]), (None, list(values))
        if np.ndim(values) == 0 and not hasattr(values, "__len__"):
            values = [np.nan if is_missing(values) else values]
        if hasattr(
            values, "get_columns"
        ):  # Polars gives a column of nothing but null its own type.
            values = values.cast(
                {c.name: float for c in values.get_columns() if str(c.dtype) == "Null"}
            )
        contents: Contents = unpack(values.compute() if is_dask(values) else values, "values")
        if contents.disorder:
            raise ValueError(f"values: {contents.disorder}")
        table, labels = as_floats(contents.values), contents.labels
        if table.ndim == 2:
            return table, (labels[0], labels[1])
        if table.ndim != 1 or labels[0] is None:
            return self._shaped(table), (None, None)
        name = getattr(values, "name", None)
        if self.width is None:
            if len(table) and isinstance(labels[0][0], str) and not is_dated(labels[0]):
                raise ValueError(
                    "values is a row of several series, but the monitor watches a single one; make "
                    "it with series=, or with a panel as its reference"
                )
            if self.labels and name is not None:
                self.place(name)
            return table[:, None], (labels[0], None)
        if is_dated(labels[0]):  # One column of the panel. Otherwise it is one row.
            return table[:, None], (labels[0], [name])
        return table[None], (None if name is None else [name], labels[0])

    def _shaped(self, values: Floats) -> Floats:
        width = self.width or 1
        if values.ndim < 2 and (self.width is None or values.size in (0, width)):
            return values.reshape(-1, width)
        if values.ndim != 2 or values.shape[1] != width:
            raise ValueError(
                f"values has the shape {values.shape}, but the monitor watches {width:,} series; "
                "pass one value for each, or a row of them for each time"
            )
        return values

    def _matched(self, table: Floats, labels: Any) -> Floats:
        if labels is None or self.labels is None or self.width is None:
            return self._shaped(table)
        labels = tuple(labels.tolist() if hasattr(labels, "tolist") else labels)
        if labels == self.labels:
            return table
        matched = np.full((len(table), self.width), np.nan)
        matched[:, [*map(self.place, Columns(len(labels), labels).labels or ())]] = table
        return matched


def _one_value(value: Any, label: Any) -> float:
    name = f"the value of {spoken(label)}"
    if isinstance(value, TIME_TYPES):
        raise TypeError(f"{name} is a date; take it out of the values, and pass it as time=")
    if np.ndim(value):
        raise TypeError(f"{name} must be one number; for several times, pass a data frame")
    return np.nan if is_missing(value) else float(as_floats(unpack([value], name).values)[0])
