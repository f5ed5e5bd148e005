"""A saved monitor goes on as it would have, or is refused with the cause."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from scipy import special

import depgof
from depgof import Monitor, _core
from support import ROOT, fixed_noise


def stored_again(monitor, way, tmp_path):
    if way == "pickle":
        assert b"depgof._" not in pickle.dumps(monitor)
        return pickle.loads(pickle.dumps(monitor))
    monitor.save(tmp_path / "monitor")
    return Monitor.load(tmp_path / "monitor")


@pytest.mark.parametrize("way", ["file", "pickle"])
@pytest.mark.parametrize("names", [None, 2, ["007", 7], [("é", 1), ("é", np.int64(2))]])
def test_a_restored_monitor_continues_bit_for_bit(rng, tmp_path, way, names):
    x = rng.poisson(np.repeat([2, 4], 150)[:, None], (300, 2))[:, : 2 if names else 1]
    kept, restored = (
        Monitor(
            depgof.recorded(lambda v: special.ndtr((v - 2) / 1.4), step=1),
            horizon=500,
            series=names,
        )
        for _ in range(2)
    )
    for piece in np.array_split(x, 7):
        assert restored.update(piece) == kept.update(piece)
        restored = stored_again(restored, way, tmp_path)
    assert restored.alarms == kept.alarms != []
    for first, second in zip(*(m._state.arrays().values() for m in (kept, restored)), strict=True):
        np.testing.assert_array_equal(first, second, strict=True)


def test_version_1_opens_and_goes_on():
    """The file is of `pinned(800)`. Never write it again: a new version adds a file beside it."""
    pandas = pytest.importorskip("pandas")
    monitor = Monitor.load(ROOT / "tests/data/monitor_v1.npz")
    assert [(a.series, a.kind, a.time) for a in monitor.alarms] == [
        ("dead", "missing", pandas.Timestamp("2021-12-12", tz="Europe/Paris"))
    ]
    with pytest.raises(ValueError, match="already seen"):
        monitor.update(pinned_data()[799:])
    (alarm,) = monitor.update(pinned_data()[800:])
    assert (alarm.series, alarm.kind, alarm.position, alarm.start) == ("rising", "higher", 228, 195)


def pinned_data():
    import pandas

    days = pandas.date_range("2020-01-01", periods=900, tz="Europe/Paris")
    x = pandas.DataFrame(fixed_noise(900, 3), days, ["rising", "tied", "dead"])
    x.iloc[790:, 0] += 1
    x.iloc[700:, 2] = np.nan
    return x.assign(tied=x["tied"].round())


def pinned(days):
    monitor = Monitor(pinned_data()[:600], horizon=365)
    monitor.update(pinned_data()[600:days])
    return monitor


def test_damaged_and_foreign_files_are_refused(tmp_path):
    path = tmp_path / "monitor.npz"
    Monitor("norm", horizon=100, series=2).save(path)
    whole = path.read_bytes()
    with np.load(path, allow_pickle=False) as archive:
        entries = dict(archive)
    flipped = bytes(byte ^ (at == len(whole) // 2) for at, byte in enumerate(whole))
    for content in (b"", whole[:100], whole[:-30], flipped):
        path.write_bytes(content)
        with pytest.raises(ValueError, match="truncated or corrupt"):
            Monitor.load(path)
    for write, message in (
        (lambda: path.write_text("date,value"), "not a depgof monitor file"),
        (lambda: depgof.Kernel.independent(4).save(path), "not a depgof monitor file"),
        (lambda: np.savez(path, **entries | {"version": 99}), "upgrade depgof"),
        (lambda: np.savez(path, **entries | {"evidence": np.zeros((1, 3))}), "corrupt"),
    ):
        write()
        with pytest.raises(ValueError, match=message):
            Monitor.load(path)


def test_names_that_the_file_cannot_hold(tmp_path):
    with pytest.raises(TypeError, match="named by a range"):
        Monitor("norm", horizon=100, series=[range(2)]).save(tmp_path / "monitor")
    assert not list(tmp_path.iterdir())


SAVE_AND_HANG = """
import sys, time, zipfile, depgof

monitor = depgof.Monitor.load(sys.argv[1])
monitor.update([1.0] * 5)
open_entry = zipfile.ZipFile.open

def hang_at_the_history(archive, name, *arguments, **options):
    if name == "history.npy":
        archive.fp.flush()
        print("writing", flush=True)
        time.sleep(300)
    return open_entry(archive, name, *arguments, **options)

zipfile.ZipFile.open = hang_at_the_history
monitor.save(sys.argv[1])
"""


def test_a_save_that_is_killed_leaves_the_old_file_whole(tmp_path):
    path = tmp_path / "monitor.npz"
    Monitor("norm", horizon=100).save(path)
    before = path.read_bytes()
    command = [sys.executable, "-c", SAVE_AND_HANG, path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as saving:
        said = saving.stdout.readline()
        saving.kill()
    (draft,) = set(tmp_path.iterdir()) - {path}
    assert (said, draft.stat().st_size > 0) == ("writing\n", True)
    assert path.read_bytes() == before
    assert repr(Monitor.load(path)) == "Monitor(series=1, times=0, alarms=0)"


def test_an_interrupted_update_is_neither_continued_nor_saved(rng, tmp_path, monkeypatch):
    path, monitor, advance = tmp_path / "monitor", Monitor("norm", horizon=100), _core.advance_watch
    monitor.update(rng.normal(size=5))
    monitor.save(path)

    def interrupted(*arguments):  # Python raises it as soon as the core returns.
        advance(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(_core, "advance_watch", interrupted)
        with pytest.raises(KeyboardInterrupt):
            monitor.update(rng.normal(size=50))
    for use in (
        lambda: monitor.update(0.0),
        lambda: monitor.save(path),
        lambda: pickle.dumps(monitor),
    ):
        with pytest.raises(RuntimeError, match="was interrupted"):
            use()
    assert "times=5," in repr(Monitor.load(path))
