"""The families that are treated specially: one entry for each, and the code that it names."""
