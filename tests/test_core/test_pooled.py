"""Any number of samples against each other, from the definitions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import oracles
from depgof import _core
from depgof._inference.process import RankTerms, first_terms
from depgof._kernels.statistics import as_statistic
from support import sorted_sample

NODES = np.arange(1, 10) / 10


@pytest.mark.parametrize("digits", [0, 10])
@pytest.mark.parametrize("sizes", [(40, 90), (50, 31, 70), (20, 20, 45, 33, 64)])
def test_statistics_and_processes(rng, sizes, digits):
    samples = [rng.normal(i / 5, size=n).round(digits) for i, n in enumerate(sizes)]
    values, counts = np.unique(np.concatenate(samples), return_counts=True)
    n, total = np.array(sizes)[:, None], sum(sizes)
    levels = counts.cumsum() / total
    ecdfs = np.array([np.mean(x[:, None] <= values, axis=0) for x in samples])
    others = (total * levels - n * ecdfs) / (total - n)
    processes = np.sqrt(n * (total - n) / total) * (ecdfs - others)
    each = [
        oracles.distances(e, levels, counts / total, m) for e, m in zip(ecdfs, sizes, strict=True)
    ]
    expected = np.abs(processes).max() * np.sqrt(np.sum(1 / n)), *np.sum(each, axis=0)[1:]

    for name, value in zip(["ks", "cvm", "ad"], expected, strict=True):
        found = _core.pooled_distances(
            list(map(sorted_sample, samples)),
            statistic=as_statistic(name),
            targets=NODES,
            threads=1,
        )
        assert found.distances.value[0] == pytest.approx(value, rel=1e-10)
    attained = np.searchsorted(levels, NODES - 1e-12)
    assert_allclose(found.nodes[0], levels[attained])
    followed = processes[: 1 if len(sizes) == 2 else None, np.minimum(attained, len(levels) - 2)]
    assert_allclose(found.process[0], followed.ravel(), atol=1e-12)


def test_terms_of_three_samples(rng):
    samples = [rng.normal(size=n) for n in (100, 150, 250)]
    n = np.array([100, 150, 250])[:, None, None]
    means = np.array([oracles.cosine_terms(x, NODES, 12) for x in samples]) / np.sqrt(n)
    others = (np.sum(n * means, axis=0) - n * means) / (500 - n)
    expected = np.sqrt(n * (500 - n) / 500) * (means - others)
    found = first_terms(RankTerms(list(map(sorted_sample, samples)), NODES[None]), 12, 1)[0]
    assert_allclose(found, np.vstack(expected), atol=1e-9)
