import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import models
from support import assert_level, doubts_allowed

figure = pytest.importorskip("matplotlib.figure")
pytestmark = doubts_allowed
MODEL = models.Multifractal(0.05, 100)
X = MODEL.simulate(1000, 40)


@pytest.fixture
def ax():
    axes = figure.Figure().subplots()
    yield axes
    axes.figure.draw_without_rendering()


def drawn(ax, label):
    return next(line for line in ax.lines if label in line.get_label()).get_ydata()


def test_deviation(ax):
    assert depgof.kstest(X[:, 0], MODEL.marginal).plot(ax) is ax
    u = np.arange(1, 100) / 100
    assert_allclose(
        drawn(ax, "observed"), np.mean(MODEL.marginal.cdf(X[:, :1]) <= u, axis=0) - u, atol=1e-12
    )
    assert_allclose(drawn(ax, "classical"), stats.kstwobign.isf(0.05) / 1000**0.5)


def test_deviation_says_what_it_shows(ax):
    result = depgof.ks_2samp(X[:, 0], X[:, 1], "greater")
    result.plot(ax)
    assert ax.get_title() == f"Kolmogorov-Smirnov test: p = {result.pvalue:.2g}"
    assert ax.get_ylabel() == "ECDF of data1 less that of data2"
    band = ax.patches[0].get_bbox()
    assert (band.y0, band.y1) == pytest.approx(
        (ax.get_ylim()[0], result.critical_value()), rel=1e-3
    )


def test_anderson_darling_shows_the_tails_in_the_datas_units(ax):
    depgof.anderson_darling(X[:, 0], "norm").plot(ax)
    u = np.arange(1, 100) / 100
    gaps = np.mean(stats.norm.cdf(X[:, :1]) <= u, axis=0) - u
    assert_allclose(drawn(ax, "observed"), gaps / np.sqrt(u * (1 - u)), atol=1e-12)
    assert "of norm" in ax.get_title()
    assert ax.figure.axes[1].get_xticklabels()[0].get_text() == "-2.33"


def test_qq_band_holds_a_true_law(rng):
    """A rough check that the band is drawn in its place. tests/slow checks the critical value."""

    def inside(x):
        ax = depgof.kstest(x, "norm", dependence=model, n_draws=99, grid=20).plot(
            figure.Figure().subplots(), kind="qq"
        )
        expected, observed = ax.lines[1].get_data()
        assert_allclose(observed, np.quantile(x, stats.norm.cdf(expected), method="inverted_cdf"))
        body = np.column_stack([expected, observed])[np.abs(expected) < 1.6]
        return ax.collections[0].get_paths()[0].contains_points(body).all()

    model = models.GaussianAR1(0.8)
    x = model.simulate(1000, 40, rng=rng).T
    assert_level([inside(series) for series in x], 0.95, slack=0.125)
    assert not inside(x[0] + 1)


def test_one_curve_for_each_sample(ax):
    depgof.k_sample({"a": X[:, 0], "b": X[:, 1], "c": X[:500, 2] + 1}, statistic="cvm").plot(ax)
    assert drawn(ax, "'c'").mean() < 0 < drawn(ax, "'a'").mean()


def test_of_many_samples_the_farthest_are_named(ax, rng):
    x = rng.normal(size=(12, 200))
    x[11] += 2
    result = depgof.k_sample(x, statistic="cvm", dependence="iid", grid=10)
    texts = [text.get_text() for text in result.plot(ax).get_legend().get_texts()]
    assert len(texts) == 2 + 6
    assert "11" in texts
    with pytest.raises(ValueError, match="'deviation'"):
        result.plot(kind="qq")


def test_time(ax):
    pandas = pytest.importorskip("pandas")
    x = pandas.Series(
        X[:, 0] + 5 * (np.arange(1000) >= 600), pandas.date_range("2020", periods=1000)
    )
    result = depgof.change_point(x)
    assert drawn(result.plot(ax), "before").max() == result.statistic
    assert f"{result.time:%Y-%m-%d}" in ax.get_legend().get_texts()[-1].get_text()
    ax.clear()
    rolling = depgof.kstest(depgof.windows(x[:600], 200, 100), MODEL.marginal)
    assert_allclose(drawn(rolling.plot(ax), "dependent"), rolling.pvalue)
    assert list(ax.lines[1].get_xdata()) == list(x.index[199:600:100])
    with pytest.raises(ValueError, match="must be one of 'time', 'pvalues'"):
        rolling.plot(ax, kind="qq")


def test_pvalue_histogram(ax):
    result = depgof.cramervonmises(X, MODEL.marginal)
    result.plot(ax)
    assert ax.patches[1].get_data().values[0] == pytest.approx(
        20 * np.mean(result.pvalue_iid < 0.05)
    )


def test_heat_map(ax):
    copula = depgof.self_copula(X, [1, 8], grid=10)
    mesh = copula.plot(ax, lag=8).collections[0].get_array()
    assert_allclose(np.reshape(mesh, (9, 9)).T, copula.values[1] - np.outer(copula.u, copula.u))
    with pytest.raises(ValueError, match="one of the copula's lags"):
        copula.plot(ax, lag=2)


def test_fit(ax):
    fit = models.fit_lognormal_copula(X, [1, 4, 16])
    assert_allclose(
        drawn(fit.plot_diagonals(ax, lag=4), "C(u, u)"), fit.copula.diagonal()[1] - fit.copula.u**2
    )
    ax.clear()
    assert_allclose(drawn(fit.plot(ax), "alpha"), fit.alpha)
    assert ax.get_xscale() == "log"


def test_kernel(ax):
    kernel = MODEL.kernel(1000)
    assert_allclose(drawn(kernel.plot(ax), "mode 1"), kernel.eigenvectors[:, 0])
    ax.clear()
    assert f"{kernel.effective_size_ratio('ks'):.3g}" in kernel.plot_law("ks", ax).get_title()


def test_axes_are_made_when_none_are_given():
    pyplot = pytest.importorskip("matplotlib.pyplot")
    ax = depgof.copula_diagonals(X, 1).plot()
    assert ax.get_title() == "lag 1"
    pyplot.close(ax.figure)


def test_dates_in_a_time_zone_are_labelled_as_dates(rng):
    pandas = pytest.importorskip("pandas")
    days = pandas.date_range("2020", periods=1100, tz="America/New_York")
    ax = depgof.change_point(pandas.Series(rng.normal(size=1100), days)).plot()
    ax.figure.canvas.draw()
    assert {"2021", "2022"} <= {label.get_text() for label in ax.get_xticklabels()}
