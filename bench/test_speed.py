"""The workloads under pytest-benchmark, to compare commits: `pytest bench --benchmark-autosave`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import pytest
from threadpoolctl import threadpool_limits

from workloads import WORKLOADS, Workload


def cases(workload: Workload) -> Iterator[Any]:
    calls = {"depgof": partial(workload.run, 1), **{peer.name: peer.run for peer in workload.peers}}
    for name, call in calls.items():
        group = pytest.mark.benchmark(group=workload.name, min_rounds=1)
        yield pytest.param(workload, name, call, id=f"{workload.name}-{name}", marks=group)


@pytest.mark.parametrize(("workload", "name", "call"), [c for w in WORKLOADS for c in cases(w)])
def test_speed(benchmark: Any, workload: Workload, name: str, call: Callable[[], Any]) -> None:
    with threadpool_limits(1):
        answer = benchmark(call)
    for peer in workload.peers:
        if peer.name == name:
            peer.check(workload.run(1), answer)
