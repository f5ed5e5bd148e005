"""From the engine's table to a `Result`, with its errors and warnings."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.doubts import Doubt, Note, notes_for, warn
from .._base.types import Floats, frozen
from .._data.panel import Panel
from .._data.scheduling import Runner
from .._inference import engine
from .._inference.hypotheses import Hypothesis
from .._inference.options import TestOptions
from .result import Result
from .settings import Settings


def run_test(
    options: TestOptions, hypothesis: Hypothesis, panels: Sequence[Panel], runner: Runner
) -> Result:
    result, notes = run_quietly(options, hypothesis, panels, runner)
    names, causes = result._settings.names, result._settings.causes
    if causes and not names.shape:
        raise ValueError(f"the fit to {names.argument} failed: {causes[0]}")
    warn(notes)
    return result


def run_quietly(
    options: TestOptions, hypothesis: Hypothesis, panels: Sequence[Panel], runner: Runner
) -> tuple[Result, list[Note]]:
    table = engine.run(options, hypothesis, panels, runner)
    fields, flags = table.fields, table.flags
    names = next((p.names for p in panels if p.names.labels is not None), panels[0].names)
    names = dataclasses.replace(names, argument=" and ".join(p.names.argument for p in panels))
    details: dict[Doubt, Callable[[int], str]] = {
        Doubt.LONG_MEMORY: lambda series: f"{fields['pvalue_long'][series]:.2g}",
        Doubt.IMPOSSIBLE: lambda series: f"{fields['impossible'][series]:.6g}",
        Doubt.FAILED_FIT: table.remarks.item,
        Doubt.BOUNDARY: table.remarks.item,
    }
    notes = [note for panel in panels for note in panel.notes]
    notes += notes_for(flags, names.describe, details)
    failed = (flags & Doubt.FAILED_FIT) > 0

    def shaped(values: Any) -> Any:
        return frozen(values.reshape(names.shape)) if names.shape else values.item()

    def whole(name: str) -> Any:
        return shaped(np.where(np.isnan(fields[name]), 0, fields[name]).astype(np.int64))

    def by_name(columns: Floats) -> dict[str, Any]:
        return dict(zip(hypothesis.parameter_names, map(shaped, columns.T.copy()), strict=True))

    statistic, dependence = options.statistic, options.dependence
    settings = Settings(
        statistic=statistic,
        hypothesis=hypothesis.statement,
        dependence=dependence.label,
        grid=options.cells,
        names=names,
        flags=flags,
        pvalue_long=fields["pvalue_long"] if dependence.checks_memory else None,
        causes=tuple(np.where(failed, table.remarks, "")) if failed.any() else (),
    )
    result = Result(
        statistic=shaped(fields["statistic"]),
        pvalue=shaped(fields["pvalue"]),
        pvalue_iid=shaped(fields["pvalue_iid"]),
        n=shaped(table.n),
        n_eff=shaped(fields["n_eff"]),
        n_terms=whole("n_terms") if dependence.measured else None,
        params=by_name(table.parameters),
        statistic_location=shaped(fields["location"]) if statistic.signed else None,
        statistic_sign=whole("sign") if statistic.signed else None,
        warnings=tuple(note.text for note in notes),
        stderr=by_name(table.stderr),
        log_likelihood=shaped(fields["log_likelihood"]) if hypothesis.parameter_names else None,
        _settings=settings,
        _detail=table.detail,
        _law=hypothesis.tested_law(table.parameters) if table.detail else None,
    )
    return result, notes
