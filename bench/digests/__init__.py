"""What the manual shows of bench/results. A digest gives rows, or a phrase for a sentence."""

from digests import accuracy, copulas, models, monitor, seasons, speed
from digests.tools import DIGESTS

__all__ = ["DIGESTS", "accuracy", "copulas", "models", "monitor", "seasons", "speed"]
