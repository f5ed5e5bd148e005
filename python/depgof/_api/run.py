"""From the engine's table to a `Result`, with its errors and warnings."""

import dataclasses
import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.doubts import Doubt, Note, warn
from .._base.types import Floats, Ints, frozen
from .._data.clock import shared_clock
from .._data.cycles import mean_step, spoken_period
from .._data.names import Names
from .._data.ordinal import originals
from .._data.panel import Panel
from .._data.scheduling import Runner
from .._inference import engine
from .._inference.options import TestOptions
from .._inference.pooling import engine as pooling
from .._inference.seasons.choice import with_season
from .._inference.sources.hypothesis import Hypothesis
from .result import Result
from .settings import Settings


def run_test(
    options: TestOptions,
    hypothesis: Hypothesis,
    panels: Sequence[Panel],
    runner: Runner,
    keepdims: bool = False,
) -> Result:
    result, notes = run_quietly(options, hypothesis, panels, runner, keepdims)
    names, causes = result._settings.names, result._settings.causes
    if causes and not names.shape:
        raise ValueError(f"the fit to {names.argument} failed: {causes[0]}")
    warn(notes)
    return result


def result_names(options: TestOptions, panels: Sequence[Panel]) -> Names:
    """The series that have a result each. A pool is one series."""
    argument = " and ".join(p.names.argument for p in panels) if len(panels) < 3 else "samples"
    if options.pool:
        return Names(argument, ())
    names = panels[0].names
    return names if len(panels) == 1 else dataclasses.replace(names, argument=argument)


def run_quietly(
    options: TestOptions,
    hypothesis: Hypothesis,
    panels: Sequence[Panel],
    runner: Runner,
    keepdims: bool = False,
) -> tuple[Result, list[Note]]:
    clock = None
    if options.dependence.measured_samples(len(panels)) > 1:
        panels, clock = shared_clock(panels)
    if options.period is not None:
        hypothesis = with_season(options, hypothesis, panels, clock)
    if options.pool:
        table, hypothesis, pooled = pooling.run(options, hypothesis, panels, clock, runner)
    else:
        table, pooled = engine.run(options, hypothesis, panels, clock, runner), ""
    fields, flags, names = table.fields, table.flags, result_names(options, panels)

    shape = (
        *names.shape[: names.time_axis],
        *[1] * bool(keepdims),
        *names.shape[names.time_axis :],
    )

    def shaped(values: Any) -> Any:
        return frozen(values.reshape(shape)) if shape else values.item()

    def whole(name: str) -> Any:
        values = fields[name].copy()
        values[np.isnan(values)] = 0
        return shaped(values.astype(np.int64))

    def by_name(columns: Floats) -> dict[str, Any]:
        return {n: shaped(columns[:, i].copy()) for i, n in enumerate(hypothesis.parameter_names)}

    statistic, dependence = options.statistic, options.dependence
    law, scanned = hypothesis.tested_law(table.parameters), hypothesis.dates_a_change
    location, time = dated(fields["location"], panels[0]) if scanned else (None, None)
    peaks = fields["location"]
    if statistic.signed and panels[0].ranked:
        peaks = originals(peaks, panels[0].ranked)
    split = dependence.has_halves and statistic.has_halves
    settings = Settings(
        statistic=statistic,
        hypothesis=hypothesis.statement,
        dependence=dependence.label_for_a_pool if pooled else dependence.label,
        grid=options.cells,
        names=names,
        flags=flags,
        pvalue_long=fields["pvalue_long"] if dependence.checks_memory else None,
        halves={name: fields[name] for name in ("pvalue_sign", "pvalue_size") if split},
        remarks=_remarks(table, panels),
        samples=tuple(panel.names.argument for panel in panels),
        law="" if law is None else "fitted " * bool(hypothesis.parameter_names) + law.label,
        scanned=scanned,
        index=panels[0].index if scanned and not names.shape else None,
        pooled=pooled,
    )
    notes = [*(note for panel in panels for note in panel.notes), *settings.notes()]
    result = Result(
        statistic=shaped(fields["statistic"]),
        pvalue=shaped(fields["pvalue"]),
        pvalue_iid=shaped(fields["pvalue_iid"]),
        n=shaped(table.n),
        n_eff=shaped(fields["n_eff"]),
        n_terms=whole("n_terms") if dependence.measured else None,
        params=by_name(table.parameters),
        statistic_location=shaped(peaks) if statistic.signed else None,
        statistic_sign=whole("sign") if statistic.signed else None,
        warnings=tuple(note.text for note in notes),
        stderr=by_name(table.stderr),
        log_likelihood=shaped(fields["log_likelihood"]) if hypothesis.parameter_names else None,
        _settings=settings,
        _detail=table.detail,
        location=shaped(location) if scanned else None,
        time=shaped(time) if scanned else None,
        _law=law,
    )
    return result, notes


def _remarks(table: engine.SeriesTable, panels: Sequence[Panel]) -> dict[int, dict[int, str]]:
    if not np.count_nonzero(table.flags):
        return {}
    step = functools.cache(lambda: mean_step(max(panels, key=lambda panel: panel.length)))
    details: dict[Doubt, Callable[[int], str]] = {
        Doubt.LONG_MEMORY: lambda series: f"{table.fields['pvalue_long'][series]:.2g}",
        Doubt.IMPOSSIBLE: lambda series: f"{table.fields['impossible'][series]:.6g}",
        Doubt.MISSING: lambda series: f"{table.fields['missing'][series]:,.0f}",
        Doubt.SEASON: lambda series: spoken_period(table.fields["period"][series], step()),
        Doubt.FAILED_FIT: table.remarks.item,
        Doubt.BOUNDARY: table.remarks.item,
    }
    return {
        int(doubt): {s: detail(s) for s in np.flatnonzero(table.flags & doubt).tolist()}
        for doubt, detail in details.items()
    }


def dated(times: Floats, panel: Panel) -> tuple[Ints, Any]:
    """The positions in the caller's input, and their labels. A series with no answer has -1."""
    found = ~np.isnan(times)
    places = np.where(found, times, 0).astype(np.int64)
    rows = np.arange(panel.length)[panel.timeline.rows][places] if panel.timeline else places
    location = np.where(found, rows, -1)
    index, step = panel.origin or (panel.index, 0)
    if index is None:
        return location, location.copy()
    labels, beside = np.full(len(times), None), math.prod(panel.names.shape[1:])
    for row in np.flatnonzero(found):
        labels[row] = index[row // beside * step + places[row]]
    return location, labels
