"""The bounded histogram that a pool's values reduce to."""

import functools

import numpy as np
import pytest

from depgof._data import histogram
from depgof._data.histogram import Histogram


@pytest.fixture(autouse=True)
def few_bins(monkeypatch):
    monkeypatch.setattr(histogram, "MOST_BINS", 2000)


def test_few_distinct_values_are_kept_whole(rng):
    x = np.append(rng.standard_normal(30_000).round(2), [np.inf, -np.inf, 0.0, -0.0])
    found = Histogram.of(np.append(x, np.nan))
    np.testing.assert_array_equal(found.quantiles(10**6), np.sort(x))
    np.testing.assert_array_equal(found.lows, np.unique(x))


def test_any_order_of_merging_gives_the_same_bins(rng):
    x = np.append(rng.standard_normal(20_000), rng.standard_normal(20_000).round(1))
    whole = Histogram.of(x)
    assert whole.shift > 0
    assert len(whole.counts) <= 2000
    for pieces in (2, 37):
        parts = map(Histogram.of, [*np.array_split(rng.permutation(x), pieces), x[:0]])
        np.testing.assert_equal(tuple(functools.reduce(Histogram.merged, parts)), tuple(whole))
    exact = np.sort(x).searchsorted(whole.highs, "right")
    np.testing.assert_array_equal(whole.counts_up_to(whole.highs), exact)


def test_quantiles_keep_the_extremes_and_an_atom_at_a_limit(rng):
    x = np.sort(rng.standard_normal(100_000).clip(max=1.3))
    found = Histogram.of(x).quantiles(10_000)
    assert (found[0], found[-1]) == (x[0], 1.3)
    assert np.mean(found == 1.3) == pytest.approx(np.mean(x == 1.3), abs=1e-4)
    ranks = x.searchsorted(found[found < 1.3])
    np.testing.assert_allclose(ranks, np.arange(len(ranks)) * 10 + 5, atol=60)
