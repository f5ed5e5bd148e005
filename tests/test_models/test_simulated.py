"""Simulated kernels, against models whose kernels are known."""

import concurrent.futures
import multiprocessing
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import depgof
from depgof import models
from depgof._inference import options as checked
from depgof._kernels.statistics import CramerVonMises
from support import assert_same, assert_size, doubts_allowed

AR = models.GaussianAR1(0.9)
ERROR = 0.05  # The stated standard error of a variance.


class Counted:
    """A source that notes the lengths that it is asked for."""

    def __init__(self, model):
        self.model, self.lengths = model, []

    def __call__(self, n, rng):
        self.lengths.append(n)
        return self.model.simulate(n, rng=rng)


@pytest.fixture(scope="module")
def simulated():
    return models.Simulated(lambda n, rng: np.exp(AR.simulate(n, rng=rng)))


def assert_near(found, expected, tolerance):
    """Each entry is close, beside the standard deviations at its two levels."""
    scale = np.sqrt(expected.matrix.diagonal())
    assert np.abs((found.matrix - expected.matrix) / np.outer(scale, scale)).max() < tolerance


@pytest.mark.parametrize("n", [1, 2, 7, 16, 21, 100, 1256, 4096, 5000, 10**6])
def test_kernel_is_that_of_the_process(simulated, n):
    """The error shrinks with the number of windows of this length that the simulation holds."""
    error = ERROR * np.sqrt(np.clip(n / 4096, 0.02, 1))
    assert_near(simulated.kernel(n, 20), AR.kernel(n, 20), 3.5 * error)


@pytest.mark.parametrize("n", [2500, 4096, 100_000])
def test_error_is_as_stated(n, replicas):
    errors = [model.kernel(n, 4).matrix / AR.kernel(n, 4).matrix - 1 for model in replicas]
    mean_square = np.mean(np.square(errors), axis=0).diagonal()
    assert mean_square.max() < ERROR**2 * (1 + 3 * np.sqrt(2 / len(replicas)))


@pytest.fixture(scope="module")
def replicas():
    """Independent simulations: each source draws from a generator of its own."""
    generators = map(np.random.default_rng, range(10))
    return [models.Simulated(lambda n, _, own=own: AR.simulate(n, rng=own)) for own in generators]


def test_long_memory():
    exact = models.LogNormalFGN(0.4, 1)
    model = models.Simulated(lambda n, rng: exact.simulate(n, rng=rng))
    assert_near(model.kernel(3000, 10), exact.kernel(3000, 10), 3.5 * ERROR)


def test_endless_memory_is_seen_and_is_simulated_again_for_a_longer_series():
    """Each series has its own mean. Ranks within a series would show independent values."""
    model = models.Simulated(lambda n, rng: rng.standard_normal() + rng.standard_normal(n))
    short, copy = model.kernel(1000), pickle.loads(pickle.dumps(model))
    for n in (1000, 16_000):
        expected = 0.25 + (n - 1) * np.arcsin(0.5) / (2 * np.pi)
        assert model.kernel(n, 2).matrix.item() == pytest.approx(expected, rel=3.5 * ERROR)
    assert model.kernel(1000) == short
    with pytest.raises(ValueError, match="could not be pickled"):
        copy.kernel(16_000)


def test_a_longer_simulation_is_made_before_the_model_goes_to_workers():
    model = models.Simulated(lambda n, rng: rng.standard_normal() + rng.standard_normal(n))
    options = checked.TestOptions.checked(CramerVonMises(), model, 0, "raise", 100, None, None)
    options.read(x=np.arange(9000.0) % 7)
    assert pickle.loads(pickle.dumps(model)).kernel(9000) == model.kernel(9000)


def test_repeated_values_make_the_paths_rough():
    """Each value is kept with the chance 1/2, so the kernel is three times the bridge."""

    def sticky(n, rng):
        return rng.random(n)[np.cumsum(rng.random(n) < 0.5) - 1]

    found = models.Simulated(sticky).kernel(200, 400)
    assert found._covariance.roughness == pytest.approx(3, rel=0.03)
    assert np.trace(found.matrix) / 400 == pytest.approx(3 / 6, rel=0.04)


def test_flags_have_the_kernel_at_their_one_level():
    model = models.Simulated(lambda n, rng: AR.simulate(n, rng=rng) > 0)
    expected = AR.kernel(300, 2).matrix.item()
    assert model.kernel(300, 2).matrix.item() == pytest.approx(expected, rel=ERROR)


def test_size_and_power(simulated):
    x = AR.simulate(1000, 4000, rng=1)
    assert_size(lambda x: depgof.cramervonmises(x, "norm", dependence=simulated), x, x + 0.6, 0.05)


TIMES = np.arange(600)
X = AR.simulate(600, rng=2)


@pytest.mark.parametrize(
    "test",
    [
        lambda **kw: depgof.cramervonmises(np.where(TIMES % 7 < 5, X, np.nan), "norm", **kw),
        lambda **kw: depgof.cramervonmises(np.where(TIMES % 2, X, np.nan), "norm", **kw),
        lambda **kw: depgof.cramervonmises(np.where(TIMES % 400 < 200, X, np.nan), "norm", **kw),
        lambda **kw: depgof.anderson_darling(X, "norm", quantile_range=(0, 0.05), **kw),
        lambda **kw: depgof.anderson_darling_2samp(X[:200], X[200:], **kw),
        lambda **kw: depgof.goodness_of_fit("norm", X, **kw),
    ],
    ids=["weekdays", "alternate", "one gap", "range", "two samples", "fit"],
)
def test_critical_values_are_those_of_the_exact_model(simulated, test):
    found, expected = (test(dependence=model, nan_policy="omit") for model in (simulated, AR))
    assert found.critical_value(0.05) == pytest.approx(expected.critical_value(0.05), rel=0.07)


@doubts_allowed
def test_one_simulation_serves_every_series_and_worker(simulated):
    model = models.Simulated(source := Counted(AR))
    panel = AR.simulate(6000, 6, rng=3)
    panel[:3000, 1] = panel[500:, 2] = panel[100:200, 3] = np.nan
    options = {"dependence": model, "nan_policy": "omit", "grid": 20}
    result = depgof.cramervonmises(panel, "norm", **options)
    depgof.cramervonmises_2samp(X[:200], X[200:], quantile_range=(0, 0.2), **options)
    assert len(source.lengths) == 800
    # This model's source is a lambda, which no worker receives. Its values have the same order.
    with concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        options |= {"dependence": simulated, "executor": pool}
        assert_same(depgof.cramervonmises(panel, "norm", **options), result)


def test_model_and_result_pickle_without_their_source(simulated):
    result = depgof.cramervonmises(X, "norm", dependence=simulated)
    model, copy = pickle.loads(stored := pickle.dumps((simulated, result)))
    assert b"depgof._" not in stored
    assert_allclose(model.kernel(600).matrix, result.kernel.matrix, rtol=1e-12)
    assert copy.summary() == result.summary()


@pytest.mark.parametrize(
    ("source", "error", "cause"),
    [
        (lambda n, rng: rng.standard_normal(n).cumsum(), ValueError, "not stationary"),
        (lambda n, rng: rng.random(n) + np.arange(n) / 1e5, ValueError, "not stationary"),
        (
            lambda n, rng: signal.lfilter([1], [1, -1.01], rng.standard_normal(n)),
            ValueError,
            "not stationary",
        ),
        (lambda n, rng: np.full(n, np.inf), ValueError, "infinite"),
        (lambda n, rng: np.append(np.nan, rng.random(n - 1)), ValueError, "NaN"),
        (lambda n, rng: rng.random(n - 1), ValueError, "must return the shape"),
        (lambda n, rng: rng.random((n, 2)), ValueError, "must return the shape"),
        (lambda n, rng: None, TypeError, "real numbers"),
        (lambda n, rng: np.ones(n), ValueError, "constant"),
        (lambda n, rng: AR.simulate(n), ValueError, "same series every time"),
        (X, TypeError, "function of"),
    ],
)
def test_bad_source_is_refused_with_its_cause(source, error, cause):
    with pytest.raises(error, match=cause):
        models.Simulated(source)


def test_bare_source_is_shown_its_wrapper():
    with pytest.raises(TypeError, match=r"models\.Simulated"):
        depgof.kstest(X, "norm", dependence=Counted(AR))
