"""From the engine's table to a `Result`, with its errors and warnings."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.doubts import Doubt, notes_for, warn
from .._base.types import frozen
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
    fields, parameters, n, flags, detail = engine.run(options, hypothesis, panels, runner)
    names = next((p.names for p in panels if p.names.labels is not None), panels[0].names)
    names = dataclasses.replace(names, argument=" and ".join(p.names.argument for p in panels))
    if not names.shape and flags[0] & Doubt.FAILED_FIT:
        raise ValueError(
            f"the fit to {names.argument} failed, or put an edge of the support on the data, where "
            "no correction holds. The data must be finite, vary, and lie inside the support; fix "
            "the parameters that you know, such as loc, with known_params"
        )
    details = {Doubt.LONG_MEMORY: lambda series: f"{fields['pvalue_long'][series]:.2g}"}
    notes = [note for panel in panels for note in panel.notes]
    notes += notes_for(flags, names.describe, details)
    warn(notes)

    def shaped(values: Any) -> Any:
        return frozen(values.reshape(names.shape)) if names.shape else values.item()

    def whole(name: str) -> Any:
        return shaped(np.where(np.isnan(fields[name]), 0, fields[name]).astype(np.int64))

    statistic, dependence = options.statistic, options.dependence
    return Result(
        statistic=shaped(fields["statistic"]),
        pvalue=shaped(fields["pvalue"]),
        pvalue_iid=shaped(fields["pvalue_iid"]),
        n=shaped(n),
        n_eff=shaped(fields["n_eff"]),
        n_terms=whole("n_terms") if dependence.measured else None,
        params=dict(zip(hypothesis.parameter_names, map(shaped, parameters.T.copy()), strict=True)),
        statistic_location=shaped(fields["location"]) if statistic.signed else None,
        statistic_sign=whole("sign") if statistic.signed else None,
        warnings=tuple(note.text for note in notes),
        _settings=Settings(
            statistic,
            hypothesis.statement,
            dependence.label,
            options.cells,
            names,
            flags,
            fields["pvalue_long"] if dependence.checks_memory else None,
        ),
        _detail=detail,
    )
