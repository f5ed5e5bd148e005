"""Data as users hold it gives the clean array's result, or an error that names the cause."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import stats

import depgof
from depgof import models
from support import ONE_SAMPLE, TWO_SAMPLE, assert_same

CLEAN = (20 * models.GaussianAR1(0.4).simulate(300, 3)).round()
NAMES = ["a", "b", "c"]
LAW = stats.norm(0, 20)


def pandas_frame(values=CLEAN):
    pandas = pytest.importorskip("pandas")
    return pandas.DataFrame(values, pandas.date_range("2020-01-01", periods=len(values)), NAMES)


def arrow_frame():
    pytest.importorskip("pyarrow")
    return pandas_frame().astype("float64[pyarrow]")


def relabelled(change):
    frame = pandas_frame()
    return frame.set_axis(change(frame.index))


def polars_frame():
    return pytest.importorskip("polars").DataFrame(CLEAN.astype(int), NAMES)


def xarray_array():
    return pytest.importorskip("xarray").DataArray(pandas_frame(), dims=["time", "name"])


def padded():
    return np.pad(CLEAN, [(2, 5), (0, 0)], constant_values=np.nan)


def unaligned():
    return np.frombuffer(b"\0" + CLEAN.tobytes(), offset=1).reshape(CLEAN.shape)


FORMS = {
    "list": CLEAN.tolist,
    "list with None": lambda: [[None] * 3, *CLEAN.tolist()],
    "int8": lambda: CLEAN.astype(np.int8),
    "float32": lambda: CLEAN.astype(np.float32),
    "big-endian": lambda: CLEAN.astype(">f8"),
    "read-only and unaligned": unaligned,
    "strided": lambda: np.repeat(CLEAN[::-1], 2, axis=0)[::-2],
    "masked": lambda: np.ma.masked_equal(np.nan_to_num(padded(), nan=999).astype(int), 999),
    "masked rows": lambda: list(FORMS["masked"]()),
    "NaN at the ends": padded,
    "pandas": pandas_frame,
    "nullable": lambda: pandas_frame(padded()).astype({"a": "Int64", "b": "Float32", "c": object}),
    "arrow": arrow_frame,
    "newest first": lambda: pandas_frame()[::-1],
    "text dates, newest first": lambda: relabelled(lambda i: i.strftime("%Y-%m-%d"))[::-1],
    "date objects, newest first": lambda: relabelled(lambda i: i.date)[::-1],
    "periods, newest first": lambda: relabelled(lambda i: i.to_period("D"))[::-1],
    "time zone, newest first": lambda: relabelled(lambda i: i.tz_localize("UTC"))[::-1],
    "polars": polars_frame,
    "xarray, newest first": lambda: xarray_array()[::-1],
}


@pytest.mark.parametrize("form", FORMS)
def test_same_result_as_a_clean_array(form):
    data = FORMS[form]()
    assert_same(depgof.anderson_darling(data, LAW), depgof.anderson_darling(CLEAN, LAW))
    assert depgof.estimate_kernel(data) == depgof.estimate_kernel(CLEAN)
    ours, clean = (models.fit_lognormal_copula(x, [1, 2], grid=20) for x in (data, CLEAN))
    np.testing.assert_allclose(ours.beta, clean.beta, rtol=1e-9)


@pytest.mark.parametrize("make", [pandas_frame, polars_frame, xarray_array])
def test_single_columns_and_names(make):
    data = make()
    assert list(depgof.kstest(data, LAW).to_frame().index) == NAMES
    column = data.sel(name="b") if hasattr(data, "sel") else data["b"]
    assert_same(depgof.kstest(column, LAW), depgof.kstest(CLEAN[:, 1], LAW))


def test_columns_with_their_own_spans():
    x = CLEAN.copy()
    x[:40, 0] = x[200:, 1] = np.nan
    result = depgof.goodness_of_fit(stats.norm, x)
    assert_array_equal(result.n, [260, 200, 300])
    alone = [depgof.goodness_of_fit(stats.norm, v).pvalue for v in (x[40:, 0], x[:200, 1], x[:, 2])]
    assert_array_equal(result.pvalue, alone)


@pytest.mark.parametrize(
    "test", [*ONE_SAMPLE, *TWO_SAMPLE, lambda x, _, **kw: depgof.goodness_of_fit("norm", x, **kw)]
)
def test_one_nan_inside(test):
    other = CLEAN[::-1, 0] if test in TWO_SAMPLE else LAW
    x, clean = CLEAN.copy(), test(CLEAN, other)
    x[100, 1] = np.nan
    with pytest.raises(ValueError, match=r"series 1 of \w+ has 1 NaN.*nan_policy"):
        test(x, other)
    omitted, propagated = (test(x, other, nan_policy=policy) for policy in ("omit", "propagate"))
    assert omitted.n[1] == clean.n[1] - 1
    assert omitted.pvalue[1] == pytest.approx(clean.pvalue[1], abs=0.1)
    assert_array_equal(omitted.pvalue[[0, 2]], clean.pvalue[[0, 2]])
    assert_array_equal(propagated.pvalue, clean.pvalue * [1, np.nan, 1])
    assert np.isnan(test(x[:, 1], other, nan_policy="propagate").pvalue)


def test_nan_propagates_through_the_estimators():
    x = CLEAN.copy()
    x[100, 1] = np.nan
    assert np.isnan(depgof.self_copula(x, 1, nan_policy="propagate").values).all()
    kernel = depgof.estimate_kernel(x, nan_policy="propagate")
    assert np.isnan(kernel.matrix).all()
    with pytest.raises(ValueError, match="kernel is NaN"):
        depgof.kstest(CLEAN, LAW, dependence=kernel)


def test_date_and_text_columns_are_named():
    frame, polars = pandas_frame(), pytest.importorskip("polars")
    day = polars.date(2020, 1, 1)
    for data, column in [
        (frame.rename_axis("day").reset_index(), "day"),
        (frame.assign(flag="1"), "flag"),
        (frame.assign(kind="x").astype({"kind": "category"}), "kind"),
        (polars_frame().with_columns(day=day, end=day), "day"),
        (polars_frame().with_columns(flag=polars.lit("A")), "flag"),
    ]:
        with pytest.raises(TypeError, match=f"column '{column}' of rvs"):
            depgof.kstest(data, LAW)


def test_disordered_index_does_not_pass_in_silence():
    frame = pandas_frame()
    for data, fault in [
        (frame.sample(frac=1, random_state=0), "not in time order"),
        (frame["a"].sort_values(), "not in time order"),
        (frame.iloc[[0, *range(300)]], "duplicate dates"),
        (frame.stack(), "duplicate dates"),
        (relabelled(lambda i: i.where(i.day != 9)), "missing dates"),
        (relabelled(lambda i: i.where(i > i[0])), "missing dates"),
    ]:
        with pytest.raises(ValueError, match=fault):
            depgof.kstest(data, LAW)
        assert np.all(depgof.kstest(data, LAW, dependence="iid").n >= 300)
    for data in (
        frame.reset_index(drop=True).sample(frac=1, random_state=0),
        relabelled(lambda i: i.strftime("%A, week %U of %Y")),
    ):
        with pytest.warns(depgof.OrderWarning, match="index"):
            depgof.self_copula(data, 1)


def test_mismatched_pairs():
    with pytest.raises(ValueError, match="as many of each"):
        depgof.ks_2samp(CLEAN, CLEAN[:, :2])


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        ([], "empty"),
        (3.0, "single value"),
        (CLEAN[:5], "series 0 of rvs is too short"),
        (np.ones(50), "rvs is constant"),
        (CLEAN + 1j, "real numbers"),
        (["1", "2"], "real numbers"),
        ([[1, 2], [3]], "unequal length"),
        ({"a": 1}, "real numbers"),
        (np.arange(50).astype("datetime64[D]"), "real numbers"),
        (np.broadcast_to(0.0, 10**10), "over the limit"),
    ],
)
def test_bad_data(data, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        depgof.kstest(data, LAW)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dependence", "none"),
        ("dependence", np.eye(3)),
        ("alternative", "both"),
        ("axis", 2),
        ("axis", None),
        ("nan_policy", "drop"),
        ("grid", 1),
        ("grid", 10**6),
        ("grid", 50.5),
        ("n_draws", 0),
        ("n_draws", 10**12),
        ("rng", "x"),
        ("workers", 0),
        ("workers", 10**6),
        ("executor", 4),
        ("quantile_range", (0.5, 0.1)),
        ("quantile_range", 0.05),
    ],
)
def test_bad_options(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        depgof.kstest(CLEAN, LAW, **{name: value})


def test_oversized_requests_are_refused_at_once():
    for call in (
        lambda: depgof.self_copula(np.broadcast_to(0.0, 10**6), range(10**5)),
        lambda: depgof.self_copula(CLEAN, range(10**12)),
        lambda: depgof.Kernel.independent(10**5),
        lambda: depgof.Kernel.independent().simulate(10**11),
        lambda: models.GaussianAR1(0.5).simulate(10**6, 10**6),
    ):
        with pytest.raises(ValueError, match=r"limit|between"):
            call()


@pytest.mark.parametrize("estimate", [depgof.self_copula, models.fit_lognormal_copula])
def test_a_range_of_lags_is_refused_before_it_is_written_out(estimate):
    tracemalloc.start()
    with pytest.raises(ValueError, match="past the end"):
        estimate(CLEAN, range(1, 5 * 10**7))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7
