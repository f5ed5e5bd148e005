"""The raw results of the study and the benchmarks: one JSON file a table, in bench/results.

A file says what was measured and on what, and then holds one row a line. A row maps each column's
name to a label, a number or a list of numbers. Rates are percentages, and a list of three rates is
for KS, CvM and AD unless the file says otherwise.
"""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).with_name("results")

Row = dict[str, Any]
Table = Iterator[Row]


def load(name: str) -> dict[str, Any]:
    return json.loads((FOLDER / f"{name}.json").read_text("utf-8"))


def save(name: str, rows: list[Row], **notes: Any) -> None:
    def encoded(value: Any) -> str:
        return json.dumps(rounded(value), ensure_ascii=False, allow_nan=False)

    head = "".join(f' "{key}": {encoded(value)},\n' for key, value in notes.items())
    body = ",\n".join(f"  {encoded(row)}" for row in rows)
    (FOLDER / f"{name}.json").write_text(f'{{\n{head} "rows": [\n{body}\n ]\n}}\n', "utf-8")


def rounded(value: Any) -> Any:
    """The value in Python's own types, with five significant digits in each float."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(item) for item in value]
    return float(f"{value:.5g}") if isinstance(value, float) else value


def cell(value: Any, spec: str = ".3g") -> str:
    """The text of a cell. The format `spec` applies to floats."""
    if isinstance(value, list):
        return " / ".join(cell(item, spec) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        text = format(value, spec)
        return f"{float(text):g}" if "e" in text else text
    return "" if value is None else str(value)


def markdown(rows: Iterable[Row]) -> Iterator[str]:
    """The lines of a table whose columns are those of its first row."""
    columns: list[str] = []
    for row in rows:
        if not columns:
            columns = list(row)
            yield f"| {' | '.join(columns)} |"
            yield "|---" * len(columns) + "|"
        yield f"| {' | '.join(cell(row.get(column)) for column in columns)} |"


def report(
    name: str, table: Iterable[Row], about: str | None, *, keep: bool, **notes: Any
) -> list[Row]:
    """Print each row as it is measured. If `keep`, the whole table then replaces its file."""
    rows: list[Row] = []

    def collected() -> Table:
        for row in table:
            rows.append(rounded(row))
            yield rows[-1]

    print(f"\n## {name}\n")
    for line in markdown(collected()):
        print(line, flush=True)
    if keep:
        save(name, rows, about=" ".join((about or "").split()), **notes)
    return rows
