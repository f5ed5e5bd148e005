"""The windows of a panel give what those of each series give."""

import pickle

import numpy as np
import pytest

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
