"""The timings of docs/speed.md, docs/clusters.md and the README."""

import itertools

from digests.tools import (
    DIGESTS,
    TENTHS,
    TWO_DIGITS,
    WHOLE,
    columns,
    digest,
    numbers,
    pick,
    rows,
    span,
)
from records import Row, Table, cell, load


def measured_on(*names: str) -> str:
    """The machine of these tables, or their machines if they differ."""
    machines: dict[tuple[str, str], dict[str, str]] = {}
    for machine in (load(name)["machine"] for name in names):
        processor = f"{machine['processor']}, {machine['cores']} cores"
        key = f"{processor}, `{machine['vector target']}`", machine["versions"]["depgof"]
        machines.setdefault(key, {}).update(machine["versions"])
    return "; and ".join(
        f"{machine}, with {', '.join(map(' '.join, versions.items()))}"
        for (machine, _), versions in machines.items()
    )


_TABLES = "work loops families monitor cliffs peers peak threads gains long_series tenfold"
DIGESTS |= {
    "setting_of_speed": lambda: measured_on(*(f"speed_{name}" for name in _TABLES.split())),
    "setting_of_cluster": lambda: measured_on("speed_cluster"),
}


@digest
def cost_of_each_test() -> Table:
    for row in rows("speed_work"):
        yield {"test": row["test"], "cost": span([row], "cost", spec=TWO_DIGITS)}


@digest
def cost_of_cvm() -> str:
    tests = (f"CvM, {law} given" for law in ("normal law", "Student's t", "Poisson law"))
    return span(pick(rows("speed_work"), "test", *tests), "cost", spec=TWO_DIGITS)


@digest
def cost_in_a_loop() -> Table:
    return columns(rows("speed_loops"), TWO_DIGITS, "work", "cost", "unit")


@digest
def cost_of_one_call() -> str:
    call = pick(rows("speed_loops"), "work", "one call on 250 points, CvM")
    return span(call, "cost", spec=TWO_DIGITS)


@digest
def cost_of_seasons() -> str:
    table = rows("season_cost")
    kept, first = span(table, "panel", "one series"), span(table, "its first call")
    return f"{kept}, and by {first} for the first\ncall on one series"


@digest
def cost_of_the_look() -> str:
    return span(rows("season_look_cost"), "added, %", spec=WHOLE)


@digest
def cost_of_other_families() -> Table:
    table = rows("speed_families")
    for low, high in itertools.pairwise([0, 20, 40, 60, 100, 500, float("inf")]):
        if band := [row for row in table if low < max(numbers([row], "cost")) <= high]:
            names = ", ".join(f"`{row['family']}`" for row in band)
            yield {"cost": span(band, "cost", spec=TWO_DIGITS), "families": names}


@digest
def cliffs() -> Table:
    for row in rows("speed_cliffs"):
        for method in ("auto", "long", "iid", "a model"):
            text = span([row], method, spec=TWO_DIGITS)
            row[method] = f"**{text}**" if max(row[method]) > 10 else text
        yield row


def targets(row: Row) -> list[str]:
    """The vector targets on which a row of speed_peers was timed, the widest first."""
    return [name for name in row if name not in ("work", "peer", "peer, ms")]


@digest
def peers() -> Table:
    for row in rows("speed_peers"):
        yield {
            "work": row["work"],
            "peer": row["peer"],
            "peer, ms": cell(row["peer, ms"], TWO_DIGITS),
            "depgof, ms": cell(row[targets(row)[0]], TWO_DIGITS),
            **{name: cell(row["peer, ms"] / row[name], TWO_DIGITS) + "x" for name in targets(row)},
        }


@digest
def gain_over_peers() -> str:
    """Over the best peer that allows for dependence, in each of the three large works."""
    valid = [row for row in rows("speed_peers") if row["peer"] != "SciPy, classical"]
    gains = [
        {"gain": min(row["peer, ms"] / row[targets(row)[0]] for row in pick(valid, "work", work))}
        for work in ("cramervonmises", "estimate_kernel", "self_copula")
    ]
    return span(gains, "gain", spec=TWO_DIGITS)


@digest
def share_of_peak() -> Table:
    for row in rows("speed_peak"):
        yield {
            "target": row["target"],
            "draws, GFLOP/s": cell(row["draws"], WHOLE),
            "peak, GFLOP/s": cell(row["peak"], WHOLE),
            "share": f"{row['draws'] / row['peak']:.0%}",
        }


@digest
def two_threads() -> Table:
    table = sorted([*rows("speed_threads"), *rows("speed_gains")], key=lambda row: -row["gain"])
    for gain, alike in itertools.groupby(table, lambda row: f"{row['gain']:.1f}x"):
        yield {"gain": gain, "work": "; ".join(row["work"] for row in alike)}


@digest
def long_series() -> Table:
    table = rows("speed_long_series")
    return columns(table, TWO_DIGITS, *table[0])


@digest
def tenfold() -> Table:
    table = rows("speed_tenfold")
    return columns(table, TENTHS, *table[0])


@digest
def growth_of_memory() -> str:
    [row] = rows("speed_many_calls")
    return f"{row['growth, MB']:.1f} MB over {row['calls']:,} calls"


@digest
def cluster() -> Table:
    table = pick(rows("speed_cluster"), "replayed", True)
    for call in dict.fromkeys(row["call"] for row in table):
        ratios = {row["data"]: cell(row["cores"], WHOLE) for row in pick(table, "call", call)}
        yield {"call": call, **ratios}


@digest
def cluster_without_replay() -> str:
    table = pick(rows("speed_cluster"), "replayed", False)
    return span(pick(table, "data", "memory map"), "cores", spec=WHOLE)


@digest
def cluster_from_memory() -> str:
    return span(pick(rows("speed_cluster"), "data", "NumPy array"), "cores", spec=WHOLE)


@digest
def cluster_at_worst() -> str:
    return cell(min(numbers(pick(rows("speed_cluster"), "replayed", True), "range")), WHOLE)
