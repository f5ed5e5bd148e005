"""The errors of one series' fitted parameters and quantiles, under the dependence of its test.

The test keeps the standard errors alone. The rest is worked out when it is asked for.
"""

import numpy as np

from .._base.types import Floats
from .._kernels.draws import MonteCarlo
from .dependence.method import Calibrated, FlatTerms, Halves, Prediction
from .nulls.base import ProcessNull
from .nulls.either import HalvesNull
from .nulls.measured import MeasuredNull
from .nulls.mixture import MixtureNull
from .nulls.whole import whole_sample
from .sources.fit_effect import Influence


def correlation(null: ProcessNull, influence: Influence) -> Floats:
    """The correlations of the estimates, from the kernel. A known parameter has zeros."""
    covariance = influence.covariance(_at_nodes(null))
    spreads = np.sqrt(np.maximum(np.diag(covariance), 1e-300))
    return np.asarray(covariance / np.outer(spreads, spreads))


def variance_ratios(null: ProcessNull, influence: Influence, weights: Floats, n: int) -> Floats:
    """For each row of weights, the squared standard error of that combination of the parameters,
    over what it would be on independent data."""
    error, counts = influence.error_of(weights), np.array([n])
    directions, measured = error.directions[:, 0], isinstance(null, MeasuredNull | HalvesNull)
    if measured:
        variances = whole_sample(_calibrated(null, directions), MonteCarlo(1, 0)).variances
    else:
        variances = (directions @ _at_nodes(null) * directions).sum(axis=1)
    dependent = error.stderr(np.reshape(variances, (-1, 1)), counts, measured=measured)
    return np.asarray(np.square(dependent / error.stderr(1.0, counts, measured=False))[:, 0])


def _at_nodes(null: ProcessNull) -> Floats:
    return null.kernel()._covariance.at(null.levels.nodes[0])


def _calibrated(null: ProcessNull, directions: Floats) -> Calibrated:
    """The series' process with these directions, calibrated as it was in the test."""
    source = null.size if isinstance(null, HalvesNull) else null
    assert isinstance(source, MeasuredNull)
    process = source._process_on(null.levels.grid)._replace(directions=directions.reshape(1, -1))
    if not isinstance(source, MixtureNull):
        return FlatTerms(process)
    return (Prediction if source is null else Halves)(process, source.length)
