"""The Gaussian generator, and the draws made from it, on every vector target."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from depgof import _core
from support import assert_rate

pytestmark = pytest.mark.usefixtures("target")


def normals(seed, first, count, dimension):
    return _core.normals(seed=seed, first=first, count=count, dimension=dimension)


def draw(factor, cvm, ad, two_sided, seed, first, count, threads):
    span = {"seed": seed, "first": first, "count": count}
    drawn = _core.draw(factor, cvm=cvm, ad=ad, two_sided=two_sided, threads=threads, **span)
    return np.array([drawn.ks, drawn.cvm, drawn.ad])


def test_moments_and_shape():
    z = normals(1, 0, 20_000, 100).ravel()
    for power, mean, variance in [(1, 0, 1), (2, 1, 2), (3, 0, 15), (4, 3, 96), (6, 15, 10170)]:
        assert abs(np.mean(z**power) - mean) < 4 * np.sqrt(variance / z.size)
    counts = np.histogram(stats.norm.cdf(z), 1000, (0, 1))[0]
    assert stats.chisquare(counts).pvalue > 1e-4


@pytest.mark.parametrize("sign", [1, -1])
def test_tail_frequencies_out_to_five_sigma(sign):
    """The largest of 16 coordinates, over 8e7 normals in all."""
    ones = np.ones(16)
    top = draw(sign * np.eye(16), ones, ones, False, 2, 0, 5_000_000, 2)[0]
    for level in (2, 3, 4, 4.5, 5):
        assert_rate(top > level, 1 - stats.norm.cdf(level) ** 16)


@pytest.mark.parametrize("power", [1, 2])
def test_no_correlation_between_coordinates_lanes_or_streams(power):
    n = 20_000
    coordinates = normals(3, 0, n, 64)
    lanes = normals(3, 0, 64 * n, 1).reshape(n, 64)
    streams = np.hstack([normals(1 << bit, 0, n, 1) for bit in range(64)])
    far_draws = np.hstack([normals(3, k << 32, n, 1) for k in range(64)])
    for z in (coordinates, lanes, streams, far_draws):
        scores = np.corrcoef(z.T**power)[np.triu_indices(64, 1)] * np.sqrt(n)
        assert np.abs(scores).max() < 5
        assert abs(scores.var() - 1) < 4 * np.sqrt(2 / scores.size)


@pytest.mark.parametrize("first", [5, 2**32 - 7])
def test_a_draw_depends_only_on_its_index(first):
    assert_array_equal(normals(9, first, 100, 5)[3:], normals(9, first + 3, 97, 5))


@pytest.mark.parametrize("two_sided", [True, False])
@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (7, 7), (8, 3), (9, 20), (99, 99)])
@pytest.mark.parametrize("count", [1, 47, 7000])
def test_fused_statistics(rng, rows, columns, count, two_sided):
    factor = np.tril(rng.normal(size=(rows, columns)), k=columns - min(rows, columns))
    cvm, ad = rng.random((2, rows))
    y = normals(4, 11, count, columns) @ factor.T
    top = np.abs(y).max(axis=1) if two_sided else np.maximum(y.max(axis=1), 0)
    found = draw(factor, cvm, ad, two_sided, 4, 11, count, 1)
    assert_allclose(found, [top, y**2 @ cvm, y**2 @ ad], rtol=2e-5, atol=2e-5)
    assert_array_equal(found, draw(factor, cvm, ad, two_sided, 4, 11, count, 3))


@pytest.mark.parametrize("level", [3.0, 10.0, 30.0])
def test_far_tail_against_closed_forms(level):
    tail = stats.norm.logsf(level)
    assert _core.log_exceedance(np.ones((5, 1)), level, two_sided=False, seed=1) == pytest.approx(
        tail, abs=0.02
    )
    independent = np.log(-np.expm1(20 * np.log1p(-2 * np.exp(tail))))
    assert _core.log_exceedance(np.eye(20), level, two_sided=True, seed=1) == pytest.approx(
        independent, abs=0.02
    )


def correlation_of(shares):
    """That of the differences between each sample's mean and the pooled one."""
    covariance = np.diag(1 / shares) - 1
    return covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))


def paths_of_samples(shares, factor):
    mixing = np.linalg.cholesky(correlation_of(shares) + 1e-14 * np.eye(len(shares)))
    return np.kron(mixing[:, :-1], factor)


@pytest.mark.parametrize("sizes", [[1, 1, 1], [1, 50, 3, 7], list(range(1, 21))])
def test_each_sample_is_drawn_against_the_others(rng, sizes):
    shares, factor, ones = np.divide(sizes, sum(sizes)), rng.normal(size=(11, 7)), np.ones(11)
    whole = paths_of_samples(shares, factor)
    y = normals(4, 11, 100, whole.shape[1]) @ whole.T
    span = {"seed": 4, "first": 11, "count": 100, "threads": 1}
    drawn = _core.draw(factor, shares=shares, cvm=ones, ad=ones, two_sided=True, **span)
    assert_allclose([drawn.ks, drawn.cvm], [np.abs(y).max(axis=1), (y**2).sum(axis=1)], rtol=2e-5)


def test_far_tail_of_several_samples(rng):
    """The two large samples mirror each other, so they mostly exceed together."""
    shares, factor = np.array([0.45, 0.02, 0.5, 0.03]), np.tril(np.ones((5, 5))) / np.sqrt(5)
    whole, options = paths_of_samples(shares, factor), {"shares": shares, "two_sided": True}
    peaks = np.abs(whole @ rng.normal(size=(15, 200_000))).max(axis=0)
    found = np.exp(_core.log_exceedance(factor, 2.2, seed=1, draws=100_000, **options))
    assert_rate(peaks > 2.2, 0.995 * found, 1.005 * found)
    # So far out, one node of one sample exceeds at a time.
    apart = {**options, "shares": np.full(4, 0.25)}
    assert _core.log_exceedance(np.eye(5), 20.0, seed=1, **apart) == pytest.approx(
        np.log(2 * 4 * 5) + stats.norm.logsf(20), abs=0.01
    )
