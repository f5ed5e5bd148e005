"""Sequential detection of a change: scores, cumulative sums, and their thresholds."""
