"""Doubts about an answer's validity, and the warnings that voice them."""

import contextlib
import contextvars
import enum
import os
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .types import Ints


class DependenceWarning(UserWarning):
    """Base of all doubts about the validity of an answer."""


class OrderWarning(DependenceWarning):
    """The observations do not seem to be in time order, or their values to have an order."""


class TrendWarning(DependenceWarning):
    """The series has no fixed law: it looks like prices or a trend, or holds a step."""


class PersistenceWarning(DependenceWarning):
    """The series is too persistent for its length."""


class LongMemoryWarning(DependenceWarning):
    """The default test rejects, but long memory is plausible and would explain that."""


class SeasonWarning(DependenceWarning):
    """A season shows in the data, and no `period` covers it."""


class FitWarning(DependenceWarning):
    """A fit failed, or ran to a limit of its family."""


class SupportWarning(DependenceWarning):
    """A value, or a tie, is impossible under the law."""


class SparseDataWarning(DependenceWarning):
    """Too few observations bear on part of the answer."""


class Doubt(enum.IntEnum):
    """One bit each in a series' flags. Stored results hold these bits, so they never change."""

    SORTED = 1 << 0
    TREND = 1 << 1
    FAILED_FIT = 1 << 2
    IMPOSSIBLE = 1 << 3
    PERSISTENT = 1 << 4
    MOVING_EDGE = 1 << 5  # Only in results that 0.1.0 stored.
    BOUNDARY = 1 << 6
    LONG_MEMORY = 1 << 7
    NARROW_RANGE = 1 << 8
    SHORT_FOR_LAG = 1 << 9
    ROUNDED_CDF = 1 << 10
    TIES = 1 << 11
    STEP = 1 << 12
    COARSE_KERNEL = 1 << 13
    TOO_SHORT = 1 << 14
    CONSTANT = 1 << 15
    UNMEASURED = 1 << 16
    INVALID_LAW = 1 << 17
    SATURATED = 1 << 18
    ON_EDGE = 1 << 19
    MISSING = 1 << 20
    FEW_EVENTS = 1 << 21
    SLOW_SIGN = 1 << 22
    OF_SIZE = 1 << 23  # No doubt of its own: the long memory lies in the size of the values.
    CROWDED = 1 << 24
    FEW_PAIRS = 1 << 25
    OTHER_LAW = 1 << 26
    SLOW_COPULA = 1 << 27
    SHORT_FOR_TEST = 1 << 28
    OTHER_TIES = 1 << 29
    ZERO_TRANSFORM = 1 << 30
    COARSE_TRANSFORMS = 1 << 31
    TOO_FEW_DAYS = 1 << 32
    SHORT_REFERENCE = 1 << 33
    BLIND = 1 << 34
    NO_ORDER = 1 << 35
    SEASON = 1 << 36
    FEW_CYCLES = 1 << 37
    SPARSE_SEASON = 1 << 38
    SLOW_CATEGORIES = 1 << 43
    UNMEASURED_CATEGORIES = 1 << 44
    FEW_RUNS = 1 << 45
    OTHER_UNITS = 1 << 46
    OTHER_HORIZON = 1 << 47
    SHORT_HISTORY = 1 << 48


# The gravest first. {} stands for the details of the series that are named.
_VOICES: dict[Doubt, tuple[type[DependenceWarning], str]] = {
    Doubt.SORTED: (
        OrderWarning,
        "the values are sorted, so their dependence cannot be measured. Pass them in time order, "
        "or test with dependence='iid' if they are independent.",
    ),
    Doubt.SEASON: (
        SeasonWarning,
        "a season shows that no period covers, so the result may be far too bold or far too "
        "cautious. Its period is about {}: pass the true one as period=, in a list if there are "
        "several.",
    ),
    Doubt.TREND: (
        TrendWarning,
        "the data look like prices or a trend, which have no fixed law. Test returns, differences "
        "or residuals instead. If they have a season, pass its period.",
    ),
    Doubt.STEP: (
        TrendWarning,
        "a sample holds a clear step, which passes for dependence, so the p-value may be too "
        "large. Date it with change_point. Under dependence='reference' only the first sample must "
        "be steady.",
    ),
    Doubt.TOO_SHORT: (
        SparseDataWarning,
        "empty or too short, and left out. A series needs 16 observations, or 2 if the dependence "
        "is not measured on it.",
    ),
    Doubt.FEW_CYCLES: (
        SparseDataWarning,
        "its values cover too little of the cycles of period, and it is left out. Test it alone "
        "to see what it lacks.",
    ),
    Doubt.SHORT_FOR_TEST: (
        SparseDataWarning,
        "too short for these lags, and left out. A series needs 32 observations, and four times as "
        "many as the longest lag.",
    ),
    Doubt.CONSTANT: (
        SparseDataWarning,
        "constant, so its dependence cannot be measured, and left out.",
    ),
    Doubt.INVALID_LAW: (FitWarning, "the given parameters are not valid, so the result is NaN."),
    Doubt.FAILED_FIT: (FitWarning, "the fit failed, so the result is NaN: {}."),
    Doubt.IMPOSSIBLE: (
        SupportWarning,
        "the value {} is impossible under the law, which refutes it whatever the p-value.",
    ),
    Doubt.ROUNDED_CDF: (
        SupportWarning,
        "a value is all but impossible under the law: its cdf rounds to 0 or 1, so the statistic "
        "is infinite. If the law is a bare cdf, pass the distribution, which keeps more digits.",
    ),
    Doubt.ON_EDGE: (
        SupportWarning,
        "a value lies exactly on an edge of the law, and was taken to lie halfway to the next. "
        "If it is the transform of a far outlier, rounded to 0 or 1, the p-value is far too large: "
        "test the values themselves against their law, or keep the transforms off 0 and 1.",
    ),
    Doubt.ZERO_TRANSFORM: (
        SupportWarning,
        "a transform is exactly 0, and counts as a loss that the forecast ruled out. If it only "
        "lay below all of m scenarios, the p-values are far too small: pass (k + 0.5) / (m + 1), "
        "where k scenarios lie below the outcome.",
    ),
    Doubt.OTHER_UNITS: (
        SupportWarning,
        "the losses fall far short of their value at risk, which passes every test. Check that "
        "both are in the same units, and that a loss is a negative outcome.",
    ),
    Doubt.OTHER_HORIZON: (
        DependenceWarning,
        "consecutive rows are not correlated as the horizon would make them. It is the number of "
        "rows that each outcome spans: 10 for ten-day outcomes every day, and 1 if none overlap.",
    ),
    Doubt.SHORT_HISTORY: (
        SparseDataWarning,
        "it has under 30 days, or under three horizons, so a green zone says almost nothing.",
    ),
    Doubt.COARSE_TRANSFORMS: (
        SparseDataWarning,
        "the transforms take too few values to show the level of the value at risk. Forecast from "
        "more scenarios, keep more digits, or lower var_level.",
    ),
    Doubt.TOO_FEW_DAYS: (
        SparseDataWarning,
        "too few days, or none, so p is NaN. A series needs one day, and a book three, or if "
        "the forecasts overlap, six times their horizon.",
    ),
    Doubt.MISSING: (
        SparseDataWarning,
        "the second sample lacks {} values after its first, far more than the reference does. They "
        "are left out, so a feed that has died passes the test.",
    ),
    Doubt.TIES: (
        SupportWarning,
        "many values are equal, which a continuous law forbids, and that alone may reject it. If "
        "they were rounded, censored or truncated, say so with depgof.recorded, whose "
        "zero_inflated allows for exact zeros.",
    ),
    Doubt.OTHER_LAW: (
        TrendWarning,
        "the law of the values changes too, which can pass for a change of their dependence. Date "
        "that with change_point, and compare the periods on either side with copula_test.",
    ),
    Doubt.FEW_PAIRS: (
        SparseDataWarning,
        "the events are too few to show their dependence, so they were compared with their own "
        "shuffles. If they cluster under the null, the p-value is too small: pass a model.",
    ),
    Doubt.NO_ORDER: (
        SparseDataWarning,
        "the pairs are exactly the same backwards, as those of any two values are, so p = 1 says "
        "nothing. Test the values themselves, and not flags of them.",
    ),
    Doubt.OTHER_TIES: (
        SupportWarning,
        "the two sides have different ties, which weaken a dependence, and that alone may reject "
        "the null. Round both alike, or test one series at a time against a model.",
    ),
    Doubt.SLOW_COPULA: (
        LongMemoryWarning,
        "the p-value may be far too small, as the data may have a memory that is long beside "
        "their length, or a season. Remove any season by a smooth fit, or pass a model as "
        "dependence: for returns a fitted GARCH or models.Multifractal, and for other data "
        "models.Simulated.",
    ),
    Doubt.LONG_MEMORY: (
        LongMemoryWarning,
        "the p-value may be far too small, as the data may have a memory that is long beside "
        "their length. dependence='long' gives p = {}. Use it, or pass a model.",
    ),
    Doubt.SLOW_SIGN: (
        LongMemoryWarning,
        "the p-value may be far too small, as the level of the data, and not only their size, may "
        "have a memory that is long beside their length. Use dependence='long', or pass a model.",
    ),
    Doubt.PERSISTENT: (
        PersistenceWarning,
        "the data are too persistent for their length, so the p-value may be too small. Use a "
        "longer series, or pass 'long', a model or a pooled kernel as dependence.",
    ),
    Doubt.SHORT_REFERENCE: (
        PersistenceWarning,
        "too short for its memory: it is worth few independent values, so a change may take very "
        "long to show, and false alarms may exceed their budget. Use a longer reference.",
    ),
    Doubt.BLIND: (
        PersistenceWarning,
        "the monitor is nearly blind: beside this dependence, even a tripled scale may raise no "
        "alarm within the horizon. Monitor the residuals of a model, or use a longer reference.",
    ),
    Doubt.UNMEASURED: (
        PersistenceWarning,
        "the values are constant, so their dependence cannot be measured. The p-value is that of "
        "independent data, and too small if values come in runs; pass a model for that.",
    ),
    Doubt.SLOW_CATEGORIES: (
        PersistenceWarning,
        "the shares of the categories move slowly within a sample, as under a step, a season or a "
        "long memory, so the p-value may be wrong. Use longer samples. Under "
        "dependence='reference' only the first must be steady.",
    ),
    Doubt.UNMEASURED_CATEGORIES: (
        PersistenceWarning,
        "the category never changes where the dependence is measured. The p-value is that of "
        "independent data, and too small if the categories come in runs.",
    ),
    Doubt.BOUNDARY: (
        FitWarning,
        "{} ran to a limit of the family, so the test takes it as known, and the parameters mean "
        "little. Fit the limiting law, such as the normal for t, or use known_params.",
    ),
    Doubt.SATURATED: (
        FitWarning,
        "the family has a parameter for each share of values that could differ, so it fits any "
        "such data, and p = 1 says nothing. Fix a parameter with known_params to have a test.",
    ),
    Doubt.NARROW_RANGE: (
        SparseDataWarning,
        "fewer than 10 observations are expected in quantile_range, too few for the limit law. "
        "Widen the range, or use a longer series.",
    ),
    Doubt.SPARSE_SEASON: (
        SparseDataWarning,
        "a sample is expected to hold fewer than 10 values other than the commonest, and a test "
        "with period has no exact law for so few, so the p-value may be too small. Use a longer "
        "sample.",
    ),
    Doubt.FEW_EVENTS: (
        SparseDataWarning,
        "the law is rejected for a lack of events, but so few were seen that they cannot show "
        "whether events come in clusters. If they do, as in overlapping returns, the p-value is "
        "too small: pass a model as dependence. If they cannot, pass 'iid'.",
    ),
    Doubt.FEW_RUNS: (
        SparseDataWarning,
        "the rejection rests on a few long runs of one category, of which the reference holds too "
        "few to show how often they come. If such spells are usual, the p-value is too small: use "
        "a longer reference.",
    ),
    Doubt.COARSE_KERNEL: (
        SparseDataWarning,
        "quantile_range spans too few cells of the kernel's grid, so the p-value may be too "
        "small. Widen the range, or if the kernel has under 2,000 cells, make it with a larger "
        "grid or pass a model.",
    ),
    Doubt.CROWDED: (
        SupportWarning,
        "many values lie too close together to be told apart in a pool of this size, and were "
        "spread evenly, so the statistic may be wrong. Subtract the value that they crowd around.",
    ),
    Doubt.SHORT_FOR_LAG: (
        SparseDataWarning,
        "too short for some of the lags, and left out of the average at those. Drop such series, "
        "or ask for shorter lags, to average the same series throughout.",
    ),
}
_TO_VOLATILITY = (
    " That memory lies mostly in the size of the values, as in returns. "
    "dependence='volatility' allows for that, and has far more power than 'long'."
)
_NAMED = 10
_held: contextvars.ContextVar[list["Note"]] = contextvars.ContextVar("held")


class Note(NamedTuple):
    category: type[DependenceWarning]
    text: str


def notes_for(
    flags: Ints,
    describe: Callable[[Sequence[int], int], str],
    details: Mapping[int, Mapping[int, str]] | None = None,
) -> list[Note]:
    """One note for each doubt that is raised, naming the first few series that raise it."""
    if not (raised := int(np.bitwise_or.reduce(flags))):
        return []
    notes = []
    for doubt, (category, text) in _VOICES.items():
        if raised & doubt:
            series = np.flatnonzero(flags & doubt)
            named = series[:_NAMED].tolist()
            if "{}" in text:  # A result that 0.1.0 stored has no details.
                listed = [(details or {}).get(doubt, {}).get(s, "?") for s in named]
                listed = (
                    listed[:1]
                    if len(set(listed)) == 1
                    else listed + ["..."] * (len(series) > _NAMED)
                )
                text = text.format(("; " if doubt is Doubt.FAILED_FIT else ", ").join(listed))
            if doubt is Doubt.LONG_MEMORY and np.mean(flags[series] & Doubt.OF_SIZE > 0) > 0.5:
                text += _TO_VOLATILITY
            notes.append(Note(category, f"{describe(named, len(series))}: {text}"))
    return notes


def gravest_first(notes: Sequence[Note]) -> list[Note]:
    order = [category for category, _ in _VOICES.values()]
    return sorted(notes, key=lambda note: order.index(note.category))


def doubt_names(flags: Ints) -> list[str]:
    """For each series, its doubts in a few words."""
    words = {
        bits: ", ".join(doubt.name.lower() for doubt in Doubt if bits & doubt & ~Doubt.OF_SIZE)
        for bits in np.unique(flags).tolist()
    }
    return [words[bits] for bits in flags.tolist()]


@contextlib.contextmanager
def holding() -> Iterator[list[Note]]:
    """Keeps back the notes of the public functions that another one calls, for one warning."""
    token = _held.set(notes := list[Note]())
    try:
        yield notes
    finally:
        _held.reset(token)


def warn(notes: Sequence[Note]) -> None:
    """Issue one warning for all the notes, in the first one's category, at the caller's line."""
    if (held := _held.get(None)) is not None:
        held += notes
    if held is not None or not notes:
        return
    package, level = os.path.dirname(os.path.dirname(__file__)) + os.sep, 1
    while sys._getframe(level - 1).f_code.co_filename.startswith(package):
        level += 1
    warnings.warn("\n".join(note.text for note in notes), notes[0].category, stacklevel=level)
