"""SciPy's families as a `Distribution`. Only this package uses SciPy's private names."""
