"""A backtest's containers, executors, pickles, tables and pictures."""

import dataclasses
import pickle
import pickletools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from depgof import backtest
from support import doubts_allowed

pandas = pytest.importorskip("pandas")
NAMES = ["<b>a</b>", "$x$", "worst"]


@pytest.fixture
def frame(rng):
    values = rng.random((300, 3)) ** [1, 1, 2]
    return pandas.DataFrame(values, pandas.bdate_range("2020-01-01", periods=300), NAMES)


def assert_same(first, second):
    for ours, theirs in ((first, second), (first.book, second.book)):
        frames = (each.to_frame().reset_index(drop=True) for each in (ours, theirs))
        pandas.testing.assert_frame_equal(*frames, check_exact=True)


def test_outcomes_and_var_are_matched_by_label(rng, frame):
    outcomes = frame - 0.5
    var = pandas.DataFrame(rng.uniform(0.4, 0.5, frame.shape), frame.index, NAMES)
    var = var.iloc[20:].drop(frame.index[100:103])
    result = backtest(outcomes, var=var.iloc[::-1, ::-1])
    assert_same(result, backtest(outcomes.to_numpy(), var=var.reindex(frame.index).to_numpy()))
    assert_array_equal(result.exceptions, (outcomes.loc[var.index] < -var).sum())
    assert (result.n.tolist(), result.missing.tolist()) == ([277] * 3, [3] * 3)
    assert np.isnan([result.p_shortfall, result.p_law]).all()
    assert_same(backtest(outcomes[::-1], var=0.45), backtest(outcomes, var=0 * outcomes + 0.45))
    with pytest.raises(ValueError, match="no value for the series 'worst'"):
        backtest(outcomes, var=var.rename(columns={"worst": "other"}))


@pytest.mark.parametrize("options", [{}, {"horizon": 10}, {"var": 0.99}])
@doubts_allowed
def test_the_cut_never_shows(rng, options):
    array = pytest.importorskip("dask.array")
    u = rng.random((900, 170))
    u[:, ::5] = np.round(u[:, ::5] * 250) / 250
    u[rng.random(u.shape) < np.linspace(0, 0.02, 170)] = np.nan
    u -= "var" in options
    whole = backtest(u, workers=1, **options)
    assert_same(whole, backtest(u, workers=3, **options))
    assert_same(whole, backtest(array.from_array(u, (400, 61)), **options))
    with ThreadPoolExecutor(2) as pool:
        assert_same(whole, backtest(u.T, axis=1, executor=pool, **options))
    assert backtest(u[:, 7], **options).pvalue == whole.pvalue[7]


def test_other_containers(frame):
    polars, xarray = pytest.importorskip("polars"), pytest.importorskip("xarray")
    expected, dated = backtest(frame), {"date": frame.index.to_numpy(), **frame.to_dict("list")}
    assert_same(expected, backtest(polars.DataFrame(dated)))
    assert_same(expected, backtest(xarray.DataArray(frame.T, dims=["desk", "time"]), axis="time"))
    masked = np.ma.masked_greater(frame.to_numpy(), 0.9)
    assert_same(backtest(masked), backtest(frame.where(frame <= 0.9)))


def test_result_is_frozen_and_its_pickle_is_plain(frame):
    result = backtest(frame)
    stored = pickle.dumps(result)
    assert not [text for _, text, _ in pickletools.genops(stored) if "depgof._" in str(text)]
    twin = pickle.loads(stored)
    assert_same(result, twin)
    assert twin.summary() == result.summary()
    assert not twin.pvalue.flags.writeable
    assert not result.zone.flags.writeable
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.book.pvalue = 1


def test_tables_put_the_worst_first_and_keep_names_as_text(frame):
    result = backtest(frame)
    assert result.summary().splitlines()[-3].split()[0] == "worst"
    assert "<td>&lt;b&gt;a&lt;/b&gt;</td>" in result._repr_html_()
    assert "<th>exceptions</th>" in result._repr_html_()
    assert list(result.to_frame().index) == NAMES


@pytest.mark.parametrize("horizon", [1, 10])
@doubts_allowed
def test_pictures_show_the_data(frame, horizon):
    pyplot = pytest.importorskip("matplotlib.pyplot")

    def observed(ax):
        return next(line for line in ax.lines if line.get_label() == "observed").get_data()

    u = frame["worst"].mask(frame.index.month == 3)
    counts, tail = backtest(u, horizon=horizon).plot().figure.axes
    assert_array_equal(observed(counts)[1], (u < 0.01).cumsum())
    levels, shares = observed(tail)
    assert_array_equal(shares, [(u.dropna() < level).mean() for level in levels])

    counts, series, _ = backtest(frame, horizon=horizon).plot().figure.axes
    assert_array_equal(observed(counts)[1], (frame < 0.01).sum(axis=1).cumsum())
    labels = [label.get_text() for label in series.get_yticklabels()]
    assert labels[0] == "worst"
    assert r"\$x\$" in labels

    alone = backtest(u.iloc[5:] - 1, var=0 * u + 0.99, horizon=horizon)
    assert observed(alone.plot())[1][-1] == alone.exceptions
    with pytest.raises(ValueError, match="kind, for this result, must be one of 'exceptions',"):
        alone.plot(kind="tail")
    pyplot.close("all")
