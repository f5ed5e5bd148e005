"""Rounded, censored and truncated values, against their definitions."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import depgof
import oracles
from depgof import goodness_of_fit, recorded
from support import ONE_SAMPLE

INF = np.inf
RULES = [
    {"step": 0.5},
    {"censored": (0.8, 3)},
    {"truncated": (0.8, 3)},
    {"step": 0.5, "censored": (0.8, INF)},
    {"step": 0.254, "truncated": (0.254, INF), "censored": (-INF, 2.54)},
]


def record(x, step=None, censored=(-INF, INF), truncated=(-INF, INF)):
    x = x if step is None else np.rint(x / step) * step
    return np.clip(x[(x >= truncated[0]) & (x <= truncated[1])], *censored)


@pytest.mark.parametrize("rules", RULES, ids=str)
@pytest.mark.parametrize(
    "latent", [stats.gamma(2), stats.poisson(2), lambda v: special.ndtr(v - 2)]
)
def test_law_is_that_of_the_records(latent, rules):
    u = (np.arange(200_000) + 0.5) / 200_000
    records = record(latent.ppf(u) if hasattr(latent, "ppf") else special.ndtri(u) + 2, **rules)
    law, at = recorded(latent, **rules), np.append(records[::9000], [-1, 0.9, 2.9, 50])
    assert_allclose(law.cdf(at), np.mean(records[:, None] <= at, axis=0), atol=2e-5)
    assert_allclose(law.sf(at), np.mean(records[:, None] > at, axis=0), atol=2e-5)
    assert_allclose(law.pmf(at), np.mean(records[:, None] == at, axis=0), atol=2e-5)
    levels = np.arange(0.013, 1, 0.07)
    assert_allclose(law.ppf(levels), np.quantile(records, levels, method="lower"), atol=1e-3)


@pytest.mark.parametrize("dtype", [np.float32, float])
def test_statistics_of_a_rounded_law(rng, dtype):
    k, support = np.rint(10 * rng.normal(size=400)), np.arange(-90, 90)
    levels = special.ndtr((support + 0.5) / 10)
    expected = oracles.distances(
        np.mean(k[:, None] <= support, axis=0), levels, np.diff(levels, prepend=0), 400
    )
    found = [
        test((k / 10).astype(dtype), recorded("norm", step=0.1)).statistic for test in ONE_SAMPLE
    ]
    assert_allclose(found, expected, rtol=1e-7)


def test_censored_fit_is_scipys(rng):
    x = np.clip(rng.normal(1, 2, 800), 0, 4)
    result = goodness_of_fit(recorded("norm", censored=(0, 4)), x, dependence="iid")
    data = stats.CensoredData(x[(x > 0) & (x < 4)], left=x[x == 0], right=x[x == 4])
    assert_allclose(list(result.params.values()), stats.norm.fit(data), rtol=1e-3)
    assert result.law.pmf(0) == pytest.approx(stats.norm.cdf(0, **result.params))


def test_rounded_and_truncated_fit_maximises_the_chance_of_the_cells(rng):
    rules = {"step": 0.254, "truncated": (0.254, INF)}
    x = record(rng.gamma(0.7, 8, 1500), **rules)

    def loss(point):
        law = stats.gamma(point[0], scale=point[1])
        return -np.log((law.sf(x - 0.127) - law.sf(x + 0.127)) / law.sf(0.127)).sum()

    best = optimize.minimize(loss, [0.7, 8], method="Nelder-Mead")
    # Records in millimetres, to one decimal, are off the gauge's steps.
    result = goodness_of_fit(
        recorded("gamma", **rules), x.round(1), known_params={"loc": 0}, dependence="iid"
    )
    assert [result.params["a"], result.params["scale"]] == pytest.approx(best.x, rel=1e-3)
    assert result.log_likelihood == pytest.approx(-best.fun)


def test_zero_truncated_counts(rng):
    x = record(rng.poisson(1.5, 1000), truncated=(1, INF))
    mu = goodness_of_fit(recorded("poisson", truncated=(1, INF)), x, dependence="iid").params["mu"]
    assert mu / -np.expm1(-mu) == pytest.approx(x.mean(), rel=1e-5)


def test_ties_under_a_continuous_law_name_the_cure(rng):
    rain = record(rng.gamma(0.7, 8, 1500), step=0.254, truncated=(0.254, INF))
    floored = np.maximum(rng.lognormal(size=1000), 0.5)
    for call in (
        lambda: goodness_of_fit("gamma", rain, known_params={"loc": 0}),
        lambda: goodness_of_fit(
            "lognorm", floored, known_params={"loc": 0}, quantile_range=(0.3, 1)
        ),
        lambda: depgof.kstest(rng.normal(size=2000).round(), "norm"),
    ):
        with pytest.warns(depgof.SupportWarning, match=r"depgof\.recorded"):
            call()
    # Ties that lie outside the range, or are a trifle beside the misfit, raise no doubt.
    assert (
        depgof.kstest(floored, "lognorm", (0.8,), quantile_range=(0.5, 1), dependence="iid").pvalue
        < 0.01
    )
    assert depgof.kstest(rng.normal(1, 1, 2000).round(2), "norm", dependence="iid").pvalue < 0.01


def test_value_that_could_not_be_recorded(rng):
    x, family = rng.normal(size=100).round(), recorded("norm", step=1, censored=(-9, 9))
    for value in (0.5, 12):
        with pytest.raises(ValueError, match=f"the value {value} could not have been recorded"):
            goodness_of_fit(family, np.append(x, value))
        with pytest.warns(depgof.SupportWarning, match=f"the value {value} is impossible"):
            depgof.kstest(np.append(x, value), family)


def test_wrong_step_does_not_swallow_the_data(rng):
    with pytest.warns(depgof.SupportWarning, match="impossible"):
        depgof.kstest(rng.normal(0, 0.02, 300), recorded(stats.norm(0, 0.001), step=1))


def test_truncated_normal_runs_off_to_the_exponential(rng):
    with pytest.warns(depgof.FitWarning, match="loc ran to a limit"):
        goodness_of_fit(
            recorded("norm", truncated=(0, INF)), rng.gamma(0.8, size=500), dependence="iid"
        )


def test_pickle_and_repr():
    law = pickle.loads(pickle.dumps(recorded("gamma", step=0.5)(2, scale=3)))
    assert repr(law) == "recorded(gamma(2, scale=3), step=0.5)"
    assert law.cdf(1) == pytest.approx(stats.gamma.cdf(1.25, 2, scale=3))


@pytest.mark.parametrize(
    ("law", "rules", "fault"),
    [
        ("gauss", {}, "names no distribution"),
        (3, {}, "law must be"),
        ("norm", {"step": 0}, "step"),
        ("norm", {"censored": 0.5}, "pair"),
        ("norm", {"truncated": (2, 1)}, "low < high"),
        ("norm", {"truncated": (0, 1), "censored": (2, 3)}, "no values"),
        (recorded("norm", step=1), {"step": 2}, "recorded already"),
        ("uniform", {"truncated": (2, 3)}, "no mass"),
    ],
)
def test_bad_recordings(law, rules, fault):
    with pytest.raises((TypeError, ValueError), match=fault):
        recorded(law, **rules).cdf(0)
