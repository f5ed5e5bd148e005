"""Work on a panel, block by block: here, over an executor, or on a Dask collection's chunks.

Partial results are combined exactly and in order, so the cut never shows in the answer.
"""

import copy
import functools
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np

from .._base import caching
from .._base.runtime import optional, thread_count
from .containers import is_dask
from .executors import Backend, backend_of
from .names import Names
from .panel import Panel, RawBlock

T = TypeVar("T")

_BLOCK_VALUES = 2**20  # Bounds the working memory, whatever the number of series.
_BLOCK_CELLS = 2**19  # The same for what follows the grid: some 300 bytes a cell.
_BLOCK_SERIES = 2**11
_PROGRESS_STEPS = 20
_FIRST_SHARE = 64  # Where workers may yet join, the first blocks take one part in so many.


@dataclass(frozen=True)
class Job(Generic[T]):
    """`task` takes a block of each panel and a number of threads. `combine` may reuse its first
    argument."""

    task: Callable[[Sequence[RawBlock], int], T]
    combine: Callable[[T, T], T]
    cells: int = 1  # Of the grid, if the task keeps one for each sample of each series.


@dataclass(frozen=True)
class Runner:
    workers: int | None = None
    executor: Any = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.workers is not None:
            thread_count(self.workers)
        _ = self._backend  # Refuses what is no executor.

    @functools.cached_property
    def _backend(self) -> Backend:
        return backend_of(self.executor)

    @property
    def threads(self) -> int:
        """An executor runs a task on each of its cores, so its tasks take one thread by default."""
        return thread_count(self.workers) if self.executor is None else self.workers or 1

    @property
    def pieces(self) -> int:
        """The fewest tasks into which work should be cut."""
        if self.executor is None and self.progress:
            return _PROGRESS_STEPS
        return self._backend.pieces()

    def map(self, calls: Iterable[Callable[[], T]], total: int) -> Iterator[T]:
        """The results of the calls, in order."""
        return self._shown(self._backend.map(calls), itertools.repeat(1), total)

    def run(self, job: Job[T], panels: Sequence[Panel]) -> T:
        if any(is_dask(panel.values) for panel in panels):
            return self._run_on_chunks(job, panels)
        n_series, threads = panels[0].n_series, self.threads
        values, cells = sum(panel.length for panel in panels), job.cells * len(panels)
        fitting = min(_BLOCK_SERIES, _BLOCK_VALUES // values, _BLOCK_CELLS // cells)
        spans, finished = itertools.tee(self._cut(n_series, threads, fitting))
        blocks = ([panel.block(span.start, span.stop) for panel in panels] for span in spans)
        results = self._backend.map(functools.partial(job.task, b, threads) for b in blocks)
        with caching.job():
            return functools.reduce(job.combine, self._shown(results, map(len, finished), n_series))

    def _cut(self, n_series: int, fewest: int, most: int) -> Iterator[range]:
        """The series of each block. It is sized when its turn comes, for the workers there are."""
        start = 0
        while start < n_series:
            size = max(fewest, min(most, self._share(n_series, start)))
            yield range(start, min(n_series, start + size))
            start += size

    def _share(self, n_series: int, given_out: int) -> int:
        """The most series in the next task. Starting small leaves work for those who come late."""
        share = -(-n_series // self.pieces)
        if self._backend.grows:
            return min(share, max(-(-n_series // _FIRST_SHARE), given_out // 4))
        return share

    def _shown(self, results: Iterator[T], sizes: Iterable[int], total: int) -> Iterator[T]:
        return _with_bar(results, sizes, total) if self.progress else results

    def _run_on_chunks(self, job: Job[T], panels: Sequence[Panel]) -> T:
        dask = optional("dask", "dask")
        share = self._share(panels[0].n_series, 0)
        joined = _side_by_side(panels, share, self._backend.rechunk_method)
        offsets = np.cumsum((0, *joined.chunks[0]))[:-1]
        names = [panel.names for panel in panels]
        work = dask.delayed(functools.partial(_run_chunk, job, names, self.workers or 1))
        chunks = zip(offsets, joined.to_delayed(), strict=True)
        parts = [work(int(offset), *values) for offset, values in chunks]
        merge = dask.delayed(functools.partial(_merge, job))
        while len(parts) > 1:
            parts = [merge(*parts[i : i + 8]) for i in range(0, len(parts), 8)]
        result: T = self._backend.compute(parts, self.progress)[0]
        return result


def _with_bar(results: Iterator[T], sizes: Iterable[int], total: int) -> Iterator[T]:
    with optional("tqdm.auto", "progress").tqdm(total=total) as bar:
        for result, size in zip(results, sizes, strict=False):
            bar.update(size)
            yield result


def _side_by_side(panels: Sequence[Panel], most: int, method: str | None) -> Any:
    """A Dask matrix with a column of chunks for each panel, of at most `most` whole series.

    Kept apart, the panels would each get a copy of the tasks that they share.
    """
    array = optional("dask.array", "dask")
    matrices = [array.asarray(panel.values).reshape(-1, panel.length) for panel in panels]
    lead = next(m for m, panel in zip(matrices, panels, strict=True) if is_dask(panel.values))
    if lead.numblocks[1] == 1:
        groups = lead.chunks[0]
    else:
        groups, most = lead.shape[:1], min(most, max(1, _BLOCK_VALUES // lead.shape[1]))
    rows = tuple(min(most, size - start) for size in groups for start in range(0, size, most))
    return array.concatenate([m.rechunk((rows, -1), method=method) for m in matrices], axis=1)


def _run_chunk(job: Job[T], names: Sequence[Names], threads: int, offset: int, *chunks: Any) -> T:
    panels = [Panel(chunk, name, offset=offset) for chunk, name in zip(chunks, names, strict=True)]
    return Runner(threads).run(job, panels)


def _merge(job: Job[T], first: T, *others: T) -> T:
    # Dask may run a task again, so its inputs must stay as they are.
    return functools.reduce(job.combine, others, copy.deepcopy(first))
