"""The study's tables on changes, several samples and components. Cells have half as many series."""

from typing import Any

import numpy as np
from statsmodels.stats.diagnostic import breaks_cusumolsresid

import depgof
from depgof import models
from processes import HELD_OUT, LONG_MEMORY, REFERENCE, TUNING, Floats
from rates import DRAWS, STATISTICS, Table, compared, percent, rejected, seeded
from study_long import each, power

COMPONENTS = "location / scale / skewness / tails"


def component_pvalues(x: Floats, **options: Any) -> Floats:
    return np.array([depgof.cramervonmises(v, "norm", **options).components().pvalue for v in x.T])


def cusum(x: Floats) -> float:
    """How often statsmodels' CUSUM test rejects, on the residuals of a constant."""
    return np.mean([breaks_cusumolsresid(v - v.mean(), ddof=1)[1] <= 0.05 for v in x.T])


def change_size(series: int) -> Table:
    yield ["process", "N", "CUSUM", "change_point", "reference", "four samples", COMPONENTS]
    for mark, group in (("", [*REFERENCE, *TUNING]), (" †", HELD_OUT)):
        for (name, n), x in each(group, "change", series):
            cut, four = 3 * len(x) // 4, [np.roll(x, shift, axis=1) for shift in range(4)]
            yield [
                name + mark,
                n,
                percent(cusum(x), 0),
                rejected([depgof.change_point(x)]),
                rejected(compared(x[:cut], x[cut:], dependence="reference")),
                rejected([depgof.k_sample(four, statistic=s, n_draws=DRAWS) for s in STATISTICS]),
                percent(np.mean(component_pvalues(x) <= 0.05, axis=0)),
            ]


def change_under_long(series: int) -> Table:
    yield ["process", "N", "change_point, default", "unwarned", "long", f"long: {COMPONENTS}"]
    for head, x in each(LONG_MEMORY, "change, long", series):
        default = depgof.change_point(x).to_frame()
        wrong = default["pvalue"] <= 0.05
        yield [
            *head,
            percent(wrong.mean(), 0),
            percent((wrong & (default["doubts"] == "")).mean()),
            rejected([depgof.change_point(x, dependence="long")]),
            percent(np.mean(component_pvalues(x, dependence="long") <= 0.05, axis=0)),
        ]


def stepped(phi: float, n: int, start: int, size: float, series: int) -> Floats:
    x = models.GaussianAR1(phi).simulate(n, series // 2, rng=seeded("step", phi, n))
    x[start:] += size
    return x


def reference_power(series: int) -> Table:
    def statistics(x: Floats) -> Floats:
        return np.array([r.statistic for r in compared(x[:1000], x[1000:], dependence="reference")])

    null = statistics(stepped(0.5, 1300, 0, 0, 2 * series))
    critical = np.quantile(null, 0.95, axis=1, keepdims=True)
    yield ["step, sd", "reference", "true critical value", "default", "default warns of the step"]
    for size in (1, 3, 100):
        x = stepped(0.5, 1300, 1225, size, series)
        default = compared(x[:1000], x[1000:])
        warned = np.mean(default[1].to_frame()["doubts"].str.contains("step"))
        reference = compared(x[:1000], x[1000:], dependence="reference")
        oracle = percent(np.mean(statistics(x) > critical, axis=1), 0)
        yield [str(size), power(reference), oracle, power(default), percent(warned, 0)]


def change_power(series: int) -> Table:
    yield ["AR(1)", "step, sd", "CUSUM", "change_point", "long", "error of the date: median, 90%"]
    for phi, sizes in ((0, (0, 0.15, 0.25, 1)), (0.9, (0, 0.25, 0.5, 1, 2, 100))):
        for size in sizes:
            x = stepped(phi, 2000, 1400, size, series)
            result, long = (depgof.change_point(x, dependence=d) for d in ("auto", "long"))
            errors = np.quantile(np.abs(result.location - 1400), [0.5, 0.9])
            date = ", ".join(f"{error:.0f}" for error in errors) if size else ""
            yield [
                str(phi),
                str(size),
                percent(cusum(x)),
                rejected([result]),
                rejected([long]),
                date,
            ]


def location_power(series: int) -> Table:
    process = LONG_MEMORY[2]
    x = process.draw(series // 2, seeded("location"))
    null, shifted = (depgof.cramervonmises(v, "norm", dependence="iid") for v in (x, x + 0.1))
    oracle = np.mean(shifted.statistic > np.quantile(null.statistic, 0.95))
    size, found = (np.mean(component_pvalues(v)[:, 0] <= 0.0125) for v in (x, x + 0.1))
    yield ["process", "N", "location at 1.25%: size", "power", "CvM at its true 5% point: power"]
    yield [process.name, str(process.length), *map(percent, (size, found, oracle))]
