"""The split of a process about the level 1/2, and the test that rests on it."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import models
from depgof._inference.coordinates import Levels
from depgof._inference.dependence import volatility
from depgof._inference.halves import Half
from depgof._kernels.grid import attained_grid
from depgof._kernels.statistics import CramerVonMises
from support import ONE_SAMPLE, assert_same, doubts_allowed

VOLATILITY = {"dependence": "volatility"}
MODEL = models.Multifractal(0.046, 1467)
LAW = MODEL.marginal
CALLS = {
    "ks": lambda x: depgof.kstest(x, LAW, **VOLATILITY),
    "ad": lambda x: depgof.anderson_darling(x, LAW, **VOLATILITY),
    "one side": lambda x: depgof.kstest(x, LAW, alternative="less", **VOLATILITY),
    "range": lambda x: depgof.anderson_darling(x, LAW, quantile_range=(0, 0.1), **VOLATILITY),
    "ties": lambda x: depgof.cramervonmises(
        x.round(1), depgof.recorded(LAW, step=0.1), **VOLATILITY
    ),
    "flags": lambda x: depgof.kstest(x < -0.8, stats.bernoulli(0.15), **VOLATILITY),
    "change of flags": lambda x: depgof.change_point(x < -0.5, **VOLATILITY),
    "fit": lambda x: depgof.goodness_of_fit("t", x, **VOLATILITY),
    "skewed fit": lambda x: depgof.goodness_of_fit("johnsonsu", x, **VOLATILITY),
    "two samples": lambda x: depgof.cramervonmises_2samp(x[:300], x[300:], **VOLATILITY),
    "four samples": lambda x: depgof.k_sample(np.split(x, 4), **VOLATILITY),
    "change": lambda x: depgof.change_point(x, **VOLATILITY),
}


def uneven_halves(rng):
    nodes = np.sort(rng.random((2, 9)).round(1).clip(0.1, 0.9) + 0.03)
    grid = attained_grid(nodes, np.full_like(nodes, 0.1), 0, 1, np.zeros(2, bool))
    return nodes, Half.both(Levels(grid, CramerVonMises(), 10))


def test_halves_on_uneven_nodes_interpolate_the_mirror_image(rng):
    nodes, halves = uneven_halves(rng)
    y = np.sin(7 * nodes)
    mirrored = [np.interp(1 - u, [0, *u, 1], [0, *v, 0]) for u, v in zip(nodes, y, strict=True)]
    sign, size = (half.part(y[..., None])[..., 0] for half in halves)
    assert_allclose(sign + size, y, atol=1e-8)
    assert_allclose(sign - size, mirrored, atol=1e-8)


def test_directions_are_split_as_the_process_is(rng):
    y, directions = rng.normal(size=(2, 9, 1)), rng.normal(size=(2, 3, 9))
    for half in uneven_halves(rng)[1]:
        parts = half.part_of_directions(directions.reshape(2, -1)).reshape(2, 3, 9)
        assert_allclose(parts @ y, directions @ half.part(y))


def test_the_spectra_are_those_of_a_logarithmic_covariance():
    n, k = 600, np.arange(20)[:, None]
    lags = np.abs(np.subtract.outer(range(n), range(n)))
    cosines = np.sqrt((2 - (k == 0)) / n) * np.cos(np.pi * k * (np.arange(n) + 0.5) / n)
    exact = np.diag(cosines @ np.log(1500 / (lags + 0.2)) @ cosines.T)
    assert_allclose(volatility._multifractal(n, 2200)[:20], exact, rtol=0.12)


@doubts_allowed
@pytest.mark.parametrize("name", CALLS)
def test_a_stored_result_has_the_critical_value_of_its_pvalue(name):
    result = pickle.loads(pickle.dumps(CALLS[name](MODEL.simulate(800, rng=1))))
    assert result.critical_value(result.pvalue**0.9 + 0.002) < result.statistic
    assert result.critical_value(result.pvalue**1.1 - 0.002) > result.statistic


@doubts_allowed
@pytest.mark.parametrize("name", [name for name in CALLS if "samples" not in name])
def test_a_series_gets_the_same_answer_in_a_ragged_panel(name):
    x = MODEL.simulate(800, 3, rng=2)
    x[:500, 1] = np.nan
    panel = CALLS[name](x)
    for column in (0, 1):
        assert_allclose(panel.pvalue[column], CALLS[name](x[:, column]).pvalue, rtol=1e-6)


def test_an_executor_changes_nothing():
    x = MODEL.simulate(500, 40)
    with ThreadPoolExecutor(2) as executor:
        shared = depgof.cramervonmises(x, LAW, executor=executor, **VOLATILITY)
    assert_same(shared, depgof.cramervonmises(x, LAW, **VOLATILITY))


@pytest.mark.parametrize("test", ONE_SAMPLE)
@pytest.mark.parametrize(("shift", "scale", "half"), [(0.3, 1, "sign"), (0, 2, "size")])
def test_the_summary_names_the_half_that_rejects(rng, test, shift, scale, half):
    x = rng.normal(size=500)
    result = test(rng.permutation([*x, *-x]) * scale + shift, "norm", **VOLATILITY)
    (row,) = result.to_frame().itertuples()
    assert row.pvalue == pytest.approx(1 - (1 - min(row.pvalue_sign, row.pvalue_size)) ** 2)
    (line,) = [line for line in result.summary().splitlines() if "rejected at 5%" in line]
    assert line.count("the ") == 1
    assert f"by the {half} " in line


def test_a_far_outlier_counts_against_the_size(rng):
    x = np.append(rng.normal(size=300), -1000)
    row = depgof.anderson_darling(x, "norm", **VOLATILITY).to_frame().iloc[0]
    assert row.pvalue_size < 0.001 < row.pvalue_sign


@doubts_allowed
@pytest.mark.parametrize("test", [lambda x: depgof.cramervonmises(x, LAW), depgof.change_point])
def test_the_default_points_to_volatility_only_where_the_size_remembers(test):
    level = LAW.ppf(stats.norm.cdf(models.GaussianAR1(0.98).simulate(800, 300)))
    assert "dependence='volatility'" in "".join(test(MODEL.simulate(800, 300)).warnings)
    assert "dependence='long' gives" in (text := "".join(test(level).warnings))
    assert "volatility" not in text


def test_band_kernel_components_and_plots_allow_for_the_volatility():
    pytest.importorskip("matplotlib")
    x = MODEL.simulate(1256, rng=1) + 0.2
    ours, classical = (depgof.kstest(x, LAW, dependence=d) for d in ("volatility", "iid"))
    widths = [
        np.max(band.upper - band.lower) for band in (r.confidence_band() for r in (ours, classical))
    ]
    assert widths[0] > 1.5 * widths[1]
    assert ours.kernel.effective_size_ratio("cvm") > 3
    assert ours.components().pvalue[0] < 1e-4
    for kind in ("deviation", "qq"):
        labels = ours.plot(kind=kind).get_legend_handles_labels()[1]
        assert any("dependent" in label for label in labels)
