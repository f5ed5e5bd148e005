"""The QQ plot shows the levels that were tested, in a band that holds a true law."""

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import models
from depgof._api import plots
from support import assert_rate, doubts_allowed

figure = pytest.importorskip("matplotlib.figure")
pytestmark = doubts_allowed


@pytest.fixture
def drawn(monkeypatch):
    """The expected and the observed quantiles of a result's plot, and the ends of its band."""
    monkeypatch.setattr(plots.figures, "qq", lambda ax, *xy, lower, upper, **_: (*xy, lower, upper))
    return lambda result: result.plot(kind="qq")


@pytest.mark.parametrize(("levels", "far"), [((0, 0.05), -8), ((0.95, 1), 8)])
def test_a_far_point_lies_outside_the_band(levels, far):
    x = models.GaussianAR1(0.5).simulate(1000)
    x[500] = far
    result = depgof.anderson_darling(x, "norm", quantile_range=levels)
    ax = result.plot(figure.Figure().subplots(), kind="qq")
    expected, observed = ax.lines[1].get_data()
    ranks = slice(0, 50) if far < 0 else slice(950, None)
    assert list(observed) == list(np.sort(x)[ranks])
    assert expected == pytest.approx(stats.norm.ppf((np.arange(1000)[ranks] + 0.5) / 1000))
    assert np.abs(ax.collections[0].get_paths()[0].vertices[:, 1]).max() < 6
    assert f"levels {levels[0]} to {levels[1]}" in ax.get_xlabel()


def test_the_extremes_of_a_long_series_are_drawn(drawn, rng):
    x = rng.normal(size=200_000)
    observed = drawn(depgof.cramervonmises(x, "norm", dependence="iid"))[1]
    assert (observed[0], observed[-1]) == (x.min(), x.max())


def test_a_one_sided_band(drawn, rng):
    x = rng.normal(size=500) - 0.5
    for alternative, rejects in (("greater", True), ("less", False)):
        result = depgof.kstest(x, "norm", alternative=alternative, dependence="iid")
        _, observed, lower, upper = drawn(result)
        assert np.any((observed < lower) | (observed > upper)) == (result.pvalue < 0.05) == rejects


@pytest.mark.parametrize("levels", [None, (0, 0.05)])
def test_the_band_holds_every_point_of_a_true_law(drawn, rng, levels):
    def inside(x):
        result = depgof.cramervonmises(x, "norm", quantile_range=levels, dependence="iid", grid=10)
        _, observed, lower, upper = drawn(result)
        return np.all((lower <= observed) & (observed <= upper))

    x = rng.normal(size=(300, 100))
    assert_rate([inside(series) for series in x], 0.95)
    assert not inside(1.5 * x[0])
