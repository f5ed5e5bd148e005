"""Values and labels out of the containers that users hold.

pandas, Polars, xarray and Dask are recognised by what their objects offer, and never imported here.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.types import Floats

_REAL_KINDS = "biuf"
_ORDERED_KINDS = "mMOSUT"  # Times, objects and text.


class Contents(NamedTuple):
    values: Any  # A NumPy array, perhaps masked or memory-mapped, or a Dask array.
    labels: Sequence[Any]  # For each axis, its index or None.
    dims: tuple[Any, ...] = ()  # For xarray, their names.


@dataclass(frozen=True)
class Category:
    """A value of an ordered categorical column."""

    code: int
    categories: tuple[Any, ...] = field(hash=False)

    @property
    def label(self) -> Any:
        return self.categories[self.code]

    def __lt__(self, other: Any) -> bool:
        if getattr(other, "categories", None) != self.categories:
            raise TypeError("they must all have the same ordered categories")
        return bool(self.code < other.code)


class Windows(np.ndarray[Any, Any]):
    """Rolling windows, one a column. They come from `windows`.

    Attributes
    ----------
    labels : sequence or None
        Of each window's last observation. A slice of whole windows keeps them.
    """

    labels: Any = None
    _origin: tuple[Any, int] | None = None  # The labels of the whole series, and the step.

    def __getitem__(self, key: Any) -> Any:
        part = super().__getitem__(key)
        whole = type(key) is tuple and [*map(type, key)] == [slice, slice] and key[0] == slice(None)
        if whole and self._origin and (kept := range(self.shape[1])[key[1]]).step > 0:
            labels, step = self._origin
            part.labels = self.labels[key[1]]
            part._origin = labels[kept.start * step :], step * kept.step
        return part

    def __reduce__(self) -> tuple[Any, ...]:
        return np.ndarray.view, (np.array(self), Windows), dict(vars(self))

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state)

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
    return all(hasattr(type(data), name) for name in ("dims", "indexes", "data"))


def as_floats(values: Any) -> Floats:
    """The values in double precision, with NaN for what is masked."""
    if np.ma.isMaskedArray(values):
        return np.ma.filled(values.astype(np.float64), np.nan)
    return np.require(values, np.float64, ["ALIGNED", "ENSUREARRAY"])


def axes_of(data: Any) -> tuple[Sequence[Any], tuple[Any, ...]]:
    """The labels of each axis, and for xarray their names."""
    if is_xarray(data):
        return [data.indexes.get(dim) for dim in data.dims], tuple(data.dims)
    if hasattr(data, "get_columns"):
        return [None, data.columns], ()
    return data.axes if hasattr(data, "iloc") else [None] * np.ndim(data), ()


def unpack(data: Any, name: str, *, ordinal: bool = False) -> Contents:
    """Nothing is computed here: a Dask frame must first be `resolved`.

    `ordinal` lets values through that have an order but are no numbers.
    """
    if isinstance(data, Contents):
        return data
    if isinstance(data, Windows) and data.labels is not None:
        return Contents(np.asarray(data), [None, data.labels])
    if isinstance(data, np.ndarray | list | tuple):
        return _unlabelled(_array(data, name, ordinal))
    if hasattr(data, "data_vars"):
        raise TypeError(f"{name} is an xarray Dataset; pass one of its variables")
    if is_xarray(data):
        return Contents(unpack(data.data, name, ordinal=ordinal).values, *axes_of(data))
    if is_dask(data):
        check_dask_types(data, name)
        return _unlabelled(data)
    if hasattr(data, "iloc"):
        return Contents(_from_pandas(data, name, ordinal), data.axes)
    if hasattr(data, "codes") and hasattr(data, "categories"):
        return _unlabelled(_from_categorical(data, None, name, ordinal))
    if hasattr(data, "get_columns"):
        columns = [_from_polars(column, name, ordinal) for column in data.get_columns()]
        return Contents(np.array(columns).T, [None, data.columns])
    if hasattr(data, "to_physical"):
        return _unlabelled(_from_polars(data, name, ordinal))
    return _unlabelled(_array(data, name, ordinal))


def _unlabelled(values: Any) -> Contents:
    return Contents(values, [None] * values.ndim)


def _not_numbers(name: str, column: Any, dtype: Any) -> TypeError:
    return TypeError(
        f"column {column!r} of {name} holds {dtype}, not numbers; drop it, convert it, or if it "
        "holds the dates, sort by it and make it the index"
    )


def _array(data: Any, name: str, ordinal: bool = False) -> NDArray[Any]:
    """The data as an array, which views their memory wherever it can."""
    try:
        rows = data if isinstance(data, list | tuple) and data and np.ndim(data[0]) else [data]
        array = np.ma.asarray(data) if any(map(np.ma.isMaskedArray, rows)) else np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length; pad them with NaN") from error
    if array.dtype.kind in _REAL_KINDS:
        return array
    if ordinal and array.ndim and array.dtype.kind in _ORDERED_KINDS:
        # NumPy would turn a number among text, or a NaN, into text.
        return np.array(data, dtype=object) if isinstance(data, list | tuple) else array
    if array.dtype.kind == "O" and not any(isinstance(v, str | bytes) for v in array.flat):
        with contextlib.suppress(TypeError, ValueError):
            return array.astype(np.float64)
    sample = f" such as {array.flat[0]!r}" if array.size else ""
    raise TypeError(f"{name} must hold real numbers, not {array.dtype} values{sample:.80}")


def _from_pandas(data: Any, name: str, ordinal: bool) -> NDArray[Any]:
    dtypes = set(data.dtypes) if data.ndim == 2 else {data.dtype}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in dtypes):
        return np.asarray(data)
    if data.ndim == 2:
        return np.array([_from_pandas(column, name, ordinal) for _, column in data.items()]).T
    if data.dtype.kind in _REAL_KINDS:
        return np.asarray(data.to_numpy(dtype=np.float64, na_value=np.nan))
    if hasattr(data, "cat"):
        return _from_categorical(data.array, data.name, name, ordinal)
    if data.dtype.kind == "O" or (ordinal and data.dtype.kind in _ORDERED_KINDS):
        values = np.where(data.isna(), None, data.to_numpy(dtype=object))
        with contextlib.suppress(TypeError):
            return _array(values, name, ordinal)
    raise _not_numbers(name, data.name, data.dtype)


def _from_categorical(data: Any, column: Any, name: str, ordinal: bool) -> NDArray[Any]:
    if ordinal and data.ordered:
        return _categories(data.codes, data.categories)
    with contextlib.suppress(TypeError):
        return _array(data, name)
    if not ordinal:
        raise _not_numbers(name, column, data.dtype)
    where = name if column is None else f"column {column!r} of {name}"
    raise TypeError(f"{where} holds categories that have no order; give them one with as_ordered()")


def _categories(codes: Any, labels: Any) -> NDArray[Any]:
    """A code of -1 is a missing value."""
    labels = tuple(labels)
    values = np.array([*(Category(code, labels) for code in range(len(labels))), None])
    return np.asarray(values[codes])


def _from_polars(column: Any, name: str, ordinal: bool) -> NDArray[Any]:
    if column.dtype.is_numeric() or column.dtype.to_python() is bool:
        return np.asarray(column.cast(float).to_numpy())
    if ordinal and type(column.dtype).__name__ == "Enum":
        codes = column.to_physical().cast(int).fill_null(-1).to_numpy()
        return _categories(codes, column.dtype.categories)
    if ordinal and (column.dtype.is_temporal() or column.dtype.to_python() is str):
        return np.array(column.to_list(), dtype=object)
    raise _not_numbers(name, column.name, column.dtype)


def check_dask_types(data: Any, name: str) -> None:
    if not is_dask_frame(data):
        _array(np.empty(0, data.dtype), name)
        return
    columns = data.dtypes.items() if data.ndim == 2 else [(data.name, data.dtype)]
    for column, dtype in columns:
        if dtype.kind not in _REAL_KINDS:
            raise _not_numbers(name, column, dtype)
