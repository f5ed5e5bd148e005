"""Known dependence, where a series has gaps or a range is narrow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from depgof import models
from support import doubts_allowed

TIMES = np.arange(300)
MISSING = {
    "one gap": (TIMES >= 70) & (TIMES < 220),
    "late start": (TIMES < 30) | (TIMES == 100),
    "scattered": np.random.default_rng(0).random(300) < 0.5,
    "alternate": TIMES % 2 == 1,
    "bursts": TIMES % 50 >= 10,
}
AR = models.GaussianAR1(0.9)


class Own:
    """A user's model, with nothing but `kernel`."""

    def __init__(self, shortest=1):
        self.shortest = shortest

    def kernel(self, n, grid):
        if n < self.shortest:
            raise ValueError("too short")
        return AR.kernel(n, grid)


def with_gaps(missing):
    return np.where(missing, np.nan, AR.simulate(len(missing)))


def median_variance(phi, missing):
    """The kernel at (1/2, 1/2): Sheppard's formula, over every pair of observations."""
    times = np.flatnonzero(~missing)
    return np.arcsin(phi ** np.abs(times[:, None] - times)).sum() / (2 * np.pi * len(times))


def kernel_used(model, missing, **options):
    x = with_gaps(missing)
    return depgof.cramervonmises(x, "norm", dependence=model, nan_policy="omit", **options).kernel


@pytest.mark.parametrize("gaps", MISSING)
@pytest.mark.parametrize("phi", [0.9, -0.9])
def test_lags_count_by_their_pairs(gaps, phi):
    kernel = kernel_used(models.GaussianAR1(phi), MISSING[gaps])
    assert kernel.matrix[49, 49] == pytest.approx(median_variance(phi, MISSING[gaps]), rel=1e-9)


@pytest.mark.parametrize(
    "model", [models.Multifractal(0.05, 200), models.FirstOrder([0.3, 0.2], [0.02], [0.1, 0.05])]
)
def test_every_model_sums_its_copulas_over_the_pairs(model):
    times = np.flatnonzero(~MISSING["bursts"])
    copula = model.copula(TIMES, grid=8)
    excess = copula.values - np.outer(copula.u, copula.u)
    pairs = excess[np.abs(times[:, None] - times)].sum(axis=(0, 1)) / len(times)
    kernel = kernel_used(model, MISSING["bursts"], grid=8)
    assert_allclose(kernel.matrix, (pairs + pairs.T) / 2, atol=1e-12)


@pytest.mark.parametrize("gaps", MISSING)
def test_own_model_needs_only_its_kernels(gaps):
    expected = median_variance(0.9, MISSING[gaps])
    kernel = kernel_used(Own(), MISSING[gaps], grid=8)
    assert kernel.matrix[3, 3] == pytest.approx(expected, rel=1e-9 if gaps == "one gap" else 0.01)


def test_own_model_may_refuse_short_series():
    kernel = kernel_used(Own(shortest=16), MISSING["scattered"], grid=8)
    assert kernel.matrix[3, 3] == pytest.approx(
        median_variance(0.9, MISSING["scattered"]), rel=0.05
    )


def test_subclass_is_taken_at_its_own_kernel():
    class Replaced(models.GaussianAR1):
        kernel = Own().kernel

    kernel = kernel_used(Replaced(0.1), MISSING["one gap"])
    assert kernel.matrix[49, 49] == pytest.approx(median_variance(0.9, MISSING["one gap"]))


@pytest.mark.parametrize(
    ("kernel", "error", "fault"),
    [(np.eye(99), TypeError, "not ndarray"), (AR.kernel(9, 5), ValueError, "gave 5 cells")],
)
def test_own_model_must_give_the_kernel_asked_for(kernel, error, fault):
    model = Own()
    model.kernel = lambda n, grid: kernel
    with pytest.raises(error, match=fault):
        kernel_used(model, MISSING["one gap"])


def test_each_series_of_a_panel_has_its_own_gaps():
    x = np.column_stack([with_gaps(np.roll(MISSING["one gap"], shift)) for shift in (0, -69, 0)])
    options = {"dependence": AR, "nan_policy": "omit"}
    alone = [depgof.cramervonmises(series, "norm", **options).pvalue for series in x.T]
    assert depgof.cramervonmises(x, "norm", **options).pvalue.tolist() == alone


@pytest.mark.parametrize("gaps", [["one gap", "alternate"], ["bursts", "late start", "alternate"]])
def test_samples_weigh_as_they_do_in_the_statistic(gaps):
    """Its mean is the sum of each sample's kernel, times the share of the other samples."""
    missing = [MISSING[name] for name in gaps]
    others = 1 - np.sum(~np.array(missing), axis=1) / np.sum(~np.array(missing))
    expected = np.average([median_variance(0.9, m) for m in missing], weights=others)
    result = depgof.k_sample([with_gaps(m) for m in missing], dependence=AR, nan_policy="omit")
    assert result.kernel.matrix[49, 49] == pytest.approx(expected)


LONG = AR.simulate(6_000)
COARSE, FINE = (AR.kernel(len(LONG), grid) for grid in (20, 200))


@doubts_allowed
@pytest.mark.parametrize(
    ("test", "levels", "doubted"),
    [
        (depgof.kstest, (0, 0.025), True),
        (depgof.kstest, (0, 0.05), False),
        (depgof.cramervonmises, (0.95, 1), True),
        (depgof.cramervonmises, (0.8, 1), False),
        (depgof.cramervonmises, (0.51, 0.535), False),
        (depgof.anderson_darling, (0, 0.1), True),
        (depgof.anderson_darling, (0, 0.25), False),
    ],
)
def test_coarse_kernel_is_doubted_where_it_rejects_too_often(test, levels, doubted):
    coarse, fine = (
        test(LONG, "norm", dependence=kernel, quantile_range=levels, n_draws=20_000)
        for kernel in (COARSE, FINE)
    )
    assert (coarse.critical_value(0.05) < fine.critical_value(0.06)) == doubted
    assert any("too few cells" in text for text in coarse.warnings) == doubted
    assert not fine.warnings


@pytest.mark.parametrize(
    "test",
    [
        lambda x, **kw: depgof.goodness_of_fit(stats.norm, x, **kw),
        lambda x, **kw: depgof.cramervonmises_2samp(x[:3_000], x[3_000:], **kw),
        lambda x, **kw: depgof.k_sample(np.split(x, 3), **kw),
    ],
)
def test_every_test_doubts_a_coarse_kernel_but_not_an_exact_one(test):
    with pytest.warns(depgof.SparseDataWarning, match="too few cells"):
        test(LONG, dependence=COARSE, quantile_range=(0, 0.025))
    assert not test(
        LONG, dependence=depgof.Kernel.independent(20), quantile_range=(0, 0.025)
    ).warnings


@doubts_allowed
def test_model_is_asked_for_the_cells_that_a_tail_needs():
    """Against the copula's variance at the one level tested, from the bivariate normal law."""
    model, u = models.GaussianAR1(0.8), 0.0037
    result = depgof.cramervonmises(
        LONG, "norm", dependence=model, quantile_range=(u - 4e-4, u + 4e-4)
    )
    q = stats.norm.ppf(u)
    joint = [
        stats.norm.expect(lambda z, r=r: stats.norm.cdf((q - r * z) / np.sqrt(1 - r * r)), ub=q)
        for r in 0.8 ** np.arange(1, 30)
    ]
    variance = u * (1 - u) + 2 * (np.array(joint) - u * u).sum()
    assert result.critical_value(0.05) == pytest.approx(
        8e-4 * variance * stats.chi2.isf(0.05, 1), rel=0.03
    )


def test_paths_of_three_samples_have_their_joint_covariance():
    """Of equal samples, two processes have the correlation -1/2, as all three sum to zero."""
    null = depgof.k_sample(np.split(LONG, 3), dependence=depgof.Kernel.independent(4))._detail.null
    paths, bridge = null.paths(20_000), np.array([[3, 2, 1], [2, 4, 2], [1, 2, 3]]) / 16
    error = 0.25 * np.sqrt(2 / 20_000)
    assert_allclose(np.cov(paths), np.kron(1.5 * np.eye(3) - 0.5, bridge), atol=4 * error)
