from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Int32s: TypeAlias = NDArray[np.int32]
_Int64s: TypeAlias = NDArray[np.int64]
_Halves: TypeAlias = NDArray[np.uint64]
_Sorted: TypeAlias = tuple[_Floats, _Int32s, _Int64s]
_Metric: TypeAlias = tuple[str, int, float, float]
_Rule: TypeAlias = tuple[_Int64s, _Floats, _Floats, _Floats, _Floats, _Floats, float, float, float]

def targets() -> list[str]: ...
def target() -> str: ...
def select_target(name: str, /) -> None: ...
def has_openmp() -> bool: ...
def available_threads() -> int: ...
def sort(x: _Floats, threads: int, /) -> tuple[_Floats, _Int32s, _Int64s]: ...
def rank(x: _Floats, seed: int, threads: int, /) -> tuple[_Int32s, _Int64s]: ...
def copula_counts(
    early: _Int32s,
    late: _Int32s,
    lags: _Int64s,
    grid: int,
    bias_correction: bool,
    diagonals_only: bool,
    precision: int,
    threads: int,
    /,
) -> tuple[_Int64s, _Int32s]: ...
def divide_in_place(sums: _Int64s, totals: _Floats, threads: int, /) -> _Floats: ...
def lag_sums(
    ranks: _Int32s,
    grid: int,
    order: int,
    taps: dict[int, int],
    heaviest: float,
    total: float,
    threads: int,
    /,
) -> tuple[_Halves, dict[int, _Halves]]: ...
def chi2_tails(weights: _Floats, points: _Floats, threads: int, /) -> _Floats: ...
def draw(
    factor: _Floats,
    cvm: _Floats,
    ad: _Floats,
    two_sided: bool,
    seed: int,
    first: int,
    count: int,
    threads: int,
    /,
) -> _Floats: ...
def normals(seed: int, first: int, count: int, dimension: int, /) -> _Floats: ...
def log_exceedance(factor: _Floats, level: float, two_sided: bool, seed: int, /) -> float: ...
def normal_levels(values: _Floats, loc_scale: _Floats, threads: int, /) -> _Floats: ...
def one_sample(
    x: _Sorted,
    levels: _Floats,
    log_tails: _Floats,
    metric: _Metric,
    nodes: _Floats,
    threads: int,
    /,
) -> tuple[_Floats, _Floats]: ...
def two_sample(
    x: _Sorted, y: _Sorted, metric: _Metric, targets: _Floats, threads: int, /
) -> tuple[_Floats, _Floats, _Floats, _Floats]: ...
def cosine_terms(x: _Sorted, y: _Sorted | None, nodes: _Floats, count: int, /) -> _Floats: ...
def default_test(
    x: _Sorted,
    y: _Sorted | None,
    grid: Sequence[_Floats],
    process: _Floats,
    statistics: _Floats,
    metric: _Metric,
    rule: _Rule,
    draws: int,
    seed: int,
    keep_terms: bool,
    threads: int,
    /,
) -> tuple[_Floats, _Floats]: ...
def rotation_pvalue(
    terms: _Floats,
    weights: _Floats,
    process: _Floats,
    statistic: float,
    metric: _Metric,
    draws: int,
    seed: int,
    /,
) -> float: ...
