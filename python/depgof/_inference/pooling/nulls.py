"""The null distributions of a pool, which keep a table of terms in place of its values."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..._data.sorting import SortedSample
from ..._kernels.grid import Grid
from ..nulls.base import NullDistribution
from ..nulls.either import EitherNull
from ..nulls.measured import MeasuredNull
from ..nulls.mixture import MixtureNull
from ..nulls.rotation import RotationNull
from ..process import Process
from .tallies import TermTable


@dataclass(frozen=True)
class _Tabled(MeasuredNull):
    table: TermTable = dataclasses.field(kw_only=True)

    def _process_on(self, grid: Grid) -> Process:
        return super()._process_on(grid)._replace(terms=self.table.at(grid.nodes))


@dataclass(frozen=True)
class _TabledRotation(_Tabled, RotationNull):
    pass


@dataclass(frozen=True)
class _TabledMixture(_Tabled, MixtureNull):
    pass


def with_table(null: NullDistribution, table: TermTable) -> NullDistribution:
    """The same distribution, whose kernel, band and components come from the table."""
    if isinstance(null, EitherNull):
        sign, size = with_table(null.sign, table), with_table(null.size, table)
        return dataclasses.replace(null, sign=sign, size=size)
    if not isinstance(null, MeasuredNull):
        return null
    fields = {field.name: getattr(null, field.name) for field in dataclasses.fields(null)}
    nothing = np.empty((1, 0)), np.empty((1, 0), np.int32)
    fields["samples"] = tuple(SortedSample(*nothing, sample.counts) for sample in null.samples)
    kind = _TabledRotation if isinstance(null, RotationNull) else _TabledMixture
    return kind(**fields, table=table)


def table_of(null: NullDistribution) -> TermTable | None:
    if isinstance(null, EitherNull):
        return table_of(null.sign)
    return null.table if isinstance(null, _Tabled) else None
