"""The schema of a pickled `Result` and its translation to and from private objects.

The state of a result holds its public attributes by their names, and four more entries:

    "_settings"  a StoredSettings
    "_detail"    a StoredDetail, or None for a panel or for a series that has no answer
    "_law"       the tested law as a user would hold it, or None
    "_shares"    from version 3, a shares.Shares for one series of categories, or else None

The keys below belong to the format, and not to any class. Private code may change freely as long as
these functions follow it. A change of a key or of its meaning needs a new version.
Version 2 added "halves" to the settings, "exact" to the detail, the null kind "either", and
"length" to the null kind "predicted". Version 3 added "pooled" to the settings, and "table" to
the detail.
"""

import dataclasses
import pickle
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from .._base.public import State
from .._base.types import Bools, Floats, Ints
from .._data.names import Names
from .._data.sorting import SortedSample
from .._inference.coordinates import Levels
from .._inference.engine import SeriesDetail
from .._inference.halves import Half
from .._inference.nulls.base import NullDistribution, ProcessNull
from .._inference.nulls.either import EitherNull, HalvesNull
from .._inference.nulls.exact import ExactBound, Experiment
from .._inference.nulls.limit import LimitNull
from .._inference.nulls.mixture import MixtureNull
from .._inference.nulls.rotation import RotationNull
from .._inference.nulls.splits import SplitNull
from .._inference.pooling.nulls import table_of, with_table
from .._inference.pooling.tallies import TermTable
from .._kernels.draws import MonteCarlo
from .._kernels.grid import FitEffect, Grid
from .._kernels.kernel import Kernel
from .._kernels.statistics import ALL_STATISTICS, Statistic
from .settings import Settings

VERSION = 3


class StoredStatistic(TypedDict):
    name: str  # "ks", "cvm", "ad" or "chi2".
    side: int  # +1 for "greater", -1 for "less", and 0 for both.
    low: float  # The tested range of levels.
    high: float


class StoredNames(TypedDict):
    argument: str  # How messages speak of the data.
    shape: tuple[int, ...]  # The shape of the panel without its time axis; () for one series.
    labels: Any  # One a series, or None.
    timed: bool  # The series are rolling windows.
    axes: tuple[Any, ...]  # For each axis of the shape, its labels or None,
    dims: tuple[Any, ...]  # and for xarray, its name.
    time_axis: int  # Its place among the caller's axes.
    column: Any  # The name of a single series.


class StoredSettings(TypedDict):
    statistic: StoredStatistic
    hypothesis: str  # The null hypothesis and the dependence, in words.
    dependence: str
    grid: int  # The number of cells.
    names: StoredNames
    flags: Ints  # For each series, the bits of its doubts.
    pvalue_long: Floats | None
    halves: Mapping[str, Floats]  # The p-values of each half, by name, if the test has halves.
    remarks: Mapping[int, Mapping[int, str]]  # By a doubt's bit, then by series: its details.
    samples: tuple[str, ...]  # Their names.
    law: str  # Its name.
    scanned: bool  # The test is for a change,
    index: Any  # and for one series, these are the labels of its times.
    pooled: str  # What was pooled, in words; or nothing.


class StoredFit(TypedDict):
    gradient: Floats  # [1, parameter, node]
    influence: Floats  # [1, parameter, node]
    noise: Floats  # [1, parameter, parameter]


class StoredGrid(TypedDict):
    nodes: Floats  # [1, node]: the levels.
    cvm: Floats  # [1, node]: their weights in each statistic.
    ad: Floats
    overshoot: Floats  # [1]: what the largest value at the nodes misses of KS.
    plain: Bools  # [1]: the classical laws apply.
    fit: StoredFit | None
    shares: Floats | None  # [1, sample]: of the observations, if there are three samples or more.


class StoredSample(TypedDict):
    values: Floats  # [1, time]: sorted, then NaN.
    times: NDArray[np.int32]  # [1, time]: when each was observed, then -1.
    counts: Ints  # [1]


class StoredNull(TypedDict, total=False):
    """Every kind has the first three keys, and those that name it."""

    kind: Literal["rotation", "predicted", "known", "change", "either"]
    grid: StoredGrid
    monte_carlo: dict[str, int]  # "draws" and "seed".
    size: int  # All but change: the number of cells.
    samples: Sequence[StoredSample]  # Rotation, predicted: the dependence was measured on these.
    terms: Floats  # Rotation: [estimate, k - 1], after any fit, and inflated.
    process: Floats  # Rotation: the estimates, negated if the side is -1.
    factor: Floats  # Predicted: [estimate, column], at the median of the variances,
    spreads: Floats  # and the standard deviation of each column's log variance.
    length: int  # Predicted: that of the volatility's rule. It is 0 or absent under "long".
    known: Kernel | None  # Known: None stands for independence.
    eigenvalues: Floats  # Change: [1, stratum, eigenvalue].
    n_terms: Ints  # Change: [1], the terms that are rotated, or 0 for Brownian bridges.
    trim: float  # Change.
    share: float  # Change: the statistic to which the law belongs, over the exact one.
    halves: Sequence["StoredNull"]  # Either: those of the sign and of the size,
    shares: Floats  # and their statistics, over that of the whole.


class StoredExact(TypedDict):
    """How to draw the statistic of a series with few events, on independent data."""

    kind: Literal["multinomial", "permutation", "shuffle"]  # One sample, several, or a change.
    side: int  # That of the statistic, as the experiment sees it.
    sizes: Ints  # Of the samples.
    nodes: Floats  # The distinct levels that are attained.
    weights: Floats  # [process, node]
    influence: Floats  # [parameter, node]
    gradient: Floats  # [parameter, node]
    trim: float
    unit: float  # What a statistic of 1, on the scale of its limit law, is in the experiment.
    alone: bool  # The exact law replaces the null distribution, and does not only bound it.


class StoredTable(TypedDict):
    """The terms of a pool. The samples of its null distribution hold only their counts."""

    levels: Floats
    values: Floats  # [process, level, k - 1]
    slow_share: float


class StoredDetail(TypedDict):
    null: StoredNull
    values: tuple[Floats, ...]  # Each sample, sorted; of a large pool, evenly spaced quantiles.
    process: Floats  # The estimates, or for a change the statistic at each time.
    root: float  # The root of the sample size.
    exact: StoredExact | None
    table: StoredTable | None


def upgrade(version: int, state: State) -> None:
    if version < 2:
        state["_settings"] = state["_settings"] | {"halves": {}}
        state["_detail"] = state["_detail"] and state["_detail"] | {"exact": None}
    if version < 3:
        state["_settings"] = state["_settings"] | {"pooled": ""}
        state["_detail"] = state["_detail"] and state["_detail"] | {"table": None}


def write_settings(settings: Settings) -> StoredSettings:
    statistic, names = settings.statistic, settings.names
    return StoredSettings(
        statistic=StoredStatistic(
            name=statistic.name, side=statistic.side, low=statistic.low, high=statistic.high
        ),
        hypothesis=settings.hypothesis,
        dependence=settings.dependence,
        grid=settings.grid,
        names=StoredNames(
            argument=names.argument,
            shape=names.shape,
            labels=names.labels,
            timed=names.timed,
            axes=names.axes,
            dims=names.dims,
            time_axis=names.time_axis,
            column=names.column,
        ),
        flags=settings.flags,
        pvalue_long=settings.pvalue_long,
        halves=settings.halves,
        remarks=settings.remarks,
        samples=settings.samples,
        law=settings.law,
        scanned=settings.scanned,
        index=settings.index,
        pooled=settings.pooled,
    )


def read_settings(stored: StoredSettings) -> Settings:
    statistic, names = stored["statistic"], stored["names"]
    kind = ALL_STATISTICS[statistic["name"]]
    return Settings(
        statistic=kind(side=statistic["side"], low=statistic["low"], high=statistic["high"]),
        hypothesis=stored["hypothesis"],
        dependence=stored["dependence"],
        grid=stored["grid"],
        names=Names(
            argument=names["argument"],
            shape=names["shape"],
            labels=names["labels"],
            timed=names["timed"],
            axes=names["axes"],
            dims=names["dims"],
            time_axis=names["time_axis"],
            column=names["column"],
        ),
        flags=stored["flags"],
        pvalue_long=stored["pvalue_long"],
        halves=stored["halves"],
        remarks=stored["remarks"],
        samples=stored["samples"],
        law=stored["law"],
        scanned=stored["scanned"],
        index=stored["index"],
        pooled=stored["pooled"],
    )


def write_detail(detail: SeriesDetail) -> StoredDetail:
    return StoredDetail(
        null=_write_null(detail.null),
        values=detail.values,
        process=detail.process,
        root=detail.root,
        exact=None if detail.exact is None else _write_exact(detail.exact),
        table=_write_table(table_of(detail.null)),
    )


def read_detail(stored: StoredDetail, settings: Settings) -> SeriesDetail:
    levels = Levels(_read_grid(stored["null"]["grid"]), settings.statistic, settings.grid)
    null = _read_null(stored["null"], levels, stored["process"])
    if (table := stored["table"]) is not None:
        null = with_table(null, TermTable(table["levels"], table["values"], table["slow_share"]))
    exact = None if stored["exact"] is None else _read_exact(stored["exact"], settings.statistic)
    return SeriesDetail(null, stored["values"], stored["process"], stored["root"], exact)


def write_law(law: Any) -> Any:
    """A law that cannot be pickled, such as a lambda, is left out rather than lose the result."""
    try:
        pickle.dumps(law)
    except Exception:
        return None
    return law


def _write_grid(grid: Grid) -> StoredGrid:
    fit = None
    if (effect := grid.fit) is not None:
        fit = StoredFit(gradient=effect.gradient, influence=effect.influence, noise=effect.noise)
    return StoredGrid(
        nodes=grid.nodes,
        cvm=grid.cvm,
        ad=grid.ad,
        overshoot=grid.overshoot,
        plain=grid.classical,
        fit=fit,
        shares=grid.shares,
    )


def _read_grid(stored: StoredGrid) -> Grid:
    effect = None
    if (fit := stored["fit"]) is not None:
        effect = FitEffect(gradient=fit["gradient"], influence=fit["influence"], noise=fit["noise"])
    return Grid(
        nodes=stored["nodes"],
        cvm=stored["cvm"],
        ad=stored["ad"],
        overshoot=stored["overshoot"],
        classical=stored["plain"],
        fit=effect,
        shares=stored["shares"],
    )


def _write_table(table: TermTable | None) -> StoredTable | None:
    if table is None:
        return None
    return StoredTable(levels=table.levels, values=table.values, slow_share=table.slow_share)


def _write_exact(bound: ExactBound) -> StoredExact:
    experiment = bound.experiment
    return StoredExact(
        kind=experiment.kind,
        side=experiment.statistic.side,
        sizes=experiment.sizes,
        nodes=experiment.nodes,
        weights=experiment.weights,
        influence=experiment.influence,
        gradient=experiment.gradient,
        trim=experiment.trim,
        unit=bound.unit,
        alone=bound.alone,
    )


def _read_exact(stored: StoredExact, statistic: Statistic) -> ExactBound:
    experiment = Experiment(
        kind=stored["kind"],
        statistic=dataclasses.replace(statistic, side=stored["side"]),
        sizes=stored["sizes"],
        nodes=stored["nodes"],
        weights=stored["weights"],
        influence=stored["influence"],
        gradient=stored["gradient"],
        trim=stored["trim"],
    )
    return ExactBound(experiment, stored["unit"], stored["alone"])


def _write_samples(samples: Sequence[SortedSample]) -> Sequence[StoredSample]:
    return tuple(StoredSample(values=s.values, times=s.times, counts=s.counts) for s in samples)


def _read_samples(stored: Sequence[StoredSample]) -> Sequence[SortedSample]:
    return tuple(SortedSample(s["values"], s["times"], s["counts"]) for s in stored)


def _write_null(null: NullDistribution) -> StoredNull:
    levels, (draws, seed) = null.levels, null.monte_carlo
    stored = StoredNull(grid=_write_grid(levels.grid), monte_carlo={"draws": draws, "seed": seed})
    match null:
        case RotationNull():
            return stored | StoredNull(
                kind="rotation",
                size=levels.cells,
                samples=_write_samples(null.samples),
                terms=null.terms,
                process=-null.estimates if levels.statistic.side < 0 else null.estimates,
            )
        case MixtureNull():
            return stored | StoredNull(
                kind="predicted",
                size=levels.cells,
                samples=_write_samples(null.samples),
                factor=null.factor,
                spreads=null.spreads,
                length=null.length,
            )
        case EitherNull():
            halves = _write_null(null.sign), _write_null(null.size)
            return stored | StoredNull(kind="either", halves=halves, shares=null.shares)
        case LimitNull():
            return stored | StoredNull(kind="known", size=levels.cells, known=null.known)
        case SplitNull():
            return stored | StoredNull(
                kind="change",
                eigenvalues=null.eigenvalues,
                n_terms=null.n_terms,
                trim=null.trim,
                share=null.share,
            )
    raise TypeError(f"the schema has no entry for a {type(null).__name__}")


def _read_null(stored: StoredNull, levels: Levels, estimates: Floats) -> NullDistribution:
    shared = levels, MonteCarlo(stored["monte_carlo"]["draws"], stored["monte_carlo"]["seed"])
    samples = _read_samples(stored.get("samples", ()))
    match stored["kind"]:
        case "rotation":
            return RotationNull(*shared, samples, stored["terms"], estimates)
        case "predicted":
            factor, spreads = stored["factor"], stored["spreads"]
            return MixtureNull(*shared, samples, factor, spreads, stored.get("length", 0))
        case "either":
            sign, size = (
                _read_null(each, half, each.get("process", estimates))
                for each, half in zip(stored["halves"], Half.both(levels), strict=True)
            )
            kind = HalvesNull if isinstance(sign, ProcessNull) else EitherNull
            return kind(*shared, sign, size, stored["shares"])
        case "known":
            return LimitNull(*shared, stored["known"])
        case "change":
            law = stored["eigenvalues"], stored["n_terms"]
            return SplitNull(*shared, *law, stored["trim"], stored["share"])
