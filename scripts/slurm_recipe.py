"""The manual's recipe for SLURM, with a worker killed midway. scripts/slurm.sh runs it.

It writes its files to the current folder, and fails unless the bits are those of one thread.
"""

import os
import signal
import subprocess
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import dask.array
import numpy as np
from dask_jobqueue import SLURMCluster
from distributed import Client
from scipy import special

import depgof

LENGTH, SERIES, WORKERS = 1256, 2000, 4
CALLS: dict[str, Callable[..., Any]] = {
    "cramervonmises": lambda x, **how: depgof.cramervonmises(x, "norm", **how).pvalue,
    "pool=True": lambda x, **how: depgof.cramervonmises(x, "norm", pool=True, **how).pvalue,
    "estimate_kernel": lambda x, **how: depgof.estimate_kernel(x, **how).matrix,
}


def fatal_cdf(value: float, mark: Path, x: Any) -> Any:
    """The normal cdf, which kills the first worker that gives it this value."""
    if np.any(x == value) and not mark.exists():
        mark.write_text(os.environ["SLURM_JOB_ID"])
        os.kill(os.getpid(), signal.SIGKILL)
    return special.ndtr(x)


def check(name: str, found: Any, expected: Any) -> None:
    if np.asarray(found).tobytes() != np.asarray(expected).tobytes():
        raise SystemExit(f"{name}: the bits differ from those of one thread")
    print(f"same bits: {name}", flush=True)


def check_ports() -> None:
    listed = subprocess.run(["ss", "-Hltun"], capture_output=True, text=True, check=True)
    addresses = [line.split()[4] for line in listed.stdout.splitlines()]
    if others := [address for address in addresses if not address.startswith("127.0.0.1:")]:
        raise SystemExit(f"these ports are not bound to 127.0.0.1: {others}")
    print(f"all {len(addresses)} ports are bound to 127.0.0.1", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    warnings.filterwarnings("ignore", "Sending large graph")
    print(*(f"{name} {version(name)}" for name in ("dask", "dask-jobqueue")), sep=", ")
    values = depgof.models.GaussianAR1(0.5).simulate(LENGTH, SERIES, rng=0)
    np.save("panel.npy", np.asfortranarray(values))
    panels = {
        "memory map": np.load("panel.npy", mmap_mode="r"),
        "NumPy array": values,
        "Dask array": dask.array.from_array(values, (LENGTH, SERIES // 8)),
    }
    cluster = SLURMCluster(
        cores=2,
        processes=2,
        memory="4GB",
        walltime="00:10:00",
        local_directory=str(Path.cwd()),
        scheduler_options={"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"],
    )
    cluster.scale(jobs=WORKERS // 2)
    with cluster, Client(cluster, direct_to_workers=True) as client:
        for name, call in CALLS.items():  # The first call starts while the jobs are queued.
            expected = call(values, workers=1)
            for kind, panel in panels.items():
                check(f"{name}, {kind}", call(panel, executor=client), expected)
        expected = depgof.cramervonmises(values, special.ndtr, workers=1).pvalue
        for kind, panel in panels.items():
            client.wait_for_workers(WORKERS, timeout=120)
            check_ports()
            mark = Path(f"killed on a {kind}").resolve()
            cdf = partial(fatal_cdf, values[0, SERIES // 2], mark)
            found = depgof.cramervonmises(panel, cdf, executor=client).pvalue
            check(f"a worker of job {mark.read_text()} killed, {kind}", found, expected)


if __name__ == "__main__":
    main()
