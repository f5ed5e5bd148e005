"""Models of dependence: simulate them, fit them, or pass them to a test as `dependence`.

Any object with a method ``kernel(n, grid)`` is a model. The method must return a `Kernel` of `grid`
cells. Its entry at the levels u and v is n times the covariance of F_n(u) and F_n(v), where F_n is
the ECDF of n consecutive values that have been made uniform by their true marginal cdf.

- `n` is passed by position and `grid` by name. A test of a range asks for 400 cells or more.
- The method is called for each length in a panel. For a series with gaps, it is called for some
  dozens of lengths from 2 up, and may raise `ValueError` for those that are too short.
- The same arguments must give the same kernel, and an executor on other processes must be able to
  pickle the model. Its `repr` names it in the summary.
"""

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
