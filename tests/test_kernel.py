"""Kernels, their laws, their estimation and their files."""

import os
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
from depgof import Kernel, models
from depgof._draws import MonteCarlo
from depgof._grid import Metric, regular_grid
from depgof._limit import limit_law
from support import ROOT, assert_rate, doubts_allowed

INDEPENDENT = Kernel.independent()
# From Smirnov's series, at 40 digits.
TAILS = {
    "cvm": {
        0.46136: 0.05000038313,
        1: 2.46045218e-3,
        2: 1.278073617e-5,
        5: 3.053929033e-12,
        10: 4.178941093e-23,
        50: 3.526999632e-109,
    },
    "ad": {2.492: 0.05002218636, 5: 2.874421305e-3, 10: 1.381503541e-5, 30: 1.659548953e-14},
}


@pytest.mark.parametrize("statistic", TAILS)
def test_classical_laws(statistic):
    law = limit_law(None, regular_grid(100), Metric(statistic), MonteCarlo(1, 0))
    assert_allclose(law.sf(list(TAILS[statistic])), list(TAILS[statistic].values()), rtol=1e-6)
    tails = law.sf(np.geomspace(1e-4, 1e3, 20_000))
    assert np.all(np.diff(tails) <= 0)
    assert (tails[0], tails[-1]) == (1, 0)


@pytest.mark.parametrize(
    ("statistic", "point", "rel"),
    [("ks", 1.3581, 0.01), ("cvm", 0.46136, 0.003), ("ad", 2.4924, 0.003)],
)
def test_independent_95_points(statistic, point, rel):
    assert INDEPENDENT.law(statistic).ppf(0.95) == pytest.approx(point, rel=rel)
    assert_rate(getattr(INDEPENDENT.simulate(100_000), statistic) > point, 0.05)


def test_independent_spectrum():
    j = np.arange(1, 5)
    assert_allclose(INDEPENDENT.eigenvalues[:4], (j * np.pi) ** -2.0, rtol=2e-3)
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(INDEPENDENT.u, j))
    assert_allclose(INDEPENDENT.eigenvectors[:, :4], sines, atol=1e-9)
    assert_allclose(INDEPENDENT.psi, 0, atol=1e-12)


def test_ks_law_far_into_the_tail():
    law, x = INDEPENDENT.law("ks"), np.array([1.0, 2.0, 3.0, 5.0])
    assert_allclose(law.sf(x), stats.kstwobign.sf(x), rtol=0.15)
    assert_allclose(law.isf(stats.kstwobign.sf(x)), x, rtol=0.01)
    assert law.mean() == pytest.approx(stats.kstwobign.mean(), rel=0.01)
    assert law.var() == pytest.approx(stats.kstwobign.var(), rel=0.03)
    tails = law.sf(np.linspace(0, 50, 5000))
    assert np.all(np.diff(tails) <= 0)
    assert tails[-1] > 0


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
@pytest.mark.parametrize("copies", [4, 1e-60])
def test_repeating_each_observation_divides_the_effective_size(statistic, copies):
    ratio = Kernel(copies * INDEPENDENT.matrix).effective_size_ratio(statistic)
    assert ratio == pytest.approx(copies, rel=1e-4, abs=0)


def test_rank_one_kernel():
    mode = np.sin(np.pi * INDEPENDENT.u)
    kernel = Kernel(np.outer(mode, mode))
    assert kernel.law("ks").isf(0.05) == pytest.approx(1.96, rel=0.015)
    assert kernel.law("cvm").isf(0.05) == pytest.approx(1.96**2 / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("matrix", "fault"),
    [
        (np.ones(3), "square"),
        (np.ones((2, 3)), "square"),
        ([[1, 0], [1, 1]], "symmetric"),
        ([[1, 2], [2, 1]], "semi-definite"),
        (np.zeros((3, 3)), "not zero"),
        ([[np.nan]], "finite"),
        ([["a"]], "real numbers"),
    ],
)
def test_matrix_that_is_no_kernel(matrix, fault):
    with pytest.raises((TypeError, ValueError), match=f"matrix must.*{fault}"):
        Kernel(matrix)


def test_kernel_is_immutable():
    matrix = np.eye(3)
    kernel = pickle.loads(pickle.dumps(Kernel(matrix)))
    matrix[0, 0] = 5
    assert_array_equal(kernel.matrix, np.eye(3))
    with pytest.raises(ValueError, match="read-only"):
        kernel.matrix[0, 0] = 5


def test_long_flat_window_is_unbiased_on_independent_data(rng):
    kernel = depgof.estimate_kernel(rng.normal(size=(1256, 4000)), 512, window="flat")
    assert kernel.eigenvalues.sum() == pytest.approx(1 / 6, rel=0.08)


@pytest.mark.parametrize("window", ["flat", "bartlett", "parzen"])
@pytest.mark.parametrize("model", [models.GaussianAR1(0.8), models.LogNormalAR1(0.88, 0.05)])
def test_chosen_lag_recovers_a_model(model, window):
    kernel = depgof.estimate_kernel(model.simulate(2500, 400), window=window)
    error = np.sqrt(4 * kernel.max_lag / 1e6)
    assert_allclose(kernel.eigenvalues[:2], model.kernel(2500).eigenvalues[:2], rtol=4 * error)


def test_chosen_lag_sees_volatility_in_white_returns(rng):
    assert depgof.estimate_kernel(rng.normal(size=5000)).max_lag < 10
    assert depgof.estimate_kernel(models.LogNormalAR1(0.98, 0.01).simulate(5000)).max_lag > 40


def test_clipping_is_reported(rng):
    with pytest.warns(depgof.DependenceWarning, match="clipped"):
        kernel = depgof.estimate_kernel(rng.normal(size=600), 200, window="flat")
    assert kernel.clipped_mass > 0.01
    assert np.linalg.eigvalsh(kernel.matrix)[0] > -1e-12


@pytest.mark.parametrize(
    ("max_lag", "fault"), [(100, "past the end"), (90, "too near"), (-1, "between")]
)
def test_bad_lag(rng, max_lag, fault):
    with pytest.raises(ValueError, match=f"max_lag.*{fault}"):
        depgof.estimate_kernel(rng.normal(size=100), max_lag, window="flat")


@doubts_allowed
def test_saved_kernel_comes_back_whole(rng, tmp_path):
    kernel = depgof.estimate_kernel(rng.normal(size=600), 100, window="flat")
    kernel.save(tmp_path / "k")
    loaded = Kernel.load(str(tmp_path / "k"))
    assert loaded == kernel
    assert (loaded.max_lag, loaded.window, loaded.clipped_mass) == (
        100,
        "flat",
        kernel.clipped_mass,
    )
    assert os.listdir(tmp_path) == ["k"]


def test_version_1_file_loads():
    """Never regenerate this file: it stands for those that users have saved."""
    kernel = Kernel.load(ROOT / "tests/data/kernel_v1.npz")
    assert_array_equal(kernel.matrix, np.array([[3, 2, 1], [2, 4, 2], [1, 2, 3]]) / 8)
    assert (kernel.max_lag, kernel.window, kernel.clipped_mass) == (12, "flat", 0.001)


def test_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError("disk full")

    INDEPENDENT.save(tmp_path / "k")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="disk full"):
        Kernel.independent(5).save(tmp_path / "k")
    assert Kernel.load(tmp_path / "k") == INDEPENDENT
    assert os.listdir(tmp_path) == ["k"]


def test_no_damage_to_a_file_passes_in_silence(tmp_path):
    path, kernel = tmp_path / "k", Kernel.independent(3)
    kernel.save(path)
    good = path.read_bytes()
    for at in range(0, len(good), 3):
        path.write_bytes(good[:at])
        with pytest.raises(ValueError, match="truncated"):
            Kernel.load(path)
        path.write_bytes(good[:at] + bytes([good[at] ^ 0x55]) + good[at + 1 :])
        try:
            loaded = Kernel.load(path)
        except ValueError:
            continue
        assert loaded == kernel


def test_foreign_newer_and_pickled_files(tmp_path):
    path = tmp_path / "k.npz"
    for entries, fault in [
        ({"matrix": np.eye(2)}, "not a depgof kernel"),
        ({"format": "depgof.kernel", "version": 2}, "version 2, newer.*upgrade"),
        ({"format": "depgof.kernel", "version": 1, "matrix": np.array([{}])}, "corrupt"),
    ]:
        np.savez(path, **entries)
        with pytest.raises(ValueError, match=fault):
            Kernel.load(path)
    path.write_bytes(pickle.dumps(INDEPENDENT))
    with pytest.raises(ValueError, match="not a depgof kernel"):
        Kernel.load(path)
