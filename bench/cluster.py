"""Measures depgof's throughput on a Dask cluster, and writes it as JSON.

python bench/cluster.py tcp://127.0.0.1:8786 --out throughput.json
"""

import argparse
import json
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import dask.array
from distributed import Client, wait

import depgof

LENGTH, CHUNK = 1256, 376


def rate(amount: int, call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return round(amount / (time.perf_counter() - start), 1)


def measure(client: Client, chunks_per_thread: int) -> dict[str, Any]:
    client.wait_for_workers(1, timeout=60)
    threads = client.nthreads()
    series = CHUNK * chunks_per_thread * sum(threads.values())
    draws = min(1000 * series, 10**8)
    panel = client.persist(
        dask.array.random.default_rng(0).normal(size=(LENGTH, series), chunks=(LENGTH, CHUNK))
    )
    wait(panel)
    calls = {
        "cramervonmises": lambda: depgof.cramervonmises(panel, "norm", executor=client),
        "estimate_kernel": lambda: depgof.estimate_kernel(
            panel, 512, window="flat", executor=client
        ),
        "self_copula_32_lags": lambda: depgof.self_copula(panel, range(1, 33), executor=client),
    }
    calls["cramervonmises"]()  # The workers import depgof.
    return {
        "workers": len(threads),
        "threads": sum(threads.values()),
        "length": LENGTH,
        "series": series,
        "series_per_second": {name: rate(series, call) for name, call in calls.items()},
        "draws_per_second": rate(
            draws, lambda: depgof.Kernel.independent().simulate(draws, executor=client)
        ),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scheduler", help="the scheduler's address")
    parser.add_argument("--chunks", type=int, default=16, help=f"chunks of {CHUNK} series a thread")
    parser.add_argument("--out", type=Path, help="a file for the JSON, which is also printed")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    with Client(arguments.scheduler) as client:
        text = json.dumps(measure(client, arguments.chunks), indent=2)
    print(text)
    if arguments.out:
        arguments.out.write_text(text + "\n")


if __name__ == "__main__":
    main()
