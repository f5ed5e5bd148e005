"""The processes and the calls on which the tuned constants are judged.

None of these processes is in HELD_OUT or LONG_MEMORY, whose rates the manual reports.
"""

import functools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import signal, special, stats

import depgof
from depgof import models
from processes import (
    LONG_TUNING,
    REFERENCE,
    TUNING,
    Floats,
    Process,
    Rng,
    clayton,
    fractional,
    from_model,
    gaussian,
    normal_scores,
)
from study_backtest import historical, sums
from study_seasons import Kind
from tuning_rates import Call


@functools.cache
def ar(phi: float, n: int) -> Process:
    return Process(f"Gaussian AR(1), {phi}" if phi else "independent", n, gaussian((1, phi)))


@functools.cache
def fgn(d: float, n: int) -> Process:
    return Process(f"Gaussian FGN, d {d}", n, fractional(d))


def _tuning(name: str, n: int) -> Process:
    found = next(p for p in REFERENCE + TUNING + LONG_TUNING if p.name.startswith(name))
    return found._replace(length=n)


def _dip(n: int, series: int, rng: Rng) -> Floats:
    x = signal.lfilter([1, -0.95], [1, -0.85], rng.normal(size=(n + 100, series)), axis=0)
    return x[100:] / np.sqrt(1 + 0.1**2 / (1 - 0.85**2))


def _slowing(n: int, series: int, rng: Rng) -> Floats:
    return np.vstack([gaussian((1, phi))(n // 2, series, rng) for phi in (0.4, 0.9)])


def _slow_skewness(n: int, series: int, rng: Rng) -> Floats:
    noise = rng.normal(size=(n, series))
    return normal_scores(noise + 0.6 * fractional(0.3)(n, series, rng) * (noise**2 - 1))


GARCH = _tuning("GARCH", 1000)
CLAYTON = _tuning("Clayton", 500)
MILD_CLAYTON = Process("Clayton chain, 1", 2000, clayton(1))
LOG_VOL = _tuning("log-vol AR(1), g 0.98", 500)
NOISY_AR = _tuning("noise + 10%", 1000)
FGN_THROUGH_AR = _tuning("FGN, d 0.3, through", 1500)
FGN_THROUGH_SLOW_AR = _tuning("FGN, d 0.2, through", 1500)
FGN_UNDER_AR = _tuning("AR(1) 0.87 +", 2000)
ARFIMA = _tuning("ARFIMA", 1400)
LOG_VOL_FGN = _tuning("LogNormalFGN(nu=0.3,", 1000)
SHORT_MULTIFRACTAL = _tuning("Multifractal(sigma2=0.035", 400)
MULTIFRACTAL = _tuning("Multifractal(sigma2=0.06", 700)
FAINT_AR = Process("noise + 3% of AR(1) 0.9", 2500, gaussian((0.97, 0), (0.03, 0.9)))
DRIFT = Process("noise + 20% of AR(1) 0.998", 500, gaussian((0.8, 0), (0.2, 0.998)))
TWO_SCALES = Process("AR(1) 0.7 + 30% of AR(1) 0.97", 1000, gaussian((0.7, 0.7), (0.3, 0.97)))
SLOW_SCALES = Process("AR(1) 0.8 + 30% of AR(1) 0.97", 2000, gaussian((0.7, 0.8), (0.3, 0.97)))
FAINT_LOG_VOL_FGN = Process("log-vol FGN, d 0.4", 500, from_model(models.LogNormalFGN(0.2, 0.1)))
DIP = Process("ARMA(1,1), 0.85, -0.95", 500, _dip)  # Its spectrum rises over the first terms.
SLOW_SKEWNESS = Process("long memory of the skewness, d 0.3", 600, _slow_skewness)
SLOWING = Process("AR(1) 0.4, and then 0.9", 600, _slowing)
WALK = Process("random walk", 500, lambda n, series, rng: rng.normal(size=(n, series)).cumsum(0))


def _given(name: str, test: Callable[..., depgof.Result], **options: Any) -> Call:
    return Call(name, lambda x: test(x, "norm", **options))


def _fitted(name: str, **options: Any) -> Call:
    return Call(name, lambda x: depgof.goodness_of_fit("norm", x, n_draws=499, **options))


CVM = _given("CvM", depgof.cramervonmises)
AD = _given("AD", depgof.anderson_darling)
FIT = {name: _fitted(f"fitted {name}", statistic=name) for name in ("ks", "cvm", "ad")}
CHANGE = Call("change_point", functools.partial(depgof.change_point, n_draws=999))
SHORT_WINDOW_OF_CODES = Call(
    "chi2 of many rare codes, on the last 20 values",
    lambda x: depgof.k_sample(
        np.split(np.floor(np.exp(1 + 1.5 * x)), [-20]), statistic="chi2", dependence="iid"
    ),
)
HALVES_OF_CODES = Call(
    "chi2 of four codes, between the halves",
    lambda x: depgof.k_sample(np.split(np.digitize(x, [-0.7, 0, 0.7]), 2), statistic="chi2"),
)
COPULA_HALVES = Call(
    "copula_test of two halves", lambda x: depgof.copula_test(*np.split(x, 2), lags=2)
)
COPULA_CHANGE = Call(
    "copula_change_point", functools.partial(depgof.copula_change_point, lags=2, n_draws=999)
)
COARSE_FIT = _fitted("fitted ad on 4 cells", grid=4)
SHORT_WINDOW = Call(
    "the last 10% against a reference",
    lambda x: depgof.cramervonmises_2samp(*np.split(x, [9 * len(x) // 10]), dependence="reference"),
)
VOLATILITY_AD = _given("AD under volatility", depgof.anderson_darling, dependence="volatility")
VOLATILITY_FIT = _fitted("fitted ad under volatility", dependence="volatility")
LONG_CVM = _given("CvM under long", depgof.cramervonmises, dependence="long")
LONG_AD = _given("AD under long", depgof.anderson_darling, dependence="long")
LONG_FIT = _fitted("fitted ad under long", dependence="long")
LONG_CHANGE = Call("change_point under long", functools.partial(CHANGE.run, dependence="long"))


def lower_tail(width: float) -> Call:
    return _given(f"CvM below {width}", depgof.cramervonmises, quantile_range=(0, width))


def coarse_kernel(phi: float, width: float) -> Call:
    """In the lower tail, with the true kernel of an AR(1) series on only 20 cells."""

    def run(x: Floats) -> depgof.Result:
        kernel = models.GaussianAR1(phi).kernel(len(x), 20)
        return depgof.cramervonmises(x, "norm", dependence=kernel, quantile_range=(0, width))

    return Call(f"CvM below {width} with a kernel of 20 cells", run)


def five_samples(shift: float = 0.0) -> Call:
    """Each series, with this shift, against four of its neighbours."""

    def run(x: Floats) -> depgof.Result:
        others = [np.roll(x, i, axis=1) for i in range(1, 5)]
        return depgof.k_sample([x + shift, *others], statistic="cvm", grid=25)

    return Call("five samples" + f", shift {shift}" * bool(shift), run)


def stretches(count: int, statistic: str = "cvm", shift: float = 0.0) -> Call:
    """Each series is cut into samples, of which the first has this shift."""

    def run(x: Floats) -> depgof.Result:
        first, *others = np.split(x, count)
        return depgof.k_sample([first + shift, *others], statistic=statistic, grid=20, n_draws=299)

    return Call(f"{statistic} of {count} stretches" + f", shift {shift}" * bool(shift), run)


def flags(call: Call, rate: float) -> Call:
    return call.after(f"flags at {rate}", lambda x: x > -special.ndtri(rate))


RARE_FLAGS = flags(
    Call("CvM against their rate", lambda x: depgof.cramervonmises(x, stats.bernoulli(0.01))), 0.01
)


def spell_and_step(call: Call, height: float) -> Call:
    def alter(x: Floats) -> Floats:
        t = np.arange(len(x))[:, None] / len(x)
        return x + height * (((t > 0.2) & (t < 0.45)) + 2 * (t > 0.85))

    return call.after(f"a spell of {height} and a step", alter)


def overlapping(end: float, start: float, correlation: float = 0.0) -> Call:
    """One sample ends, and the other starts, at these fractions of the clock."""

    def run(x: Floats) -> depgof.Result:
        y = correlation * x + np.sqrt(1 - correlation**2) * np.roll(x, 1, axis=1)
        t = np.arange(len(x))[:, None] / len(x)
        samples = np.where(t < end, x, np.nan), np.where(t >= start, y, np.nan)
        return depgof.cramervonmises_2samp(*samples, nan_policy="omit")

    return Call(f"samples up to {end} and from {start}, correlation {correlation}", run)


def component(index: int, dependence: str = "auto") -> Call:
    def run(x: Floats) -> SimpleNamespace:
        results = (depgof.cramervonmises(v, "norm", dependence=dependence) for v in x.T)
        return SimpleNamespace(pvalue=np.array([r.components().pvalue[index] for r in results]))

    name = ("location", "scale", "skewness", "tails")[index]
    return Call(f"the {name} component under {dependence}", run)


def heavy_tailed(call: Call, weight: float) -> Call:
    return call.after(f"sinh({weight} x)", lambda x: np.sinh(weight * x))


def _monitored(x: Floats, shift: float) -> SimpleNamespace:
    """An alarm counts as a rejection. Each half of a series is a reference, or is monitored."""
    references, later = np.split(x.T, 2, axis=1)
    monitors = (depgof.Monitor(each, horizon=len(each)) for each in references)
    kept = 60 if shift else None
    alarms = [m.update(y[:kept] + shift) for m, y in zip(monitors, later, strict=True)]
    return SimpleNamespace(pvalue=np.array([not each for each in alarms], float))


def _started(x: Floats) -> SimpleNamespace:
    """Its flags say whether each reference was found too short."""
    warned = ["too short" in str(depgof.Monitor(each, horizon=1000).warnings) for each in x.T]
    return SimpleNamespace(_settings=SimpleNamespace(flags=np.array(warned, int)))


def _monitored_together(x: Floats, scale: float) -> SimpleNamespace:
    """Each series has the budget that it would have in a panel of 100."""
    monitor = depgof.Monitor(x[:-400], horizon=400, alpha=0.05 * x.shape[1] / 100)
    alarmed = [alarm.series for alarm in monitor.update(scale * x[-400:])]
    return SimpleNamespace(pvalue=1.0 - np.isin(range(x.shape[1]), alarmed))


MONITOR_PANEL = Call("one Monitor of all", functools.partial(_monitored_together, scale=1))
MONITOR_PANEL_SCALE = Call(
    "one Monitor of all, scale 3", functools.partial(_monitored_together, scale=3)
)
MONITOR_START = Call("the start of a Monitor", _started)
MONITOR = Call("Monitor", functools.partial(_monitored, shift=0))
MONITOR_SHIFT = Call(
    "Monitor, within 60 steps of a shift of 1", functools.partial(_monitored, shift=1)
)


def later_filtered(call: Call, weight: float) -> Call:
    """Each value of the second half gains this multiple of the one before it."""

    def alter(x: Floats) -> Floats:
        filtered = (x + weight * np.roll(x, 1, axis=0)) / np.sqrt(1 + weight**2)
        return np.vstack([x[: len(x) // 2], filtered[len(x) // 2 :]])

    return call.after(f"the second half MA(1), {weight}", alter)


def skewed(call: Call, weight: float) -> Call:
    return call.after(f"x + {weight} (x^2 - 1)", lambda x: x + weight * (x * x - 1))


def rounded(call: Call, step: float) -> Call:
    return call.after(f"rounded to {step}", lambda x: step * np.round(x / step))


def _clustering(x: Floats) -> Any:
    return SimpleNamespace(pvalue=depgof.backtest(historical(x)).p_clustering)


def _law_of_books(x: Floats) -> Any:
    """Each series is a book of its own, of five-day forecasts."""
    transforms = special.ndtr(sums(x, 5) / np.sqrt(5)).T[:, :, None]
    books = [depgof.backtest(u, horizon=5).book for u in transforms]
    return SimpleNamespace(pvalue=np.array([book.p_law for book in books]))


CLUSTERING = Call("p_clustering of historical simulation", _clustering)
BOOK_LAW = Call("p_law of a book, horizon 5", _law_of_books)


def seasonal(kind: Kind, shift: float = 0, last: int = 400, dependence: str = "auto") -> Call:
    """The last values against the others, where the series is the noise of seasonal data."""

    def run(z: Floats) -> Any:
        x = kind.values(z + shift * (np.arange(len(z)) >= len(z) - last)[:, None])
        options = {"period": kind.period, "dependence": dependence}
        return depgof.cramervonmises_2samp(x[:-last], x[-last:], **options)

    return Call(f"{kind.name}, the last {last} shifted by {shift}, {dependence}", run)


def with_wave(call: Call, height: float, period: float) -> Call:
    def alter(x: Floats) -> Floats:
        return x + height * np.sin(2 * np.pi * np.arange(len(x)) / period)[:, None]

    return call.after(f"a wave of {height} and period {period}", alter)
