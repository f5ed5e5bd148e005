"""The standard errors of copulas, and the figures that show them."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import fft, stats

import depgof
import released
from depgof import models
from depgof._estimators import copula_errors

T16 = stats.t(16).ppf(0.975)


@pytest.fixture
def ax():
    axes = pytest.importorskip("matplotlib.figure").Figure().subplots()
    yield axes
    axes.figure.draw_without_rendering()


def brute_stderr(x, y, lag, grid, reach):
    """From each pair's influence, for complete panels whose pairs fill 32 equal batches."""
    a, b = (x[: len(x) - lag], y[lag:]) if lag >= 0 else (x[-lag:], y[:lag])
    cuts = len(a) * np.arange(grid + 1) // grid
    early, late = (stats.rankdata(side, axis=0)[..., None] <= cuts for side in (a, b))
    both = early[..., None] & late[..., None, :]
    copula, level = both.mean(axis=(0, 1)), cuts / len(a)
    errors = np.empty((grid - 1, grid - 1))
    for i, j in itertools.product(range(1, grid), repeat=2):
        h, k = min(reach, i, grid - i), min(reach, j, grid - j)
        along_u = (copula[i + h, j] - copula[i - h, j]) / (level[i + h] - level[i - h])
        along_v = (copula[i, j + k] - copula[i, j - k]) / (level[j + k] - level[j - k])
        influence = both[..., i, j] - along_u * early[..., i] - along_v * late[..., j]
        influence *= i / grid / level[i] * j / grid / level[j]
        terms = fft.dct(influence.reshape(32, -1).mean(axis=1), norm="ortho")[1:17]
        errors[i - 1, j - 1] = np.sqrt(np.mean(terms**2) / 32 + a.size**-2.0)
    return errors


@pytest.mark.parametrize(("lag", "grid", "reach"), [(3, 7, 1), (-3, 24, 2), (0, 5, 1)])
def test_against_the_influence_of_each_pair(rng, lag, grid, reach):
    x = rng.normal(size=(128 + abs(lag), 3))
    y = np.roll(x, lag, axis=0) ** 2 + rng.normal(size=x.shape)
    found = depgof.cross_copula(x, y, lag, grid=grid, stderr=True).stderr[0]
    assert_allclose(found, brute_stderr(x, y, lag, grid, reach), rtol=1e-9)


@pytest.mark.parametrize("kind", ["plain", "tied", "gaps"])
def test_independent_values_have_the_variance_of_the_brownian_pillow(rng, kind):
    x = rng.normal(size=(1000, 10))
    if kind == "tied":
        x = np.round(x)
    if kind == "gaps":
        x[rng.random(x.shape) < 0.2] = np.nan
    lags = np.arange(1, 101)
    copula = depgof.self_copula(x, lags, grid=5, stderr=True, nan_policy="omit")
    pairs = np.array([np.isfinite(x[:-lag] + x[lag:]).sum() for lag in lags])
    variance = np.mean(copula.stderr**2 * pairs[:, None, None], axis=0)
    spread = copula.u * (1 - copula.u)
    # Each mean has 1600 degrees of freedom. Ignoring the ranking would give 1.5 to 9 times as much.
    assert_allclose(variance, np.outer(spread, spread), rtol=4 * np.sqrt(2 / 1600))


def test_copies_of_a_series_add_no_precision(rng):
    x = rng.normal(size=2001)
    one = depgof.copula_diagonals(x, 1, grid=10, stderr=True).stderr
    copies = depgof.copula_diagonals(np.tile(x[:, None], 9), 1, grid=10, stderr=True).stderr
    assert_allclose(copies**2 - 18_000**-2.0, one**2 - 2000**-2.0)


@pytest.fixture
def ragged(rng):
    """A panel with ties, gaps, late starts and a common factor."""
    x = np.round(rng.normal(size=(400, 23)) + rng.normal(size=(400, 1)), 1)
    x[(rng.random(x.shape) < 0.05) | (np.arange(400)[:, None] < 8 * np.arange(23))] = np.nan
    return x


def errors_of(x, lags=(1, 7, 30), estimator=depgof.self_copula, **options):
    return estimator(x, lags, grid=12, stderr=True, nan_policy="omit", **options).stderr


def test_the_cut_changes_no_bit(ragged, monkeypatch):
    whole = errors_of(ragged, workers=1)
    assert_array_equal(errors_of(ragged, workers=3), whole)
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(errors_of(ragged, executor=pool), whole)
    assert_array_equal(errors_of(ragged, [30, 1, 30]), whole[[2, 0, 2]])
    monkeypatch.setattr(copula_errors, "_COUNTS_AT_ONCE", 1)
    assert_array_equal(errors_of(ragged), whole)
    lazy = pytest.importorskip("dask.array").from_array(ragged, chunks=(100, 5))
    assert_array_equal(errors_of(lazy), whole)


def test_padding_changes_nothing(rng):
    x = rng.normal(size=300)
    assert_array_equal(errors_of(np.pad(x, (2000, 50), constant_values=np.nan)), errors_of(x))


def test_the_diagonals_have_the_errors_of_the_square(ragged):
    square, diagonals = errors_of(ragged), errors_of(ragged, estimator=depgof.copula_diagonals)
    assert_allclose(diagonals[:, 0], square.diagonal(axis1=1, axis2=2))
    assert_allclose(diagonals[:, 1], square[:, :, ::-1].diagonal(axis1=1, axis2=2))


def test_rows_are_matched_by_their_dates(rng):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(rng.normal(size=(300, 2)), pandas.date_range("2020", periods=300))
    frame.iloc[:40, 0] = frame.iloc[-70:, 1] = np.nan
    options = {"lags": [-2, 2], "grid": 6, "stderr": True}
    assert_array_equal(
        depgof.cross_copula(frame[0].dropna(), frame[1].dropna(), **options).stderr,
        depgof.cross_copula(*frame.to_numpy().T, **options).stderr,
    )


def test_asking_changes_no_estimate(ragged):
    plain = depgof.self_copula(ragged, 1, nan_policy="omit")
    assert plain.stderr is None
    asked = depgof.self_copula(ragged, 1, nan_policy="omit", stderr=True)
    assert_array_equal(asked.values, plain.values)
    assert_array_equal(pickle.loads(pickle.dumps(asked)).stderr, asked.stderr)


def test_errors_are_nan_where_nothing_can_be_measured(ragged, rng):
    void = depgof.self_copula(ragged, [1, 2], grid=4, stderr=True, nan_policy="propagate")
    assert_array_equal(void.stderr, np.full((2, 3, 3), np.nan))
    one_pair = depgof.self_copula(rng.random(20), 19, grid=4, stderr=True, bias_correction=False)
    assert np.isnan(one_pair.stderr).all()


def test_prices_draw_a_warning(rng):
    with pytest.warns(depgof.PersistenceWarning, match="standard errors may be too small"):
        depgof.copula_diagonals(rng.normal(size=(2000, 5)).cumsum(axis=0), 1, stderr=True)


@pytest.mark.parametrize("estimator", [depgof.copula_diagonals, depgof.self_copula])
def test_bands_are_drawn(ax, rng, estimator):
    x = rng.normal(size=500)
    copula = estimator(x, [1, 4], grid=10, stderr=True)
    getattr(copula, "plot_diagonals", copula.plot)(ax, lag=4)
    errors = depgof.copula_diagonals(x, 4, grid=10, stderr=True).stderr[0]
    u = copula.u
    excesses = copula.diagonal()[1] - u * u, copula.antidiagonal()[1] - u * (1 - u)
    for band, excess, error in zip(ax.collections, excesses, errors, strict=True):
        levels, heights = band.get_paths()[0].vertices.T
        ends = [(heights[levels == at].min(), heights[levels == at].max()) for at in u]
        assert_allclose(ends, excess[:, None] + T16 * np.outer(error, [-1, 1]))


def test_the_coloured_cells_are_benjamini_and_hochbergs(ax):
    x = models.GaussianAR1(0.2).simulate(2001)
    copula = depgof.self_copula(x, 1, grid=20, stderr=True)
    mesh = copula.plot(ax).collections[0].get_array().reshape(19, 19).T
    spread = copula.u * (1 - copula.u)
    errors = np.maximum(copula.stderr[0], np.sqrt(np.outer(spread, spread) / 2000))
    excess = copula.values[0] - np.outer(copula.u, copula.u)
    assert excess.min() > -0.002  # So no cell is near being coloured for a deficit.
    adjusted = stats.false_discovery_control(2 * stats.t(16).sf(abs(excess) / errors), axis=None)
    assert_array_equal(~mesh.mask.ravel(), adjusted <= 0.05)
    assert 0 < mesh.count() < mesh.size


def test_the_heat_map_of_noise_is_blank(ax, rng):
    depgof.self_copula(rng.normal(size=1000), 1, stderr=True).plot(ax)
    assert ax.collections[0].get_array().count() == 0
    assert ax.get_title() == "lag 1: nothing beyond noise"


def test_a_wide_panel_of_short_series_is_warned_of_its_bias_and_stays_blank(ax, rng):
    with pytest.warns(depgof.PersistenceWarning, match="bias of ranking"):
        copula = depgof.self_copula(rng.normal(size=(101, 4000)), 1, grid=10, stderr=True)
    # Two draws without replacement from 101 values are both below the median less often.
    deficit, error = 0.25 - copula.values[0, 4, 4], 0.25 / np.sqrt(400_000)
    assert deficit == pytest.approx(0.25 / 100, abs=3 * error)
    assert copula.plot(ax).collections[0].get_array().count() == 0


@pytest.mark.parametrize(("phi", "low", "high"), [(0, 0, 0.35), (0.9, 1, 1)])
def test_without_errors_noise_is_pale_and_dependence_is_vivid(ax, phi, low, high):
    mesh = depgof.self_copula(models.GaussianAR1(phi).simulate(1000), 1).plot(ax).collections[0]
    assert low <= np.abs(mesh.get_array()).max() / mesh.norm.vmax <= high


@pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 pickled the arrays")
@pytest.mark.parametrize("name", ["copula", "diagonals", "fit"])
@pytest.mark.parametrize("folder", sorted(released.RELEASES.iterdir()), ids=lambda path: path.name)
def test_released_pickles_have_no_errors_and_can_be_drawn(ax, folder, name):
    loaded = pickle.loads((folder / f"{name}.pickle").read_bytes())
    assert vars(loaded)["stderr"] is None
    assert loaded.plot(ax).has_data()
    if name == "fit":
        with pytest.raises(ValueError, match="fit the data again"):
            loaded.multifractal_interval()
