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
    Table,
    classical,
    compared,
    exact_statistic,
    fitted,
    given,
    percent,
    rejected,
    seeded,
)

HYPOTHESES = ["law given", "normal law fitted", "two adjacent halves"]
LONG = {"dependence": "long"}


def each(group: list[Process], table: str, series: int) -> Iterator[tuple[list[str], Floats]]:
    for process in group:
        x = process.draw(series // 2, seeded(table, process.name, process.length))
        yield [process.name, str(process.length)], x


def hypotheses(x: Floats, **options: Any) -> list[Results]:
    return [given(x, **options), fitted(x, **options), compared(*np.split(x, 2), **options)]


def doubted(result: depgof.Result) -> Any:
    return result.to_frame()["doubts"].to_numpy() != ""


def unwarned(results: Results) -> str:
    return percent([np.mean((result.pvalue <= 0.05) & ~doubted(result)) for result in results])


def long_size(series: int) -> Table:
    yield ["process", "N", *HYPOTHESES, "law given, at 1%"]
    for head, x in each([*LONG_MEMORY, REFERENCE[0]], "long", series):
        results = hypotheses(x, **LONG)
        yield [*head, *map(rejected, results), rejected(results[0], 0.01)]


def long_warning(series: int) -> Table:
    yield ["process", "N", "rejected, CvM", *(f"unwarned, {name}" for name in HYPOTHESES)]
    for head, x in each(LONG_MEMORY, "long", series):
        results = hypotheses(x)
        rates = ", ".join(f"{100 * np.mean(cvm.pvalue <= 0.05):.0f}" for _, cvm, _ in results)
        yield [*head, rates, *map(unwarned, results)]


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


def power(results: Results) -> str:
    return percent([np.mean(result.pvalue <= 0.05) for result in results], 0)


def long_power(series: int) -> Table:
    yield ["process", "N", "1.5 times the shift", "twice"]
    for process in LONG_MEMORY:
        x, shifts = oracle_shifts(process, series)
        cells = [power(shifted(x, shifts, times, **LONG)) for times in (1.5, 2)]
        yield [process.name, str(process.length), *cells]


def long_on_short_memory(series: int) -> Table:
    rates = [
        [[np.mean(r.pvalue <= 0.05) for r in results] for results in hypotheses(x, **LONG)]
        for _, x in each([*REFERENCE, *TUNING, *HELD_OUT], "long on short", series)
    ]
    yield ["", *HYPOTHESES]
    yield [f"the highest of {len(rates)} processes", *map(percent, np.max(rates, axis=0))]


def price_of_long(series: int) -> Table:
    yield ["process", "N", "default", "of which warned", "long", "long, twice the shift"]
    for process in REFERENCE:
        x, shifts = oracle_shifts(process, series)
        default = shifted(x, shifts, 1)
        warned = percent([np.mean(doubted(r)[r.pvalue <= 0.05]) for r in default], 0)
        cells = [power(shifted(x, shifts, times, **LONG)) for times in (1, 2)]
        yield [process.name, str(process.length), power(default), warned, *cells]


def long_variants(series: int) -> Table:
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
    yield ["Gaussian FGN, d 0.3, N = 1000", "default", "default, unwarned", "long"]
    for name, case in cases.items():
        default = case()
        yield [name, power(default), unwarned(default), rejected(case(**LONG))]


def short_series(series: int) -> Table:
    def draw(phi: float, n: int) -> Floats:
        return models.GaussianAR1(phi).simulate(n, series // 2, rng=seeded("short", phi, n))

    cases = {
        "0.8, N = 20": lambda **kw: given(draw(0.8, 20), **kw),
        "0.8, N = 50": lambda **kw: given(draw(0.8, 50), **kw),
        "0.9, the halves of 250": lambda **kw: compared(*np.split(draw(0.9, 250), 2), **kw),
        "0.9, 5000 against 100": lambda **kw: compared(draw(0.9, 5000), draw(0.9, 100), **kw),
    }
    yield ["Gaussian AR(1)", "default", "default, unwarned", "long"]
    for name, case in cases.items():
        default = case()
        yield [name, power(default), unwarned(default), rejected(case(**LONG))]


def fitted_scale(series: int) -> Table:
    yield ["model", "N", "default, scale fitted and shape known"]
    for model, n in ((processes.FGN, 1500), (processes.MULTIFRACTAL, 1256)):
        x = model.simulate(n, series // 2, rng=seeded("scale", model))
        results = fitted(x, models.lognormal_mixture, known_params={"s": model.s, "loc": 0})
        yield [f"`{model}`", str(n), rejected(results)]


def real_windows(path: str) -> Table:
    """Each complete stock's windows, against its own law over all the years."""
    returns = np.diff(np.log(pandas.read_csv(path, index_col=0).dropna(axis=1).to_numpy()), axis=0)
    scores = special.ndtri((stats.rankdata(returns, axis=0) - 0.5) / len(returns))
    yield ["days", "windows", "classical", "default", "default, unwarned", "long"]
    for days in (250, 500, 1250):
        x = np.hstack([scores[i : i + days] for i in range(0, len(scores) - days + 1, days)])
        default = given(x)
        cells = [classical(default), power(default), unwarned(default), rejected(given(x, **LONG))]
        yield [str(days), str(x.shape[1]), *cells]
