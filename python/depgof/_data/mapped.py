"""Memory-mapped values as references to their file, which another process can follow.

Linux tells which file lies behind an address, and whether the map shares its pages with that file.
What it cannot vouch for gets no reference, and a process that finds any other file gets no values.
"""

import contextlib
import mmap
import os
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

_MAPS = "/proc/self/maps"
_PROBES = 16
_MOST_REPEATED = 2**17  # Values that are few enough to go with every task.


class Stamp(NamedTuple):
    """What tells a file from a copy, and from itself after a write.

    The device is left out, since each machine numbers a shared file system in its own way.
    """

    inode: int
    size: int
    modified: int
    changed: int  # No program can set this time, so a copy cannot keep it.

    @classmethod
    def of(cls, file: int | str) -> "Stamp":
        status = os.stat(file)
        return cls(status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@dataclass(frozen=True)
class InFile:
    """An array by its place in a file."""

    path: str
    stamp: Stamp
    offset: int
    shape: tuple[int, ...]
    strides: tuple[int, ...]
    dtype: str
    probes: bytes  # A few of the values, as the caller sees them.

    def opened(self) -> NDArray[Any] | None:
        """The array, unless this process cannot read the very file that the caller has mapped."""
        with contextlib.suppress(OSError), open(self.path, "rb") as file:
            if Stamp.of(file.fileno()) == self.stamp:
                pages = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
                values: NDArray[Any] = np.ndarray(
                    self.shape, self.dtype, pages, self.offset, self.strides
                )
                return values if _probes(values) == self.probes else None
        return None

    def is_current(self) -> bool:
        with contextlib.suppress(OSError):
            return Stamp.of(self.path) == self.stamp
        return False


@dataclass(frozen=True)
class Repeated:
    """A small array, broadcast: one sample that every series of a panel is compared with."""

    values: NDArray[Any]
    shape: tuple[int, ...]

    def opened(self) -> NDArray[Any]:
        return np.broadcast_to(self.values, self.shape)

    def is_current(self) -> bool:
        return True


Reference = InFile | Repeated


def references(arrays: list[Any]) -> list[Reference] | None:
    """One for each array, if some lie in files and the others cost little to send."""
    if any(np.ma.isMaskedArray(values) or values.dtype.kind not in "biuf" for values in arrays):
        return None
    found = [_in_file(values) or _repeated(values) for values in arrays]
    known = [each for each in found if each]
    whole = len(known) == len(found) and any(isinstance(each, InFile) for each in known)
    return known if whole else None


def _repeated(values: NDArray[Any]) -> Repeated | None:
    once = values[tuple(slice(None if stride else 1) for stride in values.strides)]
    return Repeated(once, values.shape) if once.size <= _MOST_REPEATED else None


def _in_file(values: NDArray[Any]) -> InFile | None:
    first = values.ctypes.data
    reaches = [(n - 1) * stride for n, stride in zip(values.shape, values.strides, strict=True)]
    low = first + sum(reach for reach in reaches if reach < 0)
    high = first + sum(reach for reach in reaches if reach > 0) + values.itemsize
    with contextlib.suppress(OSError):
        if (found := _shared_map(low, high)) is None:
            return None
        path, inode, origin = found
        if not os.path.isfile(path):  # It was deleted or replaced, or is a device.
            return None
        with open(path, "rb") as file:
            _flush(file.fileno())
            stamp = Stamp.of(file.fileno())
        if stamp.inode == inode and high - origin <= stamp.size:
            layout = values.shape, values.strides, values.dtype.str
            return InFile(path, stamp, first - origin, *layout, _probes(values))
    return None


def _flush(file: int) -> None:
    """Other machines must see what was written to the map. A read-only system holds no writes."""
    if not os.fstatvfs(file).f_flag & os.ST_RDONLY:
        os.fsync(file)


def _shared_map(low: int, high: int) -> tuple[str, int, int] | None:
    """The path and the inode of the file behind these addresses, and the address of its start.

    A map that is copy-on-write does not count: it may hold values that its file lacks.
    """
    with open(_MAPS, "rb") as maps:
        for line in maps:
            start, _, rest = line.partition(b"-")
            if int(start, 16) <= low < int(rest[: rest.index(b" ")], 16):
                end, mode, offset, _, inode, *path = rest.rstrip(b"\n").split(maxsplit=5)
                if path and mode.endswith(b"s") and high <= int(end, 16):
                    return os.fsdecode(path[0]), int(inode), int(start, 16) - int(offset, 16)
                break
    return None


def _probes(values: NDArray[Any]) -> bytes:
    places = np.linspace(0, values.size - 1, _PROBES).astype(np.int64)
    return values[np.unravel_index(places, values.shape)].tobytes()
