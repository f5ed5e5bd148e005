"""Every SciPy family, fitted to its own draws, with its edges known and free.

python bench/families.py [--length 500] [--series 5] [name ...]
"""

import argparse
import collections
import time
import warnings
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from scipy.stats._distr_params import distcont, distdiscrete  # SciPy's own examples.

import depgof
from rates import seeded

SLOW_TO_DRAW = ("ksone", "kstwo", "studentized_range")  # The refusal does not depend on the data.


class Outcome(NamedTuple):
    kind: str  # "answered", "warned", "rejected in silence" or "refused"
    text: str
    seconds: float


def outcome(family: Any, x: Any, known: dict[str, float]) -> Outcome:
    """At the 0.1% level, 1300 true laws should see about one rejection."""
    start = time.perf_counter()
    try:
        result = depgof.goodness_of_fit(family, x, known_params=known)
    except (TypeError, ValueError) as error:
        return Outcome("refused", str(error), time.perf_counter() - start)
    kind = "rejected in silence" if result.pvalue < 1e-3 else "answered"
    text = f"p = {result.pvalue:.2g} {' '.join(result.warnings)}"
    return Outcome("warned" if result.warnings else kind, text, time.perf_counter() - start)


def settings(family: Any, shapes: Any) -> dict[str, dict[str, float]]:
    """A discrete family's edges are its whole-numbered shapes, and a continuous one's its loc, and
    its scale if that moves one too."""
    if hasattr(family, "pmf"):
        pairs = zip(family._shape_info(), shapes, strict=False)
        return {
            "known": {info.name: value for info, value in pairs if info.integrality},
            "free": {},
        }
    bounded = np.isfinite(family.support(*shapes)).all()
    return {"known": {"loc": 0, **({"scale": 1} if bounded else {})}, "free": {}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--length", type=int, default=500)
    parser.add_argument("--series", type=int, default=5)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    examples = {
        name: shapes for name, shapes in [*distcont, *distdiscrete][::-1] if isinstance(name, str)
    }
    outcomes = collections.defaultdict(list)
    for name in arguments.names or sorted(examples):
        family, shapes, rng = getattr(stats, name), examples[name], seeded("sweep", name)
        for _ in range(arguments.series):
            size = 20 if name in SLOW_TO_DRAW else arguments.length
            x = family.rvs(*shapes, size=size, random_state=rng)
            for edges, known in settings(family, shapes).items():
                outcomes[edges].append(found := outcome(family, x, known))
                if found.kind != "answered" or found.seconds > 2:
                    print(
                        name,
                        edges,
                        f"{found.seconds:.1f} s",
                        found.kind,
                        found.text[:130],
                        sep=": ",
                    )

    kinds = ["answered", "warned", "refused", "rejected in silence"]
    print(f"\n| edges | fits | {' | '.join(kinds)} | median, ms | longest, s |\n{'|---' * 8}|")
    for edges, found in outcomes.items():
        counts = " | ".join(str(sum(o.kind == kind for o in found)) for kind in kinds)
        seconds = [o.seconds for o in found]
        times = f"{1e3 * np.median(seconds):.0f} | {max(seconds):.1f}"
        print(f"| {edges} | {len(found)} | {counts} | {times} |")


if __name__ == "__main__":
    main()
