"""Size and power against the value of each tuned constant, on the tuning processes.

python bench/tuning.py [NAME ...] [--csv bench/results/tuning.csv]

The first rate of each constant is the one that needs it, and the second is what it may cost. z is
the number of paired standard errors by which the tuned value beats the other on that rate. All the
constants take about three minutes.
"""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tuning_constants import CONSTANTS
from tuning_rates import Constant, paired_z

SEED = "tuning"  # The tests use another.


class Row(NamedTuple):
    constant: str
    side: str  # "gain" or "cost"
    rate: str
    value: float
    role: str  # "tuned", "neutral" or "other"
    series: int
    count: int
    z: float


def sweep(constant: Constant) -> Iterator[Row]:
    roles = dict.fromkeys(constant.others, "other")
    roles |= {constant.neutral: "neutral", constant.tuned: "tuned"}
    for side, rate, series in (
        ("gain", constant.gain, constant.series),
        ("cost", constant.cost, min(1000, constant.series // 2)),
    ):
        tuned = constant.events(constant.tuned, rate, series, SEED)
        for value, role in sorted(roles.items()):
            events = constant.events(value, rate, series, SEED)
            z = round(rate.kind.sign * paired_z(tuned, events), 1) + 0.0
            yield Row(str(constant), side, str(rate), value, role, series, int(events.sum()), z)


def show(constant: Constant, rows: list[Row]) -> None:
    idle = constant.bound is None
    print(f"{constant}: " + ("no gain" if idle else f"if neutral, {constant.gain.kind.fault}"))
    for i, row in enumerate(rows):
        if i == 0 or row.side != rows[i - 1].side:
            print(f"  {row.rate} ({row.series} series)")
        remark = {"tuned": "tuned", "neutral": f"z {row.z}, neutral", "other": f"z {row.z}"}
        print(f"  {row.value:10g} {row.count / row.series:7.1%}  {remark[row.role]}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="by default, every constant")
    parser.add_argument("--csv", type=Path, help="also write the counts to this file")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {constant.name for constant in CONSTANTS}:
        parser.error(f"no such constant: {', '.join(sorted(unknown))}")
    table = []
    for constant in CONSTANTS:
        if not arguments.names or constant.name in arguments.names:
            table += (rows := list(sweep(constant)))
            show(constant, rows)
    if arguments.csv:
        with arguments.csv.open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([Row._fields, *table])


if __name__ == "__main__":
    main()
