"""Results as text, HTML and data frames."""

import html
from typing import Any

import numpy as np

from ._doubts import Doubt
from ._result import Result
from ._runtime import optional

_TITLES = {"ks": "Kolmogorov-Smirnov", "cvm": "Cramér-von Mises", "ad": "Anderson-Darling"}
_ALTERNATIVES = {
    0: "the laws differ",
    1: "the (first) sample's cdf is somewhere greater",
    -1: "the (first) sample's cdf is somewhere less",
}
_SHOWN = 12


def _columns(result: Result) -> dict[str, Any]:
    names = ("statistic", "pvalue", "pvalue_iid", "n", "n_eff", "n_terms")
    fields = {**{name: getattr(result, name) for name in names}, **result.params}
    return {name: np.ravel(values) for name, values in fields.items() if values is not None}


def _number(value: Any) -> str:
    whole = isinstance(value, int | np.integer) or 1e3 <= abs(value) < 1e9
    return f"{value:.0f}" if whole else f"{value:.4g}"


def _facts(result: Result) -> list[tuple[str, str]]:
    metric, hypothesis, dependence, grid, names, _ = result._settings
    facts = [
        ("null", hypothesis),
        ("alternative", _ALTERNATIVES[metric.side]),
        ("dependence", dependence),
        ("grid", f"{grid} cells on [{metric.low:g}, {metric.high:g}]"),
    ]
    if not names.shape:
        labels = {"n_terms": "n_terms (K)"}
        return facts + [(labels.get(k, k), _number(v[0])) for k, v in _columns(result).items()]
    rejected, classical = (int(np.sum(p <= 0.05)) for p in (result.pvalue, result.pvalue_iid))
    return [
        *facts,
        ("series", f"{result.pvalue.size:,}"),
        ("rejected at 5%", f"{rejected:,} ({classical:,} if taken as independent)"),
    ]


def _rows(result: Result) -> list[list[str]]:
    """For a panel, a header and its first series."""
    names, columns = result._settings.names, _columns(result)
    if not names.shape:
        return []
    total = result.pvalue.size
    rows = [["series", *columns]]
    for s in range(min(total, _SHOWN)):
        rows.append([str(names.label(s)), *(_number(column[s]) for column in columns.values())])
    return rows + [["..."] * len(rows[0])] * (total > _SHOWN)


def _title(result: Result) -> str:
    return f"{_TITLES[result._settings.metric.statistic]} test"


def as_line(result: Result) -> str:
    with np.printoptions(precision=4, threshold=6, edgeitems=2):
        show = str if result._settings.names.shape else _number
        fields = ("statistic", "pvalue", "pvalue_iid", "n", "n_eff")
        return f"Result({', '.join(f'{name}={show(getattr(result, name))}' for name in fields)})"


def as_text(result: Result) -> str:
    lines = [_title(result), *(f"  {label:<16}{value}" for label, value in _facts(result))]
    rows = _rows(result)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines += ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]
    return "\n".join([*lines, *(f"Warning: {text}" for text in result.warnings)])


def as_html(result: Result) -> str:
    def table(rows: Any) -> str:
        cells = ("".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows)
        return f"<table>{''.join(f'<tr>{row}</tr>' for row in cells)}</table>" if rows else ""

    doubts = "".join(f"<p><b>Warning:</b> {html.escape(text)}</p>" for text in result.warnings)
    return (
        f"<div><b>{_title(result)}</b>{table(_facts(result))}{table(_rows(result))}{doubts}</div>"
    )


def as_frame(result: Result) -> Any:
    pandas = optional("pandas", "pandas")
    names, flags = result._settings.names, result._settings.flags
    index = names.labels
    if len(names.shape) > 1:
        index = pandas.MultiIndex.from_product([range(size) for size in names.shape])
    words = {
        f: ", ".join(d.name.lower() for d in Doubt if f & d) for f in np.unique(flags).tolist()
    }
    doubts = [words[f] for f in flags.tolist()]
    return pandas.DataFrame({**_columns(result), "doubts": doubts}, index=index)
