"""Models of dependence: simulate them, fit them, or pass them to a test as `dependence`."""

from ._first_order import FirstOrder
from ._fit import LogNormalFit, fit_lognormal_copula
from ._mixture import lognormal_mixture
from ._processes import GaussianAR1, LogNormalAR1, LogNormalFGN, LogNormalVolatility, Multifractal
from ._semiparametric import semiparametric_kernel

__all__ = [
    "FirstOrder",
    "GaussianAR1",
    "LogNormalAR1",
    "LogNormalFGN",
    "LogNormalFit",
    "LogNormalVolatility",
    "Multifractal",
    "fit_lognormal_copula",
    "lognormal_mixture",
    "semiparametric_kernel",
]
