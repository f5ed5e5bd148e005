"""The file of a saved kernel: a NumPy ``.npz`` archive with no pickles.

Version 1 has the entries ``format`` ("depgof.kernel"), ``version``, ``matrix``, ``clipped_mass``,
``max_lag`` (-1 for none) and ``window`` ("" for none). Every release must read every version.
"""

import io
import os
import secrets
import tokenize
import zipfile
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.lib import format as npy

from .._base import checks
from .._base.types import Floats

_FORMAT = "depgof.kernel"
_VERSION = 1
_SMALL = 4096  # Bytes: room for a header, or for any entry but the matrix.
_FOREIGN = "is not a depgof kernel file; pass one written by Kernel.save"
_DAMAGED = "is truncated or corrupt; restore it, or save the kernel again"
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, KeyError),  # To the archive,
    *(
        tokenize.TokenError,
        SyntaxError,
        MemoryError,
        OverflowError,
        TypeError,
        ValueError,
    ),  # or an entry.
)


class _Refused(Exception):
    """What is wrong with a file, in the words that follow its name."""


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
    with open(path, "rb") as file:
        try:
            if not b"PK\x03\x04".startswith(file.read(4)):
                raise _Refused(_FOREIGN)
            with zipfile.ZipFile(file) as archive:
                return _contents(archive)
        except _Refused as refusal:
            raise ValueError(f"{os.fspath(path)!r} {refusal}") from None
        except _DAMAGE as error:
            raise ValueError(f"{os.fspath(path)!r} {_DAMAGED}") from error


def _contents(archive: zipfile.ZipFile) -> tuple[Floats, Origin]:
    named = any(m.filename == "format.npy" and m.file_size <= _SMALL for m in archive.infolist())
    if not named or str(_entry(archive, "format")) != _FORMAT:
        raise _Refused(_FOREIGN)
    if (version := int(_entry(archive, "version"))) < 1:
        raise _Refused(_DAMAGED)
    if version > _VERSION:
        raise _Refused(
            f"has format version {version}, newer than the version {_VERSION} that this release "
            "reads; upgrade depgof"
        )
    if max(shape := _matrix_shape(archive), default=0) >= checks.MAX_GRID:
        raise _Refused(
            f"holds a matrix of shape {shape}, over the limit of {checks.MAX_GRID - 1:,} rows and "
            f"columns; make the kernel with a grid of at most {checks.MAX_GRID:,}"
        )
    max_lag, window = int(_entry(archive, "max_lag")), str(_entry(archive, "window"))
    clipped_mass = float(_entry(archive, "clipped_mass"))
    origin = Origin(None if max_lag < 0 else max_lag, window or None, clipped_mass)
    return _entry(archive, "matrix", _SMALL + 8 * checks.MAX_GRID**2), origin


def _matrix_shape(archive: zipfile.ZipFile) -> tuple[int, ...]:
    """The shape of the stored matrix, read from its header alone."""
    with archive.open("matrix.npy") as member:
        head = io.BytesIO(member.read(_SMALL))
    old = npy.read_magic(head) == (1, 0)
    return tuple((npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(head)[0])


def _entry(archive: zipfile.ZipFile, name: str, most_bytes: int = _SMALL) -> Any:
    if archive.getinfo(f"{name}.npy").file_size > most_bytes:
        raise _Refused(_DAMAGED)
    with archive.open(f"{name}.npy") as member:  # Read to its end, where the checksum is tested.
        return npy.read_array(io.BytesIO(member.read(most_bytes)), allow_pickle=False)
