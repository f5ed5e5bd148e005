"""k_sample with statistic="chi2", and what the other tests say of text."""

import pickle
import pickletools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof._inference.categories import terms
from support import TWO_SAMPLE, assert_same, doubts_allowed

pd, pl, pa = (pytest.importorskip(name) for name in ("pandas", "polars", "pyarrow"))

WORDS = np.array(["fog", "rain", "sun", None], dtype=object)
CODES = np.random.default_rng(0).choice(4, (3, 400), p=[0.2, 0.3, 0.4, 0.1])
X, Y, Z = WORDS[CODES]
DAYS = pd.date_range("2020-01-01", periods=400)


def chi2(*samples, **options):
    return depgof.k_sample(list(samples), statistic="chi2", **options)


def in_runs(rng, n, count=4, length=10):
    return np.repeat(rng.integers(count, size=n), rng.geometric(1 / length, n))[:n]


@pytest.mark.parametrize("lengths", [(400, 400), (400, 90), (400, 250, 120)])
def test_the_statistic_is_pearsons(lengths):
    codes = [row[:n] for row, n in zip(CODES, lengths, strict=False)]
    expected = stats.chi2_contingency([np.bincount(row) for row in codes], correction=False)
    for dependence in ("iid", "auto", "reference")[: 5 - len(lengths)]:
        result = chi2(*(WORDS[row] for row in codes), dependence=dependence)
        assert result.statistic == pytest.approx(expected.statistic)
        assert result.pvalue_iid == pytest.approx(expected.pvalue)
        assert result.n == sum(lengths)


@pytest.mark.parametrize(("n", "tolerance"), [(300, 1e-12), (5000, 0.02)])
def test_terms_are_cosine_sums(rng, n, tolerance):
    cells = rng.integers(3, size=n)
    found = terms.Schedule.of([cells], None).terms(0, cells, np.bincount(cells))
    waves = np.cos(np.pi * np.outer(np.arange(n) + 0.5, np.arange(1, 9)) / n)
    expected = np.sqrt(2 / n) * (cells == np.arange(3)[:, None]) @ waves
    np.testing.assert_allclose(found[:, :8], expected, atol=tolerance)


HOLDERS = {
    "list": list,
    "NaN in a list": lambda v: [np.nan if each is None else each for each in v],
    "masked text": lambda v: np.ma.array(v.astype(str), mask=pd.isna(v)),
    "pandas text": lambda v: pd.Series(v, dtype="string"),
    "pandas categories": lambda v: pd.Series(pd.Categorical(v, ["sun", "hail", "fog", "rain"])),
    "ordered": lambda v: pd.Categorical(v, ["sun", "fog", "rain"], ordered=True),
    "newest first": lambda v: pd.Series(v, DAYS)[::-1],
    "Polars": lambda v: pl.Series(list(v)),
    "Polars categories": lambda v: pl.Series(list(v), dtype=pl.Categorical),
    "Arrow": lambda v: pa.chunked_array([v[:50], v[50:]]),
    "Arrow dictionary": lambda v: pa.array(v).dictionary_encode(),
    "xarray": lambda v: pytest.importorskip("xarray").DataArray(v),
}


@pytest.mark.parametrize("holder", HOLDERS)
def test_the_container_does_not_show(holder):
    found, expected = chi2(HOLDERS[holder](X), HOLDERS[holder](Y)), chi2(X, Y)
    assert_same(found, expected)
    assert found.components().names == expected.components().names


def test_numbers_and_flags_are_categories():
    numbers = np.array([1, 2.5, 7, np.nan])[CODES]
    assert_same(chi2(*numbers), chi2(X, Y, Z))
    assert set(chi2(*numbers).components().names) == {"1", "2.5", "7", "(missing)"}
    assert set(chi2(*map(pl.Series, CODES > 1)).components().names) == {"True", "False"}
    assert set(chi2([1, "1"] * 9, ["1", 1] * 9).components().names) == {"1", "'1'"}


def test_frames_panels_and_executors():
    first = {"sky": list(X), "flag": CODES[0] > 1, "code": CODES[2]}
    second = {"code": CODES[0], "sky": list(Y), "flag": CODES[1] > 1}
    with ThreadPoolExecutor(2) as pool:
        for frame in (pd.DataFrame, pl.DataFrame):
            result = chi2(frame(first), frame(second), executor=pool)
            for name in first:
                assert_same(result.series(name), chi2(first[name], second[name]))
    assert list(result.to_frame().index) == list(first)
    assert "grid" not in result.summary()
    rows = chi2(np.array([X, Z]), Y, axis=1)
    assert rows.pvalue.tolist() == [chi2(X, Y).pvalue, chi2(Z, Y).pvalue]
    with pytest.raises(depgof.NotOneSeries, match="alone"):
        rows.components()


def test_dask_arrays_groups_and_windows():
    lazy = pytest.importorskip("dask.array").from_array(CODES.T, (100, 2))
    assert_same(chi2(lazy, CODES[0, ::-1]), chi2(CODES.T, CODES[0, ::-1]))
    frame = pl.DataFrame({"group": np.repeat([0, 1], 400), "sky": [*X, *Y]})
    assert_same(depgof.k_sample(frame.group_by("group"), statistic="chi2"), chi2(X, Y))
    rolling = chi2(X, depgof.windows(Y, 200, 100), dependence="reference")
    assert_same(rolling.series(299), chi2(X, Y[100:300], dependence="reference"))


def test_missing_values_count_unless_told_otherwise(rng):
    broken = np.where(rng.random(400) < 0.8, None, Y)
    result = chi2(X, broken)
    assert result.pvalue < 1e-10
    assert result.components().names[0] == "(missing)"
    table = [pd.Series(each).value_counts().sort_index() for each in (X, broken)]
    omitted = chi2(X, broken, nan_policy="omit")
    assert omitted.statistic == pytest.approx(stats.chi2_contingency(table).statistic)
    assert np.isnan(chi2(X, broken, nan_policy="propagate").pvalue)


def test_components_are_adjusted_residuals():
    found = chi2(X, Y[:150], dependence="iid").components()
    for name, z, pvalue in zip(found.names, found.z, found.pvalue, strict=True):
        hits = [pd.Series(each).fillna("(missing)") == name for each in (X, Y[:150])]
        expected = stats.chi2_contingency([np.bincount(each) for each in hits], correction=False)
        assert (z**2, pvalue) == pytest.approx((expected.statistic, expected.pvalue))
        assert (z > 0) == (hits[1].mean() > hits[0].mean())


@pytest.mark.parametrize("dependence", ["auto", "reference", "iid"])
def test_a_new_category_is_named(rng, dependence):
    later = np.where(rng.permutation(400) < 60, "hail", Y)
    result = depgof.k_sample({"old": X, "new": later}, statistic="chi2", dependence=dependence)
    assert result.pvalue < 1e-4
    assert "hail is only in samples['new']: 15% against 0%" in result.summary()


def test_the_sample_that_stands_apart_is_named():
    found = chi2(X, np.where(Y == "fog", "sun", Y), Z).components()
    assert found.readings[found.names.index("fog")].startswith("absent from samples[1]")
    assert found.readings[found.names.index("sun")].startswith("more common in samples[1]")
    assert not found.readings[found.names.index("rain")]


def test_rare_categories_are_merged():
    """Eight values that occur once make one cell, as each sample must expect two."""
    x, y = [*X[:100], *"abcde"], [*Y[:102], *"fgh"]
    table = [[*np.bincount(CODES[0, :100]), 5], [*np.bincount(CODES[1, :102]), 3]]
    result = chi2(x, y)
    assert result.statistic == pytest.approx(stats.chi2_contingency(table).statistic)
    assert "12, merged into 5" in result.summary()
    assert "a, b, c and 5 more" in result.components().names


def test_one_stray_value_in_a_short_sample_is_no_evidence():
    """It falls there with a chance of 1 in 21, though Pearson's p-value is 8e-6."""
    assert chi2(["a"] * 400, ["a"] * 19 + ["b"], dependence="iid").pvalue > 0.05


def test_thousands_of_categories(rng):
    x, y = rng.integers(3000, size=(2, 40_000))
    assert chi2(x, y).pvalue > 0.001
    y[::100] = 7
    result = chi2(x, y)
    assert result.pvalue < 0.001
    assert result.components().names[0] == "7"
    assert len(pickle.dumps(result)) < 500_000


def test_samples_that_depend_on_each_other_are_matched_by_date(rng):
    """Runs inflate a variance 19 times, but a series and its last four fifths differ 9 times less
    than independent samples do."""
    days = pd.date_range("2000-01-01", periods=2000)
    x = pd.Series(in_runs(rng, 2000), days)
    assert chi2(x, x.iloc[400:]).n_eff > 3 * 3600 / 19 > chi2(x.values, x.values[400:]).n_eff


@pytest.mark.parametrize("dependence", ["auto", "reference", "iid"])
def test_critical_values_and_pickles(rng, dependence):
    result = chi2(in_runs(rng, 2000, 30, 3), in_runs(rng, 900, 30, 3), dependence=dependence)
    stored = pickle.dumps(result)
    assert not [text for _, text, _ in pickletools.genops(stored) if "depgof._" in str(text)]
    back = pickle.loads(stored)
    assert back.summary() == result.summary()
    assert back.components().summary() == result.components().summary()
    assert back.critical_value(result.pvalue) == pytest.approx(result.statistic)


def test_n_eff_is_that_of_the_chain(rng):
    """A chain that keeps its category with the chance 0.8 inflates every variance by 1.8 / 0.2."""
    x, y = (np.array([in_runs(rng, 4000, 10, 5) for _ in range(30)]).T for _ in range(2))
    assert np.median(chi2(x, y).n_eff) == pytest.approx(8000 / 9, rel=0.15)


def test_samples_that_never_change():
    assert tuple(chi2(["a"] * 50, ["a"] * 60)) == (0, 1)
    with pytest.warns(depgof.PersistenceWarning, match="never changes"):
        assert chi2(["a"] * 50, [None] * 50).statistic == pytest.approx(100)
    with pytest.warns(depgof.PersistenceWarning, match="never changes"):
        assert chi2(["a"] * 400, ["a", "b"] * 50, dependence="reference").pvalue < 1e-10


def test_doubts():
    with pytest.warns(depgof.OrderWarning, match="sorted"):
        chi2(*np.sort(CODES))
    with pytest.warns(depgof.PersistenceWarning, match="move slowly"):
        chi2(X, [*Y[:200], *[None] * 200])
    with pytest.warns(depgof.SparseDataWarning, match="a few long runs"):
        assert chi2(X, [*Y[:300], *["down"] * 100], dependence="reference").pvalue < 1e-4
    short = np.where(np.arange(400)[:, None] < [10, 400], CODES[:2].T, np.nan)
    with pytest.warns(depgof.SparseDataWarning, match="series 0 .* too short"):
        assert np.isnan(chi2(short, CODES[2], nan_policy="omit").pvalue).tolist() == [True, False]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"quantile_range": (0, 0.5)}, "quantile_range needs values that have an order"),
        ({"pool": True}, "cannot pool"),
        ({"period": 7}, "takes no period"),
        ({"dependence": "long"}, "'auto', 'reference' or 'iid'"),
        ({"dependence": depgof.models.GaussianAR1(0.5)}, "'auto', 'reference' or 'iid'"),
    ],
)
def test_refused_options(options, cause):
    with pytest.raises(ValueError, match=cause):
        chi2(X, Y, **options)


def test_other_refusals():
    with pytest.raises(ValueError, match=r"samples\[1\] is too short: it has 5"):
        chi2(X, Y[:5])
    with pytest.raises(ValueError, match=r"samples\[1\] is empty"):
        chi2(X, [])
    with pytest.raises(ValueError, match="needs two samples"):
        chi2(X, Y, Z, dependence="reference")
    with pytest.raises(TypeError, match=r"samples\[0\] cannot be categories"):
        chi2([{1}] * 20, Y)
    with pytest.raises(depgof.NotOneSeries, match="not defined for categories"):
        chi2(X, Y).confidence_band()
    with pytest.raises(ValueError, match="statistic must be"):
        depgof.goodness_of_fit("norm", CODES[0], statistic="chi2")


@doubts_allowed
def test_the_plot_shows_the_shares_and_text_stays_text():
    plt = pytest.importorskip("matplotlib.pyplot")
    x, y = ["$a_$", "_b", "<i>", "<i>"] * 25, ["$a_$"] * 70 + ["_b"] * 20 + ["<i>"] * 10
    result = depgof.k_sample({"_x": x, "$y^$": y}, statistic="chi2", dependence="iid")
    ax = result.plot()
    ax.figure.canvas.draw()
    assert [label.get_text() for label in ax.get_yticklabels()] == [r"\$a_\$", "<i>", "_b"]
    np.testing.assert_allclose(
        [line.get_xdata() for line in ax.lines], [[25, 50, 25], [70, 10, 20]]
    )
    plt.close(ax.figure)
    for page in (result._repr_html_(), result.components()._repr_html_()):
        assert "<i>" not in page
        assert "&lt;i&gt;" in page


@pytest.mark.parametrize("holder", ["list", "masked text", "pandas text", "Polars", "Arrow"])
def test_other_tests_rank_text_and_point_here(holder):
    x, y = HOLDERS[holder](X), HOLDERS[holder](Y)
    ranks = np.where(CODES == 3, np.nan, CODES)
    for test in (*TWO_SAMPLE, lambda x, y, **options: depgof.change_point(x, **options)):
        with pytest.warns(depgof.OrderWarning, match="statistic='chi2'"):
            found = test(x, y, nan_policy="omit")
        assert_same(found, test(*ranks[:2], nan_policy="omit"))


def test_values_that_have_an_order_get_no_warning():
    for values in (pd.Categorical(WORDS[:3], ordered=True), DAYS[:3]):
        assert not depgof.ks_2samp(values[CODES[0] % 3], values[CODES[1] % 3]).warnings
    with pytest.raises(TypeError, match="statistic='chi2'"):
        depgof.ks_2samp(pd.Categorical(X), pd.Categorical(Y))


def test_measurements_are_not_taken_for_categories_in_silence(rng):
    samples = rng.normal(size=(2, 500)).round(1)
    with pytest.warns(depgof.SparseDataWarning, match="look like measurements"):
        depgof.k_sample(samples, statistic="chi2")
    assert not depgof.k_sample((10 * samples).round(), statistic="chi2").warnings
