"""A monitor, as a nightly job meets it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import Monitor, models
from support import assert_rate, doubts_allowed

pandas = pytest.importorskip("pandas")
DAYS = pandas.date_range("2021-01-01", periods=1200, tz="Europe/Paris")


@pytest.fixture
def frame():
    """600 steady days. Then "a" rises, "b" is tied and stays, and the feed of "c" dies."""
    x = pandas.DataFrame(models.GaussianAR1(0.4).simulate(1200, 3, rng=1), DAYS, [*"abc"])
    x.iloc[800:, 0] += 3
    x.iloc[1000:, 2] = x.iloc[700:703, 1] = np.nan
    return x.assign(b=x["b"].round())


def state_of(monitor):
    return pickle.dumps(monitor.to_frame().to_dict()), monitor.alarms, monitor.summary()


def test_an_alarm_names_its_series_time_start_and_kind(frame):
    monitor = Monitor(frame[:600], horizon=600)
    risen, dead = monitor.update(frame[600:])
    assert (risen.series, risen.kind, dead.series, dead.kind) == ("a", "higher", "c", "missing")
    assert 200 < risen.position < 220
    assert abs(risen.start - 200) <= 5
    assert (dead.start, dead.start_time, dead.time) == (400, DAYS[1000], DAYS[600 + dead.position])
    assert 405 <= dead.position <= 415
    assert monitor.to_frame()["missing"].tolist() == [0, 3, 200]


@pytest.mark.parametrize(
    ("kind", "change"),
    [
        ("higher", lambda z, rng: z + 0.7),
        ("higher", lambda z, rng: z + 20),
        ("lower", lambda z, rng: z - 3),
        ("wider", lambda z, rng: 1.5 * z),
        ("narrower", lambda z, rng: 0.5 * z),
        ("heavier tails", lambda z, rng: rng.laplace(0, 0.5**0.5, z.shape)),
    ],
)
def test_kinds(rng, kind, change):
    monitor = Monitor("norm", horizon=1000, series=200)
    alarms = monitor.update(change(rng.normal(size=(1000, 200)), rng))
    assert sum(alarm.kind == kind for alarm in alarms) > 150


def test_any_cut_and_any_container_give_the_same_alarms(frame):
    def fed(pieces):
        monitor = Monitor(frame[:600], horizon=600)
        assert [alarm for piece in pieces for alarm in monitor.update(piece)] == monitor.alarms
        return monitor

    later = frame[600:]
    whole = fed([later])
    rows = [row for _, row in later[["c", "a", "b"]].iterrows()]
    for pieces in (
        rows,
        [later[:250][::-1], later[250:250], later[250:420], later[420:][["b", "a"]]],
    ):
        assert state_of(fed(pieces)) == state_of(whole)
    for pieces in (later.to_numpy(), later.to_dict("records"), [later.to_numpy().tolist()]):
        bare = fed(pieces)
        assert bare.to_frame().equals(whole.to_frame())
        assert [a[:2] for a in bare.alarms] == [(a.series, a.position) for a in whole.alarms]


def test_polars_and_threads_change_nothing(rng):
    polars = pytest.importorskip("polars")
    x, names = rng.poisson(2.5, (300, 200)), [f"s{i}" for i in range(200)]
    monitors = [Monitor(stats.poisson(2), horizon=500, series=names) for _ in range(2)]
    days = polars.Series("day", DAYS[:300].tz_localize(None).to_numpy())
    dated = monitors[0].update(polars.DataFrame(x, names).with_columns(days), workers=2)
    bare = monitors[1].update(x, workers=1)
    assert [a[:2] for a in dated] == [a[:2] for a in bare] != []
    assert dated[0].time == days[dated[0].position]
    monitors[1].update(polars.DataFrame({"s0": [None], "s1": [2]}))
    assert monitors[1].to_frame()["missing"][:3].tolist() == [1, 0, 1]


def test_a_dictionary_takes_its_date(frame):
    monitor = Monitor(frame[:600], horizon=600)
    alarms = [alarm for day in DAYS[600:630] for alarm in monitor.update({}, time=day)]
    assert (alarms[0].kind, alarms[0].start_time) == ("missing", DAYS[600])
    assert monitor.to_frame()["alarm"].tolist() == ["missing"] * 3
    with pytest.raises(ValueError, match="already seen"):
        monitor.update({"a": 1}, time=DAYS[629])


def test_one_series_takes_no_other(frame):
    monitor = Monitor(frame["a"][:600], horizon=600)
    with pytest.raises(ValueError, match="a row of several series"):
        monitor.update(frame.iloc[600])
    with pytest.raises(ValueError, match="no series named 'b'"):
        monitor.update(frame["b"][600:])


@doubts_allowed
@pytest.mark.parametrize(("column", "shift", "scale"), [("shift", 2, 1), ("scale", 0, 3)])
def test_the_stated_delays_hold(column, shift, scale):
    x = models.GaussianAR1(0.7).simulate(1400, 40, rng=3)
    monitor = Monitor(x[:1000], horizon=400)
    delays = [alarm.position + 1 for alarm in monitor.update(shift + scale * x[1000:])]
    stated = monitor.to_frame()[f"delay_of_{column}"].median()
    assert np.median(delays) == pytest.approx(stated, rel=0.25)


@pytest.mark.parametrize(
    ("update", "error", "message"),
    [
        (lambda x: x[609:620], ValueError, "starts at 2022-09-02.*already seen"),
        (lambda x: x.iloc[5], ValueError, "already seen"),
        (lambda x: x[610:].rename(columns={"b": "z"}), ValueError, "no series named 'z'"),
        (lambda x: x[610:][["a", "a"]], ValueError, "'a' comes twice"),
        (lambda x: x[610:].assign(c="up"), TypeError, "column 'c'"),
        (lambda x: {"a": 1.0, "b": "2"}, TypeError, "the value of 'b'"),
        (lambda x: x[610:].tz_localize(None), ValueError, "dates with a time zone"),
        (lambda x: x.iloc[[610, 612, 611]], ValueError, "not in time order"),
        (lambda x: x.iloc[[610, 610]], ValueError, "duplicate dates"),
        (lambda x: x[610:612].set_axis(["09/03/2022", "09/04/2022"]), ValueError, "to_datetime"),
        (lambda x: {"a": 1.0, "day": DAYS[610]}, TypeError, "time="),
        (lambda x: np.zeros((5, 2)), ValueError, "watches 3 series"),
        (lambda x: 0.5, ValueError, "watches 3 series"),
    ],
)
def test_a_bad_update_leaves_the_state_untouched(frame, update, error, message):
    monitor = Monitor(frame[:600], horizon=600)
    monitor.update(frame[600:610])
    before = pickle.dumps(monitor)
    with pytest.raises(error, match=message):
        monitor.update(update(frame))
    assert pickle.dumps(monitor) == before


def test_the_reference_counts_as_seen(frame):
    with pytest.raises(ValueError, match="already seen"):
        Monitor(frame["a"][:600], horizon=100).update(frame["a"][599:])


@pytest.mark.parametrize(
    ("reference", "options", "error", "message"),
    [
        ("norm", {"dependence": "auto"}, ValueError, "a law has none"),
        ("norm", {"dependence": "long"}, ValueError, "pass a model"),
        ("norm", {"series": ["a", "a"]}, ValueError, "comes twice"),
        ("t", {}, TypeError, "parameters df"),
        ("norm", {"alpha": 5}, ValueError, "alpha"),
        (stats.norm([0, 1]), {"series": 3}, ValueError, "loc"),
        (lambda x: np.full_like(x, 0.5), {}, ValueError, "no law"),
        (np.arange(20.0), {}, ValueError, "at least 30"),
        (np.ones((99, 2)), {"series": 2}, ValueError, "goes with a law"),
    ],
)
def test_bad_arguments(reference, options, error, message):
    with pytest.raises(error, match=message):
        Monitor(reference, horizon=100, **options)


def test_a_series_alarms_once_until_it_is_reset():
    monitor = Monitor(stats.norm([0, 9]), horizon=100, series=["x", "y"])
    high = np.tile([9.0, 0.0], (10, 1))
    assert [(a.series, a.kind) for a in monitor.update(high)] == [("x", "higher"), ("y", "lower")]
    assert monitor.update(high) == []
    monitor.reset("y")
    assert [(a.series, a.start) for a in monitor.update(high)] == [("y", 20)]
    monitor.reset()
    assert (len(monitor.update(high)), len(monitor.alarms)) == (2, 5)


@pytest.mark.parametrize("horizon", [2, 30, 10_000])
def test_one_wild_value_does_not_decide(horizon):
    monitor = Monitor("uniform", horizon=horizon, alpha=0.3)
    with pytest.warns(depgof.SupportWarning, match="-999, which the law cannot give"):
        assert monitor.update([0.5, -999, 0.4, None]) == []
    assert len(monitor.update([0, 0, 0, 0])) == 1


def test_usual_gaps_raise_no_alarm(rng):
    x = np.where(np.arange(24 * 90) % 24 < 8, rng.normal(size=24 * 90), np.nan)
    monitor = Monitor(x[: 24 * 60], horizon=720)
    assert monitor.update(x[24 * 60 :]) == []
    assert [a.kind for a in monitor.update(np.full(24 * 14, np.nan))] == ["missing"]


def test_a_constant_reference():
    monitor = Monitor(np.zeros(500), horizon=500)
    assert monitor.update(np.zeros(200)) == []
    assert [a.kind for a in monitor.update(np.ones(9))] == ["higher"]


@pytest.mark.parametrize(
    ("reference", "warning", "message"),
    [
        (lambda: models.GaussianAR1(0.85).simulate(150, 9), depgof.DependenceWarning, "too short"),
        (
            lambda: np.linspace(0, 9, 500) + np.sin(np.arange(500) ** 2),
            depgof.TrendWarning,
            "trend",
        ),
        (lambda: models.GaussianAR1(0.96).simulate(2000), depgof.PersistenceWarning, "blind"),
        (lambda: np.arange(500.0), depgof.OrderWarning, "sorted"),
    ],
)
def test_a_doubtful_reference(reference, warning, message):
    with pytest.warns(warning, match=message):
        assert message in str(Monitor(reference(), horizon=100).warnings)


@doubts_allowed
@pytest.mark.parametrize("dependence", [models.Overlap(10), models.Overlap(10).kernel(300)])
def test_a_model_prevents_the_false_alarms_of_an_overlap(dependence):
    x = models.Overlap(10).simulate(300, 60, rng=2)

    def alarmed(x, **options):
        return [bool(Monitor("norm", horizon=300, **options).update(each)) for each in x.T]

    assert_rate(alarmed(x, dependence=dependence), 0, 0.05)
    assert np.mean(alarmed(x)) > 0.8
    assert all(alarmed(x[:, :9] + 2, dependence=dependence))


def test_threads_may_share_a_monitor():
    shared, alone = (Monitor("norm", horizon=100, series=300) for _ in range(2))
    values = np.full((20, 300), 0.3)
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(shared.update, [values] * 40))
    alone.update(np.tile(values, (40, 1)))
    assert state_of(shared) == state_of(alone)


def test_memory_does_not_grow_with_the_history(rng):
    monitor = Monitor("norm", horizon=10**6, alpha=1e-4)
    monitor.update(rng.normal(size=70_000))
    size = len(pickle.dumps(monitor))
    monitor.update(rng.normal(size=200_000))
    assert len(pickle.dumps(monitor)) == size


def test_the_picture_and_the_page(frame):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    frame = frame.rename(columns={"a": "<i>$a$"})
    monitor = Monitor(frame[:600], horizon=600)
    with pytest.raises(ValueError, match="no values yet"):
        monitor.plot()
    first, _ = monitor.update(frame[600:])
    line = monitor.plot(series="<i>$a$").get_lines()[0]
    assert np.argmax(line.get_ydata() >= 1) == first.position
    assert line.get_label() == r"<i>\$a\$: higher"
    assert "&lt;i&gt;$a$" in monitor._repr_html_()
    pyplot.close("all")
