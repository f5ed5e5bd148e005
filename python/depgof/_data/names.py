"""The labels of a panel's series: how to speak of them, and what goes with each."""

import contextlib
import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.runtime import optional
from .._base.types import Floats, Ints, floats
from .containers import axes_of, is_dask


def spoken(label: Any) -> str:
    if isinstance(label, datetime.date):
        return str(label).removesuffix(" 00:00:00")
    return repr(label.item() if isinstance(label, np.generic) else label)


def _loosely(label: Any) -> str:
    if isinstance(label, float | np.floating):
        return f"{label:.6g}"
    return str(label).removesuffix(" 00:00:00").strip()


def places(wanted: Any, offered: Any, owners: tuple[str, str], *, spare: bool) -> Ints | None:
    """Where each wanted label is among those offered, or None if they go by position.

    They do so if they are the same, or wholly different. `spare` allows more to be offered.
    """
    if wanted is None or offered is None:
        return None
    wanted, offered = list(wanted), list(offered)
    where = {label: i for i, label in enumerate(offered)}
    known, (first, second) = set(wanted), owners
    if known.isdisjoint(where) and not {*map(_loosely, wanted)}.isdisjoint(map(_loosely, offered)):
        raise ValueError(
            f"the labels of {first} and {second}, such as {wanted[0]!r} and {offered[0]!r}, differ "
            "only in their type or precision; convert them to one"
        )
    if wanted == offered or known.isdisjoint(where):
        return None
    odd = [(label, first, second) for label in wanted if label not in where]
    odd += [(label, second, first) for label in offered if not (spare or label in known)]
    if odd:
        label, holder, lacking = odd[0]
        raise ValueError(
            f"{lacking} has no value for the series {spoken(label)} of {holder}; give both the "
            "same labels, or pass bare values to pair them by position"
        )
    if len(where) < len(offered) or (len(known) < len(wanted) and not spare):
        raise ValueError(
            f"{first} and {second} cannot be matched by label, as a label occurs twice; rename it, "
            "or pass bare values to pair them by position"
        )
    return np.array([where[label] for label in wanted])


@dataclass(frozen=True)
class Names:
    """Of an argument and its series."""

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
            product = optional("pandas", "pandas").MultiIndex.from_product
            labels = product(levels, names=rest.get("dims") or [None] * len(axes))
        return cls(argument, shape, labels, axes=tuple(axes), **rest)

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def label(self, series: int) -> Any:
        if self.labels is None and len(self.shape) == 1:
            return int(series)
        label = np.unravel_index(series, self.shape) if self.labels is None else self.labels[series]
        parts = label if isinstance(label, tuple) else [label]
        plain = tuple(part.item() if isinstance(part, np.generic) else part for part in parts)
        return plain if isinstance(label, tuple) else plain[0]

    def position(self, name: Any) -> int:
        """Of the series with this label, or failing labels this index."""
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

    def arranged(self, values: Any, other: "Names", *, spare: bool = False) -> Any:
        """Values whose leading axes are those of `other`, with these matched to ours by label."""
        axes: list[Any] = list(other.axes) or [None] * len(other.shape)
        if dims := self._dims_of(other):
            order = [dims.index(dim) for dim in self.dims if dim in dims]
            values = values.transpose(*order, *range(len(order), values.ndim))
            values = values[tuple(slice(None) if dim in dims else None for dim in self.dims)]
            axes = [axes[dims.index(dim)] if dim in dims else None for dim in self.dims]
        for i, (ours, theirs) in enumerate(zip(self.axes[::-1], axes[::-1], strict=False), 1):
            if theirs is None or (len(theirs) == 1 and not spare):
                continue  # A single series goes with all.
            found = places(ours, theirs, (self.argument, other.argument), spare=spare)
            if found is not None:
                values = values[(*[slice(None)] * (len(axes) - i), found)]
        return values

    def _dims_of(self, other: "Names") -> tuple[Any, ...]:
        """Which of our dimensions its axes are. Those of pandas show it by name or by label."""
        if not other.dims:
            dims = tuple(map(self._dim_of, other.axes)) if len(self.dims) > 1 else ()
            return dims if len({*dims} - {None}) == len(dims) else ()
        extra = [dim for dim in other.dims if dim not in self.dims]
        if 0 < len(extra) < len(other.dims):
            raise ValueError(
                f"{other.argument} has the dimension {extra[0]!r}, which the series of "
                f"{self.argument} lack; theirs are {self.dims}"
            )
        return () if extra else other.dims

    def _dim_of(self, labels: Any) -> Any:
        if labels is None or getattr(labels, "name", None) in self.dims:
            return getattr(labels, "name", None)
        pairs = zip(self.dims, self.axes, strict=True)
        sharing = [dim for dim, ours in pairs if ours is not None and ours.isin(labels).any()]
        return sharing[-1] if sharing else None

    def _by_label(self, parameter: Any, what: str) -> Floats:
        values, (axes, dims) = floats(parameter), axes_of(parameter)
        if hasattr(parameter, "columns") and len(self.shape) < 2 and 1 in values.shape:
            values, axes = values.ravel(), [axes[values.shape[0] == 1]]
        if not self.shape:
            named = len(axes) == 1 and axes[0] is not None and self.column in list(axes[0])
            return values[[list(axes[0]).index(self.column)]] if named else values
        if len(self.shape) > 1 and len(axes) == 1 and getattr(axes[0], "nlevels", 1) > 1:
            labels = axes[0]
            if {*labels.names} == {*self.dims}:
                labels = labels.reorder_levels(self.dims)
            found = places(self.labels, labels, (self.argument, what), spare=True)
            return values if found is None else values[found].reshape(self.shape)
        given = Names(what, values.shape, axes=tuple(axes), dims=dims)
        return floats(self.arranged(values, given, spare=True))

    def spread(self, parameter: Any, what: str) -> Floats:
        """One number for all series or one for each: by label, or else by NumPy's rules."""
        values = self._by_label(parameter.compute() if is_dask(parameter) else parameter, what)
        if values.size == 1:
            return values.ravel()
        if values.ndim > len(self.shape) and values.shape[self.time_axis] == 1:
            values = values.squeeze(self.time_axis)  # As from mean(axis, keepdims=True).
        with contextlib.suppress(ValueError):
            return np.broadcast_to(values, self.shape).ravel()
        if values.squeeze().shape in ((self.count,), tuple(n for n in self.shape if n > 1)):
            return values.ravel()
        shape = f", whose shape is {self.shape}" * (len(self.shape) > 1)
        raise ValueError(
            f"{what} must be one number, or one for each of the {self.count} series{shape}, but "
            f"has the shape {values.shape}"
        )


ONE_SERIES = Names("the data", ())
