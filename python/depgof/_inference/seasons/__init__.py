"""Tests of data that have a season, and the look for one. docs/seasons.md gives the method."""
