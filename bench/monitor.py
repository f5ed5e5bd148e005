"""The speed of the monitor on noise, beside river's KSWIN and SciPy's CvM test."""

import time
from collections.abc import Callable, Iterable

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

import depgof
import timing
from depgof._inference.monitor import bank
from records import Table
from study_monitor import kswin


def _seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def monitor() -> Table:
    """Medians of nine rounds, in each of which all the calls are made in turn."""
    panel = np.random.default_rng(0).normal(size=(1000, 1000))
    single, reference = panel[:, 0].tolist(), np.random.default_rng(1).normal(size=(1000, 1000))

    def feed(update: Callable[..., object], values: Iterable[object]) -> float:
        return _seconds(lambda: [*map(update, values)])

    def batch(law_or_data: object, **options: int) -> float:
        bank.thresholds.cache_clear()  # Their search is part of the set-up.
        return _seconds(
            lambda: depgof.Monitor(law_or_data, horizon=1000, **options).update(panel, workers=1)
        )

    rounds = []
    for _ in range(9):
        peer = feed(kswin(), single)
        scipy = _seconds(lambda: stats.cramervonmises(panel, "norm"))
        one = feed(depgof.Monitor("norm", horizon=1000).update, single)
        wide = feed(depgof.Monitor("norm", horizon=1000, series=1000).update, panel)
        rounds.append(
            [
                peer / one,
                1000 * peer / wide,
                batch("norm", series=1000) / scipy,
                batch(reference) / scipy,
            ]
        )
    names = (
        "values a second over KSWIN's: one series, one time an update",
        "the same for 1000 series",
        "time over SciPy's CvM test: a batch of 1000 by 1000, with the set-up from a law",
        "the same, with the set-up from a reference of that size",
    )
    for name, ratio in zip(names, np.median(rounds, axis=0), strict=True):
        yield {"work": name, "ratio": ratio}


def main() -> None:
    arguments = timing.command_line(__doc__, ["monitor"]).parse_args()
    with threadpool_limits(1, "openmp"):  # The set-up takes the default number of threads.
        timing.measure(monitor, keep=not arguments.no_save, machine=timing.machine("river"))


if __name__ == "__main__":
    main()
