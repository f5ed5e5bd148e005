"""The study's tables on changes, several samples and components. Cells have half as many series."""

from typing import Any

import numpy as np
from statsmodels.stats.diagnostic import breaks_cusumolsresid

import depgof
from depgof import models
from processes import HELD_OUT, LONG_MEMORY, REFERENCE, TUNING, Floats
from rates import (
    DRAWS,
    STATISTICS,
    Results,
    compared,
    doubted,
    heading,
    marked,
    percent,
    rejected,
    seeded,
)
from records import Table
from study_long import each


def component_pvalues(x: Floats, **options: Any) -> Floats:
    return np.array([depgof.cramervonmises(v, "norm", **options).components().pvalue for v in x.T])


def cusum(x: Floats) -> float:
    """How often statsmodels' CUSUM test rejects, on the residuals of a constant."""
    return percent([breaks_cusumolsresid(v - v.mean(), ddof=1)[1] <= 0.05 for v in x.T])


def change_size(series: int) -> Table:
    """Size at 5% under short memory. "Reference" tests the last quarter against the rest, and the
    four samples of k_sample are independent series. The components are those of location, scale,
    skewness and tails, with the law given."""
    for process, x in each([*REFERENCE, *TUNING, *HELD_OUT], "change", series):
        cut, four = 3 * len(x) // 4, [np.roll(x, shift, axis=1) for shift in range(4)]
        several = [depgof.k_sample(four, statistic=s, n_draws=DRAWS) for s in STATISTICS]
        yield {
            **marked(process, x),
            "CUSUM": cusum(x),
            "change_point": percent(depgof.change_point(x).pvalue <= 0.05),
            "reference": rejected(compared(x[:cut], x[cut:], dependence="reference")),
            "four samples": rejected(several),
            "components": percent(component_pvalues(x) <= 0.05, axis=0),
        }


def change_under_long(series: int) -> Table:
    """Size at 5% of change_point under long memory, and of the components of location, scale,
    skewness and tails under dependence="long"."""
    for process, x in each(LONG_MEMORY, "change, long", series):
        default = depgof.change_point(x)
        yield {
            **heading(process, x),
            "default": percent(default.pvalue <= 0.05),
            "unwarned": percent((default.pvalue <= 0.05) & ~doubted(default)),
            "long": percent(depgof.change_point(x, dependence="long").pvalue <= 0.05),
            "components": percent(component_pvalues(x, dependence="long") <= 0.05, axis=0),
        }


def stepped(phi: float, n: int, start: int, size: float, series: int) -> Floats:
    x = models.GaussianAR1(phi).simulate(n, series // 2, rng=seeded("step", phi, n))
    x[start:] += size
    return x


def reference_power(series: int) -> Table:
    """Power at 5% when a reference of 1000 values of an AR(1) at 0.5 meets a sample of 300, whose
    last 75 are shifted. The true critical value comes from twice as many series with no step."""

    def against_reference(x: Floats) -> Results:
        return compared(x[:1000], x[1000:], dependence="reference")

    null = [result.statistic for result in against_reference(stepped(0.5, 1300, 0, 0, 2 * series))]
    critical = np.quantile(null, 0.95, axis=1, keepdims=True)
    for size in (1, 3, 100):
        x = stepped(0.5, 1300, 1225, size, series)
        default, reference = compared(x[:1000], x[1000:]), against_reference(x)
        statistics = np.array([result.statistic for result in reference])
        doubts = default[1].to_frame()["doubts"]
        yield {
            "step, sd": size,
            "series": x.shape[1],
            "reference": rejected(reference),
            "true critical value": percent(statistics > critical, axis=1),
            "default": rejected(default),
            "default warns of the step": percent(doubts.str.contains("step")),
        }


def change_power(series: int) -> Table:
    """Power at 5% of change_point when the mean of 2000 values steps at 1400, and the median and
    the 90% quantile of the date's error, in observations."""
    for phi, sizes in ((0, (0, 0.15, 0.25, 1)), (0.9, (0, 0.25, 0.5, 1, 2, 100))):
        for size in sizes:
            x = stepped(phi, 2000, 1400, size, series)
            default, long = (depgof.change_point(x, dependence=d) for d in ("auto", "long"))
            errors = np.quantile(np.abs(default.location - 1400), [0.5, 0.9])
            yield {
                "AR(1)": phi,
                "step, sd": size,
                "series": x.shape[1],
                "CUSUM": cusum(x),
                "default": percent(default.pvalue <= 0.05),
                "long": percent(long.pvalue <= 0.05),
                "error of the date": errors if size else None,
            }


def location_power(series: int) -> Table:
    """The location component against a shift of 0.1, at 1.25% since there are four components,
    beside the CvM test at its true 5% point."""
    process = LONG_MEMORY[2]
    x = process.draw(series // 2, seeded("location"))
    null, shifted = (depgof.cramervonmises(v, "norm", dependence="iid") for v in (x, x + 0.1))
    yield {
        **heading(process, x),
        "size": percent(component_pvalues(x)[:, 0] <= 0.0125),
        "power": percent(component_pvalues(x + 0.1)[:, 0] <= 0.0125),
        "power of CvM": percent(shifted.statistic > np.quantile(null.statistic, 0.95)),
    }
