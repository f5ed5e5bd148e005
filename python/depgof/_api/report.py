"""A result's figures, laid out for a report or a data frame."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.doubts import doubt_names
from .._base.runtime import optional
from .._data.names import Names
from .._inference.nulls.either import level_of_each
from .._render.text import Report, number
from .settings import Settings

_ALTERNATIVES = {
    0: "the laws differ",
    1: "the (first) sample's cdf is somewhere greater",
    -1: "the (first) sample's cdf is somewhere less",
}
_HALVES = {"pvalue_sign": "sign (location, skewness)", "pvalue_size": "size (scale, tails)"}
_SHOWN = 12


def report(
    settings: Settings,
    columns: Mapping[str, Any],
    stderr: Mapping[str, Any],
    log_likelihood: Any,
    warnings: Sequence[str],
) -> Report:
    """`columns` holds a flat array for each figure."""
    statistic, names = settings.statistic, settings.names
    facts = [
        ("null", settings.hypothesis),
        (
            "alternative",
            "it changes at some time" if settings.scanned else _ALTERNATIVES[statistic.side],
        ),
        *[("pooled", settings.pooled)] * bool(settings.pooled),
        ("dependence", settings.dependence),
        ("grid", f"{settings.grid} cells on [{statistic.low:g}, {statistic.high:g}]"),
    ]
    rejections = {_HALVES[k]: np.sum(p <= level_of_each(0.05)) for k, p in settings.halves.items()}
    table: list[list[str]] = []
    if names.shape:
        total = len(settings.flags)
        rejected, classical = (int(np.sum(columns[p] <= 0.05)) for p in ("pvalue", "pvalue_iid"))
        facts.append(("series", f"{total:,}"))
        facts.append(("rejected at 5%", f"{rejected:,} ({classical:,} if taken as independent)"))
        facts += [("", f"{count:,} by the {half}") for half, count in rejections.items()]
        table = first_rows(names, columns)
    else:
        labels = {"n_terms": "n_terms (K)"}
        for name, column in columns.items():
            error = stderr.get(name.removeprefix("param_"), 0) if name != "n" else 0
            facts.append(
                (labels.get(name, name), number(column[0]) + f" ± {error:.2g}" * (error > 0))
            )
        if log_likelihood is not None:
            facts.append(("log_likelihood", f"{log_likelihood:.2f}"))
        if rejections and not np.isnan(columns["pvalue_sign"][0]):
            halves = " and ".join(f"the {half}" for half, count in rejections.items() if count)
            facts.append(("rejected at 5%", f"by {halves or 'neither half'}"))
    return Report(settings.title, facts, table, warnings)


def first_rows(names: Names, columns: Mapping[str, Any]) -> list[list[str]]:
    """A header, and the figures of the first series of a panel."""
    table = [["series", *columns]]
    for s in range(min(names.count, _SHOWN)):
        table.append([str(names.label(s)), *(number(c[s]) for c in columns.values())])
    return table + [["..."] * len(table[0])] * (names.count > _SHOWN)


def frame(settings: Settings, columns: Mapping[str, Any]) -> Any:
    doubts = {"doubts": doubt_names(settings.flags), "pvalue_long": settings.pvalue_long}
    doubts = {name: values for name, values in doubts.items() if values is not None}
    return optional("pandas", "pandas").DataFrame({**columns, **doubts}, index=settings.names.index)
