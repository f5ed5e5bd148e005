"""The windows of a panel give what those of each series give."""

import pickle

import numpy as np
import pytest
from scipy import stats

import depgof
from support import doubts_allowed, run_python

pandas = pytest.importorskip("pandas")
pytestmark = doubts_allowed


@pytest.fixture
def frame(rng):
    return pandas.DataFrame(rng.random((300, 3)), pandas.date_range("2020", periods=300), [*"abc"])


@pytest.mark.parametrize(
    ("test", "field"),
    [
        (lambda x: depgof.cramervonmises(x, "uniform"), "pvalue"),
        (lambda x: depgof.change_point(x[:, 1:]), "time"),
        (depgof.reversibility, "pvalue"),
        (lambda x: depgof.backtest(x, var_level=0.9), "exceptions"),
    ],
)
def test_arrays_are_windows_by_series(frame, test, field):
    together = test(pickle.loads(pickle.dumps(depgof.windows(frame, 100, 50))))
    alone = [getattr(test(depgof.windows(frame[name], 100, 50)), field) for name in frame]
    np.testing.assert_array_equal(getattr(together, field), np.transpose(alone))
    assert together.to_frame().index[-1] == (frame.index[-1], "c")
    assert "c" in together.summary()


def test_each_series_has_its_own_reference(frame):
    found = depgof.ks_2samp(frame[:100], depgof.windows(frame[100:][[*"cab"]], 100, 50))
    alone = depgof.ks_2samp(frame["a"][:100], frame["a"][150:250])
    assert found.series((frame.index[249], "a")).statistic == alone.statistic


def test_it_is_a_view_and_needs_no_pandas():
    code = """
        import sys, numpy as np, depgof
        x = np.random.default_rng(0).random((300, 3))
        rolling = depgof.windows(x, 100, 50)
        found = depgof.cramervonmises(rolling, "uniform")
        print(np.shares_memory(x, rolling), found.series((299, 2)).n, "pandas" in sys.modules)
    """
    assert run_python(code) == "True 100 False"


@pytest.mark.parametrize("days", [102, 104], ids=["as many windows as series", "more"])
def test_a_parameter_with_dates_goes_along_the_windows(frame, days):
    frame = frame[:days]
    scales = pandas.Series(1 + np.arange(days) / 10, frame.index)
    found = depgof.cramervonmises(depgof.windows(frame, 100), "uniform", (0, scales)).statistic
    expected = [
        [
            stats.cramervonmises(frame[c][end - 99 : end + 1], "uniform", (0, s)).statistic
            for c in frame
        ]
        for end, s in list(enumerate(scales))[99:]
    ]
    np.testing.assert_allclose(found, expected)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda x: depgof.windows(x[:10], 200), "10 times, too few for a window of size 200"),
        (lambda x: depgof.kstest(depgof.windows(x, 10), "norm"), "raise the size of the windows"),
        (lambda x: depgof.backtest(depgof.windows(x, 100), var=x), "the same windows of both"),
        (lambda x: depgof.kstest(x * np.nan, "norm"), "0 observations, beside 300 NaN,"),
        (lambda x: depgof.kstest(x, "norm", (0, -2)), r"\(loc=0, scale=-2\) are not valid"),
        (lambda x: depgof.kstest(x, "norm", (0, x)), "test the transforms"),
        (lambda x: depgof.goodness_of_fit(x, "t"), "the family comes first"),
    ],
)
def test_mistakes_in_a_rolling_test_are_named(frame, call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call(frame["a"])
