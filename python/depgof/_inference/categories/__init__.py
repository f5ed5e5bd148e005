"""Pearson's test that samples of unordered categories have the same shares."""
