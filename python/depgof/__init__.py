"""Goodness-of-fit tests that stay valid when observations are dependent."""

from . import models, theory
from ._api.backtest import backtest
from ._api.backtest_result import Backtest
from ._api.change import change_point, k_sample
from ._api.comparison import Comparison
from ._api.components import Components
from ._api.copula_result import CopulaResult
from ._api.copulas import copula_change_point, copula_test, independence, reversibility
from ._api.fitted import compare_laws, goodness_of_fit
from ._api.monitor import Alarm, Monitor
from ._api.one_sample import anderson_darling, cramervonmises, ks_1samp, kstest
from ._api.result import Band, NotOneSeries, Result
from ._api.two_sample import anderson_darling_2samp, cramervonmises_2samp, ks_2samp
from ._base import legacy as _legacy
from ._base.doubts import (
    DependenceWarning,
    FitWarning,
    LongMemoryWarning,
    OrderWarning,
    PersistenceWarning,
    SeasonWarning,
    SparseDataWarning,
    SupportWarning,
    TrendWarning,
)
from ._base.public import publish as _publish
from ._base.runtime import show_config
from ._data.containers import Windows
from ._data.windows import windows
from ._estimators.copula import Copula, CopulaDiagonals, TailDependence
from ._estimators.copula_estimate import copula_diagonals, cross_copula, self_copula
from ._estimators.kernel_estimate import estimate_kernel
from ._inference.dependence.known import Model as _Model
from ._inference.options import Dependence
from ._kernels.chi2 import WeightedChi2
from ._kernels.draws import Draws, SupremumLaw
from ._kernels.kernel import Kernel
from ._laws.given.recorded import Recorded, recorded

__version__ = "0.3.0"

__all__ = [
    "Alarm",
    "Backtest",
    "Band",
    "Comparison",
    "Components",
    "Copula",
    "CopulaDiagonals",
    "CopulaResult",
    "Dependence",
    "DependenceWarning",
    "Draws",
    "FitWarning",
    "Kernel",
    "LongMemoryWarning",
    "Monitor",
    "NotOneSeries",
    "OrderWarning",
    "PersistenceWarning",
    "Recorded",
    "Result",
    "SeasonWarning",
    "SparseDataWarning",
    "SupportWarning",
    "SupremumLaw",
    "TailDependence",
    "TrendWarning",
    "WeightedChi2",
    "Windows",
    "anderson_darling",
    "anderson_darling_2samp",
    "backtest",
    "change_point",
    "compare_laws",
    "copula_change_point",
    "copula_diagonals",
    "copula_test",
    "cramervonmises",
    "cramervonmises_2samp",
    "cross_copula",
    "estimate_kernel",
    "goodness_of_fit",
    "independence",
    "k_sample",
    "ks_1samp",
    "ks_2samp",
    "kstest",
    "models",
    "recorded",
    "reversibility",
    "self_copula",
    "show_config",
    "theory",
    "windows",
]

_publish(globals())
_legacy.install(globals(), vars(models), {"Model": _Model})
