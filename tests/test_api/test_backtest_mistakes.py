"""The mistakes that a validator makes draw an error or a warning, and sound calls draw none."""

import numpy as np
import pytest
from scipy import special

import depgof
from depgof import backtest

pandas = pytest.importorskip("pandas")
VAR = -special.ndtri(0.01)


@pytest.fixture
def returns(rng):
    days = pandas.bdate_range("2010-01-01", periods=2600)
    return pandas.DataFrame(rng.normal(size=(2600, 3)), days, [*"abc"])


def test_a_value_at_risk_in_other_units(returns):
    for outcomes, var in ((returns[:250], 100 * VAR), (returns.abs(), VAR), (returns, 1.6 * VAR)):
        with pytest.warns(depgof.SupportWarning, match="same units"):
            backtest(outcomes, var=var)


@pytest.mark.parametrize("with_var", [False, True])
def test_another_horizon(returns, with_var):
    def run(x, horizon):
        if with_var:
            return backtest(x, var=VAR, horizon=horizon)
        return backtest(special.ndtr(x), horizon=horizon)

    sums = returns.rolling(10).sum() / 10**0.5
    for x, horizon in ((sums, 1), (returns, 10), (sums[::10].reindex(sums.index), 10)):
        with pytest.warns(depgof.DependenceWarning, match="'a', 'b', 'c'.*as the horizon"):
            run(x, horizon)
    assert run(sums, 10).warnings == run(sums[::10], 1).warnings == ()


def test_columns_are_never_paired_against_their_names(returns):
    var = 0 * returns + [1, 2, 3]
    for renamed in (var.add_suffix("_var"), var[["a"]]):
        with pytest.raises(ValueError, match="rename them"):
            backtest(returns, var=renamed)
    fixed = backtest(returns, var=pandas.Series({"c": 1.5, "a": 2, "b": 2.3}))
    assert fixed.exceptions.tolist() == (returns < [-2, -2.3, -1.5]).sum().tolist()


def test_a_feed_that_stops_is_missing(returns):
    result = backtest(returns["a"], var=0 * returns["a"][100:1000] + VAR)
    assert (result.n, result.missing) == (900, 1600)
    assert f"to {returns.index[999]:%Y-%m-%d}" in result.summary()


def test_ranks_that_count_from_one(returns):
    result = backtest(returns["a"].rolling(250).rank(pct=True))
    assert result.expected == pytest.approx(result.n * 2 / 250)
    with pytest.warns(depgof.SparseDataWarning, match="more digits"):
        backtest(special.ndtr(returns["a"]).round(2))


def test_flags_and_short_histories(returns):
    with pytest.raises(TypeError, match=r"var=0\.5"):
        backtest(returns < -VAR)
    assert backtest(-1.0 * (returns["a"] < -VAR), var=0.5).exceptions == (returns["a"] < -VAR).sum()
    with pytest.warns(depgof.SparseDataWarning, match="almost nothing"):
        backtest(special.ndtr(returns["a"][:5]))


def test_the_rolling_traffic_light(returns):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    result = backtest(depgof.windows(returns["a"], 250, 50), var=VAR)
    drawn = result.plot().get_lines()[0].get_ydata()
    np.testing.assert_array_equal(drawn, (returns["a"] < -VAR).rolling(250).sum()[249::50])
    assert result.adjusted("holm").min() == min(1, result.pvalue.min() * result.pvalue.size)
    pyplot.close("all")
