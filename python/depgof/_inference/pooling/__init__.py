"""The tests of a pool: a panel that is taken as one sample with several values a time."""
