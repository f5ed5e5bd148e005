"""Which value goes with which series of a panel."""

import contextlib
from typing import Any

import numpy as np

from .._base.types import Floats, Ints, floats
from .containers import axes_of, is_dask
from .names import Names, spoken
from .times import is_default


def _loosely(label: Any) -> str:
    if isinstance(label, float | np.floating):
        return f"{label:.6g}"
    return str(label).removesuffix(" 00:00:00").strip()


def _places(wanted: Any, offered: Any, owners: tuple[str, str], *, spare: bool) -> Ints | None:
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


def arranged(series: Names, values: Any, other: Names, *, spare: bool = False) -> Any:
    """Values whose leading axes are those of `other`, put in the order of `series`."""
    axes: list[Any] = list(other.axes) or [None] * len(other.shape)
    if dims := _dims_of(series, other):
        order = [dims.index(dim) for dim in series.dims if dim in dims]
        values = values.transpose(*order, *range(len(order), values.ndim))
        values = values[tuple(slice(None) if dim in dims else None for dim in series.dims)]
        axes = [axes[dims.index(dim)] if dim in dims else None for dim in series.dims]
    for i, (ours, theirs) in enumerate(zip(series.axes[::-1], axes[::-1], strict=False), 1):
        if theirs is None or (len(theirs) == 1 and not spare):
            continue  # A single series goes with all.
        found = _places(ours, theirs, (series.argument, other.argument), spare=spare)
        if found is not None:
            values = values[(*[slice(None)] * (len(axes) - i), found)]
    return values


def _dims_of(series: Names, other: Names) -> tuple[Any, ...]:
    """Which dimensions of `series` its axes are. Those of pandas show it by name or by label."""
    if not other.dims:
        dims = tuple(_dim_of(series, axis) for axis in other.axes) if len(series.dims) > 1 else ()
        return dims if len({*dims} - {None}) == len(dims) else ()
    extra = [dim for dim in other.dims if dim not in series.dims]
    if 0 < len(extra) < len(other.dims):
        raise ValueError(
            f"{other.argument} has the dimension {extra[0]!r}, which the series of "
            f"{series.argument} lack; theirs are {series.dims}"
        )
    return () if extra else other.dims


def _dim_of(series: Names, labels: Any) -> Any:
    if labels is None or getattr(labels, "name", None) in series.dims:
        return getattr(labels, "name", None)
    pairs = zip(series.dims, series.axes, strict=True)
    sharing = [dim for dim, ours in pairs if ours is not None and ours.isin(labels).any()]
    return sharing[-1] if sharing else None


def _names_windows(series: Names, labels: Any) -> bool:
    """Whether these are labels of the windows of a panel, and not of its series."""
    if labels is None or (is_default(labels) and len(labels) == series.shape[1]):
        return False
    windows, columns = ({*(() if axis is None else axis)} for axis in series.axes)
    return columns.isdisjoint(labels) and not windows.isdisjoint(labels)


def _by_label(series: Names, parameter: Any, what: str) -> Floats:
    values, (axes, dims) = floats(parameter), axes_of(parameter)
    if hasattr(parameter, "columns") and len(series.shape) < 2 and 1 in values.shape:
        values, axes = values.ravel(), [axes[values.shape[0] == 1]]
    if not series.shape:
        named = len(axes) == 1 and axes[0] is not None and series.column in list(axes[0])
        return values[[list(axes[0]).index(series.column)]] if named else values
    if len(series.shape) > 1 and len(axes) == 1 and getattr(axes[0], "nlevels", 1) > 1:
        labels = axes[0]
        if {*labels.names} == {*series.dims}:
            labels = labels.reorder_levels(series.dims)
        found = _places(series.labels, labels, (series.argument, what), spare=True)
        return values if found is None else values[found].reshape(series.shape)
    if series.timed and len(axes) == 1 < len(series.shape) and _names_windows(series, axes[0]):
        values, axes = values[:, None], [axes[0], None]
    given = Names(what, values.shape, axes=tuple(axes), dims=dims)
    return floats(arranged(series, values, given, spare=True))


def spread(series: Names, parameter: Any, what: str) -> Floats:
    """One number for all series or one for each: by label, or else by NumPy's rules."""
    values = _by_label(series, parameter.compute() if is_dask(parameter) else parameter, what)
    if values.size == 1:
        return values.ravel()
    if values.ndim > len(series.shape) and values.shape[series.time_axis] == 1:
        values = values.squeeze(series.time_axis)  # As from mean(axis, keepdims=True).
    with contextlib.suppress(ValueError):
        return np.broadcast_to(values, series.shape).ravel()
    if values.squeeze().shape in ((series.count,), tuple(n for n in series.shape if n > 1)):
        return values.ravel()
    if not series.shape:
        raise ValueError(
            f"{what} must be one number, but has the shape {values.shape}. A pooled fit counts as "
            "one series, and so do repeated dates. If the law differs from time to time, test the "
            "transforms cdf(x) against 'uniform', or pass them to backtest"
        )
    shape = f", whose shape is {series.shape}" * (len(series.shape) > 1)
    raise ValueError(
        f"{what} must be one number, or one for each of the {series.count} series{shape}, but "
        f"has the shape {values.shape}"
    )
