"""A panel as one sample with several values a time, read in two passes that reduce by counts.

The first pass finds how the values are spread, and the second counts those of each time between
some of their quantiles. Neither keeps anything for each series.
"""

import functools
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Axis, Floats, Ints, NanPolicy
from .containers import unpack
from .dates import by_date
from .histogram import Histogram
from .lazy import resolved
from .panel import Panel, RawBlock, laid_out
from .scheduling import Job, Runner
from .sorting import gap_error

# The values of a block that are pooled, and one of its own that the tested law cannot give, or NaN.
Reader = Callable[[RawBlock, int], tuple[Floats, float]]


def as_pools(samples: Mapping[str, Any], axis: Axis | None, executor: Any) -> list[Panel]:
    """The samples by the names of their arguments. They need not hold the same series."""
    panels = []
    for name, data in resolved(samples, axis, executor).items():
        contents = unpack(data, name)
        own_axis = None if contents.values.ndim == 1 and len(samples) > 1 else axis
        panel = laid_out(contents, name, own_axis, samples[name])
        if panel.names.timed:
            raise ValueError(
                f"{name} holds windows of one series, which are not observed at the same times, so "
                "pool=True has no meaning; test the series itself"
            )
        panels.append(by_date(panel.with_axis_checked()))
    return panels


def plain_values(block: RawBlock, threads: int) -> tuple[Floats, float]:
    return block.values, np.nan


class Census(NamedTuple):
    """What the first pass finds."""

    histogram: Histogram
    present: Ints  # The number of values at each time.
    series: int  # Those that have any.
    gaps: int  # The missing values between the first and the last of each series.
    impossible: float

    def merged(self, other: "Census") -> "Census":
        return Census(
            self.histogram.merged(other.histogram),
            self.present + other.present,
            self.series + other.series,
            self.gaps + other.gaps,
            float(np.fmin(self.impossible, other.impossible)),
        )


@dataclass(frozen=True)
class Pool:
    """A panel after the first pass."""

    panel: Panel
    read: Reader
    runner: Runner
    census: Census

    @classmethod
    def of(cls, panel: Panel, read: Reader, policy: NanPolicy, runner: Runner) -> "Pool":
        strict, padded = policy == "raise", panel.missing is not None
        if strict and panel.missing:
            raise ValueError(
                f"{panel.names.argument} has {panel.missing:,} NaN; fill them, or pass "
                "nan_policy='omit' or 'propagate'"
            )
        task = functools.partial(_census, read, strict and not padded)
        census = runner.run(Job(task, Census.merged), [panel])
        if panel.missing is not None:
            census = census._replace(gaps=panel.missing)
        return cls(panel, read, runner, census)

    @functools.cached_property
    def size(self) -> int:
        return self.census.histogram.size

    def counts(self, thresholds: Floats, rows: Ints, n_rows: int) -> Ints:
        """[row, threshold]: the values up to each threshold, where each time has its row."""
        task = functools.partial(_counts, self.read, thresholds, rows, n_rows)
        job = Job(task, operator.iadd, in_lanes=self.read is plain_values)
        counts: Ints = self.runner.run(job, [self.panel])
        return counts.cumsum(axis=1)[:, :-1]


def _census(read: Reader, strict: bool, blocks: Sequence[RawBlock], threads: int) -> Census:
    values, impossible = read(block := blocks[0], threads)
    present = ~np.isnan(values)
    counts = present.sum(axis=1)
    spans = values.shape[1] - present.argmax(axis=1) - present[:, ::-1].argmax(axis=1)
    gaps = (spans - counts) * (counts > 0)
    if strict and gaps.any():
        raise gap_error(block, gaps)
    series = int(np.count_nonzero(counts))
    return Census(Histogram.of(values), present.sum(axis=0), series, int(gaps.sum()), impossible)


def _counts(
    read: Reader,
    thresholds: Floats,
    rows: Ints,
    n_rows: int,
    blocks: Sequence[RawBlock],
    threads: int,
) -> Ints:
    (values, _), width = read(blocks[0], threads), len(thresholds) + 1
    places = thresholds.searchsorted(values)  # NaN falls beyond the last, where nothing is read.
    places += rows * width
    return np.bincount(places.ravel("K"), minlength=n_rows * width).reshape(n_rows, width)
