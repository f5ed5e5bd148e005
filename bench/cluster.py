"""Measures depgof on a Dask cluster, and how many cores one call can keep busy.

python bench/cluster.py [--no-save]    # On this machine; saved in bench/results.
python bench/cluster.py tcp://127.0.0.1:8786 --folder shared --out throughput.json

The scheduler and the caller each handle every task, and neither gains from more cores. So one call
keeps busy as many cores as the workers' time on its tasks is a multiple of those two's CPU time.
Each call gets a panel that gives each of the cluster's threads a second of work.

One machine cannot do the work of 256 cores in a short run, so there the work is replayed. A worker
computes one task of each kind, and gives the others its result. The scheduler, the merges and the
caller all handle the whole panel. One call on 8 threads replays nothing.
"""

import argparse
import contextlib
import json
import tempfile
import threading
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import dask.array
import numpy as np
from distributed import Client, SubprocessCluster, wait
from scipy import special

import depgof
import timing
from depgof._data import scheduling
from records import Row, Table, report

LENGTH, DISTINCT, SMALL = 1256, 4096, 1024
FEW_THREADS, MANY_THREADS = 8, 256
MOST_IN_MEMORY = 20_000  # Series. Their cost does not depend on the size of a task.
CALLS: dict[str, Callable[..., Any]] = {
    "cramervonmises": partial(depgof.cramervonmises, cdf="norm"),
    "goodness_of_fit, t": partial(depgof.goodness_of_fit, "t"),
    "cramervonmises, pooled": partial(depgof.cramervonmises, cdf="norm", pool=True),
    "backtest": depgof.backtest,
    "estimate_kernel": partial(depgof.estimate_kernel, max_lag=512, window="flat"),
    "self_copula, 32 lags": partial(depgof.self_copula, lags=range(1, 33)),
}


class Clocks(NamedTuple):
    wall: float
    scheduler: float  # CPU seconds, as is the caller's.
    caller: float

    @classmethod
    def over(cls, client: Client, call: Callable[[], Any]) -> "Clocks":
        def scheduler() -> float:
            return client.run_on_scheduler(lambda: time.process_time())

        before, start, own = scheduler(), time.perf_counter(), time.process_time()
        call()
        wall, own = time.perf_counter() - start, time.process_time() - own
        return cls(wall, scheduler() - before, own)


SILENT = Clocks(1, 0, 0)


def done(client: Client) -> Any:
    """The workers' tasks so far, and their CPU time outside the thread that sends and receives."""

    def read(dask_worker: Any) -> tuple[int, float]:
        return dask_worker.state.executed_count, time.process_time() - time.thread_time()

    return np.sum(list(client.run(read).values()), axis=0)


def replay(path: Path, dask_worker: Any) -> None:
    """From now on, each task of this worker stands for one on the first series of the file."""
    real = vars(dask_worker).setdefault("real", (scheduling._run_span, scheduling._run_chunk))
    known: dict[Any, Any] = {}
    lock = threading.Lock()

    def once(job: Any, size: int, call: Callable[[], Any]) -> Any:
        with lock:
            if (kind := (job.task.func, size)) not in known:
                known[kind] = call()
        return known[kind]

    def span(job: Any, places: Any, threads: int, series: range) -> Any:
        return once(job, len(series), partial(real[0], job, places, threads, range(len(series))))

    def chunk(job: Any, names: Any, threads: int, offset: int, values: Any) -> Any:
        def call() -> Any:
            return real[1](job, names, threads, 0, np.memmap(path, float, "r", shape=values.shape))

        return once(job, len(values), call)

    scheduling._run_span, scheduling._run_chunk = span, chunk


def profile(
    client: Client, idle: Clocks, series: int, call: Callable[[], Any], work: float | None
) -> Row:
    """Of a call on so many series, whose work is measured unless it is given.

    Heartbeats, at the rate of `idle`, are left out.
    """
    before = done(client)
    spent = Clocks.over(client, call)
    tasks, measured = done(client) - before
    work = work or measured
    _, scheduler, caller = np.subtract(spent, np.multiply(idle, spent.wall / idle.wall))
    return {
        "series": series,
        "seconds": spent.wall,
        "tasks": int(tasks),
        "work": work,
        "scheduler": 1000 * scheduler,
        "caller": 1000 * caller,
        "cores": work / (scheduler + caller),
    }


def sample(call: str) -> Any:
    """Series that suit the call, one a row. A panel repeats them."""
    rng = np.random.default_rng(0)
    if "fit" in call:
        return rng.standard_t(4, (DISTINCT, LENGTH))
    values = rng.normal(size=(DISTINCT, LENGTH))
    return special.ndtr(values) if call == "backtest" else values


def series_a_second(function: Callable[..., Any], rows: Any) -> int:
    """On one thread, at the best of three calls."""
    call = partial(function, rows.T, workers=1)
    return round(len(rows) / min(timeit.repeat(call, timer=time.process_time, repeat=3, number=1)))


def mapped(path: Path, rows: Any, series: int, written: int) -> Any:
    """A panel in a file, which is a hole after its first `written` series."""
    with path.open("wb") as file:
        for start in range(0, written, len(rows)):
            rows[: written - start].tofile(file)
        file.truncate(series * rows[0].nbytes)
    return np.memmap(path, rows.dtype, "r", shape=(series, LENGTH)).T


def loaded(client: Client, path: Path, shape: tuple[int, int], replayed: bool) -> Any:
    """The same panel as a Dask array that the workers hold, with a chunk for each thread."""
    threads = sum(client.nthreads().values())
    each = shape[1] // threads

    def chunk(block_id: tuple[int, int]) -> Any:
        if replayed:
            return np.broadcast_to(0.0, (LENGTH, each))
        offset = 8 * LENGTH * each * block_id[1]
        return np.fromfile(path, count=LENGTH * each, offset=offset).reshape(each, LENGTH).T

    chunks = (LENGTH,), (each,) * threads
    wait(panel := client.persist(dask.array.map_blocks(chunk, chunks=chunks, meta=np.eye(0))))
    return panel


def measure(client: Client, folder: Path, calls: list[str], replayed: bool = False) -> Table:
    """CPU time in a call on series of 1256 points: the workers' in seconds, and the scheduler's and
    the caller's in ms. A row is the median of three calls, beside the range of their cores."""
    threads = sum(client.nthreads().values())
    beating = any(callback.is_running() for callback in client._periodic_callbacks.values())
    idle = Clocks.over(client, lambda: time.sleep(3)) if beating else SILENT
    for name in calls:
        function, rows, path = CALLS[name], sample(name), folder / "panel"
        each = series_a_second(function, rows)
        x = mapped(path, rows, each * threads, each if replayed else each * threads)
        panels = {"memory map": x}
        if replayed or beating:
            panels["Dask array"] = loaded(client, path, x.shape, replayed)
        if name == "cramervonmises" and not replayed:
            panels["NumPy array"] = np.array(x[:, :MOST_IN_MEMORY])
        if replayed:
            client.run(replay, path)
        function(x[:, :SMALL], executor=client)  # All import what the call needs.
        for data, x in panels.items():
            call, found = partial(function, x, executor=client), []
            for _ in range(3):
                if replayed:
                    client.run(replay, path)
                work = float(threads) if replayed else None
                found.append(profile(client, idle, x.shape[1], call, work))
            least, row, most = sorted(found, key=lambda each: each["cores"])
            row["range"] = [least["cores"], most["cores"]]
            yield {"data": data, "call": name, "threads": threads, "replayed": replayed, **row}
        del panels, x, call
        path.unlink()


def stop_chores(client: Client) -> None:
    """Heartbeats and monitors follow the clock, and their noise would hide the cost of a call."""

    def stop(callbacks: dict[str, Any]) -> None:
        for callback in callbacks.values():
            callback.stop()

    client.loop.add_callback(stop, client._periodic_callbacks)
    client.run_on_scheduler(lambda dask_scheduler: stop(dask_scheduler.periodic_callbacks))
    client.run(lambda dask_worker: stop(dask_worker.periodic_callbacks))


@contextlib.contextmanager
def connected(address: str | None, threads: int) -> Iterator[Client]:
    """Failing an address, to two workers here, under a scheduler with a process of its own."""
    with contextlib.ExitStack() as stack:
        cluster = address or stack.enter_context(
            SubprocessCluster(
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                n_workers=2,
                threads_per_worker=threads // 2,
                worker_kwargs={"memory_limit": 0, "dashboard_address": "127.0.0.1:0"},
            )
        )
        client = stack.enter_context(Client(cluster, direct_to_workers=True))
        client.wait_for_workers(1 if address else 2, timeout=60)
        if not address:
            stop_chores(client)
        yield client


def runs(address: str | None, folder: Path, calls: list[str]) -> Table:
    if not address:
        with connected(None, MANY_THREADS) as client:
            yield from measure(client, folder, calls, replayed=True)
    with connected(address, FEW_THREADS) as client:
        yield from measure(client, folder, calls if address else calls[:1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scheduler", nargs="?", help="the scheduler's address")
    parser.add_argument("--calls", nargs="+", choices=CALLS, help="measure only these")
    parser.add_argument("--folder", type=Path, help="one that the workers can read, for the panel")
    parser.add_argument("--out", type=Path, help="a file for the results, as JSON")
    parser.add_argument("--no-save", action="store_true", help="leave bench/results as it is")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    keep = not (arguments.no_save or arguments.scheduler or arguments.calls)
    notes = {"machine": timing.machine("Dask")}
    with tempfile.TemporaryDirectory(dir=arguments.folder) as folder:
        table = runs(arguments.scheduler, Path(folder).resolve(), arguments.calls or list(CALLS))
        rows = report("speed_cluster", table, measure.__doc__, keep=keep, **notes)
    if arguments.out:
        arguments.out.write_text(json.dumps({**notes, "rows": rows}, indent=2) + "\n")


if __name__ == "__main__":
    main()
