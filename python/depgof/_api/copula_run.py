"""From the table of a test of copulas to a `CopulaResult`, with its readings and warnings."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.doubts import notes_for, warn
from .._base.types import Bools, Floats, frozen
from .._data.names import Names
from .._data.panel import Panel
from .._data.scheduling import Runner
from .._data.sorting import check_some_usable
from .._inference.copulas.bands import Band
from .._inference.copulas.each import test_each
from .._inference.copulas.plan import CopulaTest
from .._inference.copulas.pooled import test_pool
from .._inference.copulas.questions import Question
from .._inference.copulas.table import Single
from .components import Components
from .copula_result import CopulaResult, Findings
from .run import dated

_Z_95 = 1.959964


class Wording(NamedTuple):
    title: str
    null: str
    baseline: str  # It ends the sentence "High values follow high values more often than ...".


def run_copula_test(
    test: CopulaTest, wording: Wording, panels: Sequence[Panel], pool: bool, runner: Runner
) -> CopulaResult:
    argument = " and ".join(panel.names.argument for panel in panels)
    names = dataclasses.replace(panels[0].names, argument=argument)
    notes = [note for panel in panels for note in panel.notes]
    order = ", with x first at lag 0 and at positive lags" * test.paired
    facts = [("null", wording.null), ("lags", _span(test.question.bands) + order)]
    facts.append(("dependence", test.sampler.description if test.sampler else "measured"))
    if pool and any(panel.names.shape for panel in panels):
        table, doubts = test_pool(test, panels, runner)
        for own, flags in doubts:
            check_some_usable(flags, own)
            notes += notes_for(flags, own.describe)
        facts.append(("pooled series", " and ".join(f"{len(flags):,}" for _, flags in doubts)))
        names = Names(argument, ())
    else:
        table = test_each(test, panels, runner)
    notes += notes_for(table.flags, names.describe)

    def shaped(values: Any) -> Any:
        return frozen(values.reshape(names.shape)) if names.shape else values.item()

    location = time = None
    if test.trim is not None:
        location, time = map(shaped, dated(table.location, panels[0]))
    kinds = {c: kind.name for kind, columns in test.question.components.items() for c in columns}
    index = None if test.trim is None else panels[0].index
    warn(notes)
    return CopulaResult(
        statistic=shaped(table.statistic),
        pvalue=shaped(table.pvalue),
        n=shaped(table.n),
        location=location,
        time=time,
        warnings=tuple(note.text for note in notes),
        _title=wording.title,
        _facts=tuple(facts),
        _names=names,
        _flags=table.flags,
        _largest=tuple(kinds.get(column, "") for column in table.largest.tolist()),
        _findings=table.single and _findings(test.question, table.single, wording, argument, index),
    )


def _findings(
    question: Question, single: Single, wording: Wording, subject: str, index: Any
) -> Findings:
    values, detail = single.values, single.detail
    with np.errstate(invalid="ignore", divide="ignore"):
        z = np.nan_to_num(
            _Z_95 * values / np.where(values > 0, detail.upper, -detail.lower), False, 0, 0, 0
        )
    peaks, pvalues, readings = [], detail.pvalues.copy(), []
    for place, (kind, columns) in enumerate(question.components.items()):
        own = z[:, columns]
        band, column = np.unravel_index(np.abs(own).argmax(), own.shape)
        peaks.append(own[band, column] if kind.degrees else abs(own[band, column]))
        if min(max(question.degrees[c]) for c in columns) > single.scores:
            peaks[-1] = pvalues[place] = np.nan
            readings.append("too few distinct values")
        elif not pvalues[place] <= 0.05:
            readings.append("")
        elif kind.degrees:
            readings.append(_reading(kind.event, own[:, 0], question.bands, wording.baseline))
        else:
            where = _span([question.bands[band]], "lag")
            readings.append(f"{kind.event} more often than {wording.baseline}, most at {where}")
    names = tuple(kind.name for kind in question.components)
    drawn = {
        kind.name: np.array(
            [array[:, columns[0]] for array in (z, values, detail.lower, detail.upper)]
        )
        for (kind, columns), pvalue in zip(question.components.items(), pvalues, strict=True)
        if kind.degrees and not np.isnan(pvalue)
    }
    return Findings(
        components=Components(
            names, frozen(np.array(peaks)), frozen(pvalues), tuple(readings), (), subject
        ),
        bands=np.array([band[:2] for band in question.bands]),
        profiles=drawn,
        splits=single.times if index is None else index[single.times],
        curve=single.curve,
        critical_value=detail.critical_value,
    )


def _reading(event: str, z: Floats, bands: Sequence[Band], baseline: str) -> str:
    """It names the bands that lie outside their 95% range, or else the one that comes nearest."""
    clear = np.abs(z) >= min(_Z_95, np.abs(z).max())
    sides = [("more", clear & (z > 0)), ("less", clear & (z < 0))]
    (word, where), *others = [(word, _runs(bands, held)) for word, held in sides if held.any()]
    rest = "".join(f"; {word} often at {where}" for word, where in others)
    return f"{event} {word} often than {baseline}, at {where}{rest}"


def _runs(bands: Sequence[Band], held: Bools) -> str:
    groups = itertools.groupby(zip(bands, held, strict=True), key=lambda pair: pair[1])
    runs = [[band for band, _ in run] for kept, run in groups if kept]
    if len(runs) == 1:
        return _span(runs[0], "lag")
    return f"lags {', '.join(map(_span, runs[:-1]))} and {_span(runs[-1])}"


def _span(bands: Sequence[Band], noun: str = "") -> str:
    first, last = bands[0].first, bands[-1].last
    if first == last:
        return f"{noun} {first}".strip()
    return f"{noun}s " * bool(noun) + f"{first} to {last}"
