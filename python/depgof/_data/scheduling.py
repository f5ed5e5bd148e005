"""Work on a panel, block by block: here, over an executor, or on a Dask collection's chunks.

Partial results are combined exactly and in order, so the cut never shows in the answer.
"""

import functools
import itertools
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from .._base import caching
from .._base.runtime import optional, thread_count
from .containers import is_dask
from .executors import Backend, backend_of
from .lanes import even_size, in_lanes, lane_count
from .mapped import Reference, references
from .names import Names
from .panel import Panel, RawBlock
from .trees import reduced

T = TypeVar("T")

_BLOCK_VALUES = 2**20  # Bounds the working memory, whatever the number of series.
_BLOCK_CELLS = 2**19  # The same for what follows the grid: some 300 bytes a cell.
_BLOCK_SERIES = 2**11
_PROGRESS_STEPS = 20
_FIRST_SHARE = 64  # Where workers may yet join, the first blocks take one part in so many.
_FEWEST_CHUNKS = 8  # A Dask array with fewer is cut up, however few the workers are at present.
# The work that is worth another task for each worker, beside a scheduler's millisecond or two. It
# allows for the task that times the work, which may seem several times too slow on cold memory.
_TASK_SECONDS = 4.0
_PILOT_SHARE = 32  # The task that times the work takes one part in so many of a worker's series.


@dataclass(frozen=True)
class Job(Generic[T]):
    """`task` takes a block of each panel and a number of threads. `combine` may reuse its first
    argument."""

    task: Callable[[Sequence[RawBlock], int], T]
    combine: Callable[[T, T], T]
    cells: int = 1  # Of the grid, if the task keeps one for each sample of each series.
    # The task is largely NumPy's, and calls none of the user's code. Ctrl-C waits for the blocks
    # that other lanes have begun, so none may take long.
    in_lanes: bool = False
    # Joins the many small arrays of combined results. The workers of a cluster do so before they
    # pass a result on, as the caller would be slow to unpickle them and to join them all.
    stack: Callable[[T], T] | None = None

    def merged(self, results: Iterable[T]) -> T:
        return self.stacked(functools.reduce(self.combine, results))

    def stacked(self, result: T) -> T:
        return self.stack(result) if self.stack else result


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
        if self.executor is not None and (found := references([p.values for p in panels])):
            return self._run_on_files(job, panels, found)
        if (count := panels[0].n_series) == 1 and self.executor is None and not self.progress:
            with caching.job():
                return job.task([panel.block(0, 1) for panel in panels], self.threads)
        return self._run_on_blocks(job, panels, range(count))

    def _run_on_blocks(self, job: Job[T], panels: Sequence[Panel], series: range) -> T:
        threads, size, lanes = self.threads, _block_size(job, panels), 1
        if job.in_lanes and self.executor is None:
            values = len(series) * sum(panel.length for panel in panels)
            lanes = lane_count(min(threads, len(series)), values)
            threads, size = threads // lanes, even_size(len(series), size, lanes)
        spans, finished = itertools.tee(self._cut(series, threads, size))
        blocks = ([panel.block(span.start, span.stop) for panel in panels] for span in spans)
        calls = (functools.partial(job.task, block, threads) for block in blocks)
        results = in_lanes(calls, lanes) if lanes > 1 else self._backend.map(calls)
        with caching.job():
            shown = self._shown(results, map(len, finished), len(series))
            return job.merged(shown)

    def _cut(self, series: range, fewest: int, most: int) -> Iterator[range]:
        """The series of each block. It is sized when its turn comes, for the workers there are."""
        start = 0
        while start < len(series):
            size = max(fewest, min(most, self._share(len(series), start)))
            yield series[start : start + size]
            start += size

    def _share(self, n_series: int, given_out: int) -> int:
        """The most series in the next task. Starting small leaves work for those who come late."""
        share = -(-n_series // self.pieces)
        if self._backend.grows:
            return min(share, max(-(-n_series // _FIRST_SHARE), given_out // 4))
        return share

    def _shown(self, results: Iterator[T], sizes: Iterable[int], total: int) -> Iterator[T]:
        return _with_bar(results, sizes, total) if self.progress else results

    def _run_on_files(self, job: Job[T], panels: Sequence[Panel], found: list[Reference]) -> T:
        """The workers read the series themselves. Those that they cannot read are sent to them."""
        places = [(each, p.names, p.offset) for each, p in zip(found, panels, strict=True)]
        read = functools.partial(_run_span, job, places, self.threads)
        series = range(panels[0].n_series)
        size = min(_block_size(job, panels), len(series) // (_PILOT_SHARE * self._backend.size()))
        seconds = None
        if size >= self.threads:
            (spent,) = self._backend.map([functools.partial(_timed, read, series[:size])])
            if spent is None:
                return self._run_on_blocks(job, panels, series)
            seconds = spent * len(series) / size
        count = min(self._task_count(seconds), max(1, len(series) // self.threads))
        ends = [len(series) * i // count for i in range(count + 1)]
        spans = [series[start:stop] for start, stop in itertools.pairwise(ends)]
        merge = functools.partial(_joined, job)
        if self._backend.reduces:
            parts = reduced(read, spans, merge, self._backend, self.progress)
        else:
            calls = (functools.partial(read, span) for span in spans)
            parts = merge(self._shown(self._backend.map(calls), map(len, spans), len(series)))
        results = (
            self._run_on_blocks(job, panels, part.series) if isinstance(part, _Unread) else part
            for part in parts
        )
        return job.merged(results)

    def _task_count(self, seconds: float | None) -> int:
        """For so much work, if it is known: a task for each worker, and more while they stay long.

        More tasks even out the workers' loads, and leave some for workers that come late.
        """
        workers = self._backend.size()
        most = max(self.pieces, _FIRST_SHARE * self._backend.grows)
        wanted = most if seconds is None else min(most, int(seconds / _TASK_SECONDS))
        return workers * max(1, wanted // workers)

    def _run_on_chunks(self, job: Job[T], panels: Sequence[Panel]) -> T:
        n_series = panels[0].n_series
        share = self._share(n_series, 0)
        uncut = -(-n_series // max(self._backend.size(), _FEWEST_CHUNKS)) * self._backend.reduces
        joined = _side_by_side(panels, share, uncut, self._backend.rechunk_method)
        offsets = np.cumsum((0, *joined.chunks[0]))[:-1]
        names = [panel.names for panel in panels]
        run = functools.partial(_run_chunk, job, names, self.workers or 1)
        return reduced(run, offsets.tolist(), job.merged, self._backend, self.progress, joined)


def _block_size(job: Job[T], panels: Sequence[Panel]) -> int:
    """The most series that are worked on at once."""
    values, cells = sum(panel.length for panel in panels), job.cells * len(panels)
    return min(_BLOCK_SERIES, _BLOCK_VALUES // values, _BLOCK_CELLS // cells)


def _with_bar(results: Iterator[T], sizes: Iterable[int], total: int) -> Iterator[T]:
    with optional("tqdm.auto", "progress").tqdm(total=total) as bar:
        for result, size in zip(results, sizes, strict=False):
            bar.update(size)
            yield result


def _side_by_side(panels: Sequence[Panel], most: int, uncut: int, method: str | None) -> Any:
    """A Dask matrix with a column of chunks for each panel, of at most `most` whole series.

    Chunks are left as they are if none has over `uncut` series, since a cut adds tasks.
    Kept apart, the panels would each get a copy of the tasks that they share.
    """
    array = optional("dask.array", "dask")
    matrices = [array.asarray(panel.values).reshape(-1, panel.length) for panel in panels]
    lead = next(m for m, panel in zip(matrices, panels, strict=True) if is_dask(panel.values))
    if lead.numblocks[1] == 1:
        groups = lead.chunks[0]
        most = max(most, uncut) if max(groups) <= uncut else most
    else:
        groups, most = lead.shape[:1], min(most, max(1, _BLOCK_VALUES // lead.shape[1]))
    rows = tuple(min(most, size - start) for size in groups for start in range(0, size, most))
    return array.concatenate([m.rechunk((rows, -1), method=method) for m in matrices], axis=1)


def _run_chunk(job: Job[T], names: Sequence[Names], threads: int, offset: int, *chunks: Any) -> T:
    panels = [Panel(chunk, name, offset=offset) for chunk, name in zip(chunks, names, strict=True)]
    return Runner(threads).run(job, panels)


class _Unread(NamedTuple):
    """Stands for the result of series whose file a worker could not read."""

    series: range


def _run_span(
    job: Job[T], places: Sequence[tuple[Reference, Names, int]], threads: int, series: range
) -> list[T | _Unread]:
    panels = [Panel(each.opened(), names, offset=offset) for each, names, offset in places]
    if all(panel.values is not None for panel in panels):
        result = Runner(threads)._run_on_blocks(job, panels, series)
        if all(each.is_current() for each, _, _ in places):
            return [result]
    return [_Unread(series)]


def _timed(read: Callable[[range], list[Any]], series: range) -> float | None:
    """The CPU time that these series take, if they can be read."""
    read(series[:1])  # What a worker does only once is not timed.
    start = time.thread_time()
    return None if isinstance(read(series)[0], _Unread) else time.thread_time() - start


def _joined(job: Job[T], lists: Iterable[list[T | _Unread]]) -> list[T | _Unread]:
    """Neighbours are combined, results with results and unread series with unread series."""
    joined: list[T | _Unread] = []
    for part in itertools.chain.from_iterable(lists):
        if joined and isinstance(last := joined[-1], _Unread) and isinstance(part, _Unread):
            joined[-1] = _Unread(range(last.series.start, part.series.stop))
        elif joined and not isinstance(last, _Unread) and not isinstance(part, _Unread):
            joined[-1] = job.combine(last, part)
        else:
            joined.append(part)
    return [part if isinstance(part, _Unread) else job.stacked(part) for part in joined]
