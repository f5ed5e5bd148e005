"""The study's tables on zero-inflated laws, and on the intervals of quantiles."""

import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

import depgof
from depgof import models, recorded
from processes import Floats
from rates import given, percent, rejected, seeded
from records import Table
from study_fits import LOC, Case, fitted_once

TIP = 0.254  # The step of a rain gauge, in millimetres.


class Inflated(NamedTuple):
    name: str
    family: Any
    parameters: tuple[float, ...]
    p_zero: float
    known: dict[str, float] | None = None


def with_zeros(family: Any, **recording: Any) -> depgof.Recorded:
    return recorded(family, zero_inflated=True, **recording)


GAUGE = with_zeros(stats.gamma, step=TIP)
HURDLE = with_zeros(stats.gamma, step=TIP, truncated=(TIP, np.inf))
CAPPED = with_zeros(stats.weibull_min, censored=(-np.inf, 2))
INFLATED = [
    Inflated("gamma, 0.7", with_zeros(stats.gamma), (0.7, 0, 8), 0.5, LOC),
    Inflated("gamma, 0.7", with_zeros(stats.gamma), (0.7, 0, 8), 0.9, LOC),
    Inflated("gamma, 0.7, in steps", GAUGE, (0.7, 0, 8), 0.5, LOC),
    Inflated("gamma, 0.7, in steps, truncated", HURDLE, (0.7, 0, 8), 0.5, LOC),
    Inflated("Weibull, 1.2, censored", CAPPED, (1.2,), 0.3, LOC),
    Inflated("normal", with_zeros(stats.norm), (), 0.1),
    Inflated("Poisson, 3", with_zeros(stats.poisson), (3,), 0.3),
]


def uniforms(phi: float, n: int, series: int, *seed: object) -> Floats:
    return special.ndtr(models.GaussianAR1(phi).simulate(n, series, rng=seeded(*seed, phi)))


def dry_days(series: int) -> Table:
    """Size at 5% for zero-inflated laws, given or fitted, on 1000 values that are independent or
    have a Gaussian AR(1) copula. The loc of the gamma and Weibull laws is known."""
    for case in INFLATED:
        law = case.family(*case.parameters, p_zero=case.p_zero)
        row = {"law": case.name, "p_zero": case.p_zero, "series": series // 4}
        for column, phi in (("independent", 0), ("AR(1) at 0.8", 0.8)):
            x = law.ppf(uniforms(phi, 1000, series // 4, case.name, case.p_zero))
            row[f"given, {column}"] = rejected(given(x, law))
            fits = fitted_once(x, Case(case.name, case.family, (), case.known))
            row[f"fitted, {column}"] = rejected(fits)
        yield row


def intervals(x: Floats, family: Any, known: dict[str, float] | None) -> Floats:
    """For each series: the bounds of the 0.99 quantile, NaN if refused, and whether it warned."""
    found = []
    for values in x.T:
        result = depgof.goodness_of_fit(family, values, known_params=known)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found.append([*result.quantile(0.99)[1:], bool(caught)])
            except ValueError:
                found.append([np.nan, np.nan, True])
    return np.transpose(found)


def return_levels(series: int) -> Table:
    """Coverage of the 95% interval of the 0.99 quantile, on independent values and with a Gaussian
    AR(1) copula; the shares of intervals that are too low and too high; and the share that warns or
    is refused. A refusal does not cover. All parameters are fitted but those named as known."""
    cases = [
        ("GEV, -0.15", stats.genextreme, stats.genextreme(-0.15), None, 4),
        ("generalised Pareto, 0.2, loc known", stats.genpareto, stats.genpareto(0.2), LOC, 4),
        ("gamma, 2, loc known", stats.gamma, stats.gamma(2), LOC, 4),
        ("generalised Pareto, 0.2", stats.genpareto, stats.genpareto(0.2), None, 10),
        ("gamma, 2", stats.gamma, stats.gamma(2), None, 10),
        (
            "gamma, 0.7, in steps, half zeros, loc known",
            GAUGE,
            GAUGE(0.7, 0, 8, p_zero=0.5),
            LOC,
            10,
        ),
    ]
    for name, family, law, known, divisor in cases:
        for n, phi in ((100, 0), (300, 0.5)):
            x, truth = law.ppf(uniforms(phi, n, series // divisor, name)), law.ppf(0.99)
            lower, upper, warned = intervals(x, family, known)
            yield {
                "law": name,
                "N": n,
                "AR(1)": phi,
                "series": x.shape[1],
                "coverage": percent((lower <= truth) & (truth <= upper)),
                "too low / too high": [percent(upper < truth), percent(lower > truth)],
                "warned": percent(warned),
            }
