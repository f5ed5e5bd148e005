"""Labelled data is matched by label, or refused with the cause."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
from depgof import models
from support import TWO_SAMPLE, assert_same

pd = pytest.importorskip("pandas")

Z = models.GaussianAR1(0.4).simulate(800, 3)
DAYS = pd.date_range("2020-01-01", periods=800)
FRAME = pd.DataFrame(Z, DAYS, ["a", "b", "c"])
A, B = FRAME["a"], FRAME["b"]


def rho(x, y, lag=0):
    return depgof.cross_copula(x, y, lag, grid=10).blomqvist_rho().item()


def cube():
    values = models.GaussianAR1(0.4).simulate(200, 6).T.reshape(2, 3, 200)
    coords = {"lat": [10, 20], "lon": ["x", "y", "z"], "time": DAYS[:200]}
    return pytest.importorskip("xarray").DataArray(values, coords, ["lat", "lon", "time"])


INDEXES = {
    "dates": lambda x: x,
    "newest first": lambda x: x[::-1],
    "text": lambda x: x.set_axis(x.index.strftime("%m/%d/%Y")),
    "whole numbers": lambda x: x.set_axis(x.index.strftime("%Y%m%d").astype(int))[::-1],
    "periods": lambda x: x.to_period("D"),
    "seconds": lambda x: x.set_axis(x.index.as_unit("s")),
}


@pytest.mark.parametrize("form", INDEXES)
@pytest.mark.parametrize("test", [*TWO_SAMPLE, lambda x, y, **k: depgof.k_sample([x, y, A], **k)])
def test_dates_are_aligned_as_by_padding(test, form):
    x, y = FRAME["c"][:600].drop(DAYS[300]), B[150:]
    padded = (each.reindex(DAYS) for each in (x, y))
    assert_same(test(x, INDEXES[form](y)), test(*padded, nan_policy="omit"))


def test_numbers_are_aligned_unless_they_only_count_rows():
    x, y = pd.Series(Z[:, 0]), pd.Series(Z[:, 1])
    padded = (each.reindex(x.index).to_numpy() for each in (x[:600], y[200:]))
    assert_same(depgof.ks_2samp(x[:600], y[200:]), depgof.ks_2samp(*padded))
    assert_same(depgof.ks_2samp(x[:600], y), depgof.ks_2samp(Z[:600, 0], Z[:, 1]))


@pytest.mark.parametrize("cut", [300, 400])
def test_series_with_no_common_date_are_plain_samples(cut):
    assert_same(depgof.ks_2samp(A[:cut], A[cut:]), depgof.ks_2samp(Z[:cut, 0], Z[cut:, 0]))


def test_cross_copula_aligns_as_pandas_does():
    z = pd.Series(Z[:, 0])
    for x, y in [(z[1:], z[:-1]), (z, z[::-1]), (A[::-1], A[50:]), (A.drop(DAYS[9]), A)]:
        assert rho(x, y) == pytest.approx(1, abs=0.01)
    assert rho(A, A.shift(2, freq="D"), 2) == pytest.approx(1, abs=0.01)
    zoned = A.tz_localize("UTC")
    assert rho(zoned[5:], zoned.tz_convert("Asia/Tokyo")) == pytest.approx(1, abs=0.01)
    assert rho(A, z) == rho(A, Z[:, 0]) == rho(A, zoned) == pytest.approx(1)


@pytest.mark.parametrize(
    ("x", "y", "fault"),
    [
        (A[::-1], A[::-1].to_numpy(), "not oldest first"),
        (A[:400], A[400:], "no label in common"),
        (A, Z[1:, 0], "lengths are 800 and 799"),
        (A[1:], A.tz_localize("UTC")[:-1], "time zone"),
    ],
)
def test_rows_that_cannot_be_matched(x, y, fault):
    with pytest.raises(ValueError, match=fault):
        rho(x, y)


def test_bare_values_beside_a_newest_first_series():
    with pytest.warns(depgof.OrderWarning, match="data2: it has no dates"):
        assert_same(depgof.ks_2samp(A[::-1], Z[::-1, 1]), depgof.ks_2samp(A, B))


def test_the_same_days_at_other_hours():
    with pytest.warns(depgof.OrderWarning, match="other hours"):
        depgof.ks_2samp(A[:600], B[200:].shift(16, freq="h"))


@pytest.mark.parametrize(
    "layout",
    ["%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%m/%d/%y %H:%M", "%d%m%Y", "%a %b %d %Y"],
)
def test_text_dates_sorted_as_text(layout):
    x = A + 2 * (np.arange(800) >= 500)
    text = x.set_axis(DAYS.strftime(layout)).sort_index()
    found, clean = depgof.change_point(text), depgof.change_point(x)
    assert_same(found, clean)
    assert found.time == text.index[found.location] == clean.time.strftime(layout)


def test_text_dates_with_two_readings():
    months = A.set_axis(pd.date_range("1950-01-01", periods=800, freq="MS").strftime("%m/%d/%Y"))
    assert (
        depgof.self_copula(months[::-1], 1).values.tolist()
        == depgof.self_copula(A, 1).values.tolist()
    )
    with pytest.raises(ValueError, match="more than one order"):
        depgof.kstest(months.sort_index(), "norm")
    with pytest.raises(ValueError, match="to_datetime"):
        depgof.kstest(A.set_axis(DAYS.strftime("%m/%d/%Y")).sort_values(), "norm")


def test_text_that_is_no_date():
    steps = A.set_axis([f"draw {i}" for i in range(800)])
    assert_same(depgof.kstest(steps, "norm"), depgof.kstest(A, "norm"))
    quarters = A.set_axis([f"Q{i % 4 + 1} {1800 + i // 4}" for i in range(800)])
    for x in (steps, quarters):
        with pytest.warns(depgof.OrderWarning, match="index"):
            depgof.kstest(x.sort_index(), "norm")


@pytest.mark.parametrize("hours", [range(20), [f"{hour}:30" for hour in range(20)]])
def test_dates_with_hours(hours):
    x = A.set_axis(pd.MultiIndex.from_product([DAYS[:40], hours]))
    for form in (x, x[::-1], x.swaplevel()):
        assert_array_equal(depgof.self_copula(form, 1).values, depgof.self_copula(A, 1).values)
    assert rho(x[3:], x[:-3]) == pytest.approx(1, abs=0.01)
    with pytest.raises(ValueError, match=r"not in time order.*level=1"):
        depgof.kstest(x.swaplevel().sort_index(), "norm")


def test_parameters_go_by_name():
    x, scales = FRAME * [1, 2, 3], pd.Series({"d": 9, "c": 3, "b": 2, "a": 1})
    expected = [stats.cramervonmises(z, "norm").statistic for z in Z.T]
    for result in (
        depgof.cramervonmises(x, "norm", (0, scales)),
        depgof.cramervonmises(x.T, stats.norm(scale=scales), axis=1),
        depgof.goodness_of_fit(
            "norm", x, known_params={"loc": 0, "scale": scales}, statistic="cvm"
        ),
    ):
        assert_allclose(result.statistic, expected)
    with pytest.raises(ValueError, match="no value for the series 'a'"):
        depgof.kstest(x, "norm", (0, scales[:3]))


def test_parameters_in_other_containers():
    polars, frames = pytest.importorskip("polars"), pytest.importorskip("dask.dataframe")
    x, scales = FRAME * [1, 2, 3], pd.Series({"c": 3, "b": 2, "a": 1})
    expected = stats.cramervonmises(Z, "norm").statistic
    for given in (
        scales.to_frame(),
        scales.to_frame().T,
        polars.DataFrame({name: [value] for name, value in scales.items()}),
        frames.from_pandas(scales, 1, sort=False),
    ):
        assert_allclose(depgof.cramervonmises(x, "norm", (0, given)).statistic, expected)
        assert_allclose(depgof.cramervonmises(x["b"], "norm", (0, given)).statistic, expected[1])


def test_pandas_parameters_find_their_dimension():
    x = cube()
    expected = depgof.kstest(x, "norm", axis="time").statistic
    scale = x["lat"] / 10 * (x[0, :, 0].drop_vars(["lat", "time"]) * 0 + [1, 2, 3])
    for given in (scale.to_pandas().T, scale.to_series()[::-1], scale.T.to_series()):
        found = depgof.kstest(x * scale, "norm", (0, given), axis="time")
        assert_allclose(found.statistic, expected)
    found = depgof.kstest(x * x["lat"], "norm", (0, pd.Series({20: 20, 10: 10})), axis="time")
    assert_allclose(found.statistic, expected)


def test_labels_that_leave_a_doubt_are_refused():
    with pytest.raises(ValueError, match="only in their type"):
        depgof.kstest(FRAME.set_axis([7, 8, 9], axis=1), "norm", (pd.Series(0, ["9", "8", "7"]),))
    with pytest.raises(ValueError, match=r"samples\[0\] have no labels"):
        depgof.k_sample([Z, FRAME.iloc[:, ::-1], FRAME])


def test_a_slice_of_windows_keeps_its_dates():
    windows = depgof.windows(A + 3 * (np.arange(800) >= 500), 300, 50)
    whole, part = (depgof.change_point(w, dependence="iid") for w in (windows, windows[:, 5::2]))
    assert part.to_frame().equals(whole.to_frame().iloc[5::2])


def test_bare_parameters_follow_numpy():
    x, shifts = cube().to_numpy(), np.arange(6.0).reshape(2, 3) / 50
    for loc in (shifts, shifts[0], shifts[:, :1], shifts[..., None]):
        found = depgof.kstest(x, "norm", (loc,), axis=-1, dependence="iid")
        centred = x - (loc if loc.ndim == 3 else loc[..., None])
        assert_allclose(found.statistic, stats.kstest(centred, "norm", axis=-1).statistic)
    with pytest.raises(ValueError, match=r"shape is \(2, 3\)"):
        depgof.kstest(x, "norm", (shifts.T,), axis=-1)


def test_columns_go_by_name():
    early, late = FRAME[:400], FRAME[400:]
    expected = depgof.ks_2samp(Z[:400], Z[400:])
    for other in (late[["c", "a", "b"]], late.set_axis(["p", "q", "r"], axis=1)):
        found = depgof.ks_2samp(early, other)
        assert_same(found, expected)
        assert list(found.to_frame().index) == ["a", "b", "c"]
    assert_same(depgof.k_sample([early, late.iloc[:, ::-1]], statistic="ks"), expected)
    assert_allclose(rho(FRAME, FRAME.iloc[:, ::-1]), 1)
    with pytest.raises(ValueError, match="data2 has no value for the series 'b' of data1"):
        depgof.ks_2samp(early[["a", "b"]], late[["b", "a"]].set_axis(["b2", "a"], axis=1))
    with pytest.raises(ValueError, match="occurs twice"):
        depgof.ks_2samp(early[["a", "b", "a"]], late[["a", "a", "b"]])


def test_xarray_keeps_its_labels():
    x = cube()
    result = depgof.cramervonmises(x, "norm", axis="time")
    assert_same(result, depgof.cramervonmises(x.to_numpy(), "norm", axis=2))
    alone = depgof.cramervonmises(x.sel(lat=20, lon="y"), "norm", axis="time")
    assert result.series((20, "y")).pvalue == alone.pvalue
    assert result.to_frame()["pvalue"].to_xarray().sel(lat=20, lon="y") == alone.pvalue
    assert depgof.estimate_kernel(x, axis="time") == depgof.estimate_kernel(x.to_numpy(), axis=2)
    with pytest.raises(ValueError, match=r"'day' names no axis.*'lat', 'lon', 'time'"):
        depgof.kstest(x, "norm", axis="day")


def test_xarray_is_matched_by_dimension_and_label():
    x = cube()
    early, late = x[..., :100], x[..., 100:]
    found = depgof.ks_2samp(early, late.transpose("time", "lon", "lat")[:, ::-1], axis="time")
    assert_same(found, depgof.ks_2samp(early.to_numpy(), late.to_numpy(), axis=2))
    scale = x["lat"][::-1] / 10
    found = depgof.kstest(x * scale, "norm", (0, scale), axis="time")
    assert_allclose(
        found.to_frame()["statistic"].sort_index(), depgof.kstest(x, "norm", axis=2)[0].ravel()
    )
    with pytest.raises(ValueError, match="'time' is the time axis of data1 but not"):
        depgof.ks_2samp(early[0].T, late[0])


@pytest.mark.parametrize(
    "call",
    [
        lambda x: depgof.kstest(x, "norm"),
        lambda x: depgof.kstest(x, "norm", dependence=models.GaussianAR1(0.1)),
        depgof.change_point,
        lambda x: depgof.estimate_kernel(x, 1, grid=4),
        lambda x: depgof.self_copula(x, 1, grid=4),
    ],
)
def test_dates_on_another_axis(call):
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 3)), columns=DAYS[:3])
    with pytest.warns(depgof.OrderWarning, match="Pass axis=1"):
        call(wide)
    with pytest.warns(depgof.OrderWarning, match="Pass axis='time'"):
        call(pytest.importorskip("xarray").DataArray(wide.to_numpy(), dims=["station", "time"]))


def test_dask_frames_are_checked_and_aligned():
    frames = pytest.importorskip("dask.dataframe")
    shuffled = FRAME.reset_index(drop=True).sample(frac=1, random_state=0)
    with pytest.warns(depgof.OrderWarning, match="shuffled"):
        depgof.kstest(frames.from_pandas(shuffled, 3, sort=False), "norm")
    restarted = frames.from_pandas(FRAME, 3).reset_index(drop=True)
    assert_same(depgof.kstest(restarted, "norm"), depgof.kstest(Z, "norm"))
    x, y = FRAME[:600], -FRAME[200:][["c", "a", "b"]]
    assert_same(depgof.ks_2samp(*(frames.from_pandas(f, 2) for f in (x, y))), depgof.ks_2samp(x, y))


def test_masked_dask_series_against_a_panel():
    arrays = pytest.importorskip("dask.array")
    series = np.ma.masked_array(Z[:, 0] + 9 * (np.arange(800) < 300), np.arange(800) < 300)
    expected = depgof.ks_2samp(series.filled(np.nan), Z[:, 1:])
    assert_array_equal(expected.n, 1300)
    for panel in (Z[:, 1:], arrays.from_array(Z[:, 1:])):
        assert_same(depgof.ks_2samp(arrays.from_array(series, 200), panel), expected)
