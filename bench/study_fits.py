"""The study's tables on fitted families. Their cells have a quarter as many series."""

from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from scipy import special, stats

import depgof
from depgof import models, recorded
from depgof._laws.search.family import SciPyFamily
from processes import REFERENCE, Floats
from rates import DRAWS, STATISTICS, Results, fitted, heading, percent, rejected, seeded
from records import Table

LOC = {"loc": 0}
RAIN = recorded(stats.gamma, step=0.254, truncated=(0.254, np.inf))


class Case(NamedTuple):
    name: str
    family: Any
    shapes: tuple[float, ...]  # Then loc and scale, if they are not 0 and 1.
    known: dict[str, float] | None = None

    def quantiles(self, levels: Floats) -> Floats:
        if self.family is not stats.norminvgauss:
            return self.family(*self.shapes).ppf(levels)
        x = np.sinh(np.linspace(-4, 4, 200_001))  # SciPy's own quantiles would take hours.
        mass = self.family.pdf(x, *self.shapes) * np.gradient(x)
        return np.interp(levels, (mass.cumsum() - mass / 2) / mass.sum(), x)


CASES = [
    Case("exponential", stats.expon, ()),
    Case("uniform", stats.uniform, ()),
    Case("Pareto, 2.5, loc known", stats.pareto, (2.5,), LOC),
    Case("gamma, 2, loc known", stats.gamma, (2,), LOC),
    Case("gamma, 4", stats.gamma, (4,)),
    Case("gamma, 0.7", stats.gamma, (0.7,)),
    Case("Weibull, 2, loc known", stats.weibull_min, (2,), LOC),
    Case("Weibull, 1.5", stats.weibull_min, (1.5,)),
    Case("log-normal, 0.5, loc known", stats.lognorm, (0.5,), LOC),
    Case("log-normal, 0.5", stats.lognorm, (0.5,)),
    Case("Pearson III, 0.8", stats.pearson3, (0.8,)),
    Case("Pearson III, 2.5", stats.pearson3, (2.5,)),
    Case("GEV, -0.15", stats.genextreme, (-0.15,)),
    Case("GEV, 0.25", stats.genextreme, (0.25,)),
    Case("generalised Pareto, 0.2", stats.genpareto, (0.2,)),
    Case("generalised Pareto, -0.2, loc known", stats.genpareto, (-0.2,), LOC),
    Case("beta, 2, 5, edges known", stats.beta, (2, 5), {"loc": 0, "scale": 1}),
    Case("beta, 2, 3", stats.beta, (2, 3)),
    Case("Johnson SU, 0.5, 1.5", stats.johnsonsu, (0.5, 1.5)),
    Case("NIG, 1.5, 0.5", stats.norminvgauss, (1.5, 0.5)),
    Case("Poisson, 4", stats.poisson, (4,)),
    Case("negative binomial, 3, 0.3", stats.nbinom, (3, 0.3)),
    Case("normal, rounded to 0.5", recorded(stats.norm, step=0.5), ()),
    Case("log-normal, floored at 0.5", recorded(stats.lognorm, censored=(0.5, np.inf)), (1,), LOC),
    Case(
        "Weibull, truncated at 0.5",
        recorded(stats.weibull_min, truncated=(0.5, np.inf)),
        (1.5,),
        LOC,
    ),
    Case("gamma rain, in steps, wet days", RAIN, (0.7, 0, 8), LOC),
]


def fitted_once(x: Floats, case: Case) -> Results:
    """The three statistics share each fit, which takes most of the time."""
    fit, fits = SciPyFamily.fit, {}

    def remembered(family: SciPyFamily, sample: Any, series: Any, threads: int) -> Any:
        if (key := tuple(series)) not in fits:
            fits[key] = fit(family, sample, series, threads)
        return fits[key]

    with mock.patch.object(SciPyFamily, "fit", remembered):
        return fitted(x, case.family, known_params=case.known)


def families(series: int, cases: list[Case] = CASES) -> Table:
    """Size at 5% on 1000 values, independent or with a Gaussian AR(1) copula, and the shares of
    fits that failed or warned of a limit. All parameters are fitted but those named as known."""
    for case in cases:
        row, doubts = {"case": case.name, "series": series // 4}, []
        for column, phi in (("independent", 0), ("AR(1) at 0.8", 0.8)):
            z = models.GaussianAR1(phi).simulate(1000, series // 4, rng=seeded(case.name, phi))
            results = fitted_once(case.quantiles(special.ndtr(z)), case)
            row[column] = rejected(results)
            doubts += list(results[0].to_frame()["doubts"])
        yield row | {
            "failed": percent(["failed_fit" in doubt for doubt in doubts]),
            "at a limit": percent(["boundary" in doubt for doubt in doubts]),
        }


def intervals(series: int) -> Table:
    """Coverage of the estimate ± 1.96 stderr. The gamma and Poisson laws take a quarter of the
    series."""

    def covered(x: Floats, family: Any, truth: dict[str, float], **options: Any) -> list[float]:
        result = depgof.goodness_of_fit(family, x, **options)
        errors = [np.abs(result.params[k] - v) / result.stderr[k] for k, v in truth.items()]
        return [percent(error <= 1.96) for error in errors]

    for process in REFERENCE:
        x = process.draw(series, seeded("intervals", process.name, process.length))
        levels = special.ndtr(x[:, : series // 4])
        sizes = special.gammaincinv(2, levels)
        counts = np.searchsorted(stats.poisson(4).cdf(range(40)), levels)
        yield {
            **heading(process, x),
            "normal: loc / scale": covered(x, stats.norm, {"loc": 0, "scale": 1}),
            "gamma: a / scale": covered(sizes, stats.gamma, {"a": 2, "scale": 1}, known_params=LOC),
            "Poisson: mu": covered(counts, stats.poisson, {"mu": 4}),
        }


def overdispersion(series: int) -> Table:
    """Power at 5% of the fitted Poisson test on 1000 independent counts, beside the test whose
    critical value is simulated from the Poisson law of the same mean."""
    rng = seeded("overdispersion")
    null, counts = (
        rng.poisson(4, (1000, series)),
        rng.negative_binomial(25, 25 / 29, (1000, series // 2)),
    )

    def test(x: Floats, statistic: Any, draws: int) -> depgof.Result:
        return depgof.goodness_of_fit(stats.poisson, x, statistic=statistic, n_draws=draws)

    ours, simulated = [], []
    for statistic in STATISTICS:
        result, critical = (
            test(counts, statistic, DRAWS),
            np.quantile(test(null, statistic, 1).statistic, 0.95),
        )
        ours.append(percent(result.pvalue <= 0.05))
        simulated.append(percent(result.statistic > critical))
    yield {
        "counts": "negative binomial, mean 4, variance 4.64",
        "series": series // 2,
        "fitted Poisson test": ours,
        "simulated critical value": simulated,
    }
