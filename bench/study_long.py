"""The study's tables on long memory and on short series. Their cells have half as many series."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas
from scipy import optimize, special, stats

import depgof
import processes
from depgof import models
from processes import HELD_OUT, LONG_MEMORY, REFERENCE, TUNING, Floats, Process
from rates import (
    DRAWS,
    ONE_SAMPLE,
    Results,
    classical,
    compared,
    doubted,
    exact_statistic,
    fitted,
    given,
    heading,
    percent,
    rejected,
    seeded,
    unwarned,
)
from records import Row, Table

LONG = {"dependence": "long"}


def each(group: list[Process], table: str, series: int) -> Iterator[tuple[Process, Floats]]:
    for process in group:
        yield process, process.draw(series // 2, seeded(table, process.name, process.length))


def hypotheses(x: Floats, **options: Any) -> dict[str, Results]:
    return {
        "law given": given(x, **options),
        "normal law fitted": fitted(x, **options),
        "two adjacent halves": compared(*np.split(x, 2), **options),
    }


def sizes(tests: dict[str, Results]) -> Row:
    return {name: rejected(results) for name, results in tests.items()}


def long_size(series: int) -> Table:
    """Size at 5% of dependence="long" under long memory."""
    for process, x in each([*LONG_MEMORY, REFERENCE[0]], "long", series):
        tests = hypotheses(x, **LONG)
        strict = rejected(tests["law given"], 0.01)
        yield {**heading(process, x), **sizes(tests), "law given, at 1%": strict}


def long_warning(series: int) -> Table:
    """Size at 5% of the default test under long memory, and the share rejected with no warning."""
    for process, x in each(LONG_MEMORY, "long", series):
        tests = hypotheses(x)
        silent = {f"{name}, unwarned": unwarned(results) for name, results in tests.items()}
        yield heading(process, x) | sizes(tests) | silent


def oracle_shifts(process: Process, series: int) -> tuple[Floats, list[float]]:
    """Fresh series, and for each statistic the shift that its true critical value finds in 80%."""
    rng = seeded("oracle", process.name, process.length)
    x, *nulls = (process.draw(series // 2, rng) for _ in range(4))

    def shift(test: Any) -> float:
        critical = np.quantile([exact_statistic(test, null) for null in nulls], 0.95)

        def power(size: float) -> float:
            return np.mean(exact_statistic(test, x[:, :1000] + size) > critical)

        return optimize.brentq(lambda size: power(size) - 0.8, 0, 4, xtol=2e-3)

    return x, [shift(test) for test in ONE_SAMPLE]


def shifted(x: Floats, shifts: list[float], times: float, **options: Any) -> Results:
    pairs = zip(ONE_SAMPLE, shifts, strict=True)
    return [test(x + times * shift, "norm", n_draws=DRAWS, **options) for test, shift in pairs]


def long_power(series: int) -> Table:
    """Power at 5% of dependence="long" under long memory. The unit is the shift that the test with
    the true critical value finds in 80% of series."""
    for process in LONG_MEMORY:
        x, shifts = oracle_shifts(process, series)
        yield heading(process, x) | {
            f"{times} units": rejected(shifted(x, shifts, times, **LONG)) for times in (1.5, 2)
        }


def long_on_short_memory(series: int) -> Table:
    """Size at 5% of dependence="long" under short memory."""
    for process, x in each([*REFERENCE, *TUNING, *HELD_OUT], "long on short", series):
        yield heading(process, x) | sizes(hypotheses(x, **LONG))


def price_of_long(series: int) -> Table:
    """Power at 5% under short memory, against the shift that the test with the true critical value
    finds in 80% of series, and the share of the default's rejections that carry a warning."""
    for process in REFERENCE:
        x, shifts = oracle_shifts(process, series)
        default = shifted(x, shifts, 1)
        yield {
            **heading(process, x),
            "default": rejected(default),
            "of which warned": [percent(doubted(r)[r.pvalue <= 0.05]) for r in default],
            "long": rejected(shifted(x, shifts, 1, **LONG)),
            "long, twice the shift": rejected(shifted(x, shifts, 2, **LONG)),
        }


def both_ways(default: Results, long: Results) -> Row:
    return {"default": rejected(default), "unwarned": unwarned(default), "long": rejected(long)}


def long_variants(series: int) -> Table:
    """Size at 5% of the tests' other forms, on fractional Gaussian noise with d = 0.3, N = 1000."""
    x = processes.fractional(0.3)(1000, series // 2, seeded("long variants"))
    u = special.ndtr(x)
    cases = {
        "lower 10% of the law": lambda **kw: given(x, quantile_range=(0, 0.1), **kw),
        "KS alone: two-sided / greater / less": lambda **kw: [
            depgof.kstest(x, "norm", alternative=side, n_draws=DRAWS, **kw)
            for side in ("two-sided", "greater", "less")
        ],
        "Poisson(3) margins": lambda **kw: given(stats.poisson(3).ppf(u), stats.poisson(3), **kw),
        "Bernoulli(0.1) margins": lambda **kw: given(u > 0.9, stats.bernoulli(0.1), **kw),
        "two independent samples": lambda **kw: compared(x, np.roll(x, 1, axis=1), **kw),
    }
    for name, case in cases.items():
        yield {"case": name, "series": series // 2, **both_ways(case(), case(**LONG))}


def short_series(series: int) -> Table:
    """Size at 5% on Gaussian AR(1) series that are worth only a few observations."""

    def draw(phi: float, n: int) -> Floats:
        return models.GaussianAR1(phi).simulate(n, series // 2, rng=seeded("short", phi, n))

    cases = {
        "0.8, N = 20": lambda **kw: given(draw(0.8, 20), **kw),
        "0.8, N = 50": lambda **kw: given(draw(0.8, 50), **kw),
        "0.9, the halves of 250": lambda **kw: compared(*np.split(draw(0.9, 250), 2), **kw),
        "0.9, 5000 against 100": lambda **kw: compared(draw(0.9, 5000), draw(0.9, 100), **kw),
        "0.9, N = 1000, flags at 1%": lambda **kw: given(
            draw(0.9, 1000) > special.ndtri(0.99), stats.bernoulli(0.01), **kw
        ),
    }
    for name, case in cases.items():
        yield {"case": name, "series": series // 2, **both_ways(case(), case(**LONG))}


def fitted_scale(series: int) -> Table:
    """Size at 5% of the default test, with the scale fitted to a law of the right shape."""
    for model, n in ((processes.FGN, 1500), (processes.MULTIFRACTAL, 1256)):
        x = model.simulate(n, series // 2, rng=seeded("scale", model))
        results = fitted(x, models.lognormal_mixture, known_params={"s": model.s, "loc": 0})
        yield {"model": repr(model), "N": n, "series": series // 2, "at 5%": rejected(results)}


def real_windows(path: str) -> Table:
    """Rejections at 5% of each complete stock's windows, against its own law over all years."""
    returns = np.diff(np.log(pandas.read_csv(path, index_col=0).dropna(axis=1).to_numpy()), axis=0)
    scores = special.ndtri((stats.rankdata(returns, axis=0) - 0.5) / len(returns))
    for days in (250, 500, 1250):
        x = np.hstack([scores[i : i + days] for i in range(0, len(scores) - days + 1, days)])
        default = given(x)
        rates = both_ways(default, given(x, **LONG))
        rates["volatility"] = rejected(given(x, dependence="volatility"))
        yield {"days": days, "windows": x.shape[1], "classical": classical(default), **rates}
