"""Numbers, names and dates out of the containers that users hold.

pandas, Polars, xarray and Dask are recognised by what their objects offer, and never imported here.
"""

import contextlib
import datetime
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_REAL_KINDS = "biuf"
_ISO_DATE = re.compile(r"\d{4}-\d\d")


class Contents(NamedTuple):
    values: Any  # A NumPy array, perhaps masked or memory-mapped, or a Dask array.
    labels: Sequence[Any]  # For each axis, its index or None.


class Windows(np.ndarray[Any, Any]):
    """Rolling windows, one a column. They come from `windows`.

    Attributes
    ----------
    labels : sequence or None
        Of each window's last observation. An array that is derived from this one has none.
    """

    labels: Any = None
    _origin: tuple[Any, int] | None = None  # The labels of the whole series, and the step.

    def __reduce__(self) -> tuple[Any, ...]:
        return np.ndarray.view, (np.array(self), Windows), dict(vars(self))

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state)


def is_dask(data: Any) -> bool:
    # Asking a frame for its graph may compute it.
    return hasattr(type(data), "__dask_graph__") and hasattr(type(data), "npartitions")


def is_dask_frame(data: Any) -> bool:
    return hasattr(type(data), "to_dask_array")


def is_xarray(data: Any) -> bool:
    return all(hasattr(type(data), name) for name in ("dims", "indexes", "data"))


def unpack(data: Any, name: str) -> Contents:
    """Nothing is computed here: a Dask frame must first be `resolved`."""
    if isinstance(data, Contents):
        return data
    if isinstance(data, Windows) and data.labels is not None:
        return Contents(np.asarray(data), [None, data.labels])
    if isinstance(data, np.ndarray | list | tuple):
        return _unlabelled(_real_array(data, name))
    if hasattr(data, "data_vars"):
        raise TypeError(f"{name} is an xarray Dataset; pass one of its variables")
    if is_xarray(data):
        return Contents(unpack(data.data, name).values, [data.indexes.get(d) for d in data.dims])
    if is_dask(data):
        check_dask_types(data, name)
        return _unlabelled(data)
    if hasattr(data, "iloc"):
        return Contents(_from_pandas(data, name), data.axes)
    if hasattr(data, "get_columns"):
        columns = [_from_polars(column, name) for column in data.get_columns()]
        return Contents(np.array(columns).T, [None, data.columns])
    if hasattr(data, "to_physical"):
        return _unlabelled(_from_polars(data, name))
    return _unlabelled(_real_array(data, name))


def _unlabelled(values: Any) -> Contents:
    return Contents(values, [None] * values.ndim)


def _not_numbers(name: str, column: Any, dtype: Any) -> TypeError:
    return TypeError(
        f"column {column!r} of {name} holds {dtype}, not numbers; drop it, convert it, or if it "
        "holds the dates, sort by it and make it the index"
    )


def _real_array(data: Any, name: str) -> NDArray[Any]:
    """The data as an array of real numbers, which is a view wherever it can be."""
    try:
        array = data if np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError as error:
        raise ValueError(f"{name} has rows of unequal length; pad them with NaN") from error
    if array.dtype.kind in _REAL_KINDS:
        return array
    if array.dtype.kind == "O" and not any(isinstance(v, str | bytes) for v in array.flat):
        with contextlib.suppress(TypeError, ValueError):
            return array.astype(np.float64)
    sample = f" such as {array.flat[0]!r}" if array.size else ""
    raise TypeError(f"{name} must hold real numbers, not {array.dtype} values{sample:.80}")


def _from_pandas(data: Any, name: str) -> NDArray[Any]:
    dtypes = set(data.dtypes) if data.ndim == 2 else {data.dtype}
    if all(isinstance(dtype, np.dtype) and dtype.kind in "iuf" for dtype in dtypes):
        return np.asarray(data)
    if data.ndim == 2:
        return np.array([_from_pandas(column, name) for _, column in data.items()]).T
    if data.dtype.kind in _REAL_KINDS:
        return np.asarray(data.to_numpy(dtype=np.float64, na_value=np.nan))
    if data.dtype.kind == "O":
        with contextlib.suppress(TypeError):
            return _real_array(data.to_numpy(dtype=object, na_value=np.nan), name)
    raise _not_numbers(name, data.name, data.dtype)


def _from_polars(column: Any, name: str) -> NDArray[Any]:
    if not (column.dtype.is_numeric() or column.dtype.to_python() is bool):
        raise _not_numbers(name, column.name, column.dtype)
    return np.asarray(column.cast(float).to_numpy())


def check_dask_types(data: Any, name: str) -> None:
    if not is_dask_frame(data):
        _real_array(np.empty(0, data.dtype), name)
        return
    columns = data.dtypes.items() if data.ndim == 2 else [(data.name, data.dtype)]
    for column, dtype in columns:
        if dtype.kind not in _REAL_KINDS:
            raise _not_numbers(name, column, dtype)


def as_dates(index: Any) -> NDArray[Any] | None:
    """The index as NumPy times, if that is what it holds, as such or as ISO text."""
    if getattr(index, "nlevels", 1) > 1:
        levels = (as_dates(index.get_level_values(i)) for i in range(index.nlevels))
        return next((dates for dates in levels if dates is not None), None)
    if not hasattr(index, "dtype") or len(index) == 0:
        return None
    if hasattr(index, "asi8") and index.asi8 is not None:
        return np.asarray(index.asi8).view(f"datetime64[{getattr(index, 'unit', 'ns')}]")
    first = index[0]
    if isinstance(first, datetime.date) or (isinstance(first, str) and _ISO_DATE.match(first)):
        import pandas

        with contextlib.suppress(TypeError, ValueError):
            return as_dates(pandas.to_datetime(list(index), utc=True, format="ISO8601"))
    return None
