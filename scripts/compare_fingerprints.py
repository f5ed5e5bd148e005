"""Compares two outputs of fingerprint.cpp, and fails if a line differs by over its tolerance."""

import sys
from pathlib import Path

import numpy as np


def difference(expected: list[str], found: list[str]) -> float:
    """The largest, relative to the largest value. Those that are not finite must be the same."""
    a, b = np.array(expected, float), np.array(found, float)
    finite = np.isfinite(a)
    if not finite.any() or not np.array_equal(a[~finite], b[~finite], equal_nan=True):
        return np.inf
    return np.abs(a[finite] - b[finite]).max() / np.abs(a[finite]).max()


def main(first: str, second: str) -> None:
    lines = (map(str.split, Path(path).read_text().splitlines()) for path in (first, second))
    worst: dict[str, float] = {}
    for (name, tolerance, *expected), (_, _, *found) in zip(*lines, strict=True):
        gap = difference(expected, found)
        if not gap <= float(tolerance):
            sys.exit(f"{name} differs by {gap:.1e}, and may by {tolerance}")
        worst[name] = max(gap, worst.get(name, 0))
    for name, gap in worst.items():
        print(f"{name:12} differs by {gap:.1e}")


if __name__ == "__main__":
    main(*sys.argv[1:])
