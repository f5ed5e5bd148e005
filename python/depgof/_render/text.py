"""A report as text or as HTML."""

import html
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np


def number(value: Any) -> str:
    if isinstance(value, tuple):  # A label of several levels.
        return f"({', '.join(map(number, value))})"
    if isinstance(value, np.timedelta64) or not isinstance(
        value, int | float | np.number
    ):  # A label.
        return str(value).removesuffix(" 00:00:00")
    whole = isinstance(value, int | np.integer) or 1e3 <= abs(float(value)) < 1e9
    return f"{value:.0f}" if whole else f"{value:.4g}"


class Report(NamedTuple):
    title: str
    facts: Sequence[tuple[str, str]]
    table: Sequence[Sequence[str]]  # A header and its rows, or nothing.
    warnings: Sequence[str]

    def as_text(self) -> str:
        lines = [self.title, *(f"  {label:<15} {value}" for label, value in self.facts)]
        widths = [max(map(len, column)) for column in zip(*self.table, strict=True)]
        lines += ["  " + "  ".join(map(str.rjust, row, widths)).rstrip() for row in self.table]
        return "\n".join([*lines, *(f"Warning: {text}" for text in self.warnings)])

    def as_html(self) -> str:
        facts = [_cells("th", [label]) + _cells("td", [value]) for label, value in self.facts]
        rows = [_cells("td" if i else "th", row) for i, row in enumerate(self.table)]
        tables = _html_table(facts) + _html_table(rows)
        doubts = "".join(f"<p><b>Warning:</b> {html.escape(text)}</p>" for text in self.warnings)
        # The classes keep a notebook's MathJax from reading a label's dollars as mathematics.
        start = '<div class="tex2jax_ignore mathjax_ignore">'
        return f"{start}<b>{html.escape(self.title)}</b>{tables}{doubts}</div>"


def _cells(tag: str, texts: Sequence[str]) -> str:
    return "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts)


def _html_table(rows: Sequence[str]) -> str:
    return f"<table>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>" if rows else ""
