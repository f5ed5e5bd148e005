"""The figures of docs/dependence.md and docs/copulas.md."""

from digests.tools import (
    DIGESTS,
    WHOLE,
    at,
    columns,
    digest,
    highest,
    pick,
    rows,
    span,
    span_of,
    starting,
)
from records import Table

_NULLS = (
    "reversibility",
    "two halves",
    "a fifth against another",
    "two series independent",
    "no change",
)

DIGESTS |= {
    "size_of_copula_tests": span_of("copula_size", *_NULLS),
    "size_of_copula_pools": span_of(
        "copula_pools", "serial independence", "two halves of the panel", "no change"
    ),
}


@digest
def size_of_simulated_laws() -> str:
    simulated = pick(rows("copula_exact"), "test", "serial independence", "against the model")
    return span(simulated, "size")


@digest
def size_of_slow_copulas() -> str:
    return highest(at(rows("copula_long_memory"), 0), *_NULLS)


@digest
def power_of_independence() -> Table:
    _, table = starting(rows("serial_power"), "process", "microseconds")
    return columns(table, WHOLE, *table[0])


@digest
def power_of_reversibility() -> str:
    return span(pick(rows("copula_power"), "test", "reversibility"), "power", spec=WHOLE)


@digest
def size_with_pooled_kernels() -> str:
    table = pick(rows("pooled_kernels"), "horizon", 1467)
    given, fitted = (span(table, name, spec=WHOLE) for name in ("law given", "scale fitted, CvM"))
    return f"{given}% of true laws, and {fitted}% once the scale is fitted"


@digest
def coverage_of_multifractals() -> str:
    table = rows("multifractal_intervals")
    wrong = pick(pick(table, "series", "50, one volatility"), "shared_volatility", False)
    right, wrongly = (
        span(group, "covers sigma2", "covers the horizon", spec=WHOLE)
        for group in ([row for row in table if row not in wrong], wrong)
    )
    return (
        f"{right}% of samples, but in {wrongly}% if series that\n"
        "share one volatility are taken as independent"
    )


@digest
def coverage_of_error_bars() -> Table:
    long, short = starting(rows("error_bars"), "process", "multifractal")
    wide, others = starting(short, "process", "500 independent")
    for name, table in [
        (f"{len(others)} with short memory", others),
        ("the multifractal", long),
        ("500 series of 250 values", wide),
    ]:
        yield {
            "processes": name,
            "bands, on average": span(table, "diagonal", "anti-diagonal", spec=WHOLE),
            "at the worst level": span(at(table, 1), "worst level", spec=WHOLE),
            "coefficients": span(table, "alpha", "beta", "rho", spec=WHOLE),
        }
