"""The study of size and power. It prints the tables of docs/accuracy.md.

python bench/study.py [--series 4000] [--prices FILE] [table ...]
"""

import argparse
import functools
import warnings
from collections.abc import Callable, Iterator

import numpy as np
from scipy import optimize, signal, special, stats

import bootstrap
import depgof
import processes
import study_change
import study_fits
import study_long
from depgof import models
from processes import HELD_OUT, REFERENCE, TUNING, Floats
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
    warned,
)


def summary(results: Results) -> list[str]:
    """The columns of SUMMARY."""
    return [classical(results), rejected(results), rejected(results, 0.01), warned(results)]


SUMMARY = ["classical", "depgof at 5%", "at 1%", "warned"]


def bootstrapped(x: Floats) -> str:
    """Series with the same block length share their 199 resamplings of time."""
    levels = special.ndtr(x.T)
    blocks = np.array([bootstrap.block_length(row) for row in levels])
    pvalues = []
    for block in np.unique(blocks).tolist():
        times = bootstrap.resample_times(len(x), block, 199, seed=block)
        pvalues += [bootstrap.pvalues(row, times) for row in levels[blocks == block]]
    return percent(np.mean(np.array(pvalues) <= 0.05, axis=0))


def short_memory(table: str, series: int) -> Iterator[tuple[list[str], Floats]]:
    for mark, group in (("", REFERENCE), ("", TUNING), (" †", HELD_OUT)):
        for process in group:
            x = process.draw(series, seeded(table, process.name, process.length))
            yield [process.name + mark, str(process.length)], x


def law_given(series: int) -> Table:
    yield ["process", "N", "bootstrap", *SUMMARY, "median K"]
    for head, x in short_memory("given", series):
        results = given(x)
        yield [*head, bootstrapped(x), *summary(results), f"{np.median(results[1].n_terms):.0f}"]


def law_fitted(series: int) -> Table:
    yield ["process", "N", *SUMMARY, "scale alone, at 5%"]
    for head, x in short_memory("fitted", series):
        yield [*head, *summary(fitted(x)), rejected(fitted(x, known_params={"loc": 0}))]
    for n in (400, 800):
        x = models.GaussianAR1(0.924).simulate(n, series, rng=seeded("Chandy", n))
        alone = rejected(fitted(x, known_params={"loc": 0}))
        yield ["Gaussian AR(1), 0.924 †", str(n), *summary(fitted(x)), alone]


def two_samples(series: int) -> Table:
    yield ["process", "N", *SUMMARY]
    for head, x in short_memory("two samples", 2 * series):
        yield [*head, *summary(compared(x[:, :series], x[:, series:]))]


def variants(series: int) -> Table:
    yield ["Gaussian AR(1) at 0.8, N = 1500", *SUMMARY]
    x, y = np.hsplit(models.GaussianAR1(0.8).simulate(1500, 2 * series, rng=seeded("variants")), 2)
    u = special.ndtr(x)
    cases: dict[str, Callable[[], Results]] = {
        "lower 10% of the law": lambda: given(x, quantile_range=(0, 0.1)),
        "lower 10%, law fitted": lambda: fitted(x, quantile_range=(0, 0.1)),
        "KS alone: two-sided / greater / less": lambda: [
            depgof.kstest(x, "norm", alternative=side, n_draws=DRAWS)
            for side in ("two-sided", "greater", "less")
        ],
        "Poisson(3) margins": lambda: given(stats.poisson(3).ppf(u), stats.poisson(3)),
        "Bernoulli(0.1) margins": lambda: given(u > 0.9, stats.bernoulli(0.1)),
        "half the mass at zero": lambda: given(
            np.maximum(x, 0), lambda v: special.ndtr(v) * (v >= 0)
        ),
        "t(4) margins, all three fitted": lambda: fitted(special.stdtrit(4, u), stats.t),
        "gamma(2) margins, shape and scale fitted": lambda: fitted(
            special.gammaincinv(2, u), stats.gamma, known_params={"loc": 0}
        ),
        "two samples, 1500 and 500 long": lambda: compared(x, y[:500]),
        "two samples, correlated at 0.8": lambda: compared(x, 0.8 * x + 0.6 * y),
        "two samples, rounded to integers": lambda: compared(x.round(), y.round()),
    }
    for name, case in cases.items():
        yield [name, *summary(case())]


def relative_power(
    test: Callable[..., depgof.Result],
    x: Floats,
    move: Callable[[Floats, float], Floats],
    critical: float,
    aim: float,
) -> float:
    """Over the power of the test that knows `critical`, where that is about `aim`."""

    def known_power(size: float, sample: Floats) -> float:
        return np.mean(exact_statistic(test, move(sample, size)) > critical)

    size = optimize.brentq(lambda size: known_power(size, x[:, :500]) - aim, 0, 2, xtol=1e-3)
    return np.mean(test(move(x, size), "norm", n_draws=DRAWS).pvalue <= 0.05) / known_power(size, x)


def power(series: int) -> Table:
    moves = {"shift": lambda x, size: x + size, "scale": lambda x, size: x * (1 + size)}
    yield ["process", "N", *(f"{move}, {aim}%" for aim in (80, 50) for move in moves)]
    for process in (p for p in REFERENCE if p.length >= 1000):
        rng = seeded("power", process.name)
        nulls = (process.draw(series, rng) for _ in range(5))
        statistics = np.hstack([[exact_statistic(test, x) for test in ONE_SAMPLE] for x in nulls])
        tests = list(zip(ONE_SAMPLE, np.quantile(statistics, 0.95, axis=1), strict=True))
        x = process.draw(series, rng)
        cells = [
            percent([relative_power(test, x, move, critical, aim) for test, critical in tests], 0)
            for aim in (0.8, 0.5)
            for move in moves.values()
        ]
        yield [process.name, str(process.length), *cells]


def heavy_tails(series: int) -> Table:
    shocks = seeded("t(3)").standard_t(3, (350, series))
    x = signal.lfilter([1], [1, -0.4], shocks, axis=0)[100:]
    yield ["process", "N", "power at 5%"]
    yield ["AR(1) at 0.4 with t(3) shocks, normal law fitted", "250", rejected(fitted(x))]


def coverage(series: int) -> Table:
    def covers(x: Floats) -> bool:
        band = depgof.cramervonmises(x, "norm", n_draws=DRAWS).confidence_band()
        cdf = special.ndtr(band.x)
        return bool(np.all(band.lower <= cdf) and np.all(cdf[1:] <= band.upper[:-1]))

    yield ["process", "N", "coverage of the 95% band"]
    for process in REFERENCE:
        x = process.draw(series, seeded("band", process.name, process.length))
        yield [process.name, str(process.length), percent(np.mean([covers(row) for row in x.T]))]


def known_models(series: int) -> Table:
    yield ["model", "N", "classical", "dependence=model at 5%", "at 1%"]
    for model, n in (
        (models.GaussianAR1(0.9), 1000),
        (models.LogNormalAR1(0.88, 0.05), 2500),
        (processes.FGN, 1500),
        (processes.MULTIFRACTAL, 1256),
    ):
        x = model.simulate(n, 2 * series, rng=seeded("model", model))
        results = [test(x, model.marginal, dependence=model) for test in ONE_SAMPLE]
        yield [f"`{model}`", str(n), *summary(results)[:3]]


def pooled_kernels(series: int) -> Table:
    estimators = {
        "pooled, flat to lag 512": functools.partial(
            depgof.estimate_kernel, max_lag=512, window="flat"
        ),
        "semi-parametric": models.semiparametric_kernel,
    }
    yield ["horizon", "kernel", "trace over the true trace", "law given", "scale fitted, CvM"]
    for horizon in (200, 1467):
        model = models.Multifractal(0.046, horizon)
        panels = np.array_split(
            model.simulate(1256, series, rng=seeded("pooled", horizon)),
            max(1, series // 400),
            axis=1,
        )
        known = {"s": model.s, "loc": 0}
        for name, estimate in estimators.items():
            traces, pvalues = [], []
            for x in panels:
                kernel = estimate(x)
                traces.append(kernel.matrix.trace() / model.kernel(1256).matrix.trace())
                results = [test(x, model.marginal, dependence=kernel) for test in ONE_SAMPLE]
                results.append(
                    depgof.goodness_of_fit(
                        models.lognormal_mixture,
                        x,
                        known_params=known,
                        statistic="cvm",
                        dependence=kernel,
                    )
                )
                pvalues.append([result.pvalue for result in results])
            rates = np.mean(np.hstack(pvalues) <= 0.05, axis=1)
            yield [
                str(horizon),
                name,
                f"{np.mean(traces):.2f}",
                percent(rates[:3]),
                percent(rates[3:]),
            ]


TABLES = {
    table.__name__: table
    for table in (
        law_given,
        law_fitted,
        two_samples,
        variants,
        study_long.long_size,
        study_long.long_warning,
        study_long.long_power,
        study_long.long_on_short_memory,
        study_long.price_of_long,
        study_long.long_variants,
        study_long.short_series,
        study_long.fitted_scale,
        study_fits.families,
        study_fits.intervals,
        study_fits.overdispersion,
        study_change.change_size,
        study_change.change_under_long,
        study_change.reference_power,
        study_change.change_power,
        study_change.location_power,
        power,
        heavy_tails,
        coverage,
        known_models,
        pooled_kernels,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; all by default")
    parser.add_argument("--series", type=int, default=4000, help="series a cell")
    parser.add_argument("--prices", help="a CSV of daily prices, for the table real_windows")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    tables = dict(TABLES)
    if arguments.prices:
        tables["real_windows"] = lambda _: study_long.real_windows(arguments.prices)
    for name in arguments.tables or tables:
        rows = tables[name](arguments.series)
        header = next(rows)
        print(f"\n## {name}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
        for row in rows:
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
