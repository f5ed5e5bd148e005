"""The limit law of a statistic, for a covariance that is taken as known.

None stands for the covariance of independent data.
"""

import functools
from collections.abc import Iterator

import numpy as np

from .._base.types import Ints
from .classical import LimitLaw
from .covariance import Covariance
from .draws import MonteCarlo
from .grid import Grid
from .statistics import Statistic

KNOWN_DRAWS = 200_000


@functools.lru_cache(maxsize=16)
def limit_law(
    covariance: Covariance | None, grid: Grid, statistic: Statistic, monte_carlo: MonteCarlo
) -> LimitLaw:
    """For a grid of one row."""
    if covariance is None and grid.plain[0]:
        return statistic.classical_law()
    return statistic.limit_law(covariance, grid, monte_carlo)


def limit_laws(
    covariance: Covariance | None,
    grid: Grid,
    rows: Ints,
    statistic: Statistic,
    monte_carlo: MonteCarlo,
) -> Iterator[tuple[Ints, LimitLaw]]:
    """The laws of these rows of the grid, each with the rows that share it."""
    if grid.shared:
        yield rows, limit_law(covariance, grid, statistic, monte_carlo)
        return
    if covariance is None and (plain := grid.plain[rows % len(grid.plain)]).any():
        yield rows[plain], statistic.classical_law()
        rows = rows[~plain]
    groups: dict[Grid, list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(grid.row(row), []).append(row)
    for row_grid, members in groups.items():
        yield np.array(members), limit_law(covariance, row_grid, statistic, monte_carlo)


@functools.lru_cache(maxsize=16)
def point_95(law: LimitLaw) -> float:
    return float(law.isf(0.05))
