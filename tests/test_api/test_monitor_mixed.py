"""A monitor of seasonal values and of categories."""

import copy

import numpy as np
import pytest

from depgof import DependenceWarning, Monitor, SeasonWarning, SparseDataWarning, change_point
from depgof._inference.monitor.shares import Shares
from depgof.models import GaussianAR1
from support import ROOT, fixed_noise

pandas = pytest.importorskip("pandas")
HOURS = pandas.date_range("2024-02-01", periods=2400, freq="h", tz="Europe/Paris")
BUSY = (HOURS.hour >= 9) & (HOURS.hour < 17) & (HOURS.day_of_week < 5)
PERIODS = ["1D", "7D"]


def site():
    """The clocks change at row 1418. From row 2000 the load rises a little, and a code is new."""
    z, later = fixed_noise(2400, 3), np.arange(2400) >= 2000
    codes = np.take(["ok", "slow", "<err>"], np.digitize(z[:, 1], [0.3, 1.3]))
    columns = {
        "load": 20 * BUSY + z[:, 0] + 2 * later,
        "code": codes,
        "calls": np.round(9 * BUSY + z[:, 2]),
    }
    frame = pandas.DataFrame(columns, HOURS)
    frame.loc[later & (z[:, 1] < -0.3), "code"] = "new"
    return frame


def found(alarms):
    return sorted((alarm.series, alarm.kind, alarm.position) for alarm in alarms)


def test_a_change_shows_through_the_season_and_a_change_of_the_clocks():
    code, load = found(Monitor(site()[:1344], horizon=1000, period=PERIODS).update(site()[1344:]))
    assert (code[:2], load[:2]) == (("code", "other shares"), ("load", "higher"))
    assert 656 <= min(code[2], load[2]) <= max(code[2], load[2]) < 760


def test_any_cut_any_container_and_a_restart_give_the_same_alarms(tmp_path):
    polars = pytest.importorskip("polars")
    reference, later = site()[:1344], site()[1344:2060]
    whole = Monitor(reference.astype({"code": "category"}), horizon=1000, period=PERIODS)
    expected, monitor = found(whole.update(later)), Monitor(reference, horizon=1000, period=PERIODS)
    monitor.update(polars.from_pandas(later[:600].reset_index()))
    monitor.update(later[600:650].astype({"code": "category"}))
    for place, (time, row) in enumerate(later[650:].iterrows()):
        if place % 16 == 0:
            monitor.save(tmp_path / "monitor")
            monitor = Monitor.load(tmp_path / "monitor")
        monitor.update((row, row.to_dict(), row.tolist())[place % 3], time=time)
    assert found(monitor.alarms) == expected
    assert monitor.to_frame().equals(whole.to_frame())


def test_version_1_with_a_season_and_categories_goes_on():
    """The file is of the first 1990 rows of `site`, of which 1344 were its reference."""
    monitor = Monitor.load(ROOT / "tests/data/monitor_v1_mixed.npz")
    assert found(monitor.update(site()[1990:])) == [
        ("code", "other shares", 735),
        ("load", "higher", 670),
    ]


def yearly():
    return (
        5 * np.sin(np.arange(3000) / 58.13) + fixed_noise(3000, 1)[:, 0] + (np.arange(3000) > 2800)
    )


def test_version_1_with_a_smooth_season_goes_on():
    """The file is of a reference of the first 2500 values of `yearly`, with period=365.25."""
    (alarm,) = Monitor.load(ROOT / "tests/data/monitor_v1_yearly.npz").update(yearly()[2500:])
    assert (alarm.kind, alarm.position) == ("higher", 326)


def test_a_season_without_a_period_is_named():
    with pytest.warns(SeasonWarning, match="about '7D'"):
        Monitor(site()[:1344], horizon=100)


def test_without_dates_the_values_follow_the_reference(rng):
    x = 9 * (np.arange(1500) % 7 == 0) + rng.normal(size=1500)
    assert Monitor(x[:1003], horizon=500, period=7).update(x[1003:]) == []
    assert Monitor(x[:1003], horizon=500, period=7).update(x[1004:]) != []


def test_one_series_of_text(rng):
    monitor = Monitor(rng.choice([*"abc"], 900).tolist(), horizon=100)
    assert monitor.update("a") + monitor.update(["b", None, "c"]) == []
    assert [alarm.kind for alarm in monitor.update(np.full(40, "b"))] == ["other shares"]
    assert monitor.to_frame()["missing"].item() == 1


def test_many_categories_in_any_cut(rng):
    x = np.concatenate([rng.integers(20, size=3200), 2 * rng.integers(10, size=400)]).astype(str)
    whole, pieces = (Monitor(x[:3000], horizon=600) for _ in range(2))
    (alarm,) = whole.update(x[3000:])
    assert alarm.position > 200
    assert [a for piece in np.array_split(x[3000:], 70) for a in pieces.update(piece)] == [alarm]


def test_errors_leave_the_state_untouched():
    weekdays = site()[HOURS.day_of_week < 5]
    monitor, fresh = (Monitor(weekdays[:1000], horizon=100, period="7D") for _ in range(2))
    later = site()[weekdays.index[1000] :][:200]
    for values, error, message in (
        (later, ValueError, "a phase of period='7D' that the reference never saw"),
        (later.assign(code=1.5), TypeError, "'code' holds text in the reference"),
        (later.assign(load="x"), TypeError, "column 'load'"),
        ({"load": 1.0}, ValueError, "every row needs a date"),
    ):
        with pytest.raises(error, match=message):
            monitor.update(values)
    assert monitor.update(weekdays[1000:1050]) == fresh.update(weekdays[1000:1050])
    assert monitor.to_frame().equals(fresh.to_frame())
    with pytest.raises(ValueError, match=r"1\.79 cycles"):
        Monitor(site()[:300], horizon=100, period="7D")
    with pytest.raises(ValueError, match="a law has none"):
        Monitor("norm", horizon=100, period=7)


def test_a_category_is_scored_by_its_count_in_the_window(rng):
    codes, shares = rng.integers(7, size=60), np.arange(7, 0, -1) / 28
    scores, recent = Shares((*"abcdef",), shares, codes[:10]).scores(codes[10:] * 1.0)
    counts = [np.sum(codes[t - 10 : t] == codes[t]) for t in range(10, 60)]
    np.testing.assert_allclose(scores, np.sqrt(counts) - np.sqrt(10 * shares[codes[10:]]))
    np.testing.assert_array_equal(recent, codes[-10:])


def test_a_reference_of_two_and_a_half_years_warns_and_keeps_its_budget():
    wave = np.sin(2 * np.pi * np.arange(1900) / 365.25)[:, None]
    noise = np.column_stack([GaussianAR1(0.7).simulate(1900, rng=seed) for seed in range(40)])
    alarmed = np.zeros(2)
    for x in (3 * wave + (1 + 0.3 * wave) * noise).T:
        with pytest.warns(SparseDataWarning, match="fewer than three cycles"):
            monitor = Monitor(x[:900], horizon=1000, period=365.25)
        alarmed += [len(copy.copy(monitor).update(x[900:] + shift)) for shift in (0, 6)]
    assert alarmed[0] <= 6  # Of 40 at 5%, the mean is 2 and the standard error 1.4.
    assert alarmed[1] >= 36


@pytest.mark.parametrize("period", [None, 24])
def test_no_delay_is_stated_for_categories_or_beside_a_common_value(period):
    z = fixed_noise(1200, 3)
    columns = {"level": z[:, 0], "rain": z[:, 1].clip(0), "code": (z[:, 2] * 2).astype(int)}
    reference = pandas.DataFrame(columns).astype({"code": str})
    delays = Monitor(reference, horizon=1000, period=period).to_frame().filter(like="delay")
    assert delays.isna().to_numpy().tolist() == [[False] * 2, [True] * 2, [True] * 2]


def test_a_warning_of_blindness_points_only_to_delays_that_are_stated():
    z = GaussianAR1(0.97).simulate(3000, rng=0)
    with pytest.warns(DependenceWarning):
        monitor = Monitor(pandas.DataFrame({"level": z, "rain": z.clip(-0.3)}), horizon=50)
    level, rain = (text for text in monitor.warnings if "blind" in text)
    assert ("'level'" in level, "to_frame" in level) == (True, True)
    assert ("'rain'" in rain, "to_frame" in rain) == (True, False)
    assert monitor.to_frame()["delay_of_scale"].isna().tolist() == [False, True]


@pytest.mark.filterwarnings("ignore::depgof.DependenceWarning")
@pytest.mark.parametrize(
    "call", [lambda x: Monitor(x, horizon=99, period=100), lambda x: change_point(x, period=100)]
)
def test_a_monitor_and_a_test_need_the_same_cycles(rng, call):
    x = rng.normal(size=196)
    call(x)
    with pytest.raises(ValueError, match=r"spans only 1\.94 cycles of period=100"):
        call(x[:194])


def test_a_column_with_one_stretch_of_values_is_named(rng):
    x = rng.normal(size=(600, 2))
    x[90:, 1] = np.nan
    with pytest.raises(ValueError, match=r"series 1 .* too close together"):
        Monitor(x, horizon=99, period=7)


def test_a_start_before_the_kept_dates_has_no_time():
    x = pandas.Series(fixed_noise(6000, 1)[:, 0], pandas.date_range("2000", periods=6000))
    monitor = Monitor("norm", horizon=10**6, alpha=1e-6, dependence=GaussianAR1(0.9))
    (alarm,) = monitor.update(x + 0.55)
    assert alarm.position - alarm.start > 1000
    assert (alarm.time, alarm.start_time) == (x.index[alarm.position], None)
    assert f"position {alarm.start:,}" in monitor.summary()
