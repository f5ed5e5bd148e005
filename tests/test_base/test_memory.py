"""Memory follows the job, and is given back after it."""

import pickle
import tracemalloc
from typing import NamedTuple

import numpy as np
import pytest

import depgof
from depgof import models
from depgof._base import caching
from depgof._data import scheduling
from depgof._kernels import covariance, stages
from support import doubts_allowed


class Megabytes(NamedTuple):
    kept: float
    peak: float


def traced(work):
    """What NumPy and Python allocate for it."""
    tracemalloc.start()
    try:
        work()
        return Megabytes(*np.divide(tracemalloc.get_traced_memory(), 1e6))
    finally:
        tracemalloc.stop()


@pytest.fixture
def small_caches(monkeypatch):
    monkeypatch.setattr(caching, "_MOST_BYTES", 1_000_000)


def test_cache_drops_the_stalest_by_bytes_and_by_entries(small_caches):
    made = []
    cache = caching.Cache(lambda size: made.append(size) or np.empty(size, np.uint8), 3)
    for size in [400_000, 400_001, 400_000, 400_002, 400_000, 400_001, 1, 2, 3, 1, 400_001]:
        assert len(cache(size)) == size
    assert made == [400_000, 400_001, 400_002, 400_001, 1, 2, 3, 400_001]


def test_cache_is_pickled_without_its_contents():
    cache = caching.Cache(np.ones)
    cache(100_000)
    assert len(stored := pickle.dumps(cache)) < 1000
    assert pickle.loads(stored)(2).tolist() == [1, 1]


X = np.random.default_rng(0).normal(size=(40, 600))
WORK = {
    "laws": lambda i: depgof.Kernel.independent(4).law("ks", n_draws=100_000, rng=i),
    "tests": lambda i: depgof.kstest(
        X[:, 0], "norm", dependence=depgof.Kernel.independent(5), n_draws=100_000, rng=i
    ),
    "kernels": lambda i: depgof.Kernel.independent(300 + i).law("cvm"),
    "changes": lambda i: depgof.change_point(X[:, 0], dependence="iid", n_draws=500, rng=i),
    "modes": lambda i: models.LogNormalFGN(0.4, 1 + i / 100).kernel(10, grid=300),
}


@pytest.mark.parametrize("work", WORK)
def test_discarded_results_are_let_go(small_caches, work):
    WORK[work](0)
    assert traced(lambda: [WORK[work](i) and None for i in range(1, 6)]).kept < 1.5


def test_law_too_large_to_keep_is_still_made_once_for_all_blocks(small_caches, monkeypatch):
    made, law = [], stages.SupremumLaw
    monkeypatch.setattr(stages, "SupremumLaw", lambda *a: made.append(1) or law(*a))
    monkeypatch.setattr(scheduling, "_BLOCK_SERIES", 100)
    for calls in (1, 2):
        depgof.kstest(X, "norm", dependence=depgof.Kernel.independent(4), n_draws=200_000)
        assert len(made) == calls


def test_supremum_law_holds_little_more_than_its_draws():
    assert traced(lambda: depgof.Kernel.independent(2).law("ks", n_draws=10**7).var()).peak < 120


@doubts_allowed
def test_blocks_shrink_on_a_fine_grid():
    few, many = (
        traced(lambda x=x: depgof.cramervonmises_2samp(x, x[::-1] + 0.1, grid=2000, workers=1)).peak
        for x in (X[:, :130], X[:, :260])
    )
    assert many < 1.3 * few


@pytest.mark.parametrize(
    "work",
    [
        lambda: models.GaussianAR1(0.995).kernel(100, grid=300),
        lambda: models.GaussianAR1(0.995).copula([1], grid=300),
        lambda: models.Multifractal(0.05, 100).kernel(1_500_000),
    ],
)
def test_models_work_in_pieces(work):
    assert traced(work).peak < 25


@doubts_allowed
def test_supremum_of_many_samples_needs_no_factor_of_all_their_paths():
    """Such a factor would take 1800 MB."""
    options = {"statistic": "ks", "dependence": "iid", "grid": 300}
    assert traced(lambda: depgof.k_sample(list(X.T[:50]), **options)).peak < 25


def test_supremum_of_too_many_points_is_refused(monkeypatch):
    monkeypatch.setattr(covariance, "_MOST_POINTS", 10_000)
    with pytest.raises(ValueError, match="KS on 50 samples needs a grid of at most 200 cells"):
        depgof.k_sample(list(X.T[:50]), statistic="ks", dependence="iid", grid=250)
