"""The cost of each kind of test on a panel of returns, for docs/speed.md.

python bench/returns.py [work] [cliffs] [families] [--no-save]
python bench/returns.py --prices closes.csv --start 2000 --end 2004

The unit is SciPy's Cramér-von Mises test of normal noise of the same shape, timed between calls.
Each table is printed, and saved in bench/results if it is of the simulated panel.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import depgof
import timing
from depgof import goodness_of_fit, models
from records import Table

Floats = NDArray[np.float64]
Call = Callable[..., Any]

FEW = 48  # The series on which the slower work is timed.
NAMES = {"ks": "KS", "cvm": "CvM", "ad": "AD"}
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
    ours, theirs = timing.paired_times(partial(call, workers=1), unit, seconds).T
    return float(np.median(ours / theirs))


def default_tests(x: Floats) -> Iterator[tuple[str, Call]]:
    z, noise = standardised(x), np.random.default_rng(1).normal(size=x.shape)
    for statistic in ("cvm", "ad", "ks"):
        yield f"{NAMES[statistic]}, normal law given", partial(ONE_SAMPLE[statistic], z, "norm")
    for statistic in ("cvm", "ad", "ks"):
        test = partial(ONE_SAMPLE[statistic], z, "norm", dependence="volatility")
        yield f'{NAMES[statistic]}, normal law given, under "volatility"', test
    yield "CvM, independent noise", partial(depgof.cramervonmises, noise, "norm")
    yield "CvM, Student's t given", partial(depgof.cramervonmises, z, "t", (4, 0, 0.75))
    yield "CvM, Poisson law given", partial(depgof.cramervonmises, as_counts(x), "poisson", (4,))
    yield "CvM, two halves", partial(depgof.cramervonmises_2samp, *np.array_split(x, 2))
    yield "KS, two halves", partial(depgof.ks_2samp, *np.array_split(x, 2))
    levels = stats.rankdata(x + 1e-9 * noise).reshape(x.shape) / (x.size + 1)
    yield "backtest", partial(depgof.backtest, levels)
    yield "change_point", partial(depgof.change_point, x)
    yield "k_sample, four quarters", partial(depgof.k_sample, np.array_split(x, 4))
    yield "independence, serial", partial(depgof.independence, x)
    yield "independence, two series", partial(depgof.independence, x, np.roll(x, 1, axis=1))
    yield "reversibility", partial(depgof.reversibility, x)
    yield "copula_test, two halves", partial(depgof.copula_test, *np.array_split(x, 2))
    yield "copula_test, a model", partial(depgof.copula_test, x, models.Multifractal(0.046, 1467))
    yield "copula_change_point", partial(depgof.copula_change_point, x)
    for name in ("norm", "t", "genextreme", "johnsonsu"):
        yield f"{name} fitted", partial(goodness_of_fit, name, x)
    yield "lognormal_mixture fitted", partial(goodness_of_fit, models.lognormal_mixture, x)
    for name in ("gamma", "weibull_min", "lognorm", "genpareto"):
        yield (
            f"{name} fitted to sizes, loc known",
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
        "a law given": partial(one_sample, z, "norm"),
        "a discrete law": partial(one_sample, as_counts(z), "poisson", (4,)),
        "t fitted": partial(goodness_of_fit, "t", z, statistic=statistic),
        "two samples": partial(depgof.k_sample, np.array_split(z, 2), statistic=statistic),
        "four samples": partial(depgof.k_sample, np.array_split(z, 4), statistic=statistic),
    }


def work(x: Floats) -> Table:
    """The cost of each default test, over that of SciPy's classical CvM test."""
    for name, call in default_tests(x):
        yield {"test": name, "cost": cost(call, x.shape, 1.5)}


def families(x: Floats) -> Table:
    """The cost of fitting and testing each of SciPy's other continuous families on 48 series, over
    that of SciPy's classical CvM test, and the shares of fits that fell short."""
    for name, panel, known in other_fits(x):
        call = partial(goodness_of_fit, name, panel, known_params=known)
        result = call()
        failed = np.isnan(result.pvalue)
        unknown = np.isnan(list(result.stderr.values())).any(axis=0) & ~failed
        yield {
            "family": name,
            "cost": cost(call, panel.shape, 0.3),
            "failed": 100 * failed.mean(),
            "a parameter unknown": 100 * unknown.mean(),
        }


def cliffs(x: Floats) -> Table:
    """Costs on 24 series, over that of SciPy's classical CvM test. A cell holds those with ties and
    then without, each over all levels and then over the lowest tenth."""
    tied = standardised(x[:, : FEW // 2])
    untied = tied + 1e-9 * np.random.default_rng(2).normal(size=tied.shape)
    methods = {"auto": "auto", "long": "long", "iid": "iid", "a model": models.GaussianAR1(0.5)}

    def costs(calls: list[Call], method: Any) -> list[float]:
        return [
            cost(partial(call, dependence=method, quantile_range=levels), tied.shape, 0.05)
            for call, levels in itertools.product(calls, (None, (0, 0.1)))
        ]

    for statistic in ONE_SAMPLE:
        with_ties, without = (hypotheses(z, statistic) for z in (tied, untied))
        for hypothesis in with_ties:
            calls = [with_ties[hypothesis], without[hypothesis]]
            cells = {name: costs(calls, method) for name, method in methods.items()}
            yield {"statistic": NAMES[statistic], "hypothesis": hypothesis, **cells}


def main() -> None:
    tables = {"work": work, "cliffs": cliffs, "families": families}
    parser = timing.command_line(__doc__, tables)
    parser.add_argument("--prices", help="a CSV file of closes; by default the panel is simulated")
    parser.add_argument("--start")
    parser.add_argument("--end")
    arguments = parser.parse_args()
    prices = arguments.prices
    x = from_prices(prices, arguments.start, arguments.end) if prices else simulated()
    keep = not (arguments.no_save or prices)
    for name in arguments.tables or tables:
        timing.measure(tables[name], x, keep=keep, data="the simulated panel")


if __name__ == "__main__":
    main()
