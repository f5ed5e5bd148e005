"""The coefficients of lagged copulas and their errors, against brute force."""

import numpy as np
import pytest
from numpy.polynomial import Legendre
from scipy import special, stats

from depgof import _core
from support import sorted_sample

POLYNOMIALS = [Legendre.basis(j, domain=[0, 1]) * np.sqrt(2 * j + 1) for j in range(1, 5)]
BANDS = np.array([[1, 1], [2, 2], [3, 7], [8, 70]])
SIGNED = np.array([[-9, -4], [-3, -1], [0, 0], [1, 6]])


def core(*series, bands, normal=False, stretches=0, by_clock=False):
    samples = [sorted_sample(x) for x in series]
    return _core.lagged_coefficients(
        samples, bands=bands, normal=normal, stretches=stretches, by_clock=by_clock, threads=1
    )


def scores(x, normal=False):
    """[time, score], NaN where x is."""
    seen = x[~np.isnan(x)]
    levels = (stats.rankdata(seen, "ordinal") - 0.5) / len(seen)
    z = special.ndtri(levels)
    untied = stats.zscore(np.transpose([z, z * z] if normal else [p(levels) for p in POLYNOMIALS]))
    return np.array([untied[seen == v].mean(axis=0) if v == v else untied[0] * v for v in x])


def mean_product(a, b, holds, weights=1.0):
    """Over the pairs of times whose lag `holds`."""
    lags = np.arange(len(b)) - np.arange(len(a))[:, None]
    pairs = holds(lags) * np.outer(~np.isnan(a[:, 0]), ~np.isnan(b[:, 0])) * weights
    return np.nan_to_num(a).T @ pairs @ np.nan_to_num(b) / max(pairs.sum(), 1), pairs.sum()


def series(rng, n, ties, gaps):
    x = np.convolve(rng.normal(size=n + 2), [1, 1, 1], "valid")
    return np.where(rng.random(n) < gaps, np.nan, x.round() if ties else x)


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("normal", [False, True])
@pytest.mark.parametrize(
    ("n", "ties", "gaps"), [(9, 0, 0), (61, 1, 0), (100, 0, 0.2), (77, 1, 0.3)]
)
def test_means(rng, normal, n, ties, gaps):
    x, y = series(rng, n, ties, gaps), series(rng, n, not ties, gaps)
    a, b = scores(x, normal), scores(y, normal)
    between, within = (
        core(x, y, bands=SIGNED, normal=normal),
        core(x, bands=BANDS[1:], normal=normal),
    )
    bias = mean_product(a, a, lambda lag: abs(lag) >= 2)[0]
    for found, late, bands, less in ((between, b, SIGNED, 0), (within, a, BANDS[1:], bias)):
        for place, (first, last) in enumerate(bands):
            mean, pairs = mean_product(a, late, lambda lag: (lag >= first) & (lag <= last))  # noqa: B023
            assert found.pairs[0, place] == pairs
            expected = np.ravel(mean - less) * (pairs > 0)
            np.testing.assert_allclose(
                found.means.reshape(len(bands), -1)[place], expected, atol=1e-9
            )
        np.testing.assert_allclose(
            found.variances[0], np.minimum(np.nanvar(a, axis=0), np.nanvar(late, axis=0)), atol=1e-9
        )


def weighted_scores(x, weights):
    """The mean of each polynomial over the levels that each value covers, under these weights."""
    weights = weights * ~np.isnan(x)
    low, high = (
        (below(x, x[:, None]) @ weights) / weights.sum() for below in (np.less, np.less_equal)
    )
    with np.errstate(invalid="ignore"):
        return np.transpose(
            [(p.integ()(high) - p.integ()(low)) / (high - low) for p in POLYNOMIALS]
        )


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize(("ties", "gaps"), [(0, 0), (1, 0.1)])
def test_errors_are_derivatives_by_the_weight_of_a_stretch(rng, ties, gaps):
    n, step = 600, 1e-4
    x = series(rng, n, ties, gaps)
    y = np.roll(x, 2) + series(rng, n, ties, gaps)
    found = core(x, y, bands=np.array([[2, 2]]), stretches=3, by_clock=True)

    def estimate(weights):  # The pair (t, t + 2) has the weight of the time between.
        a, b = weighted_scores(x, weights), weighted_scores(y, weights)
        return mean_product(a, b, lambda lag: lag == 2, np.roll(weights, -1)[:, None])[0].ravel()

    for stretch in range(3):
        change = step * (np.arange(n) // 200 == stretch)
        slope = (estimate(1 + change) - estimate(1 - change)) / (2 * step)
        assert np.abs(slope).max() > 0.01
        np.testing.assert_allclose(found.errors.reshape(16, 3)[:, stretch], slope, atol=3e-4)


def test_stretches_hold_equal_counts_of_the_common_times(rng):
    x, y = rng.normal(size=(2, 100))
    x[:20], y[50:70] = np.nan, np.nan
    found = core(x, y, bands=SIGNED, stretches=3)
    assert (found.starts.tolist(), found.counts.tolist()) == ([[0, 40, 80]], [[20, 20, 20]])
    found = core(x, y, bands=SIGNED, stretches=4, by_clock=True)
    assert (found.starts.tolist(), found.counts.tolist()) == ([[0, 25, 50, 75]], [[5, 25, 5, 25]])
