"""The gain from two threads for each kind of test on a panel of returns, for docs/speed.md.

python bench/gains.py [--no-save]
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from threadpoolctl import ThreadpoolController

import depgof
import returns
import timing
from records import Table
from returns import Call, Floats

OPENMP = ThreadpoolController().select(user_api="openmp")
SHARED = (  # With the table of costs.
    'CvM, normal law given, under "volatility"',
    "backtest",
    "independence, serial",
    "independence, two series",
    "reversibility",
    "copula_test, two halves",
    "copula_test, a model",
    "copula_change_point",
)


def monitored(reference: Floats, values: Floats, workers: int) -> None:
    with OPENMP.limit(limits=workers):  # The set-up takes the default number of threads.
        depgof.Monitor(reference, horizon=len(values)).update(values, workers=workers)


def calls(x: Floats) -> Iterator[tuple[str, Call]]:
    yield from ((name, call) for name, call in returns.default_tests(x) if name in SHARED)
    z, halves = returns.standardised(x), np.array_split(x, 2)
    yield "CvM, normal law given, pooled", partial(depgof.cramervonmises, z, "norm", pool=True)
    yield "CvM, two halves, with a period", partial(depgof.cramervonmises_2samp, *halves, period=21)
    codes = np.array_split(returns.as_counts(x), 2)
    yield "chi2, two halves", partial(depgof.k_sample, codes, statistic="chi2")
    yield "a monitor's batch, with its set-up", partial(monitored, x, x[::-1].copy())
    yield (
        "CvM, 250-day windows",
        partial(depgof.cramervonmises, depgof.windows(z[:, 0], 250), "norm"),
    )


def gains(x: Floats) -> Table:
    """The time on one thread over that on two, as the median over calls made in pairs."""
    tests = dict(calls(x))
    threaded = [lambda threads, call=call: call(workers=threads) for call in tests.values()]
    for name, gain in zip(tests, timing.two_thread_gains(threaded, seconds=0.25), strict=True):
        yield {"work": name, "gain": gain}


def main() -> None:
    arguments = timing.command_line(__doc__, ["gains"]).parse_args()
    x = returns.simulated()
    timing.measure(gains, x, keep=not arguments.no_save, data="the simulated panel")


if __name__ == "__main__":
    main()
