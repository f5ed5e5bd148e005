"""The file of a saved kernel.

Version 1 has the entries ``format`` ("depgof.kernel"), ``version``, ``matrix``, ``clipped_mass``,
``max_lag`` (-1 for none) and ``window`` ("" for none).
"""

import os
from typing import NamedTuple

from .._base import checks
from .._base.archives import SMALL, Archive, Format, Refused
from .._base.types import Floats

_FORMAT = Format("kernel", version=1)


class Origin(NamedTuple):
    """How an estimated kernel came about."""

    max_lag: int | None = None
    window: str | None = None
    clipped_mass: float = 0.0


def write(path: str | os.PathLike[str], matrix: Floats, origin: Origin) -> None:
    _FORMAT.write(
        path,
        matrix=matrix,
        clipped_mass=origin.clipped_mass,
        max_lag=-1 if origin.max_lag is None else origin.max_lag,
        window=origin.window or "",
    )


def read(path: str | os.PathLike[str]) -> tuple[Floats, Origin]:
    return _FORMAT.read(path, _contents)


def _contents(archive: Archive) -> tuple[Floats, Origin]:
    if max(shape := archive.shape("matrix"), default=0) >= checks.MAX_GRID:
        raise Refused(
            f"holds a matrix of shape {shape}, over the limit of {checks.MAX_GRID - 1:,} rows and "
            f"columns; make the kernel with a grid of at most {checks.MAX_GRID:,}"
        )
    max_lag, window = int(archive.entry("max_lag")), str(archive.entry("window"))
    clipped_mass = float(archive.entry("clipped_mass"))
    origin = Origin(None if max_lag < 0 else max_lag, window or None, clipped_mass)
    return archive.entry("matrix", SMALL + 8 * checks.MAX_GRID**2), origin
