"""Goodness-of-fit tests that stay valid when observations are dependent."""

from . import models, theory
from ._chi2 import WeightedChi2
from ._copula import Copula, CopulaDiagonals
from ._copula_estimate import copula_diagonals, cross_copula, self_copula
from ._doubts import (
    DependenceWarning,
    FitWarning,
    LongMemoryWarning,
    OrderWarning,
    PersistenceWarning,
    SparseDataWarning,
    SupportWarning,
    TrendWarning,
)
from ._estimate import estimate_kernel
from ._kernel import Kernel
from ._result import Result
from ._runtime import show_config
from ._tests import (
    anderson_darling,
    anderson_darling_2samp,
    cramervonmises,
    cramervonmises_2samp,
    goodness_of_fit,
    ks_2samp,
    kstest,
)

__version__ = "0.1.0"

__all__ = [
    "Copula",
    "CopulaDiagonals",
    "DependenceWarning",
    "FitWarning",
    "Kernel",
    "LongMemoryWarning",
    "OrderWarning",
    "PersistenceWarning",
    "Result",
    "SparseDataWarning",
    "SupportWarning",
    "TrendWarning",
    "WeightedChi2",
    "anderson_darling",
    "anderson_darling_2samp",
    "copula_diagonals",
    "cramervonmises",
    "cramervonmises_2samp",
    "cross_copula",
    "estimate_kernel",
    "goodness_of_fit",
    "ks_2samp",
    "kstest",
    "models",
    "self_copula",
    "show_config",
    "theory",
]
