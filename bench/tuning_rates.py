"""The record of a tuned constant, and the rates by which it is judged."""

import contextlib
import enum
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from unittest import mock

import numpy as np
from numpy.typing import NDArray

import depgof
from depgof._inference import calibration, coordinates
from depgof._inference.dependence import memory, spectra, volatility
from depgof._inference.seasons import design
from depgof._inference.sources import one_sample
from processes import Floats, Process
from rates import seeded

Events = NDArray[np.bool_]
_RULES = spectra.rule, memory.rule, volatility.rule
_SEASONAL = design._design, design._regression
_LEVELS = one_sample._regular_levels, one_sample._shared_levels
_READERS = *_RULES, *_SEASONAL, *_LEVELS, coordinates._shared_probes, coordinates._shared_modes


class Kind(enum.Enum):
    """What a rate counts, and what is wrong if it is poor."""

    SIZE = "size", "the size is too high"
    POWER = "power", "the power is too low"
    COVERAGE = "coverage", "the coverage is too low"
    SILENT = "false rejections without a warning", "a warning is missing"
    HEEDED = "due warnings", "a warning is missing"
    NEEDLESS = "needless warnings", "a warning is too frequent"

    def __init__(self, noun: str, fault: str) -> None:
        self.noun, self.fault = noun, fault

    @property
    def sign(self) -> int:
        """1 if a higher rate is better, and -1 if a lower one is."""
        return 1 if self in (Kind.POWER, Kind.COVERAGE, Kind.HEEDED) else -1


class Call(NamedTuple):
    """A call of depgof on a panel, which has one series a column."""

    name: str
    run: Callable[[Floats], Any]

    def after(self, name: str, alter: Callable[[Floats], Floats]) -> "Call":
        return Call(f"{self.name}, {name}", lambda x: self.run(alter(x)))

    def shifted(self, shift: float) -> "Call":
        return self.after(f"shift {shift}", lambda x: x + shift)

    def scaled(self, factor: float) -> "Call":
        return self.after(f"scale {factor}", lambda x: x * factor)

    def stepped(self, step: float, at: float = 0.5) -> "Call":
        return self.after(
            f"step {step} at {at}", lambda x: x + step * (np.arange(len(x)) >= at * len(x))[:, None]
        )


class Rate(NamedTuple):
    kind: Kind
    process: Process
    call: Call
    count: Callable[[Any], Events]  # From the call's answer, whether each series counts.

    def __str__(self) -> str:
        return f"{self.kind.noun} of {self.call.name}; {self.process.name}, N {self.process.length}"

    def events(self, series: int, seed: str) -> Events:
        """On the same series whenever `series` and `seed` are the same."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", depgof.DependenceWarning)
            return self.count(self.call.run(_drawn(self.process, series, seed)))


@functools.lru_cache(maxsize=8)
def _drawn(process: Process, series: int, seed: str) -> Floats:
    return process.draw(series, seeded(seed, process.name, process.length))


def _rejected(result: Any) -> Events:
    return np.asarray(result.pvalue <= 0.05)


def _doubted(result: depgof.Result, doubt: int = -1) -> Events:
    return np.asarray((result._settings.flags & doubt) != 0)


def size(process: Process, call: Call) -> Rate:
    return Rate(Kind.SIZE, process, call, _rejected)


def power(process: Process, call: Call) -> Rate:
    return Rate(Kind.POWER, process, call, _rejected)


def silent(process: Process, call: Call) -> Rate:
    return Rate(Kind.SILENT, process, call, lambda result: _rejected(result) & ~_doubted(result))


def heeded(process: Process, call: Call, doubt: int = -1) -> Rate:
    return Rate(Kind.HEEDED, process, call, functools.partial(_doubted, doubt=doubt))


def needless(process: Process, call: Call, doubt: int = -1) -> Rate:
    return Rate(Kind.NEEDLESS, process, call, functools.partial(_doubted, doubt=doubt))


def _covers(result: depgof.Result, location: float) -> Events:
    return np.asarray(np.abs(result.params["loc"] - location) <= 1.96 * result.stderr["loc"])


def coverage(process: Process, call: Call) -> Rate:
    """The share of 95% intervals for the location that hold the true one."""
    return Rate(Kind.COVERAGE, process, call, lambda result: _covers(result, 0))


def excludes(process: Process, call: Call, location: float) -> Rate:
    """The share of those intervals that leave out a wrong location."""
    call = call._replace(name=f"{call.name}, interval against {location}")
    return Rate(Kind.POWER, process, call, lambda result: ~_covers(result, location))


class Constant(NamedTuple):
    """A constant of the calibration module, or one entry of it, and why it is not neutral."""

    name: str
    entry: str | int | None
    neutral: float  # It switches the effect off, or is the obvious untuned choice.
    others: tuple[float, ...]  # Further values to show.
    gain: Rate  # The neutral value makes this worse,
    bound: float | None  # and the tuned one keeps it on this side. None: no gain was found.
    cost: Rate  # The other side of the trade-off.
    series: int = 1000  # Enough for a gain of about six standard errors.

    def __str__(self) -> str:
        return self.name if self.entry is None else f"{self.name}[{self.entry!r}]"

    @property
    def tuned(self) -> float:
        whole = getattr(calibration, self.name)
        return whole if self.entry is None else whole[self.entry]

    def events(self, value: float, rate: Rate, series: int, seed: str) -> Events:
        """The events of a rate, when the constant has this value."""
        if value == self.tuned:
            return _tuned_events(rate, series, seed)
        whole = getattr(calibration, self.name)
        if isinstance(whole, dict):
            whole = {**whole, self.entry: value}
        elif isinstance(whole, tuple):
            whole = tuple(value if i == self.entry else old for i, old in enumerate(whole))
        with _varied(self.name, value if self.entry is None else whole):
            return rate.events(series, seed)


_tuned_events = functools.cache(Rate.events)


def paired_z(first: Events, second: Events) -> float:
    """McNemar's statistic for the excess of the first rate over the second."""
    return float((first.sum() - second.sum()) / np.sqrt(max(1, np.sum(first != second))))


@contextlib.contextmanager
def _varied(name: str, value: Any) -> Iterator[None]:
    """While it lasts, depgof runs with this value of a constant of the calibration module."""

    def forget() -> None:
        for reader in _READERS:
            reader.cache_clear()

    try:
        with mock.patch.object(calibration, name, value):
            forget()
            yield
    finally:
        forget()
