"""Values that floats would round into ties keep their order, whatever holds them."""

import datetime
import pickle

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import models
from support import assert_same, doubts_allowed

pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")
pa, xr = pytest.importorskip("pyarrow"), pytest.importorskip("xarray")
pytestmark = doubts_allowed

SMALL = (100 + 15 * models.GaussianAR1(0.5).simulate(300, 2) + [0, 10]).astype(np.int64).T
BIG, DAY = 2**62, np.datetime64("2024-01-01", "ns")
IID = {"dependence": "iid"}


def gap(values):
    return [None, *values.tolist()]


def masked(values):
    return np.ma.array(np.r_[values[:1], values], mask=np.arange(len(values) + 1) == 0)


def series(values, dtype):
    return pd.Series(pd.array(gap(values), dtype))


def polars(values, dtype):
    return pl.Series(gap(values)).cast(dtype)


INTEGERS = {
    "array": lambda v: BIG + v,
    "negative": lambda v: v - BIG,
    "masked": lambda v: masked(BIG + v),
    "list with None": lambda v: gap(BIG + v),
    "list with NaN": lambda v: [np.nan, *(BIG + v)],
    "list with NA": lambda v: [pd.NA, *(BIG + v)],
    "list across 2**63": lambda v: [2**63 - 100 + each for each in v.tolist()],
    "polars": lambda v: pl.Series(BIG + v),
    "polars with null": lambda v: polars(BIG + v, pl.UInt64),
    "polars decimal": lambda v: polars(BIG + v, pl.Decimal(38, 0)),
    "nullable": lambda v: series(BIG + v, "Int64"),
    "nullable array": lambda v: series(BIG + v, "UInt64").array,
    "nullable index": lambda v: pd.Index(series(BIG + v, "Int64")),
    "objects": lambda v: series(BIG + v, object),
    "categories": lambda v: series(BIG + v, "Int64").astype("category"),
    "arrow-backed": lambda v: series(BIG + v, "int64[pyarrow]"),
    "arrow": lambda v: pa.array(gap(BIG + v)),
    "xarray": lambda v: xr.DataArray(series(BIG + v, "Int64").array),
}
TIMES = {
    "polars durations": lambda v: polars(v, pl.Duration("ns")),
    "polars dates": lambda v: polars(BIG + v, pl.Datetime("ns")),
    "polars zoned": lambda v: polars(BIG + v, pl.Datetime("ns", "Europe/Paris")),
    "polars times of day": lambda v: polars(v, pl.Time),
    "pandas durations": lambda v: pd.Series(v.astype("m8[ns]")),
    "pandas zoned": lambda v: pd.Series(DAY + v).dt.tz_localize("UTC"),
    "arrow-backed dates": lambda v: series(v, pd.ArrowDtype(pa.timestamp("ns"))),
    "arrow-backed durations": lambda v: series(v, pd.ArrowDtype(pa.duration("ns"))),
    "arrow-backed times of day": lambda v: series(v, pd.ArrowDtype(pa.time64("ns"))),
    "masked dates": lambda v: masked(DAY + v),
    "list of dates": lambda v: [None, *(DAY + v)],
    "xarray dates": lambda v: xr.DataArray(DAY + v),
    "text that starts with NA": lambda v: pd.array([None, *map("{:03}".format, v)], "string"),
}


@pytest.mark.parametrize("form", INTEGERS | TIMES)
def test_tests_keep_the_order(form):
    x, y = map((INTEGERS | TIMES)[form], SMALL)
    found = depgof.ks_2samp(x, y)
    assert found.statistic == pytest.approx(stats.ks_2samp(*SMALL).statistic)
    assert_same(found, depgof.ks_2samp(*SMALL))
    assert depgof.change_point(x).statistic == depgof.change_point(SMALL[0]).statistic
    last = depgof.ks_2samp(y, depgof.windows(x, 100, len(x) - 100), **IID).statistic[1]
    assert last == pytest.approx(stats.ks_2samp(SMALL[1], SMALL[0, -100:]).statistic)


@pytest.mark.parametrize("form", INTEGERS)
def test_estimators_keep_the_order(form):
    x, y = map(INTEGERS[form], SMALL)
    a, b = np.pad(SMALL * 1.0, [(0, 0), (len(x) - 300, 0)], constant_values=np.nan)
    assert depgof.estimate_kernel(x, 5) == depgof.estimate_kernel(a, 5)
    assert np.array_equal(depgof.self_copula(x, 1).values, depgof.self_copula(a, 1).values)
    assert np.array_equal(depgof.cross_copula(x, y, 0).values, depgof.cross_copula(a, b, 0).values)
    found, expected = (models.fit_lognormal_copula(v, 1, grid=20) for v in (x, a))
    assert (found.s, found.alpha[0]) == pytest.approx((expected.s, expected.alpha[0]))
    assert depgof.kstest(x, "norm", (0, 1e19), **IID).n == 300


PANELS = {
    "pandas": lambda v: pd.DataFrame({"a": BIG + v, "b": v / 2}),
    "pandas of both signs": lambda v: pd.DataFrame({"a": BIG + v, "b": v.astype(np.uint64)}),
    "nullable": lambda v: pd.DataFrame({"a": series(BIG + v, "Int64"), "b": series(v, "Float64")}),
    "polars": lambda v: pl.DataFrame({"a": BIG + v, "b": v / 2}),
    "polars durations": lambda v: pl.DataFrame({"a": v.astype("m8[ns]"), "b": v / 2}),
    "polars of dates alone": lambda v: pl.DataFrame({"a": DAY + v, "b": DAY + 1000 * v}),
    "rows": lambda v: [[BIG + each, each / 2] for each in v.tolist()],
    "masked rows": lambda v: list(np.ma.column_stack([masked(DAY + v)] * 2)),
}


@pytest.mark.parametrize("form", PANELS)
def test_columns_of_several_types(form):
    found = depgof.ks_2samp(*map(PANELS[form], SMALL))
    assert list(found.statistic) == pytest.approx([stats.ks_2samp(*SMALL).statistic] * 2)


def test_one_masked_series_against_a_panel():
    found = depgof.ks_2samp(masked(BIG + SMALL[0]), BIG + SMALL.T, **IID)
    assert list(found.statistic) == pytest.approx([0, stats.ks_2samp(*SMALL).statistic])


def test_equal_times_tie_across_libraries_and_units():
    fine, coarse = DAY + SMALL[0], np.datetime64("2024-01-01") + SMALL[0]
    for x, y in [
        (pl.Series(fine), pd.Series(fine)),
        (fine, pd.Series(fine)),
        (pl.Series(coarse), coarse.astype("M8[ns]")),
        (pl.Series(SMALL[0].astype("m8[us]")), SMALL[0].astype("m8[us]").astype("m8[ns]")),
    ]:
        assert depgof.ks_2samp(x, y, **IID).statistic == 0
    old = np.datetime64("1625-01-01") + SMALL[0]
    found = depgof.ks_2samp(old, fine, **IID)
    assert (found.statistic, found.statistic_sign, found.statistic_location) == (1, 1, old.max())


def test_the_hour_that_comes_twice_is_no_tie():
    start = datetime.datetime(2020, 10, 25)
    first, second = (
        pl.Series([start + datetime.timedelta(hours=h, minutes=m) for m in range(50)])
        .dt.replace_time_zone("UTC")
        .dt.convert_time_zone("Europe/Paris")
        for h in (0, 1)
    )
    assert depgof.ks_2samp(first, second, **IID).statistic == 1
    with pytest.raises(TypeError, match="mix dates with a time zone and dates without"):
        depgof.ks_2samp(first, second.dt.replace_time_zone(None))


def test_dask_refuses_to_round_into_ties():
    array, frames = pytest.importorskip("dask.array"), pytest.importorskip("dask.dataframe")
    for lazy in (array.from_array, lambda v: frames.from_pandas(pd.Series(v), 2)):
        with pytest.raises(ValueError, match=r"integers above 2\*\*53"):
            depgof.ks_2samp(*map(lazy, BIG + SMALL))
        with pytest.raises(ValueError, match=r"integers above 2\*\*53"):
            depgof.self_copula(lazy(BIG + SMALL[0]), 1)
        assert_same(depgof.ks_2samp(*map(lazy, SMALL * 2**50)), depgof.ks_2samp(*SMALL))


def test_windows_of_ordered_categories():
    words, codes = ["poor", "fair", "good"], np.digitize(SMALL[0], [90, 110])
    x = pd.Series(pd.Categorical.from_codes(np.r_[-1, codes], words, ordered=True))
    stored = pickle.dumps(depgof.windows(x, 101, 100))
    assert b"_data" not in stored
    expected = depgof.ks_2samp(codes, depgof.windows(np.r_[np.nan, codes], 101, 100), **IID)
    for rolling in (depgof.windows(x, 101, 100), pickle.loads(stored)):
        assert_same(depgof.ks_2samp(x, rolling, **IID), expected)
        assert depgof.ks_2samp(x, rolling[:, 1], **IID).statistic == expected.statistic[1]
        with pytest.raises(TypeError, match=r"real numbers.*'(poor|fair|good)'"):
            depgof.kstest(rolling, "norm")
