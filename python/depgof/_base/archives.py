"""The files that depgof saves: NumPy ``.npz`` archives with no pickles.

Each has the entries ``format``, such as "depgof.kernel", and ``version``. Every release must read
every earlier version.
"""

import contextlib
import io
import os
import secrets
import shutil
import sys
import time
import tokenize
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.lib import format as npy

T = TypeVar("T")

SMALL = 4096  # Bytes: room for a header, or for an entry that is no array.
_WINDOWS = sys.platform == "win32"
_WAITS = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)  # Seconds.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, KeyError),  # To the archive,
    *(tokenize.TokenError, SyntaxError, MemoryError, OverflowError),  # or to an entry.
    *(TypeError, ValueError),
)


class Refused(Exception):
    """What is wrong with a file, in the words that follow its name."""


class Archive(NamedTuple):
    """An open file. Reading what is damaged raises one of the errors that `Format.read` reports."""

    members: zipfile.ZipFile

    def entry(self, name: str, most_bytes: int = SMALL) -> Any:
        if self.members.getinfo(f"{name}.npy").file_size > most_bytes:
            raise ValueError(f"the entry {name} is too large")
        with self.members.open(f"{name}.npy") as member:
            # It is read to its end, where the checksum is tested.
            return npy.read_array(io.BytesIO(member.read(most_bytes)), allow_pickle=False)

    def shape(self, name: str) -> tuple[int, ...]:
        """That of an entry, read from its header alone."""
        with self.members.open(f"{name}.npy") as member:
            head = io.BytesIO(member.read(SMALL))
        old = npy.read_magic(head) == (1, 0)
        return tuple((npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(head)[0])


class Format(NamedTuple):
    noun: str  # Such as "kernel".
    version: int  # The one that is written.

    def write(self, path: str | os.PathLike[str], /, **entries: Any) -> None:
        """Write beside the target and rename, so that a reader sees the old file or the new."""
        target = Path(os.path.realpath(path))
        if not target.parent.is_dir():
            raise FileNotFoundError(
                f"cannot save to {os.fspath(path)!r}: its folder does not exist"
            )
        draft = target.with_name(f".depgof-{secrets.token_hex(8)}.tmp")
        try:
            with draft.open("xb") as file:
                np.savez(file, format=f"depgof.{self.noun}", version=self.version, **entries)
                file.flush()
                os.fsync(file.fileno())
            if target.exists() and not _WINDOWS:  # There, a read-only draft could not be removed.
                shutil.copymode(target, draft)
            _once_free(target, lambda: draft.replace(target))
        finally:
            draft.unlink(missing_ok=True)

    def read(self, path: str | os.PathLike[str], contents: Callable[[Archive], T]) -> T:
        with _once_free(path, lambda: Path(path).open("rb")) as file:
            try:
                if not b"PK\x03\x04".startswith(file.read(4)):
                    raise self._foreign()
                with zipfile.ZipFile(file) as members:
                    self._check(Archive(members))
                    return contents(Archive(members))
            except Refused as refusal:
                raise ValueError(f"{os.fspath(path)!r} {refusal}") from None
            except _DAMAGE as error:
                raise ValueError(
                    f"{os.fspath(path)!r} is truncated or corrupt; restore it, or save the "
                    f"{self.noun} again"
                ) from error

    def _check(self, archive: Archive) -> None:
        listed = archive.members.infolist()
        named = any(m.filename == "format.npy" and m.file_size <= SMALL for m in listed)
        if not named or str(archive.entry("format")) != f"depgof.{self.noun}":
            raise self._foreign()
        if (version := int(archive.entry("version"))) < 1:
            raise ValueError("versions count from 1")
        if version > self.version:
            raise Refused(
                f"has format version {version}, newer than the version {self.version} that this "
                "release reads; upgrade depgof"
            )

    def _foreign(self) -> Refused:
        return Refused(
            f"is not a depgof {self.noun} file; pass one written by {self.noun.title()}.save"
        )


def _once_free(path: str | os.PathLike[str], use: Callable[[], T]) -> T:
    """Windows refuses to replace a file that a reader or a virus scanner has open, and to open one
    that is being replaced. Both are soon over."""
    if not _WINDOWS:
        return use()
    for seconds in _WAITS:
        with contextlib.suppress(PermissionError):
            return use()
        time.sleep(seconds)
    try:
        return use()
    except PermissionError as error:
        raise PermissionError(
            f"Windows denies access to {os.fspath(path)!r}: it is open in another program, "
            "protected, or a folder"
        ) from error
