"""The figures of docs/change.md and docs/monitoring.md."""

from digests.tools import WHOLE, at, columns, digest, pick, rows, span, starting
from records import Table


@digest
def power_of_change_point() -> Table:
    chosen = pick(rows("change_power"), "step, sd", 0.15, 0.25, 1)
    steps = [row | {k: str(row[k]) for k in ("AR(1)", "step, sd")} for row in chosen]
    names = ("CUSUM", "default", "long", "error of the date")
    return columns(steps, WHOLE, "AR(1)", "step, sd", *names)


@digest
def power_of_reference() -> str:
    table = pick(rows("reference_power"), "step, sd", 3)
    reference, default = (span(table, name, spec=WHOLE) for name in ("reference", "default"))
    return f"{reference}% of series, and the default in {default}%"


@digest
def false_alarms() -> Table:
    short = rows("monitor_reference")
    two_cycles, mixed = starting(rows("monitor_mixed"), "data; change", "a yearly wave, 2 years")
    for case, name, table in [
        ("a law", "monitor_false_alarms", rows("monitor_false_alarms")),
        ("data with short memory", "monitor_reference", short),
        ("those held out of the tuning", "monitor_reference", pick(short, "held out", True)),
        ("panels of 100 series, 40 a case", "monitor_panels", rows("monitor_panels")),
        ("seasons or categories", "monitor_mixed", mixed),
        ("only two cycles of a season", "monitor_mixed", two_cycles),
        ("data with long memory", "monitor_long_memory", rows("monitor_long_memory")),
    ]:
        rates = span(table, "first horizon" if case == "a law" else "false alarms")
        yield {"reference": case, "false alarms": rates, "table": f"`{name}`"}


@digest
def delays_against_a_reference() -> Table:
    shown = "independent", "Gaussian AR(1), 0.5", "Gaussian AR(1), 0.9", "GARCH(1,1), 0.08, 0.90"
    table = pick(pick(rows("monitor_reference"), "process", *shown), "N", 1000, 2500)
    return columns(table, WHOLE, "process", "N", "mean + 1", "mean + 3", "scale x 3")


@digest
def delays_over_the_best() -> str:
    table = rows("monitor_delays")
    return span([{"ratio": row["Monitor"] / row["knowing the change"]} for row in table], "ratio")


@digest
def false_alarms_of_peers() -> str:
    return span(at(rows("monitor_peers"), 0), "river's KSWIN", "frouros' Page-Hinkley", spec=WHOLE)
