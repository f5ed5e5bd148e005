"""The cost of each kind of test on a panel of returns, for docs/speed.md.

python bench/returns.py [work | families | cliffs] [--prices closes.csv --start 2000 --end 2004]

The unit is SciPy's Cramér-von Mises test of normal noise of the same shape, timed between calls.
"""

import argparse
import itertools
import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from threadpoolctl import threadpool_limits

import depgof
from depgof import goodness_of_fit, models

Floats = NDArray[np.float64]
Call = Callable[..., Any]

FEW = 48  # The series on which the slower work is timed.
ONE_SAMPLE = {"ks": depgof.kstest, "cvm": depgof.cramervonmises, "ad": depgof.anderson_darling}
# These families are timed with the default tests, or cannot be fitted.
NOT_SURVEYED = {
    *("norm", "t", "genextreme", "johnsonsu", "gamma", "weibull_min", "lognorm", "genpareto"),
    *("ksone", "kstwo", "levy_stable", "studentized_range"),
}


def simulated() -> Floats:
    """As 282 stocks over five years: volatility that clusters, and 1.8% of returns at zero."""
    returns = 0.02 * models.Multifractal(0.046, 1467).simulate(1256, 282, rng=0)
    return np.where(np.abs(returns) < np.quantile(np.abs(returns), 0.018, axis=0), 0, returns)


def from_prices(path: str, start: str | None, end: str | None) -> Floats:
    """Daily closes, with the dates in the first column. Series with gaps are dropped."""
    import pandas

    closes = pandas.read_csv(path, index_col=0, parse_dates=True)
    returns = np.log(closes).diff().iloc[1:].loc[start:end].dropna(axis=1)
    return np.ascontiguousarray(returns.to_numpy())


def standardised(x: Floats) -> Floats:
    return (x - x.mean(axis=0)) / x.std(axis=0)


def as_counts(x: Floats) -> Floats:
    levels = (stats.rankdata(x, "ordinal", axis=0) - 0.5) / len(x)
    return np.searchsorted(stats.poisson.cdf(np.arange(40), 4), levels).astype(float)


def cost(call: Call, shape: tuple[int, ...], seconds: float) -> float:
    """The median ratio over calls made in pairs."""
    unit = partial(stats.cramervonmises, np.random.default_rng(0).normal(size=shape), "norm")
    ratios, deadline = [], time.perf_counter() + seconds
    while time.perf_counter() < deadline:
        ratios.append(
            timeit.timeit(partial(call, workers=1), number=1) / timeit.timeit(unit, number=1)
        )
    return float(np.median(ratios))


def work(x: Floats) -> Iterator[tuple[str, Call]]:
    z, noise = standardised(x), np.random.default_rng(1).normal(size=x.shape)
    for name in ("cvm", "ad", "ks"):
        yield f"{name}, normal law given", partial(ONE_SAMPLE[name], z, "norm")
    yield "cvm, independent data", partial(depgof.cramervonmises, noise, "norm")
    yield "cvm, Student's t given", partial(depgof.cramervonmises, z, "t", (4, 0, 0.75))
    yield "cvm, Poisson law given", partial(depgof.cramervonmises, as_counts(x), "poisson", (4,))
    yield "cvm, two halves", partial(depgof.cramervonmises_2samp, *np.array_split(x, 2))
    yield "ks, two halves", partial(depgof.ks_2samp, *np.array_split(x, 2))
    yield "change_point", partial(depgof.change_point, x)
    yield "k_sample, four quarters", partial(depgof.k_sample, np.array_split(x, 4))
    for name in ("norm", "t", "genextreme", "johnsonsu"):
        yield f"{name} fitted", partial(goodness_of_fit, name, x)
    yield "log-normal mixture fitted", partial(goodness_of_fit, models.lognormal_mixture, x)
    for name in ("gamma", "weibull_min", "lognorm", "genpareto"):
        yield (
            f"{name} fitted to sizes, loc 0",
            partial(goodness_of_fit, name, abs(x), known_params={"loc": 0}),
        )
        yield f"{name} fitted to sizes, loc free", partial(goodness_of_fit, name, abs(x))


def other_fits(x: Floats) -> Iterator[tuple[str, Floats, dict[str, float]]]:
    """A family of all the positive values is fitted to the sizes, with loc 0."""
    for name, family in sorted(vars(stats).items()):
        if isinstance(family, stats.rv_continuous) and name not in NOT_SURVEYED:
            few = x[:, : 2 if name == "gausshyper" else FEW]  # That one takes seconds a series.
            positive = family.support(*2.0 + np.arange(family.numargs)) == (0, np.inf)
            yield (name, abs(few), {"loc": 0}) if positive else (name, few, {})


def hypotheses(z: Floats, statistic: str) -> dict[str, Call]:
    one_sample = ONE_SAMPLE[statistic]
    return {
        "given": partial(one_sample, z, "norm"),
        "discrete": partial(one_sample, as_counts(z), "poisson", (4,)),
        "t fitted": partial(goodness_of_fit, "t", z, statistic=statistic),
        "two samples": partial(depgof.k_sample, np.array_split(z, 2), statistic=statistic),
        "four samples": partial(depgof.k_sample, np.array_split(z, 4), statistic=statistic),
    }


def print_work(x: Floats) -> None:
    print("| default test | cost |\n|---|---|")
    for name, call in work(x):
        print(f"| {name} | {cost(call, x.shape, 1.5):.3g} |", flush=True)


def print_families(x: Floats) -> None:
    print("| family fitted | cost | failed | a parameter unknown |\n|---|---|---|---|")
    for name, panel, known in other_fits(x):
        call = partial(goodness_of_fit, name, panel, known_params=known)
        result = call()
        failed = np.isnan(result.pvalue)
        unknown = np.isnan(list(result.stderr.values())).any(axis=0) & ~failed
        cells = f"{cost(call, panel.shape, 1):.3g} | {failed.mean():.0%} | {unknown.mean():.0%}"
        print(f"| {name} | {cells} |", flush=True)


def print_cliffs(x: Floats) -> None:
    """Each cell holds the least and the greatest cost, with ties or none, and a range or none."""
    tied = standardised(x[:, : FEW // 2])
    untied = tied + 1e-9 * np.random.default_rng(2).normal(size=tied.shape)
    methods = {"auto": "auto", "long": "long", "iid": "iid", "model": models.GaussianAR1(0.5)}
    print(f"| statistic | hypothesis | {' | '.join(methods)} |\n{'|---' * 6}|")
    for statistic in ONE_SAMPLE:
        tests = [hypotheses(z, statistic) for z in (tied, untied)]
        for name in tests[0]:
            cells = []
            for method in methods.values():
                costs = [
                    cost(
                        partial(each[name], dependence=method, quantile_range=levels),
                        tied.shape,
                        0.05,
                    )
                    for each, levels in itertools.product(tests, (None, (0, 0.1)))
                ]
                cells.append(
                    "-".join(
                        np.format_float_positional(c, 2, fractional=False, trim="-")
                        for c in (min(costs), max(costs))
                    )
                )
            print(f"| {statistic} | {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    tables = {"work": print_work, "families": print_families, "cliffs": print_cliffs}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables, help="by default, all")
    parser.add_argument("--prices", help="a CSV file of closes; by default the panel is simulated")
    parser.add_argument("--start")
    parser.add_argument("--end")
    arguments = parser.parse_args()
    x = (
        from_prices(arguments.prices, arguments.start, arguments.end)
        if arguments.prices
        else simulated()
    )
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    for name in [arguments.table] if arguments.table else tables:
        tables[name](x)
        print()


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        main()
