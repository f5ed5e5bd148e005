"""What an estimate of lagged copulas is asked for, and the ranks from which it is counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import checks
from .._base.types import NanPolicy
from .._data import sorting
from .._data.clock import Clock
from .._data.panel import RawBlock


class Side(NamedTuple):
    """The earlier or the later side of a block's pairs. A missing value has the rank -1."""

    ranks: NDArray[np.int32]
    survey: sorting.Survey


@dataclass(frozen=True)
class Request:
    grid: int
    bias_correction: bool
    diagonals_only: bool
    stderr: bool
    policy: NanPolicy
    seed: int
    clock: Clock | None = None

    def __post_init__(self) -> None:
        checks.grid_size(self.grid)
        sorting.checked_nan_policy(self.policy)

    @property
    def shape(self) -> tuple[int, int]:
        return 2 if self.diagonals_only else int(self.grid) - 1, int(self.grid) - 1

    def sides(self, blocks: Sequence[RawBlock], threads: int) -> tuple[Side, Side]:
        # Each side breaks its ties in its own way, or shared ties would look like dependence.
        ranked = [
            sorting.rank(b, self.policy, self.seed ^ i, threads) for i, b in enumerate(blocks)
        ]
        (early, first), (late, last) = ranked[0], ranked[-1]
        if self.clock:
            early, late = self.clock.placed([early, late])
        return Side(early, first), Side(late, last)


def precision_for(values: int) -> int:
    """The fixed point of the counts. The bias correction is under 4, so they stay below 2 ** 63."""
    return 60 - values.bit_length()
