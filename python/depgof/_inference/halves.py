"""The two halves of the process of an ECDF, which is split about the level 1/2.

The *sign half*, (y(u) + y(1 - u)) / 2, holds departures of location and skewness. The *size half*,
(y(u) - y(1 - u)) / 2, holds those of scale and tails. A volatility that wanders moves only the
size half. Any fit is taken out before the split.
"""

import functools

import numpy as np

from .._base.types import Floats, Ints
from .coordinates import NOTHING, Levels
from .process import Process

SIGN, SIZE = 1, -1  # Their parities.
_ROUNDING = 1e-3  # Of the scores of a symmetric family, which come from finite differences.
_UNEVEN = 0.1  # A few ties move less than this share of a wave into the other half.

# Of the probes of Levels, the cosines alternate in parity, and the two tails mirror each other.
_PROBES = {
    SIGN: np.array([[1, 0, 0, 0, 0, 0], [0, 0, 1, 0, 0, 0], [0, 0, 0, 0, 0.5**0.5, 0.5**0.5]]),
    SIZE: np.array([[0, 1, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 0, 0, 0.5**0.5, -(0.5**0.5)]]),
}


def has_halves(process: Process) -> bool:
    return isinstance(process.coordinates, Levels) and process.statistic.has_halves


class Half(Levels):
    """The estimates are one half of an ECDF's process. The core takes that half of each term."""

    def __init__(self, whole: Levels, mirror: Floats, parity: int) -> None:
        super().__init__(whole.grid, whole.statistic, whole.cells)
        self.whole, self.mirror, self.parity, self.missed = whole, mirror, parity, np.zeros(1)

    @classmethod
    def both(cls, whole: Levels) -> tuple["Half", "Half"]:
        """The sign half and the size half."""
        places, ends = np.arange(whole.size + 2), np.pad(whole.nodes, [(0, 0), (1, 1)])
        ends[:, -1] = 1
        mirror = np.array([np.interp(1 - nodes[1:-1], nodes, places) for nodes in ends]).round(9)
        return cls(whole, mirror, SIGN), cls(whole, mirror, SIZE)

    @functools.cached_property
    def probes(self) -> Floats:  # type: ignore[override]
        probes = self._by_direction(self.whole.probes)
        return np.asarray(_PROBES[self.parity] @ probes).reshape(len(probes), -1)

    @functools.cached_property
    def modes(self) -> Floats:  # type: ignore[override]
        sines = self._by_direction(self.whole.modes)
        return sines[:, int(self.parity == SIZE) :: 2].reshape(len(sines), -1)

    def take(self, rows: Ints) -> "Half":
        return self if self.grid.shared else self.both(self.whole.take(rows))[self.parity == SIZE]

    def part(self, columns: Floats) -> Floats:
        series, count = len(columns), columns.shape[2]
        copies = columns.reshape(series, -1, self.size, count)
        padded = np.pad(copies, [(0, 0), (0, 0), (1, 2), (0, 0)]).swapaxes(1, 2)
        share, below = np.modf(self.mirror)
        rows, places, share = np.arange(series)[:, None], below.astype(int), share[..., None, None]
        mirrored = (1 - share) * padded[rows, places] + share * padded[rows, places + 1]
        half: Floats = (copies + self.parity * mirrored.swapaxes(1, 2)) / 2
        return half.reshape(columns.shape)

    def part_of_directions(self, directions: Floats) -> Floats:
        """The directions that give from the whole process what these give from this half."""
        if not directions.size:
            return directions
        own, mirror = np.broadcast_arrays(self._by_direction(directions), self.mirror[:, None])
        (share, below), width = np.modf(mirror), self.size + 3
        starts = width * np.arange(own[..., 0].size).reshape(*own.shape[:2], 1)
        places, length = (starts + below.astype(int)).ravel(), starts.size * width
        mirrored = np.bincount(places, (own * (1 - share)).ravel(), length)
        mirrored += np.bincount(places + 1, (own * share).ravel(), length)
        mirrored = mirrored.reshape(*own.shape[:2], width)[..., 1:-2]
        return np.asarray((own + self.parity * mirrored) / 2).reshape(len(own), -1)

    @functools.cached_property
    def waves(self) -> Floats:
        """[series, node, 2]: two processes that lie in the size half."""
        return np.asarray(np.sin(2 * np.pi * self.nodes[..., None] * [1, 2]))

    def _by_direction(self, flat: Floats) -> Floats:
        return flat.reshape(len(flat), -1, self.size)


class Leak(Half):
    """The sign half, with the slow modes of the size half. A skewed fit carries them over."""

    @functools.cached_property
    def modes(self) -> Floats:  # type: ignore[override]
        return Half(self.whole, self.mirror, SIZE).modes


def uneven(sign: Process) -> Ints:
    """The rows whose atoms lie so unevenly about the level 1/2 that they have no halves.

    Flags do, and so do losses with their zeros.
    """
    half = sign.coordinates
    assert isinstance(half, Half)
    moved, whole = (np.abs(y).max(axis=(1, 2)) for y in (half.part(half.waves), half.waves))
    return np.flatnonzero(np.broadcast_to(moved > _UNEVEN * whole, len(sign.value)))


def leaks(sign: Process) -> tuple[Ints, Process]:
    """The rows whose fit mixes the halves, and their sign half as a Leak."""
    half = sign.coordinates
    assert isinstance(half, Half)
    rows = np.empty(0, np.int64)
    if (fit := half.grid.fit) is not None:
        moved = half.part(fit.gradient.swapaxes(1, 2) @ (fit.influence @ half.waves))
        mixed = np.abs(moved).max(axis=(1, 2)) > _ROUNDING
        rows = np.flatnonzero(np.broadcast_to(mixed, len(sign.value)))
    if len(rows):
        sign, half = sign.take(rows), half.take(rows)
        sign = sign._replace(coordinates=Leak(half.whole, half.mirror, SIGN), directions=NOTHING)
    return rows, sign


def split(process: Process) -> tuple[Process, Process]:
    """The sign half and the size half, each with its own statistic.

    What the nodes miss of the exact statistic lies in the far tails, so the size half gets it.
    """
    whole, statistic = process.coordinates.as_levels(), process.statistic

    def on(half: Half) -> Process:
        estimates = half.part(process.estimates[..., None])[..., 0]
        return process._replace(
            estimates=estimates,
            value=statistic.on_grid(whole.weights, estimates),
            coordinates=half,
            directions=half.part_of_directions(process.directions),
        )

    sign, size = map(on, Half.both(whole))
    beyond = process.observed - statistic.on_grid(whole.weights, process.estimates)
    return sign, size._replace(value=np.maximum(size.value + beyond, 0))
