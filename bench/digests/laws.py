"""The figures of the pages on fits, samples, panels, seasons and models."""

from digests.tools import DIGESTS, WHOLE, at, digest, highest, pick, rows, span, span_of, starting

_ZEROS = "given, independent", "fitted, independent", "given, AR(1) at 0.8", "fitted, AR(1) at 0.8"
_POOLED = "KS", "AD", "1% flags", "normal fitted", "two periods", "two groups", "change"
_LATE = "at 0.6, and 45 series only in the last eighth"
_SLOW = "noise and 10% of a common AR(1) 0.95"

DIGESTS |= {
    "size_of_fits": span_of("families", "independent", "AR(1) at 0.8"),
    "size_with_zeros": span_of("dry_days", *_ZEROS),
    "coverage_of_return_levels": span_of("return_levels", "coverage"),
    "coverage_of_parameters": span_of(
        "intervals", "normal: loc / scale", "gamma: a / scale", "Poisson: mu"
    ),
    "size_with_a_model": span_of("known_models", "at 5%"),
    "size_under_overlap": span_of("overlap", "law given", "normal fitted", "two samples"),
    "size_under_own_garch": span_of("own_garch", "law given", "normal fitted"),
}


@digest
def size_of_categories() -> str:
    _, short = starting(rows("category_size"), "process", "fractional")
    return span(at(short, 0), "auto", "reference")


@digest
def size_of_slow_categories() -> str:
    long, _ = starting(rows("category_size"), "process", "fractional")
    return span(at(long, 0), "auto", "reference", spec=WHOLE)


@digest
def size_of_pools() -> str:
    return span([row for row in rows("pool_size") if row["panel"] not in (_LATE, _SLOW)], *_POOLED)


@digest
def size_with_a_slow_factor() -> str:
    return highest(pick(rows("pool_size"), "panel", _SLOW), *_POOLED)


@digest
def size_with_late_series() -> str:
    return span(pick(rows("pool_size"), "panel", _LATE), "1% flags", "change")


@digest
def size_of_fishers_method() -> str:
    _, correlated = starting(rows("pool_power"), "panel", "independent")
    return span(at(correlated, 1), "size", spec=WHOLE)


@digest
def size_with_seasons() -> str:
    sizes = [{"size": row["with `period`"]} for row in rows("season_size")]
    sizes += [{"size": row["law given"] + row["normal fitted"]} for row in rows("season_laws")]
    return span(sizes, "size")


@digest
def power_with_seasons() -> str:
    return span(starting(rows("season_power"), "data", "monsoon")[1], "share", spec=WHOLE)


@digest
def power_with_a_monsoon() -> str:
    return span(pick(rows("season_power"), "data", "monsoon"), "share", spec=WHOLE)


@digest
def size_with_a_seasonal_memory() -> str:
    return span(pick(rows("season_memory"), "noise", "swinging memory"), "size")
