"""Measures depgof on a Dask cluster, and how many cores one call can keep busy.

python bench/cluster.py [--no-save]    # On this machine; saved in bench/results.
python bench/cluster.py tcp://127.0.0.1:8786 --out throughput.json

The scheduler and the caller each handle every task, and neither gains from more cores. So one call
keeps busy as many cores as the workers' time on its tasks is a multiple of those two's CPU time.
"""

import argparse
import contextlib
import json
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import dask.array
import numpy as np
from distributed import Client, SubprocessCluster, get_task_stream, wait

import depgof
import timing
from records import Row, Table, report

LENGTH, CHUNK = 1256, 376
FEWEST_CHUNKS = 64  # depgof would cut fewer into smaller ones.
DRAWS_A_CHUNK = 2**18
TESTS = {
    "cramervonmises": partial(depgof.cramervonmises, cdf="norm"),
    "goodness_of_fit, t": partial(depgof.goodness_of_fit, "t"),
}
ESTIMATORS = {
    "estimate_kernel": partial(depgof.estimate_kernel, max_lag=512, window="flat"),
    "self_copula, 32 lags": partial(depgof.self_copula, lags=range(1, 33)),
}


class Clocks(NamedTuple):
    wall: float
    scheduler: float  # CPU seconds, as is the caller's.
    caller: float

    @classmethod
    def over(cls, client: Client, call: Callable[[], Any]) -> "Clocks":
        def read() -> list[float]:
            scheduler = client.run_on_scheduler(lambda: time.process_time())
            return [time.perf_counter(), scheduler, time.process_time()]

        start = read()
        call()
        return cls(*np.subtract(read(), start))


def profile(client: Client, idle: Clocks, amount: int, call: Callable[[], Any]) -> Row:
    """Of a call on `amount` series or draws. Heartbeats, at the rate of `idle`, are left out."""
    with get_task_stream(client) as stream:
        spent = Clocks.over(client, call)
    _, scheduler, caller = np.subtract(spent, np.multiply(idle, spent.wall / idle.wall))
    steps = (step for task in stream.data for step in task["startstops"])
    work = sum(step["stop"] - step["start"] for step in steps if step["action"] == "compute")
    tasks = len(stream.data)
    return {
        "amount": amount,
        "a second": amount / spent.wall,
        "tasks": tasks,
        "work": 1000 * work / tasks,
        "scheduler": 1000 * scheduler / tasks,
        "caller": 1000 * caller / tasks,
        "cores": work / (scheduler + caller),
    }


def measure(client: Client, chunks_per_thread: int) -> Table:
    """The workers' time and the scheduler's and the caller's CPU time, in ms a task. The amount is
    the number of series of 1256 points, or of draws."""
    threads = client.nthreads()
    chunks = max(FEWEST_CHUNKS, chunks_per_thread * sum(threads.values()))
    rng = dask.array.random.default_rng(0)
    panel = client.persist(rng.standard_t(4, (LENGTH, CHUNK * chunks), chunks=(LENGTH, CHUNK)))
    wait(panel)
    here = np.random.default_rng(0).standard_t(4, (LENGTH, CHUNK * FEWEST_CHUNKS))
    draws = min(DRAWS_A_CHUNK * chunks, 10**8)

    depgof.cramervonmises(panel, "norm", executor=client)  # The workers import depgof.
    idle = Clocks.over(client, lambda: time.sleep(3))

    def on(x: Any, function: Callable[..., Any]) -> Row:
        return profile(client, idle, x.shape[1], lambda: function(x, executor=client))

    for data, x, calls in (("Dask array", panel, TESTS | ESTIMATORS), ("NumPy array", here, TESTS)):
        for name, function in calls.items():
            yield {"data": data, "call": name, **on(x, function)}
    simulate = partial(depgof.Kernel.independent().simulate, draws, executor=client)
    yield {"data": None, "call": "Kernel.simulate", **profile(client, idle, draws, simulate)}


@contextlib.contextmanager
def connected(address: str | None) -> Iterator[Client]:
    """Failing an address, to one worker here, under a scheduler with a process of its own."""
    with contextlib.ExitStack() as stack:
        cluster = address or stack.enter_context(
            SubprocessCluster(
                host="127.0.0.1", dashboard_address="127.0.0.1:0", n_workers=1, threads_per_worker=1
            )
        )
        yield stack.enter_context(Client(cluster))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scheduler", nargs="?", help="the scheduler's address")
    parser.add_argument("--chunks", type=int, default=16, help=f"chunks of {CHUNK} series a thread")
    parser.add_argument("--out", type=Path, help="a file for the results, as JSON")
    parser.add_argument("--no-save", action="store_true", help="leave bench/results as it is")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    keep = not (arguments.no_save or arguments.scheduler)
    with connected(arguments.scheduler) as client:
        client.wait_for_workers(1, timeout=60)
        threads = client.nthreads()
        notes = {"workers": len(threads), "threads": sum(threads.values())}
        notes["machine"] = timing.machine("Dask")
        table = measure(client, arguments.chunks)
        rows = report("speed_cluster", table, measure.__doc__, keep=keep, **notes)
    if arguments.out:
        arguments.out.write_text(json.dumps({**notes, "rows": rows}, indent=2) + "\n")


if __name__ == "__main__":
    main()
