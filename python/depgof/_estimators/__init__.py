"""Copulas and kernels from lagged counts."""
