"""Hypotheses, the ways to measure dependence, and the engine that joins them."""
