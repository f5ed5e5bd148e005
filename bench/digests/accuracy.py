"""The tables and figures of docs/accuracy.md."""

from digests.tools import TENTHS, WHOLE, columns, digest, pick, rows, span
from records import Table, cell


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
def size_by_process() -> Table:
    chosen = [
        *("independent", "Gaussian AR(1), 0.9", "GARCH(1,1), 0.08, 0.90"),
        *("noise + 10% of AR(1) 0.95", "Metropolis draws", "shot-noise river flow"),
        *("regimes of the scale, 0.99", "AR(2) cycle, exponential shocks"),
    ]
    for row in pick(rows("law_given"), "process", *chosen):
        yield {
            "process": row["process"] + " †" * row["held out"],
            "N": row["N"],
            "classical": cell(row["classical"], WHOLE),
            "bootstrap": cell(row["bootstrap"], WHOLE),
            "depgof": cell(row["at 5%"], TENTHS),
            "warned": cell(row["warned"], TENTHS),
        }


@digest
def size_of_variants() -> str:
    return span(rows("variants"), "at 5%")


@digest
def size_when_sparse() -> str:
    table = rows("sparse")
    return f"{span(table, 'at 5%')}% at 5%, and {span(table, 'at 0.1%', spec='.2f')}% at 0.1%"


@digest
def size_with_a_model() -> str:
    return span(rows("known_models"), "at 5%")


@digest
def size_in_chandys_setting() -> str:
    return span(pick(rows("law_fitted"), "process", "Gaussian AR(1), 0.924"), "at 5%")


@digest
def power_against_heavy_tails() -> str:
    return cell(rows("heavy_tails")[0]["power"], WHOLE)


@digest
def relative_power() -> Table:
    return columns(rows("power"), WHOLE, "process", "N", "shift, 80%", "scale, 80%")


@digest
def hard_cases() -> Table:
    tails = pick(rows("long_variants"), "case", "lower 10% of the law", "Bernoulli(0.1) margins")
    for process, table in (("AR(1) at", rows("short_series")), ("FGN, d 0.3, N = 1000,", tails)):
        for row in columns(table, TENTHS, "case", "default", "unwarned", "long"):
            yield row | {"case": f"{process} {row['case']}"}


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
def size_with_scale_fitted() -> str:
    return span(rows("fitted_scale"), "at 5%")


@digest
def power_under_long_memory() -> str:
    return span([row for row in rows("long_power") if row["N"] < 5000], "1.5 units", spec=WHOLE)


@digest
def power_of_long_on_short_memory() -> Table:
    names = ("default", "of which warned", "long", "long, twice the shift")
    return columns(rows("price_of_long"), WHOLE, "process", "N", *names)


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
def power_under_a_volatility() -> Table:
    wrong = "mean + 0.1", "losses x 1.3", "scale x 2", "normal law fitted"
    return columns(rows("volatility_power"), WHOLE, "process", "dependence", *wrong)


@digest
def size_with_a_slow_sign() -> str:
    table = rows("slow_sign")
    rejected, unwarned = (span(table, name, spec=WHOLE) for name in ("rejected", "unwarned"))
    return f"{rejected}% of series, and {unwarned}% with no warning"


@digest
def real_stocks_that_are_not_normal() -> str:
    return cell(pick(rows("real_returns"), "dependence", "volatility")[0]["rejected"], WHOLE)


@digest
def size_on_real_returns() -> Table:
    names = ("classical", "default", "unwarned", "long", "volatility")
    return columns(rows("real_windows"), WHOLE, "days", "windows", *names)


@digest
def size_of_fits() -> str:
    return span(rows("families"), "independent", "AR(1) at 0.8")


@digest
def coverage_of_intervals() -> Table:
    intervals = rows("intervals")
    for name in ("normal: loc / scale", "gamma: a / scale", "Poisson: mu"):
        yield {"95% interval or band": name, "coverage": span(intervals, name)}
    band = span(rows("coverage"), "coverage")
    yield {"95% interval or band": "`confidence_band()`, law given", "coverage": band}


@digest
def power_of_change_point() -> Table:
    steps = [row | {k: str(row[k]) for k in ("AR(1)", "step, sd")} for row in rows("change_power")]
    names = ("CUSUM", "default", "long", "error of the date")
    return columns(steps, WHOLE, "AR(1)", "step, sd", *names)


@digest
def power_of_reference() -> Table:
    names = ("reference", "true critical value", "default", "default warns of the step")
    return columns(rows("reference_power"), WHOLE, "step, sd", *names)


@digest
def power_of_location() -> str:
    [row] = rows("location_power")
    return f"{row['power']:.0f}% of series, against {row['power of CvM']:.0f}% by CvM"


@digest
def size_with_pooled_kernels() -> Table:
    """For docs/paper.md."""
    ratio = "trace over the true trace"
    table = [row | {ratio: f"{row[ratio]:.2f}"} for row in rows("pooled_kernels")]
    return columns(table, TENTHS, "horizon", "kernel", ratio, "law given", "scale fitted, CvM")
