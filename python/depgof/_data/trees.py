"""A Dask graph that merges its tasks' results on the workers, in order.

The scheduler and the caller handle every task, so both get their parcels ready packed: the work is
pickled once for all tasks, and a result's many small arrays travel as one.
"""

import functools
import itertools
import pickle
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._base.runtime import optional
from .executors import Backend

T = TypeVar("T")

_MERGED_AT_ONCE = 8


class Parcel(NamedTuple):
    """A pickle whose arrays lie end to end, where they can be used without a copy."""

    head: bytes
    sizes: NDArray[np.int64]  # In bytes.
    words: NDArray[np.uint64]  # Each array starts at a whole one, and so is aligned.

    @classmethod
    def of(cls, value: Any) -> "Parcel":
        buffers: list[pickle.PickleBuffer] = []
        head = optional("cloudpickle", "dask").dumps(value, 5, buffers.append)
        sizes = np.array([buffer.raw().nbytes for buffer in buffers], np.int64)
        parcel = cls(head, sizes, np.zeros(np.sum(-(-sizes // 8)), np.uint64))
        for place, buffer in zip(parcel._places(), buffers, strict=True):
            place[:] = buffer.raw()
        return parcel

    def opened(self, *, copy: bool) -> Any:
        words = self.words.copy() if copy or not self.words.flags.writeable else self.words
        return pickle.loads(self.head, buffers=self._replace(words=words)._places())

    def _places(self) -> Iterator[memoryview]:
        whole, start = self.words.view(np.uint8).data, 0
        for size in self.sizes.tolist():
            yield whole[start : start + size]
            start += size + -size % 8


def reduced(
    work: Callable[..., T],
    arguments: Sequence[Any],
    merge: Callable[[Iterator[T]], T],
    backend: Backend,
    progress: bool,
    chunks: Any = None,
) -> T:
    """`work` takes each of the arguments, and then the chunks in that row of a Dask matrix."""
    name = uuid.uuid4().hex
    sent = optional("cloudpickle", "dask").dumps(work) if backend.reduces else work
    graph: dict[Any, Any] = {}
    if chunks is not None and chunks.numblocks[1] == 1:
        # As a step of the array, the work is fused with the steps before it, which saves tasks.
        step = functools.partial(_worked_chunk, sent, arguments)
        array = chunks.map_blocks(step, name=f"depgof-{name}", meta=np.empty((0, 0)))
        inputs = list(array.to_delayed().ravel())
        keys = [each.key for each in inputs]
    else:
        rows = [()] * len(arguments) if chunks is None else chunks.to_delayed()
        for i, (each, row) in enumerate(zip(arguments, rows, strict=True)):
            call = functools.partial(_worked, sent, each)
            graph[f"depgof-{name}", i] = call, *(chunk.key for chunk in row)
        inputs, keys = list(rows[0]), list(graph)
    numbers = itertools.count()
    while len(keys) > 1 or not graph:
        level = {
            (f"merge-{name}", next(numbers)): (functools.partial(_merged, merge), *group)
            for group in _groups(keys)
        }
        graph.update(level)
        keys = list(level)
    layers = optional("dask.highlevelgraph", "dask").HighLevelGraph
    whole = layers.from_collections(name, graph, dependencies=inputs[:1])
    root = optional("dask.delayed", "dask").Delayed(keys[0], whole, layer=name)
    result: T = Parcel(*backend.compute([root], progress)[0]).opened(copy=False)
    return result


def _groups(keys: Sequence[Any]) -> Iterable[Sequence[Any]]:
    return (keys[i : i + _MERGED_AT_ONCE] for i in range(0, len(keys), _MERGED_AT_ONCE))


def _worked(work: bytes | Callable[..., Any], *arguments: Any) -> Parcel:
    return Parcel.of((pickle.loads(work) if isinstance(work, bytes) else work)(*arguments))


def _worked_chunk(
    work: bytes | Callable[..., Any], arguments: Sequence[Any], chunk: Any, block_id: Any = None
) -> Parcel:
    return _worked(work, arguments[block_id[0]], chunk)


def _merged(merge: Callable[[Iterator[T]], T], *parts: Parcel) -> Parcel:
    # Dask may run a task again, so its inputs must stay as they are.
    return Parcel.of(merge(Parcel(*part).opened(copy=True) for part in parts))
