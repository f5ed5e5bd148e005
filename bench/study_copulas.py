"""The study's tables on the tests of copulas. Each cell has half the study's number of series."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import signal, special, stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import bds

import depgof
import processes
from depgof import models
from processes import HELD_OUT, LONG_MEMORY, REFERENCE, TUNING, Floats, Process, Rng, garch
from rates import heading, marked, percent, seeded
from records import Table

REVERSIBLE = (
    *("independent", "Gaussian", "log-vol", "Clayton", "AR(1)", "noise +", "regimes", "three"),
    *("Metropolis", "Rayleigh", "multifractal", "FGN", "square", "long memory"),
)
GJR = garch(0.02, 0.9, 0.12, 6)


def ar(phi: float) -> processes.Sampler:
    return processes.gaussian((1, phi))


def rejected(result: depgof.CopulaResult) -> float:
    return percent(result.pvalue <= 0.05)


def unwarned(result: depgof.CopulaResult) -> float:
    return percent((result.pvalue <= 0.05) & (result.to_frame()["doubts"].to_numpy() == ""))


def _true_nulls(process: Process, x: Floats, **options: Any) -> dict[str, Any]:
    """Neighbouring columns are independent series."""
    reversible = process.name.startswith(REVERSIBLE)
    return {
        "reversibility": depgof.reversibility(x, **options) if reversible else None,
        "two halves": depgof.copula_test(*np.array_split(x, 2), **options),
        "a fifth against another": depgof.copula_test(x[: len(x) // 5], np.roll(x, 1, 1), **options)
        if len(x) >= 160
        else None,
        "two series independent": depgof.independence(x, np.roll(x, 1, 1), **options),
        "no change": depgof.copula_change_point(x, **options),
    }


def copula_size(series: int) -> Table:
    """Size at 5% on short memory. Reversibility is left out where the process is not reversible."""
    for process in (*REFERENCE, *TUNING, *HELD_OUT):
        x = process.draw(series // 2, seeded("copulas", process.name, process.length))
        found = _true_nulls(process, x)
        yield {**marked(process, x), **{name: r and rejected(r) for name, r in found.items()}}


def copula_long_memory(series: int) -> Table:
    """True nulls that are rejected at 5% under long memory: by default with no warning, and then
    with the true model as `dependence`, where it is one of the package's or is Gaussian."""
    for process in LONG_MEMORY:
        x = process.draw(series // 2, seeded("copulas", process.name, process.length))
        row = {name: r and [unwarned(r)] for name, r in _true_nulls(process, x).items()}
        if model := _true_model(process):
            for name, result in _true_nulls(process, x, dependence=model).items():
                row[name] = result and [*row[name], rejected(result)]
        yield {**heading(process, x), **row}


def _true_model(process: Process) -> Any:
    if process.name in ("Gaussian FGN, d 0.3", "Gaussian FGN, d 0.4"):
        return models.Simulated(lambda n, rng: process.draw(1, rng, n)[:, 0])
    return {"multifractal": processes.MULTIFRACTAL, "log-vol FGN, d 0.3": processes.FGN}.get(
        process.name
    )


def copula_exact(series: int) -> Table:
    """Size at 5% of the tests whose law is simulated, and of independence beyond an overlap."""
    count, rng = series // 2, seeded("exact copulas")
    noise, model = rng.standard_t(3, (500, count)), models.GaussianAR1(0.5)
    with_gaps = np.where(rng.random((500, 1)) < 0.2, np.nan, noise)
    counts = stats.poisson.ppf(special.ndtr(model.simulate(250, count, rng=rng)), 2)
    serial, beyond = depgof.independence, partial(depgof.independence, lags=range(10, 41))
    overlap, multifractal = models.Overlap(10), processes.MULTIFRACTAL
    cases: list[tuple[str, str, Callable[..., depgof.CopulaResult], Floats]] = [
        ("serial independence", "Student's t(3)", serial, noise),
        ("serial independence", "Student's t(3)", serial, noise[:40]),
        ("serial independence", "the same, rounded to 0.25", serial, np.round(4 * noise)),
        (
            "serial independence",
            "the same, 20% missing",
            partial(serial, nan_policy="omit"),
            with_gaps,
        ),
        ("serial independence", "Poisson(2)", serial, rng.poisson(2, (250, count))),
        ("serial independence", "flags of 10%", serial, rng.random((250, count)) < 0.1),
        (
            "against the model",
            "Gaussian AR(1), 0.5",
            partial(depgof.copula_test, other=model),
            model.simulate(1000, count, rng=rng),
        ),
        (
            "against the model",
            "the same as Poisson(2)",
            partial(depgof.copula_test, other=model),
            counts,
        ),
        (
            "against the model",
            "multifractal",
            partial(depgof.copula_test, other=multifractal),
            multifractal.simulate(1256, count, rng=rng),
        ),
        *(
            ("lags 10 to 40", "ten-step sums", beyond, overlap.simulate(n, count, rng=rng))
            for n in (250, 1000)
        ),
        (
            "the same, with the model",
            "ten-step sums",
            partial(beyond, dependence=overlap),
            overlap.simulate(250, count, rng=rng),
        ),
    ]
    for name, data, test, x in cases:
        yield {"test": name, "data": data, "N": len(x), "size": rejected(test(x))}


def _bilinear(n: int, series: int, rng: Rng) -> Floats:
    e = rng.normal(size=(n + 2, series))
    return e[2:] + 0.5 * e[1:-1] * e[:-2]


def _burst(n: int, series: int, rng: Rng) -> Floats:
    since = np.arange(n)[:, None] - rng.integers(n - 60, size=series)
    return rng.normal(size=(n, series)) * (1 + ((since >= 0) & (since < 60)))


SERIAL_CASES: dict[str, processes.Sampler] = {
    "independent t(3)": lambda n, series, rng: rng.standard_t(3, (n, series)),
    "AR(1), 0.15": ar(0.15),
    "ARCH, 0.2": garch(0.2, 0, raw=True),
    "GARCH, 0.08, 0.90": garch(0.08, 0.9, raw=True),
    "GJR-GARCH, t(6) shocks": garch(0.02, 0.9, 0.12, 6, raw=True),
    "multifractal": lambda n, series, rng: processes.MULTIFRACTAL.simulate(n, series, rng=rng),
    "e(t) + 0.5 e(t-1) e(t-2)": _bilinear,
    "60 days at twice the scale": _burst,
}


def serial_power(series: int) -> Table:
    """Rejections at 5% on 500 values, beside statsmodels' tests: Ljung-Box with 10 lags, and BDS in
    two dimensions. The last row is the time for one series, in a panel for depgof."""

    def ljung_box(x: Floats) -> Floats:
        return np.array([acorr_ljungbox(each, [10])["lb_pvalue"].item() for each in x.T])

    tests: dict[str, Callable[[Floats], Floats]] = {
        "independence": lambda x: depgof.independence(x, workers=1).pvalue,
        "Ljung-Box": ljung_box,
        "on squares": lambda x: ljung_box(x * x),
        "BDS": lambda x: np.array([bds(each)[1] for each in x.T]),
    }
    seconds = dict.fromkeys(tests, 0.0)
    for name, sampler in SERIAL_CASES.items():
        x, row = sampler(500, series // 2, seeded("serial", name)), {"process": name}
        for test, pvalues in tests.items():
            start = time.process_time()
            row[test] = percent(pvalues(x) <= 0.05)
            seconds[test] += time.process_time() - start
        yield row
    calls = len(SERIAL_CASES) * (series // 2)
    yield {
        "process": "microseconds",
        **{test: round(1e6 * s / calls) for test, s in seconds.items()},
    }


def copula_power(series: int) -> Table:
    """Power at 5%."""
    rng = seeded("copula power")

    def draw(sampler: processes.Sampler, n: int = 1000) -> Floats:
        return sampler(n, series // 2, rng)

    leader, changed = draw(ar(0.5)), np.vstack([draw(ar(0.3), 1200), draw(ar(0.5), 800)])
    cases = [
        ("reversibility", "GJR-GARCH, t(6) shocks, N = 2500", [draw(GJR, 2500)]),
        ("copula_test", "AR(1) 0.3 against 0.5", [draw(ar(0.3)), draw(ar(0.5))]),
        (
            "copula_test",
            "Clayton chain 2 against AR(1) 0.7",
            [draw(processes.clayton(2)), draw(ar(0.7))],
        ),
        ("copula_test", "independent against GARCH", [draw(ar(0)), draw(garch(0.08, 0.9))]),
        ("copula_change_point", "AR(1) 0.3, then 0.5 from 1200 of 2000", [changed]),
        (
            "independence",
            "AR(1) 0.5, and another plus a fifth of it two steps on",
            [leader, draw(ar(0.5)) + 0.2 * np.roll(leader, 2, axis=0)],
        ),
    ]
    for test, name, samples in cases:
        yield {
            "test": test,
            "alternative": name,
            "power": rejected(getattr(depgof, test)(*samples)),
        }


def copula_pools(series: int) -> Table:
    """Size at 5% of pool=True, on panels of 50 series of 1000 values whose shocks are jointly
    Student's t(4). They are AR(1) 0.5, except for serial independence."""
    for correlation, staggered in ((0, False), (0.3, False), (0.6, False), (0.3, True)):
        rng, found = seeded("pooled copulas", correlation, staggered), []
        for _ in range(series // 8):
            normals = rng.normal(size=(1100, 51))
            shocks = correlation**0.5 * normals[:, :1] + (1 - correlation) ** 0.5 * normals[:, 1:]
            shocks /= np.sqrt(rng.chisquare(4, (1100, 1)) / 4)
            x = signal.lfilter([1], [1, -0.5], shocks, axis=0)[100:]
            absent = np.arange(1000)[:, None] < staggered * np.linspace(0, 800, 50)
            x, shocks = np.where(absent, np.nan, x), np.where(absent, np.nan, shocks[100:])
            results = {
                "serial independence": depgof.independence(shocks, pool=True),
                "two halves of the panel": depgof.copula_test(x[:, ::2], x[:, 1::2], pool=True),
                "no change": depgof.copula_change_point(x, pool=True),
            }
            found.append([result.pvalue <= 0.05 for result in results.values()])
        row = {
            "correlation": correlation,
            "starts spread over 800 steps": staggered,
            "panels": len(found),
        }
        yield {**row, **dict(zip(results, percent(found, axis=0), strict=True))}
