"""A record for each constant of the calibration module: why it has the value that it has.

tuning_rates.Constant explains the fields. bench/tuning.py shows each record's two rates, and
tests/slow/test_calibration.py checks its gain and its bound. A bound is the rate that the script
shows, widened by 4.5 standard errors to a whole per cent.
"""

from math import inf

import tuning_cases as on
from depgof._base.doubts import Doubt
from study_seasons import MONSOON, RAIN, WAVE
from tuning_cases import (
    AD,
    CHANGE,
    CVM,
    FIT,
    LONG_AD,
    LONG_CHANGE,
    LONG_CVM,
    LONG_FIT,
    ar,
    component,
    fgn,
)
from tuning_rates import Constant, coverage, excludes, heeded, needless, power, silent, size

OFF = 1e-30  # A prior weight. Its logarithm must be finite.

SIZE_PERSISTENT = size(ar(0.9, 250), CVM)
SIZE_NOISY = size(on.NOISY_AR, CVM)
POWER_INDEPENDENT = power(ar(0, 100), CVM.shifted(0.25))
POWER_PERSISTENT = power(ar(0.9, 250), CVM.shifted(1))

LONG_SIZE = size(fgn(0.35, 600), LONG_CVM)
LONG_SIZE_FAINT = size(fgn(0.15, 500), LONG_CVM)
LONG_SIZE_FILTERED = size(on.FGN_THROUGH_SLOW_AR, LONG_CVM)
LONG_SIZE_VOLATILITY = size(on.SHORT_MULTIFRACTAL, LONG_AD)
LONG_SIZE_FITTED = size(on.LOG_VOL_FGN, LONG_FIT)
LONG_POWER_INDEPENDENT = power(ar(0, 200), LONG_CVM.shifted(0.3))
LONG_POWER_PERSISTENT = power(ar(0.9, 1000), LONG_CVM.shifted(0.8))
LONG_POWER_NOISY = power(on.NOISY_AR, LONG_CVM.shifted(0.45))
LONG_POWER_FITTED = power(ar(0.5, 1000), on.heavy_tailed(LONG_FIT, 0.6))

VOLATILITY_SIZE = size(on.MULTIFRACTAL, on.VOLATILITY_AD)
VOLATILITY_POWER = power(on.MULTIFRACTAL, on.VOLATILITY_AD.scaled(1.8))

# A warning is needless beside a sound rejection, or beside a step too small to hide a departure.
WARNED_INDEPENDENT = needless(ar(0, 200), CVM.shifted(0.2))
WARNED_AR = needless(ar(0.5, 1000), CVM.shifted(0.15))
SILENT_FAINT = silent(fgn(0.15, 500), CVM)
SILENT_FILTERED = silent(on.FGN_THROUGH_SLOW_AR, CVM)
SILENT_VOLATILITY = silent(on.MULTIFRACTAL, AD)
SILENT_TIES = silent(ar(0, 500), on.rounded(CVM, 0.15))
STEP_HEEDED = heeded(ar(0.5, 500), CVM.stepped(1, 0.7), Doubt.STEP)

# fmt: off
CONSTANTS = [
    # The choice of K.
    Constant("FEWEST_TERMS", None, 1, (8,), heeded(on.DRIFT, CVM), 0.51, size(ar(0.9, 100), CVM)),
    Constant("MOST_TERMS", None, 256, (32,), size(on.FAINT_AR, CVM), 0.07,
        POWER_INDEPENDENT, 10000),
    Constant("SPECTRUM_PRIORS", "one scale", OFF, (0.2, 5), POWER_PERSISTENT, 0.88,
        SIZE_PERSISTENT, 1500),
    Constant("SPECTRUM_PRIORS", "two scales", OFF, (1,), size(on.TWO_SCALES, CVM), 0.1,
        POWER_INDEPENDENT, 8000),
    Constant("SPECTRUM_PRIORS", "rising", OFF, (1,), power(on.DIP, CVM.shifted(0.04)), 0.03,
        SIZE_NOISY),
    Constant("SPECTRUM_PRIORS", "power law", OFF, (0.2, 1), size(on.FGN_THROUGH_AR, CVM), 0.41,
        POWER_INDEPENDENT, 1500),
    Constant("INDEPENDENCE_BONUS", None, 0, (3, 100), POWER_INDEPENDENT, 0.6, SIZE_NOISY, 2000),
    Constant("DEFICIT_TOLERANCE", None, inf, (0.2, 0.8), SIZE_PERSISTENT, 0.1,
        POWER_PERSISTENT, 2000),
    Constant("TOLERANCE_DECAY", None, 0, (0.4, 1.3), POWER_PERSISTENT, 0.88, SIZE_NOISY, 1500),
    Constant("TAIL_PROBE_WIDTH", None, 1e9, (0.04, 0.4), size(on.GARCH, AD), 0.11,
        power(ar(0, 100), AD.shifted(0.25)), 4000),

    # The corrections for the deficit.
    Constant("DEFICIT_CORRECTION", None, 0, (0.5,), SIZE_PERSISTENT, 0.1, POWER_PERSISTENT, 2500),
    Constant("MANY_SAMPLES_CORRECTION", None, 0, (0.45, 1.6),
        size(ar(0.9, 250), on.five_samples()), 0.1, power(ar(0.9, 250), on.five_samples(1))),
    Constant("MANY_SAMPLES_SHARE", None, 2, (0.25, 1), size(ar(0, 500), on.stretches(25, "ks")),
        0.09, power(ar(0, 500), on.stretches(25, "ks", 1)), 1500),
    Constant("FIT_CORRECTION", "ks", 0, (1.3,), size(on.GARCH, FIT["ks"]), 0.07,
        power(on.GARCH, on.heavy_tailed(FIT["ks"], 0.4)), 4000),
    Constant("FIT_CORRECTION", "cvm", 0, (2,), size(on.GARCH, FIT["cvm"]), 0.09,
        power(on.GARCH, on.heavy_tailed(FIT["cvm"], 0.4)), 4000),
    Constant("FIT_CORRECTION", "ad", 0, (2.5,), size(on.GARCH, FIT["ad"]), 0.1,
        power(on.GARCH, on.heavy_tailed(FIT["ad"], 0.4)), 4000),
    Constant("STDERR_CORRECTION", None, 0, (0.35, 1), coverage(ar(0.9, 250), FIT["ad"]), 0.9,
        excludes(ar(0.9, 250), FIT["ad"], 0.7), 1500),
    Constant("COMPONENT_CORRECTION", 0, 0, (1.2,), size(ar(0.95, 250), component(0)), 0.1,
        power(ar(0.95, 250), component(0).shifted(1)), 900),
    Constant("COMPONENT_CORRECTION", 1, 0, (1.2,), size(on.LOG_VOL, component(1)), 0.15,
        power(on.LOG_VOL, component(1).scaled(2)), 700),
    Constant("COMPONENT_CORRECTION", 2, 0, (2,), size(ar(0.95, 250), component(2)), 0.11,
        power(ar(0.95, 250), on.skewed(component(2), 0.3)), 800),
    Constant("COMPONENT_CORRECTION", 3, 0, (0.6,), size(ar(0.95, 250), component(3)), 0.13,
        power(ar(0.95, 250), component(3).scaled(2)), 600),

    # The prediction of a variance under long memory.
    # Where a kind of spectrum gives nothing by its presence, its neutral weight is 1.
    Constant("LONG_PRIORS", "white", OFF, (1,), LONG_POWER_INDEPENDENT, 0.48,
        LONG_SIZE_FAINT, 1500),
    Constant("LONG_PRIORS", "rising", OFF, (1,), power(on.DIP, LONG_CVM.shifted(0.13)), 0.31,
        LONG_SIZE_FAINT, 1500),
    Constant("LONG_PRIORS", "one scale", OFF, (1,), LONG_POWER_PERSISTENT, 0.79,
        LONG_SIZE_FILTERED, 1200),
    Constant("LONG_PRIORS", "one scale and noise", OFF, (1,), LONG_POWER_NOISY, 0.76,
        LONG_SIZE, 2500),
    Constant("LONG_PRIORS", "two scales", OFF, (1,),
        power(on.SLOW_SCALES, LONG_CVM.shifted(0.7)), 0.36, LONG_SIZE_FILTERED, 1400),
    Constant("LONG_PRIORS", "persistent", OFF, (1,), size(ar(0.997, 500), LONG_CVM), 0.04,
        power(ar(0.9, 250), LONG_CVM.shifted(1.7))),
    Constant("LONG_PRIORS", "faint power law", OFF, (0.3, 4), LONG_POWER_INDEPENDENT, 0.48,
        LONG_SIZE_FAINT, 1500),
    Constant("LONG_PRIORS", "power law", OFF, (1,), LONG_SIZE, 0.05, LONG_POWER_INDEPENDENT, 2200),
    Constant("LONG_PRIORS", "power law under a short scale", OFF, (1,), LONG_SIZE_FILTERED, 0.04,
        LONG_POWER_PERSISTENT),
    Constant("LONG_PRIORS", "power law buried under a short scale", 1, (),
        power(ar(0, 100), LONG_CVM.shifted(0.5)), 0.62, size(on.FGN_UNDER_AR, LONG_CVM), 2400),
    Constant("LONG_PRIORS", "multifractal", 1, (OFF,), size(fgn(0.41, 1500), LONG_CVM), 0.1,
        LONG_SIZE_VOLATILITY, 1400),
    Constant("LONG_INDEPENDENCE_BONUS", None, 0, (4,), LONG_POWER_INDEPENDENT, 0.51,
        LONG_SIZE_FAINT, 3500),
    Constant("MEMORY_TILT", None, 0, (3, 8), LONG_POWER_PERSISTENT, 0.79, LONG_SIZE, 1200),
    Constant("MODE_COUNT", None, 2, (4, 16), LONG_SIZE_VOLATILITY, 0.07,
        LONG_POWER_INDEPENDENT, 1500),
    Constant("MODE_BOOST", None, 0, (0.3, 1), LONG_SIZE_VOLATILITY, 0.07,
        LONG_POWER_INDEPENDENT, 1500),
    Constant("MODE_FLAT_TERMS", None, 1e9, (0, 16), LONG_SIZE_VOLATILITY, 0.07,
        LONG_POWER_INDEPENDENT, 1500),
    Constant("SPREAD_SHRINKAGE", None, 1, (0.7,), LONG_POWER_INDEPENDENT, 0.48, LONG_SIZE, 1500),
    Constant("LOG_VARIANCE_LIFT", None, 0, (0.4,), size(fgn(0.41, 1500), LONG_CVM), 0.1,
        LONG_POWER_INDEPENDENT, 1400),
    Constant("TAIL_LIFT", None, 0, (0.2, 0.6), LONG_SIZE_VOLATILITY, 0.07,
        power(ar(0, 200), LONG_AD.shifted(0.3)), 1500),
    Constant("COMPONENT_LIFTS", 0, 0, (0.2,), size(fgn(0.41, 600), component(0, "long")), 0.05,
        power(ar(0, 200), component(0, "long").shifted(0.3)), 800),
    Constant("COMPONENT_LIFTS", 1, 0, (0.42,),
        size(on.SHORT_MULTIFRACTAL, component(1, "long")), 0.09,
        power(ar(0, 200), component(1, "long").scaled(1.4)), 400),
    Constant("COMPONENT_LIFTS", 2, 0, (0.2,), size(on.SLOW_SKEWNESS, component(2, "long")), 0.16,
        power(ar(0, 200), on.skewed(component(2, "long"), 0.2)), 600),
    Constant("COMPONENT_LIFTS", 3, 0, (0.2,),
        size(on.FAINT_LOG_VOL_FGN, component(3, "long")), 0.07,
        power(ar(0, 200), component(3, "long").scaled(1.7))),
    Constant("REST_TERMS", None, 1, (256,), LONG_POWER_FITTED, 0.83, LONG_SIZE_FITTED, 1800),
    Constant("REST_SPREAD", None, 0, (0.5,), LONG_SIZE_FITTED, None, LONG_POWER_FITTED, 1500),
    Constant("STDERR_SPREAD_LIFT", None, 0, (0.3, 1), coverage(fgn(0.35, 600), LONG_FIT), 0.92,
        excludes(fgn(0.35, 600), LONG_FIT, 1.1)),

    # The test for a change. An entry is neutral if it repeats the one before it.
    Constant("CHANGE_TERMS", 0, 16, (8, 12), size(ar(0.9, 250), CHANGE), 0.08,
        power(ar(0.9, 250), CHANGE.stepped(1.5)), 1500),
    Constant("CHANGE_TERMS", 20, 5, (16,), power(ar(0.8, 300), CHANGE.stepped(1)), 0.37,
        size(ar(0.8, 300), CHANGE)),
    Constant("CHANGE_TERMS", 24, 12, (5,), power(ar(0.9, 1000), CHANGE.stepped(1.3, 0.9)), 0.3,
        size(ar(0.9, 1000), CHANGE), 9000),
    Constant("CHANGE_TERMS", 40, 16, (5,), size(on.NOISY_AR, CHANGE), None,
        power(ar(0.5, 300), CHANGE.stepped(1, 0.9)), 2000),
    Constant("CHANGE_TERMS", 96, 12, (5,), power(ar(0, 300), CHANGE.stepped(0.6, 0.9)), 0.37,
        size(ar(0, 300), CHANGE), 4500),
    Constant("CHANGE_LIFT", None, 0, (-0.35, -1),
        power(fgn(0.15, 500), LONG_CHANGE.stepped(0.6)), 0.35,
        size(fgn(0.35, 600), LONG_CHANGE), 600),

    Constant("VALUES_A_CHANGE_TERM", None, 1, (5, 10), size(ar(0.7, 48), CHANGE), 0.09,
        power(ar(0, 30), CHANGE.stepped(2)), 1500),
    Constant("SHORT_CHANGE_CORRECTION", None, 0, (7, 28), size(ar(0.8, 36), CHANGE), 0.09,
        power(ar(0.5, 60), CHANGE.stepped(2)), 1500),
    Constant("COPULA_CORRECTION", None, 0, (0.25, 1), size(on.CLAYTON, on.COPULA_HALVES), 0.11,
        power(ar(0, 500), on.later_filtered(on.COPULA_HALVES, 0.35)), 1500),
    Constant("COPULA_CHANGE_TERMS", 0, 12, (5, 8), size(on.GARCH, on.COPULA_CHANGE), 0.1,
        power(on.GARCH, on.later_filtered(on.COPULA_CHANGE, 0.35)), 1500),
    Constant("COPULA_CHANGE_TERMS", 32, 4, (8, 16),
        power(ar(0, 500), on.later_filtered(on.COPULA_CHANGE, 0.4)), 0.5,
        size(ar(0, 500), on.COPULA_CHANGE), 400),
    Constant("COPULA_CLEARANCE", None, inf, (8, 20), power(on.SLOWING, on.COPULA_CHANGE), 0.72,
        size(on.CLAYTON, on.COPULA_CHANGE), 500),
    Constant("MONITOR_SPELLS", None, 0, (0.12, 0.5), size(on.GARCH, on.MONITOR), 0.12,
        power(on.GARCH, on.MONITOR_SHIFT), 300),
    Constant("MONITOR_TAIL", None, 0, (0.1, 0.4), size(on.MILD_CLAYTON, on.MONITOR), 0.11,
        power(on.MILD_CLAYTON, on.MONITOR_SHIFT), 900),
    Constant("MONITOR_BORROWING", None, 1, (2, 10),
        size(on.GARCH._replace(length=800), on.MONITOR_PANEL), 0.008,
        power(on.GARCH._replace(length=2000), on.MONITOR_PANEL_SCALE), 1900),
    Constant("FEWEST_IN_REFERENCE", None, 0, (10, 40), heeded(ar(0.9, 250), on.MONITOR_START), 0.5,
        needless(ar(0.9, 1000), on.MONITOR_START), 100),
    Constant("MOST_STEPS", None, 1, (3, 16), power(ar(0.3, 1000), on.spell_and_step(CHANGE, 9)),
        0.9, size(fgn(0.35, 600), CHANGE), 200),

    # The prediction under a volatility.
    Constant("VOLATILITY_HORIZON", None, 300, (1000, 5000), VOLATILITY_SIZE, 0.09,
        VOLATILITY_POWER),
    Constant("VOLATILITY_STRENGTHS", 0, 0.03, (1e-4, 0.005),
        power(ar(0, 1000), on.VOLATILITY_AD.scaled(1.2)), 0.77, VOLATILITY_SIZE),
    Constant("VOLATILITY_STRENGTHS", 1, 0.005, (0.03, 0.5), VOLATILITY_SIZE, 0.09,
        VOLATILITY_POWER),
    Constant("VOLATILITY_LIFT", None, 0, (0.4,), VOLATILITY_SIZE, 0.08, VOLATILITY_POWER, 2500),
    Constant("VOLATILITY_FIT_LIFT", None, 0, (-0.8,),
        power(on.GARCH, on.heavy_tailed(on.VOLATILITY_FIT, 0.6)), 0.19,
        size(on.MULTIFRACTAL, on.VOLATILITY_FIT)),

    # Seasons.
    Constant("SEASON_HARMONICS", None, 1, (6, 18), power(ar(0.3, 1400), on.seasonal(MONSOON, 0.4)),
        0.67, power(ar(0.7, 1400), on.seasonal(WAVE, 1.2, 30, "reference")), 200),
    Constant("LEAST_SEASONAL_SCALE", None, 1e-9, (0.05, 0.5),
        power(ar(0.3, 1400), on.seasonal(MONSOON, 0.4)), None,
        power(ar(0.7, 1400), on.seasonal(WAVE, 0.4)), 400),
    Constant("END_ATOM", None, 0.999, (0.01, 0.3), power(ar(0.3, 1400), on.seasonal(MONSOON, 0.3)),
        0.32, size(ar(0.4, 1400), on.seasonal(RAIN)), 200),
    Constant("CLEARED_SHARE", None, 1e-6, (0.25, 0.75),
        size(ar(0.9, 1100), on.seasonal(WAVE, 0, 360, "reference")), 0.11,
        power(ar(0.7, 1400), on.seasonal(WAVE, 0.4)), 1000),
    Constant("LEAST_SEASON", None, 0, (0.05,),
        needless(ar(0, 60_000), on.with_wave(CVM, 0.06, 500), Doubt.SEASON), 0.01,
        heeded(ar(0, 4000), on.with_wave(CVM, 0.25, 365), Doubt.SEASON), 60),
    Constant("SEASON_CHANCE", None, inf, (0.002, 0.02), needless(ar(0.7, 500), CVM, Doubt.SEASON),
        0.02, heeded(ar(0.4, 1400), on.with_wave(CVM, 0.5, 365), Doubt.SEASON), 400),

    # Sparse data.
    Constant("FEW_EVENTS", None, 0, (5, 200), size(ar(0, 1000), on.flags(on.SHORT_WINDOW, 0.003)),
        0.04, power(ar(0, 1000), on.flags(on.SHORT_WINDOW, 0.01).stepped(0.8, 0.9)), 2000),
    Constant("FEW_EVENTS_IN_CHANGE", None, 0, (5, 50), size(ar(0, 1000), on.flags(CHANGE, 0.006)),
        0.07, power(ar(0, 1000), on.flags(CHANGE, 0.01).stepped(0.5))),
    Constant("CELLS_A_PARAMETER", None, 0, (3, 30), size(ar(0, 300), on.COARSE_FIT), 0.07,
        power(ar(0, 300), on.heavy_tailed(on.COARSE_FIT, 0.6)), 2000),

    # The warnings.
    Constant("WARNING_PRIORS", "white", OFF, (4,), WARNED_INDEPENDENT, 0.21, SILENT_FAINT),
    Constant("WARNING_PRIORS", "rising", 1, (OFF,), silent(fgn(0.17, 80), CVM), 0.07,
        needless(ar(-0.6, 60), CVM.shifted(0.3)), 6000),
    Constant("WARNING_PRIORS", "one scale", OFF, (1,), WARNED_AR, 0.28, SILENT_FILTERED),
    Constant("WARNING_PRIORS", "one scale and noise", OFF, (4,), WARNED_AR, 0.28, SILENT_FAINT),
    Constant("WARNING_PRIORS", "two scales", OFF, (1,),
        needless(on.NOISY_AR, CVM.shifted(0.25)), 0.81, SILENT_FILTERED, 3200),
    Constant("WARNING_PRIORS", "persistent", OFF, (5,), SILENT_VOLATILITY, 0.04, WARNED_AR, 2500),
    Constant("WARNING_PRIORS", "faint power law", 1, (0.3,), SILENT_FAINT, 0.06,
        WARNED_INDEPENDENT, 3000),
    Constant("WARNING_PRIORS", "power law", OFF, (2,), SILENT_FAINT, 0.06,
        WARNED_INDEPENDENT, 3000),
    Constant("WARNING_PRIORS", "power law under a short scale", OFF, (1,), SILENT_FILTERED, 0.1,
        WARNED_AR),
    Constant("WARNING_PRIORS", "power law buried under a short scale", OFF, (3,),
        silent(on.FGN_UNDER_AR, CVM), 0.12, WARNED_AR, 2000),
    Constant("WARNING_PRIORS", "multifractal", OFF, (2,), SILENT_VOLATILITY, 0.04,
        WARNED_INDEPENDENT, 2500),
    Constant("WARNING_INDEPENDENCE_BONUS", None, 0, (1, 16), WARNED_INDEPENDENT, 0.21,
        SILENT_FAINT),
    Constant("PERSISTENT_CORNER", None, 0, (3, 12), SILENT_VOLATILITY, 0.04, WARNED_AR, 2500),
    Constant("CLEAR_MEMORY", None, 1, (0.5,), silent(on.ARFIMA, FIT["ad"]), 0.11,
        needless(ar(0.9, 1000), on.heavy_tailed(FIT["ad"], 0.6)), 2500),
    Constant("TREND_SHARE", 0, 1, (0.2, 0.5), heeded(on.WALK, CVM, Doubt.TREND), 0.78,
        needless(ar(0.95, 250), CVM, Doubt.TREND), 500),
    Constant("TREND_SHARE", 1, 0, (4,), needless(ar(0, 20), CVM, Doubt.TREND), 0.01,
        heeded(on.WALK._replace(length=50), CVM, Doubt.TREND)),
    Constant("PERSISTENT_SHARE", 0, 1, (0.1, 0.3), heeded(ar(0.97, 300), CVM), 0.59,
        needless(ar(0.8, 300), CVM)),
    Constant("PERSISTENT_SHARE", 1, 0, (15,), needless(ar(0, 30), CVM), 0.05,
        heeded(ar(0.9, 100), CVM)),
    Constant("PERSISTENT_DEFICIT", None, inf, (0.25, 1), heeded(on.DRIFT, CVM), 0.51,
        needless(ar(0.9, 1000), CVM)),
    Constant("STEP_SHARE", 0, 0, (0.1,),
        needless(ar(0, 2000), CVM.shifted(-0.2).stepped(0.4), Doubt.STEP), 0.04, STEP_HEEDED, 500),
    Constant("STEP_SHARE", 1, 0, (30,),
        needless(ar(0, 1000), CVM.shifted(-0.21).stepped(0.42), Doubt.STEP), 0.09,
        STEP_HEEDED, 500),
    Constant("STEP_MOST_TERMS", None, 96, (6,),
        needless(ar(0.6, 1000), CVM.shifted(-0.04).stepped(0.5, 0.92), Doubt.STEP), None,
        STEP_HEEDED),
    Constant("STEP_CLEARANCE", None, 0, (10, 40), needless(ar(0.9, 250), CVM, Doubt.STEP), 0.03,
        STEP_HEEDED),
    Constant("STEP_FLAT_TERMS", None, 0, (8, 32), needless(ar(0.97, 300), CVM, Doubt.STEP), 0.02,
        STEP_HEEDED),
    Constant("TIES_SHARE_OF_CRITICAL", None, 0, (0.3,),
        needless(ar(0, 500), on.rounded(CVM, 0.07).shifted(0.1), Doubt.TIES), 0.01,
        SILENT_TIES, 500),
    Constant("TIES_SHARE_OF_STATISTIC", None, 0, (0.3,),
        needless(ar(0, 500), on.rounded(CVM, 0.2).shifted(1), Doubt.TIES), 0.01, SILENT_TIES, 500),
    Constant("HIDDEN_VARIANCE", None, inf, (0.03, 0.5),
        silent(ar(0.9, 1000), on.coarse_kernel(0.9, 0.025)), 0.01,
        needless(ar(0.9, 1000), on.coarse_kernel(0.9, 0.1))),
    Constant("FEWEST_EVENTS_SEEN", None, 0, (6, 20), silent(ar(0.9, 1000), on.RARE_FLAGS), 0.04,
        needless(ar(0, 2000), on.RARE_FLAGS.shifted(-0.4))),
    Constant("FEWEST_IN_RANGE", None, 0, (5, 30), silent(ar(0.5, 200), on.lower_tail(0.01)), 0.01,
        needless(ar(0.5, 200), on.lower_tail(0.1)), 1200),

    # The clock of several samples.
    Constant("CLOCK_OVERLAP", None, 1, (0, 0.3),
        size(ar(0.5, 1000), on.overlapping(0.8, 0.2, -0.9)), 0.07,
        size(ar(0.8, 200), on.overlapping(0.27, 0.25, -0.9))),
    Constant("CLOCK_COVER", None, 0, (0.1, 0.7),
        size(ar(0.5, 1000), on.overlapping(1, 0.94)), None,
        size(ar(0.5, 1000), on.overlapping(0.6, 0.1, -0.9))),

    # The test of categories.
    Constant("FEWEST_EXPECTED", None, 0, (1, 5), size(ar(0, 500), on.SHORT_WINDOW_OF_CODES), 0.08,
        power(ar(0, 500), on.SHORT_WINDOW_OF_CODES.stepped(0.8, 0.96))),
    Constant("CATEGORY_MEMORY", None, 0.5, (0.6, 0.9),
        needless(ar(0.8, 600), on.HALVES_OF_CODES.stepped(0.7)), 0.2,
        silent(fgn(0.35, 600), on.HALVES_OF_CODES)),

    # Backtests.
    Constant("CLUSTERED_TAIL", None, 0, (0.1, 0.2), power(on.MULTIFRACTAL, on.CLUSTERING), 0.65,
        size(ar(0, 1000), on.CLUSTERING)),
    Constant("BOOK_HORIZONS_A_TERM", None, 1, (2, 5), size(ar(0, 150), on.BOOK_LAW), 0.06,
        power(ar(0, 150), on.BOOK_LAW.shifted(0.25)), 5000),
]
# fmt: on
