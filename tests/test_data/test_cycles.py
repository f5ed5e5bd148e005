"""The phases of rows, and the level and the scale that are fitted to them."""

import json

import numpy as np
import pytest

from depgof import _core
from depgof._data.cycles import Cycle, read_period, turns
from depgof._inference.seasons.look import likely_periods
from depgof._inference.seasons.profile import cells, fit_profile, seen_phases, unseen
from support import sorted_sample

pd = pytest.importorskip("pandas")


def test_an_hour_keeps_its_slot_when_the_clocks_change():
    hours = pd.date_range("2021-03-01", "2021-11-30", freq="h", tz="America/New_York")
    day, week = cycles = read_period(["7D", "1D"], hours)
    stored = [Cycle(*fields) for fields in json.loads(json.dumps(cycles))]
    of_day, of_week = turns(stored, None, hours)
    np.testing.assert_array_equal(cells(day, of_day), hours.hour)
    thursday = 3  # The weekday of 1 January 1970.
    expected = (hours.day_of_week - thursday) % 7 * 24 + hours.hour
    np.testing.assert_array_equal(cells(week, of_week), expected)


def test_a_year_has_its_own_length():
    cycles = read_period("1Y", pd.date_range("2019", periods=9))
    days = pd.to_datetime(["1900-01-01", "2020-12-31", "2021-12-31"])
    np.testing.assert_allclose(turns(cycles, None, days)[0] % 1, [0, 365 / 366, 364 / 365])


def test_a_weekend_is_unseen_after_working_days():
    days = pd.date_range("2024-01-01", periods=28)
    cycles = read_period("7D", working := days[days.day_of_week < 5])
    seen = seen_phases(cycles, turns(cycles, None, working))
    new = unseen(cycles, seen, turns(cycles, None, days))
    np.testing.assert_array_equal(new[0], days.day_of_week >= 5)


def test_a_profile_standardises_later_values_and_keeps_dry_days_together(rng):
    cycles = read_period(50.5, times := np.arange(40_000))
    wave, z = np.sin(2 * np.pi * times / 50.5), rng.standard_normal(len(times))
    x = np.array([5 * wave + (2 + wave) * z, np.maximum(z + wave, 0)])
    x[0, 7] = np.nan
    profile = fit_profile(cycles, turns(cycles, times[:-500]), x[:, :-500])
    scores = profile.standardised(cycles, turns(cycles, times[-500:]), x[:, -500:])
    np.testing.assert_allclose(scores[0] * np.sqrt(2 / np.pi), z[-500:], atol=0.25)
    np.testing.assert_array_equal(scores[1] == scores[1].min(), x[1, -500:] == 0)


@pytest.mark.parametrize("period", [2.5, 7, 24, 133.3, 365.25])
def test_the_likely_period_is_that_of_a_sine(rng, period):
    x = np.sin(2 * np.pi * np.arange(1500) / period + 1) + 0.7 * rng.standard_normal(1500)
    assert likely_periods([sorted_sample(x)], 1)[0] == pytest.approx(period, rel=0.02)
    assert np.isnan(likely_periods([sorted_sample(rng.permutation(x).cumsum())], 1)[0])


def test_split_pairs_by_brute_force(rng):
    x, where, weights = rng.integers(0, 6, 40).astype(float), rng.integers(0, 3, 40), rng.random(3)
    bars = np.array([[0.0, 2.0, 5.0]])
    found = _core.split_pairs(
        sorted_sample(x), cells=where, weights=weights, thresholds=bars, threads=1
    )
    together = (where[:, None] == where) * weights[where]
    expected = [(x <= bar) @ together @ (x > bar) for bar in bars[0]]
    np.testing.assert_allclose(found[0], expected, atol=1e-9)
