"""Work on a panel, block by block: here, over an executor, or on a Dask collection's chunks.

Partial results are combined exactly and in order, so the cut never shows in the answer.
"""

import collections
import contextlib
import copy
import functools
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from .._base.runtime import optional, thread_count
from .containers import is_dask
from .panel import Names, Panel, RawBlock

T = TypeVar("T")

_BLOCK_VALUES = 2**20  # Bounds the working memory, whatever the number of series.
_BLOCK_SERIES = 2**11


@dataclass(frozen=True)
class Job(Generic[T]):
    """`task` takes a block of each panel and a number of threads. `combine` may reuse its first
    argument."""

    task: Callable[[Sequence[RawBlock], int], T]
    combine: Callable[[T, T], T]


@dataclass(frozen=True)
class Runner:
    workers: int | None = None
    executor: Any = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None:
            thread_count(self.workers)
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise TypeError(
                "executor must be a concurrent.futures.Executor or a Dask Client, "
                f"not {type(self.executor).__name__}"
            )

    @property
    def threads(self) -> int:
        """An executor runs a task on each of its cores, so its tasks take one thread by default."""
        return thread_count(self.workers) if self.executor is None else self.workers or 1

    @property
    def pieces(self) -> int:
        """The fewest tasks into which work should be cut."""
        if self.executor is None:
            return 20 if self.progress else 1
        if hasattr(self.executor, "nthreads"):
            return 4 * max(1, int(sum(self.executor.nthreads().values())))
        return 4 * (os.cpu_count() or 1)

    def map(self, calls: Iterable[Callable[[], T]], total: int) -> Iterator[T]:
        """The results of the calls, in order."""
        results = (call() for call in calls) if self.executor is None else self._submit(calls)
        if self.progress:
            results = iter(optional("tqdm.auto", "progress").tqdm(results, total=total))
        return results

    def _submit(self, calls: Iterable[Callable[[], T]]) -> Iterator[T]:
        executor = self.executor
        if hasattr(executor, "get_executor"):
            executor = executor.get_executor(pure=False)
        window = self.pieces
        pending: collections.deque[Any] = collections.deque()
        try:
            for call in calls:
                pending.append(executor.submit(call))
                if len(pending) >= window:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()

    def run(self, job: Job[T], panels: Sequence[Panel]) -> T:
        if any(is_dask(panel.values) for panel in panels):
            return self._run_on_chunks(job, panels)
        n_series, threads = panels[0].n_series, self.threads
        fitting = min(_BLOCK_SERIES, _BLOCK_VALUES // sum(panel.length for panel in panels))
        size = max(threads, min(fitting, -(-n_series // self.pieces)))
        starts = range(0, n_series, size)
        blocks = ([p.block(i, min(n_series, i + size)) for p in panels] for i in starts)
        calls = (functools.partial(job.task, block, threads) for block in blocks)
        return functools.reduce(job.combine, self.map(calls, len(starts)))

    def _run_on_chunks(self, job: Job[T], panels: Sequence[Panel]) -> T:
        dask = optional("dask", "dask")
        arrays = _whole_series(panels)
        offsets = np.cumsum((0, *arrays[0].chunks[0]))[:-1]
        names = [panel.names for panel in panels]
        work = dask.delayed(functools.partial(_run_chunk, job, names, self.workers or 1))
        chunks = zip(offsets, *(array.to_delayed().ravel() for array in arrays), strict=True)
        parts = [work(int(offset), *values) for offset, *values in chunks]
        merge = dask.delayed(functools.partial(_merge, job))
        while len(parts) > 1:
            parts = [merge(*parts[i : i + 8]) for i in range(0, len(parts), 8)]

        result: T
        if self.progress and hasattr(self.executor, "gather"):
            future = self.executor.compute(parts[0])
            optional("distributed", "dask").progress(
                future, scheduler=self.executor.scheduler.address
            )
            result = future.result()
        else:
            bar = optional("dask.diagnostics", "dask").ProgressBar
            with bar() if self.progress else contextlib.nullcontext():
                result = parts[0].compute(scheduler=self.executor)
        return result


def _whole_series(panels: Sequence[Panel]) -> list[Any]:
    """The panels as Dask matrices, chunked alike, with no series split in time."""
    array = optional("dask.array", "dask")
    matrices = [array.asarray(panel.values).reshape(-1, panel.length) for panel in panels]
    lead = next(m for m, panel in zip(matrices, panels, strict=True) if is_dask(panel.values))
    rows = lead.chunks[0] if lead.numblocks[1] == 1 else max(1, _BLOCK_VALUES // lead.shape[1])
    if isinstance(rows, tuple):
        rows = tuple(size for size in rows if size)
    return [matrix.rechunk((rows, -1)) for matrix in matrices]


def _run_chunk(job: Job[T], names: Sequence[Names], threads: int, offset: int, *chunks: Any) -> T:
    panels = [Panel(chunk, name, offset=offset) for chunk, name in zip(chunks, names, strict=True)]
    return Runner(threads).run(job, panels)


def _merge(job: Job[T], first: T, *others: T) -> T:
    # Dask may run a task again, so its inputs must stay as they are.
    return functools.reduce(job.combine, others, copy.deepcopy(first))
