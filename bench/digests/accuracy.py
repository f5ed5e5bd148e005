"""The tables and figures of docs/accuracy.md."""

from digests.tools import DIGESTS, TENTHS, WHOLE, at, columns, digest, pick, rows, span, span_of
from records import Table, cell

DIGESTS |= {
    "size_of_the_bootstrap": span_of("law_given", "bootstrap", spec=WHOLE),
    "size_of_variants": span_of("variants", "at 5%"),
    "size_with_scale_fitted": span_of("fitted_scale", "at 5%"),
    "coverage_of_the_band": span_of("coverage", "coverage"),
    "relative_power": span_of("power", "shift, 80%", "scale, 80%", spec=WHOLE),
}


@digest
def size_by_test() -> Table:
    for test, name, classical, ours, strict in [
        ("law given", "law_given", "classical", "at 5%", "at 1%"),
        ("normal law fitted", "law_fitted", "classical", "at 5%", "at 1%"),
        ("two samples", "two_samples", "classical", "at 5%", "at 1%"),
        ("`k_sample`, four samples", "change_size", None, "four samples", None),
        ('`dependence="reference"`', "change_size", None, "reference", None),
        ("`change_point`", "change_size", "CUSUM", "change_point", None),
        ("`components()`", "change_size", None, "components", None),
    ]:
        table = rows(name)
        yield {
            "test": test,
            "classical": classical and span(table, classical, spec=WHOLE),
            "depgof, tuning processes": span(pick(table, "held out", False), ours),
            "held-out processes": span(pick(table, "held out", True), ours),
            "all, at 1%": strict and span(table, strict),
        }


@digest
def size_when_sparse() -> str:
    table = rows("sparse")
    return f"{span(table, 'at 5%')}% at 5%, and {span(table, 'at 0.1%', spec='.2f')}% at 0.1%"


@digest
def size_in_chandys_setting() -> str:
    return span(pick(rows("law_fitted"), "process", "Gaussian AR(1), 0.924"), "at 5%")


@digest
def power_against_heavy_tails() -> str:
    return cell(rows("heavy_tails")[0]["power"], WHOLE)


@digest
def size_under_long_memory() -> Table:
    default, changes = rows("long_warning"), rows("change_under_long")
    long = [row for row in rows("long_size") if row["process"] != "independent"]
    for test in ("law given", "normal law fitted", "two adjacent halves"):
        yield {
            "test": test,
            "default": span(default, test, spec=WHOLE),
            "unwarned": span(default, f"{test}, unwarned"),
            "long": span(long, test),
        }
    yield {
        "test": "`change_point`",
        "default": span(changes, "default", spec=WHOLE),
        "unwarned": span(changes, "unwarned"),
        "long": span(changes, "long"),
    }


@digest
def power_under_long_memory() -> str:
    return span([row for row in rows("long_power") if row["N"] < 5000], "1.5 units", spec=WHOLE)


@digest
def price_of_long() -> str:
    default, long, warned = (
        span(rows("price_of_long"), name, spec=WHOLE)
        for name in ("default", "long", "of which warned")
    )
    return (
        f'the default in {default}% of series, and by `"long"` in {long}%.\n'
        f"The default warns of {warned}% of these right rejections"
    )


@digest
def size_under_a_volatility() -> Table:
    table = rows("volatility_size")
    groups = {"8 of the kinds that it was tuned on": pick(table, "other kind", False)}
    groups |= {row["process"]: [row] for row in pick(table, "other kind", True)}
    tests = "law given", "normal law fitted", "gamma law fitted", "two halves", "lowest 5%"
    for name, group in groups.items():
        rates = {test: span(group, test) for test in (*tests, "change_point")}
        yield {"process": name, "default": span(group, "default", spec=WHOLE), **rates}


@digest
def size_with_a_slow_sign() -> str:
    table = rows("slow_sign")
    rejected, unwarned = (span(table, name, spec=WHOLE) for name in ("rejected", "unwarned"))
    return f"{rejected}% of series, and {unwarned}% with no warning"


@digest
def power_under_a_volatility() -> Table:
    wrong = "mean + 0.1", "losses x 1.3", "scale x 2", "normal law fitted"
    table = pick(rows("volatility_power"), "process", "multifractal")
    return columns(table, WHOLE, "dependence", *wrong)


@digest
def size_on_real_returns() -> Table:
    names = ("classical", "default", "unwarned", "long", "volatility")
    return columns(rows("real_windows"), WHOLE, "days", "windows", *names)


@digest
def hard_cases() -> Table:
    tails = pick(rows("long_variants"), "case", "lower 10% of the law", "Bernoulli(0.1) margins")
    for process, table in (("AR(1) at", rows("short_series")), ("FGN, d 0.3, N = 1000,", tails)):
        for row in columns(at(table, 1), TENTHS, "case", "default", "unwarned", "long"):
            yield row | {"case": f"{process} {row['case']}"}
