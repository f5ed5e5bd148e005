"""Reads a wide CSV of prices: dates in the first column, then one column a stock."""

import codecs
import csv
import gzip
import io
from pathlib import Path

import numpy as np
import pandas as pd

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}


def read_rows(path: Path, encoding: str | None) -> dict[int, list[str]]:
    """The rows that are not empty, by line number, from the header on."""
    raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    marked = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode(encoding or ("utf-16" if marked else "utf-8-sig"))
    except (LookupError, UnicodeDecodeError) as error:
        raise ValueError(f"{error}; name the file's encoding with --encoding") from None
    # A decimal comma may outnumber the true separator, so the comma comes last.
    last_line = text.strip().splitlines()[-1] if text.strip() else ""
    separator = next((mark for mark in "\t;|" if mark in last_line), ",")
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    numbered = ((reader.line_num, [cell.strip() for cell in row]) for row in reader)
    rows = {line: row for line, row in numbered if any(row) and not row[0].startswith("#")}
    header = next((line for line, row in rows.items() if any(row[1:])), None)
    if header is None or header == max(rows):
        raise ValueError("it needs a header, then rows of a date and prices")
    return {line: row for line, row in rows.items() if line >= header}


def read_prices(
    path: Path, date_format: str = "ISO8601", decimal: str = ".", encoding: str | None = None
) -> pd.DataFrame:
    """Oldest first. Anything that could be read in two ways is an error that names its line."""
    rows = read_rows(path, encoding)
    header = rows.pop(min(rows))
    for line, row in rows.items():
        if len(row) < len(header) or any(row[len(header) :]):
            raise ValueError(f"line {line} has {len(row)} cells, but the header has {len(header)}")
    table = pd.DataFrame([row[: len(header)] for row in rows.values()], list(rows), header, object)
    if pd.notna(pd.to_datetime(header[0], format=date_format, errors="coerce")):
        raise ValueError("the first row holds a date; add a header with the stocks' names")

    text = table.iloc[:, 0]
    dates = pd.to_datetime(text, format=date_format, errors="coerce", utc=True)
    for faults, fault in (
        (dates.isna(), "is not a date like 2004-12-31; give its form with --date-format"),
        (dates.duplicated(), "comes twice; keep one row a date"),
    ):
        if faults.any():
            raise ValueError(f"line {faults.idxmax()}: {text[faults.idxmax()]!r} {fault}")

    prices = {}
    for name, cells in table.iloc[:, 1:].items():
        if name in prices:
            raise ValueError(f"the column {name!r} comes twice; rename one")
        if name or any(cells):
            prices[name] = read_column(str(name), cells, decimal)
    return pd.DataFrame(prices).set_axis(pd.DatetimeIndex(dates).tz_localize(None)).sort_index()


def read_column(name: str, cells: pd.Series, decimal: str) -> pd.Series:
    plain = cells if decimal == "." else cells.str.translate(str.maketrans(",.", ".,"))
    values = pd.to_numeric(plain, errors="coerce")
    for line, cell in cells[~(np.isfinite(values) & (values > 0))].items():
        if cell.lower() not in MISSING:
            raise ValueError(
                f"line {line}, column {name!r}: {cell!r} is not a positive price; write plain "
                "numbers, and for a decimal comma pass --decimal ,"
            )
    return values
