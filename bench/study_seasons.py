"""The study's tables on seasons: size, power and cost with `period`, and the warning without it."""

import functools
import timeit
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from scipy import signal, special, stats

import depgof
import returns
from depgof._inference import engine
from depgof._inference.seasons import design
from processes import HELD_OUT, LONG_MEMORY, REFERENCE, TUNING, Floats, Rng, fractional
from rates import DRAWS, STATISTICS, fitted, given, percent, rejected, seeded, unwarned
from records import Table

YEAR, WEEK = 365.25, 168


class Kind(NamedTuple):
    """Seasonal data, as a function of a Gaussian AR(1) and of the season's strength, 0 or 1."""

    name: str
    period: Any
    correlation: float
    observed: Callable[[Floats, Floats, float], Floats]

    def noise(self, n: int, series: int, rng: Rng) -> Floats:
        shocks = rng.standard_normal((n + 100, series)) * np.sqrt(1 - self.correlation**2)
        return signal.lfilter([1], [1, -self.correlation], shocks, axis=0)[100:]

    def values(self, noise: Floats, strength: float = 1) -> Floats:
        return self.observed(noise, np.arange(len(noise))[:, None], strength)


def _temperature(z: Floats, days: Floats, strength: float) -> Floats:
    angle = 2 * np.pi * days / YEAR
    return 3 * strength * np.sin(angle + 0.4) + (1 + 0.3 * strength * np.cos(angle)) * z


def _rain(z: Floats, days: Floats, strength: float) -> Floats:
    """From 35% to 85% of the days are dry. The amounts are exponential, and rounded."""
    wave = strength * np.cos(2 * np.pi * days / YEAR + 0.4)
    amounts = np.log(0.4 + 0.25 * wave) - special.log_ndtr(-z)
    return np.round(6 * (1 + 0.4 * wave) * np.maximum(amounts, 0), 1)


def _monsoon(z: Floats, days: Floats, strength: float) -> Floats:
    """For a third of the year 12% of the days are dry, and for the rest 96%, with no transition."""
    wet = np.sin(2 * np.pi * days / YEAR + 1) > 0.5
    return np.maximum(z - 0.5 + strength * (3 * wet - 1.3), 0) ** 2


def _office(z: Floats, hours: Floats, strength: float) -> Floats:
    """From 9 to 17 on five days a week, the level is 6 higher and the scale is doubled."""
    busy = strength * ((hours % 24 >= 9) & (hours % 24 < 17) & (hours % WEEK < 120))
    return 6 * busy + (1 + busy) * z


WAVE = Kind("yearly wave", YEAR, 0.7, _temperature)
RAIN = Kind("rain", YEAR, 0.4, _rain)
MONSOON = Kind("monsoon", YEAR, 0.3, _monsoon)
OFFICE = Kind("office hours", [24, WEEK], 0.7, _office)


class Case(NamedTuple):
    kind: Kind
    test: str  # "auto" or "reference" between samples, or "change".
    lengths: tuple[int, ...]  # Of the samples, or of the parts before and after a change.

    @property
    def heading(self) -> dict[str, str]:
        test = {"auto": "samples", "reference": "reference", "change": "`change_point`"}[self.test]
        return {"data": self.kind.name, "test": test, "N": ", ".join(map(str, self.lengths))}

    def noise(self, series: int, *words: object) -> Floats:
        return self.kind.noise(sum(self.lengths), series, seeded(self.heading, *words))

    def shifted(self, noise: Floats) -> Floats:
        """The last part moves by three standard errors, or for a change by four."""
        rho, last = self.kind.correlation, self.lengths[-1]
        error = np.sqrt((1 + rho) / (1 - rho) * (1 / last + 1 / (len(noise) - last)))
        errors = 3 + (self.test == "change" or len(self.lengths) > 2) + 0.5 * (self.kind is RAIN)
        return noise + errors * error * (np.arange(len(noise)) >= len(noise) - last)[:, None]

    def run(self, x: Floats, statistics: Sequence[str] = STATISTICS, **options: Any) -> list[Any]:
        if self.test == "change":
            return [depgof.change_point(x, **options)]
        samples = np.split(x, np.cumsum(self.lengths)[:-1])
        test = functools.partial(depgof.k_sample, samples, dependence=self.test, n_draws=DRAWS)
        return [test(statistic=statistic, **options) for statistic in statistics]


CASES = [
    Case(WAVE, "auto", (1096, 365)),
    Case(WAVE, "auto", (822, 822)),
    Case(WAVE, "auto", (5479, 5479)),
    Case(WAVE, "auto", (3652, 182)),
    Case(WAVE, "auto", (365, 365, 365, 365)),
    Case(WAVE, "auto", (500, 700, 600)),
    Case(WAVE, "reference", (3652, 182)),
    Case(WAVE, "reference", (1096, 91)),
    Case(WAVE, "reference", (1461, 30)),
    Case(WAVE, "change", (877, 584)),
    Case(WAVE, "change", (500, 1144)),
    Case(WAVE, "change", (7000, 3957)),
    Case(RAIN, "auto", (1096, 365)),
    Case(RAIN, "auto", (822, 822)),
    Case(RAIN, "reference", (3652, 182)),
    Case(RAIN, "reference", (1096, 91)),
    Case(RAIN, "change", (1000, 644)),
    Case(OFFICE, "auto", (672, 672)),
    Case(OFFICE, "auto", (1100, 400)),
    Case(OFFICE, "reference", (1344, 168)),
    Case(OFFICE, "reference", (1344, 60)),
    Case(OFFICE, "change", (800, 600)),
    Case(MONSOON, "auto", (822, 822)),
    Case(MONSOON, "reference", (1096, 91)),
    Case(MONSOON, "reference", (3652, 30)),
]


def _share(series: int, n: int) -> int:
    return series // (4 if n < 5000 else 8)


def season_size(series: int) -> Table:
    """Size at 5% with `period`. Without it: the share that is rejected, the share that is rejected
    with no warning, and the share that gets a SeasonWarning, all for CvM."""
    for case in CASES:
        x = case.kind.values(case.noise(count := _share(series, sum(case.lengths))))
        (bare,) = case.run(x, ["cvm"])
        yield {
            **case.heading,
            "series": count,
            "with `period`": rejected(case.run(x, period=case.kind.period)),
            "without": rejected([bare])[0],
            "unwarned": unwarned([bare])[0],
            "`SeasonWarning`": percent(names_a_season(bare)),
        }


def names_a_season(result: depgof.Result) -> Any:
    return np.array(["season" in each.split(", ") for each in result.to_frame()["doubts"]])


def season_power(series: int) -> Table:
    """Power at 5% of CvM against a shift of the noise in the last sample, or after a change. The
    same noise is also tested with no season and no `period`."""
    for case in CASES:
        noise = case.shifted(case.noise(_share(series, sum(case.lengths)), "power"))
        x, plain = case.kind.values(noise), case.kind.values(noise, 0)
        (found,) = rejected(case.run(x, ["cvm"], period=case.kind.period))
        (best,) = rejected(case.run(plain, ["cvm"]))
        yield {
            **case.heading,
            "with `period`": found,
            "no season": best,
            "share": 100 * found / best,
        }


def as_normal(kind: Kind, x: Floats) -> Floats:
    """Values whose law over whole cycles is normal. A fine grid of the noise stands for its law."""
    times = np.arange(1461 if kind.period == YEAR else WEEK)[:, None]
    noise = special.ndtri((np.arange(4000) + 0.5) / 4000)
    ordered = np.sort(kind.observed(noise, times, 1), axis=None)
    levels = (np.arange(len(ordered)) + 0.5) / len(ordered)
    return special.ndtri(np.interp(x, ordered[::50], levels[::50]))


def season_laws(series: int) -> Table:
    """Size at 5% of the tests of the law over whole cycles, and power of CvM against a shift of a
    tenth of its standard deviation. Where there are gaps, 5% of the values and a stretch of a
    third of a cycle are missing."""
    rows = (WAVE, 1461, 0), (WAVE, 1644, 0), (WAVE, 1644, 1), (WAVE, 11_100, 0)
    for kind, n, gaps in (*rows, (OFFICE, 1400, 0), (OFFICE, 1400, 1)):
        rng = seeded("whole cycles", kind.name, n, gaps)
        x = as_normal(kind, kind.values(kind.noise(n, _share(series, n), rng)))
        if gaps:
            x[rng.random(n) < 0.05] = x[400 : 400 + int(np.max(kind.period) / 3)] = np.nan
        options = {"period": kind.period, "nan_policy": "omit"}
        test = functools.partial(depgof.cramervonmises, cdf=stats.norm, nan_policy="omit")
        yield {
            "data": kind.name + ", gaps" * gaps,
            "N": n,
            "law given": rejected(given(x, **options)),
            "normal fitted": rejected(fitted(x, **options)),
            "unwarned without `period`": unwarned([test(x)])[0],
            "power with / without": rejected([test(x + 0.1, period=kind.period), test(x + 0.1)]),
        }


def season_memory(series: int) -> Table:
    """Size at 5% of CvM with `period`, under the yearly wave, where the memory is long or has a
    season of its own: an autocorrelation that swings between 0.5 and 0.85, and is highest in the
    last sample."""
    series //= 4
    for case in (CASES[1], CASES[9]):
        x = WAVE.values(fractional(0.3)(sum(case.lengths), series, seeded("long", case.heading)))
        test = depgof.change_point if case.test == "change" else _of_halves
        yield {
            "noise": "fractional, d 0.3",
            "test": case.heading["test"] + ', `"long"`',
            "N": case.heading["N"],
            "size": rejected([test(x, period=YEAR, dependence="long")])[0],
        }
    for case in (CASES[3], CASES[6]):
        n = sum(case.lengths)
        z = seeded("swinging memory", case.heading).standard_normal((n, series))
        for t in range(1, n):
            rho = 0.675 + 0.175 * np.cos(2 * np.pi * (t - n + case.lengths[-1] / 2) / YEAR)
            z[t] = rho * z[t - 1] + np.sqrt(1 - rho**2) * z[t]
        yield {
            "noise": "swinging memory",
            "test": case.heading["test"],
            "N": case.heading["N"],
            "size": rejected(case.run(WAVE.values(z), ["cvm"], period=YEAR))[0],
        }


def _of_halves(x: Floats, **options: Any) -> depgof.Result:
    return depgof.cramervonmises_2samp(*np.array_split(x, 2), **options)


def season_false_warnings(series: int) -> Table:
    """The share of series with no cycle that get a SeasonWarning, from a test of one sample and
    from one of their two halves. Each row gives the mean and the worst of a group of processes."""
    for name, group in (("short memory", REFERENCE + TUNING + HELD_OUT), ("long", LONG_MEMORY)):
        rates = []
        for process in group:
            x = process.draw(series // 8, seeded("no season", process.name))
            results = (
                depgof.cramervonmises(x, "norm"),
                _of_halves(x),
            )
            rates.append([percent(names_a_season(result)) for result in results])
        yield {
            "memory": name.split()[0],
            "processes": len(group),
            "mean": np.mean(rates, axis=0),
            "worst": np.max(rates, axis=0),
        }


def _ratio(call: Callable[[], object], unit: Callable[[], object], pairs: int) -> float:
    times = np.array(
        [[timeit.timeit(each, number=1) for each in (call, unit)] for _ in range(pairs)]
    )
    return float(times[:, 0].min() / times[:, 1].min())


def _afresh(call: Callable[[], object]) -> None:
    design._design.cache_clear()
    design._regression.cache_clear()
    call()


def season_cost(series: int) -> Table:
    """The time of CvM with `period`, over that of the same call without it, on one thread: for 250
    series, and for one series whose weights are kept from an earlier call or are new."""
    calls: list[tuple[dict[str, str], Case, Callable[..., object]]] = [
        (case.heading, case, functools.partial(case.run, statistics=["cvm"]))
        for case in (CASES[0], CASES[4], CASES[6], CASES[9], CASES[19])
    ]
    law = functools.partial(depgof.cramervonmises, cdf="norm")
    calls.append(({**CASES[0].heading, "test": "one sample", "N": "1461"}, CASES[0], law))
    for heading, case, call in calls:
        x = case.kind.values(case.noise(250))
        (panel, bare), (one, alone) = (
            [functools.partial(call, data, workers=1, period=p) for p in (case.kind.period, None)]
            for data in (x, x[:, 0])
        )
        yield {
            **heading,
            "panel": _ratio(panel, bare, 5),
            "one series": _ratio(one, alone, 30),
            "its first call": _ratio(functools.partial(_afresh, one), alone, 15),
        }


def season_look_cost(series: int) -> Table:
    """What the look for a season adds to the time of CvM against a law, in percent."""
    rng = seeded("look")
    for name, x in (
        ("282 series of 1256 returns", returns.simulated()),
        ("250 independent values", rng.standard_normal(250)),
        ("250 values of AR(1) 0.7", WAVE.noise(250, 1, rng)[:, 0]),
        ("282 series of 1256 values of AR(1) 0.7", WAVE.noise(1256, 282, rng)),
    ):
        call = functools.partial(depgof.cramervonmises, x, "norm", (0, x.std()), workers=1)
        with mock.patch.object(engine, "_look_for_seasons", wraps=engine._look_for_seasons) as look:
            call()
        share = _ratio(functools.partial(engine._look_for_seasons, *look.call_args.args), call, 40)
        yield {"data": name, "added, %": 100 * share / (1 - share)}
