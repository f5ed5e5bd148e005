"""One series does not stop a panel, and a constant sample gets the answer that it has."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
from depgof import models
from support import ONE_SAMPLE, TWO_SAMPLE, assert_same, doubts_allowed

GOOD = models.GaussianAR1(0.4).simulate(400, 2)
SHORT = np.where(np.arange(400) < 5, GOOD[:, 0], np.nan)
PANEL = np.column_stack([GOOD[:, 0], np.zeros(400), SHORT, SHORT * np.nan, GOOD[:, 1]])
DOUBTS = ["", "constant", "too_short", "too_short", ""]


@pytest.mark.parametrize(
    "test",
    [
        *(lambda x, test=test: test(x, "norm") for test in ONE_SAMPLE),
        lambda x: depgof.kstest(x, "norm", dependence="long"),
        lambda x: depgof.goodness_of_fit("norm", x),
        lambda x: depgof.compare_laws(x, ["logistic"]).results[0],
        depgof.change_point,
    ],
)
def test_the_others_get_their_results(test):
    with pytest.warns(
        depgof.SparseDataWarning, match=r"(?s)series 2, 3 .*short.*series 1 .*constant"
    ):
        result = test(PANEL)
    clean = test(GOOD)
    assert_array_equal(result.pvalue, [clean.pvalue[0], *[np.nan] * 3, clean.pvalue[1]])
    assert_array_equal(result.n, [400, 400, 5, 0, 400])
    pytest.importorskip("pandas")
    assert result.to_frame()["doubts"].tolist() == DOUBTS


@doubts_allowed
def test_parameters_that_came_from_such_series():
    scales = np.array([1, 0, 1, np.nan, -1])
    for result in (
        depgof.anderson_darling(PANEL, "norm", (0, scales), dependence="iid"),
        depgof.goodness_of_fit("norm", PANEL, known_params={"scale": scales}, dependence="iid"),
    ):
        assert_array_equal(np.isnan(result.pvalue), [False, True, False, True, True])
        assert "series 1, 4 of" in result.warnings[1]
        assert "not valid" in result.warnings[1]


@pytest.mark.parametrize(
    "estimate",
    [
        lambda x: depgof.estimate_kernel(x, grid=20).matrix,
        lambda x: depgof.self_copula(x, [1, 2], grid=20).values,
        lambda x: depgof.cross_copula(x, x[::-1], [-1, 2], grid=20).values,
        lambda x: models.fit_lognormal_copula(x, [1, 2], s=0.5, grid=20).alpha,
        lambda x: models.semiparametric_kernel(x, 3, grid=20).matrix,
    ],
)
def test_estimators_leave_them_out(estimate):
    with pytest.warns(depgof.SparseDataWarning, match="left out") as issued:
        assert_allclose(estimate(PANEL[:, [0, 1, 3, 4]]), estimate(GOOD), atol=1e-12)
    assert len(issued) == 1
    with pytest.raises(ValueError, match=r"every series of x.* is constant or"):
        estimate(PANEL[:, 1:4])


@pytest.mark.parametrize("dependence", ["auto", "reference"])
@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_a_flag_that_stops_firing(test, dependence):
    reference = np.random.default_rng(0).permutation(np.arange(5000) < 250)
    result = test(reference, np.zeros(200), dependence=dependence)
    law = stats.hypergeom(5200, 250, 200)  # Of the flags in the window: 20 are as far off as none.
    assert result.pvalue_iid == pytest.approx(law.pmf(0) + law.sf(19), rel=0.4)
    assert result.pvalue_iid <= result.pvalue < 0.01


def test_a_first_breach_is_no_sign_of_sorting():
    assert depgof.kstest(np.arange(250) == 249, stats.bernoulli(0.01)).warnings == ()


def test_no_breach():
    result = depgof.cramervonmises(np.zeros(250), stats.bernoulli(0.01))
    few, many = stats.binom(250, 0.01), stats.binom(2000, 0.01)
    assert result.pvalue == pytest.approx(few.pmf(0) + few.sf(4), rel=0.15)
    with pytest.warns(depgof.PersistenceWarning, match="that of independent data"):
        result = depgof.cramervonmises(np.zeros((2000, 1)), stats.bernoulli(0.01))
    assert result.pvalue == pytest.approx(many.pmf(0) + many.sf(39), rel=0.5)


@pytest.mark.parametrize("test", TWO_SAMPLE)
def test_two_constant_samples(test):
    assert tuple(test(np.ones(50), np.ones(70))) == (0, 1)
    with pytest.warns(depgof.PersistenceWarning, match="constant"):
        assert test(np.ones(50), np.zeros(70)).pvalue == 1e-10  # The floor for rare events.


GRADES = np.digitize(GOOD, [-1, 0, 1])
WORDS = np.array(["poor", "fair", "good", "best"])


def categorical(codes):
    pandas = pytest.importorskip("pandas")
    return pandas.Series(pandas.Categorical.from_codes(codes, WORDS, ordered=True))


def enum(codes):
    polars = pytest.importorskip("polars")
    return polars.Series(WORDS[codes], dtype=polars.Enum(WORDS))


ORDERED = {
    "categories": categorical,
    "enum": enum,
    "text": lambda codes: np.array(["a", "b", "c", "d"])[codes].tolist(),
    "times": lambda codes: np.datetime64("2024-01-01", "ns") + codes,
    "durations": lambda codes: codes.astype("timedelta64[s]"),
    "large integers": lambda codes: 2**60 + codes,
}


@pytest.mark.filterwarnings("ignore:.*alphabetical order")
@pytest.mark.parametrize("kind", ORDERED)
def test_any_ordered_values(kind):
    x, y = map(ORDERED[kind], GRADES.T)
    found, expected = depgof.ks_2samp(x, y), depgof.ks_2samp(*GRADES.T)
    assert_same(found, expected)
    assert found.statistic_location == ORDERED[kind](np.arange(4))[int(expected.statistic_location)]
    assert_same(depgof.change_point(x), depgof.change_point(GRADES[:, 0]))


def test_ordered_columns_beside_numbers():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"grade": categorical(GRADES[:, 0]), "size": GOOD[:, 1]})
    frame["wait"] = pandas.to_timedelta(GRADES[:, 1], "D")
    frame.iloc[0] = None
    clean = np.column_stack([GRADES[:, 0], GOOD[:, 1], GRADES[:, 1]])
    clean[0] = np.nan
    assert_same(
        depgof.ks_2samp(frame[:200], frame[200:]), depgof.ks_2samp(clean[:200], clean[200:])
    )


def test_values_without_a_common_order():
    x = categorical(GRADES[:, 0])
    for other in (x.cat.reorder_categories(WORDS[::-1]), x.astype(object), GOOD[:, 0]):
        with pytest.raises(TypeError, match="no common order"):
            depgof.ks_2samp(x, other)
    with pytest.raises(TypeError, match="as_ordered"):
        depgof.ks_2samp(x.cat.as_unordered(), x)
