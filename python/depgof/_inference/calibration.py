"""Every number that simulation chose, and that sets a p-value, a standard error or a warning.

K is the number of cosine terms in the default test. The *deficit* of those terms is the expected
logarithm of the process's variance over theirs. docs/method.md explains the other words.

Code reads these as `calibration.NAME` when it runs, so that a study can vary them.
"""

# The choice of K.

FEWEST_TERMS = 4
MOST_TERMS = 96
# The prior weight of each kind of spectrum, beside 1 for a flat one.
SPECTRUM_PRIORS = {"one scale": 1.0, "two scales": 0.3, "rising": 0.1, "power law": 0.03}
# What a flat spectrum gains in prior weight if it also has the level of independent data.
INDEPENDENCE_BONUS = 10.0
# K grows while the deficit is at most DEFICIT_TOLERANCE (K / 16) ** -TOLERANCE_DECAY.
DEFICIT_TOLERANCE = 0.4
TOLERANCE_DECAY = 0.85
# The share of the levels that each probe of a tail covers.
TAIL_PROBE_WIDTH = 0.12

# The multiples of the deficit by which the log variance of the terms is raised.

DEFICIT_CORRECTION = 0.23
# With three samples or more. Their statistic has a narrower law, which feels a deficit more.
MANY_SAMPLES_CORRECTION = 0.45
# What a fit adds, if it removes all the slow variance. The slow modes that it leaves are weak,
# skewed and easy to miss. They lie mostly in the tails, so each statistic has its own.
FIT_CORRECTION = {"ks": 0.65, "cvm": 1.0, "ad": 1.38}
# In a standard error.
STDERR_CORRECTION = 0.7
# In the location, scale, skewness and tails. The later components are more skewed.
COMPONENT_CORRECTION = (0.6, 0.6, 1.0, 1.6)

# The prediction of a variance under long memory.

# The prior weight of each kind of spectrum.
LONG_PRIORS = {
    "white": 0.15,
    "rising": 0.01,
    "one scale": 0.03,
    "one scale and noise": 0.06,
    "two scales": 0.02,
    "persistent": 0.07,
    "faint power law": 1.1,
    "power law": 2.6,
    "power law under a short scale": 0.3,
    "power law buried under a short scale": 1e-9,
    "multifractal": 0.1,
}
LONG_INDEPENDENCE_BONUS = 1.0
# The prior of the memory parameter d falls as exp(-MEMORY_TILT d), which evens the size across d.
MEMORY_TILT = 5.4
# Slow modes are sought among this many sines, of which sine j is scaled by j ** MODE_BOOST.
MODE_COUNT = 8
MODE_BOOST = 0.6
# In that search, term k counts for 1 / (k + MODE_FLAT_TERMS).
MODE_FLAT_TERMS = 4.0
# The posterior spread of a slow mode's log variance is multiplied by this,
SPREAD_SHRINKAGE = 0.85
# and its mean is raised by this,
LOG_VARIANCE_LIFT = 0.2
# or by this for a statistic of the tails, which a spell fills faster than a linear mode predicts.
TAIL_LIFT = 0.42
# The lifts of the four components. Slow swings of the scale hide best under noise.
COMPONENT_LIFTS = (0.42, 0.9, 0.42, 0.42)
# The terms that stand in for what the slow modes leave, and the spread of its log variance.
REST_TERMS = 24
REST_SPREAD = 0.1
# A standard error's log variance is raised by this multiple of the squared spread.
STDERR_SPREAD_LIFT = 0.62

# The test for a change.

# The terms that are rotated, from each K on. K is chosen without the likeliest step, which is too
# bold under the null. From 40 to 80 a weak slow component often hides under a fast one.
CHANGE_TERMS = {0: 5, 20: 12, 24: 16, 40: 12, 96: 16}
# Under long memory the parts of a series differ less than its mean wanders, so the log variance of
# each slow mode is lowered.
CHANGE_LIFT = -0.7

# The warnings.

# The prior weights behind the chance of long memory. They favour neither kind of memory.
WARNING_PRIORS = {
    "white": 0.8,
    "rising": 0.01,
    "one scale": 5.5,
    "one scale and noise": 1.0,
    "two scales": 0.1,
    "persistent": 1.6,
    "faint power law": 0.0,
    "power law": 0.6,
    "power law under a short scale": 7.0,
    "power law buried under a short scale": 0.6,
    "multifractal": 0.4,
}
WARNING_INDEPENDENCE_BONUS = 4.0
# A single time scale counts as too long for the series if its spectrum bends before this term.
PERSISTENT_CORNER = 6.0
# From this chance on, long memory in the first slow mode counts even if a fit removes that mode.
CLEAR_MEMORY = 0.9
# A series of N values is a trend, or is too persistent, if its four slowest terms hold more than
# a + b / N of its variance. Those of independent data hold 4 / N.
TREND_SHARE = (0.35, 8.0)
PERSISTENT_SHARE = (0.2, 30.0)
# It is also too persistent if even the fewest terms have this deficit.
PERSISTENT_DEFICIT = 0.5
# A step is sought where the slowest terms hold this share, and K is at most STEP_MOST_TERMS: a
# step that leaves more terms costs little power.
STEP_SHARE = (0.03, 8.0)
STEP_MOST_TERMS = 12
# The step is clear if its statistic is this many times the variance without it, and if without it
# the spectrum is flat over this many terms.
STEP_CLEARANCE = 20.0
STEP_FLAT_TERMS = 16
# Ties may explain a rejection if they alone give this share of the critical value, which about
# doubles the size of the test, and this share of the statistic. Both are on a variance's scale.
TIES_SHARE_OF_CRITICAL = 0.08
TIES_SHARE_OF_STATISTIC = 0.02
# A kernel is too coarse if its cells may hide this share of the variance in a range of levels.
HIDDEN_VARIANCE = 0.15
# A range of levels is too narrow if fewer observations than this are expected in it.
FEWEST_IN_RANGE = 10

# Samples share one clock if more than this share of its times hold several of them, and if each
# sample covers this share of it.
CLOCK_OVERLAP = 0.04
CLOCK_COVER = 0.25
