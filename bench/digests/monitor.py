"""The tables of docs/monitoring.md."""

from digests.tools import TENTHS, WHOLE, columns, digest, rows, span
from records import Table

_SHOWN = ("independent", "Gaussian AR(1), 0.", "GARCH", "Clayton")
_DELAYS = ("mean + 1", "mean + 3", "scale x 3")


@digest
def false_alarms_against_a_law() -> Table:
    found = rows("monitor_false_alarms")
    return columns(found, TENTHS, *found[0])


@digest
def monitor_against_a_reference() -> Table:
    found = [row for row in rows("monitor_reference") if row["process"].startswith(_SHOWN)]
    rates = columns(found, TENTHS, "process", "N", "false alarms", "warned")
    return (a | b for a, b in zip(rates, columns(found, WHOLE, *_DELAYS), strict=True))


@digest
def monitor_on_other_processes() -> str:
    short, long = rows("monitor_reference"), rows("monitor_long_memory")
    held_out = [row for row in short if row["held out"]]
    return (
        f"The false alarms are {span(short, 'false alarms')}% over all {len(short)} rows with "
        f"short memory, and {span(held_out, 'false alarms')}% over the {len(held_out)} that played "
        f"no part in tuning. On {len(long)} with long memory, of 250 monitors each, they are "
        f"{span(long, 'false alarms')}%."
    )
