"""Values and labels out of the containers that users hold.

pandas, Polars, xarray and Dask are recognised by what their objects offer, and never imported here.
"""

import contextlib
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats
from . import from_polars
from .encoding import encoded
from .values import (
    FOR_CATEGORIES,
    ORDERED_KINDS,
    REAL_KINDS,
    Category,
    as_objects,
    categories,
    checked,
    exceeds_floats,
    is_large,
    is_long_integer,
    not_numbers,
    stacked,
)


class Contents(NamedTuple):
    values: Any  # A NumPy array, perhaps masked or memory-mapped, or a Dask array.
    labels: Sequence[Any]  # For each axis, its index or None.
    dims: tuple[Any, ...] = ()  # For xarray, their names.
    disorder: str = ""  # Why the labels of the first axis cannot give the order in time.


class Windows(np.ndarray[Any, Any]):
    """Rolling windows, one a column. They come from `windows`.

    Attributes
    ----------
    labels : sequence or None
        Of each window's last observation. A slice of whole windows keeps them.
    """

    labels: Any = None
    _origin: tuple[Any, int] | None = None  # The labels of the whole series, and the step.
    _columns: Any = None  # The labels of a third axis, which holds the series of a panel.

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        whole = type(key) is tuple and [*map(type, key)] == [slice, slice] and key[0] == slice(None)
        if whole and self._origin and (kept := range(self.shape[1])[key[1]]).step > 0:
            labels, step = self._origin
            part.labels, part._columns = self.labels[key[1]], self._columns
            part._origin = labels[kept.start * step :], step * kept.step
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        """Ordered categories are stored as their codes, since a pickle names no private class."""
        values, state = np.array(self), dict(vars(self))
        known = (v for v in values.flat if v is not None) if values.dtype.kind == "O" else iter(())
        if isinstance(first := next(known, None), Category):
            values.flat = [-1 if v is None else v.code for v in values.flat]
            state["_categories"] = first.categories
        return np.ndarray.view, (values, Windows), state

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state)
        if labels := vars(self).pop("_categories", None):
            self[...] = categories(np.asarray(self, np.int64), labels)

    def __copy__(self) -> "Windows":
        """NumPy's own copies would drop the labels."""
        twin = self.copy()
        vars(twin).update(vars(self))
        return twin

    def __deepcopy__(self, memo: Any) -> "Windows":
        return self.__copy__()  # The labels are immutable.


def is_dask(data: Any) -> bool:
    # Asking a frame for its graph may compute it.
    return hasattr(type(data), "__dask_graph__") and hasattr(type(data), "npartitions")


def is_dask_frame(data: Any) -> bool:
    return hasattr(type(data), "to_dask_array")


def is_xarray(data: Any) -> bool:
    kind = type(data)
    return hasattr(kind, "dims") and hasattr(kind, "indexes") and hasattr(kind, "data")


def as_floats(values: Any) -> Floats:
    """The values in double precision, with NaN for what is masked."""
    if isinstance(values, np.ma.MaskedArray):
        return np.ma.filled(values.astype(np.float64), np.nan)
    array = np.asarray(values, np.float64)
    return array if array.flags.aligned else array.copy("K")


def unmasked(values: Any) -> NDArray[Any]:
    """A masked array as a plain one, for the views that would drop its mask."""
    return as_objects(values) if exceeds_floats(values) else as_floats(values)


def axes_of(data: Any) -> tuple[Sequence[Any], tuple[Any, ...]]:
    """The labels of each axis, and for xarray their names."""
    if is_xarray(data):
        return [_xarray_index(data, dim) for dim in data.dims], tuple(data.dims)
    if hasattr(data, "get_columns"):
        return [None, data.columns], ()
    return data.axes if hasattr(data, "iloc") else [None] * np.ndim(data), ()


def _xarray_index(data: Any, dim: Any) -> Any:
    """Some indexes of xarray, such as those of points in space, hold no labels."""
    with contextlib.suppress(KeyError, TypeError):
        return data.xindexes[dim].to_pandas_index()
    return None


def refuse_indirect(data: Any, name: str) -> None:
    """Objects that stand for data, but from which the caller must take the values."""
    kind = type(data).__name__
    if kind in ("LazyFrame", "LazyGroupBy"):
        when = "first" if kind == "LazyFrame" else "before group_by()"
        raise TypeError(f"{name} is a Polars {kind}, which holds no values; call collect() {when}")
    if kind == "CensoredData":
        raise TypeError(
            f"{name} is SciPy's CensoredData, which keeps no order in time; pass the values as "
            "they were recorded, with each censored one at its limit, and give the law as "
            "depgof.recorded(law, censored=(low, high))"
        )


def unpack(data: Any, name: str, *, ordinal: bool = False) -> Contents:
    """Nothing is computed here: a Dask frame must first be `resolved`.

    `ordinal` lets values through that have an order but are no numbers.
    """
    if isinstance(data, Contents):
        return data
    if isinstance(data, Windows) and data.labels is not None:
        return Contents(
            checked(np.asarray(data), name, ordinal),
            [None, data.labels, data._columns][: data.ndim],
        )
    if isinstance(data, np.ndarray):
        array = data if np.ma.isMaskedArray(data) else np.asarray(data)
        return _unlabelled(checked(array, name, ordinal))
    if isinstance(data, list | tuple):
        return _unlabelled(_from_list(data, name, ordinal))
    if hasattr(type(data), "data_vars"):
        raise TypeError(f"{name} is an xarray Dataset; pass one of its variables")
    if is_xarray(data):
        return Contents(unpack(data.data, name, ordinal=ordinal).values, *axes_of(data))
    if is_dask(data):
        check_dask_types(data, name)
        return _unlabelled(data)
    if hasattr(data, "iloc"):
        return Contents(_from_pandas(data, name, ordinal), data.axes)
    if hasattr(data, "isna") and not isinstance(data.dtype, np.dtype):
        return _unlabelled(_from_pandas_array(getattr(data, "array", data), None, name, ordinal))
    if hasattr(data, "get_columns"):
        return _from_polars_frame(data, name, ordinal)
    if hasattr(data, "to_physical"):
        return _unlabelled(from_polars.column_values(data, name, ordinal))
    refuse_indirect(data, name)
    if ordinal and hasattr(data, "dictionary_encode") and str(data.type).endswith("string"):
        return _unlabelled(encoded(data).decoded())
    array = _as_array(data, name)
    if hasattr(data, "to_pylist") and array.ndim == 1 and _may_be_rounded(array):  # Of Arrow.
        array = np.array(data.to_pylist(), dtype=object)
    return _unlabelled(checked(array, name, ordinal))


def _unlabelled(values: Any) -> Contents:
    return Contents(values, [None] * values.ndim)


def _may_be_rounded(array: NDArray[Any]) -> bool:
    """Integers become floats beside a float, a missing value, or integers of the other sign."""
    return array.dtype.kind == "f" and is_large(array)


def _as_array(data: Any, name: str, *, masked: bool = False) -> NDArray[Any]:
    try:
        return np.ma.asarray(data) if masked else np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length; pad them with NaN") from error


def _from_list(data: Sequence[Any], name: str, ordinal: bool) -> NDArray[Any]:
    if ordinal and data and isinstance(data[0], str):  # NumPy is slow to find the longest.
        return np.fromiter(data, object, len(data))
    nested = bool(data and np.ndim(data[0]))
    array = _as_array(data, name, masked=nested and any(map(np.ma.isMaskedArray, data)))
    # NumPy would also turn a number among text, or a NaN, into text.
    if _may_be_rounded(array) or (ordinal and array.dtype.kind in ORDERED_KINDS):
        if nested and not isinstance(data[0], list | tuple):
            return stacked([unpack(row, name, ordinal=ordinal).values for row in data])
        array = np.array(data, dtype=object)
    return checked(array, name, ordinal)


def _from_pandas(data: Any, name: str, ordinal: bool) -> NDArray[Any]:
    dtypes = set(data.dtypes) if data.ndim == 2 else {data.dtype}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in dtypes):
        array = np.asarray(data.values)
        if len(dtypes) == 1 or not (any(map(is_long_integer, dtypes)) and _may_be_rounded(array)):
            return array
    if data.ndim == 2:
        return stacked([_from_pandas(column, name, ordinal) for _, column in data.items()]).T
    return _from_pandas_array(data.array, data.name, name, ordinal)


def _from_pandas_array(data: Any, column: Any, name: str, ordinal: bool) -> NDArray[Any]:
    if ordinal and data.dtype.name == "time64[ns][pyarrow]":  # Python's times drop nanoseconds.
        data = data.astype("int64[pyarrow]").astype("duration[ns][pyarrow]")
    kind = data.dtype.kind
    if hasattr(data, "categories"):
        return _from_categorical(data, column, name, ordinal)
    if kind in REAL_KINDS:
        floats = np.asarray(data.to_numpy(dtype=np.float64, na_value=np.nan))
        if not (is_long_integer(data.dtype) and is_large(floats)):
            return floats
    if ordinal and data.dtype.type is str:
        return encoded(data).decoded()
    if kind in "iuO" or (ordinal and kind in ORDERED_KINDS):
        present, values = ~np.asarray(data.isna()), np.full(len(data), None)
        values[present] = np.asarray(data[present].astype(object))
        with contextlib.suppress(TypeError):
            return checked(values, name, ordinal)
    raise not_numbers(name, column, data.dtype)


def _from_categorical(data: Any, column: Any, name: str, ordinal: bool) -> NDArray[Any]:
    if ordinal and data.ordered:
        return categories(data.codes, data.categories)
    with contextlib.suppress(TypeError):
        numbers = checked(np.append(data.categories.to_numpy(object), np.array(None)), name)
        return np.asarray(numbers[data.codes])
    if not ordinal:
        raise not_numbers(name, column, data.dtype)
    where = name if column is None else f"column {column!r} of {name}"
    raise TypeError(
        f"{where} holds categories that have no order; give them one with as_ordered(), or "
        f"{FOR_CATEGORIES}"
    )


def dated_columns(frame: Any) -> tuple[list[Any], list[Any], str]:
    """A Polars frame's columns of values, the labels of its axes, and any doubt about its dates."""
    index, disorder = None, ""
    if (times := from_polars.time_column(frame)) is not None:
        index, disorder = from_polars.as_index(times), from_polars.disorder(times)
        frame = frame.drop(times.name)
    return frame.get_columns(), [index, frame.columns], disorder


def _from_polars_frame(frame: Any, name: str, ordinal: bool) -> Contents:
    columns, labels, disorder = dated_columns(frame)
    values = stacked([from_polars.column_values(each, name, ordinal) for each in columns])
    return Contents(values.T, labels, disorder=disorder)


def check_dask_types(data: Any, name: str) -> None:
    if not is_dask_frame(data):
        checked(np.empty(0, data.dtype), name)
        return
    columns = data.dtypes.items() if data.ndim == 2 else [(data.name, data.dtype)]
    for column, dtype in columns:
        if dtype.kind not in REAL_KINDS:
            raise not_numbers(name, column, dtype)
