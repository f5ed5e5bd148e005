"""The labels of a panel's series, and how to speak of them."""

import datetime
import itertools
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.runtime import optional


def spoken(label: Any) -> str:
    if isinstance(label, np.datetime64):
        return str(np.datetime_as_string(label, "auto"))
    if isinstance(label, datetime.date):
        return str(label).removesuffix(" 00:00:00")
    return repr(_native(label))


def _native(label: Any) -> Any:
    """Python has no type for times in nanoseconds, which would become bare integers."""
    plain = isinstance(label, np.generic) and label.dtype.kind not in "mM"
    return label.item() if plain else label


@dataclass(frozen=True)
class Names:
    """The names of an argument and of its series."""

    argument: str
    shape: tuple[int, ...]  # Without the time axis: () for one series.
    labels: Any = None  # One a series.
    timed: bool = False  # The series are windows, in time order.
    axes: tuple[Any, ...] = ()  # For each axis of `shape`, its labels or None,
    dims: tuple[Any, ...] = ()  # and for xarray, its name.
    time_axis: int = 0  # Its place among the caller's axes.
    column: Any = None  # The name of a single series.

    @classmethod
    def of(cls, argument: str, shape: tuple[int, ...], axes: Sequence[Any], **rest: Any) -> "Names":
        labels = axes[0] if len(axes) == 1 else None
        if len(axes) > 1 and any(axis is not None for axis in axes):
            levels = [range(n) if a is None else list(a) for a, n in zip(axes, shape, strict=True)]
            if "pandas" in sys.modules:
                product = sys.modules["pandas"].MultiIndex.from_product
                labels = product(levels, names=rest.get("dims") or [None] * len(axes))
            else:
                labels = list(itertools.product(*levels))
        return cls(argument, shape, labels, axes=tuple(axes), **rest)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def index(self) -> Any:
        """That of a data frame with one row a series."""
        if self.labels is None and len(self.shape) > 1:
            return optional("pandas", "pandas").MultiIndex.from_product([*map(range, self.shape)])
        if isinstance(self.labels, list) and len(self.shape) > 1:
            return optional("pandas", "pandas").MultiIndex.from_tuples(self.labels)
        return self.labels

    def label(self, series: int) -> Any:
        if self.labels is None and len(self.shape) == 1:
            return int(series)
        label = np.unravel_index(series, self.shape) if self.labels is None else self.labels[series]
        return tuple(map(_native, label)) if isinstance(label, tuple) else _native(label)

    def position(self, name: Any) -> int:
        """The position of the series with this label, or if there are no labels, this index."""
        try:
            if self.labels is None:
                return int(np.arange(self.count).reshape(self.shape)[name].item())
            found = (
                self.labels.get_loc(name)
                if hasattr(self.labels, "get_loc")
                else self.labels.index(name)
            )
            return int(np.arange(len(self.labels))[found].item())
        except (IndexError, KeyError, TypeError, ValueError):
            raise KeyError(
                f"no single series is named {name!r}; the first is {spoken(self.label(0))}"
            ) from None

    def describe(self, series: Sequence[int], total: int = 1) -> str:
        if not self.shape:
            return self.argument
        listed = ", ".join(spoken(self.label(s)) for s in series)
        more = f" and {total - len(series):,} more" if total > len(series) else ""
        return f"series {listed}{more} of {self.argument}"


ONE_SERIES = Names("the data", ())
