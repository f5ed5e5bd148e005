import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof

IID = {"dependence": "iid"}


class Unnormalised(stats.rv_continuous):
    def _pdf(self, x):
        return stats.norm.pdf(x)

    def _cdf(self, x):
        return 2 * stats.norm.cdf(x)


def test_families_are_ranked_by_the_statistic(rng):
    x, known = rng.gamma(2, size=1000), {"gamma": {"loc": 0}}
    table = depgof.compare_laws(x, ["norm", stats.gamma, "gumbel_r"], known_params=known, **IID)
    table = pickle.loads(pickle.dumps(table))
    assert table.names == ("gamma", "gumbel_r", "norm")
    for i, name in enumerate(table.names):
        alone = depgof.goodness_of_fit(name, x, known_params=known.get(name), **IID)
        assert (table.statistic[i], table.pvalue[i]) == tuple(alone) == tuple(table.results[i])
        assert table.aic[i] == pytest.approx(4 - 2 * alone.law.logpdf(x).sum())
    assert table.summary().index("gumbel_r") < table.summary().index("norm")


def test_failed_family_says_why_and_the_others_go_on(rng):
    pytest.importorskip("pandas")
    dists = {"counts": "poisson", "slow": "levy_stable", "wrong": Unnormalised(), "bell": "norm"}
    with pytest.warns(depgof.FitWarning, match="counts.*impossible") as record:
        frame = depgof.compare_laws(rng.normal(size=200), dists, **IID).to_frame()
    assert len(record) == 1
    assert list(frame.index) == ["bell", "counts", "slow", "wrong"]
    assert list(frame["pvalue"].isna()) == [False, True, True, True]
    for doubt, cause in zip(
        frame["doubts"], ["", "impossible", "too slowly", "outside [0, 1]"], strict=True
    ):
        assert cause in doubt


def test_panel_has_a_row_for_each_series_and_family(rng):
    pandas = pytest.importorskip("pandas")
    x = pandas.DataFrame({"sharp": rng.laplace(size=800), "bell": rng.normal(size=800)})
    table = depgof.compare_laws(x, ["norm", "laplace"], statistic="cvm", **IID)
    frame = table.to_frame()
    assert list(frame.index) == [
        ("sharp", "laplace"),
        ("sharp", "norm"),
        ("bell", "norm"),
        ("bell", "laplace"),
    ]
    alone = depgof.goodness_of_fit("norm", x["sharp"], statistic="cvm", **IID)
    assert frame.loc[("sharp", "norm"), "statistic"] == table.statistic[0, 0] == alone.statistic
    assert "fits best" in table.summary()


def test_plots(rng):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    x = rng.normal(size=(300, 3))
    ax = depgof.compare_laws(x[:, 0], ["norm", "cauchy"], **IID).plot(figure.add_subplot(121))
    at, departure = ax.lines[1].get_data()
    expected = np.mean(x[:, :1] <= at, axis=0) - stats.norm.cdf(
        at, x[:, 0].mean(), x[:, 0].std(ddof=1)
    )
    assert_allclose(departure, expected, atol=1e-12)
    ax = depgof.compare_laws(x, ["norm", "cauchy"], **IID).plot(figure.add_subplot(122))
    assert [bar.get_width() for bar in ax.patches] == [3, 0]


@pytest.mark.parametrize(
    ("data", "dists", "known", "fault"),
    [
        (np.arange(50.0), "norm", None, "list or a dictionary"),
        (np.arange(50.0), [], None, "list or a dictionary"),
        (np.arange(50.0), ["norm", stats.norm], None, "twice"),
        (np.arange(50.0), ["gauss"], None, "names no distribution"),
        (np.arange(50.0), ["norm"], {"df": 3}, "'df' does neither"),
        (np.arange(50.0), ["norm"], {"t": {"df": 3}}, "'t' does neither"),
        (np.arange(50.0), ["norm"], {"norm": 0}, "'norm' does neither"),
        ([1, np.nan, 2, 3], ["norm"], None, "nan_policy"),
    ],
)
def test_bad_calls(data, dists, known, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        depgof.compare_laws(data, dists, known_params=known, **IID)


def test_known_parameters_for_all_families(rng):
    x, dists = rng.gamma(2, size=500), {"gamma": "gamma", "loc": "lognorm", "t": "t"}

    def params(known):
        table = depgof.compare_laws(x, dists, known_params=known, **IID)
        return {name: r.params for name, r in zip(table.names, table.results, strict=True)}

    found = params({"loc": 0, "df": 5})
    assert found["gamma"]["a"] == pytest.approx(stats.gamma.fit(x, floc=0)[0], rel=1e-5)
    assert found["loc"]["s"] == pytest.approx(np.log(x).std(), rel=1e-5)
    assert (found["t"]["loc"], found["t"]["df"]) == (0, 5)
    assert params({"loc": 0, "t": {"loc": 2}})["t"]["loc"] == 2
    found = params({"loc": {"loc": -1}})  # A dictionary is for the family of that name.
    assert found["loc"]["loc"] == -1 != found["gamma"]["loc"]


@pytest.mark.parametrize("keys", [(1, 2), (("a", 1), ("a", 2)), (0.5, "0.5"), (("a",), 3)])
def test_names_that_are_not_text(rng, keys):
    pytest.importorskip("pandas")
    figure = pytest.importorskip("matplotlib.figure")
    x, dists = rng.normal(size=(300, 2)), dict(zip(keys, ["norm", "cauchy"], strict=True))
    for data in (x[:, 0], x):
        table = depgof.compare_laws(data, dists, known_params={keys[1]: {"loc": 0}}, **IID)
        assert table.names == keys
        assert str(keys[1]) in table.summary()
        assert "<td>" in table._repr_html_()
        frame = table.to_frame()
        assert list(frame.index.get_level_values("family")) == [*keys] * data.ndim
        assert list(frame["statistic"]) == list(table.statistic.T.ravel())
        table.plot(figure.Figure().subplots()).figure.draw_without_rendering()
