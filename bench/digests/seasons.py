"""The tables of docs/seasons.md."""

from digests.tools import TENTHS, WHOLE, columns, digest, rows
from records import Table


def _whole(name: str, spec: str) -> Table:
    table = rows(name)
    return columns(table, spec, *table[0])


@digest
def size_with_seasons() -> Table:
    return _whole("season_size", TENTHS)


@digest
def power_with_seasons() -> Table:
    return _whole("season_power", WHOLE)


@digest
def laws_with_seasons() -> Table:
    return _whole("season_laws", TENTHS)


@digest
def memory_with_seasons() -> Table:
    return _whole("season_memory", TENTHS)


@digest
def needless_season_warnings() -> Table:
    return _whole("season_false_warnings", TENTHS)


@digest
def cost_of_seasons() -> Table:
    return _whole("season_cost", TENTHS)


@digest
def cost_of_the_look() -> Table:
    return _whole("season_look_cost", WHOLE)
