"""Calls side by side on threads of Python, for work that is largely NumPy's.

The core shares out its own loops, but NumPy takes one thread. It gives up the GIL in its passes
over large arrays, so a few lanes can each work on other series.
"""

import collections
import contextlib
import contextvars
import itertools
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from typing import TypeVar

T = TypeVar("T")

_MOST_LANES = 8  # More would only wait for the GIL, and each holds a block in memory.
_FEWEST_VALUES = 2**16  # With fewer, a lane's passes are too short to leave the GIL to others.
_CALLS_A_LANE = 8  # The results of so many are held at once.


def lane_count(threads: int, values: int) -> int:
    """For work on so many values. Each lane can have an equal share of the threads for the core."""
    most = max(1, min(_MOST_LANES, values // _FEWEST_VALUES))
    return threads // -(-threads // most)


def even_size(count: int, most: int, lanes: int) -> int:
    """The size of parts, up to `most`, into which to cut so many so that all lanes get as many."""
    rounds = -(-count // (max(1, most) * lanes))
    return -(-count // (rounds * lanes))


def in_lanes(calls: Iterable[Callable[[], T]], lanes: int) -> Iterator[T]:
    """The results of the calls, in order. The first that fails raises its error here."""
    waiting = iter(calls)
    while batch := list(itertools.islice(waiting, _CALLS_A_LANE * lanes if lanes > 1 else 1)):
        yield from _together(batch, min(lanes, len(batch)))


def _together(calls: Sequence[Callable[[], T]], lanes: int) -> list[T]:
    """The calling thread is one of the lanes, so it sees Ctrl-C, and it can work alone."""
    futures: list[Future[T]] = [Future() for _ in calls]
    queue = collections.deque(zip(calls, futures, strict=True))

    def work() -> None:
        with contextlib.suppress(IndexError):  # No call is left.
            while True:
                call, future = queue.popleft()
                try:
                    future.set_result(call())
                except Exception as error:
                    future.set_exception(error)
                    queue.clear()

    helpers = []
    try:
        with contextlib.suppress(RuntimeError):  # The system has no more threads to give.
            for _ in range(lanes - 1):
                helper = threading.Thread(target=contextvars.copy_context().run, args=[work])
                helper.start()
                helpers.append(helper)
        work()
    finally:
        queue.clear()
        for helper in helpers:
            helper.join()
    return [future.result() for future in futures]
