import os
import pickle
import sys
import threading
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import depgof
from depgof import Kernel
from support import ROOT, doubts_allowed

INDEPENDENT = Kernel.independent()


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


def test_save_outwaits_a_reader(tmp_path):
    INDEPENDENT.save(path := tmp_path / "k")
    with path.open("rb") as reader:
        threading.Timer(0.2, reader.close).start()
        Kernel.independent(5).save(path)
    assert Kernel.load(path) == Kernel.independent(5)


@pytest.mark.skipif(sys.platform != "win32", reason="other systems replace an open file")
def test_file_that_stays_open_is_named_and_kept(tmp_path):
    INDEPENDENT.save(path := tmp_path / "k")
    with path.open("rb"), pytest.raises(PermissionError, match="k': it is open in another program"):
        Kernel.independent(5).save(path)
    assert Kernel.load(path) == INDEPENDENT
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


def test_other_members_are_not_read(tmp_path):
    INDEPENDENT.save(path := tmp_path / "k")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("notes.txt", "no array")
    assert Kernel.load(path) == INDEPENDENT


def test_compressed_copy_loads(tmp_path):
    with np.load(ROOT / "tests/data/kernel_v1.npz") as entries:
        np.savez_compressed(tmp_path / "k.npz", **entries)
    assert Kernel.load(tmp_path / "k.npz") == Kernel.load(ROOT / "tests/data/kernel_v1.npz")


@pytest.mark.parametrize(
    ("rows", "fault"), [(2000, r"\(2000, 2000\), over the limit of 1,999"), (1999, "truncated")]
)
def test_size_is_judged_by_the_header_alone(tmp_path, rows, fault):
    with np.load(ROOT / "tests/data/kernel_v1.npz") as entries:
        np.savez(path := tmp_path / "k.npz", **{k: v for k, v in entries.items() if k != "matrix"})
    with zipfile.ZipFile(path, "a") as archive, archive.open("matrix.npy", "w") as member:
        header = {"descr": "<f8", "fortran_order": False, "shape": (rows, rows)}
        np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(ValueError, match=fault):
        Kernel.load(path)
