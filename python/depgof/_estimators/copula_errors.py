"""Standard errors of lagged copulas, from their influence series in batches of time.

The influence of a pair (U, V) on the estimate of C(u, v) is

    1{U <= u, V <= v} - dC/du 1{U <= u} - dC/dv 1{V <= v},

less its mean. The last two terms are the effect of ranking. A sum of influences is thus a sum of
counts, which the core adds up exactly over all the series of a panel in each batch of time. The
slowest cosine terms of these sums measure the long-run variance, with the dependence between the
series in it.

The slopes are central differences of the panel's copula. If gaps make the batches unequal, the
error is widened for the degrees of freedom that are lost. Each value also gets the variance of one
pair, for corners that the sample leaves empty. A fit's coefficients are linear in the copula, and
so are their terms.
"""

import functools
import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from .._base import _core
from .._base.types import Bools, Floats, Ints
from .._data.panel import Panel, RawBlock
from .._data.scheduling import Job, Runner
from .._kernels.grid import bridge
from .copula_request import Request

# With 16 terms, a 95% interval is only 8% wider than one of known variance. Each term spans two
# batches or more, so the batches add little of the faster frequencies.
_TERMS, _BATCHES = 16, 32
BAND = float(special.stdtrit(_TERMS, 0.975))  # Half of a 95% band, in standard errors.
# The slow terms of the margins have this many times the mean square of the others in at most one
# sample in a thousand, if the batches are independent.
_PERSISTENT = float(special.fdtri(_TERMS, _BATCHES - 1 - _TERMS, 0.999))
_FALSE_DISCOVERIES = 0.05
_COUNTS_AT_ONCE = 2**23

_COSINES = math.sqrt(2 / _BATCHES) * np.cos(
    np.pi * np.outer(np.arange(1, _BATCHES), np.arange(0.5, _BATCHES) / _BATCHES)
)


class Errors(NamedTuple):
    """Standard errors with one row a lag, and whether the data are too persistent for them."""

    values: Floats
    projections: Floats
    persistent: bool


@dataclass(frozen=True)
class _Stencil:
    """The nodes of the grid whose counts the influence on each value needs.

    `places` says where these lie among `nodes`: the value's own node; its two margins; the nodes
    on either side of it in each direction; and their margins.
    """

    nodes: Ints
    places: Ints
    levels: Floats  # The u and the v of each value.

    @classmethod
    def of(cls, request: Request, times: int) -> "_Stencil":
        grid = int(request.grid)
        inner = np.arange(1, grid)
        if request.diagonals_only:
            i, j = np.tile(inner, 2), np.append(inner, inner[::-1])
        else:
            i, j = np.repeat(inner, grid - 1), np.tile(inner, grid - 1)
        # The slopes are central differences over 1 / sqrt(times), or up to the edge of the square.
        reach = max(1, round(grid / math.sqrt(times)))
        di, dj = (np.minimum(reach, np.minimum(k, grid - k)) for k in (i, j))
        around = [(i + di, j), (i - di, j), (i, j + dj), (i, j - dj)]
        end = np.full_like(i, grid)
        margins = [(i + di, end), (i - di, end), (end, j + dj), (end, j - dj)]
        flat = [a * (grid + 1) + b for a, b in [(i, j), (i, end), (end, j), *around, *margins]]
        # The last node counts all the pairs.
        nodes, places = np.unique(np.append(flat, (grid + 1) ** 2 - 1), return_inverse=True)
        return cls(nodes, places[:-1].reshape(len(flat), -1), np.array([i, j]) / grid)


def standard_errors(
    panels: Sequence[Panel],
    lags: Ints,
    request: Request,
    runner: Runner,
    *,
    present: Bools,
    weights: Floats | None,
) -> Errors:
    """The standard errors of the values, and of their sums under each row of `weights`.

    `present` marks the times at which any series has a value, on each side.
    """
    stencil = _Stencil.of(request, int(present.sum(axis=1).min()))
    weights = np.empty((0, stencil.levels.shape[1])) if weights is None else weights
    values = np.empty((len(lags), weights.shape[1]))
    projections = np.empty((len(lags), len(weights)))
    power, margins = np.zeros(_BATCHES - 1), np.unique(stencil.places[1:3])
    for k, counts in enumerate(_batch_counts(panels, lags, request, runner, stencil, present)):
        pairs = counts[:, -1]
        all_terms = _core.product(_centred_cosines(pairs), counts)
        terms = _influence(all_terms[:_TERMS], counts.sum(axis=0), stencil, request)
        terms *= _scale(pairs)
        # A sample may hold no pair of a rare kind, and then shows none of its variance. So each
        # value also gets the variance of one pair.
        values[k] = np.sqrt(np.square(terms).sum(axis=0) + pairs.sum() ** -2)
        projections[k] = np.linalg.norm(np.einsum("kv,pv->kp", terms, weights), axis=0)
        power += np.square(all_terms[:, margins]).sum(axis=1)
    persistent = power[:_TERMS].mean() > _PERSISTENT * power[_TERMS:].mean()
    return Errors(values, projections, bool(persistent))


def _batch_counts(
    panels: Sequence[Panel],
    lags: Ints,
    request: Request,
    runner: Runner,
    stencil: _Stencil,
    present: Bools,
) -> Iterator[Floats]:
    """For each lag, the panel's counts by batch and node. A pass takes as many lags as fit."""
    size = max(1, _COUNTS_AT_ONCE // (_BATCHES * len(stencil.nodes)))
    for group in np.split(lags, range(size, len(lags), size)):
        task = functools.partial(_count, request, group, stencil.nodes, present)
        counts = runner.run(Job(task, operator.add), panels)
        yield from counts.reshape(len(group), _BATCHES, -1).astype(np.float64)


def _count(
    request: Request,
    lags: Ints,
    nodes: Ints,
    present: Bools,
    blocks: Sequence[RawBlock],
    threads: int,
) -> Ints:
    early, late = request.sides(blocks, threads)
    return _core.batch_counts(
        early.ranks,
        late.ranks,
        present=present,
        lags=lags,
        grid=request.grid,
        bias_correction=request.bias_correction,
        nodes=nodes,
        batches=_BATCHES,
        threads=threads,
    )


def _centred_cosines(pairs: Floats) -> Floats:
    """The cosines, less their means over the pairs, so that their terms ignore a constant."""
    return np.asarray(_COSINES - (_COSINES * pairs).sum(axis=1, keepdims=True) / pairs.sum())


def _influence(terms: Floats, totals: Floats, stencil: _Stencil, request: Request) -> Floats:
    """The cosine terms of the influence on each value, from those of the counts."""
    rises = totals[stencil.places[3::2]] - totals[stencil.places[4::2]]
    slopes = rises[:2] / np.maximum(rises[2:], 1)
    own, early, late = (terms[:, places] for places in stencil.places[:3])
    influence = own - slopes[0] * early - slopes[1] * late
    if request.bias_correction:
        influence *= (stencil.levels * totals[-1] / totals[stencil.places[1:3]]).prod(axis=0)
    return np.asarray(influence)


def _scale(pairs: Floats) -> float:
    """What turns the norm of the terms into a standard error with _TERMS degrees of freedom.

    Batches of unequal size leave fewer, by Satterthwaite's formula. The scale makes up for that,
    so that BAND serves every lag.
    """
    if np.count_nonzero(pairs) < 2:
        return math.nan
    cosines = _centred_cosines(pairs)[:_TERMS]
    covariance = np.einsum("kb,b,lb->kl", cosines, pairs, cosines)
    freedom = covariance.trace() ** 2 / np.square(covariance).sum()
    widening = special.stdtrit(freedom, 0.975) / BAND
    return float(widening / math.sqrt(covariance.trace() * pairs.sum()))


def independent_stderr(u: Floats, pairs: int) -> Floats:
    """The standard errors of a copula's values, if all the observations are independent."""
    deviation = np.sqrt(u * (1 - u))
    return np.asarray(np.outer(deviation, deviation) / math.sqrt(pairs))


def beyond_noise(u: Floats, copula: Floats, stderr: Floats, pairs: int, series: int) -> Bools:
    """The cells that differ from independence, by Benjamini and Hochberg's rule.

    A count that is low by chance has a low standard error too, so none is taken to be less than
    that of independent observations. And the ranks of one series sum to a constant, which lowers
    the self-copula of noise a little. A deficit counts only beyond that.
    """
    excess = copula - np.outer(u, u)
    excess -= np.clip(excess, -bridge(u) * series / pairs, 0)
    ratios = excess / np.maximum(stderr, independent_stderr(u, pairs))
    pvalues = 2 * special.stdtr(_TERMS, -np.abs(ratios))
    ordered = np.sort(pvalues, axis=None)
    passed = ordered <= _FALSE_DISCOVERIES * np.arange(1, ordered.size + 1) / ordered.size
    return np.asarray(pvalues <= ordered[passed].max(initial=-1))
