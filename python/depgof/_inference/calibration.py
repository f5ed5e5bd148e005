"""The numbers that simulation chose, and that set a p-value, a standard error or a warning.

K is the number of cosine terms in the default test. The *deficit* of those terms is the expected
logarithm of the process's variance over theirs. docs/method.md explains the other words.

Each number has a record in bench/tuning_constants.py, with its neutral value and the process that
needs it. bench/tuning.py shows size and power against its values, and bench/results/tuning.csv
holds the rates that are quoted here, for tests at 5%. tests/slow/test_calibration.py fails if a
number is set to its neutral value, unless its comment says that it has *no measured gain*.

Code reads these as `calibration.NAME` when it runs, so that a study can vary them.
"""

# The choice of K.

# The deficit of this many terms decides the warning of PERSISTENT_DEFICIT, which a single term
# never raises. As a floor for K it has no measured effect on size or power.
FEWEST_TERMS = 4
# More terms add no power, and raise the size by 0.4 points on noise with 3% of AR(1) 0.9.
MOST_TERMS = 96
# With three samples or more, K is also at most this share of the slower half of the shortest one's
# terms. Ranks fix the sum of the squares of all the terms, which KS feels on many short samples:
# on 25 samples of 20 values, it lowers the size from 7.3% to 4.9%.
MANY_SAMPLES_SHARE = 0.5
# The prior weight of each kind of spectrum, beside 1 for a flat one. "one scale" gives power on
# AR(1) 0.9, and "rising" on an ARMA series that is over-differenced. "two scales" lowers the size
# on a sum of two AR(1) series, and "power law" on fractional noise.
SPECTRUM_PRIORS = {"one scale": 1.0, "two scales": 0.3, "rising": 0.1, "power law": 0.03}
# What a flat spectrum gains in prior weight if it also has the level of independent data. It adds
# nearly 3 points of power on 100 independent values.
INDEPENDENCE_BONUS = 10.0
# K grows while the deficit is at most DEFICIT_TOLERANCE (K / 16) ** -TOLERANCE_DECAY. On AR(1) 0.9,
# N = 250, the size is 38% without that limit, and the power 9 points lower without the decay.
DEFICIT_TOLERANCE = 0.4
TOLERANCE_DECAY = 0.85
# The share of the levels that each probe of a tail covers. Without those probes, the size of AD on
# GARCH, N = 1000, is a point higher.
TAIL_PROBE_WIDTH = 0.12

# The multiples of the deficit by which the log variance of the terms is raised.

# It lowers the size on AR(1) 0.9, N = 250, from 8.6% to 7.2%.
DEFICIT_CORRECTION = 0.23
# With three samples or more. Their statistic has a narrower law, which feels a deficit more: for
# five such series, it lowers the size from 20% to 6%.
MANY_SAMPLES_CORRECTION = 1.0
# What a fit adds, if it removes all the slow variance. The slow modes that it leaves are weak,
# skewed and easy to miss. They lie mostly in the tails, so each statistic has its own. Each lowers
# the size on GARCH by 1 to 2 points.
FIT_CORRECTION = {"ks": 0.65, "cvm": 1.0, "ad": 1.38}
# In a standard error. It raises the coverage on AR(1) 0.9, N = 250, from 89% to 93%.
STDERR_CORRECTION = 0.7
# In the location, scale, skewness and tails. The later components are more skewed. Each lowers the
# size by 3 to 6 points: the scale's under clustered volatility, and the others' on AR(1) 0.95.
COMPONENT_CORRECTION = (0.6, 0.6, 1.0, 1.6)

# The prediction of a variance under long memory.

# The prior weight of each kind of spectrum, and what its presence gives.
LONG_PRIORS = {
    "white": 0.15,  # Power on independent data.
    "rising": 0.01,  # Power on an ARMA series that is over-differenced.
    "one scale": 0.03,  # Power on AR(1) 0.9.
    "one scale and noise": 0.06,  # Power on noise with 10% of AR(1) 0.95.
    "two scales": 0.02,  # Power on a sum of two AR(1) series.
    "persistent": 0.07,  # A lower size on AR(1) 0.997, N = 500.
    "faint power law": 1.1,  # Power on independent data: 54% instead of 37%.
    "power law": 2.6,  # The size on fractional noise, d = 0.35: 3% instead of 9%.
    "power law under a short scale": 0.3,  # A lower size on fractional noise through AR 0.8.
    # The last two have no measured gain, but the warning can weigh only what the table holds. With
    # a weight of 1, the first costs power, and the second raises the size on fractional noise.
    "power law buried under a short scale": 1e-9,
    "multifractal": 0.1,
}
# As INDEPENDENCE_BONUS. It adds nearly 2 points of power on independent data.
LONG_INDEPENDENCE_BONUS = 1.0
# The prior of the memory parameter d falls as exp(-MEMORY_TILT d), which evens the size across d.
# Without it, the power on AR(1) 0.9 falls from 84% to 54%.
MEMORY_TILT = 5.4
# Slow modes are sought among this many sines, of which sine j is scaled by j ** MODE_BOOST. In that
# search, term k counts for 1 / (k + MODE_FLAT_TERMS). Each of the three is needed to find a slow
# volatility, and halves the size of AD on the multifractal.
MODE_COUNT = 8
MODE_BOOST = 0.6
MODE_FLAT_TERMS = 4.0
# The posterior spread of a slow mode's log variance is multiplied by this. It adds 7 points of
# power on independent data.
SPREAD_SHRINKAGE = 0.85
# Its mean is raised by this, which lowers the size on fractional noise, d = 0.41, by 2 points.
LOG_VARIANCE_LIFT = 0.2
# A statistic of the tails takes this lift instead, as a spell fills a tail faster than a linear
# mode predicts. Without a lift, the size of AD on the multifractal is 10% instead of 4%.
TAIL_LIFT = 0.42
# The lifts of the four components. Each lowers the size where its own component has long memory.
# Slow swings of the scale hide best under noise: on the multifractal, 17% falls to 4%.
COMPONENT_LIFTS = (0.42, 0.9, 0.42, 0.42)
# The terms that stand in for what the slow modes leave. A single one costs a fitted test 3 points
# of power on AR(1) 0.5. All 256 give the same rates as these, so the limit only saves time.
REST_TERMS = 24
# The spread of the log variance of what the slow modes leave. It has no measured gain.
REST_SPREAD = 0.1
# A standard error's log variance is raised by this multiple of the squared spread. It raises the
# coverage on fractional noise, d = 0.35, from 91% to 95%.
STDERR_SPREAD_LIFT = 0.62

# The prediction of the size half, under a volatility.

# The longest time scale of the size, in observations. It matches a multifractal whose memory ends
# at 1500. With 300, the size on a strong multifractal, N = 700, is 20% instead of 6%.
VOLATILITY_HORIZON = 2200.0
# The range of the weight of log(horizon / lag) in a slow mode's autocorrelation: about half
# the multifractal's intermittency. A higher floor costs power on independent data, and with a
# ceiling of 0.03 the size on that multifractal is 11%.
VOLATILITY_STRENGTHS = (0.001, 0.1)
# As LOG_VARIANCE_LIFT. It lowers the size there by 1.5 points.
VOLATILITY_LIFT = 0.2
# The same for the size half after a fit, which leaves little of its slow mode. It doubles the power
# on GARCH.
VOLATILITY_FIT_LIFT = -0.45

# The test for a change.

# The terms that are rotated, from each K on. K is chosen without the likeliest step, which is too
# bold under the null: with 16 terms at the lowest K, the size on AR(1) 0.9, N = 250, is 15% instead
# of 5%. The rises at 20, 24 and 96 give power, the last two against a step near an end. The fall at
# 40 is meant for a weak slow component under a fast one, but has no measured gain.
CHANGE_TERMS = {0: 5, 20: 12, 24: 16, 40: 12, 96: 16}
# Under long memory the parts of a series differ less than its mean wanders, so the log variance of
# each slow mode is lowered. That raises the power on fractional noise, d = 0.15, from 16% to 45%.
CHANGE_LIFT = -0.7
# In a short series a step and persistence look alike. So each rotated term needs this many values,
# which lowers the size on AR(1) 0.7, N = 48, from 8% to 6%.
VALUES_A_CHANGE_TERM = 7
# The log statistic is also lowered by the least deficit, times this over the number of values. That
# lowers the size on AR(1) 0.8, N = 36, from 10% to 4%, and costs 12 points of power at N = 60.
SHORT_CHANGE_CORRECTION = 14.0
# Where up to this many steps are all clear, in the sense of STEP_CLEARANCE, all are taken out. With
# one alone, a step that follows a large spell is never found.
MOST_STEPS = 8

# The tests of copulas.

# As DEFICIT_CORRECTION, for two samples. A product of scores is skewed, so a sample that lacks a
# spell has both a low coefficient and a low variance. It lowers the size on a Clayton chain,
# N = 500, from 10% to 8%.
COPULA_CORRECTION = 0.5
# As CHANGE_TERMS, by the lesser of K and the K of the series' own ECDF, which shows a slow scale
# far more clearly. Without the low entry, the size on GARCH is 12% instead of 4%. The high one
# raises the power on 500 independent values that turn into a moving average from 39% to 66%.
COPULA_CHANGE_TERMS = {0: 4, 32: 12}
# Four terms give no small p-value. So a change takes the most terms whatever K is, if its statistic
# is this many times the variance that it leaves. On a Clayton chain it adds under a point of size.
COPULA_CLEARANCE = 12.0

# The test of categories.

# Rare categories are merged until the shortest sample expects this many values in each cell, or
# against a reference, this many independent values' worth. On a window of 20 values with many rare
# codes, it lowers the size from 22% to about 4%.
FEWEST_EXPECTED = 2.0
# A rejection is in doubt if long memory would overturn it, and has at least this chance. One half,
# as in the other tests, would warn of twice as many sound rejections on AR(1) 0.8.
CATEGORY_MEMORY = 0.7

# The monitor.

# A spell of large values also moves the sums that look for a shift. So their thresholds go this
# share of the way, in the logarithm, to those of the slowest probe. It lowers the false alarms on
# GARCH from 18% to 6%.
MONITOR_SPELLS = 0.25
# Where one tail is slower than the other, its far end is slower still. So the thresholds that feel
# it rise as this power of their ratio. It lowers the false alarms on a Clayton chain from 11% to
# 7%.
MONITOR_TAIL = 0.2
# In a panel, a series' measured dependence rises towards the median, by up to this factor. Without
# that, most panels of 300 GARCH series with references of 750 values raise a false alarm.
MONITOR_BORROWING = 5.0
# A reference is too short if it is worth fewer independent values than this. It sets the warning
# alone: on AR(1) 0.9 of 250 values, a shift of one standard deviation is then hardly ever found.
FEWEST_IN_REFERENCE = 20

# Seasons.

# The harmonics of a smooth cycle. On a monsoon that sets in at once, the power is 80%, against 66%
# with 6 and none with 1. A window of 30 days under a pure sine pays 5 points for the last 6.
SEASON_HARMONICS = 12
# The scale at a phase is at least this share of its mean. That keeps it positive, and has no
# measured gain.
LEAST_SEASONAL_SCALE = 0.2
# The lowest or the highest value stays at its end of the law if it has this share of the values.
# That raises the power on the monsoon from 14% to 48%.
END_ATOM = 0.05
# A cosine is dropped unless it keeps this share of its square norm when the season is cleared.
# On a reference of two years of AR(1) 0.9, that lowers the size from 11% to 6.5%.
CLEARED_SHARE = 0.5
# A line in the spectrum is named as a season if it holds this share of the variance of the ranks,
# and if its chance is below this. The first spares a harmless line in a long series. The second
# is low because a panel has hundreds of series: with 0.002, one AR(1) series in 500 is warned.
LEAST_SEASON = 0.003
SEASON_CHANCE = 0.0001

# Sparse data.

# A series takes its exact law if its smallest sample holds at most this many events. Without it,
# a window that expects 0.3 events is rejected nearly four times as often.
FEW_EVENTS = 50
# The test for a change does so if the series holds this many, as its shortest part has only a few
# of them. On 6 events, it lowers the size from 8% to 3%.
FEW_EVENTS_IN_CHANGE = 200
# A fit needs this many cells for each parameter, or it moves the statistic mostly inside them. On
# 4 cells, a fitted normal law would have a size of 10%.
CELLS_A_PARAMETER = 10

# The warnings.

# The prior weights behind the chance of long memory. They favour neither kind of memory. A kind of
# short memory spares sound rejections a warning, and a doubtful kind brings it to false ones.
WARNING_PRIORS = {
    "white": 0.8,  # It spares independent data.
    "rising": 0.01,  # It has no measured gain, and a weight of 1 loses warnings on short series.
    "one scale": 5.5,  # It spares AR(1) 0.5,
    "one scale and noise": 1.0,  # and so does this.
    "two scales": 0.1,  # It spares noise with 10% of AR(1) 0.95, by a point.
    "persistent": 1.6,  # It warns on the multifractal.
    "faint power law": 0.0,  # Any weight would lose warnings on fractional noise, d = 0.15,
    "power law": 0.6,  # on which this one warns.
    "power law under a short scale": 7.0,  # It warns on fractional noise through AR 0.8.
    "power law buried under a short scale": 0.6,  # It warns on AR(1) 0.87 plus fractional noise.
    "multifractal": 0.4,  # It warns on the multifractal.
}
# As INDEPENDENCE_BONUS. It halves the warnings on 200 independent values from a wrong law.
WARNING_INDEPENDENCE_BONUS = 4.0
# A single time scale counts as too long for the series if its spectrum bends before this term.
# Without that, 11% of multifractal series are rejected with no warning, instead of 3%.
PERSISTENT_CORNER = 6.0
# From this chance on, long memory in the first slow mode counts even if a fit removes that mode.
# A fitted test needs it on ARFIMA with skewed shocks, where it warns of another 1% of the series.
CLEAR_MEMORY = 0.9
# A series of N values is a trend, or is too persistent, if its four slowest terms hold more than
# a + b / N of its variance. Those of independent data hold 4 / N. In each, a lets the warning find
# its process (a random walk; AR(1) 0.97, N = 300), and b spares 20 or 30 independent values.
TREND_SHARE = (0.35, 8.0)
PERSISTENT_SHARE = (0.2, 30.0)
# It is also too persistent if even the fewest terms have this deficit, as when noise hides a drift.
PERSISTENT_DEFICIT = 0.5
# A step is sought where the slowest terms hold this share, again a + b / N. Both parts keep the
# warning from a small step in a long independent series.
STEP_SHARE = (0.03, 8.0)
# K must also be at most this, as a step that leaves more terms costs little power. It has no
# measured gain, and only saves the time of the search.
STEP_MOST_TERMS = 12
# The step is clear if its statistic is this many times the variance without it, and if without it
# the spectrum is flat over this many terms. Without the first, 16% of AR(1) 0.9 series, N = 250,
# seem to hold a step, and without the second, 5% of AR(1) 0.97 series, N = 300.
STEP_CLEARANCE = 20.0
STEP_FLAT_TERMS = 16
# Ties may explain a rejection if they alone give this share of the critical value, which about
# doubles the size of the test, and this share of the statistic. Both are on a variance's scale.
# The first spares finely rounded data a warning, and the second spares a law that is far wrong.
TIES_SHARE_OF_CRITICAL = 0.08
TIES_SHARE_OF_STATISTIC = 0.02
# A kernel is too coarse if its cells may hide this share of the variance in a range of levels.
# With 20 cells, the size in the lowest 2.5% of AR(1) 0.9 is 10%.
HIDDEN_VARIANCE = 0.15
# A range of levels is too narrow for the limit law if fewer observations than this are expected in
# it. It sets the warning alone: with 2 of them, the size on AR(1) 0.5 is still 5%.
FEWEST_IN_RANGE = 10
# A rejection for too few events is in doubt if fewer than this many were seen, as they cannot show
# that events come in clusters. On 1% flags of AR(1) 0.9, N = 1000, it lowers the share that is
# rejected unwarned from 10% to 1%. It also falls on most such rejections of independent flags.
FEWEST_EVENTS_SEEN = 12

# The clock of several samples.

# Samples share one clock if more than this share of its times hold several of them. On separate
# clocks, two samples with a correlation of -0.9 have a size of 11%. The threshold itself has no
# measured gain over 0.
CLOCK_OVERLAP = 0.04
# Each sample must also cover this share of the clock, or few of its terms would differ. It has no
# measured gain.
CLOCK_COVER = 0.25

# Backtests.

# The test of clustering takes at least this share of the transforms as losses. Against historical
# simulation of a multifractal, it has a power of 72%, where the tail of 2.5% has 62%.
CLUSTERED_TAIL = 0.05
# A book of overlapping forecasts gets one cosine term for so many horizons. With one for each, the
# overlap's spectrum falls among the terms, and the size of p_law is 7%. Two would have more power,
# but leave less room for series with joint tails.
BOOK_HORIZONS_A_TERM = 3
