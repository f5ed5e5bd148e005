"""The season of a reference, and its removal from later values.

A level and a scale are taken out at each phase. The values are then scored, and the scores are
standardised again, for what a level and a scale cannot describe, such as the chance of a dry day.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.types import Bools, Floats
from ..._data.cycles import Cycle, turns
from ..._data.sorting import SortedSample
from ..seasons.profile import Profile, check_cycles, fit_profile, seen_phases, unseen
from .tables import ScoreTables

_ENOUGH_CYCLES = 2.99
# With fewer folds, each is standardised by a far worse profile than later values are, and those
# then seem narrower than the reference.
_FOLDS = 6


class Season(NamedTuple):
    cycles: tuple[Cycle, ...]
    rows: int  # Those of the reference, which later positions follow.
    seen: Bools  # The phases at which it has values.
    of_values: Profile
    tables: ScoreTables
    of_scores: Profile

    @classmethod
    def of_reference(
        cls, cycles: tuple[Cycle, ...], dates: Any, values: Floats, describe: Callable[[int], str]
    ) -> tuple["Season", Floats, bool]:
        """The season of values[series, row], those values as they would be if new, and whether
        they hold too few cycles to trust it."""
        rows = values.shape[1]
        phases = turns(cycles, np.arange(rows), dates)
        count = check_cycles(cycles, phases, "reference")
        of_values, once = _held_out(cycles, phases, values)
        if (lost := np.isnan(once).all(axis=1)).any():
            raise ValueError(
                f"the values of {describe(int(lost.argmax()))} lie too close together in time to "
                f"show a season of period={cycles[-1].label}; fill its gaps, or drop that column"
            )
        tables = ScoreTables.of_sample(SortedSample.of(once, 1))
        of_scores, twice = _held_out(cycles, phases, tables.scores(once.T, -2 * rows, 1))
        seen = seen_phases(cycles, phases[:, ~np.isnan(values).all(axis=0)])
        return cls(cycles, rows, seen, of_values, tables, of_scores), twice, count < _ENOUGH_CYCLES

    def removed(self, table: Floats, position: int, dates: Any) -> Floats:
        """From values with one row a time, of which the first has this position."""
        first = self.rows + position
        phases = turns(self.cycles, np.arange(first, first + len(table)), dates)
        if not self.seen.all():
            self._check_seen(phases, table, dates)
        once = self.of_values.standardised(self.cycles, phases, table.T)
        scores = self.tables.scores(once.T, position, 1)
        return self.of_scores.standardised(self.cycles, phases, scores).T

    def _check_seen(self, phases: Floats, table: Floats, dates: Any) -> None:
        strange = unseen(self.cycles, self.seen, phases) & ~np.isnan(table).all(axis=1)
        for cycle, row in np.argwhere(strange)[:1].tolist():
            when = f"row {row}" if dates is None else dates[row]
            raise ValueError(
                f"values has data at {when}, a phase of period={self.cycles[cycle].label} that the "
                "reference never saw; pass NaN there, or make the monitor from a fuller reference"
            )


def _held_out(cycles: Sequence[Cycle], phases: Floats, values: Floats) -> tuple[Profile, Floats]:
    """The profile of all the rows, and each fold standardised by the profile of the others.

    So the reference bears the errors of a fitted season, as later values do.
    """
    found = np.empty_like(values)
    for fold in np.array_split(np.arange(values.shape[1]), _FOLDS):
        rest, known = np.delete(phases, fold, axis=1), np.delete(values, fold, axis=1)
        found[:, fold] = fit_profile(cycles, rest, known).standardised(
            cycles, phases[:, fold], values[:, fold]
        )
        seen = seen_phases(cycles, rest[:, ~np.isnan(known).all(axis=0)])
        found[:, fold[unseen(cycles, seen, phases[:, fold]).any(axis=0)]] = np.nan
    return fit_profile(cycles, phases, values), found
