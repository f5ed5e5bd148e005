"""The places where tasks run: the calling thread, a pool of workers, or a Dask cluster."""

import collections
import concurrent.futures
import contextlib
import functools
import itertools
import math
import os
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, TypeVar

from .._base.runtime import optional

T = TypeVar("T")

_TASKS_A_WORKER = 4  # Results are taken in order, so the others need work while one is slow.
_PRESUMED_WORKERS = 64  # Work is cut for so many, until their number is known.
_MOST_UNCOUNTED = 1024  # Tasks in flight, on an executor that does not tell its size.
_RECOUNT_SECONDS = 0.1


class Backend:
    """Runs calls in this thread, and Dask collections on Dask's own choice of scheduler."""

    grows = False  # Workers may join during a call.
    spills = False  # What is persisted goes to disk when memory is short.
    reduces = False  # Workers can pass results to each other.
    rechunk_method: str | None = None

    def size(self) -> int:
        """The number of workers for which work is cut."""
        return 1

    def pieces(self) -> int:
        """The number of tasks that would keep the present workers busy to the end."""
        return 1

    def map(self, calls: Iterable[Callable[[], T]]) -> Iterator[T]:
        """The results of the calls, in order. A call is taken only when there is room for it."""
        return (call() for call in calls)

    def persist(self, lazy: Sequence[Any]) -> Sequence[Any]:
        """The same Dask collections, with their partitions computed and kept."""
        return tuple(optional("dask", "dask").persist(*lazy, scheduler=self._scheduler()))

    def compute(self, lazy: Sequence[Any], progress: bool = False) -> Sequence[Any]:
        bar = optional("dask.diagnostics", "dask").ProgressBar
        with bar() if progress else contextlib.nullcontext():
            return tuple(optional("dask", "dask").compute(*lazy, scheduler=self._scheduler()))

    def _scheduler(self) -> Any:
        return None


class Pool(Backend):
    """An executor in the manner of `concurrent.futures`."""

    rechunk_method: str | None = "tasks"  # Dask would otherwise suit it to any default client.

    def __init__(self, executor: Any) -> None:
        self._executor = executor

    def size(self) -> int:
        return self._workers() or _PRESUMED_WORKERS

    def pieces(self) -> int:
        return _TASKS_A_WORKER * self.size()

    def map(self, calls: Iterable[Callable[[], T]]) -> Iterator[T]:
        waiting = iter(calls)
        pending: collections.deque[Any] = collections.deque()
        try:
            while True:
                room = max(0, self._window(pending) - len(pending))
                pending.extend(map(self._submit, itertools.islice(waiting, room)))
                if not pending:
                    return
                if _finishes_soon(pending[0]):
                    yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()

    def _submit(self, call: Callable[[], T]) -> Any:
        return self._executor.submit(call)

    def _workers(self) -> int:
        """Their number, by mpi4py's name or the standard library's. Zero if it is not told."""
        told = (getattr(self._executor, name, None) for name in ("num_workers", "_max_workers"))
        return next((count for count in told if isinstance(count, int)), 0)

    def _window(self, pending: Iterable[Any]) -> int:
        """The most tasks in flight. Failing a count of the workers, it follows those running."""
        if workers := self._workers():
            return _TASKS_A_WORKER * workers
        seen = max(os.cpu_count() or 1, sum(future.running() for future in pending))
        return min(_TASKS_A_WORKER * seen, _MOST_UNCOUNTED)

    def _scheduler(self) -> Any:
        get = optional("dask.local", "dask").get_async
        return functools.partial(get, self._executor.submit, self.size())


class Cluster(Pool):
    """A Dask client, with the options of its executor: which workers, what resources, retries."""

    grows = spills = reduces = True
    rechunk_method = None

    def __init__(self, executor: Any) -> None:
        super().__init__(executor)
        self._client = executor._client
        if self._client.status in ("closing", "closed"):
            raise ValueError("executor is a Dask client that has been closed")
        self._options = {name: v for name, v in executor._kwargs.items() if name != "pure"}
        self._threads, self._counted_at = 0, -math.inf

    def persist(self, lazy: Sequence[Any]) -> Sequence[Any]:
        return tuple(self._client.persist(list(lazy), **self._options))

    def compute(self, lazy: Sequence[Any], progress: bool = False) -> Sequence[Any]:
        futures = self._client.compute(list(lazy), **self._options)
        if progress:
            address = self._client.scheduler.address
            optional("distributed", "dask").progress(futures, scheduler=address)
        return tuple(self._client.gather(futures))

    def _submit(self, call: Callable[[], T]) -> Any:
        return self._executor.submit(call, pure=False)  # Or Dask would hash the data for a key.

    def _workers(self) -> int:
        if time.monotonic() >= self._counted_at + _RECOUNT_SECONDS:
            self._threads = sum(self._client.nthreads().values())
            self._counted_at = time.monotonic()
        return self._threads

    def _window(self, pending: Iterable[Any]) -> int:
        # An adaptive cluster starts no worker until it has a task.
        return _TASKS_A_WORKER * max(1, self._workers())


def backend_of(executor: Any) -> Backend:
    if executor is None:
        return Backend()
    if not hasattr(executor, "submit"):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask Client, "
            f"not {type(executor).__name__}"
        )
    if hasattr(executor, "get_executor"):
        return Cluster(executor.get_executor())
    if hasattr(getattr(executor, "_client", None), "get_executor"):
        return Cluster(executor)
    return Pool(executor)


def _finishes_soon(future: Any) -> bool:
    with contextlib.suppress(concurrent.futures.TimeoutError):
        future.exception(_RECOUNT_SECONDS)
    return bool(future.done())
