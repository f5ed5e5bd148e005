"""The file of a saved kernel: a NumPy ``.npz`` archive with no pickles.

Version 1 has the entries ``format`` ("depgof.kernel"), ``version``, ``matrix``, ``clipped_mass``,
``max_lag`` (-1 for none) and ``window`` ("" for none). Every release must read every version.
"""

import io
import os
import secrets
import zipfile
import zlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .._base import checks
from .._base.types import Floats

_FORMAT = "depgof.kernel"
_VERSION = 1
_LARGEST_ENTRY = 8 * checks.MAX_GRID**2 + 4096
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, MemoryError, OSError, RuntimeError, ValueError)


class Origin(NamedTuple):
    """How an estimated kernel came about."""

    max_lag: int | None = None
    window: str | None = None
    clipped_mass: float = 0.0


def write(path: str | os.PathLike[str], matrix: Floats, origin: Origin) -> None:
    """Write beside the target and rename, so that a reader sees the old file or the new."""
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot save to {os.fspath(path)!r}: its folder does not exist")
    draft = target.with_name(f".depgof-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            np.savez(
                file,
                format=_FORMAT,
                version=_VERSION,
                matrix=matrix,
                clipped_mass=origin.clipped_mass,
                max_lag=-1 if origin.max_lag is None else origin.max_lag,
                window=origin.window or "",
            )
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def read(path: str | os.PathLike[str]) -> tuple[Floats, Origin]:
    name = repr(os.fspath(path))
    foreign = ValueError(f"{name} is not a depgof kernel file; pass one written by Kernel.save")
    damaged = ValueError(f"{name} is truncated or corrupt; restore it, or save the kernel again")
    with open(path, "rb") as file:
        if not b"PK\x03\x04".startswith(file.read(4)):
            raise foreign
        try:
            with zipfile.ZipFile(file) as archive:
                members = archive.infolist() if "format.npy" in archive.namelist() else []
                entries = {
                    member.filename.removesuffix(".npy"): np.lib.format.read_array(
                        io.BytesIO(archive.read(member)), allow_pickle=False
                    )
                    for member in members
                    if member.file_size <= _LARGEST_ENTRY
                }
        except _DAMAGE as error:
            raise damaged from error
    if str(entries.get("format")) != _FORMAT:
        raise foreign
    try:
        version = int(entries["version"])
        if 1 <= version <= _VERSION:
            max_lag, window = int(entries["max_lag"]), str(entries["window"])
            origin = Origin(
                None if max_lag < 0 else max_lag, window or None, float(entries["clipped_mass"])
            )
            return entries["matrix"], origin
    except (KeyError, TypeError, ValueError) as error:
        raise damaged from error
    if version < 1:
        raise damaged
    raise ValueError(
        f"{name} has format version {version}, newer than the version {_VERSION} that this release "
        "reads; upgrade depgof"
    )
