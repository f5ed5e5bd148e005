"""The study's tables on unordered categories."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import signal, special, stats

import depgof
from processes import Floats, Rng, fractional
from rates import percent, seeded
from records import Row, Table

Draw = Callable[[int, int, Rng], Any]  # From a length and a number of series, one a column.


def even(count: int) -> Floats:
    return np.full(count, 1 / count)


def zipf(count: int) -> Floats:
    return 1 / np.arange(1, count + 1) / np.sum(1 / np.arange(1, count + 1))


def sticky(shares: Any, stay: Any = 0.0) -> Draw:
    """A Markov chain with these shares. Each category is kept with the chance `stay`, and otherwise
    the next is drawn afresh."""
    stays = np.broadcast_to(stay, len(shares))
    fresh = shares * (1 - stays) / np.sum(shares * (1 - stays))

    def draw(n: int, series: int, rng: Rng) -> Any:
        x = rng.choice(len(shares), (n, series), p=fresh)
        x[0] = rng.choice(len(shares), series, p=shares)
        for t in range(1, n):
            x[t] = np.where(rng.random(series) < stays[x[t - 1]], x[t - 1], x[t])
        return x

    return draw


def binned(count: int, phi: float) -> Draw:
    """A Gaussian AR(1) series, cut into categories of equal shares."""

    def draw(n: int, series: int, rng: Rng) -> Any:
        shocks = rng.standard_normal((n + 500, series)) * np.sqrt(1 - phi**2)
        return np.floor(count * special.ndtr(signal.lfilter([1], [1, -phi], shocks, axis=0)[500:]))

    return draw


def regimes(count: int, stay: float) -> Draw:
    """A hidden chain of two states, each of which favours half of the categories."""

    def draw(n: int, series: int, rng: Rng) -> Any:
        half = sticky(even(2), stay)(n, series, rng) ^ (rng.random((n, series)) < 0.25)
        return 2 * rng.integers(count // 2, size=(n, series)) + half

    return draw


def long_memory(n: int, series: int, rng: Rng) -> Any:
    return np.floor(5 * special.ndtr(fractional(0.3)(n, series, rng)))


def tested(samples: list[Any], dependence: Any) -> depgof.Result:
    return depgof.k_sample(samples, statistic="chi2", dependence=dependence)


OUTAGES = sticky(np.array([0.6, 0.25, 0.12, 0.03]), [0, 0, 0, 0.95])
NULLS: list[tuple[str, Draw, tuple[int, ...]]] = [
    ("independent, 60 even", sticky(even(60)), (500, 500)),
    ("independent, 300 Zipf", sticky(zipf(300)), (1000, 100)),
    ("sticky 0.8, 3 even", sticky(even(3), 0.8), (100, 100)),
    ("sticky 0.9, 5 Zipf", sticky(zipf(5), 0.9), (1000, 1000)),
    ("sticky 0.9, 5 Zipf", sticky(zipf(5), 0.9), (2000, 250)),
    ("sticky 0.9, 5 Zipf", sticky(zipf(5), 0.9), (500,) * 4),
    ("sticky 0.98, 5 Zipf", sticky(zipf(5), 0.98), (1000, 1000)),
    ("sticky 0.8, 60 even", sticky(even(60), 0.8), (1000, 1000)),
    ("sticky 0.95, 60 Zipf", sticky(zipf(60), 0.95), (2000, 2000)),
    ("sticky 0.9, 3,000 Zipf", sticky(zipf(3000), 0.9), (5000, 5000)),
    ("sticky 0.9, a flag of 5%", sticky(np.array([0.95, 0.05]), 0.9), (2000, 500)),
    ("independent, but for outages of 3%", OUTAGES, (2000, 500)),
    ("AR(1) 0.9, cut into 10", binned(10, 0.9), (1000, 1000)),
    ("two hidden regimes, 20 even", regimes(20, 0.97), (1000, 1000)),
    ("fractional noise, d 0.3, cut into 5", long_memory, (1000, 1000)),
]


def category_size(series: int) -> Table:
    """Size at 5% of the test of categories, on consecutive stretches of one series. A sticky chain
    keeps its category with the given chance, and otherwise draws afresh. Each pair of rates is the
    size, and the share that is rejected with no warning."""
    series //= 4
    for name, draw, lengths in NULLS:
        count = series // 4 if sum(lengths) > 5000 else series
        x = draw(sum(lengths), count, seeded("categories", name, lengths))
        samples = np.split(x, np.cumsum(lengths)[:-1])
        row: Row = {"process": name, "N": " + ".join(map(str, lengths)), "series": count}
        row["classical"] = percent(tested(samples, "iid").pvalue <= 0.05)
        for dependence in ("auto", "reference"):
            row[dependence] = ""
            if dependence == "auto" or len(samples) == 2:
                frame = tested(samples, dependence).to_frame()
                rejects = frame["pvalue"] <= 0.05
                row[dependence] = [percent(rejects), percent(rejects & (frame["doubts"] == ""))]
        yield row


def _moved(shares: Floats, by: float) -> Floats:
    moved = shares * (1 + by * (-1) ** np.arange(len(shares)))
    return moved / moved.sum()


def _with_missing(share: float) -> Floats:
    return np.append((1 - share) * even(4), share)


CHANGES: list[tuple[str, Floats, Floats, tuple[int, int]]] = [
    ("60 even shares move by half", even(60), _moved(even(60), 0.5), (1000, 1000)),
    ("60 even shares move by half", even(60), _moved(even(60), 0.5), (250, 250)),
    ("60 even shares move by half", even(60), _moved(even(60), 0.5), (1500, 150)),
    ("2,000 Zipf shares move by a fifth", zipf(2000), _moved(zipf(2000), 0.2), (4000, 4000)),
    ("3 even shares move by a quarter", even(3), _moved(even(3), 0.25), (250, 250)),
    ("missing values rise from 5% to 80%", _with_missing(0.05), _with_missing(0.8), (250, 250)),
    ("missing values rise from 5% to 12%", _with_missing(0.05), _with_missing(0.12), (1000, 200)),
    ("a new category takes 3%", _with_missing(0), _with_missing(0.03), (1000, 200)),
]


def classical_pvalue(x: Any, y: Any) -> float:
    """SciPy's test, on the categories that occur."""
    table = np.array([np.bincount(each, minlength=max(x.max(), y.max()) + 1) for each in (x, y)])
    return float(stats.chi2_contingency(table[:, table.any(axis=0)], correction=False).pvalue)


def category_power(series: int) -> Table:
    """Power at 5% on independent data, beside that of scipy.stats.chi2_contingency."""
    series //= 8
    for name, before, after, lengths in CHANGES:
        rng = seeded("categories", name, lengths)
        x, y = (sticky(p)(n, series, rng) for p, n in zip((before, after), lengths, strict=True))
        yield {
            "change": name,
            "N": " + ".join(map(str, lengths)),
            "series": series,
            "SciPy": percent(np.array([*map(classical_pvalue, x.T, y.T)]) <= 0.05),
            **{
                each: percent(tested([x, y], each).pvalue <= 0.05) for each in ("auto", "reference")
            },
        }
