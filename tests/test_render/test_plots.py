import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import models
from support import doubts_allowed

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
