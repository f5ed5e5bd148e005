"""The limit law of a statistic, for a covariance that is taken as known.

None stands for the covariance of independent data.
"""

import itertools
import weakref
from collections.abc import Iterable, Iterator

import numpy as np

from .._base import _core
from .._base.caching import Cache
from .._base.types import Floats, Ints
from .chi2 import WeightedChi2
from .classical import LimitLaw
from .covariance import Covariance, parts
from .draws import MonteCarlo
from .grid import Grid
from .stages import StagedSupremum
from .statistics import LARGEST_IN_CORE, CramerVonMises, Statistic, Tails

KNOWN_DRAWS = 200_000
LEADING = 8  # Where only the leading eigenvalues are kept, those beyond these count together.
_POINTS_95: "weakref.WeakKeyDictionary[LimitLaw, float]" = weakref.WeakKeyDictionary()


@Cache
def limit_law(
    covariance: Covariance | None, grid: Grid, statistic: Statistic, monte_carlo: MonteCarlo
) -> LimitLaw:
    """The law of the statistic on a grid of one row."""
    if covariance is None and grid.classical[0]:
        return statistic.classical_law()
    return statistic.limit_law(covariance, grid, monte_carlo)


def limit_tails(
    covariance: Covariance | None,
    grid: Grid,
    statistic: Statistic,
    values: Floats,
    monte_carlo: MonteCarlo,
    threads: int,
) -> Tails:
    """The p-value of each series' value on its row of the grid, and the 95% point of its law."""
    if grid.shared and covariance is None and grid.classical[0]:
        law = statistic.classical_law()
        return law.sf(values), _point_95(law)
    if grid.shared and (found := statistic.tails_in_core(covariance, grid, values, threads)):
        return found
    tails = np.empty((2, len(values)))
    classical = np.broadcast_to(grid.classical & (covariance is None), len(values))
    laws: Iterable[tuple[Ints, LimitLaw]] = []
    if classical.any():
        laws = [(np.flatnonzero(classical), statistic.classical_law())]
    if len(own := np.flatnonzero(~classical)):
        grid = grid.take(own)
        if found := statistic.tails_in_core(covariance, grid, values[own], threads):
            tails[0, own], tails[1, own] = found
        else:
            laws = itertools.chain(laws, _laws(covariance, grid, own, statistic, monte_carlo))
    for rows, law in laws:
        tails[0, rows], tails[1, rows] = law.sf(values[rows]), _point_95(law)
    return tails[0], tails[1]


def limit_eigenvalues(
    covariance: Covariance | None, grid: Grid, series: int, threads: int
) -> Floats:
    """For each series, the `leading_eigenvalues` of Cramér-von Mises."""
    if grid.nodes.shape[1] <= LARGEST_IN_CORE:
        return _core.limit_eigenvalues(
            grid.flat(grid.cvm), series, **parts(covariance), threads=threads
        )
    found = np.zeros((series, LEADING + 1))
    for rows, law in _laws(covariance, grid, np.arange(series), CramerVonMises(), MonteCarlo(0, 0)):
        assert isinstance(law, WeightedChi2)
        found[rows] = leading_eigenvalues(law.weights)
    return found


def leading_eigenvalues(eigenvalues: Floats) -> Floats:
    """The first LEADING of them, and the sum of the others."""
    return np.asarray(np.add.reduceat(np.pad(eigenvalues, (0, LEADING + 1)), range(LEADING + 1)))


def _laws(
    covariance: Covariance | None,
    grid: Grid,
    series: Ints,
    statistic: Statistic,
    monte_carlo: MonteCarlo,
) -> Iterator[tuple[Ints, LimitLaw]]:
    """The law of each distinct row of the grid, with the series that share it."""
    groups: dict[Grid, list[int]] = {}
    for row, member in enumerate(series.tolist()):
        groups.setdefault(grid.take([row]), []).append(member)
    for row_grid, members in groups.items():
        yield np.array(members), limit_law(covariance, row_grid, statistic, monte_carlo)


def _point_95(law: LimitLaw) -> float:
    if (point := _POINTS_95.get(law)) is None:
        point = _POINTS_95[law] = (
            law.point_95 if isinstance(law, StagedSupremum) else float(law.isf(0.05))
        )
    return point
