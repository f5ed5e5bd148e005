"""Measures depgof on a Dask cluster, and how many cores one call can keep busy. Writes JSON.

python bench/cluster.py                          # On this machine.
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

LENGTH, CHUNK = 1256, 376
FEWEST_CHUNKS = 64  # depgof would cut fewer into smaller ones.
DRAWS_A_CHUNK = 2**18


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


def profile(client: Client, idle: Clocks, amount: int, call: Callable[[], Any]) -> dict[str, Any]:
    """Of a call on `amount` series or draws. Heartbeats, at the rate of `idle`, are left out."""
    with get_task_stream(client) as stream:
        spent = Clocks.over(client, call)
    _, scheduler, caller = np.subtract(spent, np.multiply(idle, spent.wall / idle.wall))
    steps = (step for task in stream.data for step in task["startstops"])
    work = sum(step["stop"] - step["start"] for step in steps if step["action"] == "compute")
    tasks = len(stream.data)
    return {
        "amount": amount,
        "per_second": round(amount / spent.wall),
        "tasks": tasks,
        "work_ms_per_task": round(1000 * work / tasks, 2),
        "scheduler_ms_per_task": round(1000 * scheduler / tasks, 2),
        "caller_ms_per_task": round(1000 * caller / tasks, 2),
        "cores_kept_busy": round(work / (scheduler + caller)),
    }


def measure(client: Client, chunks_per_thread: int) -> dict[str, Any]:
    client.wait_for_workers(1, timeout=60)
    threads = client.nthreads()
    chunks = max(FEWEST_CHUNKS, chunks_per_thread * sum(threads.values()))
    rng = dask.array.random.default_rng(0)
    panel = client.persist(rng.standard_t(4, (LENGTH, CHUNK * chunks), chunks=(LENGTH, CHUNK)))
    wait(panel)
    here = np.random.default_rng(0).standard_t(4, (LENGTH, CHUNK * FEWEST_CHUNKS))
    draws = min(DRAWS_A_CHUNK * chunks, 10**8)

    depgof.cramervonmises(panel, "norm", executor=client)  # The workers import depgof.
    idle = Clocks.over(client, lambda: time.sleep(3))

    def on(x: Any, function: Callable[..., Any]) -> dict[str, Any]:
        return profile(client, idle, x.shape[1], lambda: function(x, executor=client))

    given = partial(depgof.cramervonmises, cdf="norm")
    fitted = partial(depgof.goodness_of_fit, "t")
    simulate = partial(depgof.Kernel.independent().simulate, draws, executor=client)
    return {
        "workers": len(threads),
        "threads": sum(threads.values()),
        "length": LENGTH,
        "dask_array": {
            "cramervonmises": on(panel, given),
            "fitted_t": on(panel, fitted),
            "estimate_kernel": on(
                panel, partial(depgof.estimate_kernel, max_lag=512, window="flat")
            ),
            "self_copula_32_lags": on(panel, partial(depgof.self_copula, lags=range(1, 33))),
        },
        "numpy_array": {
            "cramervonmises": on(here, given),
            "fitted_t": on(here, fitted),
        },
        "draws": profile(client, idle, draws, simulate),
    }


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
    parser.add_argument("--out", type=Path, help="a file for the JSON, which is also printed")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    with connected(arguments.scheduler) as client:
        text = json.dumps(measure(client, arguments.chunks), indent=2)
    print(text)
    if arguments.out:
        arguments.out.write_text(text + "\n")


if __name__ == "__main__":
    main()
