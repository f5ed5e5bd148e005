"""The study of size and power. It prints each table, and saves it in bench/results.

python bench/study.py [--series 4000] [--prices FILE] [--no-save] [table ...]

A table is a function in TABLES that yields rows. Its docstring is saved with them.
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
import study_backtest
import study_categories
import study_change
import study_copulas
import study_error_bars
import study_fits
import study_levels
import study_long
import study_models
import study_monitor
import study_pool
import study_seasons
import study_sparse
import study_volatility
from depgof import models
from processes import HELD_OUT, REFERENCE, TUNING, Floats, Process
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
    marked,
    percent,
    rejected,
    seeded,
)
from records import Row, Table, report

SERIES = 4000


def summary(results: Results) -> Row:
    """The rates of rejection, and the share of series with any warning in the CvM test."""
    return {
        "classical": classical(results),
        "at 5%": rejected(results),
        "at 1%": rejected(results, 0.01),
        "warned": percent(doubted(results[1])),
    }


def bootstrapped(x: Floats) -> Floats:
    """Series with the same block length share their 199 resamplings of time."""
    levels = special.ndtr(x.T)
    blocks = np.array([bootstrap.block_length(row) for row in levels])
    pvalues = []
    for block in np.unique(blocks).tolist():
        taken = bootstrap.multiplicities(len(x), block, 199, seed=block)
        pvalues += [bootstrap.pvalues(row, taken) for row in levels[blocks == block]]
    return percent(np.array(pvalues) <= 0.05, axis=0)


def short_memory(table: str, series: int) -> Iterator[tuple[Process, Floats]]:
    for process in [*REFERENCE, *TUNING, *HELD_OUT]:
        yield process, process.draw(series, seeded(table, process.name, process.length))


def law_given(series: int) -> Table:
    """Size of the default test with the law given, beside the stationary bootstrap at 5%."""
    for process, x in short_memory("given", series):
        results = given(x)
        yield {
            **marked(process, x),
            "bootstrap": bootstrapped(x),
            **summary(results),
            "median K": np.median(results[1].n_terms),
        }


def law_fitted(series: int) -> Table:
    """Size of the default test with a normal law's location and scale fitted, or its scale alone.
    The last two rows are the setting of Chandy et al. (arXiv:2511.05733)."""

    def rates(x: Floats) -> Row:
        alone = fitted(x, known_params={"loc": 0})
        return {**summary(fitted(x)), "scale alone, at 5%": rejected(alone)}

    for process, x in short_memory("fitted", series):
        yield marked(process, x) | rates(x)
    for n in (400, 800):
        process = Process("Gaussian AR(1), 0.924", n, processes.gaussian((1, 0.924)))
        x = process.draw(series, seeded("Chandy", n))
        yield heading(process, x) | {"held out": True} | rates(x)


def two_samples(series: int) -> Table:
    """Size of the default test of two independent samples of one process."""
    for process, both in short_memory("two samples", 2 * series):
        x, y = np.hsplit(both, 2)
        yield marked(process, x) | summary(compared(x, y))


def variants(series: int) -> Table:
    """Size of the default test's other forms, on a Gaussian AR(1) at 0.8 of 1500 points."""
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
        yield {"variant": name, "series": series, **summary(case())}


def relative_power(
    test: Callable[..., depgof.Result],
    x: Floats,
    move: Callable[[Floats, float], Floats],
    critical: float,
    aim: float,
) -> float:
    """In percent of the power of the test that knows `critical`, where that is about `aim`."""

    def known_power(size: float, sample: Floats) -> float:
        return np.mean(exact_statistic(test, move(sample, size)) > critical)

    size = optimize.brentq(lambda size: known_power(size, x[:, :500]) - aim, 0, 2, xtol=1e-3)
    return percent(test(move(x, size), "norm", n_draws=DRAWS).pvalue <= 0.05) / known_power(size, x)


def power(series: int) -> Table:
    """The default test's power, as a percentage of that of the test which knows the true critical
    value, taken from five times as many series. The shift or the change of scale is set so that
    the latter has 80% or 50% power."""
    moves = {"shift": lambda x, size: x + size, "scale": lambda x, size: x * (1 + size)}
    for process in (p for p in REFERENCE if p.length >= 1000):
        rng = seeded("power", process.name)
        nulls = (process.draw(series, rng) for _ in range(5))
        statistics = np.hstack([[exact_statistic(test, x) for test in ONE_SAMPLE] for x in nulls])
        tests = list(zip(ONE_SAMPLE, np.quantile(statistics, 0.95, axis=1), strict=True))
        x = process.draw(series, rng)
        yield heading(process, x) | {
            f"{name}, {aim:.0%}": [
                relative_power(t, x, move, critical, aim) for t, critical in tests
            ]
            for aim in (0.8, 0.5)
            for name, move in moves.items()
        }


def heavy_tails(series: int) -> Table:
    """Power at 5% against a fitted normal law, in a setting of the article on nortsTest."""
    shocks = seeded("t(3)").standard_t(3, (350, series))
    x = signal.lfilter([1], [1, -0.4], shocks, axis=0)[100:]
    process = "AR(1) at 0.4 with t(3) shocks"
    yield {"process": process, "N": len(x), "series": series, "power": rejected(fitted(x))}


def coverage(series: int) -> Table:
    """How often the 95% confidence band holds the whole of the true cdf."""

    def covers(x: Floats) -> bool:
        band = depgof.cramervonmises(x, "norm", n_draws=DRAWS).confidence_band()
        cdf = special.ndtr(band.x)
        return bool(np.all(band.lower <= cdf) and np.all(cdf[1:] <= band.upper[:-1]))

    for process in REFERENCE:
        x = process.draw(series, seeded("band", process.name, process.length))
        yield {**heading(process, x), "coverage": percent([covers(row) for row in x.T])}


def known_models(series: int) -> Table:
    """Size with the true model as `dependence`, against the model's own marginal law."""
    for model, n in (
        (models.GaussianAR1(0.9), 1000),
        (models.LogNormalAR1(0.88, 0.05), 2500),
        (processes.FGN, 1500),
        (processes.MULTIFRACTAL, 1256),
    ):
        x = model.simulate(n, 2 * series, rng=seeded("model", model))
        results = [test(x, model.marginal, dependence=model) for test in ONE_SAMPLE]
        yield {"model": repr(model), "N": n, "series": 2 * series, **summary(results)}


def pooled_kernels(series: int) -> Table:
    """Size at 5% with a kernel estimated from each multifractal panel of 1256 x 400."""
    estimators = {
        "pooled, flat to lag 512": functools.partial(
            depgof.estimate_kernel, max_lag=512, window="flat"
        ),
        "semi-parametric": models.semiparametric_kernel,
    }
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
            rates = percent(np.hstack(pvalues) <= 0.05, axis=1)
            yield {
                "horizon": horizon,
                "kernel": name,
                "series": series,
                "trace over the true trace": np.mean(traces),
                "law given": rates[:3],
                "scale fitted, CvM": rates[3],
            }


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
        study_volatility.volatility_size,
        study_volatility.volatility_power,
        study_volatility.slow_sign,
        study_fits.families,
        study_fits.intervals,
        study_fits.overdispersion,
        study_levels.dry_days,
        study_levels.return_levels,
        study_change.change_size,
        study_change.change_under_long,
        study_change.reference_power,
        study_change.change_power,
        study_change.location_power,
        study_categories.category_size,
        study_categories.category_power,
        study_sparse.sparse,
        study_models.overlap,
        study_models.own_garch,
        study_copulas.copula_size,
        study_copulas.copula_long_memory,
        study_copulas.copula_exact,
        study_copulas.serial_power,
        study_copulas.copula_power,
        study_copulas.copula_pools,
        study_error_bars.error_bars,
        study_error_bars.heat_maps,
        study_error_bars.multifractal_intervals,
        study_seasons.season_size,
        study_seasons.season_power,
        study_seasons.season_laws,
        study_seasons.season_memory,
        study_seasons.season_false_warnings,
        study_seasons.season_cost,
        study_seasons.season_look_cost,
        study_pool.pool_size,
        study_pool.pool_fitted,
        study_pool.pool_power,
        study_backtest.traffic_lights,
        study_backtest.backtest_size,
        study_backtest.backtest_power,
        study_backtest.book_size,
        study_monitor.monitor_false_alarms,
        study_monitor.monitor_delays,
        study_monitor.monitor_reference,
        study_monitor.monitor_panels,
        study_monitor.monitor_long_memory,
        study_monitor.monitor_peers,
        study_monitor.monitor_mixed,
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
    parser.add_argument("--series", type=int, default=SERIES, help="a smaller run is not saved")
    parser.add_argument("--prices", help="a CSV of daily prices, for the tables real_*")
    parser.add_argument("--no-save", action="store_true", help="only print the tables")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    tables = {name: (table, arguments.series) for name, table in TABLES.items()}
    if arguments.prices:
        tables["real_windows"] = (study_long.real_windows, arguments.prices)
        tables["real_returns"] = (study_volatility.real_returns, arguments.prices)
        tables["real_error_bars"] = (study_error_bars.real_error_bars, arguments.prices)
        tables["real_backtests"] = (study_backtest.real_backtests, arguments.prices)
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"no such table: {', '.join(sorted(unknown))} (real_* need --prices)")
    keep = arguments.series >= SERIES and not arguments.no_save
    for name in arguments.tables or tables:
        table, argument = tables[name]
        report(name, table(argument), table.__doc__, keep=keep)


if __name__ == "__main__":
    main()
