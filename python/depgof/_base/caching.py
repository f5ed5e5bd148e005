"""Caches that are bounded in bytes as well as in entries."""

import contextlib
import os
import threading
from collections.abc import Callable, Hashable, Iterator
from typing import Any, Generic, TypeVar

import numpy as np

T = TypeVar("T")

_MOST_BYTES = 100_000_000
_SPARED = 2  # A test needs two laws: its own, and that of independent data.

_overfull: "set[Cache[Any]]" = set()  # Those that may have spared a result for a job.
_lock = threading.RLock()
_jobs = 0

# Or a child could inherit the lock from a thread that it lacks.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


class Cache(Generic[T]):
    """A function that remembers its latest results. Its arguments count towards their size."""

    def __init__(self, function: Callable[..., T], most_entries: int = 16) -> None:
        self._function, self._most_entries = function, most_entries
        self._entries: dict[Hashable, tuple[Hashable, T, int]] = {}  # The stalest first.

    def __call__(self, *arguments: Hashable) -> T:
        with _lock:
            if (entry := self._entries.pop(arguments, None)) is not None:
                self._entries[entry[0]] = entry  # Under its own key: an equal one may be a copy.
                return entry[1]
            self.trim(room=1)
        value = self._function(*arguments)
        with _lock:
            self._entries[arguments] = arguments, value, _size((arguments, value), set())
            self.trim()
            if _jobs:
                _overfull.add(self)
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        return Cache, (self._function, self._most_entries)

    def trim(self, room: int = 0) -> None:
        entries, spared = self._entries, _SPARED - room if _jobs else 0
        while len(entries) > spared and (
            len(entries) > self._most_entries or sum(e[2] for e in entries.values()) > _MOST_BYTES
        ):
            del entries[next(iter(entries))]

    def cache_clear(self) -> None:
        with _lock:
            self._entries.clear()


@contextlib.contextmanager
def job() -> Iterator[None]:
    """While it lasts, the latest results stay whatever their size, as each block needs them."""
    global _jobs
    with _lock:
        _jobs += 1
    try:
        yield
    finally:
        with _lock:
            _jobs -= 1
            while _overfull and not _jobs:
                _overfull.pop().trim()


def _size(value: Any, seen: set[int]) -> int:
    """The bytes of the arrays in tuples and in the attributes of objects."""
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        return value.nbytes
    parts = value if isinstance(value, tuple) else getattr(value, "__dict__", {}).values()
    return sum(_size(part, seen) for part in list(parts))
