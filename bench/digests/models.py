"""The tables of docs/models.md."""

from digests.tools import TENTHS, columns, digest, rows
from records import Table

_RATES = ("classical", "law given", "normal fitted")


@digest
def size_under_overlap() -> Table:
    return columns(rows("overlap"), TENTHS, "horizon", "N", "series", *_RATES, "two samples")


@digest
def size_under_own_garch() -> Table:
    return columns(rows("own_garch"), TENTHS, "process", "series", "refused", *_RATES)
