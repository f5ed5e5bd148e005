"""Models of dependence: simulate them, fit them, or pass them to a test as `dependence`."""

from .._base.public import publish as _publish
from .._inference.dependence.simulated import Simulated
from .._laws.mixture import _LogNormalMixture as _LogNormalMixture
from .._laws.mixture import lognormal_mixture
from ._first_order import Correlations, FirstOrder
from ._fit import LogNormalFit, fit_lognormal_copula
from ._processes import (
    GaussianAR1,
    LogNormalAR1,
    LogNormalFGN,
    LogNormalVolatility,
    Multifractal,
    Overlap,
)
from ._semiparametric import semiparametric_kernel

__all__ = [
    "Correlations",
    "FirstOrder",
    "GaussianAR1",
    "LogNormalAR1",
    "LogNormalFGN",
    "LogNormalFit",
    "LogNormalVolatility",
    "Multifractal",
    "Overlap",
    "Simulated",
    "fit_lognormal_copula",
    "lognormal_mixture",
    "semiparametric_kernel",
]

_publish(globals())
