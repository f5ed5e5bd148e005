"""The options that all tests share, checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from .._base import checks
from .._base.types import Axis, NanPolicy
from .._data.cycles import Period
from .._data.matching import as_panels
from .._data.panel import Panel
from .._data.pools import as_pools
from .._data.sorting import checked_nan_policy
from .._kernels.draws import MonteCarlo
from .._kernels.kernel import Kernel
from .._kernels.statistics import Statistic
from .dependence.arch_fits import is_from_arch
from .dependence.known import GivenKernel, GivenModel, Independent, Model
from .dependence.measured import LongMemory, Reference, ShortMemory, Volatility
from .dependence.method import DependenceMethod
from .dependence.simulated import Simulated

Dependence: TypeAlias = Literal["auto", "volatility", "long", "reference", "iid"] | Kernel | Model

METHODS: dict[str, DependenceMethod] = {
    "auto": ShortMemory(),
    "volatility": Volatility(),
    "long": LongMemory(),
    "reference": Reference(),
    "iid": Independent(),
}


def as_method(dependence: Any) -> DependenceMethod:
    expected = f"dependence must be {', '.join(map(repr, METHODS))}, a Kernel or a model"
    if isinstance(dependence, str):
        if dependence not in METHODS:
            raise ValueError(f"{expected}, not {dependence!r}")
        return METHODS[dependence]
    if isinstance(dependence, Kernel):
        return GivenKernel(dependence)
    if is_from_arch(dependence):
        return GivenModel(Simulated(dependence))
    if callable(getattr(dependence, "kernel", None)) and not isinstance(dependence, type):
        return GivenModel(dependence)
    if isinstance(dependence, type):
        raise TypeError(f"{expected}, not the class {dependence.__name__}; give it its parameters")
    hint = "; wrap a matrix in Kernel()" * hasattr(dependence, "__len__")
    hint += "; wrap a simulator in models.Simulated()" * callable(dependence)
    raise TypeError(f"{expected}, not {type(dependence).__name__}{hint}")


def _check_seasonal(method: DependenceMethod, pool: bool) -> None:
    if pool:
        raise ValueError(
            "period cannot be combined with pool=True; test each series, or the mean of each time"
        )
    if not method.measured or method.has_halves:
        raise ValueError(
            "with period, dependence must be 'auto', 'long' or 'reference': the others describe "
            "a series whose law is the same at all times"
        )


@dataclass(frozen=True)
class TestOptions:
    statistic: Statistic
    dependence: DependenceMethod
    axis: Axis
    nan_policy: NanPolicy
    cells: int
    monte_carlo: MonteCarlo
    pool: bool = False
    period: Period = None

    @classmethod
    def checked(
        cls,
        statistic: Statistic,
        dependence: Dependence,
        axis: Axis,
        nan_policy: NanPolicy,
        grid: int,
        n_draws: int | None,
        rng: Any,
        pool: bool = False,
        period: Period = None,
    ) -> "TestOptions":
        method = as_method(dependence)
        if not isinstance(pool, bool | np.bool_):
            raise TypeError(f"pool must be True or False, not {pool!r}")
        if pool and not (method.measured or method.classical):
            raise ValueError(
                "a kernel or a model says nothing of the dependence between series, so it cannot "
                "serve pool=True; leave dependence at 'auto', which measures both"
            )
        if period is not None:
            _check_seasonal(method, bool(pool))
        cells = method.cells(checks.integer("grid", grid, 4, checks.MAX_GRID))
        draws = method.default_draws if n_draws is None else checks.draw_count(n_draws)
        monte_carlo = MonteCarlo(draws, checks.seed(rng))
        policy = checked_nan_policy(nan_policy)
        return cls(statistic, method, axis, policy, cells, monte_carlo, bool(pool), period)

    def read(self, executor: Any = None, /, **samples: Any) -> Sequence[Panel]:
        """The samples, by the names of their arguments. `executor` prepares any that are lazy."""
        self.dependence.check_samples(len(samples))
        if self.pool:
            panels = as_pools(samples, self.axis, executor)
            return [p.in_time_order() for p in panels] if self.dependence.measured else panels
        panels = as_panels(samples, self.axis, ordinal=len(samples) > 1, executor=executor)
        self.dependence.prepare(max(panel.length for panel in panels))
        if not self.dependence.classical:
            panels = [panel.with_axis_checked() for panel in panels]
        return [panel.in_time_order() for panel in panels] if self.dependence.measured else panels
