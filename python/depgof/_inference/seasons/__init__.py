"""Tests of data that have a season, and the look for one. docs/other-tests.md gives the method."""
