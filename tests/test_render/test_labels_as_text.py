"""A user's labels are drawn as they stand, and never hide a p-value."""

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import models
from support import doubts_allowed

figure = pytest.importorskip("matplotlib.figure")
pytestmark = doubts_allowed
X = models.GaussianAR1(0.3).simulate(300, 3)
NAMES = ["$0_$100", "_a", "$5 to $9"]


def shown(result, **options):
    """The lines of text that reach the renderer as plain text."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    ax, lines = figure.Figure(layout="constrained").subplots(), []
    canvas = FigureCanvasAgg(result.plot(ax, **options).figure)
    canvas.get_renderer().draw_text = lambda gc, x, y, s, *_, ismath=False, **__: (
        None if ismath else lines.append(s)
    )
    canvas.draw()
    return lines


def test_names_of_samples():
    samples = dict(zip(NAMES, X.T, strict=True))
    assert set(map(repr, NAMES)) <= set(shown(depgof.k_sample(samples)))
    del samples["_a"]
    for kind in ("deviation", "qq"):
        text = " ".join(shown(depgof.k_sample(samples), kind=kind))
        assert all(name in text for name in samples)


def test_names_of_families():
    dists = dict(zip(NAMES, ["norm", "logistic", "laplace"], strict=True))
    assert set(NAMES) <= {line.split(":")[0] for line in shown(depgof.compare_laws(X[:, 0], dists))}
    assert set(NAMES) <= set(shown(depgof.compare_laws(X, dists)))


def test_the_label_of_a_change():
    pandas = pytest.importorskip("pandas")
    x = pandas.Series(X[:, 0] + 20 * (np.arange(300) >= 200), [f"$_${i}" for i in range(300)])
    assert "likeliest change: $_$200" in shown(depgof.change_point(x))


@pytest.mark.parametrize("name", ["$0_$100", "a rather long name " * 4, "W" * 400])
@pytest.mark.parametrize("width", [3, 6.4])
def test_a_title_keeps_its_p_value_in_the_figure(name, width):
    law = type(stats.norm)(name=name)
    result = depgof.anderson_darling(X[:, 0] + 0.5, law, dependence="iid")
    ax = result.plot(figure.Figure((width, 4.8), layout="constrained").subplots())
    ax.figure.draw_without_rendering()
    box = ax.title.get_window_extent()
    assert 0 <= box.x0 < box.x1 <= ax.figure.bbox.x1
    assert ax.get_title().endswith(f"p = {result.pvalue:.2g}")


def test_html_keeps_names_as_text():
    page = depgof.compare_laws(X[:, 0], {"<b>$1 to $2": "norm"})._repr_html_()
    assert "&lt;b&gt;$1 to $2" in page
    assert page.startswith('<div class="tex2jax_ignore mathjax_ignore">')
