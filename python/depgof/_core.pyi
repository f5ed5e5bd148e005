# The classes here only name the attributes that the core reads and returns.
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias, type_check_only

import numpy as np
from numpy.typing import NDArray

_Bools: TypeAlias = NDArray[np.bool_]
_Floats: TypeAlias = NDArray[np.float64]
_Int32s: TypeAlias = NDArray[np.int32]
_Int64s: TypeAlias = NDArray[np.int64]
_Halves: TypeAlias = NDArray[np.uint64]
# These stand for their namesakes in _inference, which this module may not import.
_Terms: TypeAlias = Any
_Experiment: TypeAlias = Any
_Process: TypeAlias = Any
_TermRule: TypeAlias = Any
_MemoryRule: TypeAlias = Any

class _Sample(Protocol):
    @property
    def values(self) -> _Floats: ...
    @property
    def times(self) -> _Int32s: ...
    @property
    def counts(self) -> _Int64s: ...

class _Statistic(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def side(self) -> int: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...

class _LagWindow(Protocol):
    @property
    def order(self) -> int: ...
    @property
    def taps(self) -> dict[int, int]: ...
    @property
    def heaviest(self) -> float: ...
    @property
    def total(self) -> float: ...

class _MonteCarlo(Protocol):
    @property
    def draws(self) -> int: ...
    @property
    def seed(self) -> int: ...

@type_check_only
class Survey:
    plain: bool  # No series lacks a value, or is constant or monotone.
    counts: _Int64s
    spans: _Int64s
    constant: _Bools
    monotone: _Bools

@type_check_only
class Sorted:
    values: _Floats
    times: _Int32s
    survey: Survey

@type_check_only
class Ranked:
    ranks: _Int32s
    survey: Survey

@type_check_only
class CopulaCounts:
    sums: _Int64s
    pairs: _Int32s

@type_check_only
class LagSums:
    cells: _Halves
    margins: dict[int, _Halves]

@type_check_only
class Tails:
    log_sf: _Floats
    log_cdf: _Floats
    pdf: _Floats

@type_check_only
class Drawn:
    ks: _Floats
    cvm: _Floats
    ad: _Floats

@type_check_only
class Distances:
    value: _Floats
    location: _Floats
    sign: _Floats

@type_check_only
class Pooled:
    distances: Distances
    nodes: _Floats
    steps: _Floats
    process: _Floats

@type_check_only
class Attained:
    nodes: _Floats
    steps: _Floats

@type_check_only
class TermChoices:
    n_terms: _Int64s
    least_deficit: _Floats
    inflation: _Floats
    variance: _Floats
    slow_share: _Floats

@type_check_only
class Mixtures:
    n_terms: _Int64s
    slow_share: _Floats
    factors: _Floats  # [series, estimate, column]
    spreads: _Floats  # [series, 1, column]

@type_check_only
class Predictions(Mixtures):
    chance_of_long_memory: _Floats
    of_size: _Bools

@type_check_only
class RotationTest:
    pvalue: _Floats
    trace: _Floats
    trace_of_square: _Floats
    trace_of_cube: _Floats
    peak_95: _Floats
    n_terms: _Int64s
    least_deficit: _Floats
    pvalue_long: _Floats
    of_size: _Bools
    slow_share: _Floats
    variances: _Floats
    terms: _Floats  # [series, estimate, k - 1]. It has no series unless they are kept.

@type_check_only
class MixtureTest(Mixtures):  # Its factors and spreads have no series unless they are kept.
    pvalue: _Floats
    point_95: _Floats
    variances: _Floats

@type_check_only
class DirectionLaws:
    n_terms: _Int64s
    deficit: _Floats
    mean_square: _Floats
    log_mean: _Floats
    log_spread: _Floats
    chance_of_long_memory: _Floats

@type_check_only
class ChangeScans:
    statistic: _Floats
    before: _Int64s
    time: _Int64s
    on_grid: _Floats
    curve: _Floats  # Of the first series, under keep_first.

@type_check_only
class Segments:
    steps: _Int64s
    weakest: _Floats
    levels: _Floats

@type_check_only
class Exceedances:
    over: _Int64s
    drawn: _Int64s

@type_check_only
class Evaluated:
    values: _Floats
    lost: list[int]

@type_check_only
class Fits:
    parameters: _Floats
    log_likelihood: _Floats
    at_limit: NDArray[np.bool_]
    moves_edge: NDArray[np.bool_]

@type_check_only
class Optima:
    points: _Floats
    values: list[float]
    converged: list[bool]

@type_check_only
class LimitTails:
    pvalue: _Floats
    point_95: _Floats

LEAST_EXACT_TAIL: float

def targets() -> list[str]: ...
def target() -> str: ...
def select_target(name: str, /) -> None: ...
def has_openmp() -> bool: ...
def available_threads() -> int: ...
def sort(x: _Floats, *, threads: int) -> Sorted: ...
def rank(x: _Floats, *, seed: int, threads: int) -> Ranked: ...
def copula_counts(
    early: _Int32s,
    late: _Int32s,
    *,
    lags: _Int64s,
    grid: int,
    bias_correction: bool,
    diagonals_only: bool,
    precision: int,
    threads: int,
) -> CopulaCounts: ...
def batch_counts(
    early: _Int32s,
    late: _Int32s,
    *,
    present: NDArray[np.bool_],
    lags: _Int64s,
    grid: int,
    bias_correction: bool,
    nodes: _Int64s,
    batches: int,
    threads: int,
) -> _Int64s: ...
def copula_projections(
    ranks: _Int32s,
    *,
    lags: _Int64s,
    grid: int,
    diagonals_only: bool,
    weights: _Floats,
    precision: int,
    threads: int,
) -> _Floats: ...
def divide_in_place(sums: _Int64s, totals: _Floats, *, threads: int) -> _Floats: ...
def lag_sums(
    ranks: _Int32s, *, counts: _Int64s, grid: int, windows: Sequence[_LagWindow], threads: int
) -> list[LagSums]: ...
def product(a: _Floats, b: _Floats) -> _Floats: ...
def chi2_tails(weights: _Floats, points: _Floats, *, threads: int) -> Tails: ...
def draw(
    factor: _Floats,
    *,
    shares: Sequence[float] = (),
    cvm: _Floats,
    ad: _Floats,
    two_sided: bool,
    seed: int,
    first: int,
    count: int,
    threads: int,
) -> Drawn: ...
def normals(*, seed: int, first: int, count: int, dimension: int) -> _Floats: ...
def log_exceedance(
    factor: _Floats,
    level: float,
    *,
    shares: Sequence[float] = (),
    two_sided: bool,
    seed: int,
    draws: int = ...,
) -> float: ...
def law_levels(family: str, parameters: _Floats, values: _Floats, *, threads: int) -> Evaluated: ...
def law_log_tails(
    family: str, parameters: _Floats, values: _Floats, levels: _Floats, *, threads: int
) -> Evaluated: ...
def law_log_densities(family: str, parameters: _Floats, values: _Floats) -> _Floats: ...
def law_gradients(
    family: str, parameters: _Floats, levels: _Floats, *, threads: int
) -> _Floats: ...
def fit_laws(
    family: str,
    known: _Floats,
    sample: _Sample,
    *,
    shape_ranges: Sequence[Any],
    limit: float,
    edge_rules: Any,
    threads: int,
) -> Fits: ...
def condense(values: _Floats) -> tuple[_Floats, _Floats]: ...
def newton(objective: Callable[[_Floats, _Int64s], _Floats], starts: _Floats) -> Optima: ...
def quadratic_limits(
    grids: Any, observed: _Floats, *, smooth: _Floats, roughness: float, copies: int, threads: int
) -> LimitTails: ...

class QuadraticLimit:
    def __init__(self, grid: Any, *, smooth: _Floats, roughness: float, copies: int) -> None: ...
    def sf(self, observed: _Floats, *, threads: int) -> _Floats: ...
    @property
    def point_95(self) -> float: ...

def limit_eigenvalues(
    grids: Any, series: int, *, smooth: _Floats, roughness: float, threads: int
) -> _Floats: ...
def supremum_limits(
    grids: Any, observed: _Floats, *, two_sided: bool, threads: int
) -> LimitTails: ...
def one_sample_distances(
    sample: _Sample,
    levels: _Floats,
    *,
    statistic: _Statistic,
    log_tails: _Floats | None = None,
    threads: int,
) -> Distances: ...
def middle_levels(sample: _Sample, *, threads: int) -> _Floats: ...
def empirical_process(
    sample: _Sample, levels: _Floats, *, nodes: _Floats, threads: int
) -> _Floats: ...
def pooled_distances(
    samples: Sequence[_Sample], *, statistic: _Statistic, targets: _Floats, threads: int
) -> Pooled: ...
def attained_levels(sample: _Sample, *, targets: _Floats) -> Attained: ...
def cosine_terms(terms: _Terms, *, count: int, threads: int) -> _Floats: ...
def choose_terms(process: _Process, *, rule: _TermRule, threads: int) -> TermChoices: ...
def predict_covariances(process: _Process, *, rule: _MemoryRule, threads: int) -> Predictions: ...
def direction_laws(
    process: _Process, *, term_rule: _TermRule, memory_rule: _MemoryRule, threads: int
) -> DirectionLaws: ...
def rotation_test(
    process: _Process,
    *,
    term_rule: _TermRule,
    memory_rule: _MemoryRule,
    monte_carlo: _MonteCarlo,
    keep: bool,
    threads: int,
) -> RotationTest: ...
def mixture_test(
    process: _Process, *, rule: _MemoryRule, monte_carlo: _MonteCarlo, keep: bool, threads: int
) -> MixtureTest: ...
def mixture_pvalue(
    factor: _Floats,
    *,
    spreads: _Floats,
    weights: _Floats,
    observed: float,
    statistic: _Statistic,
    monte_carlo: _MonteCarlo,
) -> float: ...
def rotation_pvalue(
    terms: _Floats,
    *,
    weights: _Floats,
    process: _Floats,
    observed: float,
    statistic: _Statistic,
    monte_carlo: _MonteCarlo,
) -> float: ...
def exact_tails(experiment: _Experiment, observed: _Floats, *, seed: int) -> _Floats: ...
def weighted_sums(
    samples: Sequence[_Sample], *, weights: _Floats, thresholds: _Floats, threads: int
) -> _Floats: ...
def split_pairs(
    sample: _Sample,
    *,
    cells: NDArray[np.int64],
    weights: _Floats,
    thresholds: _Floats,
    threads: int,
) -> _Floats: ...

# Each cycle's shape is its number of slots and its number of harmonics.
def standardised(
    profile: Any, shapes: Sequence[tuple[int, int]], turns: _Floats, values: _Floats
) -> _Floats: ...

class CentredRanks:
    ranks: _Floats
    uneven: NDArray[np.bool_]

def centred_ranks(sample: _Sample, *, threads: int) -> CentredRanks: ...
def slowest_lines(
    spectra: _Floats, *, length: int, least_share: float, chance: float, threads: int
) -> _Floats: ...
def scan_changes(
    sample: _Sample, *, fractions: _Floats, keep_first: bool, threads: int
) -> ChangeScans: ...
def segment(sample: _Sample, *, most: int, least: _Floats, threads: int) -> Segments: ...
def count_exceedances(
    squares: NDArray[np.float32],
    peaks: NDArray[np.float32],
    *,
    weights: _Floats,
    observed: _Floats,
    threads: int,
) -> Exceedances: ...

@type_check_only
class LaggedCoefficients:
    means: _Floats
    pairs: _Int64s
    variances: _Floats
    errors: _Floats
    starts: _Int64s
    counts: _Int64s

def lagged_coefficients(
    samples: Sequence[_Sample],
    *,
    bands: _Int64s,
    normal: bool,
    stretches: int,
    by_clock: bool,
    threads: int,
) -> LaggedCoefficients: ...

# In both, `values` has one row a time. An alarm is (series, position, start, detector).
def reference_knots(sample: Any, *, levels: _Floats, threads: int) -> _Floats: ...
def normal_scores(tables: Any, values: _Floats, *, position: int, threads: int) -> _Floats: ...
def advance_watch(
    watch: Any, values: _Floats, position: int, threads: int
) -> list[tuple[int, int, int, int]]: ...
