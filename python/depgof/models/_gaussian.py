"""Exact simulation of stationary Gaussian series, one a row."""

from collections.abc import Callable

import numpy as np
from numpy import fft  # SciPy's aborts the process if a daemon thread is in it at exit.
from scipy import linalg

from .._base.types import Floats, Ints

_LARGEST_DIRECT = 4_000
_AT_ONCE = 2**20  # Values.


def autoregression(phi: float, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Gaussian AR(1) series of unit variance, from a stationary start."""
    from scipy import signal  # Slow to import, and needed nowhere else.

    noise = rng.standard_normal(shape)
    noise[:, 1:] *= np.sqrt(1 - phi * phi)
    return np.asarray(signal.lfilter([1.0], [1.0, -phi], noise, axis=1))


def moving_sums(horizon: int, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """Sums of `horizon` consecutive normal steps, scaled to unit variance."""
    # The steps that all the sums share, if there are any, are drawn as one.
    n, reach = shape[1], min(horizon, shape[1])
    steps = rng.standard_normal((shape[0], n + reach))
    steps[:, reach] *= np.sqrt(1 + horizon - reach)
    walk = steps.cumsum(axis=1)
    return np.asarray((walk[:, reach:] - walk[:, :n]) / np.sqrt(horizon))


def _filtered(gains: Floats, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
    """The start of white noise on a circle, with each frequency multiplied by its gain."""
    series, rows = np.empty(shape), max(1, _AT_ONCE // len(gains))
    for part in np.split(series, range(rows, len(series), rows)):
        noise = fft.rfft(rng.standard_normal((len(part), 2 * len(gains) - 2)))
        noise *= gains
        part[:] = fft.irfft(noise)[:, : shape[1]]
    return series


def stationary(
    acov: Callable[[Ints], Floats], shape: tuple[int, int], rng: np.random.Generator
) -> Floats:
    """Gaussian series by circulant embedding, or if they are too short for one, by a factor."""
    n = shape[1]
    for reach in (max(n - 1, 1), 2 * n, 8 * n):
        spectrum = fft.hfft(acov(np.arange(reach + 1)))[: reach + 1]
        if spectrum.min() >= -1e-10 * spectrum.max():
            return _filtered(np.sqrt(np.maximum(spectrum, 0)), shape, rng)
    if n <= _LARGEST_DIRECT:
        values, vectors = np.linalg.eigh(linalg.toeplitz(acov(np.arange(n))))
        if values[0] >= -1e-10 * values[-1]:
            return np.asarray(
                rng.standard_normal(shape) @ (vectors * np.sqrt(np.maximum(values, 0))).T
            )
    raise ValueError(
        "acov is not positive definite, or has no circulant embedding at this length; taper it so "
        "that it falls smoothly to zero"
    )
