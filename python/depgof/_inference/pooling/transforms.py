"""Series that each have a law of their own are pooled by their probability transforms."""

from dataclasses import dataclass

import numpy as np

from ..._base.types import Floats
from ..._data.panel import RawBlock
from ..._data.sorting import SortedBlock, SortedSample
from ..._laws.law import Law
from ..sources.cdf_check import check_levels

_INSIDE = np.finfo(np.float64).tiny, 1 - np.finfo(np.float64).epsneg


@dataclass(frozen=True)
class Transforms:
    """They are uniform under the null, as a value at an atom is placed at random in its jump."""

    law: Law
    seed: int

    def __call__(self, block: RawBlock, threads: int) -> tuple[Floats, float]:
        values = block.values
        transforms, rows = np.full(values.shape, np.nan), np.flatnonzero(~np.isnan(values).all(1))
        if not len(rows):
            return transforms, np.nan
        sample, series = SortedSample.of(values[rows], threads), block.start + rows
        if not (valid := self.law.is_valid(series)).all():
            invalid = block.describe(rows[valid.argmin()])
            raise ValueError(
                f"the law's parameters are not valid for {invalid}; check args, or drop it"
            )
        law = self.law.take(series)
        levels, impossible = np.zeros_like(sample.values), np.full(len(rows), np.nan)
        if not law.discrete:
            levels = law.levels(sample.values, threads)
            if not law.trusted:
                named = SortedBlock((sample,), (sample.counts,), series, block.names, threads, 1)
                check_levels(levels, sample.values, named)
            impossible = law.impossible(sample.values, levels)
        for group, knots in law.knots(sample, np.flatnonzero(law.has_atoms(sample.values))):
            for row, shares in zip(group, knots.after - knots.before, strict=True):
                n = sample.counts[row]
                at = np.repeat(np.arange(len(shares)), np.rint(n * shares).astype(np.int64))
                levels[row, :n] = knots.cdf[at] - knots.mass[at] * self._uniform(series[row], n)
            impossible[group] = np.fmin(impossible[group], knots.impossible)
        transforms[rows] = sample._replace(values=levels.clip(*_INSIDE)).in_time_order()
        return transforms, float(np.fmin.reduce(np.append(impossible, values[np.isinf(values)])))

    def _uniform(self, series: int, size: int) -> Floats:
        """Each series has its own stream, which is none that the same seed gives a user."""
        key = np.random.SeedSequence(self.seed, spawn_key=(int(series), 0))
        return np.random.default_rng(key).random(size)
