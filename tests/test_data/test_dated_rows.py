"""Rows meet by their dates, in any zone, unit or library. The oracle is padding with NaN."""

import pickle

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import models
from support import assert_same, run_python

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")
xr = pytest.importorskip("xarray")

Z = models.GaussianAR1(0.4).simulate(300, 2) @ [[1, 0.8], [0, 0.6]]
X, Y = Z.T
DAYS = pd.date_range("2020-01-01", periods=300)
HOURS = pd.date_range("2020-10-20", periods=300, freq="h", tz="UTC")
MONTHS = pd.period_range("1990-01", periods=300, freq="M")
ENDS = pd.date_range("1990-01-31", periods=300, freq=pd.offsets.MonthEnd())
OLD = pd.date_range("1677-06-01", periods=300, unit="s")  # Nanoseconds start that September.
PADDED = np.r_[X[:180], [np.nan] * 120], np.r_[[np.nan] * 120, Y[120:]]


def with_hour(days):
    return pd.MultiIndex.from_product([days[:150], [9, 17]])


PAIRS = {
    "Paris and UTC": (HOURS.tz_convert("Europe/Paris"), HOURS),
    "two zones and units": (HOURS.tz_convert("Europe/Paris").as_unit("s"), HOURS.as_unit("ns")),
    "zones with a further level": (with_hour(HOURS.tz_convert("Europe/Paris")), with_hour(HOURS)),
    "months and their ends": (MONTHS, ENDS),
    "ends and months": (ENDS.tz_localize("Asia/Tokyo"), MONTHS),
    "months and days": (MONTHS, ENDS.to_period("D")),
    "weeks and Fridays": (
        pd.period_range("2021-01-01", periods=300, freq="W"),
        pd.date_range("2021-01-01", periods=300, freq="7D"),
    ),
}


@pytest.mark.parametrize("pair", PAIRS)
def test_rows_meet_by_their_times(pair):
    x, y = (pd.Series(v, index) for v, index in zip(Z.T, PAIRS[pair], strict=True))
    assert_same(depgof.ks_2samp(x, y), depgof.ks_2samp(X, Y))
    assert_same(depgof.ks_2samp(x.iloc[:180], y.iloc[120:]), depgof.ks_2samp(*PADDED))
    found = depgof.cross_copula(x.iloc[:180], y.iloc[120:], 0, grid=10)
    assert np.array_equal(found.values, depgof.cross_copula(*PADDED, 0, grid=10).values)


def test_dates_that_nanoseconds_cannot_reach():
    x, y = pd.Series(X, OLD)[:180], pd.Series(Y[120:], OLD[120:].as_unit("ns"))
    assert_same(depgof.ks_2samp(x, y), depgof.ks_2samp(*PADDED))
    x = pd.Series(X, pd.date_range("1625", periods=300, unit="s"))
    assert_same(depgof.ks_2samp(x, pd.Series(Y, DAYS.as_unit("ns"))), depgof.ks_2samp(X, Y))


def test_the_same_months_on_other_days():
    x, y = pd.Series(X, MONTHS.to_timestamp()), pd.Series(Y, ENDS)
    assert_same(depgof.ks_2samp(x, y), depgof.ks_2samp(X, Y))
    with pytest.warns(depgof.OrderWarning, match="shares months.*to_period"):
        depgof.ks_2samp(x[:180], y[120:])


def test_a_change_is_dated_by_all_levels_of_its_label():
    x = pd.Series(X + 20 * (np.arange(300) >= 201), with_hour(DAYS))
    for result in (depgof.change_point(x), depgof.change_point(x.to_frame("a")).series("a")):
        assert list(result.to_frame()["time"]) == [result.time] == [(DAYS[100], 17)]
        assert "(2020-04-10, 17)" in result.summary()


def test_an_xarray_index_without_labels():
    if not hasattr(xr.indexes, "NDPointIndex"):
        pytest.skip("this xarray has no NDPointIndex")
    places = {"time": DAYS, "lat": ("site", [1.0, 2.0]), "lon": ("site", [3.0, 4.0])}
    data = xr.DataArray(Z, places, ["time", "site"])[::-1]
    data = data.set_xindex(["lat", "lon"], xr.indexes.NDPointIndex)
    assert_same(depgof.kstest(data, "norm"), depgof.kstest(Z, "norm"))


def frame(times=DAYS, **columns):
    return pl.DataFrame({"day": times.tz_localize(None).to_numpy(), **columns})


@pytest.mark.parametrize("dtype", [pl.Date, pl.Datetime("ns"), pl.Datetime("ms", "Asia/Tokyo")])
def test_the_time_column_of_polars_is_an_index(dtype):
    data = frame(x=X).cast({"day": dtype})
    other = data.with_columns(x=Y)
    assert_same(depgof.kstest(data.reverse(), "norm"), depgof.kstest(X[:, None], "norm"))
    found = depgof.ks_2samp(data[:180], other[120:].reverse())
    assert list(found.to_frame().index) == ["x"]
    assert_same(found, depgof.ks_2samp(*(each[:, None] for each in PADDED)))
    stepped = data.with_columns(x=X + 20 * (np.arange(300) >= 200)).reverse()
    change = pickle.loads(pickle.dumps(depgof.change_point(stepped)))
    assert (change.location[0], change.time[0]) == (99, pd.Timestamp(data["day"][200]))
    assert depgof.windows(data, 100, 100).labels[0] == pd.Timestamp(data["day"][99])


def test_polars_meets_pandas():
    found = depgof.ks_2samp(frame(x=X)[:180], pd.Series(Y, DAYS)[120:])
    assert found.pvalue[0] == depgof.ks_2samp(*PADDED).pvalue


@pytest.mark.parametrize(
    ("days", "fault"),
    [
        (DAYS[np.roll(np.arange(300), 5)], "is not in time order"),
        (DAYS[np.arange(300) // 2], "has duplicate dates"),
        (DAYS.where(DAYS.day != 9), "has missing dates"),
    ],
)
def test_a_time_column_that_gives_no_order(days, fault):
    data = frame(days, x=X)
    with pytest.warns(depgof.OrderWarning, match=f"column 'day' {fault}"):
        assert depgof.ks_2samp(data, Y).pvalue[0] == depgof.ks_2samp(X, Y).pvalue
    assert depgof.kstest(data, "norm", dependence="iid").n == 300


def test_a_frame_of_times_alone_is_tested():
    x, y = (frame(DAYS[v.argsort().argsort() // k]) for v, k in ((X, 1), (Y, 2)))
    expected = stats.ks_2samp(np.arange(300), np.arange(300) // 2).statistic
    assert depgof.ks_2samp(x, y).statistic[0] == pytest.approx(expected)


def test_the_time_column_needs_no_pandas():
    printed = run_python("""
        import sys
        sys.modules["pandas"] = None
        import numpy as np, polars as pl, depgof
        x, y = depgof.models.GaussianAR1(0.4).simulate(300, 2).T
        t = np.arange(300)
        for days in (np.datetime64("2020-01-01") + t, np.datetime64("2020-01-01", "ns") + t):
            a, b = (pl.DataFrame({"day": days, "v": v}) for v in (x, x + y))
            padded = np.where(t < 180, x, np.nan), np.where(t < 120, np.nan, x + y)
            found = depgof.ks_2samp(a[:180], b[120:].reverse())
            change = depgof.change_point(a.with_columns(v=x + 20 * (t >= 200)).reverse())
            rolling = depgof.kstest(depgof.windows(a, 100, 100), "norm")
            print(found.pvalue[0] == depgof.ks_2samp(*padded).pvalue, change.time[0])
            assert str(change.time[0]) in change.summary() and rolling.summary()
    """)
    assert printed.splitlines() == ["True 2020-07-19", "True 2020-01-01T00:00:00.000000200"]


def test_groups_of_each_library():
    keys, x = np.arange(300) // 100, pd.Series(X, DAYS.rename("time"))
    expected = depgof.k_sample([X[:100], X[100:200], X[200:]])
    for groups in (
        x.groupby(keys),
        xr.DataArray(x).assign_coords(key=("time", keys)).groupby("key"),
        pl.DataFrame({"key": keys, "x": X}).group_by("key"),
        frame(key=keys, x=X).reverse().group_by(pl.col("key")),
    ):
        found = depgof.k_sample(groups)
        assert_same(found, expected)
        assert found._settings.samples == ("samples[0]", "samples[1]", "samples[2]")
    quarters = depgof.k_sample(x.groupby(DAYS.quarter))
    for groups in (
        xr.DataArray(x).resample(time="QS"),
        frame(x=X).group_by(pl.col("day").dt.quarter()),
        frame(x=X).group_by_dynamic("day", every="1q"),
    ):
        assert_same(depgof.k_sample(groups), quarters)


@pytest.mark.parametrize(
    "call",
    [
        lambda x: depgof.kstest(x, "norm"),
        lambda x: depgof.kstest(X, x),
        lambda x: depgof.goodness_of_fit("norm", x),
        lambda x: depgof.windows(x, 50),
        lambda x: models.fit_lognormal_copula(x, 1),
        depgof.k_sample,
        depgof.change_point,
        depgof.estimate_kernel,
    ],
)
def test_objects_that_stand_for_data(call):
    lazy = frame(x=X).lazy()
    for data, cure in [
        (stats.CensoredData(X), r"recorded\(law"),
        (lazy, r"collect\(\)"),
        (lazy.group_by("day"), r"collect\(\)"),
    ]:
        with pytest.raises(TypeError, match=cure):
            call(data)
