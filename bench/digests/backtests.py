"""The figures of docs/backtests.md."""

from digests.tools import WHOLE, at, columns, digest, highest, pick, rows, span
from records import Table

_TESTS = "p_coverage", "p_shortfall", "p_law", "p_clustering", "pvalue"
_LENGTHS = "horizon 1, 250 days", "horizon 10, 250 days", "horizon 10, 1000 days"
_SLOW, _WRONG = "10% of a common AR(1) 0.95", "at 0.3, volatility 10% higher"


@digest
def size_of_backtests() -> str:
    return highest(rows("backtest_size"), *_TESTS, "with var")


@digest
def size_of_books() -> str:
    right = [row for row in rows("book_size") if row["book"] not in (_SLOW, _WRONG)]
    return highest(right, *_LENGTHS)


@digest
def books_with_a_slow_factor() -> str:
    return span(at(pick(rows("book_size"), "book", _SLOW), -1), _LENGTHS[0], spec=WHOLE)


@digest
def power_of_backtests() -> Table:
    return columns(rows("backtest_power"), WHOLE, "case", *_TESTS)


@digest
def real_historical_simulation() -> str:
    [row] = pick(rows("real_backtests"), "forecast", "historical simulation")
    return (
        f"{row['stocks']} US stocks over 2000-2004, `p_clustering`\nrejects historical simulation "
        f"for {row['p_clustering']}, and `p_coverage` for {row['p_coverage']}"
    )
