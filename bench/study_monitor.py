"""The study's tables on the monitor, with a budget of 5% of false alarms in 1000 steps.

A delay counts the changed values that were seen, so an alarm at the first has a delay of 1.
"""

import copy
import importlib.util
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats

import depgof
from depgof import models
from processes import HELD_OUT, LONG_MEMORY, REFERENCE, TUNING, Floats, Process, Rng, gaussian
from rates import marked, percent, seeded
from records import Row, Table

HORIZON = 1000
CHANGES = {
    **{f"mean + {shift}": (shift, 1.0) for shift in (0.25, 0.5, 1)},
    **{f"scale x {scale}": (0.0, scale) for scale in (1.25, 1.5, 3, 0.6)},
}
_PLAIN_BANK = [
    *((s, 1.0) for s in (0.4, -0.4, 1.2, -1.2)),
    *((0.0, s) for s in (0.4, 0.75, 1.3, 2.2)),
]


def delay(monitor: depgof.Monitor, values: Floats) -> float:
    alarms = monitor.update(values)
    return alarms[0].position + 1 if alarms else np.inf


def against_law(x: Floats, law: Any = "norm", **options: Any) -> Floats:
    """The delay of each column's own monitor."""
    fresh = depgof.Monitor(law, horizon=HORIZON, **options)
    return np.array([delay(copy.copy(fresh), each) for each in x.T])


def monitor_false_alarms(series: int) -> Table:
    """Monitors against a law that raise any false alarm, in the first horizon and in each of the
    next two among those that had raised none."""
    rng, overlap, length = seeded("false alarms"), models.Overlap(10), 3 * HORIZON

    def book() -> float:
        normals = rng.normal(size=(length, 301))
        monitor = depgof.Monitor("norm", horizon=HORIZON, series=300)
        return delay(monitor, 0.3**0.5 * normals[:, :1] + 0.7**0.5 * normals[:, 1:])

    cases = {
        "one series": lambda: against_law(rng.normal(size=(length, series))),
        "Poisson(2) counts": lambda: against_law(
            rng.poisson(2, (length, series)), stats.poisson(2)
        ),
        "300 series, correlated at 0.3": lambda: np.array([book() for _ in range(series // 4)]),
        "ten-step sums, with Overlap(10)": lambda: against_law(
            overlap.simulate(length, series, rng=rng), dependence=overlap
        ),
    }
    for name, run in cases.items():
        first = run()
        rates = [percent(first[first > k * HORIZON] <= (k + 1) * HORIZON) for k in range(3)]
        yield {
            "data": name,
            "monitors": len(first),
            "first horizon": rates[0],
            "second": rates[1],
            "third": rates[2],
        }


def _highest_sums(x: Floats, laws: list[tuple[float, float]]) -> Floats:
    """At each time, the highest that any of Page's sums for these normal laws has been."""
    highest = np.zeros_like(x)
    for mean, scale in laws:
        walk = np.cumsum(x * x / 2 - ((x - mean) / scale) ** 2 / 2 - np.log(scale), axis=0)
        highest = np.maximum(highest, walk - np.minimum(np.minimum.accumulate(walk), 0))
    return np.maximum.accumulate(highest)


def monitor_delays(series: int) -> Table:
    """Median delays against a normal law, for a change at step 200. Beside them are those of a
    plain bank of eight sums with one simulated threshold, and of the one sum that knows the
    change."""
    rng, steady = seeded("delays"), 200
    null = rng.normal(size=(HORIZON, series))

    def median(first: Floats) -> float:
        return float(np.median(first[first > steady]) - steady)

    def peer(x: Floats, laws: list[tuple[float, float]]) -> float:
        key = tuple(laws)
        if key not in thresholds:
            thresholds[key] = np.quantile(_highest_sums(null, laws)[-1], 0.95)
        return median(np.sum(_highest_sums(x, laws) < thresholds[key], axis=0) + 1.0)

    thresholds: dict[Any, float] = {}
    for name, (mean, scale) in CHANGES.items():
        x = rng.normal(size=(HORIZON, series // 2))
        x[steady:] = mean + scale * x[steady:]
        yield {
            "change": name,
            "Monitor": median(against_law(x)),
            "the plain bank": peer(x, _PLAIN_BANK),
            "knowing the change": peer(x, [(mean, scale)]),
        }


def _against_reference(process: Process, series: int) -> Row:
    x = process.draw(
        series, seeded("monitor", process.name, process.length), process.length + HORIZON
    )
    found, warned = [], []
    for reference, later in zip(x[:-HORIZON].T, x[-HORIZON:].T, strict=True):
        monitor = depgof.Monitor(reference, horizon=HORIZON)
        warned.append(bool(monitor.warnings))
        found.append(
            [delay(copy.copy(monitor), y) for y in (later, later + 1, later + 3, 3 * later)]
        )
    steady, *changed = np.transpose(found)
    delays = [median if (median := np.median(each)) <= HORIZON else None for each in changed]
    return {
        **marked(process, x),
        "false alarms": percent(steady <= HORIZON),
        "with no warning": percent((steady <= HORIZON) & ~np.array(warned)),
        "warned": percent(warned),
        **dict(zip(("mean + 1", "mean + 3", "scale x 3"), delays, strict=True)),
    }


def monitor_reference(series: int) -> Table:
    """Monitors against a reference of N values: their false alarms, and their median delays for a
    change at once. A blank delay is beyond the horizon."""
    for process in (*REFERENCE, REFERENCE[2]._replace(length=5000), *TUNING, *HELD_OUT):
        yield _against_reference(process, series // 4)


def monitor_panels(series: int) -> Table:
    """Monitors of 100 independent series against references of 1000 values that raise any false
    alarm, and the median delay of one series' alarm if its mean rises by 3."""
    for process in (REFERENCE[1], REFERENCE[6], TUNING[0], HELD_OUT[0], HELD_OUT[3], HELD_OUT[7]):
        x = process.draw(series, seeded("monitored panels", process.name), 1000 + HORIZON)
        false, delays = [], []
        for panel in np.split(x, series // 100, axis=1):
            monitor = depgof.Monitor(panel[:1000], horizon=HORIZON)
            false.append(bool(copy.copy(monitor).update(panel[1000:])))
            found = [alarm.position + 1 for alarm in monitor.update(panel[1000:] + 3)]
            delays += found + [np.inf] * (100 - len(found))
        row = {"process": process.name, "held out": process in HELD_OUT, "panels": len(false)}
        yield {**row, "false alarms": percent(false), "mean + 3": np.median(delays)}


def monitor_long_memory(series: int) -> Table:
    """The same under long memory."""
    for process in LONG_MEMORY:
        yield _against_reference(process, series // 16)


def kswin() -> Callable[[float], bool]:
    from river import drift

    detector = drift.KSWIN(seed=0)

    def update(value: float) -> bool:
        detector.update(value)
        return bool(detector.drift_detected)

    return update


def _page_hinkley() -> Callable[[float], bool]:
    from frouros.detectors.concept_drift import PageHinkley

    detector = PageHinkley()

    def update(value: float) -> bool:
        detector.update(value)
        return bool(detector.drift)

    return update


def monitor_peers(series: int) -> Table:
    """Each cell is the share of 1000 steady steps with a false alarm, and the median delay of the
    first alarm after the mean then rises by 2. Monitor has a reference of 2000 values. The others
    have their defaults, learn from the stream, and start afresh after a false alarm."""

    def peer(make: Callable[[], Callable[[float], bool]], x: Floats) -> list[float]:
        update, false = make(), False
        for step, value in enumerate(x.tolist(), 1):
            if update(value):
                if step > HORIZON:
                    return [false, step - HORIZON]
                update, false = make(), True
        return [false, np.inf]

    def ours(reference: Floats, x: Floats) -> list[float]:
        monitor = depgof.Monitor(reference, horizon=HORIZON)
        if false := bool(monitor.update(x[:HORIZON])):
            monitor.reset()
        return [false, delay(monitor, x[HORIZON:]) - HORIZON]

    peers = {"river's KSWIN": kswin}
    if importlib.util.find_spec("frouros"):  # It pins an older NumPy, so it is no requirement.
        peers["frouros' Page-Hinkley"] = _page_hinkley
    warnings.filterwarnings("ignore", "ks_2samp: Exact")
    for phi in (0, 0.5, 0.9):
        x = gaussian((1, phi))(3500, series // 100, seeded("peers", phi)).T
        x[:, 3000:] += 2
        found = {"Monitor": [ours(each[:2000], each[2000:]) for each in x]}
        found |= {name: [peer(make, each[2000:]) for each in x] for name, make in peers.items()}
        row: Row = {"data": f"AR(1), {phi}" if phi else "independent", "series": len(x)}
        for name, outcomes in found.items():
            false, delays = np.transpose(outcomes)
            row[name] = [
                percent(false),
                median if (median := np.median(delays)) < np.inf else "never",
            ]
        yield row


def _sticky(n: int, series: int, rng: Rng, shares: Floats, stay: float) -> Floats:
    """Codes that keep their value with this chance, and are otherwise drawn afresh."""
    fresh = rng.choice(len(shares), (n, series), p=shares / shares.sum())
    since = np.where(rng.random((n, series)) < stay, 0, np.arange(n)[:, None])
    return np.take_along_axis(fresh, np.maximum.accumulate(since), axis=0)


def _mixed_cases(rng: Rng, series: int) -> Iterator[tuple[str, Any, Floats, Floats]]:
    """A name, a period, steady values, and the last HORIZON of them with a change."""
    for years in (2, 3, 10):
        days = np.arange(round(365.25 * years) + HORIZON)[:, None]
        wave, noise = np.sin(2 * np.pi * days / 365.25), gaussian((1, 0.7))(len(days), series, rng)
        steady, changed = (3 * wave + (1 + 0.3 * wave) * (noise + shift) for shift in (0, 2))
        yield f"a yearly wave, {years} years; + 2", 365.25, steady, changed[-HORIZON:]
    wet, dry = (np.round(np.maximum(noise + 0.6 * wave - level, 0) ** 2, 1) for level in (0.3, 2.3))
    yield "rain, 10 years; a drought", 365.25, wet, dry[-HORIZON:]
    hours = np.arange(8 * 168 + HORIZON)[:, None]
    busy = 1 + 4 * ((hours % 24 >= 9) & (hours % 24 < 17) & (hours % 168 < 120))
    load = np.exp(0.3 * gaussian((1, 0.7))(len(hours), series, rng))
    steady, changed = (rng.poisson(10 * busy * load * factor) for factor in (1, 1.8))
    yield "counts in office hours, 8 weeks; x 1.8", [24, 168], steady, changed[-HORIZON:]
    for size, stay in ((4, 0), (4, 0.8), (60, 0), (60, 0.8)):
        shares = 1 / np.sqrt(1 + np.arange(size))
        steady, changed = (
            _sticky(n, series, rng, each, stay).astype(str)
            for n, each in (
                (3000 + HORIZON, shares),
                (HORIZON, shares * np.resize([0.25, 1.75], size)),
            )
        )
        yield (
            f"{size} codes that stay with a chance of {stay}; shares x 0.25 and 1.75",
            None,
            steady,
            changed,
        )


def monitor_mixed(series: int) -> Table:
    """Monitors of seasonal data with `period`, and of text against 3000 values: their false alarms,
    and their median delay for a change at once."""
    for name, period, steady, changed in _mixed_cases(seeded("mixed monitors"), series // 10):
        found = []
        for x, y in zip(steady.T, changed.T, strict=True):
            monitor = depgof.Monitor(x[:-HORIZON], horizon=HORIZON, period=period)
            found.append([delay(copy.copy(monitor), x[-HORIZON:]), delay(monitor, y)])
        false, delays = np.transpose(found)
        median = np.median(delays)
        row = {"data; change": name, "false alarms": percent(false <= HORIZON)}
        yield {**row, "delay": median if median <= HORIZON else None}
