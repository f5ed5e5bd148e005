"""A monitor, which takes in values as they come and keeps its false alarms within a budget."""

import collections
import math
import os
import threading
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import public
from .._base.docstrings import shared_parameters
from .._base.doubts import Note, SupportWarning, warn
from .._base.runtime import optional, thread_count
from .._data.cycles import Period
from .._data.feed import NO_TIME
from .._inference.monitor.watch import ALARMED, MISSING
from .._render import monitors as figures
from .._render.text import Report, number
from .monitor_start import first_state
from .monitor_state import Record, State

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WORTH_THREADS = 50_000  # Values.
_SHOWN = 12


class Alarm(NamedTuple):
    """A change that a `Monitor` has found.

    Attributes
    ----------
    series : label, int or None
        Its name, or its column. None for a single series that has no name.
    position : int
        Of the value that raised the alarm. The monitored times count from 0.
    time : label or int
        That value's label in the index, or failing an index its position again.
    start : int
        The position at which the change seems to begin.
    kind : str
        "higher", "lower", "wider", "narrower", "heavier tails" or "missing": the likeliest of these
        at the time of the alarm. A column of categories has "other shares" or "missing".
    start_time : label, int or None
        The same for `start`. It is None if that lies before the labels that are kept, which are
        the latest 1000.
    """

    series: Any
    position: int
    time: Any
    start: int
    kind: str
    start_time: Any


class Monitor(public.Stored):
    """Watches one series or a panel for a change of law, with a budget for false alarms.

    An update takes a time and a memory that do not grow with the history, and the alarms do not
    depend on how the values are cut into updates. Discrete and tied values are allowed for. NaN is
    skipped and counted, and a long run of it raises an alarm. Threads may share a monitor.

    Parameters
    ----------
    reference : array_like, str, distribution or callable
        Past values from a steady period, with one series a column, which may hold text or
        other categories. Or a law, such as "uniform" for
        the transforms of a forecast; a SciPy law may have parameters for each series.
    horizon : int
        The number of times to which `alpha` refers. The monitor runs on past it.
    alpha : float, default 0.05
        The most that the chance may be of any false alarm, in any series, within `horizon` times.
    dependence : {"auto", "iid"}, Kernel or model, optional
        By default it is measured on reference data, and values from a law are taken as independent.
        A model such as ``models.Overlap(10)``, or a fitted `arch` model, is taken as known.
    series : int or sequence, optional
        With a law, the number or the names of a panel's series.
    period : float, str or list of these, optional
        The length of a season of the reference: in steps, or with dates also "1D", "7D" or "1Y".
        The monitor then watches the law at each phase. The reference must span two cycles.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.5).simulate(3000, rng=0)
    >>> x[2500:] += 2
    >>> monitor = depgof.Monitor(x[:2000], horizon=1000)
    >>> monitor.update(x[2000:2500])
    []
    >>> (alarm,) = monitor.update(x[2500:])
    >>> alarm.kind, 500 < alarm.position < 550
    ('higher', True)
    """

    def __init__(
        self,
        reference: Any,
        *,
        horizon: int,
        alpha: float = 0.05,
        dependence: Any = None,
        series: Any = None,
        period: Period = None,
    ) -> None:
        self._state = first_state(reference, horizon, alpha, dependence, series, period)
        self._lock = threading.Lock()

    @shared_parameters
    def update(self, values: Any, *, time: Any = None, workers: int | None = None) -> list[Alarm]:
        """Take in the values of one time, or of many. After an error the monitor is as it was.

        Parameters
        ----------
        values : float, dict or array_like
            For one series, a value or a series of them. For a panel, a row, a dictionary by name,
            or a frame or matrix with one row a time. Columns are matched by label, and one that is
            absent counts as missing. Dates must come after all that were seen.
        time : date or int, optional
            That of one value, one row or a dictionary.
        ...

        Returns
        -------
        list of Alarm
            The new ones. A series alarms once, until it is reset.
        """
        state = self._state
        table, times = state.columns.read(state.coded(values), time)
        low, high = state.support
        if (low > -math.inf or high < math.inf) and (
            odd := table[(table < low) | (table > high)]
        ).size:
            text = (
                f"values holds {odd[0]:g}, which the law cannot give, and which counts as extreme."
            )
            warn([Note(SupportWarning, f"{text} If it marks a missing value, pass NaN.")])
        threads = thread_count(workers) if workers is not None or table.size > _WORTH_THREADS else 1
        with self._lock:
            return [*map(self._alarm, state.advance(table, times, threads))]

    @property
    def alarms(self) -> list[Alarm]:
        """All so far, oldest first. A reset keeps them."""
        with self._lock:
            return [*map(self._alarm, self._state.records)]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of each doubt about the reference."""
        return self._state.warnings

    def reset(self, series: Any = None) -> None:
        """Drop the evidence against a series, so that it can alarm again. The reference stays.

        Parameters
        ----------
        series : label or list of labels, optional
            By default, all of them.
        """
        names, columns = series if isinstance(series, list) else [series], self._state.columns
        rows = slice(None) if series is None else [*map(columns.place, names)]
        with self._lock:
            self._state.watch.reset(rows)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a file without pickles. If the writing is cut short, any older file stays whole."""
        with self._lock:
            self._state.write(path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Monitor":
        """The monitor that `save` wrote. It goes on bit for bit as that one would have."""
        monitor = cls.__new__(cls)
        monitor._state, monitor._lock = State.read(path), threading.Lock()
        return monitor

    def summary(self) -> str:
        """The settings, the counts, the latest alarms and any doubts, as text."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a series.

        It counts the values that were seen and missing. "evidence" is the share of its threshold
        that the leading detector has reached, and "alarm" the kind of any alarm since the last
        reset. The last two columns show how sensitive the monitor is: about how many values it
        needs, if the mean rises by two standard deviations or the scale triples. They are NaN for
        categories, and for a series that has one value over a quarter of the time.
        """
        state, watch = self._state, self._state.watch
        with self._lock:
            missing, kinds = (
                watch.evidence[:, MISSING].astype(np.int64),
                np.full(len(watch.evidence), "", object),
            )
            for record in state.records:
                kinds[record.series] = state.kind(record)
            columns = {
                "n": state.position - missing,
                "missing": missing,
                "evidence": watch.shares.max(axis=1),
                "alarm": np.where(watch.evidence[:, ALARMED] > 0, kinds, ""),
                "delay_of_shift": state.delays(2, 1),
                "delay_of_scale": state.delays(0, 3),
            }
        labels = state.columns.labels and list(state.columns.labels)
        return optional("pandas", "pandas").DataFrame(columns, index=labels)

    def plot(self, ax: "Axes | None" = None, *, series: Any = None) -> "Axes":
        """Draw the evidence against its threshold, over the latest 1000 times.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, a new figure.
        series : label or list of labels, optional
            Those to draw. By default the five with the most evidence, of which dead feeds come
            last, and the highest of the rest.

        Returns
        -------
        matplotlib.axes.Axes
        """
        state = self._state
        with self._lock:
            positions = np.arange(max(0, state.position - len(state.stamps)), state.position)
            rows = positions % len(state.stamps)
            history, stamps, records = (
                state.watch.history[rows],
                state.stamps[rows],
                [*state.records],
            )
        if not len(positions):
            raise ValueError("the monitor has seen no values yet; call update first")
        dated = state.scale is not None and NO_TIME not in stamps
        times = [*map(self._label, stamps.tolist(), positions.tolist())] if dated else positions
        if series is None:
            dead = [r.series for r in records if state.kind(r) == "missing"]
            order = np.lexsort((-history.max(axis=0), np.isin(range(history.shape[1]), dead)))
            chosen = order[: figures.LINES].tolist()
        else:
            chosen = [*map(state.columns.place, series if isinstance(series, list) else [series])]
        lines = [
            figures.Line(
                state.columns.label(place),
                history[:, place],
                {
                    r.position - int(positions[0]): state.kind(r)
                    for r in records
                    if r.series == place and r.position >= positions[0]
                },
            )
            for place in chosen
        ]
        rest = np.delete(history, chosen, axis=1)[:, : None if series is None else 0]
        return figures.evidence(ax, times, lines, rest, f"Monitor against {state.reference}")

    def __repr__(self) -> str:
        state = self._state
        with self._lock:
            counts = f"times={state.position}, alarms={len(state.records)}"
        return f"Monitor(series={state.columns.width or 1}, {counts})"

    def _repr_html_(self) -> str:
        return self._report().as_html()

    def _report(self) -> Report:
        state = self._state
        with self._lock:
            alarms, position = [*map(self._alarm, state.records)], state.position
            latest = [] if state.scale is None else [("latest", number(self._label(state.last, 0)))]
            missing = state.watch.evidence[:, MISSING].sum()
        counts = collections.Counter(alarm.kind for alarm in alarms)
        facts = [
            ("reference", state.reference),
            ("dependence", state.dependence),
            (
                "false alarms",
                f"a chance of about {state.alpha:g} or less in each {state.horizon:,} times",
            ),
            ("series", f"{state.columns.width or 1:,}"),
            ("times", f"{position:,}"),
            *latest,
            ("missing values", f"{missing:,.0f}"),
            ("alarms", ", ".join(f"{n:,} {kind}" for kind, n in counts.most_common()) or "none"),
            *[("", f"the latest {_SHOWN} follow")] * (len(alarms) > _SHOWN),
        ]
        rows = [
            [
                "" if a.series is None else str(a.series),
                a.kind,
                number(a.time),
                f"position {a.start:,}" if a.start_time is None else number(a.start_time),
            ]
            for a in alarms[-_SHOWN:]
        ]
        return Report(
            "Monitor", facts, rows and [["series", "kind", "time", "since"], *rows], state.warnings
        )

    def _alarm(self, record: Record) -> Alarm:
        forgotten = record.stamp != NO_TIME and record.start_stamp == NO_TIME
        return Alarm(
            series=self._state.columns.label(record.series),
            position=record.position,
            time=self._label(record.stamp, record.position),
            start=record.start,
            kind=self._state.kind(record),
            start_time=None if forgotten else self._label(record.start_stamp, record.start),
        )

    def _label(self, stamp: int, position: int) -> Any:
        scale = self._state.scale
        return position if scale is None or stamp == NO_TIME else scale.label(stamp)

    def _to_plain(self, state: public.State) -> None:
        with state.pop("_lock"):
            own = state.pop("_state")
            arrays = {name: array.copy() for name, array in own.arrays().items()}
            state.update(settings=own.settings(), arrays=arrays)

    def _from_plain(self, state: public.State) -> None:
        arrays = state.pop("arrays")
        state["_state"] = State.of(state.pop("settings"), lambda name: np.array(arrays[name]))
        state["_lock"] = threading.Lock()
