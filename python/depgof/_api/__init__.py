"""The public tests and their results."""
