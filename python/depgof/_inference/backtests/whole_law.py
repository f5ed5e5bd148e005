"""The Anderson-Darling test that the transforms are uniform, under the horizon's overlap."""

import numpy as np
from scipy import special

from ..._base.caching import Cache
from ..._base.types import Floats, Ints
from ..._kernels.statistics import AndersonDarling
from .design import EDGE, LEAST_PVALUE, Design, overlapping_sums, share_at_least

_DRAWS = 9_999
# Over the variance of the mean, the statistic's law depends on little but n / horizon, and settles
# as that grows. So no longer horizon is simulated than this, and no more horizons than that.
_LONGEST_HORIZON, _MOST_HORIZONS = 16, 32
_VALUES_AT_ONCE = 2**16


def anderson_darling(ordered: Floats, n: Ints) -> Floats:
    """The statistic of each row of sorted transforms. NaN follows the first n."""
    u, odd = np.clip(ordered, EDGE, 1 - EDGE), 2.0 * np.arange(ordered.shape[1]) + 1
    upper = np.log(1 - u)
    terms = np.log(u, out=u)
    terms -= upper
    terms *= odd
    upper *= 2.0 * n[:, None]
    terms += upper
    np.fmin(terms, 0, out=terms)  # No term is positive, so this only clears the NaN.
    return np.asarray(-n - terms.sum(axis=1) / np.maximum(n, 1))


def law_pvalues(design: Design, n: Ints, statistics: Floats) -> Floats:
    if design.horizon == 1:
        return np.asarray(
            np.maximum(AndersonDarling().classical_law().sf(statistics), LEAST_PVALUE)
        )
    horizon = min(design.horizon, _LONGEST_HORIZON)
    spans = np.minimum(n / design.horizon, _MOST_HORIZONS)
    rungs = np.ceil(horizon * 2 ** np.rint(np.log2(spans))).astype(np.int64)
    found, scaled = np.empty(len(n)), statistics / _inflation(n, design.horizon)
    for days in np.unique(rungs).tolist():
        draws = _simulated(horizon, days, design.draws or _DRAWS, design.seed)
        found[rungs == days] = share_at_least(draws, scaled[rungs == days])
    return found


def _inflation(n: Ints, horizon: int) -> Floats:
    """The variance of the mean of n overlapping sums, over that of independent values."""
    lags = np.minimum(n, horizon).astype(float)
    return np.asarray(lags - (lags**2 - 1) / (3 * np.maximum(n, horizon)))


def _simulated_of(horizon: int, days: int, draws: int, seed: int) -> Floats:
    rng, batch = np.random.default_rng([seed, horizon, days]), _VALUES_AT_ONCE // days
    parts = []
    for first in range(0, draws, batch):
        steps = rng.standard_normal((min(batch, draws - first), days + horizon - 1))
        ordered = special.ndtr(np.sort(overlapping_sums(steps, horizon), axis=1))
        parts.append(anderson_darling(ordered, np.full(len(steps), days)))
    return np.sort(np.concatenate(parts)) / _inflation(np.array([days]), horizon)


_simulated = Cache(_simulated_of, 64)
