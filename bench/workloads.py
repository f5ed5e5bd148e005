"""What is timed: depgof through its public interface, and the peers that give the same answer."""

import importlib.util
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.testing import assert_allclose
from scipy import special, stats

import bootstrap
import depgof
import peers

PANEL = np.random.default_rng(0).normal(size=(1256, 376))
SERIES = PANEL[:, 0].copy()
RETURNS = np.random.default_rng(0).standard_t(4, PANEL.shape)
LAGS = range(1, 513)
KERNEL = depgof.Kernel.independent()
DRAWS = 1_000_000


class Peer(NamedTuple):
    name: str
    run: Callable[[], Any]
    check: Callable[[Any, Any], None]  # Takes our answer and the peer's.


class Workload(NamedTuple):
    name: str
    run: Callable[[int], Any]  # Takes the number of threads.
    peers: list[Peer]
    threaded: bool = True


def same_kernel(ours: depgof.Kernel, theirs: Any) -> None:
    assert_allclose(ours.matrix, theirs, atol=1e-5)


def same_copulas(ours: depgof.Copula, theirs: Any) -> None:
    assert_allclose(ours.values, theirs, rtol=1e-9)


def same_laws(ours: Any, theirs: Any) -> None:
    assert_allclose(
        np.quantile(ours, [0.5, 0.95], axis=1), np.quantile(theirs, [0.5, 0.95], axis=1), rtol=0.01
    )


def similar_pvalues(ours: depgof.Result, theirs: Any) -> None:
    assert np.median(np.abs(ours.pvalue - theirs)) < 0.05


def same_statistic(ours: depgof.Result, theirs: Any) -> None:
    assert_allclose(ours.statistic, theirs.statistic, rtol=1e-9)


def same_fit(ours: depgof.Result, theirs: Any) -> None:
    assert_allclose([values[0] for values in ours.params.values()], theirs, atol=1e-3)


def bootstrap_panel(*, dense: bool) -> Any:
    """A few series choose the length of the blocks for all."""
    levels = special.ndtr(np.ascontiguousarray(PANEL.T))
    block = round(np.median([bootstrap.block_length(row) for row in levels[:9]]))
    return bootstrap.shared_pvalues(levels, block, dense=dense)


def draw_peers() -> list[Peer]:
    found = [Peer("NumPy", lambda: peers.numpy_draws(KERNEL.matrix, DRAWS), same_laws)]
    if importlib.util.find_spec("mkl_random"):
        found.append(Peer("mkl_random", lambda: peers.mkl_draws(KERNEL.matrix, DRAWS), same_laws))
    return found


def one_call(name: str, ours: Callable[[int], Any], theirs: Callable[[], Any]) -> Workload:
    return Workload(
        f"one call, {name}", ours, [Peer("SciPy, classical", theirs, same_statistic)], False
    )


WORKLOADS = [
    Workload(
        "estimate_kernel",
        lambda threads: depgof.estimate_kernel(PANEL, 512, window="flat", workers=threads),
        [
            Peer("NumPy", lambda: peers.numpy_kernel(PANEL, 512), same_kernel),
            Peer("Numba", lambda: peers.numba_kernel(PANEL, 512), same_kernel),
        ],
    ),
    Workload(
        "self_copula",
        lambda threads: depgof.self_copula(PANEL, LAGS, workers=threads),
        [
            Peer("NumPy", lambda: peers.numpy_copulas(PANEL, LAGS), same_copulas),
            Peer("Numba", lambda: peers.numba_copulas(PANEL, LAGS), same_copulas),
        ],
    ),
    Workload(
        "Kernel.simulate", lambda threads: KERNEL.simulate(DRAWS, workers=threads), draw_peers()
    ),
    Workload(
        "cramervonmises",
        lambda threads: depgof.cramervonmises(PANEL, "norm", workers=threads),
        [
            Peer("bootstrap, dense", partial(bootstrap_panel, dense=True), similar_pvalues),
            Peer("bootstrap, sparse", partial(bootstrap_panel, dense=False), similar_pvalues),
            Peer("SciPy, classical", lambda: stats.cramervonmises(PANEL, "norm"), same_statistic),
        ],
    ),
    Workload(
        "goodness_of_fit, t",
        lambda threads: depgof.goodness_of_fit("t", RETURNS, workers=threads),
        [Peer("SciPy, the fit of one series", lambda: stats.t.fit(RETURNS[:, 0]), same_fit)],
    ),
    one_call(
        "KS",
        lambda threads: depgof.kstest(SERIES, "norm", workers=threads),
        lambda: stats.kstest(SERIES, "norm"),
    ),
    one_call(
        "CvM",
        lambda threads: depgof.cramervonmises(SERIES, "norm", workers=threads),
        lambda: stats.cramervonmises(SERIES, "norm"),
    ),
    # SciPy's only direct Anderson-Darling call fits the normal law, so ours does too.
    one_call(
        "AD, normal law fitted",
        lambda threads: depgof.goodness_of_fit(stats.norm, SERIES, workers=threads),
        lambda: stats.anderson(SERIES, method="interpolate"),
    ),
]
