"""The register of digests, and their tools: chosen rows, chosen columns and ranges."""

from collections.abc import Callable, Iterable
from typing import Any

from records import Row, Table, cell, load

Digest = Callable[[], Iterable[Row] | str]
DIGESTS: dict[str, Digest] = {}

WHOLE, TENTHS, TWO_DIGITS = ".0f", ".1f", ".2g"


def digest(function: Digest) -> Digest:
    DIGESTS[function.__name__] = function
    return function


def rows(name: str) -> list[Row]:
    return load(name)["rows"]


def pick(table: Iterable[Row], column: str, *labels: Any) -> list[Row]:
    """The rows that have these labels in a column. A label that matches none is an error."""
    found = [row for row in table if row[column] in labels]
    if missing := set(labels) - {row[column] for row in found}:
        raise KeyError(f"no row has {missing} under {column!r}")
    return found


def columns(table: Iterable[Row], spec: str, *names: str) -> Table:
    """These columns of a table, with their floats in the format `spec`."""
    return ({name: cell(row[name], spec) for name in names} for row in table)


def numbers(table: Iterable[Row], *names: str) -> list[float]:
    """All the numbers in these columns. An empty cell holds none."""
    table = list(table)
    if unknown := set(names).difference(*table):
        raise KeyError(f"no row has {unknown}")
    cells = (row[name] for row in table for name in names if row.get(name) not in (None, ""))
    return [number for c in cells for number in (c if isinstance(c, list) else [c])]


def span(table: Iterable[Row], *names: str, spec: str = TENTHS) -> str:
    """From the least to the greatest number in these columns."""
    found = numbers(table, *names)
    low, high = cell(min(found), spec), cell(max(found), spec)
    return low if low == high else f"{low} to {high}"


def span_of(name: str, *names: str, spec: str = TENTHS) -> Digest:
    """The digest that spans these columns of a whole file of bench/results."""
    return lambda: span(rows(name), *names, spec=spec)


def starting(table: Iterable[Row], column: str, start: str) -> tuple[list[Row], list[Row]]:
    """The rows whose label in a column starts so, and the others. None of the first is an error."""
    table = list(table)
    if not (found := [row for row in table if row[column].startswith(start)]):
        raise KeyError(f"no row starts with {start!r} under {column!r}")
    return found, [row for row in table if row not in found]


def at(table: Iterable[Row], place: int) -> list[Row]:
    """The rows, with each list replaced by its number at this place."""
    return [
        {name: value[place] if isinstance(value, list) else value for name, value in row.items()}
        for row in table
    ]


def highest(table: Iterable[Row], *names: str) -> str:
    return cell(max(numbers(table, *names)), TENTHS)
