"""The lengths and the labels of Dask collections, which only a computation can tell.

What is computed to find them is kept on the workers for the work that follows.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.runtime import optional
from .._base.types import Axis
from .containers import (
    Contents,
    axes_of,
    check_dask_types,
    is_dask,
    is_dask_frame,
    is_xarray,
)
from .executors import Backend, backend_of
from .values import is_long_integer, refusing_ties


def resolved(samples: Mapping[str, Any], axis: Axis | None, executor: Any) -> dict[str, Any]:
    """The samples, with `Contents` for each Dask collection whose shape or index was unknown.

    They are computed together, so that columns of one frame share its partitions.
    """
    if not any(hasattr(type(data), "__dask_graph__") for data in samples.values()):
        return dict(samples)
    backend = backend_of(executor)
    bare = {name: data.data if is_xarray(data) else data for name, data in samples.items()}
    unknown = {name: data for name, data in bare.items() if _is_unknown(data)}
    for name, data in unknown.items():
        check_dask_types(data, name)
    if kept := {k: data for k, data in unknown.items() if _is_worth_keeping(data, axis, backend)}:
        unknown.update(zip(kept, backend.persist(list(kept.values())), strict=True))
    found = dict(samples)
    for name, data in unknown.items():
        if is_dask_frame(data):
            found[name] = _from_frame(data, name, backend)
        else:
            found[name] = Contents(_sized(data, backend), *axes_of(samples[name]))
    return found


def _is_unknown(data: Any) -> bool:
    return is_dask(data) and (is_dask_frame(data) or bool(np.isnan(data.size)))


def _is_worth_keeping(data: Any, axis: Axis | None, backend: Backend) -> bool:
    """Series that are split in time must all be held anyway. Whole ones can pass through memory."""
    if backend.spills or is_dask_frame(data):
        return True
    cut = [i for i, n in enumerate(data.numblocks) if n > 1]
    return any(not isinstance(axis, int) or axis in (i, i - data.ndim) for i in cut)


def _from_frame(frame: Any, name: str, backend: Backend) -> Contents:
    # Only the index comes back to this machine.
    index, lengths = backend.compute([frame.index, frame.map_partitions(len)])
    labels = [None if _restarts(index, lengths) else index, getattr(frame, "columns", None)]
    if any(map(is_long_integer, frame.dtypes if frame.ndim == 2 else [frame.dtype])):
        frame = frame.map_partitions(_refusing_ties, name, meta=frame._meta)
    values = frame.astype("float64").to_dask_array(lengths=tuple(lengths))
    return Contents(values, labels[: frame.ndim])


def _refusing_ties(part: Any, name: str) -> Any:
    for _, column in part.items() if part.ndim == 2 else [(None, part)]:
        if is_long_integer(column.dtype):
            refusing_ties(column.dropna().to_numpy(f"{column.dtype.kind}8"), name)
    return part


def _restarts(index: Any, lengths: Any) -> bool:
    """A default index numbers each partition afresh, and says nothing of the rows' order."""
    if index.dtype.kind not in "iu" or index.is_unique:
        return False
    parts = np.split(index.to_numpy(), np.cumsum(lengths)[:-1])
    return all(np.all(part[1:] > part[:-1]) for part in parts)


def _sized(array: Any, backend: Backend) -> Any:
    shape_of = optional("dask", "dask").delayed(np.shape)
    found = backend.compute([shape_of(chunk) for chunk in array.to_delayed().ravel()])
    shapes = np.reshape(found, (*array.numblocks, array.ndim))
    chunks = tuple(
        tuple(np.moveaxis(shapes[..., i], i, 0).reshape(n, -1)[:, 0].tolist())
        for i, n in enumerate(array.numblocks)
    )
    return optional("dask.array", "dask").Array(array.dask, array.name, chunks, meta=array)
