"""Brute-force versions of the core's kernels, straight from their definitions."""

import numpy as np
from scipy import integrate

from depgof import _core


def ranks(x, seed):
    """The core's ranks as floats, so that an oracle breaks ties as it does."""
    found = _core.rank(np.array(x, float)[None], seed=seed, threads=1).ranks[0]
    return np.where(found < 0, np.nan, found)


def indicators(x, grid):
    order = np.argsort(np.argsort(x)) + 1
    return (order[:, None] <= len(x) * np.arange(1, grid) // grid).astype(float)


def copula_counts(x, y, lag, grid, bias_correction=True):
    """The corrected counts, and the number of pairs."""
    early, late = (x[: len(x) - lag], y[lag:]) if lag >= 0 else (x[-lag:], y[:lag])
    paired = ~np.isnan(early + late)
    n = paired.sum()
    counts = indicators(early[paired], grid).T @ indicators(late[paired], grid)
    if not bias_correction:
        return counts, n
    factor = n * np.arange(1, grid) / grid / (n * np.arange(1, grid) // grid)
    return counts * np.outer(factor, factor), n


def window_weight(window, lag, max_lag):
    z = lag / (max_lag + 1)
    parzen = 1 - 6 * z**2 + 6 * z**3 if z <= 0.5 else 2 * (1 - z) ** 3
    return {"flat": 1.0, "bartlett": 1 - z, "parzen": parzen}[window]


def kernel(panel, max_lag, window, grid):
    """One series a column, pooled, with negative eigenvalues clipped."""
    total, size = 0, 0
    for x in panel.T:
        seen = ~np.isnan(x)
        y = np.zeros((len(x), grid - 1))
        y[seen] = indicators(x[seen], grid) - indicators(x[seen], grid).mean(axis=0)
        total, size = total + y.T @ y, size + seen.sum()
        for lag in range(1, max_lag + 1):
            weight, product = window_weight(window, lag, max_lag), y[:-lag].T @ y[lag:]
            total += weight * (product + product.T)
            size -= 2 * weight * np.sum(seen[:-lag] & seen[lag:]) / (seen.sum() - 1)
    values, vectors = np.linalg.eigh(total / size)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def cosine_terms(x, nodes, count):
    """NaN keeps its place in time, and adds nothing."""
    seen = ~np.isnan(x)
    n, values = seen.sum(), np.unique(x[seen])[:-1]
    cuts = np.searchsorted(np.sort(x[seen]), values, "right")
    wanted = np.floor(nodes * n + 0.5)
    y = (x[seen, None] <= values[np.abs(cuts[:, None] - wanted).argmin(axis=0)]).astype(float)
    y = (y - y.mean(axis=0)) / y.std(axis=0) * np.sqrt(nodes * (1 - nodes))
    cosines = np.cos(np.pi * np.outer(np.flatnonzero(seen) + 0.5, np.arange(1, count + 1)) / len(x))
    return np.sqrt(2 / n) * y.T @ cosines


def imhof(weights, q):
    """P(sum of weights z^2 > q), by Imhof's (1961) integral along the real axis."""

    def integrand(t):
        angle = (np.arctan(weights * t).sum() - q * t) / 2
        return np.sin(angle) / t * np.exp(-np.log1p((weights * t) ** 2).sum() / 4)

    return 0.5 + integrate.quad(integrand, 0, np.inf, limit=2000, epsabs=1e-10)[0] / np.pi


def distances(ecdf, levels, masses, n):
    """KS, CvM and AD from their definitions, as sums over a law's levels."""
    gaps, inner = ecdf - levels, (levels > 0) & (levels < 1)
    ad = np.sum(masses[inner] * gaps[inner] ** 2 / (levels * (1 - levels))[inner])
    return np.abs(gaps).max(), n * masses @ gaps**2, n * ad
