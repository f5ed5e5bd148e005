"""`period`, and the warning of a season, as a user meets them."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof._data.cycles import read_period, turns
from depgof._data.sorting import SortedBlock
from depgof._inference.coordinates import Levels
from depgof._inference.seasons.design import Schedule
from depgof._inference.seasons.sums import weighted_sums
from depgof._kernels.grid import regular_grid
from depgof._kernels.statistics import CramerVonMises
from support import TWO_SAMPLE, assert_same, doubts_allowed, sorted_sample

pd = pytest.importorskip("pandas")
compare = depgof.cramervonmises_2samp


def weather(rng, start="2012", end="2015-12-31", columns=None):
    days = pd.date_range(start, end)
    wave = 8 * np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365.25)
    if columns is None:
        return pd.Series(wave + rng.standard_normal(len(days)), days)
    return pd.DataFrame(wave[:, None] + rng.standard_normal((len(days), columns)), days)


def office(rng, weeks=8, start="2021-02-15"):
    """The clocks change in the sixth week."""
    hours = pd.date_range(start, periods=168 * weeks, freq="h", tz="Europe/Paris")
    busy = (hours.hour >= 9) & (hours.hour < 17) & (hours.day_of_week < 5)
    return pd.Series(20 * busy + rng.standard_normal(len(hours)), hours)


@pytest.mark.parametrize("dependence", ["auto", "reference"])
@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_a_window_is_compared_with_its_own_season(rng, test, dependence):
    x = weather(rng)
    before, spring = x[:"2014"], x["2015-03":"2015-05"]
    options = {"period": "1Y", "dependence": dependence}
    assert test(before, spring, **options).pvalue > 0.01
    assert test(before, spring + 1, **options).pvalue < 0.001


def test_the_statistic_keeps_its_scale_and_its_side(rng):
    x, y = rng.standard_normal((2, 700))
    for test in TWO_SAMPLE:
        assert test(x, y + 0.5, period=7).statistic == pytest.approx(test(x, y + 0.5)[0], rel=0.1)
    above, below = (depgof.ks_2samp(x, y + 0.5, side, period=7) for side in ("greater", "less"))
    assert above.pvalue < 0.001 < 0.5 < below.pvalue
    assert depgof.ks_2samp(x, y - 0.5, period=7).statistic_sign == -1
    samples = x, y[:350] + 0.5, y[350:]
    expected = depgof.k_sample(samples).statistic
    assert depgof.k_sample(samples, period=7).statistic == pytest.approx(expected, rel=0.1)


def test_a_periodic_shift_of_all_the_data_changes_nothing(rng):
    z = rng.standard_normal(1000)
    x = z + np.resize(rng.uniform(-2, 2, 24), 1000)
    plain, shifted = (compare(v[:610], v[610:], period=24) for v in (z, x))
    assert shifted.pvalue == pytest.approx(plain.pvalue, rel=1e-6)


def test_a_sample_without_dates_follows_the_first(rng):
    x = office(rng, 5)
    dated = compare(x[:500], x[500:], period="7D")
    assert compare(x.values[:500], x.values[500:], period=168).pvalue == pytest.approx(dated.pvalue)


def test_an_index_of_steps_shows_the_gaps(rng):
    x = office(rng, 5).drop(office(rng, 5).index[100:111])
    numbered = x.set_axis((x.index - x.index[0]) // pd.Timedelta(hours=1))
    dated, found = (compare(v.iloc[:500], v.iloc[531:], period=168) for v in (x, numbered))
    assert found.pvalue == pytest.approx(dated.pvalue)


@pytest.mark.parametrize("period", ["7D", ["1D", "7D"], 168])
def test_phases_follow_the_wall_clock_across_gaps(rng, period):
    x = office(rng).drop(office(rng).index[300:333])
    before, after = x[:"2021-03-24"], x["2021-03-29":]
    assert compare(before, after, period=period).pvalue > 0.01
    assert compare(before, after + 0.5, period=period).pvalue < 0.001


def test_a_change_is_dated_through_a_season(rng):
    x = weather(rng)
    x[rng.random(len(x)) < 0.05] = np.nan
    assert depgof.change_point(x, period="1Y", nan_policy="omit").pvalue > 0.01
    x["2014-05-10":] += 1.5
    result = depgof.change_point(x, period="1Y", nan_policy="omit")
    assert result.pvalue < 0.01
    assert abs(result.time - pd.Timestamp("2014-05-10")) < pd.Timedelta(days=10)
    assert result.statistic > result.critical_value(0.05)


def test_a_broken_last_cycle_is_left_out_of_a_law(rng):
    x = weather(rng, end="2015-07-01")
    with pytest.warns(depgof.SeasonWarning):
        whole = depgof.goodness_of_fit("norm", x[:"2014"])
    result = depgof.goodness_of_fit("norm", x, period="1Y")
    assert (result.n, result.params) == (1096, whole.params)
    assert result.statistic == pytest.approx(whole.statistic, rel=0.01)
    # The season adds nothing to the error of a mean over whole cycles.
    assert result.stderr["loc"] < 0.1 < whole.stderr["loc"]
    assert "over whole cycles" in result.summary()
    assert depgof.compare_laws(x, ["norm"], period="1Y").pvalue[0] == result.pvalue


def test_trading_days_end_a_year_early_and_count_as_steps(rng):
    x = weather(rng, "2018", "2022-12-31")
    x = x[x.index.day_of_week < 5]
    assert depgof.kstest(x, stats.norm(0, 6), period="1Y").n == len(x)
    assert compare(x[:"2020"], x["2021":], period=["7D", "1Y"]).pvalue > 0.01
    assert compare(x[:"2020"], x["2021":], period=260.9).pvalue > 0.01


def test_months_are_phases_of_a_year(rng):
    x = weather(rng, "1990", "2019-12-31").resample("MS").mean()
    for period in (12, "1Y"):
        assert compare(x[:"2014"], x["2015":], period=period).pvalue > 0.01
        assert compare(x[:"2014"], x["2015":] + 0.3, period=period).pvalue < 0.001
        assert depgof.kstest(x[:-5], stats.norm(0, 6), period=period).n == 348


def test_samples_on_the_same_dates_may_depend_on_each_other(rng):
    x = weather(rng)
    y = x + 0.1 * rng.standard_normal(len(x))
    for other in (y, y["2012-06":]):
        result = compare(x, other, period="1Y")
        assert result.n_eff > 2 * result.n
        assert result.pvalue > 0.01


@doubts_allowed
def test_a_series_of_a_panel_gets_its_own_answer(rng):
    x = weather(rng, columns=5).round()
    x.iloc[:40, 1] = x.iloc[200:230, 2] = x.iloc[:900, 3] = np.nan
    options = {"period": "1Y", "nan_policy": "omit", "dependence": "reference"}
    with pytest.warns(depgof.SparseDataWarning, match="series 3 .* too little of the cycles"):
        panel = compare(x[:"2014"], x["2015":], **options)
    assert np.isnan(panel.pvalue[3])
    for j in (0, 1, 2, 4):
        assert compare(x[j][:"2014"], x[j]["2015":], **options).pvalue == panel.pvalue[j]
    with ThreadPoolExecutor(2) as executor:
        assert_same(panel, compare(x[:"2014"], x["2015":], executor=executor, **options))


@doubts_allowed
def test_odd_values(rng):
    cycle = np.resize([3.0, 1, 4, 1, 5, 9, 2], 140)
    for x in (cycle, np.ones(140), np.resize(np.arange(70.0), 140)):
        assert compare(x, x, period=70).pvalue == 1
    x = cycle + rng.standard_normal(140)
    y = cycle + rng.standard_normal(140)
    x[5], y[9] = np.inf, -1e30
    assert compare(x, y + 2, period=7).pvalue < 0.001 < 0.01 < compare(x, y, period=7).pvalue
    rare = np.zeros(140)
    rare[[3, 30, 50, 71, 90, 111, 130]] = 1
    with pytest.warns(depgof.SparseDataWarning, match="no exact law"):
        compare(np.zeros(140), rare, period=7)


@doubts_allowed
def test_what_a_result_offers(rng):
    x = weather(rng)
    result = compare(x[:"2014"], x["2015":], period="1Y")
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert "at each phase (period='1Y')" in each.summary()
        assert each.critical_value(each.pvalue) == pytest.approx(each.statistic, rel=1e-3)
        for ask in (each.components, each.confidence_band, each.plot):
            with pytest.raises(ValueError, match="not defined for a test with period"):
                ask()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda x: compare(x[:"2012-06"], x["2013-06":"2013-09"], period="1Y"), "x never saw"),
        (lambda x: compare(x[:"2012"], x["2013":], period="1Y", dependence="reference"), "two"),
        (lambda x: depgof.change_point(x[:"2013-06"], period="1Y"), "only 1.5 cycles"),
        (lambda x: depgof.kstest(x[x.index.month > 3], "norm", period="1Y"), "never saw"),
        (lambda x: compare(x[:"2013"], x["2014":].values, period="1Y"), "y has none"),
        (lambda x: depgof.change_point(x.values, period="1Y"), "needs data with an index"),
        (lambda x: depgof.change_point(x, period="1D"), "fewer than two rows"),
        (lambda x: depgof.change_point(x, period="yearly"), "period must be"),
        (lambda x: depgof.change_point(x, period=1), "at least 2"),
        (lambda x: depgof.change_point(x[x.index.day < 20], period=19), "either rows or time"),
        (lambda x: depgof.change_point(x, period=[]), "empty"),
        (lambda x: depgof.change_point(x, period=7, pool=True), "pool=True"),
        (lambda x: depgof.change_point(x, period=7, dependence="iid"), "must be 'auto'"),
        (lambda x: depgof.change_point(depgof.windows(x, 800, 90), period=7), "windows"),
    ],
)
def test_refusals(rng, call, message):
    with pytest.raises(ValueError, match=message):
        call(weather(rng))


def test_the_warning_names_the_period_and_replaces_the_others(rng):
    x = weather(rng)
    for data, period in ((x, "'1Y'"), (x.values, r"36\d"), (office(rng), "'7D'")):
        with pytest.warns(depgof.SeasonWarning, match=f"about {period}:"):
            result = compare(data[:1096], data[1096:])
        assert result.to_frame()["doubts"].item() == "season"
    with pytest.warns(depgof.SeasonWarning, match="'1Y'"):
        depgof.k_sample(x.groupby(x.index.year))
    with pytest.warns(depgof.SeasonWarning, match="'7D'"):
        depgof.change_point(office(rng), period="1D")


def test_the_sums_are_those_of_cleared_orthonormal_weights(rng):
    cycles = read_period([5, 30.5], times := np.arange(300))
    schedule = Schedule(cycles, turns(cycles, times), (170, 130), ("x", "y"), None, 20, "samples")
    design, x = schedule.design(np.ones(300, bool)), rng.standard_normal(300)
    weights = design.weights[:, : design.n_terms + 1]
    np.testing.assert_allclose(weights.T @ weights, np.eye(design.n_terms + 1), atol=1e-9)
    periodic = np.array([times % 5 == 2, np.sin(2 * np.pi * 3 * times / 30.5 + 1)])
    np.testing.assert_allclose(periodic @ weights, 0, atol=1e-6)
    block = SortedBlock.of_one_series([sorted_sample(x[:170]), sorted_sample(x[170:])])
    bars, levels = np.array([[-1.0, 0.0, 0.5]]), Levels(regular_grid(4), CramerVonMises(), 4)
    sums = weighted_sums(schedule, block, bars, levels)
    expected = design.mixing.item() * (x <= bars.T) @ weights
    np.testing.assert_allclose(np.column_stack([sums.first[0], sums.terms.values[0]]), expected)


@doubts_allowed
def test_what_simultaneous_samples_share_is_no_season(rng):
    pandas = pytest.importorskip("pandas")
    market = depgof.models.GaussianAR1(0.7).simulate(100, 20, rng=rng)
    samples = market + 0.3 * rng.normal(size=(12, *market.shape))
    days = pandas.date_range("2020", periods=1200)

    def seasonal(starts):
        frames = [
            pandas.DataFrame(x, days[s : s + 100]) for x, s in zip(samples, starts, strict=True)
        ]
        return depgof.k_sample(frames).to_frame()["doubts"].str.contains("season").sum()

    assert seasonal(range(0, 1200, 100)) >= 15  # One after another, they do repeat.
    assert seasonal([0] * 12) <= 1
    assert seasonal(range(12)) <= 1
