"""All that a monitor knows, and its form in a file or a pickle.

Version 1 of the file has the entries ``format`` ("depgof.monitor"), ``version``, ``settings``,
which is JSON in UTF-8 with the keys of `State.settings`, and the arrays of `State.arrays`.
"""

import functools
import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._base.archives import Archive, Format
from .._base.types import Floats, Ints
from .._data.feed import NO_TIME, Columns, Scale, Times
from .._data.names import spoken
from .._data.recoding import codes, recoded
from .._inference.monitor.bank import KINDS
from .._inference.monitor.preparation import Preparation
from .._inference.monitor.tables import ScoreTables
from .._inference.monitor.watch import Watch

_FORMAT = Format("monitor", version=1)
_ARRAYS = ("knots", "levels", "bank", "limits", "evidence", "history", "stamps", "alarms")
_ANY_SIZE = 2**40
_OF_CATEGORIES = "other shares"
_LARGE_ATOM = 0.25


class Record(NamedTuple):
    """An alarm, in numbers."""

    series: int
    position: int
    start: int
    detector: int
    stamp: int
    start_stamp: int


@dataclass
class State:
    watch: Watch
    columns: Columns
    horizon: int
    alpha: float
    reference: str  # What it is, in words,
    dependence: str  # and the same for this.
    warnings: tuple[str, ...]
    support: tuple[float, float]  # The widest of any law.
    preparation: Preparation = field(default_factory=Preparation)
    scale: Scale | None = None  # Of the times, once any were seen.
    last: int = NO_TIME  # The latest of those.
    position: int = 0  # The times that were monitored.
    kinds: tuple[str, ...] = KINDS  # That of each detector.
    records: list[Record] = field(default_factory=list)
    torn: bool = False  # An update has begun to change the state, and has not ended.
    stamps: Ints = field(init=False)  # The times of the rows of the watch's history.

    def __post_init__(self) -> None:
        self.stamps = np.full(len(self.watch.history), NO_TIME)

    def coded(self, values: Any) -> Any:
        """The same container, with codes in its columns of categories."""
        columns, categories = self.columns, self.preparation.categories

        def recode(label: Any, column: Any) -> Floats | None:
            place = 0 if columns.width is None else columns.places.get(label)
            if place not in categories:
                return None
            name = "values" if label is None else f"the series {spoken(label)}"
            return codes(column, categories[place].labels, name)

        names = None if columns.width is None else columns.labels or range(columns.width)
        return recoded(values, recode, names) if categories else values

    def advance(self, table: Floats, times: Times | None, threads: int) -> list[Record]:
        """Takes in values with one row a time, and gives their alarms. An error changes nothing."""
        self._check_whole()
        if times is not None:
            times.check_after(self.last, self.scale)
        if len(table) and (self.preparation.categories or self.preparation.season):
            table = self.preparation.applied(
                table, self.position, times and times.dates(self.scale)
            )
        known, self.torn = len(self.records), True
        self._note(self.watch.advance(table, self.position, threads), len(table), times)
        self.torn = False
        return self.records[known:]

    def _check_whole(self) -> None:
        if self.torn:
            raise RuntimeError(
                "an update of this monitor was interrupted, as by Ctrl-C, so it may have taken in "
                "values without their times; load it from its file again, or make a new one"
            )

    def delays(self, shift: float, scale: float) -> Floats:
        """Those of the watch. They are NaN where the scores cannot follow such a change of the
        values: for categories, and where one value is common, as zero is in rain."""
        tables = (self.preparation.season or self.watch).tables
        found = np.where(
            tables.largest_atoms > _LARGE_ATOM, np.nan, self.watch.delays(shift, scale)
        )
        found[list(self.preparation.categories)] = np.nan
        return found

    def kind(self, record: Record) -> str:
        kind = self.kinds[record.detector]
        return (
            _OF_CATEGORIES
            if record.series in self.preparation.categories and kind != "missing"
            else kind
        )

    def _note(
        self, found: list[tuple[int, int, int, int]], count: int, times: Times | None
    ) -> None:
        """Takes note of so many new times, and of the alarms that they raised."""
        first, kept = self.position, len(self.stamps)

        def stamp(position: int) -> int:
            if position >= first:
                return NO_TIME if times is None else int(times.stamps[position - first])
            return int(self.stamps[position % kept]) if position >= first - kept else NO_TIME

        for series, position, start, detector in found:
            recent = stamp(start) if position - start <= kept else NO_TIME  # However it was fed.
            self.records.append(Record(series, position, start, detector, stamp(position), recent))
        self.position += count
        if times is not None or self.scale is not None:
            rows = np.arange(max(first, self.position - kept), self.position)
            self.stamps[rows % kept] = NO_TIME if times is None else times.stamps[rows - first]
        if times is not None:
            self.scale, self.last = self.scale or times.scale, int(times.stamps[-1])

    def settings(self) -> dict[str, Any]:
        self._check_whole()
        plain = ("horizon", "alpha", "reference", "dependence", "warnings", "last", "position")
        return {name: getattr(self, name) for name in plain} | {
            **self.preparation.settings(),
            "kinds": self.kinds,
            "support": self.support,
            "width": self.columns.width,
            "labels": self.columns.labels,
            "scale": self.scale and tuple(self.scale),
            "highest": self.watch.tables.highest,
            "beyond": self.watch.tables.beyond,
        }

    def arrays(self) -> dict[str, Any]:
        """`alarms` has a row for each `Record`. The watch has those of cpp/core/monitor."""
        (knots, levels, _, _), *others = self.watch
        alarms = np.array(self.records, np.int64).reshape(-1, len(Record._fields))
        own = zip(_ARRAYS, (knots, levels, *others, self.stamps, alarms), strict=True)
        return dict(own) | self.preparation.arrays()

    @classmethod
    def of(cls, settings: dict[str, Any], array: Callable[[str], Any]) -> "State":
        """From its settings, and a function that gives a copy of each array by name."""
        settings, own = dict(settings), {name: array(name) for name in _ARRAYS}
        tables = ScoreTables(
            own["knots"], own["levels"], settings.pop("highest"), settings.pop("beyond")
        )
        watch = Watch(tables, own["bank"], own["limits"], own["evidence"], own["history"])
        columns, scale = (
            Columns(settings.pop("width"), settings.pop("labels")),
            settings.pop("scale"),
        )
        prepared = {name: settings.pop(name) for name in ("categories", "season")}
        settings["preparation"] = Preparation.of(prepared, array, tables)
        records = [Record(*row) for row in own["alarms"].tolist()]
        state = cls(watch, columns, scale=scale and Scale(*scale), records=records, **settings)
        state.stamps[:] = own["stamps"]
        watch.advance(np.empty((0, columns.width or 1)), state.position, 1)  # It checks the shapes.
        return state

    def write(self, path: str | os.PathLike[str]) -> None:
        text = json.dumps(self.settings(), default=_plain_label)
        _FORMAT.write(path, settings=np.frombuffer(text.encode(), np.uint8), **self.arrays())

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "State":
        def contents(archive: Archive) -> State:
            settings = json.loads(archive.entry("settings", _ANY_SIZE).tobytes())
            array = functools.partial(archive.entry, most_bytes=_ANY_SIZE)
            return cls.of({name: _tuples(value) for name, value in settings.items()}, array)

        return _FORMAT.read(path, contents)


def _plain_label(label: Any) -> Any:
    if isinstance(label, np.generic) and label.dtype.kind in "biufU":
        return label.item()
    raise TypeError(
        f"a series or a category is named by a {type(label).__name__}, which the file cannot hold; "
        "name them by text, numbers or tuples of those"
    )


def _tuples(value: Any) -> Any:
    return tuple(map(_tuples, value)) if isinstance(value, list) else value
