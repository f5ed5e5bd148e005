"""What a result under long memory offers. tests/slow checks its size."""

import pickle
import re

import numpy as np
import pytest

import depgof
import processes
from support import ONE_SAMPLE, TWO_SAMPLE, assert_same, doubts_allowed

LONG = {"dependence": "long", "n_draws": 499}


def test_warning_gives_the_pvalue_under_long_for_each_series(rng):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(processes.fractional(0.25)(1000, 12, rng) + 0.2).add_prefix("s")
    with pytest.warns(depgof.LongMemoryWarning, match="dependence='long' gives p") as record:
        table = depgof.kstest(frame, "norm").to_frame()
    long = depgof.kstest(frame, "norm", dependence="long").to_frame()["pvalue"]
    doubted = table["doubts"] == "long_memory"
    assert 1 < doubted.sum() < 11
    assert table["pvalue_long"].equals(long.where(doubted))
    text = str(record[0].message)
    assert re.findall(r"'(s\d+)'", text) == list(long.index[doubted])
    assert ", ".join(f"{p:.2g}" for p in long[doubted]) in text


@doubts_allowed
@pytest.mark.parametrize("test", [*ONE_SAMPLE, *TWO_SAMPLE])
def test_threads_and_time_reversal_change_nothing(rng, test):
    x = processes.fractional(0.2)(300, 9, rng)
    other, reverse = (x[:200, 0], x[199::-1, 0]) if test in TWO_SAMPLE else ("norm", "norm")
    panel = test(x[:, 1:], other, workers=1, **LONG)
    assert_same(test(x[:, 1:], other, workers=4, **LONG), panel)
    np.testing.assert_allclose(test(x[::-1, 1:], reverse, **LONG).pvalue, panel.pvalue, rtol=1e-6)
    single = pickle.loads(pickle.dumps(test(x[:, 3], other, **LONG)))
    assert (single.pvalue, single.n_eff) == (panel.pvalue[2], panel.n_eff[2])
    assert single.critical_value(single.pvalue * 1.01) < single.statistic


@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_effective_size_matches_the_critical_value(rng, test):
    x = processes.fractional(0.3)(1000, 1, rng)[:, 0]
    long, classical = (test(x, "norm", dependence=d) for d in ("long", "iid"))
    ratio = long.critical_value() / classical.critical_value()
    power, error = (2, 0.3) if test is depgof.kstest else (1, 0.05)
    assert long.n_eff == pytest.approx(1000 / ratio**power, rel=error)


def test_prices_are_still_flagged(rng):
    with pytest.warns(depgof.TrendWarning):
        depgof.cramervonmises(np.linspace(0, 9, 500) + rng.normal(size=500), "norm", **LONG)
