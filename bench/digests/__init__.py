"""What the manual shows of bench/results. A digest gives rows, or a phrase for a sentence."""

from digests import accuracy, backtests, copulas, drift, laws, speed
from digests.tools import DIGESTS

__all__ = ["DIGESTS", "accuracy", "backtests", "copulas", "drift", "laws", "speed"]
