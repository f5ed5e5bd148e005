"""The tables of docs/dependence.md."""

from digests.tools import TENTHS, columns, digest, rows, span
from records import Row, Table

_NULLS = (
    "reversibility",
    "two halves",
    "a fifth against another",
    "two series independent",
    "no change",
)


@digest
def size_of_copula_tests() -> Table:
    short, long = rows("copula_size"), rows("copula_long_memory")

    def rates(null: str, place: int) -> list[Row]:
        return [{null: row[null][place]} for row in long if len(row[null] or []) > place]

    for null in _NULLS:
        yield {
            "null": null,
            "short memory": span([row for row in short if row[null] is not None], null),
            "long memory, with no warning": span(rates(null, 0), null),
            "with the true model": span(rates(null, 1), null),
        }


@digest
def power_of_independence() -> Table:
    return columns(rows("serial_power"), ".0f", *rows("serial_power")[0])


@digest
def size_of_simulated_laws() -> Table:
    return columns(rows("copula_exact"), TENTHS, "test", "data", "N", "size")


@digest
def power_of_copula_tests() -> Table:
    return columns(rows("copula_power"), ".0f", "test", "alternative", "power")
