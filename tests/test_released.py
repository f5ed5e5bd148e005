"""Programs and pickles from every release keep working. Never regenerate tests/data/released."""

import json
import pickle
import typing

import numpy as np
import pytest

import depgof
import released

FOLDERS = sorted(released.RELEASES.iterdir())
DRAWN = ("result", "kernel", "fit", "comparison")
# This was too small, and is computed from the stored samples. It must now be nearer the truth.
CORRECTED = {("result_samples_auto", "x.kernel.matrix")}
every_release = pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 pickled the arrays")


def entries(folder, name):
    return json.loads((folder / f"{name}.json").read_text())


def assert_close(found, expected):
    """Vector targets round differently, and KS is drawn in single precision."""
    if isinstance(expected, dict):
        assert list(found) == list(expected)
        found, expected = list(found.values()), list(expected.values())
    if isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_close(*pair)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=2e-4, abs=1e-9, nan_ok=True)
    else:
        assert found == expected


@every_release
def test_every_released_call_is_still_valid(folder):
    now = released.signatures()
    for name, before in entries(folder, "signatures").items():
        if name.startswith("depgof.Windows.") and name not in now:
            assert np.lib.NumpyVersion(np.__version__) < "2.0.0"  # It was inherited from NumPy 2.
            continue
        assert name in now
        if before is None:
            continue
        positional = [(p[0], p[1]) for p in before if p[1] != "KEYWORD_ONLY"]
        assert [(p[0], p[1]) for p in now[name][: len(positional)]] == positional, name
        defaults = {p[0]: p[2] for p in now[name]}
        for parameter, _, default in before:
            assert default in (None, defaults.pop(parameter)), (name, parameter)
        assert None not in defaults.values(), f"{name} has a new parameter with no default"


@numpy_2
@pytest.mark.parametrize(
    ("folder", "name"),
    [(folder, name) for folder in FOLDERS for name in entries(folder, "readings")],
    ids=lambda value: getattr(value, "name", value),
)
def test_released_pickle_opens_whole(folder, name):
    if "pandas" in name:
        pytest.importorskip("pandas")
    loaded = pickle.loads((folder / f"{name}.pickle").read_bytes())
    for x in (loaded, pickle.loads(pickle.dumps(loaded))):
        for expression, expected in entries(folder, "readings")[name].items():
            found = released.read(x, expression)
            if (name, expression) in CORRECTED:
                true = depgof.models.GaussianAR1(0.5).kernel(64, 8).matrix
                assert np.abs(found - true).sum() < np.abs(expected - true).sum()
            else:
                assert_close(found, expected)
    if isinstance(loaded, depgof.Result):
        assert f"{np.ravel(loaded.pvalue)[0]:.4g}" in loaded.summary()


@numpy_2
@every_release
def test_released_pickles_can_be_drawn(folder):
    figure = pytest.importorskip("matplotlib.figure").Figure
    drawn = [p for kind in DRAWN for p in folder.glob(f"{kind}*.pickle") if "series" not in p.name]
    assert len(drawn) >= 10
    for path in drawn:
        assert pickle.loads(path.read_bytes()).plot(figure().subplots()).has_data(), path.name


def keys(state):
    """The keys of a stored state, all the way down."""
    if isinstance(state, dict):
        return {key: keys(value) for key, value in state.items()}
    return list(map(keys, state)) if type(state) is tuple else None


class RawState:
    def __setstate__(self, stored):
        self.stored = stored


class RawResults(pickle.Unpickler):
    def find_class(self, module, name):
        return RawState if name == "Result" else super().find_class(module, name)


@numpy_2
@pytest.mark.parametrize(
    "path", sorted((released.RELEASES / "0.2.0").glob("result*")), ids=lambda path: path.stem
)
def test_result_is_stored_under_the_keys_of_its_schema(path):
    pytest.importorskip("pandas")
    with path.open("rb") as file:
        version, state = RawResults(file).load().stored
    expected = keys(state)
    expected["_settings"]["halves"] = {}  # Version 2 added these,
    expected["_settings"]["pooled"] = None  # and version 3 this and the table.
    if detail := expected["_detail"]:
        detail["exact"] = detail["table"] = None
        detail["null"] |= {"length": None} if "factor" in detail["null"] else {}
    now = pickle.loads(path.read_bytes()).__getstate__()
    assert (version, now[0], keys(now[1])) == (1, 3, expected)


def test_a_result_of_version_2_loads():
    result = depgof.cramervonmises(depgof.models.GaussianAR1(0.5).simulate(300, rng=0), "norm")
    _, state = result.__getstate__()
    del state["_settings"]["pooled"], state["_detail"]["table"]
    loaded = object.__new__(depgof.Result)
    loaded.__setstate__((2, state))
    assert loaded.summary() == result.summary()
    assert loaded.critical_value() == result.critical_value()


def alternatives(kind):
    return set().union(*map(alternatives, typing.get_args(kind))) or {kind}


@numpy_2
@every_release
def test_pickled_classes_and_functions_are_todays(folder):
    now = dict(released.public_objects())
    for name, value in pickle.loads((folder / "names.pickle").read_bytes()).items():
        if value != now[name] and typing.get_args(value):  # A type may come to allow more.
            assert alternatives(value) <= alternatives(now[name])
        else:
            assert value == now[name] or type(value) is type(depgof.models.lognormal_mixture)
