"""Under OMP_PROC_BIND, each copy of GNU OpenMP binds the thread that loads it to its first place.

A later copy takes that place for all the CPUs there are, so this runs before the core is loaded.
"""

import contextlib
import ctypes
import os
import re
import sys
from pathlib import Path


def _places(openmp: ctypes.CDLL) -> list[set[int]]:
    places = []
    for place in range(openmp.omp_get_num_places()):
        cpus = (ctypes.c_int * openmp.omp_get_place_num_procs(place))()
        openmp.omp_get_place_proc_ids(place, cpus)
        places.append(set(cpus))
    return places


def _unbind() -> None:
    for path in set(re.findall(rb"/.*/libgomp[^/\n]*", Path("/proc/self/maps").read_bytes())):
        with contextlib.suppress(OSError, AttributeError):  # Deleted, or older than places.
            places = _places(ctypes.CDLL(os.fsdecode(path), os.RTLD_NOLOAD))
            if places and os.sched_getaffinity(0) == places[0]:
                os.sched_setaffinity(0, set().union(*places))


if sys.platform == "linux" and {"OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY"} & {*os.environ}:
    with contextlib.suppress(OSError):
        _unbind()
